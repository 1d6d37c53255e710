"""A spec's data section as plain values: what the reader follows, and what a mend changes."""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from reportgen.inputs import amounts

OUTCOMES = ("dlt", "response")
WITH_VALUES = (*OUTCOMES, "evaluable", "backfill", "grade2")
DATES = ("start_date", "dlt_date", "response_date", "end_date", "last_seen")

Settings = Mapping[str, Any]  # some of the section's keys, as a spec writes them
_NOT_TEXT_IN_YAML = re.compile(r"null|true|false|yes|no|on|off|0\d.*|\d.*\D.*", re.IGNORECASE)


def header_key(header: str) -> str:
    """For matching a header or a sheet that the spec names."""
    return amounts.tidy(header).strip("\"' ").casefold()


def value_key(text: str) -> object:
    """For matching a cell: letter case plays no part, and 1.0 is 1."""
    text = amounts.tidy(text)
    return next(iter(amounts.readings(text)), text.casefold())


def stage_key(name: str) -> object:
    """For matching a stage's name: spaces and punctuation play no part either."""
    found = value_key(name)
    return re.sub(r"[\s_:.-]", "", found) if isinstance(found, str) else found


def is_listed(header: str, headers: Iterable[str]) -> bool:
    """Whether the spec's `headers` include this one."""
    return header_key(header) in map(header_key, headers)


@dataclass(frozen=True)
class DataSection:
    """docs/spec.md describes the keys."""

    confirmed_by: str | None = None
    columns: dict[str, list[str]] = field(default_factory=dict)  # by role
    values: dict[str, dict[str, list[str]]] = field(default_factory=dict)  # by role and meaning
    where: dict[str, list[str]] = field(default_factory=dict)
    blank_is_no: list[str] = field(default_factory=list)
    late_dlts: str | None = None
    date_order: str | None = None
    doses_are: str | None = None
    marked_rows: str | None = None
    ignore: list[str] = field(default_factory=list)
    ignore_sheets: list[str] = field(default_factory=list)
    still_empty: list[str] = field(default_factory=list)

    @property
    def with_roles(self) -> list[str]:
        """The headers that `columns` names."""
        return [header for headers in self.columns.values() for header in headers]

    def with_settings(self, settings: Settings) -> "DataSection":
        """Lists grow, and mappings gain keys. A column that is placed anew loses its old place."""
        placed = [header for names in settings.get("columns", {}).values() for header in names]
        placed += settings.get("ignore", ())
        columns = {role: _without(names, placed) for role, names in self.columns.items()}
        changed = dict(vars(replace(self, columns=columns, ignore=_without(self.ignore, placed))))
        for name, value in settings.items():
            if isinstance(value, dict):
                value = changed[name] | value
            changed[name] = [*changed[name], *value] if isinstance(value, list) else value
        roles = {role: names for role, names in changed["columns"].items() if names}
        return replace(DataSection(**changed), columns=roles)

    def as_written(self) -> dict[str, Any]:
        """The keys that are set, in their shortest form."""
        written = {name: value for name, value in vars(self).items() if value}
        for name in written.keys() & {"columns", "where"}:
            written[name] = {k: v if v[1:] else v[0] for k, v in written[name].items()}
        return written


def _without(headers: Iterable[str], others: Iterable[str]) -> list[str]:
    keys = set(map(header_key, others))
    return [header for header in headers if header_key(header) not in keys]


def as_yaml(value: Any, is_key: bool = False) -> str:
    """On one line, and so that any YAML program reads the same text."""
    if isinstance(value, Mapping):
        pairs = (f"{as_yaml(key, True)}: {as_yaml(item)}" for key, item in value.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(as_yaml, value)) + "]"
    is_plain = re.fullmatch(r"\w([\w .-]*\w)?", value) and not _NOT_TEXT_IN_YAML.fullmatch(value)
    is_meaning = is_key and value in ("yes", "no")
    return str(value) if is_plain or is_meaning else json.dumps(value, ensure_ascii=False)
