"""Backfill: where it goes, and what it does to the move. test_next_dose.py gives BOIN's table."""

from dataclasses import replace

import pytest

from designs.conduct import outlook
from designs.decisions import cautions
from designs.time.backfill import largest_enrolment
from tests.support.histories import after, dated, departures_of, next_of, person, why
from tests.support.specs import timed_design

DLT = person(20, dlt=5)
CLEARED = dated(10, 200, 200, 200, ago=150)


def filling(design=None, insertion=None, **backfill):
    backfill = {"needs_response": False} | backfill
    return timed_design(
        {"max_patients": 30} | (design or {}), backfill=backfill, insertion=insertion
    )


@pytest.mark.parametrize(
    ("history", "expected", "pool"),
    [
        ("10:NNN 20:NNN 10+NNT", "40", None),  # 1 of 6 escalates too
        ("10:NNN 20:NNN 10+T", "40", (10, (1, 4), (1, 7), "up")),
        ("10:NNN 20:NNN 10+NTT", "40", (10, (2, 6), (2, 9), "up")),
        # 10 mg says stay, and so do 2 of 8 pooled.
        ("10:NNN 20:NN 10+NTT", "20", (10, (2, 6), (2, 8), "stay")),
        ("10:NNN 20:NNT 10+NTT", "20", None),  # both say stay
        ("10:NNN 20:NTT 10+NTT", "10", None),
        ("10:NTT 20:NNN", "40", None),  # 10 mg has had no backfill
        ("10:NNN 20:NNN 10+TTT", "20", (10, (3, 6), (3, 9), "stay")),
        ("10:NNN 20:NNT 10+TTT", "10", (10, (3, 6), (4, 9), "down")),
        ("10:NNN 20:NNN 40:NNT 20+TTT", "10", (20, (3, 6), (4, 9), "down")),
        # From 10 mg the pools are 3/6, 3/9 and 5/12, so 20 mg is the highest that is safe.
        ("10:NNN 20:NNN 40:NTT 10+TTT", "20", (10, (3, 6), (5, 12), "down")),
        # The higher of two conflicting doses is the one that counts.
        ("10:NNN 20:NNN 40:NNN 10+TTT 20+T", "80", (20, (1, 4), (1, 7), "up")),
        ("10:NNN 20:NNN 40:NNN 80:NNT 40+TTT", "20", (40, (3, 6), (4, 9), "down")),
        # The pool of 5 in 18 says stay, but the current dose has closed.
        ("10:NNN 20:NNNNNNNNNN 40:TTT 10+TT", "20", (10, (2, 5), (5, 18), "stay")),
        ("10:NNN 20:NNN 40:NNN 80:NNNTTTT 10+TTT", "40", (10, (3, 6), (7, 19), "down")),
        ("10:NNN 20:NNN 40:NNTTT 80:N 20+T", "20", (20, (1, 4), (4, 10), "down")),
        ("10:NNN 20:NNT 40:TTT 40:NNNNNNNNNNNN 10+TTT", "10", (10, (3, 6), (7, 24), "stay")),
        ("10:NNN 20:NNN 40:NNN 20+TTT 10:NNN", "20", None),  # a higher dose's backfill
        ("10:NNN 20:NNN 40:NNN 20+TT 20:TNN", "10", None),
        ("", "10", None),
        ("10:NNN 20:NNN 40:NNN 20+NTT 20:NNN", "40", None),  # the current dose's own backfill
    ],
)
def test_a_lower_dose_that_disagrees_is_pooled(history, expected, pool):
    assert (next_of(filling(), history), why(filling(), history).pool) == (expected, pool)


@pytest.mark.parametrize(
    ("history", "published", "guarded"),
    [
        ("10:NNNNNN 20:NNNNNNNNN 40:NTT 10+TTTT", "40", "20"),  # 2 of 3 say down, 6 of 22 stay
        ("10:NNN 20:NNNNNNNNNNNN 40:NNT 10+TTT", "80", "40"),  # 1 of 3 says stay, 4 of 21 up
        ("10:NNN 20:NNN 10+TTT", "20", "20"),  # pooling may still hold the trial back
        ("10:NNN 20:NNN 40:NNT 20+TTT", "10", "10"),
    ],
)
def test_never_bolder_keeps_the_current_doses_own_move(history, published, guarded):
    designs = filling(), filling(never_bolder=True)
    assert [next_of(design, history) for design in designs] == [published, guarded]
    assert why(designs[1], history).held_by == ["never_bolder"] * (published != guarded)
    for design, is_bolder in zip(designs, (published != guarded, False), strict=True):
        conduct = after(design, history)
        found = cautions.of_decisions(design, conduct.decided, conduct.decided.choices[0])
        assert found[cautions.OF_A_DECISION.index("pooling_bolder")] == is_bolder


@pytest.mark.parametrize(
    ("design", "insertion", "backfill", "most"),
    [
        ({}, None, {}, 30 + 3 * 11),  # every dose but the highest, after 1 evaluable in its cohort
        ({}, {"max_patients": 36}, {}, 36 + 4 * 11),
        ({}, None, {"max_patients": 10}, 30 + 10),
        ({"max_patients": 3}, None, {}, 3 + 2 * 11),  # three participants pass two doses
        ({"max_per_dose": 9}, None, {}, 4 * 9),
        ({}, None, {"max_per_dose": 2}, 30 + 3),
    ],
)
def test_the_largest_enrolment(design, insertion, backfill, most):
    assert largest_enrolment(filling(design, insertion, **backfill)) == most


def test_a_trial_that_follows_the_rules_can_reach_the_largest_enrolment():
    rest = "N" * 11
    history = f"10:Nxx 20:Nxx 10+{rest} 40:Nxx 20+{rest} 80:NNN 40+{rest}" + " 80:NNN" * 8
    conduct = after(filling(), history)
    assert {found.kind for found in conduct.departures} == {"cohort_size"}
    assert conduct.state.treated == largest_enrolment(filling())
    for needs_response, most in ((False, 30 + 12 + 2 * 11), (True, 30 + 3 * 11)):
        assert largest_enrolment(replace(filling(needs_response=needs_response), start=20)) == most


def test_the_reason_keeps_the_current_doses_own_move():
    reason = why(filling(), "10:NNN 20:NNN 10+TTT")
    assert (reason.own_move, reason.move) == ("up", "stay")
    assert why(filling(), "10:NNN 20:NNNNNNNNNN 40:TTT 10+TT").move == "down"  # 40 mg has closed


def test_backfill_closes_a_lower_dose_and_is_outside_the_sample_size():
    closed = after(filling(), "10:NNN 20:NNN 40:NNN 20+TTTTT")  # 5 of 8
    assert (closed.state.ceiling, closed.next_doses) == (1, [10])
    for design in (filling({"max_patients": 7}), timed_design({"max_patients": 7})):
        assert next_of(design, "10:NNN 20:NNN 10+NNN") == "40"


def test_a_dose_is_inserted_only_where_the_move_is_down_by_one():
    design = filling(insertion={})
    assert next_of(design, "10:NNN 20:NNN 40:NTT 10+TTT") == "insert 30"
    assert next_of(design, "10:NNN 20:NNN 40:NNT 20+TTT") == "10"
    assert next_of(design, "10:NNN 20:NNT 10+TTT") == "insert 15"


@pytest.mark.parametrize(
    ("design", "backfill", "history", "open_doses"),
    [
        ({}, {}, "10:NNT", []),
        ({}, {}, "10:NNN", [10]),  # once the cohort at 20 mg is full
        ({}, {}, "10:NNN 20:NNN 40:NNT", [20, 10]),
        ({}, {}, "10:NNN 20:NNN 40:NNN", [40, 20, 10]),
        ({}, {}, "10:NNN 20:NNN 40:NTT", [10]),
        ({}, {"max_patients": 3}, "10:NNN 20:NNN 10+N 40:NNT 20+Nx", [20, 10]),
        ({}, {"max_patients": 3}, "10:NNN 20:NNN 10+N 40:NNT 20+NN", []),
        ({"max_patients": 9}, {}, "10:NNN 20:NNN 40:NNN", []),
        ({}, {"max_per_dose": 4}, "10:NNN 20:NNN 40:NNT 20+N", [10]),
        ({"max_per_dose": 4}, {}, "10:NNN 20:NNN 40:NNT 20+N", [10]),
        ({}, {"needs_response": True}, "10:NNN 20:NNN 40:ETN", []),
        ({}, {"needs_response": True}, "10:NNN 20:ENN 40:NNN 80:NNN", [40, 20]),
        # 2 of 3 say down, but not when pooled with the next dose's 0 of 3.
        ({}, {}, "10:NNN 20:NTT 40:NNN 80:NNN", [40, 20, 10]),
        ({}, {}, "10:NNN 20:NTT 40:NNT 80:NNN", [10]),
        ({}, {}, "10:NNN 20:NNT 40:NTT 80:NNN", [40, 20, 10]),
    ],
)
def test_the_doses_open_for_backfill(design, backfill, history, open_doses):
    assert outlook.backfill_doses(after(filling(design, **backfill), history)) == open_doses


def test_a_candidate_that_was_not_inserted_is_neither_filled_nor_pooled():
    design = filling(insertion={})
    assert outlook.backfill_doses(after(design, "10:NNN 20:NTT 40:NNN 80:NNN")) == [40, 20, 10]
    assert outlook.backfill_doses(after(timed_design(), "10:NNN 20:NNN")) == []


def test_rates_leave_out_pending_backfill_and_limits_count_it():
    def conduct(*people, **backfill):
        last = dated(20, 30, 30, 30, backfill=[dated(10, each) for each in people])
        return after(filling(**backfill), [CLEARED, last])

    assert conduct(DLT, DLT, DLT, 5, 5, 5).next_doses == [20]  # 3 of 6, and not of 9
    assert conduct(*[DLT] * 5, 5, 5, 5).next_doses == []  # 5 of 8 close the lowest dose
    assert outlook.backfill_doses(conduct(5, max_per_dose=4)) == [20]
    assert outlook.backfill_doses(conduct(5, max_per_dose=5)) == [20, 10]


def test_while_the_cohort_is_followed():
    followed = dated(20, 30, 30, 10, backfill=[dated(10, each) for each in (*[DLT] * 5, 5, 5)])
    conduct = after(filling(), [CLEARED, followed])
    assert conduct.wait.name == "COHORT"  # and for now, 5 DLTs are of 10, which close nothing
    assert why(filling(), [CLEARED, followed]).pool is None
    toxic = after(filling(), [CLEARED, dated(20, DLT, DLT, 10)])
    assert outlook.backfill_doses(toxic) == [10]  # although 10 mg will be the next dose
    last = after(filling({"max_patients": 6}), [CLEARED, dated(20, 30, 30, 10)])
    assert outlook.backfill_doses(last) == [10]
    # Pr(rate > 0.1) is 0.948 at 1 of 3, which is enough at the lowest dose alone, and 0.886 at 1 of 5.
    strict = filling({"elimination_rate": 0.1, "extra_safe_offset": 0.01})
    assert why(strict, [dated(10, DLT, 30, 30, 5, 5)]).move == "down"


def test_backfill_stops_while_the_trial_waits_for_complete_data():
    last = dated(20, 30, 30, 30, backfill=[dated(10, 5)])
    for insertion in (None, {"max_patients": 9}):
        conduct = after(filling({"max_patients": 6}, insertion), [CLEARED, last])
        assert (conduct.wait.name, outlook.backfill_doses(conduct)) == ("SELECTION", [])


def test_backfill_at_another_dose_than_the_highest_open_one_is_a_departure():
    design = filling(max_per_dose=4)
    assert departures_of(design, "10:NNN 20:NNN 40:NNN 20+N 10+N") == []
    assert departures_of(design, "10:NNN 20:NNN 40:NNN 10+N") == [(3, "backfill_dose", 20)]
    assert departures_of(design, "10:NNN 20:NNN 10+N 10+N") == [(2, "backfill_dose")]
    assert departures_of(timed_design(), "10:NNN 20:NNN 20+N") == []


def test_backfill_is_judged_on_the_responses_known_on_its_day():
    def departures(response_after):
        first = dated(10, 60, 60, person(60, response=response_after), ago=30)
        cohorts = [first, dated(20, 30, 30, 30, backfill=[dated(10, 20)])]
        return departures_of(filling(needs_response=True), cohorts)

    assert (departures(40), departures(41)) == ([], [(2, "backfill_dose")])
