"""A move down that has nowhere to go closes the current dose."""

import numpy as np

from designs.numerics.arrays import Array, at
from designs.options.base import Option
from designs.rules import closing
from designs.rules.base import Move
from designs.trial.states import States, open_doses


class CloseIfBlocked(Option):
    name = "close_if_blocked"
    changes_conduct = True
    steers = True

    def closes(self, states: States, move: Array, inserting: Array) -> Array:
        is_open = open_doses(self.design, states)
        has_lower = (is_open & (np.arange(len(is_open))[:, None] < states.current)).any(axis=0)
        has_enough = at(states.patients, states.current) >= closing.FEWEST_TO_CLOSE
        return np.asarray((move == Move.DOWN) & ~inserting & ~has_lower & has_enough)
