"""The text of a written DOCX or Markdown file, read back to find where someone has edited it."""

import io
import re
from typing import Any

import docx
from docx.oxml.ns import qn

from reportgen.builds.text_changes import Entry


def _words(element: Any) -> str:
    return "".join(node.text or " " for node in element.iter(qn("w:t"), qn("m:t"), qn("w:tab")))


def _table(name: str, number: int, rows: list[list[str]]) -> Entry:
    heads, cells = rows[0], {}
    for position, row in enumerate(rows, 1):
        labels = (
            heads
            if len(row) == len(heads) and len(set(heads)) == len(heads)
            else range(1, len(row) + 1)
        )
        cells[f"{position}: {row[0]}"] = dict(zip(map(str, labels), row, strict=True))
    return {"section": name, "table": str(number), "name": name, "cells": cells}


def _entries(items: list[str | list[list[str]]]) -> list[Entry]:
    entries: list[Entry] = []
    name, tables = "a table", 0
    for item in items:
        if isinstance(item, list):
            tables += 1
            if rows := [row for row in item if row]:
                entries.append(_table(name, tables, rows))
        elif item.strip():
            caption = re.match(r"\W*(Table \d+)\.", item)
            name = caption[1] if caption else "a table"
            entries.append({"section": "text", "text": item})
    return entries


def docx_entries(content: bytes) -> list[Entry]:
    """Empty for a file that is no longer a DOCX."""
    try:
        body = docx.Document(io.BytesIO(content)).element.body
    except Exception:  # python-docx raises whatever its parsers do
        return []
    items: list[str | list[list[str]]] = []
    for element in () if body is None else body:
        if element.tag == qn("w:tbl"):
            items.append(
                [
                    [_words(cell) for cell in row.iter(qn("w:tc"))]
                    for row in element.iter(qn("w:tr"))
                ]
            )
        else:
            items.append(_words(element))
    return _entries(items)


def markdown_entries(content: bytes) -> list[Entry]:
    items: list[str | list[list[str]]] = []
    for line in content.decode(errors="replace").splitlines():
        if not line.startswith("|"):
            items.append(line)
            continue
        if not items or not isinstance(items[-1], list):
            items.append([])
        if isinstance(items[-1], list) and not line.startswith("| :-"):
            items[-1].append([cell.strip() for cell in re.split(r"(?<!\\)\|", line.strip()[1:-1])])
    return _entries(items)
