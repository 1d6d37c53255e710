"""A Word file opened for editing. Parts that do not change are written back byte for byte."""

import posixpath
from collections.abc import Iterator
from itertools import count
from typing import Any

from docx.opc.constants import NAMESPACE
from docx.opc.oxml import parse_xml, serialize_part_xml
from docx.oxml.ns import qn
from lxml import etree

from reportgen.inputs.files import Source
from reportgen.render.archive import reproducible_zip
from reportgen.render.editing.elements import ID, NAME, child
from reportgen.render.word.markup import named, remove, select
from reportgen.render.word.package import Link, Package, links_name, xml_part
from reportgen.render.word.stock import stock_root
from reportgen.render.word.styles import style_chain

_TYPES = "[Content_Types].xml"
_STORIES = ("header", "footer", "footnotes", "endnotes")
_STRICT = b"http://purl.oclc.org/ooxml/wordprocessingml/main"


class WordFile:
    def __init__(self, source: Source) -> None:
        self.source, self.package = source, Package(source)
        self._files = {name: self.package.read(name) for name in self.package.names()}
        self._roots: dict[str, Any] = {}
        self._as_read: dict[str, bytes] = {}
        self._links: dict[str, dict[str, Link]] = {}
        self._chains: dict[str, list[Any]] = {}
        main = self.package.linked("", "officeDocument")
        if not main or child(self.root(main), "body") is None:
            raise source.fail("holds no Word document; save it from Word as .docx")
        if _STRICT in self.read(main):
            raise source.fail("is Strict Open XML; save it from Word as a Word Document (.docx)")
        self.main, self.body = main, child(self.root(main), "body")
        self.root(_TYPES)
        roots = [self.root(name) for name in (main, *self.parts(*_STORIES, "comments"))]
        used = [str(n) for root in roots for n in select(root, ".//@w:id|.//wp:docPr/@id")]
        self._used_ids = {int(number) for number in used if number.isdecimal()}
        self._bookmarks = {m.get(NAME) for root in roots for m in named(root, "bookmarkStart")}
        self._ids = (number for number in count(1) if number not in self._used_ids)

    def new_id(self) -> str:
        """For a bookmark, a revision or a drawing."""
        return str(next(self._ids))

    def new_bookmark(self, prefix: str) -> str:
        names = (f"{prefix}9000{number}" for number in count(1000))
        name = next(name for name in names if name not in self._bookmarks)
        self._bookmarks.add(name)
        return name

    def renew_ids(self, marks: list[Any]) -> None:
        """For the two ends of bookmarks that come from another file."""
        ids = {old: self.new_id() for old in dict.fromkeys(mark.get(ID) for mark in marks)}
        for mark in marks:
            mark.set(ID, ids[mark.get(ID)])

    def has(self, name: str) -> bool:
        return self.package.entry(name) in self._files

    def read(self, name: str) -> bytes:
        if not self.has(name):
            raise self.package.damaged(name)
        return self._files[self.package.entry(name)]

    def root(self, name: str) -> Any:
        name = self.package.entry(name)
        if name not in self._roots:
            self._roots[name] = self.package.xml(name)
            self._as_read[name] = serialize_part_xml(self._roots[name])
        return self._roots[name]

    def links(self, part: str) -> dict[str, Link]:
        if part not in self._links:
            self._links[part] = self.package.links(part)
        return self._links[part]

    def parts(self, *kinds: str) -> list[str]:
        links = self.links(self.main).values()
        return [ln.target for ln in links if ln.kind in kinds and ln.target and self.has(ln.target)]

    def stories(self) -> Iterator[tuple[str, Any]]:
        """The headers, footers and notes, each with its kind."""
        return ((kind, self.root(name)) for kind in _STORIES for name in self.parts(kind))

    def shared(self, kind: str) -> Any:
        """The styles or the numbering, which are added if the file has none."""
        if not self.parts(kind):
            usual = f"word/{kind}.xml"
            name = self.free_name(f"word/{kind}{{}}.xml") if self.has(usual) else usual
            part = xml_part(name, kind, stock_root(kind))
            self.add_xml(part.name, stock_root(kind), part.content_type)
            self.link(self.main, kind, part.name)
        return self.root(self.parts(kind)[0])

    def style_chain(self, style_id: str) -> list[Any]:
        if not self._chains.get(style_id):
            self._chains[style_id] = (
                style_chain(self.shared("styles"), style_id) if style_id else []
            )
        return self._chains[style_id]

    def free_name(self, pattern: str) -> str:
        return next(name for name in map(pattern.format, count(1)) if not self.has(name))

    def add_xml(self, name: str, root: Any, content_type: str | None) -> None:
        self._roots[name] = root
        self._add(name, b"", content_type)

    def _add(self, name: str, content: bytes, content_type: str | None) -> None:
        self._files[name] = content
        if content_type:
            tag = f"{{{NAMESPACE.OPC_CONTENT_TYPES}}}Override"
            etree.SubElement(self.root(_TYPES), tag, PartName=f"/{name}", ContentType=content_type)

    def link(self, part: str, kind: str, target: str) -> str:
        links, space = self.links(part), NAMESPACE.OPC_RELATIONSHIPS
        if not self.has(links_name(part)):
            self.add_xml(links_name(part), parse_xml(f'<Relationships xmlns="{space}"/>'), None)
        key = next(key for key in map("rId{}".format, count(1)) if key not in links)
        links[key] = Link(kind, target)
        etree.SubElement(
            self.root(links_name(part)),
            f"{{{space}}}Relationship",
            Id=key,
            Type=f"{NAMESPACE.OFC_RELATIONSHIPS}/{kind}",
            Target=posixpath.relpath(f"/{target}", f"/{posixpath.dirname(part)}"),
        )
        return key

    def picture(self, part: str, content: bytes, suffix: str, content_type: str) -> str:
        """The relationship id of this picture. One that the part has already is used again."""
        for key, (kind, target) in self.links(part).items():
            if kind == "image" and target and self.has(target) and self.read(target) == content:
                return key
        name = self.free_name(f"word/media/reportgen{{}}{suffix}")
        self._add(name, content, content_type)
        return self.link(part, "image", name)

    def drop_pictures(self, keys: set[str]) -> None:
        """Those of these relationship ids that the main text no longer uses."""
        for key in keys - set(select(self.root(self.main), ".//@r:*")):
            target = self.links(self.main).pop(key, Link("", None)).target
            remove(*select(self.root(links_name(self.main)), f"*[@Id='{key}']"))
            owners = (
                name.replace("_rels/", "")[:-5] for name in self._files if name[-5:] == ".rels"
            )
            used = {link.target for owner in owners for link in self.links(owner).values()}
            if target and target not in used and self.has(target):
                del self._files[self.package.entry(target)]
                remove(*(e for e in self.root(_TYPES) if e.get("PartName") == f"/{target}"))

    def blocks(self) -> list[Any]:
        return [block for block in self.body if block.tag != qn("w:sectPr")]

    def saved(self) -> bytes:
        written = {name: serialize_part_xml(root) for name, root in self._roots.items()}
        changed = {name: xml for name, xml in written.items() if xml != self._as_read.get(name)}
        return reproducible_zip(self._files | changed)
