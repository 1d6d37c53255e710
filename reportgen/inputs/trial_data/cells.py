"""Counts and flags as sites write them. Each reader raises ValueError with a message for the user."""

import re
from collections.abc import Callable

from reportgen.inputs import amounts
from reportgen.problems import quoted

_YES = frozenset({"y", "yes", "true", "1", "checked"})
_NO = frozenset({"n", "no", "false", "0", "unchecked"})
_PENDING = re.compile(r"|pend.*|ongoing|unk.*|tb[dc]|n/?a|#n/a|nan|null|nd|[-–—?.]+|await.*")
_NOT_EVALUABLE = re.compile(r"ne|n/e|(not |non-?|un|in)evaluable")
_NO_ENTRY = re.compile(r"|n/?a|#n/a|nan|null|[-–—.]+")


def flag(text: str) -> bool | None:
    word = text.lower()
    word = re.sub(r"(?<=\d)[.,]0+$", "", word) if word.endswith("0") else word
    return word in _YES if word in _YES or word in _NO else None


def is_pending(text: str) -> bool:
    return bool(_PENDING.fullmatch(text.lower()))


def is_empty(text: str) -> bool:
    """Blank, or what a program writes in place of a blank."""
    return bool(_NO_ENTRY.fullmatch(text.lower()))


def says_not_evaluable(text: str) -> bool:
    return bool(_NOT_EVALUABLE.fullmatch(text.lower()))


def as_flag(text: str) -> str:
    """ "Evaluable" and "Not evaluable" as yes and no."""
    return "n" if says_not_evaluable(text) else "y" if text.lower() == "evaluable" else text


def shown(text: str) -> str:
    return quoted(text) if text else "a blank"


def count(text: str) -> int:
    found = amounts.readings(text)[:1]
    if not found or found[0] < 0 or not found[0].is_integer():
        raise ValueError(f"{shown(text)} is not a count; give a whole number")
    return int(found[0])


def count_of(treated: int) -> Callable[[str], int]:
    """Some of a cohort: a count, or yes or no for all of them."""
    return lambda text: treated * yes_or_no(text) if text.isalpha() else count(text)


def yes_or_no(text: str) -> int:
    if (found := flag(text)) is not None:
        return int(found)
    hint = ', or add a "patients" column if each row is a cohort' if text.isdigit() else ""
    raise ValueError(f"{shown(text)} is neither yes nor no; write Y or N, or 1 or 0{hint}")


def name_key(label: str) -> str:
    """A cohort's or participant's name, however a spreadsheet has dressed it."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", label.casefold())
