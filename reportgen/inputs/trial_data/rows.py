"""Read and check each row of a data file."""

import datetime
import re
from collections.abc import Sequence
from functools import cache, partial

from reportgen.inputs import amounts
from reportgen.inputs.specs.data_section import DATES
from reportgen.inputs.trial_data import cells
from reportgen.inputs.trial_data.cells import Answer
from reportgen.inputs.trial_data.cohort_counts import counts_in
from reportgen.inputs.trial_data.columns import column_role, header_note
from reportgen.inputs.trial_data.dated_outcomes import ParticipantReader
from reportgen.inputs.trial_data.dates import DateReader, needs_an_order, order_shown_by
from reportgen.inputs.trial_data.dose_text import ReadDose, check_unit, read_dose
from reportgen.inputs.trial_data.level_numbers import are_all_labels, level_number, may_be_levels
from reportgen.inputs.trial_data.record import Record
from reportgen.inputs.trial_data.row_cells import RowCells
from reportgen.inputs.trial_data.sheet import Row
from reportgen.inputs.trial_data.stages import refuse_stage, stage_of, table_for
from reportgen.inputs.trial_data.table import Table
from reportgen.numbers import plain
from reportgen.problems import quoted

_BACKFILL = re.compile(r"back[- ]?fill|\bbf\d*\b", re.IGNORECASE)


class RowReader:
    """Reads the rows that are the trial's data. Some of how it does so rests on all of them."""

    def __init__(self, table: Table, rows: Sequence[Row]) -> None:
        self.table, self.rows, self.expected = table, rows, table.expected
        self.date_texts = [
            text for row in rows for role in DATES for text in table.cells(row, role)
        ]
        self.date_order = table.section.date_order or order_shown_by(self.date_texts)
        # With no first dose to set it against, a date that reads either way is as good as the other.
        order = self.date_order or (None if "start_date" in table.columns else "dmy")
        self.dates = DateReader(order, table.sheet.day_zero)
        self.dose_texts = [table.cell(row, "dose") for row in rows]
        self._unknown_stages: set[str] = set()
        self.doses_are = table.section.doses_are
        self._are_labels = not self.doses_are and are_all_labels(self.dose_texts, self.expected)
        self.dose, self._table_for = cache(self._read_dose), cache(partial(table_for, table))

    def records(self) -> list[Record]:
        """The rows that could be read; the table's refusals hold the rest."""
        table = self.table
        self._check_header_unit()
        if self._may_be_level_numbers():
            return []
        records = [record for row in self.rows if (record := self.record(row))]
        sizes = [record.treated for record in records]
        if table.by_cohort and sizes[3:] and sizes == list(range(sizes[0], sizes[0] + len(sizes))):
            message = 'seems to number the participants; name it "patient" if each row is one'
            table.refuse(table.sheet.header[0], "patients", message)
        return records

    def _check_header_unit(self) -> None:
        table = self.table
        if note := header_note(table.header("dose")):
            try:
                read_dose(f"1 {note}", self.expected)  # which allows "mg BID"
            except ValueError as error:
                if self.doses_are != "levels":
                    table.refuse(table.sheet.header[0], "dose", str(error))

    def _may_be_level_numbers(self) -> bool:
        table = self.table
        if self.doses_are or self._are_labels:
            return False

        def treated_on(row: Row) -> tuple[datetime.date, int]:
            day = self.dates.find(table.cell(row, "start_date"))
            return (
                (day, level_number(table.cell(row, "dose")) or 0) if day else (datetime.date.min, 0)
            )

        texts = [table.cell(row, "dose") for row in sorted(self.rows, key=treated_on)]
        is_named_level = "dose" in table.guessed and column_role(table.header("dose")) == "level"
        if found := may_be_levels(texts, self.expected, is_named_level):
            values = ", ".join(list(dict.fromkeys(texts))[:5])
            message = f"{values} look like level numbers, not amounts in {self.expected.names.unit}"
            choices = ({"doses_are": choice} for choice in ("levels", "amounts"))
            mend = "say which they are as data.doses_are"
            table.refuse(table.sheet.header[0], "dose", f"{message}; {mend}", *choices)
        return found

    def record(self, row: Row) -> Record | None:
        """None if any of its cells is refused."""
        if (stage := stage_of(self.table, row)) is None:
            text = self.table.cell(row, "stage")
            if cells.is_empty(text) or text not in self._unknown_stages:
                refuse_stage(self.table, row)
            self._unknown_stages.add(text)
            return None
        table, unit, as_of = self._table_for(stage), self.expected.names.unit, self.expected.as_of
        before, found = len(table.refusals), RowCells(table, row, self.dates)
        start = dated.day if (dated := found.date("start_date")) else None
        if "start_date" in table.columns and not start and len(table.refusals) == before:
            found.read("start_date", self.dates.read)
        is_undecided = start and as_of and start > as_of and not found.text("dose")
        dose = ReadDose(0) if is_undecided else found.read("dose", self.dose)
        found.read("unit", lambda text: check_unit(text or unit, unit))
        if dose and dose.dose:
            self._check_level_agrees(found, dose.dose)
        outcomes = (
            counts_in(found) if table.by_cohort else ParticipantReader(found, start).outcomes()
        )
        cohort, backfill = found.text("cohort"), self._is_backfill(found)
        if len(table.refusals) > before or dose is None:
            return None
        backfill = backfill or bool(_BACKFILL.search(cohort))
        patient, site = found.text("patient"), found.text("site")
        return Record(row, *dose, cohort, patient, site, start, backfill, outcomes, stage)

    def _is_backfill(self, found: RowCells) -> bool:
        said = found.said("backfill")
        text = self.table.cell(found.row, said.column) if said else ""
        if said and said.answer is Answer.PENDING and not cells.is_blank(text):
            found.refuse_unanswered(said, f"{quoted(text)} is neither yes nor no; write Y or N")
        return said is not None and said.answer is Answer.YES

    def _read_dose(self, text: str) -> ReadDose:
        names, number = self.expected.names, level_number(text)
        if self._are_labels and (labelled := names.labelled(text)):
            return ReadDose(labelled)
        if self.doses_are != "levels" or not amounts.readings(text):
            return read_dose(text, self.expected)
        if number is None or number not in names.by_number:
            known = ", ".join(map(str, names.by_number))
            raise ValueError(
                f"there is no level {text} among {known}; number the levels under doses.labels, "
                f'and give an added dose with its unit, as in "{plain(names.levels[0])} {names.unit}"'
            )
        if not names.labels and (before := self.expected.earlier_dose_at(number)):
            raise ValueError(
                f"level {number} was {names.dose(before)} at an earlier meeting, and is "
                f"{names.dose(names.by_number[number])} now; give the doses as amounts, or the "
                "protocol's level numbers under doses.labels in the spec"
            )
        return ReadDose(names.by_number[number])

    def _check_level_agrees(self, found: RowCells, dose: float) -> None:
        label = found.text("level")
        named = None if level_number(label) is not None else self.expected.names.labelled(label)
        if named not in (None, dose):
            message = f"{quoted(label)} is {plain(named or 0)} in the spec, but this row's dose is"
            found.refuse("level", f"{message} {plain(dose)}; correct one of the two")

    def settled(self) -> dict[str, str]:
        """What these rows have shown about dates and doses, as settings that keep it so."""
        found = {}
        if self.date_order and any(map(needs_an_order, self.date_texts)):
            found["date_order"] = self.date_order
        if not self.doses_are and any(level_number(text) is not None for text in self.dose_texts):
            found |= {} if self._are_labels else {"doses_are": "amounts"}
        return found
