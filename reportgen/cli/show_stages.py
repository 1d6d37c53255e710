"""What the stages after escalation add to the results, for a terminal."""

from collections.abc import Sequence

from reportgen.cli.terminal import say, table
from reportgen.numbers import fixed, percent
from reportgen.results.boundaries import Boundaries
from reportgen.results.characteristics import ScenarioResult
from reportgen.results.decision import Decision
from reportgen.results.plain_data import Json

_DESIGNS = {"simon": "Simon's two-stage design", "bop2": "BOP2", "fixed": "fixed size"}


def plans(found: Boundaries) -> None:
    """The rule of each stage."""
    if found.comparison:
        _comparison(found.comparison)
    for cohort in found.expansion:
        dose = cohort["dose"]
        at = "the selected dose" if dose == "selected" else found._names.dose(dose)
        say()
        say(f"Expansion cohort {cohort['name']}, at {at} ({_DESIGNS[cohort['design']]})", bold=True)
        _cohort(cohort)


def _comparison(plan: Json) -> None:
    say()
    say(f"Randomised comparison ({plan['design'].upper()})", bold=True)
    say(
        f"The selected dose and the next lower one each have {plan['patients_per_arm']} participants."
    )
    if "lead" in plan:
        say(
            f"Select the higher dose if its responses exceed the lower's by {plan['lead'] + 1} or more."
        )
        low, high = percent(plan["correct_low"]), percent(plan["correct_high"])
        say(f"The choice is right in {low}% if they respond equally, and {high}% at the margin.")
        return
    counts = f"DLTs <= {plan['most_dlts']} and responses >= {plan['fewest_responses']}"
    say(f"A dose is admissible with {counts}, after any pooling.")
    say(f"Type I error {percent(plan['alpha'])}%, power {percent(plan['power'])}%.")


def _cohort(plan: Json) -> None:
    looks, cutoffs = plan["looks"], plan["stop_at_most"]
    if plan["alpha"] is None:
        say(f"It has {looks[-1]} participants, and no test of response.")
    else:
        row = ["Stop if responses <=", *(count if count >= 0 else None for count in cutoffs)]
        table(["Participants", *looks], [row])
        say(f"The dose is promising with {cutoffs[-1] + 1} or more responses in {looks[-1]}.")
        say(f"Type I error {percent(plan['alpha'])}%, power {percent(plan['power'])}%.")
    if watch := plan["monitoring"]:
        pairs = zip(watch["looks"], watch["stop_at_least"], strict=True)
        row = ["Stop if DLTs >=", *(count if count <= n else None for n, count in pairs)]
        say()
        table(["Participants", *watch["looks"]], [row])
        rate = fixed(watch["acceptable"])
        say(f"At a true DLT rate of {rate}, this stops {percent(watch['alpha'])}% of cohorts.")


def counts(found: Decision) -> None:
    """Those of each stage that has begun."""
    names = ("patients", "dlts", "dlts_pending", "responses", "responses_pending", "not_evaluable")
    rows = [
        [stage.name, found._names.level(arm.dose), *(getattr(arm, name) for name in names)]
        for stage in found.stages
        for arm in stage.arms
        if arm.patients or arm.not_evaluable
    ]
    heads = [
        "Evaluable",
        "DLTs",
        "DLT\npending",
        "Responses",
        "Response\npending",
        "Not\nevaluable",
    ]
    if rows:
        say("The table above is of escalation. The stages after it are counted apart:")
        table(["Stage", "Dose", *heads], rows)


def whole_programme(results: Sequence[ScenarioResult]) -> None:
    """For one scenario's results."""
    followed = [result for result in results if result.total_sample_size is not None]
    if not followed:
        return
    cohorts = [name for name, x in (followed[0].expansion_promising or {}).items() if x is not None]
    heads = ["Comparison ends at\nthe right dose (%)"] * bool(followed[0].comparison_selection)
    heads += [f"{name}\npromising (%)" for name in cohorts]
    rows = []
    for result in followed:
        chances = [result.comparison_correct, *map((result.expansion_promising or {}).get, cohorts)]
        shown = [percent(x, bool(result.trials)) for x in chances if x is not None]
        rows.append([result.design, *shown, fixed(result.total_sample_size or 0, 1)])
    table(["Whole programme", *heads, "Mean total\nsample size"], rows)
