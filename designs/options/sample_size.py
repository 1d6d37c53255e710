"""Stop at the sample size, which rises once a dose is inserted."""

import numpy as np

from designs.numerics.arrays import Array
from designs.options.base import Option, Overrun, Stop
from designs.trial.states import States, sample_sizes


class SampleSize(Option):
    name = "sample_size"
    always = True
    stop = Stop.SAMPLE_SIZE

    def cohort_sizes(self, states: States, sizes: Array) -> Array:
        return np.asarray(np.minimum(sizes, sample_sizes(self.design, states) - states.enrolled))

    def stops(self, states: States, choices: Array) -> Array:
        return np.asarray(states.enrolled >= sample_sizes(self.design, states))[None]

    def overrun(self, state: States, dose: int, patients: int) -> Overrun | None:
        enrolled, limit = int(state.enrolled[0]) + patients, sample_sizes(self.design, state)[0]
        return Overrun("over_sample_size", enrolled, int(limit)) if enrolled > limit else None
