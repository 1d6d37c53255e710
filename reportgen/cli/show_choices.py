"""A search over designs, for a terminal."""

from pathlib import Path

from reportgen.cli.terminal import say, table
from reportgen.numbers import fixed
from reportgen.results.calibration import Calibration
from reportgen.writing.filters import setting

_MOST_ROWS = 25


def _shown(value: object) -> str:
    return setting(value) if isinstance(value, list | dict) else str(value)


def calibration(found: Calibration, written: Path | None) -> None:
    shown = found.efficient[:_MOST_ROWS]
    [objective] = found.objective.values()
    limits = [f"{o.measure}\n({o.over})" for o in shown[0].requirements]
    say("Efficient designs", bold=True)
    say("No other design is at least as good as one of these on every measure, and better on one.")
    head = [*(key.replace(".", ".\n") for key in found.grid), *limits, f"{objective}\n(mean)"]
    rows = [
        [
            *(_shown(design.settings.get(key, "...")) for key in found.grid),
            *(fixed(outcome.value, 3) for outcome in design.requirements),
            fixed(design.measures[objective]["mean"], 3),
            ("best" if design is found.best else "yes" if design.meets else "no")
            + ", undecided" * design.undecided,
        ]
        for design in shown
    ]
    table([*head, "Meets"], rows, stubs=len(found.grid))
    for point in found.skipped[:_MOST_ROWS]:
        settings = ", ".join(f"{key} {value}" for key, value in point["settings"].items())
        say(f"Skipped {settings}: {point['reason']}")
    for paragraph in found.summary:
        say(paragraph)
    if written and found.best:
        say(f"Wrote {written}.")
