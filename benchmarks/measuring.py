"""Time and memory of work in this process, or of a command."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from designs.borrowing.fits import forget_fits
from designs.models.blrm_chances import forget_chances

ROOT = Path(__file__).resolve().parents[1]


def best_seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """Each run starts with no remembered fits."""
    times = []
    for _ in range(repeats):
        forget_fits()
        forget_chances()
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def run_command(*arguments: object) -> tuple[float, float, str]:
    """Seconds, the peak megabytes of the largest process, and standard output. Linux only."""
    started = time.perf_counter()
    command = [sys.executable, "-m", "reportgen", *map(str, arguments)]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) != 0:
        raise SystemExit(f"unexpected exit code from: {' '.join(command)}")
    return time.perf_counter() - started, usage.ru_maxrss / 1024, output


def write_spec(path: Path, count: int, design: dict[str, Any], **sections: Any) -> Path:
    spec = {
        "study": {"id": "B", "title": "Benchmark", "drug": "B"},
        "doses": {"levels": [10 * level for level in range(1, count + 1)], "unit": "mg"},
        "design": {"type": "boin", "target_toxicity": 0.3, "cohort_size": 3} | design,
    }
    path.write_text(json.dumps(spec | sections))
    return path


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
