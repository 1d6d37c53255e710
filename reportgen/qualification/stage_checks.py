"""Checks of the stages after escalation. Each design is found from a spec, as a user's would be."""

from collections.abc import Iterator
from itertools import product
from math import comb
from typing import Any

from designs.next_stage import simon
from designs.next_stage.expansion import Expansion
from designs.next_stage.outcomes import TrueRates
from reportgen.qualification.check import (
    Check,
    Value,
    evaluated,
    listed,
    numbers,
    reference_rows,
    spec_of,
)
from reportgen.results.plain_data import Json
from reportgen.results.stage_plans import cohort_plan, comparison_plan

Row = dict[str, str]


def _cohort(**keys: Any) -> Expansion:
    spec = spec_of(2, {"target_toxicity": 0.3}, expansion=[{"name": "Q"} | keys])
    return spec.programme.expansions[0]


def _comparison(**keys: Any) -> Json:
    plan = spec_of(2, {"target_toxicity": 0.3}, comparison=keys).programme.comparison
    assert plan is not None
    return comparison_plan(plan)


def _rates(row: Row, bad: str = "p0", good: str = "p1") -> Row:
    return {"unacceptable": row[bad], "acceptable": row[good]}


def simon_designs() -> Iterator[Check]:
    expected, observed = list[Value](), list[Value]()
    for row in (row for row in reference_rows("simon.csv") if row["kind"] != "admissible"):
        asked = {"alpha": row["alpha"], "power": 1 - float(row["beta"]), "criterion": row["kind"]}
        cohort = _cohort(design="simon", response=_rates(row), **asked)
        course = cohort.course([TrueRates(0, float(row[name])) for name in ("p0", "p1")])
        expected += listed(row, "n1", "n", "r1", "r", "size", "power", "en0", "pet0")
        observed += [*cohort.looks, *cohort.stop_at_most, *course.passes.tolist()]
        observed += [float(course.mean_size[0]), float(course.stops_early[0])]
    yield Check(23, "clinfun", "Simon's designs", expected, observed, [0] * 4 + [1e-4] * 4)

    expected, observed = [], []
    for row in reference_rows("simon-analysis.csv"):
        r1, n1, n, responses = (int(row[name]) for name in ("r1", "n1", "n", "x"))
        counts = r1, n1, n if responses > r1 else n1, responses
        expected += listed(row, "umvue", "p_value")
        observed += [simon.unbiased_estimate(*counts), simon.p_value(*counts, float(row["p0"]))]
    yield Check(
        23, "clinfun", "Estimates and p-values after two stages", expected, observed, [1e-4]
    )


def bop2_designs() -> Iterator[Check]:
    for kind, tolerance in (("simulated", 0.016), ("exact", 1e-9)):
        expected, observed, allowed = list[Value](), list[Value](), list[float]()
        for row in (row for row in reference_rows("bop2.csv") if row["kind"] == kind):
            asked = {"alpha": row["alpha"], "looks": row["looks"].split()}
            cohort = _cohort(design="bop2", response=_rates(row), **asked)
            expected += listed(row, "stop_at_most", "promising")
            course = cohort.course([TrueRates(0, float(row["p"]))])
            observed += [*cohort.stop_at_most, *course.passes.tolist()]
            allowed += [*[0] * len(cohort.looks), tolerance]
        yield Check(23, "BOP2", f"BOP2's boundary and {kind} chances", expected, observed, allowed)


def monitoring() -> Iterator[Check]:
    expected, observed = list[Value](), list[Value]()
    for row in reference_rows("toxicity-monitoring.csv"):
        looks = row["looks"].split()
        keys = {"acceptable": row["p0"], "alpha": row["alpha"], "looks": looks}
        cohort = _cohort(design="fixed", patients=looks[-1], monitoring=keys)
        found = cohort_plan(cohort)["monitoring"]
        expected += listed(row, "stop_at", "cross0", "cross1")
        observed += [*found["stop_at_least"], found["alpha"]]
        observed += cohort.course([TrueRates(float(row["p1"]), 0)]).too_toxic.tolist()
    yield Check(23, "stoppingrule", "Monitoring for toxicity", expected, observed, [1e-8])


def _merit(row: Row) -> Json:
    asked = {name: row[name] for name in ("alpha", "power", "power_kind")}
    rates = {"toxicity": _rates(row, "tox0", "tox1"), "response": _rates(row, "eff0", "eff1")}
    return _comparison(design="merit", correlation=row["rho"], **asked, **rates)


def comparisons() -> Iterator[Check]:
    for row in reference_rows("merit-published.csv"):
        found = _merit(row)
        design = [found[name] for name in ("patients_per_arm", "most_dlts", "fewest_responses")]
        yield Check(24, "MERIT", "The published design", listed(row, "n", "m_tox", "m_eff"), design)
    rows = reference_rows("merit-designs.csv")
    sizes = [_merit(row)["patients_per_arm"] for row in rows]
    yield Check(24, "ROED", "MERIT's sizes", numbers(row["n"] for row in rows), sizes, [2])

    expected, observed = list[Value](), list[Value]()
    for row in reference_rows("rose.csv"):
        asked = {"correct_low": row["pcs_low"], "correct_high": row["pcs_high"]}
        found = _comparison(
            design="rose", response={"acceptable": row["p_high"]}, margin=row["delta"], **asked
        )
        expected += listed(row, "n_exact", "lead_exact", "exact_pcs_low", "exact_pcs_high")
        observed += [found[name] for name in ("patients_per_arm", "lead", *asked)]
    yield Check(24, "DoseOptDesign", "ROSE's designs and chances", expected, observed, [1e-9])


def _binomial(events: int, size: int, rate: float) -> float:
    return comb(size, events) * rate**events * (1 - rate) ** (size - events)


def whole_programme() -> Iterator[Check]:
    """Two doses, then ROSE (23 an arm, lead 1) and Simon's 1/10, 5/29, summed term by term."""
    low, high = 0.15, 0.3
    rose = {"response": {"acceptable": 0.3}, "margin": 0.1, "correct_low": 0.6, "correct_high": 0.6}
    cohort = {"response": {"unacceptable": 0.1, "acceptable": 0.3}, "alpha": 0.05, "power": 0.8}
    [found] = evaluated(
        spec_of(
            2,
            {"target_toxicity": 0.3, "max_patients": 12},
            comparison={"design": "rose"} | rose,
            expansion=[{"name": "Q", "design": "simon"} | cohort],
            scenarios=[{"name": "S", "toxicity": [0.2, 0.3], "efficacy": [low, high]}],
        )
    )
    higher_wins = sum(
        _binomial(x, 23, low) * _binomial(y, 23, high)
        for x, y in product(range(24), repeat=2)
        if y > x + 1
    )
    first, second = found.mtd_selection
    promising, size = 0.0, found.sample_size + 46 * second
    for chance, rate in ((first, low), (second, high)):
        for x, y in product(range(2, 11), range(20)):
            promising += chance * _binomial(x, 10, rate) * _binomial(y, 19, rate) * (x + y > 5)
        size += chance * (10 + 19 * sum(_binomial(x, 10, rate) for x in range(2, 11)))
    expected = [first + second * (1 - higher_wins), second * higher_wins, promising, size]
    observed = [*(found.comparison_selection or ()), *(found.expansion_promising or {}).values()]
    observed.append(found.total_sample_size)
    yield Check(25, "formula", "Escalation, then two stages", expected, observed, [1e-9])
