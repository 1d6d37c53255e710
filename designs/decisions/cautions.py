"""Where the rules do what a clinician would not expect. Each caution is found here alone."""

import numpy as np

from designs.borrowing import updating
from designs.borrowing.fits import TOXICITY
from designs.decisions.reading import calls_down, without_borrowing
from designs.decisions.step import Step
from designs.design import Design
from designs.numerics.arrays import NONE, TOLERANCE, Array, at
from designs.rules.base import Move
from designs.trial.states import FIRST_SKELETON, States

# Those that can arise in a trial that follows the rules.
OF_A_DECISION = (
    "toxic_next_dose",
    "no_dlt_deescalation",
    "borrowing_changed_move",
    "high_skeleton",
    "skipped_dose",
)
OF_A_SELECTION = ("thin_selection", "toxic_selection")
CAUTIONS = (*OF_A_DECISION, *OF_A_SELECTION)
FEWEST_AT_A_SELECTED_DOSE = 6


def of_decisions(design: Design, decided: Step, dose: Array) -> Array:
    """[kind, state], over OF_A_DECISION: the cautions of giving each state's `dose` next."""
    states, current = decided.states, decided.states.current
    found = np.zeros((len(OF_A_DECISION), len(states)), bool)
    found[0] = calls_down(design, states, dose)
    found[1] = (decided.move == Move.DOWN) & (at(states.counts[1], current) == 0)
    if design.borrows:
        rows = updating.borrowing_states(design, states, current)
        found[2, rows] = move_without_borrowing(design, states.take(rows)) != decided.move[rows]
        skeleton = states.memory[TOXICITY, FIRST_SKELETON]
        found[3] = decided.inserting & (skeleton > design.settings.high_toxicity + TOLERANCE)
    first, last = np.minimum(current, dose), np.maximum(current, dose)
    next_planned = design.planned_above[first]
    found[4] = (next_planned != NONE) & (next_planned < last)
    found[4] |= (first < states.inserted) & (states.inserted < last)
    return found


def move_without_borrowing(design: Design, states: States) -> Array:
    move = without_borrowing(design, [at(outcome, states.current) for outcome in states.counts])
    return np.where(states.current >= states.ceiling, np.int8(Move.DOWN), move)


def is_thin(states: States, dose: Array, needs_responses: bool = False) -> Array:
    index = np.maximum(dose, 0)
    thin = at(states.patients, index) < FEWEST_AT_A_SELECTED_DOSE
    if needs_responses:
        thin |= at(states.counts[2], index) <= 1
    return np.asarray(thin & (dose != NONE))


def of_selections(design: Design, states: States, mtd: Array, obd: Array) -> Array:
    """[kind, state], over OF_A_SELECTION."""
    found = np.array([is_thin(states, mtd), calls_down(design, states, mtd)])
    if design.rule.uses_efficacy:
        found |= [is_thin(states, obd, needs_responses=True), calls_down(design, states, obd)]
    return found
