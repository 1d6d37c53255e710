"""The one-parameter models of the continual reassessment method (CRM), by quadrature.

Both say that g(p) = exp(b) g(s), where s is a dose's skeleton and g is negative and rising.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from designs.numerics.arrays import Array
from designs.numerics.special import expit, log_expit, logit, step_weights
from designs.trial.settings import Crm

INTERCEPT = 3.0  # of the logistic model
_NODES_AT_ONCE = 100_000  # stays in the processor's cache
_DECIMALS = 11  # hides last-bit differences between batches


class Posterior(NamedTuple):
    """By data set: the moments of b, and the chance that the lowest dose is above the target."""

    mean: Array
    variance: Array
    lowest_too_toxic: Array


def link(model: str, rate: Array | float) -> Array:
    """The function g."""
    return np.log(rate) if model == "empiric" else logit(rate) - INTERCEPT


def rate_of(model: str, linked: Array) -> Array:
    """The inverse of g."""
    return np.exp(linked) if model == "empiric" else expit(linked + INTERCEPT)


def skeleton_for(model: str, target: float, half_width: float, level: int, count: int) -> Array:
    """Lee and Cheung (2009): the target at this level, counted from 0, and equal steps in log(-g)."""
    ratio = link(model, target + half_width) / link(model, target - half_width)
    return rate_of(model, link(model, target) * ratio ** (np.arange(count) - level))


def linked_at(crm: Crm, doses: Sequence[float]) -> Array:
    """[dose]: g of the skeleton. At a dose that has none, log(-g) is linear in log dose."""
    known, logs = np.log(crm.doses), np.log(-link(crm.model, np.array(crm.skeleton)))
    if len(known) == 1:
        return np.asarray(-np.exp(logs) * crm.doses[0] / np.array(doses))
    upper = np.clip(np.searchsorted(crm.doses, doses), 1, len(known) - 1)
    share = (np.log(doses) - known[upper - 1]) / (known[upper] - known[upper - 1])
    return np.asarray(-np.exp((1 - share) * logs[upper - 1] + share * logs[upper]))


class _Grid(NamedTuple):
    nodes: Array
    terms: Array  # [outcome, node]: of the log-likelihood, and then the log of the prior

    def below(self, limit: float) -> Array:
        """[node]: the function whose mean is the chance that b is below this."""
        return step_weights((limit - self.nodes) / (self.nodes[1] - self.nodes[0]))

    def density(self, outcomes: Array) -> Array:
        """[data set, node], with a peak of 1."""
        density = outcomes @ self.terms
        density -= density.max(axis=1, keepdims=True)
        np.maximum(density, -200.0, out=density)  # underflow is slow, and this much adds nothing
        return np.asarray(np.exp(density, out=density))


@lru_cache(maxsize=32)
def _grid(crm: Crm, doses: tuple[float, ...], patients: int) -> _Grid:
    """Even steps of half the least spread that b can have, over all that data can lead to."""
    linked, sd = linked_at(crm, doses), crm.prior_sd
    information = 1 if crm.model == "empiric" else 4  # the most that one participant gives
    step = 0.5 / math.sqrt(information * patients + 2 / min(sd, 1) ** 2)
    first, last = min(-8 * sd, -np.log(-linked[0]) - 8), max(8 * sd, 4 - np.log(-linked[-1]))
    nodes = np.arange(first, last + step, step)
    scaled = linked[:, None] * np.exp(nodes)
    if crm.model == "empiric":
        logs = scaled, np.log(-np.expm1(scaled))
    else:
        logs = log_expit(scaled + INTERCEPT), log_expit(-scaled - INTERCEPT)
    return _Grid(nodes, np.vstack([*logs, -((nodes / sd) ** 2) / 2]))


def _sizes(patients: Array) -> Array:
    """Data sets of about one size share a grid."""
    return np.asarray(np.ceil(np.sqrt(patients.sum(axis=0))).astype(int) ** 2)


def posterior(
    crm: Crm, target: float, doses: tuple[float, ...], patients: Array, dlts: Array
) -> Posterior:
    """For counts indexed [dose, data set]."""
    outcomes, sizes = np.vstack([dlts, patients - dlts, np.ones(dlts.shape[1])]).T, _sizes(patients)
    limit = math.log(link(crm.model, target) / link(crm.model, crm.skeleton[0]))
    sums = np.empty((len(outcomes), 4))
    for most in np.unique(sizes).tolist():
        grid, rows = _grid(crm, doses, most), np.flatnonzero(sizes == most)
        functions = np.array([grid.nodes**0, grid.nodes, grid.nodes**2, grid.below(limit)]).T
        for batch in np.array_split(rows, 1 + len(rows) * len(grid.nodes) // _NODES_AT_ONCE):
            sums[batch] = grid.density(outcomes[batch]) @ functions
    _, mean, square, chance = (sums / sums[:, :1]).T.round(_DECIMALS)
    return Posterior(mean, square - mean**2, np.clip(chance, 0, 1))


def quantiles(
    crm: Crm, doses: tuple[float, ...], patients: Array, dlts: Array, levels: Sequence[float]
) -> Array:
    """[level, dose]: those of the DLT rate, for one data set. The rate falls as b rises."""
    from scipy.optimize import brentq  # slow to import

    grid = _grid(crm, doses, int(_sizes(patients)))
    [density] = grid.density(np.array([[*dlts, *(patients - dlts), 1]]))

    def excess(limit: float, level: float) -> float:
        return float(grid.below(limit) @ density / density.sum() - (1 - level))

    found = [brentq(excess, grid.nodes[0], grid.nodes[-1], (level,)) for level in levels]
    return rate_of(crm.model, np.exp(found)[:, None] * linked_at(crm, doses))
