"""i3+3 (Liu et al. 2020)."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from designs.numerics.arrays import TOLERANCE
from designs.rules.base import EFFICACY_KEYS, Move, Prior
from designs.rules.interval import IntervalRule
from designs.rules.table import Verdict
from designs.trial.states import Counts


class I3Plus3(IntervalRule):
    """Above the interval it still stays, if one DLT fewer would be below it."""

    unused_keys: ClassVar[frozenset[str]] = EFFICACY_KEYS | {"prior"}
    takes_pending: ClassVar[bool] = False
    may_borrow: ClassVar[bool] = False

    def judge(self, counts: Counts, priors: Sequence[Prior]) -> Verdict:
        patients, dlts, (lower, upper) = counts.patients, counts.dlts, self.target_interval
        up = dlts / patients < lower - TOLERANCE
        down = (dlts / patients > upper + TOLERANCE) & ((dlts - 1) / patients >= lower - TOLERANCE)
        return Verdict(np.select([up, down], [Move.UP, Move.DOWN], Move.STAY).astype(np.int8))
