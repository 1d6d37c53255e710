"""The header and footer. A company's stay, and ours are added below what they hold."""

from functools import partial
from typing import Any

from docx.oxml.ns import qn

from reportgen.document.model import Document, Inlines, plain_text
from reportgen.render.word.base import width_between_margins
from reportgen.render.word.body import Body
from reportgen.render.word.fields import settle_fields
from reportgen.render.word.markup import VALUE, fragment, named, shows_something, text_of
from reportgen.render.word.page_numbers import keep_one_page_number, without_page_number
from reportgen.render.word.styles import style_chain, twips


def write_margins(body: Body, document: Document, template_width: float) -> None:
    """`template_width` is that between the margins on the template's own paper."""
    word = body.word
    section = word.sections[0]
    width = width_between_margins(section)
    prefixes = [""]
    prefixes += ["first_page_"] * section.different_first_page_header_footer
    prefixes += ["even_page_"] * word.settings.odd_and_even_pages_header_footer
    parts = [
        [getattr(section, prefix + name)._element for name in ("header", "footer")]
        for prefix in prefixes
    ]
    if twips(width) < twips(template_width):
        _narrow([part for pair in parts for part in pair], word, width / template_width)
    for header, footer in parts:
        for part in (header, footer):
            settle_fields(part, document.title, partial(_text_in_style, word))
        is_numbered = keep_one_page_number([footer, header])
        for part, role, ours in (
            (header, "header", document.header),
            (footer, "footer", document.footer),
        ):
            _append(part, body, role, without_page_number(ours) if is_numbered else ours, width)


def _text_in_style(word: Any, name: str) -> str:
    """Of the body's first paragraph in the style. A digit stands for a level of heading."""
    wanted = f"heading {name}" if name.isdigit() else name.casefold()
    ids = {
        label.getparent().get(qn("w:styleId"))
        for label in named(word.styles.element, "name")
        if label.get(VALUE, "").casefold() == wanted
    }
    uses = (use for use in named(word.element.body, "pStyle") if use.get(VALUE) in ids)
    return next((text_of(use.getparent().getparent()) for use in uses), "")


def _narrow(parts: list[Any], word: Any, ratio: float) -> None:
    """Tab stops and tables made for wider paper would run off the page."""
    used = {use.get(VALUE) for part in parts for use in named(part, "pStyle")}
    styles = [style for style in word.styles.element if style.get(qn("w:styleId")) in used]
    for root in parts + styles:
        for element in named(root, "tab gridCol tblW tcW"):
            attribute = qn("w:pos" if element.tag == qn("w:tab") else "w:w")
            if element.get(attribute, "").isdecimal() and element.get(qn("w:type")) != "pct":
                element.set(attribute, str(round(int(element.get(attribute)) * ratio)))


def _append(part: Any, body: Body, role: str, content: Inlines, width: float) -> None:
    if not shows_something(part):
        part[:] = []
    elif not plain_text(content).strip() and part[-1].tag == qn("w:p"):
        return
    right = str(twips(width))
    cleared = "".join(
        f'<w:tab w:val="clear" w:pos="{stop}"/>'
        for stop in _tab_stops(body.word.styles.element, body.styles[role])
        if stop != right
    )
    # A header that outgrows the top margin would touch the text.
    gap = '<w:spacing w:after="160"/>' * (role == "header" and len(part) > 0)
    tabs = f'<w:tabs>{cleared}<w:tab w:val="right" w:pos="{right}"/></w:tabs>'
    layout = f'{tabs}{gap}<w:jc w:val="left"/>'
    body.new_page = False
    part.extend(fragment(body.paragraph(role, body.runs(content), layout)))


def _tab_stops(styles: Any, style_id: str) -> list[str]:
    """LibreOffice keeps them in a style that Header and Footer are based on."""
    stops = {
        tab.get(qn("w:pos"), "")
        for style in style_chain(styles, style_id)
        for tab in named(style, "tab")
    }
    return sorted((stop for stop in stops if stop.removeprefix("-").isdecimal()), key=int)
