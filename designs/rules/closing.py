"""The posterior tests that close a dose: always under Beta(1, 1), never with borrowing."""

from functools import lru_cache

import numpy as np
from scipy.special import betainc

from designs.arrays import Array

FEWEST_TO_CLOSE = 3


def chance_above(rate: float, patients: Array | int, events: Array | int) -> Array:
    """The posterior probability that the true rate exceeds `rate`."""
    return np.asarray(betainc(patients - events + 1.0, events + 1.0, 1 - rate))


def likely_above(rate: float, cutoff: float, patients: Array, events: Array) -> Array:
    size = 1 << int(patients.max(initial=1)).bit_length()
    return np.asarray(events >= _fewest_events(rate, cutoff, size)[patients])


def likely_below(rate: float, cutoff: float, patients: Array, events: Array) -> Array:
    return likely_above(1 - rate, cutoff, patients, patients - events)


@lru_cache(maxsize=256)
def _fewest_events(rate: float, cutoff: float, size: int) -> Array:
    """For each number of participants below `size`, the fewest events that close the dose."""
    patients, events = np.tril_indices(size)
    closes = (chance_above(rate, patients, events) > cutoff) & (patients >= FEWEST_TO_CLOSE)
    fewest = np.full(size, size, np.int16)
    np.minimum.at(fewest, patients[closes], events[closes])
    return fewest
