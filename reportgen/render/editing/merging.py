"""Merge earlier and later blocks into one text that holds the changes between them."""

import re
from typing import Any

from docx.oxml.ns import qn

from reportgen.render.editing.elements import (
    NAME,
    PARAGRAPH,
    ROW,
    TABLE,
    child,
    fields_in,
    make,
    paragraph_of,
    remove_bookmarks,
    value_of,
    within,
)
from reportgen.render.editing.importing import list_definition, rename_bookmarks
from reportgen.render.editing.pairing import Pair, paired
from reportgen.render.editing.reviser import KEPT, Reviser
from reportgen.render.editing.word_file import WordFile
from reportgen.render.editing.words import merged_words, words_of
from reportgen.render.word.markup import VALUE, is_on, local_name, named, remove, select

_OUR_BOOKMARK = re.compile(r"(_Ref|_Toc)9000\d{4}")
_LIST = "pPr/numPr/numId"


def take_over_names(pairs: list[Pair], new: list[Any], file: WordFile) -> None:
    """Later paragraphs take the bookmarks and lists of those that they replace.

    References to them then hold, and a list counts properly, whichever changes are accepted.
    """
    names: dict[str, str] = {}
    lists: dict[str, str] = {}
    for was, now in pairs:
        if was is None or now is None or now.tag != PARAGRAPH:
            continue
        earlier = our_bookmarks(was)
        names |= {
            name: earlier[kind] for kind, name in our_bookmarks(now).items() if kind in earlier
        }
        old_id, new_id = value_of(was, _LIST), value_of(now, _LIST)
        if not (old_id and new_id) or new_id in lists:
            continue
        form = _list_form(file, new_id, now)
        is_free = old_id not in lists.values() or "bullet" in form  # bullets keep no count
        if is_free and form == _list_form(file, old_id, now):
            lists[new_id] = old_id
    rename_bookmarks(new, names)
    for use in within(new, "numId"):
        use.set(VALUE, lists.get(use.get(VALUE), use.get(VALUE)))


def our_bookmarks(paragraph: Any) -> dict[str, str]:
    names = (mark.get(NAME, "") for mark in named(paragraph, "bookmarkStart"))
    return {match[1]: match[0] for match in map(_OUR_BOOKMARK.fullmatch, names) if match}


def _list_form(file: WordFile, list_id: str, item: Any) -> list[str]:
    definition = list_definition(file.shared("numbering"), list_id)[1]
    depth = int(value_of(item, "pPr/numPr/ilvl") or 0)
    levels = [] if definition is None else named(definition, "lvl")[: depth + 1]
    if levels and value_of(levels[-1], "numFmt") == "bullet":
        return ["bullet"]  # LibreOffice saves the sign as another character
    return [value_of(level, name) for level in levels for name in ("start", "numFmt", "lvlText")]


def merged(pairs: list[Pair], reviser: Reviser) -> list[Any]:
    """The blocks that are left. Those of the pairs are used up."""
    old, new = ([pair[side] for pair in pairs if pair[side] is not None] for side in (0, 1))
    remove(*_runs_of_long_fields(old))
    for run in _runs_of_long_fields(new):
        run.set(KEPT, "1")
    blocks = _merged(pairs, reviser)
    for run in within(blocks, "r"):
        run.attrib.pop(KEPT, None)
    return blocks


def _runs_of_long_fields(blocks: list[Any]) -> list[Any]:
    """The marks of a field that spans paragraphs, as the contents do. Only one set can stay."""
    found = []
    for block in blocks:
        fields = fields_in(block)
        closed = {
            mark for f in fields if f.end is not None for mark in (f.start, f.separator, f.end)
        }
        is_in_code = False
        for node in named(block, "fldChar instrText"):
            if node.tag == qn("w:fldChar"):
                is_in_code = node not in closed
            if is_in_code and paragraph_of(node) is not None:
                found.append(node.getparent())
    return found


def _merged(pairs: list[Pair], reviser: Reviser) -> list[Any]:
    blocks: list[Any] = []
    for was, now in pairs:
        if was is None or now is None:
            found = reviser.inserted([now]) if was is None else reviser.deleted([was])
        elif now.tag == PARAGRAPH:
            found = [_paragraph(was, now, reviser)]
        else:
            found = [{TABLE: _table, ROW: _row}.get(now.tag, _whole)(was, now, reviser)]
        if reviser.author and blocks and blocks[-1].tag == found[0].tag == TABLE:
            # Word would join the two tables. This goes whether one accepts or rejects.
            blocks.append(gap := make("p"))
            reviser.mark_end(gap, "del")
            reviser.mark_end(gap, "ins")
        blocks += found
    _spare_last_mark(blocks, reviser)
    return blocks


def _spare_last_mark(blocks: list[Any], reviser: Reviser) -> None:
    """Word cannot remove the last paragraph mark, so the one before the change goes instead."""
    ending = "w:pPr/w:rPr/*[self::w:ins or self::w:del]"
    marks = select(blocks[-1], ending) if blocks else []
    kept = next((block for block in reversed(blocks) if not select(block, ending)), None)
    if not marks or kept is None or kept.tag != PARAGRAPH:
        return
    if _layout(kept, reviser.file) == _layout(blocks[-1], reviser.file):
        reviser.mark_end(kept, local_name(marks[0].tag))
        remove(*marks)


def _layout(paragraph: Any, file: WordFile) -> tuple[object, ...]:
    style = value_of(paragraph, "pPr/pStyle")
    holders = [paragraph, *file.style_chain(style)]  # LibreOffice repeats a style's numbering
    numbered = next((holder for holder in holders if value_of(holder, _LIST)), paragraph)
    list_id = value_of(numbered, _LIST).lstrip("0")
    level = value_of(numbered, "pPr/numPr/ilvl").lstrip("0") if list_id else ""
    return style, list_id, level, is_on(child(paragraph, "pPr/pageBreakBefore"))


def _markup(element: Any) -> list[tuple[object, ...]]:
    return [(node.tag, node.text, node.items(), len(node)) for node in element.iter()]


def _paragraph(old: Any, new: Any, reviser: Reviser) -> Any:
    if _markup(old) == _markup(new):  # most are, and this is the quick way to tell
        return old
    names = {mark.get(NAME) for mark in named(new, "bookmarkStart")}
    has_all_marks = names <= {mark.get(NAME) for mark in named(old, "bookmarkStart")}
    before, after = words_of(old), words_of(new)
    is_same = has_all_marks and [word.key for word in before] == [word.key for word in after]
    if _layout(old, reviser.file) != _layout(new, reviser.file):
        reviser.reformatted(old, new, "pPr")
    elif is_same and not any(run.get(KEPT) for run in named(new, "r")):
        return old  # with whatever formatting and comments it has been given
    reviser.changes += not has_all_marks
    if names:
        remove_bookmarks([old], names)
        before = words_of(old)
    new[len(select(new, "w:pPr")) :] = merged_words(before, after, reviser)
    return new


def _table(old: Any, new: Any, reviser: Reviser) -> Any:
    rows = new.findall(ROW)
    remove(*rows)
    new.extend(_merged(paired(old.findall(ROW), rows), reviser))
    return new


def _row(old: Any, new: Any, reviser: Reviser) -> Any:
    for was, now in zip(old.findall(qn("w:tc")), new.findall(qn("w:tc")), strict=False):
        if _markup(was) == _markup(now):
            continue
        before, after = (select(cell, "*[not(self::w:tcPr)]") for cell in (was, now))
        remove(*after)
        now.extend(_merged(paired(before, after), reviser))
        if _fill(was) != _fill(now):
            reviser.reformatted(was, now, "tcPr")
    return new


def _fill(cell: Any) -> list[str]:
    return [fill.upper() for fill in select(cell, "w:tcPr/w:shd/@w:fill[. != 'auto']")]


def _whole(old: Any, new: Any, reviser: Reviser) -> Any:
    """Any other kind of block is paired only with one that says the same."""
    return new
