"""A participant's outcomes as they stood on the day of the decision."""

import datetime
from dataclasses import dataclass, field

from reportgen.inputs.trial_data import cells, spec_lines
from reportgen.inputs.trial_data.dates import DateReader
from reportgen.inputs.trial_data.header import Table
from reportgen.inputs.trial_data.sheet import Row

ROLES = ("dlt", "response")
_NAMES = {"dlt": "DLT", "response": "response"}


@dataclass
class DatedOutcomes:
    table: Table
    dates: DateReader
    as_of: datetime.date
    later: list[int] = field(default_factory=list)  # rows with an event after that day

    def window_end(self, role: str, start: datetime.date) -> datetime.date:
        return start + datetime.timedelta(self.table.expected.windows[ROLES.index(role)])

    def event_day(self, row: Row, role: str, start: datetime.date, needed: bool) -> int | None:
        """The day from which the event counts, or None if there has been none so far."""
        table = self.table
        if role not in table.columns:
            return None
        text, end = table.answer(row, role), self.window_end(role, start)
        had = cells.flag(text)
        if had is None and needed and not (role == "response" and cells.says_not_evaluable(text)):
            self._refuse_unless_pending(row, role, text, end)
        day = self._date(row, role, bool(had), start, end) if had or needed else None
        if day and day > self.as_of:
            self.later.append(row[0])
            return None
        return (day or min(end, self.as_of)).toordinal() if had else None

    def _refuse_unless_pending(self, row: Row, role: str, text: str, end: datetime.date) -> None:
        if not cells.is_pending(text):
            message = f"{cells.shown(text)} is neither yes, no nor pending; write Y, N or pending"
            self.table.refuse(row[0], role, message)
        elif end <= self.as_of:
            mend = "enter it, or mark the participant as not evaluable"
            if not text:
                header = self.table.names[self.table.columns[role]]
                mend += (
                    f". If a blank here means no, {spec_lines.add(spec_lines.blank_is_no(header))}"
                )
            self.table.refuse(row[0], role, f"is overdue: the window ended on {end}; {mend}")

    def _date(
        self, row: Row, role: str, had: bool, start: datetime.date, end: datetime.date
    ) -> datetime.date | None:
        table, column, name = self.table, f"{role}_date", _NAMES[role]
        if cells.is_empty(text := table.cell(row, column)):
            return None
        try:
            day = self.dates.read(text)
        except ValueError as error:
            table.refuse(row[0], column, str(error))
            return None
        if not had:
            message = f"dates a {name}, but the row does not say that there was one; correct one"
        elif day < start:
            message = f"{day} is before the first dose, on {start}; correct one of the two"
        elif day > end:
            message = (
                f"{day} is after the window, which ended on {end}; correct the date or, if it is "
                f"right, enter no {name} here, since only one within the window counts"
            )
        else:
            return day
        table.refuse(row[0], column, message)
        return None
