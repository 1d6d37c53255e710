"""Turn written documents into files, in the formats and house style asked for."""

import copy
from collections.abc import Callable, Sequence

from reportgen.document.layout import fit_tables
from reportgen.document.numbering import MarkupError
from reportgen.figures.fonts import describe, font_folder
from reportgen.inputs.house_style import HouseStyle
from reportgen.problems import InputError, Problem
from reportgen.render.markdown import render_markdown
from reportgen.render.pdf import characters_of, render_pdf
from reportgen.render.pdf_fonts import PdfFonts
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
    page, files, missing = page_for(style.word_template, page_size), {}, set[str]()
    with font_folder(style.fonts) as folder:
        fonts = PdfFonts(folder)
        for item in written:
            name = item.document.name
            progress(f"Writing {name}")
            pictures = {
                image: drawing.picture(page.text_width, folder)
                for image, drawing in item.drawings.items()
            }
            document = copy.deepcopy(item.document)
            try:
                if "md" in formats:
                    files[f"{name}.md"] = render_markdown(document)
                    files |= {
                        f"figures/{image}.png": picture.png for image, picture in pictures.items()
                    }
                fit_tables(document, page)
                if "docx" in formats:
                    files[f"{name}.docx"] = render_docx(
                        document, pictures, page, style.word_template
                    )
                if "pdf" in formats:
                    files[f"{name}.pdf"] = render_pdf(document, pictures, page, fonts)
                    missing |= fonts.lacks(characters_of(document))
            except MarkupError as error:
                raise InputError(Problem(item.source, str(error))) from None
        missing |= folder.missing
    warnings = [
        f"The fonts of the PDFs and figures lack {describe(missing)}, so each is printed there as its "
        "code, such as [U+4E2D]. To print them, name a folder with a font that has them under "
        "documents.fonts."
    ]
    return files, warnings if missing else []
