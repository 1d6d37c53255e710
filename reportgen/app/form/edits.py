"""One change in the form, written to the spec's text."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel
from ruamel.yaml.error import YAMLError

from reportgen.app.form import comparators, meanings, reading, redosing, search
from reportgen.app.form.fields import CONFIRMED_BY, as_items, declared
from reportgen.app.form.fitting import has
from reportgen.app.form.pasting import pasted
from reportgen.app.form.scenarios import Grid, standard_entries, unused_name
from reportgen.app.form.shelf import Shelf, refitted
from reportgen.app.form.values import (
    Changes,
    Path,
    Values,
    entries,
    is_on,
    leaves,
    read_mapping,
    read_numbers,
    read_words,
    typed,
    value_at,
    values_in,
)
from reportgen.inputs.specs.editing import REMOVED, with_values
from reportgen.inputs.specs.spec import Spec
from reportgen.numbers import listing
from reportgen.problems import InputError, Problem

_READERS: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(("text", "long", "choice"), typed),
    "numbers": read_numbers,
    "words": read_words,
    "mapping": read_mapping,
}
_ON_A_CALENDAR = (("design", "pending"), ("backfill",))
_FIRST_VALUES: dict[Path, Values] = {
    ("backfill",): {"never_bolder": "true"},
    ("comparison",): {"design": "merit", "toxicity": {}, "response": {}},
    ("expansion",): {"design": "simon", "response": {}},
    ("calibrate", "require"): {"measure": "correct_mtd", "at_least": "0.5"},
}


class Edit(BaseModel):
    """`kind` is a field's, or names a method of Editor. `within` is a cell's column, or the like."""

    path: tuple[str, ...]
    kind: str
    value: Any = None
    within: Any = None


@dataclass
class Editor:
    text: str
    shelf: Shelf
    load: Callable[[str], Spec]
    notice: str = ""  # what else has happened, for the user to read

    @property
    def values(self) -> Values:
        return values_in(self.text)  # which also holds the text to the limits of a spec

    def apply(self, edit: Edit) -> None:
        before = self.values
        try:
            self._put_lists_in_full(edit.path)
            if read := _READERS.get(edit.kind):
                text = edit.value.strip(" \n")
                self._write({edit.path: read(text) if text.strip() else REMOVED})
            else:
                getattr(self, f"_on_{edit.kind}")(edit)
            if edit.path[:1] == ("data",) and edit.path != CONFIRMED_BY and edit.kind != "column":
                self._write({CONFIRMED_BY: REMOVED})
            if edit.path == ("doses", "levels") and self.values != before:
                self._write(redosing.rates_tied_to_doses(before))
                self.notice = redosing.what_to_check(before)
            if edit.path[::2] == ("scenarios", "name"):
                self._follow_name(before, edit.path)
            if edit.kind in ("choice", "switch"):
                self.text, self.notice = refitted(before, self.text, self.shelf)
        except (YAMLError, AttributeError, LookupError, TypeError, ValueError):
            message = "The form cannot make that change to this spec; make it in the YAML."
            raise InputError(Problem("", message)) from None

    def _write(self, changes: Changes) -> None:
        self.text = with_values(self.text, changes)

    def _follow_name(self, before: Values, path: Path) -> None:
        """While it is typed, a name may be blank, another scenario's, or a word such as "worst"."""
        old, new, known_as = (
            value_at(before, path),
            value_at(self.values, path),
            self.shelf.known_as,
        )
        if search.can_be_named(before, old):
            known_as[path[1]] = old
        if path[1] in known_as and search.can_be_named(self.values, new):
            self._write(search.renamed(self.values, known_as.pop(path[1]), new))

    def _put_lists_in_full(self, path: Path) -> None:
        for above in (path[:end] for end in range(1, len(path) + 1)):
            held = value_at(self.values, above)
            if held and declared(above).kind == "items" and as_items(held) != held:
                self._write({above: typed(as_items(held))})

    def _on_flag(self, edit: Edit) -> None:
        is_default = bool(edit.value) == declared(edit.path).on and edit.path[0] != "compare"
        self._write({edit.path: REMOVED if is_default else bool(edit.value)})

    def _on_switch(self, edit: Edit) -> None:
        key, held = ".".join(edit.path), value_at(self.values, edit.path)
        if bool(edit.value) == is_on(held):
            return
        if edit.value:
            self._write({edit.path: typed(self.shelf.unticked.pop(key, self._first(edit.path)))})
        else:
            self.shelf.unticked[key] = held
            self._write({edit.path: REMOVED})
        if edit.path in _ON_A_CALENDAR:
            is_needed = any(has(self.values, *path) for path in _ON_A_CALENDAR)
            if is_needed and not has(self.values, "timing"):
                self._write({("timing",): typed(self.shelf.unticked.pop("timing", {}))})
            elif not is_needed and self.values.get("timing") == {}:
                self._write({("timing",): REMOVED})

    def _first(self, path: Path) -> Values:
        """What a new section or item starts with."""
        if path == ("calibrate",):
            sizes = {"max_patients": search.first_values("design.max_patients")}
            return {"vary": {"design": sizes}, "require": [_FIRST_VALUES[*path, "require"]]}
        if path == ("scenarios",):
            return {"name": unused_name(self.values)}
        return _FIRST_VALUES.get(path, {})

    def _on_add(self, edit: Edit) -> None:
        items = entries(self.values, *edit.path)
        is_comparator = edit.path == ("compare",)
        item = comparators.entry_for(edit.value, items) if is_comparator else self._first(edit.path)
        self._write({(*edit.path, str(len(items))): typed(item)})

    def _on_remove(self, edit: Edit) -> None:
        """An item or a setting, and with it any list or mapping that it leaves empty."""
        path = edit.path
        while path[1:] and len(value_at(self.values, path[:-1])) == 1 and path[:-1] != search.VARY:
            path = path[:-1]
        if edit.path[-1].isdecimal():  # what was set aside for later items no longer has its place
            prefix = ".".join(edit.path[:-1]) + "."
            self.shelf.known_as.clear()
            for shelved in (self.shelf.unticked, self.shelf.unusable):
                for key in [key for key in shelved if key.startswith(prefix)]:
                    del shelved[key]
            path = max(path, edit.path[:-1], key=len)
        self._write({path: REMOVED})

    def _on_comparator(self, edit: Edit) -> None:
        """Another preset, under that preset's name. Settings of one's own start from what is there."""
        listed, index = entries(self.values, "compare"), int(edit.path[1])
        if edit.value in comparators.PRESETS:
            entry = comparators.entry_for(edit.value, listed[:index] + listed[index + 1 :])
            self._write({edit.path: typed(entry)})
            if lost := comparators.own_settings(listed[index]):
                self.notice = f"The comparator no longer has its own {listing(lost)}."

    def _on_setting(self, edit: Edit) -> None:
        """One more for the search to vary, or for a comparator to differ in."""
        setting = tuple(edit.value.split("."))
        tried = search.first_values(edit.value)
        own = typed(value_at(self.values, setting)) or tried[0]
        self._write({(*edit.path, *setting): tried if edit.path == search.VARY else own})

    def _on_override(self, edit: Edit) -> None:
        """A comparator's setting stays in the spec while it is blank, so that its field stays too."""
        text = edit.value.strip()
        found = (
            read_numbers(text) if text and (edit.within == "list" or ", " in text) else typed(text)
        )
        self._write({edit.path: found})

    def _on_range(self, edit: Edit) -> None:
        self._write({edit.path: search.read_range(edit.value)})

    def _on_ticks(self, edit: Edit) -> None:
        self._write({edit.path: typed(list(edit.value))})

    def _on_objective(self, edit: Edit) -> None:
        side, measure = edit.value.split(":", 1)
        sides: Changes = {("calibrate", name): REMOVED for name in ("minimise", "maximise")}
        self._write(sides | {("calibrate", side): measure})

    def _on_settings(self, edit: Edit) -> None:
        """Those of a design that the search has found."""
        self._write({tuple(key.split(".")): value for (key,), value in leaves(edit.value)})
        self.notice = "Your design now has the settings of the best design."

    def _on_cell(self, edit: Edit) -> None:
        _, row, endpoint = edit.path
        grid = Grid(self.values, endpoint)
        self._write({edit.path: grid.with_cells(int(row), {edit.within: edit.value})})

    def _on_paste(self, edit: Edit) -> None:
        _, row, endpoint = edit.path
        changes, self.notice = pasted(self.values, endpoint, int(row), edit.within, edit.value)
        self._write(changes)

    def _on_in_order(self, edit: Edit) -> None:
        self._write(redosing.rates_moved_in_order(self.values))

    def _on_spare(self, edit: Edit) -> None:
        self._write(redosing.spare_rates_cleared(self.values))

    def _on_standard(self, edit: Edit) -> None:
        self._write({("scenarios",): typed(standard_entries(self.load(self.text)))})

    def _on_column(self, edit: Edit) -> None:
        self.text = reading.with_role(self.text, edit.path[0], edit.value, edit.within or {})

    def _on_meaning(self, edit: Edit) -> None:
        role, text = edit.path
        found = meanings.with_meaning(self.values, role, text, edit.value, edit.within)
        self.text = reading.with_meanings(self.text, role, found)

    def _on_offer(self, edit: Edit) -> None:
        self.text = reading.with_offer(self.text, edit.value)
