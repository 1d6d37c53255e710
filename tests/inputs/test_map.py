"""`map` shows a file as it is read, and confirms that reading into the spec."""

import os
import shutil

import pytest

import reportgen
from tests.support.exports import LATER, counts_in, export, workbook
from tests.support.specs import ROOT, write_spec

SPEC = """\
# Our trial
study: {id: T-1, title: A test, drug: T, version: 1.10, dlt_window_days: 28}
doses:
    levels:   [10, 20, 40]   # as agreed
    unit: mg
%s
# The design
design: {type: boin, target_toxicity: 0.30, cohort_size: 3, max_patients: 18}
"""
CONTENT = export("Age,DTHDT,Note #1: x", "Y,61,,", "N,48,,a", "N,55,,", first="70,,")


@pytest.fixture
def files(tmp_path):
    def write(section="", content=CONTENT, line_end="\n"):
        (tmp_path / "spec.yaml").write_bytes((SPEC % section).replace("\n", line_end).encode())
        (tmp_path / "d.csv").write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        return tmp_path / "spec.yaml", tmp_path / "d.csv"

    return write


def test_it_shows_columns_participants_and_counts(files, cli):
    spec, data = files()
    before, found = spec.read_bytes(), cli("map", spec, "--data", data, "--json").json
    columns = {column["header"]: column for column in found["columns"]}
    assert (columns["dlt"]["role"], columns["dlt"]["values"]) == ("dlt", {"N": 5, "Y": 1})
    assert (columns["DTHDT"]["role"], columns["DTHDT"]["blanks"]) == ("end_date", 6)
    assert (columns["Age"]["role"], columns["Age"]["status"]) == (None, "unread")
    assert found["reading"] == {"confirmed": False, "unread": ["Age", "Note #1: x"]}
    assert [(p["row"], p["dose"], p["dlt"]) for p in found["participants"]][3] == (5, 20, True)
    assert [(at["dose"], at["dlts"], at["patients"]) for at in found["doses"]] == [
        (10, 0, 3),
        (20, 1, 3),
    ]
    lines = [line.split() for line in cli("map", spec, "--data", data).out.splitlines()]
    assert ["5", "4", "2", "20", "2025-05-19", "yes", "yes"] in lines and [
        "20",
        "3",
        "1",
        "0",
    ] in lines
    assert spec.read_bytes() == before and len(reportgen.map(spec, data).table) == 6


def test_many_values_are_given_as_a_range(files):
    rows = [f"10,N,{n}.5,2025-01-{10 + n},w{n}" for n in range(12)]
    found = reportgen.map(*files(content="\n".join(["dose,dlt,a,b,c", *rows]))).columns
    assert [c.range for c in found[2:]] == [["0.5", "11.5"], ["2025-01-10", "2025-01-21"], None]


@pytest.mark.parametrize(
    ("content", "words", "headers"),
    [
        (export("Status", "N,Replaced"), "who is being counted", 6),
        (export("", "maybe"), "neither yes nor no", 5),
        ("Title\na;b;c\n1;2;3\n", "no header row", 3),
        (workbook(A=export(), B=export()), "several sheets", 5),
    ],
    ids=range(4),
)
def test_a_refused_file_is_shown_but_not_confirmed(files, cli, content, words, headers):
    spec, data = files(content=content)
    before, shown = spec.read_bytes(), cli("map", spec, "--data", data)
    assert shown.code == 0 and words in shown.out
    assert len(reportgen.map(spec, data).columns) == headers
    refused = cli("map", spec, "--data", data, "--confirm", "DM")
    assert (refused.code, spec.read_bytes()) == (2, before) and words in refused.err


SECTIONS = [
    "",
    "data: {ignore: [Age],  # harmless\n  blank_is_no: []}",
    "data: {ignore: Age}  # for now",
    "data:  # the export\n  # who\n  columns: {dose: dose}  # not the code\n  ignore:\n    - Age  # harmless\n",
    "data:\n  columns:\n    dlts: dlt  # as adjudicated\n  ignore: [Gone]",
]


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize("section", SECTIONS)
def test_confirming_changes_only_the_data_section(files, section, line_end):
    spec, data = files(section, line_end=line_end)
    before, text = reportgen.decide(spec, data), spec.read_bytes().decode()
    assert reportgen.map(spec, data, confirm="Statistician: no. 1").written == str(spec)
    written, after = spec.read_bytes().decode(), reportgen.decide(spec, data)
    assert all(part.replace("\n", line_end) in written for part in SPEC.split("%s"))
    assert all(line[line.index("# ") :] in written for line in text.splitlines() if "# " in line)
    assert written.count("\n") == written.count(line_end)
    assert (after.reading, after.notices) == ({"confirmed": True, "unread": []}, ())
    assert after.participants == before.participants
    assert "confirmed by Statistician: no. 1." in after.summary[-1]
    reportgen.map(spec, data, confirm="Statistician: no. 1")
    assert spec.read_bytes().decode() == written


@pytest.mark.parametrize("name", ["pending-trial", "backfill-trial", "real-trial"])
def test_each_example_gives_the_same_dose_once_confirmed(tmp_path, name):
    spec, data = shutil.copy(ROOT / f"specs/{name}.yaml", tmp_path), ROOT / f"specs/{name}.csv"
    as_of = {"pending-trial": "2026-11-23", "backfill-trial": "2026-05-11"}.get(name)
    before = reportgen.decide(spec, data, as_of=as_of)
    reportgen.map(spec, data, as_of=as_of, confirm="DM")
    assert reportgen.decide(spec, data, as_of=as_of).doses == before.doses


def test_after_confirming_nothing_is_guessed(files):
    spec, data = files()
    reportgen.map(spec, data, confirm="DM")

    def refusal(content):
        data.write_bytes(content if isinstance(content, bytes) else content.encode())
        return " ".join(map(str, reportgen.check(spec, data).problems))

    assert 'the column "evaluable", which the confirmed' in refusal(
        CONTENT.replace("x\n", "x,evaluable\n")
    )
    assert 'no column "dlt"' in refusal(CONTENT.replace("dlt", "DLTFL"))
    assert 'no longer has the column "Age"' in refusal(CONTENT.replace("Age", "Years"))
    assert 'the sheet "More"' in refusal(workbook(Data=CONTENT, More="x"))
    reportgen.map(spec, data, confirm="DM")
    assert 'no longer has the sheet "More"' in refusal(CONTENT)
    reportgen.map(spec, data, confirm="DM")
    assert refusal(CONTENT.replace("N,55,,", "N,55,2025-05-30,")) == ""
    assert counts_in(reportgen.decide(spec, data, as_of=LATER))[20] == (1, 2)  # DTHDT was empty


def test_what_the_first_file_showed_of_dates_and_doses_is_kept(files):
    spec, data = files(content="dose,dlt,start_date\n10,N,25/01/2025\n")
    reportgen.map(spec, data, confirm="DM")
    assert "date_order: dmy" in spec.read_text() and "doses_are: amounts" in spec.read_text()


def test_columns_with_no_header_or_the_same_one(files):
    spec, data = files(content="dose,dlt,,Done,Done,dlt\n10,Y,a,b,c,1\n")
    reportgen.map(spec, data, confirm="DM")
    assert "[column 2, column 6]" in spec.read_text() and "[column 3, Done]" in spec.read_text()


def test_a_confirmed_filter_is_counted_in_place_of_the_caution(site):
    content = export("part", "Y,B", "Y,B", "N,B", first="A")
    spec, data = site.files(content, {"where": {"part": "A"}})
    assert [c.kind for c in reportgen.decide(spec, data).cautions] == ["dlt_left_out"]
    reportgen.map(spec, data, confirm="DM")
    found = reportgen.decide(spec, data)
    assert not found.cautions and "rows 5–7 (3 rows, with 2 DLTs)" in found.summary[-1]


def test_confirming_needs_a_name_and_an_open_spec(files, cli, tmp_path):
    spec, data = files()
    assert cli("map", spec, "--data", data, "--confirm", " ").code == 2
    (tmp_path / "lock.json").write_text("{}")
    assert "is locked" in cli("map", spec, "--data", data, "--confirm", "DM").err


@pytest.mark.skipif(os.name == "nt", reason="links and modes")
def test_a_linked_spec_stays_a_link_with_its_permissions(files, tmp_path):
    spec, data = files()
    spec.chmod(0o660)
    (link := tmp_path / "link.yaml").symlink_to(spec)
    reportgen.map(link, data, confirm="DM")
    assert link.is_symlink() and "confirmed_by" in spec.read_text()
    assert spec.stat().st_mode & 0o777 == 0o660


def test_importing_every_name_leaves_pythons_own_map():
    names = {}
    exec("from reportgen import *", names)
    assert "map" not in names and "FileMap" in names


@pytest.mark.parametrize(
    ("header", "usual", "later"),
    [("PART", "A", "B"), ("Status", "On study", "Replaced"), ("DLT grade", "0", "4")],
)
def test_an_ignored_column_that_comes_to_matter_is_named_in_the_box(site, header, usual, later):
    spec, data = site.files(export(header, f"N,{usual}", first=usual))
    reportgen.map(spec, data, confirm="DM")
    assert not reportgen.decide(spec, data).notices
    data.write_text(export(header, f"N,{usual}", f"N,{later}", first=usual))
    [notice] = reportgen.decide(spec, data).notices
    assert notice.startswith(f"The column {header} is ignored") and "row 6" in notice
    assert "may change the counts" in reportgen.map(spec, data).warnings[0]


@pytest.mark.parametrize("header", ["DLT (adjudicated)", "DLT_HEM"])
def test_dlt_flags_that_agree_are_all_confirmed_as_such(site, header):
    spec, data = site.files(export(header, "N,N", first="N"))
    reportgen.map(spec, data, confirm="DM")
    data.write_text(export(header, "N,Y", first="N"))
    assert counts_in(reportgen.decide(spec, data))[20] == (1, 1)


def test_another_studys_file_under_a_confirmed_reading(site):
    spec, data = site.files("STUDYID,dose,dlt\nT-1,10,N\n")
    reportgen.map(spec, data, confirm="DM")
    data.write_text("STUDYID,dose,dlt\nT-2,10,N\n")
    found = reportgen.decide(spec, data)
    assert "the right file" in found.warnings[0] and "as T-2, not T-1" in found.summary[-1]


def test_confirming_again_does_not_pass_over_a_new_column_with_a_dlt(site):
    spec, data = site.files(export("", "N"))
    reportgen.map(spec, data, confirm="DM")
    before = spec.read_bytes()
    data.write_text(export("DLT2FL", "N,Y"))
    with pytest.raises(reportgen.InputError, match='"DLT2FL": seems to hold a DLT'):
        reportgen.map(spec, data, confirm="DM")
    assert spec.read_bytes() == before


def test_a_column_that_has_gone_is_not_taken_for_one_with_another_role(site):
    data = {"columns": {"dlt": "DLTFL", "evaluable": "DLTEVLFL"}}
    assert "did you mean" not in site.refusal("dose,DLTFL\n10,N\n", data)


@pytest.mark.parametrize("header", ["dlt_query", "prior_dlt", "dlt_cycle2", "DLT (cycle 2)"])
def test_a_column_that_only_mentions_dlts_is_not_confirmed_as_a_flag(site, header):
    spec, data = site.files(export(header, "N,0", first="0"))
    assert reportgen.map(spec, data, confirm="DM").columns[-1].status == "ignored"


def test_a_column_that_was_empty_at_confirmation_is_asked_about_once_it_has_a_value(tmp_path):
    spec, data = write_spec(tmp_path), tmp_path / "data.csv"
    data.write_text("dose,dlt,Off study\n10,N,\n10,N,\n10,N,\n")
    reportgen.map(spec, data, confirm="DM")
    assert reportgen.decide(spec, data).next_doses == [20]
    data.write_text("dose,dlt,Off study\n10,N,\n10,N,2026-01-06\n10,N,\n")
    with pytest.raises(
        reportgen.InputError, match='has values in the column "Off study", which had'
    ):
        reportgen.decide(spec, data)
