"""Word's own numbering, for lists and headings, added beside whatever a template defines."""

from typing import Any

from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.parts.numbering import NumberingPart

from reportgen.document.marks import Mark
from reportgen.render.word.markup import fragment

HEADING_INDENT = 720
LIST_INDENT = 400
DEEPEST = 8  # the last of Word's nine levels


class Numbering:
    def __init__(self, word: Any) -> None:
        try:
            part = word.part.part_related_by(RELATIONSHIP_TYPE.NUMBERING)
        except KeyError:
            element = parse_xml(f"<w:numbering {nsdecls('w')}/>")
            name, kind = PackURI("/word/numbering.xml"), CONTENT_TYPE.WML_NUMBERING
            part = NumberingPart(name, kind, element, word.part.package)
            word.part.relate_to(part, RELATIONSHIP_TYPE.NUMBERING)
        self.element = part.element
        self.last = max(map(int, self.element.xpath("*/@w:abstractNumId|*/@w:numId")), default=0)
        patterns = [".".join(f"%{i + 1}" for i in range(level + 1)) for level in range(DEEPEST + 1)]
        self.headings = self._add(
            [("decimal", text, HEADING_INDENT, HEADING_INDENT) for text in patterns]
        )
        # Hides any numbering that a company's style brings. Validators refuse the usual list 0.
        self.none = self._add([("none", "", 0, 0)])

    def new_list(self, ordered: bool, first: Mark | None = None) -> int:
        """Each list has a definition of its own, so that it starts at 1, or at a user's mark."""
        levels = []
        for level in range(DEEPEST + 1):
            number = ("lowerLetter" if level % 2 else "decimal", f"%{level + 1}.")
            form, text = number if ordered else ("bullet", "–" if level % 2 else "•")
            if first:
                form, text = first.form, f"{first.before}%{level + 1}{first.after}"
            levels.append((form, text, LIST_INDENT * (level + 1), LIST_INDENT))
        return self._add(levels, first.number if first else 1)

    def _add(self, levels: list[tuple[str, str, int, int]], start: int = 1) -> int:
        self.last += 1
        definitions = "".join(
            f'<w:lvl w:ilvl="{level}"><w:start w:val="{start}"/><w:numFmt w:val="{form}"/>'
            f'<w:suff w:val="{"tab" if text else "nothing"}"/>'
            f'<w:lvlText w:val="{text}"/><w:lvlJc w:val="left"/>'
            f'<w:pPr><w:ind w:left="{left}" w:hanging="{hanging}"/></w:pPr></w:lvl>'
            for level, (form, text, left, hanging) in enumerate(levels)
        )
        abstract, instance = fragment(
            f'<w:abstractNum w:abstractNumId="{self.last}"><w:multiLevelType w:val="multilevel"/>'
            f'{definitions}</w:abstractNum><w:num w:numId="{self.last}">'
            f'<w:abstractNumId w:val="{self.last}"/></w:num>'
        )
        # The schema wants all definitions before all instances.
        self.element.insert(len(self.element.xpath("w:numPicBullet|w:abstractNum")), abstract)
        self.element.insert(len(self.element.xpath("w:numPicBullet|w:abstractNum|w:num")), instance)
        return self.last
