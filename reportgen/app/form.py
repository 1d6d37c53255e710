"""The form: its fields from the spec's JSON Schema, and their values from the spec's text."""

import json
import re
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import Any, Literal

from pydantic import BaseModel
from ruamel.yaml.error import YAMLError

from reportgen import api
from reportgen.inputs.specs.editing import REMOVED, as_typed, with_section, with_values
from reportgen.inputs.specs.yaml_tree import parse_yaml
from reportgen.problems import InputError, Problem

# Shown first, with every key that is required. Any other key is folded away unless the spec has it.
_COMMON = {
    *("design.cohort_size", "design.max_patients", "design.target_efficacy", "design.pending"),
    *("study.dlt_window_days", "insertion.candidates", "insertion.max_patients"),
    *("insertion.borrowing", "scenarios.efficacy", "compare.design", "compare.insertion"),
    *("calibrate.require", "calibrate.minimise", "calibrate.vary.design"),
    *("calibrate.require.over", "calibrate.require.at_least", "calibrate.require.at_most"),
}
_FIRST = ("design", "doses", "insertion", "scenarios", "compare", "calibrate")
_NOT_EDITED = ("spec_version", "meetings")
_LONG_TEXT = 1000
_ABBREVIATIONS = re.compile(r"\b(dlts?|mtd|obd|ess|blrm|sd|id)\b")

Kind = Literal["text", "long", "choice", "flag", "list", "map", "section", "optional", "items"]


@dataclass
class Field:
    path: tuple[str, ...]
    kind: Kind
    description: str = ""
    default: str = ""
    common: bool = False
    value: Any = None
    choices: list[str] = field(default_factory=list)
    fields: list["Field"] = field(default_factory=list)

    @property
    def label(self) -> str:
        words = self.path[-1].replace("_", " ")
        words = _ABBREVIATIONS.sub(lambda match: match[0].upper().replace("TS", "Ts"), words)
        return words[:1].upper() + words[1:]

    @property
    def place(self) -> str:
        """As a problem names it."""
        return "".join(f"[{int(p) + 1}]" if p.isdecimal() else f".{p}" for p in self.path)[1:]


class Edit(BaseModel):
    """A `value` of None removes the key. The kind `merge` takes a data section that a message offered."""

    path: list[str]
    kind: str
    value: str | None = None


@cache
def _schema() -> dict[str, Any]:
    return api.schema()


@lru_cache(maxsize=4)
def values_in(text: str) -> dict[str, Any]:
    tree, problems = parse_yaml(text, "spec")
    if problems or not isinstance(values := tree.plain() or {}, dict):
        raise InputError(problems or Problem("spec", "must hold sections; mend its text first"))
    return values


def form_of(text: str) -> list[Field]:
    sections = _fields(_schema(), (), values_in(text))
    shown = [section for section in sections if section.path[0] not in _NOT_EDITED]
    return sorted(
        shown, key=lambda s: _FIRST.index(s.path[0]) if s.path[0] in _FIRST else len(_FIRST)
    )


def _fields(model: dict[str, Any], path: tuple[str, ...], values: Any) -> list[Field]:
    values, found = values if isinstance(values, dict) else {}, []
    for name, schema in model["properties"].items():
        one = _field(schema, (*path, name), values.get(name))
        general = ".".join(part for part in one.path if not part.isdecimal())
        one.common = name in model.get("required", ()) or general in _COMMON or name in values
        found.append(one)
    return found


def _model(schema: dict[str, Any]) -> dict[str, Any] | None:
    reference = schema.get("$ref")
    return _schema()["$defs"][reference.rpartition("/")[2]] if reference else None


def _field(whole: dict[str, Any], path: tuple[str, ...], value: Any) -> Field:
    options = [o for o in whole.get("anyOf", [whole]) if o.get("type") != "null"]
    schema, default = options[-1], whole.get("default")
    shown = "" if default in (None, [], {}) else _shown(default)
    found = Field(path, "text", whole.get("description", ""), whole.get("default_text", shown))
    types, found.value = str(schema.get("type")), _shown(value)
    if model := _model(schema):
        found.kind = "optional" if "anyOf" in whole else "section"
        found.value = value is not None and str(value).lower() not in ("false", "no", "off", "none")
        found.fields = _fields(model, path, value) if found.value or found.kind == "section" else []
    elif model := _model(schema.get("items", {})):
        found.kind = "items"
        for index, item in enumerate(value if isinstance(value, list) else ()):
            at = (*path, str(index))
            found.fields.append(Field(at, "section", fields=_fields(model, at, item)))
    elif "enum" in schema:
        found.kind, found.choices = "choice", list(dict.fromkeys([*schema["enum"], found.value]))
    elif "boolean" in types:
        found.kind = "flag"
        found.value = (
            bool(default)
            if value is None
            else found.value.lower() in ("true", "yes", "on", "y", "1")
        )
    elif "array" in types or "object" in types:
        found.kind = "list" if "array" in types else "map"
    elif schema.get("maxLength", 0) > _LONG_TEXT:
        found.kind = "long"
    return found


def _shown(value: Any, nested: bool = False) -> str:
    """As YAML's short form, without its outermost brackets."""
    if isinstance(value, dict):
        text = ", ".join(f"{_shown(k, True)}: {_shown(item, True)}" for k, item in value.items())
        return f"{{{text}}}" if nested else text
    if isinstance(value, list):
        text = ", ".join(_shown(item, True) for item in value)
        return f"[{text}]" if nested else text
    if value is None:
        return "null" * nested
    text = f"{value:g}" if isinstance(value, float) else str(value)
    needs_quotes = nested and re.search(r"""[,:{}\[\]#]|^[\W]""", text.removeprefix("-"))
    return json.dumps(text, ensure_ascii=False) if needs_quotes else text


def _typed(value: Any) -> Any:
    if isinstance(value, dict):
        return {as_typed(key): _typed(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_typed, value))
    return value if value is None else as_typed(value)


def _read(edit: Edit) -> Any:
    text = (edit.value or "").strip()
    if edit.kind in ("optional", "items") and edit.value is not None:
        return {}
    if not text:
        return REMOVED
    if edit.kind not in ("list", "map"):
        return as_typed(text)
    if text[0] not in "[{" and text != "null":
        text = f"{{{text}}}" if edit.kind == "map" or ": " in text else f"[{text}]"
    try:
        return _typed(values_in(f"value: {text}")["value"])
    except InputError:
        message = (
            "cannot be read yet; write values with commas between, or as key: value, key: value"
        )
        raise InputError(
            Problem("spec", message, place=Field(tuple(edit.path), "text").place)
        ) from None


def _assigned(header: str, role: str, data: Any) -> dict[tuple[str, ...], Any]:
    """Read this column in that role; with no role, ignore it."""

    def others(headers: Any) -> list[str]:
        return [
            h for h in ([headers] if isinstance(headers, str) else headers or []) if h != header
        ]

    data = data if isinstance(data, dict) else {}
    changes: dict[tuple[str, ...], Any] = {
        ("data", "columns", name): others(headers) or REMOVED
        for name, headers in (data.get("columns") or {}).items()
        if header == headers or (isinstance(headers, list) and header in headers)
    }
    changes["data", "ignore"] = [*others(data.get("ignore")), *[header] * (not role)] or REMOVED
    return changes | ({("data", "columns", role): header} if role else {})


def edited(text: str, edit: Edit) -> str:
    values = values_in(text)  # which also holds the text to the limits of a spec
    try:
        if edit.kind == "merge":
            return with_section(text, "data", values_in(edit.value or "")["data"])
        if edit.kind == "column":
            return with_values(text, _assigned(edit.path[0], edit.value or "", values.get("data")))
        return with_values(text, {tuple(edit.path): _read(edit)})
    except (YAMLError, LookupError, TypeError, ValueError):
        raise InputError(
            Problem("spec", "cannot be changed from the form here; edit its text")
        ) from None
