"""Propose a role for each column that the spec does not name, from its header."""

import re
from collections.abc import Callable
from dataclasses import replace

from reportgen.inputs import amounts
from reportgen.inputs.specs.data_section import DataSection, header_key, value_key
from reportgen.inputs.trial_data import cells
from reportgen.inputs.trial_data.across_rows import is_this_study
from reportgen.inputs.trial_data.columns import column_role, is_box_for_none, letters_of
from reportgen.inputs.trial_data.dates import DateReader
from reportgen.inputs.trial_data.declared import OF_A_COHORT, OF_A_PARTICIPANT
from reportgen.inputs.trial_data.sheet import RoleOf
from reportgen.inputs.trial_data.stages import holds_stages
from reportgen.inputs.trial_data.table import Table
from reportgen.problems import quoted

# Names that give way to a more exact one: a "Toxicity" column beside "DLT" describes the event.
_VAGUE = re.compile(r"\W*(id\W*$|tox|eff|rfstdt|rfxstdt$)", re.IGNORECASE)
_ALL_COUNT = ("dlt_date", "response_date", "end_date", "last_seen", "dlt_term")
_ANY_WILL_DO = ("patient", "level", "site", "study")


def role_finder(section: DataSection) -> RoleOf:
    """A header's role: the one that the spec gives it, or else the usual one."""
    stated: dict[str, str | None] = dict.fromkeys(map(header_key, section.ignore))
    stated |= {header_key(name): role for role, names in section.columns.items() for name in names}
    if not stated:
        return column_role
    return lambda header: stated.get(header_key(header), column_role(header))


def proposed_section(table: Table) -> DataSection:
    """The table's section, with a column for each further role that a header suggests.

    Where two columns would take one role and they differ, the table gets a refusal.
    """
    section, chosen = table.section, dict[str, list[int]]()
    for role, found in _candidates(table).items():
        exact = [index for index in found if not _VAGUE.match(table.names[index])] or found
        # The study-wide identifier is the one that no two sites share.
        exact.sort(key=lambda index: not letters_of(table.names[index]).startswith("u"))
        chosen[role] = exact if role in _ALL_COUNT else exact[:1]
        if role not in (*_ALL_COUNT, *_ANY_WILL_DO):
            _check_rivals(table, role, exact)
    roles = {*chosen, *section.columns}
    for role, stand_in in (("patients", "evaluated"), ("dose", "level")):
        if role not in roles and stand_in in chosen:
            chosen[role] = chosen.pop(stand_in)
    chosen |= _by_their_values(table, chosen)
    roles = {*chosen, *section.columns}
    guessed = {
        role: list(map(table.spec_name, places))
        for role, places in chosen.items()
        if _can_be_used(table, role, roles)
    }
    return replace(section, columns=section.columns | guessed)


def _candidates(table: Table) -> dict[str, list[int]]:
    section, expected, by_role = table.section, table.expected, dict[str, list[int]]()
    settled = set(section.columns)
    if settled & {"evaluable", "not_evaluable"}:
        settled |= {"evaluated", "evaluable", "not_evaluable"}
    if not (expected.takes_responses or expected.programme or "response" in section.values):
        settled |= {"response", "response_date"}
    if not expected.needs_grade2 and "grade2" not in section.values:
        settled |= {"grade2"}
    named = [*section.ignore, *section.with_roles]
    taken = set(table.places_of(named))
    for index, name in enumerate(table.names):
        role = None if index in taken or is_box_for_none(name) else column_role(name)
        if role and role not in settled and _cells_fit(table, role, index):
            by_role.setdefault(role, []).append(index)
    return by_role


def _cells_fit(table: Table, role: str, index: int) -> bool:
    """For the headers that sites also give to something else."""
    if role == "dlt_date" and re.search("st(art)?d", letters_of(table.names[index])):
        # If everyone has one, it is the start of the DLT period.
        return not (
            table.sheet.rows[1:] and all(table.cell(row, index) for row in table.sheet.rows)
        )
    if role == "stage":
        return holds_stages(table, index)
    if role not in ("start_date", "end_date", "last_seen", "study"):
        return True
    name, rows = letters_of(table.names[index]), table.sheet.rows
    texts = [text for row in rows if not cells.is_empty(text := table.cell(row, index))]
    if role == "start_date":
        return table.has_content(index)
    if role == "study":  # REDCap's study_id is a participant's, and a protocol may be a version
        distinct, is_an_id = len(set(texts)), re.search("(id|identifier|no|number|code)$", name)
        is_shared = bool(is_an_id) and distinct <= max(len(texts) / 2, 1)
        return is_shared or any(is_this_study(table, text) for text in set(texts))
    if name == "enddate":  # it may be that of treatment, so it is left to a doubt
        return table.names[index].lower() == role
    is_dated = any(map(DateReader("dmy").find, texts)) or any(map(DateReader("mdy").find, texts))
    return is_dated or not texts or bool(re.search("date|dt[mc]?$|dat$|^lastseen$", name))


def _can_be_used(table: Table, role: str, roles: set[str]) -> bool:
    if role in (OF_A_PARTICIPANT if "patients" in roles else OF_A_COHORT):
        return False
    if role in ("end_date", "last_seen"):
        return "start_date" in roles and bool(table.expected.windows)
    return {"site": "patient", "response_date": "response"}.get(role, role) in roles


def _by_their_values(table: Table, chosen: dict[str, list[int]]) -> dict[str, list[int]]:
    """For a role that has `values` and no column: the one column that holds only those values."""
    section, found = table.section, {}
    named = [*section.ignore, *section.with_roles]
    taken = {*table.places_of(named), *(index for places in chosen.values() for index in places)}
    for role in section.values.keys() - {*section.columns, *chosen}:
        known = {value_key(text) for texts in section.values[role].values() for text in texts}
        fitting = [
            index
            for index in range(len(table.names))
            if index not in taken
            and table.has_content(index)
            and all(value_key(table.cell(row, index)) in {*known, ""} for row in table.sheet.rows)
        ]
        if len(fitting) == 1 and any(isinstance(key, str) and key[1:] for key in known):
            found[role] = fitting
    return found


def _check_rivals(table: Table, role: str, found: list[int]) -> None:
    first, *rivals = found
    for rival in [i for i in rivals if _meanings(table, i) != _meanings(table, first)][:1]:
        one, other = table.spec_name(first), table.spec_name(rival)
        choices = [
            {"columns": {role: [name]}, "ignore": [table.spec_name(i) for i in found if i != index]}
            for name, index in ((one, first), (other, rival))
        ]
        together = [{"columns": {role: list(map(table.spec_name, found))}}] * (role == "dlt")
        headers = f"{quoted(table.names[first])} and {quoted(table.names[rival])}"
        table.refuse_header(
            f"columns {headers} would both be read as {role}, and they differ; say which counts "
            f"under data.columns.{role}",
            *together,
            *choices,
        )


def _meanings(table: Table, index: int) -> list[object]:
    """So that Y and 1, or two spellings of a date, are the same."""
    readers: list[Callable[[str], object]] = [cells.flag, DateReader().find, amounts.readings]
    return [
        next((value for read in readers if (value := read(text)) not in (None, [])), text.lower())
        for text in (table.cell(row, index) for row in table.sheet.rows)
    ]
