"""Read and check each row of a data file."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from designs.design import Design
from reportgen.inputs import amounts
from reportgen.inputs.trial_data.columns import header_note
from reportgen.inputs.trial_data.dose_text import check_unit, read_dose
from reportgen.inputs.trial_data.header import read_header
from reportgen.inputs.trial_data.sheets import Sheet
from reportgen.problems import Problem, quoted

Value = TypeVar("Value")

_YES = frozenset({"y", "yes", "true", "1"})
_NO = frozenset({"n", "no", "false", "0"})
_PENDING = re.compile(r"|pend.*|ongoing|unk.*|tb[dc]|n/?a|#n/a|nan|null|nd|[-–—?.]+|await.*")
_TOTAL = re.compile(r"(grand )?(total|sum|overall)s?:?", re.IGNORECASE)


@dataclass(frozen=True)
class Record:
    """A row: a cohort, or one participant."""

    line: int
    dose: float
    patients: int
    dlts: int
    responses: int
    not_evaluable: int
    cohort: str | None
    patient: str | None


class RowReader:
    def __init__(self, file: str, sheet: Sheet, design: Design, unit: str, efficacy: bool) -> None:
        self.file, self.sheet, self.design, self.unit = file, sheet, design, unit
        self.problems: list[Problem] = []
        self.columns, self.warnings = read_header(file, *sheet.header, efficacy)
        self.by_cohort = "patients" in self.columns
        self.numbers_rows_with_hash = all(re.match(r"#\d", cells[0]) for _, cells in sheet.rows)

    def at(self, line: int, role: str | None, message: str) -> Problem:
        place = f"row {line}"
        if role in self.columns:
            place += f", column {quoted(self.sheet.header[1][self.columns[role]])}"
        return Problem(self.file, message, line, place)

    def records(self) -> list[Record]:
        """The rows that could be read; `problems` holds the rest."""
        line, names = self.sheet.header
        if unit := header_note(names[self.columns["dose"]]):
            self._attempt(line, "dose", lambda: check_unit(unit, self.unit))
        rows = [(line, cells) for line, cells in self.sheet.rows if self._is_data(line, cells)]
        records = [record for line, cells in rows if (record := self._record(line, cells))]
        self._check_not_level_numbers(records)
        self._check_sizes_are_not_serial_numbers(records)
        return records

    def _is_data(self, line: int, cells: list[str]) -> bool:
        """False for the rows that people put around their data. A row with counts is never dropped."""
        filled, dose = [cell for cell in cells if cell], self._cell(cells, "dose")
        if cells == self.sheet.header[1] or not "".join(cells).strip("-–—="):
            return False
        has_values = any(cell[0].isdigit() or cell.lower() in _YES | _NO for cell in filled[1:])
        if line == self.sheet.rows[0][0] and amounts.same_unit(dose.strip("()[]"), self.unit):
            return any(cell[0].isdigit() for cell in filled)  # else it is a row of units
        is_total = bool(_TOTAL.fullmatch(filled[0]))
        is_remark = filled[0].startswith(("# ", "##")) or (
            len(filled[0].split()) > 2 and not filled[0][0].isdigit()
        )
        if is_total or (is_remark and not has_values):
            self.warnings.append(self.at(line, None, f"{quoted(filled[0])} is not read as data"))
            return False
        if cells[0].startswith("#") and not self.numbers_rows_with_hash:
            message = f"{quoted(filled[0])} looks commented out, or is a spreadsheet error"
            self.problems.append(
                self.at(line, None, f"{message}; mend the cell, or delete the row")
            )
            return False
        return True

    def _cell(self, cells: list[str], role: str) -> str:
        index = self.columns.get(role, len(cells))
        return cells[index].removeprefix("'") if index < len(cells) else ""

    def _attempt(self, line: int, role: str, read: Callable[[], Value]) -> Value | None:
        try:
            return read()
        except ValueError as error:
            self.problems.append(self.at(line, role, str(error)))
            return None

    def _record(self, line: int, cells: list[str]) -> Record | None:
        before = len(self.problems)
        spills_a_value = amounts.readings(cells[-1]) or cells[-1].lower() in _YES | _NO
        if len(cells) > len(self.sheet.header[1]) and spills_a_value:
            message = 'has more values than the header; put quotes around a value such as "1,500"'
            self.problems.append(self.at(line, None, message))
            return None

        def read(role: str, reader: Callable[[str], Value]) -> Value | None:
            if role not in self.columns:
                return None
            return self._attempt(line, role, lambda: reader(self._cell(cells, role)))

        dose = read("dose", lambda text: read_dose(text, self.design, self.unit))
        read("unit", lambda text: check_unit(text or self.unit, self.unit))
        amount = _count if self.by_cohort else _yes_or_no
        treated = (read("patients", _count) or 0) if self.by_cohort else 1
        patients = treated
        for role in ("evaluated", "evaluable"):
            if (
                evaluable := read(role, amount if not self.by_cohort else _count_of(treated))
            ) is not None:
                patients = evaluable
        if (excluded := read("not_evaluable", amount)) is not None:
            patients = min(patients, treated - excluded)

        events = {}
        for role, what in (("dlts", "DLTs"), ("responses", "responses")):
            if not patients and not self.by_cohort:
                if role == "dlts" and self._cell(cells, role).lower() in _YES:
                    message = "this DLT is not counted, because the participant is not evaluable"
                    self.warnings.append(
                        self.at(line, role, f"{message}; check that this is meant")
                    )
                continue
            sound = len(self.problems) == before
            events[role] = read(role, _outcome(amount)) or 0
            if sound and events[role] > patients >= 0:
                message = (
                    f"{events[role]} {what} in {patients} participants; correct one of the two"
                )
                self.problems.append(self.at(line, role, message))
        if len(self.problems) == before and not (treated and 0 <= patients <= treated):
            message = (
                "has no participants" if not treated else "disagrees with the number evaluable"
            )
            self.problems.append(self.at(line, "patients", f"{message}; correct or delete the row"))
        if len(self.problems) > before or dose is None:
            return None
        cohort, patient = (
            self._cell(cells, role) if role in self.columns else None
            for role in ("cohort", "patient")
        )
        dlts, responses = events.get("dlts", 0), events.get("responses", 0)
        return Record(line, dose, patients, dlts, responses, treated - patients, cohort, patient)

    def _check_sizes_are_not_serial_numbers(self, records: list[Record]) -> None:
        sizes = [record.patients + record.not_evaluable for record in records]
        if (
            self.by_cohort
            and len(sizes) > 3
            and sizes == list(range(sizes[0], sizes[0] + len(sizes)))
        ):
            message = 'seems to number the participants; name it "patient" if each row is one'
            self.problems.append(self.at(self.sheet.header[0], "patients", message))

    def _check_not_level_numbers(self, records: list[Record]) -> None:
        doses, levels = {record.dose for record in records}, self.design.levels
        positions = set(range(1, len(levels) + 2))
        if not doses or not doses <= positions:
            return
        named_level = "level" in self.columns and any(
            dose > len(levels) or levels[int(dose) - 1] != dose for dose in doses
        )
        if named_level or (1 in doses and not doses & set(levels)):
            message = f"seems to hold level numbers; give each dose as an amount in {self.unit}"
            mend = ', in a column named "dose"' if named_level else ""
            self.problems.append(self.at(self.sheet.header[0], "dose", message + mend))


def _count(text: str) -> int:
    found = amounts.readings(text)[:1]
    if not found or found[0] < 0 or not found[0].is_integer():
        raise ValueError(
            f"{quoted(text) if text else 'a blank'} is not a count; give a whole number"
        )
    return int(found[0])


def _count_of(treated: int) -> Callable[[str], int]:
    """A cohort's evaluable participants: a count, or yes or no for all of them."""
    return lambda text: treated * _yes_or_no(text) if text.isalpha() else _count(text)


def _yes_or_no(text: str) -> int:
    word = re.sub(r"(?<=\d)[.,]0+$", "", text.lower())
    if word in _YES | _NO:
        return int(word in _YES)
    hint = ', or add a "patients" column if each row is a cohort' if word.isdigit() else ""
    raise ValueError(
        f"{quoted(text) if text else 'a blank'} is neither yes nor no; write Y or N, or 1 or 0{hint}"
    )


def _outcome(read: Callable[[str], int]) -> Callable[[str], int]:
    def known(text: str) -> int:
        if _PENDING.fullmatch(text.lower()):
            raise ValueError(
                f"the outcome is {quoted(text) if text else 'blank'}, so it counts as pending. The "
                "design decides only on complete cohorts, and a blank is never read as no event; "
                "wait and enter the outcome, or mark the participant as not evaluable"
            )
        return read(text)

    return known
