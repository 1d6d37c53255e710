"""The BOIN-ET boundaries that together minimise the chance of a wrong move."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from designs.numerics.arrays import TOLERANCE, Array, as_key, group
from designs.numerics.special import binomial_chance
from designs.rules.base import Prior
from designs.rules.likelihood import hypothesis_weights

_NOMINAL_SIZE = 100
_GRID_STEP = 0.01
_ROUNDING = 1e-7  # so that 100 * 0.29 counts as 29
_TIE = 1e-12
_CELLS_AT_ONCE = 2_000_000

# (toxicity hypothesis, efficacy hypothesis, the right move); hypotheses count from the lowest.
_RIGHT_MOVES = ((0, 0, "up"), (0, 1, "stay"), (1, 1, "stay"), (2, 0, "down"), (2, 1, "down"))


def _chance_of(move: str, safe: Array | float, tolerable: Array | float, weak: Array) -> Array:
    """The chance of a move. The undecided region is shared equally among the three moves."""
    undecided = (tolerable - safe) * weak / 3
    if move == "up":
        return np.asarray(safe * weak + undecided)
    if move == "stay":
        return np.asarray(tolerable * (1 - weak) + undecided)
    return np.asarray(1 - tolerable + undecided)


def _distribution(size: int, rate: float) -> Array:
    """The binomial distribution function at -1, 0, ..., size."""
    return np.append(0.0, np.cumsum(binomial_chance(np.arange(size + 1), size, rate)))


def _floor(values: Array) -> Array:
    return np.floor(values + _ROUNDING).astype(int)


@lru_cache(maxsize=64)
def non_informative(
    toxicity: tuple[float, float, float], efficacy: tuple[float, float]
) -> tuple[float, float, float]:
    """The escalation, de-escalation and efficacy boundaries, as the boinet package finds them."""
    grids = [
        first + _GRID_STEP * np.arange(int((last - first) / _GRID_STEP + _ROUNDING) + 1)
        for first, last in (toxicity[:2], toxicity[1:], efficacy)
    ]
    escalate, deescalate, respond = np.ix_(*(_floor(_NOMINAL_SIZE * grid) for grid in grids))
    safe = [_distribution(_NOMINAL_SIZE, rate)[escalate + 1] for rate in toxicity]
    tolerable = [_distribution(_NOMINAL_SIZE, rate)[deescalate] for rate in toxicity]
    weak = [_distribution(_NOMINAL_SIZE, rate)[respond + 1] for rate in efficacy]
    error = sum(1 - _chance_of(move, safe[k], tolerable[k], weak[m]) for k, m, move in _RIGHT_MOVES)
    # This term looks like a slip in boinet, but the published boundaries need it.
    error = error - 2 / 3 * (safe[0] - safe[1]) * weak[1]
    best = np.unravel_index(np.argmax(error <= error.min() + _TIE), error.shape)
    low, high, response = (round(float(grid[i]), 10) for grid, i in zip(grids, best, strict=True))
    return low, high, response


def informative(
    toxicity: Sequence[float],
    efficacy: Sequence[float],
    ordinary: Array,
    patients: Array,
    priors: Sequence[Prior],
) -> list[Array]:
    """J-iBOIN-ET: the best whole-number cut-offs for each n, returned as rates.

    An endpoint with an ESS of 0 keeps its `ordinary` boundaries.
    """
    inputs = np.broadcast_arrays(patients, *priors[0], *priors[1])
    columns = [np.ravel(column) for column in inputs]
    members, groups = group([as_key(column) for column in columns], len(columns[0]))
    size, skeleton, ess, efficacy_skeleton, efficacy_ess = (column[members] for column in columns)
    weights = (
        hypothesis_weights(toxicity, skeleton, ess)[:, None]
        * hypothesis_weights(efficacy, efficacy_skeleton, efficacy_ess)[None]
    )
    rates = np.repeat(ordinary[:, None], len(members), axis=1)
    informed = (ess > 0) | (efficacy_ess > 0)
    for n in map(int, np.unique(size[informed])):
        rows = np.flatnonzero(informed & (size == n))
        for part in np.array_split(rows, 1 + len(rows) * (n + 2) ** 2 // _CELLS_AT_ONCE):
            free = (ess[part] > 0, efficacy_ess[part] > 0)
            cutoffs = _best_cutoffs(toxicity, efficacy, n, weights[:, :, part], free, ordinary)
            rates[:, part] = cutoffs / n
    return [rate[groups].reshape(inputs[0].shape) for rate in rates]


def _best_cutoffs(
    toxicity: Sequence[float],
    efficacy: Sequence[float],
    n: int,
    weights: Array,
    free: tuple[Array, Array],
    ordinary: Array,
) -> Array:
    """Ties go to the lowest efficacy cut-off, then to the most cautious toxicity cut-offs.

    Given the efficacy cut-off, the chance of the right move is a term in the escalation cut-off
    plus a term in the de-escalation cut-off, so the search is quadratic in n, not cubic.
    """
    rows = np.arange(weights.shape[-1])
    # Both are indexed [row, efficacy cut-off + 1, escalation cut-off + 1 or de-escalation cut-off].
    by_escalation = np.zeros((len(rows), n + 2, n + 1))
    by_deescalation = np.zeros_like(by_escalation)
    for k, m, move in _RIGHT_MOVES:
        below = _distribution(n, toxicity[k])[None, :-1]
        weak = _distribution(n, efficacy[m])[:, None]
        weight = weights[k, m][:, None, None]
        by_escalation += weight * (
            _chance_of(move, below, 0.0, weak) - _chance_of(move, 0.0, 0.0, weak)
        )
        by_deescalation += weight * _chance_of(move, 0.0, below, weak)

    index = np.arange(n + 2)
    usual = (
        np.floor(n * (ordinary[0] + TOLERANCE)) + 1,
        np.ceil(n * (ordinary[1] - TOLERANCE)),
        np.floor(n * (ordinary[2] + TOLERANCE)) + 1,
    )
    held, efficacy_held = ~free[0][:, None, None], ~free[1][:, None, None]
    by_escalation = np.where(held & (index[:-1] != min(usual[:2])), -np.inf, by_escalation)
    by_deescalation = np.where(held & (index[:-1] != usual[1]), -np.inf, by_deescalation)
    by_deescalation = np.where(
        efficacy_held & (index != usual[2])[:, None], -np.inf, by_deescalation
    )

    right = (np.maximum.accumulate(by_escalation, axis=2) + by_deescalation).reshape(len(rows), -1)
    respond, deescalate = np.divmod(_first_best(right), n + 1)
    allowed = index[:-1] <= deescalate[:, None]
    escalate = _first_best(np.where(allowed, by_escalation[rows, respond], -np.inf))
    return np.array([escalate - 1, deescalate, respond - 1])


def _first_best(values: Array) -> Array:
    return np.asarray(np.argmax(values >= values.max(axis=1, keepdims=True) - _TIE, axis=1))
