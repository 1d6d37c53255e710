import csv
import io
import zipfile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from designs.trial.cohort import Cohort
from reportgen import InputError
from reportgen.inputs.files import Source
from reportgen.inputs.trial_data.data import parse_outcomes, read_table
from reportgen.results.export import cohort_rows, csv_bytes
from tests.support.specs import ET, make_spec

LEVELS = (2.5, 10, 1500)
SPEC = make_spec(levels=LEVELS, insertion={})
EFFICACY_SPEC = make_spec(ET, levels=LEVELS, insertion={})
EXPECTED = (Cohort(2.5, 3, 0), Cohort(1500, 2, 1))
HEAD = "dose,patients,dlts\n"


def read(content, spec=SPEC):
    return read_table(
        spec.expected_data,
        Source("data.csv", content if isinstance(content, bytes) else content.encode()),
    )


def refusal(content, spec=SPEC):
    with pytest.raises(InputError) as caught:
        read(content, spec)
    return str(caught.value)


def workbook(*sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


SAVED = {
    "tabs": "dose\tpatients\tdlts\n2.5\t3\t0\n1500\t2\t1\n",
    "semicolons": "Dose;N;DLTs\r\n2,5;3;0\r\n1.500;2,0;1\r\n",
    "hint": "sep=;\nDose;N;DLTs\n2,5;3;0\n1 500;2;1\n",
    "title": "Study 1, dose escalation\n\nDose (mg),No. of patients,# DLTs,Note\n"
    '2.5 mg,3,0,"a, b\nc"\n,,,\n"1,500",2,1,\n\n',
    "total": HEAD + "2.5,3,0\n1500,2,1\nTotal,5,1\nExported by the site\n",
    "vague names": "ID,Dose,Enrolled,DLT,Toxicity\n1,2.5,3,0,rash\n2,1500,2,1,fever\n",
    "units": HEAD + "(mg),-,-\n2.5,3,0\n1500,2,1\n",
    "unit column": "Cohort,Dose level,Dose,Unit,Treated,Patients with DLT\n#1,1,2.5,MG,3,0\n#2,3,1500,mg,2,1\n",
    "participants": "Subject ID,Dose (mg),DLT?\nA,2.5,N\nB,2.5,no\nC,2.5,FALSE\nD,1500,Yes\nE,1500,0\n",
    "utf-16": "Dose\tDLT\tSite\n2.5\tN\té\n2.5\tN\n2.5\tN\n1500\ttrue\n1500\tN\n".encode("utf-16"),
    "cp1252": "Dose;Patients;DLTs;Médecin\n2,5;3;0;Ø\n1500;2;1;€\n".encode("cp1252"),
    "cp1251": "Dose;Patients;DLTs;Врач\n2,5;3;0;Ѓ\n1500;2;1;ђ\n".encode("cp1251"),
    "mark": (HEAD + "2.5,3,0\n1500,2,1").encode("utf-8-sig"),
    "xlsx": workbook(
        [["Notes"]],
        [
            ["Title"],
            [],
            ["USUBJID", "Dose", "DLT"],
            *([i, 2.5, False] for i in range(3)),
            [4, 1500, True],
            [5, "1500 mg", 0],
        ],
    ),
}


@pytest.mark.parametrize("name", SAVED)
def test_files_as_people_save_them(name):
    assert read(SAVED[name]).cohorts == EXPECTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEAD + "2.5,3,4\n", 'data.csv:2: row 2, column "dlts": 4 DLTs in 3 participants'),
        (HEAD + "2.5,3,\n", 'column "dlts": the outcome is blank, so it counts as pending'),
        ("dose,dlt\n2.5,pending\n", "pending"),
        ("dose,dlt\n2.5,NA\n", "pending"),
        ("dose,dlt\n2.5,maybe\n", "neither yes nor no"),
        ("dose,dlt\n2.5,2\n", 'add a "patients" column'),
        ("dose,dlts\n2.5,1\n", 'no "patients" column'),
        (
            "id,dose,dlt\nA,2.5,N\na,2.5,N\n",
            'row 3, column "id": participant "a" already stands on row 2',
        ),
        (HEAD + "2.5 mg/kg,3,0\n", 'the unit is "mg/kg"'),
        ("Dose (µg),patients,dlts\n2.5,3,0\n", "units are never converted"),
        ("dose_mg_per_kg,patients,dlts\n2.5,3,0\n", "units are never converted"),
        (HEAD + "5,3,0\n", "cannot open with an inserted one"),
        (HEAD + "2.5,3,0\n5,3,0\n7,3,0\n", "7 mg would be a second new dose, after 5 mg"),
        (HEAD + '"1,600",3,0\n', "ambiguous"),
        (HEAD + "1,500,3,0\n", "more values than the header"),
        (HEAD + "2.5,-3,0\n", "not a count"),
        (HEAD + "2.5,0,0\n", "has no participants"),
        (HEAD + "2.5,1001,0\n", "limit of 1,000"),
        (HEAD + "2.5,3,0\n" * 10_001, "limit of 10,000 rows"),
        (HEAD + "1,3,0\n2,3,0\n", "level numbers"),
        ("cohort," + HEAD + "2,10,3,0\n1,2.5,3,0\n", "sort the rows"),
        ("cohort," + HEAD + "1,2.5,3,0\n1,2.5,3,0\n", "already stands on row 2"),
        ("cohort," + HEAD + "#REF!,2.5,3,3\n2,2.5,3,0\n", "spreadsheet error"),
        ("cohort,dose,dlt\n1,2.5,N\n1,10,N\n", "a cohort has one dose"),
        ("dose,dlt,DLTs\n2.5,N,Y\n", "both be read as"),
        ("subject,dose,dlt,cohort size\nA,2.5,1,3\n", "makes it a cohort"),
        (
            "patients,dose,dlt\n1,2.5,0\n2,2.5,0\n3,2.5,0\n4,10,1\n",
            "seems to number the participants",
        ),
        ("dose,DLT (1=no)\n2.5,1\n", "coded the other way"),
        ('dose,patients,dlts,note\n2.5,3,0,"open\n10,3,3,\n', "runs over later rows"),
        ("a,b\n1,2\n", "has no header row"),
        (b"\xd0\xcf\x11\xe0", "old or password-protected"),
        (b"PK\x03\x04junk", "not a readable"),
        (workbook(*[[["dose", "dlt"], [2.5, "N"]]] * 2), "several sheets"),
        (workbook([["dose", "dlt"], [2.5, "=1-1"]]), "cell B2 is a formula with no stored value"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_what_is_wrong_is_named(content, message):
    assert message in refusal(content)


def test_a_workbook_that_unpacks_to_too_much_is_refused():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/a", bytes(50_000_001))
    assert "unpacks to more than" in refusal(stream.getvalue())


def test_formatting_in_a_sheets_far_corner_is_not_data():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["dose", "dlt"])
    book.active.append([2.5, "Y"])
    book.active["XFD100000"].number_format = "0.0"
    book.save(stream)
    assert read(stream.getvalue()).cohorts == (Cohort(2.5, 1, 1),)


def test_a_separator_is_settled_by_the_specs_doses():
    assert read(HEAD + '"1,500",3,0\n', make_spec(levels=[1.5, 3])).cohorts[0].dose == 1.5
    assert "ambiguous" in refusal(HEAD + '"1,500",3,0\n', make_spec(levels=[1.5, 1500]))
    # A number in a workbook has no separator to doubt.
    assert (
        read(workbook([["dose", "dlt"], [1.125, "N"]]), make_spec(levels=[1.125, 1125]))
        .cohorts[0]
        .dose
        == 1.125
    )


def test_an_unplanned_dose_with_no_insertion_section_is_taken_for_a_typing_error():
    assert "most likely a typing error" in refusal(HEAD + "25,3,0\n", make_spec(levels=LEVELS))


def test_participants_who_are_not_evaluable_do_not_count_and_need_no_outcome():
    data = read("dose,dlt,evaluable\n2.5,N,Y\n2.5,,N\n2.5,Y,no\n2.5,Y,yes\n")
    assert data.cohorts == (Cohort(2.5, 2, 1, None, 2, uncounted_dlts=1),)
    assert "this DLT is not counted" in data.warnings[0].message


def test_without_a_cohort_column_participants_are_grouped_by_the_planned_size():
    cohorts = read("dose,dlt\n" + "2.5,Y\n" * 3 + "2.5,N\n" * 4 + "10,N\n").cohorts
    assert cohorts == (Cohort(2.5, 3, 3), Cohort(2.5, 4, 0), Cohort(10, 1, 0))


def test_responses_are_needed_only_by_a_design_that_uses_them():
    assert read("dose,dlt,response\n2.5,N,\n").cohorts == (Cohort(2.5, 1, 0),)
    assert 'no "response" column' in refusal("dose,dlt\n2.5,N\n", EFFICACY_SPEC)
    assert "pending" in refusal("dose,dlt,response\n2.5,N,\n", EFFICACY_SPEC)


def test_typed_outcomes():
    cohorts = parse_outcomes(EFFICACY_SPEC, "1NNN  2nteb 6.25mg:EN").cohorts
    assert cohorts == (Cohort(2.5, 3, 0, 0), Cohort(10, 4, 2, 2), Cohort(6.25, 2, 0, 1))
    with pytest.raises(
        InputError, match=r"(?s)cohort 1: there is no level 4.*cohort 2: .2NXN. cannot be read"
    ):
        parse_outcomes(SPEC, "4NNN 2NXN")


@st.composite
def cohort_lists(draw):
    cohorts = [Cohort(2.5, 1, 0, 0)]
    for _ in range(draw(st.integers(1, 6))):
        size = draw(st.integers(1, 5))
        events = [draw(st.integers(0, size)) for _ in range(2)]
        cohorts.append(
            Cohort(draw(st.sampled_from([*LEVELS, 6.25])), size, *events, draw(st.integers(0, 1)))
        )
    return tuple(cohorts)


@settings(max_examples=150)
@given(cohort_lists(), st.data())
def test_any_way_of_saving_a_trial_gives_its_counts(cohorts, data):
    def pick(*choices):
        return data.draw(st.sampled_from(choices))

    delimiter, (yes, no) = (
        pick(",", ";", "\t"),
        pick(("Y", "N"), ("yes", "no"), ("TRUE", "FALSE"), ("1", "0")),
    )
    point, unit = pick(".", ","), pick("", " mg", "MG")
    rows = [
        [
            "Cohort",
            pick("Dose (mg)", "DOSE"),
            pick("dlt", "DLT (Y/N)"),
            "Response",
            "Evaluable",
            "Subject ID",
            "Site",
        ]
    ]
    for number, cohort in enumerate(cohorts, 1):
        dose = f"{cohort.dose:g}".replace(".", point) + unit
        for index in range(cohort.patients):
            events = [yes if index < count else no for count in (cohort.dlts, cohort.responses)]
            rows.append([number, dose, *events, yes, f"S{len(rows)}", "Zürich"])
        rows += [[number, dose, "", "", no, f"S{len(rows)}", ""]] * cohort.not_evaluable
    order = data.draw(st.permutations(range(7)))
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(
        [["A title"], []] + [[row[i] for i in order] for row in rows]
    )
    assert (
        read(
            text.getvalue().encode(pick("utf-8", "utf-8-sig", "utf-16", "cp1252")), EFFICACY_SPEC
        ).cohorts
        == cohorts
    )
    assert read(csv_bytes(cohort_rows(cohorts)), EFFICACY_SPEC).cohorts == cohorts


@settings(max_examples=400)
@given(
    st.integers(0, 2),
    st.integers(0, 3),
    st.text(max_size=6) | st.text('01239.,-e#" NY', max_size=4),
)
def test_a_damaged_cell_is_refused_or_leaves_every_other_row_right(row, column, junk):
    rows = [["1", "2.5", "3", "0"], ["2", "10", "3", "1"], ["3", "1500", "4", "2"]]
    rows[row][column] = junk
    text = io.StringIO()
    csv.writer(text).writerows([["cohort", "dose", "patients", "dlts"], *rows])
    try:
        cohorts = list(read(text.getvalue()).cohorts)
    except InputError as error:
        assert error.problems[0].file == "data.csv"
    else:
        expected = [Cohort(2.5, 3, 0), Cohort(10, 3, 1), Cohort(1500, 4, 2)]
        damaged, intact = cohorts.pop(row), expected.pop(row)
        assert cohorts == expected
        assert damaged == intact or (column and any(char.isdigit() for char in junk))


@given(st.binary(max_size=200))
def test_any_bytes_give_sound_counts_or_our_own_error(content):
    try:
        cohorts = read(HEAD.encode() + content).cohorts
    except InputError as error:
        assert error.problems
    else:
        assert all(0 <= cohort.dlts <= cohort.patients for cohort in cohorts)
