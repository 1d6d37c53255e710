import numpy as np
import pytest

from designs.borrowing import blrm_mcmc
from designs.borrowing.blrm import Moments, fit_blrm
from designs.borrowing.fits import whole_ess
from designs.models.blrm_adaptive import fitted_grid
from designs.trial.settings import BlrmPrior, Normal, PriorPart
from tests.support.plain_models import blrm_moments

DOSES = (300, 900, 1500, 2400)
USUAL = BlrmPrior(1500, Normal(-0.847, 2), Normal(0, 1))
PAPER = ([3, 3, 6, 6], [0, 0, 1, 3])

CASES = {
    "the paper's data": (USUAL, *PAPER),
    "no DLT": (USUAL, [3, 3, 3, 3], [0, 0, 0, 0]),
    "every DLT": (USUAL, [3, 3, 0, 0], [3, 3, 0, 0]),
    "a step": (USUAL, [6, 6, 12, 6], [0, 0, 0, 6]),
    "falling rates": (USUAL, [9, 9, 9, 9], [5, 3, 1, 0]),
    "much data": (USUAL, [100, 200, 400, 300], [2, 20, 90, 170]),
    "a wide prior": (BlrmPrior(1500, Normal(0, 10), Normal(0, 2.5)), *PAPER),
    "a wide prior and a step": (
        BlrmPrior(900, Normal(0, 10), Normal(0, 2)),
        [3, 3, 3, 3],
        [0, 0, 0, 2],
    ),
    "a narrow prior in conflict": (
        BlrmPrior(1500, Normal(-4, 0.1), Normal(0, 0.1)),
        [50] * 4,
        [20, 25, 30, 40],
    ),
}


def fit(prior, patients, dlts):
    return fit_blrm(prior, DOSES, 2100, np.array(patients)[:, None], np.array(dlts)[:, None])


@pytest.mark.parametrize("name", CASES)
def test_quadrature_equals_a_very_fine_plain_grid(name):
    prior, patients, dlts = CASES[name]
    data = list(zip(DOSES, patients, dlts, strict=True))
    reach = (16, 16) if "conflict" in name else (7.5, 7.5)
    expected = blrm_moments(prior, data, 2100, (1001, 4001), reach)
    found = fit(prior, patients, dlts)
    assert [found.alpha[0], found.beta[0], found.mean[0], found.variance[0]] == pytest.approx(
        expected, rel=1e-7, abs=1e-8
    )


def test_the_shared_grid_equals_the_adaptive_one_on_random_trials():
    random = np.random.RandomState(1)
    patients = 3 * random.randint(0, 5, (4, 120))
    patients[0] += 3
    dlts = random.binomial(patients, np.sort(random.random_sample((4, 120)) ** 2, axis=0))
    found = fit_blrm(USUAL, DOSES, 2100, patients, dlts)
    model = PriorPart(USUAL.alpha, USUAL.log_beta), np.log(np.array(DOSES) / 1500)
    moments = Moments(np.log(2100 / 1500))
    expected = np.array(
        [fitted_grid(*model, moments, n, t).means for n, t in zip(patients.T, dlts.T, strict=True)]
    )
    assert (
        pytest.approx(expected[:, :3], rel=1e-6, abs=1e-7)
        == np.array([found.alpha, found.beta, found.mean]).T
    )
    assert fit(USUAL, patients[:, 7], dlts[:, 7]).skeleton == pytest.approx(
        found.skeleton[7], abs=1e-13
    )


@pytest.mark.parametrize(
    ("alpha_sd", "beta_sd"), [(100, 10), (200, 20), (0.0005, 0.0005), (100, 0.001)]
)
def test_with_no_data_the_widest_and_narrowest_priors_return_their_own_means(alpha_sd, beta_sd):
    found = fit(BlrmPrior(1500, Normal(-1, alpha_sd), Normal(0, beta_sd)), [0] * 4, [0] * 4)
    assert found.alpha[0] == pytest.approx(-1, abs=1e-6)
    assert found.beta[0] == pytest.approx(np.exp(beta_sd**2 / 2), rel=1e-6)


def test_the_ess_is_scaled_then_capped_then_rounded_half_up():
    assert whole_ess(np.array([-1, 0.9, 5, 9, 40]), 0.5, 6).tolist() == [0, 0, 3, 5, 6]


def test_the_sampler_runs_longer_once_and_then_gives_up(monkeypatch):
    efforts = []

    def stuck_chains(prior, doses, patients, dlts, seed, effort):
        efforts.append(effort)
        draws = np.random.RandomState(0).normal(np.arange(4)[:, None], 0.1, (4, 500))
        return draws, np.exp(draws), 0

    monkeypatch.setattr(blrm_mcmc, "_draw", stuck_chains)
    sampled = blrm_mcmc.sample_blrm(USUAL, DOSES, 2100, *map(np.array, PAPER), seed=1)
    assert not sampled.converged
    assert [effort.draws for effort in efforts] == [2000, 6000]
