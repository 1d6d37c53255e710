"""The Bayesian logistic regression model (BLRM), by deterministic quadrature, in batches.

The trapezoid rule converges exponentially on this posterior, so halving the step about squares
the error. A data set is accepted on a grid when every second node alone gives nearly the same
answer. Most pass on a grid that all data sets share, which makes a batch two matrix products; the
rest get a grid of their own. No result depends on the other data sets in its batch.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from designs.borrowing.blrm_adaptive import HALF_GRID_AGREEMENT, adaptive_moments
from designs.numerics.arrays import Array
from designs.numerics.special import expit, log_expit
from designs.trial.settings import BlrmPrior

_SHARED_GRID_SIZES = ((57, 97), (85, 169), (169, 337))
_EDGE_MASS = 1e-9
_NODES_AT_ONCE = 200_000  # stays in the processor's cache


class BlrmFit(NamedTuple):
    """By data set: the means of alpha and beta, their rate at the new dose, and its moments."""

    alpha: Array
    beta: Array
    skeleton: Array
    mean: Array
    variance: Array


def fit_blrm(
    prior: BlrmPrior, doses: Sequence[float], new_dose: float, patients: Array, dlts: Array
) -> BlrmFit:
    """Posterior summaries at `new_dose` for counts indexed [dose, data set]."""
    log_doses = np.log(np.array(doses) / prior.reference_dose)
    log_new = float(np.log(new_dose / prior.reference_dose))
    moments = np.empty((4, patients.shape[1]))
    pending = np.arange(patients.shape[1])
    outcomes = np.vstack([dlts, patients - dlts, np.ones(len(pending))]).T
    for size in _SHARED_GRID_SIZES:
        if len(pending):
            grid = _shared_grid(prior, tuple(log_doses), log_new, size)
            moments[:, pending], accurate = _integrate(outcomes[pending], *grid)
            pending = pending[~accurate]
    for row in pending:
        moments[:, row] = adaptive_moments(
            prior, log_doses, log_new, patients[:, row], dlts[:, row]
        )
    alpha, beta, mean, square = moments
    return BlrmFit(alpha, beta, expit(alpha + beta * log_new), mean, square - mean**2)


def curve(prior: BlrmPrior, alpha: Array | float, beta: Array | float, doses: Array) -> Array:
    """The DLT rates at these doses. The arguments broadcast."""
    return np.asarray(expit(alpha + beta * np.log(doses / prior.reference_dose)))


def _stretched(centre: float, first: float, last: float, nodes: int) -> tuple[Array, Array]:
    """Standard-normal nodes that crowd around `centre`, and the logs of their weights."""
    scale = 1.5
    ends = np.arcsinh((np.array([first, last]) - centre) / scale)
    even = np.linspace(ends[0], ends[1], nodes)
    z = centre + scale * np.sinh(even)
    return z, np.log(np.cosh(even)) - z**2 / 2


@lru_cache(maxsize=24)
def _shared_grid(
    prior: BlrmPrior, log_doses: tuple[float, ...], log_new: float, size: tuple[int, int]
) -> tuple[Array, Array]:
    """Log-likelihood terms [outcome, node], and the functions to integrate [node, function]."""
    z_alpha, weight_alpha = _stretched(0.0, -7.5, 7.5, size[0])
    z_beta, weight_beta = _stretched(0.7, -7.5, 7.5 + prior.log_beta.sd, size[1])
    i, j = (index.ravel() for index in np.indices(size))
    alpha = prior.alpha.mean + prior.alpha.sd * z_alpha[i]
    beta = np.exp(prior.log_beta.mean + prior.log_beta.sd * z_beta[j])
    logits = alpha + beta * np.array(log_doses)[:, None]
    terms = np.vstack([log_expit(logits), log_expit(-logits), weight_alpha[i] + weight_beta[j]])

    rate = expit(alpha + beta * log_new)
    functions = np.array([np.ones_like(rate), alpha, beta, rate, rate**2])
    edge = (i == 0) | (j == 0) | (i == size[0] - 1) | (j == size[1] - 1)
    halves = [2 * functions * (index % 2 == 0) for index in (i, j)]
    return terms, np.vstack([functions, *halves, edge * (1 + beta)]).T.copy()


def _integrate(outcomes: Array, terms: Array, functions: Array) -> tuple[Array, Array]:
    sums = np.empty((len(outcomes), functions.shape[1]))
    rows = max(8, _NODES_AT_ONCE // len(functions))
    for first in range(0, len(outcomes), rows):
        density = outcomes[first : first + rows] @ terms
        density -= density.max(axis=1, keepdims=True)
        np.maximum(density, -200.0, out=density)  # underflow is slow, and this much adds nothing
        sums[first : first + rows] = np.exp(density, out=density) @ functions
    whole, half_alpha, half_beta, edge = np.split((sums / sums[:, :1]).T, [5, 10, 15])
    scale = np.abs(whole)
    scale[1] = 1.0  # the mean of alpha may be near 0
    error = np.maximum(np.abs(half_alpha - whole), np.abs(half_beta - whole))
    accurate = (error <= HALF_GRID_AGREEMENT * scale).all(axis=0) & (edge[0] < _EDGE_MASS)
    return whole[1:], accurate
