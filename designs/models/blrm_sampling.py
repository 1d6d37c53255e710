"""The BLRM design's figures again, by MCMC."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from designs.models import mcmc
from designs.models.blrm_chances import chances
from designs.numerics.arrays import Array
from designs.numerics.special import expit
from designs.trial.settings import Blrm


def sample_chances(
    model: Blrm, doses: tuple[float, ...], patients: Array, dlts: Array, seed: int
) -> mcmc.Sampled:
    """Its summaries are of each dose's rate, and of its being on target and over."""
    exact = chances(model, doses, patients[:, None], dlts[:, None])
    lower, upper = model.target_interval

    def attempt(effort: mcmc.Effort) -> mcmc.Sampled:
        alpha, beta, divergences = _draw(model, doses, patients, dlts, seed, effort)
        summaries = {}
        for dose, mean, _, on_target, over in zip(doses, *exact, strict=True):
            logit = alpha + beta * math.log(dose / model.reference_dose)
            rate, mixing = expit(logit), mcmc.summarise(logit, np.zeros(1))
            for name, draws, value in (
                ("rate", rate, mean),
                ("on_target", (rate > lower) & (rate <= upper), on_target),
                ("over", rate > upper, over),
            ):
                summaries[f"{name} at {dose:.12g}"] = _summary(draws.astype(float), value, mixing)
        return mcmc.Sampled(seed, effort, divergences, summaries, alpha.ravel(), beta.ravel())

    return mcmc.until_sound(attempt)


def _summary(draws: Array, exact: Array, mixing: mcmc.Summary) -> mcmc.Summary:
    """A rare event may have no draw at all, so convergence is that of the dose's log odds."""
    found, size = mcmc.summarise(draws, exact), mixing.effective_draws
    error = max(np.nan_to_num(found.standard_error), math.sqrt(found.sd**2 / size)) + 2 / size
    return replace(
        found,
        standard_error=float(error),
        difference=float((found.mean - found.quadrature) / error),
        r_hat=mixing.r_hat,
        effective_draws=size,
    )


def _draw(
    model: Blrm,
    doses: Sequence[float],
    patients: Array,
    dlts: Array,
    seed: int,
    effort: mcmc.Effort,
) -> tuple[Array, Array, int]:
    """The parts of a mixture share two standard normal variables, so that chains need not jump."""
    import pymc as pm

    tried = patients > 0
    log_doses = np.log(np.array(doses)[tried] / model.reference_dose)
    with pm.Model():
        across, down = pm.Normal("across"), pm.Normal("down")
        parts: list[Any] = []
        for part in model.prior:
            log_beta = part.log_beta.mean + part.log_beta.sd * down
            alpha = part.alpha_given(log_beta) + part.alpha_spread * across
            logit = alpha + pm.math.exp(log_beta) * log_doses
            fit = mcmc.binomial_log_likelihood(logit, patients[tried], dlts[tried])
            parts.append(pm.math.stack([alpha, log_beta, math.log(part.weight) + fit]))
        stacked = pm.Deterministic("parts", pm.math.stack(parts))
        pm.Potential("likelihood", pm.math.logsumexp(stacked[:, 2]))
        draws, divergences = mcmc.draws_of(effort, seed)
    alphas, log_betas, log_weights = np.moveaxis(draws["parts"].values, -1, 0)
    noise = np.random.RandomState(seed).gumbel(size=log_weights.shape)
    chosen = (log_weights + noise).argmax(axis=-1, keepdims=True)  # a part for each draw
    alpha, log_beta = (np.take_along_axis(x, chosen, -1)[..., 0] for x in (alphas, log_betas))
    return alpha, np.exp(log_beta), divergences
