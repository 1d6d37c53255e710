"""What the reader of a data file needs from a spec. A spec with other problems can still give it."""

import datetime
from dataclasses import dataclass, field, replace

from designs.conduct.meetings import Meeting
from designs.next_stage.programme import Programme
from reportgen.inputs.dose_names import DoseNames
from reportgen.inputs.specs.data_section import DataSection
from reportgen.inputs.specs.record import Record
from reportgen.problems import InputError


@dataclass(frozen=True)
class ExpectedData:
    names: DoseNames
    section: DataSection
    study: str
    drug: str
    start: float
    candidates: tuple[float, ...]
    may_insert: bool
    cohort_size: int
    titration: bool
    needs_responses: bool
    takes_responses: bool  # some design of the spec would use them
    added: dict[float, int]  # the cohort after which each was added; 0 for a BLRM's further doses
    counts_every_dlt: bool
    needs_grade2: bool
    windows: tuple[int, ...]
    takes_pending: bool
    takes_backfill: bool
    design_type: str
    as_of: datetime.date | None = None  # the day of the decision
    told_as_in_1_1: bool = False  # the documents are in the wording of that release, or of 1.0
    meetings: tuple[Meeting, ...] = ()
    programme: Programme = field(default_factory=Programme)
    awaits_outcomes: bool = False  # a row may be pending with no dates, as after escalation

    def with_record(self, record: Record) -> "ExpectedData":
        """The data must also serve the rules under which earlier cohorts were treated."""
        earlier = [meeting.rules for meeting in record.meetings]
        uses_responses = any(rules.uses_responses for rules in earlier)
        return replace(
            self,
            meetings=record.meetings,
            needs_responses=self.needs_responses or uses_responses,
            takes_responses=self.takes_responses or uses_responses,
            takes_backfill=self.takes_backfill or any(rules.settings.backfill for rules in earlier),
        )

    def earlier_dose_at(self, level: int) -> float | None:
        """The dose that this number stood for, counted from 1, if an amendment has changed that."""
        then = (dose for each in self.meetings for dose in each.rules.levels[level - 1 : level])
        return next(
            (dose for dose in then if (dose,) != self.names.levels[level - 1 : level]), None
        )

    def cohort_sizes_after(self, cohorts: int) -> tuple[int, int]:
        """The size planned at the last meeting before the next cohort, and at the one after it."""
        sizes = [*(each.rules.settings.cohort_size for each in self.meetings), self.cohort_size]
        held = sum(meeting.last_cohort <= cohorts for meeting in self.meetings)
        return sizes[max(held - 1, 0)], sizes[held]

    @property
    def doses(self) -> tuple[float, ...]:
        """Every dose that the spec names."""
        return (*self.names.levels, *self.candidates, *self.added)


class SpecError(InputError):
    expected_data: ExpectedData | None = None
