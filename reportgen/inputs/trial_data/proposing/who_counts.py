"""Doubts that a participant who is being counted should be."""

import re
from collections.abc import Callable

from reportgen.inputs.trial_data import cells
from reportgen.inputs.trial_data.cells import Answer
from reportgen.inputs.trial_data.proposing.unread import Doubt, Unread
from reportgen.inputs.trial_data.proposing.values import values_of
from reportgen.inputs.trial_data.record import Record
from reportgen.problems import quoted

IS_ACTIVE = re.compile(r"(record|row|form|page)(is)?active|isactive|active(record|row)")
IS_REMOVED = re.compile(r"(record|row|is)*(deleted|inactivated|void(ed)?|removed)(fl|flag)?")
HAS_LEFT = re.compile(r"(dth|death|died|withdrawn|withdrew|withdrawal)(fl|flag|yn)?")
_NOT_COUNTED = re.compile(
    r"\b(not (dlt[- ])?|non[- ]?|un|in)evaluable\b|^excluded$|^ne \(|^ne$"
    r"|(^|[,;(-] ?|\b(was|be|and|patient|subject|participant) )replaced( by\b|$|[,;.)]| \()"
)
_FOR_ANOTHER_ENDPOINT = re.compile(r"\b(pk|pd|response|efficacy|recist|tumou?r|biomarkers?)\b")
_LEFT = re.compile(r"^(\w+ )?(withdr(ew|awn|awal)|died|death|dead|deceased|lost to follow)")
_REMOVED = re.compile(r"deleted|inactivated|entered in error|duplicate( record)?")


def evaluability(column: Unread) -> Doubt | None:
    """A flag for who is evaluable, which differs among those who are counted."""
    counted = column.counted()
    answers = [cells.usual_answer(text, "evaluable") for _, text in counted]
    flags = [answer is Answer.YES for answer in answers]
    is_reversed = bool(re.search("replace|exclu|non|not|ine|une", column.letters))
    if column.table.by_cohort and any(text.isdigit() for _, text in counted):
        odd = [
            r for r, text in counted if text not in ("0" if is_reversed else str(r.patients), "")
        ]
    elif len(set(flags)) > 1:
        odd = [r for (r, _), flag in zip(counted, flags, strict=True) if flag == is_reversed]
    elif set(answers) == {Answer.NO, Answer.PENDING} and not is_reversed:
        odd = [r for (r, _), answer in zip(counted, answers, strict=True) if answer is Answer.NO]
    else:
        odd = []
    if not odd:
        return None
    mend = dict(column.as_role("not_evaluable" if is_reversed else "evaluable"))
    if "" in column.texts and any(flags):
        mend["blank_is_no"] = [column.name]
    elif "" in column.texts:
        mend |= values_of("evaluable", ((t, Answer.NO if t else Answer.YES) for t in column.texts))
    message = "looks as if it says who is evaluable, and is not being read; give it that role"
    return Doubt(odd[0], message, [mend])


def not_counted(column: Unread) -> Doubt | None:
    """A cell that calls a counted participant not evaluable, excluded or replaced."""
    words = {text.lower() for text in column.texts}
    if column.is_of_another_endpoint or len(words & cells.RECIST.keys()) > 0:
        return None

    def excludes(text: str) -> bool:
        word = text.lower()
        is_plain = word != "ne" or "evaluable" in words  # alone, NE may be anything
        return bool(
            is_plain and _NOT_COUNTED.search(word) and not _FOR_ANOTHER_ENDPOINT.search(word)
        )

    for record, text in column.counted():
        if excludes(text):
            meanings = ((t, Answer.NO if excludes(t) else Answer.YES) for t in column.texts)
            mend = {**column.as_role("evaluable"), **values_of("evaluable", meanings)}
            has_flag = column.table.columns.keys() & {"evaluable", "not_evaluable"}
            how = (
                "correct one of the two"
                if has_flag
                else "give it the role evaluable, and its meanings under data.values"
            )
            message = f"says {quoted(text)} of a participant who is being counted; {how}"
            return Doubt(record, message, [] if has_flag else [mend])
    return None


def _is_finished_with_no_dlt(column: Unread, record: Record) -> bool:
    person, expected = record.outcomes.person, column.table.expected
    day = expected.as_of.toordinal() if expected.as_of else 0
    is_pending = person and person.is_pending(0, expected.windows[0], day)
    return bool(record.patients > record.dlts and not is_pending)


def _unfinished_form(column: Unread, status: str) -> Doubt | None:
    for record, text in column.counted():
        if text.lower() == status and _is_finished_with_no_dlt(column, record):
            says = "Incomplete" if text.isalpha() else "0, which is Incomplete"
            message = f"is {says}, so this row's no may only be a form that nobody has filled in"
            return Doubt(record, f"{message}; complete the form")
    return None


def incomplete(column: Unread) -> Doubt | None:
    """A form that is not complete, behind a no."""
    return None if column.is_of_another_endpoint else _unfinished_form(column, "incomplete")


def redcap_status(column: Unread) -> Doubt | None:
    """A form's status follows its last field, so the DLT form's is the first after the flag."""
    names, first = column.table.names, column.table.columns["dlt"][0]
    between = [name for name in names[first : column.index] if name.endswith("_complete")]
    return _unfinished_form(column, "0") if first < column.index and not between else None


def left_without_a_date(column: Unread) -> Doubt | None:
    """Only at the current dose, since in any long trial people leave well after their window."""
    table, is_flag = column.table, HAS_LEFT.fullmatch(column.letters)
    if table.by_cohort or table.columns.keys() & {"evaluable", "not_evaluable"}:
        return None
    for record, text in column.counted():
        has_left = cells.flag(text) if is_flag else _LEFT.search(text.lower())
        is_dated = record.outcomes.end_date or record.outcomes.last_seen
        if has_left and not (record.dlts or is_dated) and record.dose == column.records[-1].dose:
            message = (
                f"says {quoted(text)}, but nothing says whether that was within the DLT window"
            )
            return Doubt(record, f"{message}; add a column for end_date or evaluable")
    return None


def _inactive(column: Unread, is_inactive: Callable[[str], object]) -> Doubt | None:
    for record, text in column.rows():
        if is_inactive(text):
            kept = [other for other in column.texts if not is_inactive(other)]
            message = (
                f"is {quoted(text)}, so the record may have been removed; filter with data.where"
            )
            return Doubt(record, message, [column.keeping(*kept)] if kept else [])
    return None


def removed(column: Unread) -> Doubt | None:
    """A cell that calls its record deleted, or a duplicate."""
    is_of_records = re.search("record|row", column.letters)
    return _inactive(
        column,
        lambda t: _REMOVED.fullmatch(t.lower()) or (is_of_records and t.lower() == "inactive"),
    )


def inactive_flag(column: Unread) -> Doubt | None:
    """A flag by which a database keeps records that it has removed."""
    removing = not IS_ACTIVE.fullmatch(column.letters)
    return _inactive(column, lambda text: cells.flag(text) is removing)
