"""Which of a workbook's sheets holds the trial, and whether another holds more of it."""

import re
from collections.abc import Sequence

from reportgen.inputs.specs.data_section import header_key, is_listed
from reportgen.inputs.trial_data import cells
from reportgen.inputs.trial_data.sheet import RoleOf, Row, Sheet, roles_in
from reportgen.inputs.trial_data.table import Table
from reportgen.numbers import counted
from reportgen.problems import quoted

_OF_A_DLT = re.compile("dlt|limiting", re.IGNORECASE)


def data_sheet(sheets: Sequence[Sheet], ignored: Sequence[str], role_of: RoleOf) -> Sheet:
    """The first with rows and a DLT column; failing that, the one whose header says most."""

    def promise(sheet: Sheet) -> tuple[bool, int]:
        roles = roles_in(sheet.header[1], role_of)
        has_data = bool(sheet.rows) and "dlt" in roles and len(roles) > 1
        return has_data, 0 if has_data else len(roles)

    open_to_read = [
        s
        for s in sheets
        if s.header[1] and not s.is_hidden and not (s.name and is_listed(s.name, ignored))
    ]
    return max(open_to_read, key=promise, default=Sheet())


def check_other_sheets(table: Table, others: Sequence[Sheet], role_of: RoleOf) -> None:
    """Refuse a sheet that is laid out as the data are, or that has DLTs of its own."""
    ours = set(map(header_key, filter(None, table.sheet.header[1])))
    for sheet in (
        s for s in others if s.rows and not is_listed(s.name, table.section.ignore_sheets)
    ):
        headers, roles = sheet.header[1], roles_in(sheet.header[1], role_of)
        is_alike = len(ours - set(map(header_key, headers))) <= len(ours) / 3
        other = Table(table.file, sheet, table.expected)
        flags = [
            i for i, name in enumerate(headers) if role_of(name) == "dlt" or _OF_A_DLT.search(name)
        ]
        with_dlts = [
            row for row in sheet.rows if any(cells.flag(other.cell(row, i)) for i in flags)
        ]
        has_flag = (len(roles) > 1 and "dlt" in roles) or (
            with_dlts and {"dose", "patient"} <= roles
        )
        if (is_alike or has_flag) and (not sheet.is_hidden or _has_others(table, other, with_dlts)):
            rows = counted(len(sheet.rows), "row")
            table.refuse(
                None,
                None,
                f"has trial data on several sheets: {quoted(table.sheet.name)} would be read, and "
                f"{'the hidden ' * sheet.is_hidden}{quoted(sheet.name)} would not, which leaves out {rows}, "
                f"{len(with_dlts) or 'none'} of them with a DLT. Put every participant on one sheet "
                "or, if one of the two is only a copy or a summary, name it under data.ignore_sheets",
            )


def _has_others(table: Table, other: Table, rows: Sequence[Row]) -> bool:
    """A hidden sheet is most often an old copy, unless these rows name someone who is not read."""
    places = other.places_of([table.header("patient")]) if "patient" in table.columns else []
    known = {cells.name_key(table.cell(row, "patient")) for row in table.sheet.rows}
    return any(cells.name_key(other.cell(row, i)) not in known for i in places[:1] for row in rows)
