"""The boundary between two hypothesised rates, with and without prior information.

Liu and Yuan (2015) for equal prior weights; Zhou et al. (2021) for the informative ones.
"""

import math
from collections.abc import Sequence

import numpy as np

from designs.numerics.arrays import Array
from designs.numerics.special import binomial_chance, softmax


def boundary(lower: float, upper: float) -> float:
    """The observed rate at which the two rates are equally likely."""
    return math.log((1 - lower) / (1 - upper)) / _log_odds_ratio(lower, upper)


def informative_boundary(lower: float, upper: float, prior_odds: Array, patients: Array) -> Array:
    """The observed rate at which the two are equally probable, given prior odds on the lower."""
    shift = np.log(prior_odds) / (patients * _log_odds_ratio(lower, upper))
    return np.asarray(boundary(lower, upper) + shift)


def hypothesis_weights(rates: Sequence[float], skeleton: Array, ess: Array) -> Array:
    """[hypothesis, ...]: the prior probability of each rate. Equal where the ESS is 0."""
    skeleton, ess = np.broadcast_arrays(skeleton, ess)
    hypotheses = np.array(rates)[:, None]
    weights = np.empty((len(rates), *skeleton.shape))
    for size in np.unique(ess):
        events = np.arange(size + 1)
        log_likelihood = events * np.log(hypotheses) + (size - events) * np.log1p(-hypotheses)
        rate, same_rate = np.unique(skeleton[ess == size], return_inverse=True)
        chance = binomial_chance(events[:, None], size, rate)
        weights[:, ess == size] = (softmax(log_likelihood, axis=0) @ chance)[:, same_rate]
    return np.maximum(weights, 1e-150)


def _log_odds_ratio(lower: float, upper: float) -> float:
    return math.log(upper * (1 - lower) / (lower * (1 - upper)))
