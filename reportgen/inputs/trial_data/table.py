"""A sheet whose columns have the roles that a data section declares, and the faults found in it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from reportgen import limits
from reportgen.inputs.specs.data_section import DataSection, Settings, header_key, value_key
from reportgen.inputs.specs.expected_data import ExpectedData
from reportgen.inputs.trial_data import cells
from reportgen.inputs.trial_data.account import AS_READ
from reportgen.inputs.trial_data.cells import Answer
from reportgen.inputs.trial_data.sheet import Row, Sheet
from reportgen.problems import Problem, quoted

Column = str | int | None  # a role, or a place in the row


@dataclass(frozen=True)
class Refusal:
    """A fault, with the settings that might settle it. Each is tried before it is offered."""

    problem: Problem
    column: int | None = None
    mends: Sequence[Settings] = ()
    condition: str = ""  # under which the mends are right, such as "If a blank here means no"
    unknown_value: bool = False  # of a flag: its column may need `values`


@dataclass
class Table:
    """`columns` has each role's places in a row."""

    file: str
    sheet: Sheet
    expected: ExpectedData
    columns: dict[str, list[int]] = field(default_factory=dict)
    guessed: set[str] = field(default_factory=set)  # the roles that no person has given
    refusals: list[Refusal] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    _answers: dict[tuple[str, int, str], Answer | None] = field(default_factory=dict)

    @property
    def section(self) -> DataSection:
        """The data section that is being followed."""
        return self.expected.section

    @cached_property
    def names(self) -> list[str]:
        """Each column's header or, where it has none, its number."""
        headers = self.sheet.header[1]
        width = max(len(row) for _, row in (self.sheet.header, *self.sheet.rows))
        padded = [*headers, *[""] * (width - len(headers))]
        return [header or f"column {index + 1}" for index, header in enumerate(padded)]

    @cached_property
    def _places(self) -> dict[str, list[int]]:
        places: dict[str, list[int]] = {}
        for index, name in enumerate(self.names):
            places.setdefault(header_key(name), []).append(index)
        return {f"column {index + 1}": [index] for index in range(len(self.names))} | places

    @property
    def by_cohort(self) -> bool:
        """Whether a row is a cohort, and not one participant."""
        return "patients" in self.columns

    @property
    def is_ours(self) -> bool:
        """Whether these are a package's data, which we wrote from a reading."""
        return self.names[-1:] == [AS_READ]

    def places_of(self, headers: Iterable[str]) -> list[int]:
        """Those of the columns that the spec means by these names."""
        return [index for header in headers for index in self._places.get(header_key(header), ())]

    def spec_name(self, index: int) -> str:
        """The name by which a spec can mean this column and no other."""
        name = self.names[index]
        is_usable = len(name) <= limits.NAME_CHARACTERS and name.isprintable()
        return name if is_usable and self.places_of([name]) == [index] else f"column {index + 1}"

    def header(self, role: str) -> str:
        """The header of the role's first column."""
        return self.names[self.columns[role][0]]

    def has_content(self, index: int) -> bool:
        """Whether any cell of the column is filled."""
        return any(self.cell(row, index) for row in self.sheet.rows)

    def without_role(self) -> list[int]:
        """The columns that have a header or any content, and no role."""
        used, headers = (
            {i for places in self.columns.values() for i in places},
            self.sheet.header[1],
        )
        return [
            index
            for index in range(len(self.names))
            if index not in used and (any(headers[index : index + 1]) or self.has_content(index))
        ]

    def unnamed(self) -> list[int]:
        """Those of them that the data section does not name in any way."""
        named = set(self.places_of([*self.section.ignore, *self.section.where, AS_READ]))
        return [index for index in self.without_role() if index not in named]

    def cell(self, row: Row, column: str | int) -> str:
        """For a role with several columns, the first one's. Empty for a role with none."""
        index = self.columns.get(column, [len(row[1])])[0] if isinstance(column, str) else column
        return row[1][index].removeprefix("'") if index < len(row[1]) else ""

    def cells(self, row: Row, role: str) -> list[str]:
        """The row's cell in each of the role's columns."""
        return [self.cell(row, index) for index in self.columns.get(role, ())]

    def answer(self, text: str, role: str, index: int) -> Answer | None:
        """What a flag's cell means, by the spec's words or else the usual ones. None if neither."""
        key = text, index, role
        if key not in self._answers:
            self._answers[key] = self._meaning(text, role, index)
        return self._answers[key]

    def _meaning(self, text: str, role: str, index: int) -> Answer | None:
        stated, is_blank = self.section.values.get(role, {}), cells.is_blank(text)
        wanted = {value_key(text), "" if is_blank else None}
        for meaning, texts in stated.items():
            if wanted & set(map(value_key, texts)):
                return Answer(meaning)
        if is_blank:
            return (
                Answer.NO if index in self.places_of(self.section.blank_is_no) else Answer.PENDING
            )
        return None if stated else cells.usual_answer(text, role)

    def at(self, line: int | None, column: Column, message: str) -> Problem:
        """A message with its row and column."""
        parts = [f"row {line}"] * bool(line)
        if (index := self._index(column)) is not None:
            name = self.names[index]
            parts.append(name if re.fullmatch(r"column \d+", name) else f"column {quoted(name)}")
        return Problem(self.file, message, line or None, ", ".join(parts) or None)

    def _index(self, column: Column) -> int | None:
        return self.columns.get(column, [None])[0] if isinstance(column, str) else column

    def refuse(
        self,
        line: int | None,
        column: Column,
        message: str,
        *mends: Settings,
        condition: str = "",
        unknown_value: bool = False,
    ) -> None:
        """Note a fault, and read on to find the others."""
        problem = self.at(line, column, message)
        self.refusals.append(Refusal(problem, self._index(column), mends, condition, unknown_value))

    def refuse_header(self, message: str, *mends: Settings) -> None:
        """Note a fault of the header as a whole."""
        self.refuse(self.sheet.header[0], None, message, *mends)
