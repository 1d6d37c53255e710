"""Put each section in its place, and bring the host's numbers up to date."""

import copy
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from reportgen.problems import InputError, Problem, quoted
from reportgen.render.editing.elements import (
    ID,
    NAME,
    PARAGRAPH,
    TABLE,
    fields_in,
    paragraph_of,
    run_like,
    within,
    wording,
)
from reportgen.render.editing.importing import Importer
from reportgen.render.editing.merging import merged, take_over_names
from reportgen.render.editing.pairing import Pair, paired
from reportgen.render.editing.reviser import Author, Reviser
from reportgen.render.editing.word_file import WordFile
from reportgen.render.placing import captions, fitting, references
from reportgen.render.placing.outline import Outline
from reportgen.render.placing.placed_text import PlacedText, as_accepted, edits, lines_of
from reportgen.render.placing.places import Place, is_marker, marker_for, set_anchors
from reportgen.render.placing.sections import Section
from reportgen.render.word.markup import local_name, named, remove, select, text_of

_REVISIONS = "ins del moveFrom moveTo"
_COMMENT_MARKS = "commentRangeStart commentRangeEnd commentReference"
_BOOKMARK_ENDS = ("bookmarkStart", "bookmarkEnd")


class Placing:
    """Changes the host in memory. With an author, the changes are tracked."""

    def __init__(
        self, host: WordFile, places: list[Place], author: Author | None, overwrite: bool
    ) -> None:
        self.host, self.places, self.overwrite = host, places, overwrite
        self.outline, self.reviser = Outline(host), Reviser(host, author)
        self.record = PlacedText(host)
        self.found = {place.name: list(place.content) for place in places}
        self.earlier = {place.name: as_accepted(place) for place in places}
        self.cramped: dict[str, list[Any]] = {}
        self.changed: list[str] = []
        self.warnings: list[str] = []

    def place(self, sections: Mapping[str, Section]) -> None:
        before = references.targets_in(self.outline)
        self._check_for_edits(before)
        pictures = {key for p in self.places for key in select(p.content, ".//a:blip/@r:embed")}
        importers = self._fit(sections)
        pairs = self._pair(sections)
        self._number_ours(sections)
        for place in self.places:
            self._name_cramped_tables(place)
            self._merge(place, pairs[place.name])
        self._update_references(before)
        for importer in importers:
            importer.drop_unused_lists()
        self.host.drop_pictures(pictures)
        self.warnings += self._left_to_the_user()

    def _problem(self, place: Place, message: str) -> Problem:
        return Problem(self.host.source.name, message, place=marker_for(place.name))

    def _is_empty(self, place: Place) -> bool:
        return all(map(is_marker, lines_of(self.earlier[place.name])))

    def _check_for_edits(self, targets: Mapping[str, references.Target]) -> None:
        problems = []
        for place in (place for place in self.places if not self._is_empty(place)):
            if (placed := self.record.lines(place.name)) is None:
                found = [
                    "the file has lost its record of what was placed, so an edit cannot be seen"
                ]
                mend = "check the section yourself, and then give --overwrite"
            else:
                titles = self.record.titles(place.name)
                is_typed_in = partial(references.is_typed_in, targets=targets, titles=titles)
                found = list(edits(placed, lines_of(self.earlier[place.name], is_typed_in)))
                mend = "undo that edit and make it in the spec, or give --overwrite to lose it"
            mend = "the section was replaced all the same" if self.overwrite else mend
            problems += [self._problem(place, f"{edit}; {mend}") for edit in found]
        if problems and not self.overwrite:
            raise InputError(problems)
        self.warnings += map(str, problems)

    def _fit(self, sections: Mapping[str, Section]) -> list[Importer]:
        files = dict.fromkeys(section.file for section in sections.values())
        importers = {file: Importer(file, self.host) for file in files}
        for file, importer in importers.items():
            importer.rename([b for s in sections.values() if s.file is file for b in s.blocks])
        everything = [block for place in self.places for block in sections[place.name].blocks]
        for place in self.places:
            section = sections[place.name]
            text = [block for block in section.blocks if block not in section.depths]
            importers[section.file].bring(text, section.file.main, self.host.main)
            above = fitting.heading_above(place, self.places, self.outline)
            fitting.set_headings(section, above, self.outline, everything)
            fitting.end_in_paragraphs(section.blocks)
            self.cramped[place.name] = fitting.narrow_to_page(section.blocks, place, self.outline)
        return list(importers.values())

    def _pair(self, sections: Mapping[str, Section]) -> dict[str, list[Pair]]:
        pairs = {p.name: paired(self.earlier[p.name], sections[p.name].blocks) for p in self.places}
        everything = [block for place in self.places for block in sections[place.name].blocks]
        take_over_names([pair for found in pairs.values() for pair in found], everything, self.host)
        for place in self.places:
            place.content[:] = sections[place.name].blocks
        return pairs

    def _number_ours(self, sections: Mapping[str, Section]) -> None:
        ours = set(within([place.content for place in self.places], "p"))
        captions.number_as_the_host_does(self.host.body, ours)
        captions.renumber(self.outline, self.reviser, ours)
        targets = references.targets_in(self.outline)
        absent = {
            mark.get(NAME): name
            for name, section in sections.items()
            if name not in self.found
            for mark in within(section.blocks, "bookmarkStart")
        }
        for place in self.places:
            for name in sorted(references.settle_ours(place.content, targets, absent)):
                message = (
                    f"refers to the section {name}, which has no place, so the reference is a "
                    f"yellow placeholder; add {marker_for(name)}"
                )
                self.warnings.append(str(self._problem(place, message)))

    def _name_cramped_tables(self, place: Place) -> None:
        for name in dict.fromkeys(map(fitting.name_of, self.cramped[place.name])):
            message = (
                f"the table {quoted(name)} is too wide for the page, so its words or numbers may "
                "break over lines; check it in Word, and give the style Table Text and the style "
                "Table Heading smaller type, or the section a wider page"
            )
            self.warnings.append(str(self._problem(place, message)))

    def _merge(self, place: Place, pairs: list[Pair]) -> None:
        found, was_empty = self.found[place.name], self._is_empty(place)
        titles = references.titles_cited(place.content)
        self.record.store(place.name, lines_of(list(place.content)), titles)
        changes, commented = self.reviser.changes, _commented(pairs)
        blocks = merged(pairs, self.reviser)
        if self.reviser.changes == changes:
            place.content[:] = found
            return
        if self.reviser.author and within(found, _REVISIONS) and not (was_empty or self.overwrite):
            message = (
                "still has tracked changes, which new ones would hide; accept them in Word, "
                "or give --overwrite to have them accepted"
            )
            raise InputError(self._problem(place, message))
        place.content[:] = blocks
        remove(*select(place.control, "w:sdtPr/w:showingPlcHdr"))  # of a control once emptied
        self.changed.append(place.name)
        self._keep_comments(place, pairs, commented)
        _drop_half_bookmarks(found, self.host.body)
        set_anchors(place, self.host)

    def _keep_comments(self, place: Place, pairs: list[Pair], commented: dict[str, int]) -> None:
        lost: dict[str, list[Any]] = {}
        for tag in _COMMENT_MARKS.split():
            for mark in _lost(self.found[place.name], self.host.body, tag):
                lost.setdefault(mark.get(ID), []).append(mark)
        for key, marks in lost.items():
            home = _nearest_paragraph(place, pairs, commented.get(key, len(pairs)), self.outline)
            for mark in marks:
                _attach(mark, home)
            was = next((text_of(p) for p in map(paragraph_of, marks) if p is not None), "")
            message = (
                f"a comment was on {quoted(was)}, which this build removes, and is now on "
                f"{quoted(text_of(home))}; move or resolve it in Word"
            )
            self.warnings.append(str(self._problem(place, message)))

    def _update_references(self, before: Mapping[str, references.Target]) -> None:
        after = references.targets_in(self.outline)
        for root in (self.host.body, *(root for _, root in self.host.stories())):
            for text in references.update_theirs(root, before, after, self.reviser):
                message = (
                    f"the cross-reference {quoted(text)} points to text that is no longer there; "
                    "insert it again in Word"
                )
                self.warnings.append(str(Problem(self.host.source.name, message)))

    def _left_to_the_user(self) -> Iterator[str]:
        name = self.host.source.name
        if caption := captions.typed_caption(self.outline):
            yield (
                f"{name}: the caption {quoted(caption)} has a typed number, which cannot be "
                "counted with ours; use Insert Caption in Word for it and any like it."
            )
        if self.changed and any(item.words[0] == "TOC" for item in fields_in(self.host.body)):
            yield (
                f"{name}: its contents and lists of tables are as they were, since only Word knows "
                "the page numbers; in the new file, select all and press F9."
            )


def _commented(pairs: list[Pair]) -> dict[str, int]:
    """For each comment, the first pair whose earlier block has one of its marks."""
    earlier = reversed([(n, was) for n, (was, _) in enumerate(pairs) if was is not None])
    return {mark.get(ID): n for n, was in earlier for mark in named(was, _COMMENT_MARKS)}


def _nearest_paragraph(place: Place, pairs: list[Pair], at: int, outline: Outline) -> Any:
    """What follows a paragraph has taken its place, unless it is a heading. A table has a caption."""
    left = set(place.content)
    earlier, later = (
        [b for pair in side for b in pair if b in left and b.tag == PARAGRAPH and wording(b)]
        for side in (pairs[:at], pairs[at:])
    )
    is_table = any(
        block is not None and block.tag == TABLE for p in pairs[at : at + 1] for block in p
    )
    if later and not (earlier and (is_table or outline.level(later[0]))):
        return later[0]
    return (earlier or named(place.content, "p"))[-1]


def _attach(mark: Any, paragraph: Any) -> None:
    kind, twin = local_name(mark.tag), copy.deepcopy(mark)
    if kind == "commentRangeStart":
        paragraph.insert(len(select(paragraph, "w:pPr")), twin)
    else:
        paragraph.append(twin if kind == "commentRangeEnd" else run_like(mark.getparent(), twin))


def _drop_half_bookmarks(found: list[Any], body: Any) -> None:
    lost = {mark.get(ID) for tag in _BOOKMARK_ENDS for mark in _lost(found, body, tag)}
    ends = named(body, " ".join(_BOOKMARK_ENDS)) if lost else []
    remove(*(end for end in ends if end.get(ID) in lost))


def _lost(found: list[Any], body: Any, tag: str) -> list[Any]:
    earlier = within(found, tag)
    present = {mark.get(ID) for mark in named(body, tag)} if earlier else set()
    return [mark for mark in earlier if mark.get(ID) not in present]
