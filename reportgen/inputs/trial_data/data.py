"""Trial data, from a file or typed outcomes, checked against the spec."""

import datetime
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from designs.conduct import history
from designs.trial.cohort import Cohort
from reportgen import limits
from reportgen.inputs.files import FilePath, Source, read_file
from reportgen.inputs.specs import schema
from reportgen.inputs.specs.designs import listed
from reportgen.inputs.specs.expected_data import ExpectedData
from reportgen.inputs.specs.spec import Spec
from reportgen.inputs.trial_data import cohorts as grouping
from reportgen.inputs.trial_data.account import AS_READ, Account, LeftOut, stored_account
from reportgen.inputs.trial_data.dates import DateReader
from reportgen.inputs.trial_data.formats import read_sheet
from reportgen.inputs.trial_data.header import Table, read_header, role_finder
from reportgen.inputs.trial_data.notation import looks_like_outcomes, read_outcomes
from reportgen.inputs.trial_data.rows import Record, RowReader
from reportgen.inputs.trial_data.selecting import data_rows
from reportgen.inputs.trial_data.unused_columns import check_what_is_ignored
from reportgen.numbers import plain
from reportgen.problems import InputError, Problem, quoted


@dataclass(frozen=True)
class TrialData:
    source: Source
    cohorts: tuple[Cohort, ...]
    account: Account | None = None  # None where the source was not a table
    typed: bool = False  # outcomes in notation
    warnings: tuple[Problem, ...] = ()
    as_of: datetime.date | None = None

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
        expected = replace(expected, as_of=_day_of_decision(expected, as_of, data is not None))
    if data is not None:
        return read_table(expected, read_file(data, limits.DATA_BYTES))
    return None if outcomes is None else read_typed(expected, outcomes)


def _day_of_decision(
    expected: ExpectedData, given: datetime.date | str, has_file: bool
) -> datetime.date:
    try:
        day = DateReader(expected.section.date_order).read(str(given).strip())
    except ValueError:
        message = (
            f"{quoted(str(given))} is not a clear date; write year-month-day, as in 2026-01-05"
        )
        raise InputError(Problem("--as-of", message)) from None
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


def read_table(expected: ExpectedData, source: Source) -> TrialData:
    if source.content.partition(b"\n")[0].rstrip().endswith(f",{AS_READ}".encode()):
        # A package's counts: the spec's data section describes the file that they came from.
        expected = replace(expected, section=schema.Data.model_construct(doses_are="amounts"))
    table = read_header(source.name, read_sheet(source, role_finder(expected)), expected)
    rows, left_out = data_rows(table)
    reader = RowReader(table, rows)
    records = reader.records()
    backfill = [record for record in records if record.backfill and expected.takes_backfill]
    records = grouping.in_order(table, [r for r in records if not (backfill and r.backfill)])
    groups = grouping.into_cohorts(table, records)
    check_what_is_ignored(table, [*backfill, *records])
    days = [group[0].start for group in groups[1:]] + [expected.as_of] * bool(groups)
    cohorts = [
        replace(
            _cohort(table, group),
            backfill=tuple(_cohort(table, part) for part in parts),
            decided_on=day.toordinal() if day and expected.as_of else None,
        )
        for group, parts, day in zip(
            groups, grouping.backfill_after(table, groups, backfill), days, strict=True
        )
    ]
    unknown = next((record for record in records if record.grade2 is None), None)
    if unknown and _waits_on_grade2(expected, cohorts):
        message = "says nothing of grade 2 events, which can end the titration that is under way"
        table.refuse(unknown.line, "grade2", f'{message}; give yes or no in a "grade2" column')
    used = {role: index for role, index in table.columns.items() if role != "level"}
    account: Account | None = Account(
        {role: table.names[index] for role, index in used.items()},
        _ignored(table, set(used.values())),
        [*left_out, *(LeftOut(line, "not_begun") for line in reader.not_begun)],
        reader.response_not_evaluable,
        later_events=sorted(set(reader.dated.later)) if reader.dated else [],
        cohorts_inferred=not table.by_cohort and not any(record.cohort for record in records),
    )
    if table.names[-1] == AS_READ:
        account = stored_account("".join(table.cell(row, len(table.names) - 1) for row in rows))
    data = TrialData(source, tuple(cohorts), account, False, tuple(table.warnings), expected.as_of)
    places = [table.at(group[0].line, "dose", "") for group in groups]
    return _checked(expected, data, places, table.problems)


def _cohort(table: Table, group: Sequence[Record]) -> Cohort:
    return Cohort(
        group[0].dose,
        sum(row.patients for row in group),
        sum(row.dlts for row in group),
        sum(row.responses for row in group) if "response" in table.columns else None,
        sum(row.not_evaluable for row in group),
        sum(row.uncounted[0] for row in group),
        sum(row.uncounted[1] for row in group),
        sum(row.grade2 or 0 for row in group),
        people=tuple(row.person for row in group if row.person),
    )


def _waits_on_grade2(expected: ExpectedData, cohorts: Sequence[Cohort]) -> bool:
    sizes = Counter[float]()
    for cohort in cohorts:
        sizes[cohort.dose] += cohort.patients
    has_ended = any(c.dlts or sizes[c.dose] >= expected.cohort_size for c in cohorts)
    return expected.needs_grade2 and bool(cohorts) and not has_ended


def _ignored(table: Table, used: set[int]) -> list[str]:
    width = max(len(cells) for _, cells in (table.sheet.header, *table.sheet.rows))
    names = [*table.names, *[""] * (width - len(table.names))]
    return [
        name or f"column {index + 1}"
        for index, name in enumerate(names)
        if index not in used and (name or any(table.cell(row, index) for row in table.sheet.rows))
    ]


def read_typed(expected: ExpectedData, text: str) -> TrialData:
    source = Source("outcomes", " ".join(text.split()).encode(errors="replace") + b"\n")
    cohorts = read_outcomes(source, expected)
    if not expected.takes_responses:
        cohorts = [replace(cohort, responses=None) for cohort in cohorts]
    places = [Problem(source.name, "", place=f"cohort {i + 1}") for i in range(len(cohorts))]
    message = "cannot show grade 2 events, so none is assumed; a data file can, in a grade2 column"
    warnings = (Problem(source.name, message),) * _waits_on_grade2(expected, cohorts)
    return _checked(expected, TrialData(source, tuple(cohorts), None, True, warnings), places, [])


def _checked(
    expected: ExpectedData, data: TrialData, places: Sequence[Problem], problems: list[Problem]
) -> TrialData:
    levels, name = expected.names.levels, data.source.name
    if (
        sum(c.patients + c.not_evaluable for _, c, _ in history.groups(data.cohorts))
        > limits.DATA_PARTICIPANTS
    ):
        message = f"has more than the limit of {limits.DATA_PARTICIPANTS:,} participants"
        raise InputError(Problem(name, f"{message}; is it the right file?"))
    warnings, added = list(data.warnings), list[float]()
    for index, (cohort, place) in enumerate(zip(data.cohorts, places, strict=True)):
        if cohort.dose in levels or cohort.dose in added:
            continue
        dose = expected.names.dose(cohort.dose)
        if after := expected.added.get(cohort.dose):
            if index < after:
                message = f"cohort {index + 1} received {dose}, which doses.added says was added"
                problems.append(
                    replace(place, message=f"{message} after cohort {after}; correct one")
                )
            continue
        if not expected.may_insert:
            message = (
                f"{dose} is not a planned dose ({listed(levels)}) and the spec has no "
                "insertion section, so this is most likely a typing error; correct it, or add an "
                "insertion section, or an entry under doses.added, if the dose was really added"
            )
            problems.append(replace(place, message=message))
        elif added:
            problems.append(
                replace(place, message=second_dose_message(expected, cohort.dose, added[0]))
            )
        elif not any(earlier.patients for earlier in data.cohorts[:index]):
            message = (
                f"{dose} is not a planned dose ({listed(levels)}), and a trial cannot open "
                "with an inserted one; correct it, or list it under doses.levels"
            )
            problems.append(replace(place, message=message))
        elif cohort.dose not in expected.candidates:
            message = f"{dose} is neither planned nor a candidate; it is read as the inserted dose"
            warnings.append(replace(place, message=message))
        added.append(cohort.dose)
    if problems:
        raise InputError(_briefly(sorted(problems, key=lambda problem: problem.line or 0)))
    return replace(data, warnings=tuple(warnings))


def _briefly(problems: Sequence[Problem]) -> list[Problem]:
    """The lines for the spec are printed once, however many rows they would settle."""
    brief, offered = [], set()
    for problem in problems:
        message, _, lines = problem.message.partition(" to the spec:")
        repeated = lines and lines in offered
        brief.append(
            replace(problem, message=f"{message} to the spec, as above") if repeated else problem
        )
        offered.add(lines)
    return brief


def second_dose_message(expected: ExpectedData, second: float, first: float) -> str:
    return (
        f"{expected.names.dose(second)} would be a second new dose, after {expected.names.dose(first)}. "
        "The method inserts one; correct the dose if it is a typing error or, if the committee has "
        "added it, say in the spec after which cohort:\n"
        f"  doses: {{added: [{{dose: {plain(second)}, after_cohort: NUMBER}}]}}"
    )
