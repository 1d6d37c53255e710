"""The form of the DOCX files, and what every format shares."""

import os
import re
import subprocess
import sys
import zipfile

import docx
import pytest
from docx.oxml.ns import qn
from hypothesis import given
from hypothesis import strategies as st
from openxml_audit import OpenXmlValidator

import reportgen
from reportgen import numbers
from reportgen.document import model
from reportgen.document.escaping import escape
from reportgen.document.parse import parse
from reportgen.render.word.equations import omml
from tests.support.reading import blocks_of, docx_text, pdf_text, words
from tests.support.specs import BOIN, COHORTS, ROOT, spec_dict, write_spec

DOCUMENTS = ["protocol", "sap", "appendix", "decision", "amendment"]
AWKWARD = "µg/m² >= A_1* <b>& $5 $6 #x {{ 7*7 }} =SUM(A1) [a](b) | `c` \\ 中文"


@pytest.fixture(params=["example_build", "efficacy_build"])
def folder(request):
    return request.getfixturevalue(request.param).folder


@pytest.mark.parametrize("name", DOCUMENTS)
def test_docx_is_valid_ooxml(folder, name):
    assert OpenXmlValidator().validate(folder / f"{name}.docx").errors == []


def test_the_validator_can_fail(example_build, tmp_path):
    document = docx.Document(example_build.folder / "decision.docx")
    paragraph = document.paragraphs[0]._p
    paragraph.append(paragraph.pPr)  # properties must come first
    document.save(tmp_path / "broken.docx")
    assert OpenXmlValidator().validate(tmp_path / "broken.docx").errors


@pytest.mark.parametrize("name", DOCUMENTS)
def test_fields_read_correctly_without_updating(folder, name):
    document = docx.Document(folder / f"{name}.docx")
    body = document.element.body
    assert not document.settings.element.xpath("w:updateFields") and not body.xpath(".//@w:dirty")
    bookmarks = {
        mark.get(qn("w:name")): words(mark.getparent()) for mark in body.iter(qn("w:bookmarkStart"))
    }
    seen = {"Table": 0, "Figure": 0}
    for code in body.iter(qn("w:instrText")):
        kind, target, *switches = code.text.split()
        shown = words(code.getparent().getnext().getnext())
        if kind == "SEQ":
            seen[target] += 1
            assert shown == str(seen[target])
        elif kind == "REF":
            assert "\\r" in switches or re.match(rf"{shown}\.? ", bookmarks[target])
    assert seen["Table"] > 0
    for link in body.iter(qn("w:hyperlink")):
        assert words(link).endswith(bookmarks[link.get(qn("w:anchor"))])
    assert not re.search(r"[$\\]|\{[:%{]|\*\*|\]\(|\bNone\.", docx_text(folder / f"{name}.docx"))


@pytest.mark.parametrize("name", DOCUMENTS)
def test_styles_tables_figures_and_margins(folder, name):
    document = docx.Document(folder / f"{name}.docx")
    body, section = document.element.body, document.sections[0]
    assert "Normal" not in {paragraph.style.name for paragraph in document.paragraphs}
    assert (
        min(
            map(
                int,
                [*body.xpath(".//w:sz/@w:val"), *document.styles.element.xpath(".//w:sz/@w:val")],
            )
        )
        >= 18
    )
    for table in document.tables:
        is_cover = table.cell(0, 0).text == "Study"
        assert bool(table._tbl.xpath("w:tr[1]/w:trPr/w:tblHeader")) != is_cover
        assert len(table._tbl.xpath("w:tr/w:trPr/w:cantSplit")) == len(table.rows)
        room = section.page_width - section.left_margin - section.right_margin
        assert sum(column.width for column in table.columns) <= room * 1.001
    assert all(
        p.paragraph_format.keep_with_next for p in document.paragraphs if p.style.name == "Caption"
    )
    assert all(len(text) > 30 for text in body.xpath(".//wp:docPr/@descr"))
    assert len(body.xpath(".//wp:docPr/@descr")) == len(document.inline_shapes)
    dated = "Data to the end of cohort" if name == "decision" else r"Version 1\.0"
    assert re.match(rf"EX-10\d: .*{dated}", section.header.paragraphs[0].text, re.DOTALL)
    assert section.footer._element.xpath(".//w:instrText/text()") == [" PAGE ", " NUMPAGES "]


def test_equations_and_lists_are_native(example_build):
    body = docx.Document(example_build.folder / "sap.docx").element.body
    assert (
        len(body.xpath(".//m:oMathPara"))
        == (example_build.folder / "sap.md").read_text("utf-8").count("$$") // 2
        > 5
    )
    assert len(body.xpath('.//w:p[w:pPr/w:pStyle/@w:val="ListNumber"]/w:pPr/w:numPr')) == 6


def test_a_power_applies_to_the_whole_bracket_and_a_binomial_has_no_bar():
    assert omml("(1-r)^s").startswith("<m:oMath><m:sSup><m:e><m:d>")
    assert re.search("<m:nary>.*noBar.*</m:nary>", omml(r"\sum_{x=0}^{s} \binom{s}{x}"))


def test_the_same_inputs_give_the_same_bytes_and_no_path_or_clock(example_build, tmp_path):
    command = ["-m", "reportgen", "build", BOIN, "--data", COHORTS, "--out", tmp_path, "--no-mcmc"]
    subprocess.run([sys.executable, *command], check=True, env=os.environ | {"TZ": "Asia/Tokyo"})
    for name in example_build.files:
        content = (tmp_path / name).read_bytes()
        assert content == (example_build.folder / name).read_bytes(), name
        assert str(ROOT).encode() not in content and str(tmp_path).encode() not in content
    with zipfile.ZipFile(tmp_path / "sap.docx") as archive:
        assert {entry.date_time for entry in archive.infolist()} == {(1980, 1, 1, 0, 0, 0)}
        assert b"creator" not in archive.read("docProps/core.xml")


def test_wide_tables_wrap_into_blocks(tmp_path):
    quick = {"method": "simulation", "trials": 20}
    documents = {"formats": ["docx"], "page_size": "a4"}
    spec = write_spec(
        tmp_path,
        {"max_patients": 60},
        range(1000, 13000, 1000),
        insertion={"borrowing": "none"},
        characteristics=quick,
        documents=documents,
    )
    reportgen.build(spec, out=tmp_path / "out")
    blocks = blocks_of(tmp_path / "out/sap.docx", "Decision table")
    assert len(blocks) > 2 and [int(size) for block in blocks for size in block[0][1:]] == list(
        range(1, 61)
    )
    document = docx.Document(tmp_path / "out/appendix.docx")
    assert round(document.sections[0].page_width.mm) == 210
    for table in document.tables:
        for column, cell in zip(table.columns, table.rows[-1].cells, strict=True):
            # A digit of Times is half an em wide, and a cell has 4 points of padding a side.
            assert not cell.text[:1].isdigit() or column.width.pt >= 8 + 4.75 * sum(
                map(str.isdigit, cell.text)
            )


@pytest.mark.drawn
def test_users_text_stays_text(tmp_path):
    study = spec_dict()["study"] | {
        "title": AWKWARD,
        "sponsor": AWKWARD,
        "dlt_definition": f"Note: {AWKWARD}\n1. x\n\n[pagebreak]",
    }
    scenarios = [{"name": "=SUM(A1) $5 $6 中", "toxicity": [0.1, 0.2, 0.3, 0.4]}]
    built = reportgen.build(
        write_spec(tmp_path, study=study, scenarios=scenarios), out=tmp_path / "out"
    )
    out = built.folder
    assert docx_text(out / "sap.docx").count(AWKWARD) == 3
    assert f"Note: {AWKWARD}\nx\n[pagebreak]" in docx_text(out / "sap.docx")
    shown = AWKWARD.replace("中文", "[U+4E2D][U+6587]").replace("µ", "").replace(" ", "")
    assert re.sub(r"\s", "", pdf_text(out / "sap.pdf")).count(shown) == 3
    assert any("中 (U+4E2D), 文 (U+6587)" in warning for warning in built.warnings)
    markdown = parse("sap", (out / "sap.md").read_text("utf-8").split("**Version history")[0])
    assert (
        sum(
            model.plain_text(c) == AWKWARD
            for block in markdown.blocks
            for c in model.inlines_of(block)
        )
        == 2
    )
    assert "primary,'=SUM(A1) $5 $6 中," in (out / "tables/characteristics-overall.csv").read_text(
        "utf-8-sig"
    )


@given(st.text("ab1 .)-+=#*_`$<>&|[](){}:!~\\Note", min_size=1).map(str.strip).filter(bool))
def test_any_text_survives_the_templates_markdown(text):
    paragraph, table = parse(
        "x", f"{escape(text)}\n\n| h | h |\n|--|--|\n| x | {escape(text)} |"
    ).blocks
    assert (
        model.plain_text(paragraph.content)
        == model.plain_text(table.grids[0].rows[1][1].content)
        == text
    )


def test_rounding():
    assert [numbers.fixed(1.25, 1), numbers.fixed(2.675, 2), numbers.fixed(-1.25, 1)] == [
        "1.3",
        "2.68",
        "−1.3",
    ]
    assert [
        numbers.fixed(-0.04, 1),
        numbers.fixed(-0.0, 1),
        numbers.plain(1e-7),
        numbers.plain(1e6),
    ] == ["0.0", "0.0", "0.0000001", "1000000"]
    assert [numbers.percent(chance) for chance in (0, 1e-9, 0.0005, 0.9996, 1)] == [
        "0.0",
        "<0.1",
        "0.1",
        ">99.9",
        "100.0",
    ]
    assert [numbers.percent(chance, estimated=True) for chance in (0, 1)] == ["<0.1", ">99.9"]
