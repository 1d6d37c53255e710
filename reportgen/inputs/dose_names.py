"""What a protocol calls its doses: unit, labels and schedule. For reading doses and printing them."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from reportgen import numbers
from reportgen.inputs.amounts import tidy

_LEVEL_WORD = re.compile(r"^(doselevel|level|dl)(?=[-+]?\d)|^(?=[-+]?\d+$)")
_FIRST_LARGE, _FIRST_LARGE_BESIDE_OTHERS = 1e6, 1e4


def label_key(text: str) -> str:
    """ "DL 1", "Dose level 1" and "1" are one name; "DL-1" is another."""
    letters = re.sub(r"[\s_]", "", re.sub("[‐-―]", "-", tidy(text).casefold()))
    return _LEVEL_WORD.sub("dl", letters)


@dataclass(frozen=True)
class DoseNames:
    unit: str = ""
    levels: tuple[float, ...] = ()
    labels: Mapping[float, str] = field(default_factory=dict)
    schedule: str | None = None
    powers_of_ten: bool = True

    def labelled(self, text: str) -> float | None:
        key = label_key(text)
        return next((dose for dose, name in self.labels.items() if label_key(name) == key), None)

    @property
    def by_number(self) -> dict[int, float]:
        """The planned doses by the numbers in their labels or, failing that, counted from 1."""
        found = [
            re.search(r"(?:(?<=^dl)-)?\d+$", label_key(self.labels.get(d, ""))) for d in self.levels
        ]
        stated = [int(match[0]) for match in found if match]
        if len(set(stated)) == len(self.levels):
            return dict(zip(stated, self.levels, strict=True))
        return dict(enumerate(self.levels, 1))

    def amount(self, dose: float) -> str:
        has_large = max(self.levels, default=dose) >= _FIRST_LARGE
        is_large = dose >= (_FIRST_LARGE_BESIDE_OTHERS if has_large else _FIRST_LARGE)
        return (
            numbers.power_of_ten(dose) if is_large and self.powers_of_ten else numbers.plain(dose)
        )

    def _label(self, dose: float) -> str:
        return f" ({self.labels[dose]})" if dose in self.labels else ""

    def level(self, dose: float) -> str:
        """Without the unit, for a table that names it."""
        return self.amount(dose) + self._label(dose)

    def tick(self, dose: float) -> str:
        """For a crowded axis: the amount alone, and a power of ten closed up."""
        return self.amount(dose).replace(" ", "")

    def dose(self, dose: float) -> str:
        return f"{self.amount(dose)} {self.unit}{self._label(dose)}"

    def regimen(self, dose: float) -> str:
        return " ".join(filter(None, [self.dose(dose), self.schedule]))

    def doses(self, doses: Iterable[float], last: str = "and") -> str:
        doses = list(doses)
        if any(dose in self.labels for dose in doses):
            return numbers.listing(map(self.dose, doses), last)
        return f"{numbers.listing(map(self.amount, doses), last)} {self.unit}"
