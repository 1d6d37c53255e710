"""What a recorded meeting settles. With a target of 0.30, BOIN closes at 3/3, 4/6 and 5/9."""

import pytest

import reportgen
from tests.support.records import Running, departures_in, kinds_of, people, step_of
from tests.support.specs import ET

CLOSING = "1NNN 2NTN 2TTT 1NNN"
CLEAR = "1NNN 2NNN 3NNN"
REASON = "A reason"


@pytest.fixture
def trial(tmp_path):
    return Running(tmp_path)


@pytest.fixture
def inserting(tmp_path):
    return Running(tmp_path, insertion={"max_patients": 36})


def test_a_closure_outlasts_an_amendment_and_a_correction(trial):
    trial.record(CLOSING)
    trial.amend(design={"target_toxicity": 0.35})
    for outcomes in (CLOSING, f"{CLOSING} 1NNN", "1NNN 2NNN 2NNN 1NNN", "1NNN"):
        found = trial.decide(outcomes)
        assert (step_of(found), found.closed_doses, found.mtd) == ("stay 10", [20, 40, 80], 10)
    trial.amend(meetings=None)
    assert step_of(trial.decide(CLOSING)) == "escalate 20"


def test_a_cohort_is_tested_for_closing_under_the_rules_of_its_day_and_of_today(trial):
    trial.record("1NNN 2NTN")
    trial.amend(design={"target_toxicity": 0.35})
    assert trial.decide("1NNN 2NTN 2TTT").closed_doses == [20, 40, 80]
    trial.amend(design={"target_toxicity": 0.1})  # Pr(rate > 0.1) is 0.974 at 2 of 6
    found = trial.decide("1NNN 2NTN 2TNN 1NNN")
    assert (found.closed_doses, found.doses[1].closed_for) == ([20, 40, 80], "toxicity")


def test_a_closure_covers_a_higher_dose_that_an_amendment_adds(trial):
    trial.record(CLEAR, close=40)
    trial.amend(doses={"levels": [10, 20, 30, 40, 50]})
    with pytest.raises(reportgen.InputError, match="was 40 mg at an earlier meeting, and is 30 mg"):
        trial.decide(CLEAR)
    found = trial.decide("1NNN 2NNN 40:NNN 2NNN")
    assert (step_of(found), found.closed_doses) == ("escalate 30", [40, 50])
    assert {dose.closed_for for dose in found.doses[3:]} == {"committee"}
    assert departures_in(trial.decide("1NNN 2NNN 40:NNN 2NNN 30:NNN")) == []


def test_the_committee_closes_a_dose_which_then_cannot_be_selected(trial):
    found = trial.record(CLEAR, close=40).decision
    assert (step_of(found), found.closed_doses, found.mtd) == ("de-escalate 20", [40, 80], 20)
    assert (found.committee_decision.recommendation.next_doses, found.cautions) == ([80], [])
    later = trial.decide(f"{CLEAR} 2NNN")
    assert (step_of(later), later.departures, later.committee_decision) == ("stay 20", [], None)
    assert "It closed 40 mg on 28 September 2028, for this reason: “A reason”." in " ".join(
        later.summary
    )
    assert departures_in(trial.decide(f"{CLEAR} 3NNN")) == [(4, "closed_dose", None)]


def test_each_closed_dose_keeps_its_own_reason(trial):
    trial.record(f"{CLEAR} 4TTT", close=40)
    found = trial.decide(f"{CLEAR} 4TTT 2TTT 2TTT")
    assert [dose.closed_for for dose in found.doses] == [None, "toxicity", "committee", "toxicity"]


def test_closing_every_dose_ends_the_trial(trial):
    found = trial.record("1NNN", close=10).decision
    assert (step_of(found), found.mtd) == ("stop committee", None)


def test_only_the_counts_call_for_a_new_dose(inserting):
    assert step_of(inserting.record(CLEAR, close=40).decision) == "de-escalate 20"
    inserting.amend(meetings=None)
    assert step_of(inserting.record("1NNN 2NNN 3NTT", close=40).decision) == "insert 30"


def test_a_reopened_dose_closes_again_only_with_a_new_dlt(trial):
    history = "1NNN 2TTT 1NNN"
    trial.record(history)
    found = trial.record(history, reopen=20).decision
    assert (step_of(found), found.closed_doses) == ("escalate 20", [40, 80])
    assert trial.decide(f"{history} 2N").closed_doses == [40, 80]  # 3 of 4 would close it
    assert trial.decide(f"{history} 2N").departures[0].kind == "cohort_size"
    assert trial.decide(f"{history} 2NNT").closed_doses == [20, 40, 80]
    assert trial.decide(f"{history} 2NNN 1NNN 2NNT").closed_doses == [40, 80]  # 4 of 9 do not
    # The meeting saw 3 DLTs, but one has been withdrawn since, so the third is a new one.
    assert trial.decide("1NNN 2TTN 1NNN 2T").closed_doses == [20, 40, 80]


def test_reopening_takes_in_the_closed_doses_below(trial):
    found = trial.record("1NNN 2TTT", reopen=40).decision
    assert (step_of(found), found.closed_doses) == ("de-escalate 10", [80])
    assert "For these counts, the decision table says to de-escalate." in found.reason


def test_a_reopened_dose_stays_open_where_every_dose_is_tested(tmp_path):
    trial = Running.timed(tmp_path, {"pending": {}})
    rows = people(10, 0, 1, 2) + people(20, 40, 41, 42, dlts=(45, 46, 47))
    trial.record(rows, 50, reopen=20)
    rows += people(10, 51, 52, 53)
    assert step_of(trial.decide(rows, 90)) == "escalate 20"
    assert trial.decide(rows + people(20, 91, dlts=(95,)), 96).closed_doses == [20, 40, 80]


def test_a_reopened_dose_is_not_closed_for_want_of_a_lower_one(tmp_path):
    trial = Running(tmp_path, {"safeguards": {"close_if_blocked": True}})
    assert step_of(trial.record("1NTT", reopen=10).decision) == "stay 10"
    assert step_of(trial.decide("1NTT 1NNT")) == "stop toxicity"


def test_futility_stands_and_can_be_reopened(tmp_path):
    trial = Running(tmp_path, ET | {"futility_cutoff": 0.9})  # 0 of 3 give 0.9375
    trial.record("1NNN")
    trial.amend(design={"futility_cutoff": 0.99})
    assert trial.decide("1NNE 2EEN").doses[0].closed_for == "futility"
    trial.amend(design={"futility_cutoff": 0.9})
    assert trial.record("1NNN 2EEN", reopen=10).decision.closed_doses == []
    assert trial.decide("1NNN 2EEN 1NNN").closed_doses == [10]


def test_a_stop_stands(trial):
    found = trial.record(CLEAR, stop=True).decision
    assert (step_of(found), found.mtd) == ("stop committee", 40)
    later = trial.decide(f"{CLEAR} 4NNT")
    assert (step_of(later), later.mtd) == ("stop committee", 80)
    assert departures_in(later) == [(4, "after_stop", None)]
    assert trial.record(CLEAR, close=40).decision.mtd == 20


def test_a_stop_by_the_rules_outlasts_the_rule(tmp_path):
    trial = Running(tmp_path, {"max_per_dose": 6})
    trial.record("1NNT 1NNT")
    trial.amend(design={"max_per_dose": None})
    found = trial.decide("1NNT 1NNT")
    assert step_of(found) == "stop dose_full"
    assert "the next dose had reached its limit of participants" in found.summary[0]


def test_the_committee_gives_another_dose(trial):
    found = trial.record(CLEAR, give=20).decision
    assert (step_of(found), found.cohort_sizes) == ("de-escalate 20", [3])
    assert (found.by_rules.next_doses, found.next_outcomes[0]["dose"]) == ([80], 20)
    assert "recommendation was to escalate to 80 mg" in found.summary[1]
    later = trial.decide(f"{CLEAR} 2NNN")
    assert (step_of(later), departures_in(later)) == ("escalate 40", [(4, "other_dose", REASON)])
    assert later.departures[0].expected_doses == (80,)
    assert departures_in(trial.decide(f"{CLEAR} 4NNN")) == [(4, "not_as_decided", None)]


@pytest.mark.parametrize(
    ("give", "later", "expected", "lapsed"),
    [
        (20, "1NNN 2NNN 3NNT", "de-escalate 20", False),  # lower than the rules now give
        (40, "1NNN 2NNN 3NNT", "stay 40", False),
        (40, "1NNN 2NNN 3NTT", "de-escalate 20", True),  # higher, and there are new DLTs
        (40, "1NNN 2NNN 3TTT", "de-escalate 20", True),  # closed
        (40, "1NNN 2NNN 3NNNNNN", "escalate 80", False),  # carried out, under the same label
        (20, "1NNNN 2NNN 3NNN", "de-escalate 20", False),
    ],
)
def test_the_committees_dose_when_the_data_change(trial, give, later, expected, lapsed):
    trial.record(CLEAR, give=give)
    found = trial.decide(later)
    assert (step_of(found), "no longer stands" in " ".join(found.notices)) == (expected, lapsed)


def test_a_bolder_choice_outlasts_data_that_are_no_worse(trial):
    trial.record("1NNN 2NNT", give=40)
    assert step_of(trial.decide("1NNNN 2NNT")) == "escalate 40"
    assert step_of(trial.decide("1NN 2NNT")) == "stay 20"


def test_the_committees_dose_outlasts_a_cohort_with_nobody_evaluable(trial):
    trial.record("1NNN 2NNN", give=10)
    rows = [
        {"dose": d, "patients": 3, "evaluable": n, "dlts": 0}
        for d, n in ((10, 3), (20, 3), (10, 0))
    ]
    assert step_of(trial.decide(rows)) == "de-escalate 10"


def test_a_decision_stands_under_amended_rules_until_another_is_recorded(trial):
    trial.record("1NNN 2NNT")
    trial.amend(design={"target_toxicity": 0.45})
    found = trial.decide("1NNN 2NNT")
    assert (step_of(found), found.by_rules.action) == ("stay 20", "escalate")
    assert step_of(trial.record("1NNN 2NNT").decision) == "stay 20"
    assert trial.keys["meetings"][-1]["reason"] == "The decision of 2028-09-28 stands."
    assert step_of(trial.record("1NNN 2NNT", give=40, reason=None).decision) == "escalate 40"
    assert trial.decide(CLEAR.replace("2NNN", "2NNT")).departures == []


def test_a_decision_lapses_if_todays_rules_close_its_dose(trial):
    trial.record("1NNN 2NNT 2NNT")
    trial.amend(design={"target_toxicity": 0.1})
    found = trial.decide("1NNN 2NNT 2NNT")
    assert (step_of(found), "no longer stands" in found.notices[0]) == ("de-escalate 10", True)


def test_a_later_meeting_keeps_the_committees_dose_and_its_reason(trial):
    trial.record(CLEAR, give=20, reason="Exposure")
    assert step_of(trial.record(CLEAR).decision) == "de-escalate 20"
    assert departures_in(trial.decide(f"{CLEAR} 2NNN")) == [(4, "other_dose", "Exposure")]


def test_a_correction_makes_no_departure_of_a_cohort_that_followed_its_meeting(trial):
    trial.record("1NNN")
    assert trial.decide("1NNT 2NNN").departures == []
    assert trial.decide("1NNT 1NNN").departures == []  # what the corrected data call for


def test_a_tie_is_settled_without_a_reason(tmp_path):
    trial, history = Running(tmp_path, ET), "1ENN 2BNN 3TTN 2NNE"
    assert trial.decide(history).action == "choose"
    assert step_of(trial.record(history, give=10, reason=None).decision) == "de-escalate 10"
    assert trial.decide(f"{history} 1NNN").departures == trial.decide(history).departures


def test_an_insertion_is_followed_declined_or_the_committees_own(inserting):
    history = "1NNN 2NTT"
    assert step_of(inserting.record(history).decision) == "insert 15"
    assert inserting.decide(f"{history} 15:NNN").departures == []
    assert step_of(inserting.decide(history, no_insert=True)) == "de-escalate 10"
    assert step_of(inserting.record(history, no_insert=True).decision) == "de-escalate 10"
    assert step_of(inserting.decide("1NNNN 2NTT")) == "de-escalate 10"
    found = inserting.decide(f"{history} 1NNN")
    assert departures_in(found) == [(3, "insertion_declined", REASON)]
    assert step_of(inserting.record(history, insert=12).decision) == "insert 12"
    found = inserting.decide(f"{history} 12:NNN")
    assert departures_in(found) == [(3, "other_dose_inserted", REASON)]
    assert not any("neither planned" in warning for warning in found.warnings)


def test_a_recorded_insertion_is_the_same_as_one_by_flag(inserting):
    flagged = inserting.decide("1NNN 2NNN", insert=30)
    recorded = inserting.record("1NNN 2NNN", insert=30).decision
    for name in ("action", "next_doses", "borrowing", "next_outcomes", "doses"):
        assert getattr(recorded, name) == getattr(flagged, name)


@pytest.mark.parametrize("borrowing", ["fixed", "hedge", "none"])
def test_the_inserted_dose_borrows_as_todays_rules_say(inserting, borrowing):
    history = "1NNN 2NTT 15:NNT"
    inserting.record(history)
    inserting.amend(insertion={"borrowing": borrowing, "blrm": {"alpha": {"mean": 0}}})
    with_record = inserting.decide(history).borrowing
    inserting.amend(meetings=None)
    assert with_record == inserting.decide(history).borrowing


@pytest.mark.parametrize("size", [2, 4])
@pytest.mark.parametrize("labelled", [True, False])
def test_an_amended_cohort_size_makes_no_departure(trial, size, labelled):
    def data(*sizes):
        doses = zip((10, 20, 20, 20), sizes, (0, 1, 1, 1), strict=False)
        return [
            {"dose": dose, "dlt": int(place < dlts)} | ({"cohort": number} if labelled else {})
            for number, (dose, size, dlts) in enumerate(doses, 1)
            for place in range(size)
        ]

    trial.record(data(3))
    trial.record(data(3, 3))
    trial.amend(design={"cohort_size": size})
    assert trial.decide(data(3, 3)).cohort_sizes == [size]
    assert kinds_of(trial.decide("1NNN 2TNN 2NNN 3NNN")) == ["rules_changed"]
    for third in (3, size):
        found = trial.decide(data(3, 3, third))
        assert ([c["patients"] for c in found.cohorts], found.departures) == ([3, 3, third], [])
    trial.record(data(3, 3, 3))
    assert trial.decide(data(3, 3, 3, size)).departures == []
    assert departures_in(trial.decide(data(3, 3, 3, 3))) == [(4, "cohort_size", None)]


def test_a_meeting_parts_the_cohorts_of_data_without_labels(trial):
    rows = [{"dose": 10, "dlt": dlt} for dlt in (1, 0, 0, 0, 0, 0, 0)]
    trial.record(rows[:4])
    assert [cohort["patients"] for cohort in trial.decide(rows).cohorts] == [4, 3]


def test_a_dose_that_an_amendment_adds_is_planned_and_not_inserted(inserting):
    inserting.record("1NNN")
    inserting.amend(doses={"added": [{"dose": 14, "after_cohort": 1}]})
    found = inserting.decide("1NNN 14:NNN")
    assert (step_of(found), found.borrowing, found.doses[1].inserted) == (
        "escalate 20",
        None,
        False,
    )


def test_since_the_last_meeting(trial):
    assert trial.decide(CLEAR).since_last_meeting is None
    assert "earlier cohorts are judged under today’s rules" in trial.decide(CLEAR).summary[-1]
    trial.record("1NNN 2NNT")
    trial.amend(design={"stop_at": 9, "elimination_cutoff": 0.9, "low_toxicity": 0.18})
    found = trial.decide("1NN 2NNT 2NTN")
    since = found.to_dict()["since_last_meeting"]
    assert [(d["dose"], d["new_participants"], d["new_dlts"]) for d in since["doses"]] == [
        (10, -1, 0),
        (20, 3, 1),
    ]
    assert since["rules"] == [
        {"key": "design.stop_at", "before": None, "after": 9},
        {"key": "design.elimination_cutoff", "before": 0.95, "after": 0.9},
    ]
    assert [(c.kind, c.dose) for c in found.cautions] == [
        ("counts_fell", 10),
        ("rules_changed", None),
    ]
    assert "0 DLTs among 2 treated, where the meeting of 28 September 2028 saw 0 among 3" in (
        found.cautions[0].message
    )
    assert kinds_of(trial.decide("1NNN 2NNN 2NNN")) == ["counts_fell", "rules_changed"]


def test_rules_that_are_only_written_otherwise_have_not_changed(trial):
    trial.record("1NNN")
    trial.amend(design={"target_toxicity": "30%", "elimination_cutoff": 0.95})
    trial.amend(doses={"labels": ["A", "B", "C", "D"]}, study={"title": "Another"})
    assert kinds_of(trial.decide("1NNN")) == []
    trial.record("1NNN 2NNN")
    assert "rules" not in trial.keys["meetings"][-1]


def test_a_meeting_before_the_first_cohort(trial):
    trial.amend(doses={"start": 20})
    assert step_of(trial.record("", close=20).decision) == "stay 10"
    assert trial.decide("1NNN").departures == []


def test_the_onward_results_honour_the_record(tmp_path):
    safe = [{"name": "Safe", "toxicity": [0, 0, 0, 0]}]
    other = [{"name": "Keyboard", "design": {"type": "keyboard"}}]
    trial = Running(tmp_path, {"max_patients": 15}, scenarios=safe, compare=other)

    def onward(outcomes):
        primary, compared = reportgen.oc(trial.spec, outcomes=outcomes).results
        assert (primary.patients, primary.stopping) == (compared.patients, compared.stopping)
        return primary

    trial.record("1NNN 2NNN", give=10, close=40)
    assert onward("1NNN 2NNN").patients == [6, 9, 0, 0]
    trial.record("1NNN 2NNN 1NNN", stop=True)
    found = onward("1NNN 2NNN 1NNN")
    assert (found.patients, found.stopping["committee"]) == ([6, 3, 0, 0], 1)


def test_onward_a_reopened_dose_stays_open_without_a_new_dlt(tmp_path):
    safe = [{"name": "Safe", "toxicity": [0, 0, 0, 0]}]
    trial = Running(tmp_path, {"max_patients": 18}, scenarios=safe)
    trial.record("1NNN 2TTTTTT", reopen=20, give=20)  # 6 of 9 would close it
    [found] = reportgen.oc(trial.spec, outcomes="1NNN 2TTTTTT").results
    assert found.patients == [6, 12, 0, 0]


@pytest.mark.parametrize("labelled", [True, False])
@pytest.mark.parametrize(("give", "expected"), [(20, "stay 20"), (10, "de-escalate 10")])
def test_a_row_entered_late_does_not_carry_out_the_committees_choice(
    tmp_path, labelled, give, expected
):
    def cohort(number, *arguments):
        return people(*arguments, **{"cohort": number} if labelled else {})

    trial, rows = Running.timed(tmp_path), cohort(1, 10, 0, 1, 2) + cohort(2, 20, 40, 41, 42)
    trial.record(rows, 80, give=give)
    for as_of in (85, None):
        found = trial.decide(rows + cohort(2, 20, 43), as_of)
        assert (step_of(found), found.cohort_sizes) == (expected, [3])
        assert "not_as_decided" not in {each.kind for each in found.departures}


def test_a_held_dose_is_filled_where_cohorts_are_labelled_by_level(tmp_path):
    trial, rows = Running.timed(tmp_path), people(10, 0, 1, 2, cohort="DL1")
    trial.record(rows, 40, give=10)
    found = trial.decide(rows + people(10, 41, cohort="DL1"), 45)
    assert (step_of(found), found.cohort_sizes) == ("fill 10", [2])
    assert step_of(trial.decide(rows + people(10, 41, 42, 43, cohort="DL1"), 80)) == "escalate 20"


@pytest.mark.parametrize(
    ("later", "expected"),
    [
        ("1NNN 2NNN 3NN 3N 4NNN", "de-escalate 40"),  # regrouped
        ("1NNN 3NNN 4NNN", "de-escalate 40"),  # a cohort is lost
        ("1NNN 3NNN 4NNN 3NNN", "escalate 80"),  # and the decision has been carried out
        ("1NNN 2NNN 3N 4NNN 3NNN", "escalate 80"),
    ],
)
def test_a_meeting_keeps_its_place_among_corrected_cohorts(trial, later, expected):
    trial.record(CLEAR)
    trial.record(f"{CLEAR} 4NNN", give=40)
    found = trial.decide(later)
    assert step_of(found) == expected
    assert "not_as_decided" not in {each.kind for each in found.departures}


@pytest.mark.parametrize(
    ("history", "flags"), [("1NNN 2NNN 3TTN", {}), ("1NNN 2NNN", {"insert": 30})]
)
def test_a_dose_that_is_yet_to_be_inserted_can_be_confirmed_closed_or_ruled_out(
    inserting, history, flags
):
    inserting.record(history, **flags)
    assert step_of(inserting.record(history, give=30).decision) == "insert 30"
    with_insertion = inserting.spec.read_text()
    inserting.amend(insertion=None)
    assert "no longer stands" in inserting.decide(history).notices[0]
    inserting.spec.write_text(with_insertion)
    found = inserting.record(history, close=30).decision
    assert (found.next_doses, found.closed_doses) == ([20], [40, 80])
    assert "It closed 30 mg on" in " ".join(inserting.decide(f"{history} 2NNN").summary)


def test_a_reopened_dose_with_two_dlts_is_not_the_mtd_of_3_plus_3(tmp_path):
    trial = Running(tmp_path, {"type": "3+3"})
    trial.record("1NNN 1NNN 2TTN", reopen=20, give=20)
    assert trial.record("1NNN 1NNN 2TTN 2NNN", stop=True).decision.mtd == 10


def test_a_reworded_definition_is_a_change_of_rule(trial):
    trial.amend(study={"dlt_definition": "Any grade 3 toxicity."})
    trial.record("1NNN")
    trial.amend(study={"dlt_definition": "Any grade 3\n  toxicity."})
    assert kinds_of(trial.decide("1NNN")) == []
    trial.amend(study={"dlt_definition": "Any grade 4 toxicity."})
    assert "Definition of a DLT: reworded." in trial.decide("1NNN").summary[-1]


def test_the_box_tells_of_a_closure_during_a_wait_and_of_a_breach(tmp_path):
    trial, rows = Running.timed(tmp_path), people(10, 0, 1, 2) + people(20, 40)
    found = trial.record(rows, 42, close=20).decision
    assert (
        found.summary[0].startswith("Decision of") and "close 20 mg and above" in found.summary[2]
    )
    [notice] = trial.decide(rows + people(20, 45), 50).notices
    assert notice.startswith("The latest cohort has received 20 mg, which is closed.")


def test_the_memo_of_a_recorded_meeting_looks_back_to_the_one_before(tmp_path):
    trial = Running(tmp_path, ET)
    trial.record("1NEE")
    found = trial.record("1NNE 1NET").decision
    assert found.since_last_meeting.doses == []
    assert "At 10 mg: 3 new participants and 1 new DLT." in " ".join(found.summary)
    assert "At 10 mg: 1 response fewer." in " ".join(trial.decide("1NNE 1NNT").summary)


def test_a_departure_from_a_rule_that_has_since_been_removed_is_still_told(tmp_path):
    trial = Running(tmp_path, {"max_per_dose": 4})
    trial.record("1NNT 1NNN")
    trial.amend(design={"max_per_dose": None})
    assert "above the limit of 4" in trial.decide("1NNT 1NNN").summary[-1]
