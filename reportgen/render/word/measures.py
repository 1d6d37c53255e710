"""Measurements as whole numbers. Google Docs writes fractions, and Strict Open XML writes units."""

import re
from typing import Any

from docx.oxml.ns import qn

from reportgen.render.word.markup import local_name, select

_MEASURE = re.compile(r"\s*([-+]?\d{1,12}(?:\.\d+(?:[eE]-\d+|[eE]\d)?)?)(mm|cm|in|pt|pc|pi|%)?\s*")
_POINTS = {"mm": 72 / 25.4, "cm": 72 / 2.54, "in": 72, "pt": 1, "pc": 12, "pi": 12}
_HALF_POINTS = ("sz", "szCs", "kern", "position")
# Elements and attributes whose values are text, even where they look like "1.1" or "12pt".
_TEXT = re.compile(
    "name|aliases|basedOn|next|link|styleId|[pr]Style|tblStyle|(numS|s)tyleLink|lvlText|instr"
    "|descr|title|text|typeface"
)
_MAIN, _DRAWING = qn("w:_")[:-1], "{http://schemas.openxmlformats.org/drawingml/"


def round_measures(root: Any) -> None:
    for element in root.iter():
        if not element.tag.startswith((_MAIN, _DRAWING)):
            continue
        for attribute, value in element.items():
            if not value.isdigit() and (match := _MEASURE.fullmatch(value)):
                name = local_name(element.tag if attribute == qn("w:val") else attribute)
                if not _TEXT.fullmatch(name):
                    scale = _scale(element, name, match[2])
                    element.set(attribute, str(round(float(match[1]) * scale)))
    for offset in select(root, ".//wp:posOffset"):
        if match := _MEASURE.fullmatch(offset.text or ""):
            offset.text = str(round(float(match[1])))


def _scale(element: Any, name: str, unit: str | None) -> float:
    """How many of the attribute's own units there are in the unit given."""
    if unit is None:
        return 1
    if element.tag.startswith(_DRAWING):
        return 1000 if unit == "%" else 12700 * _POINTS[unit]
    if unit == "%":
        return 50 if element.get(qn("w:type")) == "pct" else 1
    return _POINTS[unit] * (2 if name in _HALF_POINTS else 20)
