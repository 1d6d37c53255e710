"""The stopping rules, and the limits that they put on the size of the next cohort."""

from enum import IntEnum

import numpy as np

from designs.design import Design
from designs.numerics.arrays import NONE, Array, at
from designs.options import titration
from designs.rules.base import Recommendation
from designs.trial.states import States


class Stop(IntEnum):
    """Why a trial stops. Of two reasons, the first is given."""

    CONTINUE = 0
    TOXICITY = 1  # every dose is closed for toxicity, or a model finds every dose too toxic
    NO_DOSE = 2  # futility has closed every dose that the move allows
    SAMPLE_SIZE = 3
    DOSE_FULL = 4  # the next dose is at its limit of participants
    SETTLED = 5  # the next dose is the current one, and has enough participants
    COMMITTEE = 6  # a real trial's committee has ended enrolment, or closed every dose


def stops_for(design: Design, states: States, choices: Array, advice: Recommendation) -> Array:
    """[choice, state]: the Stop that takes the place of giving each chosen dose."""
    settings, is_full = design.settings, states.enrolled >= sample_sizes(design, states)
    applying = {
        Stop.TOXICITY: all_too_toxic(design, states),
        Stop.NO_DOSE: _no_dose(design, states, choices, is_full),
        Stop.SAMPLE_SIZE: is_full,
    }
    if advice.too_toxic is not None:
        applying[Stop.TOXICITY] |= advice.too_toxic
    if settings.max_per_dose:
        treated = at(states.patients, np.maximum(choices, 0))
        applying[Stop.DOSE_FULL] = treated >= settings.max_per_dose
    if settings.stop_at:
        has_enough = at(states.patients, states.current) >= settings.stop_at
        applying[Stop.SETTLED] = (choices == states.current) & has_enough
    stops = np.zeros(choices.shape, np.int8)
    for reason, applies in reversed(applying.items()):
        np.copyto(stops, np.int8(reason), where=applies)
    if advice.declared is not None:  # it comes before a full dose, which it explains
        stops[advice.declared & np.isin(stops, (Stop.CONTINUE, Stop.DOSE_FULL))] = Stop.SETTLED
    return stops


def all_too_toxic(design: Design, states: States) -> Array:
    """[state]: the lowest dose, planned or inserted, is closed for toxicity."""
    is_closed = states.ceiling <= design.lowest_planned
    return np.asarray(is_closed & (~states.has_inserted | (states.ceiling <= states.inserted)))


def _no_dose(design: Design, states: States, choices: Array, is_full: Array) -> Array:
    stops = choices == NONE
    # While some other dose is open, a full trial is said to stop for its sample size.
    if len(rows := np.flatnonzero(stops.all(axis=0) & is_full)):
        stops[:, rows] = ~design.position(states.take(rows)).is_open.any(axis=0)
    return np.asarray(stops)


def sample_sizes(design: Design, states: States) -> Array:
    """[state]: the sample size, which rises once a dose is inserted."""
    sizes = np.int16(design.largest_sample_size), np.int16(design.settings.max_patients)
    return np.where(states.has_inserted, *sizes)


def cohort_sizes(design: Design, states: States) -> Array:
    """[state]: the size of the next cohort at the current dose, cut short to fit the limits."""
    settings = design.settings
    wanted = titration.cohort_sizes(design, states) if settings.titration else settings.cohort_size
    sizes = np.minimum(wanted, sample_sizes(design, states) - states.enrolled)
    if settings.max_per_dose:
        sizes = np.minimum(sizes, settings.max_per_dose - at(states.patients, states.current))
    return np.asarray(sizes, np.int16)
