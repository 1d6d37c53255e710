"""Run every check, and write the qualification report."""

import platform
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from reportgen.builds.records import json_bytes
from reportgen.problems import ReportgenError
from reportgen.qualification import (
    choice_checks,
    model_checks,
    outside_checks,
    own_checks,
    stage_checks,
    time_checks,
    variant_checks,
)
from reportgen.qualification.check import Check
from reportgen.qualification.installation import Integrity, integrity
from reportgen.qualification.worked_example import worked_example
from reportgen.render.formats import render_all
from reportgen.results import software
from reportgen.results.plain_data import Frame, Result, frame
from reportgen.results.workers import Progress
from reportgen.writing.writer import Writer, Written

OUTSIDE_SOURCES = frozenset(
    {"BOIN", "boinet", "iBOIN", "Keyboard", "mTPI", "BOIN-AT", "Kojima", "FIND"}
    | {"TITE-BOIN", "TITE-Keyboard", "simFastBOIN", "BF-BOIN", "BOIN12", "dfcrm", "JAGS", "BLRM"}
    | {"clinfun", "BOP2", "stoppingrule", "MERIT", "ROED", "DoseOptDesign"}
)
# What a missing or damaged file, or a library of the wrong version, gives.
_BROKEN_INSTALLATION = (ImportError, OSError, AttributeError, TypeError, ValueError, ReportgenError)
# Each group, with the requirement that fails if the group cannot even be run.
GROUPS: dict[Callable[[], Iterator[Check]], int] = {
    outside_checks.boin_boundaries: 1,
    outside_checks.boin_selection: 2,
    outside_checks.boin_characteristics: 3,
    outside_checks.boin_et: 4,
    outside_checks.iboin: 5,
    own_checks.joint_boundaries: 5,
    outside_checks.keyboard_and_mtpi: 6,
    own_checks.informative_intervals: 6,
    own_checks.three_plus_three: 6,
    worked_example: 9,
    own_checks.simulation: 10,
    own_checks.mcmc: 11,
    own_checks.documents: 12,
    outside_checks.control: 13,
    variant_checks.cutoffs_and_titration: 14,
    variant_checks.interval_designs: 15,
    time_checks.pending_tables: 16,
    time_checks.pending_characteristics: 16,
    time_checks.backfill: 17,
    choice_checks.boin12: 18,
    choice_checks.utilities: 19,
    choice_checks.benchmark: 20,
    choice_checks.calibration: 20,
    model_checks.crm_fits: 21,
    model_checks.crm_characteristics: 21,
    model_checks.blrm_posteriors: 22,
    model_checks.blrm_characteristics: 22,
    stage_checks.simon_designs: 23,
    stage_checks.bop2_designs: 23,
    stage_checks.monitoring: 23,
    stage_checks.comparisons: 24,
    stage_checks.whole_programme: 25,
}


@dataclass(frozen=True)
class Qualification(Result):
    checks: list[dict[str, Any]]
    integrity: Integrity
    environment: dict[str, str]
    mcmc: bool

    @property
    def failures(self) -> list[dict[str, Any]]:
        return [check for check in self.checks if not check["passed"]]

    @property
    def ok(self) -> bool:
        return not self.failures and not self.integrity.changed

    @property
    def table(self) -> Frame:
        """A row for each check."""
        return frame(self.checks)


def run_checks(mcmc: bool, progress: Progress) -> Qualification:
    checks: list[Check] = []
    for group, requirement in GROUPS.items():
        if mcmc or group is not own_checks.mcmc:
            progress(f"Checking requirement {requirement}")
            try:
                checks += group()
            except _BROKEN_INSTALLATION as error:  # which must get a report, not a traceback
                case = f"{group.__name__} could not be run ({type(error).__name__})"
                checks.append(Check(requirement, "none", case, [1], [None]))
    checks.sort(key=lambda check: check.requirement)
    numbered = []
    for index, check in enumerate(checks):
        number = 1 + sum(other.requirement == check.requirement for other in checks[:index])
        numbered.append(_described(f"{check.requirement}.{number}", check))
    system = {"Operating system": f"{platform.system()} {platform.machine()}"}
    return Qualification(numbered, integrity(), system | software.versions(), mcmc)


def _described(name: str, check: Check) -> dict[str, Any]:
    def finite(value: float | None) -> float | None:
        return None if value is None or value != value else float(value)

    return {
        "id": name,
        **vars(check),
        **{
            part: list(map(finite, getattr(check, part)))
            for part in ("expected", "observed", "tolerance")
        },
        "outside": check.source in OUTSIDE_SOURCES,
        "worst": dict(
            zip(("expected", "observed", "tolerance"), map(finite, check.worst), strict=True)
        ),
        "passed": check.passed,
    }


def written_report(qualification: Qualification) -> Written:
    return Writer({"report": qualification}).write("qualification")


def report_files(qualification: Qualification) -> dict[str, bytes]:
    files, _ = render_all([written_report(qualification)], ["docx", "pdf"])
    return files | {"qualification.json": json_bytes(qualification.to_dict())}
