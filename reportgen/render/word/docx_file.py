"""Assemble a DOCX file: the body, the header and footer, and properties that name no one."""

import datetime
import io
import re
import zipfile
from collections.abc import Mapping
from typing import Any

from reportgen.document.layout import Page
from reportgen.document.model import Document, Inlines, Picture
from reportgen.inputs.files import Source
from reportgen.render.archive import reproducible_zip
from reportgen.render.word.base import fragment, open_base
from reportgen.render.word.body import Body
from reportgen.render.word.styles import ensure_styles, twips


def render_docx(
    document: Document, pictures: Mapping[str, Picture], page: Page, template: Source | None
) -> bytes:
    word = open_base(template, page)
    body = Body(word, ensure_styles(word.styles.element), pictures, page)
    word.element.body[:0] = fragment(body.blocks(document.blocks))
    _write_margins(word, body, document)

    properties = word.core_properties
    properties._element[:] = []
    properties.title = document.title[:255]
    if document.date:
        properties.created = datetime.datetime.combine(document.date, datetime.time())
    stream = io.BytesIO()
    word.save(stream)
    with zipfile.ZipFile(stream) as archive:
        return reproducible_zip({name: archive.read(name) for name in archive.namelist()})


def _write_margins(word: Any, body: Body, document: Document) -> None:
    """A company's header and footer stay; ours is added below what they hold."""
    section = word.sections[-1]
    prefixes = [""]
    prefixes += ["first_page_"] * section.different_first_page_header_footer
    prefixes += ["even_page_"] * word.settings.odd_and_even_pages_header_footer
    for prefix in prefixes:
        header, footer = (getattr(section, prefix + name)._element for name in ("header", "footer"))
        codes = [
            code
            for part in (header, footer)
            for code in part.xpath(".//w:instrText/text()|.//@w:instr")
        ]
        _append(header, body, "header", document.header)
        if not re.search(r"\bNUMPAGES\b", " ".join(codes)):
            _append(footer, body, "footer", document.footer)


def _append(part: Any, body: Body, role: str, content: Inlines) -> None:
    if not part.xpath(
        ".//w:t[normalize-space()]|.//w:drawing|.//w:pict|.//w:tbl|.//w:instrText|.//w:fldSimple"
    ):
        part[:] = []
    inherited = body.word.styles.element.xpath(
        f'w:style[@w:styleId="{body.styles[role]}"]/w:pPr/w:tabs/w:tab/@w:pos'
    )
    right = str(twips(body.page.text_width))
    cleared = "".join(
        f'<w:tab w:val="clear" w:pos="{stop}"/>' for stop in inherited if stop != right
    )
    layout = f'<w:tabs>{cleared}<w:tab w:val="right" w:pos="{right}"/></w:tabs><w:jc w:val="left"/>'
    body.new_page = False
    part.extend(fragment(body.paragraph(role, body.runs(content), layout)))
