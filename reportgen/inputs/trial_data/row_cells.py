"""One row's cells by role. Whatever cannot be read is refused, with its row and column."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from reportgen.inputs.specs.data_section import Settings
from reportgen.inputs.trial_data import cells
from reportgen.inputs.trial_data.cells import Answer
from reportgen.inputs.trial_data.dates import DateReader, UnknownOrderError, earliest_of_partial
from reportgen.inputs.trial_data.sheet import Row
from reportgen.inputs.trial_data.table import Table

Value = TypeVar("Value")


class Said(NamedTuple):
    """A flag's answer, and the column that gave it."""

    answer: Answer
    column: int


class Dated(NamedTuple):
    """A date, and the column that gave it."""

    day: datetime.date
    column: int


@dataclass(frozen=True)
class RowCells:
    """Each method gives None where the role has no column, or its cell is refused."""

    table: Table
    row: Row
    dates: DateReader

    def refuse(self, column: str | int, message: str, *mends: Settings) -> None:
        """Note a fault of this row."""
        self.table.refuse(self.row[0], column, message, *mends)

    def text(self, role: str) -> str:
        """A name or label; empty if there is none."""
        text = self.table.cell(self.row, role)
        return "" if cells.is_empty(text) else text

    def read(self, role: str, reader: Callable[[str], Value]) -> Value | None:
        """The cell, through a reader that raises ValueError."""
        if role not in self.table.columns:
            return None
        try:
            return reader(self.table.cell(self.row, role))
        except ValueError as error:
            self.refuse(role, str(error))
            return None

    def said(self, role: str) -> Said | None:
        """Of several columns, any yes is yes, and the answer is no only if all say so."""
        table, found = self.table, []
        for index in table.columns.get(role, ()):
            text = table.cell(self.row, index)
            if answer := table.answer(text, role, index) or self._unneeded(role, text):
                found.append(Said(answer, index))
            else:
                self._refuse_value(role, index, text)
        if not found or len(found) < len(table.columns[role]):
            return None
        return (
            min(found, key=lambda said: list(Answer).index(said.answer)) if found[1:] else found[0]
        )

    def _unneeded(self, role: str, text: str) -> Answer | None:
        """A response that no design uses may be a RECIST category, with no word on which count."""
        table = self.table
        is_free = role == "response" and not (
            table.expected.takes_responses or role in table.section.values
        )
        return Answer.PENDING if is_free and text.lower() in cells.RECIST else None

    def _refuse_value(self, role: str, index: int, text: str) -> None:
        if role in self.table.section.values:
            message = (
                f"is not among the values under data.values.{role}; correct it, or add it there"
            )
        elif text.isdigit() and role in ("dlt", "response"):
            message = (
                'is neither yes nor no; write 1 or 0, add a "patients" column if each row is a '
                f"cohort, or say what it means under data.values.{role}"
            )
        else:
            is_dated = self.table.expected.as_of
            message = (
                "is neither yes, no nor pending; write Y, N or pending"
                if is_dated
                else "is neither yes nor no; write Y or N"
            )
            message += f", or say what it means under data.values.{role}" * (
                role != "not_evaluable"
            )
        self.table.refuse(self.row[0], index, f"{cells.shown(text)} {message}", unknown_value=True)

    def refuse_unanswered(self, said: Said, message: str) -> None:
        """For a pending cell that should have an answer by now."""
        table, index = self.table, said.column
        text = table.cell(self.row, index)
        table.refuse(
            self.row[0],
            index,
            message,
            condition=f"If {cells.shown(text)} here means no" if cells.is_empty(text) else "",
            unknown_value=cells.is_empty(text),
        )

    def date(self, role: str, partial_from: datetime.date | None = None) -> Dated | None:
        """The earliest of the role's dates; None too if all are blank.

        A year or a month alone is passed over if it begins on `partial_from` or later.
        """
        found = []
        for index in self.table.columns.get(role, ()):
            text = self.table.cell(self.row, index)
            if cells.is_empty(text) or (role != "start_date" and not cells.names_an_event(text)):
                continue
            if partial_from and (earliest_of_partial(text) or datetime.date.min) >= partial_from:
                continue
            try:
                found.append(Dated(self.dates.read(text), index))
            except UnknownOrderError as error:
                self.refuse(index, str(error), {"date_order": "dmy"}, {"date_order": "mdy"})
            except ValueError as error:
                self.refuse(index, str(error))
        return min(found, default=None)
