"""The counts in a row that stands for a whole cohort."""

from reportgen.inputs.specs.data_section import OUTCOMES
from reportgen.inputs.trial_data import cells
from reportgen.inputs.trial_data.cells import Answer
from reportgen.inputs.trial_data.record import Outcomes
from reportgen.inputs.trial_data.row_cells import RowCells, Said
from reportgen.problems import quoted


def counts_in(row: RowCells) -> Outcomes:
    """Where a cell is refused, the result is not to be used."""
    before = len(row.table.refusals)
    patients = treated = row.read("patients", cells.count) or 0
    for role in ("evaluated", "evaluable"):
        found = _some_of(row, role, treated)
        patients = patients if found is None else found
    if (excluded := _some_of(row, "not_evaluable", treated)) is not None:
        patients = min(patients, treated - excluded)
    is_sound = len(row.table.refusals) == before
    if is_sound and not (treated and 0 <= patients <= treated):
        message = "disagrees with the number evaluable" if treated else "has no participants"
        row.refuse("patients", f"{message}; correct or delete the row")
    dlts, responses = (_events(row, role, patients if is_sound else None) for role in OUTCOMES)
    roles = ("uncounted_dlts", "uncounted_responses")
    more_dlts, more_responses = (row.read(role, cells.count) or 0 for role in roles)
    if not more_responses <= more_dlts <= max(treated - patients, 0):
        row.refuse(roles[0], "exceeds those who are not evaluable; correct it")
    grade2 = row.read("grade2", lambda text: None if cells.is_pending(text) else cells.count(text))
    return Outcomes(
        patients, treated - patients, dlts, responses, more_dlts, more_responses, grade2
    )


def _some_of(row: RowCells, role: str, treated: int) -> int | None:
    """A count, or yes or no for the whole cohort."""
    text = row.table.cell(row.row, role)
    if text[:1].isdigit() and role not in row.table.section.values:
        return row.read(role, cells.count)
    said = row.said(role)
    if said and said.answer is Answer.PENDING:
        row.refuse_unanswered(said, f"{cells.shown(text)} is not a count; give a whole number")
    return None if said is None else treated * (said.answer is Answer.YES)


def _events(row: RowCells, role: str, patients: int | None) -> int:
    table = row.table
    if role not in table.columns:
        return 0
    text, [index] = table.cell(row.row, role), table.columns[role]
    if cells.is_pending(text):
        is_needed = role == "dlt" or table.expected.takes_responses
        is_needed = is_needed and not table.expected.awaits_outcomes
        if is_needed and table.answer(text, role, index) is not Answer.NO:
            row.refuse_unanswered(Said(Answer.PENDING, index), unanswered(text))
        return 0
    events = row.read(role, cells.count) or 0
    if patients is not None and events > patients >= 0:
        what = "DLTs" if role == "dlt" else "responses"
        row.refuse(role, f"{events} {what} in {patients} participants; correct one of the two")
    return events


def unanswered(text: str) -> str:
    """The message for an outcome that is pending, in data that have no day of decision."""
    return (
        f"the outcome is {quoted(text) if text else 'blank'}, so it counts as pending and is never "
        "read as no event; enter the outcome, mark the participant as not evaluable, or give "
        "--as-of, with the dates of the first doses in the file"
    )
