"""A data file as rows of text from its header down, whatever its format."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from reportgen import limits
from reportgen.inputs.amounts import tidy
from reportgen.inputs.files import Source

HEADER_WITHIN = 50  # rows that are not empty
NO_VALUE = "\0"  # in a cell: a formula whose value was not stored

Row = tuple[int, list[str]]  # its number in the file, and its cells
RoleOf = Callable[[str], str | None]


@dataclass(frozen=True)
class Sheet:
    header: Row
    rows: list[Row]
    above: list[int] = field(default_factory=list)  # the rows of a title
    hidden: set[int] = field(default_factory=set)
    struck: dict[int, set[int]] = field(default_factory=dict)  # by row, the columns
    descriptions: list[str] = field(default_factory=list)  # SAS's labels of the columns
    day_zero: str | None = None  # of a program that stores a date as a number of days


def roles_in(cells: Iterable[str], role_of: RoleOf) -> set[str]:
    return {role for cell in cells if (role := role_of(cell))}


def find_header(rows: list[Row], role_of: RoleOf) -> Sheet | None:
    """The first row that names a dose and a DLT column; failing that, the most header-like."""
    index, most = None, 1
    for position, (_, cells) in enumerate(rows[:HEADER_WITHIN]):
        found = roles_in(cells, role_of)
        if "dlt" in found and found & {"dose", "level"}:
            index = position
            break
        if len(found) > most:
            index, most = position, len(found)
    if index is None:
        return None
    return Sheet(rows[index], rows[index + 1 :], [number for number, _ in rows[:index]])


def tidy_rows(source: Source, rows: Iterable[Row]) -> list[Row]:
    kept: list[Row] = []
    for number, cells in rows:
        while cells and not cells[-1].strip():
            cells.pop()
        check_size(source, len(kept) + bool(cells), len(cells), number)
        if any(tidied := [" ".join(c.split()) if c.isascii() else tidy(c) for c in cells]):
            kept.append((number, tidied))
    return kept


def check_size(source: Source, rows: int, columns: int, line: int | None = None) -> None:
    if columns > limits.DATA_COLUMNS:
        message = f"has more than the limit of {limits.DATA_COLUMNS} columns; remove unused ones"
        raise source.fail(message, line)
    if rows > limits.DATA_ROWS:
        message = f"has more than the limit of {limits.DATA_ROWS:,} rows; is it the right file?"
        raise source.fail(message, line)


def number_text(value: float) -> str:
    """With an exponent, 1.125 cannot be taken for one thousand one hundred and twenty-five."""
    text = str(int(value)) if value.is_integer() and abs(value) < 1e17 else f"{value:.12g}"
    return f"{text}e0" if text[-4:-3] == "." and "e" not in text else text
