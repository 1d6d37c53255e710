"""3+3, with six participants required at the MTD."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

import numpy as np

from designs.numerics.arrays import Array, highest
from designs.rules.base import EFFICACY_KEYS, Move, Prior, Rule


class ThreePlusThree(Rule):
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

    def move(self, counts: Sequence[Array], priors: Sequence[Prior]) -> Array:
        patients, dlts = counts[:2]
        cleared = ((patients >= 3) & (dlts == 0)) | ((patients >= 6) & (dlts <= 1))
        return np.where(cleared, Move.UP, Move.STAY).astype(np.int8)

    def too_toxic(self, patients: Array, dlts: Array) -> Array:
        return np.asarray(dlts >= 2)

    def own_mtd(self, counts: Array, eligible: Array) -> Array:
        return highest(eligible & (counts[0] >= 6))
