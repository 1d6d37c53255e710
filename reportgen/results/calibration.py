"""A search over a grid of designs: which meet the requirements, which are efficient, which is best."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from reportgen.inputs.specs.search import Aim, Search
from reportgen.inputs.specs.spec import Spec
from reportgen.results.frames import frame
from reportgen.results.grid import Measured, measure_all
from reportgen.results.workers import Workers

if TYPE_CHECKING:
    import pandas as pd

_ALWAYS_GIVEN = (
    Aim("correct_mtd", "mean", True),
    Aim("above_mtd", "mean", False),
    Aim("sample_size", "mean", False),
)
_DECIMALS = 10  # so that a tie is a tie on every machine


@dataclass(frozen=True)
class Outcome:
    """How one design stands to one requirement."""

    measure: str
    over: str
    side: str  # at_least or at_most
    limit: float
    value: float
    met: bool
    undecided: bool  # simulated, and within two standard errors of the limit


@dataclass(frozen=True)
class Candidate:
    settings: dict[str, Any]
    method: str
    measures: dict[str, dict[str, Any]]
    requirements: list[Outcome]
    meets: bool
    undecided: bool
    efficient: bool = False


@dataclass(frozen=True)
class Calibration:
    objective: dict[str, str]  # {"minimise": measure} or {"maximise": measure}
    grid: dict[str, list[Any]]
    designs: list[Candidate]
    skipped: list[dict[str, Any]]  # the `settings` of each impossible point, and the `reason`
    best: Candidate | None
    nearest: Candidate | None  # where none meets the requirements
    summary: tuple[str, ...] = ()
    warnings: tuple[str, ...] = field(default=())

    @property
    def ok(self) -> bool:
        return self.best is not None

    @property
    def table(self) -> "pd.DataFrame":
        """A row for each design."""
        return frame(calibration_rows(self))

    @property
    def efficient(self) -> list[Candidate]:
        """The best or nearest design, then the efficient ones, by how they meet the objective."""
        [(side, measure)], first = self.objective.items(), self.best or self.nearest
        sign = -1 if side == "maximise" else 1
        chosen = [design for design in self.designs if design.efficient or design is first]
        chosen.sort(
            key=lambda d: (
                d is not first,
                not d.meets,
                sign * round(d.measures[measure]["mean"], _DECIMALS),
            )
        )
        return chosen

    def to_dict(self) -> dict[str, Any]:
        lists = {"summary": list(self.summary), "warnings": list(self.warnings)}
        return {"ok": self.ok} | asdict(self) | lists


def calibration_rows(found: Calibration) -> list[dict[str, Any]]:
    return [
        {
            name: str(value) if isinstance(value, list | dict) else value
            for name, value in point.settings.items()
        }
        | {
            f"{name}_{over}": values[over]
            for name, values in point.measures.items()
            for over in ("mean", "worst")
        }
        | {name: getattr(point, name) for name in ("method", "meets", "undecided", "efficient")}
        | {"best": point is found.best}
        for point in found.designs
    ]


def _value(aim: Aim, measured: Measured) -> tuple[float, float]:
    """With its standard error. Scenarios share a seed, so that of a mean is an upper bound."""
    by_scenario = measured[aim.measure]
    if aim.over == "mean":
        value, error = np.mean(list(by_scenario.values()), axis=0).tolist()
    elif aim.over == "worst":
        value, error = (min if aim.higher_is_better else max)(by_scenario.values())
    else:
        value, error = by_scenario[aim.over]
    return value, error


def outcomes(search: Search, measured: Measured) -> list[Outcome]:
    found = []
    for aim in search.requirements:
        (value, error), limit = _value(aim, measured), aim.limit or 0.0
        margin = round(value - limit, _DECIMALS) * (1 if aim.higher_is_better else -1)
        side = "at_least" if aim.higher_is_better else "at_most"
        found.append(
            Outcome(aim.measure, aim.over, side, limit, value, margin >= 0, abs(margin) < 2 * error)
        )
    return found


def aims_of(search: Search) -> list[Aim]:
    return [*search.requirements, search.objective, *_ALWAYS_GIVEN]


def _candidate(
    search: Search, settings: dict[str, Any], method: str, measured: Measured
) -> Candidate:
    measures: dict[str, dict[str, Any]] = {}
    for aim in aims_of(search):
        summaries = {
            over: _value(aim._replace(over=over), measured)[0] for over in ("mean", "worst")
        }
        by_scenario = {name: value for name, (value, _) in measured[aim.measure].items()}
        measures.setdefault(aim.measure, summaries | {"by_scenario": by_scenario})
    judged = outcomes(search, measured)
    meets, undecided = all(o.met for o in judged), any(o.undecided for o in judged)
    return Candidate(settings, method, measures, judged, meets, undecided)


def _efficient(merits: np.ndarray[Any, Any]) -> list[bool]:
    """Of [design, aim], where more is better."""
    return [not ((merits >= row).all(axis=1) & (merits > row).any(axis=1)).any() for row in merits]


def _shortfall(candidate: Candidate) -> float:
    """Each miss as a share of its limit."""
    misses = (
        abs(o.value - o.limit) / max(abs(o.limit), 0.01)
        for o in candidate.requirements
        if not o.met
    )
    return round(sum(misses), _DECIMALS)


def calibration_of(spec: Spec, workers: Workers, remember: bool = True) -> Calibration:
    """`remember` lets an earlier run of the same search on this machine be used again."""
    search = spec.search
    if search is None:
        raise spec.fail(
            ("calibrate",), "is missing; add one, with the keys to vary (docs/choosing.md)"
        )
    points = search.points()
    possible = [(point.settings, point.design) for point in points if point.design]
    names = list(dict.fromkeys(aim.measure for aim in aims_of(search)))
    found = measure_all(spec, [design for _, design in possible], names, workers, remember)
    aims: Sequence[Aim] = [search.objective, *search.requirements]
    merits = np.array(
        [
            [_value(aim, measured)[0] * (1 if aim.higher_is_better else -1) for aim in aims]
            for _, measured in found
        ]
    ).round(_DECIMALS)
    designs = [
        replace(_candidate(search, settings, *result), efficient=efficient)
        for (settings, _), result, efficient in zip(
            possible, found, _efficient(merits), strict=True
        )
    ]
    meeting = [index for index, design in enumerate(designs) if design.meets]
    best = designs[max(meeting, key=lambda index: merits[index, 0])] if meeting else None
    return Calibration(
        {"maximise" if search.objective.higher_is_better else "minimise": search.objective.measure},
        search.grid,
        designs,
        [
            {
                "settings": point.settings,
                "reason": f"{point.problems[0].place}: {point.problems[0].message}",
            }
            for point in points
            if point.problems
        ],
        best,
        None if best else min(designs, key=_shortfall),
    )
