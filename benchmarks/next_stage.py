"""Time the designs that follow escalation, and the whole programme: python -m benchmarks.next_stage"""

import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from benchmarks.measuring import ROOT, best_seconds, print_row, run_command
from designs.next_stage import bop2, merit, outcomes, rose, simon
from designs.next_stage.outcomes import Limits, NoDesignError
from designs.trial.settings import Utility
from reportgen.qualification.check import reference_rows

RUNS = 11


def slowest(searches: list[Callable[[], object]], repeats: int = 3) -> str:
    def afresh(search: Callable[[], object]) -> None:
        for remembering in (simon.search, bop2.search, merit.search, rose.search, outcomes.cells):
            remembering.cache_clear()
        with suppress(NoDesignError):
            search()

    return f"{max(best_seconds(partial(afresh, each), repeats) for each in searches):.2f} s"


def references(name: str, *columns: str) -> list[list[float]]:
    return [[float(row[column]) for column in columns] for row in reference_rows(name)]


def merit_for(*keys: float) -> Callable[[], object]:
    toxic, safe, inactive, active, alpha, power, kind, correlation = keys
    rates = Limits(toxic, safe), Limits(inactive, active)
    asked = merit.Merit(0, 0, 0, *rates, alpha, power, int(kind), True, correlation, Utility())
    return partial(merit.search, asked)


def time_oc(title: str, with_stages: str, folder: str) -> None:
    """Whole processes in turn, with and without the stages."""
    start, end = with_stages.index("comparison:\n"), with_stages.index("scenarios:\n")
    specs = [Path(folder, name) for name in ("with.yaml", "without.yaml")]
    specs[0].write_text(with_stages)
    specs[1].write_text(with_stages[:start] + with_stages[end:])
    runs = [[run_command("oc", spec)[:2] for spec in specs] for _ in range(RUNS)]
    (whole, megabytes), (alone, _) = (min(each) for each in zip(*runs, strict=True))
    measured = f"{whole / alone:.2f} times ({whole:.2f} s); {megabytes:.0f} MB"
    print_row(f"`oc` of {title}, against escalation alone", "1.2 times, 500 MB", measured)


def main() -> None:
    print_row("Work", "Aim", "Measured")
    print_row("---", "---", "---")
    example = (ROOT / "specs/next-stage.yaml").read_text()
    with tempfile.TemporaryDirectory() as folder:  # first: a child starts with its parent's memory
        time_oc("the example", example, folder)
        inserting = example.replace("comparison:\n", "insertion: {}\ncomparison:\n")
        time_oc("the example with insertion", inserting, folder)
        by_bop2 = example.replace("simon", "bop2").replace("power: 0.80", "looks: [10, 20, 30]")
        time_oc("the example with BOP2", by_bop2, folder)
    simons = [
        partial(simon.search, Limits(bad, good), alpha, 1 - beta, criterion)
        for bad, good, alpha, beta in references("simon.csv", "p0", "p1", "alpha", "beta")
        for criterion in ("optimal", "minimax")
    ]
    print_row("The slowest reference design: Simon", "0.3 s", slowest([*simons]))
    looks = tuple(range(10, 41, 5))
    print_row("BOP2", "0.3 s", slowest([partial(bop2.search, Limits(0.2, 0.4), 0.1, looks)]))
    columns = ("tox0", "tox1", "eff0", "eff1", "alpha", "power", "power_kind", "rho")
    merits = [merit_for(*row) for row in references("merit-designs.csv", *columns)]
    print_row("MERIT", "1 s", slowest(merits))
    roses = references("rose.csv", "p_high", "delta", "pcs_low", "pcs_high")
    print_row("ROSE", "1 s", slowest([partial(rose.search, *row) for row in roses]))
    hopeless = [merit_for(0.4, 0.2, 0.2, rate, 0.1, 0.8, 2, 0.5) for rate in (0.21, 0.25, 0.27)]
    hopeless += [partial(simon.search, Limits(0.2, 0.25), 0.05, 0.9, "optimal")]
    print_row("The slowest of four requests near or past the limit", "", slowest(hopeless, 1))


if __name__ == "__main__":
    main()
