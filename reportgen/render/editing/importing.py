"""Bring blocks from one Word file into another, with their styles, lists and pictures."""

import copy
import posixpath
from typing import Any

from docx.oxml.ns import qn

from reportgen.render.editing.elements import NAME, RUN, child, make, value_of, within
from reportgen.render.editing.word_file import WordFile
from reportgen.render.word.markup import VALUE, named, remove, select

STYLE_ID = qn("w:styleId")
_LIST_ID, _DEFINITION_ID = qn("w:numId"), qn("w:abstractNumId")


def style_named(styles: Any, name: str, kind: str = "paragraph") -> Any:
    """In any letter case, though LibreOffice may have both "Caption" and "caption"."""
    found = [
        style
        for style in styles.findall(qn("w:style"))
        if value_of(style, "name").casefold() == name.casefold()
        and style.get(qn("w:type"), "paragraph") == kind
    ]
    return min(found, key=lambda style: value_of(style, "name") != name, default=None)


def add_style(styles: Any, style: Any) -> str:
    taken = {other.get(STYLE_ID, "").casefold() for other in styles}
    while style.get(STYLE_ID).casefold() in taken:
        style.set(STYLE_ID, f"{style.get(STYLE_ID)}0")
    styles.append(style)
    return str(style.get(STYLE_ID))


def list_definition(numbering: Any, list_id: str) -> tuple[Any, Any]:
    """A list and the definition of its levels. Either is None if the file lacks it."""
    instance = next((n for n in named(numbering, "num") if n.get(_LIST_ID) == list_id), None)
    wanted = None if instance is None else value_of(instance, "abstractNumId")
    found = (each for each in named(numbering, "abstractNum") if each.get(_DEFINITION_ID) == wanted)
    return instance, next(found, None)


def add_list(numbering: Any, definition: Any) -> tuple[Any, Any]:
    """A new list, and its own copy of the definition."""
    taken = filter(str.isdecimal, select(numbering, "*/@w:abstractNumId|*/@w:numId"))
    number = str(max(map(int, taken), default=0) + 1)
    instance, definition = make("num", numId=number), copy.deepcopy(definition)
    definition.set(_DEFINITION_ID, number)
    instance.append(make("abstractNumId", val=number))
    # The schema wants all definitions before all instances.
    numbering.insert(len(select(numbering, "w:numPicBullet|w:abstractNum")), definition)
    numbering.insert(len(select(numbering, "w:numPicBullet|w:abstractNum|w:num")), instance)
    return instance, definition


def rename_bookmarks(blocks: list[Any], names: dict[str, str]) -> None:
    """Wherever they are set or referred to."""
    for attribute, tag in ((NAME, "bookmarkStart"), (qn("w:anchor"), "hyperlink")):
        for element in within(blocks, tag):
            if element.get(attribute) in names:
                element.set(attribute, names[element.get(attribute)])
    for code in within(blocks, "instrText"):
        code.text = " ".join(names.get(word, word) for word in (code.text or "").split(" "))


class Importer:
    def __init__(self, source: WordFile, target: WordFile) -> None:
        self.source, self.target = source, target
        self._styles: dict[str, str] = {}
        self._lists: dict[str, str] = {}
        self._added: list[tuple[Any, Any]] = []

    def rename(self, blocks: list[Any]) -> None:
        """Give bookmarks and drawings names and numbers that are free in the target."""
        old = [mark.get(NAME) for mark in within(blocks, "bookmarkStart")]
        prefixes = {name: "_Toc" if name.startswith("_Toc") else "_Ref" for name in old}
        rename_bookmarks(blocks, {n: self.target.new_bookmark(p) for n, p in prefixes.items()})
        self.target.renew_ids(within(blocks, "bookmarkStart bookmarkEnd"))
        for drawing in (found for block in blocks for found in block.iter(qn("wp:docPr"))):
            drawing.set("id", self.target.new_id())

    def bring(self, blocks: list[Any], source_part: str, target_part: str) -> None:
        """Make the blocks use the target's styles, lists and pictures."""
        for use in within(blocks, "pStyle rStyle tblStyle"):
            use.set(VALUE, self._style(use.get(VALUE)))
        for use in within(blocks, "numId"):
            use.set(VALUE, self._list(use.get(VALUE)))
        for key in (key for block in blocks for key in select(block, ".//@r:*")):
            holder, link = key.getparent(), self.source.links(source_part).get(key)
            if link and link.kind == "image" and link.target:
                kind = self.source.package.content_type(link.target)
                suffix, content = posixpath.splitext(link.target)[1], self.source.read(link.target)
                holder.set(key.attrname, self.target.picture(target_part, content, suffix, kind))
            else:  # release 1.0 kept the links and objects of a company's header
                del holder.attrib[key.attrname]
                remove(*holder.iterancestors(RUN))

    def _style(self, style_id: str) -> str:
        if style_id not in self._styles:
            self._styles[style_id] = style_id
            for style in named(self.source.shared("styles"), "style"):
                if style.get(STYLE_ID) == style_id:
                    self._styles[style_id] = self._same_style(style)
        return self._styles[style_id]

    def _same_style(self, style: Any) -> str:
        styles, kind = self.target.shared("styles"), style.get(qn("w:type"), "paragraph")
        if (found := style_named(styles, value_of(style, "name"), kind)) is not None:
            return str(found.get(STYLE_ID))
        style = copy.deepcopy(style)
        style.attrib.pop(qn("w:default"), None)
        remove(*named(style, "next link numPr"))
        if (base := child(style, "basedOn")) is not None:
            base.set(VALUE, self._style(base.get(VALUE)))
        return add_style(styles, style)

    def _list(self, list_id: str) -> str:
        if list_id not in self._lists:
            self._lists[list_id] = list_id
            definition = list_definition(self.source.shared("numbering"), list_id)[1]
            if definition is not None:
                self._added.append(add_list(self.target.shared("numbering"), definition))
                self._lists[list_id] = self._added[-1][0].get(_LIST_ID)
        return self._lists[list_id]

    def drop_unused_lists(self) -> None:
        roots = [self.target.body, *(root for _, root in self.target.stories())]
        used = {use.get(VALUE) for use in within(roots, "numId")}
        for instance, definition in self._added:
            if instance.get(_LIST_ID) not in used:
                remove(instance, definition)
