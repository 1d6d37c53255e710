"""BOIN-ET (Takeda et al. 2018), and iBOIN-ET (Zhao et al. 2023) with prior information."""

from collections.abc import Sequence
from functools import cached_property
from typing import ClassVar

import numpy as np

from designs.numerics.arrays import NONE, TOLERANCE, Array, at
from designs.rules import joint_boundaries
from designs.rules.base import Move, Position, Prior, Recommendation
from designs.rules.boin import Boin, move_by_rate
from designs.rules.likelihood import hypothesis_weights, informative_boundary
from designs.rules.table import Boundaries, PendingCounts, TableRule, Verdict, nearby_open_doses
from designs.trial.states import EFFICACY, TOXICITY, Counts, States


class BoinEt(Boin):
    """A tolerable dose with enough responses is kept; without them, the trial looks elsewhere."""

    uses_efficacy: ClassVar[bool] = True
    takes_backfill: ClassVar[bool] = False
    low_toxicity_share: ClassVar[float] = 0.1
    unused_keys: ClassVar[frozenset[str]] = frozenset({"interval"})

    @property
    def efficacy_hypotheses(self) -> tuple[float, float]:
        """The response rates that are too low, and on target."""
        return self.settings.low_efficacy, self.settings.target_efficacy

    @cached_property
    def boundaries(self) -> Boundaries:
        return Boundaries(
            *self.settings.boundaries
            or joint_boundaries.non_informative(self.toxicity_hypotheses, self.efficacy_hypotheses)
        )

    @property
    def mtd_bound(self) -> float:
        return self.boundaries.deescalation or super().mtd_bound

    def judge(self, counts: Counts, priors: Sequence[Prior]) -> Verdict:
        patients, dlts, responses = counts
        return _verdict(dlts / patients, responses / patients, *self._limits(patients, priors))

    def judge_pending(self, found: PendingCounts) -> Verdict:
        """TITE-BOIN-ET (Takeda et al. 2020): each rate is over its own effective number."""
        rates = (self.pending_rate(found, endpoint) for endpoint in (TOXICITY, EFFICACY))
        return _verdict(*rates, *np.array(self.boundaries))

    pending_rate = TableRule.pending_rate  # not BOIN's imputation

    def move_for(self, verdict: Verdict) -> Array:
        elsewhere = np.where(verdict.move == Move.UP, Move.UP, Move.COMPARE)
        tolerable = np.where(verdict.is_effective, Move.STAY, elsewhere)
        return np.where(verdict.move == Move.DOWN, Move.DOWN, tolerable).astype(np.int8)

    def follow(self, position: Position, move: Array, limit: Array | None = None) -> Recommendation:
        followed, rows = super().follow(position, move, limit), np.flatnonzero(move == Move.COMPARE)
        if not len(rows):
            return followed
        states = position.states.take(rows)
        comparing = position._replace(states=states, is_open=position.is_open[:, rows])
        lower, current, higher = nearby_open_doses(comparing)
        if self.settings.compare_safely:
            higher = np.where(self.calls_for_deescalation(states, higher), NONE, higher)
        doses = np.full((3, len(move)), NONE, np.int8)
        doses[:1] = followed.doses
        doses[:, rows] = _most_effective(states, np.array([lower, current, higher]))
        reasons = {"compared": move == Move.COMPARE, "tied": (doses != NONE).sum(axis=0) > 1}
        return followed._replace(doses=doses, dose_reasons={**followed.dose_reasons, **reasons})

    def _limits(self, patients: Array, priors: Sequence[Prior]) -> Sequence[Array]:
        if self.settings.informative_boundaries == "joint":
            hypotheses = self.toxicity_hypotheses, self.efficacy_hypotheses
            ordinary = np.array(self.boundaries)
            return joint_boundaries.informative(*hypotheses, ordinary, patients, priors)
        return (
            *self.toxicity_boundaries(patients, priors[TOXICITY]),
            self._efficacy_boundary(patients, priors[EFFICACY]),
        )

    def _efficacy_boundary(self, patients: Array, prior: Prior) -> Array:
        ordinary = np.array(self.boundaries.efficacy)
        if not prior.ess.any():
            return ordinary
        low, target = self.efficacy_hypotheses
        on_low, on_target = hypothesis_weights((low, target), *prior)
        informed = informative_boundary(low, target, on_low / on_target, patients)
        return np.where(prior.ess > 0, informed, ordinary)


def _verdict(dlt_rate: Array, response_rate: Array, *limits: Array) -> Verdict:
    escalation, deescalation, efficacy = limits
    is_effective = response_rate > efficacy + TOLERANCE
    return Verdict(move_by_rate(dlt_rate, escalation, deescalation), is_effective)


def _most_effective(states: States, nearby: Array) -> Array:
    """The higher dose if it is untried; else all of the nearby doses with the best response rate."""
    exists, doses, rates = nearby != NONE, np.maximum(nearby, 0), states.response_rates
    score = np.where(exists, [at(rates, dose) for dose in doses], -np.inf)
    score[-1, exists[-1] & (at(states.patients, doses[-1]) == 0)] = np.inf
    best = score >= score.max(axis=0) - TOLERANCE
    best_first = np.argsort(~best, axis=0, kind="stable")
    return np.take_along_axis(np.where(best, nearby, NONE), best_first, axis=0)
