"""Time `decide` on a large export, in each format: python -m benchmarks.exports"""

import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.measuring import print_row, run_command, write_spec

PARTICIPANTS, COLUMNS = 1_000, 300
FORMATS = ("csv", "xlsx", "xpt", "sas7bdat")


def write_exports(folder: Path) -> None:
    import pandas as pd
    import pyreadstat

    rows = range(PARTICIPANTS)
    columns: dict[str, list[object]] = {
        "USUBJID": [f"S-{row}" for row in rows],
        "EXDOSE": [10.0 * (1 + row * 5 // PARTICIPANTS) for row in rows],
        "TRTSDT": [str(pd.Timestamp("2020-01-01") + pd.Timedelta(days=row))[:10] for row in rows],
        "DLTFL": ["NY"[row % 7 == 6] for row in rows],
    }
    for column in range(len(columns), COLUMNS):
        values = [(row * column) % 997 for row in rows]
        columns[f"V{column}"] = [value / 10 if column % 2 else f"t {value}" for value in values]
    frame = pd.DataFrame(columns)
    frame.to_csv(folder / "data.csv", index=False)
    frame.to_excel(folder / "data.xlsx", index=False)
    pyreadstat.write_xport(frame, str(folder / "data.xpt"))
    pyreadstat.write_sas7bdat(frame, str(folder / "data.sas7bdat"))


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        # In another process, because a child starts with its parent's memory.
        subprocess.run([sys.executable, "-m", "benchmarks.exports", name], check=True)
        spec = write_spec(Path(name, "spec.yaml"), 5, {"max_patients": 500})
        for suffix in FORMATS:
            runs = (
                run_command("decide", spec, "--data", f"{name}/data.{suffix}") for _ in range(3)
            )
            seconds, megabytes, _ = min(runs)
            work = f"`decide`: {PARTICIPANTS:,} participants, {COLUMNS} columns, {suffix}"
            print_row(work, "3 s, 300 MB", f"{seconds:.1f} s, {megabytes:.0f} MB")


if __name__ == "__main__":
    write_exports(Path(sys.argv[1])) if sys.argv[1:] else main()
