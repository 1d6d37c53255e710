"""The stages' designs and the whole programme, against plain calculations."""

import math
import random
from collections import Counter
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import reportgen
from designs.characteristics.correlation import chance_of_both as chance_by_scipy
from designs.next_stage import simon
from designs.next_stage.merit import Merit
from designs.next_stage.outcomes import (
    Arm,
    Entrant,
    Limits,
    TrueRates,
    chance_of_both,
    joint_counts,
)
from designs.numerics.special import beta_above
from designs.trial.settings import Utility
from reportgen.inputs.specs.spec import load_spec
from tests.support import plain_stages as plain
from tests.support.plain_stages import BOP2, FIXED, MERIT, ROSE, SIMON, WATCHED
from tests.support.specs import ET, make_spec, write_spec

TOXICITY = {10: 0.04, 15: 0.1, 20: 0.15, 30: 0.25, 40: 0.45}
EFFICACY = {10: 0.15, 15: 0.25, 20: 0.35, 30: 0.45, 40: 0.5}
SCENARIO = {"name": "S", "toxicity": TOXICITY, "efficacy": EFFICACY}


def counts_by_steps(rates, size):
    """[DLTs, responses], from SciPy's bivariate normal and one convolution a participant."""
    dlt, response, correlation = rates
    normal = stats.multivariate_normal(cov=[[1, correlation], [correlation, 1]])
    both = normal.cdf(stats.norm.ppf([dlt, response]))
    table = np.zeros((size + 1, size + 1))
    table[0, 0] = 1
    for _ in range(size):
        more = np.roll(table, 1, 1)
        with_dlt = np.roll((dlt - both) * table + both * more, 1, 0)
        table = (1 - dlt - response + both) * table + (response - both) * more + with_dlt
    return table


@pytest.mark.parametrize(
    ("keys", "design"),
    [({}, (26, 7, 9)), ({"pooling": False}, (30, 7, 10))],
)
def test_merit_finds_the_published_design(keys, design, tmp_path):
    found = reportgen.boundaries(write_spec(tmp_path, comparison=MERIT | keys)).comparison
    assert (found["patients_per_arm"], found["most_dlts"], found["fewest_responses"]) == design
    if not keys:
        assert (found["alpha"], found["power"]) == pytest.approx((0.0953, 0.6033), abs=1e-4)
        assert round(found["error_elsewhere"], 2) == 0.17


@settings(max_examples=25)
@given(
    st.tuples(st.integers(1, 6), st.integers(1, 6)),
    st.tuples(st.integers(0, 5), st.integers(0, 5)),
    st.booleans(),
    st.sampled_from([(40, 60), (0, 100), (70, 10), (100, 100), (0, 0)]),
    st.lists(st.floats(0.05, 0.95), min_size=4, max_size=4),
)
def test_merit_sums_what_it_chooses(sizes, cutoffs, pooling, scores, rates):
    limits, utility = Limits(0.4, 0.2), Utility(neither=scores[0], both=scores[1])
    design = Merit(5, *cutoffs, limits, limits, 0.1, 0.6, 2, pooling, 0.5, utility)
    plan = dict(zip(("most_dlts", "fewest_responses"), cutoffs, strict=True))
    truths = TrueRates(*rates[:2], 0.5), TrueRates(*rates[2:], -0.3)
    tables, expected = list(map(counts_by_steps, truths, sizes)), Counter()
    for low, high in product(*map(np.ndindex, (table.shape for table in tables))):
        arms = (sizes[0], *low), (sizes[1], *high)
        chosen = plain.choose(plan, *arms, pooling, *scores)
        assert design.choose(Arm(1, *arms[0]), Arm(2, *arms[1])).selected == chosen
        expected[chosen] += tables[0][low] * tables[1][high]
    found = design.chances(*map(joint_counts, truths, sizes))
    assert found == pytest.approx((expected[0], expected[1]), abs=1e-4)


@given(st.floats(0, 1), st.floats(0, 1), st.floats(-1, 1))
def test_the_chance_of_both_events_is_that_of_escalation(dlt, response, correlation):
    expected = chance_by_scipy(dlt, response, correlation)
    assert chance_of_both(dlt, response, correlation) == pytest.approx(expected, abs=1e-6)


@given(st.floats(0.001, 0.999), st.integers(1, 500))
def test_the_posterior_chances_of_bop2_are_scipy_s(null, n):
    a = null + np.arange(n + 1)
    expected = stats.beta.sf(null, a, n + 1 - a)
    assert beta_above(null, a, n + 1 - a) == pytest.approx(expected, abs=1e-11)


def test_known_outcomes_shift_the_counts():
    known = [Entrant(1, True, False), Entrant(1, None, True)]
    table = joint_counts(TrueRates(0.2, 0.5), 3, known)
    assert table.sum(axis=1) == pytest.approx([0, 0.64, 0.32, 0.04])
    assert table.sum(axis=0) == pytest.approx([0, 0.5, 0.5, 0])


@pytest.mark.parametrize("criterion", ["optimal", "minimax"])
@pytest.mark.parametrize(
    "asked", [(0.05, 0.5, 0.05, 0.8), (0.3, 0.75, 0.1, 0.85), (0.6, 0.95, 0.2, 0.7)]
)
def test_simon_is_the_best_of_every_design(asked, criterion):
    bad, good, alpha, power = asked
    met = []
    for n1, n in combinations(range(1, 19), 2):
        ways = [
            np.outer(*(stats.binom.pmf(range(m + 1), m, p) for m in (n1, n - n1)))
            for p in (bad, good)
        ]
        x, y = np.indices(ways[0].shape)
        for r1, r in (pair for pair in product(range(n1), range(n)) if pair[0] <= pair[1]):
            error, attained = (table[(x > r1) & (x + y > r)].sum() for table in ways)
            if error <= alpha and attained >= power:
                mean = round(n1 + (n - n1) * ways[0][x > r1].sum(), 9)
                met.append(((n * (criterion == "minimax"), mean, n, -r), (r1, n1, r, n)))
    assert simon.search(Limits(bad, good), alpha, power, criterion) == min(met)[1]


@pytest.mark.parametrize("rate", [0.1, 0.45])
def test_the_estimate_after_two_stages_is_unbiased(rate):
    first, second = (stats.binom.pmf(range(n + 1), n, rate) for n in (10, 19))
    mean = sum(first[x] * simon.unbiased_estimate(1, 10, 10, x) for x in (0, 1))
    for x, y in product(range(2, 11), range(20)):
        mean += first[x] * second[y] * simon.unbiased_estimate(1, 10, 29, x + y)
    assert mean == pytest.approx(rate)


@pytest.mark.parametrize(
    ("design", "sections", "correlation"),
    [
        ({}, {"comparison": MERIT, "insertion": {"borrowing": "none", "max_patients": 21}}, 0.6),
        (ET | {"target_efficacy": 0.4, "max_patients": 12}, {"comparison": ROSE}, 0),
    ],
)
def test_the_whole_programme_agrees_with_a_plain_simulation(
    design, sections, correlation, tmp_path
):
    cohorts = [WATCHED, BOP2 | {"dose": 20, "looks": [8, 16]}, FIXED]
    scenarios = [SCENARIO | {"correlation": correlation}]
    keys = {"max_patients": 15} | design
    spec = write_spec(
        tmp_path, keys, (10, 20, 40), expansion=cohorts, scenarios=scenarios, **sections
    )
    [found], plans = reportgen.oc(spec).results, reportgen.boundaries(spec).to_dict()
    inputs = load_spec(spec).design, plans, TOXICITY, EFFICACY, correlation, random.Random(1)
    doses, verdicts, sizes = zip(
        *(plain.whole_programme(*inputs) for _ in range(4000)), strict=True
    )

    def agrees(chance, events):
        return abs(chance - np.mean(events)) <= 4 * math.sqrt(chance * (1 - chance) / 4000) + 1e-3

    chances = [*found.comparison_selection, found.comparison_no_dose]
    assert sum(chances) == pytest.approx(1)
    for dose, chance in zip([*found.doses, None], chances, strict=True):
        assert agrees(chance, [each == dose for each in doses]), dose
    for name in ("Lung", "Skin"):
        assert agrees(found.expansion_promising[name], [each.get(name, False) for each in verdicts])
    assert found.expansion_promising["Food"] is None
    assert found.total_sample_size == pytest.approx(np.mean(sizes), abs=4 * stats.sem(sizes))


def test_simulated_escalation_gives_the_same_programme_with_standard_errors(tmp_path):
    sections = {"comparison": MERIT, "expansion": [SIMON], "scenarios": [SCENARIO]}
    sections |= {"insertion": {"borrowing": "none"}}
    exact, simulated = (
        reportgen.oc(
            write_spec(tmp_path, {}, (10, 20, 40), characteristics=how, **sections)
        ).results[0]
        for how in ({}, {"method": "simulation", "trials": 20000})
    )
    for name in ("comparison_correct", "comparison_no_dose", "total_sample_size"):
        error = simulated.standard_errors[name]
        assert 0 < abs(getattr(simulated, name) - getattr(exact, name)) < 4 * error


@pytest.mark.parametrize(
    ("comparison", "toxicity", "efficacy", "right"),
    [
        (MERIT, [0.05, 0.1, 0.3, 0.5], [0.1, 0.4, 0.4, 0.9], 20),
        (MERIT, [0.05, 0.1, 0.3, 0.5], [0.1, 0.3, 0.6, 0.9], 40),
        (MERIT, [0.05, 0.1, 0.3, 0.5], [0.1, 0.2, 0.2, 0.9], None),
        (ROSE, [0.05, 0.1, 0.3, 0.5], [0.1, 0.25, 0.3, 0.9], 20),
        (ROSE, [0.05, 0.1, 0.3, 0.5], [0.1, 0.2, 0.3, 0.9], 40),
        (ROSE, [0.6, 0.7, 0.8, 0.9], [0.1, 0.2, 0.3, 0.9], None),
    ],
)
def test_the_right_dose(comparison, toxicity, efficacy, right, tmp_path):
    scenarios = [{"name": "S", "toxicity": toxicity, "efficacy": efficacy}]
    [found] = reportgen.oc(write_spec(tmp_path, comparison=comparison, scenarios=scenarios)).results
    ends = dict(zip(found.doses, found.comparison_selection, strict=True))
    assert found.comparison_true_dose == right
    assert found.comparison_correct == ends.get(right, found.comparison_no_dose)


def test_the_stages_leave_escalation_as_it_was_and_give_the_scenarios_responses(tmp_path):
    alone, followed = (
        reportgen.oc(write_spec(tmp_path, **more)).results for more in ({}, {"expansion": [SIMON]})
    )
    assert [r.mtd_selection for r in alone] == [r.mtd_selection for r in followed]
    assert all(r.true_efficacy and r.total_sample_size > r.sample_size for r in followed)
    assert {r.total_sample_size for r in alone} == {None}


def test_a_search_can_aim_at_the_whole_programme(tmp_path):
    search = {"vary": {"design": {"max_patients": [9, 18]}}, "maximise": "comparison_correct"}
    sections = {"levels": (10, 20, 40), "comparison": ROSE, "scenarios": [SCENARIO]}
    spec = write_spec(tmp_path, calibrate=search, **sections)
    found = reportgen.calibrate(spec).designs[1].measures["comparison_correct"]["mean"]
    assert found == pytest.approx(reportgen.oc(spec).results[0].comparison_correct)


def test_merit_takes_its_scores_from_a_design_that_has_no_use_for_them():
    spec = make_spec({"utility": {"neither": 30, "both": 50}}, comparison=MERIT)
    assert (spec.programme.comparison.utility.both, spec.warnings) == (50, [])
    assert spec.design == make_spec().design


@pytest.mark.parametrize(
    ("sections", "place", "words"),
    [
        (
            {"expansion": [SIMON | {"response": {"unacceptable": 0.3, "acceptable": 0.1}}]},
            "expansion[1].response",
            "must be below",
        ),
        (
            {"expansion": [SIMON | {"response": {"unacceptable": 0.3, "acceptable": 0.31}}]},
            "expansion[1]",
            "up to 500",
        ),
        (
            {"expansion": [SIMON | {"response": {"acceptable": 0.3}}]},
            "expansion[1].response.unacceptable",
            "missing",
        ),
        ({"expansion": [SIMON | {"looks": [10]}]}, "expansion[1].looks", "not used"),
        ({"expansion": [SIMON | {"power": 0.05}]}, "expansion[1].power", "not above alpha"),
        ({"expansion": [SIMON | {"dose": 33}]}, "expansion[1].dose", "not a dose"),
        ({"expansion": [SIMON, FIXED | {"name": "LUNG"}]}, "expansion[2].name", "another stage"),
        ({"expansion": [FIXED | {"name": "Escalation"}]}, "expansion[1].name", "another stage"),
        ({"expansion": [{"name": "A", "design": "fixed"}]}, "expansion[1].patients", "missing"),
        ({"expansion": [BOP2 | {"looks": [20, 10]}]}, "expansion[1].looks", "rising"),
        ({"expansion": [BOP2 | {"looks": [1], "alpha": 0.01}]}, "expansion[1]", "no BOP2 boundary"),
        (
            {
                "expansion": [
                    FIXED | {"monitoring": {"acceptable": 0.3, "alpha": 0.1, "looks": [9]}}
                ]
            },
            "expansion[1].monitoring.looks",
            "beyond",
        ),
        (
            {"expansion": [FIXED | {"monitoring": {"acceptable": 0.9, "alpha": 0.01}}]},
            "expansion[1].monitoring",
            "never stop",
        ),
        ({"expansion": [FIXED | {"name": f"C{k}"} for k in range(21)]}, "expansion", "limit of 20"),
        (
            {"comparison": MERIT | {"toxicity": {"acceptable": 0.4, "unacceptable": 0.2}}},
            "comparison.toxicity",
            "must be below",
        ),
        (
            {"comparison": MERIT | {"response": {"unacceptable": 0.2, "acceptable": 0.21}}},
            "comparison",
            "up to 500",
        ),
        ({"comparison": ROSE | {"margin": 0.001}}, "comparison", "up to 500"),
        ({"comparison": ROSE | {"margin": 0.3}}, "comparison.margin", "must be below"),
        ({"comparison": ROSE | {"alpha": 0.1}}, "comparison.alpha", "not used"),
        ({"comparison": ROSE, "levels": [10]}, "comparison", "two planned doses"),
        (
            {"comparison": ROSE, "scenarios": [{"name": "S", "toxicity": [0.1] * 4}]},
            "scenarios[1].efficacy",
            "after escalation",
        ),
        (
            {"comparison": ROSE, "data": {"values": {"stage": {"Lung": "B"}}}},
            "data.values.stage.Lung",
            "not a stage",
        ),
        (
            {"comparison": ROSE, "data": {"values": {"stage": ["B"]}}},
            "data.values",
            "each stage's values",
        ),
    ],
)
def test_a_wrong_request_is_refused_at_its_key(sections, place, words, tmp_path):
    [problem] = reportgen.check(write_spec(tmp_path, **sections)).problems
    assert problem.place == place
    assert words in problem.message
