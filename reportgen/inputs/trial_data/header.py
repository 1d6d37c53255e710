"""Choose the column for each role, and refuse a header that could be read in two ways."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from reportgen.inputs import amounts
from reportgen.inputs.specs.expected_data import ExpectedData
from reportgen.inputs.trial_data import cells, spec_lines
from reportgen.inputs.trial_data.columns import column_role, header_key, header_note, letters_of
from reportgen.inputs.trial_data.dates import DateReader
from reportgen.inputs.trial_data.sheet import RoleOf, Row, Sheet
from reportgen.problems import InputError, Problem, nearest, quoted

# Names that give way to a more exact one: a "Toxicity" column beside "DLT" describes the event.
_VAGUE = re.compile(r"\W*(id\W*$|tox|eff)", re.IGNORECASE)
_COUNTS = re.compile(r"dlts|^(n|no|num|number)\b|count", re.IGNORECASE)
_REVERSED_CODING = re.compile(r"1 ?[=:] ?n|0 ?[=:] ?y", re.IGNORECASE)
_LIKE = {
    "dose": re.compile(r"^trt\d*[ap]n?$|^(act)?arm(cd)?$|dos|treatment$"),
    "dlt": re.compile(r"dlt|tox"),
    "response": re.compile(r"re?sp|bor|eff"),
}
_OPTIONAL_WHEN_EMPTY = ("start_date", "schedule", "backfill")


@dataclass
class Table:
    """A sheet whose columns have their roles, and the problems found in it so far."""

    file: str
    sheet: Sheet
    expected: ExpectedData
    columns: dict[str, int] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    @property
    def names(self) -> list[str]:
        return self.sheet.header[1]

    @property
    def by_cohort(self) -> bool:
        return "patients" in self.columns

    def index_of(self, header: str) -> list[int]:
        return [i for i, name in enumerate(self.names) if header_key(name) == header_key(header)]

    def is_stated(self, role: str) -> bool:
        return bool(getattr(self.expected.section.columns, role, None))

    def lists(self, headers: list[str], index: int) -> bool:
        return header_key(self.names[index]) in map(header_key, headers)

    def cell(self, row: Row, column: str | int) -> str:
        index = self.columns.get(column, len(row[1])) if isinstance(column, str) else column
        return row[1][index].removeprefix("'") if index < len(row[1]) else ""

    def answer(self, row: Row, role: str) -> str:
        """The cell, with a blank as no where the spec says that it means so."""
        text, listed = self.cell(row, role), self.expected.section.blank_is_no
        return "0" if text in ("", ".") and self.lists(listed, self.columns[role]) else text

    def at(self, line: int | None, column: str | int | None, message: str) -> Problem:
        index = self.columns.get(column) if isinstance(column, str) else column
        parts = [f"row {line}"] * bool(line)
        if index is not None and index < len(self.names):
            parts.append(f"column {quoted(self.names[index])}")
        return Problem(self.file, message, line or None, ", ".join(parts) or None)

    def refuse(self, line: int | None, column: str | int | None, message: str) -> None:
        self.problems.append(self.at(line, column, message))

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(sorted(self.problems, key=lambda problem: problem.line or 0))


def role_finder(expected: ExpectedData) -> RoleOf:
    section = expected.section
    stated: dict[str, str | None] = dict.fromkeys(map(header_key, section.ignore))
    stated |= {header_key(header): role for role, header in section.columns if header}
    if not stated:
        return column_role
    return lambda header: stated.get(header_key(header), column_role(header))


def read_header(file: str, sheet: Sheet, expected: ExpectedData) -> Table:
    table = Table(file, sheet, expected)
    _find_stated(table)
    _guess_the_rest(table)
    columns = table.columns
    for role in _not_wanted(expected):
        columns.pop(role, None)
    if "evaluated" in columns and "patients" not in columns:
        columns["patients"] = columns.pop("evaluated")
    if "dose" not in columns and "level" in columns:
        columns["dose"] = columns["level"]
    for message in (*_missing(table), *_two_readings(table), *_calendar_needs(table)):
        table.refuse(sheet.header[0], None, message)
    table.raise_problems()
    return table


def _not_wanted(expected: ExpectedData) -> list[str]:
    wanted = {"response": expected.takes_responses, "grade2": expected.needs_grade2}
    wanted["dlt_date"] = bool(expected.as_of)
    wanted["response_date"] = bool(expected.as_of) and expected.takes_responses
    return [role for role, is_wanted in wanted.items() if not is_wanted]


def _find_stated(table: Table) -> None:
    section = table.expected.section
    named = [(f"columns.{role}", role, header) for role, header in section.columns if header]
    for key, role, header in [*named, *(("where", "", header) for header in section.where)]:
        found = table.index_of(header)
        if len(found) == 1 and role:
            table.columns[role] = found[0]
        elif len(found) != 1:
            near = nearest(header, map(str.lower, table.names))
            hint = f"did you mean {quoted(table.names[table.index_of(near)[0]])}?" if near else ""
            message = f"has {len(found) or 'no'} column{'s' * bool(found)} {quoted(header)}"
            mend = "rename one" if found else hint or "correct the name"
            table.refuse(table.sheet.header[0], None, f"{message}, which data.{key} names; {mend}")
    if len(set(table.columns.values())) < len(table.columns):
        table.refuse(None, None, "data.columns gives one column two roles; give each its own")


def _guess_the_rest(table: Table) -> None:
    names, role_of, by_role = table.names, role_finder(table.expected), dict[str, list[int]]()
    settled = {role for role, header in table.expected.section.columns if header}
    settled |= {"evaluated", "not_evaluable"} if "evaluable" in settled else set()
    settled |= {"evaluated", "evaluable"} if "not_evaluable" in settled else set()
    for index, name in enumerate(names):
        role = role_of(name)
        is_empty = role in _OPTIONAL_WHEN_EMPTY and not any(
            table.cell(row, index) for row in table.sheet.rows
        )
        if role and role not in settled and not is_empty:
            by_role.setdefault(role, []).append(index)
    for role, found in by_role.items():
        if role in _not_wanted(table.expected):
            continue
        exact = [index for index in found if not _VAGUE.match(names[index])] or found
        # The study-wide identifier is the one that no two sites share.
        first, *rivals = sorted(
            exact, key=lambda index: not letters_of(names[index]).startswith("u")
        )
        table.columns[role] = first
        differing = [i for i in rivals if _meanings(table, i) != _meanings(table, first)]
        if differing and role not in ("patient", "level"):
            both = names[first], names[differing[0]]
            message = f"columns {' and '.join(map(quoted, both))} would both be read as {role}"
            if hasattr(table.expected.section.columns, role):
                mend = spec_lines.add(*(spec_lines.columns(role, name) for name in both))
            else:
                mend = spec_lines.add(*map(spec_lines.ignore, both))
            table.refuse(table.sheet.header[0], None, f"{message}, and they differ; {mend}")


def _meanings(table: Table, index: int) -> list[object]:
    """So that Y and 1, or two spellings of a date, are the same."""
    readers: list[Callable[[str], object]] = [cells.flag, DateReader().find, amounts.readings]
    return [
        next((value for read in readers if (value := read(text)) not in (None, [])), text.lower())
        for text in (table.cell(row, index) for row in table.sheet.rows)
    ]


def _missing(table: Table) -> Iterator[str]:
    plural = "s" * table.by_cohort
    needed = {"dose": "dose", "dlt": f"dlt{plural}"}
    needed |= {"response": f"response{plural}"} if table.expected.needs_responses else {}
    for role, name in needed.items():
        if role in table.columns or table.is_stated(role):
            continue
        offers = [
            header
            for index, header in enumerate(table.names)
            if index not in table.columns.values() and _LIKE[role].search(letters_of(header))
        ][:4]
        doubt = ""
        if role == "dose" and offers:
            doubt = f" {' or '.join(offers)} may hold it, or may be a code for it: check first."
        mend = spec_lines.add(
            *(spec_lines.columns(role, header) for header in offers or ["YOUR_HEADER"])
        )
        yield f'has no "{name}" column.{doubt} Add the column, or {mend}'


def _two_readings(table: Table) -> Iterator[str]:
    """Taken for the wrong shape, a cohort's 1 DLT in 3 would become 1 in 1, or the reverse."""
    names = {role: table.names[index] for role, index in table.columns.items()}
    for role in ("dlt", "response", "evaluable"):
        if _REVERSED_CODING.search(header_note(names.get(role, ""))):
            yield f"column {quoted(names[role])} is coded the other way; use 1 for yes"
    if not names.keys() & {"patients", "patient"} and _COUNTS.search(names.get("dlt", "")):
        yield (
            'counts DLTs but has no "patients" column; add it, or name the column "dlt" if each '
            "row is one participant"
        )
    is_person = "patient" in names and not re.fullmatch("(record)?id", letters_of(names["patient"]))
    if is_person and "patients" in names:
        yield (
            f"column {quoted(names['patient'])} makes each row a participant, but "
            f"{quoted(names['patients'])} makes it a cohort; "
            + spec_lines.add(
                spec_lines.ignore(names["patients"]), spec_lines.ignore(names["patient"])
            )
        )


def _calendar_needs(table: Table) -> Iterator[str]:
    expected, is_dated = table.expected, "start_date" in table.columns and not table.by_cohort
    if expected.as_of and table.sheet.rows and not is_dated:
        yield (
            '--as-of needs a row for each participant, with a "start_date" column; give those, or '
            "leave --as-of out if every outcome is known"
        )
    elif is_dated and not expected.as_of and (expected.takes_pending or expected.takes_backfill):
        yield (
            "has dates, and in this design a participant with no DLT may still be pending; give the "
            "day of the decision, as in --as-of 2026-03-31"
        )
