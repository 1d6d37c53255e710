import numpy as np
import pytest
from scipy import special as theirs
from scipy import stats

from designs.numerics import special
from designs.rules import closing


def test_elementary_functions_equal_scipys():
    x = np.array([-800, -30, -1e-9, 0, 2.5, 40, 800])
    p = np.array([0, 1e-6, 0.3, 1])
    for name, arguments in {
        "expit": [x],
        "log_expit": [x],
        "logit": [p[1:3]],
        "softmax": [x[1:5], 0],
        "xlogy": [p[:, None], p],
    }.items():
        expected = getattr(theirs, name)(*arguments)
        assert getattr(special, name)(*arguments) == pytest.approx(expected, rel=1e-14, abs=0), name


@pytest.mark.parametrize("size", [1, 6, 37, 1000])
def test_binomial_functions_equal_scipys(size):
    events = np.arange(size + 1)
    assert special.binomial_chance(np.arange(size + 3), size, 0.3) == pytest.approx(
        stats.binom.pmf(np.arange(size + 3), size, 0.3), abs=1e-13
    )
    assert closing.chances_above(0.3, size) == pytest.approx(
        stats.beta.sf(0.3, 1 + events, 1 + size - events), abs=1e-12
    )
    for count in {1, size // 2 + 1, size}:
        expected = theirs.betaincinv(count, size - count + 1, 0.025)
        assert special.rate_with_tail(count, size, 0.025) == pytest.approx(expected, rel=1e-11)


def test_a_cut_off_of_one_never_closes():
    assert not closing.likely_above(0.05, 1.0, np.arange(60), np.arange(60)).any()
