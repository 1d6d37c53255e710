"""`decide` with 50 meetings on record, beside the same trial with none: python -m benchmarks.record"""

import datetime
import json
import tempfile
from pathlib import Path

import reportgen
from benchmarks.measuring import print_row, run_command

MEETINGS, TURNS, AIM = 50, 15, 1.2
SPEC = """\
study: {id: B, title: Benchmark, drug: B}
doses: {levels: [10, 20, 30, 40, 50, 60], unit: mg}
design: {type: boin, target_toxicity: 0.3, cohort_size: 3, max_patients: 180}
"""


def long_trial(spec: Path) -> str:
    """Record a meeting after each cohort, with an amendment at every tenth. Gives the outcomes."""
    dose, cohorts = 10.0, list[str]()
    for number in range(MEETINGS):
        if number % 10 == 9:
            size = 180 + number // 10
            spec.write_text(spec.read_text().replace(f"s: {size}}}", f"s: {size + 1}}}", 1))
        cohorts.append(f"{dose:g}:{'NNT' if dose == 60 else 'NNN'}")
        date = datetime.date(2026, 1, 1) + datetime.timedelta(days=30 * number)
        [dose] = reportgen.record(spec, outcomes=" ".join(cohorts), date=date).decision.next_doses
    return " ".join(cohorts)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        specs = [Path(name, "none.yaml"), Path(name, "record.yaml")]
        for spec in specs:
            spec.write_text(SPEC)
        outcomes = long_trial(specs[1])
        turns = [
            [run_command("decide", spec, "--outcomes", outcomes, "--json") for spec in specs]
            for _ in range(TURNS)
        ]
    assert len(json.loads(turns[0][1][2])["meetings"]) == MEETINGS
    without, with_record = (min(run[0] for run in runs) for runs in zip(*turns, strict=True))
    print_row("Work", "With no record", "With it", "Ratio", "Aim")
    print_row(*["---"] * 5)
    times = (f"{seconds:.2f} s" for seconds in (without, with_record))
    print_row(f"`decide`, {MEETINGS} meetings", *times, f"{with_record / without:.2f}", AIM)


if __name__ == "__main__":
    main()
