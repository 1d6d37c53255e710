"""A built PDF's pages as pictures, which every browser can show."""

import io
import threading
from contextlib import closing
from pathlib import Path

_SCALE = 1.8
_pdfium = threading.Lock()  # the library is not thread-safe


def page_count(pdf: Path) -> int:
    import pypdfium2

    if not pdf.is_file():
        return 0
    with _pdfium, closing(pypdfium2.PdfDocument(pdf)) as document:
        return len(document)


def page_picture(pdf: Path, number: int) -> bytes:
    import pypdfium2

    picture = io.BytesIO()
    with (
        _pdfium,
        closing(pypdfium2.PdfDocument(pdf)) as document,
        closing(document[number - 1].render(scale=_SCALE)) as bitmap,
    ):
        bitmap.to_pil().save(picture, "png", compress_level=3)
    return picture.getvalue()
