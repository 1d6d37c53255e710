"""Tell a data file's format from its content, and read it. Delimited text is read here."""

import csv
import io
from collections.abc import Iterable
from typing import Any

from reportgen.inputs.files import Source, decode
from reportgen.inputs.trial_data import sas
from reportgen.inputs.trial_data.sheet import (
    HEADER_WITHIN,
    RoleOf,
    Row,
    Sheet,
    find_header,
    roles_in,
    tidy_rows,
)

_DELIMITERS = ",;\t|"
_OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"


def read_sheet(source: Source, role_of: RoleOf) -> Sheet:
    if source.content.startswith(_OLD_OFFICE_MARK):
        raise source.fail(
            "is an old or password-protected Excel file; save it as plain .xlsx or CSV"
        )
    if sas.is_sas(source.content):
        return sas.read_sas(source)
    if source.content.startswith(b"PK\x03"):
        from reportgen.inputs.trial_data.workbook import read_workbook  # slow to import

        sheet = read_workbook(source, role_of)
    else:
        sheet = _from_text(source, role_of)
    if sheet is None:
        raise source.fail(
            "has no header row that can be recognised; name the columns dose, patients, dlts (a "
            "row a cohort) or dose, dlt (a row a participant), or add their names to the spec:\n"
            "  data: {columns: {dose: YOUR_HEADER, dlt: YOUR_HEADER}}"
        )
    return sheet


def _from_text(source: Source, role_of: RoleOf) -> Sheet | None:
    text, _ = decode(source)
    head = [line[:20_000] for line in text[:200_000].split("\n") if line.strip()][:HEADER_WITHIN]

    def most_roles(delimiter: str) -> int:
        rows = [line.split(delimiter) for line in head if delimiter in line]
        return max((len(roles_in(cells, role_of)) for cells in rows), default=0)

    reader = csv.reader(
        io.StringIO(text), delimiter=max(_DELIMITERS, key=most_roles), skipinitialspace=True
    )

    def numbered() -> Iterable[Row]:
        first = 1
        for cells in reader:
            # A quote that is never closed swallows the rows after it, and with them their DLTs.
            if reader.line_num > first and any(
                _hides_rows(c, cells, reader.dialect) for c in cells
            ):
                raise source.fail('has a quote (") that runs over later rows; close it', first)
            yield first, cells
            first = reader.line_num + 1

    try:
        return find_header(tidy_rows(source, numbered()), role_of)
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
