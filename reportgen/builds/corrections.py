"""Results that a release has corrected, so that `verify` can say why an older lock now differs.

docs/locking.md lists the same corrections.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from reportgen.builds.compose import Composed
from reportgen.problems import ReportgenError


@dataclass(frozen=True)
class Correction:
    release: str  # the first that has it
    reason: str
    # From the locked folder, and its rebuild or the reason why there is none.
    touches: Callable[[Path, Composed | ReportgenError], bool]


CORRECTIONS: tuple[Correction, ...] = ()


def corrections_since(
    release: str, folder: Path, rebuilt: Composed | ReportgenError
) -> list[dict[str, str]]:
    return [
        {"release": correction.release, "reason": correction.reason}
        for correction in CORRECTIONS
        if _numbers(release) < _numbers(correction.release) and correction.touches(folder, rebuilt)
    ]


def _numbers(release: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", release)[:3]]
