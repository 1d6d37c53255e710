"""Stop when every dose that the move allows is closed."""

import numpy as np

from designs.numerics.arrays import NONE, Array
from designs.options.base import Option, Stop
from designs.trial.states import States, open_doses, sample_sizes


class NoDose(Option):
    name = "no_dose"
    stop = Stop.NO_DOSE
    always = True

    def stops(self, states: States, choices: Array) -> Array:
        stops = choices == NONE
        # While some other dose is open, a full trial is said to stop for its sample size.
        stuck = np.flatnonzero(stops[0])
        ended = states.take(stuck)
        is_full = ended.enrolled >= sample_sizes(self.design, ended)
        stops[:, stuck[is_full & open_doses(self.design, ended).any(axis=0)]] = False
        return np.asarray(stops)
