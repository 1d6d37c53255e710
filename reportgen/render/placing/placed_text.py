"""What each section said when it was placed, kept in the host so that an edit can be shown."""

import copy
import uuid
from collections.abc import Callable, Iterator
from difflib import SequenceMatcher
from typing import Any

from docx.opc.constants import CONTENT_TYPE
from lxml import etree

from reportgen.render.editing.elements import Field, wording
from reportgen.render.editing.word_file import WordFile
from reportgen.render.placing.places import Place, remove_anchors
from reportgen.render.word.markup import remove, select
from reportgen.render.word.revisions import accept_changes

_SPACE = "urn:boin-reportgen:placed-sections"
_ITEM = "http://schemas.openxmlformats.org/officeDocument/2006/customXml"
_CONTEXT_WORDS, _MOST_WORDS = 5, 60


def as_accepted(place: Place) -> list[Any]:
    """A copy of what a place holds, with any tracked changes accepted."""
    content = copy.deepcopy(place.content)
    remove_anchors([content], place.name)
    gone = select(content, "w:p[w:pPr/w:rPr/w:del]")
    accept_changes(content)
    remove(*(paragraph for paragraph in gone if not select(paragraph, "*[not(self::w:pPr)]")))
    return list(content)


def lines_of(
    blocks: list[Any], is_typed_in: Callable[[Field], bool] = lambda _: False
) -> list[str]:
    """A line for each paragraph and each row."""
    lines = (line for block in blocks for line in wording(block, is_typed_in).split("\n"))
    return [line for line in lines if line]


def edits(placed: list[str], found: list[str]) -> Iterator[str]:
    """Each in a sentence."""
    for step, i, end, j, stop in SequenceMatcher(None, placed, found, False).get_opcodes():
        old, new = " ".join(placed[i:end]).split(), " ".join(found[j:stop]).split()
        if step == "delete":
            yield f"{_shown(old)} was deleted"
        elif step == "insert":
            yield f"{_shown(new)} was added"
        elif step == "replace" and old == new:
            yield f"the paragraphs of {_shown(old)} were split or joined"
        elif step == "replace":
            for group in SequenceMatcher(None, old, new, False).get_grouped_opcodes(_CONTEXT_WORDS):
                was, now = old[group[0][1] : group[-1][2]], new[group[0][3] : group[-1][4]]
                yield f"{_shown(was)} now reads {_shown(now)}"


def _shown(words: list[str]) -> str:
    text = " ".join(words[:_MOST_WORDS]) + " ..." * (len(words) > _MOST_WORDS)
    return '"{}"'.format("".join(filter(str.isprintable, text)))


class PlacedText:
    """A custom XML part, which Word and LibreOffice both keep and neither shows."""

    def __init__(self, host: WordFile) -> None:
        self.host = host
        ours = (name for name in host.parts("customXml") if _SPACE.encode() in host.read(name))
        roots = (root for root in map(host.root, ours) if root.tag == f"{{{_SPACE}}}sections")
        self.root = next(roots, None)

    def lines(self, name: str) -> list[str] | None:
        found = (
            () if self.root is None else (each for each in self.root if each.get("name") == name)
        )
        return next(([line.text or "" for line in section] for section in found), None)

    def titles(self, name: str) -> list[str]:
        """Those that its cross-references showed, since the host's headings may be reworded."""
        sections = () if self.root is None else self.root
        found = (each.get("titles", "") for each in sections if each.get("name") == name)
        return str(next(found, "")).splitlines()

    def store(self, name: str, lines: list[str], titles: list[str]) -> None:
        if (lines, titles) == (self.lines(name), self.titles(name)):
            return
        if self.root is None:
            self.root = self._new_part()
        remove(*(section for section in self.root if section.get("name") == name))
        section = etree.SubElement(self.root, f"{{{_SPACE}}}section", name=name)
        if titles:
            section.set("titles", "\n".join(titles))
        for line in lines:
            etree.SubElement(section, f"{{{_SPACE}}}line").text = line

    def _new_part(self) -> Any:
        host, root = self.host, etree.Element(f"{{{_SPACE}}}sections", nsmap={None: _SPACE})
        name = host.free_name("customXml/item{}.xml")
        label = host.free_name("customXml/itemProps{}.xml")
        identifier = f"{{{str(uuid.uuid5(uuid.NAMESPACE_URL, _SPACE)).upper()}}}"
        item = etree.Element(
            f"{{{_ITEM}}}datastoreItem", {f"{{{_ITEM}}}itemID": identifier}, nsmap={"ds": _ITEM}
        )
        host.add_xml(name, root, "application/xml")
        host.add_xml(label, item, CONTENT_TYPE.OFC_CUSTOM_XML_PROPERTIES)
        host.link(name, "customXmlProps", label)
        host.link(host.main, "customXml", name)
        return root
