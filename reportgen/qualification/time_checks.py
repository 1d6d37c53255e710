"""Checks of pending outcomes, backfill and duration."""

import math
from collections.abc import Iterator
from itertools import groupby, product
from typing import Any

from designs.time.pending_table import PendingCell, pending_table
from reportgen.inputs.specs.spec import Spec
from reportgen.qualification.check import Check, Value, evaluated, numbers, reference_rows, spec_of

_RULE_OF_2018 = {"min_complete": 0.5, "min_follow_up": 0}
_CODES = ("E", "S", "D", "DE", "SUS", "ES", "SD")


def _timed(
    doses: int,
    design: dict[str, Any],
    windows: tuple[int, int],
    timing: dict[str, Any],
    **more: Any,
) -> Spec:
    study = {"id": "Q", "title": "Qualification", "drug": "Q"}
    days = dict(zip(("dlt_window_days", "response_window_days"), windows, strict=True))
    return spec_of(doses, design, study=study | days, timing=timing, **more)


def _cells(design: dict[str, Any], most: int) -> dict[tuple[int, ...], PendingCell]:
    spec = _timed(1, design, (30, 30), {"accrual_per_month": 1})
    return {cell[:3]: cell for cell in pending_table(spec.design, range(1, most + 1))}


def _code(cell: PendingCell) -> str:
    if cell.escalate_from is not None or cell.deescalate_to is not None:
        return "SD" if cell.escalate_from is None else "ES"
    return {"up": "E", "stay": "S", "down": "D", "close": "DE", "wait": "SUS"}[cell.decision]


def pending_tables() -> Iterator[Check]:
    for (source, target), group in groupby(
        reference_rows("tite-boin-tables.csv"), lambda row: (row["source"], row["target"])
    ):
        rule = _RULE_OF_2018 if source.startswith("yuan") else {}
        cells = _cells({"target_toxicity": target, "pending": rule}, 30)
        expected, observed = list[Value](), list[Value]()
        for row in group:
            ranges = (
                range(int(row[f"{n}_min"]), int(row[f"{n}_max"]) + 1) for n in ("dlt", "pending")
            )
            for cell in filter(None, (cells.get((int(row["n"]), *at)) for at in product(*ranges))):
                expected += [_CODES.index(row["decision"]), *numbers([row["stft_cutoff"]])]
                observed += [_CODES.index(_code(cell)), cell.escalate_from or cell.deescalate_to]
        case = f"TITE-BOIN table: {source.replace('_', ' ')}, target {target}"
        yield Check(16, "TITE-BOIN", case, expected, observed, [0, 0.00501])

    design = {"type": "keyboard", "target_toxicity": 0.3, "pending": {"min_complete": 0.01}}
    cells = _cells(design, 15)
    for row in reference_rows("tite-keyboard-cutoffs.csv"):
        dlts = int(row["dlt"])
        cell = cells[3 * dlts + 3, dlts, 2 * dlts + 3]  # only those with a DLT have finished
        cutoffs = numbers([row["deescalate_if_ess_below"], row["escalate_if_ess_above"]])
        sizes = [stft and dlts + stft for stft in (cell.deescalate_to, cell.escalate_from)]
        case = f"TITE-Keyboard cut-offs: {dlts} DLTs"
        yield Check(16, "TITE-Keyboard", case, cutoffs, sizes, [0.00501])


def pending_characteristics() -> Iterator[Check]:
    scenarios = [{"name": "S", "toxicity": [0.05, 0.15, 0.3, 0.45, 0.6]}]
    design = {"target_toxicity": 0.3, "stop_at": 18, "pending": _RULE_OF_2018}
    for row in reference_rows("tite-boin-characteristics.csv"):
        timing = {"accrual_per_month": row["patients_per_month"], "when_paused": "wait"}
        [found] = evaluated(_timed(5, design, (90, 90), timing, scenarios=scenarios))
        shares = [float(share) / 100 for share in row["select_pct"].split()]
        chances = found.mtd_selection if shares else found.mtd_selection[2:3]
        errors = [4 * math.sqrt(p * (1 - p) / int(row["trials"])) for p in chances]
        case = f"TITE-BOIN selection and months: {row['patients_per_month']} a month"
        expected = [*(shares or [float(row["select_dose3_pct"]) / 100]), float(row["months"])]
        errors.append(4 * float(row["months_se"]))
        yield Check(16, "simFastBOIN", case, expected, [*chances, found.duration_months], errors)
    design = {"type": "boin-et", "target_toxicity": 0.3, "target_efficacy": 0.6, "max_patients": 36}
    design |= {"futility_rate": 0.36, "isotonic": "unweighted", "obd_min_responses": 0}
    design |= {"pending": _RULE_OF_2018}
    timing = {"accrual_per_month": "3", "arrivals": "uniform", "when_paused": "wait"}
    rows = reference_rows("tite-boin-et-characteristics.csv")
    both: list[dict[str, Any]] = [
        {"name": row["scenario"], "toxicity": row["p_dlt"].split(), "correlation": 0.2}
        | {"efficacy": row["p_response"].split()}
        for row in rows
    ]
    results = evaluated(
        _timed(6, design, (30, 45), timing, scenarios=both, characteristics={"trials": 3000})
    )
    for row, found in zip(rows, results, strict=True):
        chosen = [float(share) / 100 for share in row["select_pct"].split()]
        case = f"TITE-BOIN-ET selection and participants: scenario {row['scenario']}"
        theirs = [*chosen, *numbers(row["patients"].split())]
        observed = [*(found.obd_selection or ()), *found.patients]
        yield Check(16, "boinet", case, theirs, observed, [0.05] * 6 + [1.5] * 6)


def backfill() -> Iterator[Check]:
    timing = {"accrual_per_month": 3, "arrivals": "uniform"}
    for row in reference_rows("backfill-characteristics.csv"):
        design: dict[str, Any] = {"target_toxicity": 0.25, "stop_at": 9}
        design |= {"cutoffs": {3: {"deescalate": 2}}} if row["stay_on_1_of_3"] == "1" else {}
        scenario = {"name": "S", "toxicity": row["p_dlt"].split()}
        scenario |= {"efficacy": row["p_response"].split()} if row["p_response"] else {}
        section: dict[str, Any] | None = {} if row["p_response"] else None
        [found] = evaluated(
            _timed(5, design, (30, 30), timing, scenarios=[scenario], backfill=section)
        )
        at_mtd = found.patients[found.doses.index(found.true_mtd or 0)]
        yield Check(
            17,
            "BF-BOIN",
            f"{row['design']}: table {row['table']}, scenario {row['scenario']}",
            [
                *(float(row[name] or 0) / 100 for name in ("correct_pct", "over_select_pct")),
                *numbers(row[name] for name in ("n_at", "n_total", "months")),
            ],
            [found.correct_mtd, found.above_mtd, at_mtd, found.sample_size, found.duration_months],
            [0.025, 0.025, 0.7, 0.7, 0.3],
        )
