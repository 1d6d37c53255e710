"""The benchmark, correlated outcomes, utilities and BOIN12, against plain calculations."""

import math
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import beta, multivariate_normal, norm

import reportgen
from designs.characteristics.benchmark import benchmark_selection
from designs.characteristics.correlation import chance_of_both, responses_given_dlts
from designs.conduct.replay import replay
from designs.trial.cohort import Cohort
from reportgen.results.decision import decision_of
from tests.support.plain_trial import PlainTrial, boundary, pool_adjacent_violators
from tests.support.specs import ET, make_design, make_spec, write_spec

BOIN12 = {"type": "boin12", "target_toxicity": 0.35, "target_efficacy": 0.25}


def closest(counts, size, target):
    distances = [abs(Fraction(int(count), size) - Fraction(str(target))) for count in counts]
    tied = np.array([distance == min(distances) for distance in distances])
    return tied / tied.sum()


@settings(max_examples=30)
@given(
    st.lists(st.sampled_from([0, 0.1, 0.3, 0.3, 0.6, 1]), min_size=1, max_size=4),
    st.integers(1, 5),
    st.sampled_from([0.25, 0.3, 0.5]),
)
def test_the_benchmark_equals_the_sum_over_every_tolerance(rates, size, target):
    edges, expected = [0, *sorted(rates), 1], np.zeros(len(rates))
    for bands in product(range(len(rates) + 1), repeat=size):
        counts = [sum(edges[band + 1] <= rate for band in bands) for rate in rates]
        expected += math.prod(edges[b + 1] - edges[b] for b in bands) * closest(
            counts, size, target
        )
    assert benchmark_selection(tuple(rates), size, target) == pytest.approx(expected, abs=1e-12)


def test_oc_gives_the_benchmark_of_a_direct_simulation_and_the_accuracy_index(tmp_path):
    rates = {10: 0.05, 20: 0.2, 30: 0.3, 40: 0.4, 80: 0.6}
    insertion, scenarios = (
        {"candidates": [30], "max_patients": 25},
        [{"name": "S", "toxicity": rates}],
    )
    [found] = reportgen.oc(write_spec(tmp_path, insertion=insertion, scenarios=scenarios)).results
    tolerances = np.random.default_rng(1).random((4000, 25, 1))
    counts = (tolerances <= list(rates.values())).sum(axis=1)
    simulated = np.mean([closest(row, 25, 0.3) for row in counts], axis=0)
    assert found.benchmark_selection == pytest.approx(simulated, abs=0.025)
    distances = np.array([0.25, 0.1, 0, 0.1, 0.3])
    assert found.accuracy == pytest.approx(1 - 5 * distances @ found.mtd_selection / 0.75)


@pytest.mark.parametrize("correlation", [-0.9, 0.2, 0.99])
def test_correlated_outcomes(correlation):
    normal = multivariate_normal(cov=[[1, correlation], [correlation, 1]], seed=1)
    both = normal.cdf(norm.ppf([0.3, 0.6]))
    assert chance_of_both(0.3, 0.6, correlation) == pytest.approx(both, abs=2e-5)
    table = responses_given_dlts(np.array([[0.3], [0.6]]), correlation, 3)
    assert table[3, 3, 2, 0] == pytest.approx((both / 0.3) ** 2 * (0.6 - both) / 0.7, abs=1e-3)


@pytest.mark.parametrize("more", [{}, {"pending": {}}])
def test_a_correlated_scenario_alone_is_simulated(tmp_path, more):
    rates = {"toxicity": [0.5], "efficacy": [0.5]}
    scenarios = [{"name": str(value), "correlation": value} | rates for value in (0, -1, 1)]
    study = {"id": "a", "title": "a", "drug": "a", "dlt_window_days": 9}
    design, timing = ET | {"max_patients": 3} | more, {"accrual_per_month": 3}
    spec = write_spec(tmp_path, design, (10,), scenarios=scenarios, study=study, timing=timing)
    results = reportgen.oc(spec).results
    assert [r.method for r in results] == ["simulation" if more else "exact", *["simulation"] * 2]
    # An OBD needs a response, and fewer than three DLTs.
    assert [r.obd_selection[0] for r in results] == pytest.approx(
        [49 / 64, 7 / 8, 6 / 8], abs=0.013
    )


@pytest.mark.parametrize(
    ("method", "utilities", "obd", "true_obd"),
    [
        ("response", [None, None], 20, 20),
        ("weighted", [0.5, 2 / 3 - 0.33 / 3], 20, 20),
        ("truncated", [1, 1 - (1 / 3 - 0.03) / 0.39], 10, 10),
        ("scored", [70, 100 * 4 / 9 + 40 * 2 / 9 + 60 * 2 / 9], 10, 10),
    ],
)
def test_the_obd_by_utility(tmp_path, method, utilities, obd, true_obd):
    design = ET | {"obd_method": method, "isotonic": "unweighted", "max_patients": 12}
    scenarios = [{"name": "S", "toxicity": [0, 0.3], "efficacy": [0.5, 0.65]}]
    spec = write_spec(tmp_path, design, (10, 20), scenarios=scenarios)
    found = reportgen.decide(spec, outcomes="1EEENNN 2BBEENN")
    assert ([dose.utility for dose in found.doses], found.obd) == (pytest.approx(utilities), obd)
    assert reportgen.oc(spec).results[0].true_obd == true_obd


def plain_boin12(trial):
    """The next dose, the MTD and the OBD."""
    n, (t, u), d, doses = trial.n, trial.events, trial.current, trial.doses
    score = {dose: (60 * u[dose] + 40 * (n[dose] - t[dose])) / 100 for dose in doses}
    below, above = trial.below(d)[-1:], [dose for dose in doses if dose > d][:1]
    if t[d] / n[d] >= boundary(0.35, 0.49, 1, 1) or d >= trial.toxic_from:
        pool = list(filter(trial.is_open, trial.below(d)))[-1:] if below else [d]
    elif n[d] >= 9 and above and all(map(trial.is_open, [d, *above])) and not n[above[0]]:
        pool = above
    else:
        pool = [*below, d, *above * (n[d] < 6 or t[d] / n[d] <= boundary(0.21, 0.35, 1, 1))]
    chosen = max(
        filter(trial.is_open, pool),
        key=lambda k: (round(beta.sf(0.705, 1 + score[k], 1 + n[k] - score[k]), 12), k),
        default=None,
    )
    tried = [dose for dose in doses if n[dose]]
    fitted = pool_adjacent_violators([t[k] / n[k] for k in tried], [1] * len(tried))
    nearest = min(
        zip(fitted, tried, strict=True), key=lambda p: (round(abs(p[0] - 0.35), 9), -p[1])
    )
    lower = [dose for dose in tried if dose <= nearest[1] and dose < trial.toxic_from]
    allowed = filter(trial.is_open, lower if chosen else [])
    obd = max(allowed, key=lambda k: (round((1 + score[k]) / (2 + n[k]), 9), -k), default=None)
    return chosen, max(lower, default=None), obd


@settings(max_examples=80)
@given(
    st.lists(
        st.tuples(
            st.sampled_from([10, 20, 20, 40]), st.sampled_from([3, 9]), *[st.integers(0, 3)] * 2
        ),
        min_size=1,
        max_size=6,
    )
)
def test_boin12_equals_the_plain_rule(history):
    design = make_design(BOIN12 | {"max_patients": 90})
    trial = PlainTrial(design)
    trial.efficacy = True
    for cohort in history:
        trial.treat(*cohort)
    found = decision_of(replay(design, [Cohort(*cohort) for cohort in history]))
    assert (next(iter(found.next_doses), None), found.mtd, found.obd) == plain_boin12(trial)


@pytest.mark.parametrize(
    ("design", "sections", "words"),
    [
        ({"utility": {"neither": 30}}, {}, "sum to 100"),
        ({}, {"insertion": {}}, "borrowing: none"),
        ({"titration": True}, {}, "not used by a boin12"),
        ({"obd_method": "scored"}, {}, "not used by a boin12"),
    ],
)
def test_what_boin12_cannot_take(design, sections, words):
    with pytest.raises(reportgen.InputError, match=words):
        make_spec(BOIN12 | design, **sections)


def test_boin12_inserts_a_dose_and_writes_every_document(tmp_path):
    quick = {
        "characteristics": {"method": "simulation", "trials": 50},
        "documents": {"formats": "md"},
    }
    spec = write_spec(tmp_path, BOIN12, insertion={"borrowing": "none"}, **quick)
    built = reportgen.build(spec, outcomes="1NNN 2BBN", out=tmp_path / "out")
    assert built.results["decision"]["next_doses"] == [15]
    text = {name: (built.folder / f"{name}.md").read_text("utf-8") for name in built.documents}
    assert "Desirability of a dose" in text["protocol"] and "Desirability of a dose" in text["sap"]
    assert "DLT rate low if DLTs" in text["amendment"]
    assert not any("highest response rate" in document for document in text.values())
