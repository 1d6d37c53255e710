"""Sites' exports: every column and row is accounted for, and a doubt is refused with its mend."""

import datetime
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ruamel.yaml import YAML

import reportgen
from tests.support.data_files import LABELLED, counts, decide, refusal, spec_for, table
from tests.support.specs import ET, ROOT, write_spec

THREE = ["10,N", "10,Y", "10,N"]


def beside(header, values, head="dose,dlt", rows=THREE):
    return table(f"{head},{header}", *map(",".join, zip(rows, values, strict=True)))


@pytest.mark.parametrize(
    "name", ["DLTEVLFL", "DLTEVFL", "DLTEVAL", "EVALFL", "DLTEVLFN", "dlt_evaluable", "Evaluable?"]
)
def test_the_evaluable_flag_in_its_many_spellings(name):
    found = decide(beside(name, ["N", "Y", "Y"]))
    assert (found.doses[0].patients, found.columns["used"]["evaluable"]) == (2, name)


DOUBTS = {
    "evaluability": (beside("DLT analysis set", "YYN"), "who is evaluable"),
    "replaced": (beside("Replaced", ["", "", "Y"]), "who is evaluable"),
    "no or blank": (beside("Assessable", ["", "", "N"]), "who is evaluable"),
    "evaluable count": ("dose,patients,dlts,DLT set\n10,3,0,2\n", "who is evaluable"),
    "second flag": (beside("DLT adjudicated", "YYN"), "second DLT flag"),
    "rival": (beside("DLTFL", "YYN"), "both be read as dlt"),
    "visit": (beside("VISIT", ["C1", "C2", "C1"]), "several rows"),
    "cycle": (beside("Cycle", "121"), "several rows"),
    "arm": (beside("ARM", "AAB"), 'both "A" and "B" at 10 mg'),
    "part": (beside("Study part", ["Part 1", "Part 1", "Part 2"]), "would be pooled"),
    "redcap arm": (
        beside(
            "redcap_event_name",
            ["dlt_arm_1"] * 2 + ["dlt_arm_2"],
            "record_id,dose,dlt",
            ["1,10,0", "2,10,1", "3,10,0"],
        ),
        "would be pooled",
    ),
    "same participant": (
        "record_id,visit,dose,dlt\n1,c1,10,1\n1,c2,10,0\n",
        'participant "1" already stands on row 2',
    ),
    "schedule": (beside("Schedule", ["QD", "once daily", "BID"]), "row 4"),
    "backfill": (beside("Backfill", "NNY"), "no backfill section"),
    "backfill in words": (beside("Patient type", ["", "", "Backfill"]), "marks backfill"),
    "another order": (
        "dose,dlt,Enrolment date\n20,N,2026-02-01\n10,N,2026-01-01\n",
        "puts 20 last",
    ),
    "day or month": ("dose,dlt,start_date\n10,N,03/04/2026\n", "day or the month first"),
    "blank flag": ("USUBJID,DOSE,DLTFL\n1,10,\n2,10,Y\n", "never read as no event"),
    "no dose": ("USUBJID,TRT01AN,DLTFL\n1,10,N\n", "TRT01AN may hold it, or may be a code"),
}


@pytest.mark.parametrize("name", DOUBTS)
def test_a_doubt_is_refused_and_the_lines_offered_settle_it(name):
    content, words = DOUBTS[name]
    message = refusal(content)
    assert words in message
    offers = re.findall(r"^  (data: .*)", message, re.MULTILINE)
    assert offers
    for line in offers:
        data = YAML(typ="safe").load(line)["data"]
        if name == "redcap arm" and "where" in data:
            assert data["where"] == {"redcap_event_name": "dlt_arm_1"}
        assert decide(content, data).action, line


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("Notes", ["DLT? no", "not evaluable for PK", ""]),
        ("DLT grade", ["", "3", ""]),
        ("Site", "ABC"),
        ("SAFFL", "YYY"),
        ("DLT form signed", "YYY"),
        ("DLTFN", "010"),
        ("DLT haematological", "NYN"),
        ("PK evaluable", "YNY"),
        ("Response evaluable", "YNY"),
        ("Evaluator", "YNY"),
        ("Cycles received", "123"),
        ("ARM", "AAA"),
        ("Birth date", ["1950-01-01", "03/04/1960", "x"]),
        ("Start date", ["", "", ""]),
    ],
)
def test_a_column_that_cannot_change_the_counts_is_listed_as_ignored(header, values):
    found = decide(beside(header, values))
    assert (found.doses[0].dlts, found.doses[0].patients) == (1, 3)
    assert found.columns == {"used": {"dose": "dose", "dlt": "dlt"}, "ignored": [header]}


def test_rows_that_are_left_out_are_listed_with_their_reasons():
    content = table(
        "Export of 5 May",
        "SUBJID,PART,DOSE,TRTSDT,DLT",
        "Subject,Part,Dose,First dose,Dose-limiting toxicity",
        "1,A,10,05JAN2026,N",
        "2,B,10,06JAN2026,Y",
        "3,a,,,",
        "Total,,,,1",
    )
    found = decide(content, {"where": {"part": "A"}})
    assert [(row["row"], row["reason"]) for row in found.rows_left_out] == [
        (1, "title"),
        (3, "heading"),
        (5, "where"),
        (6, "not_treated"),
        (7, "total"),
    ]
    assert 'keeps no row; this column has "Part", "A"' in refusal(content, {"where": {"PART": "C"}})
    assert 'no column "PRT", which data.where names; did you mean "PART"' in refusal(
        content, {"where": {"PRT": "A"}}
    )
    assert "is not a whole date" in refusal(content.replace("3,a,,,", "3,a,10,,Y"))


@pytest.mark.parametrize(
    "dates",
    [
        ["2026-03-04", "2026-02-13"],
        ["2026-03-04T09:30", "2026-02-13 14:00:00"],
        ["04MAR2026", "13FEB2026:10:00:00"],
        ["4-Mar-2026", "13-Feb-26"],
        ["04/03/2026", "13/02/2026"],
        ["3/4/2026", "2/13/2026"],
        ['"March 4, 2026"', "20260213"],
    ],
)
def test_dates_give_the_order(dates):
    found = decide(beside("TRTSDT", dates, "dose,patients,dlts", ["20,3,0", "10,3,0"]))
    assert found.next_doses == [40]


@pytest.mark.parametrize("text", ["2026-02", "31FEB2026", "0226-01-05", "46027", "UNK"])
def test_a_date_that_is_not_whole(text):
    assert "is not a whole date" in refusal(f"dose,dlt,start_date\n10,N,{text}\n")


def test_doses_that_begin_on_one_day():
    head, rows = "dose,dlt,start_date", ["20,N,2026-01-09", "10,N,2026-01-09"]
    assert "two doses begin on the last date" in refusal(table(head, *rows))
    assert decide(table(head, *rows, "10,N,2026-01-02")).current_dose == 20


def test_cohorts_named_after_their_level():
    rows = ["1,10,N"] * 3 + ["2,20,Y"] * 2 + ["2,20,N"] + ["1,10,N"] * 3
    assert decide(table("cohort,dose,dlt", *rows)).next_doses == [20]
    down = "cohort,dose,patients,dlts\nDL2,20,3,2\nDL1,10,3,1\nDL1,10,3,0\n"
    assert counts(down, doses={"start": 20}) == {10: (1, 6), 20: (2, 3)}
    by_subject = ["1,10,N", "1,10,N", "2,20,N", "1,10,N"]
    assert "sort the rows" in refusal(table("cohort,dose,dlt", *by_subject))
    in_turn = "cohort,dose,patients,dlts\n1,10,3,0\n2,10,3,0\n1,10,3,1\n"
    assert "sort the rows" in refusal(in_turn)


def test_a_spreadsheets_missing_value_is_no_label():
    assert counts("cohort,dose,dlt\n#N/A,10,Y\n#N/A,20,N\n") == {10: (1, 1), 20: (0, 1)}
    assert "has no label" in refusal("dose,dlt,cohort\n10,Y,1\n20,N,#N/A\n")


@pytest.mark.parametrize(
    "text",
    [
        "DL1",
        "dl 1",
        "Dose level 1",
        "DL1 (10 mg)",
        "10 mg (DL1)",
        "DL1: 10 mg",
        "10 mg BID",
        "10mg PO twice daily",
        "T 10 mg b.i.d.",
        "Cohort 1 - 10 mg",
        "10 BID",
    ],
)
def test_ways_of_writing_a_dose(text):
    doses = LABELLED | {"schedule": "twice daily"}
    assert counts(f"dose,dlt\n{text},N\nDL−1,Y\n", doses=doses) == {5: (1, 1), 10: (0, 1)}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("DL1 (20 mg)", "contradicts the spec"),
        ("DL4", "one of DL-1, DL1"),
        ("Placebo 10 mg", "is not a dose"),
        ("10 mg + X", "is not understood"),
        ("10 mg QD", "has the schedule QD, but the spec's is BID"),
    ],
)
def test_a_dose_that_is_not_clear(text, words):
    assert words in refusal(f"dose,dlt\n{text},N\n", doses=LABELLED | {"schedule": "twice daily"})


def test_a_level_column_must_agree_with_the_dose():
    assert "is 10 in the spec" in refusal("level,dose,dlt\nDL1,20,N\n", doses=LABELLED)


def test_two_schedules_in_the_doses():
    assert "never pooled" in refusal("dose,dlt\n10 mg QD,N\n20 mg BID,N\n")


@pytest.mark.parametrize("text", ["3x10^6", "3×10⁶ cells/kg", "3.0 X 10^6", "3e6", "3000000"])
def test_large_doses(text):
    doses = {"levels": ["1×10⁶", "3e6", "10^7"], "unit": "cells/kg"}
    assert counts(f"dose,dlt\n{text},N\n", doses=doses) == {3e6: (0, 1)}
    assert spec_for(doses=doses).names.doses([5e5, 3e6]) == "5 × 10⁵ and 3 × 10⁶ cells/kg"


def test_a_unit_that_holds_the_power_of_ten():
    doses = {"levels": [1, 3], "unit": "× 10⁶ cells/kg"}
    assert counts("dose,dlt\n3x10^6 cells/kg,N\n", doses=doses) == {3: (0, 1)}


def test_level_numbers():
    def doses(*numbers):
        return table("dose,dlt", *(f"{number},N" for number in numbers))

    small = {"doses": {"levels": [1, 3, 10, 30]}, "insertion": {}}
    assert "look like level numbers" in refusal(doses(1, 2, 3), **small)
    assert list(counts(doses(1, 2, 3), {"doses_are": "levels"}, **small)) == [1, 3, 10]
    assert list(counts(doses(1, 2, 3), {"doses_are": "amounts"}, **small)) == [1, 2, 3]
    assert list(counts(doses(1, 3, 2), **small)) == [1, 2, 3]  # an insertion, as amounts
    assert list(counts(doses(1, -1), {"doses_are": "levels"}, LABELLED)) == [5, 10]
    assert list(counts(doses(1, -1), doses=LABELLED)) == [
        5,
        10,
    ]  # both are labels, neither an amount
    mixed = {"levels": [1, 3, 10], "labels": [1, 2, 3]}
    assert "look like level numbers" in refusal(doses(1, 2, 3), doses=mixed)
    assert "no level 0" in refusal(doses(0), {"doses_are": "levels"})


def test_labels_stand_for_doses_in_the_spec_and_in_typed_outcomes(tmp_path):
    scenario = {"name": "S", "toxicity": {"DL-1": 0.1, "DL1": 0.2, 20: 0.3, "DL3": 0.4}}
    spec = write_spec(
        tmp_path, doses=LABELLED | {"unit": "mg"}, scenarios=[scenario | {"true_mtd": "DL1"}]
    )
    assert reportgen.oc(spec).results[0].true_mtd == 10
    found = reportgen.decide(spec, outcomes="DL1:NTT DL-1:NNN")
    assert "escalate to 10 mg (DL1)" in found.summary[0] and found.doses[0].label == "DL-1"
    [problem] = reportgen.check(spec, outcomes="1NNN").problems
    assert problem.message.endswith("write DL1:NNN or DL-1:NNN")


@pytest.mark.parametrize(
    ("doses", "words"),
    [
        ({"labels": ["A", "B"]}, "has 2 labels for 5 doses"),
        ({"labels": ["A", "B", "C", "D", "a"]}, "names another dose too"),
        ({"labels": list("ABCDE"), "start": "F"}, "is not a label"),
        ({"levels": [1, 2, 4], "labels": [-1, 1, 2], "start": 1}, "an amount or a label"),
    ],
)
def test_labels_that_cannot_work(doses, words):
    assert words in refusal("", doses=doses)


def test_a_response_that_is_not_evaluable_counts_as_none_and_is_listed():
    found = decide("dose,dlt,response\n10,Y,NE\n10,N,Y\n", design=ET)
    assert (found.doses[0].patients, found.doses[0].responses) == (2, 1)
    assert found.response_not_evaluable == [2]


def test_check_reports_the_data_while_the_spec_has_other_problems(tmp_path):
    (tmp_path / "d.csv").write_text("dose,dlt\n10,maybe\n")
    found = reportgen.check(write_spec(tmp_path, {"target_toxicity": 3}), tmp_path / "d.csv")
    assert [p.place for p in found.problems] == ["design.target_toxicity", 'row 2, column "dlt"']


def test_the_adsl_example_goes_from_xpt_to_memo_and_amendment(tmp_path, cli):
    arguments = [ROOT / "specs/adsl-trial.yaml", "--data", ROOT / "specs/adsl.xpt"]
    checked, decided = (cli(command, *arguments, "--json").json for command in ("check", "decide"))
    assert checked["columns"] == decided["columns"] and "AGE" in decided["columns"]["ignored"]
    assert [(d["patients"], d["not_evaluable"], d["dlts"]) for d in decided["doses"]] == [
        (0, 0, 0),
        (3, 0, 0),
        (3, 1, 0),
        (0, 0, 0),
        (3, 0, 2),
    ]
    assert cli("build", *arguments, "--no-mcmc", "--out", "out").code == 0
    memo = (tmp_path / "out/decision.md").read_text("utf-8")
    for words in ("insert 30 mg twice daily", "DLTEVLFL (evaluable)", "value of PART: row 5"):
        assert words in memo
    assert "20 mg (DL2) and 40 mg (DL3)" in (tmp_path / "out/amendment.md").read_text("utf-8")


@st.composite
def dated_rows(draw):
    rows, day = [], datetime.date(2026, 1, 5)
    for dose in draw(st.lists(st.sampled_from([10, 20, 40]), min_size=1, max_size=5)):
        day += datetime.timedelta(1)
        for _ in range(draw(st.integers(1, 5))):
            day += datetime.timedelta(draw(st.integers(0, 2)))
            flags = [draw(st.sampled_from(options)) for options in ("NY", "YYN")]
            rows.append([f"S{len(rows)}", str(dose), day.isoformat(), *flags])
    return rows


@settings(max_examples=60)
@given(dated_rows(), st.data())
def test_shuffling_adding_and_renaming_never_change_the_decision(rows, data):
    def decision(head, rows, section=None):
        found = decide(table(",".join(head), *map(",".join, rows)), section).to_dict()
        people = sorted((p["patient"], p["cohort"], p["dlt"]) for p in found["participants"])
        return found | {"columns": None, "reading": None, "participants": people}

    head = ["USUBJID", "DOSE", "TRTSDT", "DLTFL", "DLTEVLFL"]
    roles = ["patient", "dose", "start_date", "dlt", "evaluable"]
    others = data.draw(
        st.lists(st.sampled_from(["AGE", "SEX", "Note", "Grade", "ECOG"]), unique=True)
    )
    junk = st.sampled_from(["", "Y", "N", "3", "2026-01-01", "no DLT"])
    changed = [row + [data.draw(junk) for _ in others] for row in data.draw(st.permutations(rows))]
    renamed = data.draw(st.permutations([*head, "v1", "v2", "v3"]))[:5]
    section = {"columns": dict(zip(roles, renamed, strict=True))}
    assert decision([*renamed, *others], changed, section) == decision(head, rows)


@pytest.mark.parametrize(
    ("header", "cells"),
    [("DLT (1=No, 2=Yes)", "112"), ("DLT (0=yes, 1=no)", "110"), ("DLT (1=no)", "110")],
)
def test_the_mend_for_a_reversed_coding_follows_the_header(site, header, cells):
    content = f'dose,"{header}"\n' + "".join(f"10,{cell}\n" for cell in cells)
    assert [cohort["dlts"] for cohort in site.mended(content).cohorts] == [1]
