"""Tell the rows that are the trial's data from those around them, and say why each is left out."""

import re

from reportgen.inputs import amounts
from reportgen.inputs.trial_data import cells, spec_lines
from reportgen.inputs.trial_data.account import LeftOut
from reportgen.inputs.trial_data.columns import column_role
from reportgen.inputs.trial_data.header import Table
from reportgen.inputs.trial_data.sheet import NO_VALUE, Row, roles_in
from reportgen.numbers import runs
from reportgen.problems import quoted

_TOTAL = re.compile(r"(grand )?(total|sum|overall)s?:?", re.IGNORECASE)
_NEVER_DOSED = re.compile(r"screen(ing)? ?fail.*|scrnfail|not ?(assigned|assgn|treated|trt)", re.I)


def data_rows(table: Table) -> tuple[list[Row], list[LeftOut]]:
    sheet, kept = table.sheet, []
    left_out = [LeftOut(line, "title") for line in sheet.above]
    marked: dict[str, list[int]] = {}
    for row in sheet.rows:
        reason = _around_the_data(table, row)
        mark = None if reason else _mark(table, row)
        if mark and table.expected.section.marked_rows == "drop":
            reason = mark
        if reason:
            left_out.append(LeftOut(row[0], reason))
        elif header := _filtered_by(table, row):
            left_out.append(LeftOut(row[0], "where", header))
        elif _never_dosed(table, row):
            left_out.append(LeftOut(row[0], "not_treated"))
        elif _is_readable(table, row):
            kept.append(row)
            if mark and table.expected.section.marked_rows is None:
                marked.setdefault(mark, []).append(row[0])
    for mark, lines in marked.items():
        state = "hidden" if mark == "hidden" else "struck through"
        which = f"rows {runs(lines)} are" if lines[1:] else "this row is"
        mend = spec_lines.add("marked_rows: keep", "marked_rows: drop")
        table.refuse(lines[0], None, f"{which} {state}, which may or may not mean removed; {mend}")
    if not kept and (filtered := next((row for row in left_out if row.column), None)):
        [index] = table.index_of(filtered.column or "")
        values = ", ".join(
            list(dict.fromkeys(quoted(table.cell(r, index)) for r in sheet.rows))[:8]
        )
        table.refuse(None, index, f"data.where keeps no row; this column has {values}")
    return kept, left_out


def _around_the_data(table: Table, row: Row) -> str | None:
    """For the rows that people put around their data. A row with counts is never dropped."""
    line, texts = row
    filled = [text for text in texts if text]
    if texts == table.names or not "".join(texts).strip("-–—="):
        return "heading"
    if line == table.sheet.rows[0][0] and not any(text[0].isdigit() for text in filled):
        of_units = amounts.same_unit(
            table.cell(row, "dose").strip("()[]"), table.expected.names.unit
        )
        described = roles_in((table.cell(row, role) for role in ("dose", "dlt")), column_role)
        if of_units or len(described) == 2:
            return "heading"
    is_total = bool(_TOTAL.fullmatch(filled[0]))
    is_remark = filled[0].startswith(("# ", "##")) or (
        len(filled[0].split()) > 2 and not filled[0][0].isdigit()
    )
    if is_total or (is_remark and not _has_values(table, row, filled)):
        table.warnings.append(table.at(line, None, f"{quoted(filled[0])} is not read as data"))
        return "total" if is_total else "remark"
    return None


def _has_values(table: Table, row: Row, filled: list[str]) -> bool:
    """A label such as "Dose level 1" has as many words as a remark."""
    dose = table.cell(row, "dose")
    if dose and (filled[1:] or re.match(r"(dose level|level|cohort|dl) ?-?\d", dose, re.I)):
        return True
    return table.expected.names.labelled(filled[0]) is not None or any(
        text[0].isdigit() or text == NO_VALUE or cells.flag(text) is not None for text in filled[1:]
    )


def _mark(table: Table, row: Row) -> str | None:
    if row[0] in table.sheet.hidden:
        return "hidden"
    return "struck" if table.sheet.struck.get(row[0], set()) & {*table.columns.values()} else None


def _filtered_by(table: Table, row: Row) -> str | None:
    def meaning(text: str) -> object:
        flag = cells.flag(text)
        return flag if flag is not None else amounts.readings(text) or amounts.tidy(text).casefold()

    for header, wanted in table.expected.section.where.items():
        text = table.cell(row, table.index_of(header)[0])
        if text != NO_VALUE and meaning(text) not in map(meaning, wanted):
            return header
    return None


def _never_dosed(table: Table, row: Row) -> bool:
    """A screen failure: no first dose, no DLT, and either no dose or no claim to be evaluable."""
    if table.by_cohort or "start_date" not in table.columns:
        return False
    dose, dlt = table.cell(row, "dose"), table.cell(row, "dlt")
    no_dose = cells.is_empty(dose) or bool(_NEVER_DOSED.fullmatch(dose))
    is_evaluable = cells.flag(cells.as_flag(table.cell(row, "evaluable")))
    excluded = is_evaluable is False
    return (
        cells.is_empty(table.cell(row, "start_date"))
        and (cells.is_empty(dlt) or (excluded and cells.flag(dlt) is False))
        and (excluded or (no_dose and not is_evaluable))
    )


def _is_readable(table: Table, row: Row) -> bool:
    line, texts = row
    before = len(table.problems)
    if NO_VALUE in texts:
        filters = [table.index_of(header)[0] for header in table.expected.section.where]
        for index in sorted({*table.columns.values(), *filters}):
            if table.cell(row, index) == NO_VALUE:
                refuse_formula(table, line, index)
    numbered_with_hash = texts[0].startswith("#") and all(
        re.match(r"#\d", other[0]) for _, other in table.sheet.rows
    )
    is_no_label = texts[0].upper() == "#N/A" and 0 not in (
        table.columns["dose"],
        table.columns["dlt"],
    )
    spills_a_value = amounts.readings(texts[-1]) or cells.flag(texts[-1]) is not None
    if texts[0].startswith("#") and not numbered_with_hash and not is_no_label:
        message = f"{quoted(texts[0])} looks commented out, or is a spreadsheet error"
        table.refuse(line, None, f"{message}; mend the cell, or delete the row")
    elif len(texts) > len(table.names) and spills_a_value:
        message = 'has more values than the header; put quotes around a value such as "1,500"'
        table.refuse(line, None, message)
    return len(table.problems) == before


def refuse_formula(table: Table, line: int, index: int) -> None:
    from openpyxl.utils import get_column_letter

    message = f"cell {get_column_letter(index + 1)}{line} is a formula with no stored value"
    table.refuse(line, index, f"{message}; open the workbook in Excel and save it, or paste values")
