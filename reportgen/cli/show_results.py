"""Decision tables, operating characteristics and decisions, for a terminal."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING

from designs.time.pending_table import PendingCell
from reportgen.cli import show_models, show_stages
from reportgen.cli.terminal import say, table
from reportgen.inputs.dose_names import DoseNames
from reportgen.numbers import fixed, listing, mean_count, percent, runs
from reportgen.results.boundaries import Boundaries, table_rows
from reportgen.results.characteristics import (
    OperatingCharacteristics,
    RandomResult,
    ScenarioResult,
    is_estimate,
)
from reportgen.results.decision import Decision, DoseSummary
from reportgen.results.pending_table import PendingLine
from reportgen.writing.table_views import pooled_doses

if TYPE_CHECKING:  # `decide` has no need of the code that writes files
    from reportgen.builds.recording import Recorded

_MEASURES = {
    "correct_mtd": "Correct\nMTD (%)",
    "correct_obd": "Correct\nOBD (%)",
    "above_mtd": "MTD too\nhigh (%)",
}
_CAUTIONS = {
    "toxic_next_dose": "The next dose's own counts call for de-escalation",
    "no_dlt_deescalation": "The rules de-escalate without a DLT",
    "borrowing_changed_move": "Borrowing changes the decision",
    "high_skeleton": "The inserted dose is predicted to be too toxic",
    "skipped_dose": "A dose is skipped",
    "toxic_lower_dose": "A lower dose's counts call for de-escalation",
    "pooling_bolder": "Pooled counts give a less cautious decision",
    "near_the_limit": "A chance near the overdose limit settles the dose",
    "thin_selection": "The selected dose rests on few data",
    "toxic_selection": "The selected dose's counts call for de-escalation",
}
_TOXICITY_LINES = {"escalate": "Escalate if DLTs <=", "deescalate": "De-escalate if DLTs >="}
_EFFICACY_LINES = {
    "deescalate": "De-escalate if DLTs >=",
    "effective": "Else stay if responses >=",
    "escalate": "Else escalate if DLTs <=",
}
_DECISIONS = {"up": "escalate", "down": "de-escalate", "close": "de-escalate and close the dose"}
_CLOSING_LINES = {
    "eliminate": "Close for toxicity if DLTs >=",
    "eliminate_lowest": "Close the lowest dose if DLTs >=",
    "futility": "Close for futility if responses <=",
}


def boundaries(found: Boundaries) -> None:
    (show_models.plan if found.prior else _decision_table)(found)
    show_stages.plans(found)


def _decision_table(found: Boundaries) -> None:
    rows = table_rows(found)
    limits = {
        "escalation": found.escalation,
        "de-escalation": found.deescalation,
        "efficacy": found.efficacy,
    }
    if found.escalation is not None:
        kind = "Boundaries without the prior" if "dose" in rows[0] else "Boundaries"
        say(
            f"{kind}: "
            + ", ".join(f"{name} {fixed(x, 4)}" for name, x in limits.items() if x is not None)
        )
        say()
    lines = (_EFFICACY_LINES if "effective" in rows[0] else _TOXICITY_LINES) | _CLOSING_LINES
    for dose, group in groupby(rows, lambda row: row.get("dose")):
        sizes = list(group)
        title = "Participants" + (f" at {found._names.level(dose)}" if dose else "")
        body = [[lines[name], *(row[name] for row in sizes)] for name in lines if name in rows[0]]
        table([title, *(row["n"] for row in sizes)], body)
    if found.ranks:
        _ranks(found)
        return
    otherwise = "compare the neighbouring doses" if "effective" in rows[0] else "stay"
    say(
        f"Otherwise, {otherwise}. A dash means that no count meets the condition. Where a rounded "
        "boundary seems to give another answer, follow the table."
    )
    _pending_table(found)


def _ranks(found: Boundaries) -> None:
    say("Unless the table says to de-escalate, the current dose and the open doses next to it are")
    say("compared, and the next cohort receives the one with the highest rank of desirability.")
    say(
        "Once the current dose has 6 participants, the higher dose is compared only if the table says"
    )
    say("to escalate. Once it has 9, an untried higher dose is given first.")
    say("`reportgen build` gives the desirability for larger numbers of participants.")
    for n, group in groupby(found.ranks, lambda row: row["n"]):
        lines = [list(line) for _, line in groupby(group, lambda row: row["dlts"])]
        rows = [[f"DLTs: {line[0]['dlts']}", *(row["rank"] for row in line)] for line in lines]
        table([f"{n} treated; responses:", *range(n + 1)], [row for row in rows if any(row[1:])])


def _pending_table(found: Boundaries) -> None:
    if not found.pending:
        return
    say()
    say("While outcomes are pending", bold=True)
    if found._lines:
        rows = [
            [
                n if line is lines[0] else "",
                runs(line.dlts),
                _number_pending(line),
                _entry(line.cell),
            ]
            for n, lines in found._lines.items()
            for line in lines
        ]
        table(["Treated", "DLTs", "Pending", "Decision"], rows, stubs=4)
        say(
            "The STFT (standardised total follow-up time) is the sum of the shares of the observation"
        )
        say("period that the pending participants have completed.")
        say("An escalation may also have to wait for longer follow-up.")
        return
    labels = {
        "deescalate_to": "DLT rate too high if effective n <=",
        "low_from": "DLT rate low if effective n >=",
        "adequate_below": "Response rate adequate if effective n <",
    }
    table(
        ["Events", *(row["events"] for row in found.pending)],
        [[label, *(fixed(row[name]) for row in found.pending)] for name, label in labels.items()],
    )


def _number_pending(line: PendingLine) -> str:
    return (
        f"{line.pending[0]} or more"
        if line.cell.decision == "wait"
        else runs(line.pending) or "any"
    )


def _entry(cell: PendingCell) -> str:
    cutoffs = {
        "de-escalate if STFT <= ": cell.deescalate_to,
        "escalate if STFT >= ": cell.escalate_from,
    }
    stated = [f"{move}{fixed(stft)}, " for move, stft in cutoffs.items() if stft is not None]
    return f"{''.join(stated)}else stay" if stated else _DECISIONS.get(cell.decision, cell.decision)


def characteristics(found: OperatingCharacteristics) -> None:
    for scenario in dict.fromkeys(result.scenario for result in found.results):
        _scenario([result for result in found.results if result.scenario == scenario], found._names)
    for design, results in groupby(found.results, lambda result: result.design):
        group = sorted(results, key=lambda result: not result.trials)
        if group[0].trials:
            error = max(
                max(r.standard_errors["mtd_selection"])
                for r in group
                if r.standard_errors and r.trials
            )
            how = (
                f"{group[0].trials:,} simulated trials for each scenario, with seed {group[0].seed}"
            )
            how += " (scenarios without correlation are exact)" * (not group[-1].trials)
            say(
                f"{design}: {how}. The standard error of MTD selection is at most "
                f"{fixed(100 * error, 2)} percentage points."
            )
        else:
            say(f"{design}: exact, from all {group[0].states:,} states that a trial can reach.")
    if found.results:
        _cautions([result for result in found.results if result.design == found.results[0].design])
    if found.stress:
        _stress(found.stress)
    if found.random:
        _random(found.random)


def _cautions(results: Sequence[ScenarioResult]) -> None:
    say()
    say("Cautions per 100 trials of the primary design", bold=True)
    rows = [
        [_CAUTIONS[kind], *(mean_count(100 * result.cautions[kind]) for result in results)]
        for kind in results[0].cautions
        if any(result.cautions[kind] for result in results)
    ]
    table(["Caution", *(result.scenario for result in results)], rows)


def _stress(results: Sequence[ScenarioResult]) -> None:
    say("Stress cases", bold=True)
    measures = {"correct_mtd": _MEASURES["correct_mtd"], "above_mtd": _MEASURES["above_mtd"]}
    measures["no_mtd"] = "No\nMTD (%)"
    if results[0].no_obd is not None:
        measures["no_obd"] = "No\nOBD (%)"
    rows = [
        [
            scenario * (result.design == results[0].design),
            result.design,
            *(_chance(result, name) for name in measures),
        ]
        for scenario in dict.fromkeys(result.scenario for result in results)
        for result in results
        if result.scenario == scenario
    ]
    table(["Case", "Design", *measures.values()], rows, stubs=2)


def _scenario(results: Sequence[ScenarioResult], names: DoseNames) -> None:
    truth = max(results, key=lambda result: len(result.doses))
    efficacy = truth.true_efficacy
    aims = (
        f"true MTD {listing(map(names.level, truth.true_mtds))}"
        if truth.true_mtd
        else "no true MTD"
    )
    aims += f", true OBD {names.level(truth.true_obd)}" if truth.true_obd else ""
    say(f"Scenario {truth.scenario} ({aims})", bold=True)
    rows: list[list[object]] = [["", "True DLT rate", *map(fixed, truth.true_toxicity), ""]]
    if efficacy:
        rows.append(["", "True response rate", *map(fixed, efficacy), ""])
    rows += [row for result in results for row in _by_dose(result, truth.doses)]
    best = dict(zip(results[0].doses, map(percent, results[0].benchmark_selection), strict=True))
    rows.append(["benchmark", "MTD (%)", *map(best.get, truth.doses), ""])
    table(["Design", "Dose", *map(names.level, truth.doses), "None"], rows, stubs=2)

    has_obd = any(result.correct_obd is not None for result in results)
    measures = {name: head for name, head in _MEASURES.items() if has_obd or name != "correct_obd"}
    measures["treated_above_mtd"] = "Treated above\nthe MTD (%)"
    times = {"duration_months": "Mean\nmonths", "turned_away": "Turned\naway"}
    times = times if any(result.duration_trials for result in results) else {}
    summary = [
        [
            result.design,
            *(_chance(result, name) for name in measures),
            _chance(result, "insertion") if result.insertion else None,
            fixed(result.sample_size, 1),
            fixed(result.accuracy, 2),
            *(
                mean_count(getattr(result, name)) if result.duration_trials else None
                for name in times
            ),
        ]
        for result in results
    ]
    heads = [
        *measures.values(),
        "Dose\ninserted (%)",
        "Mean\nsample size",
        "Accuracy\nindex",
        *times.values(),
    ]
    table(["Design", *heads], summary)
    show_models.by_interval(results)
    show_stages.whole_programme(results)


def _chance(result: ScenarioResult, measure: str) -> str | None:
    value = getattr(result, measure)
    return None if value is None else percent(value, is_estimate(result, measure))


def _by_dose(result: ScenarioResult, doses: Sequence[float]) -> Iterator[list[object]]:
    """A dose that no trial gave gets a dash."""
    as_chance = partial(percent, estimated=result.method != "exact")
    lines: list[tuple[str, list[float] | None, Callable[[float], str], str | None]] = [
        ("MTD (%)", result.mtd_selection, as_chance, _chance(result, "no_mtd")),
        ("OBD (%)", result.obd_selection, as_chance, _chance(result, "no_obd")),
        (
            "Comparison (%)",
            result.comparison_selection,
            as_chance,
            _chance(result, "comparison_no_dose"),
        ),
        ("Participants", result.patients, mean_count, ""),
        ("  Backfill", result.backfill_patients, mean_count, ""),
        ("DLTs", result.dlts, mean_count, ""),
    ]
    for label, values, show, no_dose in lines:
        if values:
            given = zip(result.doses, values, result.patients, strict=True)
            shown = {dose: show(value) for dose, value, patients in given if patients or value}
            yield [result.design * (label == "MTD (%)"), label, *map(shown.get, doses), no_dose]


def _random(results: Sequence[RandomResult]) -> None:
    groups = dict.fromkeys((result.population, result.efficacy_shape) for result in results)
    for population, shape in groups:
        among = "trials that inserted a dose" if population == "inserted" else "all trials"
        say(
            f"Random scenarios{f', {shape} efficacy' if shape else ''}: {among} (standard error)",
            bold=True,
        )
        shown = {name: label for name, label in _MEASURES.items() if shape or name != "correct_obd"}
        rows = [
            [
                result.design,
                f"{result.trials:,}",
                *(
                    f"{percent(result.estimates[name], True)} ({fixed(100 * result.standard_errors[name], 1)})"
                    if result.trials
                    else None
                    for name in shown
                ),
            ]
            for result in results
            if (result.population, result.efficacy_shape) == (population, shape)
        ]
        table(["Design", "Trials", *shown.values()], rows)


def decision(found: Decision) -> None:
    doses = found.doses
    rows: list[list[object]] = [
        ["Evaluable participants", *(dose.patients for dose in doses)],
        ["DLTs", *(dose.dlts for dose in doses)],
    ]
    for name, label in (("pending", "of whom pending"), ("backfill", "of whom backfill")):
        if any(counts := [getattr(dose, name) for dose in doses]):
            rows.insert(1, [f"  {label}", *counts])
    if doses[0].responses is not None:
        rows.append(["Responses", *(dose.responses for dose in doses)])
    if any(dose.not_evaluable for dose in doses):
        rows.append(["Not evaluable", *(dose.not_evaluable for dose in doses)])
    rows += show_models.figures(found.model.doses) if found.model else _estimates(doses)
    table(["Dose", *(found._names.level(dose.dose) for dose in doses)], rows)
    if any(dose.pending for dose in doses):
        say("The estimates, intervals and chances leave out participants who are pending.")
    for run in [] if found.model else pooled_doses(doses):
        why = "since their observed rates do not rise with the dose"
        say(f"{found._names.doses(run)} share one pooled estimate, {why}.")
    show_stages.counts(found)
    for index, paragraph in enumerate(found.summary):
        say(paragraph, bold=index == 0 or paragraph in found.notices)
        for caution in found.cautions if index == 0 else ():
            say(f"Caution: {caution.message}", bold=True)
    if found.reading and found.reading["unread"]:
        say("To check the reading and confirm it, run `reportgen map` on the same spec and data.")


def _estimates(doses: Sequence[DoseSummary]) -> list[list[object]]:
    rows: list[list[object]] = []
    for endpoint, label in (("toxicity", "DLT"), ("efficacy", "Response")):
        estimates = [getattr(dose, f"{endpoint}_estimate") for dose in doses]
        if any(value is not None for value in estimates):
            intervals = [getattr(dose, f"{endpoint}_interval") for dose in doses]
            rows.append(
                [f"{label} estimate (%)", *(None if x is None else percent(x) for x in estimates)]
            )
            rows.append(
                [
                    "  95% interval",
                    *(limits and "-".join(map(percent, limits)) for limits in intervals),
                ]
            )
    chances = [dose.chance_above_target for dose in doses]
    if any(chances):
        rows.append(["Chance above target (%)", *(x and percent(x, True) for x in chances)])
    return rows


def recorded(found: "Recorded") -> None:
    decision(found.decision)
    say()
    done = "is now recorded in" if found.changed else "was already recorded, so nothing changed in"
    say(f"The meeting of {found.meeting.date} {done} {found.spec}.", bold=True)
