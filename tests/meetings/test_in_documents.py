"""The record in the memo, the amendment and the report, and under older templates."""

import shutil

import pytest

import reportgen
from tests.support.records import Running, people
from tests.support.released import released_lock
from tests.support.specs import ET, ROOT

WHOLE = ROOT / "specs/whole-trial"
SCENARIOS = [{"name": "S", "toxicity": [0.1, 0.3, 0.5, 0.6], "efficacy": [0.2, 0.5, 0.5, 0.5]}]
SMALL = {"documents": {"formats": "md"}, "scenarios": SCENARIOS, "characteristics": {"trials": 50}}


def small(tmp_path, design=None, **sections):
    return Running.timed(tmp_path, {"max_patients": 12} | (design or {}), **SMALL | sections)


def test_the_report_of_the_whole_trial(tmp_path):
    built = reportgen.build(
        WHOLE / "final.yaml", WHOLE / "export-6.csv", as_of="2026-10-02", out=tmp_path
    )
    report = (tmp_path / "report.md").read_text("utf-8")
    assert built.warnings == ()
    for words in (
        "It treated 19 participants in 6 cohorts. Of the 19 who were evaluable, 2 had",
        "| 40 | 10 | 0 | 10 | 2 |",
        # binom.test(2, 10) in R gives 0.0252 to 0.5561.
        "2 of 10 evaluable participants had a DLT (20.0%; 95% confidence interval 2.5% to 55.6%)",
        "80 and 120 mg were closed by the safety review committee",
        "| 14 August 2026 | 5 | 1/15 | 80, 120 | Escalate to 120 mg | Close 80 mg and above, and de-escalate",
        "“Grade 2 QTc prolongation in all three participants at 80 mg.”",
        "“Cohorts of 4, to give more pharmacokinetic data.”",
        "Cohort size: now 4 (was 3).",
    ):
        assert words in report
    first, last = (reportgen.oc(WHOLE / f"{name}.yaml").results for name in ("start", "final"))
    planned, amended = report.split("had the amended rules applied")
    for text, results in ((planned, first), (amended, last)):
        assert all(f"| {r.true_mtd} | {100 * r.correct_mtd:.1f} |" in text for r in results)
    assert first[0].correct_mtd != last[0].correct_mtd


def test_the_report_is_written_only_once_the_trial_is_over(tmp_path):
    trial, rows = small(tmp_path, {"pending": {}, "max_patients": 3}), people(10, 0, 1, 2)
    assert "report" not in trial.build(rows, 10).documents
    assert "report" in trial.build(rows, 40).documents
    assert "No meeting of the safety review committee is on record" in trial.text("report")
    assert "report" not in trial.build(rows[:2], 40).documents
    assert not (tmp_path / "build/report.md").exists()


@pytest.mark.parametrize(
    ("design", "outcomes", "words"),
    [
        ({}, "1TTT", "No MTD is selected, because every dose that was tried is closed."),
        ({}, "1NNN 2NNN 3NNN 4NNN", "**Caution.** The MTD, 80 mg, rests on only 3 participants."),
        ({}, "1NNN 3NNN 3NNN 3NNT", "where the rules gave 20 mg. No reason is on record."),
        (ET, "1NNN 2EEN 2EEN 2BNN", "There, 5 of 9 evaluable participants had a response (55.6%"),
        ({"type": "3+3"}, "1NNN 2NTT 1NNN", "20, 40 and 80 mg were closed for toxicity"),
    ],
)
def test_what_a_report_says(tmp_path, design, outcomes, words):
    trial = small(tmp_path, design)
    trial.build(outcomes)
    assert words in trial.text("report")


def test_a_report_says_what_the_record_lacks(tmp_path):
    trial = small(tmp_path)
    trial.record("1NNN")
    trial.amend(design={"max_patients": 9})
    trial.record("1NNN 2NNT", reason="Slow accrual")
    trial.amend(design={"max_patients": 6})
    warnings, report = " ".join(trial.build("1NNN 2NNT").warnings), trial.text("report")
    assert "No meeting has recorded the end" in warnings and "No meeting has recorded" in report
    assert "The reason on record is: “Slow accrual”." in report
    assert "reason for an amendment" in warnings and "the reason for this amendment" in report


def test_the_report_and_the_amendment_tell_of_corrected_data(tmp_path):
    trial = small(tmp_path, insertion={"borrowing": "none"})
    trial.record("1NNN 2TTT")
    trial.record("1NNN 2NTT 15:NNN", stop=True)
    trial.build("1NNN 2NTT 15:NNT")
    assert "September 2028. At 20 mg: 1 DLT fewer." in trial.text("report")
    assert "After the last meeting. At 15 mg: 1 new DLT." in trial.text("report")
    assert "saw 3 DLTs among 6 treated, and there are now 2 among 6" in trial.text("amendment")
    assert "the selection given here rests on today’s data" in trial.text("decision")


def test_the_planning_documents_do_not_depend_on_the_record(tmp_path):
    trial, names = small(tmp_path, insertion={"borrowing": "none"}), ("protocol", "sap", "appendix")
    trial.build("1NNN 2NNN")
    before = list(map(trial.text, names))
    trial.record("1NNN 2NNN", insert=30, close=40, reason="Exposure is not linear")
    built = trial.build("1NNN 2NNN")
    assert list(map(trial.text, names)) == before
    assert "for the following reason: “Exposure is not linear”." in trial.text("amendment")
    assert not any("committee's reason" in warning for warning in built.warnings)
    reportgen.lock(built.folder)
    assert reportgen.verify(built.folder).ok


def test_a_package_has_the_report_and_its_rerun_gives_it_again(tmp_path):
    trial, rows = small(tmp_path), people(10, 0, 1, 2) + people(20, 40, 41)
    trial.record(rows, 80, stop=True)
    reportgen.lock(trial.build(rows, 80).folder)
    [packaged] = reportgen.package(tmp_path / "build").folder.rglob("report.pdf")
    for name in ("spec.yaml", "data.csv"):
        shutil.copy(packaged.with_name(f"{name.replace('.', '-')}.txt"), tmp_path / f"re-{name}")
    again = tmp_path / "again"
    reportgen.build(
        tmp_path / "re-spec.yaml", tmp_path / "re-data.csv", as_of="2026-03-22", out=again
    )
    assert (again / "report.md").read_text("utf-8") == trial.text("report")


@pytest.mark.parametrize("release", ["1.0", "1.1"])
def test_every_template_of_an_older_release_serves_a_trial_with_a_record(tmp_path, release):
    folder = released_lock(release, "all-templates", tmp_path) / "inputs/templates"
    documents = {"formats": "md", "templates": str(folder)}
    trial, rows = small(tmp_path, documents=documents, timing=None), people(10, 0, 1, 2)
    assert "to fill cohort 1" in trial.decide(rows[:1], 5).summary[0]
    rows += people(20, 40, 41, 42)
    trial.record(rows, 80, close=20, reason="Rash")
    trial.amend(design={"stop_at": None, "max_patients": 15})
    built = trial.build(rows[1:], 80)
    for words in (
        "committee has closed",
        "“Rash”",
        "The last meeting on record",
        "have fallen",
    ):
        assert words in trial.text("decision")
    assert any("bundled template is used" in warning for warning in built.warnings)
    trial.record(rows, 81, stop=True)
    trial.build(rows, 81)
    assert "The MTD is 10 mg." in trial.text("report")
    trial.amend(meetings=None, design={"max_patients": 6})
    trial.build(rows, 81)
    assert "The MTD is 20 mg." in trial.text("report")


def test_an_older_table_of_cautions_does_not_lose_the_new_ones(tmp_path):
    older = released_lock("1.1", "all-templates", tmp_path) / "inputs/templates/parts"
    (tmp_path / "text/parts").mkdir(parents=True)
    shutil.copy(older / "caution-rates.md.j2", tmp_path / "text/parts")
    sections = {
        "documents": {"formats": "md", "templates": "text"},
        "characteristics": {"trials": 500},
    }
    trial = small(tmp_path, {"max_patients": 24}, backfill={"needs_response": False}, **sections)
    reportgen.build(trial.spec, out=tmp_path / "build")
    assert "Lower dose too toxic" in trial.text("appendix")


def test_the_wording_of_an_older_lock_cannot_tell_a_record(tmp_path):
    (tmp_path / "style").mkdir()
    shutil.copy(released_lock("1.1", "boin", tmp_path) / "record/wording.json", tmp_path / "style")
    trial = small(tmp_path)
    trial.record("1NNN")
    with pytest.raises(reportgen.InputError, match="older wording"):
        trial.build("1NNN", style=tmp_path / "style")
