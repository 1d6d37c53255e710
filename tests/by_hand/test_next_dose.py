"""The next dose on complete data. Doses are 10, 20, 40 and 80 mg, and the target is 0.3.

BOIN's published table, as the most DLTs that escalate and the fewest that de-escalate and close:
of 2: 0, 1, none. Of 3: 0, 2, 3. Of 4: 0, 2, 3. Of 5: 1, 2, 4. Of 6: 1, 3, 4. Of 9: 2, 4, 5.
"""

import json

import numpy as np
import pytest

from designs.decisions.insertion import is_triggered
from designs.options.catalogue import options_in_force
from designs.rules.base import Move
from reportgen import InputError
from reportgen.results.decision import decision_of
from tests.support.histories import after, next_of, size_of, why
from tests.support.specs import ET, from_text, make_design, spec_dict

# Of 3: up on 0 DLTs and down on 2, and 2 responses are enough. Of 6: up on 0, down on 3, and 3.
STATED_ET = ET | {"boundaries": [0.15, 0.35, 0.4], "max_patients": 30}
# 0 responses in 3 close a dose: Pr(rate < 0.5) = 1 - 0.5^4 = 0.94.
FUTILE_ET = STATED_ET | {"futility_cutoff": 0.9}
LONG = {"max_patients": 36}


def guarded(design=None, **safeguards):
    return (design or {}) | {"safeguards": safeguards}


@pytest.mark.parametrize(
    ("design", "history", "expected", "basis", "choice"),
    [
        ({}, "", "10", "start", None),
        ({}, "10:xxx", "10", "start", None),
        ({}, "10:NNN", "20", "table", None),
        ({}, "10:NNT", "10", "table", None),
        ({}, "10:NNN 20:NTT", "10", "table", None),
        ({}, "10:NTT", "10", "table", "no_lower_dose"),
        ({}, "10:TTT", "stop: toxicity", "closed", None),
        ({}, "10:TT", "10", "table", "no_lower_dose"),
        ({}, "10:NNN 20:TTT", "10", "closed", None),
        ({}, "10:NNN 20:TTT 10:NNN", "10", "table", "no_higher_dose"),
        ({}, "10:NNN 20:NNN 40:NNN 80:NNN", "80", "table", "no_higher_dose"),
        ({}, "10:NNN 20:NNN 40:NNN 80:NNT", "80", "table", None),
        # A closed dose that was given anyway stays closed, with all above it.
        (LONG, "10:NNN 20:TTT 40:NNN", "10", "closed", None),
        (LONG, "10:NNN 20:TTT 40:TTT 10:NNN", "10", "table", "no_higher_dose"),
        (STATED_ET, "10:EEN", "10", "table", None),
        (STATED_ET, "10:ENN", "20", "table", None),
        (STATED_ET, "10:NNN 20:BBE", "10", "table", None),
        (STATED_ET, "10:NNN 20:BEN", "20", "table", None),
        (STATED_ET, "10:EEN 20:TNN", "40", "table", "compared"),
        (STATED_ET, "40:NTT 10:EEN 20:TEN", "10", "table", "compared"),
        (STATED_ET, "40:ETT 10:NNN 20:TNN", "40", "table", "compared"),
        (STATED_ET, "40:NTT 10:NNN 20:TEN", "20", "table", "compared"),
        (STATED_ET, "40:NTT 10:ENN 20:TEN", "10 or 20", "table", "tied"),
        (STATED_ET, "40:NTT 10:NNN 20:TNN", "10 or 20 or 40", "table", "tied"),
        (STATED_ET, "40:NNN 80:TEN", "80", "table", "compared"),
        (STATED_ET, "20:TTT 10:TNN", "10", "table", "compared"),
        (
            guarded(STATED_ET, compare_safely=True),
            "40:ETT 10:NNN 20:TNN",
            "10 or 20",
            "table",
            "tied",
        ),
        (
            guarded(STATED_ET, compare_safely=True),
            "40:ETN 10:NNN 20:TNN",
            "40",
            "table",
            "compared",
        ),
        (FUTILE_ET, "10:NNN 20:ETT", "20", "table", "no_lower_dose"),
        (FUTILE_ET, "10:NNN 20:TTT", "stop: no_dose", "closed", None),
        (FUTILE_ET, "40:ENN 80:NNN", "40", "table", "no_higher_dose"),
        (FUTILE_ET, "20:NNN 10:ENN", "40", "table", None),
        (FUTILE_ET, "10:NNN 10:EEE", "20", "table", None),
        (FUTILE_ET, "40:ENN 80:NNN 80:EEE", "40", "table", None),
    ],
)
def test_the_move_and_its_reason(design, history, expected, basis, choice):
    design = make_design(design)
    reason = why(design, history)
    assert (next_of(design, history), reason.basis, reason.choice) == (expected, basis, choice)


@pytest.mark.parametrize(
    ("design", "history", "expected"),
    [
        ({"max_patients": 7}, "10:NNN 20:NNN", "40"),
        ({"max_patients": 6}, "10:NNN 20:NNN", "stop: sample_size"),
        ({"max_patients": 3}, "10:TTT", "stop: toxicity"),
        ({"max_per_dose": 4}, "10:NNT", "10"),
        ({"max_per_dose": 3}, "10:NNT", "stop: dose_full"),
        ({"max_per_dose": 3}, "10:NNN", "20"),
        ({"max_per_dose": 3}, "10:NNN 20:NTT", "stop: dose_full"),
        ({"max_per_dose": 3}, "10:NNN 20:NNN", "40"),
        ({"max_per_dose": 4}, "20:NNNN 10:NNT", "10"),
        ({"max_per_dose": 3, "max_patients": 3}, "10:NNT", "stop: sample_size"),
        ({"stop_at": 6}, "10:NNT 10:NNT", "stop: settled"),
        ({"stop_at": 7}, "10:NNT 10:NNT", "10"),
        ({"stop_at": 6}, "10:NNT 10:NNN", "20"),
        ({"stop_at": 6, "max_per_dose": 6}, "10:NNT 10:NNT", "stop: dose_full"),
        (FUTILE_ET | {"max_patients": 6}, "10:NNN 20:TTT", "stop: no_dose"),
        (FUTILE_ET | {"max_patients": 6}, "10:NNN 20:NTT", "stop: sample_size"),
        (FUTILE_ET, "10:NNN 20:NTT", "stop: no_dose"),
        # 2 of 3 give Pr(rate > 0.3) = 0.916.
        ({"extra_safe_offset": 0.05}, "10:NTT", "stop: toxicity"),
        ({"extra_safe_offset": 0.03}, "10:NTT", "10"),
        ({"extra_safe_offset": 0.05}, "10:NNN 20:NTT 10:NNN", "20"),
        ({"extra_safe_offset": 0.05}, "10:NNN 20:TTT 10:NNN", "10"),
        ({"target_toxicity": 0.5}, "20:T", "10"),
        ({"elimination_rate": 0.2}, "10:NTT", "stop: toxicity"),
        ({"cutoffs": {3: {"escalate": 1}}}, "10:NNT", "20"),
        ({"cutoffs": {3: {"escalate": 1}}}, "10:NNNT", "10"),
        ({"cutoffs": {6: {"escalate": 0}}}, "10:NNNNNT", "10"),
        ({"cutoffs": {3: {"deescalate": 1}}}, "10:NNN 20:NNT", "10"),
        ({"cutoffs": {3: {"deescalate": 3}}}, "10:NNN 20:NTT", "20"),
        ({"cutoffs": {3: {"eliminate": 2}}}, "10:NTT", "stop: toxicity"),
        ({"cutoffs": {3: {"eliminate": 2}}}, "10:NNTT", "10"),
    ],
)
def test_stopping_rules_and_stated_cutoffs(design, history, expected):
    assert next_of(make_design(design), history) == expected


@pytest.mark.parametrize(
    ("design", "history", "expected", "size"),
    [
        ({"max_patients": 7}, "10:NNN 20:NNN", "40", 1),
        ({"max_per_dose": 5}, "10:NNT", "10", 2),
        ({"max_per_dose": 5}, "10:NNN", "20", 3),
        ({"max_patients": 3}, "10:NNN", "stop: sample_size", 0),
        ({"stop_at": 3}, "10:NNT", "stop: settled", 0),
        ({"titration": True}, "", "10", 1),
        ({"titration": True}, "10:N", "20", 1),
        ({"titration": True}, "10:N 20:T", "20", 2),
        ({"titration": True}, "10:N 20:T 20:N", "20", 1),
        ({"titration": True}, "10:N 20:T 20:T", "10", 3),
        ({"titration": True}, "10:N 20:T 20:NN", "20", 3),
        ({"titration": True}, "10:N 20:T 40:N", "80", 3),
        ({"titration": True}, "10:NNN 20:N", "40", 3),
        ({"titration": True}, "10:N 20:N 40:N 80:N", "80", 2),
        ({"titration": {"cap": 20}}, "10:N", "20", 1),
        ({"titration": {"cap": 20}}, "10:N 20:N", "40", 3),
        ({"titration": {"cap": 20}}, "10:N 20:T", "20", 2),
        ({"titration": {"cap": 20}}, "40:N 10:N", "20", 3),
        ({"type": "3+3"}, "10:NNT", "10", 3),
    ],
)
def test_the_size_of_the_next_cohort(design, history, expected, size):
    design = make_design(design)
    assert (next_of(design, history), size_of(design, history)) == (expected, size)


def test_titration_is_the_reason_only_while_it_lasts():
    design = make_design({"titration": True, "cutoffs": {1: {"eliminate": 1}}})
    bases = [why(design, history).basis for history in ("10:N", "10:NNN", "10:N 20:T")]
    assert bases == ["titration", "table", "closed"]
    assert (next_of(design, "10:N 20:T"), why(design, "10:N 20:T").move) == ("10", "down")
    assert (why(design, "").move, after(design, "10:N").inserted_dose) == ("stay", None)


@pytest.mark.parametrize(
    ("design", "history", "expected", "held_by", "choice"),
    [
        (guarded(min_to_escalate=4), "10:NNN", "10", ["min_to_escalate"], None),
        (guarded(min_to_escalate=3), "10:NNN", "20", [], None),
        (guarded(min_to_escalate=3), "10:N", "10", ["min_to_escalate"], None),
        (guarded(min_to_escalate=3), "20:TTT 10:NNN", "10", [], "no_higher_dose"),
        (
            guarded(STATED_ET, min_to_escalate=4),
            "10:ENN 20:TEN",
            "10 or 20",
            ["min_to_escalate"],
            "tied",
        ),
        (
            guarded(close_if_blocked=True),
            "10:NTT 10:x",
            "stop: toxicity",
            ["close_if_blocked"],
            None,
        ),
        (guarded(min_to_escalate=4), "10:NNNN 20:NTT", "10", [], None),
        (guarded({"titration": True}, min_to_escalate=3), "10:N", "20", [], None),
        (guarded(FUTILE_ET, min_to_escalate=4), "10:NNN", "20", [], None),
        (guarded(STATED_ET, min_to_escalate=4), "10:TEN", "10", ["min_to_escalate"], None),
        (guarded(close_if_blocked=True), "10:NTT", "stop: toxicity", ["close_if_blocked"], None),
        (guarded(close_if_blocked=True), "10:NT", "10", [], "no_lower_dose"),
        (guarded(close_if_blocked=True), "10:NNT", "10", [], None),
        (guarded(close_if_blocked=True), "10:NNN 20:NTT", "10", [], None),
        (
            guarded(FUTILE_ET, close_if_blocked=True),
            "10:NNN 20:ETT",
            "stop: no_dose",
            ["close_if_blocked"],
            None,
        ),
    ],
)
def test_a_safeguard_is_named_when_it_changes_the_dose(design, history, expected, held_by, choice):
    design = make_design(design)
    reason = why(design, history)
    assert (next_of(design, history), reason.held_by, reason.choice) == (expected, held_by, choice)
    assert reason.basis in ("table", "titration")


def test_the_doses_in_a_reason_are_those_that_the_rule_chose():
    def reason(design, history):
        found = why(make_design(design), history)
        return found.doses, found.choice

    assert reason({"max_patients": 3}, "10:NTT") == ([], None)
    assert reason({"max_per_dose": 3}, "10:NTT") == ([10], "no_lower_dose")
    full = STATED_ET | {"max_per_dose": 6}
    assert reason(full, "40:NTT 10:EENNNN 20:TEN") == ([20, 10], "tied")
    assert reason(full, "40:NTT 10:EENNNN 20:TEENNN") == ([10, 20], "compared")


@pytest.mark.parametrize(
    ("design", "insertion", "history", "expected"),
    [
        ({}, {}, "10:NNN 20:NTT", "insert 15"),
        ({}, {}, "10:NNN 20:TTT", "insert 15"),
        ({}, {}, "10:NNN 20:NNN 40:NTT", "insert 30"),
        ({}, {}, "10:N 20:NTT", "insert 15"),
        ({}, {}, "10:NNN 20:NNT", "20"),
        ({}, {}, "10:NTT", "10"),
        ({}, {}, "10:NNN 40:NTT", "20"),
        ({}, {"candidates": [30]}, "10:NNN 20:NTT", "10"),
        ({}, {"borrowing": "none"}, "10:NNN 20:NTT 15:NNN 20:NNN 40:NTT", "20"),
        ({}, {"borrowing": "none"}, "10:NNN 20:NTT 15:NNN 20:NNT", "15"),
        ({}, {}, "10:NNN 20:TTT 40:NTT", "10"),
        ({"max_patients": 6}, {}, "10:NNN 20:NTT", "stop: sample_size"),
        ({"max_patients": 6}, {"max_patients": 7}, "10:NNN 20:NTT", "insert 15"),
        ({"max_patients": 6}, {"max_patients": 12}, "10:NNN 20:NNT", "stop: sample_size"),
        ({}, {"max_skeleton": 0.1}, "10:NNN 20:NTT", "10"),
        ({}, {"max_skeleton": 0.9}, "10:NNN 20:NTT", "insert 15"),
        (STATED_ET, {}, "10:ENN 20:BBNN", "insert 15"),
        (STATED_ET, {}, "10:ENN 20:BTN", "10"),
        (STATED_ET, {}, "10:EN 20:BBN", "10"),
        (guarded(FUTILE_ET, close_if_blocked=True), {}, "10:NNN 20:BBN", "insert 15"),
    ],
)
def test_when_a_dose_is_inserted(design, insertion, history, expected):
    assert next_of(make_design(design, insertion=insertion), history) == expected


def test_a_limit_on_the_skeleton_is_named():
    design = make_design(insertion={"max_skeleton": 0.1})
    assert why(design, "10:NNN 20:NTT").held_by == ["max_skeleton"]
    assert why(design, "").held_by == []
    forecast = decision_of(after(make_design(insertion={}), "10:NNN 20:NTT")).borrowing.toxicity
    for limit, expected in ((forecast.skeleton, "insert 15"), (forecast.skeleton - 1e-6, "10")):
        assert next_of(design.with_insertion(max_skeleton=limit), "10:NNN 20:NTT") == expected


def test_the_options_in_force_come_in_the_order_of_the_protocol():
    names = [
        option.name for option in options_in_force(make_design({"stop_at": 6, "titration": True}))
    ]
    assert names == ["titration", "lowest_closed", "no_dose", "sample_size", "stop_at"]


def test_an_open_dose_inserted_below_the_lowest_keeps_the_trial_going():
    design = make_design(insertion={})
    assert next_of(design, "10:NTT 5:NNN 10:TTT") == "5"
    assert next_of(design, "10:NTT 5:TTT") == "stop: toxicity"
    assert next_of(design, "10:NNN 20:NTT 15:TTT") == "10"


def test_a_dose_that_a_blocked_move_would_close_stays_open_if_one_is_inserted():
    design = make_design(guarded(FUTILE_ET, close_if_blocked=True), insertion={"borrowing": "none"})
    assert next_of(design, "10:NNN 20:BBN 15:ENN") == "20"
    assert next_of(design, "10:NNN 20:BBN", no_insert=True) == "stop: no_dose"
    for history in ("10:NNN 20:BBN", "10:NNN 20:BBN 20:x"):
        assert not after(design, history).state.current_is_closed


@pytest.mark.parametrize(
    ("kind", "history", "expected"),
    [
        ("3+3", "10:NN", "10"),
        ("3+3", "10:NNN", "20"),
        ("3+3", "10:NNT 10:NN", "10"),
        ("3+3", "10:NNT 10:NNN", "20"),
        ("3+3", "10:NNN 20:NNT 20:NNT", "10"),
        ("3+3", "10:TT", "stop: toxicity"),
        # i3+3 aims at 0.25 to 0.35, ends included.
        ("i3+3", "20:NNNT", "20"),
        ("i3+3", "20:NNNNT", "40"),
        ("i3+3", "20:" + "N" * 13 + "T" * 7, "20"),
        ("i3+3", "20:NNNTT", "20"),  # 2/5 is above, but 1/5 is below
        ("i3+3", "20:NNTT", "10"),  # and 1/4 is not
    ],
)
def test_other_tables(kind, history, expected):
    assert next_of(make_design({"type": kind, "max_patients": 24}), history) == expected


def test_only_3_plus_3_has_a_sample_size_of_its_own():
    doses = {"levels": [10, 20], "unit": "mg"}
    keys = spec_dict(doses=doses)
    del keys["design"]["max_patients"]
    with pytest.raises(InputError, match="max_patients"):
        from_text(json.dumps(keys))
    keys["design"]["type"] = "3+3"
    assert from_text(json.dumps(keys)).design.settings.max_patients == 12


def test_among_many_trials_only_those_that_have_not_inserted_a_dose_do_so():
    design = make_design(LONG, insertion={"borrowing": "none"})
    first, second = (
        after(design, history).treated
        for history in ("10:NNN 20:NNN 40:NTT", "10:NNN 20:NTT 15:NNN 20:NNN 20:NNN 40:NTT")
    )
    down = np.array([Move.DOWN])
    assert [is_triggered(design, state, down).item() for state in (first, second)] == [True, False]
