"""Accelerated titration: one participant a dose until a DLT or the top dose, then fill that cohort.

The phase is read from the counts, so a real trial that strayed from it leaves it for good.
"""

import numpy as np

from designs.arrays import Array, at
from designs.rules.base import Move
from designs.settings import Settings


def under_way(settings: Settings, counts: Array, current: Array) -> Array:
    """No dose has a full cohort yet, and the only DLT, if there is one, is at the current dose."""
    dlts = counts[1].sum(axis=0)
    no_full_cohort = counts[0].max(axis=0) < settings.cohort_size
    return np.asarray(no_full_cohort & (dlts <= 1) & (dlts == at(counts[1], current)))


def move(dlts: Array) -> Array:
    return np.where(dlts == 0, Move.UP, Move.STAY).astype(np.int8)


def cohort_sizes(settings: Settings, counts: Array, current: Array) -> Array:
    treated = at(counts[0], current)
    titrating_size = np.where(treated == 0, 1, settings.cohort_size - treated)
    return np.where(under_way(settings, counts, current), titrating_size, settings.cohort_size)
