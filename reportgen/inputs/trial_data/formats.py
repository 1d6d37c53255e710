"""Tell a data file's format from its content, and read it. Delimited text is read here."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

from reportgen.inputs.files import Source, decode
from reportgen.inputs.trial_data import dataset_json, sas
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


def read_sheets(source: Source, role_of: RoleOf, unopened: Sequence[str] = ()) -> list[Sheet]:
    """Every table in the file that has content. Only a workbook can have several."""
    if source.content.startswith(_OLD_OFFICE_MARK):
        raise source.fail(
            "is an old or password-protected Excel file; save it as plain .xlsx or CSV"
        )
    if sas.is_sas(source.content):
        return [sas.read_sas(source)]
    if source.content.startswith(b"PK\x03"):
        from reportgen.inputs.trial_data.workbook import read_workbook  # slow to import

        return read_workbook(source, role_of, unopened)
    text, _ = decode(source)
    if dataset_json.is_json(text):
        return [dataset_json.read_dataset_json(source, text)]
    return [_from_text(source, text, role_of)]


def _from_text(source: Source, text: str, role_of: RoleOf) -> Sheet:
    head = [line[:20_000] for line in text[:200_000].split("\n") if line.strip()][:HEADER_WITHIN]

    def most_roles(delimiter: str) -> tuple[int, int]:
        """And, where no header is known, the most rows."""
        rows = [line.split(delimiter) for line in head if delimiter in line]
        most = 0
        for cells in rows:
            most = max(most, len(roles := roles_in(cells, role_of)))
            if {"dose", "dlt"} <= roles:
                break  # the rest are data
        return most, 0 if most else len(rows)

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
