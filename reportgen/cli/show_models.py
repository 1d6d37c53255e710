"""What a CRM or a BLRM adds to the results, for a terminal."""

from collections.abc import Sequence

from designs.decisions.pathways import Pathway
from reportgen.cli.terminal import say, table
from reportgen.inputs.dose_names import DoseNames
from reportgen.numbers import mean_count, percent
from reportgen.results.boundaries import Boundaries
from reportgen.results.characteristics import ScenarioResult
from reportgen.results.plain_data import Rows

_CHANCES = {"under": "under the target", "on_target": "on target", "over": "of an overdose"}


def figures(doses: Rows, estimate: str = "Model's DLT estimate") -> list[list[object]]:
    """A row for each of the model's figures, with a column for each dose."""
    intervals = ("-".join(percent(x, True) for x in row["credible_interval"]) for row in doses)
    rows: list[list[object]] = [
        [f"{estimate} (%)", *(percent(row["estimate"], True) for row in doses)],
        ["  95% credible interval", *intervals],
    ]
    for name in (name for name in _CHANCES if name in doses[0]):
        rows.append([f"Chance {_CHANCES[name]} (%)", *(percent(row[name], True) for row in doses)])
    if "admissible" in doses[0]:
        rows.append(["Admissible", *("yes" if row["admissible"] else "no" for row in doses)])
    return rows


def plan(found: Boundaries) -> None:
    """What stands in place of a decision table."""
    names, prior = found._names, found.prior
    say("The model's prior", bold=True)
    rows = figures(prior, "Skeleton" if "skeleton" in prior[0] else "Mean DLT rate")
    if "highest_next" in prior[0]:
        rows.append(["Highest next dose", *(names.level(row["highest_next"]) for row in prior)])
    table(["Dose", *(names.level(row["dose"]) for row in prior)], rows)
    say("The dose that follows each outcome of the first cohorts", bold=True)
    most = max(route.size for route in found._routes)
    rows = [
        [
            ", ".join(f"{c.dlts}/{c.patients} at {names.level(c.dose)}" for c in before) or "None",
            f"{size} at {names.level(dose)}",
            *(_sequel(path, names) for path in then),
            *[None] * (most - size),
        ]
        for before, dose, size, then in found._routes
    ]
    counts = (f"{dlts} DLT{'s' * (dlts != 1)}" for dlts in range(most + 1))
    table(["Cohorts so far", "Next cohort", *counts], rows, stubs=2)
    say('"stop" ends the trial with no MTD, and "MTD" ends it with that dose selected.')


def _sequel(path: Pathway, names: DoseNames) -> str:
    [offer] = path.options
    if offer.stop or offer.dose is None:
        return f"MTD {names.level(path.mtd)}" if path.mtd else "stop"
    return names.level(offer.dose)


def by_interval(results: Sequence[ScenarioResult]) -> None:
    """For each BLRM among one scenario's results."""
    rows = [
        [
            result.design,
            *(percent(x, bool(result.trials)) for x in result.by_interval["selection"].values()),
            *map(mean_count, result.by_interval["patients"].values()),
        ]
        for result in results
        if result.by_interval
    ]
    places = ("under", "on target", "overdose")
    heads = [f"{measure}\n{place}" for measure in ("MTD (%)", "Participants") for place in places]
    if rows:
        table(["Design", *heads], rows)
