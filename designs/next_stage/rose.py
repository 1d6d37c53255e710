"""ROSE (Wang, Yuan and Liu 2025), sized by exact binomial sums."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar

import numpy as np

from designs.next_stage.comparison import Choice, Comparison
from designs.next_stage.outcomes import (
    MOST_PARTICIPANTS,
    ROUNDING,
    Arm,
    NoDesignError,
    at_least,
    binomial,
)
from designs.numerics.arrays import TOLERANCE, Array, lowest


@dataclass(frozen=True)
class Rose(Comparison):
    """The higher dose is selected only if it has more than `lead` responses more."""

    lead: int
    response: float
    margin: float
    correct_low: float  # as asked for
    correct_high: float

    design: ClassVar[str] = "rose"
    reads_dlts: ClassVar[bool] = False

    def choose(self, lower: Arm, higher: Arm) -> Choice:
        return Choice(int(higher.responses - lower.responses > self.lead), {})

    def _higher_wins(self, lower: Array, higher: Array) -> float:
        needed = np.minimum(np.arange(len(lower)) + self.lead + 1, len(higher))
        return float(lower @ at_least(higher)[needed])

    def chances(self, lower: Array, higher: Array) -> tuple[float, float]:
        chance = min(self._higher_wins(lower.sum(axis=0), higher.sum(axis=0)), 1)
        return 1 - chance, chance

    def errors(self, sizes: tuple[int, int]) -> dict[str, float]:
        higher = binomial(sizes[1], self.response)
        equal, worse = (binomial(sizes[0], self.response - less) for less in (0, self.margin))
        return {
            "correct_low": 1 - self._higher_wins(equal, higher),
            "correct_high": self._higher_wins(worse, higher),
        }

    def right_dose(self, toxicity: Array, efficacy: Array, up_to_mtd: Array) -> int:
        """The lowest that no dose up to the MTD betters by the margin."""
        best = efficacy[up_to_mtd].max(initial=0)
        return int(
            lowest((up_to_mtd & (best - efficacy < self.margin - TOLERANCE))[:, None]).item()
        )


@lru_cache(maxsize=64)
def search(response: float, margin: float, correct_low: float, correct_high: float) -> Rose:
    """The least size, and then the least lead. Raises NoDesignError."""
    for n in range(1, MOST_PARTICIPANTS // 2 + 1):
        higher, leads = binomial(n, response), np.arange(math.floor(n * margin + TOLERANCE) + 1)
        if_equal, if_better = (
            at_least(np.convolve(higher, binomial(n, response - less)[::-1]))[n + leads + 1]
            for less in (0, margin)
        )
        is_met = (1 - if_equal >= correct_low - ROUNDING) & (if_better >= correct_high - ROUNDING)
        if is_met.any():
            return Rose(n, int(is_met.argmax()), response, margin, correct_low, correct_high)
    raise NoDesignError
