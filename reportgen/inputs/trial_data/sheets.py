"""A CSV, TSV or XLSX file as rows of text, from its header down."""

import csv
import io
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from reportgen import limits
from reportgen.inputs.amounts import tidy
from reportgen.inputs.files import Source, decode, open_archive
from reportgen.inputs.trial_data.columns import column_role

_DELIMITERS = ",;\t|"
_OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"
_ROWS_IN_A_SHEET = 1_048_576
_HEADER_WITHIN = 50  # rows that are not empty

Row = tuple[int, list[str]]  # its number in the file, and its cells


@dataclass(frozen=True)
class Sheet:
    header: Row
    rows: list[Row]

    @property
    def roles(self) -> set[str]:
        return _roles(self.header[1])


def read_sheet(source: Source) -> Sheet:
    if source.content.startswith(_OLD_OFFICE_MARK):
        raise source.fail(
            "is an old or password-protected Excel file; save it as plain .xlsx or CSV"
        )
    sheet = _from_workbook(source) if source.content.startswith(b"PK\x03") else _from_text(source)
    if sheet is None:
        raise source.fail(
            "has no header row; name the columns dose, patients, dlts (a row a cohort) "
            "or dose, dlt (a row a participant)"
        )
    return sheet


def _roles(cells: Iterable[str]) -> set[str]:
    return {role for cell in cells if (role := column_role(cell))}


def _find_header(rows: list[Row]) -> Sheet | None:
    """The first row that names a dose and a DLT column; failing that, the most header-like."""
    roles = [_roles(cells) for _, cells in rows[:_HEADER_WITHIN]]
    if max(map(len, roles), default=0) < 2:
        return None
    complete = [i for i, found in enumerate(roles) if "dlts" in found and found & {"dose", "level"}]
    index = complete[0] if complete else roles.index(max(roles, key=len))
    return Sheet(rows[index], rows[index + 1 :])


def _tidy_rows(source: Source, rows: Iterable[Row]) -> list[Row]:
    kept: list[Row] = []
    for number, cells in rows:
        while cells and not cells[-1].strip():
            cells.pop()
        if len(cells) > limits.DATA_COLUMNS:
            message = (
                f"has more than the limit of {limits.DATA_COLUMNS} columns; remove unused ones"
            )
            raise source.fail(message, number)
        if any(tidied := [tidy(cell) if cell else cell for cell in cells]):
            kept.append((number, tidied))
        if len(kept) > limits.DATA_ROWS:
            message = f"has more than the limit of {limits.DATA_ROWS:,} rows; is it the right file?"
            raise source.fail(message, number)
    return kept


def _from_text(source: Source) -> Sheet | None:
    text, _ = decode(source)
    head = [line[:20_000] for line in text[:200_000].split("\n") if line.strip()][:_HEADER_WITHIN]

    def most_roles(delimiter: str) -> int:
        return max((len(_roles(line.split(delimiter))) for line in head), default=0)

    reader = csv.reader(
        io.StringIO(text), delimiter=max(_DELIMITERS, key=most_roles), skipinitialspace=True
    )

    def numbered() -> Iterable[Row]:
        first = 1
        for cells in reader:
            # A quote that is never closed swallows the rows after it, and with them their DLTs.
            if any(cell.count("\n") and _hides_rows(cell, cells, reader.dialect) for cell in cells):
                raise source.fail('has a quote (") that runs over later rows; close it', first)
            yield first, cells
            first = reader.line_num + 1

    try:
        return _find_header(_tidy_rows(source, numbered()))
    except csv.Error as error:
        message = f"cannot be read as CSV ({error}); check the quotes on this row"
        raise source.fail(message, reader.line_num) from None


def _hides_rows(cell: str, cells: list[str], dialect: Any) -> bool:
    """Whether a later line of this cell looks like a row of the table, not like prose."""
    for line in cell.split("\n")[1:]:
        fields = [field.strip() for field in line.split(dialect.delimiter)]
        short = [field for field in fields if field and " " not in field]
        if len(fields) >= len(cells) - 1 and len(short) > 1 and any(f[0].isdigit() for f in short):
            return True
    return False


def _from_workbook(source: Source) -> Sheet | None:
    import openpyxl  # slow to import, and most data are CSV

    open_archive(source, "Excel workbook (.xlsx)")
    found: dict[str, Sheet] = {}
    with warnings.catch_warnings(action="ignore"):
        with _as_workbook(source):
            book = openpyxl.load_workbook(
                io.BytesIO(source.content), read_only=True, data_only=True
            )
        for page in book.worksheets:
            visible = page.sheet_state == "visible"
            if visible and (sheet := _find_header(_tidy_rows(source, _rows_of(source, page)))):
                found[page.title] = sheet
    with_data = {
        name: sheet for name, sheet in found.items() if "dlts" in sheet.roles and sheet.rows
    }
    if len(with_data) > 1:
        raise source.fail(f"has trial data on several sheets ({', '.join(with_data)}); keep one")
    return next(iter((with_data or found).values()), None)


@contextmanager
def _as_workbook(source: Source) -> Iterator[None]:
    try:
        yield
    except Exception:  # openpyxl raises whatever its parsers do
        message = "is not a readable Excel workbook; save it again as .xlsx or CSV"
        raise source.fail(message) from None


def _rows_of(source: Source, page: Any) -> Iterable[Row]:
    """Bounded both ways, because formatting alone can stretch a sheet to its far corner."""
    page.reset_dimensions()  # some programs record a wrong size
    rows = page.iter_rows(max_col=limits.DATA_COLUMNS + 1, values_only=True)
    for number in range(1, _ROWS_IN_A_SHEET + 1):
        with _as_workbook(source):
            row = next(rows, None)
        if row is None:
            return
        if row.count(None) < len(row):
            yield number, list(map(_cell_text, row))


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        # With an exponent, 1.125 cannot be taken for one thousand one hundred and twenty-five.
        text = f"{value:.12g}"
        return f"{text}e0" if len(text.partition(".")[2]) == 3 and "e" not in text else text
    return "" if value is None else str(value)
