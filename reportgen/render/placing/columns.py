"""Fit a table to the host's width and size of type without breaking its words or numbers."""

import re
import unicodedata
from typing import Any

from docx.oxml.ns import qn

from reportgen.document.layout import CELL_PADDING, TABLE_SIZE
from reportgen.render.editing.elements import shown, value_of
from reportgen.render.placing.outline import Outline, whole
from reportgen.render.word.markup import named, select
from reportgen.render.word.styles import twips

_WIDTH = qn("w:w")
_MARGIN, _LEAST_MARGIN, _BORDER = twips(CELL_PADDING), 20, 10
# The host's font cannot be measured, so there is room for the widest where possible.
_ORDINARY = 0.82  # the width of Arial or Cambria, as a share of Verdana's
_BREAK = re.compile(r" |(?<=[a-z]-)(?=[a-z])")


def fit_columns(table: Any, room: int, outline: Outline) -> bool:
    """`room` is in twips. Returns whether every word still fits its cell."""
    grid, cells = named(table, "gridCol"), _cells(table)
    given = [whole(column.get(_WIDTH)) for column in grid]
    words, is_text = [0.0] * len(grid), [column == 0 for column in range(len(grid))]
    for cell, column, span in cells:
        for paragraph in named(cell, "p") if span == 1 else ():
            parts = _BREAK.split("".join(map(shown, named(paragraph, "t tab br noBreakHyphen"))))
            words[column] = max(words[column], _size(paragraph, outline) * max(map(_ems, parts)))
            is_text[column] |= len(parts) > 1 and not select(cell, "../w:trPr/w:tblHeader")
    spare = (w - 2 * _MARGIN - _ORDINARY * word for w, word in zip(given, words, strict=True))
    if sum(given) <= room and min(spare) >= 0:
        return True
    for_words = room - len(grid) * (2 * _LEAST_MARGIN + _BORDER)
    # Columns that were equally wide stay so if they can.
    even = [max(word for word, w in zip(words, given, strict=True) if w == own) for own in given]
    words = even if sum(even) <= for_words else words
    margin = min(_LEAST_MARGIN + max(int(for_words - sum(words)), 0) // (2 * len(grid)), _MARGIN)
    share = min(max(for_words, 0) / max(sum(words), 1), 1)
    widths = _shared(given, [w * share + 2 * margin + _BORDER for w in words], is_text, room)
    for element, width in zip(grid, widths, strict=True):
        element.set(_WIDTH, str(width))
    for cell, column, span in cells:
        for element in select(cell, "w:tcPr/w:tcW"):
            element.set(_WIDTH, str(sum(widths[column : column + span])))
    for element in select(table, "w:tblPr/w:tblW"):
        element.set(_WIDTH, str(sum(widths)))
    for element in select(table, "w:tblPr/w:tblCellMar/*"):
        element.set(_WIDTH, str(margin))
    return share >= _ORDINARY


def _shared(given: list[int], least: list[float], is_text: list[bool], room: int) -> list[int]:
    """In proportion, but what a column then lacks comes first from those whose text can wrap."""
    scale = min(room / max(sum(given), 1), 1)
    widths = [max(width * scale, low) for width, low in zip(given, least, strict=True)]
    for wraps in (True, False):
        slack = {c: widths[c] - least[c] for c in range(len(widths)) if is_text[c] == wraps}
        taken = min(max(sum(widths) - room, 0) / max(sum(slack.values()), 1), 1)
        for column, spare in slack.items():
            widths[column] -= spare * taken
    return [int(width * min(room / sum(widths), 1)) for width in widths]


def _cells(table: Any) -> list[tuple[Any, int, int]]:
    """Each with its first column and the number that it spans."""
    found = []
    for row in named(table, "tr"):
        column = 0
        for cell in named(row, "tc"):
            span = whole(value_of(cell, "tcPr/gridSpan"), 1)
            found.append((cell, column, span))
            column += span
    return found


def _size(paragraph: Any, outline: Outline) -> int:
    """Of its type, in twips."""
    sizes = (whole(value_of(style, "rPr/sz")) for style in outline.styles_of(paragraph))
    return 10 * next(filter(None, sizes), 0) or twips(TABLE_SIZE)


def _ems(word: str) -> float:
    """Roughly, in bold Verdana or DejaVu, which stands in for a missing font."""

    def em(char: str) -> float:
        if char in "mwMW%" or unicodedata.east_asian_width(char) in "WF":
            return 1.05
        if char in "frtI":
            return 0.53
        if char in "ijl.,:;()[]-\u00a0":
            return 0.42
        return 0.7 if char.islower() or char.isdigit() else 0.8

    return sum(map(em, word))
