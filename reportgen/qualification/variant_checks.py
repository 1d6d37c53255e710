"""Checks of the variants in use: stated cut-offs, capped titration, mTPI-2 and i3+3."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from designs.decisions.tables import ordinary_table
from reportgen.qualification.check import Check, evaluated, reference_rows, spec_of
from reportgen.results.characteristics import ScenarioResult

_CUTOFFS = {"stay_1_of_3": {3: {"deescalate": 2}}, "deescalate_2_of_6": {6: {"deescalate": 2}}}
_DECISIONS = ("E", "S", "D", "C", "DU")


def _evaluated(row: dict[str, str], design: dict[str, Any]) -> ScenarioResult:
    rates = row["p_true"].split()
    design = {"target_toxicity": row.get("target", 0.3)} | design
    return evaluated(spec_of(len(rates), design, scenarios=[{"name": "S", "toxicity": rates}]))[0]


def _chances(*percentages: str) -> list[float]:
    return [float(value) / 100 for text in percentages for value in text.split()]


def cutoffs_and_titration() -> Iterator[Check]:
    for row in reference_rows("boin-cutoffs-characteristics.csv"):
        found = _evaluated(row, {"cutoffs": _CUTOFFS[row["variant"]]})
        case = f"Selection: {row['variant'].replace('_', ' ')}"
        expected = _chances(row["select_pct"], row["no_mtd_pct"])
        yield Check(14, "BOIN-AT", case, expected, [*found.mtd_selection, found.no_mtd], [0.015])
    for row in reference_rows("titration-cap-characteristics.csv"):
        found = _evaluated(row, {"max_patients": 24, "stop_at": 6, "titration": {"cap": 2}})
        case = f"Selection: capped titration, scenario {row['scenario']}"
        yield Check(14, "Kojima", case, _chances(row["select_pct"]), found.mtd_selection, [0.015])


def interval_designs() -> Iterator[Check]:
    for (target, *interval), group in groupby(
        reference_rows("i3p3-mtpi2-tables.csv"),
        lambda row: (row["target"], row["ei_low"], row["ei_high"]),
    ):
        rows = list(group)
        for kind, column in (("i3+3", "i3p3"), ("mtpi-2", "mtpi2")):
            keys = {"type": kind, "target_toxicity": target, "interval": interval}
            sizes = sorted({int(row["n"]) for row in rows})
            table = dict(zip(sizes, ordinary_table(spec_of(1, keys).design, sizes), strict=True))
            cells = [(table[int(row["n"])], (int(row["dlt"]), 0)) for row in rows]
            observed = [4 if found.toxic[at] else int(found.move[at]) for found, at in cells]
            expected = [_DECISIONS.index(row[column]) for row in rows]
            yield Check(15, "FIND", f"{kind} decisions: target {target}", expected, observed)
    for number, row in enumerate(reference_rows("i3p3-characteristics.csv"), 1):
        found = _evaluated(row, {"type": "i3+3"})
        expected_chances = _chances(row["select_pct"], row["no_mtd_pct"])
        chances = [*found.mtd_selection, found.no_mtd]
        yield Check(
            15, "FIND", f"i3+3 selection: case {number}", expected_chances, chances, [0.025]
        )
