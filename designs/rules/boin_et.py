"""BOIN-ET (Takeda et al. 2018), and iBOIN-ET (Zhao et al. 2023) with prior information."""

from collections.abc import Sequence
from functools import cached_property
from typing import ClassVar

import numpy as np

from designs.numerics.arrays import TOLERANCE, Array
from designs.rules import joint_boundaries
from designs.rules.base import Boundaries, Move, Partial, Prior
from designs.rules.boin import Boin
from designs.rules.likelihood import hypothesis_weights, informative_boundary


class BoinEt(Boin):
    uses_efficacy: ClassVar[bool] = True
    takes_backfill: ClassVar[bool] = False
    low_toxicity_share: ClassVar[float] = 0.1
    unused_keys: ClassVar[frozenset[str]] = frozenset({"interval"})

    @property
    def efficacy_hypotheses(self) -> tuple[float, float]:
        return self.settings.low_efficacy, self.settings.target_efficacy

    @cached_property
    def boundaries(self) -> Boundaries:
        return Boundaries(
            *self.settings.boundaries
            or joint_boundaries.non_informative(self.toxicity_hypotheses, self.efficacy_hypotheses)
        )

    def judge(self, counts: Sequence[Array], priors: Sequence[Prior]) -> tuple[Array, Array]:
        patients, dlts, responses = counts
        escalation, deescalation, efficacy = self.all_boundaries(patients, priors)
        move = self._toxicity_move(dlts / patients, escalation, deescalation)
        return move, responses / patients > efficacy + TOLERANCE

    def judge_partial(self, partial: Partial) -> tuple[Array, Array]:
        """TITE-BOIN-ET (Takeda et al. 2020): each rate is over its own effective number."""
        escalation, deescalation, efficacy = np.array(self.boundaries)
        dlt_rate, response_rate = (partial.events[e] / partial.effective(e) for e in range(2))
        move = self._toxicity_move(dlt_rate, escalation, deescalation)
        return move, response_rate > efficacy + TOLERANCE

    def with_responses(self, move: Array, effective: Array, patients: Array) -> Array:
        tolerable_move = np.where(
            effective, Move.STAY, np.where(move == Move.UP, Move.UP, Move.COMPARE)
        )
        return np.where(move == Move.DOWN, Move.DOWN, tolerable_move).astype(np.int8)

    def all_boundaries(self, patients: Array, priors: Sequence[Prior]) -> Sequence[Array]:
        toxicity, efficacy = priors
        if self.settings.informative_boundaries == "joint":
            return joint_boundaries.informative(
                self.toxicity_hypotheses,
                self.efficacy_hypotheses,
                np.array(self.boundaries),
                patients,
                priors,
            )
        return (
            *self.toxicity_boundaries(patients, toxicity),
            self._efficacy_boundary(patients, efficacy),
        )

    def _efficacy_boundary(self, patients: Array, prior: Prior) -> Array:
        ordinary = np.array(self.boundaries.efficacy)
        if not prior.ess.any():
            return ordinary
        low, target = self.efficacy_hypotheses
        on_low, on_target = hypothesis_weights((low, target), *prior)
        informed = informative_boundary(low, target, on_low / on_target, patients)
        return np.where(prior.ess > 0, informed, ordinary)
