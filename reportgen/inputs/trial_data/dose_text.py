"""A dose as typed in a data file or on the command line, read against the spec's doses."""

import re
from typing import NamedTuple

from reportgen.inputs import amounts
from reportgen.inputs.dose_names import label_key
from reportgen.inputs.specs.expected_data import ExpectedData
from reportgen.inputs.trial_data.cells import shown
from reportgen.numbers import plain
from reportgen.problems import quoted

_SCHEDULES = {
    "QD": r"qd|od|q24h|(once )?(daily|a day|per day)",
    "BID": r"bid|bd|q12h|(twice|2x|two times) (daily|a day|per day)",
    "TID": r"tid|tds|q8h|(three times|3x) (daily|a day|per day)",
    "QID": r"qid|qds|q6h|(four times|4x) (daily|a day|per day)",
    "QOD": r"qod|q2d|every other day",
    "QW": r"q1?w|q7d|(once )?(weekly|a week)|every week",
    "BIW": r"biw|twice (weekly|a week)",
    **{
        f"Q{weeks}W": rf"q{weeks}w|q{7 * weeks}d|(once )?every ({weeks}|{word}) weeks"
        for weeks, word in ((2, "two"), (3, "three"), (4, "four"), (6, "six"))
    },
}
_ROUTE = re.compile(r"\b(po|iv|sc|oral(ly)?|by mouth|intravenous(ly)?)\b", re.IGNORECASE)
_GROUP_NAME = r"(?:dl|dose level|level|cohort) ?-?\d+[a-z]?"
_BRACKETS = re.compile(r"(.*?) ?[(\[]([^()\[\]]+)[)\]] ?(.*)")


class ReadDose(NamedTuple):
    dose: float
    schedule: str | None = None


def schedule_key(text: str) -> str:
    """One spelling for each of the usual schedules; any other text stands for itself."""
    words = " ".join(_ROUTE.sub("", text.replace(".", "").replace("-", " ")).lower().split())
    words = words.strip(", ")
    return next((key for key, form in _SCHEDULES.items() if re.fullmatch(form, words)), words)


def is_usual(schedule: str) -> bool:
    return schedule in _SCHEDULES


def read_dose(text: str, expected: ExpectedData) -> ReadDose:
    """Raises ValueError, with a message for the user. A bare number is an amount."""
    text, names = amounts.tidy(text[:200]), expected.names
    if not amounts.readings(text) and (dose := names.labelled(text)) is not None:
        return ReadDose(dose)
    name, rest = _without_name(text, expected)
    found = _read_amount(rest, text, expected)
    if name and (named := names.labelled(name)) not in (None, found.dose):
        raise ValueError(
            f"{quoted(text)} contradicts the spec, where {name} is "
            f"{plain(named or 0)} {names.unit}; correct one of the two"
        )
    return found


def _without_name(text: str, expected: ExpectedData) -> tuple[str, str]:
    """ "DL1 (10 mg)", "10 mg (DL1)" or "DL1: 10 mg" as ("DL1", "10 mg"); the drug's name is dropped."""
    if expected.drug:
        text = re.sub(rf"^{re.escape(amounts.tidy(expected.drug))}[ :,]+", "", text, flags=re.I)
    worded = [label for label in expected.names.labels.values() if not amounts.readings(label)]
    name = "|".join([*(re.escape(amounts.tidy(label)) for label in worded), _GROUP_NAME])
    if match := _BRACKETS.fullmatch(text):
        if re.fullmatch(name, match[2], re.IGNORECASE):
            return match[2], f"{match[1]} {match[3]}".strip()
        text = " ".join(filter(None, match.groups()))
    match = re.fullmatch(rf"({name})(?: [-–] |[:,=] ?| )(.+)", text, re.IGNORECASE)
    return (match[1], match[2]) if match else ("", text)


def _read_amount(text: str, whole: str, expected: ExpectedData) -> ReadDose:
    names = expected.names
    number, rest = amounts.split_unit(text)
    first, _, others = text.replace("×", " ×").replace("x", " x", 1).partition(" ")
    if amounts.same_unit(others, names.unit):  # the unit itself may hold a power of ten
        number, rest = (first, names.unit) if amounts.readings(first) else (number, rest)
    found = [amounts.canonical(value) for value in amounts.readings(number)]
    if not found or not amounts.is_dose(found[0]):
        labels = ", ".join(names.labels.values())
        mend = f", or one of {labels}" if labels else ""
        if not labels and label_key(whole).startswith("dl"):
            mend = ", or name the levels under doses.labels in the spec"
        raise ValueError(
            f"{shown(whole)} is not a dose; give an amount above 0, in {names.unit}{mend}"
        )
    return ReadDose(_settled(found, whole, expected), _schedule(rest, expected))


def _schedule(rest: str, expected: ExpectedData) -> str | None:
    """What follows the number must be the unit, a schedule, or the two."""
    unit, words = expected.names.unit, rest.split(" ")
    ends = range(len(words), 0, -1)
    end = next((n for n in ends if amounts.same_unit(" ".join(words[:n]).rstrip(","), unit)), 0)
    schedule = schedule_key(" ".join(words[end:]))
    if (
        not schedule
        or is_usual(schedule)
        or schedule == schedule_key(expected.names.schedule or "")
    ):
        return schedule or None
    if not end:
        check_unit(rest, unit)
    raise ValueError(
        f"{quoted(' '.join(words[end:]))} after the dose is not understood; remove it or, if it is "
        "the schedule, give the same words under doses.schedule in the spec"
    )


def _settled(found: list[float], text: str, expected: ExpectedData) -> float:
    if len(found) == 1:
        return found[0]
    levels = expected.names.levels
    listed = [dose for dose in found if dose in (*levels, *expected.candidates, *expected.added)]
    within = [dose for dose in found if levels[0] <= dose <= levels[-1]]
    if len(listed or within) == 1:
        return (listed or within)[0]
    either, other = map(plain, found)
    # "1.125" itself is ambiguous, so the spelling offered has a fourth decimal.
    decimal = f"{either}0" if len(either.partition(".")[2]) == 3 else either
    raise ValueError(
        f"{quoted(text)} is ambiguous: its separator may mark decimals or thousands, and the "
        f"spec's doses do not settle it; write {decimal} or {other}"
    )


def check_unit(given: str, expected: str) -> None:
    if not amounts.same_unit(given, expected):
        raise ValueError(
            f"the unit is {quoted(given)}, but the spec's is {quoted(expected)}; "
            f"give the dose in {expected}, since units are never converted"
        )
