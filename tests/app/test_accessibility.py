"""Every step passes axe, and can be used at 200% zoom."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.specs import ROOT

pytestmark = pytest.mark.browser


def faults_in_every_step(bench):
    found = []
    for button in bench.page.get_by_role("navigation").get_by_role("button").all():
        button.click()
        bench.page.locator("details").evaluate_all("folds => folds.forEach(f => f.open = true)")
        found += [
            (button.inner_text(), fault["id"], fault["nodes"][0]["html"][:200])
            for fault in Axe().run(bench.page).response["violations"]
        ]
    return found


@pytest.mark.slow
def test_axe_finds_nothing_in_a_design_with_every_part(bench):
    bench.open(text=(ROOT / "specs/next-stage.yaml").read_text("utf-8"))
    bench.step("Comparators")
    bench.choose("Add a comparator", "3+3")
    bench.step("Search")
    bench.tick("Search for a design")
    bench.fill({"To": "24"})
    bench.press("Run the search")
    bench.result("calibration"), bench.result("characteristics")
    assert faults_in_every_step(bench) == []
    bench.step("Design")
    bench.tick("BLRM")
    bench.fill({"Cohort size": "many"})
    assert faults_in_every_step(bench) == []


@pytest.mark.slow
def test_axe_finds_nothing_in_a_meeting_or_its_documents(bench):
    bench.open(text=(ROOT / "specs/whole-trial/final.yaml").read_text("utf-8"))
    bench.tab("Run the trial")
    bench.give("Choose the data file", ROOT / "specs/whole-trial/export-6.csv")
    bench.fill({"Day of the decision": "2026-10-02"})
    bench.result("meeting")
    assert faults_in_every_step(bench) == []
    bench.tab("Documents")
    bench.press("Build the documents")
    bench.result("documents")
    for step, button in {"Lock": "Lock this build", "Verify": "Verify this build"}.items():
        bench.step(step)
        bench.press(button)
        bench.result(step.lower())
    assert faults_in_every_step(bench) == []


def test_at_twice_the_size_the_results_are_one_click_from_any_setting(bench):
    page = bench.page
    page.set_viewport_size({"width": 683, "height": 384})
    bench.step("Design")
    bench.fill({"Sample size with insertion": "27"})
    expect(bench.button("Show the results")).to_be_in_viewport()
    bench.press("Show the results")
    expect(page.get_by_text("Escalation boundary", exact=True)).to_be_in_viewport()
    bench.result("characteristics")
    assert page.evaluate("document.documentElement.scrollWidth") <= 683
    assert Axe().run(page).response["violations"] == []
    bench.press("Back to the settings")
    expect(bench.field("Sample size with insertion")).to_be_in_viewport()
