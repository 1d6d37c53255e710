"""The efficacy curve: second-degree fractional polynomials, fitted in batches."""

from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from designs.numerics.arrays import Array, group
from designs.numerics.special import expit, xlogy

Powers = tuple[float, float]

POWERS = (-2.0, -1.0, -0.5, 0.0, 0.5, 1.0, 2.0)
DEVIANCE_TIE = 1e-6
# All 28 models, in the order that breaks ties: nearest the ordinary quadratic first.
MODELS: tuple[Powers, ...] = tuple(
    sorted(
        ((first, second) for first, second in combinations_with_replacement(POWERS, 2)),
        key=lambda powers: (abs(powers[0] - 1) + abs(powers[1] - 2), powers),
    )
)

_SETS_AT_ONCE = 256
_MOST_STEPS = 100


class PolynomialFit(NamedTuple):
    """The chosen model of each data set."""

    model: Array  # an index into MODELS; it has no meaning with fewer than three tried doses
    deviance: Array
    augmented: Array
    logit: Array  # [dose, data set]
    logit_sd: Array


def coefficient_count(tried_doses: int) -> int:
    """How many coefficients so many tried doses can support."""
    return min(tried_doses, 3)


def basis(doses: Array, powers: Powers, coefficients: int) -> Array:
    """[dose, coefficient] for standardised doses."""
    log = np.log(doses)
    if coefficients < 3:
        return np.column_stack([np.ones_like(log), log][:coefficients])
    first, second = (doses**power if power else log for power in powers)
    repeated = powers[0] == powers[1]
    return np.column_stack([np.ones_like(log), first, first * log if repeated else second])


def estimate_exists(patients: Array, responses: Array) -> Array:
    """Whether maximum likelihood has a finite solution, for counts at tried doses only.

    A curve with k coefficients changes sign at most k - 1 times, whatever its powers, so the
    data cannot be separated once they force k zeros or k changes of sign.
    """
    coefficients = coefficient_count(len(patients))
    has_response, has_failure = responses > 0, responses < patients
    ending_in_response = ending_in_failure = np.zeros(patients.shape[1:], int)
    for response, failure in zip(has_response, has_failure, strict=True):
        ending_in_response, ending_in_failure = (
            np.maximum(ending_in_response, response * (ending_in_failure + 1)),
            np.maximum(ending_in_failure, failure * (ending_in_response + 1)),
        )
    alternating = np.maximum(ending_in_response, ending_in_failure)
    mixed = (has_response & has_failure).sum(axis=0)
    return np.asarray((mixed >= coefficients) | (alternating > coefficients))


def with_pseudo_counts(patients: Array, responses: Array) -> tuple[Array, Array, Array]:
    """The counts to fit, and whether they had to be augmented for the estimate to exist."""
    augmented = ~estimate_exists(patients, responses)
    extra = augmented * coefficient_count(len(patients)) / (2 * len(patients))
    return patients + 2 * extra, responses + extra, augmented


def preferred(deviances: Array) -> Array:
    """The index of the model to use, from deviances indexed [model, ...]."""
    return np.asarray(np.argmax(deviances <= deviances.min(axis=0) + DEVIANCE_TIE, axis=0))


def fit_polynomials(doses: Sequence[float], patients: Array, responses: Array) -> PolynomialFit:
    """The least-deviance fit to each data set, for counts indexed [dose, data set]."""
    sets = patients.shape[1]
    fit = PolynomialFit(
        np.empty(sets, int),
        np.empty(sets),
        np.empty(sets, bool),
        np.empty(patients.shape),
        np.empty(patients.shape),
    )
    members, patterns = group(patients > 0, sets)
    for pattern, member in enumerate(members):
        tried = patients[:, member] > 0
        bases = _orthonormal_bases(np.array(doses) / np.mean(doses), tried)
        rows = np.flatnonzero(patterns == pattern)
        for part in np.array_split(rows, 1 + len(rows) // _SETS_AT_ONCE):
            counts = patients[:, part][tried], responses[:, part][tried]
            for whole, piece in zip(fit, _fit_models(bases, tried, *counts), strict=True):
                whole[..., part] = piece
    return fit


def _orthonormal_bases(doses: Array, tried: Array) -> Array:
    """[model, dose, coefficient]: the same curves, well conditioned however the doses spread."""
    count = int(tried.sum())
    # Up to three doses, every model fits exactly, and the first wins the tie.
    models = MODELS if count > 3 else MODELS[:1]
    bases = np.array([basis(doses, powers, coefficient_count(count)) for powers in models])
    triangle = np.linalg.qr(bases[:, tried], mode="r")
    return np.asarray(bases @ np.linalg.inv(triangle))


def _fit_models(bases: Array, tried: Array, patients: Array, responses: Array) -> PolynomialFit:
    patients, responses, augmented = with_pseudo_counts(patients, responses)
    coefficients, log_likelihood = _maximise(bases[:, tried], patients, responses)
    failures = patients - responses
    saturated = xlogy(responses, responses / patients) + xlogy(failures, failures / patients)
    deviances = np.maximum(2 * (saturated.sum(axis=0) - log_likelihood), 0)

    model, sets = preferred(deviances), np.arange(patients.shape[1])
    chosen = bases[model]  # [data set, dose, coefficient]
    logit = np.einsum("sdc,sc->ds", chosen, coefficients[model, :, sets])
    weight = patients * expit(logit[tried]) * expit(-logit[tried])
    information = np.einsum("sdc,ds,sde->sce", chosen[:, tried], weight, chosen[:, tried])
    variance = prediction_variance(chosen, information).T
    return PolynomialFit(model, deviances[model, sets], augmented, logit, np.sqrt(variance))


def prediction_variance(rows: Array, information: Array) -> Array:
    """Of the fitted logit at each row. A direction with no information has a vast variance."""
    values, vectors = np.linalg.eigh(information)
    return np.asarray(
        ((rows @ vectors) ** 2 / np.maximum(values, 1e-14)[..., None, :]).sum(axis=-1)
    )


def _maximise(bases: Array, patients: Array, responses: Array) -> tuple[Array, Array]:
    """Newton's method with step halving, on every [model, data set] at once."""
    transposed = bases.transpose(0, 2, 1)
    size = bases.shape[2]
    products = (transposed[:, :, None] * transposed[:, None]).reshape(len(bases), size**2, -1)

    def log_likelihood(coefficients: Array, sets: Array) -> Array:
        logit = bases @ coefficients
        softplus = np.maximum(logit, 0) + np.log1p(np.exp(-np.abs(logit)))
        return np.asarray((responses[:, sets] * logit - patients[:, sets] * softplus).sum(axis=1))

    sets = np.arange(patients.shape[1])
    coefficients = transposed @ np.log((responses + 0.5) / (patients - responses + 0.5))
    best = log_likelihood(coefficients, sets)
    for _ in range(_MOST_STEPS):
        current = coefficients[:, :, sets]
        rate = expit(bases @ current)
        expected = patients[:, sets] * rate
        score = transposed @ (responses[:, sets] - expected)
        information = (products @ (expected * (1 - rate))).reshape(len(bases), size, size, -1)
        step = _solve(information, score)
        unsettled = ((step * score).sum(axis=1) > 1e-16).any(axis=0)
        for _ in range(60):
            reached = log_likelihood(current + step, sets)
            worse = reached < best[:, sets] - 1e-9
            if not worse.any():
                break
            step = np.where(worse[:, None], step / 2, step)
        coefficients[:, :, sets], best[:, sets] = current + step, reached
        sets = sets[unsettled]
        if not len(sets):
            break
    return coefficients, best


def _solve(matrix: Array, vector: Array) -> Array:
    """Solve positive-definite systems [model, row, column, data set] by elimination.

    LAPACK spends most of its time on call overhead for systems this small.
    """
    matrix, vector = matrix.copy(), vector.copy()
    size = vector.shape[1]
    for pivot in range(size):
        matrix[:, pivot, pivot] = np.maximum(matrix[:, pivot, pivot], 1e-14)
        for row in range(pivot + 1, size):
            factor = matrix[:, row, pivot] / matrix[:, pivot, pivot]
            matrix[:, row] -= factor[:, None] * matrix[:, pivot]
            vector[:, row] -= factor * vector[:, pivot]
    for row in reversed(range(size)):
        known = (matrix[:, row, row + 1 :] * vector[:, row + 1 :]).sum(axis=1)
        vector[:, row] = (vector[:, row] - known) / matrix[:, row, row]
    return vector


def logit_normal_moments(logit: Array, sd: Array) -> tuple[Array, Array]:
    """The mean and variance of a rate whose logit is normal."""
    mean, variance = np.empty(len(logit)), np.empty(len(logit))
    # The wider the normal, the sharper the logistic curve looks from it, and the finer the grid.
    fineness = np.clip(np.ceil(np.log2(np.maximum(sd, 1))), 0, 9)
    for level in np.unique(fineness):
        rows = np.flatnonzero(fineness == level)
        z = np.linspace(-9, 9, 32 * 2 ** int(level) + 1)
        weight = np.exp(-(z**2) / 2) / np.exp(-(z**2) / 2).sum()
        for part in np.array_split(rows, 1 + len(rows) * len(z) // 1_000_000):
            rate = expit(logit[part, None] + sd[part, None] * z)
            mean[part] = rate @ weight
            variance[part] = (rate - mean[part, None]) ** 2 @ weight
    return mean, variance
