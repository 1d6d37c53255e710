"""The Bayesian logistic regression model (BLRM), by deterministic quadrature, in batches.

It serves both the BLRM design and the skeleton of an inserted dose. The trapezoid rule converges
exponentially on this posterior, so halving the step about squares the error. A data set is accepted
on a grid when every second node alone gives nearly the same answer. Most pass on a grid that all data
sets share, which makes a batch two matrix products; the rest get a grid of their own. No result
depends on the other data sets in its batch.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from designs.models.blrm_adaptive import fitted_grid
from designs.models.blrm_integrands import GridSize, Integrals, Integrand, Nodes
from designs.numerics.arrays import Array
from designs.numerics.special import log_expit
from designs.trial.settings import PriorPart

STRETCH = 1.5  # in prior standard deviations: beyond this from the centre, the nodes thin out
_EDGE_MASS = 1e-9
_MOST_STEP_ERROR = 3e-5
_NODES_AT_ONCE = 200_000  # stays in the processor's cache
_MOST_GRID_VALUES = 3_000_000


class _SharedGrid(NamedTuple):
    terms: Array  # [outcome, node]: of the log-likelihood, and then the log of the node's weight
    functions: Array  # [node, function]: all; on half the nodes, for each axis; edge; step error
    log_cell: float
    halves: int  # how many axes are checked by halving


def integrate(
    prior: PriorPart, log_doses: Sequence[float], integrand: Integrand, patients: Array, dlts: Array
) -> Integrals:
    """The posterior means of the integrand's functions, for counts indexed [dose, data set]."""
    count, totals = patients.shape[1], patients.sum(axis=0)
    found = Integrals(np.empty((integrand.count, count)), np.empty(count))
    outcomes = np.vstack([dlts, patients - dlts, np.ones(count)]).T
    sizes = np.ceil(np.sqrt(totals)).astype(int) ** 2  # data sets of about one size share a grid
    for most in np.unique(sizes).tolist():
        pending = np.flatnonzero(sizes == most)
        for size in integrand.grids(prior, most):
            values = size.alpha * size.beta * 2 * (integrand.count + len(log_doses))
            if len(pending) and values <= _MOST_GRID_VALUES:
                has_jumps = integrand.step_error(prior, most, np.ones(1)) is not None
                grid = _shared_grid(prior, tuple(log_doses), integrand, size, most * has_jumps)
                batch, accurate = _on_grid(outcomes[pending], grid, integrand)
                found.means[:, pending], found.log_evidence[pending] = batch
                pending = pending[~accurate]
        for row in pending:
            own = fitted_grid(prior, np.array(log_doses), integrand, patients[:, row], dlts[:, row])
            found.means[:, row], found.log_evidence[row] = own.means, own.log_evidence
    return found


class _Axis(NamedTuple):
    """Standard-normal nodes that crowd around `centre`."""

    centre: float
    even: Array

    @classmethod
    def over(cls, centre: float, first: float, last: float, nodes: int) -> "_Axis":
        ends = np.arcsinh((np.array([first, last]) - centre) / STRETCH)
        return cls(centre, np.linspace(ends[0], ends[1], nodes))

    @property
    def z(self) -> Array:
        return np.asarray(self.centre + STRETCH * np.sinh(self.even))

    @property
    def log_weights(self) -> Array:
        return np.asarray(np.log(np.cosh(self.even)) - self.z**2 / 2)

    @property
    def step(self) -> float:
        return float(self.even[1] - self.even[0])

    def place_of(self, z: Array) -> Array:
        return np.asarray((np.arcsinh((z - self.centre) / STRETCH) - self.even[0]) / self.step)


@lru_cache(maxsize=12)
def _shared_grid(
    prior: PriorPart,
    log_doses: tuple[float, ...],
    integrand: Integrand,
    size: GridSize,
    patients: int,
) -> _SharedGrid:
    across = _Axis.over(0.0, -size.reach, size.reach, size.alpha)
    down = _Axis.over(0.7, -size.reach, size.reach + prior.log_beta.sd, size.beta)
    log_beta = prior.log_beta.mean + prior.log_beta.sd * down.z[:, None]
    centres, spread = prior.alpha_given(log_beta), prior.alpha_spread
    nodes = Nodes(
        centres + spread * across.z,
        np.exp(log_beta),
        lambda alpha: across.place_of((alpha - centres) / spread),
    )
    logits = np.array([nodes.logits(dose) for dose in log_doses])
    weights = down.log_weights[:, None] + across.log_weights
    terms = np.vstack([log_expit(logits), log_expit(-logits), [weights]])

    functions = np.vstack([[np.ones_like(weights)], integrand.at(nodes)])
    row, column = np.indices(weights.shape)
    edge = (row == 0) | (column == 0) | (row == size.beta - 1) | (column == size.alpha - 1)
    steps = spread * STRETCH * np.cosh(across.even) * across.step
    error = integrand.step_error(prior, patients, steps)
    # Leaving out every second node would misplace a jump, so along alpha a bound serves instead.
    halves = [2 * functions * (index % 2 == 0) for index in (row, column)[: 1 + (error is None)]]
    checks = [edge * (1 + nodes.beta), np.zeros_like(weights) + (0 if error is None else error)]
    every = np.vstack([functions, *halves, checks])
    cell = across.step * down.step * STRETCH**2 / (2 * math.pi)
    flat_terms, flat_functions = terms.reshape(len(terms), -1), every.reshape(len(every), -1)
    return _SharedGrid(flat_terms, flat_functions.T.copy(), math.log(cell), len(halves))


def _on_grid(outcomes: Array, grid: _SharedGrid, integrand: Integrand) -> tuple[Integrals, Array]:
    """With the data sets whose results are accurate."""
    sums, peaks = np.empty((len(outcomes), grid.functions.shape[1])), np.empty(len(outcomes))
    rows = max(8, _NODES_AT_ONCE // len(grid.functions))
    for first in range(0, len(outcomes), rows):
        batch = slice(first, first + rows)
        density = outcomes[batch] @ grid.terms
        peaks[batch] = density.max(axis=1)
        density -= peaks[batch, None]
        np.maximum(density, -200.0, out=density)  # underflow is slow, and this much adds nothing
        sums[batch] = np.exp(density, out=density) @ grid.functions
    *parts, edge, step_error = (sums / sums[:, :1]).T
    whole, *halves = np.split(np.array(parts), 1 + grid.halves)
    moved = np.abs(np.array(halves) - whole).max(axis=0)
    accurate = (moved <= integrand.tolerance(whole)).all(axis=0)
    accurate &= (edge < _EDGE_MASS) & (step_error <= _MOST_STEP_ERROR)
    return Integrals(whole[1:], peaks + np.log(sums[:, 0]) + grid.log_cell), accurate
