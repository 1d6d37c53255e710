"""Whole pieces of work in the browser, without ever touching the YAML."""

import zipfile

import docx
import pytest
from playwright.sync_api import expect

import reportgen
from tests.support.reading import docx_text
from tests.support.workbench import rows_of

pytestmark = pytest.mark.browser


@pytest.mark.drawn
def test_a_plain_boin_against_three_plus_three_to_a_protocol(bench, server, tmp_path):
    page = bench.page
    bench.fill({"Study number": "AB-7", "Title": "A study of <b>AB-7</b>", "Study drug": "AB-7"})
    bench.step("Design")
    bench.tick("Allow a dose to be inserted", False)
    bench.fill({"Target DLT rate": "25%", "Sample size": "18"})
    bench.step("Doses")
    bench.field("Planned doses").clear()
    bench.paste("Planned doses", "5\r\n15\r\n45\r\n")
    # Liu and Yuan (2015), Table 2, for a target of 0.25.
    table = bench.result("table")
    expect(table.locator("dl")).to_contain_text("Escalation boundary0.197")
    expect(table.locator("dl")).to_contain_text("De-escalation boundary0.298")
    assert [row[3:10:3] for row in rows_of(table)] == [
        ["3", "6", "9"],
        ["0", "1", "1"],
        ["1", "2", "3"],
        ["3", "4", "5"],
    ]

    bench.step("Scenarios")
    bench.press("Type or paste my own")
    cells = "Scenario\t5 mg\t15 mg\t45 mg\r\nNone toxic\t0\t0\t0\r\n<i>Steep</i>\t10%\t25%\t50%\r\n"
    bench.paste("Name of scenario 1", cells)
    expect(bench.field("Scenario 2, DLT rate at 15")).to_have_value("25%")
    bench.step("Comparators")
    bench.choose("Add a comparator", "3+3")
    results = bench.result("characteristics")
    expect(results).to_contain_text("<i>Steep</i> true MTD 15 mg")
    expect(results.locator(".legend")).to_contain_text("Your BOIN3+3")
    # With no DLT at all, 3+3 treats 3, 3 and 6, and BOIN goes on to its sample size.
    overall = rows_of(results.get_by_label("Operating characteristics"))
    assert [(row[0], row[-1]) for row in overall[2:4]] == [("Your BOIN", "18.0"), ("3+3", "12.0")]

    spec = bench.download(page.locator("#save"), tmp_path)
    assert "# or 30%" in spec.read_text()
    bench.press("Next: build the documents")
    bench.press("Build the documents")
    bench.result("documents").get_by_text("Protocol sections").first.click()
    picture = page.get_by_alt_text("Protocol sections, page 1")
    expect(picture).not_to_have_js_property("naturalWidth", 0)
    protocol = docx_text(
        bench.download(bench.field("Download Protocol sections as Word"), tmp_path)
    )
    assert "closest to the target of 0.25" in protocol and "5, 15 and 45 mg" in protocol
    archive = bench.download(page.get_by_role("link", name="Download the whole build"), tmp_path)
    built = reportgen.build(spec, out=tmp_path / "out")
    with zipfile.ZipFile(archive) as files:
        assert sorted(files.namelist()) == built.files
        assert [n for n in built.files if files.read(n) != (built.folder / n).read_bytes()] == []
    assert list(server.home.iterdir()) == []


def test_an_insertion_design_to_its_amendment(bench, tmp_path):
    bench.open({"max_patients": 18}, documents={"formats": "docx"})
    bench.step("Design")
    bench.tick("Allow a dose to be inserted")
    bench.fill({"Doses that may be inserted": "30", "Sample size with insertion": "21"})
    bench.step("Scenarios")
    bench.paste("Scenario 1, DLT rate at 10", "0.02\t0.05\t0.30\t0.70\t0.90")
    bench.step("Comparators")
    bench.choose("Add a comparator", "No insertion")
    results = bench.result("characteristics")
    expect(results).to_contain_text("true MTD 30 mg")
    _, ours, theirs = rows_of(results.get_by_label("Correct selection"))
    assert float(ours[1]) > 10 and theirs == ["No insertion", "0.0"]

    bench.tab("Run the trial")
    bench.tick("Type the cohorts")
    for number, (dose, dlts) in enumerate([(10, 0), (20, 1), (20, 0), (40, 1), (40, 2)], 1):
        bench.press("Add a cohort")
        bench.choose(f"Cohort {number}: Dose", f"{dose} mg")
        bench.fill({f"Cohort {number}: DLTs": str(dlts)})
    bench.step("Decision")
    expect(bench.result("meeting").locator("#step-decision")).to_contain_text("insert")
    bench.fill({"Date of the meeting": "2027-03-01"})
    bench.press("Record this decision")
    expect(bench.result("record")).to_contain_text("30 mg")
    assert bench.spec["meetings"][0]["decision"] == "insert 30"
    bench.tab("Documents")
    bench.tick("Quick draft, without an amendment’s MCMC check")
    bench.press("Build the documents")
    amendment = bench.download(bench.field("Download Amendment as Word"), tmp_path)
    assert "30 mg" in docx_text(amendment)


def export(folder, name, outcomes):
    rows = [f"P{n:02},{dose},{dlt},Y,6{n}" for n, (dose, dlt) in enumerate(outcomes)]
    (folder / name).write_text("\r\n".join(["Subject,<i>Amount</i>,DLT,Evaluable,Age", *rows]))
    return folder / name


def test_two_meetings_from_an_export_with_a_clinical_closure(bench, tmp_path):
    page, outcomes = bench.page, [(10, "")] * 3 + [(20, "Y"), (20, ""), (20, "")]
    bench.open(documents={"formats": "docx"})
    bench.tab("Run the trial")
    expect(page.locator("#study")).to_contain_text(bench.spec["study"]["title"])
    bench.give("Choose the data file", export(tmp_path, "first export.csv", outcomes))
    bench.press("Next: check how it is read")
    expect(bench.result("meeting", "refused")).to_contain_text('has no "dose" column')
    bench.choose("Read <i>Amount</i> as", "Dose")
    bench.press('Read a blank in "DLT" as no')
    expect(bench.result("meeting")).to_contain_text("Confirming will ignore Age")
    assert "data." not in bench.shown and "--" not in bench.shown
    bench.fill({"Confirmed by": "Data manager"})
    bench.press("Confirm this reading")
    listing = rows_of(page.get_by_role("group", name="Participants as read"))
    assert [(row[1], row[5]) for row in listing if "Yes" in row[5]] == [("P03", "Yes")]
    bench.press("Next: the recommendation")
    expect(page.locator("#step-advice")).to_contain_text("Recommendation: stay at 20 mg")
    bench.press("Next: record the decision")
    bench.press("Record this decision")
    expect(bench.result("record", "refused")).to_have_text(
        "Date of the meeting is missing; give the day of the meeting."
    )
    bench.fill({"Date of the meeting": "2027-03-01"})
    bench.press("Record this decision")
    bench.result("record")
    after_the_first = bench.download(bench.button("Download the spec with its record"), tmp_path)

    bench.open(text=after_the_first.read_bytes())
    expect(page.get_by_label("Earlier meetings")).to_contain_text("Decided: stay at 20 mg")
    second = export(tmp_path, "second.csv", outcomes + [(20, "")] * 3)
    bench.give("Choose the data file", second)
    bench.step("Reading")
    expect(bench.result("meeting")).to_contain_text("Confirmed by Data manager")
    bench.step("Decision")
    expect(page.locator("#step-decision")).to_contain_text("Recommendation: escalate to 40 mg")
    bench.fill({"Date of the meeting": "2027-04-12"})
    bench.choose("Close a dose", "20 mg")
    bench.press("Record this decision")
    expect(bench.result("record", "refused")).to_contain_text("needs a reason")
    bench.fill({"Reason": "Grade 2 QTc prolongation."})
    bench.press("Record this decision")
    expect(bench.result("record")).to_contain_text("de-escalate to 10 mg")
    expect(page.get_by_label("Earlier meetings").get_by_role("listitem")).to_contain_text(
        ["The rules said: escalate to 40 mg", "2027-03-01"]
    )
    bench.result("meeting")
    bench.press("Write the memo")
    memo = bench.download(bench.field("Download Dose decision memo as Word"), tmp_path)
    assert "Grade 2 QTc prolongation" in docx_text(memo)
    spec = bench.download(bench.button("Download the spec with its record"), tmp_path)
    decided = reportgen.decide(spec, second)
    assert (decided.next_doses, decided.closed_doses) == ([10], [20, 40, 80])


def test_a_dated_export_in_the_sites_own_words_and_a_reopened_dose(bench, tmp_path):
    rows = [f"P{n},10,2026-03-0{n},{dlt}" for n, dlt in enumerate(["fine", "fine", "N"], 1)]
    (tmp_path / "site.csv").write_text("\n".join(["Subject,Dose,Start date,DLT", *rows]))
    bench.open(study={"id": "A", "title": "A", "drug": "A", "dlt_window_days": 28})
    bench.tab("Run the trial")
    bench.give("Choose the data file", tmp_path / "site.csv")
    bench.press("Next: check how it is read")
    expect(bench.result("meeting", "refused")).to_contain_text("in the table below")
    expect(bench.field("“N” means")).to_have_value("no")
    bench.choose("“fine” means", "No")
    assert bench.spec["data"]["values"] == {"dlt": {"no": ["N", "fine"]}}
    bench.press("Give the day, under Data")
    bench.tab("Documents")
    bench.press("Build the documents")
    expect(bench.result("documents", "refused")).to_contain_text("Day of the decision is missing")
    bench.tab("Run the trial")
    bench.fill({"Day of the decision": "2026-03-10"})
    bench.step("Decision")
    expect(bench.page.locator("#step-decision")).to_contain_text("wait until 31 March 2026")

    bench.step("Data")
    bench.fill({"Day of the decision": "2026-04-10"})
    bench.step("Decision")
    expect(bench.page.locator("#step-decision")).to_contain_text("escalate to 20 mg")
    bench.choose("Close a dose", "20 mg")
    expect(bench.result("foreseen")).to_contain_text("will be recorded as: stay at 10 mg")
    bench.fill({"Reason": "Supply."})
    bench.press("Record this decision")
    expect(bench.result("record")).to_contain_text("stay at 10 mg")
    bench.step("Decision")
    bench.choose("Reopen a dose", "20 mg")
    foreseen = bench.result("foreseen").locator("b").inner_text()
    bench.fill({"Reason": "Supplied."})
    bench.press("Record this decision")
    expect(bench.result("record")).to_contain_text(foreseen)
    assert foreseen == "escalate to 20 mg"


def built_and_locked(bench):
    bench.tab("Documents")
    bench.step("Build and read")
    bench.press("Build the documents")
    bench.result("documents")
    bench.step("Lock")
    bench.press("Lock this build")
    return bench.result("lock").get_by_role("link", name="Download the locked build")


@pytest.mark.slow
def test_a_build_is_locked_verified_compared_and_placed(bench, tmp_path):
    bench.open({"max_patients": 9}, documents={"formats": "docx"})
    first = bench.download(built_and_locked(bench), tmp_path)
    bench.step("Verify")
    bench.press("Verify this build")
    expect(bench.result("verify").locator(".headline")).to_have_text("Verified")

    edited = tmp_path / "edited.zip"  # as Windows zips a folder, with one number changed
    with zipfile.ZipFile(first) as old, zipfile.ZipFile(edited, "w") as new:
        for name in old.namelist():
            new.writestr(f"v1/{name}", old.read(name) + b"7" * name.endswith("decision-table.csv"))
    bench.give("Open an earlier build", edited)
    expect(bench.page.locator("#other-build")).to_be_visible()
    bench.press("Verify this build")
    expect(bench.result("verify")).to_contain_text("Edited since the locktables/decision-table.csv")

    bench.tab("Design")
    bench.step("Design")
    bench.fill({"Sample size": "12"})
    built_and_locked(bench)
    bench.step("Compare")
    bench.give("Open a build to compare with", first)
    expect(bench.field("Compare it with")).not_to_have_value("")
    bench.press("Compare the two builds")
    settings = rows_of(bench.result("compare").get_by_label("Changed settings"))
    assert ["Sample size", "9", "12"] in settings
    tracked = bench.download(bench.field("Download protocol-tracked.docx"), tmp_path)
    assert b"<w:ins " in zipfile.ZipFile(tracked).read("word/document.xml")

    host = docx.Document()
    host.add_heading("Our protocol")
    host.add_paragraph("[[reportgen: design]]")
    host.save(tmp_path / "ours.docx")
    bench.step("Place")
    bench.give("Choose your protocol", tmp_path / "ours.docx")
    expect(bench.page.locator("#host-name")).to_have_text("ours.docx")
    bench.press("Place the sections")
    placed = bench.download(bench.result("place").get_by_role("link"), tmp_path)
    text = "".join(docx.Document(placed).element.itertext())
    assert placed.name == "ours-placed.docx" and "Our protocol" in text and "total of 12" in text


@pytest.mark.slow
def test_a_locked_build_is_packaged(bench, tmp_path):
    bench.open({"max_patients": 9})
    built_and_locked(bench)
    bench.step("Package")
    bench.choose("Section of the dossier", "5.3.5.2, uncontrolled clinical studies")
    bench.fill({"Indication": "Lung cancer"})
    bench.press("Package this build")
    expect(bench.page.locator("#package")).to_have_attribute(
        "data-state", "current", timeout=400_000
    )
    package = bench.download(bench.result("package").get_by_role("link"), tmp_path)
    assert any("/lung-cancer/" in name for name in zipfile.ZipFile(package).namelist())
