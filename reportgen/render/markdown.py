"""GitHub-flavoured Markdown, and plain text."""

import re
import textwrap
from collections.abc import Sequence

from reportgen.document import model
from reportgen.document.escaping import escape
from reportgen.document.layout import in_blocks
from reportgen.document.model import Block, Grid, Inline, Math, Text

_MARKUP = re.compile(r"([\\`*\[\]$|~]|(?<![^\W_])_|_(?![^\W_])|<(?![\d ])|^[#>]|&(?! ))")


def render_markdown(document: model.Document) -> bytes:
    head = _inlines(document.header, tab=" · ")
    return (f"{head}\n\n" * bool(head) + _blocks(document.blocks) + "\n").encode()


def _inlines(content: Sequence[Inline], tab: str = " ") -> str:
    parts = []
    for part in content:
        if isinstance(part, Math):
            parts.append(f"${part.text}$")
        elif isinstance(part, model.Field):
            parts.append(tab)
        elif not isinstance(part, Text):
            parts.append(part.text)
        elif part.code:
            parts.append(f"`{part.text}`")
        else:
            mark = "**" * (part.bold or part.placeholder) + "*" * part.italic
            # Only at the start of a line can "1." or "-" begin a list.
            text = escape(part.text, _MARKUP) if not parts else _MARKUP.sub(r"\\\1", part.text)
            parts.append(re.sub(r"\S(.*\S)?", rf"{mark}\g<0>{mark}", text))
    return "".join(parts).replace("****", "")


def _blocks(blocks: Sequence[Block]) -> str:
    return "\n\n".join(filter(None, map(_block, blocks))).replace("\n```\n\n```\n", "\n")


def _block(block: Block) -> str:
    match block:
        case model.Heading():
            return "#" * (block.level + 1) + f" {_heading(block)}"
        case model.Paragraph(style="code"):
            return f"```\n{model.plain_text(block.content)}\n```"
        case model.Paragraph():
            return {"title": "# ", "callout": "> "}.get(block.style, "") + _inlines(block.content)
        case model.Equation():
            return f"$$\n{block.latex}\n$$"
        case model.ItemList():
            return "\n".join(_item(block, index) for index in range(len(block.items)))
        case model.Table():
            caption = [f"**Table {block.number}.** {_inlines(block.caption)}"] * bool(block.number)
            grids = [part for g in block.grids for part in in_blocks(g, block.stubs)]
            return "\n\n".join([*caption, *map(_grid, grids), *map(_inlines, block.notes)])
        case model.Figure():
            caption = [f"**Figure {block.number}.** {_inlines(block.caption)}"] * bool(block.number)
            image = f"![{escape(block.alt, _MARKUP)}](figures/{block.image}.png)"
            return "\n\n".join([*caption, image, *map(_inlines, block.notes)])
        case model.Contents():
            entries = ("  " * (h.level - 1) + f"- {_heading(h)}" for h in block.headings)
            return f"**{_inlines(block.title)}**\n\n" + "\n".join(entries)
    return ""


def _item(block: model.ItemList, index: int) -> str:
    """Markdown numbers only with digits, and never skips one; any other mark stays as text."""
    mark, own = f"{index + 1}. " if block.ordered else "- ", ""
    if block.marks and re.fullmatch(r"1[.)]", block.marks[0].text):
        mark = f"{block.marks[index].text} "
    elif block.marks:
        mark, own = "- ", escape(f"{block.marks[index].text} ", _MARKUP)
    return mark + own + textwrap.indent(_blocks(block.items[index]), " " * len(mark)).lstrip(" ")


def _heading(heading: model.Heading) -> str:
    return f"{escape(heading.number, _MARKUP)} {_inlines(heading.content)}".strip()


def _grid(grid: Grid) -> str:
    """Markdown has one header row and no merged cells, so stacked headers are joined."""
    spread = [
        [_inlines(c.content) for c in row for _ in range(c.span)] for row in grid.rows[: grid.head]
    ]
    columns = range(len(grid.left_aligned))
    rows = [[": ".join(filter(None, (row[column] for row in spread))) for column in columns]]
    rows.append([":--" if left else ":-:" for left in grid.left_aligned])
    for row in grid.rows[grid.head :]:
        texts = [text for c in row for text in (_inlines(c.content), *[""] * (c.span - 1))]
        rows.append([f"**{texts[0]}**", *texts[1:]] if grid.is_band(row) else texts)
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def render_text(document: model.Document, width: int = 100) -> str:
    """For a text file: paragraphs, lists and commands, with no markup."""

    def lines(blocks: Sequence[Block], first: str = "", rest: str = "") -> list[str]:
        found = []
        for block in blocks:
            if isinstance(block, model.ItemList):
                for number, item in enumerate(block.items, 1):
                    mark = f"{number}. " if block.ordered else "- "
                    found += lines(item, rest + mark, rest + " " * len(mark))
            elif isinstance(block, model.Paragraph | model.Heading):
                text = model.plain_text(block.content)
                if getattr(block, "style", "") == "code":
                    found.append(f"{rest}    {text}")
                else:
                    wrap = textwrap.TextWrapper(
                        width, first, rest, break_long_words=False, break_on_hyphens=False
                    )
                    found.append(wrap.fill(text))
            first = rest
        return found

    return "\n\n".join(lines(document.blocks)) + "\n"
