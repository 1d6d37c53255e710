import math
import tracemalloc

import pytest

import reportgen
from designs.characteristics import exact
from reportgen.results.findings import findings_of
from tests.support.specs import BOIN, COHORTS, ET, write_spec

SCENARIOS = [{"name": "S", "toxicity": [0.1, 0.2, 0.45, 0.6], "efficacy": [0.1, 0.4, 0.6, 0.6]}]


def test_the_papers_example_onward_from_its_data():
    found = reportgen.oc(BOIN, COHORTS)
    correct = found.overall.set_index(["design", "scenario"])["correct_mtd"].mul(100).round(1)
    assert correct["primary"].tolist() == [87.0, 74.7, 64.1]
    assert correct["No borrowing"].tolist() == [77.2, 69.1, 64.1]
    assert len(found.by_dose) == 3 * 3 * 5
    findings = findings_of(found.results)
    assert findings.least["correct_mtd"].scenario == "T3"
    assert findings.contrasts["Always borrow"]["correct_mtd"].lower == (
        "T2",
        pytest.approx(0.8113 - 0.7470, abs=1e-4),
    )


def test_an_unlisted_dose_takes_its_gaps_place_at_an_interpolated_rate():
    [first, *_] = reportgen.oc(BOIN, COHORTS, insert=2000).results
    assert first.doses == [300, 900, 1500, 2000, 2400]
    assert (first.true_mtd, first.insertion) == (2000, 1)
    assert 0.15 < first.true_toxicity[3] < 0.2
    assert sum(first.mtd_selection) + first.no_mtd == pytest.approx(1)


def test_a_design_without_insertion_goes_on_at_the_planned_doses(tmp_path):
    spec = write_spec(
        tmp_path, insertion={}, compare=[{"name": "None", "insertion": None}], scenarios=SCENARIOS
    )
    primary, without = reportgen.oc(spec, outcomes="1NNN 2TTN", insert=12).results
    assert (primary.insertion, without.insertion) == (1, 0)
    assert without.patients[without.doses.index(12)] == 0


def test_a_finished_trial_has_one_outcome(tmp_path):
    [found] = reportgen.oc(write_spec(tmp_path, scenarios=SCENARIOS), outcomes="1TTT").results
    assert (found.no_mtd, found.patients, found.stopping["toxicity"]) == (1, [3, 0, 0, 0], 1)


def simulated(folder, trials, seed=1):
    how = {"method": "simulation", "trials": trials, "seed": seed}
    return reportgen.oc(write_spec(folder, scenarios=SCENARIOS, characteristics=how)).results[0]


def test_simulation_is_seeded_and_its_standard_errors_match_the_spread_between_seeds(tmp_path):
    assert simulated(tmp_path, 500) == simulated(tmp_path, 500)
    runs = [simulated(tmp_path, 500, seed) for seed in range(60)]
    [truth] = reportgen.oc(write_spec(tmp_path, scenarios=SCENARIOS)).results
    for measure in ("correct_mtd", "treated_above_mtd"):
        spread = math.sqrt(
            sum((getattr(run, measure) - getattr(truth, measure)) ** 2 for run in runs) / len(runs)
        )
        assert runs[0].standard_errors[measure] == pytest.approx(spread, rel=0.3)


def test_memory_does_not_grow_with_the_number_of_trials(tmp_path):
    peaks = []
    for trials in (100, 100_000, 2_000_000):  # the first loads the libraries
        tracemalloc.start()
        simulated(tmp_path, trials)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.5 * peaks[1]


def test_results_do_not_depend_on_the_number_of_workers(tmp_path):
    spec = write_spec(
        tmp_path,
        ET,
        insertion={"borrowing": "hedge"},
        characteristics={"method": "simulation", "trials": 300},
        random_scenarios={"count": 300, "efficacy_shape": ["monotone", "unimodal"]},
    )
    assert reportgen.oc(spec, workers=1) == reportgen.oc(spec, workers=2)


def test_auto_simulates_past_a_fixed_number_of_states_and_exact_says_when_it_cannot(
    tmp_path, monkeypatch
):
    spec = write_spec(tmp_path, scenarios=SCENARIOS)
    states = reportgen.oc(spec).results[0].states
    monkeypatch.setattr(exact, "AUTO_STATES", states // 2)
    assert reportgen.oc(spec).results[0].method == "simulation"
    monkeypatch.setattr(exact, "MOST_STATES", 100)
    with pytest.raises(
        reportgen.InputError, match=r"characteristics\.method: .*use auto or simulation"
    ):
        reportgen.oc(write_spec(tmp_path, characteristics={"method": "exact"}))
