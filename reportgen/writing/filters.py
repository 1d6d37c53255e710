"""The filters that templates use to print numbers and lists."""

import datetime
import re
from collections.abc import Callable, Mapping
from difflib import SequenceMatcher
from typing import Any

from markupsafe import Markup

from designs.time.follow_up import days_for
from reportgen import numbers
from reportgen.document.escaping import escape
from reportgen.document.record import MATH_MARKS
from reportgen.inputs.dose_names import DoseNames
from reportgen.writing.markup import Markdown
from reportgen.writing.passages import passage

_RECORDED_MATH = re.compile("{}([^$|]*?){}".format(*MATH_MARKS))
_RECORDED_WORD = re.compile(r"(?:{}[^$|]*?{}|\S)+".format(*MATH_MARKS))


def boundary(value: float) -> str:
    """Four decimals, as few as two where the rest are zeros."""
    return numbers.rate(float(numbers.fixed(value, 4).replace(numbers.MINUS, "-")))


def short_rate(value: float) -> str:
    """A true rate: as given if that is short, and to three decimals if it was interpolated."""
    return numbers.rate(value) if len(numbers.rate(value)) <= 6 else numbers.fixed(value, 3)


def significant(value: float, digits: int = 4) -> str:
    return numbers.plain(float(f"{value:.{digits}g}"))


def date(value: datetime.date | str) -> str:
    value = datetime.date.fromisoformat(value) if isinstance(value, str) else value
    return f"{value.day} {numbers.MONTHS[value.month - 1]} {value.year}"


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
    return Markdown(" ".join(marked))


def lines(text: str) -> list[str]:
    return [line.strip() for line in text.splitlines() if line.strip()]


def lines_keeping_nesting(text: str) -> list[str]:
    """An older override prints a user's text a line at a time, so a nested list must stay whole."""
    is_nested = not isinstance(text, Markup) and re.search(r"^[ \t]+\S", text, re.MULTILINE)
    return [passage(text)] if is_nested else lines(text)


def as_line(text: str) -> str:
    """A macro's sentences as one line of plain text, for a figure."""
    line = " ".join(lines(text))
    return re.sub(r"\\([^\w\s]|_)", r"\1", line) if isinstance(text, Markup) else line


def filters_for(names: DoseNames) -> dict[str, Callable[..., Any]]:
    return {
        "amount": numbers.plain,
        "level": names.level,
        "dose": names.dose,
        "doses": names.doses,
        "regimen": names.regimen,
        "rate": numbers.rate,
        "short_rate": short_rate,
        "mean_count": numbers.mean_count,
        "boundary": boundary,
        "fixed": numbers.fixed,
        "significant": significant,
        "percent": numbers.percent,
        "points": lambda difference, decimals=1: numbers.fixed(100 * difference, decimals),
        "per_hundred": lambda mean: numbers.mean_count(100 * mean),
        "days_for": days_for,
        "or_dash": lambda value: "–" if value is None else value,
        "upper_first": lambda text: text[:1].upper() + text[1:],
        "lower_first": lambda text: text if text[1:2].isupper() else text[:1].lower() + text[1:],
        "thousands": lambda count: f"{round(count):,}",
        "runs": numbers.runs,
        "listing": numbers.listing,
        "counted": numbers.counted,
        "date": date,
        "setting": setting,
        "recorded": recorded,
        "passage": passage,
        "as_line": as_line,
        "lines": lines_keeping_nesting,
    }
