"""The parts of a Word file: read those that are asked for, and write a new file from some."""

import posixpath
import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from urllib.parse import unquote
from xml.sax.saxutils import quoteattr
from zipfile import ZIP_DEFLATED, ZIP_STORED

from docx.opc.constants import CONTENT_TYPE, NAMESPACE
from docx.opc.oxml import parse_xml, serialize_part_xml

from reportgen.inputs.files import ARCHIVE_ERRORS, Source, open_archive
from reportgen.problems import InputError, quoted
from reportgen.render.archive import reproducible_zip

_COMPOUND_FILE = bytes.fromhex("d0cf11e0a1b11ae1")
_STRICT_NAMESPACE = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")


class Link(NamedTuple):
    kind: str  # the last word of the relationship's type
    target: str | None  # none: outside the file


@dataclass
class Part:
    name: str
    kind: str
    content_type: str
    content: bytes
    links: dict[str, "Part"] = field(default_factory=dict)


class Package:
    def __init__(self, source: Source) -> None:
        if source.content.startswith(_COMPOUND_FILE):
            raise source.fail(
                "is encrypted; remove its password or sensitivity label in Word, and save it again"
                if "EncryptedPackage".encode("utf-16-le") in source.content
                else "is in the format of Word 97-2003; save it as .docx or .dotx"
            )
        self.source, self._archive = source, open_archive(source, "Word file")
        self._entries = {_key(name): name for name in self._archive.namelist()}

    def damaged(self, name: str) -> InputError:
        return self.source.fail(
            f"is damaged: its part {quoted(name)} is missing or cannot be read; "
            "use Open and Repair in Word, and save it again"
        )

    def has(self, name: str | None) -> bool:
        return name is not None and _key(name) in self._entries

    def names(self) -> list[str]:
        return [name for name in self._entries.values() if not name.endswith("/")]

    def entry(self, name: str) -> str:
        """The name as the zip file spells it."""
        return self._entries.get(_key(name), name)

    def read(self, name: str) -> bytes:
        try:
            entry = self._archive.getinfo(self._entries[_key(name)])
            if entry.compress_type not in (ZIP_STORED, ZIP_DEFLATED):  # Word reads no others
                raise self.damaged(name)
            with self._archive.open(entry) as stream:
                # Without a size, an entry that understates its own would be unpacked in full.
                return stream.read(entry.file_size + 1)
        except (KeyError, *ARCHIVE_ERRORS):
            raise self.damaged(name) from None

    def xml(self, name: str) -> Any:
        """The part's root, with the namespaces of Strict Open XML changed to the usual ones."""
        content = _STRICT_NAMESPACE.sub(
            rb"http://schemas.openxmlformats.org/\1/2006/", self.read(name)
        )
        try:
            root: Any = parse_xml(content)  # type: ignore[arg-type]  # it takes bytes too
        except SyntaxError:
            raise self.damaged(name) from None
        if root.getroottree().docinfo.doctype:  # which Word refuses too
            raise self.damaged(name)
        for note in root.xpath(".//comment()|.//processing-instruction()"):
            note.getparent().remove(note)
        return root

    def links(self, name: str) -> dict[str, Link]:
        """By relationship id. The package's own links are those of the name ""."""
        links = {}
        for item in self.xml(links_name(name)) if self.has(links_name(name)) else ():
            path = posixpath.join("/", posixpath.dirname(name), item.get("Target", ""))
            target = posixpath.normpath(path.replace("\\", "/")).lstrip("/")
            links[item.get("Id", "")] = Link(
                item.get("Type", "").rpartition("/")[2],
                None if item.get("TargetMode") == "External" else target,
            )
        return links

    def linked(self, name: str, kind: str) -> str | None:
        """The part of this kind that the named part links to, if the file has it."""
        targets = (link.target for link in self.links(name).values() if link.kind == kind)
        return next(filter(self.has, targets), None)

    def content_type(self, name: str) -> str:
        labels = {
            _key(item.get("PartName") or item.get("Extension", "")): item.get("ContentType")
            for item in self.xml("[Content_Types].xml")
        }
        if not (label := labels.get(_key(name)) or labels.get(_key(name).rpartition(".")[2])):
            raise self.damaged("[Content_Types].xml")
        return str(label)


def _key(name: str) -> str:
    return unquote(name).replace("\\", "/").lstrip("/").lower()


def links_name(name: str) -> str:
    folder, file = posixpath.split(name)
    return posixpath.join(folder, "_rels", f"{file}.rels")


def xml_part(name: str, kind: str, root: Any) -> Part:
    content_type = {
        "officeDocument": CONTENT_TYPE.WML_DOCUMENT_MAIN,
        "theme": CONTENT_TYPE.OFC_THEME,
    }.get(kind, f"application/vnd.openxmlformats-officedocument.wordprocessingml.{kind}+xml")
    return Part(name, kind, content_type, serialize_part_xml(root))


def write_package(document: Part) -> bytes:
    """A Word file of the document and of whatever it links to."""
    files, labels = {}, {}

    def add(owner: str, links: dict[str, Part]) -> None:
        items = "".join(
            f'<Relationship Id={quoteattr(key)} Type="{NAMESPACE.OFC_RELATIONSHIPS}/{part.kind}" '
            f'Target="/{part.name}"/>'
            for key, part in links.items()
        )
        files[links_name(owner)] = (
            f'<Relationships xmlns="{NAMESPACE.OPC_RELATIONSHIPS}">{items}</Relationships>'.encode()
        )
        for part in links.values():
            files[part.name], labels[part.name] = part.content, part.content_type
            add(part.name, part.links)

    add("", {"rId1": document})
    overrides = "".join(
        f'<Override PartName="/{name}" ContentType={quoteattr(label)}/>'
        for name, label in labels.items()
    )
    files["[Content_Types].xml"] = (
        f'<Types xmlns="{NAMESPACE.OPC_CONTENT_TYPES}"><Default Extension="rels" '
        f'ContentType="{CONTENT_TYPE.OPC_RELATIONSHIPS}"/>{overrides}</Types>'
    ).encode()
    return reproducible_zip(files)
