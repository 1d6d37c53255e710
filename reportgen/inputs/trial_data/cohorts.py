"""Put the rows of a data file in the order treated, and group them into cohorts."""

import re
from collections.abc import Sequence
from itertools import groupby, pairwise

from reportgen.inputs.specs.expected_data import ExpectedData
from reportgen.inputs.trial_data import cells, spec_lines
from reportgen.inputs.trial_data.header import Table
from reportgen.inputs.trial_data.rows import Record
from reportgen.numbers import plain
from reportgen.problems import quoted

_SORT = "sort the rows in the order treated, or add a start_date column"


def in_order(table: Table, records: Sequence[Record]) -> list[Record]:
    """By the date of the first dose, if there is one; the order of the rows then plays no part."""
    if "start_date" not in table.columns:
        return list(records)
    by_date = sorted(records, key=lambda record: str(record.start))
    days = [list(same) for _, same in groupby(by_date, lambda record: record.start)]
    ordered: list[Record] = []
    for today, tomorrow in pairwise([*days, []]):
        going_on, coming = {_group(r) for r in ordered[-1:]}, {_group(r) for r in tomorrow}
        today.sort(
            key=lambda r: (
                _group(r) not in going_on,
                _group(r) in coming,
                _group(r),
                -r.dlts,
                r.treated,
                r.patients,
                r.responses,
            )
        )
        new = [record for record in today if _group(record) not in going_on]
        labels = {_number(record.cohort) for record in new}
        if not tomorrow and len(labels) < len({record.dose for record in new}):
            message = "two doses begin on the last date, so the current dose is not known"
            table.refuse(new[-1].line, "start_date", f"{message}; number the cohorts in a column")
        ordered += today
    return ordered


def _group(record: Record) -> tuple[int, str, float]:
    return _number(record.cohort), cells.name_key(record.cohort), record.dose


def _number(label: str) -> int:
    digits = re.search(r"\d{1,9}", label)
    return int(digits[0]) if digits else 0


def into_cohorts(table: Table, records: Sequence[Record]) -> list[list[Record]]:
    """`records` are in the order treated."""
    if not any(record.cohort for record in records):
        if table.by_cohort:
            return [[record] for record in records]
        runs = groupby(records, lambda record: record.dose)
        return [part for _, run in runs for part in _split(list(run), table.expected)]

    cohorts: list[list[Record]] = []
    for record in records:
        previous = cohorts[-1][0] if cohorts else None
        if not record.cohort:
            mend = spec_lines.add(spec_lines.ignore(table.names[table.columns["cohort"]]))
            table.refuse(record.line, "cohort", f"has no label; give one on every row, or {mend}")
        elif (
            previous
            and cells.name_key(record.cohort) == cells.name_key(previous.cohort)
            and not table.by_cohort
        ):
            cohorts[-1].append(record)
            if record.dose != previous.dose:
                message = f"is {plain(record.dose)}, but row {previous.line} of the same cohort has"
                table.refuse(
                    record.line, "dose", f"{message} {plain(previous.dose)}; a cohort has one dose"
                )
        else:
            cohorts.append([record])
    if "start_date" not in table.columns:
        _check_labels_fit_the_order(table, cohorts)
    return cohorts


def _check_labels_fit_the_order(table: Table, cohorts: Sequence[Sequence[Record]]) -> None:
    """Sites often name a cohort after its dose level, so a label may return, or be a lower one."""
    expected, firsts = table.expected, [cohort[0] for cohort in cohorts]
    pairs = {(cells.name_key(record.cohort), record.dose) for record in firsts}
    by_level = len(pairs) == len({dose for _, dose in pairs})
    seen: dict[str, Sequence[Record]] = {}
    for before, cohort in pairwise([None, *cohorts]):
        assert cohort is not None
        first, label = cohort[0], cells.name_key(cohort[0].cohort)
        if earlier := seen.get(label):
            message = f"cohort {quoted(first.cohort)} already stands on row {earlier[0].line}"
            size = sum(record.treated for record in (*earlier, *cohort))
            if earlier is before and earlier[0].row[1] == first.row[1]:
                mend = "delete the copy or, if it is a new cohort, give it its own label"
                table.refuse(first.line, "cohort", f"{message}; {mend}")
            elif not by_level or (size <= expected.cohort_size and not expected.titration):
                table.refuse(first.line, "cohort", f"{message}; {_SORT}")
        elif before and _comes_before(label, cells.name_key(before[0].cohort)):
            went_down = firsts[0].dose == expected.start and first.dose < before[0].dose
            if not (by_level and went_down):
                message = f"cohort {quoted(first.cohort)} follows {quoted(before[0].cohort)}"
                table.refuse(first.line, "cohort", f"{message}; {_SORT}")
        seen[label] = cohort


def _comes_before(label: str, other: str) -> bool:
    first, second = (re.fullmatch(r"(\D*)(\d{1,9})", text) for text in (label, other))
    return bool(first and second and first[1] == second[1] and int(first[2]) < int(second[2]))


def _split(run: list[Record], expected: ExpectedData) -> list[list[Record]]:
    """Consecutive participants at one dose, in cohorts of the planned size.

    The last takes the rest, unless a day of decision shows that a cohort may be filling.
    Those who began on one day stay together, since nothing says which of them came first.
    """
    cohorts: list[list[Record]] = [[]]
    left, filled, size = sum(record.patients for record in run), 0, expected.cohort_size
    for record in run:
        is_same_day = filled and record.start and record.start == cohorts[-1][-1].start
        if filled >= size and (left >= size or expected.as_of) and not is_same_day:
            cohorts.append([])
            filled = 0
        cohorts[-1].append(record)
        filled, left = filled + record.patients, left - record.patients
    return cohorts


def backfill_after(
    table: Table, cohorts: Sequence[Sequence[Record]], backfill: Sequence[Record]
) -> list[list[list[Record]]]:
    """For each cohort, the groups of backfill that began before the next one did."""

    def position(record: Record) -> int:
        return record.start.toordinal() if record.start else record.line

    found: list[list[list[Record]]] = [[] for _ in cohorts]
    for record in sorted(
        backfill, key=lambda record: (position(record), record.dose, -record.dlts)
    ):
        before = [cohort for cohort in cohorts if position(cohort[0]) <= position(record)]
        known = {*table.expected.names.levels, *(cohort[0].dose for cohort in before)}
        if not before:
            table.refuse(record.line, "backfill", f"is backfill before any cohort; {_SORT}")
        elif record.dose not in (*known, *table.expected.added):
            message = (
                f"{plain(record.dose)} is not yet a dose of the trial, so it cannot be backfill"
            )
            table.refuse(record.line, "dose", f"{message}; correct it")
        else:
            groups = found[len(before) - 1]
            if record.person or not groups or groups[-1][0].dose != record.dose:
                groups.append([])
            groups[-1].append(record)
    return found
