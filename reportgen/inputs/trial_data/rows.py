"""Read and check each row of a data file."""

import datetime
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import TypeVar

from designs.trial.cohort import Person
from reportgen.inputs.trial_data import cells, spec_lines
from reportgen.inputs.trial_data.columns import header_note
from reportgen.inputs.trial_data.dated_outcomes import ROLES, DatedOutcomes
from reportgen.inputs.trial_data.dates import DateReader, order_shown_by
from reportgen.inputs.trial_data.dose_text import ReadDose, check_unit, read_dose
from reportgen.inputs.trial_data.header import Table
from reportgen.inputs.trial_data.level_numbers import level_number, may_be_levels
from reportgen.inputs.trial_data.sheet import Row
from reportgen.numbers import plain
from reportgen.problems import quoted

Value = TypeVar("Value")

_BACKFILL = re.compile(r"back[- ]?fill|\bbf\d*\b", re.IGNORECASE)


@dataclass(frozen=True)
class Record:
    """A row: a cohort, or one participant."""

    row: Row
    dose: float
    schedule: str | None
    patients: int
    dlts: int
    responses: int
    not_evaluable: int
    cohort: str
    patient: str
    start: datetime.date | None
    backfill: bool
    uncounted: tuple[int, int]  # DLTs of those who are not evaluable, and those people's responses
    grade2: int | None
    person: Person | None  # where there is a day of decision

    @property
    def line(self) -> int:
        return self.row[0]

    @property
    def treated(self) -> int:
        return self.patients + self.not_evaluable


class RowReader:
    def __init__(self, table: Table, rows: Sequence[Row]) -> None:
        self.table, self.rows, self.expected = table, rows, table.expected
        self._amount = cells.count if table.by_cohort else cells.yes_or_no
        self._dose = cache(self._read_dose)
        self.response_not_evaluable: list[int] = []
        dated = ("start_date", "dlt_date", "response_date")
        dates = [table.cell(row, role) for row in rows for role in dated]
        order = self.expected.section.date_order or order_shown_by(dates)
        self.dates = DateReader(order, table.sheet.day_zero)
        as_of = self.expected.as_of
        self.dated = DatedOutcomes(table, self.dates, as_of) if as_of else None
        self.not_begun: list[int] = []

    def records(self) -> list[Record]:
        """The rows that could be read; the table's problems hold the rest."""
        table = self.table
        self._check_header_unit()
        self._check_not_level_numbers()
        records = [record for row in self.rows if (record := self._record(row))]
        sizes = [record.treated for record in records]
        if table.by_cohort and sizes[3:] and sizes == list(range(sizes[0], sizes[0] + len(sizes))):
            message = 'seems to number the participants; name it "patient" if each row is one'
            table.refuse(table.sheet.header[0], "patients", message)
        return records

    def _check_header_unit(self) -> None:
        table = self.table
        if note := header_note(table.names[table.columns["dose"]]):
            try:
                read_dose(f"1 {note}", self.expected)  # which allows "mg BID"
            except ValueError as error:
                if self.expected.section.doses_are != "levels":
                    table.refuse(table.sheet.header[0], "dose", str(error))

    def _check_not_level_numbers(self) -> None:
        table = self.table
        if self.expected.section.doses_are:
            return

        def treated_on(row: Row) -> tuple[datetime.date, int]:
            day = self.dates.find(table.cell(row, "start_date"))
            return (
                (day, level_number(table.cell(row, "dose")) or 0) if day else (datetime.date.min, 0)
            )

        texts = [table.cell(row, "dose") for row in sorted(self.rows, key=treated_on)]
        if may_be_levels(texts, self.expected, table.columns.get("level") == table.columns["dose"]):
            values = ", ".join(list(dict.fromkeys(texts))[:5])
            message = f"{values} look like level numbers, not amounts in {self.expected.names.unit}"
            mend = spec_lines.add("doses_are: levels", "doses_are: amounts")
            table.refuse(table.sheet.header[0], "dose", f"{message}; {mend}")
            table.raise_problems()

    def read(self, row: Row, role: str, reader: Callable[[str], Value]) -> Value | None:
        table = self.table
        if role not in table.columns:
            return None
        text = table.answer(row, role)
        try:
            return reader(text)
        except ValueError as error:
            message, header = str(error), table.names[table.columns[role]]
            if not text and role in ("dlt", "response", "evaluable", "not_evaluable"):
                message += (
                    f". If a blank here means no, {spec_lines.add(spec_lines.blank_is_no(header))}"
                )
            table.refuse(row[0], role, message)
            return None

    def _record(self, row: Row) -> Record | None:
        table, unit = self.table, self.expected.names.unit
        before, as_of = len(table.problems), self.expected.as_of
        if as_of and (self.dates.find(table.cell(row, "start_date")) or as_of) > as_of:
            self.not_begun.append(row[0])
            return None
        dose = self.read(row, "dose", self._dose)
        self.read(row, "unit", lambda text: check_unit(text or unit, unit))
        if dose:
            self._check_level_agrees(row, dose.dose)
        start = self.read(row, "start_date", self.dates.read)
        treated, patients = self._participants(row, start)
        sound, person = len(table.problems) == before, None
        if self.dated:
            person = self._person(self.dated, row, start, bool(patients)) if start else Person(0)
            had = [int(event is not None) for event in person.events]
            dlts, responses = (event * patients for event in had)
            uncounted = (0, 0) if patients or not had[0] else (1, had[1])
        else:
            dlts, responses = (self._events(row, role, patients, sound) for role in ROLES)
            uncounted = self._uncounted(row, treated - patients)
        if len(table.problems) == before and not (treated and 0 <= patients <= treated):
            message = "disagrees with the number evaluable" if treated else "has no participants"
            table.refuse(row[0], "patients", f"{message}; correct or delete the row")
        cohort, patient = (
            "" if cells.is_empty(text) else text
            for text in (table.cell(row, "cohort"), table.cell(row, "patient"))
        )
        backfill = self.read(row, "backfill", lambda text: cells.yes_or_no(text or "0"))
        grade2 = self.read(
            row, "grade2", lambda text: None if cells.is_pending(text) else self._amount(text)
        )
        if len(table.problems) > before or dose is None:
            return None
        return Record(
            row,
            dose.dose,
            dose.schedule,
            patients,
            dlts,
            responses,
            treated - patients,
            cohort,
            patient,
            start,
            bool(backfill or _BACKFILL.search(cohort)),
            uncounted,
            grade2,
            person and replace(person, name=patient),
        )

    def _person(
        self, dated: DatedOutcomes, row: Row, start: datetime.date, evaluable: bool
    ) -> Person:
        table = self.table
        dlt = dated.event_day(row, "dlt", start, evaluable)
        counts = evaluable or (dlt is not None and self.expected.counts_every_dlt)
        if counts and cells.says_not_evaluable(table.cell(row, "response")):
            self.response_not_evaluable.append(row[0])
        if not counts and dlt is None and dated.window_end("dlt", start) > dated.as_of:
            message = "is within the window, and is left out as not evaluable; if that only means"
            table.warnings.append(table.at(row[0], None, f'{message} not yet, write "pending"'))
        response = dated.event_day(row, "response", start, counts)
        return Person(start.toordinal(), (dlt, response), evaluable)

    def _read_dose(self, text: str) -> ReadDose:
        names, number = self.expected.names, level_number(text)
        if self.expected.section.doses_are != "levels" or number is None:
            return read_dose(text, self.expected)
        if number not in names.by_number:
            known = ", ".join(map(str, names.by_number))
            raise ValueError(
                f"there is no level {number} among {known}; number the levels under doses.labels, "
                f'and give an added dose with its unit, as in "{plain(names.levels[0])} {names.unit}"'
            )
        return ReadDose(names.by_number[number])

    def _check_level_agrees(self, row: Row, dose: float) -> None:
        label = self.table.cell(row, "level")
        named = None if level_number(label) is not None else self.expected.names.labelled(label)
        if named not in (None, dose):
            message = f"{quoted(label)} is {plain(named or 0)} in the spec, but this row's dose is"
            self.table.refuse(row[0], "level", f"{message} {plain(dose)}; correct one of the two")

    def _participants(self, row: Row, start: datetime.date | None) -> tuple[int, int]:
        """Those treated, and those of them who are evaluable or may yet be."""
        if self.dated and start and self.dated.window_end("dlt", start) > self.dated.as_of:
            flags = [self.table.cell(row, role) for role in ("evaluable", "not_evaluable")]
            if all(map(cells.is_pending, flags)):
                return 1, 1
        by_cohort = self.table.by_cohort
        patients = treated = (self.read(row, "patients", cells.count) or 0) if by_cohort else 1
        some = cells.count_of(treated) if by_cohort else cells.yes_or_no
        for role in ("evaluated", "evaluable"):
            found = self.read(row, role, lambda text: some(cells.as_flag(text)))
            patients = patients if found is None else found
        if (excluded := self.read(row, "not_evaluable", some)) is not None:
            patients = min(patients, treated - excluded)
        return treated, patients

    def _uncounted(self, row: Row, excluded: int) -> tuple[int, int]:
        table = self.table
        if table.by_cohort:
            roles = ("uncounted_dlts", "uncounted_responses")
            dlts, responses = (self.read(row, role, cells.count) or 0 for role in roles)
            if not responses <= dlts <= max(excluded, 0):
                table.refuse(row[0], roles[0], "exceeds those who are not evaluable; correct it")
            return dlts, responses
        if not excluded or not cells.flag(table.cell(row, "dlt")):
            return 0, 0
        if self.expected.counts_every_dlt:
            return 1, self._events(row, "response", 1, sound=False)
        return 1, int(bool(cells.flag(table.cell(row, "response"))))

    def _events(self, row: Row, role: str, patients: int, sound: bool) -> int:
        table, text = self.table, self.table.cell(row, role)
        if not table.by_cohort:
            if not patients:
                if role == "dlt" and cells.flag(text) and not self.expected.counts_every_dlt:
                    message = "this DLT is not counted, because the participant is not evaluable"
                    table.warnings.append(
                        table.at(row[0], role, f"{message}; check that this is meant")
                    )
                return 0
            if role == "response" and cells.says_not_evaluable(text):
                self.response_not_evaluable.append(row[0])
                return 0
        events = self.read(row, role, _outcome(self._amount))
        if sound and events and events > patients >= 0:
            what = "DLTs" if role == "dlt" else "responses"
            message = f"{events} {what} in {patients} participants; correct one of the two"
            table.refuse(row[0], role, message)
        return events or 0


def _outcome(read: Callable[[str], int]) -> Callable[[str], int]:
    def known(text: str) -> int:
        if cells.is_pending(text):
            raise ValueError(
                f"the outcome is {quoted(text) if text else 'blank'}, so it counts as pending, and "
                "a blank is never read as no event; "
                "enter the outcome, mark the participant as not evaluable, or give dates and --as-of"
            )
        return read(text)

    return known
