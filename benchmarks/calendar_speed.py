"""Time the calendar beside the plain one-trial loop: python -m benchmarks.calendar_speed"""

import random
import tempfile
import tracemalloc
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.measuring import best_seconds, print_row, write_spec
from benchmarks.speed import seconds
from designs.characteristics.evaluate import Method
from designs.characteristics.scenarios import truth_of
from reportgen.inputs.specs.spec import load_spec
from tests.support.plain_calendar import run_trials

PLAIN_TRIALS = 500
TITE = {"stop_at": 18, "pending": {"min_complete": 0.5, "min_follow_up": 0}}
CASES: dict[str, tuple[int, dict[str, Any], dict[str, Any], list[float]]] = {
    "TITE-BOIN": (
        90,
        TITE,
        {"timing": {"accrual_per_month": 2, "when_paused": "wait"}},
        [0.05, 0.15, 0.3, 0.45, 0.6],
    ),
    "Backfill": (
        30,
        {"target_toxicity": 0.25, "stop_at": 9, "cutoffs": {3: {"deescalate": 2}}},
        {"timing": {"accrual_per_month": 3, "arrivals": "uniform"}, "backfill": {}},
        [0.04, 0.12, 0.25, 0.43, 0.63],
    ),
}


def case(path: Path, name: str, **more: Any) -> Path:
    window, design, sections, rates = CASES[name]
    study = {"id": "B", "title": "B", "drug": "B", "dlt_window_days": window}
    scenarios = [{"name": "S", "toxicity": rates, "efficacy": [0.1, 0.2, 0.3, 0.45, 0.58]}]
    keys = {"max_patients": 30} | design
    return write_spec(path, 5, keys, study=study, scenarios=scenarios, **sections, **more)


def main() -> None:
    print_row("Work", "Aim", "Measured")
    print_row("---", "---", "---")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "spec.yaml")
        for name in CASES:
            for label, aim in (("", "0.5 s"), (" with insertion", "3 s")):
                spec = load_spec(case(path, name, insertion={} if label else None))
                taken = seconds(spec.design, spec.scenarios, Method(), 3)
                print_row(f"10,000 trials: {name}{label}", aim, f"{taken:.2f} s")
            spec = load_spec(case(path, name))
            design, rates = spec.design, truth_of(spec.design, spec.scenarios[0]).rates.tolist()
            by_dose = [dict(zip(design.doses, row, strict=True)) for row in rates]
            loop = best_seconds(
                partial(run_trials, design, by_dose, PLAIN_TRIALS, random.Random(1)), 1
            )
            print_row("The plain loop, for as many", "", f"{loop * 10_000 / PLAIN_TRIALS:.0f} s")
        for trials in (10_000, 200_000):
            tracemalloc.start()
            seconds(design, spec.scenarios, Method(trials=trials), 1)
            peak = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            print_row(
                f"Backfill, {trials:,} trials: arrays at their peak", "500 MB", f"{peak:.0f} MB"
            )


if __name__ == "__main__":
    main()
