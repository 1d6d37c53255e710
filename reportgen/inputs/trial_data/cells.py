"""Counts and flags as sites write them. Each reader raises ValueError with a message for the user."""

import re
from enum import Enum
from functools import lru_cache

from reportgen.inputs import amounts
from reportgen.inputs.specs.data_section import OUTCOMES
from reportgen.problems import quoted

_YES = frozenset({"y", "yes", "true", "1", "checked"})
_NO = frozenset({"n", "no", "false", "0", "unchecked"})
_PENDING = re.compile(
    r"|pend.*|ongoing|unk.*|tb[dc]|n/?a|#n/a|nan|null|nd|[-–—?.]+|await.*"
    r"|not (yet )?(done|assessed|applicable|known)"
)
_NOT_EVALUABLE = re.compile(r"ne|n/e|(not |non[- ]?|un|in)evaluable")
_NO_ENTRY = re.compile(r"|n/?a|#n/a|na[nt]|null|[-–—.]+")
_NO_EVENT = re.compile(
    r"none|nil|not applicable|alive|on study|.*\b(no|not a|non)[- ]dlts?( observed)?\W*"
)


class Answer(Enum):
    """What a flag's cell says. Of several columns, the one that is listed first here counts."""

    YES = "yes"
    NOT_EVALUABLE = "not_evaluable"
    PENDING = "pending"
    NO = "no"


# RECIST's categories, as most protocols count them.
RECIST = {
    **dict.fromkeys(("cr", "pr", "complete response", "partial response"), Answer.YES),
    **dict.fromkeys(("sd", "pd", "stable disease", "progressive disease"), Answer.NO),
    "non-cr/non-pd": Answer.NO,
}


def flag(text: str) -> bool | None:
    """True or False for the usual words for yes and no."""
    word = text.lower()
    word = re.sub(r"(?<=\d)[.,]0+$", "", word) if word.endswith("0") else word
    return word in _YES if word in _YES or word in _NO else None


def usual_answer(text: str, role: str) -> Answer | None:
    """What a cell of this role says in the usual words; None if it has other words."""
    word = text.lower()
    if (found := flag(word)) is not None:
        return Answer.YES if found else Answer.NO
    if role == "evaluable" and word == "evaluable":
        return Answer.YES
    if says_not_evaluable(word):
        return (
            Answer.NOT_EVALUABLE if role in OUTCOMES else Answer.NO if role == "evaluable" else None
        )
    return Answer.PENDING if is_pending(word) else None


def is_pending(text: str) -> bool:
    """Blank, or a word for not yet known."""
    return bool(_PENDING.fullmatch(text.lower()))


def is_blank(text: str) -> bool:
    """Nothing, or the point that SAS prints for nothing."""
    return text in ("", ".")


@lru_cache(maxsize=4096)
def is_empty(text: str) -> bool:
    """Blank, or what a program writes in place of a blank."""
    return bool(_NO_ENTRY.fullmatch(text.lower()))


def names_an_event(text: str) -> bool:
    """Whether a cell that describes an event is filled with more than a way of saying none."""
    return not (is_pending(text) or flag(text) is False or _NO_EVENT.fullmatch(text.lower()))


def says_not_evaluable(text: str) -> bool:
    """In any of the usual spellings."""
    return bool(_NOT_EVALUABLE.fullmatch(text.lower()))


def shown(text: str) -> str:
    """A cell, for a message."""
    return quoted(text) if text else "a blank"


def count(text: str) -> int:
    """A whole number of participants or events."""
    found = amounts.readings(text)[:1]
    if not found or found[0] < 0 or not found[0].is_integer():
        raise ValueError(f"{shown(text)} is not a count; give a whole number")
    return int(found[0])


def name_key(label: str) -> str:
    """A cohort's or participant's name, however a spreadsheet has dressed it."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", label.casefold())
