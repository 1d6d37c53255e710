"""Time a search over 500 designs with insertion: python -m benchmarks.search"""

import os
import tempfile
from pathlib import Path

from benchmarks.measuring import print_row, run_command, write_spec

VARY = {
    "design": {
        "max_patients": [18, 21, 24, 27, 30],
        "stop_at": [9, 12],
        "elimination_cutoff": [0.85, 0.88, 0.9, 0.93, 0.95],
    },
    "insertion": {"max_patients": [30, 36], "discard_threshold": [0, 0.05, 0.1, 0.2, 1]},
}
REQUIRE = [{"measure": "correct_mtd", "at_least": 0.4}]


def main() -> None:
    print_row("Work", "Aim", "Measured")
    print_row("---", "---", "---")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_CACHE_HOME"] = folder  # so that no earlier search is remembered
        for label, insertion in (
            ("one candidate", {"candidates": [35]}),
            ("a candidate in every gap", {}),
        ):
            search = {"vary": VARY, "require": REQUIRE}
            spec = write_spec(
                Path(folder, "spec.yaml"),
                5,
                {"max_patients": 30},
                insertion=insertion,
                calibrate=search,
            )
            taken, megabytes, _ = run_command("calibrate", spec, "--json")
            print_row(
                f"`calibrate`: 500 designs, {label}",
                "30 s, 2 GB",
                f"{taken:.0f} s, {megabytes:.0f} MB",
            )


if __name__ == "__main__":
    main()
