"""What is known of trials on a given day. Real trials and simulated ones are seen through this."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from designs.borrowing import updating
from designs.design import Design
from designs.numerics.arrays import Array
from designs.time.pending import weighted
from designs.trial.states import TOXICITY, FollowUp, States


class Followed(NamedTuple):
    """Participants who are pending on some endpoint, of any number of states."""

    state: Array
    dose: Array
    days: Array  # since the first dose
    pending: Array  # [endpoint, participant]
    backfill: Array

    def tally(self, weights: Array | None, states: States) -> Array:
        """[dose, state]: their sum of these weights."""
        shape = states.patients.shape
        cells = self.dose.astype(np.intp) * shape[1] + self.state
        return np.bincount(cells, weights, shape[0] * shape[1]).reshape(shape)


def days_for(window: int, share: float) -> int:
    """The whole days of follow-up that reach this share of a window."""
    return math.ceil(round(window * share, 6))


def shares_of(design: Design, followed: Followed) -> tuple[Array, Array]:
    """[endpoint, participant]: the share of each window that has passed, plain and weighted."""
    shares = followed.days / np.array(design.windows[: design.endpoints])[:, None]
    return shares, weighted(rules, shares) if (rules := design.settings.pending) else shares


def observed(design: Design, states: States, followed: Followed) -> States:
    """`states`, which count every participant and the events seen, with their follow-up."""
    pending = np.array([followed.tally(part, states) for part in followed.pending], np.int16)
    is_alone = len(pending) == 1
    unfinished = pending[TOXICITY] if is_alone else followed.tally(None, states).astype(np.int16)
    sums, shortest = np.zeros(pending.shape), np.full(len(states), np.inf)
    if design.settings.pending:
        shares, risks = shares_of(design, followed)
        sums = np.array([followed.tally(part, states) for part in risks * followed.pending])
        here = followed.dose == states.current[followed.state]
        least = np.where(followed.pending, shares, np.inf).min(axis=0)
        np.minimum.at(shortest, followed.state[here], least[here])
    in_cohort = np.zeros(len(states), bool)
    in_cohort[followed.state[~followed.backfill]] = True
    return replace(states, follow_up=FollowUp(pending, sums, unfinished, shortest, in_cohort))


def with_cohort_scored(design: Design, states: States, cohort: Array) -> States:
    """`states`, which count their latest cohort, with the skeletons scored by it if it has finished."""
    if not design.insertion or design.insertion.borrowing not in updating.ONLINE_METHODS:
        return states
    finished = ~states.follow_up.in_cohort if states.follow_up else np.ones(len(states), bool)
    rows = np.flatnonzero(finished & (states.current == states.inserted))
    before = states.take(rows).for_table()
    before.counts[:, before.current, np.arange(len(rows))] -= cohort[:, rows]
    memory = states.memory.copy()
    memory[..., rows] = updating.scored(design, before, list(cohort[:, rows]))
    return replace(states, memory=memory)
