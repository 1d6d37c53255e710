"""Documents, decision tables and operating characteristics for dose-finding trials.

The names below are the whole public interface; docs/python.md describes them.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from reportgen.api import (
    CheckResult,
    boundaries,
    build,
    calibrate,
    check,
    copy_templates,
    decide,
    diff,
    init,
    lock,
    oc,
    package,
    place,
    qualify,
    record,
    schema,
    verify,
)
from reportgen.api import map_data as map  # noqa: F401  # see __all__
from reportgen.problems import InputError, Problem, ReportgenError
from reportgen.version import __version__

if TYPE_CHECKING:
    from reportgen.builds.build import Build
    from reportgen.builds.diff import Changes
    from reportgen.builds.lock import Lock
    from reportgen.builds.placement import Placement
    from reportgen.builds.recording import Recorded
    from reportgen.builds.verify import Verification
    from reportgen.qualification.report import Qualification
    from reportgen.results.boundaries import Boundaries
    from reportgen.results.calibration import Calibration
    from reportgen.results.characteristics import OperatingCharacteristics
    from reportgen.results.decision import Decision
    from reportgen.results.file_map import FileMap
    from reportgen.submission.package import Package

# `map` is public too. It is not listed, so that `import *` does not hide Python's own.
__all__ = [
    "Boundaries",
    "Build",
    "Calibration",
    "Changes",
    "CheckResult",
    "Decision",
    "FileMap",
    "InputError",
    "Lock",
    "OperatingCharacteristics",
    "Package",
    "Placement",
    "Problem",
    "Qualification",
    "Recorded",
    "ReportgenError",
    "Verification",
    "__version__",
    "boundaries",
    "build",
    "calibrate",
    "check",
    "copy_templates",
    "decide",
    "diff",
    "init",
    "lock",
    "oc",
    "package",
    "place",
    "qualify",
    "record",
    "schema",
    "verify",
]

# Imported on first use: `reportgen --help` must not wait for NumPy.
_RESULT_MODULES = {
    "Boundaries": "results.boundaries",
    "Build": "builds.build",
    "Calibration": "results.calibration",
    "Changes": "builds.diff",
    "Decision": "results.decision",
    "FileMap": "results.file_map",
    "Lock": "builds.lock",
    "OperatingCharacteristics": "results.characteristics",
    "Package": "submission.package",
    "Placement": "builds.placement",
    "Qualification": "qualification.report",
    "Recorded": "builds.recording",
    "Verification": "builds.verify",
}


def __getattr__(name: str) -> Any:
    if name not in _RESULT_MODULES:
        raise AttributeError(f"module 'reportgen' has no attribute {name!r}")
    return getattr(import_module(f"reportgen.{_RESULT_MODULES[name]}"), name)
