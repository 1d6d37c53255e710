"""The `calibrate` section: a grid of designs, what they must meet, and what to make best."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, NamedTuple

from designs.characteristics.scenarios import Scenario
from designs.decisions.cautions import OF_A_DECISION, OF_A_SELECTION
from designs.design import Design
from reportgen import limits
from reportgen.inputs.specs import schema
from reportgen.inputs.specs.compare import SECTIONS, Axes, axes_of, overridden, with_value
from reportgen.inputs.specs.report import Report
from reportgen.inputs.specs.yaml_tree import KeyPath
from reportgen.problems import InputError, Problem, nearest, quoted

OF_EFFICACY, OF_TIME = ("correct_obd", "no_obd"), ("duration_months", "turned_away")
OF_A_COMPARISON = ("comparison_correct", "comparison_no_dose")
CHANCES = (
    *("correct_mtd", "above_mtd", "no_mtd", "no_mtd_toxicity", "no_mtd_other", "insertion"),
    *("treated_above_mtd", "over_60_above_mtd", "over_80_above_mtd", "benchmark_correct"),
    *OF_EFFICACY,
    *OF_A_COMPARISON,
    *OF_A_SELECTION,
)
MEASURES = (
    *(*CHANCES, "sample_size", "accuracy", "benchmark_accuracy", *OF_TIME, *OF_A_DECISION),
    "total_sample_size",
)


class Aim(NamedTuple):
    """A requirement or, with no limit, the objective."""

    measure: str
    over: str
    higher_is_better: bool
    limit: float | None = None


class Point(NamedTuple):
    settings: dict[str, Any]  # such as {"design.max_patients": 24}
    design: Design | None
    problems: list[Problem]  # why there is no design


@dataclass(frozen=True)
class Search:
    report: Report
    spec: schema.SpecFile
    raw: dict[str, Any]
    objective: Aim
    requirements: list[Aim]
    has_response_rates: bool

    @property
    def overrides(self) -> dict[str, Any]:
        assert self.spec.calibrate is not None
        vary = self.spec.calibrate.vary
        return {name: getattr(vary, name) for name in self._written if name in SECTIONS}

    @property
    def _written(self) -> list[str]:
        return list(self.raw["calibrate"]["vary"])

    @property
    def axes(self) -> Axes:
        return axes_of(self.overrides)

    @property
    def grid(self) -> dict[str, list[Any]]:
        return {".".join(path): _typed(values) for path, values in self.axes.items()}

    def points(self) -> list[Point]:
        """Raises InputError if none is possible."""
        points = list(self._points())
        if not any(point.design for point in points):
            raise InputError(points[0].problems)
        return points

    def _points(self) -> Iterator[Point]:
        axes, levels = self.axes, tuple(self.spec.doses.levels)
        for values in product(*axes.values()):
            overrides = self.overrides
            for path, value in zip(axes, values, strict=True):
                overrides = with_value(overrides, path, value)
            own = replace(self.report, problems=[], warnings=[], wrong=set())
            design = overridden(own, ("calibrate", "vary"), self.spec, self.raw, overrides, levels)
            problems = list(dict.fromkeys(own.problems)) or self._unmeasurable(design)
            yield Point(dict(_flat(overrides)), None if problems else design, problems)

    def _unmeasurable(self, design: Design | None) -> list[Problem]:
        assert design is not None
        lacking = {
            name: "a design that uses efficacy" for name in OF_EFFICACY if design.endpoints < 2
        }
        if design.uses_responses and not self.has_response_rates:
            message = "makes a design that uses responses; give each scenario its efficacy"
            return [
                self.report.at(
                    ("calibrate", "vary"), f"{message}, and list such a design under compare"
                )
            ]
        lacking |= {name: "a timing section" for name in OF_TIME if not design.timing}
        if not self.spec.comparison:
            lacking |= dict.fromkeys(OF_A_COMPARISON, "a comparison section")
            lacking |= (
                {} if self.spec.expansion else {"total_sample_size": "a stage after escalation"}
            )
        return [
            self.report.at(
                ("calibrate",),
                f"{aim.measure} needs {lacking[aim.measure]}; choose another measure",
            )
            for aim in (self.objective, *self.requirements)
            if aim.measure in lacking
        ]


def _flat(keys: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in keys.items():
        if isinstance(value, dict) and value:
            yield from _flat(value, f"{prefix}{name}.")
        else:
            yield prefix + name, _typed(value)


def _typed(value: Any) -> Any:
    """The spec's reader keeps every scalar as text."""
    if isinstance(value, list):
        return [_typed(item) for item in value]
    if isinstance(value, dict):
        return {name: _typed(item) for name, item in value.items()}
    for kind in (int, float) if isinstance(value, str) else ():
        try:
            return number if math.isfinite(number := kind(value)) else value
        except ValueError:
            continue
    return {"true": True, "false": False}.get(str(value).lower(), value)


def read_search(
    report: Report, spec: schema.SpecFile, raw: dict[str, Any], scenarios: Sequence[Scenario]
) -> Search | None:
    given = spec.calibrate
    if given is None or given.vary is None:
        return None
    if given.minimise and given.maximise:
        report.error(("calibrate", "maximise"), "cannot be given with minimise; keep one")
    side = "maximise" if given.maximise else "minimise"
    measure = _measure(report, ("calibrate", side), getattr(given, side) or "sample_size")
    requirements = [
        aim
        for index, requirement in enumerate(given.require or ())
        if requirement and requirement.measure
        for aim in _requirement(
            report, ("calibrate", "require", index), requirement, [s.name for s in scenarios]
        )
    ]
    search = Search(
        report,
        spec,
        raw,
        Aim(measure, "mean", side == "maximise"),
        requirements,
        scenarios[0].efficacy is not None,
    )
    if (count := math.prod(map(len, search.axes.values()))) > limits.CALIBRATED_DESIGNS:
        message = f"makes {count:,} designs, over the limit of {limits.CALIBRATED_DESIGNS:,}"
        report.error(("calibrate", "vary"), f"{message}; list fewer values")
    elif not search.axes:
        report.error(("calibrate", "vary"), "varies nothing; give some key a list of values")
    return search


def _measure(report: Report, path: KeyPath, name: str) -> str:
    name = name.removeprefix("cautions.").removeprefix("caution_")
    if name not in MEASURES:
        near = nearest(name, MEASURES)
        mend = f'did you mean "{near}"?' if near else f"use one of {', '.join(MEASURES)}"
        report.error(path, f"{quoted(name)} is not a measure; {mend}")
    return name


def _requirement(
    report: Report, path: KeyPath, given: schema.Requirement, scenarios: Sequence[str]
) -> list[Aim]:
    measure = _measure(report, (*path, "measure"), given.measure)
    if given.over not in ("mean", "worst", *scenarios):
        message = f"is not mean, worst or a scenario; use one of those: {', '.join(scenarios)}"
        report.error((*path, "over"), message)
    limits_given = {side: getattr(given, side) for side in ("at_least", "at_most")}
    if not given.model_fields_set & limits_given.keys():
        report.error(path, "sets no limit; add at_least or at_most")
    for side, limit in limits_given.items():
        if limit is not None and measure in CHANCES and not 0 <= limit <= 1:
            report.error((*path, side), "is a chance, from 0 to 1; write 0.55, or 55%")
    return [
        Aim(measure, given.over, side == "at_least", limit)
        for side, limit in limits_given.items()
        if limit is not None
    ]
