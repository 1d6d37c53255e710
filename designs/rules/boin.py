"""BOIN (Liu and Yuan 2015), and iBOIN (Zhou et al. 2021) at a dose with prior information."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from designs.numerics.arrays import TOLERANCE, Array
from designs.rules.base import Boundaries, Move, Partial, Prior, Rule
from designs.rules.likelihood import boundary, hypothesis_weights, informative_boundary


class Boin(Rule):
    takes_backfill: ClassVar[bool] = True

    @property
    def toxicity_hypotheses(self) -> tuple[float, float, float]:
        settings = self.settings
        return settings.low_toxicity, settings.target_toxicity, settings.high_toxicity

    @property
    def boundaries(self) -> Boundaries:
        low, target, high = self.toxicity_hypotheses
        return Boundaries(boundary(low, target), boundary(target, high))

    def move(self, counts: Sequence[Array], priors: Sequence[Prior]) -> Array:
        escalation, deescalation = self.toxicity_boundaries(counts[0], priors[0])
        return self._toxicity_move(counts[1] / counts[0], escalation, deescalation)

    def judge_partial(self, partial: Partial) -> tuple[Array, Array]:
        """TITE-BOIN (Yuan et al. 2018) imputes each pending outcome."""
        rate, target = self.imputed_rate(partial), self.settings.target_toxicity
        move = self._toxicity_move(rate, *np.array(self.boundaries[:2]))
        is_below = partial.events[0] / partial.patients < target - TOLERANCE
        allowed = np.where(is_below, Move.UP, Move.DOWN)
        return np.where(move == allowed, move, np.int8(Move.STAY)), np.array(False)

    def imputed_rate(self, partial: Partial) -> Array:
        patients, dlts, pending = partial.patients, partial.events[0], partial.pending[0]
        smoothed = (dlts + self.settings.target_toxicity / 2) / (patients - pending + 1)
        unseen = (pending - partial.shares[0]) * smoothed / (1 - smoothed)
        return np.asarray((dlts + unseen) / patients)

    def toxicity_boundaries(self, patients: Array, prior: Prior) -> tuple[Array, Array]:
        escalation, deescalation = np.array(self.boundaries[:2])
        informed = prior.ess > 0
        if not informed.any():
            return escalation, deescalation
        low, target, high = self.toxicity_hypotheses
        on_low, on_target, on_high = hypothesis_weights((low, target, high), *prior)
        lower = informative_boundary(low, target, on_low / on_target, patients)
        upper = informative_boundary(target, high, on_target / on_high, patients)
        return (
            np.where(informed, lower, escalation),
            np.where(informed, np.minimum(upper, 1), deescalation),
        )

    @staticmethod
    def _toxicity_move(rate: Array, escalation: Array, deescalation: Array) -> Array:
        up_or_stay = np.where(rate <= escalation + TOLERANCE, Move.UP, Move.STAY)
        # Informative boundaries may cross; de-escalation then wins.
        return np.where(rate >= deescalation - TOLERANCE, Move.DOWN, up_or_stay).astype(np.int8)
