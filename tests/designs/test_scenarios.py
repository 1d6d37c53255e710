from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from designs.characteristics import random_scenarios
from designs.characteristics.evaluate import Method, evaluate
from designs.characteristics.scenarios import Scenario, Truth, rates_at, true_mtd, truth_of
from designs.characteristics.walk import Origin
from designs.numerics.arrays import NONE
from tests.support.specs import ET, make_design, make_spec


def test_a_missing_rate_is_interpolated_by_logit_in_log_dose():
    # Odds 1/9 and 1, so 1/3 at the geometric mean.
    assert rates_at({10: 0.1, 40: 0.5}, [10, 20, 40]) == pytest.approx([0.1, 0.25, 0.5])
    assert rates_at({10: 0, 40: 1}, [10, 20, 40]) == pytest.approx([0, 0.5, 1])


@pytest.mark.parametrize(
    ("rates", "expected"),
    [([0.2, 0.4, 0.5], 0), ([0.1, 0.2, 0.25], 2), ([0.42, 0.5, 0.6], 0), ([0.43, 0.5, 0.6], NONE)],
)
def test_the_true_mtd(rates, expected):
    design = make_design(levels=[1, 2, 3])
    assert (
        truth_of(design, Scenario("S", dict(zip(design.doses, rates, strict=True)))).mtd == expected
    )


def test_the_true_obd_is_the_best_dose_up_to_the_true_mtd_unless_named():
    scenario = Scenario("S", {1: 0.1, 2: 0.3, 3: 0.5}, {1: 0.4, 2: 0.4, 3: 0.9})
    design = make_design(ET, levels=[1, 2, 3])
    assert truth_of(design, scenario)[1:3] == (1, 0)
    assert truth_of(design, replace(scenario, true_mtd=3))[1:3] == (2, 2)
    assert truth_of(design, replace(scenario, true_obd=2))[1:3] == (1, 1)


@pytest.mark.parametrize("target", [0.05, 0.2, 0.3, 0.6])
def test_standard_scenarios_put_the_mtd_everywhere_in_turn(target):
    spec = make_spec(ET | {"target_toxicity": target}, levels=[1, 3, 4, 30, 40], insertion={})
    truths = [truth_of(spec.design, scenario) for scenario in spec.scenarios]
    assert [truth.mtd for truth in truths] == [*range(9), NONE]
    assert [truth.obd for truth in truths] == [*range(9), NONE]
    assert all((np.diff(truth.rates[0]) >= 0).all() for truth in truths)


def drawn(shape="monotone", **settings):
    spec = make_spec(ET, insertion={}, random_scenarios={"efficacy_shape": shape} | settings)
    return spec.design, random_scenarios.draw(spec.design, spec.generators[0], 4000, seed=1)


def paper_toxicity(random, target=0.3):
    """The paper's steps 1 and 2, as printed, for four planned doses."""
    z, j = stats.norm.ppf, random.randint(1, 4)
    centre = random.normal(z(target), 0.05)
    mirror = z(2 * target - stats.norm.cdf(centre))
    probits = {
        j - 1: centre
        - (centre - mirror) * (centre > z(target))
        - random.normal(target - 0.5, 0.5) ** 2,
        j + 1: centre
        + (mirror - centre) * (centre < z(target))
        + random.normal(target + 0.5, 0.5) ** 2,
    }
    for level in range(j - 2, -1, -1):
        probits[level] = probits[level + 1] - random.normal(target - 0.5, 0.5) ** 2
    for level in range(j + 2, 5):
        probits[level] = probits[level - 1] + random.normal(target + 0.5, 0.5) ** 2
    return stats.norm.cdf([probits[level] for level in sorted(probits)])


def paper_efficacy(random, shape):
    anchor, rates = random.randint(4), [0.0] * 4
    rates[anchor], first, last = random.uniform(0.5, 0.9), anchor, anchor
    if shape == "monotone":
        for dose in range(anchor + 1, 4):
            rates[dose] = random.uniform(rates[dose - 1], 0.9)
        last = 3
    elif (peak := random.randint(4)) != anchor:
        rates[peak], step = random.uniform(rates[anchor], 0.9), 1 if anchor > peak else -1
        for dose in range(peak + step, anchor, step):
            rates[dose] = random.uniform(rates[anchor], rates[dose - step])
        first, last = sorted((anchor, peak))
    for dose in range(first - 1, -1, -1):
        rates[dose] = random.uniform(0, rates[dose + 1])
    for dose in range(last + 1, 4):
        rates[dose] = random.uniform(0, rates[dose - 1])
    return rates


@pytest.mark.parametrize("shape", random_scenarios.SHAPES)
def test_random_scenarios_are_distributed_as_the_papers_steps_give(shape):
    design, rates = drawn(shape)
    random = np.random.RandomState(5)
    plain = np.array([[paper_toxicity(random), paper_efficacy(random, shape)] for _ in range(1500)])
    for endpoint, dose in np.ndindex(2, 4):
        assert (
            stats.ks_2samp(rates[endpoint, design.planned][dose], plain[:, endpoint, dose]).pvalue
            > 0.001
        )


def test_random_curves_have_their_shape_with_the_inserted_doses_too():
    assert (np.diff(drawn()[1], axis=1) >= -1e-12).all()
    efficacy = drawn("unimodal")[1][1]
    rises = np.diff(efficacy, axis=0) > 0
    assert (np.diff(rises.astype(int), axis=0) <= 0).all()
    assert ((efficacy.max(axis=0) >= 0.5) & (efficacy.max(axis=0) <= 0.9)).all()


def test_the_printed_formula_makes_nearly_every_inserted_dose_toxic():
    design, rates = drawn(as_printed=True)
    assert (rates[0, ~design.planned] > 0.45).mean() > 0.98


def test_random_results_agree_with_exact_evaluation_of_each_scenario():
    spec = make_spec({"max_patients": 12}, insertion={}, random_scenarios={"count": 4000})
    design, generator = spec.design, spec.generators[0]
    rates = random_scenarios.draw(design, generator, 4000, seed=1)
    best = true_mtd(design, rates[0], np.ones(rates[0].shape, bool))
    truths = [
        Truth(rates[:, :, index], int(best[index]), NONE, (int(best[index]),))
        for index in range(4000)
    ]
    exact = [
        r.estimates for r in evaluate(design, Origin.start_of(design), truths, Method()).results
    ]
    found = random_scenarios.evaluate_random(design, generator, 1)
    for name, measure in (("correct_mtd_any_dose", "correct_mtd"), ("insertion", "insertion")):
        expected = np.mean([getattr(estimates, measure) for estimates in exact])
        assert found["all"].means()[name] == pytest.approx(
            expected, abs=4 * found["all"].standard_errors()[name]
        )
    assert found["inserted"].trials == round(4000 * found["all"].means()["insertion"])
    assert found["inserted"].means()["insertion"] == 1
