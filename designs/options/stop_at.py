"""Stop when the trial would stay at a dose that has so many participants."""

import numpy as np

from designs.numerics.arrays import Array, at
from designs.options.base import Option, Stop
from designs.trial.states import States


class StopAt(Option):
    name = "stop_at"
    stop = Stop.SETTLED

    def stops(self, states: States, choices: Array) -> Array:
        has_enough = at(states.patients, states.current) >= self.value
        return np.asarray((choices == states.current) & has_enough)
