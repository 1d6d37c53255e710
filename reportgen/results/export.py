"""A build's results for programs: results.json and the tables behind the documents."""

import csv
import io
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from designs.conduct import history
from designs.decisions.pathways import Pathway
from designs.decisions.tables import desirability_table, rank_table
from designs.rules.base import Move
from designs.trial.cohort import Cohort
from reportgen.numbers import json_dose, plain
from reportgen.results import characteristics
from reportgen.results.boundaries import boundaries_of, table_rows
from reportgen.results.calibration import calibration_rows
from reportgen.results.evaluation import Sweep
from reportgen.results.inserted_dose import InsertedTable
from reportgen.results.model_fit import flat_rows
from reportgen.results.pending_table import MOST_LISTED, pending_rows
from reportgen.results.plain_data import Json, Rows, as_json
from reportgen.results.sampler import sampler_json
from reportgen.results.settings import settings_of
from reportgen.results.stage_plans import asked_of, boundary_rows, plans_of
from reportgen.results.stages import count_rows
from reportgen.results.study import Study

RESULTS_FORMAT = 1
_SENTENCES = ("reason", "summary", "warnings", "message", "notices")
_MOVES = {Move.UP: "escalate", Move.STAY: "stay", Move.DOWN: "de-escalate", Move.COMPARE: "compare"}


def results_json(study: Study) -> Json:
    """The content of results.json."""
    spec, under_way, amendment = study.spec, study.under_way, study.amendment
    result: Json = {
        "results_format": RESULTS_FORMAT,
        "draft": study.is_draft,
        "settings": _settings(study),
        "boundaries": _numbers_only(boundaries_of(spec.design, study.tables, []).to_dict())
        | plans_of(spec.programme),
        "results": as_json(study.results),
        "stress": as_json(study.stress),
        "random": as_json(study.random),
        "sweep": None,
        "decision": _numbers_only(under_way.decision.to_dict()) if under_way else None,
        "amendment": None,
    }
    if under_way and under_way.first_plan:
        result["first_plan"] = as_json(under_way.first_plan)
    if under_way and under_way.model_check:
        sampled = under_way.model_check.sampled
        result["model_check"] = {"mcmc": sampled and sampler_json(sampled)}
    if study.own_doses:
        result["own_doses"] = as_json(study.own_doses)
    if study.calibration:
        result["calibration"] = _numbers_only(study.calibration.to_dict())
        result["calibration"]["skipped"] = [
            point["settings"] for point in study.calibration.skipped
        ]
    if sweep := study.sweep:
        result["sweep"] = {
            "scenario": sweep.scenario,
            "dose": json_dose(sweep.dose),
            "rows": _sweep_rows(sweep),
        }
    if amendment:
        result["amendment"] = {
            "dose": json_dose(amendment.dose),
            **(amendment.evidence.to_dict() if amendment.evidence else {}),
            "results": as_json(amendment.onward),
            "other_priors": {
                name: {
                    "changed_cells": [cell._asdict() for cell in other.cells],
                    "results": as_json(other.onward),
                }
                for name, other in amendment.other_priors.items()
            },
        }
    return result


def _numbers_only(result: Json) -> Json:
    """Sentences belong to the documents, where a change of wording is told from one of results."""
    kept = {name: value for name, value in result.items() if name not in _SENTENCES}
    if "cautions" in kept:
        kept["cautions"] = [_numbers_only(caution) for caution in kept["cautions"]]
    for stage in kept.get("stages", ()):
        del stage["message"]
    return kept


def _settings(study: Study) -> Json:
    spec, method = study.spec, study.spec.method
    _, *others = spec.designs
    comparison, expansions = spec.programme.comparison, spec.programme.expansions
    return {
        "study": {
            name: value.isoformat() if name == "date" and value else value
            for name, value in spec.study.model_dump(exclude={"history"}, warnings=False).items()
        },
        "doses": {
            "levels": [json_dose(dose) for dose in spec.design.stated_levels],
            "unit": spec.unit,
            "start": json_dose(spec.design.start),
            "labels": [spec.names.labels[d] for d in spec.design.levels if d in spec.names.labels]
            or None,
            "schedule": spec.names.schedule,
        },
        **settings_of(spec.design),
        **({"comparison": asked_of(comparison)} if comparison else {}),
        **({"expansion": as_json(list(map(asked_of, expansions)))} if expansions else {}),
        "scenarios": {
            scenario.name: {
                name: {plain(d): rate for d, rate in value.items()}
                if isinstance(value, dict)
                else value
                for name, value in vars(scenario).items()
                if name != "name" and (name != "correlation" or value)
            }
            for scenario in spec.scenarios
        },
        "random_scenarios": as_json(spec.generators),
        "compare": {name: settings_of(spec.designs[name]) for name in others},
        "characteristics": {"method": method.name, "trials": method.trials, "seed": method.seed},
    }


def _sweep_rows(sweep: Sweep) -> list[Json]:
    return [
        {
            "design": name,
            "true_rate": rate,
            "true_mtd": result.true_mtd,
            "correct_mtd": result.correct_mtd,
            "above_mtd": result.above_mtd,
        }
        for name, results in sweep.results.items()
        for rate, result in zip(sweep.rates, results, strict=True)
    ]


def csv_tables(study: Study) -> dict[str, Rows]:
    """The rows of each file in tables/, by its stem."""
    spec = study.spec
    every_size = range(min(spec.design.most_at_a_dose, MOST_LISTED) + 1)
    boundaries = boundaries_of(spec.design, study.tables, [])
    tables: dict[str, Rows] = {
        "decision-table": table_rows(boundaries),
        "prior": flat_rows(boundaries.prior),
        "first-cohorts": flat_rows(boundaries.pathways),
        "next-stage-boundaries": boundary_rows(spec.programme),
        "pending-table": pending_rows(spec.design),
        "calibration": calibration_rows(study.calibration) if study.calibration else [],
        "rank-table": rank_table(spec.design),
        "desirability-table": desirability_table(spec.design, every_size),
        "characteristics-overall": characteristics.overall_rows(study.results),
        "characteristics-by-dose": characteristics.dose_rows(study.results),
        "characteristics-stress": characteristics.overall_rows(study.stress),
        "characteristics-sweep": _sweep_rows(study.sweep) if study.sweep else [],
        "characteristics-random": characteristics.random_rows(study.random),
        "insertion-states": study.insertion_states.rows if study.insertion_states else [],
    }
    if under_way := study.under_way:
        tables["cohorts"] = cohort_rows(
            under_way.trial.data.cohorts, spec.expected_data.needs_grade2
        )
        tables["next-stage-counts"] = count_rows(under_way.decision.stages)
        tables["pathways"] = list(_pathway_rows(under_way.pathways, {}, 1))
        tables["model"] = flat_rows(model.doses) if (model := under_way.decision.model) else []
    if amendment := study.amendment:
        tables["inserted-dose-table"] = list(_cell_rows(amendment.table, spec.design.endpoints))
        tables["onward-overall"] = characteristics.overall_rows(amendment.onward)
        tables["onward-by-dose"] = characteristics.dose_rows(amendment.onward)
    return {name: rows for name, rows in tables.items() if rows}


def cohort_rows(cohorts: Sequence[Cohort], with_grade2: bool = False) -> Rows:
    """In a shape that can be read again as trial data."""
    every = list(history.groups(cohorts))
    rare = ["uncounted_dlts", "uncounted_responses"] * any(c.uncounted_dlts for _, c, _ in every)
    return [
        {
            "cohort": number,
            "dose": json_dose(cohort.dose),
            "patients": cohort.patients + cohort.not_evaluable,
            "evaluable": cohort.patients,
            "dlts": cohort.dlts,
        }
        | ({} if cohort.responses is None else {"responses": cohort.responses})
        | {name: getattr(cohort, name) for name in (*rare, *["grade2"] * with_grade2)}
        | ({"backfill": is_backfill} if len(every) > len(cohorts) else {})
        for number, cohort, is_backfill in every
    ]


def _cell_rows(table: InsertedTable, endpoints: int) -> Iterator[Json]:
    for cells, ordinary in zip(table.cells, table.ordinary, strict=True):
        for cell in np.ndindex(cells.move.shape):
            dlts, responses = np.add(cell, (cells.first_dlts, cells.first_responses)).tolist()
            row = {
                "n": cells.patients,
                "dlts": dlts,
                "responses": responses,
                "move": _MOVES[Move(int(cells.move[cell]))],
                "ordinary_move": _MOVES[Move(ordinary.move[dlts, responses])],
                "closed_for_toxicity": bool(cells.toxic[cell]),
                "closed_for_futility": bool(cells.futile[cell]),
            }
            unused = () if endpoints == 2 else ("responses", "closed_for_futility")
            yield {name: value for name, value in row.items() if name not in unused}


def _pathway_rows(ahead: dict[float, list[Pathway]], before: Json, cohort: int) -> Iterator[Json]:
    for dose, paths in ahead.items():
        for path in paths:
            then = ["stop" if o.stop or o.dose is None else plain(o.dose) for o in path.options]
            row = before | {
                f"dose_{cohort}": json_dose(dose),
                f"dlts_{cohort}": path.dlts,
                f"responses_{cohort}": path.responses,
                f"then_{cohort}": " or ".join(dict.fromkeys(then)),
            }
            yield from _pathway_rows(path.onward, row, cohort + 1) if path.onward else [row]


def csv_bytes(rows: Rows) -> bytes:
    """These rows as a CSV file that a spreadsheet opens safely."""
    names = list(dict.fromkeys(name for row in rows for name in row))
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(names)
    writer.writerows([_csv_cell(row.get(name)) for name in names] for row in rows)
    # Excel reads UTF-8 only after a byte-order mark; plain ASCII needs none.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def _csv_cell(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"  # a spreadsheet would run it as a formula
    return str(value).lower() if isinstance(value, bool) else value
