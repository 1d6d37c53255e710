"""What the memo, the listing and a package say of how the data were read."""

import pytest

import reportgen
from tests.builds.test_package import follow_the_instructions, text_of
from tests.support.exports import LATER, Site, export
from tests.support.released import released_lock

SMALL = {
    "documents": {"formats": "md"},
    "scenarios": [{"name": "S", "toxicity": [0.1, 0.2, 0.3, 0.4]}],
}
CONTENT = export(
    "dlt_date,dlt_term,end_date,last_seen,part,Weight",
    "Y,2025-05-25,Colitis,,,A,70",
    "N,,,2025-05-30,,A,71",
    "N,,,,2025-06-02,A,72",
    "Y,,Sepsis,,,B,73",
    first=",,,,A,60",
).replace("\n4,", "\nX-4,")
WHERE = {"where": {"part": "A"}}


def build(tmp_path, **more):
    (tmp_path / "study").mkdir(exist_ok=True)
    spec, data = Site(tmp_path / "study").files(CONTENT, WHERE, **SMALL | more)
    return reportgen.build(spec, data, as_of=LATER, out=tmp_path / "study/out")


def box_of(built):
    lines = (built.folder / "decision.md").read_text("utf-8").splitlines()
    return " ".join(line for line in lines if line.startswith(">"))


IN_THE_BOX = [
    "wait for newer data, with follow-up to 20 June 2025",
    "1 DLT at 20 mg is not counted (row 8, left out by the value of part)",
    "unconfirmed: the column Weight was not read",
    "1 participant withdrew or died within the observation period",
]


def test_the_memos_box_and_the_listing(tmp_path):
    built = build(tmp_path)
    assert [box_of(built).count(words) for words in IN_THE_BOX] == [1] * 4
    assert "the data cover: 2 June 2025 for 6." in (built.folder / "decision.md").read_text("utf-8")
    listing = (built.folder / "listing.md").read_text("utf-8")
    for line in (
        "| 5 | X-4 | 2 | 20 | 2025-05-19 | Yes | Yes, 2025-05-25 |",
        "| 5 | X-4 | DLT: Colitis |",
        "| 6 | 5 | 2 | 20 | 2025-05-21 | No | No |",
        "| 6 | 5 | Withdrew or died on 2025-05-30, within the observation period |",
        "| 7 | 6 | 2 | 20 | 2025-05-23 | So far | Pending |",
        "| 7 | 6 | The data end on 2025-06-02 |",
        "| 8 | 7 | 20 | Y; Sepsis | filtered by part |",
        "| 20 | 2 | 1 | 1 | 1 |",
    ):
        assert line in listing


def test_a_package_has_no_listing_and_its_rerun_gives_the_same_memo(tmp_path, cli):
    built = build(tmp_path)
    reportgen.lock(built.folder)
    package = reportgen.package(built.folder)
    assert not [name for name in package.files if "listing" in name]
    assert follow_the_instructions(package, tmp_path, cli) == text_of(built.folder)
    assert not any(word in (tmp_path / "data.csv").read_text() for word in ("X-4", "Colitis"))


@pytest.mark.parametrize("release", ["1.0", "1.1"])
def test_older_templates_cannot_keep_any_of_it_out_of_the_box(tmp_path, release):
    (tmp_path / "study").mkdir()
    old = released_lock(release, "all-templates", tmp_path / "study") / "inputs/templates"
    for name in ("protocol", "sap", "appendix"):
        (old / f"{name}.md.j2").unlink()
    built = build(tmp_path, documents={"formats": "md", "templates": str(old)})
    assert [box_of(built).count(words) for words in IN_THE_BOX] == [1] * 4
    assert any("trial.md.j2: was copied from an earlier" in warning for warning in built.warnings)


@pytest.mark.parametrize("name", ["left-early", "old-export", "second-flag"])
def test_what_1_1_misread_is_a_listed_correction(tmp_path, name):
    found = reportgen.verify(released_lock("1.1", name, tmp_path))
    assert (found.ok, found.intact, found.written_by) == (False, True, "1.1.0")
    assert [correction["release"] for correction in found.corrections] == ["1.2.0"]


def test_a_lock_of_1_1_verifies_although_its_columns_now_have_roles(tmp_path):
    assert reportgen.verify(released_lock("1.1", "now-read", tmp_path)).ok


def test_a_json_file_is_stored_as_such(tmp_path):
    text = (
        '{"datasetJSONVersion": "1.1", "columns": [{"name": "dose"}, {"name": "dlt"}]}\n[10, "N"]\n'
    )
    spec, data = Site(tmp_path).files(text, **SMALL)
    built = reportgen.build(spec, data.rename(tmp_path / "adsl.ndjson"), out=tmp_path / "out")
    reportgen.lock(built.folder)
    assert "inputs/data.ndjson" in built.files and reportgen.verify(built.folder).ok
