"""Turn written documents into files, in the formats and house style asked for."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from reportgen.document.layout import Page, fit_tables
from reportgen.document.model import Block, ItemList, Picture
from reportgen.document.numbering import MarkupError
from reportgen.figures.drawing import Drawing
from reportgen.figures.fonts import FontFolder, describe, font_folder
from reportgen.inputs.specs.house_style import HouseStyle
from reportgen.problems import InputError, Problem
from reportgen.render.markdown import render_markdown
from reportgen.render.pdf import characters_of, render_pdf
from reportgen.render.pdf_fonts import PdfFonts
from reportgen.render.raster import with_png
from reportgen.render.word.base import page_for
from reportgen.render.word.docx_file import render_docx
from reportgen.writing.writer import Written


def render_all(
    written: Sequence[Written],
    formats: Sequence[str],
    style: HouseStyle | None = None,
    page_size: str | None = None,
    progress: Callable[[str], None] = lambda message: None,
) -> tuple[dict[str, bytes], list[str]]:
    """The files by name, and warnings."""
    style = style or HouseStyle()
    page, files = page_for(style.word_template, page_size), dict[str, bytes]()
    with font_folder(style.fonts) as folder:
        renderer = _Renderer(style, page, folder)
        for item in written:
            progress(f"Writing {item.document.name}")
            try:
                files |= renderer.files(item, formats)
            except MarkupError as error:
                raise InputError(Problem(item.source, str(error))) from None
    if not folder.missing:
        return files, []
    return files, [
        f"The fonts of the PDFs and figures lack {describe(folder.missing)}, so each is printed "
        "there as its code, such as [U+4E2D]. To print them, name a folder with a font that has "
        "them under documents.fonts."
    ]


def _own_tables(blocks: Sequence[Block]) -> list[Block]:
    """A copy in which fitting to a page can replace the tables' grids; all else is shared."""
    return [
        replace(block, items=[_own_tables(item) for item in block.items])
        if isinstance(block, ItemList)
        else replace(block)
        for block in blocks
    ]


class _Renderer:
    def __init__(self, style: HouseStyle, page: Page, folder: FontFolder) -> None:
        self.style, self.page, self.folder, self.fonts = style, page, folder, PdfFonts(folder)

    def files(self, item: Written, formats: Sequence[str]) -> dict[str, bytes]:
        document, files = replace(item.document, blocks=_own_tables(item.document.blocks)), {}
        pictures = {image: self.picture(image, drawing) for image, drawing in item.drawings.items()}
        if "md" in formats or "docx" in formats:
            pictures = {image: with_png(picture, self.fonts) for image, picture in pictures.items()}
        if "md" in formats:
            files[f"{document.name}.md"] = render_markdown(document)
            files |= {f"figures/{image}.png": picture.png for image, picture in pictures.items()}
        fit_tables(document, self.page)
        if "docx" in formats:
            files[f"{document.name}.docx"] = render_docx(
                document, pictures, self.page, self.style.word_template
            )
        if "pdf" in formats:
            missing = self.fonts.lacks(characters_of(document))
            self.folder.missing |= missing
            files[f"{document.name}.pdf"] = render_pdf(
                document, pictures, self.page, self.fonts, missing
            )
        return files

    def picture(self, image: str, drawing: Drawing) -> Picture:
        try:
            return drawing.picture(self.page.text_width, self.folder)
        except (TypeError, ValueError, LookupError, AttributeError, ArithmeticError) as error:
            if not drawing.by_user:  # then the fault is ours, not in a user's arguments
                raise
            raise MarkupError(
                f"the figure {image} cannot be drawn ({error!r}); check its arguments"
            ) from error
