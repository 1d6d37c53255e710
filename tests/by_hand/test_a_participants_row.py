"""One row, first dosed on 1 March 2026. Dates are days from then; the windows are 28 and 42 days."""

import datetime
from dataclasses import replace

import pytest

from reportgen.inputs.files import Source
from reportgen.inputs.trial_data.data import read_or_refuse, sheets_in
from tests.support.specs import ET, make_spec, timed_sections

START = datetime.date(2026, 3, 1)
SPECS = {
    "et": make_spec(ET, **timed_sections()),
    "boin": make_spec(**timed_sections()),
    "every dlt": make_spec(ET | {"safeguards": {"count_every_dlt": True}}, **timed_sections()),
    "one window": make_spec(ET, **timed_sections(42)),
    "no window": make_spec(ET),
}


def reading_of(cells):
    """`today`, `spec` and `data` are not cells. Every column is given its role by name."""
    cells = {"dose": "10", "start_date": 0, "dlt": "N", "response": "N"} | cells
    today, spec, data = cells.pop("today", None), cells.pop("spec", "et"), cells.pop("data", {})
    cells = {
        role: str(START + datetime.timedelta(value)) if isinstance(value, int) else value
        for role, value in cells.items()
        if value is not None
    }
    expected = SPECS[spec].expected_data
    section = expected.section.with_settings({"columns": {role: [role] for role in cells}} | data)
    expected = replace(expected, section=section, as_of=today and START + datetime.timedelta(today))
    source = Source("d", "\n".join(map(",".join, (cells, cells.values()))).encode())
    return read_or_refuse(expected, "d", sheets_in(source, section))


def read(**cells):
    reading, problems = reading_of(cells)
    assert problems == []
    return reading.records[0].outcomes


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({}, (1, 0, 0, 0, 0)),
        ({"dlt": "Y", "response": "Y"}, (1, 1, 1, 0, 0)),
        ({"dlt": "Y", "response": "Y", "evaluable": "N"}, (0, 0, 0, 1, 1)),
        ({"dlt": "Y", "evaluable": "N"}, (0, 0, 0, 1, 0)),
        ({"response": "Y", "evaluable": "N"}, (0, 0, 0, 0, 0)),
        ({"dlt": "NE"}, (0, 0, 0, 0, 0)),
        ({"not_evaluable": "Y"}, (0, 0, 0, 0, 0)),
        ({"not_evaluable": "N"}, (1, 0, 0, 0, 0)),
        ({"response": "", "evaluable": "N", "spec": "every dlt"}, (0, 0, 0, 0, 0)),
        ({"response": "", "spec": "boin"}, (1, 0, 0, 0, 0)),
        ({"evaluable": "", "today": 27, "data": {"blank_is_no": ["evaluable"]}}, (1, 0, 0, 0, 0)),
        ({"evaluable": "", "today": 28, "data": {"blank_is_no": ["evaluable"]}}, (0, 0, 0, 0, 0)),
        ({"dlt": "Y", "dlt_date": 5, "end_date": 5}, (1, 1, 0, 0, 0)),
        ({"dlt": "Y", "dlt_date": 5, "dlt_term": "Rash", "start_date": None}, (1, 1, 0, 0, 0)),
        ({"dlt": "Y", "dlt_date": 99, "spec": "no window"}, (1, 1, 0, 0, 0)),
        ({"dlt": "Y", "dlt_date": "2026-03"}, (1, 1, 0, 0, 0)),  # its day is not needed
        ({"dlt": "Y", "dlt_date": 29, "data": {"late_dlts": "count"}}, (1, 1, 0, 0, 0)),
        ({"dlt": "Y", "dlt_date": 29, "data": {"late_dlts": "leave"}}, (1, 0, 0, 0, 0)),
        ({"dlt": "Y", "dlt_date": 28, "data": {"late_dlts": "leave"}}, (1, 1, 0, 0, 0)),
        ({"response": "Y", "response_date": 43, "spec": "boin"}, (1, 0, 1, 0, 0)),
        (
            {
                "response": "Y",
                "response_date": 43,
                "spec": "one window",
                "data": {"late_dlts": "leave"},
            },
            (1, 0, 1, 0, 0),
        ),
        ({"end_date": 10, "last_seen": 10, "evaluable": "Y"}, (1, 0, 0, 0, 0)),
        ({"end_date": "2026-05"}, (1, 0, 0, 0, 0)),  # after both windows
    ],
)
def test_what_a_row_adds(cells, expected):
    found = read(**cells)
    uncounted = found.uncounted_dlts, found.uncounted_responses
    assert (found.patients, found.dlts, found.responses, *uncounted) == expected


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"dlt": ""}, "counts as pending"),
        ({"dlt": "", "start_date": None}, "counts as pending"),
        ({"dlt_term": "Rash"}, "describes a DLT"),
        ({"dlt": "Y", "response": "", "evaluable": "N", "spec": "every dlt"}, "counts as pending"),
        ({"evaluable": "", "today": 28}, "neither yes nor no"),
        ({"evaluable": "", "dlt": "Y", "response": "Y", "last_seen": 10}, "neither yes nor no"),
        ({"dlt": "Y", "dlt_date": "2026-03", "today": 50}, "not a whole date"),
        ({"dlt_date": "2026-03"}, "not a whole date"),
        ({"end_date": "2026-04"}, "not a whole date"),  # the response's window ends on 12 April
        ({"dlt": "Y", "dlt_date": 6, "end_date": 5}, "after the participant left"),
        ({"dlt": "x", "dlt_date": 5, "dlt_term": "Rash"}, "neither yes nor no"),
        ({"response": "Y", "response_date": 43}, "enter no response here"),
        (
            {"response": "Y", "response_date": 43, "spec": "one window", "today": 50},
            "no response here",
        ),
        ({"start_date": "x", "dlt": "", "today": 50}, "not a whole date"),
    ],
)
def test_a_row_with_one_fault(cells, words):
    [problem] = reading_of(cells)[1]
    assert words in problem.message


@pytest.mark.parametrize(
    ("cells", "notes"),
    [
        ({"dlt": "Y", "dlt_date": 28}, set()),
        ({"dlt": "Y", "dlt_date": 29, "data": {"late_dlts": "count"}}, {"late_dlt"}),
        ({"response": "Y", "response_date": 43, "spec": "boin"}, set()),
        ({"response": "NE"}, {"response_not_evaluable"}),
        ({"end_date": 5}, {"left_early"}),
        ({"end_date": 5, "dlt": ""}, {"left_early", "left_unanswered"}),
        ({"end_date": 5, "dlt": "", "evaluable": "Y", "today": 10}, {"left_early"}),
        ({"dlt": "", "today": 10}, set()),
    ],
)
def test_what_is_noted(cells, notes):
    assert read(**cells).notes == notes


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"dlt": "Y", "evaluable": "N"}, "this DLT is not counted"),
        ({"dlt": "Y", "evaluable": "N", "today": 10}, None),  # the memo's caution says so
        ({"dlt": "Y", "evaluable": "N", "spec": "every dlt"}, None),
        ({"evaluable": "N"}, None),
        ({"evaluable": "N", "today": 27}, "is within the window"),
        ({"evaluable": "N", "today": 28}, None),
    ],
)
def test_warnings(cells, words):
    warnings = reading_of(cells)[0].table.warnings
    assert [(words in each.message, each.line) for each in warnings] == [(True, 2)] * bool(words)


def test_answers_that_are_not_yet_known():
    assert [read(grade2=text).grade2 for text in ("Y", "N", "")] == [1, 0, None]
    assert [read(dlt=text, today=5).had_dlt for text in ("Y", "N", "")] == [True, False, None]


@pytest.mark.parametrize(
    ("cells", "seen_until", "left_on"),
    [
        ({"today": 20}, None, None),
        ({"today": 20, "last_seen": 19}, 19, None),
        ({"today": 60, "last_seen": 41}, 41, None),
        ({"today": 60, "last_seen": 42}, None, None),
        ({"today": 60, "last_seen": 41, "spec": "boin"}, None, None),
        ({"today": 60, "last_seen": 41, "response": "Y"}, None, None),
        ({"today": 60, "end_date": 41}, 41, 41),
        ({"today": 60, "end_date": 42}, None, None),
        ({"today": 30, "end_date": 20, "evaluable": "Y", "response": ""}, 20, None),
    ],
)
def test_where_follow_up_stops(cells, seen_until, left_on):
    person = read(**cells).person
    days = [day and day - person.start for day in (person.seen_until, person.left_on)]
    assert days == [seen_until, left_on]


def test_someone_who_has_left_was_pending_until_then():
    person = read(today=60, end_date=10, evaluable="Y").person
    assert [person.is_pending(0, 28, person.start + day) for day in (9, 10)] == [True, False]
