"""What the reader of a data file needs from a spec. A spec with other problems can still give it."""

import datetime
from dataclasses import dataclass

from reportgen.inputs.dose_names import DoseNames
from reportgen.inputs.specs import schema
from reportgen.problems import InputError


@dataclass(frozen=True)
class ExpectedData:
    names: DoseNames
    section: schema.Data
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


class SpecError(InputError):
    expected_data: ExpectedData | None = None
