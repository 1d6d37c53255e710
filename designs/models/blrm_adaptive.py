"""BLRM quadrature on a grid fitted to one data set, for a wide prior or much data.

Given beta, the posterior of alpha is log-concave with bounded curvature, so its range and a safe
step are known. The outer grid, over log beta, is moved and refined until the answer settles.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from designs.models.blrm_integrands import Integrand, Nodes
from designs.numerics.arrays import Array
from designs.numerics.special import expit, log_expit
from designs.trial.settings import PriorPart

_NEGLIGIBLE = 30.0  # in log density below the peak
_MOST_PASSES = 40
_NODES_AT_ONCE = 100_000


class Rows(NamedTuple):
    """For each beta, evenly spaced nodes of alpha and the conditional posterior on them."""

    alpha: Array  # [beta, alpha]
    beta: Array  # [beta, 1]
    shares: Array  # [beta, alpha]: each row sums to 1

    def nodes(self, rows: slice | Array) -> Nodes:
        """The grid of these rows."""
        alpha = self.alpha[rows]
        first, step = alpha[:, :1], alpha[:, 1:2] - alpha[:, :1]
        return Nodes(alpha, self.beta[rows], lambda value: (value - first) / step)

    def means(self, integrand: Integrand) -> Array:
        """[function, beta]: the conditional means."""
        size = max(1, _NODES_AT_ONCE // self.alpha.shape[1])
        blocks = (slice(first, first + size) for first in range(0, len(self.beta), size))
        return np.hstack([(integrand.at(self.nodes(b)) * self.shares[b]).sum(-1) for b in blocks])


class FittedGrid(NamedTuple):
    """One data set's posterior."""

    rows: Rows
    mass: Array  # [beta]: sums to 1
    means: Array  # [function]
    log_evidence: float


def fitted_grid(
    prior: PriorPart, log_doses: Array, integrand: Integrand, patients: Array, dlts: Array
) -> FittedGrid:
    """The posterior on a grid that is fine enough for this integrand."""
    tried, steps = patients > 0, integrand.steps(prior, int(patients.sum()))
    data = (log_doses[tried], patients[tried].astype(float), dlts[tried].astype(float))
    mean, sd = prior.log_beta.mean, prior.log_beta.sd
    first, last, nodes = mean - 9 * sd, mean + sd**2 + 9 * sd, 65
    for _ in range(_MOST_PASSES):
        log_beta, step = np.linspace(first, last, nodes, retstep=True)
        rows, log_mass = _given_beta(prior, log_beta[:, None], steps.alpha, *data)
        log_mass -= ((log_beta - mean) / sd) ** 2 / 2
        tilted = log_mass + log_beta  # the mean of beta reaches further right than the density
        matters = np.flatnonzero(
            (log_mass > log_mass.max() - _NEGLIGIBLE) | (tilted > tilted.max() - _NEGLIGIBLE)
        )
        if matters[0] == 0 or matters[-1] == nodes - 1:
            margin = (last - first) / 2
            first -= margin * (matters[0] == 0)
            last += margin * (matters[-1] == nodes - 1)
            continue
        if len(matters) > 24 and step <= steps.log_beta:
            mass = np.exp(log_mass - log_mass.max())
            functions = np.vstack([np.ones(nodes), rows.means(integrand)]) * mass / mass.sum()
            whole, half = functions.sum(axis=1), 2 * functions[:, ::2].sum(axis=1)
            if (np.abs(half - whole) <= integrand.tolerance(whole) / 10).all():
                cell = step / (2 * math.pi * sd * prior.alpha_spread)
                evidence = log_mass.max() + math.log(mass.sum() * cell)
                return FittedGrid(rows, mass / mass.sum(), whole[1:], evidence)
        first, last = log_beta[matters[0] - 1], log_beta[matters[-1] + 1]
        if len(matters) > nodes / 2:
            nodes = max(2 * nodes - 1, 2 * math.ceil((last - first) / steps.log_beta / 2) + 1)
    raise ArithmeticError("the BLRM quadrature did not settle")


def _given_beta(
    prior: PriorPart, log_beta: Array, step: float, log_doses: Array, patients: Array, dlts: Array
) -> tuple[Rows, Array]:
    """For each beta: the posterior of alpha, and the log of its mass."""
    beta, centre, sd = np.exp(log_beta), prior.alpha_given(log_beta), prior.alpha_spread
    shifts = log_doses[:, None, None] * beta  # [dose, beta, alpha]

    def log_density(alpha: Array) -> Array:
        total = -(((alpha - centre) / sd) ** 2) / 2
        for shift, size, events in zip(shifts, patients, dlts, strict=True):
            total += events * log_expit(alpha + shift) + (size - events) * log_expit(-alpha - shift)
        return np.asarray(total)

    def slope(alpha: Array) -> Array:
        expected = np.tensordot(patients, expit(alpha + shifts), 1)
        return np.asarray(dlts.sum() - expected - (alpha - centre) / sd**2)

    reach = sd**2 * patients.sum() + 1
    mode = _bisect(lambda alpha: slope(alpha) > 0, centre - reach, centre + reach)
    floor = log_density(mode) - _NEGLIGIBLE
    ends = _bisect(lambda alpha: log_density(alpha) > floor, mode, mode + np.array([-8, 8]) * sd)
    width = ends[:, 1] - ends[:, 0] + step
    count = max(24, int(width.max() / step))
    alpha = ends[:, :1] - step / 2 + width[:, None] * np.linspace(0, 1, count)
    density = log_density(alpha)
    peak = density.max(axis=1)
    density = np.exp(density - peak[:, None])
    mass = density.sum(axis=1)
    return Rows(alpha, beta, density / mass[:, None]), peak + np.log(mass * width / (count - 1))


def _bisect(is_inside: Callable[[Array], Array], inside: Array, outside: Array) -> Array:
    """Where `is_inside` turns false, between a point where it is true and one where it is not."""
    for _ in range(int(np.log2(np.abs(outside - inside).max() + 1)) + 12):
        middle = (inside + outside) / 2
        keep = is_inside(middle)
        inside, outside = np.where(keep, middle, inside), np.where(keep, outside, middle)
    return outside
