"""Tell a sound reading: the account of the file, and each participant as read."""

import datetime
from dataclasses import dataclass, replace

from designs.next_stage.programme import ESCALATION
from designs.trial.states import EFFICACY, TOXICITY
from reportgen.inputs.specs.data_section import header_key, is_listed
from reportgen.inputs.trial_data.account import Account, stored_account
from reportgen.inputs.trial_data.across_rows import is_this_study, studies_in
from reportgen.inputs.trial_data.left_out_dlts import dlts_left_out, if_counted
from reportgen.inputs.trial_data.plausible_dates import MOST_OF_A_YEAR
from reportgen.inputs.trial_data.reading import Reading
from reportgen.inputs.trial_data.record import Record
from reportgen.inputs.trial_data.sheet import NO_VALUE
from reportgen.inputs.trial_data.stages import entrants_of, order_matters, table_for
from reportgen.inputs.trial_data.table import Table
from reportgen.numbers import json_dose

_NOT_READ_BY_1_1 = ("end_date", "last_seen", "study", "site", "dlt_term", "level")


@dataclass(frozen=True)
class Participant:
    """One row as read. An outcome is None if it is pending, or is not given."""

    row: int
    patient: str
    site: str
    # Counted from 1. For backfill it is the cohort that had last begun, and after escalation None.
    cohort: int | None
    cohort_label: str
    dose: float
    backfill: bool
    start_date: str | None
    end_date: str | None
    last_seen: str | None
    evaluable: bool
    dlt: bool | None
    dlt_date: str | None
    dlt_term: str
    response: bool | None
    response_date: str | None
    pending: bool  # on any outcome that the design uses
    notes: list[str]  # those of `Outcomes`, and replacement
    stage: str = ESCALATION


@dataclass(frozen=True)
class NotCounted:
    """A participant's row that was left out, in the file's own words."""

    row: int
    patient: str
    dose: str
    dlt: str
    reason: str  # as in `LeftOut`
    column: str | None


def not_counted_in(reading: Reading) -> list[NotCounted]:
    """For the listing. Titles, totals and remarks are nobody's rows."""
    table, rows, found = reading.table, dict(reading.table.sheet.rows), []
    names = {record.patient for record in reading.every_record}
    with_sites = any(
        r.patient != table.cell(r.row, "patient") for r in reading.every_record if r.patient
    )
    for left in sorted(reading.left_out, key=lambda left: left.row):
        if left.reason not in ("title", "heading", "total", "remark"):
            row = left.row, rows[left.row]
            name, site = table.cell(row, "patient"), table.cell(row, "site")
            name = f"{site}/{name}" if site and (with_sites or name in names) else name
            dlt = [text for role in ("dlt", "dlt_term") for text in table.cells(row, role) if text]
            cells = name, table.cell(row, "dose"), "; ".join(dlt)
            name, dose, outcome = (text.replace(NO_VALUE, "") for text in cells)
            found.append(NotCounted(left.row, name, dose, outcome, left.reason, left.column))
    return found


def participants_of(reading: Reading) -> list[Participant]:
    """In the order treated. Empty where the rows are cohorts, or a package's."""
    if reading.table.by_cohort or reading.table.is_ours:
        return []
    later = [_entrant(reading, record) for record in reading.later_records]
    return [*(_participant(reading, *row) for row in reading.grouped.numbered()), *later]


def _entrant(reading: Reading, record: Record) -> Participant:
    table = table_for(reading.table, record.stage)
    found = _participant(replace(reading, table=table), 0, record, False)
    [entrant] = entrants_of(table, [record])
    is_pending = entrant.evaluable and None in (entrant.dlt, entrant.response)
    return replace(found, cohort=None, stage=record.stage, pending=is_pending)


def _participant(reading: Reading, cohort: int, record: Record, is_backfill: bool) -> Participant:
    found, expected = record.outcomes, reading.table.expected

    def is_pending(endpoint: int) -> bool:
        if not (found.person and expected.as_of and found.patients):
            return False
        return found.person.is_pending(
            endpoint, expected.windows[endpoint], expected.as_of.toordinal()
        )

    def outcome(endpoint: int, had: bool | None, counts: int) -> bool | None:
        return None if had is None or is_pending(endpoint) else bool(counts)

    def iso(day: datetime.date | None) -> str | None:
        return day.isoformat() if day else None

    has_response = expected.takes_responses and "response" in reading.table.columns
    responded = bool(found.had_response) and "later_response" not in found.notes
    is_replacement = record.line in reading.grouped.replacements
    return Participant(
        row=record.line,
        patient=record.patient,
        site=record.site,
        cohort=cohort,
        cohort_label=record.cohort,
        dose=json_dose(record.dose),
        backfill=is_backfill,
        start_date=iso(record.start),
        end_date=iso(found.end_date),
        last_seen=iso(found.last_seen),
        evaluable=bool(found.patients or (found.uncounted_dlts and expected.counts_every_dlt)),
        dlt=outcome(TOXICITY, found.had_dlt, found.dlts + found.uncounted_dlts),
        dlt_date=iso(found.dlt_date),
        dlt_term=found.dlt_term,
        response=outcome(EFFICACY, found.had_response, responded) if has_response else None,
        response_date=iso(found.response_date),
        pending=is_pending(TOXICITY) or (has_response and is_pending(EFFICACY)),
        notes=sorted(found.notes | ({"replacement"} if is_replacement else set())),
    )


def unread_columns(table: Table) -> list[str]:
    """Those with content that are neither used nor ignored by name."""
    return list(dict.fromkeys(table.names[i] for i in table.unnamed() if table.has_content(i)))


def sheets_named(reading: Reading, ignored: bool) -> list[str]:
    """The sheets that were not read: those that the spec ignores, or else the rest."""
    names = reading.table.section.ignore_sheets
    return [sheet.name for sheet in reading.other_sheets if is_listed(sheet.name, names) == ignored]


def account_of(reading: Reading) -> Account | None:
    """A package's data hold the account of the file that they came from."""
    table, records = reading.table, reading.every_record
    if table.is_ours:
        return stored_account("".join(table.cell(r.row, len(table.names) - 1) for r in records))

    def rows_with(*notes: str) -> list[int]:
        return [record.line for record in records if record.outcomes.notes.intersection(notes)]

    roles = dict(sorted(table.columns.items(), key=lambda role: role[1]))
    roles = _roles_of_1_1(table) if table.expected.told_as_in_1_1 else roles
    in_use = {index for places in roles.values() for index in places}
    others = {*table.without_role(), *(i for places in table.columns.values() for i in places)}
    told = Account(
        {role: ", ".join(table.names[index] for index in places) for role, places in roles.items()},
        [table.names[index] for index in sorted(others - in_use)],
        reading.left_out,
        rows_with("response_not_evaluable"),
        cohorts_inferred=not table.by_cohort and not any(r.cohort for r in reading.records),
        later_events=rows_with("later_dlt", "later_response"),
    )
    if table.expected.told_as_in_1_1:
        return told
    confirmed_by, left_early = table.section.confirmed_by, rows_with("left_early")
    counted = reading.counted_dlts
    studies = [name for name, _ in studies_in(table, records) if not is_this_study(table, name)]
    as_of, evaluable = table.expected.as_of, {record.line for record in records if record.patients}
    told = replace(
        told,
        confirmed_by=confirmed_by,
        unread=unread_columns(table),
        unread_sheets=sheets_named(reading, ignored=False),
        ignored_sheets=sheets_named(reading, ignored=True),
        other_study=studies[0] if studies else None,
        left_not_evaluable=[row for row in left_early if row not in evaluable],
        left_but_evaluable=[row for row in left_early if row in evaluable],
        late_dlts_counted=[row for row in rows_with("late_dlt") if row in counted],
        replacements=reading.grouped.replacements,
        replacements_with_dlts=[row for row in reading.grouped.replacements if row in counted],
        left_later=[r.line for r in records if as_of and (r.outcomes.end_date or as_of) > as_of],
        seen_long_after=[r.line for r in records if _is_seen_long_after(r, as_of)],
        filters=[table.names[i] for i in table.places_of(table.section.where) if i not in in_use],
        advice=list(reading.advice),
        dlts_left_out=dlts_left_out(reading),
        began_early=[name for name, rows in reading.staged.items() if _is_early(reading, rows[0])],
        order_matters=[n for n, rows in reading.staged.items() if order_matters(table, n, rows)],
    )
    rows = told.unexplained_dlts
    cohorts = if_counted(reading, rows) if rows else ()
    return replace(told, if_counted=tuple(cohort.unnamed() for cohort in cohorts))


def _is_early(reading: Reading, first: Record) -> bool:
    """Whether it began before someone in escalation did, or had finished the DLT window."""
    window = datetime.timedelta(next(iter(reading.table.expected.windows), 0))
    ends = [
        each.outcomes.dlt_date or each.start + window * (each.patients > each.dlts)
        for each in reading.records
        if each.start and "late_dlt" not in each.outcomes.notes
    ]
    return bool(first.start and first.start < max(ends, default=first.start))


def _is_seen_long_after(record: Record, as_of: datetime.date | None) -> bool:
    """It is so in a look back at an old meeting, but also if the year of a cut-off is mistyped."""
    seen = record.outcomes.last_seen
    return bool(as_of and seen and (seen - as_of).days > MOST_OF_A_YEAR)


def _roles_of_1_1(table: Table) -> dict[str, list[int]]:
    """The roles as release 1.1 told them, in its order, so that its locks come out as they did."""
    expected = table.expected
    unread = {
        **dict.fromkeys(_NOT_READ_BY_1_1, True),
        "response": not expected.takes_responses,
        "grade2": not expected.needs_grade2,
        "dlt_date": not expected.as_of,
        "response_date": not (expected.as_of and expected.takes_responses),
    }
    for role in table.guessed & {"schedule", "backfill"}:
        unread[role] = not table.has_content(table.columns[role][0])
    if "start_date" in table.guessed:
        unread["start_date"] = header_key(table.header("start_date")) in (
            "rfstdtc",
            "rfstdt",
            "rfxstdt",
        )
    return {role: places[:1] for role, places in table.columns.items() if not unread.get(role)}
