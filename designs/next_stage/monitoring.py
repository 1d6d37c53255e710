"""Continuous monitoring for toxicity, by a boundary of Pocock's kind (Ivanova et al. 2005)."""

from bisect import bisect_right
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from designs.next_stage.outcomes import ROUNDING, NoDesignError, at_least, binomial


@dataclass(frozen=True)
class Monitoring:
    """Stop when the DLTs among a look's participants reach its count, which may be out of reach."""

    acceptable: float
    alpha: float  # as asked for
    looks: tuple[int, ...]
    stop_at_least: tuple[int, ...]

    def chance_of_stopping(self, rate: float) -> float:
        """At any look, if nothing else ended the cohort."""
        alive, before = np.ones(1), 0
        for look, count in zip(self.looks, self.stop_at_least, strict=True):
            alive, before = np.convolve(alive, binomial(look - before, rate))[:count], look
        return float(max(1 - alive.sum(), 0))


@lru_cache(maxsize=64)
def search(acceptable: float, alpha: float, looks: tuple[int, ...]) -> Monitoring:
    """One level serves every look: the largest that keeps to alpha. Raises NoDesignError."""
    tails = [at_least(binomial(look, acceptable)) for look in looks]
    every = np.concatenate(tails)
    levels = np.unique(every[(every > 0) & (every <= alpha + ROUNDING)]).tolist()

    def at_level(level: float) -> Monitoring:
        counts = (int(np.argmax(tail <= level * (1 + ROUNDING))) for tail in tails)
        return Monitoring(acceptable, alpha, looks, tuple(counts))

    allowed = bisect_right(
        levels, alpha + ROUNDING, key=lambda level: at_level(level).chance_of_stopping(acceptable)
    )
    if not allowed:
        raise NoDesignError
    return at_level(levels[allowed - 1])
