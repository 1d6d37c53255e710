"""Finished Markdown, and the ways in which a template can join it to text that is not."""

from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any, Self

from jinja2 import filters, nodes, pass_environment
from jinja2.compiler import CodeGenerator, Frame
from markupsafe import Markup

from reportgen.document.escaping import escape


class Markdown(Markup):
    """Jinja2's own Markup escapes what is joined to it as HTML, which leaves * and $ active."""

    __slots__ = ()

    @classmethod
    def escape(cls, value: Any, /) -> Self:
        return cls(value if isinstance(value, Markup) else escape(str(value)))


def as_markdown(value: Any) -> Any:
    return Markdown(value) if type(value) is Markup else value


def joined(values: Iterable[Any], between: Any = "") -> str:
    parts = list(values)
    if any(isinstance(part, Markup) for part in (between, *parts)):
        return Markdown.escape(between).join(parts)
    return str(between).join(map(str, parts))


class MarkdownCodeGenerator(CodeGenerator):
    """Has `~` and {% set %} blocks use the environment's kind of markup."""

    def visit_Template(self, node: nodes.Template, frame: Frame | None = None) -> None:  # noqa: N802
        super().visit_Template(node, frame)
        self.writeline("Markup, markup_join = environment.markup, environment.markup_join")


@pass_environment
def _join(environment: Any, values: Iterable[Any], d: Any = "", attribute: Any = None) -> str:
    if attribute is not None:
        values = map(filters.make_attrgetter(environment, attribute), values)
    return joined(values, d)


def _replace(text: Any, old: Any, new: Any, count: int | None = None) -> str:
    times = -1 if count is None else count
    if any(isinstance(part, Markup) for part in (text, old, new)):
        return Markdown.escape(text).replace(Markdown.escape(old), new, times)
    return str(text).replace(str(old), str(new), times)


def _returning(convert: Callable[[Any], Any], function: Callable[..., Any]) -> Callable[..., Any]:
    return wraps(function)(lambda *arguments, **named: convert(function(*arguments, **named)))


FILTERS: dict[str, Callable[..., Any]] = {
    "join": _join,
    "replace": _replace,
    "safe": Markdown,
    **dict.fromkeys(("e", "escape"), Markdown.escape),
    "forceescape": lambda value: Markdown.escape(str(value)),
    "indent": _returning(as_markdown, filters.do_indent),
    # These make HTML, which is only text here.
    **{name: _returning(str, filters.FILTERS[name]) for name in ("tojson", "urlize", "xmlattr")},
}
