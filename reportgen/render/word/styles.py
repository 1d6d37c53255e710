"""The styles that the documents use. A company template's own style of the same name wins."""

from typing import Any, NamedTuple
from xml.sax.saxutils import quoteattr

from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn

from reportgen.document.layout import CELL_PADDING, NOTE_SIZE, TABLE_SIZE


def twips(points: float) -> int:
    return round(points * 20)


class Style(NamedTuple):
    name: str
    paragraph: str = ""  # properties, in the schema's order
    run: str = ""
    built_in: bool = True


def _spacing(before: float, after: float, line: float = 1.0) -> str:
    lines = f'w:line="{round(240 * line)}" w:lineRule="auto"'
    return f'<w:spacing w:before="{twips(before)}" w:after="{twips(after)}" {lines}/>'


def _font(size: float, bold: bool = False) -> str:
    half_points = round(2 * size)
    return "<w:b/><w:bCs/>" * bold + f'<w:sz w:val="{half_points}"/><w:szCs w:val="{half_points}"/>'


def _borders(sides: str, size: int, space: int, colour: str) -> str:
    line = f'w:val="single" w:sz="{size}" w:space="{space}" w:color="{colour}"'
    return "".join(f"<w:{side} {line}/>" for side in sides.split())


def shading(fill: str) -> str:
    return f'<w:shd w:val="clear" w:color="auto" w:fill="{fill}"/>'


def _heading(level: int, size: float, before: float) -> Style:
    outline = f'<w:outlineLvl w:val="{level - 1}"/>'
    return Style(f"heading {level}", _KEEP + _spacing(before, 6) + outline, _font(size, bold=True))


MONOSPACE = '<w:rFonts w:ascii="Courier New" w:hAnsi="Courier New" w:cs="Courier New"/>'
_KEEP = "<w:keepNext/><w:keepLines/>"
_CENTRED, _LEFT = '<w:jc w:val="center"/>', '<w:jc w:val="left"/>'
_FLUSH = '<w:ind w:left="0" w:firstLine="0"/>'
_BOX = f"<w:pBdr>{_borders('top left bottom right', 6, 5, '404040')}</w:pBdr>{shading('F2F2F2')}"

PARAGRAPH_STYLES = {
    "body": Style("Body Text", _spacing(0, 7, 1.05)),
    "title": Style("Title", _KEEP + _spacing(0, 6), _font(18, bold=True)),
    "subtitle": Style("Subtitle", _KEEP + _spacing(0, 12), _font(12)),
    "heading 1": _heading(1, 14, 16),
    "heading 2": _heading(2, 12, 12),
    "heading 3": _heading(3, 11, 10),
    "heading 4": _heading(4, 11, 8),
    "contents": Style("TOC Heading", _KEEP + _spacing(16, 6), _font(14, bold=True)),
    "toc 1": Style("toc 1", _spacing(4, 1) + '<w:ind w:left="440" w:hanging="440"/>'),
    "toc 2": Style("toc 2", _spacing(0, 1) + '<w:ind w:left="1040" w:hanging="600"/>'),
    "number": Style("List Number", _spacing(0, 4, 1.05)),
    "bullet": Style("List Bullet", _spacing(0, 4, 1.05)),
    "caption": Style("caption", _KEEP + _spacing(10, 4), _font(10, bold=True)),
    "cell": Style("Table Text", _spacing(1.5, 1.5) + _FLUSH + _LEFT, _font(TABLE_SIZE), False),
    "head": Style(
        "Table Heading", _spacing(1.5, 1.5) + _FLUSH + _LEFT, _font(TABLE_SIZE, True), False
    ),
    "note": Style("Table Note", "<w:keepLines/>" + _spacing(4, 10), _font(NOTE_SIZE), False),
    "gap": Style(
        "Table Gap",
        '<w:spacing w:before="0" w:after="0" w:line="160" w:lineRule="exact"/>',
        "",
        False,
    ),
    "figure": Style("Figure", _spacing(0, 6) + _FLUSH + _CENTRED, "", False),
    "equation": Style("Equation", _spacing(2, 8) + _FLUSH + _CENTRED, "", False),
    "callout": Style(
        "Key Statement",
        "<w:keepLines/>" + _BOX + _spacing(6, 10) + '<w:ind w:left="120" w:right="120"/>',
        "",
        False,
    ),
    "reference": Style(
        "Bibliography",
        "<w:keepLines/>" + _spacing(0, 4) + '<w:ind w:left="360" w:hanging="360"/>',
        _font(10),
    ),
    "code": Style("Plain Text", _spacing(0, 5) + '<w:ind w:left="240"/>', MONOSPACE + _font(9)),
    "header": Style("header", _spacing(0, 0), _font(NOTE_SIZE)),
    "footer": Style("footer", _spacing(0, 0), _font(NOTE_SIZE)),
}

CELL_MARGINS = "<w:tblCellMar>{}</w:tblCellMar>".format(
    "".join(f'<w:{side} w:w="{twips(CELL_PADDING)}" w:type="dxa"/>' for side in ("left", "right"))
)
_TABLE = (
    f"<w:tblPr><w:tblBorders>{_borders('top left bottom right insideH insideV', 4, 0, '999999')}"
    f"</w:tblBorders>{CELL_MARGINS}</w:tblPr>"
)


def style_chain(styles: Any, style_id: str | None) -> list[Any]:
    """A style and those that it is based on, the nearest first."""
    by_id = {style.get(qn("w:styleId")): style for style in styles.findall(qn("w:style"))}
    chain = []
    while style_id and (style := by_id.pop(style_id, None)) is not None:
        chain.append(style)
        base = style.find(qn("w:basedOn"))
        style_id = None if base is None else base.get(qn("w:val"))
    return chain


def ensure_styles(styles: Any) -> dict[str, str]:
    """Add what the styles element lacks, and return the style id for each of our roles."""
    existing = {}
    for style in styles.findall(qn("w:style")):
        if (name := style.find(qn("w:name"))) is not None:
            key = style.get(qn("w:type"), "paragraph"), name.get(qn("w:val"), "").casefold()
            existing[key] = style.get(qn("w:styleId"))
    taken = {(style.get(qn("w:styleId")) or "").casefold() for style in styles}
    names = {name for _, name in existing}

    def ensure(kind: str, name: str, attributes: str, definition: str) -> str:
        if found := existing.get((kind, name.casefold())):
            return str(found)
        while name.casefold() in names:  # the template gives the name to another kind of style
            name += " 2"
        style_id = name.title().replace(" ", "").replace("Toc", "TOC")
        while style_id.casefold() in taken:
            style_id += "0"
        styles.append(
            parse_xml(
                f'<w:style {nsdecls("w")} w:type="{kind}" {attributes} w:styleId="{style_id}">'
                f'<w:name w:val="{name}"/>{definition}</w:style>'
            )
        )
        return style_id

    defaults = styles.xpath(
        'w:style[@w:type="paragraph" and @w:styleId]'
        '[@w:default="1" or @w:default="true" or @w:default="on"]'
    )
    normal = (
        defaults[0].get(qn("w:styleId"))
        if defaults
        else ensure("paragraph", "Normal", 'w:default="1"', "<w:qFormat/>")
    )
    ids = {"table": ensure("table", "Table Grid", "", _TABLE)}
    for role, style in PARAGRAPH_STYLES.items():
        following = (
            f"<w:next w:val={quoteattr(ids['body'])}/>" if role.startswith("heading") else ""
        )
        ids[role] = ensure(
            "paragraph",
            style.name,
            "" if style.built_in else 'w:customStyle="1"',
            f"<w:basedOn w:val={quoteattr(normal)}/>{following}<w:qFormat/>"
            f"<w:pPr>{style.paragraph}</w:pPr><w:rPr>{style.run}</w:rPr>",
        )
    return ids
