"""Decide while outcomes are pending: TITE-BOIN, TITE-Keyboard, TITE-mTPI and TITE-BOIN-ET."""

from typing import NamedTuple

import numpy as np

from designs.design import Design
from designs.numerics.arrays import TOLERANCE, Array, at
from designs.rules.base import Move
from designs.rules.table import PendingCounts, Verdict
from designs.time.waiting import Wait
from designs.trial.settings import Pending
from designs.trial.states import TOXICITY, FollowUp, States


class TimedMove(NamedTuple):
    """A Move, and the Wait that puts it off."""

    move: Array
    wait: Array


def weighted(rules: Pending, shares: Array) -> Array:
    """Shares of a window as shares of its risk, which `time_prior` spreads over its thirds."""
    weights = np.array(rules.time_prior) / sum(rules.time_prior)
    return np.asarray(np.interp(shares, np.linspace(0, 1, 4), np.append(0, np.cumsum(weights))))


def counts_at_current(states: States, follow_up: FollowUp) -> PendingCounts:
    """Each state's counts and follow-up at its current dose."""
    dose = states.current
    return PendingCounts(
        states.counts_at(dose), at(follow_up.pending, dose), at(follow_up.shares, dose)
    )


def read_table(
    design: Design, found: PendingCounts, unfinished: Array, complete: Array
) -> TimedMove:
    """The table with pending outcomes. `complete` is the Move if none of them is an event."""
    assert design.settings.pending is not None
    table, patients = design.table, found.counts.patients
    # With nothing finished or followed there is no rate; the design then waits.
    with np.errstate(divide="ignore", invalid="ignore"):
        move, is_effective = table.judge_pending(found)
    by_dlts = table.verdict(found.counts).move
    move = np.where((move == Move.UP) & (by_dlts != Move.UP), Move.STAY, move)
    move = table.move_for(
        Verdict(np.where(found.pending[TOXICITY] > 0, move, by_dlts), is_effective)
    )
    settled = (unfinished == 0) | (complete == Move.DOWN)
    too_few = (patients - unfinished) / patients < design.settings.pending.min_complete - TOLERANCE
    wait = np.where(too_few & ~settled, Wait.TOO_FEW, Wait.NO).astype(np.int8)
    return TimedMove(np.where(settled, complete, move).astype(np.int8), wait)


def decide(design: Design, states: States, follow_up: FollowUp, complete: Array) -> TimedMove:
    """That table at each state's current dose. A dose that borrows waits for complete data."""
    current = states.current
    found = counts_at_current(states, follow_up)
    move, wait = read_table(design, found, at(follow_up.unfinished, current), complete)
    borrows = design.may_borrow[current] & (current == states.inserted)
    return TimedMove(move, np.where(borrows & states.has_pending, np.int8(Wait.BORROWING), wait))


def is_too_soon(rules: Pending, states: States, move: Array, choices: Array) -> Array:
    """[state]: the trial would go up, but someone at the current dose needs longer follow-up."""
    assert states.follow_up is not None
    rises = (move == Move.UP) | (choices > states.current).any(axis=0)
    return np.asarray(rises & (states.follow_up.shortest < rules.min_follow_up - TOLERANCE))
