"""The page, and tables fitted to it: column widths, and blocks for a table that is too wide."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from reportgen.document import model
from reportgen.document.model import Cell, Grid, Math, Table

BODY_SIZE = 11.0
TABLE_SIZE = 9.5
NOTE_SIZE = 9.0
CELL_PADDING = 4.0
PAPER = {"letter": (612.0, 792.0), "a4": (595.3, 841.9)}

_MOST_LINES_KEPT_TOGETHER = 18
_MOST_LEAD_IN_CHARACTERS = 260
_NARROW, _WIDE = set(" .,:;!|'’()[]/-ijlftr"), set("mwMW%@†—")


@dataclass(frozen=True)
class Page:
    """In points."""

    width: float
    height: float
    margin: float = 72.0
    # A company template's usable width, and how much wider than ours its font may be.
    template_width: float = math.inf
    font_allowance: float = 1.0

    @property
    def text_width(self) -> float:
        return min(self.width - 2 * self.margin, self.template_width)


def _width(text: str) -> float:
    """Of bold Times, roughly and on the generous side."""

    def em(char: str) -> float:
        if char in _NARROW:
            return 0.32
        if char in _WIDE or unicodedata.east_asian_width(char) in "WF":
            return 0.95
        return 0.72 if char.isupper() else 0.58 if char in "<>≤≥=+−" else 0.51

    return TABLE_SIZE * sum(map(em, text))


def _text(cell: Cell) -> str:
    return "".join(
        re.sub(r"\\[a-zA-Z]+|[{}_^ ]", lambda m: "x" * (m[0][0] == "\\"), part.text)
        if isinstance(part, Math)
        else part.text
        for part in cell.content
    )


def fit_tables(document: model.Document, page: Page) -> None:
    for block in model.walk(document.blocks):
        if isinstance(block, Table):
            block.grids = [part for grid in block.grids for part in _fit(grid, block.stubs, page)]
            for grid in block.grids if block.tall else ():  # empty cells need room to write in
                grid.widths = [page.text_width / len(grid.widths)] * len(grid.widths)


def _needs(grid: Grid, page: Page) -> tuple[list[float], list[float]]:
    """Each column's least width, with text wrapped, and the width at which its body needs none."""
    least, wanted = [14.0] * len(grid.left_aligned), [14.0] * len(grid.left_aligned)

    def padded(text: str) -> float:
        return _width(text) * page.font_allowance + 2 * CELL_PADDING + 1

    for number, row in enumerate(grid.rows):
        is_head = number < grid.head
        for column, cell in model.placed(row):
            if cell.span > 1:
                continue
            text = _text(cell)
            whole = padded(text)
            word = max((padded(word) for word in text.split(" ")), default=0)
            # Long text that is squeezed to one word a line is as unreadable as clipped text.
            comfortable = whole if len(text) <= 12 else min(whole / 2, 90)
            need = max(word, min(comfortable, whole / 2) if is_head else comfortable)
            least[column] = max(least[column], min(need, 0.45 * page.text_width))
            wanted[column] = max(wanted[column], least[column], whole * (0.6 if is_head else 1))
    return least, wanted


def _fit(grid: Grid, stubs: int, page: Page) -> list[Grid]:
    least, wanted = _needs(grid, page)
    room, stubs = page.text_width, min(stubs, len(least) - 1)
    data = list(range(stubs, len(least)))
    for count in range(1, len(data) + 1):
        size = math.ceil(len(data) / count)
        groups = [
            [*range(stubs), *data[first : first + size]] for first in range(0, len(data), size)
        ]
        if all(sum(least[column] for column in group) <= room for group in groups):
            break
    if len(groups) > 1:
        # Blocks of one table look alike when their stubs are equally wide.
        spare = min(room - sum(least[column] for column in group) for group in groups)
        extra = _shares(
            [0.0] * stubs, [wanted[c] - least[c] for c in range(stubs)], max(spare, 0) / 2
        )
        least[:stubs] = wanted[:stubs] = [a + b for a, b in zip(least, extra, strict=False)]
    parts = []
    for group in groups:
        widths = _shares([least[c] for c in group], [wanted[c] for c in group], room)
        left_aligned = [grid.left_aligned[column] for column in group]
        widths = _stretched(widths, left_aligned, stubs if len(groups) > 1 else 0, room)
        rows = [_columns(row, group) for row in grid.rows]
        parts.append(Grid(rows, left_aligned, grid.head, widths))
    return parts


def _stretched(
    widths: list[float], left_aligned: list[bool], fixed: int, room: float
) -> list[float]:
    """Fill the page's width by widening the narrowest centred columns, so that numbers line up evenly."""
    columns = range(fixed, len(widths))
    growing = [c for c in columns if not left_aligned[c]] or (
        list(columns) if len(widths) > 2 else [columns[-1]]
    )
    if not fixed and 0 not in growing:
        widths[0] += max(min(room - sum(widths), 0.1 * room), 0) / 2
    share = room - sum(width for column, width in enumerate(widths) if column not in growing)
    for column in sorted(growing, key=lambda column: -widths[column]):
        if widths[column] * len(growing) > share and len(growing) > 1:
            share -= widths[column]
            growing.remove(column)
    return [
        share / len(growing) if column in growing else width for column, width in enumerate(widths)
    ]


def _shares(least: Sequence[float], wanted: Sequence[float], room: float) -> list[float]:
    """What each wants if there is room; else the least, and a share of what is left."""
    if sum(wanted) <= room:
        return list(wanted)
    if sum(least) >= room:
        return [width * room / max(sum(least), 1) for width in least]
    share = (room - sum(least)) / (sum(wanted) - sum(least))
    return [low + share * (high - low) for low, high in zip(least, wanted, strict=True)]


def _columns(row: Sequence[Cell], kept: Sequence[int]) -> list[Cell]:
    cells = []
    for first, cell in model.placed(row):
        if span := sum(first <= column < first + cell.span for column in kept):
            cells.append(Cell(cell.content, span))
    return cells


def leads_in(paragraph: model.Paragraph, after: model.Block | None) -> bool:
    """Whether the paragraph belongs on the same page as what follows it."""
    if isinstance(after, model.Equation | model.ItemList):
        return True
    introduces = isinstance(after, Table | model.Figure) or getattr(after, "style", "") in (
        "code",
        "callout",
    )
    is_short = len(model.plain_text(paragraph.content)) < _MOST_LEAD_IN_CHARACTERS
    return introduces and is_short and paragraph.style == "body"


def _lines(grid: Grid, row: Sequence[Cell]) -> int:
    most = 1
    for column, cell in model.placed(row):
        room = sum(grid.widths[column : column + cell.span]) - 2 * CELL_PADDING
        most = max(most, math.ceil(_width(_text(cell)) / max(room, 1)))
    return most


def keeps_with_next(grid: Grid) -> list[bool]:
    """For each row, whether a page must not end after it.

    A short table stays whole. A long one breaks before a band if it has them, and never leaves
    a row or two alone on a page.
    """
    lines = [_lines(grid, row) for row in grid.rows]
    count = len(grid.rows)
    keep = [True] * (count - 1) + [False]
    starts = [
        index for index, row in enumerate(grid.rows) if index > grid.head and grid.is_band(row)
    ]
    if sum(lines) <= _MOST_LINES_KEPT_TOGETHER / (1.5 if starts else 1):
        return keep
    for first, end in zip([grid.head, *starts], [*starts, count], strict=True):
        if not starts or sum(lines[first:end]) > _MOST_LINES_KEPT_TOGETHER:
            keep[first + 2 : end - 2] = [False] * len(keep[first + 2 : end - 2])
        keep[end - 1] = False
    for index, row in enumerate(grid.rows[1:]):
        keep[index] |= not starts and not row[0].content  # a blank stub continues the row above
    return keep
