"""How a PDF opens: with its bookmarks shown, and its first page before the rest has arrived."""

import io
from collections.abc import Iterator
from typing import Any


def ready_to_open(typeset: bytes) -> bytes:
    import pikepdf  # slow to import, and most commands write no PDF

    stream = io.BytesIO()
    with pikepdf.open(io.BytesIO(typeset)) as pdf:
        pdf.Root.PageMode = pikepdf.Name.UseOutlines
        for bookmark in _bookmarks(pdf.Root.get("/Outlines", {})):
            # A destination that is shared with a link would arrive only with the link's page.
            bookmark.Dest = pikepdf.Array(list(bookmark.Dest))
        # The identifier would otherwise come from the clock. Typst's metadata are already right.
        pdf.save(stream, linearize=True, deterministic_id=True, fix_metadata_version=False)
    return stream.getvalue()


def _bookmarks(parent: Any) -> Iterator[Any]:
    bookmark = parent.get("/First")
    while bookmark is not None:
        yield bookmark
        yield from _bookmarks(bookmark)
        bookmark = bookmark.get("/Next")
