"""A comparison of response rates leaves out a higher dose whose DLTs call for de-escalation."""

import numpy as np

from designs.decisions.reading import calls_down
from designs.numerics.arrays import NONE, Array
from designs.options.base import Option
from designs.trial.states import States


class CompareSafely(Option):
    name = "compare_safely"
    changes_conduct = True
    steers = True

    def compared(self, states: States, nearby: Array) -> Array:
        lower, current, higher = nearby
        return np.array(
            [lower, current, np.where(calls_down(self.design, states, higher), NONE, higher)]
        )
