"""What stands out in the operating characteristics, the bad with the good."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from reportgen.inputs.specs.compare import PRIMARY
from reportgen.results.characteristics import ScenarioResult

SMALLEST_DIFFERENCE = 0.005
_MEASURES = (
    "correct_mtd",
    "correct_obd",
    "above_mtd",
    "insertion",
    "sample_size",
    "treated_above_mtd",
    "over_60_above_mtd",
)


class Extreme(NamedTuple):
    """A measure's value, and the scenario in which it has it."""

    scenario: str
    value: float


@dataclass(frozen=True)
class Contrast:
    """Where the primary design is furthest above and below another, if by enough to matter."""

    higher: Extreme | None
    lower: Extreme | None


@dataclass(frozen=True)
class Findings:
    """The primary design's least and greatest value of each measure, and how it compares."""

    least: dict[str, Extreme]
    most: dict[str, Extreme]
    mostly_wrong: list[str]  # scenarios in which the correct MTD is the less likely result
    all_toxic: list[ScenarioResult]
    contrasts: dict[str, dict[str, Contrast]]  # by design, then by measure


def findings_of(results: Sequence[ScenarioResult]) -> Findings:
    """What stands out among these results."""
    primary = [result for result in results if result.design == PRIMARY]
    with_mtd = [result for result in primary if result.true_mtd is not None]
    least, most = {}, {}
    for measure in _MEASURES:
        counted = primary if measure in ("insertion", "sample_size") else with_mtd
        values = [Extreme(r.scenario, getattr(r, measure)) for r in counted]
        if values and values[0].value is not None:
            least[measure], most[measure] = min(values, key=_rounded), max(values, key=_rounded)
    others = dict.fromkeys(result.design for result in results if result.design != PRIMARY)
    return Findings(
        least,
        most,
        [result.scenario for result in with_mtd if result.correct_mtd < 0.5],
        [result for result in primary if result.true_mtd is None],
        {name: _contrasts(primary, [r for r in results if r.design == name]) for name in others},
    )


class Worst(NamedTuple):
    """The result in which a risk is greatest, and whether that is a stress case's."""

    result: ScenarioResult
    is_stress: bool


def worst_of(
    results: Sequence[ScenarioResult], stress: Sequence[ScenarioResult], measure: str
) -> Worst | None:
    """Over the scenarios and the stress cases alike."""
    every = [*(Worst(r, False) for r in results), *(Worst(r, True) for r in stress)]
    return max(every, key=lambda each: round(getattr(each.result, measure), 9), default=None)


def _rounded(extreme: Extreme) -> float:
    """So that a tie goes to the same scenario on every machine."""
    return round(extreme.value, 9)


def _contrasts(
    primary: Sequence[ScenarioResult], other: Sequence[ScenarioResult]
) -> dict[str, Contrast]:
    contrasts = {}
    for measure in ("correct_mtd", "correct_obd", "above_mtd"):
        if getattr(primary[0], measure) is None or getattr(other[0], measure) is None:
            continue
        differences = []
        for pair in zip(primary, other, strict=True):
            difference = getattr(pair[0], measure) - getattr(pair[1], measure)
            noise = math.hypot(*((r.standard_errors or {}).get(measure, 0) for r in pair))
            if abs(difference) >= max(SMALLEST_DIFFERENCE, 2 * noise):
                differences.append(Extreme(pair[0].scenario, difference))
        gains = [d for d in differences if d.value > 0]
        losses = [Extreme(d.scenario, -d.value) for d in differences if d.value < 0]
        contrasts[measure] = Contrast(
            *(max(s, key=_rounded, default=None) for s in (gains, losses))
        )
    return contrasts
