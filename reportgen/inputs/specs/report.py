"""Collect a spec's problems and warnings, each at its line."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar, get_args

from pydantic import ValidationError

from reportgen.inputs.dose_names import DoseNames
from reportgen.inputs.specs import design_keys
from reportgen.inputs.specs.schema import SpecFile
from reportgen.inputs.specs.section import Section
from reportgen.inputs.specs.yaml_tree import KeyPath, Node
from reportgen.problems import Problem, nearest, quoted

AnySection = TypeVar("AnySection", bound=Section)
_WITH_KEYS_OF_THEIR_OWN = ("meetings", "expansion", "comparison")  # whose names recur elsewhere


@dataclass(frozen=True)
class Report:
    file: str
    tree: Node
    names: DoseNames
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    wrong: set[tuple[str | int, ...]] = field(default_factory=set)  # the keys that have a problem
    locate: Callable[[KeyPath], KeyPath] = lambda path: path

    def relocated(self, locate: Callable[[KeyPath], KeyPath]) -> "Report":
        """The same report, for keys that stand somewhere else in the file."""
        return replace(self, locate=locate)

    def at(self, path: KeyPath, message: str) -> Problem:
        path = self.locate(path)
        place = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in path)
        shown = quoted(place[1:])[1:-1]
        return Problem(self.file, message, self.tree.line_of(path), shown or None)

    def error(self, path: KeyPath, message: str) -> None:
        self.problems.append(self.at(path, message))
        self.wrong.add(tuple(self.locate(path)))

    def has_error(self, path: KeyPath) -> bool:
        """Whether the key's value is wrong, or the key is there under a misspelt name."""
        return tuple(self.locate(path)) in self.wrong

    def warn(self, path: KeyPath, message: str) -> None:
        self.warnings.append(self.at(path, message))

    def read(self, model: type[AnySection], data: Mapping[str, Any], path: KeyPath) -> AnySection:
        """The section; if it has problems, they are reported and the wrong values are None."""
        try:
            return model.model_validate(data, context={"names": self.names})
        except ValidationError as failure:
            errors = failure.errors(include_input=False)
        misspelt = {
            (*error["loc"][:-1], meant)
            for error in errors
            if error["type"] == "extra_forbidden"
            and (meant := nearest(str(error["loc"][-1]), _keys(model, error["loc"][:-1])))
        }
        self.wrong.update(tuple(self.locate((*path, *key))) for key in misspelt)
        for error in errors:
            if error["type"] != "missing" or error["loc"] not in misspelt:
                place = [part for part in error["loc"] if part != "[key]"]
                self.error((*path, *place), _message(model, error))
        return model.model_validate(data, context={"names": self.names, "lenient": True})


def section_of(annotation: Any) -> type[Section] | None:
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return annotation
    return next(filter(None, map(section_of, get_args(annotation))), None)


def _keys(model: type[Section], path: KeyPath) -> list[str]:
    for part in path:
        if isinstance(part, str) and part in model.model_fields:
            model = section_of(model.model_fields[part].annotation) or model
    return list(model.model_fields)


def _message(model: type[Section], error: Any) -> str:
    kind, path = error["type"], error["loc"]
    if kind == "value_error":
        return str(error["ctx"]["error"])
    if kind == "missing":
        return "is missing; add it"
    if kind == "list_type":
        return "must be a list; write [a, b], or one item a line after a dash"
    if kind == "extra_forbidden":
        keys, name = _keys(model, path[:-1]), str(path[-1])
        for section in SpecFile.model_fields:
            if (
                not {section, *path} & set(_WITH_KEYS_OF_THEIR_OWN)
                and section not in path
                and name in _keys(SpecFile, [section])
            ):
                home = "the top level" if name in SpecFile.model_fields else f'"{section}"'
                return f"unknown key here; it belongs under {home}"
        if name in design_keys.Safeguards.model_fields:
            return 'unknown key here; it belongs under "safeguards", within "design"'
        if near := nearest(name, keys):
            return f'unknown key; did you mean "{near}"?'
        return f"unknown key; use one of {', '.join(keys)}"
    if kind == "model_type":
        return f"must hold keys, indented below it: {', '.join(_keys(model, path))}"
    return "must hold keys and their values" if kind == "dict_type" else str(error["msg"])
