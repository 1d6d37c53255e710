"""Decide which earlier paragraph, table or row has become which later one."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher
from typing import Any, NamedTuple

from docx.oxml.ns import qn

from reportgen.render.editing.elements import PARAGRAPH, ROW, TABLE, value_of, wording
from reportgen.render.word.markup import named, select

Pair = tuple[Any, Any]  # the earlier and the later; None on the side that lacks it
_LEAST_SHARE = (
    0.35  # of the letters in their words, for two paragraphs or rows to count as one that changed
)
_ANY_LIKENESS = 0.01


class _Block(NamedTuple):
    element: Any
    shape: tuple[object, ...]  # only blocks of one shape can be compared part by part
    text: str
    words: frozenset[str]


def _described(element: Any) -> _Block:
    shape: tuple[object, ...]
    if element.tag == TABLE:
        shape = (len(element.findall(f"{qn('w:tblGrid')}/{qn('w:gridCol')}")),)
    elif element.tag == ROW:
        shape = tuple(value_of(cell, "tcPr/gridSpan") or "1" for cell in named(element, "tc"))
    else:
        # A figure is the same one, or is replaced with its paragraph.
        pictures = select(element, "w:r[not(../w:r/w:t)]/w:drawing//@r:embed")
        shape = (_is_equation(element), *pictures)
    text = wording(element)
    return _Block(element, (element.tag, *shape), text, frozenset(re.findall(r"\w+", text.lower())))


def _is_equation(element: Any) -> bool:
    return element.find(qn("m:oMathPara")) is not None


def paired(old: Sequence[Any], new: Sequence[Any]) -> list[Pair]:
    before, after = list(map(_described, old)), list(map(_described, new))
    # Blank paragraphs are all alike, so they must not decide what lines up.
    old_keys, new_keys = (
        [(b.shape, b.text or b.element) for b in side] for side in (before, after)
    )
    pairs: list[Pair] = []
    for step, i, end, j, stop in SequenceMatcher(None, old_keys, new_keys, False).get_opcodes():
        if step == "equal":
            pairs += zip(old[i:end], new[j:stop], strict=True)
        else:
            pairs += _likeliest(before[i:end], after[j:stop])
    return _with_last_paragraphs_paired(pairs)


def _likeness(old: _Block, new: _Block) -> float:
    """Zero for blocks that are better shown as one deleted and another inserted."""
    if old.shape != new.shape or old.element.tag not in (PARAGRAPH, TABLE, ROW):
        return 0
    letters = sum(map(len, [*old.words, *new.words]))
    share = 2 * sum(map(len, old.words & new.words)) / (letters or 1)
    if old.element.tag == TABLE or old.text == new.text or _is_equation(old.element):
        return share + _ANY_LIKENESS
    if old.element.tag == ROW and old.text.partition("|")[0] == new.text.partition("|")[0]:
        return share + 1
    return share if share >= _LEAST_SHARE else 0


def _likeliest(old: list[_Block], new: list[_Block]) -> list[Pair]:
    """The pairing, in order, with the greatest total likeness."""
    best = [[0.0] * (len(new) + 1) for _ in range(len(old) + 1)]
    for i in reversed(range(len(old))):
        for j in reversed(range(len(new))):
            together = best[i + 1][j + 1] + _likeness(old[i], new[j])
            best[i][j] = max(best[i + 1][j], best[i][j + 1], together)
    pairs: list[Pair] = []
    i = j = 0
    while i < len(old) or j < len(new):
        if i < len(old) and best[i][j] == best[i + 1][j]:
            pairs.append((old[i].element, None))
            i += 1
        elif best[i][j] == best[i][j + 1]:
            pairs.append((None, new[j].element))
            j += 1
        else:
            pairs.append((old[i].element, new[j].element))
            i, j = i + 1, j + 1
    return pairs


def _with_last_paragraphs_paired(pairs: list[Pair]) -> list[Pair]:
    """Word cannot remove the last paragraph of a cell or document, so it has to be kept."""
    start = max((n + 1 for n, pair in enumerate(pairs) if None not in pair), default=0)
    old, new = ([pair[side] for pair in pairs[start:] if pair[side] is not None] for side in (0, 1))
    if not (old and new and old[-1].tag == new[-1].tag == PARAGRAPH):
        return pairs
    rest = [*((block, None) for block in old[:-1]), *((None, block) for block in new[:-1])]
    return [*pairs[:start], *rest, (old[-1], new[-1])]
