"""Cut-offs that the protocol states replace the computed ones, at every dose."""

import numpy as np

from designs.numerics.arrays import Array
from designs.options.base import Option
from designs.rules.base import Move
from designs.trial.settings import Cutoff


class Cutoffs(Option):
    name = "cutoffs"

    @property
    def stated(self) -> dict[int, Cutoff]:
        return {cutoff.n: cutoff for cutoff in self.value}

    def too_toxic(self, patients: Array, dlts: Array, at_lowest: Array, toxic: Array) -> Array:
        for n, _, _, eliminate in self.value:
            if eliminate is not None:
                toxic = np.where(patients == n, dlts >= eliminate, toxic)
        return toxic

    def table_move(self, patients: Array, dlts: Array, move: Array) -> Array:
        up, down = move == Move.UP, move == Move.DOWN
        for n, escalate, deescalate, _ in self.value:
            if escalate is not None:
                up = np.where(patients == n, dlts <= escalate, up)
            if deescalate is not None:
                down = np.where(patients == n, dlts >= deescalate, down)
        return np.select([down, up], [Move.DOWN, Move.UP], Move.STAY).astype(np.int8)
