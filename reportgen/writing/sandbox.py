"""The Jinja2 environment: sandboxed, strict about names, and escaping every value as Markdown."""

import re
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import jinja2
from jinja2.runtime import LoopContext, Macro
from jinja2.sandbox import ImmutableSandboxedEnvironment
from markupsafe import Markup

from reportgen.compiled import compiled_templates
from reportgen.inputs.dose_names import DoseNames
from reportgen.inputs.files import Source, decode
from reportgen.inputs.specs.house_style import HouseStyle
from reportgen.problems import InputError, Problem, ReportgenError
from reportgen.writing import markup
from reportgen.writing.filters import filters_for, lines
from reportgen.writing.views import view_of

# What our templates meet when an overriding part lacks a macro, or changes its arguments.
_TEMPLATE_ERRORS = (jinja2.TemplateError, TypeError)
_TAGS = re.compile(r"\{%.*?%\}")
_ENDS_IN_TAG = re.compile(r"\{%.*[^-+]%\}$")


def offered(function: Callable[..., Any]) -> Callable[..., Any]:
    """Mark a function as one that templates may call."""

    def call(*arguments: Any, **named: Any) -> Any:
        return function(*arguments, **named)

    call.offered_to_templates = True  # type: ignore[attr-defined]
    return call


class Templates(ImmutableSandboxedEnvironment):
    code_generator_class = markup.MarkdownCodeGenerator

    def __init__(self, style: HouseStyle, names: DoseNames) -> None:
        super().__init__(
            loader=jinja2.FunctionLoader(self._load),
            undefined=jinja2.StrictUndefined,
            # Autoescaping marks a macro's output as finished; `finalize` escapes all else.
            autoescape=True,
            finalize=markup.Markdown.escape,
            trim_blocks=True,
            lstrip_blocks=True,
            optimized=False,
            bytecode_cache=compiled_templates(
                Path(__file__), Path(__file__).with_name("markup.py")
            ),
        )
        self.overrides, self.wording, self.files = style.templates, style.wording, list[str]()
        supplied = self.overrides | (self.wording.templates if self.wording.is_stored else {})
        self._users_files = {source.name for source in supplied.values()}
        self.names_loaded: list[str] = []
        self._watched: dict[int, Callable[[str], None]] = {}
        self.names = replace(names, powers_of_ten=self.wording.edition > 1)
        self.markup: type[Markup] = markup.Markdown
        self.markup_join: Callable[[Iterable[Any]], str] = markup.joined
        if self.wording.edition == 1:  # a lock of release 1.0 must come out as it did
            self.markup, self.markup_join = Markup, jinja2.runtime.markup_join
            self.filters.update(filters_for(self.names), lines=lines)
        else:
            self.filters.update(filters_for(names) | markup.FILTERS)
        self.filters["attr"] = self.getattr  # Jinja2's own would look past a view
        built_in: dict[str, Any] = self.globals
        self.globals = {name: offered(built_in[name]) for name in ("range", "dict", "namespace")}
        self.globals["zip"] = offered(lambda *items: list(zip(*items, strict=False)))

    def watch(self, values: Iterable[Any], on_read: Callable[[str], None]) -> None:
        """Report each attribute of these values that a template reads."""
        self._watched = dict.fromkeys(map(id, values), on_read)

    def call(self, context: Any, function: Any, /, *arguments: Any, **named: Any) -> Any:
        result = super().call(context, function, *arguments, **named)
        return self.markup(result) if type(result) is Markup else result

    def getattr(self, obj: Any, attribute: str) -> Any:
        """One of the engine's objects shows only its view."""
        if (view := view_of(obj)) is None:
            return super().getattr(obj, attribute)
        if attribute in view and self.is_safe_attribute(obj, attribute, None):
            return view[attribute](obj)
        return self.undefined(obj=obj, name=attribute)

    def getitem(self, obj: Any, argument: Any) -> Any:
        is_viewed = isinstance(argument, str) and view_of(obj) is not None
        return self.getattr(obj, argument) if is_viewed else super().getitem(obj, argument)

    def is_safe_attribute(self, obj: Any, attr: str, value: Any) -> bool:
        if on_read := self._watched.get(id(obj)):
            on_read(attr)
        return super().is_safe_attribute(obj, attr, value)

    def is_safe_callable(self, obj: Any) -> bool:
        """The results are real objects, and a NumPy array, say, could write itself to a file."""
        owner = getattr(obj, "__self__", None)
        is_plain_method = isinstance(owner, str | list | tuple | dict | LoopContext)
        is_ours = isinstance(obj, Macro | jinja2.Undefined) or hasattr(obj, "offered_to_templates")
        return (is_plain_method or is_ours) and super().is_safe_callable(obj)

    def source_of(self, name: str) -> Source | None:
        name = "/".join(jinja2.loaders.split_template_path(name))
        return self.overrides.get(name) or self.wording.templates.get(name)

    def _load(self, name: str) -> tuple[str, str, Callable[[], bool]] | None:
        if (source := self.source_of(name)) is None:
            return None
        self.files.append(source.name)
        self.names_loaded.append(name)
        return _keep_line_ends(decode(source)[0]), source.name, lambda: True

    @contextmanager
    def reporting_errors(self, name: str) -> Iterator[None]:
        """Turn whatever goes wrong in a template into a message with its file and line."""
        try:
            yield
        except ReportgenError:
            raise
        except jinja2.TemplateSyntaxError as error:
            message = f"{error.message}; correct the template's syntax".replace(".;", ";")
            raise InputError(
                Problem(error.filename or self.files[-1], message, error.lineno)
            ) from None
        except Exception as error:  # an expression in a template can raise anything
            frames = traceback.extract_tb(error.__traceback__)
            users = [frame for frame in frames if frame.filename in self._users_files]
            if not users and not (self.overrides and isinstance(error, _TEMPLATE_ERRORS)):
                raise  # no user's template had a part in it, so the fault is ours
            places = users or [frame for frame in frames if frame.filename in self.files]
            file, line = (places[-1].filename, places[-1].lineno) if places else (name, None)
            raise InputError(Problem(file, _explained(error), line)) from error

    def user_is_calling(self) -> bool:
        return any(
            frame.f_code.co_filename in self._users_files for frame, _ in traceback.walk_stack(None)
        )


def _keep_line_ends(template: str) -> str:
    """A line of tags alone vanishes; a line of text keeps its end even if a tag comes last."""
    lines = template.split("\n")
    return "\n".join(
        f"{line[:-2]}+%}}" if _ENDS_IN_TAG.search(line) and _TAGS.sub("", line).strip() else line
        for line in lines
    )


def _explained(error: Exception) -> str:
    if isinstance(error, jinja2.UndefinedError):
        return f"{error}; check the name against the bundled template (`reportgen templates` copies it)"
    if isinstance(error, jinja2.TemplateNotFound):
        return f"there is no template {error}; check its name"
    if isinstance(error, jinja2.exceptions.SecurityError):
        return "this is not allowed in a template, which can only read the results; remove it"
    return f"this line cannot be evaluated ({type(error).__name__}: {error}); correct it"
