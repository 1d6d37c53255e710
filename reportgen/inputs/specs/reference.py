"""The spec's JSON Schema and its reference page, both from the schema that reads specs."""

import json
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic.fields import FieldInfo

from reportgen.inputs.specs.report import section_of
from reportgen.inputs.specs.schema import SpecFile
from reportgen.inputs.specs.section import Section

_TOP_LEVEL = "These keys start at the left margin of the file, and most of them open a section."
_SENTENCE_END = re.compile(r"(?<=\.)(?<!et al\.) ")


def json_schema() -> dict[str, Any]:
    for section in Section.__subclasses__():  # pydantic before 2.14 cannot dump a deferred default
        section.model_rebuild()
    schema = SpecFile.model_json_schema()
    parts = schema["$defs"]
    for part in (schema, *parts.values()):
        part.pop("description", None)
        for field in part["properties"].values():
            field.pop("title", None)
            if field.get("type") == "array" and "$ref" not in field["items"]:
                field["type"] = ["array", "string", "number"]  # one value stands for a list of one
    # The short forms that the models accept.
    parts["Titration"]["type"] = ["object", "boolean", "string"]
    parts["Declare"]["type"] = ["object", "boolean", "string"]
    parts["BlrmDesign"]["properties"]["prior"]["anyOf"].append({"$ref": "#/$defs/PriorPart"})
    parts["Data"]["properties"]["values"]["properties"] = {"stage": {"type": "object"}}
    parts["Approver"]["type"] = ["object", "string"]
    parts["StatedBoundaries"]["type"] = ["object", "array"]
    for name in ("design", "insertion"):
        keys = {"propertyNames": {"enum": list(parts[name.title()]["properties"])}}
        parts["Comparison"]["properties"][name] |= keys
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **schema,
        "title": "reportgen spec",
    }


def reference_tables(
    model: type[Section] = SpecFile, path: str = "", about: str = _TOP_LEVEL
) -> Iterator[str]:
    """Markdown: a heading, the first sentence of `about` and a table, for each section."""
    yield f"## `{path}`\n" if path else "## Top level\n"
    yield _SENTENCE_END.split(about)[0] + "\n"
    yield "| Key | Meaning | Default |\n|---|---|---|"
    properties = json_schema()["$defs"].get(model.__name__, {}).get("properties", {})
    for name, field in model.model_fields.items():
        yield f"| `{name}` | {field.description}{_allowed(properties.get(name, {}), field)} | {_default(field)} |"
    yield ""
    for name, field in model.model_fields.items():
        if section := section_of(field.annotation):
            is_list = str(field.annotation).startswith(("list[", "dict["))
            place = f"{path}.{name}".lstrip(".") + "[]" * is_list
            yield from reference_tables(section, place, field.description or "")


def _allowed(schema: dict[str, Any], field: FieldInfo) -> str:
    choices: list[str] = schema.get("enum") or next(
        (o["enum"] for o in schema.get("anyOf", ()) if "enum" in o), []
    )
    if all(f"`{choice}`" in (field.description or "") for choice in choices):
        return ""
    return " One of " + ", ".join(f"`{choice}`" for choice in choices) + "."


def _default(field: FieldInfo) -> str:
    if isinstance(field.json_schema_extra, dict):
        return str(field.json_schema_extra["default_text"])
    if field.is_required():
        return "required"
    if isinstance(field.default, Section):
        return "see below"
    if field.default is None or field.default == {}:
        return "none"
    values = field.default if isinstance(field.default, list) else [field.default]
    text = ", ".join(f"{v:g}" if isinstance(v, float) else str(v).lower() for v in values)
    return f"`[{text}]`" if len(values) > 1 else f"`{text}`"


def reference_files(docs: Path) -> dict[str, str]:
    """The page keeps its introduction, up to the comment that marks the generated part."""
    introduction, mark, _ = (docs / "spec.md").read_text(encoding="utf-8").partition("-->\n")
    return {
        "spec.md": introduction + mark + "\n" + "\n".join(reference_tables()),
        "spec.schema.json": json.dumps(json_schema(), indent=1, ensure_ascii=False) + "\n",
    }


if __name__ == "__main__":
    for file, text in reference_files(Path(sys.argv[1])).items():
        Path(sys.argv[1], file).write_text(text, encoding="utf-8")
