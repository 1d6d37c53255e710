"""The four rules of docs/data.md, on generated files."""

import datetime
from collections import Counter
from dataclasses import dataclass

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.styles import Font

import reportgen
from reportgen import InputError
from tests.support.exports import Site, counts_in, offers_in, workbook

AS_OF = "2025-12-01"
HEADERS = "AGE,Status,Notes,Arm,Visit,Flag 2,x,Outcome,Dose 2,Date,Grade,Type,Aktiv,V17,Complete?"
NAMES = st.sampled_from(HEADERS.split(","))
WORDS = st.sampled_from(["Y", "N", "3", "20", "2025-04-01", "ok", "Replaced", "DLT", "A"])


@dataclass
class File:
    rows: list  # of dictionaries; the first is on line 2
    data: dict
    hidden: tuple = ()
    struck: tuple = ()

    @property
    def content(self):
        head = list(dict.fromkeys(name for row in self.rows for name in row))
        lines = [head, *([str(row.get(name, "")) for name in head] for row in self.rows)]
        text = "\n".join(map(",".join, lines)) + "\n"

        def mark(book):
            for index in self.hidden:
                book["Data"].row_dimensions[index + 2].hidden = True
            for index in self.struck:
                book["Data"].cell(index + 2, 1).font = Font(strike=True)

        return workbook(mark, Data=text) if self.hidden or self.struck else text


@st.composite
def trials(draw, dlts=True):
    """A sound file: one to three cohorts, at rising doses."""
    rows = []
    for cohort in range(draw(st.integers(1, 3))):
        for place in range(3):
            start = datetime.date(2025, 1, 13 + place) + datetime.timedelta(59 * cohort)
            row = {"patient": f"P{len(rows)}", "cohort": cohort + 1, "dose": 10 * 2**cohort}
            rows.append(
                row | {"start_date": start, "dlt": draw(st.sampled_from("NNY" if dlts else "N"))}
            )
    return File(rows, {})


def truth_of(rows):
    patients, dlts = Counter(row["dose"] for row in rows), Counter()
    dlts.update(row["dose"] for row in rows if row["dlt"] == "Y")
    return {dose: (dlts[dose], patients[dose]) for dose in patients}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return Site(tmp_path_factory.mktemp("rules"))


@settings(max_examples=80)
@given(trials(), st.lists(NAMES, min_size=1, max_size=3, unique=True), st.data())
def test_no_column_goes_unread_without_a_persons_word(site, file, names, data):
    spec, export = site.files(file.content)
    reportgen.map(spec, export, confirm="DM")
    confirmed = spec.read_bytes()
    for name in names:
        data.draw(st.sampled_from(file.rows))[name] = data.draw(WORDS)
    try:
        found = site.decide(file.content)
    except InputError as error:
        assert any(f'"{name}"' in str(error) for name in names)
    else:
        assert sorted(found.reading["unread"]) == sorted(names) and not found.reading["confirmed"]
        assert all(name in found.summary[1] for name in names)
    spec.write_bytes(confirmed)
    [problem, *_] = reportgen.check(spec, export).problems
    assert all(f'"{name}"' in problem.message for name in names)


LATE = datetime.date(2026, 1, 20)
WAYS_OUT = {
    "counted": {},
    "filtered": {"part": "B"},
    "no value to filter by": {"part": ""},
    "not evaluable": {"evaluable": "N"},
    "not begun": {"start_date": LATE},
    "no first dose": {"start_date": ""},
    "screen failure": {"start_date": "", "dose": "Screen failure", "evaluable": "N"},
    "no dose": {"dose": ""},
    "withdrew": {"end_date": "{start_date}", "evaluable": ""},
    "old data": {"last_seen": "{start_date}"},
    "called a total": {"patient": "Total"},
    "called a remark": {
        "patient": "seen by the monitor",
        "cohort": "",
        "dose": "",
        "start_date": "",
    },
    "hidden": {},
    "struck": {},
}
DLTS = [
    *({"dlt": text} for text in ("Y", "yes", "1", "Checked", "Yes (rash)", "G4 ALT", "DLT")),
    *({"dlt": "Y", "dlt_date": day} for day in ("{start_date}", "2025-11-30", "2026-02-01")),
    {"dlt_date": "{start_date}"},
    {"dlt_term": "Colitis"},
    {"dlt_2": "Y"},
]


@settings(max_examples=400)
@given(trials(dlts=False), st.sampled_from(list(WAYS_OUT)), st.sampled_from(DLTS), st.data())
def test_a_dlt_in_any_row_is_counted_named_or_refused(site, file, way, dlt, data):
    for row in file.rows:
        row |= {"part": "A", "evaluable": "Y", "dlt_2": "N"}
    index = data.draw(st.integers(0, len(file.rows) - 1))
    row = file.rows[index]
    row |= {name: str(text).format(**row) for name, text in (dlt | WAYS_OUT[way]).items()}
    file.hidden, file.struck = ([index] * (way == mark) for mark in ("hidden", "struck"))
    section = {"where": {"part": "A"}, "marked_rows": "drop", "columns": {"dlt": ["dlt", "dlt_2"]}}
    section |= data.draw(st.sampled_from([{}, {"late_dlts": "leave"}, {"late_dlts": "count"}]))
    try:
        found = site.decide(file.content, section, AS_OF)
    except InputError as error:
        assert index + 2 in [problem.line for problem in error.problems]
        return
    cautions = {caution.kind: caution.message for caution in found.cautions}
    assert (
        sum(dose.dlts for dose in found.doses) == 1
        or f"(row {index + 2}," in cautions.get("dlt_left_out", "")
        or "uncounted_dlt" in cautions
    )


CHECKED = (
    *("dose", "start_date", "dlt", "dlt_date", "evaluable", "end_date", "last_seen", "unit"),
    *("response", "response_date", "grade2", "backfill"),
)


@settings(max_examples=200)
@given(
    trials(),
    st.sampled_from(CHECKED),
    st.sampled_from(["maybe", "31/31/2025", "2x", "Y/N"]),
    st.sampled_from([{}, {"evaluable": "N"}, {"start_date": LATE}]),
    st.sampled_from([None, AS_OF]),
    st.data(),
)
def test_every_cell_with_a_role_is_checked(site, file, role, junk, standing, as_of, data):
    """This BOIN design has no use for responses, grade 2 events or, without a day, dates."""
    for row in file.rows:
        row |= dict.fromkeys(CHECKED, "") | row | {"evaluable": "Y", "response": "N"}
    index = data.draw(st.integers(0, len(file.rows) - 1))
    file.rows[index] |= standing | {role: junk}
    columns = {name: name for name in file.rows[0]}
    message = site.refusal(file.content, {"confirmed_by": "DM", "columns": columns}, as_of)
    assert f'row {index + 2}, column "{role}"' in message


def add_row(file, **cells):
    file.rows.append(file.rows[-1] | {"patient": "extra"} | cells)


def every_row(file, **cells):
    for row in file.rows:
        row |= {name: text(row) if callable(text) else text for name, text in cells.items()}


def flag_or_blank(file, dlt):
    every_row(file, dlt=lambda row: row["dlt"].replace("N", ""))
    add_row(file, dlt="")
    return [file.rows[-1] | {"dlt": "N"}]


def dlts_in_words(file, dlt):
    every_row(file, dlt=lambda row: {"Y": "DLT", "N": "No DLT"}[row["dlt"]])
    return []


def another_flag(file, dlt):
    every_row(file, **{"DLT other": "N"})
    add_row(file, dlt="N", **{"DLT other": "Y"})
    return [file.rows[-1] | {"dlt": "Y"}]


def a_row_with(name, usual, odd, belongs=False):
    def trouble(file, dlt):
        every_row(file, **{name: usual})
        add_row(file, dlt=dlt, **{name: odd})
        return file.rows[-1:] * belongs

    return trouble


def a_hidden_row(file, dlt):
    add_row(file, dlt=dlt)
    file.hidden = [len(file.rows) - 1]
    return file.rows[-1:]


def a_second_visit(file, dlt):
    every_row(file, visit="C1")
    add_row(file, patient=file.rows[-1]["patient"], visit="C2", dlt=dlt)
    return []


def a_late_dlt(file, dlt):
    add_row(file, dlt="Y", dlt_date="2025-11-30")
    return file.rows[-1:]


# Each spoils a file, and gives the rows that it adds to the truth.
TROUBLES = [
    *(flag_or_blank, dlts_in_words, another_flag, a_hidden_row, a_second_visit, a_late_dlt),
    a_row_with("Status", "On study", "Not evaluable"),
    a_row_with("RecordActive", "1", "0"),
    a_row_with("STUDYID", "T-1", "X-9"),
    a_row_with("Schedule", "QD", "BID"),
    a_row_with("Backfill", "N", "Y"),
    a_row_with("Part", "A", "B", belongs=True),
]


@settings(max_examples=200)
@given(trials(), st.sampled_from(TROUBLES), st.sampled_from("NY"), st.sampled_from([None, AS_OF]))
def test_each_mend_works_and_is_right_or_says_what_it_drops(site, file, trouble, dlt, as_of):
    sound = [dict(row) for row in file.rows]
    truth = truth_of(sound + trouble(file, dlt))
    every_dlt = sum(bool({"Y", "DLT"} & {row["dlt"], row.get("DLT other")}) for row in file.rows)
    message = site.refusal(file.content, {"ignore": ["Unused"]}, as_of)
    offers = offers_in(message)
    assert offers or "Take care" in message
    for place, (section, effect) in enumerate(offers):
        assert "Unused" in section["ignore"]  # the rest of the section is kept
        counts = counts_in(site.decide(file.content, section, as_of))
        dropped = every_dlt - sum(dlts for dlts, _ in counts.values())
        assert all(f"{dlts}/{n} at {dose} mg" in effect for dose, (dlts, n) in counts.items())
        assert counts == truth or "leaves out" in effect
        assert not dropped or (place > 0 and f" {dropped} DLT" in effect)
