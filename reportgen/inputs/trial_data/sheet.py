"""A data file as rows of text from its header down, whatever its format."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from reportgen import limits
from reportgen.inputs.amounts import tidy
from reportgen.inputs.files import Source

HEADER_WITHIN = 50  # rows that are not empty
NO_VALUE = "\0"  # in a cell: a formula whose value was not stored
ONE_TABLE = (
    "Separate tables such as DM, EX and AE are not joined; derive one table with a row for each "
    "participant, with the dose, the date of the first dose and a DLT flag (an ADSL can hold these)"
)
_STRAY_SPACES = ("  ", " |", "| ")  # in a row's cells, joined by bars

Row = tuple[int, list[str]]  # its number in the file, and its cells
RoleOf = Callable[[str], str | None]


@dataclass(frozen=True)
class Sheet:
    """A table with content. One that was not opened has only its name."""

    header: Row = field(default_factory=lambda: (0, []))
    rows: list[Row] = field(default_factory=list)
    above: list[Row] = field(default_factory=list)  # the rows of a title
    name: str = ""  # only a workbook's sheets have one
    is_hidden: bool = False
    hidden: set[int] = field(default_factory=set)
    struck: dict[int, set[int]] = field(default_factory=dict)  # by row, the columns
    descriptions: list[str] = field(default_factory=list)  # the labels of a data set's columns
    day_zero: str | None = None  # of a program that stores a date as a number of days


def roles_in(cells: Iterable[str], role_of: RoleOf) -> set[str]:
    """The roles that these cells would have as headers."""
    return {role for cell in cells if (role := role_of(cell))}


def find_header(rows: list[Row], role_of: RoleOf) -> Sheet:
    """The first row that names a dose and a DLT column; failing that, the most header-like."""
    first = rows[:HEADER_WITHIN]
    index, most = next((i for i, (_, cells) in enumerate(first) if sum(map(bool, cells)) > 1), 0), 1
    for position, (_, cells) in enumerate(first):
        found = roles_in(cells, role_of)
        if "dlt" in found and found & {"dose", "level"}:
            index = position
            break
        if len(found) > most:
            index, most = position, len(found)
    return Sheet(rows[index], rows[index + 1 :], rows[:index]) if rows else Sheet()


def tidy_rows(source: Source, rows: Iterable[Row]) -> list[Row]:
    """The rows that are not empty, without stray spaces or empty cells at their ends."""
    kept: list[Row] = []
    for number, cells in rows:
        while cells and not cells[-1].strip():
            cells.pop()
        check_size(source, len(kept) + bool(cells), len(cells), number)
        whole = f"|{'|'.join(cells)}|"
        if not (whole.isascii() and whole.isprintable()) or any(s in whole for s in _STRAY_SPACES):
            cells = list(map(tidy, cells))
        if any(cells):
            kept.append((number, cells))
    return kept


def check_size(source: Source, rows: int, columns: int, line: int | None = None) -> None:
    """Refuse a table that is past the limits."""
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
