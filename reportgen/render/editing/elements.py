"""Make elements of WordprocessingML, and read the words and fields of those that exist."""

import copy
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from docx.opc.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from lxml import etree

from reportgen.render.word.markup import NAMESPACES, VALUE, local_name, named, remove

PARAGRAPH, RUN, TABLE, ROW, TEXT = (qn(f"w:{name}") for name in ("p", "r", "tbl", "tr", "t"))
NAME, ID = qn("w:name"), qn("w:id")
FALLBACK = f"{{{NAMESPACES['mc']}}}Fallback"
FIELD_STEP = qn("w:fldCharType")
FIXED_HYPHEN = "\u2011"
_GONE = (qn("w:del"), qn("w:moveFrom"))
_SIGNS = {"tab": " ", "br": " ", "noBreakHyphen": FIXED_HYPHEN}
_NOTES = {"footnoteReference": "[footnote]", "endnoteReference": "[endnote]", "sym": "[symbol]"}
_NUMBERING_FIELDS = ("REF", "SEQ", "STYLEREF", "PAGEREF")


def make(tag: str, /, **attributes: object) -> Any:
    values = {qn(f"w:{name}"): str(value) for name, value in attributes.items()}
    return etree.Element(qn(f"w:{tag}"), values, nsmap={"w": NAMESPACES["w"]})


def parsed(xml: str) -> list[Any]:
    return list(parse_xml(f"<w:body {nsdecls('w')}>{xml}</w:body>"))


def child(element: Any, path: str) -> Any:
    """The first element at a path such as "pPr/numPr", or None."""
    for tag in _tags(path):
        if (element := next(element.iterchildren(tag), None)) is None:
            break
    return element


@cache
def _tags(path: str) -> list[str]:
    return [qn(f"w:{name}") for name in path.split("/")]


def value_of(element: Any, path: str) -> str:
    found = child(element, path)
    return "" if found is None else str(found.get(VALUE, ""))


def first_child(element: Any, tag: str) -> Any:
    """The properties that lead an element, which are added if it has none."""
    if child(element, tag) is None:
        element.insert(len(element.findall(qn("w:tblPrEx"))), make(tag))
    return child(element, tag)


def within(blocks: list[Any], names: str) -> list[Any]:
    return [found for block in blocks for found in named(block, names)]


def paragraph_of(element: Any) -> Any:
    return next(element.iterancestors(PARAGRAPH), None)


def is_deleted(element: Any) -> bool:
    return any(
        above.tag in _GONE or (above.tag == ROW and child(above, "trPr/del") is not None)
        for above in element.iterancestors(ROW, *_GONE)
    )


def run_like(model: Any, *content: Any) -> Any:
    run = make("r")
    run.extend([*copy.deepcopy(model.findall(qn("w:rPr"))), *content])
    return run


def text_node(text: str) -> Any:
    node = make("t")
    node.text = text
    node.set(qn("xml:space"), "preserve")
    return node


def split_run(run: Any) -> None:
    """Give each thing in a run a run of its own."""
    parts = [part for part in run if part.tag != qn("w:rPr")]
    for part in reversed(parts[1:]):
        run.addnext(run_like(run, part))


def shown(node: Any) -> str:
    name = local_name(node.tag)
    if name == "t":
        return str(node.text or "")
    return _SIGNS.get(name, "") if node.getparent().tag == RUN else ""


@dataclass
class Field:
    start: Any
    code: str = ""
    separator: Any = None
    end: Any = None
    result: list[Any] = field(default_factory=list)

    @property
    def words(self) -> list[str]:
        """The field's name in capitals, and then its arguments. There are always two."""
        words = [word.strip('"') for word in re.findall(r'"[^"]*"|\\.|[^\s\\]+', self.code)]
        words += ["", ""]
        return [words[0].upper(), *words[1:]]

    @property
    def text(self) -> str:
        return "".join(map(shown, self.result))

    def switch(self, letter: str) -> str | None:
        """What follows a switch, or None if the field does not have it."""
        words = [word.lower() for word in self.words]
        return self.words[words.index(f"\\{letter}") + 1] if f"\\{letter}" in words else None


def fields_in(root: Any) -> list[Field]:
    """In reading order, without deleted ones. Unlike a template's, they are left as written."""
    found: list[Field] = []
    if next(root.iter(*_tags("fldChar/fldSimple")), None) is None:
        return found
    stack: list[Field] = []
    for node in root.iter(*_tags("fldChar/instrText/fldSimple/t/noBreakHyphen")):
        if (not stack and node.tag == TEXT) or is_deleted(node):
            continue
        name, step = local_name(node.tag), node.get(FIELD_STEP)
        if name == "fldSimple":
            result = [part for part in named(node, "t noBreakHyphen") if not is_deleted(part)]
            found.append(Field(node, node.get(qn("w:instr"), ""), end=node, result=result))
        elif step == "begin":
            stack.append(Field(node))
            found.append(stack[-1])
        elif stack and step == "separate":
            stack[-1].separator = node
        elif stack and step == "end":
            stack.pop().end = node
        elif stack and name == "instrText":
            stack[-1].code += node.text or ""
        elif stack and stack[-1].separator is not None:
            stack[-1].result.append(node)
    return found


def wording(block: Any, is_typed_in: Callable[[Field], bool] = lambda _: False) -> str:
    """What a paragraph, row or table says, in a form that saving or renumbering leaves alone.

    A field that `is_typed_in` is given as it reads.
    """
    if block.tag == TABLE:
        return "\n".join(wording(row, is_typed_in) for row in named(block, "tr"))
    if block.tag == ROW:
        return " | ".join(wording(cell, is_typed_in) for cell in named(block, "tc"))
    numbers = [
        item
        for item in fields_in(block)
        if item.words[0] in _NUMBERING_FIELDS and not is_typed_in(item)
    ]
    masks = {node: "" for item in numbers for node in item.result}
    masks |= {item.start: "#" for item in numbers}
    pieces = [masks[node] if node in masks else _words_of(node) for node in block.iter()]
    return " ".join("".join(pieces).split())


def _words_of(node: Any) -> str:
    name = local_name(node.tag)
    if node.tag == qn("m:t"):  # LibreOffice rewrites an equation's brackets and operators
        return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", node.text or "")))
    if name == "docPr":
        return f"[picture: {node.get('descr', '')}]"
    return " " if node.tag == PARAGRAPH else _NOTES.get(name) or shown(node)


def remove_bookmarks(blocks: list[Any], names: set[str]) -> None:
    ids = {mark.get(ID) for mark in within(blocks, "bookmarkStart") if mark.get(NAME) in names}
    remove(*(mark for mark in within(blocks, "bookmarkStart bookmarkEnd") if mark.get(ID) in ids))
