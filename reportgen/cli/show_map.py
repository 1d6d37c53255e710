"""A data file as it was read, for a terminal. The tables are plain, since they can be very long."""

from collections.abc import Sequence
from itertools import groupby

from designs.next_stage.programme import ESCALATION
from reportgen.inputs.trial_data.telling import Participant
from reportgen.numbers import listing, plain, runs
from reportgen.results.file_map import ColumnSeen, FileMap

_WIDEST = 40
_STATUSES = {
    "stated": "{role}",
    "proposed": "{role} (a guess)",
    "filter": "none: data.where filters by it",
    "ignored": "none: ignored",
    "unread": "none: NOT READ",
    "empty": "none",
}
_REASONS = {
    "title": "above the header",
    "heading": "part of the header",
    "total": "a total",
    "remark": "a remark",
    "where": "filtered by data.where",
    "hidden": "hidden",
    "struck": "struck through",
    "not_treated": "not dosed",
    "not_begun": "first dosed after the day of decision",
}
_NOTES = {
    "left_early": "left within the window",
    "left_unanswered": "no DLT outcome is given",
    "late_dlt": "DLT after the window",
    "later_dlt": "DLT after the day of decision",
    "later_response": "response after the day of decision",
    "response_not_evaluable": "response not evaluable",
    "replacement": "joins its earlier cohort",
}


def _safe(value: object, most: int = _WIDEST) -> str:
    text = "" if value is None else str(value)
    text = text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)
    return text if len(text) <= most else f"{text[: most - 3]}..."


def _table(title: str, head: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """A column that is empty throughout is left out."""
    texts = [[_safe(value, 400) for value in row] for row in rows]
    columns = [column for column in zip(head, *texts, strict=True) if any(column[1:])]
    widths = [min(max(map(len, column)), _WIDEST) for column in columns]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in zip(*columns, strict=True)]
    print(title, *(f"  {line}" for line in lines), "", sep="\n")


def _values(column: ColumnSeen) -> str:
    if column.range:
        return f"{column.range[0]} to {column.range[1]}"
    if column.distinct > len(column.values):
        some = ", ".join(_safe(text, 20) for text in list(column.values)[:3])
        return f"{column.distinct} values, such as {some}"
    return ", ".join(
        _safe(text) + f" ({count} rows)" * (count > 1) for text, count in column.values.items()
    )


def _outcome(person: Participant, had: bool | None) -> str:
    return ("pending" if person.pending else "-") if had is None else "yes" if had else "no"


def _participants(found: FileMap) -> None:
    has_responses = any(at.responses is not None for at in found.doses)
    head = ["Row", "Participant", "Site", "Cohort", f"Dose ({found.unit})", "First dose", "Left"]
    head += ["Data to", "Evaluable", "DLT", "DLT date", "Response", "Response date", "Remarks"]
    rows = [
        [
            *(
                p.row,
                p.patient,
                p.site,
                "backfill" if p.backfill else p.cohort or p.stage,
                plain(p.dose),
            ),
            *(p.start_date, p.end_date, p.last_seen, "yes" if p.evaluable else "no"),
            *(_outcome(p, p.dlt), p.dlt_date),
            *(_outcome(p, p.response) * has_responses, p.response_date),
            "; ".join(filter(None, [p.dlt_term, *map(_NOTES.get, p.notes)])),
        ]
        for p in found.participants
    ]
    _table("Participants, as read", head, rows)


def _left_out(found: FileMap) -> None:
    dlts, rows = {row.row: row.dlts for row in found.dlts_left_out}, []
    by_reason = sorted(found.rows_left_out, key=lambda row: row["reason"])
    for reason, group in groupby(by_reason, lambda row: row["reason"]):
        numbers = [row["row"] for row in group]
        unclear = sum(dlts.get(number) == 0 for number in numbers)
        count = f"{sum(dlts.get(number, 0) for number in numbers)}"
        rows.append(
            [runs(numbers), _REASONS[reason], count + f", and {unclear} unclear" * bool(unclear)]
        )
    _table("Rows left out", ["Rows", "Reason", "DLTs"], rows)


def file_map(found: FileMap) -> None:
    """Every sheet and column, the participants, the counts, and what to do next."""
    if found.sheets:
        sheets = [
            [
                s.name + " (hidden)" * s.hidden,
                s.status.replace("unread", "NOT READ"),
                s.rows,
                ", ".join(s.headers),
            ]
            for s in found.sheets
        ]
        _table(f"Sheets of {found.file}", ["Sheet", "Status", "Rows", "Columns"], sheets)
    columns = [
        [
            c.header,
            _STATUSES[c.status].format(role=c.role),
            c.blanks,
            _safe(c.label) or None,
            _values(c),
        ]
        for c in found.columns
    ]
    _table(f"Columns of {found.file}", ["Column", "Role", "Blanks", "Label", "Values"], columns)
    if found.participants:
        _participants(found)
    if found.rows_left_out:
        _left_out(found)
    if found.doses:
        has_stages = any(at.stage != ESCALATION for at in found.doses)
        counts = [
            [
                at.stage * has_stages,
                plain(at.dose),
                at.patients,
                at.pending or None,
                at.dlts,
                at.responses,
                at.not_evaluable,
            ]
            for at in found.doses
        ]
        head = [
            "Stage",
            f"Dose ({found.unit})",
            "Evaluable",
            "Pending",
            "DLTs",
            "Responses",
            "Not evaluable",
        ]
        _table(
            "Counts by dose" + ", of the rows that could be read" * bool(found.problems),
            head,
            counts,
        )
    _verdict(found)


def _verdict(found: FileMap) -> None:
    if found.problems:
        print("`decide` refuses this file:")
        print(*(f"refused: {problem}" for problem in found.problems), sep="\n")
    elif found.written:
        print(
            f"Confirmed by {found.confirmed_by}. The data section of {found.written} now names every column."
        )
    elif found.confirmed_by:
        print(
            f"This reading was confirmed by {found.confirmed_by}, and the file has the columns that it names."
        )
    else:
        flags = found.further_dlt_flags
        unread = [name for name in found.reading["unread"] if name not in flags]
        print("This reading is unconfirmed. If it is right, run this again with --confirm NAME.")
        if flags:
            print(f"That will also count a yes as a DLT in: {listing(map(_safe, flags))}.")
        if unread:
            print(f"That will list as ignored, from then on: {listing(map(_safe, unread))}.")
