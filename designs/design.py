"""A design: its rule, its doses and, if it has one, its plan for inserting a dose."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from designs.numerics.arrays import NONE, Array
from designs.rules import RULES, table_of
from designs.rules.base import Position, Rule
from designs.rules.model import ModelRule
from designs.rules.table import TableRule
from designs.trial.settings import Insertion, Settings, Timing
from designs.trial.states import Counts, States


class Reopened(NamedTuple):
    """A dose that the committee has reopened, and its counts on that day."""

    dose: float
    patients: int
    dlts: int


@dataclass(frozen=True)
class Design:
    """Everything that decides a trial's course. `levels` are the planned doses."""

    settings: Settings
    levels: tuple[float, ...]
    start: float
    insertion: Insertion | None = None
    # Doses that no rule of this design inserts: a committee's choice, another design's candidate.
    other_doses: tuple[float, ...] = ()
    # What a real trial's course has changed.
    borrowing_range: tuple[float, float] | None = None  # the first plan's, once doses are added
    titration_ends_at: float | None = None  # by grade 2 events
    windows: tuple[int, ...] = ()  # in days, by endpoint
    timing: Timing | None = None
    reopened: tuple[Reopened, ...] = ()  # by a real trial's committee

    @cached_property
    def rule(self) -> Rule:
        """The rule that recommends each next dose, and selects the final ones."""
        return RULES[self.settings.type](self.settings)

    @cached_property
    def table(self) -> TableRule:
        """The table that reads one dose's own counts, for closing and for cautions."""
        return table_of(self.rule)

    @property
    def model(self) -> ModelRule | None:
        """The rule, if it is one that chooses from a model of all doses."""
        return self.rule if isinstance(self.rule, ModelRule) else None

    def closes(self, counts: Counts, at_lowest: Array) -> Array:
        """Whether these counts close their dose for toxicity."""
        if self.rule.closes_by_counts:
            return self.table.closes(counts, at_lowest)
        return np.zeros(counts.patients.shape, bool)

    @property
    def stated_levels(self) -> tuple[float, ...]:
        """The planned doses, without those that only a model's own keys add."""
        return tuple(dose for dose in self.levels if dose not in self.settings.further_doses)

    @property
    def candidates(self) -> tuple[float, ...]:
        """The doses that the insertion rule may propose."""
        return self.insertion.candidates if self.insertion else ()

    @cached_property
    def doses(self) -> tuple[float, ...]:
        """Every dose that states are indexed by, rising."""
        return tuple(sorted({*self.levels, *self.candidates, *self.other_doses}))

    def with_doses(self, doses: Iterable[float]) -> "Design":
        """This design, with states that have room for these doses too."""
        return replace(self, other_doses=tuple(sorted({*self.other_doses, *doses})))

    def with_insertion(self, **changes: object) -> "Design":
        """This design, with some keys of its insertion plan changed."""
        return replace(self, insertion=self.insertion and replace(self.insertion, **changes))  # type: ignore[arg-type]

    def index(self, dose: float) -> int:
        """The place of this dose in `doses`."""
        return self.doses.index(dose)

    @property
    def endpoints(self) -> int:
        """How many outcomes the rule reads: DLTs alone, or responses too."""
        return 2 if self.rule.uses_efficacy else 1

    @property
    def borrows(self) -> bool:
        """Whether an inserted dose borrows from the others."""
        return self.insertion is not None and self.insertion.borrowing != "none"

    @property
    def overlaps(self) -> bool:
        """Whether participants enrol while others are followed, so that dates shape decisions."""
        return bool(self.settings.pending or self.settings.backfill)

    @property
    def uses_responses(self) -> bool:
        """Whether the rule or backfill needs responses."""
        backfill = self.settings.backfill
        return self.rule.uses_efficacy or bool(backfill and backfill.needs_response)

    @property
    def largest_sample_size(self) -> int:
        """The sample size once any dose has been inserted, without backfill."""
        return (self.insertion or self.settings).max_patients

    @property
    def most_at_a_dose(self) -> int:
        """The most participants that one dose can come to have."""
        most = self.largest_sample_size + self.most_backfill
        return min(most, self.settings.max_per_dose or most)

    @property
    def most_backfill(self) -> int:
        """The number of participants at which a dose closes to backfill; 0 without backfill."""
        return self.settings.backfill.max_per_dose if self.settings.backfill else 0

    @cached_property
    def planned(self) -> Array:
        """[dose]: whether it is one of `levels`."""
        return np.array([dose in self.levels for dose in self.doses])

    @cached_property
    def lowest_planned(self) -> int:
        """The index of the lowest planned dose."""
        return self.index(min(self.levels))

    @cached_property
    def planned_below(self) -> Array:
        """[dose]: the index of the nearest planned dose below it, or NONE."""
        planned = np.flatnonzero(self.planned)
        below = [max(planned[planned < dose], default=NONE) for dose in range(len(self.doses))]
        return np.array(below, np.int8)

    @cached_property
    def planned_above(self) -> Array:
        """[dose]: the index of the nearest planned dose above it, or NONE."""
        planned = np.flatnonzero(self.planned)
        above = [min(planned[planned > dose], default=NONE) for dose in range(len(self.doses))]
        return np.array(above, np.int8)

    @cached_property
    def candidate_below(self) -> Array:
        """[dose]: for a planned dose, the index of the candidate in the gap below it, or NONE."""
        below = np.full(len(self.doses), NONE, np.int8)
        for candidate in map(self.index, self.candidates):
            below[self.planned_above[candidate]] = candidate
        return below

    @cached_property
    def may_borrow(self) -> Array:
        """[dose]: whether it would borrow if inserted. That takes a planned dose on each side."""
        lowest, highest = self.borrowing_range or (min(self.levels), max(self.levels))
        between = np.array([lowest < dose < highest for dose in self.doses])
        return np.asarray(between & ~self.planned & self.borrows)

    def opening_state(self) -> States:
        """The one state before the first cohort."""
        doses = len(self.doses)
        return States(
            counts=np.zeros((1 + self.endpoints, doses, 1), np.int16),
            current=np.array([self.index(self.start)], np.int8),
            inserted=np.array([NONE], np.int8),
            ceiling=np.array([doses], np.int8),
            futile=np.zeros((doses if self.rule.uses_efficacy else 0, 1), bool),
            memory=np.zeros((self.endpoints if self.borrows else 0, 3, 1)),
            label=np.zeros(1, np.int32),
            backfilled=np.zeros((doses, 1), np.int16) if self.settings.backfill else None,
            latest=np.zeros((2, 1), np.int16) if self.rule.reads_latest_cohort else None,
        )

    def position(self, states: States) -> Position:
        """Where these trials stand: which doses each has, and which of them are open."""
        doses = states.dose_axis
        in_trial = self.planned[:, None] | (doses == states.inserted)
        is_open = in_trial & (doses < states.ceiling)
        if len(states.futile):
            is_open &= ~states.futile
        return Position(states, self.doses, self.lowest_planned, in_trial, is_open)
