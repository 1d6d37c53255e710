"""A document's words and cells as plain data, to store in a build and compare later."""

from collections.abc import Iterator, Sequence
from typing import Any

from reportgen.document import model
from reportgen.document.model import Equation, Figure, Heading, Inline, Paragraph, Table, Text

VARIES = "…"
MATH_MARKS = "⟦⟧"  # not $, which is also money


def _text(content: Sequence[Inline]) -> str:
    return "".join(map(_part, content))


def _part(part: Inline) -> str:
    if isinstance(part, model.Math):
        return _math(part.text)
    return VARIES if isinstance(part, Text) and part.varies else part.text


def _math(latex: str) -> str:
    return f"{MATH_MARKS[0]}{latex}{MATH_MARKS[1]}"


def record_of(document: model.Document, figure_words: dict[str, list[str]]) -> list[dict[str, Any]]:
    """Taken before tables are fitted to a page, so that it does not depend on the paper size."""
    margins = [{"section": "page header", "text": _text(document.header)}]
    return [*margins, *_entries(document, figure_words)]


def _entries(
    document: model.Document, figure_words: dict[str, list[str]]
) -> Iterator[dict[str, Any]]:
    section = "front matter"
    for block in model.walk(document.blocks):
        if isinstance(block, model.ItemList) and block.marks:
            yield {"section": section, "text": " ".join(mark.text for mark in block.marks)}
        if isinstance(block, Heading):
            section = f"{block.number} {_text(block.content)}".strip()
        if isinstance(block, Paragraph | Heading):
            yield {"section": section, "text": _text(block.content)}
        elif isinstance(block, Equation):
            yield {"section": section, "text": _math(block.latex)}
        elif isinstance(block, Table | Figure):
            if isinstance(block, Table):
                yield _table(section, block)
            words = (
                [block.alt, *figure_words.get(block.image, [])] if isinstance(block, Figure) else []
            )
            for text in (_text(block.caption), *words, *map(_text, block.notes)):
                if text:
                    yield {"section": section, "text": text}


def _table(section: str, table: Table) -> dict[str, Any]:
    """Each cell, under its row's and its column's labels."""
    cells: dict[str, dict[str, str]] = {}
    for grid in table.grids:
        spread = [[_text(c.content) for c in row for _ in range(c.span)] for row in grid.rows]
        heads = [
            ", ".join(dict.fromkeys(filter(None, (row[column] for row in spread[: grid.head]))))
            for column in range(len(grid.left_aligned))
        ]
        stubs, band = min(table.stubs, len(heads) - 1), ""
        block = heads[0] if len(table.grids) > 1 else ""
        labels = [""] * stubs
        for row, texts in list(zip(grid.rows, spread, strict=True))[grid.head :]:
            if grid.is_band(row):
                band = texts[0]
                continue
            # A blank stub continues the one above it.
            labels = [text or above for text, above in zip(texts, labels, strict=False)]
            name = _unused(", ".join(filter(None, [block, band, *labels])), cells)
            cells[name] = {}
            for head, text in zip(heads[stubs:], texts[stubs:], strict=True):
                cells[name][_unused(head, cells[name])] = text
    name = f"Table {table.number}" if table.number else f"the table in {section}"
    return {"section": section, "table": table.id, "name": name, "cells": cells}


def _unused(name: str, taken: dict[str, Any]) -> str:
    return name if name not in taken else f"{name} ({len(taken) + 1})"
