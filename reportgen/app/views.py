"""The parts of the page. Every value is escaped, so users' text stays text."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup, escape

from reportgen import numbers
from reportgen.app import charts, messages
from reportgen.app.form import (
    comparators,
    meanings,
    names,
    reading,
    redosing,
    scenarios,
    search,
    values,
)
from reportgen.compiled import compiled_templates
from reportgen.problems import Problem
from reportgen.version import __version__

_NUMBERS = ("fixed", "percent", "mean_count", "runs", "plain", "rate", "counted", "listing")


def _with_code(text: str) -> Markup:
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))


class Views:
    def __init__(self, token: str, tidied: Callable[[str], str]) -> None:
        self._tidied = tidied
        self._templates = jinja2.Environment(
            loader=jinja2.PackageLoader("reportgen.app", "parts"),
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            auto_reload=False,
            bytecode_cache=compiled_templates(Path(__file__)),
        )
        self._templates.filters |= {name: getattr(numbers, name) for name in _NUMBERS}
        self._templates.filters |= {
            "with_code": _with_code,
            "words": self.words,
            "separator": messages.separator,
            "heading": self.heading,
            "as_problem": lambda warning: messages.problem_in(tidied(warning)),
            "shown": values.shown,
            "number": values.number_in,
            "place": values.place_of,
        }
        self._templates.tests["of_the_day"] = lambda problem: (
            "--as-of" in problem.file + problem.message
        )
        self._templates.globals |= {
            "token": token,
            "version": __version__,
            "naming": names,
            "charts": charts,
            "comparators": comparators,
            "reading": reading,
            "meanings": meanings,
            "redosing": redosing,
            "scenarios": scenarios,
            "search": search,
        }

    def words(self, message: str) -> str:
        return messages.in_page_words(self._tidied(message))

    def heading(self, problem: Problem) -> str:
        return self._tidied(messages.heading_of(problem))

    def part(self, name: str, /, **values: Any) -> str:
        return self._templates.get_template(f"{name}.html").render(**values)
