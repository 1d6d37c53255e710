"""A real trial that strays from the rules, or whose committee adds a dose."""

from dataclasses import replace

import pytest

from designs.conduct.committee import RulingError
from designs.trial.cohort import Cohort
from tests.support.histories import (
    after,
    cohorts_of,
    dated,
    departures_of,
    next_of,
    person,
    size_of,
    why,
)
from tests.support.specs import make_design, timed_design

PLAIN = {"borrowing": "none"}
TITE = {"pending": {}}


@pytest.mark.parametrize(
    ("design", "history", "expected"),
    [
        ({}, "10:NNN 20:NNT 20:NNN", []),
        ({}, "20:NNN", [(1, "other_dose", 10)]),
        ({}, "10:NNN 40:NNN", [(2, "other_dose", 20)]),
        ({}, "10:NN 20:NNNN", [(1, "cohort_size", 2, 3), (2, "cohort_size", 4, 3)]),
        ({}, "10:NNN 20:xxx 20:NNN", [(2, "cohort_size", 0, 3)]),
        ({}, "10:TTT 10:NNN", [(2, "closed_dose")]),
        ({}, "10:NNN 20:NTT 15:NNN 20:NNN", []),
        ({}, "10:NNN 20:NTT 10:NNN", [(3, "insertion_declined", 15)]),
        ({}, "10:NNN 20:NTT 12:NNN", [(3, "other_dose_inserted", 15)]),
        ({}, "10:NNN 15:NNN", [(2, "inserted_without_trigger")]),
        ({}, "10:NNN 20:TTT 20:NNN", [(3, "insertion_declined", 15), (3, "closed_dose", 10)]),
        ({"stop_at": 3}, "10:NNT 10:NNN", [(2, "after_stop")]),
        ({"max_patients": 4}, "10:NNN 20:N", []),
        ({"max_patients": 4}, "10:NNN 20:NN", [(2, "over_sample_size", 5, 4)]),
        ({"max_patients": 4}, "10:NNN 20:x", [(2, "cohort_size", 0, 1)]),
        ({"max_patients": 3}, "10:NNN 20:x", [(2, "after_stop")]),
        ({"max_patients": 3}, "10:NNNN 20:x", [(1, "over_sample_size", 4, 3), (2, "after_stop")]),
        ({"max_per_dose": 5}, "10:NNT 10:NN", []),
        ({"max_per_dose": 5}, "10:NNT 10:NNN", [(2, "over_max_per_dose", 6, 5)]),
        ({"max_per_dose": 3}, "10:NNNT 10:x", [(1, "over_max_per_dose", 4, 3), (2, "after_stop")]),
    ],
)
def test_departures(design, history, expected):
    assert departures_of(make_design(design, insertion=PLAIN), history) == expected


def test_departures_in_time():
    def found(design, *cohorts):
        return departures_of(timed_design(design), cohorts)

    assert found({}, dated(10, 50, 50, 50, ago=22), dated(20, 22, 22, 22)) == []
    assert found({}, dated(10, 50, 50, 50, ago=23), dated(20, 23, 23, 23)) == [(2, "did_not_wait")]
    ended = found(TITE | {"max_patients": 3}, dated(10, 50, 50, 30, ago=10), dated(20, 10))
    assert ended == [(2, "after_stop"), (2, "over_sample_size", 4, 3)]
    # A cohort may fill while it is followed, but only the latest, and never beyond its size.
    assert found(TITE, dated(10, 27, 27)) == []
    assert found(TITE, dated(10, 28, 28)) == [(1, "cohort_size", 2, 3)]
    assert found(TITE, dated(10, 5, 5, 5, 5)) == [(1, "cohort_size", 4, 3)]
    assert found(TITE, dated(10, 90, 90, ago=20), dated(20, 5)) == [(1, "cohort_size", 2, 3)]
    assert found(TITE, dated(10, 60, 60, 20, ago=5), dated(20, person(5, 1))) == [
        (2, "cohort_size", 1, 3)
    ]
    filled = dated(10, 28, 28, backfill=[dated(10, 5)])
    assert found(TITE, filled) == [(1, "cohort_size", 2, 3)]


def test_the_committee_adds_declines_or_confirms_a_dose():
    design = make_design(insertion={})

    def found(history, **committee):
        conduct = after(design, history, **committee)
        declined = conduct.declined and conduct.design.doses[conduct.declined.choices.item()]
        return next_of(design, history, **committee), conduct.by_committee, declined

    assert found("10:NNN 20:NTT") == ("insert 15", False, 10)
    assert found("10:NNN 20:NTT", insert=15) == ("insert 15", False, 10)
    assert found("10:NNN 20:NTT", insert=12) == ("insert 12", True, 10)
    assert found("10:NNN 20:NTT", no_insert=True) == ("10", False, None)
    assert found("10:NNN", insert=15) == ("insert 15", True, 20)
    assert found("10:NNN 15:NNN")[1:] == (True, None)
    assert found("10:NNN 20:NTT 15:NNT", insert=15)[1:] == (False, None)
    assert why(design, "10:NNN", insert=15).doses == [20]
    assert after(design, "10:NNN 12:NNN").doses == (10, 12, 20, 40, 80)


def test_the_state_at_insertion_holds_the_cohorts_before_it():
    design = make_design(insertion={})
    assert after(design, "10:NNN").at_insertion is None
    for history in ("10:NNN 20:NTT", "10:NNN 20:NTT 15:NNN 15:NNT"):
        assert after(design, history).at_insertion.treated == 6
    early = [
        dated(10, 200, 200, 200, ago=100),
        dated(20, *[person(30, 25)] * 2, 30, ago=20),
        dated(15, 20),
    ]
    assert after(timed_design(TITE, insertion={}), early).at_insertion.by_dose.dlts.sum() == 2


@pytest.mark.parametrize(
    ("history", "dose", "reason"),
    [
        ("10:NNN 20:TTT", 30, "closed"),
        ("10:NNN 20:NNN 40:NNN", 30, "full"),
        ([dated(10, 28, 28, 27)], 15, "pending"),
    ],
)
def test_a_dose_that_cannot_be_added(history, dose, reason):
    design = timed_design({"max_patients": 6}, insertion={"max_patients": 9})
    with pytest.raises(RulingError, match=reason):
        after(design, history, insert=dose)
    assert next_of(design, "10:NNN 20:NNN 40:NN", insert=30) == "insert 30"


def test_a_cohort_with_nobody_evaluable_changes_nothing():
    design = make_design(insertion={})
    assert next_of(design, "10:NNN 20:xxx") == "20"
    assert next_of(design, "10:NNN 12:xxx") == "insert 12"
    assert next_of(design, "10:NNN 12:xxx", no_insert=True) == "20"
    assert next_of(design, "10:NNN 12:xxx", insert=14) == "insert 14"
    assert next_of(design, "10:NNN 12:xxx 20:NNN") == "40"
    assert next_of(design, "10:NNN 20:TTT 30:xxx") == "insert 15"  # 30 mg is closed


def test_time_passes_during_a_cohort_with_nobody_evaluable():
    nobody = dated(20, person(10, evaluable=False))
    assert next_of(timed_design(), [dated(10, 30, 30, person(30, 25), ago=10), nobody]) == "10"
    assert next_of(timed_design(), [nobody]) == "10"
    assert why(timed_design(), [nobody]).basis == "start"
    filled = timed_design(backfill={"needs_response": False})
    assert next_of(filled, "10:NNN 20:xxx 10+T") == "10"


def test_an_added_dose_counts_from_its_cohort_on():
    def design(dose, after_cohort, **more):
        added = [{"dose": dose, "after_cohort": after_cohort}]
        return make_design(doses={"levels": [10, 20, 40], "unit": "mg", "added": added}, **more)

    assert next_of(design(15, 1), "10:NNN") == "15"
    assert next_of(design(15, 2), "10:NNN") == "20"
    assert next_of(design(15, 2), "10:NNN 20:xxx") == "15"
    assert next_of(design(15, 1), "10:xxx") == "10"
    assert after(design(15, 2), "10:NNN").design.doses == (10, 20, 40)
    # It is no longer a candidate, and does not widen the range in which a dose borrows.
    added = after(design(15, 1, insertion={}), "10:NNN 15:NNN").design
    assert (added.levels, added.candidates) == ((10, 15, 20, 40), (30,))
    higher = after(design(80, 1, insertion={}), "10:NNN", insert=60).design
    assert higher.may_borrow.tolist() == [dose in (15, 30) for dose in higher.doses]
    twice = replace(higher, settings=replace(higher.settings, added_doses=((160, 1),)))
    assert after(twice, "10:NNN").design.borrowing_range == (10, 40)
    # It does not reopen a dose that closed for want of a lower one.
    blocked = design(5, 2, design={"safeguards": {"close_if_blocked": True}})
    assert after(blocked, "10:NTT 10:x").state.current_is_closed
    prior = {"prior": {"toxicity": [0.1, 0.2, 0.3], "ess": [1, 2, 3]}}
    [stated] = after(design(15, 1, design=prior), "10:NNN").design.settings.prior
    assert (stated.ess, stated.skeleton[::2]) == ((1, 0, 2, 3), (0.1, 0.2))


def test_grade_2_events_end_titration_where_they_reach_their_number():
    def found(history, *events):
        design = make_design({"titration": {"grade2_events": 2}})
        cohorts = [replace(c, grade2=n) for c, n in zip(cohorts_of(history), events, strict=True)]
        return next_of(design, cohorts), size_of(design, cohorts)

    assert found("10:N 20:N", 1, 0) == ("40", 1)
    assert found("10:N 20:N 40:N", 1, 0, 1) == ("40", 2)
    assert found("10:N 20:N 40:N", 1, 1, 0) == ("80", 3)


def test_counting_every_dlt():
    left_out = Cohort(10, 3, 0, 1, not_evaluable=3, uncounted_dlts=2, uncounted_responses=1)
    counted = Cohort(10, 5, 2, 2, not_evaluable=1)
    assert replace(left_out, backfill=(left_out,)).with_every_dlt() == replace(
        counted, backfill=(counted,)
    )
    assert replace(left_out, responses=None).with_every_dlt().responses is None
    people = (person(9), person(9, 1, evaluable=False), person(9, response=1, evaluable=False))
    assert [p.evaluable for p in dated(10, *people).with_every_dlt().people] == [True, True, False]
    assert next_of(make_design(), [left_out]) == "20"
    assert next_of(make_design({"safeguards": {"count_every_dlt": True}}), [left_out]) == "10"


def test_a_participant_counts_from_the_day_of_the_first_dose():
    cohort = dated(10, person(9, 9, 10), 0, -1, person(9, 1, evaluable=False))
    assert cohort.counts_on(cohort.decided_on) == (2, 1, 0)
    assert cohort.counts_on(None) == (3, 1, 1)
    assert Cohort(10, 3, 1).counts_on(5) == (3, 1, 0)
    assert after(timed_design(), [cohort]).state.follow_up.unfinished.sum() == 1
