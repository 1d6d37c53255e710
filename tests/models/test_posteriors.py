"""The models' quadrature against other methods, for ordinary and for extreme priors and data."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

from designs.models import blrm_chances, blrm_sampling, crm_posterior
from designs.trial.settings import Blrm, Crm, Normal, PriorPart
from tests.support import plain_posteriors as plain

DOSES = (10.0, 20.0, 40.0, 70.0, 140.0)
SKELETON = (0.03, 0.1, 0.25, 0.4, 0.6)


def blrm(*parts, interval=(0.16, 0.33)):
    prior = tuple(PriorPart(Normal(*p[:2]), Normal(*p[2:4]), *p[4:]) for p in parts)
    return Blrm(70.0, prior, interval, 0.25, 2.0, "target", None, ())


USUAL, ORDINARY = blrm((-0.7, 2, 0, 1)), ([3, 3, 6, 12, 6], [0, 0, 1, 3, 4])
CASES = {
    "ordinary": (USUAL, *ORDINARY),
    "no data": (USUAL, [0] * 5, [0] * 5),
    "all at the lowest dose": (USUAL, [60, 0, 0, 0, 0], [20, 0, 0, 0, 0]),
    "the most participants": (USUAL, [5, 20, 200, 250, 25], [0, 1, 35, 80, 15]),
    "the widest prior": (blrm((0, 10, 0, 3)), *ORDINARY),
    "a narrow intercept": (blrm((-1, 0.05, 0, 1)), *ORDINARY),
    "a narrow slope": (blrm((-1, 2, 0, 0.01)), *ORDINARY),
    "a strong correlation": (blrm((-1, 2, 0, 0.5, -0.99)), *ORDINARY),
    "a prior in conflict": (blrm((-4, 0.2, 0, 0.1)), [40] * 5, [10, 15, 20, 25, 30]),
    "a mixture": (
        blrm((-2, 0.4, 0.3, 0.3, 0.5, 0.9), (0, 3, 0, 1, 0, 0.1)),
        [6, 6, 3, 0, 0],
        [0, 1, 2, 0, 0],
    ),
    "a low interval": (blrm((-0.7, 2, 0, 1), interval=(0.002, 0.02)), *ORDINARY),
}


def chances(model, patients, dlts):
    found = blrm_chances.chances(model, DOSES, np.array(patients)[:, None], np.array(dlts)[:, None])
    return np.hstack([found.mean, found.under, 1 - found.over])


def data_of(patients, dlts):
    return [cell for cell in zip(DOSES, patients, dlts, strict=True) if cell[1]]


@pytest.mark.parametrize("name", CASES)
def test_a_blrms_chances_are_right_to_four_decimals(name):
    model, patients, dlts = CASES[name]
    expected = plain.blrm_posterior(model, DOSES, data_of(patients, dlts), nodes=(601, 1201))
    assert chances(model, patients, dlts) == pytest.approx(expected, abs=5e-5)


def test_under_the_prior_the_reference_dose_has_normal_log_odds():
    found = chances(USUAL, [0] * 5, [0] * 5)[3, 1:]
    assert found == pytest.approx(stats.norm.cdf(special.logit([0.16, 0.33]), -0.7, 2), abs=1e-6)


@pytest.mark.parametrize("name", ["ordinary", "a mixture"])
def test_a_blrms_credible_limits_cut_off_their_share(name):
    model, patients, dlts = CASES[name]
    limits = blrm_chances.quantiles(
        model, DOSES, np.array(patients), np.array(dlts), (0.025, 0.975)
    )
    for dose, pair in zip(DOSES[::2], limits.T[::2], strict=True):
        [found] = plain.blrm_posterior(
            model, [dose], data_of(patients, dlts), list(pair), (401, 601)
        )
        assert found[1:] == pytest.approx([0.025, 0.975], abs=1e-4)


COUNTS = st.lists(
    st.integers(0, 12).flatmap(lambda n: st.tuples(st.just(n), st.integers(0, n))),
    min_size=5,
    max_size=5,
)


@settings(max_examples=25)
@given(COUNTS)
def test_an_overdose_is_likelier_at_a_higher_dose_and_no_data_set_depends_on_its_batch(counts):
    patients, dlts = np.array(counts).T
    alone = chances(USUAL, patients, dlts)
    assert (np.diff(alone[:, 2]) <= 2e-5).all()
    blrm_chances.forget_chances()
    batch = np.array([[ORDINARY[0], patients], [ORDINARY[1], dlts]]).transpose(0, 2, 1)
    assert 1 - blrm_chances.chances(USUAL, DOSES, *batch).over[:, 1] == pytest.approx(
        alone[:, 2], abs=2e-10
    )


@settings(max_examples=40)
@given(
    COUNTS,
    st.sampled_from(["empiric", "logistic"]),
    st.sampled_from([0.05, 0.5, 1.16, 10]),
    st.sampled_from([1, 8]),
)
def test_a_crms_posterior_equals_adaptive_integration(counts, model, sd, times):
    patients, dlts = times * np.array(counts).T
    crm = Crm(model, DOSES, SKELETON, sd, 0.9, None, None)
    found = crm_posterior.posterior(crm, 0.25, DOSES, patients[:, None], dlts[:, None])
    data = [cell for cell in zip(SKELETON, patients, dlts, strict=True) if cell[1]]
    expected = plain.crm_posterior(model, sd, 0.25, SKELETON[0], data)
    assert [found.mean[0], found.lowest_too_toxic[0]] == pytest.approx(expected, abs=1e-5)


def test_the_crms_chance_that_the_lowest_dose_is_too_toxic_and_its_prior_limits():
    crm = Crm("empiric", DOSES[:2], (0.1225293582, 0.2), 1.34**0.5, 0.9, None, None)
    found = crm_posterior.posterior(
        crm, 0.3, DOSES[:2], np.array([[3, 3], [0, 0]]), np.array([[2, 3], [0, 0]])
    )
    assert found.lowest_too_toxic == pytest.approx([0.834, 0.970], abs=5e-4)
    limits = crm_posterior.quantiles(crm, DOSES[:2], np.zeros(2), np.zeros(2), (0.025, 0.975))
    assert limits[:, 1] == pytest.approx(0.2 ** np.exp(stats.norm.ppf([0.975, 0.025]) * 1.34**0.5))


def test_a_dose_without_a_skeleton_gets_one_between_its_neighbours():
    crm = Crm("empiric", (10.0, 40.0), (np.exp(-4), np.exp(-1)), 1, 0.9, None, None)
    assert crm_posterior.linked_at(crm, (10, 20, 40, 160)) == pytest.approx([-4, -2, -1, -0.25])


@pytest.mark.slow
def test_pymc_agrees_on_a_mixture():
    model, patients, dlts = CASES["a mixture"]
    sampled = blrm_sampling.sample_chances(model, DOSES, np.array(patients), np.array(dlts), 1)
    assert sampled.converged
    assert sampled.agrees
    assert max(summary.standard_error for summary in sampled.summaries.values()) < 0.02
