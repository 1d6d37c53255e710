"""Where pages end, and what the flow chart and the timeline show."""

import datetime
import io
import re
from dataclasses import replace

import docx
import pypdf
import pytest
from matplotlib.collections import LineCollection
from matplotlib.text import Text
from openxml_audit import OpenXmlValidator

import reportgen
from reportgen.document.parse import parse
from reportgen.figures.drawing import Drawing
from reportgen.figures.fonts import font_folder
from reportgen.render import formats
from reportgen.writing.writer import Writer, Written
from tests.support.reading import words
from tests.support.specs import ET, timed_sections, write_spec

HEAD = "| Key | Value |\n|--|--|\n"


def lines(count, word="Line"):
    return "".join(f"{word} {n}.\n\n" for n in range(count))


def rows(first, end):
    return "".join(f"| row{n}x | 1 |\n" for n in range(first, end))


def rendered(markdown, suffix, inches=6):
    drawing = Drawing(lambda figure: figure.set_figheight(inches), {})
    files, _ = formats.render_all([Written(parse("x", markdown), {"f": drawing}, "x.md")], [suffix])
    return io.BytesIO(files[f"x.{suffix}"])


def pages_of(markdown, **more):
    pdf = pypdf.PdfReader(rendered(markdown, "pdf", **more))
    return [page.extract_text() for page in pdf.pages]


def page_with(text, pages):
    return next(number for number, page in enumerate(pages) if text in page)


@pytest.mark.parametrize(
    "grids",
    [
        HEAD + rows(0, 30),
        HEAD + "".join(f"| Band | << |\n{rows(n, n + 5)}" for n in range(0, 30, 5)),
        "\n".join(HEAD + rows(n, n + 5) for n in range(0, 30, 5)),
    ],
    ids=["long", "bands", "blocks"],
)
def test_wherever_a_table_falls_its_later_pages_say_so_and_its_notes_follow_its_last_row(grids):
    ran_on = set()
    for before in range(36):
        pages = pages_of(f"{lines(before)}Table: T\n\n{grids}\nNote: First\n\nNote: Second\n\nEnd")
        first, last = page_with("Table 1. T", pages), page_with("row29x", pages)
        assert page_with("row0x", pages) == first
        assert page_with("First", pages) == page_with("Second", pages) == last
        for number, page in enumerate(pages):
            assert page.startswith("Table 1 (continued)") == (first < number <= last)
        ran_on.add(last > first)
    assert True in ran_on


@pytest.mark.drawn
def test_a_page_that_a_table_skips_does_not_say_continued():
    grids = "\n".join(HEAD + rows(n, n + 10) for n in range(0, 40, 10))
    pages = pages_of(f"{lines(10)}Figure: F\n\n![alt](f)\n\nTable: T\n\n{grids}", inches=8)
    assert "row" not in pages[1] and "Figure 1" in pages[1]
    assert ["(continued)" in page for page in pages] == [False, False, True]


@pytest.mark.drawn
@pytest.mark.parametrize(
    ("before", "after", "passes"),
    [
        ("", lines(40, "After"), True),
        ("", lines(2, "After"), False),
        ("# Heading\n\n", lines(40, "After"), False),
        ("", f"# Next\n\n{lines(40, 'After')}", False),
        ("", f"{lines(20, 'After')}Figure: G\n\n![alt](f)", False),
    ],
    ids=["text", "little text", "heading", "next section", "another figure"],
)
def test_text_passes_a_tall_figure_to_fill_the_page(before, after, passes):
    pages = pages_of(f"{lines(18)}{before}Figure: F\n\n![alt](f)\n\nNote: Small\n\n{after}")
    assert page_with("Figure 1", pages) == page_with("Small", pages) == 1
    assert ("After 0" in pages[0]) == passes


@pytest.mark.drawn
@pytest.mark.parametrize(("heading", "heads_page"), [("", True), ("# Own\n\nText\n\n", False)])
def test_continued_stands_over_its_rows_on_a_page_with_a_figure(heading, heads_page):
    markdown = f"{lines(18)}{heading}Figure: F\n\n![alt](f)\n\nTable: T\n\n{HEAD}{rows(0, 40)}"
    heights = {}

    def note(text, cm, tm, *_):
        heights.setdefault(text.strip().split(" ")[0], cm[5] + tm[5] * cm[3])

    pypdf.PdfReader(rendered(markdown, "pdf")).pages[1].extract_text(visitor_text=note)
    assert 10 < heights["Table"] - heights["Key"] < 25
    assert (heights["Figure"] > heights["Table"]) == heads_page


@pytest.mark.parametrize("last", ["Last", f"Table: Last\n\n{HEAD}{rows(0, 2)}"])
def test_the_last_page_opens_with_neither_the_references_nor_their_last_entry(last):
    references = "".join(f"Reference: Work {n}\n\n" for n in range(3))
    counts = set()
    for before in range(22, 36):
        pages = pages_of(f"{lines(before)}{last}\n\n# References\n\n{references}")
        assert page_with("Last", pages) == page_with("References", pages)
        assert page_with("Work 1", pages) == page_with("Work 2", pages)
        counts.add(len(pages))
    assert counts == {1, 2}


def test_word_gets_a_long_table_in_whole_parts_under_cross_references(tmp_path):
    markdown = f"Table: T\n\n{HEAD}| Band | << |\n{rows(0, 50)}\nNote: First\n\nNote: Second"
    (tmp_path / "x.docx").write_bytes(rendered(markdown, "docx").read())
    assert OpenXmlValidator().validate(tmp_path / "x.docx").errors == []
    word = docx.Document(tmp_path / "x.docx")
    found = []
    for table in word.tables:
        head, band, *body = (row.cells[0] for row in table.rows)
        assert (head.text, band.text) == ("Key", "Band") and 2 <= len(body) <= 16
        found += [cell.text for cell in body]
        keeps = [bool(cell.paragraphs[0].paragraph_format.keep_with_next) for cell in body]
        assert all(keeps[:-1]) and keeps[-1] == (found[-1] == "row49x")
    assert found == [f"row{n}x" for n in range(50)]
    later = len(word.tables) - 1
    captions = [words(table._tbl.getprevious()) for table in word.tables]
    assert captions == ["Table 1. T"] + ["Table 1 (continued)"] * later
    fields = [code.split()[0] for code in word.element.body.xpath(".//w:instrText/text()")]
    assert fields == ["SEQ"] + ["REF"] * later
    assert [bool(p.paragraph_format.keep_with_next) for p in word.paragraphs[-2:]] == [True, False]


def test_word_does_not_divide_a_plain_table_of_half_a_page():
    assert len(docx.Document(rendered(f"Table: T\n\n{HEAD}{rows(0, 21)}", "docx")).tables) == 1


def test_word_keeps_a_short_table_of_blocks_whole_and_with_the_references():
    markdown = f"Table: T\n\n{HEAD}{rows(0, 2)}\n{HEAD}{rows(2, 4)}\n# References\n\nReference: A"
    body = docx.Document(rendered(markdown, "docx")).element.body
    assert [words(p) for p in body.xpath(".//w:p[not(w:pPr/w:keepNext)]")] == ["References", "A"]


@pytest.fixture
def drawings(monkeypatch, tmp_path):
    """Builds a spec, and gives its figures by name."""
    found, write = {}, Writer.write

    def noting(*arguments, **more):
        written = write(*arguments, **more)
        found.update(written.drawings)
        return written

    def build(design, data=None, as_of=None, **sections):
        quick = {
            "characteristics": {"method": "simulation", "trials": 20},
            "documents": {"formats": ["md"]},
        }
        spec = write_spec(tmp_path, design, **quick | sections)
        reportgen.build(spec, data, out=tmp_path / "out", mcmc=False, as_of=as_of)
        return found

    monkeypatch.setattr(Writer, "write", noting)
    return build


def drawn(drawing, **changes):
    """The Matplotlib figure, laid out, and its height in points."""
    figures = []

    def draw(figure, **arguments):
        figures.append(figure)
        drawing.draw(figure, **arguments)

    with font_folder({}) as folder:
        changed = replace(drawing, draw=draw, arguments=drawing.arguments | changes)
        height = changed.picture(468, folder).height
    return figures[0], height


def arrows_up(figure):
    [paths] = (c for c in figure.axes[0].collections if isinstance(c, LineCollection))
    return sum(path[-1][1] < path[0][1] for path in paths.get_segments())


@pytest.mark.drawn
@pytest.mark.parametrize(
    ("design", "sections", "waits"),
    [
        ({}, {}, False),
        ({"titration": True, "safeguards": {"close_if_blocked": True}}, {}, False),
        ({"type": "3+3", "max_patients": 24}, {}, False),
        (ET, {"insertion": {"borrowing": "none"}}, False),
        ({"pending": {}}, timed_sections(), True),
        ({}, timed_sections(backfill={"needs_response": False}), False),
        (
            {},
            timed_sections(backfill={"needs_response": False}, insertion={"borrowing": "none"}),
            True,
        ),
    ],
)
def test_the_flow_chart_ends_without_an_mtd_and_loops_back_to_wait(
    drawings, design, sections, waits
):
    chart = drawings(design, documents={"formats": ["pdf"]}, **sections)["protocol-flow-chart"]
    questions = [step for step in chart.arguments["steps"] if isinstance(step, dict)]
    assert "lowest dose" in questions[0]["when"] and "no MTD" in questions[0]["then"]
    assert "lowest" not in chart.arguments["stop"].lower()
    assert len(questions) == 1 + waits
    for wait in questions[1:]:
        assert "count" in chart.arguments["steps"][wait["back_to"]]
    figure, height = drawn(chart)
    assert arrows_up(figure) == 1 + waits and height < 520


def test_boin12s_boxes_are_in_the_order_of_its_steps(drawings, tmp_path):
    chart = drawings(ET | {"type": "boin12"})["protocol-flow-chart"]
    moves = [branch["then"].split(":")[0] for branch in chart.arguments["branches"]]
    steps = re.findall(r"- \*\*([^*]+)\.\*\*", (tmp_path / "out/protocol.md").read_text("utf-8"))
    assert len(moves) == 4 and moves == steps[:4]


@pytest.mark.drawn
def test_an_older_templates_flow_chart_is_still_drawn(drawings):
    chart = drawings({}, documents={"formats": ["pdf"]})["protocol-flow-chart"]
    pair = {"when": "When", "then": "Then"}
    older = {"steps": ["Treat"], "branches": [pair] * 3, "insertion": pair, "in_order": False}
    figure, _ = drawn(chart, **older)
    assert [text.get_text() for text in figure.axes[0].texts].count("Then") == 4
    assert arrows_up(figure) == 1


@pytest.mark.drawn
def test_a_timeline_of_60_is_legible_and_names_only_those_it_is_given(drawings, tmp_path):
    first = datetime.date(2026, 1, 5)
    starts = [first + datetime.timedelta(35 * (n // 3) + 2 * (n % 3)) for n in range(60)]
    people = [
        f"S-{n:03},{n // 3 + 1},{10 * 2 ** min(n // 3, 3)},{start},{'' if n > 56 else 0}"
        for n, start in enumerate(starts)
    ]
    data = tmp_path / "data.csv"
    data.write_text("\n".join(["patient,cohort,dose,start_date,dlt", *people]))
    sections = timed_sections(documents={"formats": ["pdf"]})
    as_of = starts[-1] + datetime.timedelta(10)
    found = drawings({"max_patients": 66, "pending": {}}, data, as_of, **sections)
    assert len(pypdf.PdfReader(tmp_path / "out/decision.pdf").pages) <= 2
    timeline, named = found["decision-timeline"], ["S-057", "S-058", "S-059"]
    labels = timeline.arguments["labels"] | {"cohort": "Cohort", "date": "Date"}

    def texts(named):
        figure, height = drawn(timeline, labels=labels, named=named)
        assert height < 300
        return figure, [text for text in figure.findobj(Text) if text.get_text()]

    figure, shown = texts(named)
    said = {text.get_text() for text in shown}
    assert {text for text in said if text.startswith("S-")} == set(named)
    assert {"5 Jan 2026", "Cohort", *map(str, range(1, 21))} <= said
    assert min(text.get_fontsize() for text in shown) >= 8
    boxes = [text.get_window_extent() for text in figure.axes[0].texts]
    assert all(box.count_overlaps(boxes) == 1 and box.x1 <= 468 for box in boxes)
    _, crowded = texts([f"S-{n:03}" for n in range(60)])
    assert not any(text.get_text().startswith("S-") for text in crowded)
