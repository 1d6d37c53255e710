"""Insert and delete content, either as Word's own revisions or outright."""

import copy
from dataclasses import dataclass
from typing import Any

from docx.oxml.ns import qn

from reportgen.render.editing.elements import (
    FIXED_HYPHEN,
    PARAGRAPH,
    ROW,
    RUN,
    Field,
    child,
    first_child,
    make,
    parsed,
    run_like,
    split_run,
    text_node,
)
from reportgen.render.editing.word_file import WordFile
from reportgen.render.word import runs
from reportgen.render.word.markup import local_name, named, remove, select, unwrap

KEPT = "{reportgen}kept"  # set for a while on runs that no revision may cover
_WHOLES = (RUN, qn("m:oMath"), qn("m:oMathPara"))


@dataclass(frozen=True)
class Author:
    name: str
    date: str | None  # a day, as in 2026-03-31


class Reviser:
    """With no author, changes are not tracked."""

    def __init__(self, file: WordFile, author: Author | None) -> None:
        self.file, self.author, self.changes = file, author, 0

    def revision(self, tag: str) -> Any:
        assert self.author
        date = {"date": f"{self.author.date}T00:00:00Z"} if self.author.date else {}
        return make(tag, id=self.file.new_id(), author=self.author.name, **date)

    def inserted(self, elements: list[Any]) -> list[Any]:
        self.changes += len(elements)
        return self._marked(elements, "ins") if self.author else elements

    def deleted(self, elements: list[Any]) -> list[Any]:
        self.changes += len(elements)
        return self._marked(elements, "del") if self.author else []

    def _marked(self, elements: list[Any], kind: str) -> list[Any]:
        holder = make("body")
        holder.extend(elements)
        self._mark_within(holder, kind)
        return list(holder)

    def _mark_within(self, parent: Any, kind: str) -> None:
        revision = None
        for element in list(parent):
            if element.tag == qn("w:fldSimple"):
                in_runs(element)
        for element in list(parent):
            if element.get(KEPT) or child(element, "commentReference") is not None:
                revision = None
            elif element.tag in _WHOLES:
                if revision is None:
                    element.addprevious(revision := self.revision(kind))
                revision.append(element)
                if kind == "ins" and element.tag == qn("m:oMathPara"):
                    # LibreOffice cannot track an equation, and would take the paragraph's end for
                    # the insertion. It takes this space, which goes on accepting and on rejecting.
                    revision.extend(self._marked(parsed(runs.run(" ")), "del"))
                for text in select(element, "w:t|w:instrText") if kind == "del" else ():
                    text.tag = qn("w:delText" if text.tag == qn("w:t") else "w:delInstrText")
            elif not local_name(element.tag).endswith("Pr"):
                revision = None
                self._mark_within(element, kind)
                if element.tag == PARAGRAPH:
                    self.mark_end(element, kind)
                elif element.tag == ROW:
                    first_child(element, "trPr").append(self.revision(kind))

    def mark_end(self, paragraph: Any, kind: str) -> None:
        """Track the paragraph's own mark."""
        properties = first_child(paragraph, "pPr")
        if child(properties, "rPr") is None:
            before = len(select(properties, "*[not(self::w:sectPr or self::w:pPrChange)]"))
            properties.insert(before, make("rPr"))
        child(properties, "rPr").insert(0, self.revision(kind))

    def reformatted(self, old: Any, new: Any, tag: str) -> None:
        """Record on a paragraph or cell the properties that it had before."""
        self.changes += 1
        if self.author:
            earlier = copy.deepcopy(first_child(old, tag))
            remove(*select(earlier, "w:rPr|w:sectPr|w:pPrChange"))
            change = self.revision(f"{tag}Change")
            change.append(earlier)
            first_child(new, tag).append(change)

    def show(self, field: Field, text: str) -> None:
        """Change what a field shows until Word next updates it."""
        if field.text == text or not field.result:
            return
        pieces = [
            n for t in text.split(FIXED_HYPHEN) for n in (make("noBreakHyphen"), text_node(t))
        ]
        first = field.result[0]
        if self.author is None or first.getparent().getparent().tag == qn("w:ins"):
            for piece in pieces[1:]:
                first.addprevious(piece)
            remove(*field.result)
        else:
            for node in field.result:
                split_run(node.getparent())
            last = field.result[-1].getparent()
            last.addnext(*self.inserted([run_like(first.getparent(), *pieces[1:])]))
            for run in (node.getparent() for node in field.result):
                run.addprevious(*self.deleted([copy.deepcopy(run)]))
                remove(run)
        field.result = pieces[1:]


def in_runs(simple: Any) -> None:
    """Write a simple field as runs, which alone can be tracked."""
    remove(*named(simple, "fldData"))
    simple[:0] = parsed(runs.field_start(""))
    named(simple, "instrText")[0].text = simple.get(qn("w:instr"), "")
    simple.extend(parsed(runs.FIELD_END))
    unwrap(simple)
