"""Find the places in a host: its markers, and the sections that were placed before."""

import copy
import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from docx.oxml.ns import qn

from reportgen.problems import InputError, Problem, nearest, quoted
from reportgen.render.editing.elements import (
    FALLBACK,
    ID,
    NAME,
    PARAGRAPH,
    child,
    first_child,
    is_deleted,
    make,
    paragraph_of,
    remove_bookmarks,
    value_of,
    within,
)
from reportgen.render.editing.word_file import WordFile
from reportgen.render.placing.outline import Outline
from reportgen.render.placing.sections import NAMES
from reportgen.render.word.markup import named, remove, select, text_of, unwrap

_MARKER = re.compile(r"\[\[\s*reportgen\b\s*:?\s*([^\[\]]*?)\s*\]\]", re.IGNORECASE)
_CONTROL, _CONTENT = qn("w:sdt"), qn("w:sdtContent")
_ENCLOSURES = {"txbxContent": "a text box", "tc": "a table"}
_STORIES = {"footnotes": "a footnote", "endnotes": "an endnote"}
_MOVE = "put it in a paragraph of its own in the main text"


@dataclass
class Place:
    name: str
    content: Any  # of its content control

    @property
    def control(self) -> Any:
        return self.content.getparent()


def marker_for(name: str) -> str:
    return f"[[{_tag(name)}]]"


def _tag(name: str) -> str:
    return f"reportgen: {name}"


def is_marker(text: str) -> bool:
    return bool(_MARKER.fullmatch(text))


def _anchors(name: str) -> list[str]:
    """Hidden bookmarks at a section's two ends, which outlast a content control in LibreOffice."""
    return [f"_reportgen_{name}_{end}" for end in ("start", "end")]


def remove_anchors(blocks: list[Any], name: str) -> None:
    remove_bookmarks(blocks, set(_anchors(name)))


def set_anchors(place: Place, host: WordFile) -> None:
    remove_anchors([host.body], place.name)
    kept = select(place.content, "w:p[not(w:pPr/w:rPr/w:del)]")
    for name, paragraph in zip(_anchors(place.name), (kept[0], kept[-1]), strict=True):
        # Both lead their paragraphs, since LibreOffice can lose a bookmark at the end of one.
        number, at = host.new_id(), len(select(paragraph, "w:pPr"))
        paragraph[at:at] = [
            make("bookmarkStart", id=number, name=name),
            make("bookmarkEnd", id=number),
        ]


def find_places(host: WordFile) -> tuple[list[Place], list[str]]:
    """In reading order, each within a content control by now; and warnings."""
    finder = _Finder(host)
    finder.earlier_sections()
    finder.markers()
    if not (finder.places or finder.problems):
        message = (
            f"has no marker; type one such as {marker_for('design')} in a paragraph of its own"
        )
        finder.problems += [*finder.warnings, Problem(host.source.name, message)]
    if finder.problems:
        raise InputError(finder.problems)
    places = {place.content: place for place in finder.places.values()}
    ordered = [places[each] for each in named(host.body, "sdtContent") if each in places]
    return ordered, list(map(str, finder.warnings))


class _Finder:
    def __init__(self, host: WordFile) -> None:
        self.host, self.outline = host, Outline(host)
        self.places: dict[str, Place] = {}
        self.problems: list[Problem] = []
        self.warnings: list[Problem] = []

    def problem(self, element: Any, message: str) -> Problem:
        above = select(element, "preceding::w:p")
        ours = _placed_paragraphs(self.host.body)
        heading = next(
            (p for p in reversed(above) if p not in ours and self.outline.level(p)), None
        )
        where = (
            "before the first heading" if heading is None else f"under {quoted(text_of(heading))}"
        )
        return Problem(self.host.source.name, message, place=where)

    def refuse(self, element: Any, message: str) -> None:
        self.problems.append(self.problem(element, message))

    def add(self, name: str, first: Any, last: Any) -> None:
        """The blocks from the first to the last, or the content control that is both."""
        marker, siblings = marker_for(name), list(first.getparent())
        blocks = siblings[siblings.index(first) : siblings.index(last) + 1]
        enclosure = next((text for tag, text in _ENCLOSURES.items() if _is_in(first, tag)), None)
        others = {place.control for place in self.places.values()}
        _move_final_break(blocks, self.host)
        if name in self.places:
            earlier = self.problem(self.places[name].content, "").place
            self.refuse(first, f"{marker} already has a place {earlier}; delete one of the two")
        elif enclosure or _is_in(first, "p"):
            self.refuse(first, f"{marker} is in {enclosure or 'a line of text'}; {_MOVE}")
        elif others & {*first.iterancestors(_CONTROL), *within(blocks, "sdt")}:
            self.refuse(first, f"{marker} overlaps another placed section; move it out of that")
        elif within(blocks, "sectPr"):
            self.refuse(first, f"{marker} holds a section break; move the break to below it")
        elif first is last and value_of(first, "sdtPr/tag") == _tag(name):
            self.places[name] = Place(name, first.find(_CONTENT))
        else:
            self.places[name] = _enclosed(name, blocks)

    def earlier_sections(self) -> None:
        marks = {mark.get(NAME): mark for mark in named(self.host.body, "bookmarkStart")}
        tagged = [control for control in named(self.host.body, "sdt") if named(control, "p")]
        for name in NAMES:
            ends = [marks[anchor] for anchor in _anchors(name) if anchor in marks]
            controls = [
                control for control in tagged if value_of(control, "sdtPr/tag") == _tag(name)
            ]
            if len(controls) == 1 and len(ends) == 2 and not set(ends) <= set(controls[0].iter()):
                controls = []  # it has shrunk, and the anchors show how far it went
            for control in controls:
                self.add(name, control, control)
            if ends and not controls:
                if blocks := _outermost(ends):
                    self.add(name, *blocks)
                else:
                    message = (
                        f"the section {name} has lost its content control, and where it starts or "
                        f"ends is not clear; delete all of it, and type {marker_for(name)} there"
                    )
                    self.refuse(ends[0], message)

    def markers(self) -> None:
        for kind, root in self.host.stories():
            for _, match, _ in _markers_in(root):
                message = f"{quoted(match[0])} cannot stand there; {_MOVE}"
                where = f"in {_STORIES.get(kind, f'a {kind}')}"
                self.problems.append(Problem(self.host.source.name, message, place=where))
        for paragraph in {paragraph_of(node): None for node in named(self.host.body, "delText")}:
            gone = _MARKER.search("".join(node.text or "" for node in named(paragraph, "delText")))
            if gone and not _is_within(paragraph, self.places.get(gone[1].lower())):
                message = f"{quoted(gone[0])} is in deleted text, so it was passed over; reject that deletion to use it"
                self.warnings.append(self.problem(paragraph, message))
        for paragraph, match, is_alone in list(_markers_in(self.host.body)):
            name = match[1].lower()
            if name not in NAMES:
                near = nearest(name, NAMES)
                mend = f"did you mean {near}?" if near else f"use one of {', '.join(NAMES)}"
                self.refuse(paragraph, f"{quoted(match[0])} names no section; {mend}")
            elif not is_alone:
                self.refuse(paragraph, f"{quoted(match[0])} is not alone in its paragraph; {_MOVE}")
            elif not _is_within(paragraph, self.places.get(name)):
                self.add(name, paragraph, paragraph)


def _placed_paragraphs(body: Any) -> set[Any]:
    """Those within a section's control or its anchors, whether or not it has been found yet."""
    controls = select(body, f".//w:sdt[starts-with(w:sdtPr/w:tag/@w:val, '{_tag('')}')]")
    found, paragraphs = set(within(controls, "p")), named(body, "p")
    holders = {mark.get(NAME): paragraph_of(mark) for mark in named(body, "bookmarkStart")}
    for name in NAMES:
        first, last = map(holders.get, _anchors(name))
        if first is not None and last is not None:
            found.update(paragraphs[paragraphs.index(first) : paragraphs.index(last) + 1])
    return found


def _move_final_break(blocks: list[Any], host: WordFile) -> None:
    """LibreOffice folds a section break's own paragraph into the one above on saving."""
    for last in named(blocks[-1], "p")[-1:]:
        if (section_break := child(last, "pPr/sectPr")) is not None:
            blocks[-1].addnext(own := make("p"))
            for change in select(last, "w:pPr/w:rPr/*[self::w:ins or self::w:del]"):
                first_child(first_child(own, "pPr"), "rPr").append(twin := copy.deepcopy(change))
                twin.set(ID, str(host.new_id()))
            first_child(own, "pPr").append(section_break)


def _is_in(element: Any, tag: str) -> bool:
    return next(element.iterancestors(qn(f"w:{tag}")), None) is not None


def _is_within(element: Any, place: Place | None) -> bool:
    return place is not None and place.content in element.iterancestors(_CONTENT)


def _markers_in(root: Any) -> Iterator[tuple[Any, re.Match[str], bool]]:
    """Each with its paragraph, and whether it is alone there."""
    starts = (node for node in named(root, "t") if "[" in (node.text or ""))
    for paragraph in dict.fromkeys(map(paragraph_of, starts)):
        if paragraph is None or next(paragraph.iterancestors(FALLBACK), None) is not None:
            continue
        own = (t for t in named(paragraph, "t") if paragraph_of(t) is paragraph)
        text = "".join(node.text or "" for node in own if not is_deleted(node)).strip()
        others = named(
            paragraph, "drawing pict object br fldChar footnoteReference endnoteReference"
        )
        for match in _MARKER.finditer(text):
            yield paragraph, match, match[0] == text and not others


def _outermost(ends: list[Any]) -> tuple[Any, Any] | None:
    """The two blocks, side by side, that hold a section's start and end."""
    if len(ends) < 2:
        return None
    first, last = ([end, *end.iterancestors()] for end in ends)
    shared = next(above for above in first if above in last and above.tag != PARAGRAPH)
    first, last = first[first.index(shared) - 1], last[last.index(shared) - 1]
    return (first, last) if shared.index(first) <= shared.index(last) else None


def _enclosed(name: str, blocks: list[Any]) -> Place:
    control, properties, content = make("sdt"), make("sdtPr"), make("sdtContent")
    number = zlib.crc32(_tag(name).encode()) >> 1
    properties.extend(
        [make("alias", val=_tag(name)), make("tag", val=_tag(name)), make("id", val=number)]
    )
    control.extend([properties, content])
    blocks[0].addprevious(control)
    content.extend(blocks)
    # LibreOffice shrinks a control to its first words.
    for remnant in select(content, f".//w:sdt[w:sdtPr/*/@w:val='{_tag(name)}']"):
        remove(*select(remnant, "w:sdtPr|w:sdtEndPr"))
        for wrapper in (*remnant.findall(_CONTENT), remnant):
            unwrap(wrapper)
    return Place(name, content)
