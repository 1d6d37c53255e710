"""A document's blocks as WordprocessingML."""

import io
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import Any
from xml.sax.saxutils import quoteattr

from reportgen.document import model
from reportgen.document.layout import Page, closing_keeps, keeps_with_next, leads_in, table_parts
from reportgen.document.model import Block, Cell, Figure, Grid, Inlines, Picture, Table
from reportgen.render.word import lists, runs
from reportgen.render.word.equations import omml
from reportgen.render.word.styles import CELL_MARGINS, shading, twips

_KEEP = "<w:keepNext/>"
_EMU_PER_POINT = 12700
_NO_DISTANCE = 'distT="0" distB="0" distL="0" distR="0"'
_AFTER_LIST = '<w:spacing w:after="140"/>'
_NUMBER_CHARACTER = 200  # twips, with room for a wide company font
_TALL_ROW = 34.0


class Body:
    def __init__(
        self, word: Any, styles: Mapping[str, str], pictures: Mapping[str, Picture], page: Page
    ) -> None:
        self.word, self.styles, self.pictures, self.page = word, styles, pictures, page
        self.numbering, self.runs = lists.Numbering(word), runs.Runs()
        self.drawings = 1000  # clear of any in a company's header
        self.new_page = False
        self.closing: list[Block] = []
        styles_number = word.styles.element.xpath("w:style/w:pPr/w:numPr")
        self.unnumbered = _numbered(self.numbering.none, 0) if styles_number else ""

    def paragraph(self, role: str, content: str, properties: str = "") -> str:
        if self.new_page:  # as a property, a break can never leave a blank page behind
            keep = _KEEP * properties.startswith(_KEEP)
            properties = f"{keep}<w:pageBreakBefore/>{properties.removeprefix(_KEEP)}"
            self.new_page = False
        return f"<w:p><w:pPr><w:pStyle w:val={quoteattr(self.styles[role])}/>{properties}</w:pPr>{content}</w:p>"

    def blocks(self, blocks: Sequence[Block]) -> str:
        self.closing = closing_keeps(blocks, self.page)
        return "".join(self.block(block, after) for block, after in zip_longest(blocks, blocks[1:]))

    def closes(self, block: Block) -> bool:
        return any(block is kept for kept in self.closing)

    def block(self, block: Block, after: Block | None, depth: int = 0) -> str:
        match block:
            case model.Paragraph():
                keep = leads_in(block, after) or self.closes(block)
                return self.paragraph(block.style, self.runs(block.content), _KEEP * keep)
            case model.Heading():
                return self.heading(block)
            case model.Equation():
                return self.paragraph("equation", f"<m:oMathPara>{omml(block.latex)}</m:oMathPara>")
            case model.ItemList():
                return self.items(block, depth)
            case model.Table():
                return self.table(block, after)
            case model.Figure():
                return self.figure(block)
            case model.Contents():
                return self.contents(block)
        self.new_page = True
        return ""

    def heading(self, heading: model.Heading) -> str:
        content = self.runs(heading.content)
        properties = self.unnumbered
        if heading.automatic:
            properties = _numbered(self.numbering.headings, heading.level - 1)
            content = self.runs.bookmark("_Ref", heading.id, content)
        elif heading.number:
            content = (
                self.runs.bookmark("_Ref", heading.id, runs.run(heading.number))
                + runs.TAB
                + content
            )
            indent = _NUMBER_CHARACTER * max(len(heading.number), 5)
            properties += f'<w:ind w:left="{indent}" w:hanging="{indent}"/>'
        else:
            properties += '<w:ind w:left="0" w:firstLine="0"/>'
        content = self.runs.bookmark("_Toc", heading.id, content)
        return self.paragraph(f"heading {heading.level}", content, properties)

    def items(self, block: model.ItemList, depth: int) -> str:
        number = self.numbering.new_list(block.ordered, *block.marks[:1])
        role = "number" if block.ordered else "bullet"
        level, parts = min(depth, lists.DEEPEST), []
        for item in block.items:
            for index, child in enumerate(item):
                if not isinstance(child, model.Paragraph):
                    parts.append(self.block(child, None, depth + 1))
                    continue
                properties = (
                    _KEEP * (index + 1 < len(item))
                    + (self.unnumbered if index else _numbered(number, level))
                    + _AFTER_LIST * (depth == 0 and item is block.items[-1] and child is item[-1])
                    + f'<w:ind w:left="{lists.LIST_INDENT * (level + 1)}"/>' * bool(index)
                )
                parts.append(self.paragraph(role, self.runs(child.content), properties))
        return "".join(parts)

    def caption(self, block: Table | Figure) -> str:
        if not block.number:
            return ""
        kind = type(block).__name__
        label = runs.run(f"{kind} ") + runs.field(f"SEQ {kind} \\* ARABIC", block.number)
        content = (
            self.runs.bookmark("_Ref", block.id, label) + runs.run(". ") + self.runs(block.caption)
        )
        return self.paragraph("caption", content, _KEEP)

    def continued(self, table: Table) -> str:
        """The number is a cross-reference, since a second SEQ field would count as a new table."""
        number = self.runs([model.Reference(table.id, "Table", table.number)])
        return self.paragraph("caption", number + runs.run(" (continued)"), _KEEP)

    def notes(self, notes: Sequence[Inlines], keep_last: bool = False) -> str:
        return "".join(
            self.paragraph("note", self.runs(note), _KEEP * (keep_last or number < len(notes)))
            for number, note in enumerate(notes, 1)
        )

    def table(self, table: Table, after: Block | None) -> str:
        parts = [self.caption(table) or (self.paragraph("gap", "") if self.new_page else "")]
        whole, closes = bool(table.number), self.closes(table)
        pieces = table_parts(table, self.page) if whole else [table.grids]
        for grids in pieces:
            parts += [self.continued(table)] if grids is not pieces[0] else []
            for grid in grids[:-1]:
                parts.append(self.grid(grid, table.tall, whole, whole))
                parts.append(self.paragraph("gap", "", _KEEP * whole))  # or Word would join them
            keep_last = grids is pieces[-1] and (bool(table.notes) or closes)
            parts.append(self.grid(grids[-1], table.tall, keep_last, whole))
        if not (table.notes or isinstance(after, model.Heading | model.PageBreak)):
            parts.append(self.paragraph("gap", ""))
        return "".join(parts) + self.notes(table.notes, closes)

    def grid(self, grid: Grid, tall: bool, keep_last: bool, whole: bool = False) -> str:
        widths = [twips(width) for width in grid.widths]
        keeps = [True] * len(grid.rows) if whole else keeps_with_next(grid)
        keeps[-1] = keep_last
        rows = []
        for number, (row, keep) in enumerate(zip(grid.rows, keeps, strict=True)):
            kind, cells = grid.kind_of(number), []
            for column, cell in model.placed(row):
                left = kind == "band" or grid.left_aligned[column]
                width = sum(widths[column : column + cell.span])
                cells.append(self.cell(cell, width, kind, left, keep))
            is_head = kind == "head"
            height = f'<w:trHeight w:val="{twips(_TALL_ROW)}"/>' * (tall and not is_head)
            rows.append(
                f"<w:tr><w:trPr><w:cantSplit/>{height}{'<w:tblHeader/>' * is_head}</w:trPr>{''.join(cells)}</w:tr>"
            )
        columns = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
        return (
            f"<w:tbl><w:tblPr><w:tblStyle w:val={quoteattr(self.styles['table'])}/>"
            f'<w:tblW w:w="{sum(widths)}" w:type="dxa"/><w:tblLayout w:type="fixed"/>{CELL_MARGINS}'
            f'<w:tblLook w:val="0420"/></w:tblPr><w:tblGrid>{columns}</w:tblGrid>{"".join(rows)}</w:tbl>'
        )

    def cell(self, cell: Cell, width: int, kind: str, left: bool, keep: bool) -> str:
        fill = {"head": "E3E3E3", "band": "F2F2F2"}.get(kind, "D9D9D9" if cell.marked else "")
        properties = (
            f'<w:tcW w:w="{width}" w:type="dxa"/>'
            + f'<w:gridSpan w:val="{cell.span}"/>' * (cell.span > 1)
            + shading(fill) * bool(fill)
            + '<w:vAlign w:val="center"/>'
        )
        alignment = "" if left else '<w:jc w:val="center"/>'
        text = self.paragraph(
            "cell" if kind == "body" else "head", self.runs(cell.content), _KEEP * keep + alignment
        )
        return f"<w:tc><w:tcPr>{properties}</w:tcPr>{text}</w:tc>"

    def figure(self, figure: Figure) -> str:
        picture = self.pictures[figure.image]
        relationship, _ = self.word.part.get_or_add_image(io.BytesIO(picture.png))
        scale = _EMU_PER_POINT * min(1, self.page.text_width / picture.width)
        size = f'cx="{round(picture.width * scale)}" cy="{round(picture.height * scale)}"'
        self.drawings += 1
        names = f'id="{self.drawings}" name={quoteattr(figure.image)} descr={quoteattr(figure.alt)}'
        drawing = (
            f"<w:r><w:drawing><wp:inline {_NO_DISTANCE}><wp:extent {size}/><wp:docPr {names}/><a:graphic>"
            '<a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/picture"><pic:pic>'
            f"<pic:nvPicPr><pic:cNvPr {names}/><pic:cNvPicPr/></pic:nvPicPr>"
            f'<pic:blipFill><a:blip r:embed="{relationship}"/><a:stretch><a:fillRect/></a:stretch>'
            f'</pic:blipFill><pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext {size}/></a:xfrm>'
            '<a:prstGeom prst="rect"><a:avLst/></a:prstGeom></pic:spPr></pic:pic></a:graphicData>'
            "</a:graphic></wp:inline></w:drawing></w:r>"
        )
        caption = self.caption(figure)
        return (
            caption
            + self.paragraph("figure", drawing, _KEEP * bool(figure.notes))
            + self.notes(figure.notes)
        )

    def contents(self, contents: model.Contents) -> str:
        """Entries link to their headings and give no page numbers.

        Only Word knows where its pages break, and it asks permission before it updates a field,
        so stored page numbers would be either wrong or behind a prompt.
        """
        parts = [self.paragraph("contents", self.runs(contents.title), self.unnumbered)]
        for heading in contents.headings:
            number = (runs.run(heading.number) + runs.TAB) * bool(heading.number)
            entry = (
                f'<w:hyperlink w:anchor="{self.runs.name("_Toc", heading.id)}" w:history="1">'
                f"{number}{runs.run(model.plain_text(heading.content))}</w:hyperlink>"
            )
            start = runs.field_start('TOC \\o "1-2" \\n \\h \\z') * (
                heading is contents.headings[0]
            )
            end = runs.FIELD_END * (heading is contents.headings[-1])
            parts.append(self.paragraph(f"toc {heading.level}", start + entry + end))
        return "".join(parts)


def _numbered(number: int, level: int) -> str:
    return f'<w:numPr><w:ilvl w:val="{level}"/><w:numId w:val="{number}"/></w:numPr>'
