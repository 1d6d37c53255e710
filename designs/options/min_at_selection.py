"""The selected doses need so many participants."""

import numpy as np

from designs.numerics.arrays import Array
from designs.options.base import Option
from designs.trial.states import States


class MinAtSelection(Option):
    name = "min_at_selection"
    changes_conduct = True

    def selectable(self, states: States, tried: Array) -> Array:
        return np.asarray(tried & (states.patients >= self.value))
