"""Changes to how a data file is read. Each one undoes any confirmation, which did not cover it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from reportgen.app.form.fields import declared
from reportgen.app.form.names import ROLES
from reportgen.app.form.values import Values, values_in
from reportgen.inputs.specs.data_section import header_key
from reportgen.inputs.specs.editing import with_section
from reportgen.numbers import listing
from reportgen.problems import quoted

_OFFER = re.compile(r"^  (data: \{.*\})  # (.*)$", re.MULTILINE)
_ANSWERS = {
    ("late_dlts", "count"): "count DLTs after the window",
    ("late_dlts", "leave"): "leave out DLTs after the window",
    ("date_order", "dmy"): "read dates with the day first",
    ("date_order", "mdy"): "read dates with the month first",
    ("doses_are", "levels"): "read the numbers in the dose column as levels",
    ("doses_are", "amounts"): "read the numbers in the dose column as amounts",
    ("marked_rows", "keep"): "keep hidden and struck-through rows",
    ("marked_rows", "drop"): "leave out hidden and struck-through rows",
}
_OF_LISTS = {
    "blank_is_no": "read a blank in {} as no",
    "ignore": "ignore {}",
    "ignore_sheets": "ignore the sheet {}",
}


def _listed(value: Any) -> list[str]:
    return [value] if isinstance(value, str) else list(value or ())


def _section(values: Values) -> Values:
    return dict(values["data"]) if isinstance(values.get("data"), dict) else {}


def _written(text: str, data: Values) -> str:
    kept = {name: value for name, value in data.items() if value and name != "confirmed_by"}
    return with_section(text, "data", kept)


def with_role(text: str, header: str, role: str, read_now: dict[str, list[str]]) -> str:
    """Read this column in that role; with none, ignore it. `read_now` has every header, by its role."""
    data = _section(values_in(text))
    stated = {name: _listed(headers) for name, headers in (data.get("columns") or {}).items()}
    if role:
        takes_several = declared(("data", "columns", role)).kind == "words"
        stated[role] = stated.get(role) or read_now.get(role, []) if takes_several else []
        in_the_file = {header_key(each) for headers in read_now.values() for each in headers}
        stated[role] = [each for each in stated[role] if header_key(each) in in_the_file]
    columns = {name: [h for h in headers if h != header] for name, headers in stated.items()}
    ignored = [h for h in _listed(data.get("ignore")) if h != header]
    (columns[role] if role else ignored).append(header)
    data["columns"] = {name: h if h[1:] else h[0] for name, h in columns.items() if h}
    return _written(text, data | {"ignore": ignored})


def with_meanings(text: str, role: str, meanings: Values) -> str:
    data = _section(values_in(text))
    stated = (data.get("values") or {}) | {role: meanings}
    return _written(text, data | {"values": {name: each for name, each in stated.items() if each}})


def with_offer(text: str, line: str) -> str:
    return _written(text, _section(values_in(line)))


@dataclass(frozen=True)
class Offer:
    """One way to settle a refusal: the data section that does it, what that says, and its result."""

    line: str
    action: str
    effect: str


def offers_in(message: str, values: Values) -> tuple[str, list[Offer]]:
    """The message without the lines of YAML that it offers, and those lines."""
    offers = []
    for line, effect in _OFFER.findall(message):
        action = "; ".join(_differences(_section(values), _section(values_in(line))))
        offers.append(Offer(line, action[:1].upper() + action[1:], effect))
    return _OFFER.sub("", message).strip(), offers


def _differences(old: Values, new: Values) -> Iterator[str]:
    def names(value: Any, last: str = "and") -> str:
        return listing((quoted(name) if name else "a blank" for name in _listed(value)), last)

    for key, value in new.items():
        if (key, str(value)) in _ANSWERS and old.get(key) != value:
            yield _ANSWERS[key, value]
        elif key in _OF_LISTS:
            if added := [name for name in _listed(value) if name not in _listed(old.get(key))]:
                yield _OF_LISTS[key].format(names(added))
        elif isinstance(value, dict):
            for name, item in value.items():
                if _listed(item) == _listed(held := (old.get(key) or {}).get(name)) and (
                    key != "values" or item == held
                ):
                    continue
                if key == "columns":
                    yield f"read {names(item)} as “{ROLES.get(name, name)}”"
                elif key == "where":
                    yield f"keep only the rows where {quoted(name)} is {names(item, 'or')}"
                else:
                    meanings = (f"{names(v)} as {m.replace('_', ' ')}" for m, v in item.items())
                    yield f"under “{ROLES.get(name, name)}”, read {', and '.join(meanings)}"
