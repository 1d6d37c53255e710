"""Nothing that a user has entered is lost, and no participant's data reach the browser's storage."""

import pytest
from playwright.sync_api import expect

from tests.support.specs import ROOT
from tests.support.workbench import Workbench

pytestmark = [pytest.mark.browser, pytest.mark.slow]
EXPORT = ROOT / "specs/whole-trial/export-2.csv"
STORED = """async () => localStorage.length + sessionStorage.length + document.cookie.length
  + (await indexedDB.databases()).length + (await caches.keys()).length + Number(history.state !== null)"""


def test_opening_a_spec_and_removing_a_scenario_can_be_undone(bench):
    bench.field("Title").press_sequentially("Mine: ")
    mine = bench.text
    bench.open(scenarios=[{"name": name, "toxicity": [0.1, 0.2, 0.3, 0.5]} for name in "ABC"])
    bench.step("Scenarios")
    bench.button("Remove scenario 1").dblclick(delay=150)
    assert [scenario["name"] for scenario in bench.spec["scenarios"]] == ["B", "C"]
    bench.press("Undo that")
    expect(bench.field("Name of scenario 1")).to_have_value("A")
    bench.page.keyboard.press("Control+z")
    expect(bench.notice).to_have_text("Undone: opening a.yaml.")
    assert bench.text == mine
    bench.press("Undo")
    assert "Mine" not in bench.text
    expect(bench.button("Undo")).to_be_disabled()
    bench.press("Redo")
    assert bench.text == mine


def test_a_reload_going_back_and_an_abandoned_file_dialog_keep_everything(bench, server):
    page = bench.page
    bench.open()
    bench.fill({"Title": "Mine"})
    bench.tab("Run the trial")
    bench.tick("Type the cohorts")
    bench.press("Add a cohort")
    bench.choose("Cohort 1: Dose", "20 mg")
    page.wait_for_function("() => !draft.isSending")
    page.goto(f"http://127.0.0.1:{server.port}/assets/page.css?token={server.token}")
    page.go_back()
    expect(bench.field("Cohort 1: Dose")).to_have_value("20")
    bench.tick("Upload an export")
    bench.give("Choose the data file", EXPORT)
    bench.give("Choose the data file", [])
    bench.step("Decision")
    bench.fill({"Reason": "Half written"})
    page.wait_for_function("() => !draft.isSending")
    page.reload()
    expect(bench.result("meeting")).to_contain_text("Recommendation: escalate to 40 mg")
    expect(bench.field("Reason")).to_have_value("Half written")
    assert bench.spec["study"]["title"] == "Mine"
    expect(bench.button("Undo")).to_have_attribute("title", "Choosing export-2.csv")
    assert page.evaluate(STORED) == 0


def test_typed_cohorts_come_back_from_their_file_and_a_recorded_meeting_is_not_dropped(
    bench, tmp_path
):
    bench.open()
    bench.tab("Run the trial")
    bench.tick("Type the cohorts")
    bench.press("Add a cohort")
    bench.choose("Cohort 1: Dose", "10 mg")
    expect(bench.result("meeting", "refused").locator(".offer")).to_have_count(0)
    bench.fill({"Cohort 1: DLTs": "1"})
    bench.step("Decision")
    bench.fill({"Date of the meeting": "2062-01-05"})
    bench.press("Record this decision")
    cohorts = bench.download(bench.button("Download the typed cohorts"), tmp_path)
    with bench.page.expect_event("dialog") as asked:
        bench.page.once("dialog", lambda dialog: dialog.dismiss())
        bench.give("Open a spec", ROOT / "specs/starter.yaml")
    assert "has not been downloaded" in asked.value.message and len(bench.spec["meetings"]) == 1
    bench.press("Remove, if it was recorded in error")
    assert "meetings" not in bench.spec
    bench.open()
    bench.give("Choose the data file", cohorts)
    expect(bench.field("Cohort 1: DLTs")).to_have_value("1")
    expect(bench.result("meeting")).to_contain_text("Recommendation: stay at 10 mg")


def test_a_confirmed_reading_that_a_new_export_has_outgrown_is_confirmed_again(bench):
    columns = {"dose": "dose", "dlt": ["dlt", "gone"], "patient": "patient"}
    bench.open(data={"confirmed_by": "DM", "columns": columns})
    bench.tab("Run the trial")
    bench.give("Choose the data file", EXPORT)
    bench.step("Reading")
    bench.press("Check the columns again")
    assert "confirmed_by" not in bench.spec["data"]
    bench.result("meeting", "refused")
    bench.press("Start the reading afresh")
    expect(bench.result("meeting")).to_contain_text("Recommendation: escalate to 40 mg")


def test_a_copied_address_gives_a_tab_with_work_of_its_own(bench):
    bench.fill({"Title": "First"})
    bench.page.wait_for_function("() => !draft.isSending")
    copy = Workbench(bench.page.context.new_page())
    copy.page.goto(bench.page.url)
    expect(copy.field("Title")).to_have_value("First")
    copy.fill({"Title": "Second"})
    copy.page.wait_for_function("() => !draft.isSending")
    bench.page.reload()
    assert bench.spec["study"]["title"] == "First"


def test_a_closed_tabs_work_comes_back_and_is_saved_when_the_workbench_ends(
    browser, start, tmp_path
):
    (tmp_path / "home").mkdir()
    (tmp_path / "home/unsaved-spec-1.yaml").write_text("an earlier one")
    with start(tmp_path) as server:
        for title in ("First", "Second"):
            bench = Workbench(browser.new_page())
            bench.page.goto(server.address)
            if title == "Second":
                expect(bench.field("Title")).to_have_value("First")
                expect(bench.notice).to_contain_text("brought back")
            bench.fill({"Title": title})
            bench.page.wait_for_function("() => !draft.isSending")
            bench.page.close()
    earlier, rescued = (path.read_text() for path in sorted(server.home.iterdir()))
    assert earlier == "an earlier one" and "title: Second" in rescued
