"""Numbers as they are printed: rounded half away from zero, as SAS does."""

import datetime
from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import overload

MINUS = "−"
# Never in the machine's language.
MONTHS = (
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
)
_WIDE = Context(prec=400)


def _decimal(value: float) -> Decimal:
    # 12 significant digits, so that 2.675 is 2.675 and not the binary fraction just below it.
    return Decimal(f"{float(value):.12g}")


def _text(value: Decimal) -> str:
    text = f"{abs(value):f}"
    return MINUS + text if value < 0 else text


def fixed(value: float, decimals: int = 2) -> str:
    return _text(_decimal(value).quantize(Decimal(1).scaleb(-decimals), ROUND_HALF_UP, _WIDE))


def plain(value: float) -> str:
    """A value that the user gave, such as a dose: every digit, and no trailing zeros."""
    return _text(_decimal(value).normalize())


def power_of_ten(value: float) -> str:
    """3000000 as 3 × 10⁶."""
    power = _decimal(value).adjusted()
    raised = str(power).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"{_text(_decimal(value).scaleb(-power).normalize())} × 10{raised}"


def listing(items: Iterable[object], last: str = "and") -> str:
    *leading, final = [str(item) for item in items] or [""]
    return f"{', '.join(leading)} {last} {final}" if leading else final


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """Such as "1 row" or "2 rows"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def rate(value: float) -> str:
    """A rate that the user gave: two decimals, or as many more as it has (six at most)."""
    text = fixed(value, 6).rstrip("0")
    return text.ljust(text.index(".") + 3, "0")


def percent(chance: float, estimated: bool = False, decimals: int = 1) -> str:
    """Never 0.0 or 100.0 unless exactly so. A simulated estimate is never known to be."""
    text, step = fixed(100 * chance, decimals), 10.0**-decimals
    if float(text.replace(MINUS, "-")) == 0 and (chance != 0 or estimated):
        return f"<{fixed(step, decimals)}"
    if text == fixed(100, decimals) and (chance != 1 or estimated):
        return f">{fixed(100 - step, decimals)}"
    return text


def mean_count(value: float) -> str:
    text = fixed(value, 1)
    return "<0.1" if text == "0.0" and value else text


def runs(values: Iterable[int], last: str = ", ") -> str:
    """Whole numbers as ranges: 0–2, 5."""
    spans: list[list[int]] = []
    for value in sorted(values):
        if spans and spans[-1][1] == value - 1:
            spans[-1][1] = value
        else:
            spans.append([value, value])
    texts = [str(first) if first == end else f"{first}–{end}" for first, end in spans]
    return last.join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


@overload
def json_dose(dose: float) -> float: ...
@overload
def json_dose(dose: None) -> None: ...
def json_dose(dose: float | None) -> float | None:
    """300, not 300.0."""
    return int(dose) if dose is not None and float(dose).is_integer() else dose


def date_of(day: float) -> datetime.date:
    """The engine counts a real trial's days as ordinals."""
    return datetime.date.fromordinal(int(day))
