"""What must hold for every design."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from designs.borrowing.updating import METHODS
from designs.characteristics.evaluate import Method, evaluate
from designs.characteristics.scenarios import Scenario, truth_of
from designs.characteristics.simulation import example_trial
from designs.characteristics.walk import Origin
from designs.conduct.replay import replay
from designs.numerics.arrays import NONE, group
from designs.rules.isotonic import isotonic
from designs.trial.cohort import Cohort
from tests.support.plain_trial import pool_adjacent_violators
from tests.support.specs import ET, make_design

RATES = st.sampled_from([0, 0.05, 0.2, 0.35, 0.6, 1])


@st.composite
def designs_and_truths(draw):
    joint = ET | {"informative_boundaries": "joint"}
    kind = draw(st.sampled_from([{}, ET, joint, {"type": "mtpi-2"}, {"type": "mtpi"}]))
    size = draw(st.integers(1, 3))
    patients = size + draw(st.integers(2, 5 if "target_efficacy" in kind else 10))
    design = kind | {
        "target_toxicity": draw(st.sampled_from([0.2, 0.25, 0.3, 0.4])),
        "cohort_size": size,
        "max_patients": patients,
        "max_per_dose": draw(st.sampled_from([None, 4, 6])),
        "stop_at": draw(st.sampled_from([None, 5])),
        "titration": draw(st.sampled_from([False, True, {"cap": 20}])),
        "elimination_rate": draw(st.sampled_from([None, 0.35])),
        "cutoffs": draw(st.sampled_from([None, {3: {"escalate": 0, "deescalate": 2}}])),
        "safeguards": {
            "min_to_escalate": draw(st.sampled_from([None, 3])),
            "close_if_blocked": draw(st.booleans()),
            "min_at_selection": draw(st.sampled_from([None, 3])),
        }
        | ({"compare_safely": draw(st.booleans())} if "target_efficacy" in kind else {}),
    }
    insertion = {"max_patients": patients + 3, "borrowing": draw(st.sampled_from(METHODS))}
    insertion["max_skeleton"] = draw(st.sampled_from([None, 0.5]))
    design = make_design(design, levels=(10, 20, 40), insertion=insertion)
    toxicity, efficacy = (draw(st.lists(RATES, min_size=3, max_size=3)) for _ in range(2))
    rates = [
        dict(zip(design.levels, values, strict=True)) for values in (sorted(toxicity), efficacy)
    ]
    return design, truth_of(design, Scenario("S", *rates))


def estimates(design, truth, method):
    return evaluate(design, Origin.start_of(design), [truth], method).results[0].estimates


@settings(max_examples=60)
@given(designs_and_truths(), st.sampled_from([Method("exact"), Method("simulation", 300)]))
def test_probabilities_sum_to_one(case, method):
    found = estimates(*case, method)
    assert sum(found.mtd_selection) + found.no_mtd == pytest.approx(1, abs=1e-12)
    assert sum(found.stopping) == pytest.approx(1, abs=1e-12)
    assert found.no_mtd_toxicity + found.no_mtd_other == pytest.approx(found.no_mtd, abs=1e-12)
    assert sum(found.patients) == pytest.approx(found.sample_size)
    if found.obd_selection:
        assert sum(found.obd_selection) + found.no_obd == pytest.approx(1, abs=1e-12)


@settings(max_examples=120)
@given(designs_and_truths(), st.integers(0, 99))
def test_no_closed_dose_is_given_and_no_open_dose_is_skipped(case, seed):
    design, truth = case
    path = example_trial(design, truth, seed).tolist()
    cohorts = [Cohort(design.doses[row[0]], *row[1:]) for row in path]
    for number in range(1, len(path)):
        state = replay(design, cohorts[:number]).state
        is_open, (last, following) = (
            design.position(state).is_open[:, 0],
            (path[number - 1][0], path[number][0]),
        )
        assert is_open[following]
        if following > last and not design.settings.titration and is_open[last]:
            assert state.patients[last, 0] >= (design.settings.min_to_escalate or 0)
        assert not is_open[min(last, following) + 1 : max(last, following)].any()
    conduct = replay(design, cohorts)
    assert conduct.departures == ()
    assert (
        conduct.state.enrolled[0]
        <= (design.settings if conduct.state.inserted[0] == NONE else design.insertion).max_patients
    )
    assert conduct.state.patients.max() <= design.most_at_a_dose


@settings(max_examples=40)
@given(designs_and_truths())
def test_an_ess_of_zero_is_no_borrowing(case):
    design, truth = case
    without = replace(design, insertion=replace(design.insertion, borrowing="none"))
    zero = replace(
        design, insertion=replace(design.insertion, toxicity_ess_scale=0, efficacy_ess_scale=0)
    )
    expected, found = (vars(estimates(each, truth, Method("exact"))) for each in (without, zero))
    del expected["decision_cautions"]  # only a design that borrows has a skeleton to warn of
    for name, value in expected.items():
        assert found[name] == pytest.approx(value, abs=1e-12), name


@given(
    st.lists(st.tuples(st.floats(0, 1), st.sampled_from([0, 0.5, 1, 200])), min_size=1, max_size=9)
)
def test_isotonic_regression_equals_pooling_adjacent_violators(pairs):
    values, weights = np.array(pairs).T
    fitted = isotonic(values[:, None], weights[:, None])[weights > 0, 0]
    assert fitted == pytest.approx(
        pool_adjacent_violators(values[weights > 0], weights[weights > 0])
    )


@given(
    st.lists(
        st.lists(st.sampled_from([-(10**12), -1, 0, 7, 10**12]), min_size=6, max_size=6), min_size=1
    )
)
def test_grouping_merges_equal_records_only_even_when_the_key_overflows(records):
    members, groups = group(np.array(records).T, len(records))
    assert [records[members[index]] for index in groups] == records
    assert len(members) == len(set(map(tuple, records)))
