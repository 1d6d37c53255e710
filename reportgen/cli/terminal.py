"""Text and tables for a terminal. Nothing printed is ever read as markup, or cut off."""

import sys
from collections.abc import Sequence

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text


def _console() -> Console:
    return Console(highlight=False, width=None if sys.stdout.isatty() else 110)


def say(text: str = "", bold: bool = False) -> None:
    _console().print(Text(text, "bold" if bold else ""), soft_wrap=not sys.stdout.isatty())


def table(head: Sequence[object], rows: Sequence[Sequence[object]], stubs: int = 1) -> None:
    """A table that is too wide is printed in blocks, each with the first `stubs` columns."""
    console = _console()
    texts = [["-" if value is None else str(value) for value in row] for row in (head, *rows)]
    widths = [
        2 + max(cell_len(line) for row in texts for line in row[i].split("\n"))
        for i in range(len(head))
    ]
    blocks: list[list[int]] = [list(range(stubs))]
    for column in range(stubs, len(head)):
        if (
            len(blocks[-1]) > stubs
            and sum(widths[i] for i in (*blocks[-1], column)) > console.width
        ):
            blocks.append(list(range(stubs)))
        blocks[-1].append(column)
    for block in blocks:
        grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for column in block:
            grid.add_column(
                Text(texts[0][column]),
                justify="left" if column < stubs else "right",
                overflow="fold",
            )
        for row in texts[1:]:
            grid.add_row(*(Text(row[column]) for column in block))
        console.print(grid)
        console.print()
