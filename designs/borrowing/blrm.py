"""What the Bayesian logistic regression model (BLRM) forecasts at an inserted dose."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from designs.models.blrm_integrands import GridSize, Nodes, Steps
from designs.models.blrm_quadrature import integrate
from designs.numerics.arrays import Array
from designs.numerics.special import expit
from designs.trial.settings import BlrmPrior, PriorPart

_HALF_GRID_AGREEMENT = 5e-5


class BlrmFit(NamedTuple):
    """By data set: the means of alpha and beta, their rate at the new dose, and its moments."""

    alpha: Array
    beta: Array
    skeleton: Array
    mean: Array
    variance: Array


@dataclass(frozen=True)
class Moments:
    """The Integrand of alpha, beta, the DLT rate at one dose, and that rate's square."""

    log_dose: float
    count: int = 4

    def at(self, nodes: Nodes) -> Array:
        rate = expit(nodes.logits(self.log_dose))
        return np.array(np.broadcast_arrays(nodes.alpha, nodes.beta, rate, rate**2))

    def tolerance(self, means: Array) -> Array:
        scale = np.abs(means)
        scale[1] = 1.0  # the mean of alpha may be near 0
        return np.asarray(_HALF_GRID_AGREEMENT * scale)

    def steps(self, prior: PriorPart, patients: int) -> Steps:
        return Steps(min(0.5, 0.8 * prior.narrowest_alpha(patients)))

    def grids(self, prior: PriorPart, patients: int) -> Sequence[GridSize]:
        return GridSize(57, 97), GridSize(85, 169), GridSize(169, 337)

    def step_error(self, prior: PriorPart, patients: int, step: Array) -> None:
        return None


def fit_blrm(
    prior: BlrmPrior, doses: Sequence[float], new_dose: float, patients: Array, dlts: Array
) -> BlrmFit:
    """Posterior summaries at `new_dose` for counts indexed [dose, data set]."""
    log_doses = np.log(np.array(doses) / prior.reference_dose).tolist()
    log_new = float(np.log(new_dose / prior.reference_dose))
    part = PriorPart(prior.alpha, prior.log_beta)
    alpha, beta, mean, square = integrate(part, log_doses, Moments(log_new), patients, dlts).means
    return BlrmFit(alpha, beta, expit(alpha + beta * log_new), mean, square - mean**2)


def curve(prior: BlrmPrior, alpha: Array | float, beta: Array | float, doses: Array) -> Array:
    """The DLT rates at these doses. The arguments broadcast."""
    return np.asarray(expit(alpha + beta * np.log(doses / prior.reference_dose)))
