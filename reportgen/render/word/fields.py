"""Settle the fields of a company's header or footer, most of which tell of its own document."""

import copy
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any
from xml.sax.saxutils import escape

from docx.oxml.ns import qn

from reportgen.render.word import runs
from reportgen.render.word.markup import fragment, named, remove, unwrap

_TOTALS = {"NUMPAGES", "SECTIONPAGES"}
# What these show is the company's own text or picture, and it stays as such.
_FIXED = re.compile(
    r"(HYPERLINK|INCLUDEPICTURE|INCLUDETEXT|AUTOTEXT|AUTOTEXTLIST|FORMTEXT|QUOTE|SHAPE|EMBED|IF"
    r'|DOCPROPERTY\s+"?Company)\b',
    re.IGNORECASE,
)
_SELF_CONTAINED = ("SYMBOL", "EQ", "ADVANCE")
_TITLE = re.compile(r'(DOCPROPERTY\s+"?|INFO\s+)?Title("|\s|$)', re.IGNORECASE)
_STYLE_TEXT = re.compile(r'STYLEREF\s+(?:"([^"]+)"|(\S+))(\s*\\\*\s*\w+|\s*\\l)*', re.IGNORECASE)


@dataclass
class Field:
    runs: list[Any]  # its marks and code, with any fields within the code
    code: str = ""
    result: list[Any] | None = None  # none until the code has ended
    operands: set[str] = field(default_factory=set)  # the names of fields within the code
    within: "Field | None" = None  # the field in whose result it stands

    @property
    def name(self) -> str:
        return re.split(r"[^\w=]|(?<==)", self.code.strip().upper())[0]

    @property
    def is_fixed(self) -> bool:
        return bool(_FIXED.match(self.code.strip())) and not self.operands

    def replace(self, xml: str) -> None:
        """The new runs look as the old result did."""
        for run in formatted_like(next(iter(self.result or self.runs)), xml):
            self.runs[0].addprevious(run)
        remove(*self.runs, *(self.result or ()))


def formatted_like(model: Any, xml: str) -> list[Any]:
    new = fragment(xml)
    for run in new:
        run[:0] = copy.deepcopy(model.findall(qn("w:rPr")))
    return new


def settle_fields(root: Any, title: str, text_in_style: Callable[[str], str]) -> None:
    """Leave only fields that are true of our document. `text_in_style` takes a style's name."""
    _write_in_one_form(root)
    numbered = []
    for item in fields_of(root):
        code, line = item.code.strip(), item.runs[0].getparent()
        counted = item.operands if item.name == "=" else {item.name}
        style = _STYLE_TEXT.fullmatch(code)
        if item.within and not item.within.is_fixed:
            item.replace("")
        elif "PAGE" in counted:
            item.replace(runs.field("PAGE", "1"))
            numbered.append(line)
        # "Page x of y" is also written with the page of a bookmark at the end.
        elif counted & _TOTALS or ("PAGEREF" in counted and line in numbered):
            item.replace(runs.field("NUMPAGES", "1"))
        elif _TITLE.match(code):
            item.replace(runs.run(title))
        elif style and (text := text_in_style(style[1] or style[2])):
            item.replace(runs.field(escape(code), text))
        elif item.is_fixed:
            remove(*item.runs)
        elif item.name not in _SELF_CONTAINED or item.operands:
            item.result = [
                run for run in item.result or () if not named(run, "drawing pict object")
            ]
            item.replace("")


def _write_in_one_form(root: Any) -> None:
    """Every field as runs of one mark or piece of code each. Google Docs puts all in one run."""
    for simple in named(root, "fldSimple"):
        remove(*simple.findall(qn("w:fldData")))
        start = runs.field_start(escape(simple.get(qn("w:instr"), "")))
        simple[:0] = formatted_like(next(iter(simple), simple), start)
        simple.extend(fragment(runs.FIELD_END))
        unwrap(simple)
    for number in named(root, "pgNum"):
        for run in fragment(runs.field("PAGE", "1")):
            number.addprevious(run[0])
        remove(number)
    for run in dict.fromkeys(mark.getparent() for mark in named(root, "fldChar instrText")):
        for child in [child for child in run if child.tag != qn("w:rPr")]:
            [single] = formatted_like(run, "<w:r/>")
            single.append(child)
            run.addprevious(single)
        remove(run)


def fields_of(root: Any) -> list[Field]:
    """In reading order. A text box is a text of its own, even within a field."""
    found: list[Field] = []
    stacks: dict[Any, list[Field]] = {}
    for run in named(root, "r"):
        stack = stacks.setdefault(next(run.iterancestors(qn("w:txbxContent")), None), [])
        mark, code = run.find(qn("w:fldChar")), run.find(qn("w:instrText"))
        step = None if mark is None else mark.get(qn("w:fldCharType"))
        if step == "begin":
            stack.append(Field([], within=stack[-1] if stack else None))
        if not stack:
            if mark is not None or code is not None:  # what is left of a half-deleted field
                found.append(Field([run]))
            continue
        current = stack[-1]
        owner = next((outer for outer in stack[:-1] if outer.result is None), current)
        if step == "begin" and owner is current:
            found.append(current)
        if owner.result is None or mark is not None or code is not None:
            owner.runs.append(run)
        else:
            owner.result.append(run)
        if code is not None:
            current.code += code.text or ""
        elif step == "separate":
            current.result = []
        elif step == "end":
            stack.pop()
            if owner is not current:
                owner.operands.add(current.name)
    for unended in (item for stack in stacks.values() for item in stack):
        paragraph = unended.runs[0].getparent()  # or it would take in all that follows
        unended.runs = [run for run in unended.runs if run.getparent() is paragraph]
        unended.result = [run for run in unended.result or () if run.getparent() is paragraph]
    return found
