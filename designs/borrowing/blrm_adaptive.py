"""BLRM quadrature on a grid fitted to one data set, for a wide prior or much data.

Given beta, the posterior of alpha is log-concave with bounded curvature, so its range and a safe
step are known. The outer grid, over log beta, is moved and refined until the answer settles.
"""

from collections.abc import Callable

import numpy as np

from designs.numerics.arrays import Array
from designs.numerics.special import expit, log_expit
from designs.trial.settings import BlrmPrior, Normal

HALF_GRID_AGREEMENT = 5e-5
_NEGLIGIBLE = 30.0  # in log density below the peak
_MOST_PASSES = 40


def adaptive_moments(
    prior: BlrmPrior, log_doses: Array, log_new: float, patients: Array, dlts: Array
) -> Array:
    """Posterior means of alpha, beta, the DLT rate at the new dose, and that rate's square."""
    tried = patients > 0
    data = (log_doses[tried], patients[tried].astype(float), dlts[tried].astype(float))
    mean, sd = prior.log_beta.mean, prior.log_beta.sd
    first, last, nodes = mean - 9 * sd, mean + sd**2 + 9 * sd, 65
    for _ in range(_MOST_PASSES):
        log_beta = np.linspace(first, last, nodes)
        log_mass, means = _given_beta(prior.alpha, np.exp(log_beta), log_new, *data)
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
        mass = np.exp(log_mass - log_mass.max())
        functions = np.vstack([np.ones(nodes), means]) * mass / mass.sum()
        whole, half = functions.sum(axis=1), 2 * functions[:, ::2].sum(axis=1)
        scale = np.abs(whole)
        scale[1] = 1.0
        if len(matters) > 24 and (np.abs(half - whole) <= HALF_GRID_AGREEMENT / 10 * scale).all():
            return np.asarray(whole[1:])
        first, last = log_beta[matters[0] - 1], log_beta[matters[-1] + 1]
        if len(matters) > nodes / 2:
            nodes = 2 * nodes - 1
    raise ArithmeticError("the BLRM quadrature did not settle")


def _given_beta(
    prior: Normal, beta: Array, log_new: float, log_doses: Array, patients: Array, dlts: Array
) -> tuple[Array, Array]:
    """For each beta: the log of the mass over alpha, and the four conditional means."""
    shifts = log_doses[:, None, None] * beta[:, None]  # [dose, beta, alpha]

    def log_density(alpha: Array) -> Array:
        total = -(((alpha - prior.mean) / prior.sd) ** 2) / 2
        for shift, size, events in zip(shifts, patients, dlts, strict=True):
            total += events * log_expit(alpha + shift) + (size - events) * log_expit(-alpha - shift)
        return total

    def slope(alpha: Array) -> Array:
        expected = np.tensordot(patients, expit(alpha + shifts), 1)
        return np.asarray(dlts.sum() - expected - (alpha - prior.mean) / prior.sd**2)

    centre = np.full((len(beta), 1), prior.mean)
    reach = prior.sd**2 * patients.sum() + 1
    mode = _bisect(lambda alpha: slope(alpha) > 0, centre - reach, centre + reach)
    floor = log_density(mode) - _NEGLIGIBLE
    ends = _bisect(
        lambda alpha: log_density(alpha) > floor, mode, mode + np.array([-8, 8]) * prior.sd
    )
    step = min(0.5, 0.8 / np.sqrt(patients.sum() / 4 + 1 / prior.sd**2))
    width = ends[:, 1] - ends[:, 0] + step
    count = max(24, int(width.max() / step))
    alpha = ends[:, :1] - step / 2 + width[:, None] * np.linspace(0, 1, count)
    density = log_density(alpha)
    peak = density.max(axis=1)
    density = np.exp(density - peak[:, None])
    mass = density.sum(axis=1)
    rate = expit(alpha + beta[:, None] * log_new)
    means = [(density * function).sum(axis=1) / mass for function in (alpha, rate, rate**2)]
    return peak + np.log(mass * width), np.array([means[0], beta, *means[1:]])


def _bisect(is_inside: Callable[[Array], Array], inside: Array, outside: Array) -> Array:
    """Where `is_inside` turns false, between a point where it is true and one where it is not."""
    for _ in range(int(np.log2(np.abs(outside - inside).max() + 1)) + 12):
        middle = (inside + outside) / 2
        keep = is_inside(middle)
        inside, outside = np.where(keep, middle, inside), np.where(keep, outside, middle)
    return outside
