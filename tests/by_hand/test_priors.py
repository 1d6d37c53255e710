"""Tables under a prior, against the papers' formulas written out one case at a time."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import stats

from designs.borrowing.fits import fit_at
from designs.rules import RULES, joint_boundaries
from designs.rules.base import NO_PRIOR, Move, Prior
from designs.rules.likelihood import hypothesis_weights
from designs.trial.states import REFIT_LEAD, TOXICITY, Counts
from tests.support.histories import after, dated, person
from tests.support.specs import ET, make_design, timed_design

PRIORS = [(0.1, 0), (0.1, 1), (0.1, 2), (0.6, 4), (0.6, 1), (0.9, 9)]  # skeleton, and ESS
STACKED = Prior(*(np.array(part) for part in zip(*PRIORS, strict=True)))


def chance(events, size, rate):
    return math.comb(size, events) * rate**events * (1 - rate) ** (size - events)


def weights(rates, skeleton, ess):
    """Zhou et al. (2021): the mean posterior of each rate, over data drawn at the skeleton."""
    return [
        sum(
            chance(x, ess, skeleton) * chance(x, ess, rate) / sum(chance(x, ess, r) for r in rates)
            for x in range(ess + 1)
        )
        for rate in rates
    ]


def boundary(low, high, odds, n):
    slope = math.log(high * (1 - low) / (low * (1 - high)))
    return (math.log((1 - low) / (1 - high)) + math.log(odds) / n) / slope


def test_the_weights_of_the_hypotheses():
    expected = [weights((0.18, 0.3, 0.42), *prior) for prior in PRIORS]
    assert pytest.approx(np.array(expected)) == hypothesis_weights((0.18, 0.3, 0.42), *STACKED).T


def test_the_informative_boundaries_of_toxicity():
    found = np.transpose(make_design().table.toxicity_boundaries(np.array(6), STACKED))
    for prior, limits in zip(PRIORS, found, strict=True):
        low, target, high = weights((0.18, 0.3, 0.42), *prior)
        expected = boundary(0.18, 0.3, low / target, 6), boundary(0.3, 0.42, target / high, 6)
        assert limits == pytest.approx(expected)


def test_the_informative_boundary_of_efficacy():
    table = make_design(ET | {"boundaries": [0.15, 0.35, 0.2]}).table
    counts = Counts(np.array(100), np.array(0), np.arange(101)[:, None])
    fewest = table.judge(counts, [NO_PRIOR, STACKED]).is_effective.argmax(axis=0)
    for (skeleton, ess), found in zip(PRIORS, fewest, strict=True):
        low, target = weights((0.3, 0.5), skeleton, ess)
        assert found == (math.floor(100 * boundary(0.3, 0.5, low / target, 100)) if ess else 20) + 1


def test_keyboard_under_a_prior_of_one_participant():
    table, edges = make_design({"type": "keyboard"}).table, [0, *np.arange(0.05, 1, 0.1), 1]
    for skeleton, n in product((0.05, 0.95), (1, 2, 3, 4)):
        dlts = np.arange(n + 1)
        posterior = stats.beta(skeleton + dlts, 1 - skeleton + n - dlts)
        mass = np.diff(posterior.cdf(np.c_[edges]), axis=0) / np.diff(np.c_[edges], axis=0)
        found = table.judge(Counts(np.array(n), dlts), [Prior(np.array(skeleton), np.array(1))])
        assert found.move.tolist() == (1 + np.sign(mass.argmax(axis=0) - 3)).tolist()


@pytest.mark.parametrize(
    ("interval", "edges"),
    [
        ((0.2, 0.45), [0, 0.2, 0.45, 0.7, 0.95, 1]),
        ((0.0, 0.4), [0, 0.4, 0.8, 1]),
        ((0.85, 1.15), [0, 0.25, 0.55, 0.85, 1]),
    ],
)
def test_the_keys_tile_every_rate(interval, edges):
    rule = RULES["keyboard"](replace(make_design().settings, interval=interval))
    assert (rule.edges, rule.target_interval) == (edges, (interval[0], min(interval[1], 1)))


def best_joint_cutoffs(n, toxicity_prior, efficacy_prior, ordinary):
    """The most DLTs that escalate, the fewest that de-escalate, and the most responses too few."""
    toxicity, efficacy = (0.03, 0.3, 0.42), (0.3, 0.5)
    on_toxicity, on_efficacy = (
        weights(toxicity, *toxicity_prior),
        weights(efficacy, *efficacy_prior),
    )
    ups, downs, weaks = range(-1, n), range(n + 1), range(-1, n + 1)
    if not toxicity_prior[1]:
        ups, downs = [n * ordinary[0] // 100], [-(-n * ordinary[1] // 100)]
    if not efficacy_prior[1]:
        weaks = [n * ordinary[2] // 100]
    up_to = {
        r: [0, *np.cumsum([chance(x, n, r) for x in range(n + 1)])] for r in (*toxicity, *efficacy)
    }
    right = {}
    for weak, down, up in product(weaks, downs, ups):
        total = 0
        for k, m, move in ((0, 0, 0), (0, 1, 1), (1, 1, 1), (2, 0, 2), (2, 1, 2)):
            a, b, e = (
                up_to[toxicity[k]][up + 1],
                up_to[toxicity[k]][down],
                up_to[efficacy[m]][weak + 1],
            )
            total += (
                on_toxicity[k]
                * on_efficacy[m]
                * ((a * e, b * (1 - e), 1 - b)[move] + (b - a) * e / 3)
            )
        right[up, down, weak] = round(total, 11) if up < down else -1
    return max(right, key=right.get)


def test_the_joint_boundaries_are_the_best_of_all_cutoffs():
    cases = [case for case in product((2, 4, 5), PRIORS, PRIORS) if case[1][1] or case[2][1]]
    sizes, *priors = (np.array(part) for part in zip(*cases, strict=True))
    priors = [Prior(part[:, 0], part[:, 1].astype(int)) for part in priors]
    ordinary = np.array([0.2, 0.5, 0.25])  # each is a whole count at one of those sizes
    found = joint_boundaries.informative((0.03, 0.3, 0.42), (0.3, 0.5), ordinary, sizes, priors)
    for case, rates in zip(cases, np.transpose(found), strict=True):
        assert rates * case[0] == pytest.approx(best_joint_cutoffs(*case, (20, 50, 25))), case


def test_a_cohort_scores_the_skeletons_once_it_has_finished():
    design = timed_design(insertion={"borrowing": "hedge"})
    before = after(design, "10:NNN 20:NTT 15:NNN")
    first, refit = (
        fit_at(design, TOXICITY, state.counts, state.inserted).skeleton.item()
        for state in (before.at_insertion, before.state)
    )
    lead = math.log(chance(1, 3, refit) / chance(1, 3, first))

    def lead_after(history):
        return after(design, history).state.memory[TOXICITY, REFIT_LEAD].item()

    assert lead_after("10:NNN 20:NTT 15:NNN") == pytest.approx(0, abs=1e-12)
    assert lead_after("10:NNN 20:NTT 15:NNN 15:NNT") == pytest.approx(lead) != 0
    assert lead_after("10:NNN 20:NTT 15:NNN 15:NNT 10:NNN") == pytest.approx(lead)
    dlt = person(200, 1)
    earlier = [
        dated(10, 200, 200, 200, ago=99),
        dated(20, dlt, dlt, 200, ago=98),
        dated(15, *[200] * 3, ago=97),
    ]
    assert lead_after([*earlier, dated(15, person(28, 1), 28, 28)]) == pytest.approx(lead)
    assert lead_after([*earlier, dated(15, person(28, 1), 28, 27)]) == pytest.approx(0, abs=1e-12)


def test_the_table_by_dlts_alone_goes_down_from_a_dose_that_closes():
    table = make_design({"elimination_rate": 0.05}).table  # so that 1 of 3 closes a dose
    counts = Counts(np.array([0, 1, 3, 3]), np.array([0, 0, 0, 1]))
    assert table.read_dlts(counts).tolist() == [-1, Move.UP, Move.UP, Move.DOWN]
