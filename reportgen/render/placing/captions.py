"""Number our captions and the host's as one series, as Word would on updating its fields."""

import re
from collections import Counter, defaultdict, deque
from typing import Any
from xml.sax.saxutils import escape

from docx.oxml.ns import qn

from reportgen.render.editing.elements import (
    FALLBACK,
    FIXED_HYPHEN,
    Field,
    fields_in,
    paragraph_of,
    parsed,
    shown,
)
from reportgen.render.editing.reviser import Reviser
from reportgen.render.placing.outline import Outline, numeral, whole
from reportgen.render.word import runs
from reportgen.render.word.markup import NAMESPACES, named, text_of

_SERIES = ("table", "figure")
_FORMS = {
    "ROMAN": "upperRoman",
    "Roman": "upperRoman",
    "roman": "lowerRoman",
    "ALPHABETIC": "upperLetter",
    "alphabetic": "lowerLetter",
}
_CHOICE = f"{{{NAMESPACES['mc']}}}Choice"
_TYPED_CAPTION = re.compile(r"\s*(Table|Figure)\s+\d")


def _counters(root: Any) -> list[Field]:
    found = fields_in(root)
    return [item for item in found if item.words[0] == "SEQ" and item.words[1].lower() in _SERIES]


def _chapter_field(counter: Field) -> Field | None:
    """The field that gives the 4 of "Table 4-1"."""
    fields = fields_in(paragraph_of(counter.start))
    earlier = fields[: next((n for n, f in enumerate(fields) if f.start is counter.start), 0)]
    return earlier[-1] if earlier and earlier[-1].words[0] == "STYLEREF" else None


def number_as_the_host_does(body: Any, ours: set[Any]) -> None:
    """Our captions take the form of number of the host's nearest, such as "Table 4-1"."""
    counters = _counters(body)
    theirs = [c for c in counters if paragraph_of(c.start) not in ours and c.switch("c") is None]
    models = {counter.words[1].lower(): counter for counter in reversed(theirs)}
    for counter in counters:
        series = counter.words[1].lower()
        if counter in theirs:
            models[series] = counter
        elif paragraph_of(counter.start) in ours and (model := models.get(series)):
            start = counter.start.getparent()
            code = re.sub(r"\\r\s*\d+|\\h", "", model.code)
            start.getnext().find(qn("w:instrText")).text = code
            if chapter := _chapter_field(model):
                between = _between(chapter, model)
                hyphen = "<w:r><w:noBreakHyphen/></w:r>"
                separator = hyphen if between == FIXED_HYPHEN else runs.run(between)
                for run in parsed(runs.field(escape(chapter.code.strip()), "0") + separator):
                    start.addprevious(run)


def _between(first: Field, second: Field) -> str:
    nodes = list(paragraph_of(second.start).iter())
    after = first.result[-1] if first.result else first.start
    return "".join(map(shown, nodes[nodes.index(after) + 1 : nodes.index(second.start)]))


def renumber(outline: Outline, reviser: Reviser, ours: set[Any]) -> None:
    """`ours` are the paragraphs being placed, whose numbers are set without tracking."""
    body, numbers = outline.file.body, outline.numbers()
    counters = defaultdict(list)
    for counter in _counters(body):
        counters[paragraph_of(counter.start)].append(counter)
    counts, chapters = Counter[str](), dict[int, str]()
    since: dict[str, int] = {}  # the highest level of heading since each series' last caption
    boxed = deque[int]()  # a text box is stored twice, and counts once
    levels = {heading: outline.level(heading) for heading in outline.headings_and_items()}
    for paragraph in named(body, "p"):
        if level := levels.get(paragraph):
            chapters[level] = numbers.get(paragraph, "")
            since = {series: min(since.get(series, level), level) for series in _SERIES}
        for counter in counters.get(paragraph, ()):
            series = counter.words[1].lower()
            box = next(paragraph.iterancestors(FALLBACK, _CHOICE), None)
            if box is not None and box.tag == FALLBACK:
                number = boxed.popleft() if boxed else counts[series]
            else:
                if series in since and since.pop(series) <= whole(counter.switch("s")):
                    counts[series] = 0
                step = counter.switch("c") is None
                number = counts[series] = whole(counter.switch("r"), counts[series] + step)
                boxed += [number] * (box is not None)
            show = (Reviser(outline.file, None) if paragraph in ours else reviser).show
            form = next((_FORMS[word] for word in counter.words if word in _FORMS), "")
            show(counter, numeral(number, form))
            chapter = _chapter_field(counter)
            if chapter and (text := chapters.get(whole(re.sub(r"\D", "", chapter.words[1])))):
                show(chapter, text)


def typed_caption(outline: Outline) -> str | None:
    """The first of the host's captions whose number is plain text."""
    for paragraph in map(paragraph_of, named(outline.file.body, "pStyle")):
        is_caption = outline.has_style(paragraph, "caption")
        if is_caption and _TYPED_CAPTION.match(text_of(paragraph)) and not fields_in(paragraph):
            return text_of(paragraph)
    return None
