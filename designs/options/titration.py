"""Accelerated titration: one participant a dose until a DLT or the top dose, then fill that cohort.

The phase is read from the counts, so a real trial that strayed from it leaves it for good.
"""

import numpy as np

from designs.arrays import NONE, Array, at
from designs.options.base import Option
from designs.rules.base import Move
from designs.states import States


class Titration(Option):
    name = "titration"

    def under_way(self, states: States) -> Array:
        """No dose has a full cohort yet, and the only DLT, if any, is at the current dose."""
        dlts = states.counts[1].sum(axis=0)
        no_full_cohort = states.patients.max(axis=0) < self.design.settings.cohort_size
        return np.asarray(
            no_full_cohort & (dlts <= 1) & (dlts == at(states.counts[1], states.current))
        )

    def cohort_sizes(self, states: States, sizes: Array) -> Array:
        treated = at(states.patients, states.current)
        wanted = np.where(treated == 0, 1, self.design.settings.cohort_size - treated)
        return np.where(self.under_way(states), np.minimum(sizes, wanted), sizes)

    def overrules(self, states: States) -> Array:
        move = np.where(at(states.counts[1], states.current) == 0, Move.UP, Move.STAY)
        return np.where(self.under_way(states), move, NONE).astype(np.int8)
