"""Decisions while outcomes are pending. The DLT window is 28 days, and that for a response 42.

A participant is written as the days since the first dose. test_next_dose.py gives BOIN's table.
"""

import numpy as np
import pytest

from designs.conduct import outlook
from designs.conduct.reasons import reason_for
from designs.time.follow_up import Followed, observed
from designs.time.pending_table import effective_sizes, pending_table
from reportgen.results.decision import decision_of
from tests.support.histories import TODAY, after, dated, next_of, person, why
from tests.support.specs import ET, timed_design

TITE = {"pending": {}}
EAGER = {"pending": {"min_complete": 0.1, "min_follow_up": 0}}
STATED_ET = ET | {"boundaries": [0.15, 0.35, 0.4], "max_patients": 30}
DLT, RESPONSE = person(50, dlt=5), person(50, response=5)
CLEARED = dated(10, 200, 200, 200, ago=150)


def rules(**pending):
    return {"pending": pending}


@pytest.mark.parametrize(
    ("design", "people", "expected", "days_to_wait"),
    [
        ({}, (28, 28, 28), "40", None),
        ({}, (28, 28, 27), "wait: cohort", 1),
        ({}, (28, 28, person(3, dlt=3)), "20", None),
        ({}, (28, 28, person(27, dlt=28)), "wait: cohort", 1),
        ({}, (28, 28, person(3, evaluable=False)), "40", None),
        (TITE, (28, 28, 7), "40", None),
        (TITE, (28, 28, 6), "wait: follow_up", 1),
        (TITE, (28, 28, 28, 20, 6), "wait: follow_up", 1),
        (rules(min_follow_up=0.3), (28, 28, 8), "wait: follow_up", 1),  # 8.4 days
        (TITE, (28, DLT, 1), "10", None),  # (1 + 27/28 * 1.15/1.85) / 3 = 0.53
        (TITE, (28, 28, 28, DLT, 1), "20", None),  # 0.2 observed, 0.26 imputed
        (TITE, (28, 28, 20, 10), "wait: too_few", 8),
        (rules(min_complete=0.5), (28, 28, 20, 10), "40", None),
        (TITE, (DLT, DLT, 1, 1, 1), "10", None),  # 2 of 5 say so already
        # 1 of 3 is above the target, so only a move down is open; at 27 days it is 0.341.
        (TITE, (28, DLT, 27), "20", None),
        # 1 of 4 is below the target, so a move down is not, although 0.73 is imputed.
        (EAGER, (28, DLT, 1, 1), "20", None),
        (EAGER | {"cutoffs": {6: {"escalate": 0}}}, (28, 28, 28, 28, DLT, 27), "20", None),
        (EAGER | {"type": "keyboard"}, (DLT, 28, 14), "10", None),  # 1 in 2.5
        (EAGER | {"type": "keyboard"}, (DLT, 28, 28, 28, 14), "40", None),  # 1 in 4.5
        # No DLT is pending, so the stated cut-off is read as it stands: compare.
        (STATED_ET | TITE | {"cutoffs": {3: {"deescalate": 3}}}, (DLT, DLT, 30), "40", None),
        (STATED_ET, (42, 42, 41), "wait: cohort", 1),
        (STATED_ET | TITE, (42, 42, 11), "40", None),
        (STATED_ET | TITE, (42, 42, 10), "wait: follow_up", 1),  # a quarter of 42 days is 10.5
        (STATED_ET | TITE, (42, 30, 30), "wait: too_few", 12),
        (STATED_ET | TITE, (42, RESPONSE, 20), "20", None),  # 1 in 2 + 20/42 is 0.404
        (STATED_ET | TITE, (42, RESPONSE, 21), "40", None),  # and 0.4 is not enough
        (STATED_ET | TITE, (42, DLT, 23), "10", None),  # 1 in 2 + 23/28 is 0.354
        (STATED_ET | TITE, (42, DLT, 25), "40", None),  # 0.346: compare, and 40 mg is untried
        (STATED_ET | TITE, (42, 42, DLT, 10), "wait: follow_up", 1),  # a comparison that leads up
    ],
)
def test_the_decision_at_20_mg(design, people, expected, days_to_wait):
    design, cohorts = timed_design(design), [CLEARED, dated(20, *people)]
    resumes = outlook.resume_on(after(design, cohorts))
    assert (next_of(design, cohorts), resumes and resumes - TODAY) == (expected, days_to_wait)


def test_a_move_up_from_the_top_dose_waits_too():
    assert next_of(timed_design(TITE), [dated(80, 28, 28, 6)]) == "wait: follow_up"


def test_only_follow_up_at_the_current_dose_holds_an_escalation():
    cohorts = [dated(40, 60, 60, 3, ago=2), dated(10, 30, 30, 30)]
    assert next_of(timed_design(TITE), cohorts) == "20"
    assert why(timed_design(TITE), cohorts).basis == "table"


def test_the_figures_behind_a_decision():
    def figures(design, *people):
        return decision_of(after(timed_design(design), [dated(10, *people)])).follow_up

    found = figures(TITE, 28, 28, DLT, 14)
    assert (found.finished, found.stft, found.effective) == (3, [0.5], [3.5])
    assert found.rates == pytest.approx([(1 + 0.5 * 1.15 / 2.85) / 4])
    # Half of the window is all of its first third and half of its second.
    assert figures(rules(time_prior=[1, 2, 5]), 28, 28, 14).stft == pytest.approx([(1 + 1) / 8])
    both = figures(STATED_ET | TITE, DLT, RESPONSE, 35, 14)
    assert both.pending == [1, 2] and both.finished == 2
    assert both.rates == pytest.approx([1 / 3.5, 1 / (2 + 49 / 42)])
    assert why(timed_design(TITE), [dated(10, 28, 28, 14)]).basis == "pending"
    assert why(timed_design(TITE), [dated(10, 28, 14, 14)]).basis == "wait"


def test_the_table_of_effective_sizes_is_events_over_each_boundary():
    rows = effective_sizes(timed_design(STATED_ET | TITE), 2)
    expected = [(n, n / 0.35, n / 0.15, n / 0.4) for n in (1, 2)]
    assert rows == [pytest.approx(row, abs=1e-6) for row in expected]


def test_a_comparison_counts_a_pending_participant_as_a_share_of_one():
    earlier = [dated(40, DLT, DLT, 50, ago=45), dated(10, RESPONSE, 50, 50, 50, ago=44)]
    design = timed_design(STATED_ET | TITE)
    assert next_of(design, [*earlier, dated(20, DLT, RESPONSE, 50, 41)]) == "20"
    assert next_of(design, [*earlier, dated(20, DLT, RESPONSE, 50, 42)]) == "10 or 20"


@pytest.mark.parametrize(
    ("design", "insertion", "people", "expected"),
    [
        (TITE, {}, (DLT, DLT, 10), "wait: insertion"),
        (TITE, {}, (DLT, DLT, 28), "insert 15"),
        (TITE | {"max_patients": 6}, None, (28, 28, 10), "wait: selection"),
        (TITE | {"max_patients": 6}, None, (28, 10, 10), "wait: selection"),
        (TITE | {"max_patients": 6}, None, (28, 28, 28), "stop: sample_size"),
        (TITE | {"max_patients": 6}, {}, (28, 28, 10), "wait: selection"),
        (TITE | {"max_patients": 6}, {"max_patients": 7}, (28, 28, 10), "wait: end"),
        (TITE | {"stop_at": 3}, {"max_patients": 21}, (28, DLT, 27), "wait: selection"),
        (TITE | {"stop_at": 3}, None, (DLT, 27, 27), "wait: too_few"),
        ({"max_patients": 6}, None, (28, 28, 10), "wait: cohort"),
        (TITE | {"max_patients": 6}, {"max_patients": 7}, (28, 28, 28), "stop: sample_size"),
        (STATED_ET | TITE | {"max_patients": 6}, None, (DLT, 30, 30), "wait: selection"),
    ],
)
def test_what_waits_for_complete_data(design, insertion, people, expected):
    design = timed_design(design, insertion=insertion)
    assert next_of(design, [CLEARED, dated(20, *people)]) == expected


def test_a_wait_for_complete_data_ends_with_the_last_window():
    conduct = after(timed_design(TITE, insertion={}), [CLEARED, dated(20, DLT, DLT, DLT, 20, 10)])
    assert (outlook.resume_on(conduct), conduct.proposed_dose) == (TODAY + 18, None)
    assert reason_for(conduct).doses == []
    assert next_of(conduct.design, conduct.cohorts, no_insert=True) == "10"


def test_data_without_dates_are_complete():
    conduct = after(timed_design(TITE), "10:NNN")
    assert (conduct.next_doses, outlook.could_have_ended_on(conduct)) == ([20], None)


def test_with_nothing_pending_an_inserted_dose_is_read_with_what_it_borrows():
    toxic = dated(80, *[person(140, 1)] * 3, ago=100)
    cohorts = [dated(40, *[200] * 3, ago=150), toxic, dated(79, 28, 28, 28)]
    assert why(timed_design(TITE, insertion={"borrowing": "none"}), cohorts).move == "up"
    assert why(timed_design(TITE, insertion={}), cohorts).move == "down"  # it is nearly 80 mg


def test_the_table_for_three_participants():
    # With 1 DLT and 1 pending, (1 + (1 - STFT) * 1.15/1.85) / 3 falls to 0.3585 at an STFT of 0.878.
    cells = {cell[1:3]: cell[3:] for cell in pending_table(timed_design(TITE), [3])}
    assert cells.pop((1, 1)) == ("stay", None, pytest.approx(0.8784, abs=1e-4))
    words = ["up up wait wait", "stay - wait", "down down", "close"]
    assert cells == {
        (dlts, pending): (word, None, None)
        for dlts, row in enumerate(words)
        for pending, word in enumerate(row.split())
        if word != "-"
    }


def test_follow_up_is_tallied_for_each_of_several_trials():
    design = timed_design(TITE)
    states = design.opening_state().take(np.zeros(3, int))
    state, dose, days = np.array([[0, 2, 2], [1, 0, 0], [7, 14, 7]])
    followed = Followed(state, dose, days, np.ones((1, 3), bool), np.zeros(3, bool))
    found = observed(design, states, followed).follow_up
    assert found.shares[0, :2].tolist() == [[0, 0, 0.75], [0.25, 0, 0]]
    assert found.shortest.tolist() == [np.inf, np.inf, 0.25]


def test_a_dose_that_borrows_waits_and_one_that_does_not_goes_on():
    def after_insertion(last, design=TITE, **insertion):
        toxic = dated(20, person(140, 1), person(140, 1), 140, ago=100)
        return next_of(timed_design(design, insertion=insertion), [CLEARED, toxic, *last])

    pending = [dated(15, 28, 28, 20)]
    assert after_insertion(pending) == "wait: borrowing"
    assert after_insertion(pending, borrowing="none") == "20"
    assert after_insertion(pending, TITE | {"max_patients": 9}) == "wait: selection"
    assert after_insertion([dated(15, 28, 28, 28)]) == "20"
    assert after_insertion([dated(15, 90, 90, 90, ago=50), dated(10, 28, 28, 20)]) == "15"


def test_a_trial_whose_lowest_dose_closes_stops_at_once():
    assert next_of(timed_design(TITE), [dated(10, DLT, DLT, DLT, 1)]) == "stop: toxicity"
    # 3 of 5 do not close it, although only the three have finished.
    assert next_of(timed_design(TITE), [dated(10, DLT, DLT, DLT, 1, 1)]) == "10"
    safer = timed_design(TITE | {"extra_safe_offset": 0.05})
    assert next_of(safer, [dated(10, DLT, DLT, 1)]) == "stop: toxicity"
    assert not after(safer, [CLEARED, dated(20, DLT, DLT, 1)]).state.current_is_closed


def test_a_blocked_move_closes_the_dose_only_on_complete_data():
    design = timed_design(TITE | {"safeguards": {"close_if_blocked": True}})
    waiting = after(design, [dated(10, DLT, DLT, 27)])
    assert (waiting.wait.name, waiting.next_doses) == ("END", [10])
    assert not waiting.state.current_is_closed
    assert next_of(design, [dated(10, DLT, DLT, 28)]) == "stop: toxicity"
    assert next_of(design, [dated(10, 28, 28, 27)]) == "20"


def test_futility_is_judged_on_those_who_have_finished():
    def closed(design, *cohorts):
        design = timed_design(STATED_ET | {"futility_cutoff": 0.9} | design)  # 0 of 3 close a dose
        return decision_of(after(design, cohorts)).closed_doses

    assert closed(TITE, dated(10, 42, 42, 41)) == []
    assert closed(TITE, dated(10, 42, 42, 42, 1)) == [10]
    assert closed({}, dated(10, 42, 42, 42, 1)) == []
    assert closed({}, dated(10, 42, 42, 42)) == [10]
    assert closed(
        TITE, dated(10, 99, 99, 99, ago=50), dated(10, *[person(45, response=1)] * 3)
    ) == [10]


def test_the_day_on_which_enrolment_would_have_ended():
    def days_ago(design, *people):
        day = outlook.could_have_ended_on(
            after(timed_design(design), [CLEARED, dated(20, *people)])
        )
        return day and TODAY - day

    # 1 of 3 stays, and so stops, once (1 + 0.622 (1 - days/28)) / 3 < 0.3585: from day 25.
    settles = TITE | {"stop_at": 3}
    assert days_ago(settles, person(60, 1), 60, person(40, 26)) == 15
    assert days_ago(settles, person(60, 1), 60, person(40, 25)) is None
    assert days_ago(settles, person(60, 1), 60, 40) is None  # it stops today as well
    assert days_ago(settles, person(60, 1), 60, 20) is None  # that day is still to come
    assert days_ago({"stop_at": 3}, person(60, 1), 60, person(40, 26)) is None


@pytest.mark.parametrize(
    ("people", "room"),
    [((5,), 2), ((5, 5), 1), ((5, 5, 5), 0), ((5, 5, 5, 5), 0), ((28,), 0), ((DLT, 5), 0)],
)
def test_the_room_in_the_latest_cohort(people, room):
    conduct = after(timed_design(TITE), [CLEARED, dated(20, *people)])
    assert outlook.room_in_cohort(conduct) == room


def test_a_dose_closed_for_futility_has_no_room():
    design = timed_design(STATED_ET | TITE | {"futility_cutoff": 0.9})
    assert outlook.room_in_cohort(after(design, [CLEARED, dated(10, 5)])) == 0


def test_the_origin_of_what_remains():
    filled = dated(20, person(60, 3), 10, backfill=[dated(10, person(5, response=2))])
    origin = outlook.origin_of(
        after(timed_design(backfill={}), [dated(10, 90, 20, ago=15), filled])
    )
    found = origin.still_followed
    assert (found.followed.days.tolist(), found.in_latest.tolist()) == (
        [20, 10, 5],
        [False, True, False],
    )
    assert (found.latest.tolist(), found.responded.ravel().tolist()) == (
        [2, 1],
        [True, False, False, False],
    )
    undated = outlook.origin_of(after(timed_design(), "10:NNT")).still_followed
    assert (undated.latest.tolist(), len(undated.followed.days)) == ([3, 1], 0)
    assert outlook.origin_of(after(timed_design(), "")).still_followed is None
    assert outlook.origin_of(after(timed_design(timing=None), "10:NNT")).still_followed is None
    assert outlook.origin_of(after(timed_design(timing=None), [dated(10, 5)])).still_followed


def test_effective_numbers_for_a_boundary_above_a_half():
    design = STATED_ET | TITE | {"target_efficacy": 0.8, "boundaries": [0.15, 0.35, 0.625]}
    assert effective_sizes(timed_design(design), 1)[0].adequate_below == pytest.approx(1.6)


def test_with_nothing_pending_borrowing_can_also_make_the_move_bolder():
    cleared = [dated(10, *[300] * 9, ago=250), dated(20, *[person(200, 1)] * 2, 200, ago=150)]
    cohorts = [*cleared, dated(11, DLT, 50, 50)]
    moves = [
        why(timed_design(TITE | {"max_patients": 30}, insertion=insertion), cohorts).move
        for insertion in ({"borrowing": "none"}, {"discard_threshold": 1})
    ]
    assert moves == ["stay", "up"]  # 11 mg is nearly 10 mg, where 9 had no DLT
