"""A dose that the committee has reopened does not close again on the counts that it had then."""

import numpy as np

from designs.design import Design
from designs.numerics.arrays import Array
from designs.trial.states import States


def has_new_dlt(design: Design, states: States) -> Array:
    """[dose, state]: it may close for toxicity, as every dose may that was never reopened."""
    return _exceed(design, states.by_dose.dlts, {each.dose: each.dlts for each in design.reopened})


def has_new_participant(design: Design, states: States) -> Array:
    """[dose, state]: likewise, it may close for futility."""
    return _exceed(design, states.patients, {each.dose: each.patients for each in design.reopened})


def _exceed(design: Design, counts: Array, then: dict[float, int]) -> Array:
    return np.asarray(counts > np.array([then.get(dose, -1) for dose in design.doses])[:, None])
