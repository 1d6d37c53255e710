"""What the rows of a file must have in common, and what no two may share."""

import re
from collections.abc import Iterator, Sequence

from reportgen.inputs.specs.data_section import Settings
from reportgen.inputs.trial_data import cells
from reportgen.inputs.trial_data.columns import VISIT, letters_of
from reportgen.inputs.trial_data.dose_text import is_usual, schedule_key
from reportgen.inputs.trial_data.record import Record
from reportgen.inputs.trial_data.table import Table
from reportgen.numbers import plain, runs
from reportgen.problems import quoted

_MOST_VISITS_TRIED = 4


def check_across_rows(table: Table, records: Sequence[Record]) -> None:
    """`records` are in the order of the file."""
    _check_participants_once(table, records)
    _check_one_study(table, records)
    _check_levels(table, records)
    _check_schedules(table, records)
    _check_backfill(table, records)


def is_this_study(table: Table, text: str) -> bool:
    """Whether a cell names the spec's study, punctuation and letter case aside."""
    return _study_key(text) == _study_key(table.expected.study)


def _study_key(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())


def studies_in(table: Table, records: Sequence[Record]) -> list[tuple[str, int]]:
    """Each study that the rows name, with its first row."""
    found: dict[str, tuple[str, int]] = {}
    for record in records:
        if not cells.is_empty(text := table.cell(record.row, "study")):
            found.setdefault(_study_key(text), (text, record.line))
    return list(found.values())


def _check_one_study(table: Table, records: Sequence[Record]) -> None:
    studies = studies_in(table, records)
    if studies[1:]:
        (first, row), (second, line) = studies[:2]
        header = table.spec_name(table.columns["study"][0])
        table.refuse(
            line,
            "study",
            f"is {quoted(second)} here and {quoted(first)} in row {row}; export one study alone",
            *({"where": {header: [name]}} for name, _ in studies if is_this_study(table, name)),
        )


def is_same_participant(table: Table, one: Record, other: Record) -> bool:
    """A site is part of the identity, unless the identifier is unique across the study."""
    if not one.patient or cells.name_key(one.patient) != cells.name_key(other.patient):
        return False
    is_study_wide = letters_of(table.header("patient")).startswith("u")
    sites = [cells.name_key(record.site).lstrip("0") for record in (one, other)]
    return is_study_wide or not all(sites) or sites[0] == sites[1]


def _check_participants_once(table: Table, records: Sequence[Record]) -> None:
    visits = [i for i in table.unnamed() if VISIT.fullmatch(letters_of(table.names[i]))]
    filters = [
        {"where": {table.spec_name(index): [text]}}
        for index in visits[:1]
        for text in dict.fromkeys(table.cell(record.row, index) for record in records)
    ]
    namesakes: dict[str, list[Record]] = {}
    for record in (record for record in records if record.patient and not table.by_cohort):
        earlier = namesakes.setdefault(cells.name_key(record.patient), [])
        if first := next((r for r in earlier if is_same_participant(table, r, record)), None):
            message = f"participant {quoted(record.patient)} already stands on row {first.line}"
            table.refuse(
                record.line,
                "patient",
                f"{message}; list each participant once",
                *filters[:_MOST_VISITS_TRIED],
                condition="If one visit holds every DLT",
            )
        else:
            earlier.append(record)


def _check_levels(table: Table, records: Sequence[Record]) -> None:
    if any(record.dose not in table.expected.names.levels for record in records):
        return  # the levels may have been numbered anew around an inserted dose
    firsts: dict[str, Record] = {}
    for record in records:
        label = table.cell(record.row, "level")
        if not cells.is_empty(label):
            first = firsts.setdefault(cells.name_key(label), record)
            if first.dose != record.dose:
                both = f"{plain(record.dose)} here and {plain(first.dose)} in row {first.line}"
                mend = "give each row the dose that was assigned"
                table.refuse(record.line, "level", f"{quoted(label)} has the dose {both}; {mend}")


def _check_schedules(table: Table, records: Sequence[Record]) -> None:
    stated = table.expected.names.schedule
    seen = {key: "the spec's" for key in [schedule_key(stated or "")] if is_usual(key)}
    for record in records:
        given = table.cell(record.row, "schedule")
        for role, key in (("dose", record.schedule), ("schedule", given and schedule_key(given))):
            if not key or cells.is_empty(key) or key in seen:
                continue
            others = [other for other, place in seen.items() if is_usual(key) or "row" in place]
            if others:
                dose = table.expected.names.dose(record.dose)
                message = f"{dose} has the schedule {key}, but {seen[others[0]]} is {others[0]}"
                mend = "Two schedules are never pooled; keep one schedule in the file"
                table.refuse(
                    record.line, role, f"{message}. {mend}", *_first_schedule(table, records)
                )
                return
            seen[key] = f"that of row {record.line}"


def _first_schedule(table: Table, records: Sequence[Record]) -> Iterator[Settings]:
    """The filter that keeps the first row's schedule, in all its spellings."""
    for index in table.columns.get("schedule", ()):
        texts = list(dict.fromkeys(table.cell(record.row, index) for record in records))
        same = [text for text in texts if schedule_key(text) == schedule_key(texts[0])]
        yield {"where": {table.spec_name(index): same}}


def _check_backfill(table: Table, records: Sequence[Record]) -> None:
    lines = [record.line for record in records if record.backfill]
    if lines and not table.expected.takes_backfill:
        role = "backfill" if "backfill" in table.columns else "cohort"
        others = dict.fromkeys(table.cell(r.row, role) for r in records if not r.backfill)
        filters = [{"where": {table.spec_name(table.columns[role][0]): list(others)}}]
        which = f"rows {runs(lines)} are" if lines[1:] else "this row is"
        table.refuse(
            lines[0],
            role,
            f"{which} backfill, and the spec has no backfill section; add one",
            *filters * (role == "backfill"),
            condition="If backfill is to play no part in the decision",
        )
