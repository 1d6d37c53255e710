"""A meeting as an entry of a spec, and a spec's text with that entry added."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from ruamel.yaml.error import YAMLError

from designs.conduct.meetings import Meeting
from reportgen.inputs.specs.data_section import as_yaml
from reportgen.inputs.specs.editing import section_span, with_item
from reportgen.inputs.specs.meeting_keys import phrase_of
from reportgen.inputs.specs.record import Record
from reportgen.inputs.specs.rules_in_force import Keys, changed_keys
from reportgen.inputs.specs.stage_entries import counts_as_keys, stage_entries
from reportgen.inputs.specs.yaml_tree import parse_yaml
from reportgen.numbers import date_of, json_dose, plain
from reportgen.problems import InputError

_HEADING = "\n# The trial's record, which `reportgen record` writes. Counts are DLTs/evaluable participants.\n"
_SAFE_AS_WRITTEN = ("date", "as_of", "recommendation", "decision")
_NUMBER_OR_FRACTION = re.compile(r"\d+(\.\d+|/\d+)?")


def entry_of(meeting: Meeting, record: Record) -> Keys:
    """The entry for a meeting held under today's rules. Keys that would be empty are left out."""
    *earlier, today = record.rules
    is_amended = not earlier or not today.same_as(earlier[-1])
    entry = {
        "date": str(date_of(meeting.day)),
        "as_of": meeting.as_of and str(date_of(meeting.as_of)),
        "last_cohort": meeting.last_cohort,
        **counts_as_keys(meeting.counts),
        "closed": {plain(dose): why for dose, why in meeting.closed.items()},
        "recommendation": phrase_of(meeting.recommended),
        "decision": phrase_of(meeting.decided),
        "selected": {name: json_dose(x) or "none" for name, x in (meeting.selected or {}).items()},
        **{
            name: each is True or json_dose(each) for name, each in meeting.ruling._asdict().items()
        },
        "stages": stage_entries(meeting.stages),
        "reason": meeting.reason,
        "version": is_amended and today.version,
        "rules": is_amended and changed_keys(earlier[-1].keys if earlier else {}, today.keys),
    }
    return {
        name: value for name, value in entry.items() if value or name in ("last_cohort", "counts")
    }


def with_entry(text: str, entry: Keys) -> str:
    """The text with the entry at the end of `meetings`. In an ordinary spec no other line changes."""
    before, written = _plain(text), "".join(_lines(entry))
    wanted = before | {"meetings": [*(before.get("meetings") or ()), *_plain(written)]}
    for edit in (_as_json, _with_lines):
        with suppress(ValueError, YAMLError, InputError):
            if _plain(edited := edit(text, entry)) == wanted:
                return edited
    return with_item(text, "meetings", written)  # its sections are in braces, or share by aliases


def _plain(text: str) -> Any:
    return parse_yaml(text, "spec")[0].plain()


def _as_json(text: str, entry: Keys) -> str:
    """A spec that a program wrote as JSON stays JSON."""
    spec = json.loads(text)
    spec["meetings"] = [*(spec.get("meetings") or ()), entry]
    return json.dumps(spec, indent=1, ensure_ascii=False) + "\n"


def _with_lines(text: str, entry: Keys) -> str:
    if not (span := section_span(text, "meetings")):
        text = f"{text.rstrip(chr(10))}\n{_HEADING}meetings:"
    start, end = span or (len(text), len(text))
    section = re.sub(r"^([^:\n]*:) *(\[ *\]|null|~)", r"\1", text[start:end])
    dash = re.search(r"^ *(?=- )", section, re.MULTILINE)
    lines = "".join(f"{dash[0] if dash else '  '}{line}" for line in _lines(entry))
    return f"{text[:start]}{section}\n{lines}{text[end:].removeprefix(chr(10))}"


def _lines(entry: Keys) -> Iterator[str]:
    for index, (name, value) in enumerate(entry.items()):
        start = f"{'  ' if index else '- '}{name}:"
        if name == "rules":
            yield f"{start}\n"
            yield from (f"    {section}: {_in_braces(keys)}\n" for section, keys in value.items())
        elif name == "stages":
            yield f"{start}\n"
            yield from (f"    - {_in_braces(stage)}\n" for stage in value)
        elif name in ("reason", "version"):
            yield f"{start} {json.dumps(value, ensure_ascii=False)}\n"
        else:
            yield f"{start} {value if name in _SAFE_AS_WRITTEN else _in_braces(value)}\n"


def _in_braces(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{name}: {_in_braces(item)}" for name, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_in_braces, value)) + "]"
    if isinstance(value, str):
        return value if _NUMBER_OR_FRACTION.fullmatch(value) else as_yaml(value)
    return json.dumps(value)
