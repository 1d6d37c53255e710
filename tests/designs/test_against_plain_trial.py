"""The engine against the plain one-trial-at-a-time implementation."""

import math
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from designs.borrowing.updating import METHODS
from designs.characteristics.evaluate import Method, evaluate
from designs.characteristics.scenarios import Scenario, truth_of
from designs.characteristics.walk import Origin
from designs.conduct.replay import replay
from designs.decisions.cautions import OF_A_DECISION, OF_A_SELECTION
from designs.decisions.offers import offers_of
from designs.trial.cohort import Cohort
from reportgen.results.decision import decision_of
from tests.support import plain_trial
from tests.support.specs import ET, make_design

TOXICITY = {10: 0.12, 15: 0.2, 20: 0.42, 30: 0.5, 40: 0.6, 60: 0.65, 80: 0.7}
EFFICACY = {10: 0.2, 15: 0.45, 20: 0.6, 30: 0.55, 40: 0.5, 60: 0.5, 80: 0.4}
SMALL_ET = ET | {"cohort_size": 2, "max_patients": 6, "futility_cutoff": 0.9}
PRIOR = {"toxicity": [0.1, 0.3, 0.5], "ess": [2, 3, 0]}
CUTOFFS = {3: {"deescalate": 1}, 6: {"escalate": 0, "deescalate": 2, "eliminate": 3}}
SAFEGUARDS = {"min_to_escalate": 3, "close_if_blocked": True, "min_at_selection": 4}

SMALL = {
    "boin": ({"max_patients": 14, "stop_at": 6, "extra_safe_offset": 0.1, "bound_mtd": True}, None),
    "unweighted": ({"max_patients": 12, "max_per_dose": 7, "isotonic": "unweighted"}, None),
    "titration": ({"max_patients": 11, "titration": True}, {"max_patients": 13}),
    "iboin": ({"max_patients": 12, "prior": PRIOR}, {}),
    "3+3": ({"type": "3+3"}, None),
    "keyboard": ({"type": "keyboard", "max_patients": 12}, {"discard_threshold": 0.1}),
    "mtpi": ({"type": "mtpi", "max_patients": 12, "prior": PRIOR}, {"borrowing": "mixture"}),
    **{
        f"boin {name}": ({"max_patients": 9}, {"max_patients": 15, "borrowing": name})
        for name in METHODS
    },
    "shared hedge": (
        {"max_patients": 9},
        {"max_patients": 15, "borrowing": "hedge", "fixed_share": 0.3, "toxicity_ess_scale": 0.6},
    ),
    "boin-et": (SMALL_ET | {"max_patients": 8, "max_per_dose": 4}, None),
    "iboin-et": (
        SMALL_ET | {"prior": PRIOR | {"efficacy": [0.2, 0.6, 0.6]}, "obd_min_responses": 0},
        None,
    ),
    "fitted obd": (SMALL_ET | {"efficacy_estimate": "fractional-polynomial"}, None),
    **{f"boin-et {name}": (SMALL_ET, {"max_patients": 8, "borrowing": name}) for name in METHODS},
    "cut-offs": ({"max_patients": 12, "cutoffs": CUTOFFS}, {"max_patients": 15}),
    "closing rate": ({"max_patients": 12, "elimination_rate": 0.2}, None),
    "mtpi-2": ({"type": "mtpi-2", "max_patients": 12, "interval": [0.2, 0.33]}, {}),
    "i3+3": ({"type": "i3+3", "max_patients": 12}, {"borrowing": "none"}),
    "capped titration": ({"max_patients": 11, "titration": {"cap": 20}}, {"max_patients": 13}),
    "safeguards": (
        {"max_patients": 10, "cohort_size": 2, "safeguards": SAFEGUARDS},
        {"max_patients": 12, "max_skeleton": 0.45},
    ),
    "boin-et safeguards": (
        SMALL_ET
        | {"max_patients": 8, "safeguards": {"compare_safely": True, "min_at_selection": 4}},
        {"max_patients": 8},
    ),
}


def engine_totals(design, method):
    truth = truth_of(design, Scenario("S", TOXICITY, EFFICACY))
    [result] = evaluate(design, Origin.start_of(design), [truth], method).results
    found = result.estimates
    totals = {("mtd", None): found.no_mtd, "insertion": found.insertion}
    kinds = (*OF_A_DECISION, *OF_A_SELECTION)
    rates = (*found.decision_cautions, *found.selection_cautions)
    totals |= {("caution", kind): rate for kind, rate in zip(kinds, rates, strict=True)}
    by_dose = {
        "mtd": found.mtd_selection,
        "obd": found.obd_selection,
        "patients": found.patients,
        "dlts": found.dlts,
    }
    for name, values in by_dose.items():
        totals |= {
            (name, dose): value for dose, value in zip(design.doses, values or (), strict=False)
        }
    return totals


@pytest.mark.parametrize("name", SMALL)
def test_exact_results_equal_the_sum_over_every_path(name):
    design = make_design(SMALL[name][0], levels=(10, 20, 40), insertion=SMALL[name][1])
    plain = plain_trial.by_every_path(design, TOXICITY, EFFICACY if design.endpoints == 2 else None)
    found = engine_totals(design, Method("exact"))
    assert found == pytest.approx({key: plain[key] for key in found}, abs=1e-12)
    assert (found["insertion"] > 0.05) == (design.insertion is not None)


@pytest.mark.parametrize("design", [{}, ET], ids=["boin", "boin-et"])
def test_simulation_agrees_with_the_plain_loop(design):
    design, trials = (
        make_design(design, insertion={"max_patients": 21, "borrowing": "mixture"}),
        600,
    )
    efficacy = EFFICACY if design.endpoints == 2 else None
    plain = plain_trial.by_simulation(design, TOXICITY, efficacy, trials, random.Random(1))
    for key, value in engine_totals(design, Method("simulation", 50_000)).items():
        spread = {"patients": 5.0, "dlts": 5.0, "caution": 1.0}.get(key[0]) or math.sqrt(
            max(value * (1 - value), 0.002)
        )
        assert plain[key] == pytest.approx(value, abs=4 * spread / math.sqrt(trials)), key


@st.composite
def unruly_trials(draw):
    """Any doses in any order, in cohorts of any size, under any design."""
    design = draw(st.sampled_from([{}, ET, ET, {"type": "keyboard"}, {"type": "mtpi"}]))
    design = design | draw(
        st.sampled_from([{}, {"max_per_dose": 9}, {"stop_at": 6, "extra_safe_offset": 0.05}])
    )
    design = design | draw(
        st.sampled_from(
            [{}, {"cutoffs": CUTOFFS}, {"elimination_rate": 0.4}, {"safeguards": SAFEGUARDS}]
            + [{"safeguards": {"compare_safely": True}}] * ("target_efficacy" in design)
        )
    )
    insertion = {
        "max_skeleton": draw(st.sampled_from([None, None, 0.4])),
        "max_patients": 36,
        "borrowing": draw(st.sampled_from(METHODS)),
        "discard_threshold": draw(st.sampled_from([0, 0.1, 1])),
    }
    added = draw(st.sampled_from([15, 30, 30, 33, 60, 5, 100]))
    cohorts = []
    for number in range(draw(st.integers(1, 8))):
        size = draw(st.integers(1, 5))
        dose = draw(st.sampled_from([10, 20, 40, 80, *[added] * (3 if number else 0)]))
        dlts = min(draw(st.integers(0, size)), draw(st.integers(0, size)))
        cohorts.append(Cohort(dose, size, dlts, draw(st.integers(0, size))))
    return make_design(design | {"max_patients": 30}, insertion=insertion), cohorts


@settings(max_examples=400)
@given(unruly_trials())
def test_real_decisions_equal_the_plain_ones(trial):
    design, cohorts = trial
    plain = plain_trial.PlainTrial(design)
    for cohort in cohorts:
        plain.treat(cohort.dose, cohort.patients, cohort.dlts, cohort.responses * plain.efficacy)
        plain.next_doses()  # a blocked move closes its dose, whatever is given next
    conduct = replay(design, cohorts)
    decision = decision_of(conduct)
    offered = {
        None if option.stop else option.dose
        for option in offers_of(conduct.design, conduct.decided)
    }
    assert offered == set(plain.next_doses())
    assert (decision.mtd, decision.obd) == (plain.mtd(), plain.obd())
    assert decision.closed_doses == [dose for dose in plain.doses if not plain.is_open(dose)]
    assert not set(decision.next_doses) & set(decision.closed_doses)


def test_exposure_measures_equal_the_sum_over_every_path():
    design = make_design({"max_patients": 15}, levels=(10, 20, 40))
    truth = truth_of(design, Scenario("S", TOXICITY, true_mtd=10))
    [result] = evaluate(design, Origin.start_of(design), [truth], Method()).results
    endings = list(plain_trial.every_ending(design, TOXICITY))

    def mean(value):
        return pytest.approx(sum(chance * value(trial) for trial, chance in endings), abs=1e-12)

    def share(trial):
        return 1 - trial.n[10] / sum(trial.n.values())

    found = result.estimates
    assert found.treated_above_mtd == mean(share)
    assert found.over_60_above_mtd == mean(lambda trial: share(trial) > 0.6 + 1e-9)
    assert found.over_80_above_mtd == mean(lambda trial: share(trial) > 0.8 + 1e-9)
    assert found.above_mtd == mean(lambda trial: (trial.mtd() or 0) > 10)
    assert found.no_mtd_toxicity == mean(lambda trial: trial.toxic_from == 10)
    assert found.sample_size == mean(lambda trial: sum(trial.n.values()))
    assert found.over_60_above_mtd > 0.1
    assert result.sample_size_range == (3, 15)
