"""3+3, with six participants required at the MTD."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

import numpy as np

from designs.numerics.arrays import Array, highest
from designs.rules.base import EFFICACY_KEYS, Move, Position, Prior, Selected
from designs.rules.table import TableRule, Verdict
from designs.trial.states import Counts


class ThreePlusThree(TableRule):
    """Two DLTs close a dose, and the MTD is the highest open dose with six participants."""

    fixed_keys: ClassVar[Mapping[str, int]] = {"cohort_size": 3, "max_per_dose": 6}
    takes_pending: ClassVar[bool] = False
    patients_a_level: ClassVar[int] = 6
    unused_keys: ClassVar[frozenset[str]] = EFFICACY_KEYS | {
        "insertion",
        "low_toxicity",
        "stop_at",
        "elimination_cutoff",
        "extra_safe_offset",
        "bound_mtd",
        "isotonic",
        "titration",
        "prior",
        "interval",
        "cutoffs",
        "elimination_rate",
    }

    def judge(self, counts: Counts, priors: Sequence[Prior]) -> Verdict:
        patients, dlts = counts.patients, counts.dlts
        cleared = ((patients >= 3) & (dlts == 0)) | ((patients >= 6) & (dlts <= 1))
        return Verdict(np.where(cleared, Move.UP, Move.STAY).astype(np.int8))

    def is_toxic(self, counts: Counts) -> Array:
        return np.asarray(counts.dlts >= 2)

    def select_mtd(self, position: Position, counts: Counts, eligible: Array) -> Selected:
        observed = np.where(eligible, counts.dlts / np.maximum(counts.patients, 1), np.nan)
        # A dose that the committee has reopened can be open with two DLTs.
        return Selected(
            highest(eligible & (counts.patients >= 6) & ~self.is_toxic(counts)), observed
        )
