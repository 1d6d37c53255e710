"""The commands' messages in the page's words: fields by their labels, with no flags and no YAML."""

import re
from functools import lru_cache

from reportgen.app.form.names import LABELS, MEASURES, ROLES, label_of
from reportgen.problems import Problem

FLAGS = {
    "--as-of": "Day of the decision",
    "--date": "Date of the meeting",
    "--reason": "Reason",
    "--give": "Give another dose",
    "--insert": "Insert a new dose",
    "--no-insert": "Decline the insertion",
    "--close": "Close a dose",
    "--reopen": "Reopen a dose",
    "--stop": "End enrolment",
    "--stage": "End a later stage",
    "--confirm": "Confirmed by",
    "--overwrite": "Replace sections that were edited by hand",
    "--no-mcmc": "Quick draft",
    "--indication": "Indication",
    "--section": "Section of the dossier",
    "--data": "Upload an export",
    "--outcomes": "Type the cohorts",
}
TYPED_FILE = "typed-cohorts.csv"

_REWORDED = {
    r"is missing(, and .* needs it)?; add it$": r"must be given\1",
    r", and (simon|bop2|fixed|merit|rose) needs it": " for this design",
    r"given, and (.*) needs it": r"given for \1",
    r"for the calendar": "to lay the trial out in time",
    r"cannot be given with skeleton, which it would make; keep one": (
        "only serves to work out a skeleton, and you have given one; clear one of the two"
    ),
    r"must be a list; write \[a, b\].*|must be a list over the planned doses.*": (
        "cannot be read; put a comma and a space between values, and write decimals with a point"
    ),
    r"^has no rate for (.*); give one for every planned dose": r"must also be given at \1",
    r"must hold keys and their values": "cannot be read; write it as the example below shows",
    r'"" has no value|^has no value': "is blank",
    r"; give one for each, or a map from dose to rate.*": "; give one for each",
    r", as in --[\w-]+ \S+|, as in --reason \"TEXT\"": "",
    r"needs a timing section; add .*": "needs an accrual rate; tick “Estimate the duration”",
    r"has no insertion section to say how; add one.*": "allows no insertion; turn it on under Design",
    r"look at the file with `reportgen map`, then .*": "press “Check the columns again”, below",
    r"close it with `record --close`": "close it when you record a meeting",
    r"use `reportgen record --stop --stage NAME`": "record a meeting that ends it",
    r"record a meeting with --(close|reopen)( \S+)?": r"record a meeting that \1s it",
    r"say which stage to end, with --stage .*": "choose “End a later stage”",
    r"the last meeting in spec\.yaml": "the last meeting on record",
    r"or that entry's if it is mistyped": "or remove that meeting if its date is mistyped",
    r"delete it and any after it from the spec": "remove it from the meetings on record",
    r"reword the reason in the spec": "press Undo, and record the meeting with another reason",
    r"leave this flag out": "choose none",
    r"leave --as-of out": "clear --as-of",
    r"or give --overwrite": "or tick --overwrite",
    r"then give --overwrite": "then tick --overwrite",
    r"needs a file with dates; give --data FILE": "needs an export with dates",
    r"needs (study\.dlt_window_days); add it to the spec": r"needs \1; give it under Design",
    r"; run `reportgen lock` on a build first": "; lock it first",
    r"; give a folder that `reportgen build` wrote": "",
    r", (put|add) (this|one of these) (in place of the spec's data section|to the spec):": ":",
    r'"an unfinished date" is not a clear date.*': "is unfinished; complete it or clear it",
    r"(give its header|give their headers|name it|name all that count) under data\.columns(\.\w+)?": (
        "say so under “Read as”"
    ),
    r"say what (it means|its values mean) under data\.values\.(?!stage)\w+": r"say what \1, in the table below",
    r"is not among the values under data\.values\.(?!stage)\w+; correct it, or add it there": (
        "has not been given a meaning; correct it, or say what it means in the table below"
    ),
    r"list (it|the column) under data\.ignore\b": "set it to “Ignore” under “Read as”",
    r"name it under data\.columns\.dlt, or data\.ignore": "read it as “DLT”, or ignore it",
    r"varies nothing; give some key a list of values": "are missing; add one",
    r"is not mean, worst or a scenario; .*": "names no scenario; choose another from the list",
    r"sets no limit; add at_least or at_most": "sets no limit; fill in “At least” or “At most”",
    r", such as `design: \{type: 3\+3\}`": "",
    r"add `design: \{type: \S+\}`, or rename it": "choose that design from the list, or rename it",
    r"remove its `insertion`": "remove this comparator",
    r"or remove the key to use": "or clear the field to use",
    r"write borrowing: none": "choose “No borrowing”",
    r"; remove it$": "; clear it or turn it off",
    r"remove one of the two": "turn one of the two off",
    r" \(a dose, not its position\)": "",
    r", with no thousands separator": ", with no separator within a number",
}
_QUOTED = re.compile(r'("[^"]*"|“[^”]*”)')
_KEY = re.compile(
    r"`?\b(?:(?:study|doses|design|insertion|backfill|timing|data|safeguards)(?:\.[a-z_]+)+"
    r"|[a-z]+(?:_[a-z]+)+)\b(?!\.\w)`?"
)
_BY_LAST_NAME = {key.rpartition(".")[2]: label for key, label in reversed(LABELS.items())}
_BY_LAST_NAME |= ROLES | MEASURES | {"patients": "Participants"}
_KNOWN_KEYS = {*_BY_LAST_NAME, "cohort_size", "discard_threshold", "elimination_rate"}


def _key_in_words(match: re.Match[str]) -> str:
    key = match[0].strip("`")
    if "." in key:
        return f"“{label_of(re.sub('^safeguards', 'design.safeguards', key).split('.'))}”"
    return f"“{_BY_LAST_NAME.get(key) or label_of([key])}”" if key in _KNOWN_KEYS else match[0]


@lru_cache(maxsize=512)  # every key's description, at every keystroke
def in_page_words(text: str) -> str:
    """What the user wrote, which messages put in quotes, stays as it is."""
    for pattern, replacement in _REWORDED.items():
        text = re.sub(pattern, replacement, text)
    parts = _QUOTED.split(text)
    for index in range(0, len(parts), 2):
        part = _KEY.sub(_key_in_words, parts[index])
        parts[index] = re.sub(r"--[a-z-]+", lambda m: f"“{FLAGS.get(m[0], m[0][2:])}”", part)
    return "".join(parts)


def where_in_form(place: str | None) -> str:
    """Such as "Scenario 2, DLT rates" or "Planned doses, value 4"."""
    path = re.findall(r"[^.\[\]]+", place or "")
    parts = []
    for end, name in enumerate(path, 1):
        if name.isdecimal() and f"[{name}]" in str(place):
            is_value = end == len(path) and end > 2 and path[end - 2] not in ("require", "added")
            parts.append(label_of(path[:end]) + (", value " if is_value else " ") + name)
        elif end == len(path):
            parts.append(label_of(path))
    return ", ".join(parts)


def separator(message: str) -> str:
    """Most messages go on from the name of what they are about. The rest follow a colon."""
    verbs = r"(is|are|has|must|can|cannot|does|would|needs|names|gives|sets|makes|falls|holds)\b"
    return "" if re.match(verbs, message) else ":"


def heading_of(problem: Problem) -> str:
    """Where the problem is, as the page would name it."""
    if problem.file in FLAGS:
        return FLAGS[problem.file]
    if problem.file.endswith("spec.yaml") and problem.place:
        return where_in_form(problem.place)
    if problem.file.endswith(TYPED_FILE):
        row = re.match(r"row (\d+)", problem.place or "")
        column = re.sub(r'^row \d+,? ?|column |"', "", problem.place or "")
        cohort = f"Cohort {int(row[1]) - 1}" if row and row[1] != "1" else "The cohorts"
        return ", ".join(filter(None, [cohort, {"dlts": "DLTs"}.get(column, column)]))
    return ", ".join(filter(None, [problem.file, problem.place]))


def problem_in(warning: str) -> Problem:
    """A result gives its warnings as text, with any file, line and place at the front."""
    warning = re.sub(r"^(?=(design|insertion|backfill|timing|calibrate)\.)", "spec.yaml: ", warning)
    found = re.fullmatch(r"(\S+?\.\w+)(?::(\d+))?: (?:([^:;]{1,80}): )?(.*)", warning, re.DOTALL)
    if not found:
        return Problem("", warning)
    return Problem(found[1], found[4], int(found[2]) if found[2] else None, found[3])
