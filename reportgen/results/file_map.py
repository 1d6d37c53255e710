"""A data file as we read it: every sheet and column, each participant, and the counts by dose."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from itertools import zip_longest

from designs.next_stage.programme import ESCALATION
from reportgen.inputs.specs.data_section import is_listed
from reportgen.inputs.trial_data.account import DltLeftOut
from reportgen.inputs.trial_data.across_rows import is_this_study, studies_in
from reportgen.inputs.trial_data.dates import DateReader, order_shown_by
from reportgen.inputs.trial_data.left_out_dlts import dlts_left_out
from reportgen.inputs.trial_data.proposing.confirming import further_dlt_flags
from reportgen.inputs.trial_data.reading import Reading
from reportgen.inputs.trial_data.sheet import NO_VALUE
from reportgen.inputs.trial_data.stages import table_for
from reportgen.inputs.trial_data.table import Table
from reportgen.inputs.trial_data.telling import (
    Participant,
    participants_of,
    sheets_named,
    unread_columns,
)
from reportgen.numbers import json_dose
from reportgen.problems import Problem, quoted
from reportgen.results.plain_data import Frame, Json, Result, as_json, frame

_MOST_VALUES = 8  # of a column with more, the range or the first few are given


@dataclass(frozen=True)
class SheetSeen:
    """`status` is read, ignored or unread. A sheet that is ignored is not opened."""

    name: str
    status: str
    hidden: bool
    rows: int | None
    headers: list[str]


@dataclass(frozen=True)
class ColumnSeen:
    """`status` is stated or proposed for a role; else filter, ignored, unread or empty."""

    header: str
    label: str  # a data set's description of it
    role: str | None
    status: str
    distinct: int
    values: dict[str, int]  # the rows that have each: all values, or the first few
    range: list[str] | None  # of more numbers or dates than are listed
    blanks: int


@dataclass(frozen=True)
class DoseCounts:
    """The rows read at one dose."""

    dose: float
    patients: int  # evaluable, pending or not
    pending: int
    dlts: int
    responses: int | None
    not_evaluable: int
    stage: str = ESCALATION


@dataclass(frozen=True)
class FileMap(Result):
    """With `problems`, `decide` refuses the file, and the rows that they name may be missing here."""

    file: str
    unit: str
    sheets: list[SheetSeen]  # of a workbook
    columns: list[ColumnSeen]
    participants: list[Participant]
    doses: list[DoseCounts]
    rows_left_out: list[Json]
    dlts_left_out: list[DltLeftOut]
    reading: Json  # `confirmed` and `unread`
    problems: tuple[Problem, ...]
    warnings: tuple[str, ...]
    confirmed_by: str | None
    further_dlt_flags: list[str]  # unread columns that confirming would add to the DLT's
    written: str | None = None  # the spec, if the reading has just been confirmed in it

    @property
    def table(self) -> Frame:
        """A row for each participant."""
        return frame(as_json(self.participants))


def map_of(reading: Reading, problems: Sequence[Problem]) -> FileMap:
    """All that could be read, whether or not the file is refused."""
    table, participants = reading.table, participants_of(reading)
    unread = [*unread_columns(table), *sheets_named(reading, ignored=False)]
    return FileMap(
        table.file,
        table.expected.names.unit,
        _sheets(reading),
        _columns(table),
        participants,
        _doses(reading, participants),
        [asdict(row) for row in reading.left_out],
        dlts_left_out(reading),
        {"confirmed": bool(table.section.confirmed_by), "unread": unread},
        tuple(problems),
        (*map(str, table.warnings), *_advice(reading)),
        table.section.confirmed_by,
        [table.names[index] for index in further_dlt_flags(reading)],
    )


def _advice(reading: Reading) -> Iterator[str]:
    table = reading.table
    for each in reading.advice:
        [index, *_] = table.places_of([each.column])
        yield str(table.at(each.row, index, "is ignored, but what it holds may change the counts"))
    for name, line in studies_in(table, reading.every_record):
        if not is_this_study(table, name):
            message = f"is {quoted(name)}, but the spec's study is {quoted(table.expected.study)}"
            yield str(table.at(line, "study", message))


def _sheets(reading: Reading) -> list[SheetSeen]:
    table, found = reading.table, []
    for sheet in (sheet for sheet in (table.sheet, *reading.other_sheets) if sheet.name):
        is_ignored, headers = is_listed(sheet.name, table.section.ignore_sheets), sheet.header[1]
        status = "read" if sheet is table.sheet else "ignored" if is_ignored else "unread"
        rows = len(sheet.rows) if headers else None
        found.append(SheetSeen(sheet.name, status, sheet.is_hidden, rows, headers))
    return found


def _columns(table: Table) -> list[ColumnSeen]:
    roles = {index: role for role, places in table.columns.items() for index in places}
    statuses = dict.fromkeys(table.places_of(table.section.ignore), "ignored")
    statuses |= dict.fromkeys(table.places_of(table.section.where), "filter")
    statuses |= {i: "proposed" if role in table.guessed else "stated" for i, role in roles.items()}
    cells = list(zip_longest(*(row for _, row in table.sheet.rows), fillvalue=""))
    found = []
    for index in sorted({*roles, *table.without_role()}):
        counts = Counter(cells[index] if index < len(cells) else [""] * len(table.sheet.rows))
        blanks = counts.pop("", 0)
        limits = _range(list(counts)) if len(counts) > _MOST_VALUES else None
        shown = [] if limits else list(counts.items())[:_MOST_VALUES]
        column = ColumnSeen(
            header=table.names[index],
            label="".join(table.sheet.descriptions[index : index + 1]),
            role=roles.get(index),
            status=statuses.get(index, "unread" if counts else "empty"),
            distinct=len(counts),
            values={"(formula)" if text == NO_VALUE else text: count for text, count in shown},
            range=limits,
            blanks=blanks,
        )
        found.append(column)
    return found


def _range(texts: list[str]) -> list[str] | None:
    with suppress(ValueError):
        ordered = sorted(texts, key=float)
        return [ordered[0], ordered[-1]]
    if not (
        (texts[0][0].isdigit() and DateReader("dmy").find(texts[0]))
        or DateReader("mdy").find(texts[0])
    ):
        return None
    with suppress(ValueError):
        days = list(map(DateReader(order_shown_by(texts)).read, texts))
        return [min(days).isoformat(), max(days).isoformat()]
    return None


def _doses(reading: Reading, participants: Sequence[Participant]) -> list[DoseCounts]:
    table, found = reading.table, []
    by_stage = {ESCALATION: reading.records} | reading.staged
    arms = [
        (name, dose) for name, rows in by_stage.items() for dose in sorted({r.dose for r in rows})
    ]
    for stage, dose in arms:
        here = [record.outcomes for record in by_stage[stage] if record.dose == dose]
        has_responses = table_for(table, stage).expected.takes_responses
        more = sum(row.uncounted_dlts for row in here) * table.expected.counts_every_dlt
        responses = sum(row.responses + row.uncounted_responses * bool(more) for row in here)
        counts = DoseCounts(
            json_dose(dose),
            patients=sum(row.patients for row in here) + more,
            pending=sum(p.pending for p in participants if (p.stage, p.dose) == (stage, dose)),
            dlts=sum(row.dlts for row in here) + more,
            responses=responses if has_responses and "response" in table.columns else None,
            not_evaluable=sum(row.not_evaluable for row in here) - more,
            stage=stage,
        )
        found.append(counts)
    return found
