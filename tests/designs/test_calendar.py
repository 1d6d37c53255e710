"""Pending outcomes, backfill and duration: against the plain calendar, and what must always hold."""

import random
import statistics
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from designs.characteristics.evaluate import Method, evaluate
from designs.characteristics.scenarios import Scenario, truth_of
from designs.characteristics.timed import example_cohorts
from designs.characteristics.walk import Origin
from designs.conduct import history, outlook
from designs.conduct.replay import replay
from designs.decisions.offers import offers_of
from designs.rules.base import Move
from designs.time.backfill import largest_enrolment
from designs.time.waiting import UNTIL_COMPLETE, Wait
from designs.trial.cohort import Cohort, Person
from reportgen.results.decision import decision_of
from tests.support.plain_calendar import Participant, PlainCalendar, run_trials
from tests.support.specs import ET, timed_design

TOXICITY = {10: 0.08, 15: 0.15, 20: 0.22, 30: 0.35, 40: 0.5, 60: 0.55, 80: 0.6}
EFFICACY = {10: 0.2, 15: 0.3, 20: 0.4, 30: 0.55, 40: 0.6, 60: 0.6, 80: 0.6}
INSERTS = {"insertion": {"max_patients": 24}}
CASES = {
    "plain": ({}, {}),
    "plain boin-et": (ET, {"timing": {"accrual_per_month": 2, "arrivals": "uniform"}}),
    "tite-boin": ({"pending": {"time_prior": [1, 2, 3]}, "stop_at": 9}, INSERTS),
    "tite-keyboard": ({"type": "keyboard", "pending": {"min_complete": 0.3}}, {}),
    "tite-mtpi": ({"type": "mtpi", "pending": {}}, INSERTS),
    "tite-boin-et": (ET | {"pending": {}}, INSERTS),
    "backfill": ({"stop_at": 9}, {"backfill": {"max_per_dose": 9}} | INSERTS),
    "backfill, guarded": ({}, {"backfill": {"never_bolder": True, "max_patients": 3}}),
    "backfill, waiting": (
        {"max_per_dose": 9},
        {"backfill": {}, "timing": {"accrual_per_month": 6, "when_paused": "wait"}},
    ),
}
SCENARIO = Scenario("S", TOXICITY, EFFICACY)


def design_of(name):
    return timed_design(CASES[name][0], **CASES[name][1])


@pytest.mark.parametrize(
    "name", ["plain boin-et", "tite-boin", "backfill", "backfill, guarded", "backfill, waiting"]
)
def test_simulation_agrees_with_the_plain_calendar(name):
    design, trials = design_of(name), 150 if "waiting" in name else 400
    truth, method = truth_of(design, SCENARIO), Method("simulation", 4000)
    [found] = evaluate(design, Origin.start_of(design), [truth], method).results
    ours = found.duration.means | vars(found.estimates)
    for measure, values in (("mtd", ours["mtd_selection"]), ("patients", ours["patients"])):
        ours |= {(measure, dose): value for dose, value in zip(design.doses, values, strict=True)}
    plain = run_trials(design, [TOXICITY, EFFICACY], trials, random.Random(1))
    for key in plain[0]:
        values = [float(trial[key]) for trial in plain]
        error = max(statistics.stdev(values), 0.1) / trials**0.5
        assert ours[key] == pytest.approx(statistics.fmean(values), abs=4 * error), key


@settings(max_examples=70)
@given(st.sampled_from(list(CASES)), st.integers(0, 10**6), st.floats(0, 1), st.floats(0, 70))
def test_a_simulated_trial_follows_the_rules_and_each_days_decision_is_the_plain_one(
    name, seed, share, later
):
    design = design_of(name)
    cohorts = example_cohorts(design, truth_of(design, SCENARIO), seed)
    assert replay(design, cohorts).departures == ()

    *earlier, last = cohorts[: 1 + int(share * (len(cohorts) - 1))]
    day = last.people[-1].start + later
    begun = tuple(group for group in last.backfill if group.people[0].start <= day)
    so_far = [*earlier, replace(last, backfill=begun, decided_on=day)]
    conduct, plain = replay(design, so_far), PlainCalendar(design)
    for number, cohort in enumerate(so_far, 1):
        if cohort.dose not in plain.trial.doses:
            plain.trial.add(cohort.dose)
        plain.trial.current = cohort.dose
        plain.people = [
            Participant(entry.dose, entry.person.start, list(entry.person.events), entry.backfill)
            for entry in history.everyone(so_far[:number])
        ]
        expected = plain.decide(cohort.decided_on)
    if conduct.wait in (Wait.NO, Wait.SELECTION):
        offered = {
            None if offer.stop else offer.dose for offer in offers_of(design, conduct.decided)
        }
        assert offered == ({None} if expected == "wait" and not any(offered) else set(expected))
    else:
        assert expected == ("hold" if conduct.wait in UNTIL_COMPLETE else "wait")
    if design.settings.backfill and conduct.wait == Wait.COHORT:
        assert outlook.backfill_doses(conduct) == plain.backfill_doses(day)
    closed = decision_of(conduct).closed_doses
    above = last.dose if conduct.wait else min(conduct.next_doses, default=0)
    assert all(dose < above and dose not in closed for dose in outlook.backfill_doses(conduct))
    assert len(history.everyone(cohorts)) <= largest_enrolment(design)


@st.composite
def one_dose(draw):
    design = draw(st.sampled_from([{}, ET, {"type": "keyboard"}, {"type": "mtpi"}]))
    people = [
        Person(100 - days, (100 - days if dlt else None, 100 - days if response else None))
        for days, dlt, response in draw(
            st.lists(
                st.tuples(st.integers(0, 60), st.sampled_from([0, 0, 0, 1]), st.booleans()),
                min_size=1,
                max_size=12,
            )
        )
    ]
    dlts, responses = (sum(p.events[e] is not None for p in people) for e in range(2))
    return design, Cohort(20, len(people), dlts, responses, people=tuple(people))


@settings(max_examples=40)
@given(one_dose())
def test_with_nothing_pending_the_decision_is_the_complete_data_one(case):
    design, cohort = case
    dated = decision_of(
        replay(timed_design(design | {"pending": {}}), [replace(cohort, decided_on=200)])
    )
    assert dated == decision_of(replay(timed_design(design), [replace(cohort, people=())]))


@settings(max_examples=60)
@given(one_dose(), st.integers(1, 40))
def test_longer_follow_up_without_a_dlt_never_turns_up_into_down(case, days):
    design, cohort = timed_design(case[0] | {"pending": {}}), case[1]
    now, later = (replay(design, [replace(cohort, decided_on=100 + d)]) for d in (0, days))
    if not now.wait and now.decided.move[0] == Move.UP:
        assert later.decided.move[0] == Move.UP
    if resume := outlook.resume_on(now):
        waits = [
            bool(replay(design, [replace(cohort, decided_on=resume - d)]).wait) for d in (1, 0)
        ]
        assert waits == [True, False]


def test_exact_results_stay_exact_beside_a_duration():
    timed = design_of("plain")
    truth = truth_of(timed, SCENARIO)
    with_it, without = (
        evaluate(design, Origin.start_of(design), [truth], Method()).results[0]
        for design in (timed, replace(timed, timing=None))
    )
    assert replace(with_it, duration=None, truth=None) == replace(without, truth=None)
    assert with_it.duration.quantiles["0.1"] < with_it.duration.means["duration_months"]


@pytest.mark.parametrize("rate", [0, 1])
def test_rates_of_0_and_1(rate):
    design = timed_design({"pending": {}})
    truth = truth_of(design, Scenario("S", dict.fromkeys(design.doses, rate)))
    [found] = evaluate(design, Origin.start_of(design), [truth], Method(trials=200)).results
    assert sum(found.estimates.dlts) == rate * found.estimates.sample_size
    assert found.estimates.no_mtd == rate
