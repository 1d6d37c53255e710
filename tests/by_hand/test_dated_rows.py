"""What a dated row says on the day of the decision, 1 March 2026. The windows are 28 and 42 days."""

import datetime
from dataclasses import replace

import pytest

from reportgen import InputError
from reportgen.inputs.files import Source
from reportgen.inputs.trial_data.data import read_table
from tests.support.specs import ET, make_spec, timed_sections

TODAY = datetime.date(2026, 3, 1)
SPEC = make_spec(ET, **timed_sections())


def read(days, dlt="N", dlt_after=None, response="N", response_after=None, evaluable="Y"):
    """One participant, first dosed so many days ago. Gives the days from then to each event."""
    start = TODAY - datetime.timedelta(days)
    dates = [
        "" if d is None else start + datetime.timedelta(d) for d in (dlt_after, response_after)
    ]
    text = "dose,start_date,evaluable,dlt,dlt_date,response,response_date\n"
    text += f"10,{start},{evaluable},{dlt},{dates[0]},{response},{dates[1]}\n"
    data = read_table(replace(SPEC.expected_data, as_of=TODAY), Source("d.csv", text.encode()))
    [person] = data.cohorts[0].people
    return *(day and day - person.start for day in person.events), data.account.later_events


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ((10, "Y", 10), (10, None, [])),  # on the day of the decision
        ((10, "Y", 11), (None, None, [2])),
        ((10, "Y", 0), (0, None, [])),
        ((50, "Y", 28), (28, None, [])),
        ((50, "Y"), (28, None, [])),  # with no date, from the end of its window
        ((10, "Y"), (10, None, [])),  # or from today
        ((27, ""), (None, None, [])),
        ((41, "N", None, "pending"), (None, None, [])),
        ((50, "N", None, "Y", 42), (None, 42, [])),
        ((50, "N", None, "Y"), (None, 42, [])),
        ((50, "N", None, "NE"), (None, None, [])),
        ((50, "", None, "", None, "N"), (None, None, [])),  # not evaluable, so nothing is overdue
        ((50, "Y", 3, "", None, "N"), (3, None, [])),
    ],
)
def test_when_an_event_counts(row, expected):
    assert read(*row) == expected


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ((28, ""), "overdue: the window ended on 2026-03-01.*If a blank here means no"),
        ((28, "pending"), "overdue: the window ended on 2026-03-01; .* not evaluable$"),
        ((42, "N", None, "pending"), "overdue"),
        ((10, "Y", -1), "before the first dose"),
        ((50, "Y", 29), "after the window"),
        ((50, "N", None, "Y", 43), "after the window"),
        ((10, "N", 3), "does not say that there was one"),
        ((50, "N", 3, "", None, "N"), "does not say that there was one"),  # even if not evaluable
        ((10, "NE"), "the evaluable flag says yes"),
        ((10, "Y", 10**6), "not a whole date"),
        ((10, "maybe"), "neither yes, no nor pending"),
    ],
)
def test_a_row_that_cannot_be_true(row, words):
    with pytest.raises(InputError, match=words) as refused:
        read(*row)
    assert [problem.line for problem in refused.value.problems] == [2]


def test_a_file_with_no_response_column_has_no_overdue_response():
    expected = replace(
        make_spec(**timed_sections(backfill={"needs_response": False})).expected_data, as_of=TODAY
    )
    data = read_table(expected, Source("d.csv", b"dose,start_date,dlt\n10,2026-01-01,N\n"))
    assert data.cohorts[0].people[0].events == (None, None)
