"""i3+3 (Liu et al. 2020)."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from designs.numerics.arrays import TOLERANCE, Array
from designs.rules.base import EFFICACY_KEYS, Move, Prior
from designs.rules.interval import IntervalRule


class I3Plus3(IntervalRule):
    unused_keys: ClassVar[frozenset[str]] = EFFICACY_KEYS | {"prior"}
    takes_pending: ClassVar[bool] = False
    may_borrow: ClassVar[bool] = False

    def move(self, counts: Sequence[Array], priors: Sequence[Prior]) -> Array:
        (patients, dlts), (lower, upper) = counts[:2], self.target_interval
        up = dlts / patients < lower - TOLERANCE
        down = (dlts / patients > upper + TOLERANCE) & ((dlts - 1) / patients >= lower - TOLERANCE)
        return np.select([up, down], [Move.UP, Move.DOWN], Move.STAY).astype(np.int8)
