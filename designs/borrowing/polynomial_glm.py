"""Every fractional polynomial fitted to one real data set by statsmodels."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from designs.borrowing import polynomial
from designs.numerics.arrays import Array
from designs.numerics.special import expit


@dataclass(frozen=True)
class Model:
    """One fractional polynomial, and its logit at the new dose."""

    powers: polynomial.Powers | None  # None with fewer than three tried doses
    deviance: float
    logit: float
    logit_sd: float
    coefficients: tuple[float, ...]

    @property
    def skeleton(self) -> float:
        """The fitted response rate at the new dose."""
        return float(expit(self.logit))


@dataclass(frozen=True)
class GlmFits:
    """Every model that was fitted to one data set, and the one that was chosen."""

    models: list[Model]
    chosen: Model
    augmented: bool
    added: float  # responses added at each tried dose, and as many non-responses
    tried: int
    mean_dose: float

    def curve(self, doses: Array) -> Array:
        """The chosen model's response rates at these doses."""
        size = len(self.chosen.coefficients)
        design = polynomial.basis(doses / self.mean_dose, self.chosen.powers or (1, 2), size)
        return np.asarray(expit(design @ self.chosen.coefficients))


def fit_with_statsmodels(
    doses: Sequence[float], new_dose: float, patients: Array, responses: Array, mean_dose: float
) -> GlmFits:
    """The models of one data set, whose counts run over `doses`."""
    from statsmodels.genmod.families import Binomial
    from statsmodels.genmod.generalized_linear_model import GLM

    tried = patients > 0
    size, events, augmented = polynomial.with_pseudo_counts(patients[tried], responses[tried])
    coefficients = polynomial.coefficient_count(len(size))
    standardised = np.append(np.array(doses)[tried], new_dose) / mean_dose
    models = []
    for powers in polynomial.MODELS if coefficients == 3 else polynomial.MODELS[:1]:
        basis = polynomial.basis(standardised, powers, coefficients)
        # Doses that span orders of magnitude make the raw columns nearly collinear.
        rotation = np.linalg.inv(np.linalg.qr(basis[:-1], mode="r"))
        basis = basis @ rotation
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            model = GLM(np.column_stack([events, size - events]), basis[:-1], family=Binomial())
            fit = _best_fit(model)
            # `cov_params` uses the weights of the last iteration but one.
            information = basis[:-1].T * (size * fit.mu * (1 - fit.mu)) @ basis[:-1]
            [variance] = polynomial.prediction_variance(basis[-1:], information)
        models.append(
            Model(
                powers if coefficients == 3 else None,
                max(float(fit.deviance), 0.0),
                float(basis[-1] @ fit.params),
                float(np.sqrt(variance)),
                tuple((rotation @ fit.params).tolist()),
            )
        )
    deviances = np.nan_to_num([model.deviance for model in models], nan=np.inf)
    chosen = models[int(polynomial.preferred(deviances))]
    added = float(events[0] - responses[tried][0])
    return GlmFits(models, chosen, bool(augmented), added, len(size), mean_dose)


def _best_fit(model: Any) -> Any:
    """The usual algorithm has no step control, and can diverge when doses span a vast range."""
    fit = model.fit(tol=1e-12, maxiter=200)
    if np.abs(model.score(fit.params)).max() < 1e-6:
        return fit
    # Powell's search needs no gradient, which statsmodels loses where a rate rounds to 0 or 1.
    search = {"max_start_irls": 0, "xtol": 1e-10, "ftol": 1e-15, "maxiter": 2000, "disp": False}
    careful = model.fit(np.zeros(len(fit.params)), method="powell", **search)
    return min(fit, careful, key=lambda found: np.nan_to_num(found.deviance, nan=np.inf))
