"""One step of a trial, over an array of states. Every decision in the product comes from here."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from designs.borrowing import updating
from designs.decisions import insertion
from designs.design import Design
from designs.numerics.arrays import NONE, Array, at
from designs.options import reopening, safeguards, titration
from designs.options.stopping import Stop, all_too_toxic, cohort_sizes, stops_for
from designs.rules.base import Move, Position, Reasons, Recommendation
from designs.rules.closing import is_futile
from designs.time import backfill, pending
from designs.time.late_events import close_every_dose
from designs.time.waiting import Wait, also_waiting, wait_at_the_end
from designs.trial.states import States


@dataclass(frozen=True)
class Step:
    """What follows the latest cohort of each state, and why."""

    states: States  # with doses closed and inserted; `current` is still the dose just given
    move: Array
    inserting: Array
    choices: Array  # [choice, state]: the next dose, or tied doses; NONE fills the rest
    stops: Array  # [choice, state]: the Stop that this choice leads to
    wait: Array  # the Wait that puts this step off
    move_reasons: Reasons = field(default_factory=dict)
    dose_reasons: Reasons = field(default_factory=dict)
    room: int = 0  # in a real trial's latest cohort, where the step is to fill that

    @classmethod
    def giving(cls, state: States, dose: int, inserting: bool = False) -> "Step":
        """A next dose that no rule chose: the starting dose, or the committee's."""
        move, stops = np.full(1, Move.STAY, np.int8), np.zeros((1, 1), np.int8)
        return cls(state, move, np.array([inserting]), np.array([[dose]], np.int8), stops, stops[0])

    @classmethod
    def stopping(cls, state: States, stop: Stop, wait: Wait) -> "Step":
        """An end of enrolment that no rule calls for today: the committee's, or one on record."""
        stops, waits = np.array([[stop]], np.int8), np.array([wait], np.int8)
        return replace(cls.giving(state, NONE), stops=stops, wait=waits)

    def sizes(self, design: Design, states: States) -> Array:
        """[state]: the participants to treat next, once these states are at their next dose."""
        return (
            np.full(len(states), self.room, np.int16) if self.room else cohort_sizes(design, states)
        )

    def take(self, index: Array) -> "Step":
        """The steps of the states at these indices, for a walk, which needs no reasons."""
        choices, stops = self.choices.take(index, axis=1), self.stops.take(index, axis=1)
        move, inserting, wait = self.move[index], self.inserting[index], self.wait[index]
        return Step(self.states.take(index), move, inserting, choices, stops, wait, room=self.room)

    @property
    def ties(self) -> Array:
        """[state]: how many choices are real. The first always is, even with no dose."""
        return np.asarray(np.maximum((self.choices != NONE).sum(axis=0), 1))


def treat(design: Design, states: States, cohort: Sequence[Array], fills: bool = False) -> States:
    """These states with a cohort (participants, DLTs and any responses) at each one's current dose.

    With `fills`, it is the rest of their latest cohort.
    """
    counts = states.counts.copy()
    cells = states.current.astype(np.intp) * len(states) + np.arange(len(states))
    for outcome, added in zip(counts, cohort, strict=True):
        outcome.reshape(-1)[cells] += added
    latest = None if states.latest is None else np.array(cohort[:2]) + fills * states.latest
    memory = updating.scored(design, states, cohort)
    return replace(states, counts=counts, memory=memory, latest=latest)


def step(design: Design, states: States, *, may_insert: bool = True) -> Step:
    """What follows the cohort that each state has just had at its current dose."""
    settings, has_pending = design.settings, states.has_pending
    # 1. Close the doses whose counts call for it.
    is_timed = design.overlaps or states.follow_up is not None
    states = close_every_dose(design, states) if is_timed else _close_current_dose(design, states)
    # 2. Ask the rule for the next dose.
    position = safeguards.guarded_position(design, states)
    priors = updating.priors_at(design, states.for_table(), states.current)
    # 3. Let titration, pending outcomes or backfill put another move in its place.
    advice, wait, limit = _revised(design, position, design.rule.recommend(position, priors))
    move, choices = advice.move, advice.doses
    # 4. Insert a dose, but never on incomplete data.
    inserting = np.zeros(len(states), bool)
    if may_insert and design.insertion and not states.has_inserted.all():
        inserting = insertion.is_triggered(design, states, move)
        if limit is not None:  # only where the move is down by one dose
            inserting &= limit >= design.planned_below[states.current]
        wait = also_waiting(wait, inserting & has_pending, Wait.INSERTION)
        inserting &= ~has_pending
        if most := design.insertion.max_skeleton:
            inserting = safeguards.max_skeleton(design, states, inserting, most)
        rows = np.flatnonzero(inserting)
        choices[0, rows] = design.candidate_below[states.current[rows]]
        states = insertion.insert(design, states, rows, choices[0, rows])
    # 5. Close a dose whose move down has nowhere to go.
    if settings.close_if_blocked:
        blocked = safeguards.close_if_blocked(position, move) & ~inserting
        if design.reopened:
            blocked &= at(reopening.has_new_dlt(design, states), states.current)
        wait = also_waiting(wait, blocked & has_pending, Wait.END)
        states = _closing_current(states, blocked & ~has_pending)
        choices[:, blocked & ~has_pending] = NONE
    # 6. Stop, wait, or go on.
    stops = stops_for(design, states, choices, advice)
    if states.follow_up:
        wait = wait_at_the_end(design, states, wait, stops)
        if settings.pending:
            is_too_soon = pending.is_too_soon(settings.pending, states, move, choices)
            wait = also_waiting(wait, is_too_soon, Wait.FOLLOW_UP)
        wait[all_too_toxic(design, states)] = Wait.NO
    return Step(
        states, move, inserting, choices, stops, wait, advice.move_reasons, advice.dose_reasons
    )


def _close_current_dose(design: Design, states: States) -> States:
    counts = states.counts_at(states.current)
    toxic = design.closes(counts, states.current <= design.lowest_planned)
    if design.reopened:
        toxic = toxic & at(reopening.has_new_dlt(design, states), states.current)
    if len(states.futile):
        futile = (states.dose_axis == states.current) & is_futile(design.settings, counts)
        if design.reopened:
            futile &= reopening.has_new_participant(design, states)
        states = replace(states, futile=states.futile | futile)
    return _closing_current(states, toxic)


def _closing_current(states: States, toxic: Array) -> States:
    ceiling = np.where(toxic, np.minimum(states.ceiling, states.current), states.ceiling)
    return replace(states, ceiling=ceiling)


class _Revised(NamedTuple):
    advice: Recommendation
    wait: Array
    limit: Array | None  # a move down goes no higher than this dose


def _revised(design: Design, position: Position, advice: Recommendation) -> _Revised:
    """Only a table rule takes these options, so it is the table that follows their move."""
    settings, states, follow_up = design.settings, position.states, position.states.follow_up
    move, reasons, limit = advice.move, dict(advice.move_reasons), None
    wait = follow_up.in_cohort * np.int8(Wait.COHORT) if follow_up else np.zeros_like(move)
    if settings.titration:
        reasons["titration"] = titration.under_way(design, states) & ~states.current_is_closed
        move = np.where(reasons["titration"], titration.move(design, states), move)
    if settings.pending and follow_up:
        reasons["pending"] = at(follow_up.unfinished, states.current) > 0
        move, wait = pending.decide(design, states, follow_up, move)
    if settings.backfill:
        move, limit = backfill.decide(design, position, move)
    if move is not advice.move:
        advice = design.table.follow(position, move, limit)
    return _Revised(advice._replace(move_reasons=reasons), wait, limit)
