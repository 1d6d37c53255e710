"""The workbench, as a user drives it."""

import json
import re
import zipfile

import pytest
from playwright.sync_api import expect

import reportgen
from tests.support.reading import docx_text
from tests.support.specs import ROOT, spec_dict

pytestmark = pytest.mark.browser
QUICK = {"scenarios": [{"name": "S", "toxicity": [0.1, 0.2, 0.3, 0.5]}]}


def ready(page, name, state="current"):
    expect(page.locator(f"#{name}")).to_have_attribute("data-state", state)
    return page.locator(f"#{name}")


def type_spec(page, design=None, **sections):
    page.get_by_label("The spec, as text").fill(json.dumps(spec_dict(design, **QUICK | sections)))
    ready(page, "table")


def downloaded(page, control, folder):
    with page.expect_download() as download:
        control.click()
    download.value.save_as(folder / download.value.suggested_filename)
    return folder / download.value.suggested_filename


@pytest.mark.drawn
def test_from_an_empty_page_to_a_downloaded_protocol(page, server, tmp_path):
    text = page.get_by_label("The spec, as text")
    page.get_by_label("Target toxicity").fill("0.25")
    page.get_by_label("Levels").fill("5, 10, 20")
    expect(page.locator("#p-insertion\\.candidates")).to_contain_text("does not lie between")
    ready(page, "table", "stale")
    page.get_by_label("Candidates").fill("15")
    expect(ready(page, "table").get_by_role("row").nth(2)).to_contain_text(
        "De-escalate if DLTs ≥1112"
    )
    expect(text).to_have_value(re.compile(r"target_toxicity: 0.25 +# or 30%"))
    expect(ready(page, "characteristics")).to_contain_text("No borrowing")

    text.fill(text.input_value().replace("max_patients: 24", "max_patients: 15"))
    expect(page.locator("#f-design\\.max_patients")).to_have_value("15")
    page.locator("#section-scenarios > summary").click()
    page.get_by_role("button", name="Add to scenarios").click()
    page.locator("#section-scenarios").get_by_label("Name", exact=True).fill("<b>Steep</b>")
    page.locator("#section-scenarios").get_by_label("Toxicity").fill("0.1, 0.25, 0.5")
    expect(ready(page, "characteristics")).to_contain_text("<b>Steep</b>: true MTD 10 mg")

    spec = downloaded(page, page.get_by_role("button", name="Download the spec"), tmp_path)
    page.get_by_role("tab", name="Documents").click()
    page.get_by_role("button", name="Build").click()
    picture = ready(page, "documents").get_by_alt_text("Protocol sections, page 1")
    expect(picture).not_to_have_js_property("naturalWidth", 0)
    protocol = downloaded(page, page.get_by_label("Download Protocol sections as Word"), tmp_path)
    assert "closest to the target of 0.25" in docx_text(protocol)
    archive = downloaded(page, page.get_by_role("link", name="Download everything"), tmp_path)
    built = reportgen.build(spec, out=tmp_path / "out")
    with zipfile.ZipFile(archive) as files:
        assert sorted(files.namelist()) == built.files
        assert [n for n in built.files if files.read(n) != (built.folder / n).read_bytes()] == []
    assert list(server.home.iterdir()) == []


def test_from_an_upload_to_a_memo(page, tmp_path):
    type_spec(page, documents={"formats": "docx"})
    export = tmp_path / "site export.csv"
    rows = [
        f"{n},{dose},{dlt},Y,60"
        for n, (dose, dlt) in enumerate(
            zip([10] * 3 + [20] * 3, ["", "", "", "Y", "Y", ""], strict=True)
        )
    ]
    export.write_text("\n".join(["Subject,<i>Amount</i>,DLT,Evaluable,Age", *rows]))
    page.get_by_role("tab", name="Run the trial").click()
    page.get_by_label("Data file").set_input_files(export)
    expect(ready(page, "decision", "refused")).to_contain_text(
        'site_export.csv, row 1: has no "dose" column'
    )
    page.get_by_label("Read <i>Amount</i> as").select_option("dose")
    page.get_by_role("button", name="blank_is_no").first.click()
    decision = ready(page, "decision")
    expect(decision).to_contain_text("Recommendation: de-escalate to 10 mg")
    expect(decision.locator(".callout")).to_contain_text("unconfirmed: the column Age was not read")
    page.get_by_label("Read Age as").select_option(label="ignored")
    expect(ready(page, "decision").locator(".callout")).not_to_contain_text("unconfirmed")
    expect(decision.get_by_role("img")).to_be_visible()
    expect(
        decision.get_by_label("What each outcome leads to").get_by_role("row").nth(1)
    ).to_have_text(re.compile(r"0\s*20 mg"))
    page.get_by_role("tab", name="Documents").click()
    page.get_by_role("button", name="Build").click()
    memo = downloaded(page, page.get_by_label("Download Dose decision memo as Word"), tmp_path)
    assert "Recommendation: de-escalate to 10 mg" in docx_text(memo)
    page.get_by_role("tab", name="Run the trial").click()
    page.get_by_label("Insert this dose now").fill("15")
    page.get_by_role("tab", name="Documents").click()
    expect(page.get_by_role("link", name="Download everything")).to_be_hidden()


def test_typed_cohorts_by_keyboard_and_a_result_that_is_out_of_date(page):
    type_spec(page)
    page.get_by_role("tab", name="Design").focus()
    page.keyboard.press("ArrowRight")
    page.get_by_label("Type the cohorts").press("Space")
    page.get_by_role("button", name="Add a cohort").press("Enter")
    for value in ("10", "2", "0"):
        page.keyboard.type(value)
        page.keyboard.press("Tab")
    expect(ready(page, "decision")).to_contain_text("Caution. This escalation rests on 2")
    page.route("**/task/decision*", lambda route: route.abort())
    page.get_by_label("DLTs", exact=True).fill("2")
    expect(page.get_by_text("Recommendation: escalate")).to_be_hidden()
    expect(page.get_by_role("alert")).to_contain_text("has ended")
    expect(page.get_by_text("Recommendation: escalate")).to_be_hidden()


def test_dated_data_with_pending_outcomes(page):
    spec = (ROOT / "specs/pending-trial.yaml").read_text() + "characteristics: {trials: 20}\n"
    page.locator("#open").set_input_files(
        {"name": "a.yaml", "mimeType": "text/plain", "buffer": spec.encode("utf-16")}
    )
    page.get_by_role("tab", name="Run the trial").click()
    page.get_by_label("Data file").set_input_files(ROOT / "specs/pending-trial.csv")
    page.get_by_label("Day of the decision").fill("2026-09-22")
    expect(ready(page, "decision")).to_contain_text("Recommendation: wait until")
    expect(page.locator("#decision circle.pending")).to_have_count(3)


def test_calibrating_can_be_cancelled_and_its_best_design_used(page):
    long = {"max_patients": list(range(12, 42)), "stop_at": list(range(6, 36))}
    type_spec(page, calibrate={"vary": {"design": long}})
    page.get_by_role("button", name="Calibrate").click()
    expect(page.locator("#calibration")).to_contain_text("Calibrating 900 designs")
    page.get_by_role("button", name="Cancel").click()
    expect(ready(page, "calibration", "stale")).to_have_text("Cancelled.")
    type_spec(page, calibrate={"vary": {"design": {"max_patients": [9, 12]}}})
    page.get_by_role("button", name="Calibrate").click()
    page.get_by_role("button", name="Use the best design").click()
    expect(page.locator("#f-design\\.max_patients")).to_have_value("9")


def test_another_sites_page_cannot_use_the_workbench(browser, server):
    page = browser.new_page()
    page.route(
        "http://localhost:1234/", lambda route: route.fulfill(body="<p>", content_type="text/html")
    )
    page.goto("http://localhost:1234/")
    address = f"http://127.0.0.1:{server.port}/upload?token={server.token}&name=foreign"
    page.evaluate(
        "a => fetch(a, {method: 'POST', mode: 'no-cors', body: 'x'}).catch(() => {})", address
    )
    assert not list(server.scratch.rglob("*foreign*"))
    assert page.goto(f"http://127.0.0.1:{server.port}/").status == 403
