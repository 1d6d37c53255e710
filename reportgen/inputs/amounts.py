"""Numbers and dose units as people type them."""

import math
import re
import unicodedata

_NUMBER_THEN_UNIT = re.compile(
    r"([+-]?(?:\d[\d.,'’_ ]*?|[.,]\d+?)(?:[eE][+-]?\d+)?)\s*((?:[^\d.,\s'’_].*)?)", re.ASCII
)
_DECIMAL = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(
    r"([+-]?[1-9]\d{0,2}([.,'’_ ])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?", re.ASCII
)
_RAISED = re.compile(r"(?<=[0-9])⁻?[⁰¹²³⁴-⁹]+")
_POWER_OF_TEN = re.compile(
    r"(?:(\d+(?:[.,]\d+)?) ?[x×*·] ?10 ?(?:\^|\*\*|e)|10 ?(?:\^|\*\*)) ?([+-]?\d{1,2})(?!\d)",
    re.IGNORECASE,
)


def tidy(text: str) -> str:
    """Full-width digits, odd spaces and invisible marks, as plain text."""
    if text.isascii():
        return " ".join(text.split())
    text = _RAISED.sub(r"^\g<0>", text)  # or 10⁶ would become 106
    text = unicodedata.normalize("NFKC", text).replace("−", "-")
    return " ".join("".join(char for char in text if unicodedata.category(char) != "Cf").split())


def readings(text: str) -> list[float]:
    """Every number that the text may stand for: none, one, or for "1,500" two (decimal first)."""
    found = []
    if _DECIMAL.fullmatch(text):
        found.append(float(text.replace(",", ".")))
    if grouped := _GROUPED.fullmatch(text):
        found.append(float(grouped[1].replace(grouped[2], "") + "." + (grouped[3] or "0")))
    return [value for value in found if math.isfinite(value)]


def split_unit(text: str) -> tuple[str, str]:
    """ "2.5 mg" as ("2.5", "mg"), and "3x10^6 cells" as ("3e6", "cells")."""
    if power := _POWER_OF_TEN.match(text):
        return f"{power[1] or 1}e{power[2]}", text[power.end() :].strip()
    match = _NUMBER_THEN_UNIT.fullmatch(text) if len(text) < 100 else None
    return (match[1].strip(), match[2]) if match else (text, "")


def same_unit(first: str, second: str) -> bool:
    return _unit_key(first) == _unit_key(second)


def _unit_key(unit: str) -> str:
    key = re.sub(r"[\s^]", "", tidy(unit).casefold().replace(" per ", "/")).rstrip(".")
    key = re.sub(r"^[x×](?=10)", "", key)
    for name, symbol in (("microgram", "ug"), ("milligram", "mg"), ("mcg", "ug"), ("μ", "u")):
        key = re.sub(f"{name}(me)?s?" if name.endswith("gram") else name, symbol, key)
    return key


def is_dose(value: float) -> bool:
    return 1e-12 <= value <= 1e15


def canonical(dose: float) -> float:
    """A spreadsheet's 0.30000000000000004 is the spec's 0.3."""
    return float(f"{dose:.12g}")
