"""When a new dose is inserted (Yamada et al. 2026)."""

from dataclasses import replace

import numpy as np

from designs.borrowing import updating
from designs.design import Design
from designs.numerics.arrays import NONE, TOLERANCE, Array, at
from designs.rules.base import Move
from designs.trial.states import States


def is_triggered(design: Design, states: States, move: Array) -> Array:
    """[state]: the conditions for inserting the candidate below the current dose are met."""
    current = states.current
    candidate, below = design.candidate_below[current], np.maximum(design.planned_below[current], 0)
    is_met = (
        (move == Move.DOWN)
        & ~states.has_inserted
        & (candidate != NONE)
        & (candidate < states.ceiling)  # fails only once a dose below the current one has closed
        & (at(states.patients, below) > 0)
        & (states.enrolled < design.largest_sample_size)
    )
    if design.rule.uses_efficacy:
        effective = states.response_rates >= design.settings.target_efficacy - TOLERANCE
        is_met &= at(effective, current) & ~at(effective, below)
    return np.asarray(is_met)


def insert(design: Design, states: States, rows: Array, dose: Array | int) -> States:
    """These states with `dose` part of the trial in the given rows, and what it borrows fitted."""
    inserted = states.inserted.copy()
    inserted[rows] = dose
    return updating.with_first_fit(design, replace(states, inserted=inserted), rows)
