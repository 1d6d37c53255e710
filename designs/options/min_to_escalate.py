"""No escalation from an open dose that has too few evaluable participants."""

import numpy as np

from designs.numerics.arrays import NONE, Array, at
from designs.options.base import Option
from designs.trial.states import States


class MinToEscalate(Option):
    name = "min_to_escalate"
    changes_conduct = True
    steers = True

    def available(self, states: States, is_open: Array) -> Array:
        held = at(is_open, states.current) & (at(states.patients, states.current) < self.value)
        for option in self.design.options:
            if (instead := option.overrules(states)) is not None:
                held &= instead == NONE  # titration is exempt
        return np.asarray(is_open & ~(held & (np.arange(len(is_open))[:, None] > states.current)))
