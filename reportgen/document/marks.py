"""The numbers and letters that a user gave to the items of a list: 2., (b), iv), 3.1."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

_MARK = re.compile(
    r"(\()?(\d{1,2}|[a-z]|[A-Z]|[ivx]{2,5}|[IVX]{2,5})((?(1)\)|[.)]))|((?:\d{1,2}\.)+)(\d{1,2})(\.?)"
)
_ROMAN = [
    tens + ones
    for tens in ("", "x", "xx")
    for ones in ["", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"]
]


@dataclass(frozen=True)
class Mark:
    text: str
    form: str  # as Word names it
    number: int
    before: str
    after: str

    @property
    def shape(self) -> str:
        return f"{self.before}{self.form}{self.after}"

    def follows(self, other: "Mark") -> bool:
        return self.shape == other.shape and self.number == other.number + 1


def read_mark(text: str, earlier: Sequence[Mark] = ()) -> Mark | None:
    """`earlier` marks settle whether "i." is a letter or a number."""
    if not (match := _MARK.fullmatch(text)):
        return None
    before, symbol, after = match.group(1, 2, 3) if match[2] else match.group(4, 5, 6)
    if symbol.isdigit():
        form = "decimalZero" if symbol[1:] and symbol[0] == "0" else "decimal"
        return Mark(text, form, int(symbol), before or "", after)
    case, readings = "lower" if symbol.islower() else "upper", []
    if symbol.lower() in _ROMAN:
        readings.append(
            Mark(text, f"{case}Roman", _ROMAN.index(symbol.lower()), before or "", after)
        )
    if len(symbol) == 1:
        readings.append(Mark(text, f"{case}Letter", ord(symbol.lower()) - 96, before or "", after))
    following = [mark for other in earlier for mark in readings if mark.follows(other)]
    return next(iter(following or readings), None)
