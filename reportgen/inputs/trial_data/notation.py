"""Outcomes typed in the field's notation: `1NNN 2NTN`, with E and B for response."""

import re

from designs.conduct import Cohort
from designs.design import Design
from reportgen.inputs.files import Source
from reportgen.inputs.trial_data.dose_text import read_dose
from reportgen.problems import InputError, Problem, quoted

_COHORT = re.compile(r"(?:([0-9]{1,4})|(.+):)([NTEB]+)", re.IGNORECASE)
_HOW = (
    "write a level number and a letter for each participant (N neither, T DLT, E response, B both), "
    "as in 1NNN 2NTN; for an inserted dose write its amount and a colon, as in 2100:NTN"
)


def looks_like_outcomes(text: str) -> bool:
    return bool(text.split()) and bool(_COHORT.fullmatch(text.split()[0]))


def read_outcomes(source: Source, design: Design, unit: str) -> list[Cohort]:
    cohorts, problems = [], []
    for number, word in enumerate(source.content.decode(errors="replace").split(), 1):
        try:
            cohorts.append(_cohort(word, design, unit))
        except ValueError as error:
            problems.append(Problem(source.name, str(error), place=f"cohort {number}"))
    if problems:
        raise InputError(problems)
    return cohorts


def _cohort(word: str, design: Design, unit: str) -> Cohort:
    match = _COHORT.fullmatch(word)
    if not match:
        raise ValueError(f"{quoted(word)} cannot be read; {_HOW}")
    level, amount, letters = match[1], match[2], match[3].upper()
    if level and not 1 <= int(level) <= len(design.levels):
        raise ValueError(
            f"there is no level {level} among {len(design.levels)} planned doses; {_HOW}"
        )
    dose = design.levels[int(level) - 1] if level else read_dose(amount, design, unit)
    both = letters.count("B")
    return Cohort(dose, len(letters), letters.count("T") + both, letters.count("E") + both)
