"""Checks against published tables and other people's programs."""

import math
from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np

from designs.conduct.replay import replay
from designs.decisions.selection import select
from designs.decisions.tables import Cells, ordinary_table
from designs.rules.base import Move
from designs.trial.cohort import Cohort
from reportgen.qualification.check import (
    Check,
    Value,
    evaluated,
    numbers,
    reference_json,
    reference_rows,
    spec_of,
)

_CUTOFFS = ("escalate", "deescalate", "eliminate")


def _table(design: dict[str, Any], sizes: list[int], dose: float | None = None) -> list[Cells]:
    return ordinary_table(spec_of(1, design).design, sizes, dose)


def _cutoffs(table: list[Cells], names: tuple[str, ...]) -> list[Value]:
    return [getattr(cells, name) for cells in table for name in names]


def boin_boundaries() -> Iterator[Check]:
    keys = {
        "target": "target_toxicity",
        "low": "low_toxicity",
        "high": "high_toxicity",
        "elimination_cutoff": "elimination_cutoff",
    }
    for values, group in groupby(
        reference_rows("boin-boundaries.csv"), lambda row: [row[key] for key in keys]
    ):
        rows, design = list(group), dict(zip(keys.values(), values, strict=True))
        case = "target {}, limits {} and {}, cut-off {}".format(*values)
        expected = numbers([rows[0]["lambda_e"], rows[0]["lambda_d"]])
        observed = spec_of(1, design).design.table.boundaries[:2]
        yield Check(1, "BOIN", f"Boundaries: {case}", expected, observed, [1e-8])
        table = _table(design, [int(row["n"]) for row in rows])
        expected = numbers(row[name] for row in rows for name in _CUTOFFS)
        yield Check(1, "BOIN", f"Table: {case}", expected, _cutoffs(table, _CUTOFFS))


def control() -> Iterator[Check]:
    """A true table against the reference for another target: the comparison has to notice."""
    rows = [row for row in reference_rows("boin-boundaries.csv") if row["target"] == "0.2"]
    table = _table({"target_toxicity": 0.3}, [int(row["n"]) for row in rows])
    expected = numbers(row[name] for row in rows for name in _CUTOFFS)
    case = "Table for target 0.3 against the reference for 0.2"
    yield Check(13, "control", case, expected, _cutoffs(table, _CUTOFFS), must_fail=True)


def boin_selection() -> Iterator[Check]:
    def setting(row: dict[str, str]) -> tuple[str, str]:
        return row["bound_mtd"], row["extra_safe_offset"]

    for (bound, offset), group in groupby(
        sorted(reference_rows("boin-selection.csv"), key=setting), setting
    ):
        rows, observed = list(group), list[Value]()
        for row in rows:
            patients, dlts = (list(map(int, row[name].split())) for name in ("patients", "dlts"))
            settings = {"bound_mtd": bound, "extra_safe_offset": offset}
            design = spec_of(len(patients), settings | {"target_toxicity": row["target"]}).design
            by_dose = zip(design.levels, patients, dlts, strict=True)
            cohorts = [Cohort(dose, n, events) for dose, n, events in by_dose if n]
            mtd = int(select(design, replay(design, cohorts).state).mtd[0])
            observed.append(mtd + 1 if mtd >= 0 else None)
        case = f"Selected level: bound_mtd {bound}, extra_safe_offset {offset}"
        yield Check(2, "BOIN", case, numbers(row["mtd_level"] for row in rows), observed)


def boin_characteristics() -> Iterator[Check]:
    keys = (
        "target_toxicity",
        "cohort_size",
        "max_patients",
        "stop_at",
        "extra_safe_offset",
        "bound_mtd",
        "titration",
    )
    for number, row in enumerate(reference_json("boin-characteristics.json"), 1):
        scenarios = [{"name": "S", "toxicity": row["toxicity"]}]
        design = {key: row[key] for key in keys}
        [found] = evaluated(
            spec_of(len(row["toxicity"]), design, row["start_level"], scenarios=scenarios)
        )
        observed = [*found.mtd_selection, found.no_mtd]
        errors = [4 * math.sqrt(chance * (1 - chance) / row["trials"]) for chance in observed]
        case = f"case {number}" + ", with titration" * row["titration"]
        expected = [*row["mtd_selection"], row["no_mtd"]]
        yield Check(3, "BOIN", f"Selection: {case}", expected, observed, errors)
        expected, observed = [*row["patients"], *row["dlts"]], [*found.patients, *found.dlts]
        yield Check(3, "BOIN", f"Participants and DLTs: {case}", expected, observed, [0.1])


def boin_et() -> Iterator[Check]:
    targets = ("target_toxicity", "target_efficacy")
    for target, group in groupby(
        reference_rows("boin-et-boundaries.csv"), lambda row: row[targets[0]]
    ):
        rows = list(group)
        designs = [
            spec_of(1, {"type": "boin-et"} | {key: row[key] for key in targets}).design
            for row in rows
        ]
        expected = numbers(row[name] for row in rows for name in ("lambda1", "lambda2", "eta1"))
        observed = [value for design in designs for value in design.table.boundaries]
        yield Check(4, "boinet", f"Boundaries: target DLT rate {target}", expected, observed)
    for number, row in enumerate(reference_json("boin-et-characteristics.json"), 1):
        design = {
            key: row[key] for key in (*targets, "futility_rate", "cohort_size", "max_patients")
        }
        design |= {"type": "boin-et", "isotonic": "unweighted", "obd_min_responses": 0}
        scenarios = [{"name": "S", "toxicity": row["toxicity"], "efficacy": row["efficacy"]}]
        [found] = evaluated(spec_of(len(row["toxicity"]), design, scenarios=scenarios))
        case, selected = f"OBD selection: case {number}", found.obd_selection or []
        yield Check(4, "boinet", case, row["obd_selection"], selected, [0.015])
        case = f"Participants: case {number}"
        yield Check(4, "boinet", case, row["patients"], found.patients, [0.2])


def iboin() -> Iterator[Check]:
    for row in reference_rows("iboin-table.csv"):
        sizes = {int(name[1:]): text for name, text in row.items() if name[1:].isdigit()}
        design = {"target_toxicity": 0.3, "prior": {"toxicity": [row["skeleton"]], "ess": 3}}
        observed = _cutoffs(_table(design, list(sizes), 1), (row["rule"],))
        case = f"Table: skeleton {row['skeleton']}, {row['rule']}"
        yield Check(5, "iBOIN", case, numbers(sizes.values()), observed)
    for number, row in enumerate(reference_rows("iboin-characteristics.csv"), 1):
        prior = {"toxicity": row["skeleton"].split(), "ess": 3}
        informed = {"name": "iBOIN", "design": {"prior": prior}}
        scenarios = [{"name": "S", "toxicity": row["toxicity"].split()}]
        found = evaluated(
            spec_of(5, {"target_toxicity": 0.3}, scenarios=scenarios, compare=[informed])
        )
        expected = numbers([row["boin_correct"], row["iboin_correct"]])
        case = f"Correct selection, BOIN and iBOIN: case {number}"
        yield Check(5, "iBOIN", case, expected, [result.correct_mtd for result in found], [0.04])


def keyboard_and_mtpi() -> Iterator[Check]:
    for target, group in groupby(
        reference_rows("keyboard-boundaries.csv"), lambda row: row["target"]
    ):
        rows = list(group)
        table = _table(
            {"type": "keyboard", "target_toxicity": target}, [int(row["n"]) for row in rows]
        )
        expected = numbers(row[name] for row in rows for name in _CUTOFFS[:2])
        observed = _cutoffs(table, _CUTOFFS[:2])
        yield Check(6, "Keyboard", f"Keyboard table: target {target}", expected, observed)
    for row in reference_rows("mtpi-table.csv"):
        [cells] = _table({"type": "mtpi", "target_toxicity": 0.3}, [int(row["n"])])
        codes = np.where(cells.toxic, len(Move), cells.move)[: len(row["decisions"]), 0].tolist()
        expected = ["ESDCX".index(letter) for letter in row["decisions"]]
        yield Check(6, "mTPI", f"mTPI decisions: target 0.3, n = {row['n']}", expected, codes)
