"""One comparison of observed with expected values, and what the checks share."""

import csv
import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from reportgen.inputs.files import Source
from reportgen.inputs.specs.spec import Spec, parse_spec
from reportgen.results.characteristics import ScenarioResult
from reportgen.results.evaluation import from_the_start
from reportgen.results.workers import Workers

REFERENCE = Path(__file__).with_name("reference")

Value = float | None


@dataclass(frozen=True)
class Check:
    """`source` is a key that the report's template turns into a citation."""

    requirement: int
    source: str
    case: str
    expected: Sequence[Value]
    observed: Sequence[Value]
    tolerance: Sequence[float] = (0.0,)  # one for all values, or one for each
    must_fail: bool = False

    def _excesses(self) -> list[float]:
        """Each difference as a multiple of its tolerance."""
        excesses = []
        for index, expected in enumerate(self.expected):
            observed, allowed = self.observed[index], self._allowed(index)
            if expected == observed:
                excesses.append(0.0)
            elif expected is None or observed is None or math.isnan(observed) or not allowed:
                excesses.append(math.inf)
            else:
                excesses.append(abs(observed - expected) / allowed)
        return excesses

    def _allowed(self, index: int) -> float:
        return self.tolerance[index % len(self.tolerance)]

    @property
    def agrees(self) -> bool:
        return len(self.expected) == len(self.observed) > 0 and max(self._excesses()) <= 1

    @property
    def passed(self) -> bool:
        return self.agrees != self.must_fail

    @property
    def worst(self) -> tuple[Value, Value, float]:
        """The expected and observed values that come nearest to failing, and their tolerance."""
        if not len(self.expected) == len(self.observed) > 0:
            return len(self.expected), len(self.observed), 0.0
        excesses = self._excesses()
        index = max(range(len(excesses)), key=lambda i: (excesses[i], self.expected[i] or 0))
        return self.expected[index], self.observed[index], self._allowed(index)


def reference_rows(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader((REFERENCE / name).read_text(encoding="utf-8").splitlines()))


def reference_json(name: str) -> Any:
    return json.loads((REFERENCE / name).read_bytes())


def numbers(texts: Iterable[str]) -> list[Value]:
    return [float(text) if text else None for text in texts]


def listed(row: dict[str, str], *names: str) -> list[Value]:
    """The numbers in these cells, each of which may hold several."""
    return numbers(" ".join(row[name] for name in names).split())


def spec_of(count: int, design: dict[str, Any], start: int = 1, **sections: Any) -> Spec:
    """A spec with doses 1, 2, ..., read as a user's would be."""
    spec = {
        "study": {"id": "Q", "title": "Qualification", "drug": "Q"},
        "doses": {"levels": list(range(1, count + 1)), "unit": "mg", "start": start},
        "design": {"type": "boin", "cohort_size": 3, "max_patients": 30} | design,
    }
    return parse_spec(Source("qualification", json.dumps(spec | sections).encode()), Path())


def evaluated(spec: Spec) -> list[ScenarioResult]:
    return from_the_start(spec, Workers(1)).results
