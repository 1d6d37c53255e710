"""For the amendment: the models behind the skeletons, each fitted twice."""

from dataclasses import dataclass, field, replace

import numpy as np

from designs.borrowing import blrm_mcmc
from designs.borrowing.blrm import fit_blrm
from designs.borrowing.fits import fit_at, raw_ess, whole_ess
from designs.borrowing.polynomial import logit_normal_moments
from designs.borrowing.polynomial_glm import GlmFits, fit_with_statsmodels
from designs.conduct.course import Conduct
from designs.design import Design
from designs.models.mcmc import Sampled
from designs.trial.settings import BlrmPrior, Normal
from designs.trial.states import EFFICACY, Counts, States
from reportgen.numbers import fixed
from reportgen.problems import ReportgenError
from reportgen.results.plain_data import Json, as_json
from reportgen.results.sampler import require_sound, sampler_json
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
    """The fractional polynomials, fitted to the same data by statsmodels."""

    glm: GlmFits = field(repr=False)
    skeleton: float
    mean: float
    variance: float
    raw_ess: float
    ess: int


@dataclass(frozen=True)
class Evidence:
    """The fits behind an inserted dose's skeletons. `sampled` is None in a draft."""

    largest_n: int
    toxicity: PriorFit
    sensitivity: dict[str, PriorFit]
    sampled: Sampled | None
    efficacy: EfficacyFit | None

    def to_dict(self) -> Json:
        """As results.json holds it."""
        result = {
            name: as_json(getattr(self, name)) for name in ("toxicity", "sensitivity", "efficacy")
        }
        if glm := self.efficacy and self.efficacy.glm:
            chosen, *models = (
                {"powers": m.powers, "deviance": m.deviance} for m in (glm.chosen, *glm.models)
            )
            fit = {"augmented": glm.augmented, **result["efficacy"], "models": models}
            result["efficacy"] = chosen | fit
        result["mcmc"] = self.sampled and sampler_json(self.sampled)
        return result


def evidence_for(conduct: Conduct, seed: int | None, progress: Progress) -> Evidence | None:
    """None for a dose that does not borrow. Without a seed, MCMC is left out."""
    design, state, dose = conduct.design, conduct.at_insertion, conduct.inserted_dose
    if not (state and dose and design.insertion and design.may_borrow[state.inserted]):
        return None
    counts, prior = Counts(*state.counts[:, design.planned, 0]), design.insertion.blrm
    scale, largest = design.insertion.toxicity_ess_scale, int(counts.patients.max())

    def fit(prior: BlrmPrior) -> PriorFit:
        found = fit_blrm(prior, design.levels, dose, counts.patients[:, None], counts.dlts[:, None])
        raw = raw_ess(found.mean, found.variance)
        alpha, beta, skeleton, mean, variance = (value.item() for value in found)
        ess = whole_ess(raw, scale, largest).item()
        return PriorFit(prior, alpha, beta, skeleton, mean, variance, raw.item(), ess)

    sampled = None
    if seed is not None:
        progress("Checking the BLRM by MCMC")
        sampled = blrm_mcmc.sample_blrm(
            prior, design.levels, dose, counts.patients, counts.dlts, seed
        )
        require_sound(sampled, "insertion.blrm")
    efficacy = _efficacy(design, state, dose, counts) if design.rule.uses_efficacy else None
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


def _efficacy(design: Design, state: States, dose: float, counts: Counts) -> EfficacyFit:
    mean_dose = float(np.mean(design.levels))
    glm = fit_with_statsmodels(design.levels, dose, counts.patients, counts.responses, mean_dose)
    skeleton, raw, ess = (x.item() for x in fit_at(design, EFFICACY, state.counts, state.inserted))
    if not abs(glm.chosen.skeleton - skeleton) <= _FIT_AGREEMENT:
        raise ReportgenError(
            f"The two fits of the efficacy curve differ: the skeleton is {fixed(skeleton, 6)} in the "
            f"decision rule and {glm.chosen.skeleton:.6f} by statsmodels. Nothing was written. Run "
            "`reportgen qualify` to check this installation."
        )
    mean, variance = logit_normal_moments(*np.array([[glm.chosen.logit], [glm.chosen.logit_sd]]))
    return EfficacyFit(glm, skeleton, mean.item(), variance.item(), raw, ess)
