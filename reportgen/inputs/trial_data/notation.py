"""Outcomes typed in the field's notation: `1NNN 2NTN`, with E and B for response."""

import re

from designs.trial.cohort import Cohort
from reportgen.inputs import amounts
from reportgen.inputs.dose_names import label_key
from reportgen.inputs.files import Source
from reportgen.inputs.specs.expected_data import ExpectedData
from reportgen.inputs.trial_data.dose_text import read_dose
from reportgen.numbers import plain
from reportgen.problems import InputError, Problem, quoted

_COHORT = re.compile(r"(?:([0-9]{1,4})|(.+):)([NTEB]+)", re.IGNORECASE)
_HOW = (
    "write a level number and a letter for each participant (N neither, T DLT, E response, B both), "
    "as in 1NNN 2NTN; or write a label or an amount and a colon, as in DL1:NNN 2100:NTN"
)


def looks_like_outcomes(text: str) -> bool:
    return bool(text.split()) and bool(_COHORT.fullmatch(text.split()[0]))


def read_outcomes(source: Source, expected: ExpectedData) -> list[Cohort]:
    cohorts, problems = [], []
    for number, word in enumerate(source.content.decode(errors="replace").split(), 1):
        try:
            cohorts.append(_cohort(word, expected))
        except ValueError as error:
            problems.append(Problem(source.name, str(error), place=f"cohort {number}"))
    if problems:
        raise InputError(problems)
    return cohorts


def _cohort(word: str, expected: ExpectedData) -> Cohort:
    match = _COHORT.fullmatch(word)
    if not match:
        raise ValueError(f"{quoted(word)} cannot be read; {_HOW}")
    level, amount, letters = match[1], match[2], match[3].upper()
    names = expected.names
    if level:
        dose = _numbered(int(level), letters, expected)
    elif (labelled := names.labelled(amount)) is None or labelled in amounts.readings(amount):
        dose = read_dose(amount, expected).dose
    elif any(names.levels[0] <= value <= names.levels[-1] for value in amounts.readings(amount)):
        either = f"{amount}{names.unit}:{letters} or DL{amount}:{letters}"
        raise ValueError(f"{quoted(amount)} could be an amount or a label; write {either}")
    else:
        dose = labelled
    both = letters.count("B")
    return Cohort(dose, len(letters), letters.count("T") + both, letters.count("E") + both)


def _numbered(level: int, letters: str, expected: ExpectedData) -> float:
    names = expected.names
    if not 1 <= level <= len(names.levels):
        raise ValueError(
            f"there is no level {level} among {len(names.levels)} planned doses; {_HOW}"
        )
    counted, labelled = names.levels[level - 1], names.by_number.get(level)
    if (before := expected.earlier_dose_at(level)) is not None:
        either = " or ".join(f"{plain(dose)}:{letters}" for dose in (before, counted))
        raise ValueError(
            f"level {level} was {names.dose(before)} at an earlier meeting, and is "
            f"{names.dose(counted)} now; write {either}"
        )
    if labelled not in (None, counted):
        either = " or ".join(
            f"{label_key(names.labels[d or 0]).upper()}:{letters}" for d in (labelled, counted)
        )
        raise ValueError(
            f"level {level} is {names.dose(labelled or 0)} by its label, but {names.dose(counted)} "
            f"counting from the lowest; write {either}"
        )
    return counted
