"""No dose is inserted whose own forecast DLT rate is too high."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from designs.borrowing.fits import TOXICITY, fit_at
from designs.numerics.arrays import TOLERANCE, Array
from designs.options.base import Option
from designs.trial.states import States

if TYPE_CHECKING:
    from designs.design import Design


class MaxSkeleton(Option):
    name = "max_skeleton"
    changes_conduct = True
    steers = True

    @property
    def value(self) -> float | None:
        return self.design.insertion.max_skeleton if self.design.insertion else None

    def without(self) -> Design:
        insertion = self.design.insertion
        return replace(self.design, insertion=insertion and replace(insertion, max_skeleton=None))

    def skeletons(self, states: States) -> Array:
        """Of the candidate just below each state's current dose."""
        candidate = self.design.candidate_below[states.current]
        return fit_at(self.design, TOXICITY, states.counts, candidate).skeleton

    def may_insert(self, states: States, triggered: Array) -> Array:
        rows, allowed = np.flatnonzero(triggered), triggered.copy()
        allowed[rows] = self.skeletons(states.take(rows)) <= (self.value or 1) + TOLERANCE
        return allowed
