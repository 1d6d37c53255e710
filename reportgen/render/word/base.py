"""The empty Word file that a document is written into: ours, or a company's template."""

import io
from dataclasses import replace
from typing import Any

import docx
from docx.shared import Pt

from reportgen.document.layout import PAPER, Page
from reportgen.inputs.files import Source
from reportgen.render.word.stock import blank
from reportgen.render.word.template import emptied

_LEAST_TEXT_SIDE = 300.0
_EDGE = 36.0  # from the paper's edge to the header or footer


def open_base(template: Source | None) -> Any:
    word: Any = docx.Document(io.BytesIO(emptied(template) if template else blank()))
    word.element.body.get_or_add_sectPr()
    section = word.sections[0]
    sides = ("top_margin", "right_margin", "bottom_margin", "left_margin")
    usual = dict.fromkeys(sides, Page.margin) | {"header_distance": _EDGE, "footer_distance": _EDGE}
    for name, points in (usual | {"gutter": 0}).items():
        if getattr(section, name) is None:
            setattr(section, name, Pt(points))
    for name in ("header", "footer"):  # LibreOffice puts one that is absent at the paper's edge
        if getattr(section, name).is_linked_to_previous and not getattr(
            section, f"{name}_distance"
        ):
            setattr(section, f"{name}_distance", Pt(_EDGE))
    section.page_width = section.page_width or Pt(PAPER["letter"][0])
    section.page_height = section.page_height or Pt(PAPER["letter"][1])
    return word


def set_page(section: Any, page: Page) -> None:
    section._sectPr.pgSz.attrib.clear()  # the orientation, and a printer's code for the paper
    section.page_width, section.page_height = Pt(page.width), Pt(page.height)


def width_between_margins(section: Any) -> float:
    sides = (section.left_margin, section.right_margin, section.gutter)
    return float(section.page_width.pt - sum(side.pt for side in sides))


def page_for(template: Source | None, page_size: str | None) -> Page:
    if template is None:
        return Page(*PAPER[page_size or "letter"])
    section = open_base(template).sections[0]
    if page_size is None:
        shorter = min(section.page_width, section.page_height).pt
        page_size = min(PAPER, key=lambda name: abs(PAPER[name][0] - shorter))
    page = Page(*PAPER[page_size])
    set_page(section, page)
    width = width_between_margins(section)
    # A negative margin is one that a tall header or footer may not push.
    height = page.height - abs(section.top_margin.pt) - abs(section.bottom_margin.pt)
    if min(width, height) < _LEAST_TEXT_SIDE:
        raise template.fail("has margins that leave too little room for the tables; narrow them")
    return replace(page, template_width=width, font_allowance=1.12)
