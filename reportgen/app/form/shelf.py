"""Settings that a choice has made useless are set aside, and come back when they apply again."""

from typing import Any

from pydantic import BaseModel

from reportgen.app.form import comparators
from reportgen.app.form.fitting import can_borrow, has, unusable_in
from reportgen.app.form.names import label_of
from reportgen.app.form.redosing import by_level
from reportgen.app.form.values import Changes, Path, Values, entries, typed, value_at, values_in
from reportgen.inputs.specs.editing import REMOVED, with_values
from reportgen.numbers import listing

_BORROWING = ("insertion", "borrowing")


class Shelf(BaseModel):
    """The page keeps it beside the spec. Keys are paths, joined by full stops."""

    unticked: dict[str, Any] = {}
    unusable: dict[str, Any] = {}
    comparators: list[Values] = []
    known_as: dict[str, str] = {}  # by row: a scenario's last usable name, while it is retyped


def refitted(before: Values, text: str, shelf: Shelf) -> tuple[str, str]:
    """The text once its settings fit its choices again, and sentences that say what has moved."""
    gone: list[str] = []
    back: list[str] = []
    # Twice, since a section that comes back may itself hold something to set aside or bring back.
    for _ in range(2):
        if changes := _settings(before, values_in(text), shelf, gone, back):
            text = with_values(text, changes)
    if changes := _comparators(before, values_in(text), shelf, gone, back):
        text = with_values(text, changes)
    said = {"Set aside, as they no longer apply": gone, "Brought back": back}
    sentences = [f"{what}: {listing(names)}." for what, names in said.items() if names]
    if lists := [name for name in by_level(values_in(text)) if name not in by_level(before)]:
        sentences.append(f"If you have changed the doses since, check {listing(lists)}.")
    return text, " ".join(sentences)


def _name(path: Path) -> str:
    return f"“{label_of(path)}”" + " in the search" * (path[0] == "calibrate")


def _settings(
    before: Values, values: Values, shelf: Shelf, gone: list[str], back: list[str]
) -> Changes:
    unusable, changes = unusable_in(values), Changes()
    was_unusable = {path for path in unusable_in(before) if value_at(before, path) is not None}
    for path in sorted(unusable - was_unusable - {_BORROWING}):
        is_within_another = any(path[:end] in changes for end in range(len(path)))
        if (value := value_at(values, path)) is not None and not is_within_another:
            shelf.unusable[".".join(path)], changes[path] = value, REMOVED
            gone += [_name(path)] * (value != {})
    for key in list(shelf.unusable):
        path = tuple(key.split("."))
        if path not in unusable and isinstance(value_at(values, path[:-1]), dict):
            value = shelf.unusable.pop(key)
            if value_at(values, path) is None or path == _BORROWING:
                changes[path] = typed(value)
                back += [_name(path)] * (value != {})
    borrowing = value_at(values, _BORROWING) or "fixed"
    may_insert = has(values, "insertion") and ("insertion",) not in unusable
    if may_insert and not can_borrow(values) and borrowing != "none":
        shelf.unusable[".".join(_BORROWING)], changes[_BORROWING] = borrowing, "none"
        gone.append(_name(_BORROWING))
    return changes


def _comparators(
    before: Values, values: Values, shelf: Shelf, gone: list[str], back: list[str]
) -> Changes:
    listed, changes = entries(values, "compare"), Changes()
    returning = [entry for entry in shelf.comparators if comparators.fits(entry, values)]
    shelf.comparators = [entry for entry in shelf.comparators if entry not in returning]
    for entry in (
        e for e in returning if e.get("name") not in (each.get("name") for each in listed)
    ):
        changes["compare", str(len(listed) + len(changes))] = typed(entry)
        back.append(f"the comparator “{entry.get('name')}”")
    leaving = [
        index
        for index, entry in enumerate(listed)
        if comparators.fits(entry, before) and not comparators.fits(entry, values)
    ]
    shelf.comparators += [listed[index] for index in leaving]
    gone += [f"the comparator “{listed[index].get('name')}”" for index in leaving]
    if leaving and len(leaving) == len(listed) and not changes:
        return {("compare",): REMOVED}
    return changes | {("compare", str(index)): REMOVED for index in reversed(leaving)}
