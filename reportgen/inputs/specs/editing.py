"""Change some values in a spec's text, and keep its comments and its order."""

import io
import re
from collections.abc import Mapping
from contextlib import suppress
from itertools import pairwise
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq
from ruamel.yaml.error import YAMLError
from ruamel.yaml.scalarstring import DoubleQuotedScalarString, LiteralScalarString

from reportgen.inputs.specs.data_section import as_yaml
from reportgen.inputs.specs.yaml_tree import parse_yaml
from reportgen.problems import InputError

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
    if isinstance(value, str) and not value[:1].isalnum():
        return DoubleQuotedScalarString(value)  # within braces, ruamel would leave ":a" bare
    if isinstance(value, list) and not isinstance(value, CommentedSeq):
        value = CommentedSeq(map(_styled, value))
        if not any(isinstance(item, dict) and "name" in item for item in value):
            value.fa.set_flow_style()
    elif isinstance(value, dict):
        value = CommentedMap((_styled(key), _styled(item)) for key, item in value.items())
        if "name" not in value and not all(isinstance(item, str) for item in value.values()):
            value.fa.set_flow_style()
    return value


def _key(section: Any, name: str) -> Any:
    """A key such as the 3 of `cutoffs` is a number in the text, and so is a place in a list."""
    names = section if isinstance(section, dict) else ()
    return next((key for key in names if str(key) == name), int(name) if name.isdecimal() else name)


def as_typed(text: str) -> Any:
    """A number or a flag is written bare, and just as it was typed."""
    if re.fullmatch(r"-?(0|[1-9]\d{0,14})(\.\d{1,14})?|true|false", text):
        return _yaml().load(text)
    return text


def with_values(text: str, values: Mapping[tuple[str, ...], Any]) -> str:
    """A key is a path such as ("scenarios", "0", "name"); the value REMOVED takes it out."""
    yaml = _yaml()
    root = yaml.load(text) or CommentedMap()
    for path, value in values.items():
        section = root
        for name, following in pairwise(path):
            key = _key(section, name)
            held = section.get(key) if isinstance(section, dict) else section[key]
            if not isinstance(held, dict | list):
                if value is REMOVED:
                    break
                is_list = following == "0"
                section[key] = held = CommentedSeq() if is_list else CommentedMap()
            section = held
        else:
            _set(section, _key(section, path[-1]), value)
    written = io.StringIO()
    yaml.dump(root, written)
    return written.getvalue()


def _set(section: Any, key: Any, value: Any) -> None:
    if isinstance(section, list):
        section[key : key + 1] = [] if value is REMOVED else [_styled(value)]
    elif value is not REMOVED:
        section[key] = _styled(value)
    elif key in section:
        _keep_comments_after(section, key)
        del section[key]


def _keep_comments_after(section: CommentedMap, key: Any) -> None:
    """The comment lines that follow a key belong to it, though they are about what comes next."""
    keys, after = list(section), section.ca.items.get(key, [None] * 3)[2]
    if after and "\n" in after.value.rstrip() and keys.index(key):
        kept = section.ca.items.setdefault(keys[keys.index(key) - 1], [None] * 4)
        following = after.value[after.value.index("\n") :]
        if kept[2]:
            kept[2].value = kept[2].value.rstrip("\n") + following
        else:
            after.value, kept[2] = following, after


def section_span(text: str, name: str) -> tuple[int, int] | None:
    """Where a top-level section starts and ends, without the comments that follow it."""
    if not (start := re.search(rf"""^["']?{name}["']?[ \t]*:""", text, re.MULTILINE)):
        return None
    following = re.compile(r"(\n(#.*|[ \t]*))*(\n(?!- )[^\s#].*|\Z)")
    return start.start(), next(following.finditer(text, start.end())).start()


def with_item(text: str, name: str, items: str) -> str:
    """The text with a top-level list made longer by these items, which are YAML."""
    yaml = _yaml()
    root = yaml.load(text)
    if not root.get(name):
        root[name] = CommentedSeq()
    root[name].extend(yaml.load(items))
    written = io.StringIO()
    yaml.dump(root, written)
    return written.getvalue()


def with_section(text: str, name: str, keys: Mapping[str, Any]) -> str:
    """The text with one top-level section set to these keys. Comments stay, in it and around it."""
    span = section_span(text, name)
    start, end = span or (len(text), len(text))
    before, section = text[:start] if span else f"{text.rstrip()}\n", text[start:end]
    wanted = _plain(text) | {name: keys}
    with suppress(YAMLError, InputError):
        first, *rest = _with_keys(section, name, keys).rstrip("\n").split("\n")
        # ruamel drops a comment within braces.
        comments = re.findall(r"(?<!\S)# .*", section)
        lost = [
            f"  {each}" for each in comments if not any(each in line for line in (first, *rest))
        ]
        edited = before + "\n".join([first, *lost, *rest]) + (text[end:] or "\n")
        if _same(_plain(edited), wanted):
            return edited
    # The spec is JSON, or its sections share values by aliases.
    return _with_keys(text, name, keys)


def _plain(text: str) -> dict[str, Any]:
    return dict(parse_yaml(text, "spec")[0].plain() or {})


def _same(one: Any, other: Any) -> bool:
    """One value stands for a list of one."""
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(_same(one[key], other[key]) for key in one)
    return bool(one == other or [one] == other or one == [other])


def _with_keys(text: str, name: str, keys: Mapping[str, Any]) -> str:
    yaml = _yaml()
    root, old = yaml.load(text) or CommentedMap(), _plain(text).get(name) or {}
    if not isinstance(root.get(name), CommentedMap):
        root[name] = CommentedMap()
    root[name].fa.set_block_style()
    _update(root[name], old, keys)
    written = io.StringIO()
    yaml.width = 10_000 if len(root) > 1 else 100  # only the section's own long lists are wrapped
    yaml.dump(root, written)
    return re.sub(r"(?<=[,:]) +\n", "\n", written.getvalue())


def _update(section: CommentedMap, old: Mapping[str, Any], new: Mapping[str, Any]) -> None:
    """What is unchanged is left as it was typed."""
    for key in old.keys() - new.keys():
        _set(section, _key(section, key), REMOVED)
    for place, (key, value) in enumerate(new.items()):
        held = section.get(_key(section, key))
        if _same(old.get(key), value):
            continue
        if isinstance(held, CommentedMap) and isinstance(value, dict):
            _update(held, old[key], value)
        elif isinstance(held, CommentedSeq) and value[: len(held)] == old[key]:
            held.extend(_yaml().load(as_yaml(value[len(held) :])))
        elif held is None and not place:
            section.insert(0, key, _yaml().load(as_yaml(value)))
        else:
            section[_key(section, key)] = _yaml().load(as_yaml(value))
        if key == "columns":
            section[key].fa.set_block_style()
