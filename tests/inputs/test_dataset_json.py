"""CDISC Dataset-JSON 1.1, laid out as the standard's examples are."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reportgen import InputError
from tests.support.data_files import counts, decide, refusal

TYPES = {
    "USUBJID": "string",
    "DOSE": "float",
    "TRTSDT": "date",
    "DLTFL": "boolean",
    "AGE": "integer",
}
ROWS = [["A", 20, "2025-05-19", True, None], ["B", 10.0, "2025-04-07", False, 61]]
ABOUT = {
    "datasetJSONCreationDateTime": "2025-07-01T09:00:00",
    "datasetJSONVersion": "1.1.0",
    "itemGroupOID": "IG.ADSL",
    "records": 2,
    "name": "ADSL",
    "label": "Subject-Level Analysis",
    "columns": [
        {"itemOID": f"IT.{n}", "name": n, "label": n, "dataType": t} for n, t in TYPES.items()
    ],
}


def whole(rows=ROWS, **changes):
    return json.dumps(ABOUT | {"records": len(rows), "rows": rows} | changes)


LINES = "\r\n".join(map(json.dumps, [ABOUT, *ROWS])) + "\r\n"


@pytest.mark.parametrize(
    "content",
    [
        whole(),
        LINES,
        json.dumps(json.loads(whole()), indent=2).encode("utf-8-sig"),
        LINES.encode("utf-16"),
    ],
    ids=["json", "ndjson", "indented", "utf-16"],
)
def test_both_forms(content):
    found = decide(content)
    assert (found.current_dose, found.participants[1].row, found.reading["unread"]) == (
        20,
        1,
        ["AGE"],
    )
    assert counts(content) == {10: (0, 1), 20: (1, 1)}


@pytest.mark.parametrize(("value", "kind"), [(1.125, "float"), ("1.125", "decimal")])
def test_a_point_is_a_decimal_point(value, kind):
    columns = [{"name": "DOSE", "dataType": kind}, {"name": "DLTFL", "dataType": "string"}]
    content = whole([[value, "N"]], columns=columns)
    assert list(counts(content, doses={"levels": [1.125, 1125]})) == [1.125]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (whole()[:-9], "not complete JSON"),
        (LINES.rsplit("\r\n", 2)[0], 'not the number that "records" gives'),
        (whole([ROWS[0][:3]]), "row 1 does not have a value for each"),
        (whole([[["A"], *ROWS[0][1:]]]), "row 1 has a list"),
        (whole([[*ROWS[0][:3], None, 1]]), "never read as no event"),
        (whole(datasetJSONVersion="1.0.0"), "not CDISC Dataset-JSON 1.1"),
        ('[{"dose": 10, "dlt": "N"}]', "not CDISC Dataset-JSON 1.1"),
        (whole(columns=[{}]), 'each with a "name"'),
        (whole()[:-1] + ', "rows": []}', "same key twice"),
        (whole() + "\n[]", "either in the list"),
        ('{"a": ' + "[" * 100_000, "nested too deeply"),
        (whole(ROWS[:1] * 10_001), "limit of 10,000 rows"),
        (json.dumps(ABOUT) + "\n[]" * 20_000, "limit of 10,000 rows"),
        (whole([], columns=[{"name": f"V{n}"} for n in range(501)]), "limit of 500 columns"),
        (whole([[f"S{n}", *ROWS[0][1:]] for n in range(1001)]), "limit of 1,000 participants"),
    ],
    ids=range(15),
)
def test_what_is_wrong_is_named(content, words):
    assert words in refusal(content)


VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=5) | st.dictionaries(st.just("name"), inner),
    max_leaves=6,
)


@settings(max_examples=200)
@given(st.sampled_from(["records", "rows", "columns", "datasetJSONVersion", "cell"]), VALUES)
def test_any_value_gives_sound_counts_or_our_own_error(key, value):
    content = (
        whole([ROWS[0], [value, value, *ROWS[1][2:]]])
        if key == "cell"
        else json.dumps(json.loads(whole()) | {key: value})
    )
    try:
        assert counts(content)[20][0] == 1
    except InputError as error:
        assert error.problems[0].file == "data"
