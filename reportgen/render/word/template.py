"""A company's template as an empty Word file.

The file is made anew from the parts and settings named here, so whatever else a template holds
(properties, notes, comments, macros, protection) is left behind without being known to us.
"""

import itertools
import posixpath
import re
from functools import lru_cache
from typing import Any

from docx.oxml.ns import qn

from reportgen.inputs.files import Source
from reportgen.problems import quoted
from reportgen.render.word.leftovers import clear_leftovers
from reportgen.render.word.markup import (
    VALUE,
    is_on,
    local_name,
    named,
    remove,
    select,
    shows_something,
)
from reportgen.render.word.measures import round_measures
from reportgen.render.word.package import Link, Package, Part, write_package, xml_part
from reportgen.render.word.revisions import accept_changes
from reportgen.render.word.sections import Section, main_section
from reportgen.render.word.stock import stock_root

_ROOTS = {
    "officeDocument": "w:document",
    "styles": "w:styles",
    "settings": "w:settings",
    "numbering": "w:numbering",
    "fontTable": "w:fonts",
    "theme": "a:theme",
    "header": "w:hdr",
    "footer": "w:ftr",
}
_KEPT_SETTINGS = re.compile(
    "displayBackgroundShape|embedTrueTypeFonts|mirrorMargins|gutterAtTop|alignBordersAndEdges"
    "|bordersDoNotSurround(Header|Footer)|defaultTabStop|autoHyphenation|consecutiveHyphenLimit"
    "|hyphenationZone|doNotHyphenateCaps|evenAndOddHeaders|characterSpacingControl|compat|mathPr"
    "|themeFontLang|clrSchemeMapping|decimalSymbol|listSeparator"
)
_KEPT_OF_SECTION = ("pgSz", "pgMar", "pgBorders", "titlePg", "docGrid")  # in the schema's order
_FOLDERS = {"image": "word/media", "font": "word/fonts"}
_WHOLE_NUMBERS = (
    ".//w:pgSz/@w:w|.//w:pgSz/@w:h|.//w:pgMar/@w:*|w:abstractNum/@w:abstractNumId|w:num/@w:numId"
)
_MARGINS = ("header", "footer")


@lru_cache(maxsize=1)
def emptied(template: Source) -> bytes:
    return write_package(_Template(template).document())


class _Template:
    def __init__(self, source: Source) -> None:
        self.package = Package(source)
        main = self.package.linked("", "officeDocument")
        if not (main and self.package.xml(main).tag == qn("w:document")):
            raise source.fail("holds no Word document; save it from Word as .docx or .dotx")
        self.main, self.media = main, dict[str, Part]()
        self.links = self.package.links(main)
        self.styles = self.shared("styles")
        self.drawing_ids = itertools.count(1)

    def read(self, name: str, kind: str) -> Any:
        root = self.package.xml(name)
        if root.tag != qn(_ROOTS[kind]):
            raise self.package.damaged(name)
        accept_changes(root)
        round_measures(root)
        return root

    def shared(self, kind: str) -> Any:
        name = self.package.linked(self.main, kind)
        return self.read(name, kind) if name else stock_root(kind)

    def margin(self, key: str) -> tuple[str, Any]:
        """The name and root of a header or footer."""
        link = self.links.get(key)
        if not (link and link.target and link.kind in _MARGINS):
            raise self.package.damaged(self.main)
        root = self.read(link.target, link.kind)
        clear_leftovers(root, self.styles)
        return link.target, root

    def is_blank(self, key: str | None) -> bool:
        return key is None or not shows_something(self.margin(key)[1])

    def document(self) -> Part:
        root, settings = self.read(self.main, "officeDocument"), self.shared("settings")
        if (body := root.find(qn("w:body"))) is None:
            raise self.package.damaged(self.main)
        section = main_section(body, self.styles, self.is_blank)
        remove(*(item for item in settings if not _KEPT_SETTINGS.fullmatch(local_name(item.tag))))
        pages = self.pages_in_use(section, settings)
        page_setup = body.makeelement(qn("w:sectPr"))
        for name in _KEPT_OF_SECTION:
            page_setup.extend(select(section.properties, f"w:{name}[1]"))
        body[:] = [page_setup]
        clear_leftovers(root, self.styles)
        self.check_numbers(root)
        links = self.pictures_and_fonts(self.main, root)
        keys = (key for number in itertools.count(1) if (key := f"rId{number}") not in links)

        paragraphs = [self.styles]
        for index, (kind, page) in enumerate(itertools.product(_MARGINS, pages)):
            if (kind, page) in section.references:
                name, margin = self.margin(section.references[kind, page])
                key = next(keys)
                links[key] = self.part(f"word/{kind}{index + 1}.xml", kind, margin, name)
                attributes = {qn("w:type"): page, qn("r:id"): key}
                page_setup.insert(0, body.makeelement(qn(f"w:{kind}Reference"), attributes))
                paragraphs.append(margin)
        numbering = self.shared("numbering")
        self.check_numbers(numbering)
        _keep_lists_in_use(numbering, paragraphs)
        roots = {"styles": self.styles, "settings": settings, "numbering": numbering}
        for kind in (*roots, "fontTable", "theme"):
            shared = roots[kind] if kind in roots else self.shared(kind)
            clear_leftovers(shared, self.styles)
            file = "theme/theme1" if kind == "theme" else kind
            source = self.package.linked(self.main, kind)
            links[next(keys)] = self.part(f"word/{file}.xml", kind, shared, source)
        document = xml_part("word/document.xml", "officeDocument", root)
        document.links = links
        return document

    def pages_in_use(self, section: Section, settings: Any) -> list[str]:
        """Word keeps the header of first or even pages, unseen, when these no longer differ."""
        pages = ["default"]
        for page, switches in (
            ("first", named(section.properties, "titlePg")),
            ("even", named(settings, "evenAndOddHeaders")),
        ):
            # Blank ones serve a cover, and would leave a page of text without the company's.
            keys = (section.references.get((kind, page)) for kind in _MARGINS)
            if any(map(is_on, switches)) and not all(map(self.is_blank, keys)):
                pages.append(page)
                switches.pop(0).attrib.clear()
            remove(*switches)
        return pages

    def check_numbers(self, root: Any) -> None:
        for value in select(root, _WHOLE_NUMBERS):
            if not re.fullmatch(r"-?[0-9]{1,10}", value):
                raise self.package.source.fail(
                    f"has {quoted(value)} where a margin, the paper size or a list needs a "
                    "number; open it in Word and save it again"
                )

    def part(self, name: str, kind: str, root: Any, source: str | None) -> Part:
        links = self.pictures_and_fonts(source, root) if source else {}
        for drawing in select(root, ".//wp:docPr"):  # Word's ids are any, and could meet the body's
            drawing.set("id", str(next(self.drawing_ids)))
        part = xml_part(name, kind, root)
        part.links = links
        return part

    def pictures_and_fonts(self, name: str, root: Any) -> dict[str, Part]:
        """What the part embeds, by relationship id. Its every other link is cut."""
        links, references = self.package.links(name), ".//@r:*[. != '']|.//@o:relid"
        remove(*select(root, "w:font/*[@w:subsetted='1' or @w:subsetted='true']"))
        for key in select(root, references):
            link = links.get(key)
            if not (link and link.target and link.kind in _FOLDERS):
                _cut(key.getparent(), key.attrname)
        return {str(key): self.embedded(links[key]) for key in select(root, references)}

    def embedded(self, link: Link) -> Part:
        name = str(link.target)
        if name not in self.media:
            extension = re.sub("[^a-z0-9]", "", posixpath.splitext(name)[1].lower()) or "bin"
            self.media[name] = Part(
                f"{_FOLDERS[link.kind]}/{link.kind}{len(self.media) + 1}.{extension}",
                link.kind,
                content=self.package.read(name),
                content_type=self.package.content_type(name),
            )
        return self.media[name]


def _cut(element: Any, attribute: str) -> None:
    """Remove a link, and whatever cannot be shown without it."""
    del element.attrib[attribute]
    name = local_name(element.tag)
    if name in ("blip", "imagedata") and select(element, "@r:embed|@r:id"):
        return  # linked, but stored too
    if name in ("hlinkClick", "hlinkHover", "OLEObject", "objectEmbed", "objectLink", "control"):
        remove(element)
        return
    holders = "ancestor::*[self::a:ext or self::w:drawing or self::w:pict or self::w:object][1]"
    remove(*(select(element, holders) or [element]))


def _keep_lists_in_use(numbering: Any, users: list[Any]) -> None:
    """The body's lists go with it. A reference to no list goes too, or it would find one of ours."""
    references = [reference for root in users for reference in named(root, "numId")]
    used = {reference.get(VALUE) for reference in references}
    remove(*(item for item in named(numbering, "num") if item.get(qn("w:numId")) not in used))
    defined = {"0", *select(numbering, "w:num/@w:numId")}
    remove(*(item.getparent() for item in references if item.get(VALUE) not in defined))
    unused = "w:abstractNum[not(@w:abstractNumId = ../w:num/w:abstractNumId/@w:val)]"
    remove(*select(numbering, f"{unused}|w:numIdMacAtCleanup"))
