"""An inserted dose's BLRM again, by MCMC."""

from collections.abc import Sequence

import numpy as np

from designs.borrowing.blrm import curve, fit_blrm
from designs.models import mcmc
from designs.models.mcmc import Effort, Sampled, summarise
from designs.numerics.arrays import Array
from designs.trial.settings import BlrmPrior


def sample_blrm(
    prior: BlrmPrior,
    doses: Sequence[float],
    new_dose: float,
    patients: Array,
    dlts: Array,
    seed: int,
) -> Sampled:
    """Its summaries are of alpha, beta, and the rate at the new dose and that rate's variance."""
    exact = fit_blrm(prior, doses, new_dose, patients[:, None], dlts[:, None])

    def attempt(effort: Effort) -> Sampled:
        alpha, beta, divergences = _draw(prior, doses, patients, dlts, seed, effort)
        rate = curve(prior, alpha, beta, np.array(new_dose))
        summaries = {
            "alpha": summarise(alpha, exact.alpha),
            "beta": summarise(beta, exact.beta),
            "rate": summarise(rate, exact.mean),
            "variance": summarise((rate - rate.mean()) ** 2, exact.variance),
        }
        return Sampled(seed, effort, divergences, summaries, alpha.ravel(), beta.ravel())

    return mcmc.until_sound(attempt)


def _draw(
    prior: BlrmPrior,
    doses: Sequence[float],
    patients: Array,
    dlts: Array,
    seed: int,
    effort: Effort,
) -> tuple[Array, Array, int]:
    import pymc as pm

    tried = patients > 0
    log_doses = np.log(np.array(doses)[tried] / prior.reference_dose)
    with pm.Model():
        alpha = pm.Normal("alpha", prior.alpha.mean, prior.alpha.sd)
        log_beta = pm.Normal("log_beta", prior.log_beta.mean, prior.log_beta.sd)
        logit = alpha + pm.math.exp(log_beta) * log_doses
        pm.Potential(
            "likelihood", mcmc.binomial_log_likelihood(logit, patients[tried], dlts[tried])
        )
        draws, divergences = mcmc.draws_of(effort, seed)
    return draws["alpha"].values, np.exp(draws["log_beta"].values), divergences
