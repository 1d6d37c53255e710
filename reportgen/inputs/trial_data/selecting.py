"""Tell the rows that are the trial's data from those around them, and say why each is left out."""

import re
from contextlib import suppress

from reportgen.inputs import amounts
from reportgen.inputs.specs.data_section import OUTCOMES
from reportgen.inputs.trial_data import cells
from reportgen.inputs.trial_data.account import LeftOut
from reportgen.inputs.trial_data.cells import Answer
from reportgen.inputs.trial_data.columns import column_role
from reportgen.inputs.trial_data.dose_text import read_dose
from reportgen.inputs.trial_data.sheet import NO_VALUE, Row, roles_in
from reportgen.inputs.trial_data.table import Table
from reportgen.numbers import runs
from reportgen.problems import quoted

_TOTAL = re.compile(r"(grand )?(total|sum|overall)s?:?", re.IGNORECASE)
_NEVER_DOSED = re.compile(r"screen(ing)? ?fail.*|scrnfail|not ?(assigned|assgn|treated|trt)", re.I)
_END_MARK = re.compile(r"\W*(eof|end|\d+ (rows?|records?|obs\w*)( \w+)?)\W*", re.IGNORECASE)


def data_rows(table: Table) -> tuple[list[Row], list[LeftOut]]:
    """The rows to read, and the others."""
    sheet, kept = table.sheet, []
    left_out = [LeftOut(line, "title") for line, _ in sheet.above]
    for row in filter(lambda row: _looks_like_data(table, row), sheet.above):
        message = f"looks like data, but stands above the header in row {sheet.header[0]}"
        table.refuse(row[0], None, f"{message}; put every row below one header")
    marked: dict[str, list[int]] = {}
    for row in sheet.rows:
        reason = _around_the_data(table, row)
        mark = None if reason else _mark(table, row)
        if mark and table.section.marked_rows == "drop":
            reason = mark
        if reason:
            left_out.append(LeftOut(row[0], reason))
        elif header := _filtered_by(table, row):
            left_out.append(LeftOut(row[0], "where", header))
        elif is_not_dosed(table, row):
            left_out.append(LeftOut(row[0], "not_treated"))
            for text in (text for text in row[1] if " " in text and "DLT" in text):
                table.warnings.append(table.at(row[0], None, f"{quoted(text)} is not read as data"))
        elif _is_readable(table, row):
            kept.append(row)
            if mark and table.section.marked_rows is None:
                marked.setdefault(mark, []).append(row[0])
    for mark, lines in marked.items():
        state = "hidden" if mark == "hidden" else "struck through"
        which = f"rows {runs(lines)} are" if lines[1:] else "this row is"
        message = (
            f"{which} {state}, which may or may not mean removed; say which as data.marked_rows"
        )
        table.refuse(lines[0], None, message, {"marked_rows": "keep"}, {"marked_rows": "drop"})
    if not kept and (filtered := next((row for row in left_out if row.column), None)):
        [index] = table.places_of([filtered.column or ""])
        values = list(dict.fromkeys(quoted(table.cell(row, index)) for row in sheet.rows))
        table.refuse(
            None, index, f"data.where keeps no row; this column has {', '.join(values[:8])}"
        )
    return kept, left_out


def _looks_like_data(table: Table, row: Row) -> bool:
    """It has one of the trial's doses, and an answer or a count where the DLT belongs."""
    text, [index, *_] = table.cell(row, "dlt"), table.columns["dlt"]
    if text.isdigit() or table.answer(text, "dlt", index) in (Answer.YES, Answer.NO):
        with suppress(ValueError):
            return read_dose(table.cell(row, "dose"), table.expected).dose in table.expected.doses
    return False


def _around_the_data(table: Table, row: Row) -> str | None:
    """For the rows that people put around their data. A row with counts is never dropped."""
    line, texts = row
    first = next(filter(None, texts))
    if texts == table.sheet.header[1] or not (first.strip("-–—=") or "".join(texts).strip("-–—=")):
        return "heading"
    if line == table.sheet.rows[0][0] and not any(text[:1].isdigit() for text in texts):
        unit = table.cell(row, "dose").strip("()[]")
        described = roles_in((table.cell(row, role) for role in ("dose", "dlt")), column_role)
        if amounts.same_unit(unit, table.expected.names.unit) or len(described) == 2:
            return "heading"
    # A sum has a number of DLTs, where a participant has a yes or a no, or a first dose.
    is_person = table.cell(row, "dlt")[:1].isalpha() or table.cell(row, "start_date")[4:]
    is_total = _TOTAL.fullmatch(first) and not (
        is_person and first not in table.cells(row, "start_date")
    )
    is_remark = first.startswith(("# ", "##")) or (
        len(first.split()) > 2 and not first[0].isdigit()
    )
    is_end = line == table.sheet.rows[-1][0] and texts == [first] and _END_MARK.fullmatch(first)
    if is_total or is_end or (is_remark and not _has_values(table, row)):
        table.warnings.append(table.at(line, None, f"{quoted(first)} is not read as data"))
        return "total" if is_total else "remark"
    return None


def _has_values(table: Table, row: Row) -> bool:
    """A label such as "Dose level 1" has as many words as a remark."""
    dose, (first, *others) = table.cell(row, "dose"), filter(None, row[1])
    if dose and (others or re.match(r"(dose level|level|cohort|dl) ?-?\d", dose, re.I)):
        return True
    dlts = [text for text in table.cells(row, "dlt") if text != first]
    return (
        table.expected.names.labelled(first) is not None
        or any(re.match(r"y(es)?\b", text, re.IGNORECASE) for text in dlts)
        or any(
            text[0].isdigit() or text == NO_VALUE or cells.flag(text) is not None for text in others
        )
    )


def _mark(table: Table, row: Row) -> str | None:
    if row[0] in table.sheet.hidden:
        return "hidden"
    struck = table.sheet.struck.get(row[0], set())
    return (
        "struck" if any(struck.intersection(places) for places in table.columns.values()) else None
    )


def _filtered_by(table: Table, row: Row) -> str | None:
    """The column that leaves the row out. A blank does so only where nothing else could count."""

    def meaning(text: str) -> object:
        flag = cells.flag(text)
        return flag if flag is not None else amounts.readings(text) or amounts.tidy(text).casefold()

    blanks = []
    for header, wanted in table.section.where.items():
        text = table.cell(row, table.places_of([header])[0])
        if text != NO_VALUE and meaning(text) not in map(meaning, wanted):
            if not cells.is_empty(text):
                _check_not_a_spelling(table, row, header, text)
                return header
            blanks.append(header)
        elif _is_another_version(table, header, text):
            message = f"is {quoted(text)}, which data.where would keep as the same number as another value"
            table.refuse(
                row[0], table.places_of([header])[0], f"{message} here; rename one of the two"
            )
    has_data = any(table.cell(row, role) for role in ("dose", "dlt", "start_date"))
    if blanks and has_data and not is_not_dosed(table, row):
        message = "is blank, so data.where cannot tell whether the row belongs; fill it in"
        table.refuse(row[0], table.places_of(blanks)[0], message)
    return blanks[0] if blanks else None


def _is_another_version(table: Table, header: str, text: str) -> bool:
    """Part 1.10 is not part 1.1, if the column has both."""
    wanted, [index] = table.section.where[header], table.places_of([header])
    if text in wanted or not re.fullmatch(r"\d+\.\d*[1-9]0+", text):
        return False
    return any(table.cell(row, index) == text.rstrip("0") for row in table.sheet.rows)


def _check_not_a_spelling(table: Table, row: Row, header: str, text: str) -> None:
    """In a column PART, "Part A" is not another part than "A"."""
    wanted, own = table.section.where[header], set(re.findall(r"\w+", header.casefold()))

    def words(value: str) -> list[str]:
        return [
            word
            for word in re.findall(r"[^\W_]+|[+<>]|-(?=\d)", value.casefold())
            if word not in own
        ]

    for value in (value for value in wanted if words(value) and words(value) == words(text)):
        message = (
            f"is {quoted(text)}, which data.where would leave out although it keeps {quoted(value)}"
        )
        mend = {"where": {header: [*wanted, text]}}
        table.refuse(
            row[0], table.places_of([header])[0], f"{message}; spell it the same way", mend
        )


def is_not_dosed(table: Table, row: Row) -> bool:
    """A screen failure, or someone who is yet to begin: no first dose, and no outcome."""
    if table.by_cohort or "start_date" not in table.columns:
        return False
    if not all(map(cells.is_empty, table.cells(row, "start_date"))):
        return False

    def answers(role: str) -> set[Answer | None]:
        filled = [(table.cell(row, index), index) for index in table.columns.get(role, ())]
        return {table.answer(text, role, i) for text, i in filled if not cells.is_empty(text)}

    described = [t for role in ("dlt_date", "dlt_term") for t in table.cells(row, role)]
    if Answer.YES in answers("evaluable") or any(map(cells.names_an_event, described)):
        return False
    dose = table.cell(row, "dose")
    if Answer.NO in answers("evaluable") or _NEVER_DOSED.fullmatch(dose):
        return answers("dlt") <= {Answer.NO, Answer.PENDING, Answer.NOT_EVALUABLE}
    outcomes = OUTCOMES[:1] if cells.is_empty(dose) else OUTCOMES
    return all(answers(role) <= {Answer.PENDING} for role in outcomes)


def _is_readable(table: Table, row: Row) -> bool:
    line, texts = row
    before = len(table.refusals)
    if NO_VALUE in texts:
        used = [index for places in table.columns.values() for index in places]
        for index in sorted({*used, *table.places_of(table.section.where)}):
            if table.cell(row, index) == NO_VALUE:
                table.refuse(line, index, without_value(line, index))
    numbered_with_hash = texts[0].startswith("#") and all(
        re.match(r"#\d", other[0]) for _, other in table.sheet.rows
    )
    is_no_label = (
        texts[0].upper() == "#N/A" and 0 not in table.columns["dose"] + table.columns["dlt"]
    )
    if texts[0].startswith("#") and not numbered_with_hash and not is_no_label:
        message = f"{quoted(texts[0])} looks commented out, or is a spreadsheet error"
        table.refuse(line, None, f"{message}; correct the cell, or delete the row")
    elif len(texts) > len(table.sheet.header[1]) and _spills(table, texts):
        message = 'has more values than the header; put quotes around a value such as "1,500"'
        table.refuse(line, None, message)
    return len(table.refusals) == before


def _spills(table: Table, texts: list[str]) -> bool:
    has_role = any(len(texts) - 1 in places for places in table.columns.values())
    return not has_role and bool(amounts.readings(texts[-1]) or cells.flag(texts[-1]) is not None)


def without_value(line: int, index: int) -> str:
    """The message for a formula whose value the workbook does not hold."""
    from openpyxl.utils import get_column_letter

    message = f"cell {get_column_letter(index + 1)}{line} is a formula with no stored value"
    return f"{message}; open the workbook in Excel and save it, or paste values"
