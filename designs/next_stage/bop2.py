"""BOP2 (Zhou, Lee and Yuan 2017), for a binary response."""

from functools import lru_cache

import numpy as np

from designs.next_stage.outcomes import ROUNDING, Limits, NoDesignError, binomial
from designs.numerics.arrays import Array
from designs.numerics.special import beta_above

SCALES, POWERS = np.arange(50, 100) / 100, np.arange(21) / 20  # lambda and gamma


@lru_cache(maxsize=64)
def search(response: Limits, alpha: float, looks: tuple[int, ...]) -> tuple[int, ...]:
    """The most responses that stop at each look, or -1. Raises NoDesignError."""
    boundaries = _boundaries(response.unacceptable, looks)
    (error, mean_size), (power, _) = (_passing(boundaries, looks, rate) for rate in response)
    allowed = np.flatnonzero((error <= alpha + ROUNDING) & (power > 0))
    if not len(allowed):
        raise NoDesignError
    best = allowed[np.lexsort((mean_size[allowed].round(9), -power[allowed].round(12)))[0]]
    return tuple(boundaries[best].tolist())


def _boundaries(null: float, looks: tuple[int, ...]) -> Array:
    """[boundary, look]: the distinct ones of the grid."""
    columns = []
    for n in looks:
        responses = np.arange(n + 1)
        above = beta_above(null, null + responses, 1 - null + n - responses)
        cutoffs = np.outer(SCALES, (n / looks[-1]) ** POWERS).ravel()
        columns.append(np.searchsorted(np.maximum.accumulate(above), cutoffs - ROUNDING) - 1)
    return np.unique(np.column_stack(columns), axis=0)


def _passing(boundaries: Array, looks: tuple[int, ...], rate: float) -> tuple[Array, Array]:
    """[boundary]: the chance of passing every look, and the mean size."""
    alive, mean_size, before = np.ones((len(boundaries), 1)), np.zeros(len(boundaries)), 0
    for n, cutoffs in zip(looks, boundaries.T, strict=True):
        mean_size += (n - before) * alive.sum(axis=1)
        after = np.zeros((len(boundaries), n + 1))
        for more, chance in enumerate(binomial(n - before, rate)):
            after[:, more : more + before + 1] += chance * alive
        alive, before = after * (np.arange(n + 1) > cutoffs[:, None]), n
    return alive.sum(axis=1), mean_size
