"""The levels of a Word file's headings, and the numbers that Word shows before them."""

import re
from functools import cache
from typing import Any

from docx.oxml.ns import qn

from reportgen.render.editing.elements import PARAGRAPH, child, is_deleted, value_of, within
from reportgen.render.editing.importing import STYLE_ID, list_definition
from reportgen.render.editing.word_file import WordFile
from reportgen.render.word.markup import VALUE, named, select

DEEPEST = 9
_STYLE = qn("w:pStyle")
_ROMAN = (
    *((1000, "M"), (900, "CM"), (500, "D"), (400, "CD"), (100, "C"), (90, "XC")),
    *((50, "L"), (40, "XL"), (10, "X"), (9, "IX"), (5, "V"), (4, "IV"), (1, "I")),
)


def whole(text: str | None, otherwise: int = 0) -> int:
    return int(text) if text and text.isdecimal() and len(text) < 6 else otherwise


def numeral(number: int, form: str) -> str:
    """`form` is one of Word's names for a list's numbers."""
    text = str(number).zfill(2 if form == "decimalZero" else 1)
    if form.endswith("Letter"):
        text = chr(ord("A") + (number - 1) % 26) * ((number - 1) // 26 + 1)
    elif form.endswith("Roman"):
        text = ""
        for value, letters in _ROMAN:
            text, number = text + letters * (number // value), number % value
    return text.lower() if form.startswith("lower") else text


class Outline:
    def __init__(self, file: WordFile) -> None:
        self.file = file
        self._list = cache(self._read_list)

    def styles_of(self, paragraph: Any) -> list[Any]:
        return self.file.style_chain(value_of(paragraph, "pPr/pStyle"))

    def has_style(self, paragraph: Any, name: str) -> bool:
        return any(value_of(s, "name").casefold() == name for s in self.styles_of(paragraph)[:1])

    def level(self, paragraph: Any) -> int:
        """From 1, or 0 for what is no heading."""
        for holder in (paragraph, *self.styles_of(paragraph)) if paragraph.tag == PARAGRAPH else ():
            if stated := value_of(holder, "pPr/outlineLvl"):
                return (whole(stated, DEEPEST) + 1) % (DEEPEST + 1)
            if match := re.fullmatch(r"heading ([1-9])", value_of(holder, "name").casefold()):
                return int(match[1])
        return 0

    def list_of(self, paragraph: Any) -> tuple[str, int] | None:
        """The list that numbers a paragraph, and its depth there from 0."""
        holders = (paragraph, *self.styles_of(paragraph))
        list_id = next(filter(None, (value_of(h, "pPr/numPr/numId") for h in holders)), "0")
        if list_id == "0" or not (levels := self._list(list_id)[1]):
            return None
        ids = [style.get(STYLE_ID) for style in holders[1:]]
        stated = [value_of(holder, "pPr/numPr/ilvl") for holder in holders]
        linked = [str(n) for i in ids for n, lvl in levels.items() if value_of(lvl, "pStyle") == i]
        depth = whole(next(filter(None, [stated[0], *linked, *stated]), "0"))
        return (list_id, depth) if self.is_numbered(list_id, depth) else None

    def is_numbered(self, list_id: str, depth: int) -> bool:
        level = self._list(list_id)[1].get(depth)
        is_counted = level is not None and value_of(level, "numFmt") not in ("none", "bullet")
        return is_counted and "%" in value_of(level, "lvlText")

    def _read_list(self, list_id: str) -> tuple[Any, dict[int, Any], dict[int, int]]:
        """Its definition, which keeps the count; its levels; and those that it starts afresh."""
        numbering = self.file.shared("numbering")
        instance, definition = list_definition(numbering, list_id)
        if definition is None:
            return None, {}, {}
        if link := value_of(definition, "numStyleLink"):
            lists = named(numbering, "abstractNum")
            definition = next((d for d in lists if value_of(d, "styleLink") == link), definition)
        levels = [*named(definition, "lvl"), *named(instance, "lvl")]
        starts = {
            whole(override.get(qn("w:ilvl"))): whole(value_of(override, "startOverride"))
            for override in select(instance, "w:lvlOverride[w:startOverride]")
        }
        return definition, {whole(level.get(qn("w:ilvl"))): level for level in levels}, starts

    def headings_and_items(self) -> list[Any]:
        """The paragraphs that may have a level or a number, which in a long text are few."""

        @cache
        def may_count(style_id: str) -> bool:
            chain = self.file.style_chain(style_id)
            is_heading = any("heading" in value_of(style, "name").casefold() for style in chain)
            return is_heading or bool(within(chain, "numPr outlineLvl"))

        found = named(self.file.body, "pStyle numPr outlineLvl")
        telling = (e for e in found if e.tag != _STYLE or may_count(e.get(VALUE, "")))
        owners = dict.fromkeys(each.getparent().getparent() for each in telling)
        return [owner for owner in owners if owner.tag == PARAGRAPH]

    def numbers(self) -> dict[Any, str]:
        """By paragraph, without a final full stop, as a cross-reference shows them."""
        counts: dict[Any, dict[int, int]] = {}
        found, seen = {}, set()
        for paragraph in self.headings_and_items():
            is_gone = child(paragraph, "pPr/rPr/del") is not None or is_deleted(paragraph)
            if is_gone or not (place := self.list_of(paragraph)):
                continue
            (definition, levels, starts), depth = self._list(place[0]), place[1]
            first = {n: whole(value_of(level, "start")) for n, level in levels.items()}
            earlier = counts.get(definition, {})
            count = {n: earlier.get(n, first.get(n, 1)) for n in range(depth)}
            count[depth] = earlier[depth] + 1 if depth in earlier else first[depth]
            if place not in seen and depth in starts:
                count[depth] = starts[depth]
            seen.add(place)
            counts[definition] = count
            text, is_legal = value_of(levels[depth], "lvlText"), child(levels[depth], "isLgl")
            for n, number in count.items():
                form = value_of(levels[n], "numFmt") if n in levels and is_legal is None else ""
                text = text.replace(f"%{n + 1}", numeral(number, form))
            found[paragraph] = text.strip().rstrip(".")
        return found
