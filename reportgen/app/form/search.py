"""A search's settings as ranges of values to try."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from reportgen import limits
from reportgen.app.form.fields import Form, declared
from reportgen.app.form.fitting import has, unusable_in, uses_efficacy
from reportgen.app.form.names import MEASURES
from reportgen.app.form.values import (
    Changes,
    Path,
    Values,
    entries,
    leaves,
    number_in,
    place_of,
    typed,
    value_at,
)
from reportgen.inputs.amounts import canonical
from reportgen.inputs.specs.search import CHANCES as CHANCES
from reportgen.inputs.specs.search import OF_A_COMPARISON, OF_EFFICACY, OF_TIME
from reportgen.numbers import plain
from reportgen.problems import Problem

VARY = ("calibrate", "vary")
OVER_ALL = ("mean", "worst")
_UNFINISHED = re.compile(r"from (.*) to (.*) by (.*)")
# The settings that are offered, to vary or to differ in, each with a usual range.
_RANGES = {
    "design.max_patients": (18, 36, 6),
    "design.cohort_size": (2, 4, 1),
    "design.max_per_dose": (9, 15, 3),
    "design.stop_at": (6, 12, 3),
    "design.elimination_cutoff": (0.85, 0.95, 0.05),
    "design.extra_safe_offset": (0, 0.1, 0.05),
    "design.safeguards.min_to_escalate": (2, 3, 1),
    "design.safeguards.min_at_selection": (3, 9, 3),
    "design.crm.half_width": (0.03, 0.07, 0.02),
    "design.blrm.overdose_limit": (0.25, 0.35, 0.05),
    "insertion.max_patients": (30, 42, 6),
    "insertion.discard_threshold": (0, 0.2, 0.1),
    "insertion.max_skeleton": (0.3, 0.5, 0.1),
    "backfill.max_per_dose": (6, 12, 3),
    "timing.accrual_per_month": (1, 3, 1),
}
_CHOICES = {"insertion.borrowing": ["none", "fixed"]}
_OF_COMPARATORS = (
    *("design.interval", "design.crm.skeleton", "design.crm.prior_mtd"),
    *("design.blrm.target_interval", "design.blrm.max_step"),
)
OBJECTIVES = {
    "minimise:sample_size": "The smallest mean sample size",
    "maximise:correct_mtd": "The greatest chance of the correct MTD",
    "maximise:correct_obd": "The greatest chance of the correct OBD",
    "minimise:above_mtd": "The least chance of an MTD that is too high",
    "minimise:treated_above_mtd": "The smallest share treated above the MTD",
    "maximise:accuracy": "The highest accuracy index",
    "minimise:duration_months": "The shortest mean duration",
    "minimise:total_sample_size": "The smallest whole programme",
}


@dataclass(frozen=True)
class Axis:
    """Its values are a `range` (from, to, step), or ticks among `options`, or else a typed list."""

    setting: Path
    values: Any
    range: tuple[str, ...] | None
    options: tuple[str, ...]


def settings_to_offer(values: Values, to_vary: bool = True) -> list[str]:
    """Not the target: each design is judged against its own, so they could not be compared."""
    unusable, keys = unusable_in(values), (*_RANGES, *_CHOICES, *_OF_COMPARATORS * (not to_vary))
    paths = {key: (*VARY, *key.split(".")) for key in keys}
    return [
        key for key, path in paths.items() if not any(path[:end] in unusable for end in range(6))
    ]


def first_values(key: str) -> Any:
    if key in _OF_COMPARATORS:
        return [""]
    return _CHOICES.get(key) or read_range([plain(limit) for limit in _RANGES[key]])


def axes_in(form: Form) -> list[Axis]:
    found = []
    for path, values in leaves(value_at(form.values, VARY)):
        options = declared(path).options
        are_ticks = isinstance(values, list) and all(each in options for each in values)
        found.append(Axis(path, values, _range_of(values), options if are_ticks else ()))
    return [axis for axis in found if axis.values != {}]


def _range_of(values: Any) -> tuple[str, ...] | None:
    if isinstance(values, str) and (unfinished := _UNFINISHED.fullmatch(values)):
        return tuple(part.strip("?") for part in unfinished.groups())
    numbers = list(map(number_in, values)) if isinstance(values, list) else []
    found = [number for number in numbers if number is not None]
    steps = [round(upper - lower, 10) for lower, upper in pairwise(found)]
    if found != numbers or not steps or len({*steps[:-1]}) > 1 or not 0 < steps[-1] <= steps[0]:
        return None
    return plain(found[0]), plain(found[-1]), plain(steps[0])


def read_range(parts: list[str]) -> Any:
    """The values, with both ends; or, where there is no room for a step, the parts as typed."""
    first, last, step = map(number_in, parts)
    if first is not None and last is not None and step is not None and step > 0:
        steps = (last - first) / step + 1e-9
        if 1 <= steps < limits.CALIBRATED_DESIGNS:
            stepped = (canonical(first + n * step) for n in range(int(steps) + 1))
            return typed(list(dict.fromkeys(map(plain, (*stepped, last)))))
    return "from {} to {} by {}".format(*(part.strip() or "?" for part in parts))


def unfinished_axes(values: Values) -> Iterator[Problem]:
    """The spec's own checks try these only when the search is run."""
    for path, held in leaves(value_at(values, VARY), VARY):
        if held == []:
            yield Problem("", "has nothing to try; tick at least one", place=place_of(path))
        elif isinstance(held, str) and _UNFINISHED.fullmatch(held):
            message = "is not a range; give three numbers, with room for at least one step"
            yield Problem("", message, place=place_of(path))


def can_be_named(values: Values, name: Any) -> bool:
    """Whether a requirement that gives this name would mean one scenario, and nothing else."""
    names = [each.get("name") for each in entries(values, "scenarios")]
    return bool(name) and name not in OVER_ALL and names.count(name) == 1


def renamed(values: Values, old_name: str, name: str) -> Changes:
    """A requirement stays with its scenario."""
    return {
        ("calibrate", "require", str(index), "over"): typed(name)
        for index, each in enumerate(entries(values, "calibrate", "require"))
        if each.get("over") == old_name
    }


def measures_for(values: Values) -> dict[str, str]:
    """Those that this spec's results have."""
    has_stages = has(values, "comparison") or bool(values.get("expansion"))
    lacking = [
        *OF_EFFICACY * (not uses_efficacy(values)),
        *OF_TIME * (not has(values, "timing")),
        *OF_A_COMPARISON * (not has(values, "comparison")),
        *["total_sample_size"] * (not has_stages),
        *["insertion"] * (not has(values, "insertion")),
    ]
    return {name: text for name, text in MEASURES.items() if name not in lacking}


def objective_of(values: Values) -> str:
    side = "maximise" if has(values, "calibrate", "maximise") else "minimise"
    return f"{side}:{value_at(values, ('calibrate', side)) or 'sample_size'}"
