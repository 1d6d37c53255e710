"""Choose the column for each role, and refuse a header that could be read in two ways."""

import re
from collections.abc import Sequence

from reportgen.inputs.trial_data.columns import column_role, header_note
from reportgen.problems import InputError, Problem, quoted

# Names that give way to a more exact one: a "Toxicity" column beside "DLT" describes the event.
_VAGUE = re.compile(r"\W*(id\W*$|tox|eff)", re.IGNORECASE)
_COUNTS = re.compile(r"dlts|^(n|no|num|number)\b|count", re.IGNORECASE)
_ABOUT_EVALUABILITY = re.compile(r"^(?!.*(date|resp|eff)).*eval", re.IGNORECASE)
_REVERSED_CODING = re.compile(r"1 ?[=:] ?n|0 ?[=:] ?y", re.IGNORECASE)


def read_header(
    file: str, line: int, names: Sequence[str], efficacy: bool
) -> tuple[dict[str, int], list[Problem]]:
    """The index of each role's column, and warnings."""
    by_role: dict[str | None, list[int]] = {}
    for index, name in enumerate(names):
        by_role.setdefault(column_role(name), []).append(index)
    columns, messages = {}, []
    for role, found in by_role.items():
        if role is None or (role == "responses" and not efficacy):
            continue
        columns[role], *rivals = [i for i in found if not _VAGUE.match(names[i])] or found
        if rivals and role != "patient":
            both = f"{quoted(names[columns[role]])} and {quoted(names[rivals[0]])}"
            messages.append(f"columns {both} would both be read as {role}; rename one")
    if "evaluated" in columns and "patients" not in columns:
        columns["patients"] = columns.pop("evaluated")
    if "dose" in columns:
        columns.pop("level", None)
    elif "level" in columns:
        columns["dose"] = columns["level"]

    messages += _missing(columns, efficacy) + _two_readings(
        {role: names[i] for role, i in columns.items()}
    )
    if messages:
        raise InputError(Problem(file, message, line, f"row {line}") for message in messages)
    return columns, [
        Problem(
            file,
            f'column {quoted(names[index])} is ignored; name it "evaluable" if it says who is',
            line,
        )
        for index in by_role.get(None, ())
        if _ABOUT_EVALUABILITY.match(names[index])
    ]


def _missing(columns: dict[str, int], efficacy: bool) -> list[str]:
    plural = "s" if "patients" in columns else ""
    needed = {"dose": "dose", "dlts": f"dlt{plural}"}
    if efficacy:
        needed["responses"] = f"response{plural}"
    return [
        f'has no "{name}" column; add it, or rename the column that holds it'
        for role, name in needed.items()
        if role not in columns
    ]


def _two_readings(names: dict[str, str]) -> list[str]:
    """Taken for the wrong shape, a cohort's 1 DLT in 3 would become 1 in 1, or the reverse."""
    messages = [
        f"column {quoted(names[role])} is coded the other way; use 1 for yes"
        for role in ("dlts", "responses", "evaluable")
        if _REVERSED_CODING.search(header_note(names.get(role, "")))
    ]
    if not names.keys() & {"patients", "patient"} and _COUNTS.search(names.get("dlts", "")):
        messages.append(
            'counts DLTs but has no "patients" column; add it, or name the column "dlt" if each '
            "row is one participant"
        )
    if names.keys() >= {"patients", "patient"} and not _VAGUE.match(names["patient"]):
        messages.append(
            f"column {quoted(names['patient'])} makes each row a participant, but "
            f"{quoted(names['patients'])} makes it a cohort; remove or rename one"
        )
    return messages
