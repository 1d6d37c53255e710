"""Assemble a DOCX file: the body, the header and footer, and properties that name no one."""

import datetime
import io
import zipfile
from collections.abc import Mapping

from reportgen.document.layout import Page
from reportgen.document.model import Document, Picture
from reportgen.inputs.files import Source
from reportgen.problems import quoted
from reportgen.render.archive import reproducible_zip
from reportgen.render.word.base import open_base, page_for, set_page, width_between_margins
from reportgen.render.word.body import Body
from reportgen.render.word.margins import write_margins
from reportgen.render.word.markup import fragment
from reportgen.render.word.other_study import other_studies
from reportgen.render.word.package import Package
from reportgen.render.word.styles import ensure_styles


def render_docx(
    document: Document, pictures: Mapping[str, Picture], page: Page, template: Source | None
) -> bytes:
    word = open_base(template)
    template_width = width_between_margins(word.sections[0])
    set_page(word.sections[0], page)
    body = Body(word, ensure_styles(word.styles.element), pictures, page)
    word.element.body[:0] = fragment(body.blocks(document.blocks))
    write_margins(body, document, template_width)

    properties = word.core_properties
    properties._element[:] = []
    properties.title = document.title[:255]
    if document.date:
        properties.created = datetime.datetime.combine(document.date, datetime.time())
    stream = io.BytesIO()
    word.save(stream)
    with zipfile.ZipFile(stream) as archive:
        return reproducible_zip({name: archive.read(name) for name in archive.namelist()})


def check_word_template(template: Source, page_size: str | None, study_id: str = "") -> list[str]:
    """Raise the InputError, if any, that a build with this template would. Returns warnings."""
    empty = render_docx(Document("check", [], [], []), {}, page_for(template, page_size), template)
    package = Package(Source(template.name, empty))
    links = package.links(package.linked("", "officeDocument") or "").values()
    warnings = (
        f"{template.name}: its {kind} says {quoted(name)}, but study.id is {quoted(study_id)}, and "
        "every Word document will show both; correct or delete that text in the template"
        for kind, part in links
        if part and kind in ("header", "footer")
        for name in other_studies(package.xml(part), study_id)
    )
    return list(dict.fromkeys(warnings))
