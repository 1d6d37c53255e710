"""Time `decide` and `map` on a large export, in each format: python -m benchmarks.exports"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.measuring import print_row, run_command, write_spec

PARTICIPANTS, COLUMNS = 1_000, 300
FORMATS = ("csv", "xlsx", "xpt", "sas7bdat", "json", "ndjson")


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
    about = {"datasetJSONVersion": "1.1.0", "columns": [{"name": name} for name in columns]}
    records = list(zip(*columns.values(), strict=True))
    (folder / "data.json").write_text(json.dumps(about | {"rows": records}))
    (folder / "data.ndjson").write_text("\n".join(map(json.dumps, [about, *records])))


def large_export(folder: Path) -> Path:
    """Writes it in each format, and returns its spec."""
    # In another process, because a child starts with its parent's memory.
    subprocess.run([sys.executable, "-m", "benchmarks.exports", folder], check=True)
    return write_spec(folder / "export.yaml", 5, {"max_patients": 500})


def main() -> None:
    print_row("Format", "`decide`", "`map`", "As a ratio (aim: 1.5, and 300 MB)")
    with tempfile.TemporaryDirectory() as name:
        spec = large_export(Path(name))
        for suffix in FORMATS:
            decide, mapped = (
                min(run_command(verb, spec, "--data", f"{name}/data.{suffix}") for _ in range(3))
                for verb in ("decide", "map")
            )
            times = (
                f"{seconds:.1f} s, {megabytes:.0f} MB" for seconds, megabytes, _ in (decide, mapped)
            )
            print_row(suffix, *times, f"{mapped[0] / decide[0]:.2f}")


if __name__ == "__main__":
    write_exports(Path(sys.argv[1])) if sys.argv[1:] else main()
