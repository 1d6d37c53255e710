"""The tree that every format renders."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from reportgen.document.marks import Mark


@dataclass(frozen=True)
class Text:
    text: str
    bold: bool = False
    italic: bool = False
    code: bool = False
    placeholder: bool = False  # a fact that the spec did not give
    varies: bool = False  # may differ in a faithful rebuild: an MCMC figure, a version number


@dataclass(frozen=True)
class Math:
    text: str  # LaTeX


@dataclass
class Reference:
    target: str
    kind: str = ""  # Table, Figure or Section
    number: str = ""
    automatic: bool = False  # the number of a heading that Word numbers itself

    @property
    def text(self) -> str:
        return f"{self.kind} {self.number}"


@dataclass(frozen=True)
class Field:
    name: str  # page, pages or tab
    text: str = " "


Inline = Text | Math | Reference | Field
Inlines = list[Inline]


@dataclass
class Paragraph:
    content: Inlines
    style: str = "body"  # or title, subtitle, note, callout, reference, code


@dataclass
class Heading:
    level: int
    content: Inlines
    id: str
    number: str = ""
    automatic: bool = False


@dataclass
class Equation:
    latex: str


@dataclass
class ItemList:
    ordered: bool
    items: list[list["Block"]]
    marks: list[Mark] = field(default_factory=list)  # a user's own, in unbroken sequence


@dataclass
class Cell:
    content: Inlines
    span: int = 1

    @property
    def marked(self) -> bool:
        """A cell that is bold throughout is shaded too."""
        texts = [part for part in self.content if isinstance(part, Text) and part.text.strip()]
        return bool(texts) and all(part.bold for part in texts)


@dataclass
class Grid:
    rows: list[list[Cell]]
    left_aligned: list[bool]  # for each column
    head: int = 1  # header rows
    widths: list[float] = field(default_factory=list)  # in points, once fitted to a page

    def is_band(self, row: Sequence[Cell]) -> bool:
        """A row of one cell across the table heads the rows below it."""
        return len(row) == 1 and len(self.left_aligned) > 1

    def kind_of(self, number: int) -> str:
        """Whether this row is head, band or body."""
        if number < self.head:
            return "head"
        return "band" if self.is_band(self.rows[number]) else "body"


@dataclass
class Table:
    id: str
    caption: Inlines  # none: a plain table with no number, such as a signature block
    grids: list[Grid]
    number: str = ""
    stubs: int = 1  # leading columns that every block of a wide table repeats
    tall: bool = False  # rows to write in
    notes: list[Inlines] = field(default_factory=list)


@dataclass
class Figure:
    id: str
    caption: Inlines
    alt: str
    image: str  # a key of the pictures that a renderer is given
    number: str = ""
    notes: list[Inlines] = field(default_factory=list)


@dataclass
class Contents:
    title: Inlines
    headings: list[Heading] = field(default_factory=list)


@dataclass
class PageBreak:
    pass


Block = Paragraph | Heading | Equation | ItemList | Table | Figure | Contents | PageBreak


@dataclass
class Document:
    name: str
    blocks: list[Block]
    header: Inlines
    footer: Inlines
    date: datetime.date | None = None

    @property
    def title(self) -> str:
        titles = (b for b in self.blocks if isinstance(b, Paragraph) and b.style == "title")
        return next((plain_text(title.content) for title in titles), self.name)


@dataclass(frozen=True)
class Picture:
    svg: str  # its text is text, not outlines
    width: float  # in points
    height: float
    png: bytes = b""  # made only for the formats that need it


def placed(row: Sequence[Cell]) -> Iterator[tuple[int, Cell]]:
    """Each cell with the first column that it covers."""
    column = 0
    for cell in row:
        yield column, cell
        column += cell.span


def plain_text(content: Sequence[Inline]) -> str:
    return "".join(part.text for part in content)


def walk(blocks: Sequence[Block]) -> Iterator[Block]:
    for block in blocks:
        yield block
        if isinstance(block, ItemList):
            for item in block.items:
                yield from walk(item)


def inlines_of(block: Block) -> Iterator[Inlines]:
    """The block's own runs of text; a list's items are blocks in their own right."""
    if isinstance(block, Paragraph | Heading):
        yield block.content
    elif isinstance(block, Contents):
        yield block.title
    elif isinstance(block, Table | Figure):
        yield block.caption
        for grid in block.grids if isinstance(block, Table) else ():
            yield from (cell.content for row in grid.rows for cell in row)
        yield from block.notes
