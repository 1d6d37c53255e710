"""Fit a section to its place: headings below the host's, and tables within its margins."""

import re
from typing import Any

from docx.oxml.ns import qn

from reportgen.render.editing.elements import (
    ID,
    NAME,
    PARAGRAPH,
    child,
    make,
    parsed,
    within,
    wording,
)
from reportgen.render.editing.importing import (
    STYLE_ID,
    add_list,
    add_style,
    rename_bookmarks,
    style_named,
)
from reportgen.render.editing.merging import our_bookmarks
from reportgen.render.editing.word_file import WordFile
from reportgen.render.placing.columns import fit_columns
from reportgen.render.placing.outline import DEEPEST, Outline, whole
from reportgen.render.placing.places import Place
from reportgen.render.placing.sections import Section
from reportgen.render.word.markup import named, select, text_of
from reportgen.render.word.styles import PARAGRAPH_STYLES

TYPED_NUMBER = re.compile(r"\s*(?:appendix(?:\s+(?:\d+|[a-z])\b)?|(\d+(?:\.\d+)*))[\s.:–-]*", re.I)
_EMU_PER_TWIP = 635


def heading_above(place: Place, places: list[Place], outline: Outline) -> Any:
    """The host's own nearest heading, or None."""
    placed = {paragraph for other in places for paragraph in named(other.content, "p")}
    for paragraph in reversed(select(place.control, "preceding::w:p[not(ancestor::w:tc)]")):
        if paragraph not in placed and outline.level(paragraph) and text_of(paragraph).strip():
            return paragraph
    return None


def _title(text: str) -> list[str]:
    number = TYPED_NUMBER.match(text)
    return re.findall(r"\w+", text[number.end() if number else 0 :].casefold())


def set_headings(section: Section, above: Any, outline: Outline, everything: list[Any]) -> None:
    """Ours is left out where the host's says the same. `everything` is all that is being placed."""
    top, own = 1 if above is None else outline.level(above) + 1, section.blocks[0]
    if above is not None and section.blocks[1:] and _title(text_of(above)) == _title(section.title):
        top -= 1
        name = our_bookmarks(section.blocks.pop(0)).get("_Ref")
        if any(name in (code.text or "").split() for code in within(everything, "instrText")):
            rename_bookmarks(everything, {str(name): _bookmark_on(above, outline.file)})
    for heading, depth in section.depths.items():
        if heading in section.blocks:
            level = min(top + max(depth, heading is not own and own not in section.blocks), DEEPEST)
            properties = make("pPr")
            properties.append(make("pStyle", val=_heading_style(outline.file, level)))
            heading.replace(child(heading, "pPr"), properties)
            if above is not None:
                _number_like(heading, above, level - outline.level(above), outline)


def _bookmark_on(heading: Any, host: WordFile) -> str:
    """Hidden, as Word's own for a cross-reference is."""
    if "_Ref" not in our_bookmarks(heading):
        start = make("bookmarkStart", id=host.new_id(), name=host.new_bookmark("_Ref"))
        heading.insert(len(select(heading, "w:pPr")), start)
        heading.append(make("bookmarkEnd", id=start.get(ID)))
        return str(start.get(NAME))
    return our_bookmarks(heading)["_Ref"]


def _heading_style(host: WordFile, level: int) -> str:
    styles, name = host.shared("styles"), f"heading {level}"
    if (style := style_named(styles, name)) is not None:
        return str(style.get(STYLE_ID))
    ours = PARAGRAPH_STYLES[f"heading {min(level, 4)}"]
    layout = re.sub(r'(?<=outlineLvl w:val=")\d', str(level - 1), ours.paragraph)
    [style] = parsed(
        f'<w:style w:type="paragraph" w:styleId="Heading{level}"><w:name w:val="{name}"/>'
        f"<w:qFormat/><w:pPr>{layout}</w:pPr><w:rPr>{ours.run}</w:rPr></w:style>"
    )
    if (normal := style_named(styles, "Normal")) is not None:
        style.insert(1, make("basedOn", val=normal.get(STYLE_ID)))
    return add_style(styles, style)


def _number_like(heading: Any, above: Any, below: int, outline: Outline) -> None:
    """In the list of the heading above, and with no number if that has none."""
    found = outline.list_of(above)
    wanted = (found[0], found[1] + below) if found else None
    wanted = wanted if wanted and outline.is_numbered(*wanted) else None
    if wanted != outline.list_of(heading):
        list_id, depth = wanted or (_unnumbered_list(outline.file), 0)
        child(heading, "pPr").append(numbering := make("numPr"))
        numbering.extend([make("ilvl", val=depth), make("numId", val=list_id)])


def _unnumbered_list(host: WordFile) -> str:
    """Validators refuse the usual list 0."""
    numbering = host.shared("numbering")
    blank = "w:abstractNum[w:lvl[@w:ilvl=0][w:numFmt/@w:val='none'][w:lvlText/@w:val='']]"
    path = f"w:num[w:abstractNumId/@w:val=../{blank}/@w:abstractNumId][not(w:lvlOverride)]/@w:numId"
    if found := select(numbering, path):
        return str(found[0])
    [definition] = parsed(
        '<w:abstractNum><w:lvl w:ilvl="0"><w:start w:val="1"/><w:numFmt w:val="none"/>'
        '<w:suff w:val="nothing"/><w:lvlText w:val=""/><w:lvlJc w:val="left"/>'
        '<w:pPr><w:ind w:left="0" w:firstLine="0"/></w:pPr></w:lvl></w:abstractNum>'
    )
    return str(add_list(numbering, definition)[0].get(qn("w:numId")))


def end_in_paragraphs(blocks: list[Any]) -> None:
    """A table at either end would join one of the host's, and could hold no anchor."""
    if blocks[0].tag != PARAGRAPH:
        blocks.insert(0, make("p"))
    if blocks[-1].tag != PARAGRAPH:
        blocks.append(make("p"))


def narrow_to_page(blocks: list[Any], place: Place, outline: Outline) -> list[Any]:
    """Returns the tables that are too wide to be narrowed without breaking words."""
    if not (room := _text_width(place)):
        return []
    for drawing in within(blocks, "drawing"):
        sizes = select(drawing, ".//*[@cx]")
        width, most = int(sizes[0].get("cx")), room * _EMU_PER_TWIP
        for size in sizes if width > most else ():
            size.attrib.update({n: str(int(size.get(n)) * most // width) for n in ("cx", "cy")})
    return [table for table in within(blocks, "tbl") if not fit_columns(table, room, outline)]


def name_of(table: Any) -> str:
    """Its caption, or else its first row."""
    above = (text_of(block) for block in table.itersiblings(PARAGRAPH, preceding=True))
    caption = next(filter(None, above), "")
    return caption if caption.startswith("Table") else wording(named(table, "tr")[0])


def _text_width(place: Place) -> int:
    """In twips, or 0 if the host does not say."""
    later = (
        b for above in (place.control, *place.control.iterancestors()) for b in above.itersiblings()
    )
    for section in (found for block in later for found in block.iter(qn("w:sectPr"))):
        paths = ("w:pgSz/@w:w", "w:pgMar/@w:left", "w:pgMar/@w:right", "w:pgMar/@w:gutter")
        page, *sides = (whole("".join(select(section, p)).partition(".")[0]) for p in paths)
        return max(page - sum(sides), 0)
    return 0
