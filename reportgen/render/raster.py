"""A figure as PNG. Typst sets its SVG, which is quicker than having Matplotlib draw it again."""

import io
from dataclasses import replace

import typst
from PIL import Image

from reportgen.document.model import Picture
from reportgen.render.pdf_fonts import PdfFonts

_DOTS_PER_INCH = 200
_PAGE = b"#set page(width: auto, height: auto, margin: 0pt)\n#image(bytes(sys.inputs.svg))"


def with_png(picture: Picture, fonts: PdfFonts) -> Picture:
    coloured = typst.compile(
        _PAGE,
        font_paths=fonts.fonts,
        format="png",
        ppi=_DOTS_PER_INCH,
        sys_inputs={"svg": picture.svg},
    )
    assert isinstance(coloured, bytes)
    grey = io.BytesIO()
    Image.open(io.BytesIO(coloured)).convert("L").save(grey, "png", dpi=(_DOTS_PER_INCH,) * 2)
    return replace(picture, png=grey.getvalue())
