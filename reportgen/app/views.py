"""The parts of the page. Every value is escaped, so users' text stays text."""

import re
from collections.abc import Callable
from typing import Any

import jinja2
from markupsafe import Markup, escape

from reportgen import api, numbers
from reportgen.version import __version__


def _with_code(text: str) -> Markup:
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))


def _mends(message: str) -> list[str]:
    """The lines that a message offers for the spec's data section."""
    return re.findall(r"^  (data: \{.*\})  # ", message, re.MULTILINE)


class Views:
    def __init__(self, token: str, tidied: Callable[[str], str]) -> None:
        self._templates = jinja2.Environment(
            loader=jinja2.PackageLoader("reportgen.app", "parts"),
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        self._templates.filters |= {
            name: getattr(numbers, name) for name in ("fixed", "percent", "mean_count", "runs")
        }
        self._templates.filters |= {"with_code": _with_code, "mends": _mends, "tidied": tidied}
        roles = list(api.schema()["$defs"]["Columns"]["properties"])
        self._templates.globals |= {"token": token, "version": __version__, "roles": roles}

    def part(self, name: str, /, **values: Any) -> str:
        return self._templates.get_template(f"{name}.html").render(**values)
