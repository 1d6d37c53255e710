"""The form of the PDF files, and the figures that they share with the other formats."""

import datetime
import io
import re
from itertools import pairwise
from pathlib import Path

import docx
import matplotlib
import pikepdf
import pypdf
import pytest
from docx.oxml.ns import qn
from fontTools import subset, ttLib
from PIL import Image

from reportgen.document.parse import parse
from reportgen.figures.drawing import Drawing
from reportgen.inputs.files import Source
from reportgen.inputs.specs.house_style import HouseStyle
from reportgen.render import formats
from reportgen.writing.writer import Written
from tests.support.reading import docx_text, pdf_text, words

DOCUMENTS = ["protocol", "sap", "appendix", "decision", "amendment"]
BLUE = (0, 0, 0.8)
TABLE = "Table: Counts\n\n| a | b |\n|--|--|\n| 1 | 2 |"


@pytest.fixture(params=["example_build", "efficacy_build"])
def folder(request):
    return request.getfixturevalue(request.param).folder


def pdf_of(markdown):
    files, _ = formats.render_all([Written(parse("x", markdown), {}, "x.md")], ["pdf"])
    return pypdf.PdfReader(io.BytesIO(files["x.pdf"]))


def labelled(label, wanted=("pdf",), fonts=None, colour="black"):
    """The files and warnings of a dated document with one figure, which holds only this label."""

    def draw(figure, label):
        figure.text(0.1, 0.5, label, color=colour)

    document = parse("x", "Title: T\n\nFigure: F\n\n![alt](f)")
    document.date = datetime.date(2026, 1, 1)
    written = Written(document, {"f": Drawing(draw, {"label": label})}, "x.md")
    return formats.render_all([written], wanted, HouseStyle(fonts=fonts or {}))


def squeezed(text):
    return re.sub(r"[\s\u2060]", "", text)


def is_continued(paragraph):
    return words(paragraph).endswith(" (continued)")


def is_on(pages, text):
    """Whole, or running on to the next page past a floating figure."""
    return text in "".join(pages) or any(
        (f"{text[:cut]}Figure" in page and later.startswith(text[cut:]))
        or (page.endswith(text[:cut]) and later.startswith("Figure") and text[cut:] in later)
        for page, later in pairwise(pages)
        for cut in range(1, len(text))
    )


def bookmarks(pdf, items=None, parent=None):
    """Each bookmark's title, page index and parent's title, in order."""
    title = None
    for item in pdf.outline if items is None else items:
        if isinstance(item, list):
            yield from bookmarks(pdf, item, title)
        else:
            title = item.title
            yield title, pdf.get_destination_page_number(item), parent


def text_by_colour(page):
    found, colour = {}, None

    def note_colour(operator, operands, *_):
        nonlocal colour
        if operator in (b"scn", b"rg", b"g"):
            colour = tuple(round(float(part), 2) for part in operands)

    def note_text(text, *_):
        found[colour] = found.get(colour, "") + squeezed(text)

    page.extract_text(visitor_operand_after=note_colour, visitor_text=note_text)
    return found


@pytest.mark.parametrize("name", DOCUMENTS)
def test_pdf_meets_the_specification_and_says_what_the_docx_says(folder, name):
    pdf = pypdf.PdfReader(folder / f"{name}.pdf")
    assert pdf.pdf_header == "%PDF-1.7" and not pdf.is_encrypted and pdf.outline
    assert b"/JavaScript" not in (folder / f"{name}.pdf").read_bytes()
    bodies = []
    for number, page in enumerate(pdf.pages, 1):
        starts = []
        text = page.extract_text(
            visitor_text=lambda text, cm, tm, *_, starts=starts: (
                text.strip() and starts.append(cm[4] + tm[4] * cm[0])
            )
        )
        assert f"Page {number} of {len(pdf.pages)}" in text and min(starts) >= 54
        for font in page["/Resources"]["/Font"].values():
            assert any(
                key.startswith("/FontFile")
                for key in font["/DescendantFonts"][0]["/FontDescriptor"]
            )
        bodies.append(
            re.sub(r"EX-10\d: [^\n]*Version 1\.0, 20 December 2026|Page \d+ of \d+", "", text)
        )
    pages = [re.sub(r"\s", "", body) for body in bodies]
    for paragraph in docx.Document(folder / f"{name}.docx").element.body.iter(qn("w:p")):
        if not paragraph.xpath(".//m:oMath") and not is_continued(paragraph):
            assert is_on(pages, re.sub(r"\s", "", words(paragraph))), words(paragraph)


def test_pdf_text_is_9_to_12_points_and_figures_are_grey(example_build):
    sizes = set()

    def note(text, cm, tm, font, size):
        if len(text.split()) > 6:  # running text, not a heading or a subscript
            sizes.add(round(size * abs(tm[0] * cm[0]), 1))

    for page in pypdf.PdfReader(example_build.folder / "sap.pdf").pages[1:]:
        page.extract_text(visitor_text=note)
    assert (min(sizes), max(sizes)) == (9, 11)
    assert {Image.open(path).mode for path in (example_build.folder / "figures").iterdir()} == {"L"}


def test_the_pdfs_contents_are_linked(example_build):
    page = pypdf.PdfReader(example_build.folder / "sap.pdf").pages[1]
    assert sum(link["/Subtype"] == "/Link" for link in page["/Annots"]) > 20


@pytest.mark.parametrize("name", DOCUMENTS)
def test_a_pdf_is_linearised_tagged_and_archival_and_opens_with_bookmarks(example_build, name):
    with pikepdf.open(example_build.folder / f"{name}.pdf") as pdf:
        assert pdf.is_linearized and pdf.check_linearization()
        assert pdf.Root.PageMode == "/UseOutlines" and pdf.Root.MarkInfo.Marked
        assert not pdf.Root.Outlines.First.Dest.is_indirect
        assert pdf.open_metadata().pdfa_status == "2B" and pdf.Root.OutputIntents
        tags = [item for item in pdf.objects if isinstance(item, pikepdf.Dictionary)]
        word = docx.Document(example_build.folder / f"{name}.docx")
        assert sorted(str(tag.Alt) for tag in tags if tag.get("/S") == "/Figure") == sorted(
            word.element.body.xpath(".//wp:docPr/@descr")
        )
        # A caption has a bookmark, but is no heading to a screen reader.
        assert sum(bool(re.match(r"/H\d", str(tag.get("/S")))) for tag in tags) == sum(
            paragraph.style.name.startswith("Heading") for paragraph in word.paragraphs
        )


@pytest.mark.parametrize("name", ["protocol", "appendix", "amendment"])
def test_tables_and_figures_are_bookmarked_in_their_sections_and_listed(example_build, name):
    expected, section = [], None
    for paragraph in docx.Document(example_build.folder / f"{name}.docx").paragraphs:
        if paragraph.style.name.startswith("Heading"):
            section = squeezed(words(paragraph._p))
        elif paragraph.style.name == "Caption" and not is_continued(paragraph._p):
            expected.append((squeezed(words(paragraph._p)), section))
    pdf = pypdf.PdfReader(example_build.folder / f"{name}.pdf")
    found = [mark for mark in bookmarks(pdf) if re.match(r"(Table|Figure) \d", mark[0])]
    pages = [text_by_colour(page) for page in pdf.pages]
    assert len(found) > 3
    for (title, page, parent), (caption, section) in zip(found, expected, strict=True):
        assert squeezed(title) == caption and squeezed(parent).endswith(section)
        assert caption in "".join(text for colour, text in pages[page].items() if colour != BLUE)
        assert re.search(rf"{re.escape(caption)}\.*{page + 1}", pages[0][BLUE])


@pytest.mark.parametrize(("pages", "has_contents"), [(4, False), (5, True)])
def test_contents_come_with_the_fifth_page(pages, has_contents):
    pdf = pdf_of("Title: T\n\n" + "\n\n[pagebreak]\n\n".join(f"# Part {n}" for n in range(pages)))
    assert len(pdf.pages) == pages
    assert ("Contents" in pdf.pages[0].extract_text()) == has_contents
    assert len(pdf.pages[0].get("/Annots", [])) == pages * has_contents


@pytest.mark.parametrize(
    ("start", "page", "shown"),
    [
        ("Title: T\n\nSubtitle: S\n\n> Draft\n\nText\n\n> Box", 0, r"TSDraftContents.*TextBoxOne"),
        ("Sponsor\n\nTitle: T\n\n[pagebreak]", 1, r"ContentsOne\.+2Two\.+7One"),
        ("Text", 0, r"ContentsOne\.+1Two\.+6TextOne"),
        ("Title: T\n\nText\n\nContents: Index", 0, r"TTextIndexOne\.+1Two\.+6One"),
        (f"Title: T\n\n{TABLE}", 0, r"TContents.*TablesTable1\.Counts\.+1Table1\.Countsab12One"),
    ],
)
def test_contents_follow_the_title_block_unless_the_template_places_them(start, page, shown):
    pdf = pdf_of(f"{start}\n\n# One" + "\n\n[pagebreak]\n\nText" * 5 + "\n\n# Two")
    assert re.fullmatch(shown, squeezed(pdf.pages[page].extract_text()))


def test_contents_that_push_the_text_on_give_its_new_pages():
    pdf = pdf_of("Title: T\n\n" + "".join(f"# Part {n}x\n\nText\n\n" for n in range(70)))
    listed = re.findall(r"Part\d+x\.+(\d+)", squeezed("".join(p.extract_text() for p in pdf.pages)))
    assert list(map(int, listed)) == [page + 1 for _, page, _ in bookmarks(pdf)]
    assert int(listed[0]) > 1


def test_a_long_document_with_nothing_to_list_has_no_contents():
    pdf = pdf_of("Title: T" + "\n\nText\n\n[pagebreak]" * 6)
    assert len(pdf.pages) > 5 and squeezed(pdf.pages[0].extract_text()) == "TText"


def test_links_and_nothing_else_are_blue():
    pdf = pdf_of("Contents: Index\n\n# [1] One {: #one}\n\nSee [](#one) again.")
    assert re.fullmatch(r"1One\.+1Section1", text_by_colour(pdf.pages[0])[BLUE])


def test_text_in_figures_can_be_searched(example_build):
    label = "Is a stopping rule met?"
    assert label not in docx_text(example_build.folder / "protocol.docx")
    assert label in pdf_text(example_build.folder / "protocol.pdf")


@pytest.mark.drawn
def test_a_figure_is_grey_and_its_label_stays_text():
    label = "Efficacy  <b>& $5 $6 fill: #ff0000 >"
    files, _ = labelled(label, ["pdf", "md"], colour="red")
    [page] = pypdf.PdfReader(io.BytesIO(files["x.pdf"])).pages
    assert label in page.extract_text() and not page.images
    [colour] = [colour for colour, text in text_by_colour(page).items() if squeezed(label) in text]
    assert set(colour) == {0.3}
    png = Image.open(io.BytesIO(files["figures/f.png"]))
    assert png.size == (1300, 600) and png.getextrema() == (76, 255)


@pytest.mark.drawn
@pytest.mark.parametrize(("nameless", "shown"), [(False, "中"), (True, "[U+4E2D]")])
def test_a_label_takes_a_character_from_a_users_font_if_typst_can_read_it(nameless, shown):
    font = ttLib.TTFont(Path(matplotlib.get_data_path(), "fonts/ttf/STIXGeneral.ttf"))
    subsetter = subset.Subsetter()
    subsetter.populate(text="Q")
    subsetter.subset(font)
    for table in font["cmap"].tables:
        table.cmap = {ord("中"): "Q"}
    if nameless:  # Matplotlib reads such a font, and Typst does not
        font["name"].names = []
    content = io.BytesIO()
    font.save(content)
    files, warnings = labelled(
        "Efficacy ≥ 中", fonts={"a.ttf": Source("a.ttf", content.getvalue())}
    )
    assert f"Efficacy≥{shown}" in squeezed(pdf_text(io.BytesIO(files["x.pdf"])))
    assert ("U+4E2D" in "".join(warnings)) == nameless


def test_a_pdf_alone_needs_no_png(monkeypatch):
    monkeypatch.delattr(formats, "with_png")
    assert list(labelled("a")[0]) == ["x.pdf"]


def test_fitting_tables_to_a_page_leaves_the_written_document_as_it_was():
    markdown = f"{TABLE}\n\n- Item\n\n  | a | b |\n  |--|--|\n  | 1 | 2 |"
    document = parse("x", markdown)
    formats.render_all([Written(document, {}, "x.md")], ["pdf"])
    assert document == parse("x", markdown)
