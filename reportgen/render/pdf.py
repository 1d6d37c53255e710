"""PDF, through Typst. Every piece of text goes in as a string literal, so none can become markup."""

import functools
import re
import tempfile
from collections.abc import Mapping, Sequence
from itertools import groupby, zip_longest
from pathlib import Path

import typst
from tex2typst import tex2typst

from reportgen.document import layout, model
from reportgen.document.model import Block, Figure, Grid, Inline, Inlines, Picture, Table, Text
from reportgen.document.numbering import MarkupError
from reportgen.figures.fonts import spell_out
from reportgen.render.pdf_fonts import PdfFonts
from reportgen.render.pdf_opening import ready_to_open

_PREAMBLE = Path(__file__).with_name("page.typ")
_LONG_WORD = re.compile(r"(\S{20})(?=\S{13})")


def characters_of(document: model.Document) -> set[str]:
    blocks = list(model.walk(document.blocks))
    runs = [document.header, document.footer, *(c for b in blocks for c in model.inlines_of(b))]
    numbers = [block.number for block in blocks if isinstance(block, model.Heading)]
    return set("".join([*map(model.plain_text, runs), *numbers]))


def render_pdf(
    document: model.Document,
    pictures: Mapping[str, Picture],
    page: layout.Page,
    fonts: PdfFonts,
    missing: set[str],
) -> bytes:
    """The `missing` characters are printed as their codes."""
    source = _Source(pictures, page, missing).of(document)
    with tempfile.TemporaryDirectory() as folder:
        for block in model.walk(document.blocks):
            if isinstance(block, Figure):
                Path(folder, f"{block.image}.svg").write_text(pictures[block.image].svg, "utf-8")
        main = Path(folder, "main.typ")
        main.write_text(source, encoding="utf-8")
        try:
            # PDF/A must carry a date, and the only one that is not a clock's is the study's.
            pdf = typst.compile(
                main, font_paths=fonts.fonts, pdf_standards="a-2b" if document.date else "1.7"
            )
        except typst.TypstError as error:
            raise MarkupError(f"the PDF cannot be typeset ({error}); check the equations") from None
    assert isinstance(pdf, bytes)
    return ready_to_open(pdf)


def _end_of_title_block(blocks: Sequence[Block]) -> int:
    """A boxed statement straight after the title belongs to it, as does the end of a cover page."""
    end = 0
    for index, block in enumerate(blocks):
        if isinstance(block, model.Heading):
            break
        style = block.style if isinstance(block, model.Paragraph) else ""
        may_follow = style == "callout" or isinstance(block, model.PageBreak)
        if style in ("title", "subtitle") or (may_follow and index == end):
            end = index + 1
    return end


def _literal(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


@functools.lru_cache(maxsize=1024)
def _math(latex: str) -> str:
    try:
        return str(tex2typst(latex))
    except Exception as error:  # the converter's errors share no base class
        raise MarkupError(f"the equation ${latex}$ cannot be read; check its LaTeX") from error


class _Source:
    def __init__(
        self, pictures: Mapping[str, Picture], page: layout.Page, missing: set[str]
    ) -> None:
        self.pictures, self.page, self.missing = pictures, page, missing
        # Blocks that are alike compare equal, so these hold their ids.
        self.floating: dict[int, str] = {}  # with the side of the page
        self.closing: set[int] = set()

    def of(self, document: model.Document) -> str:
        page, date = self.page, document.date
        settings = {
            "title": _literal(document.title),
            "date": f"datetime(year: {date.year}, month: {date.month}, day: {date.day})"
            if date
            else "none",
            "width": f"{page.width}pt",
            "height": f"{page.height}pt",
            "margin": f"(x: {(page.width - page.text_width) / 2}pt, y: {page.margin}pt)",
            "header": f"[{self.inlines(document.header)}]",
            "footer": f"[{self.inlines(document.footer)}]",
        }
        sizes = {
            "body": layout.BODY_SIZE,
            "table": layout.TABLE_SIZE,
            "note": layout.NOTE_SIZE,
            "padding": layout.CELL_PADDING,
        }
        return "\n".join(
            [
                *(f"#let {name}-size = {size}pt" for name, size in sizes.items()),
                _PREAMBLE.read_text(encoding="utf-8"),
                f"#show: report.with({', '.join(f'{name}: {value}' for name, value in settings.items())})",
                self.body(document.blocks),
            ]
        )

    def body(self, blocks: Sequence[Block]) -> str:
        self.closing = set(map(id, layout.closing_keeps(blocks, self.page)))
        for index, block in enumerate(blocks):
            if isinstance(block, Figure):
                place = blocks, index, self.pictures[block.image].height, self.page
                if layout.floats(*place):
                    self.floating[id(block)] = "auto" if layout.may_rise(*place) else "bottom"
        if any(isinstance(block, model.Contents) for block in model.walk(blocks)):
            return self.blocks(blocks)
        end = _end_of_title_block(blocks)
        return f"{self.blocks(blocks[:end])}\n\n#contents-if-long\n\n{self.blocks(blocks[end:])}"

    def string(self, text: str) -> str:
        return _literal(spell_out(text, self.missing))

    def inlines(self, content: Sequence[Inline]) -> str:
        return "".join(f"#{self.inline(part)};" for part in content)

    def inline(self, part: Inline) -> str:
        if isinstance(part, model.Math):
            return f"box(${_math(part.text)}$)"
        if isinstance(part, model.Reference):
            return f"link(label({_literal(part.target)}), {self.string(part.text.replace(' ', chr(0xA0), 1))})"
        if not isinstance(part, Text):
            return {"page": "page-number", "pages": "page-count", "tab": "h(1fr)"}[part.name]
        # A word too long for its column would run over the next; an empty box lets it break.
        pieces = _LONG_WORD.sub("\\1\0", part.text).split("\0")
        code = "(" + " + box() + ".join(map(self.string, pieces)) + ")"
        wrappers = {
            "command": part.code,
            "strong": part.bold,
            "emph": part.italic,
            "highlight": part.placeholder,
        }
        for name in (name for name, applies in wrappers.items() if applies):
            code = f"{name}({code})"
        return code

    def blocks(self, blocks: Sequence[Block]) -> str:
        parts = []
        pairs = zip_longest(blocks, blocks[1:])
        for is_boxed, run in groupby(
            pairs, lambda pair: getattr(pair[0], "style", "") == "callout"
        ):
            text = "\n\n".join(self.block(block, after) for block, after in run)
            parts.append(f"#callout-text[{text}]" if is_boxed else text)  # one box, as in Word
        return "\n\n".join(parts)

    def block(self, block: Block, after: Block | None) -> str:
        match block:
            case model.Paragraph(style="body"):
                text = self.inlines(block.content)
                leads_in = layout.leads_in(block, after) and id(after) not in self.floating
                return f"#lead-in[{text}]" if leads_in or id(block) in self.closing else text
            case model.Paragraph(style="callout"):
                return f"#par[{self.inlines(block.content)}]"
            case model.Paragraph(style="reference") if id(block) in self.closing:
                return f"#reference-text(sticky: true)[{self.inlines(block.content)}]"
            case model.Paragraph():
                return f"#{block.style}-text[{self.inlines(block.content)}]"
            case model.Heading():
                number = f"numbering: (..) => {self.string(block.number)}, " * bool(block.number)
                return f"#heading({number}level: {block.level})[{self.inlines(block.content)}]{_label(block.id)}"
            case model.Equation():
                return f"$ {_math(block.latex)} $"
            case model.ItemList():
                items = "".join(f"[{self.blocks(item)}]" for item in block.items)
                marks = "".join(f"{_literal(mark.text)}, " for mark in block.marks)
                own = f", numbering: n => ({marks}).at(n - 1)" * bool(marks)
                return f"#{'enum' if block.ordered else 'list'}(tight: false{own}){items}"
            case model.Table():
                return self.table(block)
            case model.Figure():
                return self.figure(block)
            case model.Contents():
                return f"#contents[{self.inlines(block.title)}]"
        return "#pagebreak(weak: true)"

    def caption(self, block: Table | Figure) -> str:
        if not block.number:
            return ""
        kind, words = _literal(type(block).__name__), self.inlines(block.caption)
        return f"#caption-text({kind}, {_literal(block.number)})[{words}]{_label(block.id)}\n"

    def notes(self, notes: Sequence[Inlines]) -> str:
        return "".join(f"\n#note-text[{self.inlines(note)}]" for note in notes)

    def table(self, table: Table) -> str:
        parts = []
        for grid in table.grids:
            caption = self.caption(table) if grid is table.grids[0] else ""
            notes = self.notes(table.notes) if grid is table.grids[-1] else ""
            keeps = layout.keeps_with_next(grid, runs_on=bool(table.number))
            breakable = not all(keeps[:-1])
            may_run_on = table.number and (breakable or not caption)
            mark = f"rows-of({_literal(table.number)}, label({_literal(table.id)}))"
            within, below = (notes, "") if breakable else ("", notes)
            body = self.grid(grid, table.tall, keeps, within, mark if may_run_on else "none")
            options = f"breakable: {breakable}, sticky: {id(table) in self.closing}".lower()
            parts.append(f"#exhibit({options})[{caption}{body}{below}]")
        return "\n".join(parts)

    def grid(self, grid: Grid, tall: bool, keeps: Sequence[bool], notes: str, mark: str) -> str:
        """Typst keeps rows on one page only if a cell spans them, so a column of no width does.

        The notes are a row without rules, so that they too can be held to the rows above.
        The `mark` goes with each group of rows, and tells a page which table it holds.
        """
        rows, held = [], 0
        before_band = [*map(grid.is_band, grid.rows[1:]), True]
        keeps = [keep and not ends for keep, ends in zip(keeps, before_band, strict=True)]
        holds_notes = bool(notes) and grid.kind_of(len(grid.rows) - 1) == "body"
        keeps[-1:] = [holds_notes, False]
        for number, row in enumerate(grid.rows):
            kind = grid.kind_of(number)
            cells = self.cells(grid, row, "tall" if tall and kind == "body" else kind)
            if kind != "body" or not held:
                held = 1 + keeps[number:].index(False) if kind == "body" else 1
                cells = f"hold({held}, mark: {mark if kind == 'body' else 'none'}), {cells}"
            held -= 1
            # As a second-level header, a band repeats when its rows run on to another page.
            rows.append(f"table.header(level: 2, {cells})" if kind == "band" else cells)
        if notes:
            rows.append("hold(1), " * (not holds_notes) + f"note-cell({len(grid.widths)})[{notes}]")
        widths = "".join(f"{width:.2f}fr, " for width in grid.widths)
        head, body = ",\n".join(rows[: grid.head]), ",\n".join(rows[grid.head :])
        header = f"table.header({head})," if head else ""
        return f"#table(columns: (0pt, {widths}), {header}\n{body})"

    def cells(self, grid: Grid, row: Sequence[model.Cell], kind: str) -> str:
        cells = []
        for column, cell in model.placed(row):
            side = "left" if kind == "band" or grid.left_aligned[column] else "center"
            style = "marked" if kind == "body" and cell.marked else kind
            cells.append(f"{style}-cell({side}, {cell.span})[{self.inlines(cell.content)}]")
        return ", ".join(cells)

    def figure(self, figure: Figure) -> str:
        width = min(self.pictures[figure.image].width, self.page.text_width)
        image = f'#align(center, image("{figure.image}.svg", width: {width:.2f}pt, alt: {_literal(figure.alt)}))'
        side = self.floating.get(id(figure))
        kind = f"floating({side})" if side else "exhibit"
        return f"#{kind}[{self.caption(figure)}{image}{self.notes(figure.notes)}]"


def _label(name: str) -> str:
    return f"#label({_literal(name)})"
