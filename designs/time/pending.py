"""Decide while outcomes are pending: TITE-BOIN, TITE-Keyboard, TITE-mTPI and TITE-BOIN-ET."""

import numpy as np

from designs.decisions.reading import toxicity_move
from designs.numerics.arrays import TOLERANCE, Array, at
from designs.options.base import Option, Plan, Wait
from designs.rules.base import Move, Partial
from designs.trial.states import States


class PendingOutcomes(Option):
    name = "pending"
    changes_conduct = True

    def weighted(self, shares: Array) -> Array:
        """Shares of a window as shares of its risk, which `time_prior` spreads over its thirds."""
        weights = np.array(self.value.time_prior) / sum(self.value.time_prior)
        return np.asarray(np.interp(shares, np.linspace(0, 1, 4), np.append(0, np.cumsum(weights))))

    def plan_for(self, partial: Partial, unfinished: Array, complete_move: Array) -> Plan:
        """The table with pending outcomes. `complete_move` takes each of them as no event."""
        rule, patients = self.design.rule, partial.patients
        # With nothing finished or followed there is no rate; the design then waits.
        with np.errstate(divide="ignore", invalid="ignore"):
            move, effective = rule.judge_partial(partial)
        never_up = (move == Move.UP) & (partial.toxicity_move != Move.UP)
        move = np.where(never_up, Move.STAY, move)
        move = np.where(partial.pending[0] > 0, move, partial.toxicity_move)
        move = rule.with_responses(move, effective, patients)
        settled = (unfinished == 0) | (complete_move == Move.DOWN)
        too_few = (patients - unfinished) / patients < self.value.min_complete - TOLERANCE
        wait = np.where(too_few & ~settled, Wait.TOO_FEW, Wait.NO).astype(np.int8)
        return Plan(np.where(settled, complete_move, move).astype(np.int8), wait)

    def revised(self, states: States, plan: Plan) -> Plan:
        if (follow_up := states.follow_up) is None:
            return plan
        current = states.current
        partial = self.partial(
            [at(outcome, current) for outcome in states.counts],
            np.array([at(part, current) for part in follow_up.pending]),
            np.array([at(part, current) for part in follow_up.shares]),
        )
        move, wait, _ = self.plan_for(partial, at(follow_up.unfinished, current), plan.move)
        borrows = self.design.may_borrow[current] & (current == states.inserted)
        return Plan(move, np.where(borrows & states.has_pending, np.int8(Wait.BORROWING), wait))

    def partial(self, counts: list[Array], pending: Array, shares: Array) -> Partial:
        return Partial(counts[0], counts[1:], pending, shares, toxicity_move(self.design, counts))

    def holds(self, states: States, move: Array, choices: Array) -> Array | None:
        if states.follow_up is None:
            return None
        rises = (move == Move.UP) | (choices > states.current).any(axis=0)
        return np.asarray(
            rises & (states.follow_up.shortest < self.value.min_follow_up - TOLERANCE)
        )
