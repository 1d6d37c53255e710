"""Doubts that the rows are one sequence of participants, each at the dose that is read."""

import re
from contextlib import suppress

from designs.next_stage.programme import ESCALATION
from reportgen.inputs.trial_data import cells
from reportgen.inputs.trial_data.cells import Answer
from reportgen.inputs.trial_data.columns import letters_of
from reportgen.inputs.trial_data.dates import DateReader, order_shown_by
from reportgen.inputs.trial_data.dose_text import read_dose, schedule_key
from reportgen.inputs.trial_data.proposing.unread import Doubt, Unread
from reportgen.inputs.trial_data.proposing.values import SAYS_BACKFILL, values_of
from reportgen.numbers import plain
from reportgen.problems import quoted

ARM = re.compile(
    r"(act|actual|planned|study|trial|treatment)?(arm|part|phase)(cd|n|no|id|name)?|trt(\d\d)?[ap]n?"
    r"|treatment(group)?|(dose|dosing|treatment)?regimen|combination|combo|(ex)?route|formulation"
    r"|cohorttype|expansion(cohort|fl)?|.*schedule|extrt"
)
ASSIGNED = re.compile(
    r"(planned|assigned|allocated|intended|nominal|protocol|cohort|start|initial).*dos"
    r"|dos.*(planned|assigned|allocated)|^trt(\d\d)?pn?$|^(planned)?arm(cd)?$"
)


def visits(column: Unread) -> Doubt | None:
    """A visit that changes within a cohort, where nothing tells participants apart."""
    if all(record.patient for record in column.records):
        return None  # a participant on two rows is found by name
    seen: dict[object, str] = {}
    for record, text in column.rows():
        if (
            text
            and (first := seen.setdefault((record.stage, record.dose, record.cohort), text)) != text
        ):
            message = f"is {quoted(text)} here and {quoted(first)} above, so a participant may be"
            mends = [column.keeping(first), column.ignoring]
            return Doubt(record, f"{message} on several rows; give each one row", mends)
    return None


def doses_or_arms(column: Unread) -> Doubt | None:
    """Another dose for some participant, or two arms at one dose."""
    table, doses = column.table, dict[str, float]()
    for text in set(column.texts):
        with suppress(ValueError):
            doses[text] = read_dose(text, table.expected).dose
    same = sum(doses.get(text) == record.dose for record, text in column.rows())
    if 2 * same < len(column.records) or not all(
        t in doses or cells.is_empty(t) for t in column.texts
    ):
        return (
            _arms(column)
            if ARM.fullmatch(column.letters) or "eventname" in column.letters
            else None
        )
    is_stated, ours = "dose" not in table.guessed, table.header("dose")
    if (
        is_stated
        and not column.is_ignored
        and (ASSIGNED.search(letters_of(ours)) or not ARM.fullmatch(column.letters))
    ):
        return None
    for record, text in column.rows():
        if doses.get(text, record.dose) != record.dose:
            theirs = {**column.as_role("dose"), "ignore": table.section.columns["dose"]}
            mends = [
                theirs,
                {"columns": {"dose": table.section.columns["dose"]}, **column.ignoring},
            ]
            message = f"is {quoted(text)}, but {quoted(ours)} is {plain(record.dose)}. Which column is the dose?"
            mend = "It is usually the one assigned; name it under data.columns.dose"
            return Doubt(
                record,
                f"{message} {mend}",
                mends if ASSIGNED.search(column.letters) else mends[::-1],
            )
    return None


def _arms(column: Unread) -> Doubt | None:
    seen: dict[tuple[str, float], str] = {}

    def arm(text: str) -> object:
        if "event" in column.letters:  # REDCap ends an event's name with its arm
            return re.findall(r"arm[_ ](\d+)", text, re.IGNORECASE)
        return schedule_key(text)

    for record, text in column.rows():
        first = text if cells.is_empty(text) else seen.setdefault((record.stage, record.dose), text)
        if first != text and arm(first) != arm(text):
            both = f"{quoted(first)} and {quoted(text)}"
            message = f"is both {both} at {column.table.expected.names.dose(record.dose)}"
            # A filter by a name that changes with the dose would drop the other doses.
            is_shared = all(arm(name) == arm(first) for name in seen.values())
            same = [other for other in column.texts if other and arm(other) == arm(first)]
            mends = [column.keeping(*same)] * is_shared + [column.ignoring]
            return Doubt(
                record, f"{message}, and these would be pooled; filter with data.where", mends
            )
    return None


def another_order(column: Unread) -> Doubt | None:
    """A date by which another dose came last."""
    table, rows = column.table, [row for row in column.rows() if row[0].stage == ESCALATION]
    records = [record for record, _ in rows]
    if len({record.cohort for record in records}) > len({record.dose for record in records}):
        return None  # the cohorts are numbered in turn, which gives the order
    known = table.section.date_order or order_shown_by(column.texts)
    day_zero = table.sheet.day_zero if "d" in column.name.lower()[-4:] else None
    for order in [known] if known else ["dmy", "mdy"]:
        reader = DateReader(order, day_zero)
        dated = [(day, record.dose) for record, text in rows if (day := reader.find(text))]
        if len(dated) < len(records) or not dated or (max(dated)[0], records[-1].dose) in dated:
            return None
    message = f"puts {plain(max(dated)[1])} last, but the last row has {plain(records[-1].dose)}"
    mends = [column.as_role("start_date")]
    return Doubt(records[-1], f"{message}; sort the rows in the order treated", mends)


def backfill_marks(column: Unread) -> Doubt | None:
    """A cell that marks as backfill a row that is not read so."""
    is_flag = "backfill" in column.letters and any(map(cells.flag, column.texts))
    marks = cells.flag if is_flag else SAYS_BACKFILL.fullmatch
    for record, text in column.rows():
        if marks(text) and not record.backfill:
            meanings = ((t, Answer.YES if marks(t) else Answer.NO) for t in column.texts if t)
            mend = {
                **column.as_role("backfill"),
                **({} if is_flag else values_of("backfill", meanings)),
            }
            return Doubt(record, "marks backfill, and is not being read; give it that role", [mend])
    return None
