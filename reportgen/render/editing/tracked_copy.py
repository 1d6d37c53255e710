"""The later of two documents, with its changes from the earlier as Word's own revisions."""

from typing import Any

from docx.oxml.ns import qn

from reportgen.inputs.files import Source
from reportgen.render.editing.elements import make
from reportgen.render.editing.importing import Importer
from reportgen.render.editing.merging import merged, take_over_names
from reportgen.render.editing.pairing import paired
from reportgen.render.editing.reviser import Author, Reviser
from reportgen.render.editing.word_file import WordFile
from reportgen.render.word.markup import named, remove


def tracked_copy(before: Source, after: Source, author: Author) -> bytes:
    earlier, later = WordFile(before), WordFile(after)
    importer, reviser = Importer(earlier, later), Reviser(later, author)

    def track(old: list[Any], old_part: str, holder: Any, new_part: str) -> None:
        new = [block for block in holder if block.tag != qn("w:sectPr")]
        importer.rename(old)
        importer.bring(old, old_part, new_part)
        pairs = paired(old, new)
        take_over_names(pairs, new, later)
        remove(*new)
        holder[:0] = merged(pairs, reviser)

    old_margins = _margins(earlier)
    for (kind, pages), part in _margins(later).items():
        # Without a header of their own, first and even pages had the usual one.
        old_part = old_margins.get((kind, pages)) or old_margins.get((kind, "default"))
        old = WordFile(before).root(old_part) if old_part else [make("p")]
        track(list(old), old_part or "", later.root(part), part)
    track(earlier.blocks(), earlier.main, later.body, later.main)
    importer.drop_unused_lists()
    return later.saved()


def _margins(file: WordFile) -> dict[tuple[str, str], str]:
    """The parts, by header or footer and by default, first or even."""
    links = file.links(file.main)
    return {
        (link.kind, reference.get(qn("w:type"), "default")): link.target
        for reference in named(file.body, "headerReference footerReference")
        if (link := links.get(reference.get(qn("r:id")))) and link.target
    }
