"""From a template's Markdown to the document tree. docs/house-style.md describes the additions.

Every addition is recognised in the raw text, where users' words are still escaped, so nothing
that a user writes in a spec can become markup.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain
from typing import Any

from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin

from reportgen.document import model
from reportgen.document.marks import read_mark
from reportgen.document.model import Block, Cell, Figure, Grid, Inlines, Paragraph, Table, Text
from reportgen.document.numbering import MarkupError, finish

_LABELLED = re.compile(
    r"(Title|Subtitle|Header|Footer|Contents|Note|Reference|Table|Figure):\s*(.*)", re.DOTALL
)
_ATTRIBUTES = re.compile(r"\s*(?<!\\)\{: #([\w-]+)((?: [\w=]+)*)\}\s*$")
_OWN_NUMBER = re.compile(r"\[(.*?)(?<!\\)\] ")
_OWN_MARK = re.compile(r"\[([\w.()\\]+)\]\(mark\) ")
_FIELDS = ("page", "pages", "tab")
_SPANS = ("placeholder", "varies")


@cache
def _markdown() -> MarkdownIt:
    parser = MarkdownIt("commonmark", {"html": False}).enable("table").use(dollarmath_plugin)
    return parser.disable(["code", "lheading", "autolink", "reference"])


def parse(name: str, markdown: str) -> model.Document:
    parser = _Parser(name)
    parser.document.blocks = parser.blocks(iter(_markdown().parse(markdown)))
    finish(parser.document, parser.glossaries)
    return parser.document


def _inlines(markdown: str) -> Inlines:
    return _content(_markdown().parseInline(markdown)[0])


def _content(inline: Token) -> Inlines:
    content: Inlines = []
    style, link, linked_from = Text(""), "", 0
    for token in inline.children or []:
        kind, opening = token.type.removesuffix("_open").removesuffix("_close"), token.nesting > 0
        if kind in ("strong", "em"):
            style = (
                replace(style, bold=opening) if kind == "strong" else replace(style, italic=opening)
            )
        elif kind == "link":
            if opening:
                link, linked_from = str(token.attrs["href"]), len(content)
            spans: dict[str, Any] = {link: opening} if link in _SPANS else {}
            style = replace(style, **spans)
            if not opening and len(content) == linked_from and not spans:
                content.append(
                    model.Field(link) if link in _FIELDS else model.Reference(link.lstrip("#"))
                )
        elif kind == "math_inline":
            content.append(model.Math(token.content.strip()))
        elif kind == "image":
            raise MarkupError('a picture must be alone in the paragraph after its "Figure:" line')
        elif text := " " if kind.endswith("break") else token.content:
            content.append(replace(style, text=text, code=kind == "code_inline"))
    return content


def _attributes(raw: str) -> tuple[str, str, dict[str, str]]:
    match = _ATTRIBUTES.search(raw)
    if not match:
        return raw, "", {}
    options = {name: value for name, _, value in (item.partition("=") for item in match[2].split())}
    if not all(options.get(name, "1").isdecimal() for name in ("head", "stubs")):
        raise MarkupError(f"head and stubs take whole numbers, in {match[0].strip()}")
    return raw[: match.start()], match[1], options


class _Parser:
    def __init__(self, name: str) -> None:
        self.document = model.Document(name, [], [], [])
        self.glossaries: list[Table] = []
        self.numbered = False
        self.head = 1

    def blocks(self, tokens: Iterator[Token], style: str = "body") -> list[Block]:
        """Reads up to the token that closes the enclosing block."""
        blocks: list[Block] = []
        while (token := next(tokens, None)) and token.nesting >= 0:
            if token.type in ("paragraph_open", "heading_open"):
                inline, _ = next(tokens), next(tokens)
                if token.type == "heading_open":
                    blocks.append(self.heading(int(token.tag[1]), inline.content))
                else:
                    self.paragraph(blocks, inline, style)
            elif token.type.endswith("list_open"):
                blocks += self.lists(tokens, token.tag == "ol")
            elif token.type == "blockquote_open":
                blocks += self.blocks(tokens, "callout")
            elif token.type == "table_open":
                self.grid(blocks, tokens)
            elif token.type.startswith("math_block"):
                blocks.append(model.Equation(" ".join(token.content.split())))
            elif token.type == "fence":
                lines = token.content.splitlines()
                blocks += [Paragraph([Text(line, code=True)], "code") for line in lines]
        return blocks

    def lists(self, tokens: Iterator[Token], ordered: bool) -> list[model.ItemList]:
        """One list; or several, where items have marks of their own that do not run on."""
        lists: list[model.ItemList] = []
        while next(tokens).nesting > 0:
            opening = [next(tokens)]
            opening += [next(tokens)] if opening[0].type == "paragraph_open" else []
            earlier, mark = lists[-1].marks[-1:] if lists else [], None
            if opening[1:] and (own := _OWN_MARK.match(opening[1].content)):
                mark = read_mark(own[1].replace("\\", ""), earlier)
                opening[1:] = _markdown().parseInline(opening[1].content[own.end() :])
            runs_on = mark.follows(earlier[0]) if mark and earlier else not mark and not earlier
            if not (lists and runs_on):
                lists.append(model.ItemList(ordered or mark is not None, []))
            lists[-1].items.append(self.blocks(chain(opening, tokens)))
            lists[-1].marks += [mark] if mark else []
        return lists

    def heading(self, level: int, raw: str) -> model.Heading:
        raw, id_, _ = _attributes(raw)
        if own := _OWN_NUMBER.match(raw):
            number = model.plain_text(_inlines(own[1]))
            return model.Heading(min(level, 4), _inlines(raw[own.end() :]), id_, number)
        return model.Heading(min(level, 4), _inlines(raw), id_, automatic=self.numbered)

    def paragraph(self, blocks: list[Block], inline: Token, style: str) -> None:
        raw, last = inline.content, blocks[-1] if blocks else None
        first = inline.children[0] if inline.children else None
        if raw in ("[numbered]", "[unnumbered]"):
            self.numbered = raw == "[numbered]"
        elif raw == "[pagebreak]":
            blocks.append(model.PageBreak())
        elif first and first.type == "image" and isinstance(last, Figure) and not last.image:
            last.image = str(first.attrs["src"])
            last.alt = model.plain_text(_inlines(first.content))
        elif labelled := _LABELLED.fullmatch(raw):
            self.labelled(blocks, labelled[1].lower(), labelled[2])
        elif raw.startswith("|"):
            raise MarkupError(f"a table's first two rows differ in their columns, at {raw[:50]!r}")
        else:
            blocks.append(Paragraph(_content(inline), style))

    def labelled(self, blocks: list[Block], label: str, raw: str) -> None:
        raw, id_, options = _attributes(raw)
        content = _inlines(raw)
        if label in ("header", "footer"):
            setattr(self.document, label, content)
        elif label == "contents":
            blocks.append(model.Contents(content))
        elif label == "figure":
            blocks.append(Figure(id_, content, "", ""))
        elif label == "table":
            table = Table(
                id_, content, [], stubs=int(options.get("stubs", 1)), tall="tall" in options
            )
            self.head = 0 if "headless" in options else max(int(options.get("head", 1)), 1)
            self.glossaries += [table] * ("glossary" in options)
            blocks.append(table)
        elif label == "note" and blocks and isinstance(blocks[-1], Table | Figure):
            blocks[-1].notes.append(content)
        else:
            blocks.append(Paragraph(content, label))

    def grid(self, blocks: list[Block], tokens: Iterator[Token]) -> None:
        rows: list[list[Token]] = []
        left_aligned = []
        while (token := next(tokens)).type != "table_close":
            if token.type == "tr_open":
                rows.append([])
            elif token.type == "th_open":
                left_aligned.append("left" in str(token.attrs.get("style", "")))
            elif token.type == "inline":
                rows[-1].append(token)
        table = blocks[-1] if blocks else None
        if not isinstance(table, Table) or table.notes:
            table, self.head = Table("", [], []), 1
            blocks.append(table)
        table.grids.append(Grid([_cells(row) for row in rows], left_aligned, self.head))


def _cells(row: Sequence[Token]) -> list[Cell]:
    """A cell of "<" joins the one on its left; "<<" joins it with all the rest."""
    cells: list[Cell] = []
    for column, token in enumerate(row):
        if token.content == "<<" and cells:
            cells[-1].span += len(row) - column
            break
        if token.content == "<" and cells:
            cells[-1].span += 1
        else:
            cells.append(Cell(_content(token)))
    return cells
