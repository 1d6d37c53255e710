"""The BLRM design's posterior: each dose's mean DLT rate, and its chances of passing two limits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from designs.models.blrm_adaptive import fitted_grid
from designs.models.blrm_integrands import GridSize, Nodes, Steps
from designs.models.blrm_quadrature import STRETCH, integrate
from designs.numerics.arrays import Array
from designs.numerics.remembering import Fitter, remembering
from designs.numerics.special import expit, logit, softmax
from designs.trial.settings import Blrm, PriorPart

_HALF_GRID_AGREEMENT = 5e-4
_WIDEST_SPREAD = 0.8  # the logistic curve itself must be resolved, however wide the prior
_LOGITS_TO_A_QUANTILE = 10.0
_FINE_TO = 2.0  # prior standard deviations, within which a shared grid keeps to its steps
_NEGLIGIBLE_MASS = 1e-9
_FURTHEST_LOGIT = 30.0


class Chances(NamedTuple):
    """Each is [dose, data set]. The last three say where the DLT rate lies against the interval."""

    mean: Array
    under: Array
    on_target: Array
    over: Array


@dataclass(frozen=True)
class _Tails:
    """The Integrand of each dose's rate, and of its being above each limit."""

    log_doses: tuple[float, ...]
    logits: tuple[float, ...]
    logits_to_a_limit: float = (
        4.0  # from the data's own rate; further off, it has no mass beside it
    )

    @property
    def count(self) -> int:
        return len(self.log_doses) * (1 + len(self.logits))

    def at(self, nodes: Nodes) -> Array:
        rates = [expit(nodes.logits(dose)) for dose in self.log_doses]
        tails = [nodes.above(limit, dose) for limit in self.logits for dose in self.log_doses]
        return np.array([*rates, *tails])

    def tolerance(self, means: Array) -> float:
        return _HALF_GRID_AGREEMENT

    def steps(self, prior: PriorPart, patients: int) -> Steps:
        """As log beta changes, a limit sweeps across the posterior of alpha."""
        spread = min(prior.narrowest_alpha(patients), _WIDEST_SPREAD)
        sweep = self.logits_to_a_limit + abs(prior.alpha_slope)
        return Steps(0.65 * spread, min(1.5 * spread / sweep, 0.3 * prior.log_beta.sd))

    def grids(self, prior: PriorPart, patients: int) -> Sequence[GridSize]:
        steps, thinning = self.steps(prior, patients), math.hypot(STRETCH, _FINE_TO)
        widths = prior.alpha_spread / steps.alpha, prior.log_beta.sd / steps.log_beta

        def size(fineness: float, reach: float) -> GridSize:
            half = fineness * thinning * math.asinh(reach / STRETCH)
            alpha, beta = (2 * math.ceil(half * width) + 1 for width in widths)
            return GridSize(alpha, beta, reach)

        return size(0.85, 7.5), size(1.3, 12), size(2.5, 24)

    def step_error(self, prior: PriorPart, patients: int, step: Array) -> Array:
        """What a normal density of the least spread has beyond the frequency that the nodes hold."""
        spread = min(prior.narrowest_alpha(patients), _WIDEST_SPREAD)
        frequency = np.pi * spread / step
        return np.asarray(np.minimum(np.exp(-(frequency**2) / 2) * 0.64 / frequency**2, 1))


def _tails_of(model: Blrm, doses: Sequence[float]) -> _Tails:
    log_doses = np.log(np.array(doses) / model.reference_dose)
    return _Tails(tuple(log_doses.tolist()), tuple(logit(np.array(model.target_interval)).tolist()))


def chances(model: Blrm, doses: tuple[float, ...], patients: Array, dlts: Array) -> Chances:
    """For counts indexed [dose, data set]."""
    found = _fitter(model.prior, _tails_of(model, doses))(patients, dlts)
    mean, above_lower, over = np.split(np.clip(found, 0, 1), 3)
    above_lower = np.maximum(above_lower, over)
    return Chances(mean, 1 - above_lower, above_lower - over, over)


def forget_chances() -> None:
    """Empty the memory of fitted data sets."""
    _fitter.cache_clear()


@lru_cache(maxsize=4)
def _fitter(prior: tuple[PriorPart, ...], tails: _Tails) -> Fitter:
    def fit(patients: Array, dlts: Array) -> Array:
        parts = [integrate(part, tails.log_doses, tails, patients, dlts) for part in prior]
        weights = _posterior_weights(prior, [part.log_evidence for part in parts])
        return np.asarray((weights[:, None] * [part.means for part in parts]).sum(axis=0))

    return remembering(fit)


def _posterior_weights(prior: Sequence[PriorPart], log_evidence: Sequence[Array | float]) -> Array:
    pairs = zip(prior, log_evidence, strict=True)
    return softmax(np.array([math.log(part.weight) + each for part, each in pairs]), axis=0)


def quantiles(
    model: Blrm, doses: Sequence[float], patients: Array, dlts: Array, levels: Sequence[float]
) -> Array:
    """[level, dose]: those of the DLT rate, for one data set."""
    from scipy.optimize import brentq  # slow to import

    tails = replace(_tails_of(model, doses), logits_to_a_limit=_LOGITS_TO_A_QUANTILE)
    grids = [fitted_grid(p, np.array(tails.log_doses), tails, patients, dlts) for p in model.prior]
    weights, parts = _posterior_weights(model.prior, [grid.log_evidence for grid in grids]), []
    for weight, (rows, mass, *_) in zip(weights, grids, strict=True):
        kept = np.flatnonzero(weight * mass > _NEGLIGIBLE_MASS)
        parts.append((rows.nodes(kept), weight * mass[kept, None] * rows.shares[kept]))

    def quantile(level: float, log_dose: float) -> float:
        def excess(limit: float) -> float:
            above = sum(np.vdot(nodes.above(limit, log_dose), mass) for nodes, mass in parts)
            return float(1 - above - level)

        if excess(-_FURTHEST_LOGIT) >= 0 or excess(_FURTHEST_LOGIT) <= 0:
            return float(excess(0) < 0)
        return float(expit(brentq(excess, -_FURTHEST_LOGIT, _FURTHEST_LOGIT, xtol=1e-9)))

    return np.array([[quantile(level, dose) for dose in tails.log_doses] for level in levels])
