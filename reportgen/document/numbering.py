"""Number headings, tables and figures once, so that every format shows the same numbers."""

import re
from collections.abc import Sequence

from reportgen.document import model
from reportgen.document.model import Contents, Document, Figure, Heading, Reference, Table

_CONTENTS_DEPTH = 2


class MarkupError(Exception):
    """A template's Markdown does not make a document."""


def finish(document: Document, glossaries: Sequence[Table]) -> None:
    blocks = list(model.walk(document.blocks))
    targets = _number(blocks)
    for block in blocks:
        if isinstance(block, Table) and not block.grids:
            raise MarkupError(f'no table follows "Table: {model.plain_text(block.caption)}"')
        if isinstance(block, Figure) and not block.image:
            raise MarkupError(f'no picture follows "Figure: {model.plain_text(block.caption)}"')
        if isinstance(block, Contents):
            later = blocks[next(i for i, other in enumerate(blocks) if other is block) :]
            block.headings = [
                h for h in later if isinstance(h, Heading) and h.level <= _CONTENTS_DEPTH
            ]
        for part in (part for content in model.inlines_of(block) for part in content):
            if isinstance(part, Reference):
                _resolve(part, targets)
    for glossary in glossaries:
        _keep_used_terms(glossary, [block for block in blocks if block is not glossary])


def _number(blocks: Sequence[model.Block]) -> dict[str, Heading | Table | Figure]:
    targets: dict[str, Heading | Table | Figure] = {}
    sections: list[int] = []
    counts = {Table: 0, Figure: 0}
    for index, block in enumerate(blocks):
        if not isinstance(block, Heading | Table | Figure):
            continue
        if isinstance(block, Heading):
            if block.automatic:
                sections = (sections + [0] * block.level)[: block.level]
                sections[-1] += 1
                block.number = ".".join(map(str, sections))
        elif block.caption:
            counts[type(block)] += 1
            block.number = str(counts[type(block)])
        block.id = block.id or f"block-{index}"
        if block.id in targets:
            raise MarkupError(f"two things are named #{block.id}; rename one")
        targets[block.id] = block
    return targets


def _resolve(reference: Reference, targets: dict[str, Heading | Table | Figure]) -> None:
    target = targets.get(reference.target)
    if target is None or not target.number:
        raise MarkupError(f"[](#{reference.target}) refers to no numbered heading, table or figure")
    reference.kind = "Section" if isinstance(target, Heading) else type(target).__name__
    reference.number = target.number
    reference.automatic = isinstance(target, Heading) and target.automatic


def _keep_used_terms(glossary: Table, others: Sequence[model.Block]) -> None:
    text = " ".join(
        model.plain_text(content)
        for block in others
        if getattr(block, "style", "") != "reference"
        for content in model.inlines_of(block)
    )
    for grid in glossary.grids:
        grid.rows[grid.head :] = [
            row
            for row in grid.rows[grid.head :]
            if re.search(
                rf"(?<![\w-]){re.escape(model.plain_text(row[0].content))}s?(?![\w-])", text
            )
        ]
