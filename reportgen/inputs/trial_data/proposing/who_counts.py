"""Doubts that a participant who is being counted should be."""

import re
from collections.abc import Callable

from reportgen.inputs import amounts
from reportgen.inputs.trial_data import cells
from reportgen.inputs.trial_data.cells import Answer
from reportgen.inputs.trial_data.dates import DateReader, order_shown_by
from reportgen.inputs.trial_data.proposing.unread import Doubt, Unread
from reportgen.inputs.trial_data.proposing.values import values_of
from reportgen.problems import quoted

IS_ACTIVE = re.compile(r"(record|row|form|page)(is)?active|isactive|active(record|row)")
IS_REMOVED = re.compile(r"(record|row|is)*(deleted|inactivated|void(ed)?|removed)(fl|flag)?")
HAS_LEFT = re.compile(r"(dth|death|died|withdrawn|withdrew|withdrawal)(fl|flag|yn)?")
REDCAP_STATUS = re.compile(r"\w+_complete|Complete\?")
_COUNTED = re.compile(
    r"|(dlt[- ])?evaluable|on (study|treatment)|ongoing|active|completed?|enrolled|treated"
)
_NOT_YET = re.compile(r"pending|(with)?in (the )?(dlt )?(window|period)")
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
    # A replacement is evaluable, unless the column means that one is needed.
    return Doubt(odd[0], message, [] if "replacement" in column.letters else [mend])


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

    def meaning(text: str) -> Answer | None:
        if excludes(text):
            return Answer.NO
        if _COUNTED.fullmatch(text.lower()):
            return Answer.YES
        return Answer.PENDING if _NOT_YET.fullmatch(text.lower()) else None

    for record, text in column.counted():
        if not excludes(text):
            continue
        message = f"says {quoted(text)} of a participant who is being counted"
        if column.table.columns.keys() & {"evaluable", "not_evaluable"}:
            return Doubt(record, f"{message}; correct one of the two")
        meanings = [(other, answer) for other in column.texts if (answer := meaning(other))]
        mend = {**column.as_role("evaluable"), **values_of("evaluable", meanings)}
        how = "give it the role evaluable, and its meanings under data.values"
        return Doubt(record, f"{message}; {how}", [mend] * (len(meanings) == len(column.texts)))
    return None


def _unfinished(column: Unread, shows_it: Callable[[str], object], message: str) -> Doubt | None:
    for record, text in column.counted():
        if shows_it(text.lower()) and column.is_finished_with_no_dlt(record):
            return Doubt(record, message.replace("VALUE", quoted(text)))
    return None


def _is_of_another_form(column: Unread) -> bool:
    """In REDCap a form's status follows its last field, so the DLT form's is the next after the flag."""
    names, flag = column.table.names, column.table.columns["dlt"][0]
    statuses = [index for index, name in enumerate(names) if REDCAP_STATUS.fullmatch(name)]
    named = sorted((i for i in statuses if "dlt" in names[i].lower()), key=lambda i: len(names[i]))
    own = named[:1] or [index for index in statuses if index > flag][:1]
    return column.index in statuses and bool(own) and column.index not in own


def incomplete(column: Unread) -> Doubt | None:
    """A form that is not complete, behind a no."""
    if column.is_of_another_endpoint or _is_of_another_form(column):
        return None
    is_coded = column.table.names[column.index].endswith("_complete")
    is_of_safety = re.search(
        "dlt|tox|safety|^ae|adverse|cycle|outcome|assess|review", column.letters
    )
    words = ["incomplete", *["0"] * bool(is_coded and is_of_safety)]
    says = "is VALUE" + ", which is Incomplete" * is_coded
    message = f"{says}, so this row's no may only be a form that nobody has filled in"
    return _unfinished(column, words.__contains__, f"{message}; complete the form")


def still_followed(column: Unread) -> Doubt | None:
    """A status by which the window is not over, for someone who is counted as finished."""
    if column.is_of_another_endpoint or not re.search(
        "^status$|(dlt|eval).*status", column.letters
    ):
        return None
    message = "is VALUE, but the participant would count as finished; give dates and --as-of"
    return _unfinished(column, _NOT_YET.fullmatch, message)


def censored_early(column: Unread) -> Doubt | None:
    """In a time-to-event data set, a time that is censored within the window."""
    windows = column.table.expected.windows

    def is_short(text: str) -> bool:
        return any(days < windows[0] for days in amounts.readings(text)[:1])

    message = "is VALUE, which as days is censored within the DLT window"
    mend = "give the date of censoring the role last_seen, or mark the participant as not evaluable"
    return _unfinished(column, is_short, f"{message}; {mend}") if windows else None


def ended_early(column: Unread) -> Doubt | None:
    """An end date within the window. One of no stated kind that everyone has is that of treatment."""
    table, is_leaving = (
        column.table,
        column.usual_role == "end_date" and column.letters != "enddate",
    )
    if table.by_cohort or not table.expected.windows or (all(column.texts) and not is_leaving):
        return None
    reader = DateReader(
        table.section.date_order or order_shown_by(column.texts), table.sheet.day_zero
    )
    for record, text in column.counted():
        day, start = reader.find(text), record.start
        if day and start and (day - start).days < table.expected.windows[0] and not record.dlts:
            message = "is within the DLT window, and may be the day of leaving the study"
            mend = "if so, give it the role end_date"
            ends = [*table.section.columns.get("end_date", ()), column.name]
            return Doubt(record, f"{message}; {mend}", [{"columns": {"end_date": ends}}])
    return None


def left_without_a_date(column: Unread) -> Doubt | None:
    """Only at the current dose, since in any long trial people leave well after their window."""
    table, is_flag = column.table, HAS_LEFT.fullmatch(column.letters)
    if table.columns.keys() & {"evaluable", "not_evaluable", "evaluated"}:
        return None
    is_one_cut_off = len({record.outcomes.last_seen for record in column.records}) == 1
    is_of_the_study = re.fullmatch(
        "eos.*|ds(decod|term)|disposition|(study)?status", column.letters
    )
    for record, text in column.counted():
        has_left = (
            cells.names_an_event(text)
            if is_flag or column.usual_role == "end_date"
            else _LEFT.search(text.lower())
        )
        has_left = has_left or (is_of_the_study and text.lower() == "discontinued")
        is_dated = record.outcomes.end_date or (record.outcomes.last_seen and not is_one_cut_off)
        is_current = record.dose == column.records[-1].dose
        if has_left and is_current and record.patients > record.dlts and not is_dated:
            message = (
                f"says {quoted(text)}, but nothing says whether that was within the DLT window"
            )
            mend = "add an evaluable column, or give each participant a start_date and any end_date"
            return Doubt(record, f"{message}; {mend}, with study.dlt_window_days in the spec")
    return None


def cohort_unfinished(column: Unread) -> Doubt | None:
    """In a cohort's row, a number pending, or a cut-off within the window of its first dose."""
    windows, reader = column.table.expected.windows, DateReader(order_shown_by(column.texts))
    for record, text in column.counted():
        day = reader.find(text) if column.usual_role == "last_seen" else None
        is_cut_off = day and record.start and windows and (day - record.start).days < windows[0]
        if is_cut_off or (not column.usual_role and text.isdigit() and int(text)):
            message = f"is {quoted(text)}, so this cohort may not have finished"
            return Doubt(record, f"{message}; wait for it, or give a row a participant and --as-of")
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
