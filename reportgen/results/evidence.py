"""For the amendment: the models behind the skeletons, each fitted twice."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from designs.borrowing import blrm_mcmc
from designs.borrowing.blrm import fit_blrm
from designs.borrowing.fits import fit_at, raw_ess, whole_ess
from designs.borrowing.polynomial import logit_normal_moments
from designs.borrowing.polynomial_glm import GlmFits, fit_with_statsmodels
from designs.conduct.course import Conduct
from designs.numerics.arrays import Array
from designs.trial.settings import BlrmPrior, Normal
from designs.trial.states import EFFICACY
from reportgen.numbers import fixed
from reportgen.problems import ReportgenError
from reportgen.results.workers import Progress

_FIT_AGREEMENT = 1e-5


@dataclass(frozen=True)
class PriorFit:
    """The BLRM under one prior, fitted to the data before the first participant at the dose."""

    prior: BlrmPrior
    alpha: float
    beta: float
    skeleton: float
    mean: float
    variance: float
    raw_ess: float
    ess: int


@dataclass(frozen=True)
class EfficacyFit:
    glm: GlmFits
    skeleton: float
    mean: float
    variance: float
    raw_ess: float
    ess: int


@dataclass(frozen=True)
class Evidence:
    largest_n: int
    toxicity: PriorFit
    sensitivity: dict[str, PriorFit]
    sampled: blrm_mcmc.Sampled | None
    efficacy: EfficacyFit | None

    def to_dict(self) -> dict[str, Any]:
        result: dict[str, Any] = {
            "toxicity": asdict(self.toxicity),
            "sensitivity": {name: asdict(fit) for name, fit in self.sensitivity.items()},
            "efficacy": None,
            "mcmc": None,
        }
        if fit := self.efficacy:
            result["efficacy"] = {
                "powers": fit.glm.chosen.powers,
                "deviance": fit.glm.chosen.deviance,
                "augmented": fit.glm.augmented,
                "skeleton": fit.skeleton,
                "mean": fit.mean,
                "variance": fit.variance,
                "raw_ess": fit.raw_ess,
                "ess": fit.ess,
                "models": [{"powers": m.powers, "deviance": m.deviance} for m in fit.glm.models],
            }
        if sampled := self.sampled:
            result["mcmc"] = {
                "seed": sampled.seed,
                "chains": blrm_mcmc.CHAINS,
                **sampled.effort._asdict(),
                "divergences": sampled.divergences,
                "summaries": {name: asdict(value) for name, value in sampled.summaries.items()},
            }
        return result


def evidence_for(conduct: Conduct, seed: int | None, progress: Progress) -> Evidence | None:
    """None for a dose that does not borrow. Without a seed, MCMC is left out."""
    design, state, dose = conduct.design, conduct.at_insertion, conduct.inserted_dose
    if (
        state is None
        or dose is None
        or not design.insertion
        or not design.may_borrow[state.inserted[0]]
    ):
        return None
    counts, prior = state.counts[:, design.planned, 0], design.insertion.blrm
    scale, largest = design.insertion.toxicity_ess_scale, int(counts[0].max())

    def fit(prior: BlrmPrior) -> PriorFit:
        found = fit_blrm(prior, design.levels, dose, counts[0, :, None], counts[1, :, None])
        raw = raw_ess(found.mean, found.variance)
        alpha, beta, skeleton, mean, variance = (float(value[0]) for value in found)
        ess = int(whole_ess(raw, scale, largest)[0])
        return PriorFit(prior, alpha, beta, skeleton, mean, variance, float(raw[0]), ess)

    sampled = None
    if seed is not None:
        progress("Checking the BLRM by MCMC")
        sampled = blrm_mcmc.sample_blrm(prior, design.levels, dose, counts[0], counts[1], seed)
        _require_sound(sampled)
    efficacy = _efficacy(conduct, dose, counts) if design.rule.uses_efficacy else None
    sensitivity = {name: fit(other) for name, other in _other_priors(prior).items()}
    return Evidence(largest, fit(prior), sensitivity, sampled, efficacy)


def _other_priors(prior: BlrmPrior) -> dict[str, BlrmPrior]:
    alpha, log_beta = prior.alpha, prior.log_beta

    def spread(factor: float) -> BlrmPrior:
        scaled = [Normal(normal.mean, normal.sd * factor) for normal in (alpha, log_beta)]
        return replace(prior, alpha=scaled[0], log_beta=scaled[1])

    return {
        "wider": spread(2),
        "narrower": spread(0.5),
        "higher": replace(prior, alpha=Normal(alpha.mean + 1, alpha.sd)),
        "lower": replace(prior, alpha=Normal(alpha.mean - 1, alpha.sd)),
    }


def _require_sound(sampled: blrm_mcmc.Sampled) -> None:
    summaries = sampled.summaries
    if not sampled.converged:
        raise ReportgenError(
            "The MCMC check of the BLRM did not converge, even in a longer run (R-hat up to "
            f"{max(s.r_hat for s in summaries.values()):.3f}, as few as "
            f"{min(s.effective_draws for s in summaries.values()):.0f} effective draws, "
            f"{sampled.divergences} divergences). Nothing was written. A very wide prior in "
            "insertion.blrm is the usual cause; --no-mcmc gives a draft meanwhile."
        )
    if not sampled.agrees:
        name, worst = max(summaries.items(), key=lambda item: abs(item[1].difference))
        raise ReportgenError(
            f"The two fits of the BLRM differ: the posterior mean of {name} is "
            f"{worst.quadrature:.5g} by quadrature and {worst.mean:.5g} by MCMC, which is "
            f"{abs(worst.difference):.3g} Monte Carlo standard errors (at most "
            f"{blrm_mcmc.MOST_STANDARD_ERRORS:g} are allowed). Nothing was written. If "
            "insertion.blrm.log_beta is very wide, narrow it: no sampler can find the mean of so "
            "long a tail. Otherwise run `reportgen qualify` to check this installation."
        )


def _efficacy(conduct: Conduct, dose: float, counts: Array) -> EfficacyFit:
    design, state = conduct.design, conduct.at_insertion
    assert state is not None
    glm = fit_with_statsmodels(
        design.levels, dose, counts[0], counts[2], float(np.mean(design.levels))
    )
    skeleton, raw, ess = (
        part[0].item() for part in fit_at(design, EFFICACY, state.counts, state.inserted)
    )
    if not abs(glm.chosen.skeleton - skeleton) <= _FIT_AGREEMENT:
        raise ReportgenError(
            f"The two fits of the efficacy curve differ: the skeleton is {fixed(skeleton, 6)} in the "
            f"decision rule and {glm.chosen.skeleton:.6f} by statsmodels. Nothing was written. Run "
            "`reportgen qualify` to check this installation."
        )
    mean, variance = logit_normal_moments(
        np.array([glm.chosen.logit]), np.array([glm.chosen.logit_sd])
    )
    return EfficacyFit(glm, skeleton, float(mean[0]), float(variance[0]), raw, ess)
