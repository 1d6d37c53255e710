"""The filters that templates use to print numbers and lists."""

import datetime
import re
from collections.abc import Callable, Iterable, Mapping
from difflib import SequenceMatcher
from typing import Any

from markupsafe import Markup

from reportgen import numbers
from reportgen.document.escaping import escape
from reportgen.document.record import MATH_MARKS

_RECORDED_MATH = re.compile("{}([^$|]*?){}".format(*MATH_MARKS))
_RECORDED_WORD = re.compile(r"(?:{}[^$|]*?{}|\S)+".format(*MATH_MARKS))
_MONTHS = "January February March April May June July August September October November December"


def listing(items: Iterable[Any], last: str = "and") -> str:
    *leading, final = [str(item) for item in items] or [""]
    return f"{', '.join(leading)} {last} {final}" if leading else final


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def boundary(value: float) -> str:
    """Four decimals, as few as two where the rest are zeros."""
    return numbers.rate(float(numbers.fixed(value, 4).replace(numbers.MINUS, "-")))


def short_rate(value: float) -> str:
    """A true rate: as given if that is short, and to three decimals if it was interpolated."""
    return numbers.rate(value) if len(numbers.rate(value)) <= 6 else numbers.fixed(value, 3)


def significant(value: float, digits: int = 4) -> str:
    return numbers.plain(float(f"{value:.{digits}g}"))


def date(value: datetime.date) -> str:
    """Never in the machine's language."""
    return f"{value.day} {_MONTHS.split()[value.month - 1]} {value.year}"


def setting(value: Any) -> str:
    """A spec value, as the spec would give it."""
    if isinstance(value, Mapping):
        return "; ".join(f"{name} {setting(item)}" for name, item in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(setting, value)) or "none"
    if value is None or isinstance(value, bool):
        return str(value).lower()
    return significant(value, 10) if isinstance(value, float) else str(value)


def recorded(text: str, beside: str | None = None) -> Markup:
    """Text from a build's record: equations as equations, and in bold the words not in `beside`."""
    words, others = (_RECORDED_WORD.findall(version) for version in (text, beside or text))
    same = SequenceMatcher(None, words, others, autojunk=False).get_matching_blocks()
    kept = {index for block in same for index in range(block.a, block.a + block.size)}
    marked = []
    for index, word in enumerate(words):
        parts = _RECORDED_MATH.split(word)
        shown = "".join(f"${part}$" if odd % 2 else escape(part) for odd, part in enumerate(parts))
        marked.append(shown if index in kept else f"**{shown}**")
    return Markup(" ".join(marked))


def as_line(text: str) -> str:
    """A macro's sentences as one line of plain text, for a figure."""
    line = " ".join(part.strip() for part in text.splitlines() if part.strip())
    return re.sub(r"\\([^\w\s]|_)", r"\1", line) if isinstance(text, Markup) else line


def filters_for(unit: str) -> dict[str, Callable[..., Any]]:
    return {
        "amount": numbers.plain,
        "dose": lambda dose: f"{numbers.plain(dose)} {unit}",
        "doses": lambda doses, last="and": f"{listing(map(numbers.plain, doses), last)} {unit}",
        "rate": numbers.rate,
        "short_rate": short_rate,
        "mean_count": numbers.mean_count,
        "boundary": boundary,
        "fixed": numbers.fixed,
        "significant": significant,
        "percent": numbers.percent,
        "points": lambda difference, decimals=1: numbers.fixed(100 * difference, decimals),
        "thousands": lambda count: f"{round(count):,}",
        "runs": numbers.runs,
        "listing": listing,
        "counted": counted,
        "date": date,
        "setting": setting,
        "recorded": recorded,
        "as_line": as_line,
        "lines": lambda text: [line.strip() for line in text.splitlines() if line.strip()],
    }
