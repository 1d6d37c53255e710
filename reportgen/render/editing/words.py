"""Merge an earlier and a later paragraph, word by word."""

import copy
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from typing import Any

from docx.oxml.ns import qn

from reportgen.render.editing.elements import (
    FIELD_STEP,
    RUN,
    TEXT,
    child,
    fields_in,
    make,
    run_like,
    split_run,
    text_node,
)
from reportgen.render.editing.reviser import KEPT, Reviser, in_runs
from reportgen.render.word.markup import is_on, local_name, select, text_of

# A number such as 0.25 or 10,000 is one word, and so is a hyphenated term.
_WORD = re.compile(r"\w+(?:[-’']\w+|(?<=\d)[.,]\d\w*)*%?|\s+|.", re.DOTALL)
_MARKS = re.compile(r"bookmark(Start|End)|commentRange(Start|End)|perm(Start|End)")
_TRACES = ("pPr", "proofErr", "lastRenderedPageBreak")
_LINK, _ANCHOR = qn("w:hyperlink"), qn("w:anchor")


@dataclass
class Word:
    """The least that a revision covers: a word, a space, a field, an equation or a picture."""

    key: tuple[object, ...]
    elements: list[Any]
    marks: list[Any] = field(default_factory=list)  # bookmarks and the like that stand before it

    @property
    def is_space(self) -> bool:
        return self.key[0] == " "


def words_of(paragraph: Any) -> list[Word]:
    """Made from a copy. The last is empty, and holds any marks at the paragraph's end."""
    paragraph = copy.deepcopy(paragraph)
    for simple in paragraph.findall(qn("w:fldSimple")):
        in_runs(simple)
    for run in paragraph.findall(RUN):
        if not run.get(KEPT):
            split_run(run)
    words: list[Word] = []
    marks: list[Any] = []
    text: list[Any] = []  # runs of plain text, since a word may be spread over several

    def add(found: list[Word]) -> None:
        if found:
            found[0].marks, marks[:] = marks[:], []
            words.extend(found)

    for group in _groups(paragraph):
        if len(group) == 1 and group[0].find(TEXT) is not None:
            text += group
            continue
        add(list(_text_words(text)))
        text = []
        if _is_mark(group[0]):
            marks += group
        else:
            add([Word(_key(group), group)])
    add(list(_text_words(text)))
    return [*words, Word(("",), [], marks)]


def _is_mark(element: Any) -> bool:
    is_comment = child(element, "commentReference") is not None
    return bool(_MARKS.fullmatch(local_name(element.tag)) or element.get(KEPT) or is_comment)


def _groups(paragraph: Any) -> Iterator[list[Any]]:
    """Each child alone, but a field's together."""
    group, depth = [], 0
    for element in list(paragraph):
        inside = {local_name(part.tag) for part in element} - {"rPr", *_TRACES}
        if local_name(element.tag) in _TRACES or (element.tag == RUN and not inside):
            continue
        group.append(element)
        if (mark := child(element, "fldChar")) is not None and not element.get(KEPT):
            depth += {"begin": 1, "end": -1}.get(mark.get(FIELD_STEP), 0)
        if depth <= 0:
            yield group
            group, depth = [], 0
    if group:
        yield group


def _emphasis(run: Any) -> tuple[bool, ...]:
    return tuple(is_on(child(run, f"rPr/{name}")) for name in ("b", "i", "highlight"))


def _text_words(runs: list[Any]) -> Iterator[Word]:
    texts = [run.findtext(TEXT) for run in runs]
    owners = [number for number, text in enumerate(texts) for _ in text]
    emphases = list(map(_emphasis, runs))
    for match in _WORD.finditer("".join(texts)):
        pieces: dict[int, str] = {}
        for owner, letter in zip(owners[match.start() : match.end()], match[0], strict=True):
            pieces[owner] = pieces.get(owner, "") + letter
        key = (match[0], *dict.fromkeys(emphases[owner] for owner in pieces))
        yield Word(key, [run_like(runs[n], text_node(piece)) for n, piece in pieces.items()])


def _key(group: list[Any]) -> tuple[object, ...]:
    holder = make("p")
    holder.extend(group)
    codes = tuple(tuple(item.words[:2]) for item in fields_in(holder))
    maths = tuple(
        (local_name(node.tag), node.text, node.get(qn("m:val")))
        for node in select(holder, ".//m:*")
    )
    details = tuple(select(holder, ".//@r:*|.//wp:docPr/@descr|.//@w:anchor|.//w:sym/@w:char"))
    kinds = () if codes else tuple(e.tag for e in select(holder, "w:r/*[not(self::w:rPr)]"))
    return (None, text_of(holder), codes, maths, details, kinds)


def merged_words(old: list[Word], new: list[Word], reviser: Reviser) -> list[Any]:
    content: list[Any] = []
    for is_equal, before, after in _stretches(old[:-1], new[:-1]):
        if is_equal:
            for was, now in zip(before, after, strict=True):
                content += [*was.marks, *now.marks, *now.elements]
            continue
        # Marks go first, so that a bookmark covers both the deleted and the inserted words.
        for word in (*before[:1], *after[:1]):
            content, word.marks = content + word.marks, []
        if _are_one_link(before, after):
            [was], [now] = before, after
            link = now.elements[0]
            link[:] = merged_words(words_of(was.elements[0]), words_of(link), reviser)
            content.append(link)
            continue
        gone = reviser.deleted(_joined([e for w in before for e in (*w.marks, *w.elements)]))
        content += gone or [mark for word in before for mark in word.marks]
        content += reviser.inserted(_joined([e for w in after for e in (*w.marks, *w.elements)]))
    return _joined([*content, *old[-1].marks, *new[-1].marks])


def _are_one_link(old: list[Word], new: list[Word]) -> bool:
    links = [word.elements[0] for word in (*old, *new) if word.elements[0].tag == _LINK]
    is_one_each = len(old) == len(new) == 1 and len(links) == 2
    return is_one_each and links[0].get(_ANCHOR) == links[1].get(_ANCHOR)


def _stretches(old: list[Word], new: list[Word]) -> list[tuple[bool, list[Word], list[Word]]]:
    """Equal and changed stretches in turn. A lone space does not part two changes."""
    matcher = SequenceMatcher(None, [w.key for w in old], [w.key for w in new], autojunk=False)
    steps, found = matcher.get_opcodes(), list[tuple[bool, list[Word], list[Word]]]()
    for number, (step, i, end, j, stop) in enumerate(steps):
        is_gap = 0 < number < len(steps) - 1 and all(word.is_space for word in old[i:end])
        is_equal = step == "equal" and not is_gap
        if is_equal or not found or found[-1][0]:
            found.append((is_equal, [], []))
        found[-1][1].extend(old[i:end])
        found[-1][2].extend(new[j:stop])
    return found


def _joined(elements: list[Any]) -> list[Any]:
    """Neighbouring runs of text that look alike become one again."""
    kept: list[Any] = []
    last = None
    for element in elements:
        look = None
        if element.tag == RUN and element.find(TEXT) is not None and not element.get(KEPT):
            look = [(e.tag, e.items()) for e in element.iterfind(f"{qn('w:rPr')}/*")]
        if look is not None and look == last:
            kept[-1].replace(
                kept[-1].find(TEXT), text_node(kept[-1].findtext(TEXT) + element.findtext(TEXT))
            )
        else:
            kept.append(element)
        last = look
    return kept
