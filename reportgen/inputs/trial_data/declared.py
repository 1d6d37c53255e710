"""Find the columns that a data section declares, and refuse a header that cannot be read by it."""

import re
from collections.abc import Sequence

from reportgen.inputs.specs.data_section import OUTCOMES, is_listed
from reportgen.inputs.specs.expected_data import ExpectedData
from reportgen.inputs.trial_data.columns import (
    header_note,
    is_box_for_none,
    letters_of,
    question_of,
)
from reportgen.inputs.trial_data.sheet import ONE_TABLE, Sheet
from reportgen.inputs.trial_data.table import Table
from reportgen.numbers import listing
from reportgen.problems import nearest, quoted

_COUNTS = re.compile(r"dlts|^(n|no|num|number)\b|count", re.IGNORECASE)
_REVERSED_CODING = re.compile(r"1 ?[=:] ?n|0 ?[=:] ?y", re.IGNORECASE)
_CODE = re.compile(r"(\d+) ?[=:] ?([yn])(?:es|o)?\b", re.IGNORECASE)
_OPPOSITE_OF_AN_EVENT = re.compile(r"cnsr|censor|dltfree|^(no|without)dlt$")
_LIKE = {
    "dose": re.compile(r"^trt\d*[ap]n?$|^(act)?arm(cd)?$|dos|treatment$"),
    "dlt": re.compile(r"dlt|tox|cnsr"),
    "response": re.compile(r"re?sp|bor|eff"),
}
_SDTM = re.compile(r"domain|aeterm|aedecod|(ae|ex)seq")
OF_A_PARTICIPANT = ("dlt_date", "response_date", "end_date", "last_seen", "dlt_term")
OF_A_COHORT = ("evaluated", "uncounted_dlts", "uncounted_responses")
_MOST_NAMED = 30


def table_of(file: str, sheet: Sheet, expected: ExpectedData, others: Sequence[Sheet]) -> Table:
    """The sheet with its declared roles. With any refusal, its rows cannot be read."""
    table = Table(file, sheet, expected)
    _find_columns(table)
    _check_needed_roles(table, others)
    if not table.refusals:
        _check_shape(table)
        _check_codings(table)
        _check_dates_can_be_used(table)
    return table


def _find_columns(table: Table) -> None:
    for role, headers in table.section.columns.items():
        found = [_only_column(table, header, f"columns.{role}") for header in headers]
        if places := [index for index in found if index is not None]:
            table.columns[role] = places
    for header in table.section.where:
        _only_column(table, header, "where")
    places = [index for found in table.columns.values() for index in found]
    for index in sorted({index for index in places if places.count(index) > 1}):
        table.refuse(None, index, "has two roles under data.columns; give each role its own column")


def _only_column(table: Table, header: str, key: str) -> int | None:
    found = table.places_of([header])
    if len(found) == 1:
        return found[0]
    named = table.section.with_roles
    if found:
        numbers = listing((f'"column {index + 1}"' for index in found), "or")
        mend = f"name the one that is meant by its number, as {numbers}"
    elif near := nearest(
        header, (name.lower() for name in table.names if not is_listed(name, named))
    ):
        mend = f"did you mean {quoted(next(n for n in table.names if n.lower() == near))}?"
    else:
        mend = "correct the name, export the column again, or remove it from the spec"
    has = f"has {len(found) or 'no'} column{'s' * bool(found)} {quoted(header)}"
    table.refuse_header(f"{has}, which data.{key} names; {mend}")
    return None


def _check_needed_roles(table: Table, others: Sequence[Sheet]) -> None:
    needed = ["dose", "dlt", *["response"] * table.expected.needs_responses]
    missing = [role for role in needed if role not in table.section.columns]
    letters = {index: letters_of(table.names[index]) for index in table.without_role()}
    domains = {sheet.name.upper() for sheet in (table.sheet, *others)} & {"DM", "EX", "AE"}
    if missing and (len(domains) > 1 or any(map(_SDTM.fullmatch, letters.values()))):
        table.refuse_header(f"has SDTM data, and no table with both dose and DLT. {ONE_TABLE}")
    elif missing and len(table.section.columns) < 2 and {"dose", "dlt"} <= set(missing):
        table.refuse_header(
            "has no header row that can be recognised; name the columns dose, patients, dlts (a row "
            "a cohort) or dose, dlt (a row a participant), or give their headers under data.columns"
        )
    for role in missing if not table.refusals else ():
        like = [table.spec_name(i) for i, name in letters.items() if _LIKE[role].search(name)]
        like = [name for name in like if not is_box_for_none(name)]
        boxes = list(filter(question_of, like))
        doubt = f" {listing(like[:4], 'or')} may hold it, or may be a code for it: check first."
        name = role + "s" * (table.by_cohort and role != "dose")
        table.refuse_header(
            f'has no "{name}" column.{doubt * bool(like and role == "dose")} Add the column, or '
            f"give its header under data.columns.{role}",
            *(
                {"columns": {role: names}}
                for names in ([boxes] if boxes else [[n] for n in like[:4]])
            ),
        )
    for role in table.section.values.keys() - {*table.section.columns, *needed}:
        message = f"has no {role} column, although data.values.{role} lists its values"
        table.refuse_header(f"{message}; give its header under data.columns.{role}")


def _check_shape(table: Table) -> None:
    """Taken for the wrong shape, a cohort's 1 DLT in 3 would become 1 in 1, or the reverse."""
    columns = table.columns
    if not columns.keys() & {"patients", "patient"} and _COUNTS.search(table.header("dlt")):
        table.refuse_header(
            'counts DLTs but has no "patients" column; add it, or name the column "dlt" if each '
            "row is one participant"
        )
    for role in columns.keys() & set(OF_A_PARTICIPANT if table.by_cohort else OF_A_COHORT):
        shape = "a participant" if table.by_cohort else "a cohort"
        message = f"is read as {role}, which needs each row to be {shape}"
        table.refuse(table.sheet.header[0], role, f"{message}; move it to data.ignore")
    if not table.by_cohort:
        return
    for role in columns.keys() & {*OUTCOMES, "grade2"} & table.section.values.keys():
        table.refuse_header(f"has counts by cohort, so data.values.{role} cannot apply; remove it")
    for role in (role for role, places in columns.items() if places[1:] and role != "start_date"):
        message = f"has counts by cohort, which cannot be added up from several columns for {role}"
        table.refuse_header(f"{message}; give the one with the total")
    if "patient" in columns and not re.fullmatch(
        "(record)?id", letters_of(table.header("patient"))
    ):
        table.refuse_header(
            f"column {quoted(table.header('patient'))} makes each row a participant, but "
            f"{quoted(table.header('patients'))} makes it a cohort; ignore one of the two",
            *({"ignore": table.section.columns[role]} for role in ("patients", "patient")),
        )


def _check_codings(table: Table) -> None:
    for role in ("dlt", "response", "evaluable"):
        for index in table.columns.get(role, ()) if role not in table.section.values else ():
            name = table.names[index]
            is_opposite = role in OUTCOMES and _OPPOSITE_OF_AN_EVENT.search(letters_of(name))
            if is_opposite or _REVERSED_CODING.search(header_note(name)):
                texts = {table.cell(row, index) for row in table.sheet.rows}
                flipped = _codes(header_note(name), texts if is_opposite else set())
                table.refuse(
                    table.sheet.header[0],
                    index,
                    f"is coded the other way, with {flipped['no'][0]} for no; say what its values "
                    f"mean under data.values.{role}",
                    {"values": {role: flipped}},
                )


def _codes(note: str, other_noes: set[str]) -> dict[str, list[str]]:
    """As the header's note lists them. Where it is silent, 0 is yes and 1 is no."""
    said = {code: word.lower() for code, word in _CODE.findall(note)}
    yes = sorted(code for code, word in said.items() if word == "y") or ["0"]
    no = {code for code, word in said.items() if word == "n"} or {"1"}
    return {"yes": yes, "no": sorted({*no, *filter(str.isdigit, other_noes)} - {*yes}) or ["1"]}


def _check_dates_can_be_used(table: Table) -> None:
    expected, is_dated = table.expected, "start_date" in table.columns and not table.by_cohort
    if expected.as_of and table.sheet.rows and not is_dated:
        dated = [
            i for i in table.without_role() if re.search("start|first", table.names[i].lower())
        ]
        table.refuse_header(
            '--as-of needs a row for each participant, with a "start_date" column; give those, or '
            "leave --as-of out if every outcome is known",
            *({"columns": {"start_date": [table.spec_name(index)]}} for index in dated[:3]),
        )
    elif is_dated and not expected.as_of and (expected.takes_pending or expected.takes_backfill):
        table.refuse_header(
            "has dates, and in this design a participant with no DLT may still be pending; give the "
            "day of the decision, as in --as-of 2026-03-31"
        )
    for role in table.columns.keys() & {"end_date", "last_seen"}:
        if not (is_dated and expected.windows) and any(map(table.has_content, table.columns[role])):
            needs = "study.dlt_window_days in the spec" if is_dated else "a start_date column"
            message = f"ends follow-up, which cannot be set against the DLT window without {needs}"
            table.refuse(table.sheet.header[0], role, f"{message}; add that")


def check_all_is_named(table: Table, others: Sequence[Sheet]) -> None:
    """A confirmed section names every column and sheet, and nothing that has gone."""
    section, sheets = table.section, [sheet.name for sheet in others]
    gone_sheets = [name for name in section.ignore_sheets if not is_listed(name, sheets)]
    empty = [i for i in table.places_of(section.still_empty) if not table.has_content(i)]
    found = {
        ("column", "ignore", True): [table.names[i] for i in table.unnamed() if i not in empty],
        ("sheet", "ignore_sheets", True): [
            s for s in sheets if not is_listed(s, section.ignore_sheets)
        ],
        ("column", "ignore", False): [
            name for name in section.ignore if not table.places_of([name])
        ],
        ("sheet", "ignore_sheets", False): gone_sheets,
    }
    for (kind, key, is_new), names in found.items():
        if not names:
            continue
        shown = [
            *map(quoted, names[:_MOST_NAMED]),
            *[f"{len(names) - _MOST_NAMED} more"] * bool(names[_MOST_NAMED:]),
        ]
        which = f"the {kind}{'s' * bool(names[1:])} {listing(shown)}"
        message = (
            f"has values in {which}, which had none when the reading was confirmed"
            if is_new and all(is_listed(name, section.still_empty) for name in names)
            else f"has {which}, which the confirmed data section does not name"
            if is_new
            else f"no longer has {which}, which data.{key} names"
        )
        table.refuse_header(
            f"{message}; look at the file with `reportgen map`, then change the section or "
            "confirm the reading again with --confirm NAME"
        )
