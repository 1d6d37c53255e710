"""Divide a build's protocol and appendix into the sections that a marker can name."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from reportgen.problems import quoted
from reportgen.render.editing.elements import PARAGRAPH, RUN, TEXT, child, wording
from reportgen.render.editing.word_file import WordFile
from reportgen.render.placing.outline import Outline
from reportgen.render.word.markup import named, remove, text_of

REFERENCES, APPENDIX = "references", "appendix"
# The titles of ICH M11, which find a section that a template has numbered in its own way.
_USUAL_TITLES = {
    "design": "description of trial design",
    "rationale": "rationale for adaptive or novel trial design",
    "stopping_rules": "trial stopping rules",
    "primary_analysis": "analyses associated with the primary objective",
    "interim_decisions": "interim analyses",
    "sample_size": "sample size determination",
}
NAMES = (*_USUAL_TITLES, REFERENCES, APPENDIX)


@dataclass
class Section:
    file: WordFile
    title: str
    blocks: list[Any]  # the first is its heading
    depths: dict[Any, int]  # of each heading below the section's own, whose depth is 0


def protocol_sections(
    file: WordFile, numbers: Mapping[str, str]
) -> tuple[dict[str, Section], list[str]]:
    """By name, and warnings of any text that belongs to none. Headings lose their numbers."""
    outline, blocks = Outline(file), file.blocks()
    typed = {block: _take_number(block) for block in blocks if outline.level(block)}
    starts: dict[Any, str] = {}
    for name in _USUAL_TITLES:
        found = [h for h, number in typed.items() if number == numbers[name] and h not in starts]
        titled = [h for h in typed if wording(h).casefold() == _USUAL_TITLES[name]]
        found = [heading for heading in found if heading in titled] or found or titled
        if len(found) == 1:
            starts.setdefault(found[0], name)
    for heading in typed:
        following = heading.getnext()
        if following is not None and outline.has_style(following, "bibliography"):
            starts.setdefault(heading, REFERENCES)
            break
    sections: dict[str, Section] = {}
    warnings, loose, name = [], [], ""
    for block in blocks:
        if block in starts:
            name, top = starts[block], outline.level(block)
            sections[name] = Section(file, wording(block), [block], {block: 0})
        elif name:
            sections[name].blocks.append(block)
            if block in typed:
                sections[name].depths[block] = max(outline.level(block) - top, 0)
                if outline.level(block) <= top:
                    warnings.append(
                        f"The section {quoted(wording(block))} has no marker name of its own, "
                        f"so it goes with {name}, which comes before it."
                    )
        elif wording(block) and not _is_front_matter(block, outline):
            loose.append(wording(block))
    if loose:
        warnings.append(
            f"The text before the first section, which begins {quoted(' '.join(loose))}, "
            "was not placed; copy it in by hand if the protocol needs it."
        )
    return sections, warnings


def appendix_section(file: WordFile) -> Section:
    """Its title becomes its heading. The host has a subtitle and contents of its own."""
    outline = Outline(file)
    titles = [block for block in file.blocks() if outline.has_style(block, "title")]
    blocks = [*titles[:1], *(b for b in file.blocks() if not _is_front_matter(b, outline))]
    depths = {block: outline.level(block) for block in blocks if outline.level(block)}
    for heading in depths:
        _take_number(heading)
    return Section(file, wording(blocks[0]), blocks, depths | dict.fromkeys(titles[:1], 0))


def _is_front_matter(block: Any, outline: Outline) -> bool:
    styles = ("title", "subtitle", "toc heading", "toc 1", "toc 2")
    return block.tag == PARAGRAPH and any(outline.has_style(block, name) for name in styles)


def _take_number(heading: Any) -> str:
    """Remove and return a typed number. Its bookmark then covers the title instead."""
    runs = heading.findall(RUN)
    if len(runs) < 2 or child(runs[1], "tab") is None or runs[0].find(TEXT) is None:
        return ""
    remove(*runs[:2])
    heading.extend(named(heading, "bookmarkEnd"))
    return text_of(runs[0])
