"""The few special functions that a BOIN decision needs.

Importing scipy.special takes a quarter of a decision's time, so it is left to the code that needs
more than these. The tests hold each to SciPy's.
"""

import math
from functools import lru_cache

import numpy as np

from designs.numerics.arrays import Array


def expit(x: Array | float) -> Array:
    """The inverse of `logit`."""
    with np.errstate(over="ignore"):
        return np.asarray(1 / (1 + np.exp(np.negative(x))))


def log_expit(x: Array) -> Array:
    """The log of `expit`, without overflow."""
    return np.asarray(np.minimum(x, 0) - np.log1p(np.exp(-np.abs(x))))


def logit(p: Array | float) -> Array:
    """The log odds."""
    return np.asarray(np.log(p / (1 - p)))


def softmax(x: Array, axis: int) -> Array:
    """Exponentials that sum to 1 along the axis."""
    shifted = np.exp(x - x.max(axis=axis, keepdims=True))
    return np.asarray(shifted / shifted.sum(axis=axis, keepdims=True))


def xlogy(x: Array, y: Array) -> Array:
    """x log y, and 0 where x is 0."""
    with np.errstate(divide="ignore"):
        return np.asarray(x * np.log(np.where(x == 0, 1.0, y)))


def step_weights(places: Array) -> Array:
    """What stands for the indicator of `places` > 0, at nodes so many even steps past a jump.

    It integrates the sinc interpolant of a density exactly, where 0 and 1 would err by half a step.
    """
    from scipy.special import sici  # slow to import

    return np.asarray(0.5 + sici(np.pi * places)[0] / np.pi)


@lru_cache(maxsize=16)
def _pascal(rows: int) -> Array:
    table = np.zeros((rows, rows + 1))
    table[:, 0] = 1
    for n in range(1, rows):
        table[n, 1:] = table[n - 1, 1:] + table[n - 1, :-1]
    return table


def binomial_chance(events: Array, size: Array | int, rate: Array | float) -> Array:
    """The binomial probability function; 0 where `events` exceeds `size`."""
    rows = min(1 << int(np.max(size, initial=1)).bit_length(), 1025)
    ways = _pascal(rows)[size, np.minimum(events, rows)]
    return np.asarray(ways * rate**events * (1 - rate) ** np.maximum(size - events, 0))


def beta_above(rate: float, a: Array, b: Array) -> Array:
    """The chance that each Beta(a, b) variable exceeds the rate, by the hypergeometric series."""
    if rate > 0.5:
        return 1 - beta_above(1 - rate, b, a)
    log_gamma = np.vectorize(math.lgamma)
    first = a * math.log(rate) + b * math.log1p(-rate)
    first += log_gamma(a + b) - log_gamma(a + 1) - log_gamma(b)
    k = np.arange(3 * np.max(a + b) + 60)[:, None]  # later terms are below rounding error
    terms = np.exp(first + np.cumsum(np.log(rate * (a + b + k) / (a + 1 + k)), axis=0))
    return np.asarray(1 - np.exp(first) - terms.sum(axis=0))


def rate_with_tail(events: int, size: int, tail: float) -> float:
    """The rate at which at least `events` of `size` have the chance `tail`."""
    low, high, counts = 0.0, 1.0, np.arange(events, size + 1)
    while not math.isclose(low, high, rel_tol=1e-14):
        middle = (low + high) / 2
        is_low = binomial_chance(counts, size, middle).sum() < tail
        low, high = (middle, high) if is_low else (low, middle)
    return low
