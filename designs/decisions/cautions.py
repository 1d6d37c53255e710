"""Where the rules do what a clinician would not expect. Each caution is found here alone."""

import numpy as np

from designs.borrowing import updating
from designs.decisions.step import Step
from designs.design import Design
from designs.numerics.arrays import NONE, TOLERANCE, Array
from designs.options.safeguards import guarded_position
from designs.rules.base import Move
from designs.trial.states import FIRST_SKELETON, TOXICITY, States

# Those that can arise in a trial that follows the rules.
OF_A_DECISION = (
    "toxic_next_dose",
    "no_dlt_deescalation",
    "borrowing_changed_move",
    "high_skeleton",
    "skipped_dose",
    "toxic_lower_dose",
    "pooling_bolder",
    "near_the_limit",
)
OF_A_SELECTION = ("thin_selection", "toxic_selection")
CAUTIONS = (*OF_A_DECISION, *OF_A_SELECTION)
FEWEST_AT_A_SELECTED_DOSE = 6


def of_decisions(design: Design, decided: Step, dose: Array) -> Array:
    """[kind, state], over OF_A_DECISION: the cautions of giving each state's `dose` next."""
    states, current = decided.states, decided.states.current
    found = {kind: np.zeros(len(states), bool) for kind in OF_A_DECISION}
    found["toxic_next_dose"] = design.table.calls_for_deescalation(states, dose)
    found["no_dlt_deescalation"] = (decided.move == Move.DOWN) & (
        states.counts_at(current).dlts == 0
    )
    if design.borrows:
        rows = updating.borrowing_states(design, states, current)
        unborrowed = move_without_borrowing(design, states.take(rows))
        found["borrowing_changed_move"][rows] = unborrowed != decided.move[rows]
        is_high = (
            states.memory[TOXICITY, FIRST_SKELETON] > design.settings.high_toxicity + TOLERANCE
        )
        found["high_skeleton"] = decided.inserting & is_high
    first, last = np.minimum(current, dose), np.maximum(current, dose)
    for other in (design.planned_above[first], states.inserted):
        found["skipped_dose"] |= (first < other) & (other < last)
    found["toxic_lower_dose"] |= toxic_doses_below(design, states, dose).any(axis=0)
    if design.settings.backfill:
        found["pooling_bolder"] = decided.move < own_move(design, states)
    found["near_the_limit"] = near_the_limit(design, states) != NONE
    return np.array(list(found.values()))


def near_the_limit(design: Design, states: States) -> Array:
    """[state]: the dose whose chance of overdose only just settles a model's choice, or NONE."""
    if not design.model:
        return np.full(len(states), NONE, np.int8)
    return design.model.near_the_limit(guarded_position(design, states))


def toxic_doses_below(design: Design, states: States, dose: Array) -> Array:
    """[dose, state]: the open doses below `dose` whose own DLTs call for de-escalation."""
    says = design.table.read_dlts(states.for_table().by_dose)
    is_below = states.dose_axis < np.minimum(dose, states.ceiling)
    found = is_below & (says == Move.DOWN)
    return np.asarray(found & ~states.futile if len(states.futile) else found)


def own_move(design: Design, states: States) -> Array:
    """[state]: the Move for the current dose's own counts, before any pooling."""
    priors = updating.priors_at(design, states.for_table(), states.current)
    return design.table.move_at(design.position(states), priors)


def move_without_borrowing(design: Design, states: States) -> Array:
    """[state]: the Move that the ordinary table gives at the current dose."""
    move = design.table.read(states.counts_at(states.current))
    return np.where(states.current_is_closed, np.int8(Move.DOWN), move)


def of_selecting(design: Design, states: States, dose: Array, as_obd: bool) -> Array:
    """[kind, state], over OF_A_SELECTION: the cautions of selecting `dose`, which may be NONE."""
    counts = states.counts_at(dose)
    thin = (counts.patients < FEWEST_AT_A_SELECTED_DOSE) | (as_obd & (counts.responses <= 1))
    return np.array([thin & (dose != NONE), design.table.calls_for_deescalation(states, dose)])
