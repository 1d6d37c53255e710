"""The engine's CRM and BLRM against one trial at a time, with its own integration."""

import random

import pytest

import reportgen
from designs.conduct.replay import replay
from designs.trial.cohort import Cohort
from reportgen.inputs.specs.spec import load_spec
from reportgen.results.decision import decision_of
from tests.support import plain_model_trial as plain
from tests.support.specs import make_design, timed_sections, write_spec

CAREFUL = {
    "reference_dose": 40,
    "prior": {"alpha": {"mean": -1.3, "sd": 1}, "log_beta": {"sd": 0.6}},
}
DESIGNS = {
    "crm": {"type": "crm"},
    "crm, logistic": {
        "type": "crm",
        "crm": {"model": "logistic", "prior_mtd": 80},
        "select_untried": True,
        "cohort_size": 4,
        "target_toxicity": 0.25,
    },
    "crm, limited": {
        "type": "crm",
        "max_per_dose": 7,
        "safeguards": {"min_to_escalate": 4, "min_at_selection": 4},
        "crm": {"stop_cutoff": 0.7},
    },
    "crm, settling": {
        "type": "crm",
        "stop_at": 6,
        "crm": {"skeleton": [0.05, 0.1, 0.2, 0.45], "stop_cutoff": 1},
    },
    "blrm": {"type": "blrm"},
    "blrm, declared": {
        "type": "blrm",
        "blrm": CAREFUL
        | {"further_doses": [30], "declare": {"at_dose": 6, "on_target": 0.45, "total": 12}},
        "max_per_dose": 6,
    },
    "blrm, highest": {
        "type": "blrm",
        "blrm": CAREFUL | {"choose": "highest", "max_step": 4, "overdose_limit": 0.35},
        "select_untried": True,
    },
    "blrm, guarded": {
        "type": "blrm",
        "blrm": CAREFUL,
        "safeguards": {"min_to_escalate": 4},
        "cohort_size": 4,
    },
}
RATES = {10: 0.08, 20: 0.2, 30: 0.28, 40: 0.35, 80: 0.55}


@pytest.mark.parametrize("name", DESIGNS)
def test_exact_characteristics(name, tmp_path):
    scenarios = [{"name": "S", "toxicity": RATES}]
    spec = write_spec(tmp_path, DESIGNS[name] | {"max_patients": 13}, scenarios=scenarios)
    design, [found] = load_spec(spec).design, reportgen.oc(spec).results
    expected = plain.by_every_path(design, [RATES[dose] for dose in design.levels])
    levels = range(len(design.levels))
    assert found.method == "exact"
    assert found.mtd_selection == pytest.approx(
        [expected["selected", k] for k in levels], abs=1e-12
    )
    assert found.patients == pytest.approx([expected["patients", k] for k in levels], abs=1e-12)
    assert found.stopping == pytest.approx(
        {why: expected["stop", why] for why in found.stopping}, abs=1e-12
    )
    assert found.no_mtd_toxicity == pytest.approx(expected["stop", "toxicity"], abs=1e-12)


@pytest.mark.parametrize("name", DESIGNS)
def test_real_trials_that_sometimes_leave_the_rules(name):
    design, stream = make_design(DESIGNS[name] | {"max_patients": 27}), random.Random(name)
    for _ in range(6):
        cohorts, level = [], 0
        while not isinstance(level, str):
            level = stream.randrange(len(design.levels)) if stream.random() < 0.15 else level
            size = stream.choice([2, 3, 3, 4])
            dlts = sum(stream.random() < RATES[design.levels[level]] for _ in range(size))
            cohorts.append((level, size, dlts))
            found = decision_of(
                replay(design, [Cohort(design.levels[k], *rest) for k, *rest in cohorts])
            )
            level, selected = plain.after(design, cohorts)
            assert (found.stop_reason or design.levels.index(*found.next_doses)) == level
            assert found.mtd == (None if selected is None else design.levels[selected])
            assert found.closed_doses == []


@pytest.mark.parametrize("kind", ["crm", "blrm"])
def test_simulation_and_the_calendar_agree_with_the_exact_results(kind, tmp_path):
    sections = timed_sections(scenarios=[{"name": "S", "toxicity": [0.08, 0.2, 0.35, 0.55]}])
    [exact] = reportgen.oc(write_spec(tmp_path, {"type": kind}, **sections)).results
    how = {"method": "simulation", "trials": 4000}
    [simulated] = reportgen.oc(
        write_spec(tmp_path, {"type": kind}, characteristics=how, **sections)
    ).results
    assert simulated.mtd_selection == pytest.approx(exact.mtd_selection, abs=0.03)

    data = tmp_path / "data.csv"
    rows = "".join(f"10,2026-01-0{day},N,\n" for day in (1, 2, 3))
    data.write_text(f"dose,start_date,dlt,dlt_date\n{rows}")
    spec = write_spec(tmp_path, {"type": kind}, characteristics={"trials": 4000}, **sections)
    [through_time] = reportgen.oc(spec, data, as_of="2026-01-03").results
    assert through_time.method == "simulation"
    assert through_time.patients == pytest.approx(exact.patients, abs=0.25)


def test_auto_simulates_past_the_limit_of_states(tmp_path, monkeypatch):
    monkeypatch.setattr("designs.characteristics.exact.AUTO_STATES", 100)
    spec = write_spec(tmp_path, {"type": "crm"}, characteristics={"trials": 200})
    assert {result.method for result in reportgen.oc(spec).results} == {"simulation"}


@pytest.mark.parametrize("kind", ["crm", "blrm"])
def test_the_duration_of_a_trial_without_any_dlt(kind, tmp_path):
    sections = timed_sections(scenarios=[{"name": "S", "toxicity": [0] * 4}])
    [found] = reportgen.oc(write_spec(tmp_path, {"type": kind}, **sections)).results
    # Each of 6 cohorts takes two gaps of 7.5 days and a window of 28; a third gap parts them.
    assert found.duration_months == pytest.approx((6 * 43 + 5 * 7.5) / 30, rel=0.01)
