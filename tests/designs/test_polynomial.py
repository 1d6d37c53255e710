from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.special import expit

from designs.borrowing import polynomial
from designs.borrowing.polynomial_glm import fit_with_statsmodels
from tests.support import plain_models

pytestmark = pytest.mark.filterwarnings("error")

DOSES = (300.0, 900.0, 1500.0, 2400.0, 3000.0)


def separable(design, patients, responses):
    """Whether some curve is >= 0 at every responder and <= 0 at every non-responder, and not flat."""
    signed = np.vstack([design[responses > 0], -design[responses < patients]])
    best = linprog(-signed.sum(axis=0), A_ub=-signed, b_ub=np.zeros(len(signed)), bounds=(-1, 1))
    return -best.fun > 1e-7


@pytest.mark.parametrize("tried", [1, 2, 3, 4, 5])
@pytest.mark.parametrize("powers", [(1, 2), (-2, 0), (0.5, 0.5)])
def test_the_rule_for_separation_agrees_with_a_linear_program(tried, powers):
    design = plain_models.columns(np.array(DOSES[:tried]) / 1500, powers, min(tried, 3))
    patients = np.full(tried, 2)
    for responses in map(np.array, product(range(3), repeat=tried)):
        assert polynomial.estimate_exists(patients, responses) != separable(
            design, patients, responses
        ), responses


def test_there_are_28_models():
    assert len(set(polynomial.MODELS)) == 28


def data_sets():
    yield from (([3] * 5, [value] * 5) for value in (0, 3))
    yield from (
        ([3] * tried + [0] * (5 - tried), [0, 2, 3, 0, 0][:tried] + [0] * (5 - tried))
        for tried in (1, 2, 3)
    )
    yield [3, 3, 6, 6, 0], [0, 0, 0, 3, 0]
    random = np.random.RandomState(2)
    for _ in range(25):
        patients = 3 * random.randint(1, 4, 5)
        yield patients, random.binomial(patients, random.random_sample(5))


@pytest.mark.parametrize("doses", [DOSES, (0.1, 1.0, 10.0, 100.0, 1000.0)], ids=["close", "spread"])
def test_the_batched_fit_equals_statsmodels(doses):
    patients, responses = (np.array(column).T for column in zip(*data_sets(), strict=True))
    new = np.sqrt(doses[2] * doses[3])
    padded = [np.insert(counts, 3, 0, axis=0) for counts in (patients, responses)]
    batch = polynomial.fit_polynomials((*doses[:3], new, *doses[3:]), *padded)
    for row in range(patients.shape[1]):
        glm = fit_with_statsmodels(doses, new, patients[:, row], responses[:, row], np.mean(doses))
        assert glm.augmented == batch.augmented[row]
        assert glm.chosen.powers in (None, polynomial.MODELS[batch.model[row]])
        assert glm.chosen.deviance == pytest.approx(batch.deviance[row], abs=1e-6)
        assert glm.chosen.skeleton == pytest.approx(expit(batch.logit[3, row]), abs=1e-6)
        assert glm.chosen.logit_sd == pytest.approx(batch.logit_sd[3, row], rel=1e-4)


def fitted(patients, responses):
    fit = polynomial.fit_polynomials(
        DOSES[:3], np.array(patients)[:, None], np.array(responses)[:, None]
    )
    return expit(fit.logit[:, 0]), polynomial.MODELS[fit.model[0]]


def test_few_tried_doses_by_hand():
    assert fitted([3, 0, 0], [1, 0, 0])[0] == pytest.approx([1 / 3] * 3)
    assert fitted([3, 0, 0], [0, 0, 0])[0] == pytest.approx([0.5 / 4] * 3)
    # Two doses: the logit is linear in log dose, through 1/3 and 2/3.
    share = np.log(3) / np.log(5)
    assert fitted([3, 0, 3], [1, 0, 2])[0][1] == pytest.approx(expit(np.log(2) * (2 * share - 1)))
    rates, powers = fitted([3, 3, 3], [3, 3, 3])
    assert (rates, powers) == (pytest.approx([3.5 / 4] * 3), (1, 2))


@pytest.mark.parametrize("sd", [0.01, 0.9, 3, 40])
def test_moments_of_a_rate_with_a_normal_logit(sd):
    z = np.linspace(-10, 10, 400_001)
    weight, rate = np.exp(-(z**2) / 2) / np.exp(-(z**2) / 2).sum(), expit(-1.2 + sd * z)
    mean, variance = polynomial.logit_normal_moments(np.array([-1.2]), np.array([sd]))
    assert (mean[0], variance[0]) == pytest.approx(
        (weight @ rate, weight @ (rate - weight @ rate) ** 2), rel=1e-7
    )
