"""A spec's values as the form shows them, and typed text as the spec will hold it.

Text that cannot be read is written to the spec as it is, where the spec's own checks refuse it.
So the spec never keeps an earlier value behind a field that shows another.
"""

import json
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

from reportgen.inputs import amounts
from reportgen.inputs.specs.editing import as_typed
from reportgen.inputs.specs.yaml_tree import parse_yaml
from reportgen.problems import InputError, Problem

Values = dict[str, Any]  # a spec, in which every single value is text
Path = tuple[str, ...]
Changes = dict[Path, Any]

_NEEDS_YAML = re.compile(r"""[\[{"]""")
_SEPARATORS = re.compile(r"[,;\t\n]")


@lru_cache(maxsize=4)
def values_in(text: str) -> Values:
    tree, problems = parse_yaml(text, "spec")
    if problems or not isinstance(values := tree.plain() or {}, dict):
        raise InputError(problems or Problem("spec", "must hold the sections of a spec"))
    return values


def value_at(values: Any, path: Sequence[str]) -> Any:
    for name in path:
        if isinstance(values, list) and name.isdecimal() and int(name) < len(values):
            values = values[int(name)]
        else:
            values = values.get(name) if isinstance(values, dict) else None
    return values


def entries(values: Values, *path: str) -> list[Values]:
    """The items of a list, each as a mapping even if the spec has it wrong."""
    found = value_at(values, path)
    items = found if isinstance(found, list) else []
    return [item if isinstance(item, dict) else {} for item in items]


def leaves(values: Any, path: Path = ()) -> Iterator[tuple[Path, Any]]:
    if isinstance(values, dict) and (values or not path):
        for name, value in values.items():
            yield from leaves(value, (*path, name))
    elif path:
        yield path, values


def is_on(value: Any) -> bool:
    """Of a flag, or of a section that may be left out."""
    return value is not None and str(value).lower() not in ("false", "no", "off", "none")


def matching(value: Any, choices: Sequence[str]) -> str | None:
    """The choice that a spec's value stands for: "Follow the leader" is follow-the-leader."""
    letters = re.sub(r"[-_ ]", "", str(value).lower())
    return next((choice for choice in choices if choice.replace("-", "") == letters), None)


def number_in(text: Any) -> float | None:
    """Of a dose or a rate, if it is clear."""
    tidy = amounts.tidy(str(text))
    found = amounts.readings(amounts.split_unit(tidy.removesuffix("%").strip())[0])
    if not found or (found[1:] and "," in tidy):
        return None
    return amounts.canonical(found[0] / 100 if tidy.endswith("%") else found[0])


def place_of(path: Sequence[str]) -> str:
    """As a problem names it."""
    return "".join(f"[{int(p) + 1}]" if p.isdecimal() else f".{p}" for p in path)[1:]


def shown(value: Any) -> str:
    """A list as `10, 20`, and a mapping as `10: 0.1, 20: 0.3`."""
    if isinstance(value, list) and all(_is_bare(item) for item in value):
        return ", ".join(map(str, value))
    if isinstance(value, list):
        return _as_yaml(value, quote_all=True)[1:-1]
    if isinstance(value, dict):
        return _as_yaml(value)[1:-1]
    return "" if value is None else f"{value:g}" if isinstance(value, float) else str(value)


def _is_bare(item: Any) -> bool:
    is_text = isinstance(item, str) and not (_NEEDS_YAML.search(item) or _SEPARATORS.search(item))
    return is_text or isinstance(item, int | float)


def _as_yaml(value: Any, quote_all: bool = False) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_as_yaml(k)}: {_as_yaml(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(_as_yaml(item, quote_all) for item in value) + "]"
    text = "null" if value is None else shown(value)
    is_plain = re.fullmatch(r"-?\w[\w .%+/-]*", text) and not (quote_all and " " in text)
    return text if is_plain else json.dumps(text, ensure_ascii=False)


def typed(value: Any) -> Any:
    """With numbers and flags bare, as a person would write them in the spec."""
    if isinstance(value, dict):
        return {as_typed(str(key)): typed(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(typed, value))
    return as_typed(value) if isinstance(value, str) else value


def read_mapping(text: str) -> Any:
    return _read_yaml(text if text.startswith("{") else f"{{{text}}}", text)


def read_words(text: str) -> Any:
    """A list of names, separated by commas or pasted from a spreadsheet."""
    if _NEEDS_YAML.search(text):
        return _read_yaml(f"[{text}]", text)
    return _items(_SEPARATORS.split(text))


def read_numbers(text: str) -> Any:
    """A list of numbers, or a mapping to them. A comma that may be a decimal point is not guessed at."""
    if ":" in text and not _NEEDS_YAML.search(text):
        return read_mapping(text)
    if _NEEDS_YAML.search(text):
        is_whole = re.fullmatch(r"\[[^\[\]]*\]", text)
        return _read_yaml(text if is_whole else f"[{text}]", text)
    if re.search(r"[;\t\n]", text):
        return _items(re.split(r"[;\t\n]", text))
    if re.search(r"\d,\d", text) and re.search(r",\s|\d\s+\d", text):
        return text
    is_spaced = "," not in text and all(number_in(word) is not None for word in text.split())
    return _items(text.split() if is_spaced else text.split(","))


def _items(pieces: list[str]) -> Any:
    """A separator at the very end only shows that the next value is yet to be typed."""
    items = [piece.strip() for piece in pieces]
    return typed(items[:-1] if items[1:] and not items[-1] else items)


def _read_yaml(text: str, as_it_was_typed: str) -> Any:
    try:
        found = values_in(f"value: {text}")
    except InputError:
        return as_it_was_typed
    return typed(found["value"]) if len(found) == 1 else as_it_was_typed
