"""The posterior tests that close a dose: always under Beta(1, 1), never with borrowing."""

from functools import lru_cache

import numpy as np

from designs.numerics.arrays import Array
from designs.numerics.special import binomial_chance
from designs.trial.settings import Settings
from designs.trial.states import Counts

FEWEST_TO_CLOSE = 3
_ROUNDING = 1e-13  # a chance that equals the cut-off does not exceed it


def chances_above(rate: float, patients: int) -> Array:
    """For each count of events, the posterior probability that the true rate exceeds `rate`."""
    return np.cumsum(binomial_chance(np.arange(patients + 1), patients + 1, rate))


def likely_above(rate: float, cutoff: float, patients: Array, events: Array) -> Array:
    """Whether there are enough participants, and Pr(true rate > `rate`) exceeds the cut-off."""
    size = 1 << int(patients.max(initial=1)).bit_length()
    return np.asarray(events >= _fewest_events(rate, cutoff, size)[patients])


def closes_lowest(settings: Settings, counts: Counts) -> Array:
    """Whether these counts close the lowest dose under `extra_safe_offset`."""
    return likely_above(settings.closing_rate, settings.lowest_cutoff, counts.patients, counts.dlts)


def is_futile(settings: Settings, counts: Counts) -> Array:
    """Whether the response rate is likely to be below `futility_rate`."""
    failures = counts.patients - counts.responses
    return likely_above(
        1 - settings.futility_rate, settings.futility_cutoff, counts.patients, failures
    )


@lru_cache(maxsize=256)
def _fewest_events(rate: float, cutoff: float, size: int) -> Array:
    """For each number of participants below `size`, the fewest events that close the dose."""
    fewest = np.full(size, size, np.int16)
    for patients in range(FEWEST_TO_CLOSE, size):
        closing = np.flatnonzero(chances_above(rate, patients) > cutoff + _ROUNDING)
        fewest[patients] = closing[0] if len(closing) else size
    return fewest
