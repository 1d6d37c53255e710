"""Which of a workbook's sheets holds the trial, and whether another holds more of it."""

import re
from collections.abc import Sequence
from dataclasses import replace

from reportgen.inputs.specs.data_section import header_key, is_listed
from reportgen.inputs.trial_data import cells
from reportgen.inputs.trial_data.sheet import RoleOf, Sheet, roles_in
from reportgen.inputs.trial_data.table import Table
from reportgen.problems import quoted

_OF_A_DLT = re.compile("dlt|limiting", re.IGNORECASE)


def data_sheet(sheets: Sequence[Sheet], ignored: Sequence[str], role_of: RoleOf) -> Sheet:
    """The first with rows and a DLT column; failing that, the one whose header says most."""

    def promise(sheet: Sheet) -> tuple[bool, int]:
        roles = roles_in(sheet.header[1], role_of)
        has_data = bool(sheet.rows) and "dlt" in roles and len(roles) > 1
        return has_data, 0 if has_data else len(roles)

    open_to_read = [
        s for s in sheets if s.header[1] and not (s.name and is_listed(s.name, ignored))
    ]
    return max(open_to_read, key=promise, default=Sheet())


def check_other_sheets(table: Table, others: Sequence[Sheet], role_of: RoleOf) -> None:
    """Refuse a sheet that is laid out as the data are, or that has DLTs of its own."""
    ours = set(map(header_key, filter(None, table.sheet.header[1])))
    for sheet in others:
        headers, roles = sheet.header[1], roles_in(sheet.header[1], role_of)
        is_alike = len(ours - set(map(header_key, headers))) <= len(ours) / 3
        flags = [
            i for i, name in enumerate(headers) if role_of(name) == "dlt" or _OF_A_DLT.search(name)
        ]
        other = replace(table, sheet=sheet)
        dlts = sum(any(cells.flag(other.cell(row, i)) for i in flags) for row in sheet.rows)
        has_data = (
            is_alike
            or (len(roles) > 1 and "dlt" in roles)
            or (dlts and {"dose", "patient"} <= roles)
        )
        if sheet.rows and has_data and not is_listed(sheet.name, table.section.ignore_sheets):
            rows = f"{len(sheet.rows)} row{'s' * (len(sheet.rows) > 1)}"
            table.refuse(
                None,
                None,
                f"has trial data on several sheets: {quoted(table.sheet.name)} would be read, and "
                f"{quoted(sheet.name)} would not, which leaves out {rows}, {dlts or 'none'} of them "
                "with a DLT. Put every participant on one sheet or, if one of the two is only a "
                "copy or a summary, name it under data.ignore_sheets",
            )
