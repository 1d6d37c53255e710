"""Time this code beside earlier releases, in turns on one machine: python -m benchmarks.releases

Needs a git checkout. Any arguments are words; only the rows that have one of them are run.
"""

import compileall
import io
import math
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.exports import large_export
from benchmarks.measuring import ROOT, print_row, write_spec

RELEASES = {"1.0": "2610286", "1.1": "171ffbe"}
TURNS = 7
Arguments = list[object]


class Race(NamedTuple):
    name: str
    ours: Arguments
    theirs: Arguments | None = None  # where the release needs another command
    release: str = "1.1"
    aim: float = 1.1


def searches(folder: Path) -> Iterator[Race]:
    """63 designs of five doses. Release 1.0 had no search, so it lists them under `compare`."""
    sizes = [12, 15, 18, 21, 24, 27, 30]
    grids: dict[str, tuple[dict[str, Any] | None, str]] = {
        "with insertion": ({}, "insertion.discard_threshold"),
        "with insertion up to 30 participants": (
            {"max_patients": 30},
            "insertion.discard_threshold",
        ),
        "without insertion": (None, "design.elimination_cutoff"),
    }
    for number, (name, (insertion, third)) in enumerate(grids.items()):
        section, key = third.split(".")
        values = [0.85, 0.9, 0.95] if insertion is None else [0, 0.1, 1]
        points = []
        for size, stop_at, value in [
            (sizes, [9, 12, 15], values),
            *product(sizes, [9, 12, 15], values),
        ]:
            point: dict[str, Any] = {"design": {"max_patients": size, "stop_at": stop_at}}
            point.setdefault(section, {})[key] = value
            points.append(point)
        vary, *each = points
        compare = [{"name": f"D{index}"} | point for index, point in enumerate(each)]
        ours, theirs = (
            write_spec(
                folder / f"{stem}-{number}.yaml",
                5,
                {"max_patients": 12},
                insertion=insertion,
                **keys,
            )
            for stem, keys in (
                ("search", {"calibrate": {"vary": vary}}),
                ("all", {"compare": compare}),
            )
        )
        search: Arguments = ["calibrate", ours, "--json"]
        yield Race(
            f"A search {name}, against `compare`", search, ["oc", theirs, "--json"], "1.0", 0.6
        )


def races(folder: Path) -> Iterator[Race]:
    specs = folder / "1.1/specs"  # ours have keys that it does not know
    example = [specs / "insertion-boin.yaml", "--data", specs / "insertion-cohorts.csv"]
    dated = [specs / "pending-trial.yaml", "--data", specs / "pending-trial.csv", "--as-of"]
    exact = write_spec(
        folder / "exact.yaml",
        5,
        {"max_patients": 48, "stop_at": 18},
        characteristics={"method": "exact"},
    )
    million = {"method": "simulation", "trials": 1_000_000}
    simulated = write_spec(
        folder / "million.yaml", 6, {"max_patients": 36}, characteristics=million
    )
    yield Race("`--help`", ["--help"])
    yield Race("`decide` on the example", ["decide", *example])
    yield Race("`decide` on pending outcomes", ["decide", *dated, "2026-11-23"])
    yield Race(
        "`decide` on a SAS file",
        ["decide", specs / "adsl-trial.yaml", "--data", specs / "adsl.xpt"],
    )
    large = large_export(folder)
    for suffix in ("csv", "xlsx", "xpt", "sas7bdat"):
        name = f"`decide` on 1,000 participants and 300 columns, {suffix}"
        yield Race(name, ["decide", large, "--data", folder / f"data.{suffix}"], aim=1.0)
    yield Race(
        "`build` of the example", ["build", *example, "--no-mcmc", "--out", folder / "build"]
    )
    for name in ("pending-trial", "backfill-trial", "boin12-trial"):
        yield Race(
            f"`build` of {name}.yaml", ["build", specs / f"{name}.yaml", "--out", folder / name]
        )
    yield Race("`oc`, exactly", ["oc", exact])
    yield Race("`oc`, 1,000,000 trials a scenario", ["oc", simulated, "--workers", 1])
    for name in ("insertion-boin-et", "boin12-trial", "pending-trial", "backfill-trial"):
        yield Race(f"`oc` on {name}.yaml", ["oc", specs / f"{name}.yaml", "--workers", 1])
    yield Race("`calibrate` on calibration.yaml", ["calibrate", specs / "calibration.yaml"])
    yield from searches(folder)


def seconds(tree: Path, arguments: Arguments) -> float:
    """Of a whole process that runs the code in `tree`, with no search remembered."""
    command = [sys.executable, "-m", "reportgen", *map(str, arguments)]
    with tempfile.TemporaryDirectory() as cache:
        settings = os.environ | {"XDG_CACHE_HOME": cache, "PYTHONPATH": str(tree)}
        started = time.perf_counter()
        subprocess.run(command, cwd=tree, env=settings, capture_output=True, check=True)
        return time.perf_counter() - started


def unpack_releases(folder: Path) -> None:
    """Each into a folder of its own name."""
    for release, commit in RELEASES.items():
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder / release, filter="data")
    for tree, package in product([ROOT, *folder.iterdir()], ("designs", "reportgen")):
        compileall.compile_dir(tree / package, quiet=1)  # as an installed copy is


def main() -> None:
    print_row("Work", "Release", "Its time", "Now, as a ratio", "Aim")
    print_row(*["---"] * 5)
    with tempfile.TemporaryDirectory() as name:
        unpack_releases(folder := Path(name))
        for race in races(folder):
            if sys.argv[1:] and not any(word in race.name for word in sys.argv[1:]):
                continue
            ours = theirs = math.inf
            for _ in range(TURNS):
                theirs = min(theirs, seconds(folder / race.release, race.theirs or race.ours))
                ours = min(ours, seconds(ROOT, race.ours))
            print_row(race.name, race.release, f"{theirs:.2f} s", f"{ours / theirs:.2f}", race.aim)


if __name__ == "__main__":
    main()
