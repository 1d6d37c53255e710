"""CDISC Dataset-JSON 1.1, as one JSON object or with a line for each row (NDJSON)."""

import json
import re
from typing import Any

from reportgen.inputs.amounts import tidy
from reportgen.inputs.files import Source
from reportgen.inputs.trial_data.sheet import Sheet, check_size, number_text, tidy_rows

_START = re.compile(r'\s*(\[\s*)?\{\s*"')
_SPACE = re.compile(r"\s*")
_PLAIN_DECIMAL = re.compile(r"-?\d+\.\d{3}")
_AGAIN = "export it again"


def is_json(text: str) -> bool:
    """Whether the text starts as a JSON object does, or a list of them."""
    return bool(_START.match(text))


def read_dataset_json(source: Source, text: str) -> Sheet:
    """Rows are numbered from 1, as the data set's records."""
    about, *lines = _values_in(source, text)
    columns = _columns_of(source, about)
    rows = about.get("rows", [])
    if not isinstance(rows, list) or (rows and lines):
        raise source.fail(
            f'must have its records either in the list "rows" or a line each; {_AGAIN}'
        )
    rows = rows or lines
    check_size(source, len(rows), len(columns))
    if about.get("records", str(len(rows))) != str(len(rows)):
        message = f'has {len(rows)} rows, which is not the number that "records" gives'
        raise source.fail(f"{message}, so it may be incomplete; {_AGAIN}")
    decimals = [
        index for index, column in enumerate(columns) if column.get("dataType") == "decimal"
    ]
    texts = []
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list) or len(row) != len(columns):
            message = f"row {number} does not have a value for each of the {len(columns)} columns"
            raise source.fail(f"{message}; {_AGAIN}", number)
        cells = [value if type(value) is str else _text(source, number, value) for value in row]
        for index in decimals:  # these are stored as text, in which a point is a decimal point
            cells[index] += "e0" * bool(_PLAIN_DECIMAL.fullmatch(cells[index]))
        texts.append((number, cells))
    names, labels = ([_whole(c.get(key)) for c in columns] for key in ("name", "label"))
    return Sheet((0, names), tidy_rows(source, texts), descriptions=labels)


def _values_in(source: Source, text: str) -> list[Any]:
    """The one value of a JSON file, or those of an NDJSON file. Numbers come as their text."""

    def keys_once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            raise source.fail(f"has the same key twice in one object; {_AGAIN}")
        return found

    decoder = json.JSONDecoder(
        object_pairs_hook=keys_once,
        parse_int=str,
        parse_float=lambda number: number_text(float(number)),
        parse_constant=str,
    )
    values, position = list[Any](), len(text) - len(text.lstrip())
    try:
        while position < len(text):
            value, end = decoder.raw_decode(text, position)
            check_size(source, len(values), 0)
            values.append(value)
            position = end + len((_SPACE.match(text, end) or [""])[0])
    except json.JSONDecodeError as error:
        message = f"is not complete JSON ({error.msg}, on line {error.lineno}); {_AGAIN}"
        raise source.fail(message) from None
    except RecursionError:
        raise source.fail(f"is nested too deeply to be a data set; {_AGAIN}") from None
    return values


def _columns_of(source: Source, about: Any) -> list[dict[str, Any]]:
    version = about.get("datasetJSONVersion") if isinstance(about, dict) else None
    if not isinstance(version, str) or not re.fullmatch(r"1\.1(\.\d+)?", version):
        raise source.fail("is JSON, but not CDISC Dataset-JSON 1.1; export it as that, or as CSV")
    columns = about.get("columns")
    if not isinstance(columns, list) or not all(
        isinstance(column, dict) and _whole(column.get("name")) for column in columns
    ):
        raise source.fail(f'needs a list "columns", each with a "name"; {_AGAIN}')
    return columns


def _whole(value: Any) -> str:
    return tidy(value) if isinstance(value, str) else ""


def _text(source: Source, number: int, value: Any) -> str:
    if isinstance(value, list | dict):
        raise source.fail(f"row {number} has a list or an object as a value; {_AGAIN}", number)
    return "" if value is None else str(value)
