"""Accelerated titration: one participant a dose until a DLT or the top dose, then fill that cohort.

The phase is read from the counts, so a real trial that strayed from it leaves it for good.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from designs.design import Design
from designs.numerics.arrays import Array, at
from designs.rules.base import Move
from designs.trial.cohort import Cohort
from designs.trial.states import States


def under_way(design: Design, states: States) -> Array:
    """[state]: no dose has a full cohort yet, and what ends titration is at the current dose."""
    if not design.settings.titration:
        return np.zeros(len(states), bool)
    dlts = states.by_dose.dlts
    all_dlts = dlts.sum(axis=0)
    no_full_cohort = states.patients.max(axis=0) < design.settings.cohort_size
    going = no_full_cohort & (all_dlts <= 1) & (all_dlts == at(dlts, states.current))
    if cap := design.settings.titration_cap:
        beyond = design.index(cap) + 1
        going &= (states.current < beyond) & ~states.patients[beyond:].any(axis=0)
    if design.titration_ends_at:
        going &= states.current == design.index(design.titration_ends_at)
    return np.asarray(going)


def cohort_sizes(design: Design, states: States) -> Array:
    """[state]: one participant at a new dose, or the rest of a cohort; after titration, a whole one."""
    treated, whole = at(states.patients, states.current), design.settings.cohort_size
    return np.where(under_way(design, states), np.where(treated == 0, 1, whole - treated), whole)


def move(design: Design, states: States) -> Array:
    """[state]: the Move while titration is under way."""
    goes_on = (states.counts_at(states.current).dlts == 0) & (not design.titration_ends_at)
    return np.where(goes_on, np.int8(Move.UP), np.int8(Move.STAY))


def after_grade2_events(design: Design, cohorts: Sequence[Cohort]) -> Design:
    """The design that follows these cohorts: enough grade 2 events end titration at the last dose."""
    enough = design.settings.grade2_events
    if not enough or design.titration_ends_at or sum(c.grade2 for c in cohorts) < enough:
        return design
    return replace(design, titration_ends_at=cohorts[-1].dose)
