"""The form's fields: each one's kind from the spec's JSON Schema, and its value from the spec."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any, Literal

from reportgen import api
from reportgen.app.form import names
from reportgen.app.form.fitting import design_type, needs_responses, unusable_in
from reportgen.app.form.values import Path, Values, is_on, matching, place_of, shown, value_at

CONFIRMED_BY = ("data", "confirmed_by")
_LONG_TEXT = 1000
# Sections that a spec may leave out without turning anything off.
_NEVER_OFF = ("crm", "blrm", "utility", "response", "toxicity")
_BY_BORROWING = {"fixed_share": ("hedge",), "mixture_prior": ("mixture", "mixture-best")}
_OF_WEIGHTING = ("toxicity_weight", "excess_weight")
_OF_RESPONSES = ("response_window_days", "response_definition", "efficacy_ess_scale")

Kind = Literal[
    "text", "long", "choice", "flag", "numbers", "words", "mapping", "section", "switch", "items"
]
Schema = dict[str, Any]


@dataclass(frozen=True)
class Field:
    path: Path
    kind: Kind
    description: str = ""
    default: str = ""
    required: bool = False
    options: tuple[str, ...] = ()  # of a choice
    keys: tuple[str, ...] = ()  # of a section, or of each item
    held: Any = None  # by the spec
    id: str = ""

    @property
    def label(self) -> str:
        return names.label_of(self.path)

    @property
    def place(self) -> str:
        return place_of(self.path)

    @property
    def on(self) -> bool:
        return is_on(self.held) if self.held is not None else self.default == "true"

    @property
    def value(self) -> str:
        if self.kind == "choice":
            given = self.default.strip("`") if self.held is None else self.held
            return matching(given, self.options) or shown(self.held)
        return shown(
            [self.held] if self.kind == "words" and isinstance(self.held, str) else self.held
        )


@cache
def _schema() -> Schema:
    return api.schema()


def _forms(whole: Schema) -> list[Schema]:
    return [form for form in whole.get("anyOf", [whole]) if form.get("type") != "null"]


def _model(schema: Schema) -> Schema | None:
    reference = schema.get("$ref")
    return _schema()["$defs"][reference.rpartition("/")[2]] if reference else None


@cache
def _declared(path: Path) -> tuple[Field, Schema | None]:
    """The field of a path that has no places in lists, and the model of what it holds."""
    if not path:
        return Field((), "section", keys=tuple(_schema()["properties"])), _schema()
    holder = _declared(path[:-1])[1] or {}
    if (whole := holder.get("properties", {}).get(path[-1])) is None:
        return Field(path, "numbers"), None
    forms = _forms(whole)
    schema = next((form for form in forms if "array" in form.get("type", "")), forms[-1])
    model, default = _model(schema) or _model(schema.get("items", {})), whole.get("default")
    found = Field(
        path,
        _kind(path[-1], whole, schema),
        whole.get("description", ""),
        whole.get("default_text", "" if model else shown(default).lower() * (default is not None)),
        path[-1] in holder.get("required", ()),
        tuple(schema.get("enum", ())),
        tuple(model["properties"]) if model else (),
    )
    return found, model


def _kind(name: str, whole: Schema, schema: Schema) -> Kind:
    types, items = schema.get("type", ""), schema.get("items", {})
    if _model(schema):
        return "switch" if "anyOf" in whole and name not in _NEVER_OFF else "section"
    if _model(items):
        return "items"
    if "array" in types:
        return "words" if "maxLength" in items or "enum" in items else "numbers"
    if "enum" in schema or "boolean" in types or "object" in types:
        return "choice" if "enum" in schema else "flag" if "boolean" in types else "mapping"
    return "long" if schema.get("maxLength", 0) > _LONG_TEXT else "text"


def declared(path: Path) -> Field:
    """Without its value."""
    found = _declared(tuple(part for part in path if not part.isdecimal()))[0]
    is_item = bool(path) and path[-1].isdecimal() and found.kind == "items"
    return replace(found, path=path, kind="section" if is_item else found.kind)


def as_items(value: Any) -> list[Any]:
    """A spec may give one item without its list, and an approver by name alone."""
    items = value if isinstance(value, list) else [value] if isinstance(value, dict) else []
    return [{"name": item} if isinstance(item, str) else item for item in items]


class Form:
    """For one drawing of the page. What the page has not laid out by hand, `rest` supplies."""

    def __init__(self, values: Values) -> None:
        self.values, self.type = values, design_type(values)
        self._drawn = Counter[Path]()

    def held(self, key: str | Path) -> Any:
        path = _path(key)
        found: Any = self.values
        for end in range(1, len(path) + 1):
            found = value_at(found, path[end - 1 : end])
            found = as_items(found) if declared(path[:end]).kind == "items" else found
        return found

    def is_on(self, key: str) -> bool:
        return is_on(self.held(key))

    def field(self, key: str | Path, like: Path | None = None) -> Field:
        """`like` is the setting that it overrides, under `compare` or `calibrate`."""
        path = _path(key)
        self._drawn[path] += 1
        again = f"-{self._drawn[path]}" * (self._drawn[path] > 1)
        held = value_at(self.values, path) if like else self.held(path)
        return replace(declared(like or path), path=path, held=held, id=place_of(path) + again)

    def omit(self, *keys: str) -> str:
        """For a key that the page shows in some other way."""
        self._drawn.update(map(_path, keys))
        return ""

    def shows(self, key: str | Path) -> bool:
        """Whether the setting applies. One that the spec has is shown even if it does not."""
        path = _path(key)
        held, kind = self.held(path), declared(path).kind
        if is_on(held) if kind == "switch" else held not in (None, {}, []):
            return True
        if path == CONFIRMED_BY:  # only a reading of a file can be confirmed
            return False
        if any(path[:end] in self._unusable for end in range(1, len(path) + 1)):
            return False
        if path[0] == "insertion" and path[-1] in _BY_BORROWING:
            return self.held("insertion.borrowing") in _BY_BORROWING[path[-1]]
        if path[-1] in _OF_WEIGHTING:
            return str(self.held("design.obd_method")) == "weighted"
        return path[-1] not in _OF_RESPONSES or self.needs_responses

    def rest(self, key: str | Path) -> list[Field]:
        paths = [(*_path(key), name) for name in declared(_path(key)).keys]
        return [self.field(path) for path in paths if path not in self._drawn and self.shows(path)]

    @cached_property
    def needs_responses(self) -> bool:
        return needs_responses(self.values)

    @cached_property
    def _unusable(self) -> set[Path]:
        return unusable_in(self.values)


def _path(key: str | Path) -> Path:
    return tuple(key.split(".")) if isinstance(key, str) else tuple(key)
