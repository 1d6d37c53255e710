"""What the page shows is what is used; otherwise it says so, and withholds the results."""

import re
from itertools import pairwise

import pytest
from playwright.sync_api import expect

from tests.support.specs import ROOT
from tests.support.workbench import rows_of

pytestmark = [pytest.mark.browser, pytest.mark.slow]


def test_doses_that_cannot_be_read_stay_wrong_whatever_else_is_edited(bench):
    bench.open()
    bench.step("Doses")
    for typed in ("5, 15, 45,, 90", "5, 15,45, 90", "[5, 15", "5\t15\t\t45"):
        bench.fill({"Planned doses": typed, "Unit": f"mg{len(typed)}"})
        expect(bench.field("Planned doses")).to_have_attribute("aria-invalid", "true")
        expect(bench.page.locator("#blocked")).to_contain_text("Planned doses")
        expect(bench.page.locator("#table")).to_be_hidden()
        assert bench.spec["doses"]["levels"] != [10, 20, 40, 80]
    bench.tab("Documents")
    expect(bench.button("Build the documents")).to_be_disabled()
    bench.tab("Design")
    bench.step("Study")
    bench.press("Planned doses, value 3 is blank; give a dose.")
    expect(bench.field("Planned doses")).to_be_focused()
    bench.fill({"Planned doses": "5\t15\t45\t90", "Unit": "mg"})
    expect(bench.field("Planned doses")).to_have_value("5, 15, 45, 90")
    expect(bench.page.locator("#blocked")).to_contain_text("must also be given at 5, 15, 45, 90")
    bench.step("Scenarios")
    bench.press("Move the rates to the present doses, in order")
    expect(bench.result("characteristics")).to_contain_text("true MTD 45 mg")


def test_typing_is_not_disturbed_and_a_problem_in_the_yaml_has_its_line(bench):
    bench.step("Doses")
    bench.field("Labels").press_sequentially("A,  B, C,D", delay=60)
    expect(bench.settle().field("Labels")).to_have_value("A,  B, C,D")
    assert bench.spec["doses"]["labels"] == list("ABCD")
    bench.step("YAML")
    lines = bench.text.split("\n")
    bench.fill({"The spec as YAML": bench.text.replace("cohort_size: 3", "cohort_size: many")})
    line = lines.index("  cohort_size: 3") + 1
    expect(bench.page.locator("#line-numbers .wrong")).to_have_text([str(line)])
    expect(bench.page.locator("#line-numbers div")).to_have_count(len(lines))
    bench.step("YAML")  # leaving a field ends a change
    bench.fill({"The spec as YAML": "study: ["})
    bench.step("Design")
    assert "there is no form" in bench.shown
    bench.press("Undo")
    expect(bench.field("Cohort size")).to_have_value("many")


def test_turning_insertion_off_leaves_no_comparator_inserting(bench):
    bench.step("Design")
    bench.tick("Allow a dose to be inserted", False)
    expect(bench.notice).to_contain_text("the comparator “No borrowing”")
    assert not {"insertion", "compare"} & bench.spec.keys()
    _, *rows = rows_of(bench.result("characteristics").get_by_label("Correct selection"))
    assert len(rows) == 1 and "0.0" not in rows[0]
    bench.tick("Allow a dose to be inserted")
    assert bench.spec["insertion"]["candidates"] == [30, 60]
    bench.step("Comparators")
    bench.fill({"Its name in the results": "3+3"})
    card = bench.page.get_by_role("group", name="Comparator 1")
    expect(card).to_contain_text("BOIN, cohorts of 3")
    expect(card).to_contain_text("a name changes nothing")


def test_only_settings_that_apply_are_shown_and_pending_outcomes_ask_in_place(bench):
    bench.open(characteristics={"trials": 20}, study={"id": "A", "title": "A", "drug": "A"})
    bench.step("Design")
    assert "Target response rate" not in bench.shown and "Skeleton" not in bench.shown
    bench.tick("Decide while outcomes are pending")
    inner = bench.page.locator("#g-design\\.pending")
    expect(inner).to_contain_text("DLT window (days) must be given")
    expect(inner).to_contain_text("Accrual per month must be given")
    bench.fill({"DLT window (days)": "28", "Accrual per month": "2"})
    expect(bench.result("characteristics")).to_contain_text("Mean months")
    # Yuan et al. (2018), Table 1: with 1 DLT in 3 and 1 pending, de-escalate if STFT <= 0.88.
    assert ["3", "1", "1", "Stay, but de-escalate if STFT ≤ 0.88"] in rows_of(bench.result("table"))
    bench.tick("CRM")
    assert "pending" not in bench.shown and "Elimination cut-off" not in bench.shown
    expect(bench.result("table")).to_contain_text("Skeleton (%)")


def test_typed_cohorts_with_mapped_columns_by_keyboard_and_a_result_that_is_out_of_date(bench):
    page = bench.page
    bench.open(data={"confirmed_by": "DM", "columns": {"dose": "AMT", "dlt": "DLTFL"}})
    page.get_by_role("tab", name="Design").focus()
    page.keyboard.press("ArrowRight")
    bench.field("Type the cohorts").press("Space")
    bench.button("Add a cohort").press("Enter")
    for value in ("10", "2", "x"):
        page.keyboard.type(value)
        page.keyboard.press("Tab")
    expect(bench.result("meeting", "refused")).to_contain_text("Cohort 1, DLTs")
    bench.fill({"Cohort 1: DLTs": "0"})
    bench.step("Recommendation")
    expect(bench.result("meeting")).to_contain_text("Caution. This escalation rests on 2")
    page.route("**/task/meeting*", lambda route: route.abort())
    bench.press("Undo")
    expect(page.get_by_role("alert")).to_contain_text("has ended")
    expect(page.get_by_text("Recommendation: escalate").filter(visible=True)).to_have_count(0)


def test_dated_data_ask_for_the_day_in_the_pages_words(bench):
    spec = (ROOT / "specs/pending-trial.yaml").read_text() + "characteristics: {trials: 20}\n"
    bench.open(text=spec.encode("utf-16"))
    bench.tab("Run the trial")
    bench.give("Choose the data file", ROOT / "specs/pending-trial.csv")
    expect(bench.result("meeting", "refused")).to_contain_text("give the day of the decision")
    assert "give the day of the decision" in bench.shown and "--" not in bench.shown
    bench.field("Day of the decision").press_sequentially("09")
    bench.field("Day of the decision").blur()
    expect(bench.result("meeting", "refused")).to_contain_text("Day of the decision is unfinished")
    bench.fill({"Day of the decision": "2026-09-22"})
    expect(bench.result("meeting")).to_contain_text("Recommendation: wait until")
    expect(bench.page.locator("#meeting circle.pending")).to_have_count(3)

    bench.step("Decision")
    bench.press("Record this decision")
    bench.result("record")
    bench.step("Data")
    bench.give("Choose the data file", ROOT / "specs/pending-trial.csv")
    expect(bench.field("Day of the decision")).to_have_value("")


def test_a_build_is_put_down_when_the_design_changes(bench):
    bench.open({"max_patients": 6}, documents={"formats": "md"})
    bench.tab("Documents")
    bench.press("Build the documents")
    download = bench.page.get_by_role("link", name="Download the whole build")
    expect(download).to_be_visible()
    bench.tab("Design")
    bench.fill({"Title": "Another"})
    bench.tab("Documents")
    expect(download).to_be_hidden()
    bench.field("The build in hand").select_option(index=1)
    expect(download).to_be_visible()
    assert "was not made from the design and data that the page now shows" in bench.shown


def test_a_search_by_ranges_can_be_cancelled_and_its_best_design_used(bench):
    bench.open()
    bench.step("Search")
    bench.tick("Search for a design")
    bench.fill({"From": "12", "To": "3"})
    expect(bench.page.locator("#blocked")).to_contain_text("Sample size is not a range")
    bench.fill({"To": "41", "In steps of": "1"})
    bench.choose("Add a setting to try", "Stop when staying at")
    stopping = bench.page.get_by_role("group", name="Stop when staying at")
    stopping.get_by_label("In steps of").fill("1")
    stopping.get_by_label("To", exact=True).fill("35")
    bench.settle().press("Run the search")
    expect(bench.page.locator("#calibration")).to_contain_text("Calibrating 900 designs")
    bench.press("Cancel")
    expect(bench.result("calibration", "stale")).to_have_text("Cancelled.")
    bench.press("Remove “Stop when staying at” from the search")
    bench.fill({"From": "9", "To": "13", "In steps of": "3", "At least": "10%"})
    expect(bench.field("To")).to_have_value("13")
    assert "Tries 9, 12, 13." in bench.shown
    bench.press("Run the search")
    expect(bench.result("calibration")).to_contain_text("Chance of the correct MTD (average)")
    bench.press("Use the best design")
    assert bench.spec["design"]["max_patients"] == 9


def test_the_stages_after_escalation_are_set_up_and_shown(bench):
    bench.open({"max_patients": 9}, scenarios=[])
    bench.step("After escalation")
    bench.press("Add an expansion cohort")
    rates = {"Response rate of no interest": "0.1", "Promising response rate": "0.3"}
    bench.fill({"Name": "Lung", **rates, "Type I error": "0.05", "Power": "0.8"})
    # Simon (1989), Table 1: 1/10, then 5/29.
    looks = rows_of(bench.result("table").get_by_label("Lung: responses"))
    assert [row[1:] for row in looks] == [["10", "29"], ["1", "5"]]
    expect(bench.result("characteristics")).to_contain_text("Lung is promising (%)")
    bench.choose("Design of the cohort", "A fixed size, with no test")
    bench.fill({"Participants": "20"})
    expect(bench.result("table")).to_contain_text("It has 20 participants")


def test_twelve_doses_keep_their_labels_apart(bench):
    doses = {"levels": [100 * n for n in range(1, 13)], "unit": "mg"}
    doses["labels"] = [f"DL{n}" for n in range(1, 13)]
    scenario = {"name": "S", "toxicity": [round(0.04 * n, 2) for n in range(1, 13)]}
    compare = [{"name": "3+3", "design": {"type": "3+3"}}]
    bench.open({"max_patients": 9}, doses=doses, scenarios=[scenario], compare=compare)
    labels = bench.result("characteristics").locator("figure text.dose")
    expect(labels.filter(has_text=re.compile("^DL"))).to_have_count(12)
    boxes = [label.bounding_box() for label in labels.filter(has_text=re.compile(r"^\d")).all()]
    assert len(boxes) == 12 and min(box["height"] for box in boxes) >= 11
    assert all(a["x"] + a["width"] < b["x"] for a, b in pairwise(boxes))
