"""What else must change, or be said, when one setting does; without a browser."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reportgen.app.form import meanings
from reportgen.app.form.scenarios import Grid
from reportgen.problems import Problem
from tests.support.specs import spec_dict

BOIN_ET = {"type": "boin-et", "target_efficacy": 0.5}
# One endpoint by dose and one by position, as the grid leaves them once a gap has been filled.
MIXED = {
    "name": "A",
    "toxicity": {10: 0.05, 20: 0.1, 40: 0.3, 80: 0.5},
    "efficacy": [0.1, 0.3, 0.55, 0.6],
    "true_obd": 40,
}


def text_of(design=None, **sections):
    doses = {"levels": [10, 20, 40, 80], "unit": "mg"}
    return json.dumps(spec_dict(design, doses=doses, **sections))


def sentences(reply):
    return [problem["sentence"] for problem in reply["problems"]]


def test_rates_stay_at_their_doses_until_they_are_moved(edit):
    reply = edit(text_of(BOIN_ET, scenarios=[MIXED]), "doses.levels", "numbers", "20, 30, 40, 60")
    assert sentences(reply) == [
        f"Scenario 1, {rates} rates must also be given at 30, 60." for rates in ("DLT", "Response")
    ]
    assert [c.key for c in Grid(reply["values"]).columns] == ["10", "20", "30", "40", "60", "80"]
    assert "Move the rates" in reply["form"]
    moved = edit(reply, "scenarios", "in_order")
    assert moved["values"]["scenarios"][0] == {
        "name": "A",
        "toxicity": {"20": "0.05", "30": "0.1", "40": "0.3", "60": "0.5"},
        "efficacy": {"20": "0.1", "30": "0.3", "40": "0.55", "60": "0.6"},
        "true_obd": "40",
    }
    assert moved["problems"] == [] and "Move the rates" not in moved["form"]


def test_a_stated_true_dose_moves_with_its_rates(edit):
    reply = edit(text_of(BOIN_ET, scenarios=[MIXED]), "doses.levels", "numbers", "40, 50, 60, 70")
    assert edit(reply, "scenarios", "in_order")["values"]["scenarios"][0]["true_obd"] == "60"


def test_rows_that_would_move_differently_are_not_moved_and_spare_rates_can_be_cleared(edit):
    other = {"name": "B", "toxicity": {10: 0.1, 20: 0.2, 30: 0.3, 40: 0.4, 80: 0.5}}
    text = text_of(scenarios=[{"name": "A", "toxicity": [0.1, 0.2, 0.3, 0.4]}, other])
    reply = edit(text, "doses.levels", "numbers", "10, 20, 30, 40")
    assert "Move the rates" not in reply["form"] and "Clear the rates" in reply["form"]
    rows = Grid(edit(reply, "scenarios", "spare")["values"]).rows
    assert rows == [
        {"10": "0.1", "20": "0.2", "30": "", "40": "0.3"},
        {"10": "0.1", "20": "0.2", "30": "0.3", "40": "0.4"},
    ]


@settings(max_examples=15)
@given(st.lists(st.lists(st.sampled_from(["5", "10", "20", "40", "80", "", "x"])), max_size=3))
def test_no_typing_of_doses_gives_a_rate_to_another_dose(edit, typings):
    reply = edit(text_of(BOIN_ET, scenarios=[MIXED]), "study.id", "text", "A")
    for doses in (*typings, ["20", "40", "80", "160"]):
        reply = edit(reply, "doses.levels", "numbers", ", ".join(doses))
    assert Grid(reply["values"], "efficacy").rows == [
        {"10": "0.1", "20": "0.3", "40": "0.55", "80": "0.6"}
    ]


def test_a_skeleton_goes_to_the_new_doses_with_a_notice(edit):
    text = text_of({"type": "crm", "crm": {"skeleton": [0.1, 0.2, 0.3, 0.4]}})
    assert "Check “Skeleton”" in edit(text, "doses.levels", "numbers", "20, 40, 80, 160")["notice"]


def test_a_prior_that_comes_back_shows_its_doses_and_asks_to_be_checked(edit):
    text = text_of({"prior": {"toxicity": [0.1, 0.2, 0.3, 0.4], "ess": 2}})
    reply = edit(
        edit(text, "design.type", "choice", "i3+3"), "doses.levels", "numbers", "1, 2, 3, 4"
    )
    reply = edit(reply, "design.type", "choice", "boin")
    assert "changed the doses since, check “Prior DLT rates”" in reply["notice"]
    assert "In order, for the doses 1, 2, 3, 4." in reply["form"]


@pytest.mark.parametrize(
    ("parts", "tried"),
    [
        (["18", "40", "6"], ["18", "24", "30", "36", "40"]),
        (["20", "35", "5"], ["20", "25", "30", "35"]),
    ],
)
def test_a_range_keeps_both_its_ends(edit, parts, tried):
    reply = edit(text_of(), "calibrate", "switch", True)
    reply = edit(reply, "calibrate.vary.design.max_patients", "range", parts)
    assert reply["values"]["calibrate"]["vary"]["design"]["max_patients"] == tried
    assert all(f'value="{part}" inputmode' in reply["form"] for part in parts)
    backwards = edit(reply, "calibrate.vary.design.max_patients", "range", ["9", "3", "3"])
    assert not any("missing" in sentence for sentence in sentences(backwards))


def test_a_requirement_stays_with_a_renamed_scenario_and_never_passes_to_another(edit):
    scenarios = [{"name": name, "toxicity": [0.1, 0.2, 0.3, 0.4]} for name in "AB"]
    reply = edit(text_of(scenarios=scenarios), "calibrate", "switch", True)
    reply = edit(reply, "calibrate.require.0.over", "choice", "A")
    reply = edit(reply, "scenarios.0.name", "text", "Steep")
    assert reply["values"]["calibrate"]["require"][0]["over"] == "Steep" and not reply["problems"]
    for name in ("", "B", "B2", "worst", "worst case"):
        reply = edit(reply, "scenarios.0.name", "text", name)
    assert reply["values"]["calibrate"]["require"][0]["over"] == "worst case"
    reply = edit(reply, "scenarios.0.name", "text", "worst")
    assert sentences(reply) == [
        "Requirement 1, Where names no scenario; choose another from the list."
    ]


def test_a_comparator_asks_in_place_for_what_a_three_plus_three_cannot_give_it(edit):
    reply = edit(edit(text_of(), "compare", "add", "keyboard"), "design.type", "choice", "3+3")
    assert 'id="f-compare[1].design.cohort_size"' in reply["form"]
    reply = edit(reply, "compare.0.design.cohort_size", "override", "3")
    assert reply["problems"] == []
    assert (
        "no longer has its own “Cohort size”"
        in edit(reply, "compare.0", "comparator", "crm")["notice"]
    )


def test_the_weights_are_shown_only_for_the_weighted_method(edit):
    reply = edit(text_of(BOIN_ET), "design.obd_method", "choice", "weighted")
    assert "Toxicity weight" in reply["form"]
    assert "Toxicity weight" not in edit(reply, "design.type", "choice", "boin12")["form"]


def test_beside_other_codes_a_1_is_not_taken_for_yes():
    asked = Problem("a.csv", "say what it means under data.values.dlt", place='row 2, column "DLT"')
    assert meanings.to_ask("DLT", "dlt", ["1", "2"], {}, [asked]) == {"1": "", "2": ""}
    assert meanings.with_meaning({}, "dlt", "2", "yes", {"1": "", "2": ""}) == {"yes": ["2"]}


def test_under_a_reversed_header_one_answer_gives_no_other_value_a_meaning():
    refusal = Problem("a.csv", "is coded the other way; data.values.dlt", place='column "DLT"')
    shown = meanings.to_ask("DLT", "dlt", ["0", "1"], {}, [refusal])
    assert meanings.with_meaning({}, "dlt", "1", "no", shown) == {"no": ["1"]}
