"""No DLT leaves the counts unseen: find those that do, and the trial as it would be with them."""

from collections.abc import Iterator
from contextlib import suppress
from copy import copy
from dataclasses import replace

from designs.next_stage.programme import ESCALATION
from designs.trial.cohort import Cohort, Person
from reportgen.inputs.trial_data import cells, doses_given
from reportgen.inputs.trial_data.account import DltLeftOut
from reportgen.inputs.trial_data.across_rows import is_same_participant
from reportgen.inputs.trial_data.cells import Answer
from reportgen.inputs.trial_data.cohorts import grouped
from reportgen.inputs.trial_data.reading import Reading
from reportgen.inputs.trial_data.record import Outcomes, Record
from reportgen.inputs.trial_data.row_cells import RowCells
from reportgen.inputs.trial_data.selecting import is_not_dosed
from reportgen.inputs.trial_data.sheet import Row
from reportgen.inputs.trial_data.stages import stage_of
from reportgen.inputs.trial_data.table import Table


def dlts_left_out(reading: Reading) -> list[DltLeftOut]:
    """Each row that adds no DLT to the counts, although its DLT cells are not a clear no."""
    found = sorted([*_of_rows_left_out(reading), *_of_rows_read(reading)], key=lambda row: row.row)
    table, rows = reading.table, dict(reading.table.sheet.rows)
    stages = (stage_of(table, (left.row, rows[left.row])) for left in found)
    return [
        replace(left, stage=None if stage == ESCALATION else stage)
        for left, stage in zip(found, stages, strict=True)
    ]


def _of_rows_left_out(reading: Reading) -> Iterator[DltLeftOut]:
    table, rows = reading.table, dict(reading.table.sheet.rows)
    for left in reading.left_out:
        if left.reason not in ("where", "hidden", "struck", "not_begun"):
            continue  # the others are left out only if they hold no outcome of a participant
        row = left.row, rows[left.row]
        dlts = dlts_in(table, row)
        was_dosed = table.cell(row, "dose") and not is_not_dosed(table, row)
        is_unfilled = all(map(cells.is_pending, table.cells(row, "dlt")))
        if dlts is None and is_unfilled and (left.reason == "not_begun" or not was_dosed):
            continue
        if dlts != 0:
            yield DltLeftOut(left.row, left.reason, left.column, _dose_in(reading, row), dlts or 0)


def _of_rows_read(reading: Reading) -> Iterator[DltLeftOut]:
    for record in reading.every_record:
        found = record.outcomes
        if "late_dlt" in found.notes and not (found.dlts or found.uncounted_dlts):
            yield DltLeftOut(record.line, "late", None, record.dose, 1)
        elif "later_dlt" in found.notes:
            yield DltLeftOut(record.line, "later", None, record.dose, 1)
        elif "left_unanswered" in found.notes:
            yield DltLeftOut(record.line, "left", None, record.dose, 0)


def dlts_in(table: Table, row: Row) -> int | None:
    """What a row's DLT cells say, without any check; None if it is neither a number nor a no."""
    texts = table.cells(row, "dlt")
    if table.by_cohort and texts[0][:1].isdigit():
        with suppress(ValueError):
            return cells.count(texts[0])
    answers = {table.answer(t, "dlt", i) for t, i in zip(texts, table.columns["dlt"], strict=True)}
    if Answer.YES in answers:
        return 1
    described = [text for role in ("dlt_date", "dlt_term") for text in table.cells(row, role)]
    return 0 if answers == {Answer.NO} and not any(map(cells.names_an_event, described)) else None


def _dose_in(reading: Reading, row: Row) -> float | None:
    with suppress(ValueError):
        return reading.reader.dose(reading.table.cell(row, "dose")).dose if reading.reader else None
    return None


def if_counted(reading: Reading, left_out: list[DltLeftOut]) -> tuple[Cohort, ...]:
    """The cohorts with a DLT in each of these rows. Empty if none is at a dose of this trial."""
    table = copy(reading.table)
    table.refusals, table.warnings = [], []  # such rows need not fit the others
    expected, rows = table.expected, dict(table.sheet.rows)
    doses = {*expected.names.levels, *(cohort.dose for cohort in reading.cohorts)}
    records = {record.line: record for record in reading.records}
    placed = [left for left in left_out if left.dose in doses]
    for left in placed:
        new = records.get(left.row) or _stand_in(reading, table, (left.row, rows[left.row]), left)
        same = next((r for r in reading.records if is_same_participant(table, r, new)), new)
        records[same.line] = _with_dlts(table, same, max(left.dlts, 1))
    cohorts = grouped(table, [records[line] for line in sorted(records)]).cohorts(table)
    is_possible = all(found.is_warning for found in doses_given.objections(expected, cohorts))
    return cohorts if placed and is_possible else ()


def _stand_in(reading: Reading, table: Table, row: Row, left: DltLeftOut) -> Record:
    """As much of a row that was left out as places it in the trial."""
    assert reading.reader and left.dose
    found, as_of = RowCells(table, row, reading.reader.dates), table.expected.as_of
    latest = max((record.start for record in reading.records if record.start), default=as_of)
    start = dated.day if (dated := found.date("start_date")) else latest
    said, size = found.said("backfill"), found.read("patients", cells.count)
    is_labelled = any(record.cohort for record in reading.records)
    return Record(
        row,
        left.dose,
        None,
        (found.text("cohort") or f"row {row[0]}") * is_labelled,
        found.text("patient"),
        found.text("site"),
        start and min(start, as_of or start),
        said is not None and said.answer is Answer.YES,
        Outcomes(size or 1, 0, 0, 0),
    )


def _with_dlts(table: Table, record: Record, dlts: int) -> Record:
    found, as_of, person = record.outcomes, table.expected.as_of, None
    if as_of and record.start:
        day = min(record.start.toordinal() + table.expected.windows[0], as_of.toordinal())
        response = found.person.events[1] if found.person else None
        person = Person(record.start.toordinal(), (day, response))
    responses = found.responses + found.uncounted_responses
    counted = Outcomes(max(record.treated, dlts), 0, dlts, responses, person=person, had_dlt=True)
    return replace(record, outcomes=counted)
