"""BOIN (Liu and Yuan 2015), and iBOIN (Zhou et al. 2021) at a dose with prior information."""

from collections.abc import Sequence
from functools import cached_property
from typing import ClassVar

import numpy as np

from designs.numerics.arrays import TOLERANCE, Array
from designs.rules.base import Move, Prior
from designs.rules.likelihood import boundary, hypothesis_weights, informative_boundary
from designs.rules.table import Boundaries, PendingCounts, TableRule, Verdict
from designs.trial.states import TOXICITY, Counts


class Boin(TableRule):
    """The observed DLT rate is set against two boundaries."""

    takes_backfill: ClassVar[bool] = True

    @property
    def toxicity_hypotheses(self) -> tuple[float, float, float]:
        """The DLT rates that are too low, on target and too high."""
        settings = self.settings
        return settings.low_toxicity, settings.target_toxicity, settings.high_toxicity

    @cached_property
    def boundaries(self) -> Boundaries:
        low, target, high = self.toxicity_hypotheses
        return Boundaries(boundary(low, target), boundary(target, high))

    def judge(self, counts: Counts, priors: Sequence[Prior]) -> Verdict:
        limits = self.toxicity_boundaries(counts.patients, priors[TOXICITY])
        return Verdict(move_by_rate(counts.dlts / counts.patients, *limits))

    def judge_pending(self, found: PendingCounts) -> Verdict:
        """TITE-BOIN (Yuan et al. 2018): imputation never moves against the observed rate."""
        escalation, deescalation, _ = np.array(self.boundaries, float)
        move = move_by_rate(self.pending_rate(found, TOXICITY), escalation, deescalation)
        observed = found.counts.dlts / found.counts.patients
        allowed = np.where(observed < self.settings.target_toxicity - TOLERANCE, Move.UP, Move.DOWN)
        return Verdict(np.where(move == allowed, move, np.int8(Move.STAY)))

    def pending_rate(self, found: PendingCounts, endpoint: int) -> Array:
        """The DLT rate with each pending outcome imputed."""
        patients, dlts, pending = found.counts.patients, found.counts.dlts, found.pending[endpoint]
        smoothed = (dlts + self.settings.target_toxicity / 2) / (patients - pending + 1)
        unseen = (pending - found.stft[endpoint]) * smoothed / (1 - smoothed)
        return np.asarray((dlts + unseen) / patients)

    def toxicity_boundaries(self, patients: Array, prior: Prior) -> tuple[Array, Array]:
        """The escalation and de-escalation boundaries for so many participants, under a prior."""
        escalation, deescalation, _ = np.array(self.boundaries, float)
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


def move_by_rate(rate: Array, escalation: Array, deescalation: Array) -> Array:
    """UP, STAY or DOWN. Informative boundaries may cross; de-escalation then wins."""
    up_or_stay = np.where(rate <= escalation + TOLERANCE, np.int8(Move.UP), np.int8(Move.STAY))
    return np.where(rate >= deescalation - TOLERANCE, np.int8(Move.DOWN), up_or_stay)
