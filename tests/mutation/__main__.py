"""Put each fault into the rules in turn, and see whether a test fails: python -m tests.mutation

Needs fork, so not Windows. docs/testing.md gives the method.
"""

import argparse
import gc
import multiprocessing
import os
import signal
import sys
import time
from collections import Counter
from pathlib import Path

import pytest
from _pytest.runner import runtestprotocol
from hypothesis import Phase, settings

from tests.mutation.faults import faults_in
from tests.support.specs import ROOT

SUBJECTS = {
    "Rules": ["designs/rules/*.py"],
    "The step": [
        f"designs/decisions/{name}.py" for name in ("step", "insertion", "offers", "cautions")
    ],
    "Options": ["designs/options/*.py"],
    "Time": ["designs/time/*.py"],
    "Conduct": ["designs/conduct/*.py", "designs/trial/cohort.py"],
    "Selection": ["designs/decisions/selection.py"],
    "Calibration": [
        *(f"reportgen/results/{name}.py" for name in ("calibration", "grid")),
        "designs/characteristics/sharing.py",
    ],
    "Dated outcomes": ["reportgen/inputs/trial_data/dated_outcomes.py"],
}
# Golden files and locks are left out: they show only that something changed.
PLAIN = (
    "tests/designs/test_against_plain_trial.py::test_exact_results_equal_the_sum_over_every_path"
)
TESTS = [
    "tests/by_hand",
    *(f"tests/meetings/test_{name}.py" for name in ("what_stands", "between_meetings")),
    *(f"tests/designs/test_{name}.py" for name in ("rules", "special")),
    *(f"{PLAIN}[{name}]" for name in ("boin fixed", "boin-et fixed")),
]
SEARCHES = "tests/results/test_calibration.py"  # too slow to run for the faults of other subjects
HARMLESS = Path(__file__).with_name("harmless.txt")
_SECONDS_A_FAULT = 120
AIM = 0.95

items, faults, visits, subjects = [], [], [], {}  # filled before any fork


def passes(item):
    return not any(report.failed for report in runtestprotocol(item, log=False))


def visit(index):
    """A test's time, and the lines of the product that it runs."""
    lines = {str(ROOT / fault.path): set() for fault in faults}

    def trace(frame, event, argument):
        if frame.f_code.co_filename in lines:
            lines[frame.f_code.co_filename].add(frame.f_lineno)
            return trace
        return None

    started = time.perf_counter()
    sys.settrace(trace)
    if not passes(items[index]):
        raise RuntimeError(f"{items[index].nodeid} fails with no fault put in")
    return time.perf_counter() - started, index, lines


def survives(index):
    fault = faults[index]
    file = str(ROOT / fault.path)
    reaching = [
        items[test]
        for _, test, lines in visits
        if fault.reached_by is None or any(line in fault.reached_by for line in lines[file])
        if subjects[fault] == "Calibration" or not items[test].nodeid.startswith(SEARCHES)
    ]
    if not (child := os.fork()):
        try:
            signal.alarm(_SECONDS_A_FAULT)  # a trial that never ends has been noticed
            fault.put_in()
            os._exit(not all(map(passes, reaching)))
        except BaseException:
            os._exit(0)  # it could not be tried, so it is not counted as noticed
    return os.waitpid(child, 0)[1] == 0


class Runner:
    """Takes the place of pytest's loop over the tests."""

    def pytest_runtestloop(self, session):
        import scipy.special  # noqa: F401  # once here, instead of in every fork

        gc.unfreeze()  # or `put_in` would not find the functions
        items.extend(session.items)
        with multiprocessing.get_context("fork").Pool() as pool:
            visits.extend(sorted(pool.map(visit, range(len(items)), 1)))
        with multiprocessing.get_context("fork").Pool() as pool:
            found = pool.imap(survives, range(len(faults)))
            self.survivors = [fault for fault, lives in zip(faults, found, strict=True) if lives]
        return True


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "words", nargs="*", help="try only the faults whose names hold one of these"
    )
    words = parser.parse_args().words
    subjects.update(
        {
            fault: subject
            for subject, patterns in SUBJECTS.items()
            for path in sorted(path for pattern in patterns for path in ROOT.glob(pattern))
            for fault in faults_in(path.relative_to(ROOT).as_posix())
            if not words or any(word in str(fault) for word in words)
        }
    )
    faults.extend(subjects)
    settings.register_profile("default", phases=[Phase.explicit, Phase.generate])  # no shrinking
    runner = Runner()
    options = ["-q", "--tb=no", "--disable-warnings", "-m", "not slow and not drawn"]
    pytest.main([*options, *(str(ROOT / tests) for tests in (*TESTS, SEARCHES))], [runner])

    listed = set(HARMLESS.read_text("utf-8").splitlines())
    missed = [fault for fault in runner.survivors if str(fault) not in listed]
    for fault in missed:
        print(f"missed, at line {fault.line}: {fault}")
    tried, lived, harmful = (
        Counter(map(subjects.get, f)) for f in (faults, runner.survivors, missed)
    )
    print(
        "| Subject | Faults | Noticed | Harmless | Missed | Score |", "| --- " * 6 + "|", sep="\n"
    )
    for name, group in [*((name, [name]) for name in tried), ("All", list(tried))]:
        count, alive, lost = (sum(each[n] for n in group) for each in (tried, lived, harmful))
        score = (count - alive) / max(count - alive + lost, 1)
        print(f"| {name} | {count} | {count - alive} | {alive - lost} | {lost} | {score:.1%} |")
    return score < AIM


if __name__ == "__main__":
    sys.exit(main())
