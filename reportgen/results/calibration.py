"""A search over a grid of designs: which meet the requirements, which are efficient, which is best."""

from dataclasses import dataclass, field, replace
from typing import Any, TypedDict

import numpy as np

from reportgen.inputs.specs.search import Aim, Search
from reportgen.inputs.specs.spec import Spec
from reportgen.results.grid import Estimate, Measured, measure_all
from reportgen.results.plain_data import Frame, Json, Result, Rows, frame
from reportgen.results.workers import Workers

_ALWAYS_GIVEN = (
    Aim("correct_mtd", "mean", True),
    Aim("above_mtd", "mean", False),
    Aim("sample_size", "mean", False),
)
_DECIMALS = 10  # so that a tie is a tie on every machine


@dataclass(frozen=True)
class Standing:
    """How one design stands to one requirement."""

    measure: str
    over: str
    side: str  # at_least or at_most
    limit: float
    value: float
    met: bool
    undecided: bool  # simulated, and within two standard errors of the limit


class Summary(TypedDict):
    """One measure of one design, over the scenarios."""

    mean: float
    worst: float
    by_scenario: dict[str, float]


class Skipped(TypedDict):
    """A point of the grid that makes no design."""

    settings: Json
    reason: str


@dataclass(frozen=True)
class Candidate:
    """One design of the search. `settings` are the values of the keys that vary."""

    settings: Json
    method: str
    measures: dict[str, Summary]
    requirements: list[Standing]
    meets: bool
    undecided: bool
    efficient: bool = False


@dataclass(frozen=True)
class Calibration(Result):
    """Every design of a search, and the best of those that meet the requirements."""

    objective: dict[str, str]  # {"minimise": measure} or {"maximise": measure}
    grid: dict[str, list[Any]]
    designs: list[Candidate]
    skipped: list[Skipped]
    best: Candidate | None
    nearest: Candidate | None  # where none meets the requirements
    summary: tuple[str, ...] = ()
    warnings: tuple[str, ...] = field(default=())

    @property
    def ok(self) -> bool:
        """Whether any design meets the requirements."""
        return self.best is not None

    @property
    def table(self) -> Frame:
        """A row for each design."""
        return frame(calibration_rows(self))

    @property
    def efficient(self) -> list[Candidate]:
        """The best or nearest design, then the efficient ones, by how they meet the objective."""
        [(side, measure)], first = self.objective.items(), self.best or self.nearest
        sign = -1 if side == "maximise" else 1
        chosen = [design for design in self.designs if design.efficient or design is first]
        chosen.sort(key=lambda d: sign * round(d.measures[measure]["mean"], _DECIMALS))
        return sorted(chosen, key=lambda d: (d is not first, not d.meets))


def calibration_rows(found: Calibration) -> Rows:
    """A row for each design."""
    return [
        {
            name: str(value) if isinstance(value, list | dict) else value
            for name, value in point.settings.items()
        }
        | {
            f"{name}_{over}": value
            for name, values in point.measures.items()
            for over, value in (("mean", values["mean"]), ("worst", values["worst"]))
        }
        | {name: getattr(point, name) for name in ("method", "meets", "undecided", "efficient")}
        | {"best": point is found.best}
        for point in found.designs
    ]


def _value(aim: Aim, measured: Measured) -> Estimate:
    """Scenarios share a seed, so the standard error of a mean is an upper bound."""
    by_scenario = measured[aim.measure]
    if aim.over == "mean":
        return Estimate(*np.mean(list(by_scenario.values()), axis=0).tolist())
    if aim.over == "worst":
        return (min if aim.higher_is_better else max)(by_scenario.values())
    return by_scenario[aim.over]


def requirements_of(search: Search, measured: Measured) -> list[Standing]:
    """How one design stands to each requirement of the search."""
    found = []
    for aim in search.requirements:
        (value, error), limit = _value(aim, measured), aim.limit or 0.0
        margin = round(value - limit, _DECIMALS) * (1 if aim.higher_is_better else -1)
        side = "at_least" if aim.higher_is_better else "at_most"
        found.append(
            Standing(
                aim.measure, aim.over, side, limit, value, margin >= 0, abs(margin) < 2 * error
            )
        )
    return found


def _candidate(search: Search, settings: Json, method: str, measured: Measured) -> Candidate:
    measures: dict[str, Summary] = {}
    for aim in (*search.requirements, search.objective, *_ALWAYS_GIVEN):
        mean, worst = (
            _value(aim._replace(over=over), measured).value for over in ("mean", "worst")
        )
        by_scenario = {name: each.value for name, each in measured[aim.measure].items()}
        measures.setdefault(aim.measure, Summary(mean=mean, worst=worst, by_scenario=by_scenario))
    judged = requirements_of(search, measured)
    meets, undecided = all(o.met for o in judged), any(o.undecided for o in judged)
    return Candidate(settings, method, measures, judged, meets, undecided)


def _efficient(gains: np.ndarray[Any, Any]) -> list[bool]:
    """Of [design, aim], where more is better."""
    return [not ((gains >= row).all(axis=1) & (gains > row).any(axis=1)).any() for row in gains]


def _shortfall(candidate: Candidate) -> float:
    """Each miss as a share of its limit."""
    missed = [each for each in candidate.requirements if not each.met]
    return round(sum(abs(o.value - o.limit) / max(abs(o.limit), 0.01) for o in missed), _DECIMALS)


def calibration_of(spec: Spec, workers: Workers, remember: bool = True) -> Calibration:
    """`remember` lets an earlier run of the same search on this machine be used again."""
    search = spec.search
    if search is None:
        raise spec.fail(
            ("calibrate",), "is missing; add one, with the keys to vary (docs/choosing.md)"
        )
    points = search.points()
    possible = [(point.settings, point.design) for point in points if point.design]
    aims = [search.objective, *search.requirements]
    names = list(dict.fromkeys(aim.measure for aim in (*aims, *_ALWAYS_GIVEN)))
    found = measure_all(spec, [design for _, design in possible], names, workers, remember)
    values = [[_value(aim, each.measured).value for aim in aims] for each in found]
    gains = np.round(values, _DECIMALS) * [1 if aim.higher_is_better else -1 for aim in aims]
    designs = [
        replace(_candidate(search, settings, *result), efficient=efficient)
        for (settings, _), result, efficient in zip(possible, found, _efficient(gains), strict=True)
    ]
    meeting = [index for index, design in enumerate(designs) if design.meets]
    best = designs[max(meeting, key=lambda index: gains[index, 0])] if meeting else None
    return Calibration(
        {"maximise" if search.objective.higher_is_better else "minimise": search.objective.measure},
        search.grid,
        designs,
        [
            Skipped(settings=point.settings, reason=f"{problem.place}: {problem.message}")
            for point in points
            for problem in point.problems[:1]
        ],
        best,
        None if best else min(designs, key=_shortfall),
    )
