"""Rows of a Markdown table, so that a template can give a wide row one cell a line."""

from collections.abc import Iterator
from typing import Any

import jinja2
from markupsafe import Markup

from reportgen.document.escaping import escape


def _cells(values: Any) -> Iterator[str]:
    """A list gives a cell for each item. `x if condition` gives none where it does not hold."""
    for value in values:
        if isinstance(value, jinja2.StrictUndefined):
            str(value)  # raises, with the name that is not defined
        elif isinstance(value, list | tuple):
            yield from _cells(value)
        elif not isinstance(value, jinja2.Undefined):
            yield (
                " ".join(value.strip().split("\n"))
                if isinstance(value, Markup)
                else escape(str(value))
            )


def row(*values: Any) -> Markup:
    return Markup("".join(f"| {cell} " for cell in _cells(values)) + "|")


def head(*values: Any, left: int = 1) -> Markup:
    """The first row, and the line below it. The first `left` columns are not centred."""
    count = len(list(_cells(values)))
    return Markup(f"{row(*values)}\n{'|:--' * left}{'|:-:' * (count - left)}|")
