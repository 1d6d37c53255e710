"""The scenarios as a grid, with a column for each dose."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import inf
from typing import Any

from reportgen.app.form.fitting import has
from reportgen.app.form.values import Values, entries, number_in, shown, typed, value_at
from reportgen.inputs.amounts import canonical
from reportgen.inputs.dose_names import DoseNames
from reportgen.inputs.specs.editing import REMOVED
from reportgen.inputs.specs.spec import Spec
from reportgen.numbers import plain, rate


@dataclass(frozen=True)
class Column:
    """`role` is planned, candidate, or surplus for a rate that belongs to neither."""

    key: str
    role: str
    label: str = ""


class Grid:
    """Read from the spec's own text, so that it can be shown while the spec has a problem."""

    def __init__(self, values: Values, endpoint: str = "toxicity") -> None:
        levels = _doses(value_at(values, ("doses", "levels")))
        is_sound = bool(levels) and all(lower < upper for lower, upper in pairwise(levels))
        self.levels = levels if is_sound else []
        labels = value_at(values, ("doses", "labels"))
        labelled = zip(self.levels, labels if isinstance(labels, list) else (), strict=False)
        self.names = DoseNames(labels={dose: str(label) for dose, label in labelled})
        self.candidates = _candidates(values, self.levels)
        listed = entries(values, "scenarios")
        self.held = [scenario.get(endpoint) for scenario in listed]
        self._both = [each.get(name) for each in listed for name in ("toxicity", "efficacy")]
        self.rows = [dict(self._cells(rates)) for rates in self.held]

    @cached_property
    def doses(self) -> list[Column]:
        return [
            Column(plain(d), "planned" if d in self.levels else "candidate", self._label(d))
            for d in sorted({*self.levels, *self.candidates})
        ]

    @cached_property
    def columns(self) -> list[Column]:
        """The same for both endpoints, so that their grids line up."""
        known = [column.key for column in self.doses]
        keys = (key for rates in self._both for key, _ in self._cells(rates))
        others = [Column(key, "surplus") for key in dict.fromkeys(keys) if key not in known]
        return sorted([*self.doses, *others], key=lambda column: number_in(column.key) or inf)

    def _label(self, dose: float) -> str:
        return self.names.labels.get(dose, "")

    def key_of(self, heading: str) -> str:
        """The column that an amount or a label names."""
        amount = number_in(heading)
        dose = (
            amount if amount in (*self.levels, *self.candidates) else self.names.labelled(heading)
        )
        return plain(found) if (found := dose or amount) else heading

    def _cells(self, rates: Any) -> Iterator[tuple[str, str]]:
        if isinstance(rates, dict):
            yield from ((self.key_of(dose), shown(value)) for dose, value in rates.items())
            return
        for index, value in enumerate(rates if isinstance(rates, list) else [rates] * bool(rates)):
            is_planned = index < len(self.levels)
            yield plain(self.levels[index]) if is_planned else f"#{index + 1}", shown(value)

    def with_cells(self, row: int, cells: dict[str, str]) -> Any:
        """What the spec holds for that row, once these cells are set. Blank planned cells stay blank."""
        is_new = row >= len(self.rows)
        cells = ({} if is_new else self.rows[row]) | cells
        cells = {key: text.strip() for key, text in cells.items() if text.strip()}
        planned = {plain(dose): cells.get(plain(dose), "") for dose in self.levels}
        if not cells:
            return REMOVED
        surplus = [text for key, text in cells.items() if key.startswith("#")]
        if surplus or (
            cells.keys() <= planned.keys() and (is_new or not isinstance(self.held[row], dict))
        ):
            return typed([*planned.values(), *surplus])
        return typed(dict(sorted((planned | cells).items(), key=lambda c: number_in(c[0]) or 0)))


def _doses(listed: Any) -> list[float]:
    doses = list(map(number_in, listed)) if isinstance(listed, list) else []
    return [dose for dose in doses if dose] if all(doses) else []


def _candidates(values: Values, levels: list[float]) -> list[float]:
    further = _doses(value_at(values, ("design", "blrm", "further_doses")))
    if not has(values, "insertion"):
        return further
    midpoints = [canonical((lower + upper) / 2) for lower, upper in pairwise(levels)]
    return _doses(value_at(values, ("insertion", "candidates"))) or midpoints


def standard_entries(spec: Spec) -> list[Values]:
    """The standard scenarios, as a spec would state them."""
    found: list[Values] = []
    for scenario in spec.scenarios:
        given = {"toxicity": scenario.toxicity, "efficacy": scenario.efficacy}
        found.append({"name": scenario.name})
        for endpoint, rates in ((name, rates) for name, rates in given.items() if rates):
            cells = {plain(dose): rate(value) for dose, value in sorted(rates.items())}
            is_list = tuple(rates) == spec.names.levels
            found[-1][endpoint] = list(cells.values()) if is_list else cells
    return found


def unused_name(values: Values, further: int = 0) -> str:
    """`further` names have been taken since these values were read."""
    taken = [scenario.get("name") for scenario in entries(values, "scenarios")]
    numbers = range(len(taken) + 1, 2 * len(taken) + further + 2)
    return [name for n in numbers if (name := f"S{n}") not in taken][further]
