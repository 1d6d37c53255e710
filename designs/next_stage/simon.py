"""Simon's (1989) two-stage design, and the analysis that allows for its interim look."""

from functools import lru_cache
from math import comb
from typing import NamedTuple

import numpy as np

from designs.next_stage.outcomes import (
    MOST_PARTICIPANTS,
    ROUNDING,
    Limits,
    NoDesignError,
    at_least,
    binomial,
)
from designs.numerics.arrays import Array
from designs.numerics.special import binomial_chance


class TwoStage(NamedTuple):
    """Stop with at most r1 responses in n1; the dose is promising with more than r in n."""

    r1: int
    n1: int
    r: int
    n: int


def _could_suffice(size: int, response: Limits, alpha: float, power: float) -> bool:
    """Whether the most powerful test of all, a randomised one, has the power at this size."""
    null, wanted = (binomial(size, rate) for rate in response)
    return bool(np.interp(alpha, at_least(null)[::-1], at_least(wanted)[::-1]) >= power - 1e-9)


@lru_cache(maxsize=64)
def search(response: Limits, alpha: float, power: float, criterion: str) -> TwoStage:
    """Raises NoDesignError. It ends only when no larger design could have a smaller mean size."""
    sizes = range(2, MOST_PARTICIPANTS + 1)
    first = next((n for n in sizes if _could_suffice(n, response, alpha, power)), None)
    best, least, known = None, np.inf, 0
    for n in sizes[first - 2 :] if first else ():
        if n > known:
            known = min(2 * n, MOST_PARTICIPANTS)
            counts = np.arange(known + 1)
            chances = np.array([binomial_chance(counts, counts[:, None], p) for p in response])
            tails = at_least(chances)  # [rate, size, count]
        going_on = tails[:, 1:n, 1 : n + 1]  # [rate, n1, r1]
        n1 = np.arange(1, n)[:, None]
        mean_size = n1 + going_on[0] * (n - n1)
        worth_trying = (going_on[1] >= power - ROUNDING) & (mean_size < least - 1e-9)
        if best and (criterion == "minimax" or not worth_trying.any()):
            break
        cutoffs = _final_cutoffs(chances, tails, n, worth_trying, alpha, power)
        if (cutoffs >= 0).any():
            place = np.argmin(np.where(cutoffs >= 0, mean_size.round(9), np.inf))
            row, r1 = divmod(int(place), n)
            best, least = TwoStage(r1, row + 1, int(cutoffs[row, r1]), n), mean_size[row, r1]
    if best is None:
        raise NoDesignError
    return best


def _final_cutoffs(
    chances: Array, tails: Array, n: int, candidates: Array, alpha: float, power: float
) -> Array:
    """[n1, r1]: the largest r that has the power, if it also meets alpha; else -1."""
    found, alive = np.full(candidates.shape, -1), candidates.copy()
    r = int((tails[1, n, 1:] >= power - ROUNDING).sum()) - 1  # that of a single stage
    while r >= 0 and alive.any():
        alive[:, r + 1 :] = False
        rows = np.flatnonzero(alive.any(axis=1))
        n1, first = rows[:, None] + 1, np.arange(n + 1)
        terms = chances[:, n1, first] * tails[:, n - n1, np.maximum(r + 1 - first, 0)]
        error, attained = at_least(terms)[..., 1 : n + 1]
        alive[rows] &= error <= alpha + ROUNDING  # a lower r would only raise it
        is_met = alive[rows] & (attained >= power - ROUNDING)
        found[rows] = np.where(is_met, r, found[rows])
        alive[rows] &= ~is_met
        r -= 1
    return found


def unbiased_estimate(r1: int, n1: int, patients: int, responses: int) -> float:
    """Jung and Kim (2004). `patients` is n1 if the cohort stopped at its first look."""
    if patients == n1:
        return responses / n1
    firsts = range(r1 + 1, min(responses, n1) + 1)
    ways = [comb(n1, x) * comb(patients - n1, responses - x) for x in firsts]
    return sum(x * way for x, way in zip(firsts, ways, strict=True)) / (n1 * sum(ways))


def p_value(r1: int, n1: int, patients: int, responses: int, rate: float) -> float:
    """Koyama and Chen (2008): the chance of a result as good, with any second stage the better."""
    first = binomial(n1, rate)
    if patients == n1:
        return float(first[responses:].sum())
    needed = np.clip(responses - np.arange(n1 + 1), 0, patients - n1 + 1)
    return float((first * at_least(binomial(patients - n1, rate))[needed])[r1 + 1 :].sum())
