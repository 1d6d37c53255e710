"""A row of a data file, once it has been read and checked."""

import datetime
from dataclasses import dataclass

from designs.next_stage.programme import ESCALATION
from designs.trial.cohort import Person
from reportgen.inputs.trial_data.sheet import Row


@dataclass(frozen=True)
class Outcomes:
    """What a row adds to the trial. The fields from `person` on are those of one participant."""

    patients: int  # who are evaluable, or may yet be
    not_evaluable: int
    dlts: int
    responses: int
    uncounted_dlts: int = 0  # of those who are not evaluable
    uncounted_responses: int = 0  # of those with such a DLT
    grade2: int | None = None
    person: Person | None = None  # where there is a day of decision
    had_dlt: bool | None = None  # as the cells say; None if they do not, or not yet
    had_response: bool | None = None
    dlt_date: datetime.date | None = None
    response_date: datetime.date | None = None
    dlt_term: str = ""
    end_date: datetime.date | None = None
    last_seen: datetime.date | None = None
    # Any of: left_early (within the window), left_unanswered (and with no DLT outcome), late_dlt
    # (after the window), later_dlt and later_response (after the day of decision), and
    # response_not_evaluable.
    notes: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Record:
    """A cohort, or one participant."""

    row: Row
    dose: float
    schedule: str | None
    cohort: str
    patient: str
    site: str
    start: datetime.date | None
    backfill: bool
    outcomes: Outcomes
    stage: str = ESCALATION

    @property
    def line(self) -> int:
        """The row's number in the file."""
        return self.row[0]

    @property
    def patients(self) -> int:
        """The row's evaluable participants."""
        return self.outcomes.patients

    @property
    def dlts(self) -> int:
        """Their DLTs."""
        return self.outcomes.dlts

    @property
    def treated(self) -> int:
        """All of the row's participants."""
        return self.outcomes.patients + self.outcomes.not_evaluable

    @property
    def moves_the_dose(self) -> bool:
        """Whether it belongs to one of escalation's own cohorts."""
        return self.stage == ESCALATION and not self.backfill

    @property
    def position(self) -> int:
        """The day of the first dose or, in data without dates, the row's number."""
        return self.start.toordinal() if self.start else self.line


Group = list[Record]  # a cohort, or a group of backfill
