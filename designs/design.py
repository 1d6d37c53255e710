"""A design: its rule, its doses and, if it has one, its plan for inserting a dose."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from designs.numerics.arrays import NONE, Array
from designs.options import OPTIONS
from designs.options.base import Option
from designs.rules import RULES
from designs.rules.base import Rule
from designs.trial.settings import Insertion, Settings, Timing


@dataclass(frozen=True)
class Design:
    settings: Settings
    levels: tuple[float, ...]
    start: float
    insertion: Insertion | None = None
    # Doses that no rule of this design inserts: a committee's choice, another design's candidate.
    other_doses: tuple[float, ...] = ()
    # What a real trial's course has changed.
    borrowing_range: tuple[float, float] | None = None  # the first plan's, once doses are added
    titration_ends_at: float | None = None  # by grade 2 events
    windows: tuple[int, ...] = ()  # in days: for a DLT, and for a response
    timing: Timing | None = None

    @cached_property
    def rule(self) -> Rule:
        return RULES[self.settings.type](self.settings)

    @cached_property
    def options(self) -> tuple[Option, ...]:
        """The rules in force beside the dosing rule."""
        return tuple(option for kind in OPTIONS if (option := kind(self)).in_force)

    @property
    def candidates(self) -> tuple[float, ...]:
        return self.insertion.candidates if self.insertion else ()

    @cached_property
    def doses(self) -> tuple[float, ...]:
        """Every dose that states are indexed by, rising."""
        return tuple(sorted({*self.levels, *self.candidates, *self.other_doses}))

    def with_doses(self, doses: Iterable[float]) -> "Design":
        return replace(self, other_doses=tuple(sorted({*self.other_doses, *doses})))

    def index(self, dose: float) -> int:
        return self.doses.index(dose)

    @property
    def endpoints(self) -> int:
        return 2 if self.rule.uses_efficacy else 1

    @property
    def borrows(self) -> bool:
        return self.insertion is not None and self.insertion.borrowing != "none"

    @property
    def overlaps(self) -> bool:
        """Participants enrol while others are followed, so the calendar shapes the decisions."""
        return bool(self.settings.pending or self.settings.backfill)

    @property
    def uses_responses(self) -> bool:
        backfill = self.settings.backfill
        return self.rule.uses_efficacy or bool(backfill and backfill.needs_response)

    @property
    def largest_sample_size(self) -> int:
        return (self.insertion or self.settings).max_patients

    @property
    def most_at_a_dose(self) -> int:
        limits = [option.most_at_a_dose for option in self.options]
        return min([self.largest_sample_size + self.most_backfill, *filter(None, limits)])

    @property
    def most_backfill(self) -> int:
        return self.settings.backfill.max_per_dose if self.settings.backfill else 0

    @cached_property
    def planned(self) -> Array:
        return np.isin(self.doses, self.levels)

    @cached_property
    def planned_below(self) -> Array:
        """For each dose, the index of the nearest planned dose below it, or NONE."""
        planned = np.flatnonzero(self.planned)
        below = [max(planned[planned < dose], default=NONE) for dose in range(len(self.doses))]
        return np.array(below, np.int8)

    @cached_property
    def planned_above(self) -> Array:
        planned = np.flatnonzero(self.planned)
        above = [min(planned[planned > dose], default=NONE) for dose in range(len(self.doses))]
        return np.array(above, np.int8)

    @cached_property
    def candidate_below(self) -> Array:
        """For each planned dose, the index of the candidate in the gap below it, or NONE."""
        below = np.full(len(self.doses), NONE, np.int8)
        for candidate in map(self.index, self.candidates):
            below[self.planned_above[candidate]] = candidate
        return below

    @cached_property
    def may_borrow(self) -> Array:
        """Only a dose between two planned doses has neighbours to borrow from."""
        lowest, highest = self.borrowing_range or (self.levels[0], self.levels[-1])
        between = (np.array(self.doses) > lowest) & (np.array(self.doses) < highest)
        return np.asarray(between & ~self.planned & self.borrows)
