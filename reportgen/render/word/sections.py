"""Choose the section of a template that sets the page of its main text."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from docx.oxml.ns import qn

from reportgen.render.word.markup import VALUE, named, select, text_of

_MOST_COVER_CHARACTERS = 1500


@dataclass
class Section:
    properties: Any = None
    # Relationship ids, inherited ones included, by header or footer and default, first or even.
    references: dict[tuple[str, str], str] = field(default_factory=dict)
    headings: int = 0
    characters: int = 0

    def has(self, path: str) -> bool:
        return bool(select(self.properties, path))


def main_section(body: Any, styles: Any, is_blank: Callable[[str], bool]) -> Section:
    """`is_blank` tells whether the header or footer with a relationship id shows nothing."""
    sections = list(_sections(body, _heading_styles(styles)))

    def rank(section: Section) -> tuple[int, ...]:
        is_short = section.characters < _MOST_COVER_CHARACTERS
        running = (key for (_, pages), key in section.references.items() if pages == "default")
        return (
            not section.has("w:pgSz[@w:w > @w:h]"),
            not section.has("w:pgNumType[contains(@w:fmt, 'Roman')]"),  # front matter
            not (is_short and section.has("w:vAlign[@w:val != 'top']")),  # a title page
            section.headings > 0,
            not all(map(is_blank, running)),
            not (section is sections[0] and is_short and not section.headings),  # a cover
            section.headings,
            section.characters,
        )

    return max(sections, key=rank)


def _heading_styles(styles: Any) -> set[str]:
    return {
        style.get(qn("w:styleId"))
        for style in named(styles, "style")
        if select(style, "w:pPr/w:outlineLvl[@w:val < 9]")
        or any(re.fullmatch(r"(?i)heading \d", name) for name in select(style, "w:name/@w:val"))
    }


def _sections(body: Any, heading_styles: set[str]) -> Iterator[Section]:
    if body.find(qn("w:sectPr")) is None:
        body.append(body.makeelement(qn("w:sectPr")))
    section = Section()
    for element in named(body, "p sectPr"):
        if element.tag == qn("w:p"):
            section.characters += len(text_of(element))
            style = element.find(f"{qn('w:pPr')}/{qn('w:pStyle')}")
            section.headings += style is not None and style.get(VALUE) in heading_styles
            continue
        section.properties = element
        for kind in ("header", "footer"):
            for reference in named(element, f"{kind}Reference"):
                pages = reference.get(qn("w:type"), "default")
                section.references[kind, pages] = reference.get(qn("r:id"), "")
        yield section
        section = Section(references=dict(section.references))
