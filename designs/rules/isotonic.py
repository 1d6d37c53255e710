"""Isotonic regression of the DLT rates, and the dose whose estimate is closest to the target."""

import numpy as np

from designs.numerics.arrays import TOLERANCE, Array, first_of, highest, lowest
from designs.trial.settings import Settings
from designs.trial.states import Counts


def toxicity_estimates(settings: Settings, counts: Counts, fitted: Array) -> Array:
    """[dose, state]: the estimated DLT rates of the `fitted` doses, and NaN at the others."""
    if settings.isotonic == "weighted":
        rates = (counts.dlts + 0.05) / (counts.patients + 0.1)
        weights = (
            fitted * (counts.patients + 1.1) / (rates * (1 - rates))
        )  # 1 / the beta's variance
    else:
        rates, weights = counts.dlts / np.maximum(counts.patients, 1), fitted.astype(float)
    return np.where(fitted, isotonic(rates, weights), np.nan)


def isotonic(values: Array, weights: Array) -> Array:
    """Non-decreasing least squares down the first axis, where the weight is positive.

    The fit at i is the largest, over j <= i, of the least mean of j..k over k >= i. Unlike
    pooling adjacent violators, that takes the same operations for every state.
    """
    weighted = values * weights
    fitted = np.zeros_like(values)
    for first in range(len(values)):
        means = np.empty_like(values[first:])
        total, weight = np.zeros(values.shape[1:]), np.full(values.shape[1:], 1e-300)
        for mean, last in zip(means, range(first, len(values)), strict=True):
            total += weighted[last]
            weight += weights[last]
            np.divide(total, weight, out=mean)
        for last in reversed(range(len(means) - 1)):
            np.minimum(means[last], means[last + 1], out=means[last])
        np.maximum(fitted[first:], means, out=fitted[first:])
    return fitted


def closest_to_target(settings: Settings, estimates: Array, bound: float) -> Array:
    """[state]: among estimates up to `bound`, the dose closest to the target, or NONE."""
    allowed = estimates <= bound
    distance = np.where(allowed, np.abs(estimates - settings.target_toxicity), np.inf)
    tied = allowed & (distance <= distance.min(axis=0) + TOLERANCE)
    if settings.isotonic == "unweighted":
        return highest(tied)
    below = highest(tied & (estimates < settings.target_toxicity - TOLERANCE))
    return first_of(below, lowest(tied))
