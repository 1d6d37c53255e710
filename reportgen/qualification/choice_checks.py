"""Checks of BOIN12, the OBD by utility, correlated outcomes, the benchmark and calibration."""

import json
from collections.abc import Iterator
from functools import cache

import numpy as np

from designs.characteristics.benchmark import accuracy, benchmark_selection
from designs.characteristics.correlation import chance_of_both
from designs.conduct.replay import replay
from designs.decisions.offers import offers_of
from designs.decisions.tables import rank_table
from designs.numerics.arrays import NONE, best_of
from designs.rules.utility import utility_of
from designs.trial.cohort import Cohort
from reportgen.qualification.check import Check, Value, evaluated, numbers, reference_rows, spec_of
from reportgen.results.calibration import calibration_of
from reportgen.results.workers import Workers

_BOIN12 = {"type": "boin12", "target_toxicity": 0.35, "target_efficacy": 0.25, "max_patients": 36}
_UTILITIES = {"weighted": "weighted", "truncated": "trunc", "scored": "scoring"}
_COLUMNS = {"toxicity_weight": "w1", "excess_weight": "w2", "neither": "psi00", "both": "psi11"}


def _cohorts(history: str) -> list[Cohort]:
    return [
        Cohort(int(word[0]), len(word) - 1, sum(map(word.count, "TB")), sum(map(word.count, "EB")))
        for word in history.split()
    ]


def boin12() -> Iterator[Check]:
    ranks = rank_table(spec_of(5, _BOIN12 | {"max_per_dose": 9}).design)
    ours = {(row["n"], row["dlts"], row["responses"]): row["rank"] for row in ranks}
    rows = reference_rows("boin12-ranks.csv")
    observed = [ours[int(row["n"]), int(row["tox"]), int(row["eff"])] for row in rows]
    expected = numbers(row["rds"].replace("E", "") for row in rows)
    yield Check(18, "BOIN12", "Ranks of desirability", expected, observed)

    design, rows = spec_of(5, _BOIN12).design, reference_rows("boin12-decisions.csv")
    offers = [
        offers_of(design, replay(design, _cohorts(row["history"])).decided)[0] for row in rows
    ]
    doses: list[Value] = [0 if offer.stop else offer.dose for offer in offers]
    yield Check(18, "BOIN12", "Next doses", numbers(row["next_expected"] for row in rows), doses)

    rows = reference_rows("boin12-characteristics.csv")
    scenarios = [
        {
            "name": row["scenario"],
            "toxicity": row["p_tox"].split(),
            "efficacy": row["p_eff"].split(),
        }
        for row in rows
    ]
    spec = spec_of(5, _BOIN12, scenarios=scenarios, characteristics={"method": "simulation"})
    for row, found in zip(rows, evaluated(spec), strict=True):
        case = f"True OBD and its selection: scenario {row['scenario']}"
        theirs = [float(row["true_obd"]), float(row["correct_pct"]) / 100]
        yield Check(18, "BOIN12", case, theirs, [found.true_obd or 0, found.correct_obd], [0, 0.02])


def utilities() -> Iterator[Check]:
    rows = reference_rows("boin-et-utilities.csv")
    settings_for = cache(lambda keys: spec_of(1, json.loads(keys)).design.settings)
    for method, column in _UTILITIES.items():
        expected, observed = list[Value](), list[Value]()
        for row in rows:
            keys = {"target_toxicity": row["phi"], "target_efficacy": row["delta"]}
            weights = {key: row[column] for key, column in _COLUMNS.items()}
            given = {"type": "boin-et", "obd_method": method, "utility": weights}
            patients, responses, dlt, allowed = (
                np.array(row[name].split(), float)[:, None]
                for name in ("n", "eff", "iso_tox", "admissible")
            )
            utility = utility_of(settings_for(json.dumps(keys | given)), dlt, responses / patients)
            [chosen] = best_of(utility, allowed > 0).tolist()
            theirs, listed = numbers(row[f"u_{column}"].split()), int(row[f"obd_{column}"] or 0) - 1
            # Of doses that tie, either may be chosen, so the chosen doses' utilities are compared.
            expected += [*theirs, None if listed == NONE else theirs[listed]]
            observed += [*utility[:, 0].tolist(), None if chosen == NONE else theirs[chosen]]
        case = f"Utility and the dose chosen: {method}"
        yield Check(19, "boinet", case, expected, observed, [1e-6])
    both = chance_of_both(0.3, 0.6, 0.2)
    yield Check(19, "formula", "Chance of both at correlation 0.2", [0.20662], [both], [5e-6])


def benchmark() -> Iterator[Check]:
    for number, row in enumerate(reference_rows("benchmark.csv"), 1):
        rates, target = tuple(map(float, row["p_true"].split())), float(row["target"])
        found = benchmark_selection(rates, int(row["n"]), target)
        expected = numbers([*row["select_pct"].split(), row["accuracy_index"]])
        observed = [*(100 * chance for chance in found), accuracy(rates, found, target)]
        case = f"Benchmark and accuracy: case {number}"
        yield Check(20, "own", case, expected, observed, [0.001] * len(rates) + [0.0001])


def calibration() -> Iterator[Check]:
    sizes, design = [9, 12, 15], {"target_toxicity": 0.3}
    search = {"vary": {"design": {"max_patients": sizes}}, "maximise": "correct_mtd"}
    spec = spec_of(3, design, insertion={}, calibrate=search)
    found = calibration_of(spec, Workers(1), remember=False).designs
    alone = [evaluated(spec_of(3, design | {"max_patients": n}, insertion={})) for n in sizes]
    expected = [float(np.mean([result.correct_mtd for result in results])) for results in alone]
    observed = [point.measures["correct_mtd"]["mean"] for point in found]
    yield Check(20, "exact", "A search against each design alone", expected, observed, [1e-12])
