"""The empty Word file that a document is written into: ours, or a company's template."""

import copy
import io
from dataclasses import replace
from functools import cache
from typing import Any

import docx
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Pt

from reportgen.document.layout import BODY_SIZE, PAPER, Page
from reportgen.inputs.files import ARCHIVE_ERRORS, Source, open_archive
from reportgen.render.archive import reproducible_zip

_TEMPLATE_TYPE = b"application/vnd.openxmlformats-officedocument.wordprocessingml.template.main+xml"
_DOCUMENT_TYPE = CONTENT_TYPE.WML_DOCUMENT_MAIN.encode()
_UNREADABLE = "cannot be read as a Word template; save it again as .docx or .dotx, without macros"
_PACKAGE = "http://schemas.openxmlformats.org/package/2006"
_FONT = "Times New Roman"
_NARROWEST_TEXT = 300.0
# Parts that serve only the template's own body, which is not kept.
_BODY_PARTS = (
    "image",
    "hyperlink",
    "header",
    "footer",
    "oleObject",
    "package",
    "chart",
    "comments",
    "people",
    "diagram",
    "stylesWithEffects",  # Word 2010's copy of the styles, which would now be out of date
)
# Settings that would prompt on opening, or carry a path of someone's machine.
_UNWANTED_SETTINGS = (
    "updateFields",
    "attachedTemplate",
    "mailMerge",
    "trackRevisions",
    "writeProtection",
)


def _blank() -> bytes:
    def relationships(*targets: tuple[str, str]) -> str:
        items = (
            f'<Relationship Id="rId{i}" Type="{kind}" Target="{target}"/>'
            for i, (kind, target) in enumerate(targets, 1)
        )
        return f'<Relationships xmlns="{_PACKAGE}/relationships">{"".join(items)}</Relationships>'

    types = {
        "document": CONTENT_TYPE.WML_DOCUMENT_MAIN,
        "styles": CONTENT_TYPE.WML_STYLES,
        "settings": CONTENT_TYPE.WML_SETTINGS,
    }
    overrides = "".join(
        f'<Override PartName="/word/{name}.xml" ContentType="{kind}"/>'
        for name, kind in types.items()
    )
    parts = {
        "[Content_Types].xml": f'<Types xmlns="{_PACKAGE}/content-types"><Default Extension="rels" '
        f'ContentType="{CONTENT_TYPE.OPC_RELATIONSHIPS}"/>{overrides}</Types>',
        "_rels/.rels": relationships((RELATIONSHIP_TYPE.OFFICE_DOCUMENT, "word/document.xml")),
        "word/_rels/document.xml.rels": relationships(
            (RELATIONSHIP_TYPE.STYLES, "styles.xml"), (RELATIONSHIP_TYPE.SETTINGS, "settings.xml")
        ),
        "word/document.xml": f"<w:document {nsdecls('w', 'r', 'm', 'wp')}><w:body/></w:document>",
        "word/styles.xml": f"<w:styles {nsdecls('w')}><w:docDefaults><w:rPrDefault><w:rPr>"
        f'<w:rFonts w:ascii="{_FONT}" w:hAnsi="{_FONT}" w:cs="{_FONT}"/>'
        f'<w:sz w:val="{2 * BODY_SIZE:.0f}"/><w:lang w:val="en-GB"/></w:rPr></w:rPrDefault>'
        "<w:pPrDefault><w:pPr><w:widowControl/></w:pPr></w:pPrDefault></w:docDefaults></w:styles>",
        "word/settings.xml": f"<w:settings {nsdecls('w')}><w:compat><w:compatSetting "
        'w:name="compatibilityMode" w:uri="http://schemas.microsoft.com/office/word" w:val="15"/>'
        "</w:compat></w:settings>",
    }
    return reproducible_zip({name: text.encode() for name, text in parts.items()})


def _open(template: Source | None) -> Any:
    if template is None:
        return _completed(docx.Document(io.BytesIO(_blank())))
    archive = open_archive(template, "Word file")
    try:
        parts = {name: archive.read(name) for name in archive.namelist()}
        # A .dotx differs from a .docx in this one label.
        types = parts["[Content_Types].xml"].replace(_TEMPLATE_TYPE, _DOCUMENT_TYPE)
    except (KeyError, *ARCHIVE_ERRORS):
        raise template.fail(_UNREADABLE) from None
    stream = io.BytesIO(reproducible_zip(parts | {"[Content_Types].xml": types}))
    try:
        word = docx.Document(stream)
    except Exception:  # python-docx raises whatever its parsers do
        raise template.fail(_UNREADABLE) from None
    _empty(word)
    return _completed(word)


def _completed(word: Any) -> Any:
    """Word does without a theme and a font table, but validators ask for both."""
    present = {relationship.reltype for relationship in word.part.rels.values()}
    for kind in (RELATIONSHIP_TYPE.THEME, RELATIONSHIP_TYPE.FONT_TABLE):
        if kind not in present:
            word.part.relate_to(_stock_part(kind), kind)
    return word


@cache
def _stock_part(kind: str) -> Any:
    return docx.Document().part.part_related_by(kind)


def _empty(word: Any) -> None:
    """Keep the last section's page set-up, header and footer, and nothing of the body."""
    body = word.element.body
    earlier, last = body.xpath(".//w:pPr/w:sectPr"), body.get_or_add_sectPr()
    for section in reversed(earlier):  # a section with no header of its own shows the one before
        for reference in section.xpath("w:headerReference|w:footerReference"):
            kind = reference.get(qn("w:type"))
            if not any(own.tag == reference.tag and own.get(qn("w:type")) == kind for own in last):
                last.insert(0, copy.deepcopy(reference))
    body[:] = [last]
    for unwanted in last.xpath("w:cols|w:pgNumType"):
        last.remove(unwanted)
    in_use = set(word.element.xpath(".//@r:id"))
    for key, relationship in list(word.part.rels.items()):
        if relationship.reltype.rpartition("/")[2].startswith(_BODY_PARTS) and key not in in_use:
            del word.part.rels[key]
    for key, relationship in list(word.part.package.rels.items()):
        if relationship.reltype.endswith(("thumbnail", "extended-properties")):
            del word.part.package.rels[key]
    settings = word.settings
    for unwanted in settings.element.xpath("|".join(f"w:{name}" for name in _UNWANTED_SETTINGS)):
        settings.element.remove(unwanted)
        word.part.part_related_by(RELATIONSHIP_TYPE.SETTINGS).rels.pop(
            unwanted.get(qn("r:id")), None
        )


def page_for(template: Source | None, page_size: str | None) -> Page:
    if template is None:
        return Page(*PAPER[page_size or "letter"])
    section = _open(template).sections[-1]
    if page_size is None:
        shorter = min(section.page_width or Pt(612), section.page_height or Pt(792)).pt
        page_size = min(PAPER, key=lambda name: abs(PAPER[name][0] - shorter))
    page = Page(*PAPER[page_size])
    margins = sum(
        side.pt for side in (section.left_margin, section.right_margin, section.gutter) if side
    )
    if page.width - margins < _NARROWEST_TEXT:
        raise template.fail("has margins that leave too little room for the tables; narrow them")
    return replace(page, template_width=page.width - margins, font_allowance=1.12)


def open_base(template: Source | None, page: Page) -> Any:
    word = _open(template)
    word.element.body.get_or_add_sectPr()
    section = word.sections[-1]
    section.page_width, section.page_height = Pt(page.width), Pt(page.height)
    section.orientation = None
    margins = dict.fromkeys(
        ("top_margin", "right_margin", "bottom_margin", "left_margin"), page.margin
    )
    for name, points in (
        margins | {"header_distance": 36, "footer_distance": 36, "gutter": 0}
    ).items():
        if getattr(section, name) is None:
            setattr(section, name, Pt(points))
    return word


def fragment(xml: str) -> list[Any]:
    return list(parse_xml(f"<w:body {nsdecls('w', 'r', 'm', 'wp', 'a', 'pic')}>{xml}</w:body>"))
