"""Refuse a file in which something that is not being read could change the dose."""

import re
from collections.abc import Callable, Iterator, Sequence

from reportgen.inputs.trial_data import cells, spec_lines
from reportgen.inputs.trial_data.columns import letters_of
from reportgen.inputs.trial_data.dates import DateReader, order_shown_by
from reportgen.inputs.trial_data.dose_text import is_usual, schedule_key
from reportgen.inputs.trial_data.header import Table
from reportgen.inputs.trial_data.rows import Record
from reportgen.inputs.trial_data.selecting import refuse_formula
from reportgen.inputs.trial_data.sheet import NO_VALUE
from reportgen.numbers import plain, runs
from reportgen.problems import quoted

_EVALUABILITY = re.compile(
    r"eval|evl|assessable|analy[sz]able|replace|exclu|^saffl$|^dds|dosedetermining"
    r"|dlt.*(set|pop|complet)|complet.*dlt|^dltas"
)
_OF_ANOTHER_ENDPOINT = re.compile(r"^p[kd]|pharmaco|biomark|criteri")
_OF_RESPONSE = re.compile(r"re?sp|eff|tumou?r|recist")
_DLT_FLAG = re.compile(r"dlt|doselimiting")
_DESCRIBES = re.compile(r"grade|date|dt[cm]?$|term|desc|day|comment|note|reason|evaluator")
_VISIT = re.compile(
    r"a?visit(n|no|num|number|name|id)?|(treatment|trt)?cycle(n|no|num|number|name|id)?|timepoint"
    r"|(redcap)?(eventname|repeatinstance)|folder(name)?|instancename|(study)?week|a?period"
)
_ARM = re.compile(
    r"(act|actual|planned|study|trial|treatment)?(arm|part|phase)(cd|n|no|id|name)?|trt(\d\d)?[ap]n?"
    r"|treatment(group)?|(dose|dosing|treatment)?regimen|combination|combo|(ex)?route|formulation"
    r"|cohorttype|expansion(cohort|fl)?|.*schedule|extrt"
)
_START = re.compile(
    r"^(visit)?date$|enrol|rand|regist|consent|infus|start|dos(e|ing)|treat|rf(st|ic)"
)
_NOT_START = re.compile(r"end|last|stop|off|dlt|resp|edt|reduc|^ae")
_SAYS_BACKFILL = re.compile(r"back[- ]?fill(ed| cohort)? ?\d*", re.IGNORECASE)

Check = Callable[[Table, int, Sequence[Record]], Iterator[tuple[int, str]]]


def check_what_is_ignored(table: Table, records: Sequence[Record]) -> None:
    """`records` are in the order treated."""
    section = table.expected.section
    for index in range(len(table.names)):
        if index in table.columns.values() or table.lists([*section.ignore, *section.where], index):
            continue
        for check in _checks_for(table, index):
            unknown = [r.line for r in records if table.cell(r.row, index) == NO_VALUE]
            if unknown and check is not _backfill_marks:
                refuse_formula(table, unknown[0], index)
                break
            if found := next(check(table, index, records), None):
                table.refuse(found[0], index, found[1])
                break
    _check_participants_once(table, records)
    _check_schedules(table, records)
    _check_backfill(table, records)


def _checks_for(table: Table, index: int) -> Iterator[Check]:
    name = letters_of(table.names[index])
    about = " ".join([name, *map(letters_of, table.sheet.descriptions[index : index + 1])])
    is_irrelevant = _OF_ANOTHER_ENDPOINT.search(about) or (
        _OF_RESPONSE.search(about) and not table.expected.needs_responses
    )
    if not _DESCRIBES.search(name):
        if _EVALUABILITY.search(about):
            stated = table.is_stated("evaluable") or table.is_stated("not_evaluable")
            yield from [] if stated or is_irrelevant else [_evaluability]
        elif _DLT_FLAG.search(about) and not table.is_stated("dlt"):
            yield _second_dlt
    if _VISIT.fullmatch(name):
        yield _visits
    if _ARM.fullmatch(name) or "eventname" in name:
        yield _arms
    if _START.search(name) and not _NOT_START.search(name) and "start_date" not in table.columns:
        yield _another_order
    if re.search("type|categ|role|group|part|phase|arm|cohort|backfill|status", name):
        yield _backfill_marks


def _evaluability(table: Table, index: int, records: Sequence[Record]) -> Iterator[tuple[int, str]]:
    header, counted = table.names[index], [record for record in records if record.patients]
    texts = [cells.as_flag(table.cell(record.row, index)) for record in counted]
    flags = [bool(cells.flag(text)) for text in texts]
    is_reversed = re.search("replace|exclu|non|not|ine|une", letters_of(header))
    if table.by_cohort and any(text.isdigit() for text in texts):
        same = [("0" if is_reversed else str(record.patients)) for record in counted]
        odd = [
            r
            for r, text, usual in zip(counted, texts, same, strict=True)
            if text not in (usual, "")
        ]
    elif any(cells.flag(text) is not None for text in texts) and len(set(flags)) > 1:
        odd = [r for r, flag in zip(counted, flags, strict=True) if flag == bool(is_reversed)]
    elif all(cells.flag(text) is False or not text for text in texts):
        odd = [r for r, text in zip(counted, texts, strict=True) if text and "" in texts]
        odd = [] if is_reversed else odd
    else:
        odd = []
    if odd:
        role = "not_evaluable" if is_reversed else "evaluable"
        use = [spec_lines.columns(role, header)]
        if "" in texts:  # a blank can stand only for no
            use = [f"{use[0]}, {spec_lines.blank_is_no(header)}"] * any(flags)
        mend = spec_lines.add(*use, spec_lines.ignore(header))
        yield odd[0].line, f"looks as if it says who is evaluable, and is not being read; {mend}"


def _second_dlt(table: Table, index: int, records: Sequence[Record]) -> Iterator[tuple[int, str]]:
    header, counted = table.names[index], [record for record in records if record.patients]
    texts = [table.cell(record.row, index) for record in counted]
    if not all(cells.is_empty(t) or t.isdigit() or cells.flag(t) is not None for t in texts):
        return
    events = [int(text) if text.isdigit() else int(bool(cells.flag(text))) for text in texts]
    is_count = all(count <= record.patients for count, record in zip(events, counted, strict=True))
    for count, record in zip(events, counted, strict=True):
        if is_count and len(set(events)) > 1 and count != record.dlts:
            used = table.names[table.columns["dlt"]]
            mend = spec_lines.add(spec_lines.columns("dlt", header), spec_lines.ignore(header))
            yield (
                record.line,
                f"looks like a second DLT flag, and differs from {quoted(used)}; {mend}",
            )


def _visits(table: Table, index: int, records: Sequence[Record]) -> Iterator[tuple[int, str]]:
    if all(record.patient for record in records):
        return  # a participant on two rows is found by name
    header, seen = table.names[index], dict[object, str]()
    for record in records:
        text = table.cell(record.row, index)
        if text and seen.setdefault((record.dose, record.cohort), text) != text:
            first = seen[record.dose, record.cohort]
            mend = spec_lines.add(spec_lines.where(header, first), spec_lines.ignore(header))
            message = f"is {quoted(text)} here and {quoted(first)} above, so a participant may be"
            yield record.line, f"{message} on several rows; give each one row, or {mend}"


def _arms(table: Table, index: int, records: Sequence[Record]) -> Iterator[tuple[int, str]]:
    header, seen = table.names[index], dict[float, str]()

    def arm(text: str) -> object:
        if "event" in header.lower():  # REDCap ends an event's name with its arm
            return re.findall(r"arm[_ ](\d+)", text, re.IGNORECASE)
        return schedule_key(text)

    for record in records:
        text = table.cell(record.row, index)
        first = text if cells.is_empty(text) else seen.setdefault(record.dose, text)
        if arm(first) != arm(text):
            mend = spec_lines.add(spec_lines.where(header, first), spec_lines.ignore(header))
            both = f"{quoted(first)} and {quoted(text)}"
            dose = table.expected.names.dose(record.dose)
            yield record.line, f"is both {both} at {dose}, and these would be pooled; {mend}"


def _another_order(
    table: Table, index: int, records: Sequence[Record]
) -> Iterator[tuple[int, str]]:
    header, texts = table.names[index], [table.cell(record.row, index) for record in records]
    if len({record.cohort for record in records}) > len({record.dose for record in records}):
        return  # the cohorts are numbered in turn, which gives the order
    known = table.expected.section.date_order or order_shown_by(texts)
    for order in [known] if known else ["dmy", "mdy"]:
        calendar = DateReader(order, table.sheet.day_zero if "d" in header.lower()[-4:] else None)
        dated = [
            (day, r.dose) for r, t in zip(records, texts, strict=True) if (day := calendar.find(t))
        ]
        if len(dated) < len(records) or not dated or (max(dated)[0], records[-1].dose) in dated:
            return
    mend = spec_lines.add(spec_lines.columns("start_date", header), spec_lines.ignore(header))
    message = f"puts {plain(max(dated)[1])} last, but the last row has {plain(records[-1].dose)}"
    yield records[-1].line, f"{message}; sort the rows in the order treated, or {mend}"


def _backfill_marks(
    table: Table, index: int, records: Sequence[Record]
) -> Iterator[tuple[int, str]]:
    header = table.names[index]
    is_flag = "backfill" in letters_of(header)
    for record in records:
        text = table.cell(record.row, index)
        if not record.backfill and (
            _SAYS_BACKFILL.fullmatch(text) or (is_flag and cells.flag(text))
        ):
            mend = spec_lines.add(
                *[spec_lines.columns("backfill", header)] * is_flag, spec_lines.ignore(header)
            )
            yield (
                record.line,
                f'marks backfill, and is not being read; add a "backfill" column, or {mend}',
            )


def _check_participants_once(table: Table, records: Sequence[Record]) -> None:
    visits = [i for i, name in enumerate(table.names) if _VISIT.fullmatch(letters_of(name))]
    firsts: dict[str, Record] = {}
    for record in () if table.by_cohort else sorted(records, key=lambda record: record.line):
        first = firsts.setdefault(cells.name_key(record.patient), record)
        if record.patient and first is not record:
            message = f"participant {quoted(record.patient)} already stands on row {first.line}"
            mend = "list each participant once"
            for index in visits[:1]:
                keep = spec_lines.where(table.names[index], table.cell(first.row, index))
                mend += f" or, if one visit holds every DLT, {spec_lines.add(keep)}"
            table.refuse(record.line, "patient", f"{message}; {mend}")


def _check_schedules(table: Table, records: Sequence[Record]) -> None:
    stated = table.expected.names.schedule
    seen = {key: "the spec's" for key in [schedule_key(stated or "")] if is_usual(key)}
    for record in records:
        given = table.cell(record.row, "schedule")
        for role, key in (("dose", record.schedule), ("schedule", schedule_key(given))):
            if not key or cells.is_empty(key) or key in seen:
                continue
            others = [other for other, place in seen.items() if is_usual(key) or "row" in place]
            if others:
                message = f"has the schedule {key}, but {seen[others[0]]} is {others[0]}"
                mend = "keep one schedule in the file"
                if role == "schedule":
                    header = table.names[table.columns[role]]
                    first = table.cell(records[0].row, role)
                    mend += f", or {spec_lines.add(spec_lines.where(header, first), spec_lines.ignore(header))}"
                dose = table.expected.names.dose(record.dose)
                table.refuse(
                    record.line, role, f"{dose} {message}. Two schedules are never pooled; {mend}"
                )
                return
            seen[key] = f"that of row {record.line}"


def _check_backfill(table: Table, records: Sequence[Record]) -> None:
    lines = [record.line for record in records if record.backfill]
    if lines and not table.expected.takes_backfill:
        role = "backfill" if "backfill" in table.columns else "cohort"
        header = table.names[table.columns[role]]
        offers = [spec_lines.where(header, "N")] * (role == "backfill") + [
            spec_lines.ignore(header)
        ]
        which = f"rows {runs(lines)} are" if lines[1:] else "this row is"
        message = f"{which} backfill, and the spec has no backfill section"
        table.refuse(lines[0], role, f"{message}; add one, or {spec_lines.add(*offers)}")
