"""Make cross-references show what they point to, without Word's having to update them."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from reportgen.render.editing.elements import (
    ID,
    NAME,
    Field,
    fields_in,
    is_deleted,
    paragraph_of,
    parsed,
    shown,
)
from reportgen.render.editing.reviser import Reviser
from reportgen.render.placing.fitting import TYPED_NUMBER
from reportgen.render.placing.outline import Outline
from reportgen.render.word import runs
from reportgen.render.word.markup import named

_NUMBER = re.compile(r"\d+(?:[-.\u2011–]\d+)*")
_NUMERAL = r"\(?\b(?:\d+|[IVXL]+|[ivxl]+|[A-Za-z])\b\)?"
_ANY_NUMBER = re.compile(rf"{_NUMERAL}(?:[-.:\u2011–—]{_NUMERAL})*\.?")

# Word's "Error! Reference source not found." in any language, and LibreOffice's.
_FIELD_ERROR = re.compile(r"¡?[^\W\d]+ ?[!！][^.。\d]+[.。]|(?:Error|Fehler|Erreur) ?:[^.\d]+$")
_USUAL_FORMS = {"", "#", "Table #", "Figure #"}


class Target(NamedTuple):
    text: str
    number: str  # that of its paragraph, if Word numbers it
    is_heading: bool


def targets_in(outline: Outline) -> dict[str, Target]:
    """By bookmark. One that runs past its paragraph has no text."""
    numbers, found = outline.numbers(), {}
    for start in named(outline.file.body, "bookmarkStart"):
        paragraph = paragraph_of(start)
        if paragraph is None:
            found[start.get(NAME)] = Target("", numbers.get(start.getnext(), ""), False)
            continue
        nodes = named(paragraph, "bookmarkStart bookmarkEnd t tab noBreakHyphen")
        nodes = nodes[nodes.index(start) + 1 :]
        end = next((n for n, node in enumerate(nodes) if node.get(ID) == start.get(ID)), 0)
        text = "".join(shown(node) for node in nodes[:end] if not is_deleted(node))
        found[start.get(NAME)] = Target(
            text, numbers.get(paragraph, ""), outline.level(paragraph) > 0
        )
    return found


def references_in(root: Any) -> Iterator[Field]:
    return (item for item in fields_in(root) if item.words[0] == "REF")


def _form(text: str) -> str:
    """What is left of a field's result whichever number it shows."""
    visible = "".join(c for c in text if unicodedata.category(c) != "Cf")  # Word adds such marks
    return _ANY_NUMBER.sub("#", _FIELD_ERROR.sub("0", " ".join(visible.split())))


def titles_cited(content: Any) -> list[str]:
    """The results that are more than a number."""
    return sorted({r.text for r in references_in(content) if _form(r.text) not in _USUAL_FORMS})


def is_typed_in(item: Field, targets: Mapping[str, Target], titles: list[str]) -> bool:
    """Whether a field shows what neither placing it, with `titles`, nor an update would give."""
    target = targets.get(item.words[1], Target("", "", False))
    known = map(_form, (target.text, target.number, *titles))
    return _form(item.text) not in {*_USUAL_FORMS, *known}


def settle_ours(content: Any, targets: Mapping[str, Target], absent: Mapping[str, str]) -> set[str]:
    """`absent` gives the section of each bookmark that is not placed. Returns those referred to."""
    missed = set()
    for reference in references_in(content):
        name = reference.words[1]
        if name in absent:
            missed.add(absent[name])
            text = f"[not placed: {reference.text} of the section {absent[name]}]"
            xml = runs.run(text, '<w:highlight w:val="yellow"/>')
        elif not (target := targets[name]).is_heading:
            xml = runs.field(reference.code.strip(), target.text)
        elif target.number:
            xml = runs.field(f"REF {name} \\r \\h", target.number)
        elif (typed := TYPED_NUMBER.match(target.text)) and typed[1]:
            xml = runs.run(typed[1])
        else:
            field = runs.field(f"REF {name} \\h \\* MERGEFORMAT", target.text)
            xml = runs.run("“") + field + runs.run("”")
        first, last = reference.start.getparent(), reference.end.getparent()
        line = first.getparent()
        line[line.index(first) : line.index(last) + 1] = parsed(xml)
    return missed


def update_theirs(
    root: Any, before: Mapping[str, Target], after: Mapping[str, Target], reviser: Reviser
) -> Iterator[str]:
    """Those whose target has changed, and any that cites a heading by an old number.

    Yields the text of any whose target has gone.
    """
    for reference in references_in(root):
        was, now = before.get(reference.words[1]), after.get(reference.words[1])
        if was and not (now and (now.text or not was.text)):
            yield reference.text
        elif was and now:
            by_number = any(reference.switch(letter) is not None for letter in "rnw")
            old, new = (was.number, now.number) if by_number else (was.text, now.text)
            if by_number and now.is_heading and (text := _recounted(reference.text, new)):
                reviser.show(reference, text)
            elif old != new and new and reference.text != new:
                reviser.show(reference, _updated(reference.text, old, new))


def _recounted(shown_text: str, number: str) -> str | None:
    """None unless each holds one number. A heading's "(a)" may be cited in full, as "2.1(a)"."""
    old, new = (list(_ANY_NUMBER.finditer(text)) for text in (shown_text, number))
    if not len(old) == len(new) == 1:
        return None
    was, now = old[0][0].rstrip("."), new[0][0]
    is_alike = re.sub(r"\w+", "", was) == re.sub(r"\w+", "", now)
    if not (is_alike or "." in now):
        return None
    return shown_text[: old[0].start()] + now + shown_text[old[0].start() + len(was) :]


def _updated(shown_text: str, old: str, new: str) -> str:
    """A switch may have made "Table 2" into "table 2", "2" or "above"."""
    number = _NUMBER.search(new)
    if shown_text == old or not number:
        return new if shown_text == old else shown_text
    return _NUMBER.sub(number[0], shown_text, count=1)
