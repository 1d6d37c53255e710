"""Doubts that the DLT column holds every DLT."""

import re
from collections.abc import Callable

from reportgen.inputs.specs.data_section import Settings
from reportgen.inputs.trial_data import cells
from reportgen.inputs.trial_data.columns import is_box_for_none, letters_of, question_of
from reportgen.inputs.trial_data.proposing.unread import Doubt, Unread
from reportgen.problems import quoted

_ASSESSOR = re.compile(
    r"adj|final|confirm|committee|src|central|sponsor|inv|site|pi$|report|initial"
)
_OF_A_FORM = re.compile(r"form|sign|complet|review|assess|done|period|window|obs|lock|sdv")
_A_DLT = re.compile(
    r"((had|has) (a )?|confirmed )?(dlt|dose[- ]limiting toxicity)( (observed|confirmed)\b.*|:.*)?"
)
_NAMES_SOMETHING = re.compile(
    r"pop|set$|folder|form|instan|instrum|visit|eventname|page|period|phase|part|type|param"
)


def _hidden_dlt(column: Unread, shows_one: Callable[[str], object]) -> Doubt | None:
    for record, text in column.rows():
        if shows_one(text) and not (
            record.outcomes.had_dlt or record.dlts or record.outcomes.uncounted_dlts
        ):
            flag = quoted(column.table.header("dlt"))
            return Doubt(
                record, f"is {quoted(text)}, but {flag} has no DLT; correct one of the two"
            )
    return None


def says_dlt(column: Unread) -> Doubt | None:
    """A cell that reads DLT, beside a flag that does not. It may also name a form or a population."""
    is_a_name = _NAMES_SOMETHING.search(column.letters) or len(set(column.texts)) == 1
    if is_a_name and not re.search("status|reas|outcome|result|^ae", column.letters):
        return None
    return _hidden_dlt(column, lambda text: _A_DLT.fullmatch(text.lower()))


def described_in_a_cohort(column: Unread) -> Doubt | None:
    """A DLT's date or term, in the row of a cohort that has none."""
    return _hidden_dlt(column, cells.names_an_event)


def grade_of_no_dlt(column: Unread) -> Doubt | None:
    """A DLT grade, beside a flag that has no DLT."""
    return _hidden_dlt(column, lambda text: re.fullmatch(r"(grade ?|g)?[2-5]", text.lower()))


def is_box_beside_ours(column: Unread) -> bool:
    """Whether it is another box of the question that the DLT column belongs to."""
    stem = question_of(column.table.header("dlt"))
    return bool(stem) and stem == question_of(column.table.names[column.index])


def _events_in(column: Unread, text: str) -> int | None:
    if text.isdigit() and column.table.by_cohort:
        return int(text)
    flag = cells.flag(text)
    return 1 if re.match(r"yes\b", text.lower()) else None if flag is None else int(flag)


def _has_been_chosen(column: Unread) -> bool:
    """A spec that names the plain flag, or one assessor's, has chosen it over this one."""
    table, ours = column.table, letters_of(column.table.header("dlt"))
    is_whole = re.fullmatch("(any)?dlts?(fl|flag|yn)?", ours)
    is_one_view = _ASSESSOR.search(f"{ours} {column.letters}")
    return "dlt" not in table.guessed and bool(is_whole or is_one_view) and not column.is_ignored


def second_dlt(column: Unread) -> Doubt | None:
    """Another DLT flag, which differs from the one that is read."""
    table, counted, is_box = column.table, column.counted(), is_box_beside_ours(column)
    events = [_events_in(column, text) for _, text in counted]
    is_numbered = any(text.isdigit() and int(text) > record.patients for record, text in counted)
    varies = len(set(map(bool, events))) > 1
    if is_numbered or (not varies and _OF_A_FORM.search(column.letters)):
        return None
    if _has_been_chosen(column) and not is_box:
        return None
    # It may have fewer DLTs if it is for one kind of them, but not if it is a second opinion.
    is_plain = all(
        cells.is_empty(text) or cells.flag(text) is not None or text.isdigit()
        for _, text in counted
    )
    must_equal = "dlt" in table.guessed and not column.is_ignored
    for (record, _), count in zip(counted, events, strict=True):
        had = record.dlts or int(bool(record.outcomes.had_dlt))
        is_opinion = (is_plain and varies) or (
            count is not None and _ASSESSOR.search(column.letters)
        )
        if (count or 0) > had or (must_equal and is_opinion and (count or 0) < had):
            message = (
                f"looks like a second DLT flag, and differs from {quoted(table.header('dlt'))}"
            )
            mend = "name all that count under data.columns.dlt"
            return Doubt(record, f"{message}; {mend}", _other_flags(column))
    return None


def _other_flags(column: Unread) -> list[Settings]:
    table, ours = column.table, column.table.section.columns["dlt"]
    if is_box_beside_ours(column):
        stem = question_of(table.header("dlt"))
        boxes = [table.spec_name(i) for i in table.unnamed() if question_of(table.names[i]) == stem]
        return [{"columns": {"dlt": [*ours, *(box for box in boxes if not is_box_for_none(box))]}}]
    # Only a second opinion can stand in for the first flag; another kind of DLT adds to it.
    instead = (
        [{**column.as_role("dlt"), "ignore": ours}] if _ASSESSOR.search(column.letters) else []
    )
    return [{"columns": {"dlt": [*ours, column.name]}}, *instead]


def no_box_ticked(column: Unread) -> Doubt | None:
    """The question has a box for no DLT, and a row has neither that nor any other."""
    for record, text in column.counted():
        if not cells.flag(text) and column.is_finished_with_no_dlt(record):
            return Doubt(record, "is not ticked, and nor is any box for a DLT; complete the form")
    return None


def of_another_parameter(column: Unread) -> Doubt | None:
    """In a time-to-event data set, a row whose event is not a DLT."""
    for record, text in column.rows():
        if not re.search("dlt|tox|limiting", " ".join(record.row[1]), re.IGNORECASE):
            message = f"is {quoted(text)}, so this row's event may not be a DLT"
            return Doubt(record, f"{message}; keep the DLT parameter alone with data.where")
    return None
