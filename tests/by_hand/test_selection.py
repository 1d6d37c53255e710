"""The MTD and the OBD, estimated and true. Doses are 10, 20, 40 and 80 mg, and the target is 0.3."""

import numpy as np
import pytest
import statsmodels.api  # noqa: F401  # slow to import, so not within a test

from designs.borrowing.polynomial_glm import fit_with_statsmodels
from designs.characteristics.scenarios import Scenario, truth_of
from designs.decisions import cautions
from designs.rules.isotonic import closest_to_target
from designs.rules.utility import utility_of
from reportgen.results.decision import decision_of
from tests.support.histories import after
from tests.support.specs import ET, make_design

UNWEIGHTED = {"isotonic": "unweighted"}
TEN = {n: "T" * n + "N" * (10 - n) for n in range(11)}  # so many DLTs in 10


def selected(design, history, **sections):
    return decision_of(after(make_design({"max_patients": 60} | design, **sections), history))


@pytest.mark.parametrize(
    ("design", "history", "mtd"),
    [
        ({}, "10:NNN 20:NNT 40:NTT", 20),
        ({}, "10:NNN 20:NNN", 20),  # of two below the target, the higher
        ({}, "10:NTT 20:NTT", 10),  # of two above it, the lower
        (UNWEIGHTED, "10:NTT 20:NTT", 20),
        (UNWEIGHTED, f"10:{TEN[2]} 20:{TEN[4]}", 20),
        ({"target_toxicity": 0.5}, "10:NT 20:NT", 10),  # and of two on it
        ({}, "10:NNN 20:TTT", 10),
        ({}, "10:TTT", None),
        ({}, "10:NNN 20:TTT 40:NNT", 10),
        ({}, "10:NNN 20:NNNTT", 20),
        ({"bound_mtd": True}, "10:NNN 20:NNNTT", 10),  # 0.40 is above 0.3585
        ({"bound_mtd": True}, "10:NNN 20:NNT", 20),
        (
            ET | UNWEIGHTED | {"bound_mtd": True, "boundaries": [0.1, 0.4, 0.4]},
            "10:NNN 20:NNNTT",
            20,
        ),
        (
            ET | UNWEIGHTED | {"bound_mtd": True, "boundaries": [0.1, 0.32, 0.4]},
            "10:NNN 20:NNT",
            10,
        ),
        ({"safeguards": {"min_at_selection": 4}}, "10:NNNN 20:NNT 40:NNTT", 10),
        ({"safeguards": {"min_at_selection": 3}}, "10:NNNN 20:NNT 40:NNTT", 20),
        ({"type": "3+3"}, "10:NNNNNN 20:NNNNN", 10),
        ({"type": "3+3"}, "10:NNNNNN 20:NNNNNT 40:NNNNTT", 20),
    ],
)
def test_the_mtd(design, history, mtd):
    assert selected(design, history).mtd == mtd


def test_the_estimates():
    def estimates(design, history):
        return [dose.toxicity_estimate for dose in selected(design, history).doses]

    assert estimates(UNWEIGHTED, "10:T 20:NNNT 40:TTT") == [0.625, 0.625, None, None]
    assert estimates({"type": "3+3"}, "10:T 20:NNNT 40:NTT") == [1, 0.25, None, None]
    # Each rate is a beta's mean, weighted by the inverse of its variance.
    shapes = [(1.05, 2.05), (1.05, 5.05)]
    weights = [(a + b) ** 2 * (a + b + 1) / (a * b) for a, b in shapes]
    pooled = sum(w * a / (a + b) for w, (a, b) in zip(weights, shapes, strict=True)) / sum(weights)
    assert estimates({}, "10:NNT 20:NNNNNT")[:2] == pytest.approx([pooled] * 2)


def test_a_prior_and_a_borrowed_skeleton_count_as_participants():
    prior = {"toxicity": [0.1, 0.2, 0.3, 0.4], "efficacy": [0.4] * 4, "ess": 2, "efficacy_ess": 5}
    [at_10, *_] = selected(ET | UNWEIGHTED | {"prior": prior}, "10:BNN").doses
    assert (at_10.toxicity_estimate, at_10.efficacy_estimate) == pytest.approx((1.2 / 5, 3 / 8))
    found = selected(ET | UNWEIGHTED, "10:NNN 20:BBN 15:ENN", insertion={})
    for name, events in (("toxicity", 0), ("efficacy", 1)):
        borrowed = getattr(found.borrowing, name)
        expected = (events + borrowed.ess * borrowed.skeleton) / (3 + borrowed.ess)
        assert borrowed.ess and getattr(found.doses[1], f"{name}_estimate") == pytest.approx(
            expected
        )


@pytest.mark.parametrize(
    ("design", "history", "obd"),
    [
        ({}, "10:ENN 20:EET", 20),
        ({}, "10:EEN 20:EET", 10),  # of two that tie, the lower
        ({}, "10:ENN 20:ENT 40:BBE", 10),  # none above the MTD
        ({}, "10:E 20:EENNT", 10),
        ({}, "10:E 20:EEEET", 10),
        ({}, "10:NNN 20:NNT", None),
        ({"obd_min_responses": 0}, "10:NNN 20:NNT", 10),
        ({"obd_min_responses": 0}, "20:NNT", 20),
        ({"obd_min_responses": 2}, "10:E 20:EENNT", 20),
        ({"futility_cutoff": 0.9}, "10:NNN 10:EEE 20:ENT", 20),
        ({"safeguards": {"min_at_selection": 3}}, "10:EE 20:ENT", 20),
        ({"obd_method": "weighted"}, "10:EEEN 20:BEEEE", 20),  # 0.75 against 1 - 0.33 * 0.2
        ({"obd_method": "weighted"}, "10:EEEN 20:BEEEN", 10),
    ],
)
def test_the_obd(design, history, obd):
    assert selected(ET | design, history).obd == obd


def test_a_fitted_efficacy_curve_is_that_of_statsmodels():
    history = "10:ENNNN 20:EEENN 40:ENNNN 80:EEEEN"
    doses = selected(ET | {"efficacy_estimate": "fractional-polynomial"}, history).doses
    levels = np.array([10, 20, 40, 80])
    fits = fit_with_statsmodels(levels, 15, np.full(4, 5), np.array([1, 3, 1, 4]), levels.mean())
    assert [dose.efficacy_estimate for dose in doses] == pytest.approx(fits.curve(levels), abs=1e-5)


def test_the_excess_weight_applies_only_above_the_high_rate():
    settings = make_design(ET | {"obd_method": "weighted"}).settings  # high_toxicity is 0.42
    found = utility_of(settings, np.array([0.42, 0.43]), np.array(1))
    assert found == pytest.approx([1 - 0.33 * 0.42, 1 - 1.42 * 0.43])


def true_obd(design, toxicity, efficacy, counted=None):
    design = make_design(design)
    rates = (dict(zip(design.doses, each, strict=True)) for each in (toxicity, efficacy))
    obd = truth_of(design, Scenario("S", *rates), counted).obd
    return design.doses[obd] if obd >= 0 else None


def test_the_true_obd_is_no_higher_than_the_true_mtd():
    assert true_obd(ET, [0.1, 0.3, 0.5, 0.6], [0.1, 0.2, 0.8, 0.9]) == 20
    assert true_obd(ET, [0.1, 0.2, 0.3, 0.6], [0.1, 0.9, 0.8, 0.9], counted=[10, 40]) == 40


def test_the_true_obd_of_boin12_is_acceptable_on_both_endpoints():
    design = {"type": "boin12", "target_efficacy": 0.25}
    # The mean score is 60 times the response rate, plus 40 times the chance of no DLT.
    assert true_obd(design, [0, 0.3, 0.5, 0.6], [0.24, 0.25, 0.9, 0.9]) == 20
    assert true_obd(design, [0, 0.1, 0.2, 0.31], [0.1, 0.1, 0.24, 0.9]) is None
    assert true_obd(design, [0, 0.1, 0.2, 0.3], [0.3, 0.5, 0.55, 0.6]) == 20
    assert true_obd(design, [0, 0.1, 0.2, 0.3], [0.3, 0.5, 0.55, 0.6], counted=[10, 40]) == 40


@pytest.mark.parametrize(
    ("counts", "as_obd", "expected"),
    [
        ("EENNN", False, [True, False]),
        ("NNNNNN", False, [False, False]),
        ("ENNNNN", True, [True, False]),
        ("EENNNN", True, [False, False]),
        ("BBTNNN", True, [False, True]),
    ],
)
def test_the_cautions_of_a_selection(counts, as_obd, expected):
    conduct = after(make_design(ET), f"10:{counts}")
    for dose, flags in ((0, expected), (-1, [False, False])):
        index = conduct.state.at_dose(dose).current
        assert (
            cautions.of_selecting(conduct.design, conduct.state, index, as_obd).ravel().tolist()
            == flags
        )


def test_an_estimate_that_equals_the_bound_may_be_selected():
    settings, estimates = make_design().settings, np.array([[0.1], [0.4]])
    assert [closest_to_target(settings, estimates, b).item() for b in (0.4, 0.399)] == [1, 0]
