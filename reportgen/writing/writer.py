"""Run a template, and gather the document, figures and citations that it asks for."""

import datetime
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from markupsafe import Markup

from reportgen.document import model
from reportgen.document.numbering import MarkupError
from reportgen.document.parse import parse
from reportgen.figures.drawing import Drawing
from reportgen.inputs.dose_names import DoseNames
from reportgen.inputs.files import decode
from reportgen.inputs.specs.house_style import HouseStyle
from reportgen.inputs.specs.yaml_tree import parse_yaml
from reportgen.problems import InputError, Problem
from reportgen.writing import pipe_tables
from reportgen.writing.fragments import Fragments
from reportgen.writing.sandbox import Templates, offered


@dataclass(frozen=True)
class Written:
    """A document, and the figures that are still to be drawn for it."""

    document: model.Document
    drawings: dict[str, Drawing]
    source: str  # the template, for messages


def _figure_kinds() -> dict[str, Callable[..., None]]:
    from reportgen.figures import calibration, characteristics, flow_chart, models, timeline, trials

    return {
        "flow_chart": flow_chart.flow_chart,
        "scenarios": characteristics.scenarios,
        "by_scenario": characteristics.by_scenario,
        "sweep": characteristics.sweep,
        "random_curves": characteristics.random_curves,
        "trade_off": calibration.trade_off,
        "timeline": timeline.timeline,
        "course": trials.course,
        "fitted_curve": trials.fitted_curve,
        "estimates": trials.estimates,
        "model_curve": models.curve,
        "model_chances": models.chances,
    }


class Writer:
    """Runs templates with one set of names."""

    def __init__(
        self,
        context: Mapping[str, Any],
        style: HouseStyle | None = None,
        names: DoseNames | None = None,
        date: datetime.date | None = None,
    ) -> None:
        self.templates, self.date = Templates(style or HouseStyle(), names or DoseNames()), date
        self._name = ""
        self._drawings: dict[str, Drawing] = {}
        self._cited: set[str] = set()
        functions: dict[str, Callable[..., Any]] = {
            "figure": self._figure,
            "cite": self._cite,
            "cited": self._references_cited,
            "document_name": lambda: self._name,
            "row": pipe_tables.row,
            "head": pipe_tables.head,
        }
        self.fragments: Fragments | None = None
        if "design" in context:
            self.fragments = Fragments(self.templates, context["design"], context["study"])
            functions |= {"rules_say": self.fragments.say, "option_titles": self.fragments.titles}
            functions["any_rule_says"] = self.fragments.any_says
        self.templates.globals |= {name: offered(call) for name, call in functions.items()}
        self.templates.globals |= context

    def write(self, name: str, template: str | None = None, **more: Any) -> Written:
        """The document that a template gives; by default, the template of the same name."""
        self._name, self._drawings, self._cited = name, {}, set()
        template = template or f"{name}.md.j2"
        with self.templates.reporting_errors(template):
            loaded = self.templates.get_template(template)
            markdown = loaded.render(**more)
        users = [
            source.name
            for source in self.templates.overrides.values()
            if source.name in self.templates.files
        ]
        source = ", ".join(users) or loaded.filename or template
        try:
            document = parse(name, markdown)
            for block in model.walk(document.blocks):
                if isinstance(block, model.Figure) and block.image not in self._drawings:
                    raise MarkupError(f"the picture {block.image} is not one that figure() draws")
        except MarkupError as error:
            raise InputError(Problem(source, f"in the {name} document, {error}")) from None
        document.date = self.date
        return Written(document, self._drawings, source)

    def check_syntax(self) -> None:
        """Raise InputError for every override that cannot be compiled."""
        problems: list[Problem] = []
        for name in self.templates.overrides:
            try:
                with self.templates.reporting_errors(name):
                    _ = (
                        self.templates.get_template(name)
                        if name.endswith(".j2")
                        else self._references
                    )
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(problems)

    def sentences(self, part: str, **more: Any) -> list[str]:
        """A part's paragraphs as plain text, so that the terminal says what the documents say."""
        blocks = model.walk(self.write(part, f"terminal/{part}.md.j2", **more).document.blocks)
        return [model.plain_text(b.content) for b in blocks if isinstance(b, model.Paragraph)]

    def _figure(self, kind: str, name: str | None = None, **arguments: Any) -> Markup:
        draw = _figure_kinds()[kind]
        signature = inspect.signature(draw)
        if "dose_names" in signature.parameters:
            arguments["dose_names"] = self.templates.names
        signature.bind(None, **arguments)  # fail here, where the line is known
        image = "".join(c if c.isalnum() else "-" for c in f"{self._name}-{name or kind}")
        self._drawings[image] = Drawing(draw, arguments, self.templates.user_is_calling())
        return Markup(image)

    @cached_property
    def _references(self) -> dict[str, dict[str, str]]:
        """A house's own entries over ours, so that its file need not know of later designs."""
        found: dict[str, dict[str, str]] = {}
        for templates in (self.templates.wording.templates, self.templates.overrides):
            if source := templates.get("references.yaml"):
                tree, problems = parse_yaml(decode(source)[0], source.name)
                if problems:
                    raise InputError(problems)
                found |= dict(tree.plain())
        return found

    def _cite(self, key: str, as_subject: bool = False) -> str:
        self._cited.add(key)
        authors, _, year = self._references[key]["short"].rpartition(" ")
        return f"{authors} ({year})" if as_subject else f"{authors} {year}"

    def _references_cited(self) -> list[str]:
        return sorted(self._references[key]["full"] for key in self._cited)
