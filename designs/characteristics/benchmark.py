"""The optimal benchmark of O'Quigley et al. (2002), exactly, and Cheung's (2011) accuracy index.

Each participant has one tolerance, so the DLT counts are a Markov chain over the doses in order of
their rates. The doses closest to the target are a run with the last count at or below it, a run with
the first count above it, or both.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

import numpy as np

from designs.numerics.arrays import Array
from designs.numerics.special import binomial_chance


@lru_cache(maxsize=1024)
def benchmark_selection(rates: tuple[float, ...], size: int, target: float) -> tuple[float, ...]:
    """Each dose's chance of selection, if all `size` participants' outcomes were known at every dose."""
    order = np.argsort(rates, kind="stable")
    steps = _steps(np.array(rates)[order], size)
    doses, counts = len(rates), np.arange(size + 1)
    aim = Fraction(repr(target)) * size
    is_low, sums = counts <= int(aim), counts[:, None] + counts
    # Of a low count and a high one, 1 where the low one is nearer. Whole numbers keep it exact.
    nearer = (sums > math.floor(2 * aim)).astype(int) - (sums < math.ceil(2 * aim))
    crosses = is_low[:, None] & ~is_low[None]
    ending, starting = _runs(steps)
    runs = np.zeros((doses, doses))  # [first, last]: the chance that just these doses are closest
    runs[0] += (steps[0][0] * ~is_low) @ starting[0]
    runs[:, -1] += is_low @ ending[-1]
    for last in range(doses - 1):
        across, below, above = steps[last + 1] * crosses, ending[last], starting[last + 1]
        runs[:, last] += (across * (nearer > 0)).sum(axis=1) @ below
        runs[last + 1] += below.sum(axis=1) @ (across * (nearer < 0)) @ above
        runs += below.T @ (across * (nearer == 0)) @ above
    first, end = np.indices(runs.shape)
    shares = runs / np.maximum(end - first + 1, 1)
    chances = np.empty(doses)
    chances[order] = [shares[: dose + 1, dose:].sum() for dose in range(doses)]
    return tuple(chances.tolist())


def _steps(rates: Array, size: int) -> list[Array]:
    """For each dose, [count at the dose below, count here]."""
    before, after = np.indices((size + 1, size + 1))
    lower = np.append(0.0, rates[:-1])
    further = (rates - lower) / np.maximum(1 - lower, 1e-300)
    return [
        np.triu(binomial_chance(np.maximum(after - before, 0), size - before, rate))
        for rate in further
    ]


def _runs(steps: Sequence[Array]) -> tuple[list[Array], list[Array]]:
    """For each dose: [count, first dose of its run], and, given the count, [count, last dose]."""
    doses, stays = len(steps), [np.diag(step) for step in steps]
    ending = [np.zeros((len(stays[0]), doses)) for _ in steps]
    starting = [np.zeros_like(part) for part in ending]
    ending[0][:, 0], starting[-1][:, -1] = steps[0][0], 1
    for dose in range(1, doses):
        ending[dose] = ending[dose - 1] * stays[dose][:, None]
        ending[dose][:, dose] = ending[dose - 1].sum(axis=1) @ np.triu(steps[dose], 1)
    for dose in reversed(range(doses - 1)):
        starting[dose] = starting[dose + 1] * stays[dose + 1][:, None]
        starting[dose][:, dose] = 1 - stays[dose + 1]
    return ending, starting


def accuracy(rates: Sequence[float], selection: Sequence[float], target: float) -> float:
    """1 for always selecting a dose at the target; 0 for selecting at random."""
    distances = np.abs(np.array(rates) - target)
    total = distances.sum()
    return (
        float(1 - len(rates) * (distances @ np.array(selection)) / total) if total > 1e-12 else 1.0
    )
