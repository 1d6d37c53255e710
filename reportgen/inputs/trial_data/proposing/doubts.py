"""Columns with no role that could change the dose, by their header or by what they hold."""

import re
from collections.abc import Iterator
from itertools import zip_longest

from reportgen.inputs.trial_data.account import Advice
from reportgen.inputs.trial_data.columns import VISIT, is_box_for_none, letters_of
from reportgen.inputs.trial_data.proposing import layout, other_dlts, who_counts
from reportgen.inputs.trial_data.proposing.unread import Check, Unread
from reportgen.inputs.trial_data.reading import Reading
from reportgen.inputs.trial_data.selecting import without_value
from reportgen.inputs.trial_data.sheet import NO_VALUE

# In a header, stripped to its letters.
_EVALUABILITY = re.compile(
    r"eval|evl|assessable|analy[sz]able|replace|exclu|^saffl$|^dds|dosedetermining"
    r"|dlt.*(set|pop|complet)|complet.*dlt|^dltas"
)
_DLT_FLAG = re.compile(r"dlt|doselimiting")
_DESCRIBES = re.compile(r"grade|date|dt[cm]?$|term|desc|day|comment|note|reason|evaluator")
_START = re.compile(
    r"^(visit)?date$|enrol|rand|regist|consent|infus|start|dos(e|ing)|treat|rf(st|ic)"
)
_NOT_START = re.compile(r"end|last|stop|off|dlt|resp|edt|reduc|^ae")
# A quick test, on all of a column in lower case, of whether any check by value could find something.
_TELLTALES = (
    *("evaluable", "excluded", "replaced", "incomplete", "withdr", "died", "dea", "deceased"),
    *("lost to", "deleted", "inactivated", "error", "duplicate", "dlt", "limiting", "back"),
    *("discontinu", "pending", "window", "period"),
)
_OF_DLTS = (other_dlts.second_dlt, other_dlts.says_dlt, other_dlts.grade_of_no_dlt)
_NO_ADVICE = (layout.visits, layout.another_order)  # ignoring the column is their usual answer


def raise_doubts(reading: Reading) -> list[Advice]:
    """Refuse each doubtful column that nobody has named. Of one that is ignored, only give advice."""
    table, advice = reading.table, []
    records = reading.later_records  # escalation's own cohorts come last
    records += [record for _, record, is_backfill in reading.grouped.numbered() if is_backfill]
    records += [record for group in reading.grouped.groups for record in group]
    columns = list(zip_longest(*(record.row[1] for record in records), fillvalue=""))
    unnamed, ignored = set(table.unnamed()), set(table.places_of(table.section.ignore))
    for index in sorted((unnamed | ignored) & {*table.without_role()} & {*range(len(columns))}):
        column = Unread(table, index, records, columns[index], index in ignored)
        by_name, by_value = list(_checks_by_name(column)), _checks_by_value(column)
        if column.is_ignored:
            checks = [*by_value, *(check for check in by_name if check not in _NO_ADVICE)]
            for check in checks:
                if doubt := check(column):
                    advice.append(Advice(table.names[index], doubt.record.line, check in _OF_DLTS))
                    break
        elif by_name and NO_VALUE in column.texts:
            line = records[column.texts.index(NO_VALUE)].line
            table.refuse(line, index, without_value(line, index))
        elif found := next(filter(None, (check(column) for check in (*by_value, *by_name))), None):
            message = f"{found.message}. If the column does not matter, list it under data.ignore"
            table.refuse(found.record.line, index, message, *found.mends, condition="Otherwise")
    return advice


def _checks_by_name(column: Unread) -> Iterator[Check]:
    table, name = column.table, column.letters
    is_stated = (table.columns.keys() - table.guessed) & {"evaluable", "not_evaluable"}
    if who_counts.REDCAP_STATUS.fullmatch(table.names[column.index]):
        yield who_counts.incomplete
    elif is_box_for_none(table.names[column.index]):
        yield from [other_dlts.no_box_ticked] * other_dlts.is_box_beside_ours(column)
    elif _DLT_FLAG.search(name) and "grade" in name:
        yield other_dlts.grade_of_no_dlt
    elif not _DESCRIBES.search(name):
        if _EVALUABILITY.search(column.about):
            yield from (
                [] if is_stated or column.is_of_another_endpoint else [who_counts.evaluability]
            )
        elif _DLT_FLAG.search(column.about) or other_dlts.is_box_beside_ours(column):
            yield other_dlts.second_dlt
    if who_counts.IS_ACTIVE.fullmatch(name) or who_counts.IS_REMOVED.fullmatch(name):
        yield who_counts.inactive_flag
    is_leaving = column.usual_role == "end_date" and name != "enddate"
    has_windows = "start_date" in table.columns and table.expected.windows and not table.by_cohort
    if who_counts.HAS_LEFT.fullmatch(name) or (is_leaving and not has_windows):
        yield who_counts.left_without_a_date
    if table.by_cohort and (column.usual_role == "last_seen" or "pending" in name):
        yield who_counts.cohort_unfinished
    if table.by_cohort and column.usual_role in ("dlt_date", "dlt_term"):
        yield other_dlts.described_in_a_cohort
    if is_leaving or name in ("enddate", "rfendtc", "rfendt"):
        yield who_counts.ended_early
    if letters_of(table.header("dlt")) == "cnsr" and name in ("paramcd", "aval"):
        yield who_counts.censored_early if name == "aval" else other_dlts.of_another_parameter
    if VISIT.fullmatch(name):
        yield layout.visits
    is_a_dose = column.usual_role == "dose" and column.is_ignored
    if (
        is_a_dose
        or layout.ASSIGNED.search(name)
        or layout.ARM.fullmatch(name)
        or "eventname" in name
    ):
        yield layout.doses_or_arms
    if _START.search(name) and not _NOT_START.search(name) and "start_date" not in table.columns:
        yield layout.another_order
    if "backfill" in name:
        yield layout.backfill_marks


def _checks_by_value(column: Unread) -> list[Check]:
    words = "\n".join(column.texts).lower()
    if not any(word in words for word in _TELLTALES):
        return []
    return [
        who_counts.removed,
        layout.backfill_marks,
        who_counts.not_counted,
        who_counts.incomplete,
        who_counts.still_followed,
        other_dlts.says_dlt,
        who_counts.left_without_a_date,
    ]
