"""Accelerated titration: one participant a dose until a DLT or the top dose, then fill that cohort.

The phase is read from the counts, so a real trial that strayed from it leaves it for good.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from designs.numerics.arrays import NONE, Array, at
from designs.options.base import Option
from designs.rules.base import Move
from designs.trial.cohort import Cohort
from designs.trial.states import States

if TYPE_CHECKING:
    from designs.design import Design


class Titration(Option):
    name = "titration"

    def under_way(self, states: States) -> Array:
        """No dose has a full cohort yet, and what ends titration is at the current dose, if anywhere."""
        design, dlts = self.design, states.counts[1].sum(axis=0)
        no_full_cohort = states.patients.max(axis=0) < design.settings.cohort_size
        going = no_full_cohort & (dlts <= 1) & (dlts == at(states.counts[1], states.current))
        if cap := design.settings.titration_cap:
            beyond = design.index(cap) + 1
            going &= (states.current < beyond) & ~states.patients[beyond:].any(axis=0)
        if design.titration_ends_at:
            going &= states.current == design.index(design.titration_ends_at)
        return np.asarray(going)

    def cohort_sizes(self, states: States, sizes: Array) -> Array:
        treated = at(states.patients, states.current)
        wanted = np.where(treated == 0, 1, self.design.settings.cohort_size - treated)
        return np.where(self.under_way(states), np.minimum(sizes, wanted), sizes)

    def overrules(self, states: States) -> Array:
        goes_on = (at(states.counts[1], states.current) == 0) & (not self.design.titration_ends_at)
        move = np.where(goes_on, Move.UP, Move.STAY)
        return np.where(self.under_way(states), move, NONE).astype(np.int8)


class TitrationCap(Option):
    name = "titration_cap"


class Grade2Events(Option):
    name = "grade2_events"

    def amended(self, design: Design, cohorts: Sequence[Cohort]) -> Design:
        if design.titration_ends_at or sum(cohort.grade2 for cohort in cohorts) < self.value:
            return design
        return replace(design, titration_ends_at=cohorts[-1].dose)
