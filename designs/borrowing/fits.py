"""A skeleton and an ESS from the data, with each distinct data set fitted once."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from designs.borrowing.blrm import fit_blrm
from designs.borrowing.polynomial import fit_polynomials, logit_normal_moments
from designs.design import Design
from designs.numerics.arrays import TOLERANCE, Array
from designs.numerics.remembering import Fitter, remembering
from designs.numerics.special import expit
from designs.trial.settings import BlrmPrior
from designs.trial.states import TOXICITY, Counts


class Fit(NamedTuple):
    """A model's forecast at one dose, and its ESS before and after scaling and rounding."""

    skeleton: Array
    raw_ess: Array
    ess: Array


def raw_ess(mean: Array, variance: Array) -> Array:
    """The size of the beta distribution with this mean and variance."""
    return np.asarray(mean * (1 - mean) / np.maximum(variance, 1e-300) - 1)


def whole_ess(raw: Array, scale: float, most: Array | int) -> Array:
    """Scaled, held within [0, most], and rounded half up."""
    return np.asarray(np.floor(np.clip(scale * raw, 0, most) + 0.5 + TOLERANCE), np.int16)


def fit_at(design: Design, endpoint: int, counts: Array, dose: Array) -> Fit:
    """Fit one endpoint's model to each state's counts, and read it at that state's `dose`."""
    insertion = design.insertion
    assert insertion is not None
    skeleton, raw = np.empty((2, len(dose)))
    for index in np.unique(dose):
        rows = np.flatnonzero(dose == index)
        # Other candidates hold no data; leaving them out lets designs share their fits.
        given = design.planned | (np.arange(len(design.doses)) == index)
        doses, new_dose = tuple(np.array(design.doses)[given]), design.doses[index]
        model = _model(insertion.blrm if endpoint == TOXICITY else None, doses, new_dose)
        data = Counts(*counts[:, :, rows][:, given])
        skeleton[rows], raw[rows] = model(data.patients, data.events(endpoint))
    scale = (insertion.toxicity_ess_scale, insertion.efficacy_ess_scale)[endpoint]
    return Fit(skeleton, raw, whole_ess(raw, scale, Counts(*counts).patients.max(axis=0)))


def forget_fits() -> None:
    """Empty the memory of fitted data sets."""
    _model.cache_clear()


@lru_cache(maxsize=64)
def _model(blrm: BlrmPrior | None, doses: tuple[float, ...], new_dose: float) -> Fitter:
    """The BLRM, or without a prior the fractional polynomial, remembering what it has fitted."""

    def fit(patients: Array, events: Array) -> Array:
        if blrm:
            _, _, skeleton, mean, variance = fit_blrm(blrm, doses, new_dose, patients, events)
        else:
            curve, row = fit_polynomials(doses, patients, events), doses.index(new_dose)
            skeleton = expit(curve.logit[row])
            mean, variance = logit_normal_moments(curve.logit[row], curve.logit_sd[row])
        return np.array([skeleton, np.minimum(raw_ess(mean, variance), 1e12)])

    return remembering(fit)
