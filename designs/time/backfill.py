"""BF-BOIN (Zhao et al. 2024): lower doses fill while a cohort is followed, and their data count."""

from typing import NamedTuple

import numpy as np

from designs.design import Design
from designs.numerics.arrays import NONE, Array, at, first_of, highest, lowest
from designs.rules.base import Move, Position
from designs.time.late_events import lowest_closed
from designs.trial.states import Counts, States


class PooledMove(NamedTuple):
    """A Move, and the highest dose that it may lead to if it is down."""

    move: Array
    limit: Array


def conflicting_dose(design: Design, states: States, move: Array) -> Array:
    """[state]: the highest lower dose that has had backfill and disagrees with this move, or NONE."""
    assert states.backfilled is not None
    says = design.table.read_dlts(states.for_table().by_dose)
    disagrees = (says == Move.DOWN) | ((says == Move.STAY) & (move == Move.UP))
    return highest(disagrees & (states.backfilled > 0) & (states.dose_axis < states.current))


def pooled_counts(states: States, first: Array) -> Counts:
    """[dose, state]: the finished participants and DLTs from each state's `first` dose up to this."""
    return Counts(*np.cumsum(states.for_table().counts * (states.dose_axis >= first), axis=1))


def decide(design: Design, position: Position, own_move: Array) -> PooledMove:
    """Where a lower dose conflicts with the current one, their pooled counts give the move."""
    conflict = conflicting_dose(design, position.states, own_move)
    move, limit = own_move.copy(), position.states.current.copy()
    rows = np.flatnonzero(conflict != NONE)
    states, first = position.states.take(rows), conflict[rows]
    says, doses = design.table.read_dlts(pooled_counts(states, first)), states.dose_axis
    safe = highest((says != Move.DOWN) & (doses >= first) & (doses < states.current))
    move[rows] = np.where(states.current_is_closed, Move.DOWN, at(says, states.current))
    limit[rows] = first_of(safe, np.maximum(first - 1, lowest(position.is_open[:, rows])))
    if design.settings.never_bolder:
        is_bolder = move < own_move
        move[is_bolder], limit[is_bolder] = own_move[is_bolder], position.states.current[is_bolder]
    return PooledMove(move, limit)


def open_for_backfill(design: Design, states: States, responded: Array) -> Array:
    """[dose, state]: a participant may be backfilled here. `responded` marks doses with a response."""
    rules, counts = design.settings.backfill, states.for_table().counts
    assert rules is not None
    in_trial = design.position(states).in_trial
    with_next, above = counts.copy(), np.zeros_like(counts[:, 0])
    for dose in reversed(range(len(in_trial))):
        with_next[:, dose] += above
        above = np.where(in_trial[dose], counts[:, dose], above)
    alone, pooled = (design.table.read_dlts(Counts(*c)) == Move.DOWN for c in (counts, with_next))
    is_open = in_trial & ~np.logical_or.accumulate(alone & pooled, axis=0)
    is_open &= states.dose_axis < np.minimum(states.current, lowest_closed(design, states))
    is_open &= states.patients < min(rules.max_per_dose, design.most_at_a_dose)
    if rules.needs_response:
        is_open &= np.logical_or.accumulate(responded, axis=0)
    if rules.max_patients:
        is_open &= states.treated - states.enrolled < rules.max_patients
    return np.asarray(is_open)


def most_backfilled(design: Design) -> int:
    """The most backfill participants that a trial which follows the rules can have."""
    rules = design.settings.backfill
    if rules is None:
        return 0
    most = min(rules.max_per_dose, design.most_at_a_dose)
    below_start = sum(dose < design.start for dose in design.levels)
    # With no response needed, a dose below the start takes backfill although it has had no cohort.
    untried = 0 if rules.needs_response else below_start
    # Any other has had a cohort with at least one evaluable participant, and so has a higher dose.
    doses = len(design.levels) + bool(design.insertion) - untried
    passed = min(doses, design.largest_sample_size) - 1
    places = untried * most + passed * (most - 1)
    return min(places, rules.max_patients or places)


def largest_enrolment(design: Design) -> int:
    """The most evaluable participants in all, with any inserted dose and backfill."""
    most = design.largest_sample_size + most_backfilled(design)
    doses = len(design.levels) + bool(design.insertion)
    return min(most, doses * (design.settings.max_per_dose or most))
