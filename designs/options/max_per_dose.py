"""No dose takes more than so many participants; the trial stops when the next dose is full."""

import numpy as np

from designs.numerics.arrays import Array, at
from designs.options.base import Option, Overrun, Stop
from designs.trial.states import States


class MaxPerDose(Option):
    name = "max_per_dose"
    stop = Stop.DOSE_FULL

    @property
    def most_at_a_dose(self) -> int:
        return int(self.value)

    def cohort_sizes(self, states: States, sizes: Array) -> Array:
        return np.asarray(np.minimum(sizes, self.value - at(states.patients, states.current)))

    def stops(self, states: States, choices: Array) -> Array:
        treated = np.array([at(states.patients, np.maximum(dose, 0)) for dose in choices])
        return np.asarray(treated >= self.value)

    def overrun(self, state: States, dose: int, patients: int) -> Overrun | None:
        treated = int(state.patients[dose, 0]) + patients
        return Overrun("over_max_per_dose", treated, self.value) if treated > self.value else None
