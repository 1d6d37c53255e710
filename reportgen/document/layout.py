"""The page, and what is fitted to it: tables' columns and blocks, and where a page may end."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

from reportgen.document import model
from reportgen.document.model import Cell, Grid, Math, Table

BODY_SIZE = 11.0
TABLE_SIZE = 9.5
NOTE_SIZE = 9.0
CELL_PADDING = 4.0
PAPER = {"letter": (612.0, 792.0), "a4": (595.3, 841.9)}

_MOST_COLUMNS = 18  # beside the stubs; the eye loses its column among more
_MOST_LINES_KEPT_TOGETHER = 18
_MOST_LEAD_IN_CHARACTERS = 260
# Rough sizes in points, to judge how much of a page a block takes.
_TABLE_LINE, _ROW_PADDING, _TALL_ROW = 11.0, 3.5, 34.0
_BODY_LINE, _BODY_CHARACTER, _BLOCK_SPACING = 13.5, 4.6, 6.0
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

    @property
    def text_height(self) -> float:
        return self.height - 2 * self.margin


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


def _divisions(columns: int, stubs: int) -> Iterator[list[list[int]]]:
    """Each way to part the columns into even blocks that repeat the stubs, fewest blocks first."""
    data = range(stubs, columns)
    for count in range(math.ceil(len(data) / _MOST_COLUMNS), len(data) + 1):
        size = math.ceil(len(data) / count)
        yield [[*range(stubs), *data[first : first + size]] for first in range(0, len(data), size)]


def _fit(grid: Grid, stubs: int, page: Page) -> list[Grid]:
    least, wanted = _needs(grid, page)
    room, stubs = page.text_width, min(stubs, len(least) - 1)
    for groups in _divisions(len(least), stubs):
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


def in_blocks(grid: Grid, stubs: int) -> list[Grid]:
    """For a format with no page: blocks of columns, each after the stubs."""
    if len(grid.left_aligned) - stubs <= _MOST_COLUMNS:
        return [grid]
    groups = next(_divisions(len(grid.left_aligned), stubs))
    return [
        Grid(
            [_columns(row, kept) for row in grid.rows],
            [grid.left_aligned[c] for c in kept],
            grid.head,
        )
        for kept in groups
    ]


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


def keeps_with_next(grid: Grid, runs_on: bool = False) -> list[bool]:
    """For each row, whether a page must not end after it.

    A short table stays whole. A long one breaks before a band if it has them, and never leaves
    a row or two alone on a page. One that `runs_on` under "(continued)" may break sooner.
    """
    most_lines = _MOST_LINES_KEPT_TOGETHER * (2 / 3 if runs_on else 1)
    lines = [_lines(grid, row) for row in grid.rows]
    count = len(grid.rows)
    keep = [True] * (count - 1) + [False]
    starts = [
        index for index, row in enumerate(grid.rows) if index > grid.head and grid.is_band(row)
    ]
    if sum(lines) <= most_lines / (1.5 if starts else 1):
        return keep
    if (
        starts
        and not grid.is_band(grid.rows[grid.head])
        and sum(lines) <= _MOST_LINES_KEPT_TOGETHER
    ):
        return keep  # its first rows describe the columns of all the bands
    for first, end in zip([grid.head, *starts], [*starts, count], strict=True):
        if not starts or sum(lines[first:end]) > most_lines:
            keep[first + 2 : end - 2] = [False] * len(keep[first + 2 : end - 2])
        keep[end - 1] = False
    for index, row in enumerate(grid.rows[1:]):
        keep[index] |= not starts and not row[0].content  # a blank stub continues the row above
    return keep


def _row_heights(grid: Grid, tall: bool) -> list[float]:
    return [
        max(_lines(grid, row) * _TABLE_LINE + _ROW_PADDING, _TALL_ROW * tall) for row in grid.rows
    ]


def _height(block: model.Block, page: Page) -> float:
    """Of text or a table; anything else counts as a line."""
    if isinstance(block, Table):
        return sum(sum(_row_heights(grid, block.tall)) for grid in block.grids)
    if isinstance(block, model.ItemList):
        return sum(_height(child, page) for item in block.items for child in item)
    characters = sum(len(model.plain_text(content)) for content in model.inlines_of(block))
    return (1 + characters * _BODY_CHARACTER // page.text_width) * _BODY_LINE + _BLOCK_SPACING


def table_parts(table: Table, page: Page) -> list[list[Grid]]:
    """The table in parts of about equal length, none much over a third of a page.

    A format that cannot know where its pages end keeps each part whole, under its own caption.
    A part that does not fit leaves its length blank, so longer ones would leave half-empty pages.
    """
    most, total = 0.36 * page.text_height, _height(table, page)
    # Dividing a table with no blocks or bands costs more room than it saves, unless it is long.
    is_plain = len(table.grids) == 1 and not any(map(table.grids[0].is_band, table.grids[0].rows))
    if total <= (0.55 * page.text_height if is_plain else most):
        return [table.grids]
    even = total / math.ceil(total / most)
    parts: list[list[Grid]] = [[]]
    used = 0.0
    for grid in table.grids:
        heights = _row_heights(grid, table.tall)
        ends = [len(grid.rows)]
        if sum(heights) > most:
            ends = [row for row, keep in enumerate(keeps_with_next(grid), 1) if not keep]
        for first, end in zip([grid.head, *ends], ends, strict=False):
            height = sum(heights[0 if first == grid.head else first : end])
            if used and (used + height > most or used >= even):
                parts.append([])
                used = 0.0
            if first == grid.head or not parts[-1]:
                parts[-1].append(replace(grid, rows=_rows_heading(grid, first)))
            parts[-1][-1].rows += grid.rows[first:end]
            used += height
    return parts


def _rows_heading(grid: Grid, first: int) -> list[list[Cell]]:
    """The header, and the band that this row stands under."""
    bands = [row for row in grid.rows[grid.head : first] if grid.is_band(row)]
    needs_band = bands and not grid.is_band(grid.rows[first])
    return grid.rows[: grid.head] + (bands[-1:] if needs_band else [])


def floats(blocks: Sequence[model.Block], index: int, height: float, page: Page) -> bool:
    """Whether the text after this figure may pass it, to fill a page that it does not fit on."""
    if height < page.text_height / 3 or not index or isinstance(blocks[index - 1], model.Heading):
        return False
    following = 0.0
    for block in blocks[index + 1 :]:
        if isinstance(block, model.Figure):
            return False  # it might overtake this one
        if isinstance(block, model.PageBreak) or getattr(block, "level", 0) == 1:
            break  # a figure stays within its main section
        following += _height(block, page)
        if following >= page.text_height:
            break
    # With less, the figure could be left at the foot of an empty page.
    return following >= page.text_height / 2


def may_rise(blocks: Sequence[model.Block], index: int, height: float, page: Page) -> bool:
    """Whether a figure in the upper half of a page can go to its head and not pass its own heading."""
    own = takewhile(
        lambda block: not isinstance(block, model.Heading | model.PageBreak), blocks[:index][::-1]
    )
    return sum(_height(block, page) for block in own) > page.text_height - height


def closing_keeps(blocks: Sequence[model.Block], page: Page) -> list[model.Block]:
    """Blocks that stay with the next, so that the last page opens with neither the references'
    heading nor their last entry.
    """
    first = len(blocks)
    while first and getattr(blocks[first - 1], "style", "") == "reference":
        first -= 1
    kept = list(blocks[first:][-2:-1])
    if 2 <= first < len(blocks) and isinstance(blocks[first - 1], model.Heading):
        before = blocks[first - 2]
        is_short = _height(before, page) <= page.text_height / 4
        kept += [before] * (is_short and isinstance(before, model.Paragraph | Table))
    return kept
