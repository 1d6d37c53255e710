"""Group the rows of a data file into cohorts, in the order treated."""

import re
from collections.abc import Callable, Sequence
from itertools import groupby

from reportgen.inputs.trial_data.rows import Record, RowReader
from reportgen.numbers import plain
from reportgen.problems import quoted


def group_into_cohorts(reader: RowReader, records: Sequence[Record]) -> list[list[Record]]:
    """Problems with the order or the identifiers are added to the reader's."""
    if not reader.by_cohort:
        _check_participants_once(reader, records)
    if not any(record.cohort for record in records):
        if reader.by_cohort:
            return [[record] for record in records]
        size = reader.design.settings.cohort_size
        runs = groupby(records, lambda record: record.dose)
        return [cohort for _, run in runs for cohort in _split(list(run), size)]

    cohorts: list[list[Record]] = []
    first_line: dict[str, int] = {}
    for record in records:
        label, previous = _key(record.cohort), cohorts[-1][0] if cohorts else None
        complain = _complainer(reader, record)
        if not label:
            complain("cohort", "is blank; give the cohort on every row, or on none")
        elif previous and label == _key(previous.cohort) and not reader.by_cohort:
            cohorts[-1].append(record)
            if record.dose != previous.dose:
                message = f"is {plain(record.dose)}, but row {previous.line} of the same cohort has"
                complain("dose", f"{message} {plain(previous.dose)}; a cohort has one dose")
        else:
            if label in first_line:
                message = (
                    f"cohort {quoted(record.cohort)} already stands on row {first_line[label]}"
                )
                complain("cohort", f"{message}; list each cohort once, in the order treated")
            elif previous and _comes_before(label, _key(previous.cohort)):
                message = f"cohort {quoted(record.cohort)} follows {quoted(previous.cohort)}"
                complain("cohort", f"{message}; sort the rows in the order treated")
            first_line.setdefault(label, record.line)
            cohorts.append([record])
    return cohorts


def _complainer(reader: RowReader, record: Record) -> Callable[[str, str], None]:
    return lambda role, message: reader.problems.append(reader.at(record.line, role, message))


def _key(label: str | None) -> str:
    return re.sub(r"^(\d+)[.,]0+$", r"\1", (label or "").casefold())


def _comes_before(label: str, other: str) -> bool:
    first, second = (re.fullmatch(r"(\D*)(\d{1,9})", text) for text in (label, other))
    return bool(first and second and first[1] == second[1] and int(first[2]) < int(second[2]))


def _check_participants_once(reader: RowReader, records: Sequence[Record]) -> None:
    first_line: dict[str, int] = {}
    for record in records:
        if not (name := _key(record.patient)):
            continue
        if name in first_line:
            message = (
                f"participant {quoted(record.patient)} already stands on row {first_line[name]}"
            )
            _complainer(reader, record)("patient", f"{message}; list each participant once")
        first_line.setdefault(name, record.line)


def _split(run: list[Record], size: int) -> list[list[Record]]:
    """Consecutive participants at one dose, in cohorts of the planned size; the last takes the rest."""
    cohorts: list[list[Record]] = [[]]
    left, filled = sum(record.patients for record in run), 0
    for record in run:
        if filled >= size and left >= size:
            cohorts.append([])
            filled = 0
        cohorts[-1].append(record)
        filled, left = filled + record.patients, left - record.patients
    return cohorts
