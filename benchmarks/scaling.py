"""Time and memory at the usual size and at ten times it: python -m benchmarks.scaling"""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from benchmarks.measuring import print_row, run_command, write_spec

SIMULATED = {"method": "simulation", "trials": 10_000}


def scenarios(count: int, doses: int = 5) -> list[dict[str, Any]]:
    rates = [round(0.6 * (level + 1) / doses, 3) for level in range(doses)]
    return [{"name": f"S{number}", "toxicity": rates} for number in range(count)]


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def spec(doses: int = 5, patients: int = 30, count: int = 1, **how: Any) -> Path:
            sections = {
                "insertion": {},
                "scenarios": scenarios(count, doses),
                "characteristics": SIMULATED | how,
            }
            return write_spec(folder / "spec.yaml", doses, {"max_patients": patients}, **sections)

        def data(participants: int) -> Path:
            rows = (
                f"S{index},{10 * (1 + index // 3 % 3)},{'YNNNN'[index % 5]}\n"
                for index in range(participants)
            )
            (folder / "data.csv").write_text("patient,dose,dlt\n" + "".join(rows))
            return folder / "data.csv"

        out = ["--out", folder / "build"]
        jobs: dict[str, Callable[[int], list[object]]] = {
            "`decide`: 30 participants in the data": lambda times: [
                "decide",
                spec(patients=500),
                "--data",
                data(30 * times),
            ],
            "`oc`: 5 doses": lambda times: ["oc", spec(doses=5 * times)],
            "`oc`: 30 participants": lambda times: ["oc", spec(patients=30 * times)],
            "`oc`: 10 scenarios": lambda times: ["oc", spec(count=10 * times)],
            "`oc`: 100,000 trials": lambda times: ["oc", spec(trials=100_000 * times)],
            "`build`: 5 doses": lambda times: ["build", spec(doses=5 * times), *out],
            "`build`: 30 participants": lambda times: ["build", spec(patients=30 * times), *out],
            "`build`: 10 scenarios": lambda times: ["build", spec(count=10 * times), *out],
        }
        print_row("Job, at its usual size", "Usual", "Ten times")
        print_row("---", "---", "---")
        for job, arguments in jobs.items():
            runs = (run_command(*arguments(times)) for times in (1, 10))
            print_row(
                job, *(f"{seconds:.1f} s, {megabytes:.0f} MB" for seconds, megabytes, _ in runs)
            )


if __name__ == "__main__":
    main()
