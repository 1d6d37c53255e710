"""YAML as a tree of text, with line numbers.

Scalars stay as typed, because YAML's own guesses damage a spec: version 1.10 would become 1.1,
id 0012 the number 12 or 10, and a drug named NO false. The schema decides what each one means.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.reader import ReaderError

from reportgen import limits
from reportgen.problems import InputError, Problem, quoted

KeyPath = Sequence[str | int]

_NULLS = frozenset({"", "~", "null", "Null", "NULL"})
_CORE_TAG = re.compile(r"tag:yaml\.org,2002:(str|int|float|bool|null|map|seq|timestamp)|!")
_CUT_AT_HASH = re.compile(r" #(?:[^\s#]| \d).*")  # as in "Study #2"
_ODD_INDENT = re.compile("^[ \u00a0\u3000]+|(?<=[:,-])\u00a0", re.MULTILINE)


@dataclass
class Node:
    value: "str | list[Node] | dict[str, Node] | None"
    line: int
    size: int = 1
    depth: int = 1
    cut: str = ""  # a comment that may have been meant as more of the text

    def scalars(self, path: KeyPath = ()) -> Iterator[tuple[KeyPath, "Node"]]:
        if isinstance(self.value, dict | list):
            parts = self.value.items() if isinstance(self.value, dict) else enumerate(self.value)
            for part, node in parts:
                yield from node.scalars((*path, part))
        else:
            yield path, self

    def plain(self) -> Any:
        if isinstance(self.value, dict):
            return {key: node.plain() for key, node in self.value.items()}
        if isinstance(self.value, list):
            return [node.plain() for node in self.value]
        return self.value

    def line_of(self, path: KeyPath) -> int:
        """The line of the value at `path`, or of the nearest thing that holds it."""
        node = self
        for part in path:
            if isinstance(node.value, dict) and str(part) in node.value:
                node = node.value[str(part)]
            elif isinstance(node.value, list) and isinstance(part, int) and part < len(node.value):
                node = node.value[part]
            else:
                break
        return node.line


def parse_yaml(text: str, file: str) -> tuple[Node, list[Problem]]:
    """The tree, and the problems that did not stop the reading."""
    try:
        tree, problems = _parsed(text)
    except InputError as error:
        raise InputError(replace(problem, file=file) for problem in error.problems) from None
    return tree, [replace(problem, file=file) for problem in problems]


@lru_cache(maxsize=2)  # the workbench reads each text several times
def _parsed(text: str) -> tuple[Node, list[Problem]]:
    text = _ODD_INDENT.sub(lambda match: " " * len(match[0]), text)
    builder = _Builder(text, iter(YAML(typ="safe", pure=True).parse(text)))
    try:
        return builder.document(), builder.problems
    except MarkedYAMLError as error:
        raise InputError(_syntax_problem(text, error)) from None
    except ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        message = f"has the control character U+{error.character:04X}; delete it"
        raise InputError(Problem("", message, line)) from None
    except (YAMLError, AssertionError, ValueError, OverflowError):
        message = "is not valid YAML; check its % directives and the \\ escapes in double quotes"
        raise InputError(Problem("", message)) from None


def _syntax_problem(text: str, error: MarkedYAMLError) -> Problem:
    unclosed = error.context_mark and re.search("flow|quoted|simple key", error.context or "")
    mark = error.context_mark if unclosed else error.problem_mark or error.context_mark
    line = mark.line + 1 if mark else 1
    lines = text.split("\n")
    if "\t" in lines[min(line, len(lines)) - 1]:
        mend = "use spaces, not tabs"
    elif "mapping values are not allowed" in (error.problem or ""):
        mend = 'check the indentation, and put quotes around text that holds ": "'
    else:
        mend = "check the indentation and brackets, and put quotes around text with punctuation"
    return Problem("", f"is not valid YAML ({error.problem}); {mend}", line)


class _Builder:
    def __init__(self, text: str, stream: Iterator[Any]) -> None:
        self.text, self.stream = text, stream
        self.problems: list[Problem] = []
        self.anchors: dict[str, Node] = {}

    def fail(self, message: str, line: int) -> InputError:
        return InputError(Problem("", message, line))

    def document(self) -> Node:
        root = Node(None, 1)
        for event in self.stream:
            if isinstance(event, events.DocumentStartEvent):
                node = self.node(next(self.stream), 1)
                if root.value is not None and node.value is not None:
                    raise self.fail("starts a second YAML document; remove the ---", node.line)
                root = node if root.value is None else root
        return root

    def node(self, event: Any, depth: int) -> Node:
        line = event.start_mark.line + 1
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self.anchors:
                message = f"*{event.anchor} has no complete &{event.anchor} before it"
                raise self.fail(f"{message}; define it first, or put the text in quotes", line)
            target = self.anchors[event.anchor]
            self.check_limits(target.size, depth + target.depth - 1, line)
            return Node(target.value, line, target.size, target.depth)
        self.check_limits(1, depth, line)
        if event.tag and not _CORE_TAG.fullmatch(str(event.tag)):
            raise self.fail(f"has the tag {quoted(event.tag)}; remove it, or quote the text", line)
        if isinstance(event, events.ScalarEvent):
            is_null = not event.style and event.value in _NULLS and "str" not in str(event.tag)
            node = Node(None if is_null else event.value, line)
            if not event.style and re.search(r"[^\W\d]", event.value):
                cut = _CUT_AT_HASH.match(self.text, event.end_mark.index)
                node.cut = cut[0].strip() if cut else ""
        else:
            node = self.collection(event, depth, line)
        if event.anchor:
            self.anchors[event.anchor] = node
        return node

    def collection(self, start: Any, depth: int, line: int) -> Node:
        children, size = [], 1
        while not isinstance(event := next(self.stream), events.CollectionEndEvent):
            children.append(self.node(event, depth + 1))
            size += children[-1].size
            self.check_limits(size, depth, children[-1].line)
        is_list = isinstance(start, events.SequenceStartEvent)
        height = 1 + max((child.depth for child in children), default=0)
        return Node(children if is_list else self.mapping(children), line, size, height)

    def mapping(self, children: list[Node]) -> dict[str, Node]:
        own: dict[str, Node] = {}
        merged: dict[str, Node] = {}
        for key, value in zip(children[::2], children[1::2], strict=True):
            if not isinstance(key.value, str):
                raise self.fail("a key must be a plain name; put quotes around this text", key.line)
            if key.value == "<<":
                for source in value.value if isinstance(value.value, list) else [value]:
                    if not isinstance(source.value, dict):
                        raise self.fail("<< must be followed by the alias of a mapping", key.line)
                    merged = source.value | merged
            elif key.value in own:
                first = own[key.value].line
                message = f"duplicate key {quoted(key.value)}, first on line {first}; keep one"
                self.problems.append(Problem("", message, key.line))
            else:
                own[key.value] = Node(value.value, key.line, value.size, value.depth, value.cut)
        return merged | own

    def check_limits(self, size: int, depth: int, line: int) -> None:
        if depth > limits.YAML_DEPTH:
            message = (
                f"nests deeper than the limit of {limits.YAML_DEPTH} levels; check the brackets"
            )
            raise self.fail(message, line)
        if size > limits.YAML_VALUES:
            message = (
                f"holds more than the limit of {limits.YAML_VALUES:,} values, aliases expanded"
            )
            raise self.fail(f"{message}; shorten it", line)
