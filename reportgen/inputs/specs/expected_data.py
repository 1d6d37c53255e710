"""What the reader of a data file needs from a spec. A spec with other problems can still give it."""

import datetime
from dataclasses import dataclass

from reportgen.inputs.dose_names import DoseNames
from reportgen.inputs.specs.data_section import DataSection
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
    added: dict[float, int]  # the cohort after which each was added
    counts_every_dlt: bool
    needs_grade2: bool
    windows: tuple[int, ...]
    takes_pending: bool
    takes_backfill: bool
    as_of: datetime.date | None = None  # the day of the decision
    told_as_in_1_1: bool = False  # the documents are in the wording of that release, or of 1.0

    @property
    def doses(self) -> tuple[float, ...]:
        """Every dose that the spec names."""
        return (*self.names.levels, *self.candidates, *self.added)


class SpecError(InputError):
    expected_data: ExpectedData | None = None
