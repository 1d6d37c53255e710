"""Bring the page numbers of a company's header and footer to one "page x of y"."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from docx.oxml.ns import qn

from reportgen.document import model
from reportgen.document.model import Inlines, Text
from reportgen.render.word import runs
from reportgen.render.word.fields import Field, fields_of, formatted_like
from reportgen.render.word.markup import NAMESPACES, named, remove, text_of

_LABEL = r"(?:\b(?:pages?|pg|p|seite|p[aá]g(?:ina)?|sid[ae]|strona|стр)\b\.?|ページ|[页頁第])"
_LABEL_BEFORE = re.compile(rf"(?:{_LABEL}(?: no\.?| number)?[\s:|]*|[-–—] ?)$", re.IGNORECASE)
_LABEL_AFTER = re.compile(rf"^(?:[\s|]*{_LABEL}| ?[-–—])\s*$", re.IGNORECASE)
_ALTERNATIVES = f"{{{NAMESPACES['mc']}}}AlternateContent"


def keep_one_page_number(parts: Sequence[Any]) -> bool:
    """Whether these parts of a page now number it. Of equals, the earlier part's number stays."""
    fields = [item for part in parts for item in fields_of(part)]
    totals = {_line(item): item for item in fields if item.name == "NUMPAGES"}
    numbers = [item for item in fields if item.name == "PAGE"]
    complete = [item for item in numbers if _line(item) in totals]
    kept = next(iter(complete or [item for item in numbers if not _is_boxed(item)]), None)
    # Word stores a text box twice, for programs old and new.
    copies = _enclosing(kept, _ALTERNATIVES) if kept else None
    for item in numbers:
        if item is not kept and (copies is None or _enclosing(item, _ALTERNATIVES) is not copies):
            total = totals.get(_line(item))
            _erase(item, None if kept and _line(kept) is _line(item) else total)
    if kept and not complete:
        _complete(kept)
    return kept is not None


def without_page_number(content: Inlines) -> Inlines:
    """Our own header or footer, for a page that the company's numbers."""
    places = [
        index
        for index, part in enumerate(content)
        if isinstance(part, model.Field) and part.name != "tab"
    ]
    if not places:
        return content
    before = content[: places[0]]
    if before and isinstance(before[-1], Text):
        before[-1] = replace(before[-1], text=_LABEL_BEFORE.sub("", before[-1].text))
    return before + content[places[-1] + 1 :]


def _enclosing(item: Field, *tags: str) -> Any:
    return next(item.runs[0].iterancestors(*tags), None)


def _line(item: Field) -> Any:
    """Its table row, since "Page x" and "of y" may have a cell each, or else its paragraph."""
    holder = _enclosing(item, qn("w:tr"), qn("w:txbxContent"))
    return holder if holder is not None and holder.tag == qn("w:tr") else item.runs[0].getparent()


def _is_boxed(item: Field) -> bool:
    """A box of fixed width has no room for more."""
    frames = named(item.runs[0].getparent(), "framePr")
    in_box = _enclosing(item, qn("w:txbxContent")) is not None
    return in_box or any(frame.get(qn("w:w")) for frame in frames)


def _complete(number: Field) -> None:
    first, last = number.runs[0], number.runs[-1]
    if not re.search(_LABEL, text_of(_line(number)), re.IGNORECASE):
        first.addprevious(*formatted_like(first, runs.run("Page ")))
    for run in reversed(formatted_like(first, runs.run(" of ") + runs.field("NUMPAGES", "1"))):
        last.addnext(run)


def _erase(number: Field, total: Field | None) -> None:
    """The number, its total, and the words that go with them."""
    first, last = number.runs[0], number.runs[-1]
    following = list(last.itersiblings())
    if total and total.runs[-1] in following:
        end = following.index(total.runs[-1]) + 1
        remove(*following[:end])
        following = following[end:]
    _trim(list(first.itersiblings(preceding=True))[::-1], _LABEL_BEFORE)
    _trim(following, _LABEL_AFTER)
    number.replace("")


def _trim(siblings: list[Any], words: re.Pattern[str]) -> None:
    """Word parts a text into runs anywhere, even within a word."""
    nodes = [node for run in siblings for node in run.findall(qn("w:t"))]
    if match := words.search("".join(node.text or "" for node in nodes)):
        start, end = match.span()
        for node in nodes:
            text = node.text or ""
            node.text = text[: max(start, 0)] + text[max(end, 0) :]
            start, end = start - len(text), end - len(text)
