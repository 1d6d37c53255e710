"""Dated trials: filling a cohort, late DLTs and backfill. The window is 28 days."""

import pytest

import reportgen
from tests.support.printed import Printed
from tests.support.records import Running, day, departures_in, kinds_of, people, step_of

TITE = {"pending": {}}
SAFE = [{"name": "Safe", "toxicity": [0, 0, 0, 0]}]
MD = {"documents": {"formats": "md"}, "characteristics": {"trials": 50}, "scenarios": SAFE}


def backfilling(tmp_path, design=None, **keys):
    return Running.timed(tmp_path, design, backfill={"needs_response": False} | keys, **MD)


def cohort(dose, *starts, **more):
    return people(dose, *starts, backfill="N", **more)


def backfill(dose, *starts, **more):
    return people(dose, *starts, backfill="Y", **more)


@pytest.mark.parametrize("design", [{}, TITE, {"type": "3+3"}])
@pytest.mark.parametrize("as_of", [5, 60])
def test_a_cohort_with_room_is_filled_whether_or_not_anyone_is_pending(tmp_path, design, as_of):
    found = Running.timed(tmp_path, design).decide(people(10, 0), as_of)
    assert (step_of(found), found.cohort_sizes) == ("fill 10", [2])
    assert (found.departures, found.cautions, found.resume_on) == ([], [], None)
    assert (
        found.summary[0] == "Recommendation: treat 2 more participants at 10 mg, to fill cohort 1."
    )


def test_a_cohort_is_filled_after_a_dlt_with_the_usual_caution(tmp_path):
    found = backfilling(tmp_path).decide(cohort(10, 0, 1, 2) + cohort(20, 40, 41, dlts=(45,)), 50)
    assert (step_of(found), found.cohort_sizes, found.backfill_doses) == ("fill 20", [1], [10])
    [caution] = found.cautions
    assert (caution.kind, "1 DLT in 1 assessed participant" in caution.message) == (
        "toxic_next_dose",
        True,
    )


def test_no_dose_is_inserted_on_part_of_a_cohort(tmp_path):
    trial = Running.timed(tmp_path, insertion={})
    rows = people(10, 0, 1, 2) + people(20, 40, 41, dlts=(45, 46))
    found = trial.decide(rows, 50)
    assert (step_of(found), found.borrowing, found.without_insertion) == ("fill 20", None, None)
    assert step_of(trial.decide(rows, 50, insert=15)) == "insert 15"


def test_a_cohort_whose_dose_has_closed_is_not_filled_and_is_no_departure(tmp_path):
    trial = Running.timed(tmp_path, {"type": "3+3"})
    rows = people(10, 0, 1, 2) + people(20, 40, 41, dlts=(45, 46))
    for data, expected in ((rows, "de-escalate 10"), (rows + people(10, 51), "fill 10")):
        found = trial.decide(data, 52)
        assert (step_of(found), found.departures) == (expected, [])


@pytest.mark.parametrize(
    ("design", "rows", "expected", "sizes"),
    [
        ({"max_patients": 5}, people(10, 0, 1, 2) + people(20, 40), "fill 20", [1]),
        ({"max_patients": 4}, people(10, 0, 1, 2) + people(20, 40), "stop sample_size", []),
        ({"stop_at": 3}, people(10, 0, 1, 2, dlts=(5,)) + people(10, 40), "stop settled", []),
        ({"titration": True}, people(10, 0), "escalate 20", [1]),
        ({}, people(10, 0, 1, evaluable="Y") + people(10, 2, evaluable="N"), "escalate 20", [3]),
        ({}, people(10, 0, evaluable="N"), "fill 10", [2]),
    ],
)
def test_the_room_in_a_cohort(tmp_path, design, rows, expected, sizes):
    found = Running.timed(tmp_path, design).decide(rows, 100)
    assert (step_of(found), found.cohort_sizes) == (expected, sizes)


def test_a_meeting_goes_on_filling_unless_it_decides_otherwise(tmp_path):
    trial, rows = Running.timed(tmp_path), people(10, 0, 1)
    assert step_of(trial.record(rows, 40).decision) == "fill 10"
    assert step_of(trial.decide(rows + people(10, 41), 80)) == "escalate 20"
    found = trial.record(rows, 45, give=20).decision
    assert (step_of(found), kinds_of(found)) == ("escalate 20", ["few_evaluable"])
    later = trial.decide(rows + people(20, 46, 47, 48), 80)
    assert departures_in(later) == [(1, "cohort_size", "A reason"), (2, "other_dose", "A reason")]


def test_those_dosed_after_a_meeting_begin_a_new_cohort(tmp_path):
    trial, rows = Running.timed(tmp_path), people(10, 0, 1, dlts=(5,))
    trial.record(rows, None, date="2026-02-10")  # day 40; with no --as-of it decides on the two
    found = trial.decide(rows + people(10, 40, 41), 45)
    assert ([c["patients"] for c in found.cohorts], found.cohort_sizes) == ([2, 2], [1])


@pytest.mark.parametrize(("dlts", "step"), [((), "escalate 40"), ((45,), "stay 20")])
def test_a_meeting_that_only_waited_does_not_part_a_replacement_from_its_cohort(
    tmp_path, dlts, step
):
    trial = Running.timed(tmp_path)
    rows = people(10, 0, 1, 2, evaluable="Y") + people(20, 40, 41, dlts=dlts, evaluable="Y")
    assert trial.record(rows + people(20, 55, evaluable="Y"), 60).decision.action == "wait"
    found = trial.decide(rows + people(20, 55, evaluable="N") + people(20, 70, evaluable="Y"), 110)
    assert (step_of(found), found.cohort_sizes, found.departures) == (step, [3], [])


def test_the_memo_after_a_wait_says_that_the_outcomes_have_come(tmp_path):
    trial, rows = Running.timed(tmp_path, **MD), people(10, 0, 1, 2)
    trial.record(rows, 10)
    trial.build(rows, 40)
    said = "At 10 mg: no new DLT and 3 fewer with an outcome pending."
    assert said in Printed(trial.text("decision")) and "saw these" not in trial.text("decision")
    trial.record(rows, 40)
    trial.build(rows, 40)
    assert said in Printed(trial.text("decision"))


def test_the_protocol_says_that_titrations_last_cohort_is_always_filled(tmp_path):
    trial = Running.timed(tmp_path, {"titration": True}, **MD)
    rows = people(10, 0, evaluable="Y") + people(20, 30, 60, dlts=(35,), evaluable="Y")
    trial.build(rows := rows + people(20, 61, evaluable="N"), 100)
    assert "until it has 3 evaluable participants, unless a second DLT" in trial.text("protocol")
    assert step_of(trial.decide(rows, 100)) == "stay 20"
    rows[2] |= {"dlt": "Y", "dlt_date": day(65)}
    assert step_of(trial.decide(rows, 100)) == "de-escalate 10"


def test_what_the_rest_of_a_cohort_would_lead_to(tmp_path):
    trial = Running.timed(tmp_path, {"max_patients": 6}, scenarios=SAFE)
    found = trial.decide(people(10, 0), 60)
    assert [(o["dlts"], o["next_doses"]) for o in found.next_outcomes] == [
        (0, [20]),
        (1, [10]),
        (2, [10]),
    ]
    for as_of in (5, 60):  # simulated through time, and exact
        [onward] = reportgen.oc(trial.spec, **trial.given(people(10, 0), as_of)).results
        assert onward.patients == [3, 3, 0, 0]


def test_a_stop_on_pending_data_outlasts_the_follow_up(tmp_path):
    trial = Running.timed(tmp_path, TITE | {"max_per_dose": 12})
    rows = people(10, 0, 1, 2, dlts=(5,)) + people(10, 40, 41, 42, dlts=(45,))
    rows += people(10, 80, 81, 108) + people(10, 112, 113, 114)
    assert step_of(trial.decide(rows, 115)) == "wait selection"
    assert step_of(trial.decide(rows, 200)) == "escalate 20"
    assert trial.record(rows, 115).meeting.decision.stop_reason == "dose_full"
    assert step_of(trial.decide(rows, 135)) == "wait selection"
    found = trial.decide(rows, 200)
    assert (step_of(found), found.mtd) == ("stop dose_full", 10)


def test_a_decision_on_pending_data_is_made_afresh_after_more_follow_up(tmp_path):
    trial = Running.timed(tmp_path, TITE)
    rows = people(10, 0, 1, 2, dlts=(5,)) + people(10, 40, 68, 69)
    assert step_of(trial.record(rows, 70).decision) == "stay 10"
    assert step_of(trial.decide(rows, 100)) == "escalate 20"
    trial.record(rows, 71, give=10, reason=None)
    assert step_of(trial.decide(rows, 100)) == "stay 10"


def test_the_committee_may_end_a_wait_or_the_trial(tmp_path):
    trial, rows = Running.timed(tmp_path), people(10, 0, 1, 2)
    assert step_of(trial.record(rows, 10).decision) == "wait cohort"
    found = trial.record(rows, 20, give=20).decision
    assert (step_of(found), "would wait" in found.reason) == ("escalate 20", True)
    rows += people(20, 21, 22)
    assert departures_in(trial.decide(rows, 23)) == [(2, "did_not_wait", "A reason")]
    assert step_of(trial.record(rows, 23, stop=True).decision) == "wait selection"
    assert step_of(trial.decide(rows, 60)) == "stop committee"


def test_a_participant_dosed_after_the_committee_closed_the_dose_is_a_departure(tmp_path):
    trial = Running.timed(tmp_path)
    rows = people(10, 0, 1, 2, cohort=1) + people(20, 40, cohort=2)
    trial.record(rows, 42, close=20)
    assert trial.decide(rows, 80).departures == []
    late = trial.decide(rows + people(20, 43, 44, cohort=2), 80)
    assert departures_in(late) == [(2, "closed_dose", None)]


def test_a_day_before_the_last_meeting_does_not_undo_it(tmp_path):
    trial, rows = Running.timed(tmp_path), people(10, 0, 1, 2) + people(20, 40, 41, 42)
    trial.record(rows, 80, close=20)
    found = trial.decide(rows, 35)
    assert (step_of(found), "earlier than the last meeting" in found.notices[0]) == (
        "stay 10",
        True,
    )


def test_late_dlts_at_a_lower_dose_draw_a_caution(tmp_path):
    rows = people(10, 0, 1, 2) + people(20, 40, 41, 42, dlts=(48,))
    rows += people(20, 76, 77, 70, dlts=(101, 102)) + people(40, 99, 100, 101)
    found = Running.timed(tmp_path, TITE).decide(rows, 140)
    assert (step_of(found), [(c.kind, c.dose) for c in found.cautions]) == (
        "escalate 80",
        [("toxic_lower_dose", 20)],
    )
    assert "3 DLTs in 6 participants at 20 mg" in found.cautions[0].message


@pytest.mark.parametrize(
    ("never_bolder", "expected", "kinds"),
    [
        (False, "escalate 80", ["toxic_lower_dose", "pooling_bolder"]),
        (True, "de-escalate 20", ["toxic_lower_dose"]),
    ],
)
def test_pooling_past_two_doses_that_call_for_deescalation(tmp_path, never_bolder, expected, kinds):
    counts = [(10, 3, 0, "N"), (20, 3, 0, "N"), (10, 5, 3, "Y"), (40, 3, 2, "N"), (20, 9, 0, "Y")]
    rows = [dict(zip(("dose", "patients", "dlts", "backfill"), row, strict=True)) for row in counts]
    found = backfilling(tmp_path, never_bolder=never_bolder).decide(rows)  # 5 of 23 in all
    assert (step_of(found), kinds_of(found)) == (expected, kinds)


def test_the_memo_before_a_cohort_gives_the_backfill_that_will_apply(tmp_path):
    trial, rows = backfilling(tmp_path), cohort(10, 0, 1, 2) + cohort(20, 40, 41, 42)
    before, during = trial.decide(rows, 80), trial.decide(rows + cohort(40, 80, 80, 80), 80)
    assert (before.action, during.action) == ("escalate", "wait")
    assert before.backfill_doses == during.backfill_doses == [20, 10]
    assert (
        "as backfill at 20 mg or, if that dose stops taking backfill, at 10 mg."
        in before.summary[1]
    )


def test_backfill_is_judged_with_the_closures_of_its_day(tmp_path):
    trial = backfilling(tmp_path)
    rows = cohort(10, 0, 1, 2) + cohort(20, 40, 41, 42) + cohort(40, 80, 81, 82)
    assert trial.record(rows, 85, close=20).decision.backfill_doses == [10]
    assert trial.decide(rows + backfill(10, 86), 90).departures == []
    assert departures_in(trial.decide(rows + backfill(20, 86), 90)) == [(3, "backfill_dose", None)]


def protocol_of(trial):
    reportgen.build(trial.spec, out=trial.folder / "build")
    return trial.text("protocol")


def test_closing_between_reviews_is_as_the_protocol_says(tmp_path):
    trial = backfilling(tmp_path, max_patients=9)
    rows = cohort(10, 0, 1, 2) + cohort(20, 40, 41, 42)
    rows += backfill(10, 43, 44, 45, 46, 47, 60, 61, 62, dlts=(50, 51, 52, 53, 54))
    assert trial.decide(rows, 63).closed_doses == []  # 5 of 11, with the pending
    assert step_of(trial.decide(rows, 71)) == "stop toxicity"  # 5 of 8 finished
    protocol = protocol_of(trial)
    assert "While anyone in the cohort is pending, it counts every pending participant" in protocol
    assert "completed the assessment, the test leaves out pending participants." in protocol
    assert "the trial will have at most 39 evaluable participants" in protocol


def test_the_waits_and_the_insertion_of_a_tite_trial_are_as_the_protocol_says(tmp_path):
    design = TITE | {"max_patients": 6}
    trial = Running.timed(tmp_path, design, insertion={"max_patients": 18}, **MD)
    protocol, first = protocol_of(trial), people(10, 0, 1, 2)

    assert step_of(trial.decide(first + people(20, 40, 41, 42), 43)) == "wait end"
    assert "enrolment will pause and not end" in protocol
    rows = first + people(20, 40, 41, 42, dlts=(50, 51))
    assert step_of(trial.decide(rows, 80)) == "insert 15"

    rows += people(15, 80, 81, 82, 83, dlts=(85, 86, 87), cohort=3)
    rows = [{"cohort": 1 + (row["dose"] == 20)} | row for row in rows]
    found = trial.decide(rows, 90)
    assert (step_of(found), found.closed_doses[0]) == ("wait borrowing", 15)
    assert "This holds even if that dose has closed" in protocol

    trial.amend(design={"max_patients": 18})
    rows = first + people(20, 40, 41, 42, dlts=(66, 67, 68)) + people(40, 60, 61, 62)
    assert step_of(trial.decide(rows, 120)) == "de-escalate 10"
    assert "No dose below the current one is closed for toxicity." in protocol


def test_a_participant_who_is_not_evaluable_may_be_replaced_while_the_cohort_is_followed(tmp_path):
    rows = people(10, 0, 1, evaluable="Y") + people(10, 2, evaluable="N")
    found = Running.timed(tmp_path).decide(rows, 10)
    assert (step_of(found), found.departures) == ("wait cohort", [])
    assert "still has room for 1 participant at 10 mg" in found.summary[1]


TWO_COHORTS = people(10, 0, 1, 2, cohort=1) + people(20, 40, 41, 42, cohort=2)


def test_a_cohort_begun_above_the_committees_dose_is_not_filled(tmp_path):
    trial = Running.timed(tmp_path)
    trial.record(TWO_COHORTS, 80, give=10)
    found = trial.decide(TWO_COHORTS + people(40, 85, cohort=3), 90)
    assert step_of(found) == "de-escalate 10"
    assert departures_in(found) == [(3, "not_as_decided", None)]
    assert "still has room" not in " ".join(found.summary)


def test_a_cohort_begun_below_the_committees_dose_is_filled(tmp_path):
    trial = Running.timed(tmp_path)
    trial.record(TWO_COHORTS, 80)
    assert step_of(trial.decide(TWO_COHORTS + people(10, 85, cohort=3), 90)) == "fill 10"


def test_filling_at_a_dose_that_the_rules_did_not_give_is_said_in_the_box(tmp_path):
    found = Running.timed(tmp_path).decide(TWO_COHORTS + people(10, 85, cohort=3), 90)
    assert "10 mg, which is not the dose that the rules gave" in " ".join(found.notices)


@pytest.mark.parametrize(
    ("rows", "as_of", "expected"),
    [
        (TWO_COHORTS + people(80, 85, cohort=3), 90, "wait cohort"),
        (TWO_COHORTS + people(80, 85, cohort=3), 120, "escalate 40"),
        (TWO_COHORTS[:-1] + people(80, 43, cohort=3), 50, "fill 20"),
        (TWO_COHORTS[:-1] + people(40, 43, cohort=3), 90, "fill 20"),
        (people(20, 0), 5, "stay 10"),
    ],
)
def test_a_cohort_begun_above_the_rules_dose_is_not_filled(tmp_path, rows, as_of, expected):
    found = Running.timed(tmp_path).decide(rows, as_of)
    assert step_of(found) == expected
    assert "that cohort is not to be filled." in " ".join(found.notices)


def test_a_cohort_that_only_began_early_is_filled_once_the_rules_give_its_dose(tmp_path):
    trial, rows = Running.timed(tmp_path), TWO_COHORTS + people(40, 60, cohort=3)
    assert step_of(trial.decide(rows, 65)) == "wait cohort"
    assert step_of(trial.decide(rows, 75)) == "fill 40"


def test_a_meeting_after_a_sites_error_keeps_the_committees_own_reason(tmp_path):
    trial = Running.timed(tmp_path)
    trial.record(TWO_COHORTS, 80, give=10, reason="Exposure")
    assert trial.record(TWO_COHORTS + people(40, 85, cohort=3), 90).meeting.reason == "Exposure"


def test_a_named_dose_stands_if_the_cohort_that_a_meeting_was_to_fill_never_began(tmp_path):
    trial = Running.timed(tmp_path)
    trial.record(TWO_COHORTS, 80, give=10)
    trial.record(TWO_COHORTS + people(10, 85, cohort=3), 86)
    assert step_of(trial.decide(TWO_COHORTS, 90)) == "de-escalate 10"


def test_an_insertion_that_another_cohort_overtook_is_said_to_have_lapsed(tmp_path):
    trial = Running(tmp_path, insertion={})
    trial.record("1NNN 2TTN")
    notices = " ".join(trial.decide("1NNN 2TTN 1NNN").notices)
    assert "decided to insert 15 mg, but nobody has received that dose" in notices


def test_dlts_entered_after_a_meeting_gave_a_dose_make_no_departure(tmp_path):
    trial = Running(tmp_path)
    trial.record("1NNN 2NNN")
    found = trial.decide("1NNN 2TTT 3NNN")
    assert (step_of(found), found.departures) == ("de-escalate 10", [])


def test_backfill_after_a_recorded_stop_is_said_in_the_box(tmp_path):
    trial, rows = backfilling(tmp_path), cohort(10, 0, 1, 2) + cohort(20, 40, 41, 42)
    trial.record(rows, 50, stop=True)
    found = trial.decide(rows + backfill(10, 55), 56)
    assert "when that dose was not open for backfill" in " ".join(found.notices)


def test_joining_a_cohort_after_the_committee_went_below_it_is_a_departure(tmp_path):
    trial = Running.timed(tmp_path)
    trial.record(TWO_COHORTS[:-1], 80, give=10)
    found = trial.decide(TWO_COHORTS[:-1] + people(20, 90, cohort=2), 130)
    assert step_of(found) == "de-escalate 10"
    assert departures_in(found) == [(2, "late_participant", None)]


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ({"give": 10}, "de-escalate 10"),
        ({"close": 40}, "de-escalate 20"),
        ({"stop": True}, "stop committee"),
    ],
)
def test_a_cohort_begun_between_the_data_cut_and_the_meeting_came_before_it(
    tmp_path, flags, expected
):
    trial = Running.timed(tmp_path)
    trial.record(TWO_COHORTS, 80, date=day(95), **flags)
    found = trial.decide(TWO_COHORTS + people(40, 85, 86, 87, cohort=3), 125)
    assert (step_of(found), found.departures) == (expected, [])


def test_a_cohort_that_only_the_amended_sample_size_allows_is_no_departure(tmp_path):
    trial = Running(tmp_path, {"max_patients": 6})
    trial.record("1NNN")
    trial.amend(design={"max_patients": 12})
    found = trial.decide("1NNN 2NNN 3NNN")
    assert (step_of(found), found.departures) == ("escalate 80", [])


def test_a_cohort_that_the_committee_gave_beyond_a_stopping_rule_is_filled(tmp_path):
    trial = Running.timed(tmp_path, {"stop_at": 3})
    rows = people(10, 0, 1, 2, dlts=(5,), cohort=1)
    assert step_of(trial.record(rows, 40, give=10).decision) == "stay 10"
    assert step_of(trial.decide(rows + people(10, 41, cohort=2), 80)) == "fill 10"


def test_a_late_dlt_does_not_enlarge_a_cohort_of_the_titration(tmp_path):
    trial = Running(tmp_path, {"titration": True})
    trial.record("1N")
    assert trial.decide("1T 2N").departures == []


def test_backfill_after_a_meeting_lies_below_the_dose_that_it_decided_on(tmp_path):
    trial = backfilling(tmp_path)
    rows = cohort(10, 0, 1, 2) + cohort(20, 40, 41, 42) + cohort(40, 80, 81, 82)
    trial.record(rows, 120, give=20)
    assert trial.decide(rows + backfill(10, 121), 122).departures == []


def test_recording_that_a_named_dose_is_being_filled_keeps_it(tmp_path):
    trial = Running.timed(tmp_path)
    trial.record(TWO_COHORTS, 80, give=20)
    rows = TWO_COHORTS + people(20, 85, cohort=2)
    assert step_of(trial.decide(rows, 120)) == "fill 20"
    assert (
        step_of(trial.record(rows, 120).decision) == step_of(trial.decide(rows, 120)) == "fill 20"
    )


def test_a_completed_cohort_above_the_due_dose_is_said_in_the_box(tmp_path):
    found = Running(tmp_path).decide("1NNN 3NNN")
    assert step_of(found) == "escalate 80"
    assert "may prefer to return to 20 mg" in " ".join(found.notices)


def test_a_dose_given_after_a_dlt_undid_the_decision_is_not_filled(tmp_path):
    trial, first = Running.timed(tmp_path, TITE), people(10, 0, 1, 2, cohort=1)
    trial.record(first + people(20, 40, 41, 60, cohort=2), 70, give=40)
    rows = first + people(20, 60, 40, 41, dlts=(72,), cohort=2) + people(40, 75, cohort=3)
    found = trial.decide(rows, 76)
    assert (step_of(found), departures_in(found)) == ("stay 20", [(3, "other_dose", None)])


def test_a_dose_that_the_committee_declined_to_insert_is_not_filled(tmp_path):
    trial = Running.timed(tmp_path, insertion={})
    rows = people(10, 0, 1, 2, cohort=1) + people(20, 40, 41, 42, dlts=(50, 51, 52), cohort=2)
    trial.record(rows, 60, no_insert=True)
    assert step_of(trial.decide(rows + people(15, 65, cohort=3), 66)) == "de-escalate 10"


def test_someone_still_followed_at_a_dose_that_a_meeting_closed_is_said_in_the_box(tmp_path):
    trial = Running.timed(tmp_path)
    trial.record(TWO_COHORTS, 80, date=day(90), close=40)
    found = trial.decide(TWO_COHORTS + people(40, 85, cohort=3), 91)
    assert "1 participant is still being followed at a closed dose (40 mg)" in " ".join(
        found.notices
    )


@pytest.mark.parametrize(
    ("outcomes", "departs"),
    [("1N 2TNN", False), ("1N 2N 3N 4NNN", False), ("1N 2NNN", True), ("1N 2TNNN", True)],
)
def test_the_cohort_in_which_titration_ends_may_be_given_whole(tmp_path, outcomes, departs):
    assert bool(Running(tmp_path, {"titration": True}).decide(outcomes).departures) == departs


def test_filling_after_a_late_entered_dlt_below_is_said_in_the_box(tmp_path):
    trial = Running.timed(tmp_path)
    trial.record(TWO_COHORTS, 80)
    rows = TWO_COHORTS[:3] + people(20, 40, 41, 42, dlts=(50,), cohort=2) + people(40, 85, cohort=3)
    found = trial.decide(rows, 86)
    assert step_of(found) == "fill 40" and "a new DLT at 20 mg" in " ".join(found.notices)


@pytest.mark.parametrize(
    ("given", "as_of", "words"),
    [(15, 100, "nobody further should be treated"), (20, 70, "No dose can be inserted while")],
)
def test_another_dose_than_the_one_inserted_is_said_in_the_box(tmp_path, given, as_of, words):
    trial = Running.timed(tmp_path, insertion={})
    rows = people(10, 0, 1, 2, cohort=1) + people(20, 40, 41, 42, dlts=(50, 51), cohort=2)
    trial.record(rows, 75, insert=12)
    found = trial.decide(rows + people(given, 76, cohort=3), as_of + 10)
    assert words in " ".join(found.notices)


def test_a_cohort_after_the_committees_stop_is_not_blamed_on_a_stopping_rule(tmp_path):
    trial = Running(tmp_path)
    trial.record("1NNN", stop=True)
    assert "20 mg after the safety review committee had ended" in " ".join(
        trial.decide("1NNN 2NNN").summary
    )


@pytest.mark.parametrize("dlts", [(), (80,)])
def test_an_inserted_dose_with_nobody_evaluable_stays_in_the_trial(tmp_path, dlts):
    trial = Running.timed(tmp_path, insertion={}, **MD)
    rows = people(10, 0, 1, 2, cohort=1) + people(20, 40, 41, 42, dlts=(50, 51), cohort=2)
    rows = [row | {"evaluable": "Y"} for row in rows]
    trial.record(rows, 75)
    rows += people(15, 76, dlts=dlts, cohort=3, evaluable="N")
    assert step_of(trial.record(rows, 85, give=10).decision) == "de-escalate 10"
    found = trial.decide(rows + people(10, 90, 91, 92, cohort=4, evaluable="Y"), 125)
    assert step_of(found) == "escalate 15"
    assert "nobody has received" not in " ".join(found.summary)
    trial.record(rows, 86, stop=True)
    trial.build(rows, 86)
    assert "| 15 | 1 | 1 | 0 | 0 |" in trial.text("report")


@pytest.mark.drawn
@pytest.mark.parametrize("as_of", [125, None])
def test_an_abandoned_new_dose_is_still_drawn_and_its_dlt_is_told(tmp_path, as_of):
    trial = Running.timed(tmp_path, insertion={}, **MD)
    rows = people(10, 0, 1, 2, cohort=1) + people(20, 40, 41, 42, dlts=(50, 51), cohort=2)
    rows = [row | {"evaluable": "Y"} for row in rows]
    trial.build(rows + people(15, 76, dlts=(80,), cohort=3, evaluable="N"), as_of, no_insert=True)
    assert "1 DLT at 15 mg is not counted" in trial.text("decision")
