"""Trial data, from a file or typed outcomes, checked against the spec."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from designs.trial.cohort import Cohort
from reportgen import limits
from reportgen.inputs.files import FilePath, Source, read_file
from reportgen.inputs.specs.data_section import DataSection
from reportgen.inputs.specs.expected_data import ExpectedData
from reportgen.inputs.specs.spec import Spec
from reportgen.inputs.trial_data import doses_given
from reportgen.inputs.trial_data.account import AS_READ, Account
from reportgen.inputs.trial_data.dates import DateReader
from reportgen.inputs.trial_data.formats import read_sheets
from reportgen.inputs.trial_data.notation import looks_like_outcomes, read_outcomes
from reportgen.inputs.trial_data.proposing.attempt import attempt
from reportgen.inputs.trial_data.proposing.mends import problems_of
from reportgen.inputs.trial_data.proposing.roles import role_finder
from reportgen.inputs.trial_data.reading import Reading
from reportgen.inputs.trial_data.sheet import Sheet
from reportgen.inputs.trial_data.stages import Entrants, entrants_of
from reportgen.inputs.trial_data.telling import (
    NotCounted,
    Participant,
    account_of,
    not_counted_in,
    participants_of,
)
from reportgen.problems import InputError, Problem, quoted


@dataclass(frozen=True)
class TrialData:
    source: Source
    cohorts: tuple[Cohort, ...]
    account: Account | None = None  # None where the source was not a table
    typed: bool = False  # outcomes in notation
    warnings: tuple[Problem, ...] = ()
    as_of: datetime.date | None = None
    participants: Sequence[Participant] = ()  # where each row is one
    not_counted: Sequence[NotCounted] = ()
    entrants: Entrants = field(default_factory=dict)  # of the stages after escalation

    def added_dose(self, spec: Spec) -> float | None:
        ordinary = (*spec.design.levels, *spec.expected_data.added)
        return next((c.dose for c in self.cohorts if c.dose not in ordinary), None)


def read_given(
    expected: ExpectedData,
    data: FilePath | None,
    outcomes: str | None,
    as_of: datetime.date | str | None = None,
) -> TrialData | None:
    """Whichever of the two a command was given."""
    if data is not None and outcomes is not None:
        raise InputError(Problem("--outcomes", "cannot be given with --data; give one of the two"))
    if isinstance(data, str) and looks_like_outcomes(data) and not Path(data[:200]).exists():
        data, outcomes = None, data
    if as_of is not None:
        expected = replace(expected, as_of=day_of_decision(expected, as_of, data is not None))
    if data is not None:
        return read_table(expected, read_file(data, limits.DATA_BYTES))
    return None if outcomes is None else read_typed(expected, outcomes)


def read_day(flag: str, expected: ExpectedData, given: datetime.date | str) -> datetime.date:
    """A date from the command line."""
    try:
        return DateReader(expected.section.date_order).read(str(given).strip())
    except ValueError:
        message = (
            f"{quoted(str(given))} is not a clear date; write year-month-day, as in 2026-01-05"
        )
        raise InputError(Problem(flag, message)) from None


def day_of_decision(
    expected: ExpectedData, given: datetime.date | str, has_file: bool
) -> datetime.date:
    """The value of --as-of."""
    day = read_day("--as-of", expected, given)
    if not has_file:
        raise InputError(Problem("--as-of", "needs a file with dates; give --data FILE"))
    if not expected.windows:
        raise InputError(Problem("--as-of", "needs study.dlt_window_days; add it to the spec"))
    return day


def load_data(spec: Spec, path: FilePath, as_of: str | None = None) -> TrialData:
    found = read_given(spec.expected_data, Path(path), None, as_of)
    assert found is not None
    return found


def parse_outcomes(spec: Spec, text: str) -> TrialData:
    return read_typed(spec.expected_data, text)


def sheets_in(source: Source, section: DataSection) -> list[Sheet]:
    """The file's tables, each from its header down."""
    return read_sheets(source, role_finder(section), section.ignore_sheets)


def read_or_refuse(
    expected: ExpectedData, file: str, sheets: Sequence[Sheet]
) -> tuple[Reading, list[Problem]]:
    """All that can be read of these sheets, and each refusal with its mends."""

    def read_by(section: DataSection) -> Reading:
        return attempt(file, sheets, replace(expected, section=section))

    reading = read_by(expected.section)
    return reading, problems_of(reading, expected.section, read_by)


def read_table(expected: ExpectedData, source: Source) -> TrialData:
    """Raises InputError with every fault that the file has."""
    if source.content.partition(b"\n")[0].rstrip().endswith(f",{AS_READ}".encode()):
        # A package's counts: the spec's data section describes the file that they came from.
        expected = replace(expected, section=DataSection(doses_are="amounts", late_dlts="count"))
    reading, problems = read_or_refuse(expected, source.name, sheets_in(source, expected.section))
    if problems:
        raise InputError(problems)
    warnings = tuple(reading.table.warnings)
    data = TrialData(source, reading.cohorts, account_of(reading), False, warnings, expected.as_of)
    if expected.told_as_in_1_1:
        return data
    return replace(
        data,
        participants=participants_of(reading),
        not_counted=not_counted_in(reading),
        entrants={name: entrants_of(reading.table, rows) for name, rows in reading.staged.items()},
    )


def read_typed(expected: ExpectedData, text: str) -> TrialData:
    """From outcomes such as "1NNN 2NTN"."""
    source = Source("outcomes", " ".join(text.split()).encode(errors="replace") + b"\n")
    cohorts = read_outcomes(source, expected)
    if not expected.takes_responses:
        cohorts = [replace(cohort, responses=None) for cohort in cohorts]
    doses_given.check_size(source.name, sum(c.patients + c.not_evaluable for c in cohorts))
    message = "cannot show grade 2 events, so none is assumed; a data file can, in a grade2 column"
    warnings = [Problem(source.name, message)] * doses_given.waits_on_grade2(expected, cohorts)
    problems: list[Problem] = []
    for index, message, is_warning in doses_given.objections(expected, cohorts):
        found = warnings if is_warning else problems
        found.append(Problem(source.name, message, place=f"cohort {index + 1}"))
    if problems:
        raise InputError(problems)
    return TrialData(source, tuple(cohorts), None, True, tuple(warnings))
