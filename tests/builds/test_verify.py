import json
import shutil

import docx
import pytest

import reportgen
from designs.rules import boin
from reportgen.builds import corrections
from reportgen.builds.number_changes import csv_changes, json_changes
from reportgen.writing import filters
from tests.support.specs import BOIN, COHORTS, ROOT, write_spec


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), "utf-8")


def found(folder):
    return [
        (d.kind, d.file, d.place, d.locked, d.found) for d in reportgen.verify(folder).differences
    ]


@pytest.mark.slow
def test_the_committed_example_verifies():
    assert found(ROOT / "output/example") == []


def test_a_lock_verifies_after_a_move_and_a_checkout_on_windows(locked, tmp_path):
    moved = shutil.move(locked, tmp_path / "élsewhere")
    for path in moved.rglob("*"):
        if path.suffix in (".md", ".csv", ".json", ".yaml"):
            path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    (moved / ".DS_Store").write_text("x")
    assert found(moved) == []


def test_a_lock_holds_its_templates_and_typed_outcomes(tmp_path):
    [template] = reportgen.copy_templates(tmp_path / "text", ["protocol"])
    edit(template, "Dose assignment", "Allocation")
    spec = write_spec(tmp_path, insertion={}, documents={"templates": "text", "formats": "md"})
    reportgen.build(spec, outcomes="1NNN 2NTN", insert=17, out=tmp_path / "out", mcmc=False)
    reportgen.lock(tmp_path / "out")
    shutil.rmtree(tmp_path / "text")
    spec.unlink()
    assert found(tmp_path / "out") == []
    assert reportgen.check(tmp_path / "out/inputs/spec.yaml").ok


def test_nothing_writes_over_or_into_a_lock(locked):
    for action in (
        lambda: reportgen.build(BOIN, out=locked),
        lambda: reportgen.build(BOIN, out=locked / "tables"),
        lambda: reportgen.qualify(locked),
        lambda: reportgen.lock(locked),
    ):
        with pytest.raises(reportgen.InputError, match="locked"):
            action()


def test_an_edited_build_cannot_be_locked_and_an_unlocked_one_cannot_be_verified(built):
    edit(built / "sap.md", "Objectives", "Aims")
    with pytest.raises(reportgen.InputError, match=r"sap\.md: is edited since the build"):
        reportgen.lock(built)
    with pytest.raises(reportgen.InputError, match="is not locked"):
        reportgen.verify(built)


def test_edited_files_are_named_down_to_the_cell(locked):
    word = docx.Document(locked / "protocol.docx")
    word.tables[0].cell(1, 6).paragraphs[0].runs[0].text = "2"
    word.save(locked / "protocol.docx")
    edit(locked / "tables/decision-table.csv", "6,1,3,4", "6,1,4,4")
    edit(locked / "decision.md", "insert 2100 mg", "insert 2200 mg")
    (locked / "sap.pdf").unlink()
    (locked / "extra.txt").write_text("x")
    differences = found(locked)
    assert {kind for kind, *_ in differences} == {"edited", "missing", "added"}
    assert (
        "edited",
        "protocol.docx",
        'Table 1, row "2: Escalate if DLTs ≤", column "6"',
        "1",
        "2",
    ) in differences
    assert (
        "edited",
        "tables/decision-table.csv",
        'row 7, column "deescalate"',
        "3",
        "4",
    ) in differences
    assert any(
        file == "decision.md" and "2200" in (now or "") for _, file, _, _, now in differences
    )


def test_an_edited_spec_is_caught_with_the_cells_that_it_changes(locked):
    edit(locked / "inputs/spec.yaml", "target_toxicity: 0.30", "target_toxicity: 0.25")
    differences = found(locked)
    assert differences[0][:2] == ("edited", "inputs/spec.yaml")
    assert (
        "result",
        "sap",
        'Table 1, row "De-escalate if DLTs ≥", column "3"',
        "2",
        "1",
    ) in differences


@pytest.mark.parametrize(
    "name",
    [
        "inputs/spec.yaml",
        "inputs/data.csv",
        "results.json",
        "record/text.json",
        "record/wording.json",
        "tables/cohorts.csv",
        "sap.docx",
    ],
)
def test_a_ruined_file_is_a_difference_not_a_crash(locked, name):
    (locked / name).write_text("[1, 2")
    assert ("edited", name, None, None, None) in found(locked)


def test_an_edited_or_newer_lock(locked):
    edit(locked / "lock.json", '"Python": "3', '"Python": "2')
    assert found(locked) == [("edited", "lock.json", None, None, None)]
    edit(locked / "lock.json", '"format": 2', '"format": 3')
    with pytest.raises(reportgen.InputError, match="upgrade reportgen"):
        reportgen.verify(locked)


def test_a_changed_rule_in_the_code_is_a_changed_result(locked, monkeypatch):
    monkeypatch.setattr(boin, "TOLERANCE", 0.02)
    differences = found(locked)
    assert (
        "result",
        "protocol",
        'Table 1, row "Escalate if DLTs ≤", column "4"',
        "0",
        "1",
    ) in differences
    assert ("result", "results.json", "boundaries.table[n=4].escalate", 0, 1) in differences
    assert "edited" not in {kind for kind, *_ in differences}


def test_a_lock_verifies_under_new_wording_and_still_catches_a_changed_rule(
    locked, reworded, monkeypatch
):
    assert found(locked) == []
    monkeypatch.setattr(boin, "TOLERANCE", 0.02)
    assert {kind for kind, *_ in found(locked)} == {"result"}


def test_edited_wording_is_no_changed_result(locked):
    edit(locked / "record/wording.json", "will be treated in cohorts of", "come in groups of")
    differences = found(locked)
    assert differences[0][:2] == ("edited", "record/wording.json")
    assert {kind for kind, *_ in differences} == {"edited"} and len(differences) > 1


def test_text_that_the_code_prints_otherwise_is_never_called_the_same(locked, monkeypatch):
    monkeypatch.setattr(filters, "date", lambda value: "some day in 1999")
    assert {kind for kind, *_ in found(locked)} == {"result"}


def test_a_correction_is_explained(locked, monkeypatch, cli):
    listed = [
        corrections.Correction("1.0.0", "Older than the lock.", lambda *_: True),
        corrections.Correction("99.0.0", "Boundaries were too tight.", lambda *_: True),
        corrections.Correction("99.0.0", "Of another design.", lambda *_: False),
    ]
    monkeypatch.setattr(boin, "TOLERANCE", 0.02)
    assert "No listed correction explains" in cli("verify", locked).out
    monkeypatch.setattr(corrections, "CORRECTIONS", listed)
    result = cli("verify", locked)
    assert result.code == 1 and result.out.splitlines()[-3:] == [
        f"All {reportgen.verify(locked).files} files are intact, as they were locked.",
        "Corrected in release 99.0.0: Boundaries were too tight.",
        f"Release {reportgen.__version__} reproduces this lock.",
    ]


def test_numbers_may_differ_within_their_tolerance_and_no_more():
    def results(skeleton, mean):
        summary = {"mean": mean, "standard_error": 0.01, "quadrature": 1.0}
        return {"amendment": {"skeleton": skeleton, "mcmc": {"summaries": {"alpha": summary}}}}

    assert list(json_changes(results(0.3, 1.0), results(0.3 + 1e-9, 1.05) | {"newer": 1})) == []
    changed = [place for place, *_ in json_changes(results(0.3, 1.0), results(0.3 + 1e-7, 1.06))]
    assert changed == ["amendment.skeleton", "amendment.mcmc.summaries.alpha.mean"]


def test_a_row_with_a_surplus_cell_does_not_hide_the_other_changes():
    changes = list(csv_changes(b"n,up\n1,0,x\n2,1\n", b"n,up\n1,0\n2,0\n"))
    assert [(stored, now) for _, stored, now in changes] == [(["x"], None), ("1", "0")]


def test_diff_lists_settings_rules_and_cells(built, tmp_path):
    spec = tmp_path / "new.yaml"
    spec.write_text(
        BOIN.read_text().replace("max_per_dose: 12", "max_per_dose: 12\n  elimination_cutoff: 0.9")
    )
    reportgen.build(spec, COHORTS, out=tmp_path / "new", mcmc=False)
    assert reportgen.diff(built, built).identical
    changes = reportgen.diff(built, tmp_path / "new", out=tmp_path / "summary")
    assert json.loads(json.dumps(changes.to_dict()))["settings"] == [
        {"key": "design.elimination_cutoff", "before": 0.95, "after": 0.9}
    ]
    assert any(
        "above 0.95" in change.before and "above 0.90" in change.after for change in changes.text
    )
    summary = (tmp_path / "summary/changes.md").read_text("utf-8")
    assert "| Cut-off for closing a dose for toxicity | 0.95 | 0.9 |" in summary
    assert "is above **0.90.** Table 1" in summary
    assert "| Close the dose if DLTs ≥ | 3 | 3 | 2 |" in summary
