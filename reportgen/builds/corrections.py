"""Results that a release has corrected, so that `verify` can say why an older lock now differs.

docs/locking.md lists the same corrections.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from designs.conduct.history import is_cut_short
from reportgen.builds.compose import Composed
from reportgen.builds.number_changes import csv_changes
from reportgen.problems import InputError, ReportgenError

_COHORTS = "tables/cohorts.csv"


@dataclass(frozen=True)
class Correction:
    release: str  # the first that has it
    reason: str
    # From the locked folder, and its rebuild or the reason why there is none.
    touches: Callable[[Path, Composed | ReportgenError], bool]


def _data_read_otherwise(folder: Path, rebuilt: Composed | ReportgenError) -> bool:
    if isinstance(rebuilt, InputError):
        return all(Path(problem.file).stem == "data" for problem in rebuilt.problems)
    if not isinstance(rebuilt, Composed) or _COHORTS not in rebuilt.tables:
        return False
    stored = (folder / _COHORTS).read_bytes() if (folder / _COHORTS).is_file() else b""
    return any(csv_changes(stored, rebuilt.tables[_COHORTS]))


def _follow_up_read_otherwise(folder: Path, rebuilt: Composed | ReportgenError) -> bool:
    under_way = rebuilt.study.under_way if isinstance(rebuilt, Composed) else None
    cohorts = under_way.trial.data.cohorts if under_way else ()
    return is_cut_short(cohorts) or _data_read_otherwise(folder, rebuilt)


def _has_tied_mtds(folder: Path, rebuilt: Composed | ReportgenError) -> bool:
    if not isinstance(rebuilt, Composed):
        return False
    study = rebuilt.study
    swept = study.sweep.results.values() if study.sweep else ()
    groups = [study.results, study.amendment.onward if study.amendment else [], *swept]
    return any(result.true_mtds[1:] for group in groups for result in group)


CORRECTIONS: tuple[Correction, ...] = (
    Correction(
        "1.1.0",
        "Release 1.0 could misread a data file. It passed over evaluable flags, dates, visits, "
        "schedules and marked or uncalculated rows; these are now read, or the file is refused.",
        _data_read_otherwise,
    ),
    Correction(
        "1.1.0",
        "Of doses with the same true DLT rate as the true MTD, release 1.0 counted one as correct "
        "and the higher ones as too high. All are now correct.",
        _has_tied_mtds,
    ),
    Correction(
        "1.2.0",
        "Release 1.1 could misread a data file. It passed over withdrawals, deaths and cut-off "
        "dates, late replacements, impossible dates, further sheets, studies and DLT columns, and "
        "statuses such as Not evaluable or Incomplete; these are now read, or the file is refused.",
        _follow_up_read_otherwise,
    ),
)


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
