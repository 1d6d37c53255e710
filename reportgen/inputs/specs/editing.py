"""Change some values in a spec's text, and keep its comments and its order."""

import io
from collections.abc import Mapping
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq
from ruamel.yaml.scalarstring import LiteralScalarString

REMOVED = object()


def _yaml() -> YAML:
    yaml = YAML()
    yaml.preserve_quotes, yaml.width = True, 10_000
    yaml.indent(mapping=2, sequence=4, offset=2)
    yaml.representer.add_representer(
        type(None), lambda writer, _: writer.represent_scalar("tag:yaml.org,2002:null", "null")
    )
    return yaml


def _styled(value: Any) -> Any:
    if isinstance(value, str) and "\n" in value:
        return LiteralScalarString(value)
    if isinstance(value, list) and not isinstance(value, CommentedSeq):
        value = CommentedSeq(value)
        value.fa.set_flow_style()
    return value


def _key(section: Mapping[Any, Any], name: str) -> Any:
    """A key such as the 3 of `cutoffs` is a number in the text."""
    return next(
        (key for key in section if str(key) == name), int(name) if name.isdecimal() else name
    )


def with_values(text: str, values: Mapping[tuple[str, ...], Any]) -> str:
    """A key is a path such as ("design", "max_patients"); the value REMOVED takes it out."""
    yaml = _yaml()
    root = yaml.load(text) or CommentedMap()
    for (*parents, name), value in values.items():
        section = root
        for parent in parents:
            key = _key(section, parent)
            if not isinstance(section.get(key), dict):
                if value is REMOVED:
                    break
                section[key] = CommentedMap()
            section = section[key]
        else:
            _set(section, _key(section, name), value)
    written = io.StringIO()
    yaml.dump(root, written)
    return written.getvalue()


def _set(section: CommentedMap, key: Any, value: Any) -> None:
    if value is not REMOVED:
        section[key] = _styled(value)
        return
    # The comments that follow a key belong to it, though they are often about the next one.
    keys, after = list(section), section.ca.items.get(key, [None] * 3)[2]
    if key in section and after and "\n" in after.value.rstrip() and keys.index(key):
        kept = section.ca.items.setdefault(keys[keys.index(key) - 1], [None] * 4)
        following = after.value[after.value.index("\n") :]
        if kept[2]:
            kept[2].value = kept[2].value.rstrip("\n") + following
        else:
            after.value, kept[2] = following, after
    section.pop(key, None)
