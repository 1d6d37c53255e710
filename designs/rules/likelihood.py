"""The boundary between two hypothesised rates, with and without prior information.

Liu and Yuan (2015) for equal prior weights; Zhou et al. (2021) for the informative ones.
"""

import math
from collections.abc import Sequence
from functools import lru_cache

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
    # A skeleton is at most 1, so only equal pairs have equal keys.
    _, members, groups = np.unique(skeleton + 2.0 * ess, return_index=True, return_inverse=True)
    rate, size = skeleton.ravel()[members], ess.ravel()[members]
    events = np.arange(size.max(initial=0) + 1)[:, None]
    given_events = _weights_given_events(tuple(rates), len(events))[:, :, size]
    weights = (given_events * binomial_chance(events, size, rate)).sum(axis=1)
    return np.asarray(np.maximum(weights, 1e-150)[:, groups.reshape(skeleton.shape)])


@lru_cache(maxsize=64)
def _weights_given_events(rates: tuple[float, ...], sizes: int) -> Array:
    """[hypothesis, events, ESS]."""
    (events, size), hypotheses = np.indices((sizes, sizes)), np.array(rates)[:, None, None]
    return softmax(events * np.log(hypotheses) + (size - events) * np.log1p(-hypotheses), axis=0)


def _log_odds_ratio(lower: float, upper: float) -> float:
    return math.log(upper * (1 - lower) / (lower * (1 - upper)))
