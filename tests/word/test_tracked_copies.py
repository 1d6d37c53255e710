"""`diff --out` writes the protocol and the SAP with tracked changes."""

import re
import shutil

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reportgen
from designs.rules import boin
from reportgen.document import model
from reportgen.document.layout import PAPER, Page, fit_tables
from reportgen.document.numbering import finish
from reportgen.inputs.files import Source
from reportgen.render.editing.reviser import Author
from reportgen.render.editing.tracked_copy import tracked_copy
from reportgen.render.word.docx_file import render_docx
from tests.support.released import released_lock
from tests.support.revisions import (
    assert_valid,
    find,
    needs_libreoffice,
    part,
    reading,
    text,
    through_libreoffice,
)
from tests.support.specs import write_spec

DOCUMENTS = ("protocol", "sap")


def assert_tracks(tracked, before, after):
    assert reading(tracked, accept=True) == reading(after)
    assert reading(tracked, accept=False) == reading(before)


@pytest.mark.parametrize("order", [("first", "second"), ("second", "first")])
def test_accepting_gives_the_later_text_and_rejecting_the_earlier(versions, tmp_path, order):
    before, after = (getattr(versions, name) for name in order)
    changes = reportgen.diff(before, after, out=tmp_path)
    assert changes.warnings == ()
    for name in DOCUMENTS:
        tracked = tmp_path / f"{name}-tracked.docx"
        assert tracked.name in changes.files
        assert_tracks(tracked, before / f"{name}.docx", after / f"{name}.docx")
        assert_valid(tracked)
        root = part(tracked)
        signed = (
            ("Sponsor & Co", "2026-05-06") if after == versions.second else ("T-1", "2026-01-02")
        )
        assert set(find(root, "//@w:author")) == {signed[0]}
        assert set(find(root, "//@w:date")) == {f"{signed[1]}T00:00:00Z"}
    root = part(tmp_path / "protocol-tracked.docx")
    assert find(root, "//w:del//w:drawing") and find(root, "//w:ins//w:drawing")
    assert {"0.30", "0.25"} <= set(map(text, find(root, "//w:p/w:del|//w:p/w:ins")))


def test_the_same_builds_give_the_same_bytes_and_one_build_no_revision(versions, tmp_path, cli):
    for out in "ab":
        result = cli("diff", versions.first, versions.second, "--out", out)
        assert "protocol-tracked.docx" in result.out
    assert len({(tmp_path / out / "sap-tracked.docx").read_bytes() for out in "ab"}) == 1
    reportgen.diff(versions.first, versions.first, out=tmp_path)
    assert not find(part(tmp_path / "sap-tracked.docx"), "//@w:author")


def words_without_equations(path):
    """LibreOffice 7.4 does not track equations. It also counts the pages itself."""
    root = part(path)
    for equation in find(root, "//m:oMath"):
        equation.getparent().remove(equation)
    margins = [text(part(path, "word/header1.xml"))]
    return [line for line in map(text, find(root, "//w:p")) if line.strip()] + margins


@needs_libreoffice
@pytest.mark.slow
def test_libreoffice_agrees(versions, tmp_path):
    reportgen.diff(versions.first, versions.second, out=tmp_path)
    choices = {
        "AcceptAllTrackedChanges": versions.second,
        "RejectAllTrackedChanges": versions.first,
    }
    jobs = [(tmp_path / f"{name}-tracked.docx", choice) for name in DOCUMENTS for choice in choices]
    clean = [(choices[choice] / f"{name}.docx", choice) for name in DOCUMENTS for choice in choices]
    saved = through_libreoffice(tmp_path, *jobs, *clean)
    for found, expected in zip(saved[:4], saved[4:], strict=True):
        assert not find(part(found), "//w:ins|//w:del")
        assert words_without_equations(found) == words_without_equations(expected), found.name


def test_a_word_file_of_release_1_0(versions, tmp_path):
    before = released_lock("1.0", "word-template", tmp_path)
    after = reportgen.build(before / "inputs/spec.yaml", out=tmp_path / "later").folder
    reportgen.diff(before, after, out=tmp_path)
    for name in DOCUMENTS:
        tracked = tmp_path / f"{name}-tracked.docx"
        assert_tracks(tracked, before / f"{name}.docx", after / f"{name}.docx")
        assert_valid(tracked)


@pytest.mark.parametrize(("release", "name"), [("1.0", "one-template"), ("1.1", "boin")])
def test_an_old_build_without_word_files_keeps_its_own_wording(release, name, versions, tmp_path):
    before = released_lock(release, name, tmp_path)
    assert reportgen.diff(before, versions.second, out=tmp_path).warnings == ()
    tracked = tmp_path / "protocol-tracked.docx"
    assert reading(tracked) == reading(versions.second / "protocol.docx")
    earlier = " ".join(line[0] for line in reading(tracked, accept=False))
    sentences = re.findall(r"(?m)^[A-Z][\w ,.()-]+\.$", (before / "protocol.md").read_text("utf-8"))
    assert sentences and all(
        sentence in earlier
        for sentence in sentences
        if "Table" not in sentence[:5] and "Figure" not in sentence[:6]
    )
    assert_valid(tracked)


@pytest.mark.parametrize("name", ["one-template", "ignored-flag"])
def test_inputs_that_no_longer_give_the_text_are_a_warning(name, versions, tmp_path, monkeypatch):
    monkeypatch.setattr(boin, "TOLERANCE", 0.05)
    changes = reportgen.diff(released_lock("1.0", name, tmp_path), versions.second, out=tmp_path)
    [warning] = changes.warnings
    assert "add docx to documents.formats" in warning and "release 1.0" in warning
    assert changes.files == ["changes.docx"]


def test_an_edited_document_is_a_warning_and_no_stale_copy_stays(versions, tmp_path, cli):
    before = shutil.copytree(versions.first, tmp_path / "before")
    cli("diff", before, versions.second, "--out", "out")
    (before / "sap.docx").write_bytes(b"edited")
    result = cli("diff", before, versions.second, "--out", "out", "--json")
    assert result.code == 0 and "sap.docx: is edited since the build; restore it" in result.err
    assert [path.name for path in (tmp_path / "out").iterdir()] == result.json["files"]


def test_a_study_with_no_date_has_revisions_with_none(versions, tmp_path):
    spec = write_spec(
        tmp_path, study={"id": "U", "title": "A", "drug": "U"}, documents={"formats": ["md"]}
    )
    reportgen.diff(versions.first, reportgen.build(spec, out=tmp_path / "b").folder, out=tmp_path)
    root = part(tmp_path / "sap-tracked.docx")
    assert set(find(root, "//@w:author")) == {"U"} and not find(root, "//@w:date")


def words(*texts):
    return [model.Text(each.strip("*"), bold=each.startswith("*")) for each in texts]


def table(rows, caption=""):
    cells = [[model.Cell(words(cell)) for cell in row] for row in rows]
    return model.Table(
        "", words(caption) * bool(caption), [model.Grid(cells, [True] * len(rows[0]))]
    )


def tracked_between(folder, before, after):
    page, paths = Page(*PAPER["a4"]), [folder / f"{name}.docx" for name in "abt"]
    for path, blocks in zip(paths, (before, after), strict=False):
        document = model.Document("d", blocks, words("Header"), words("Footer"))
        finish(document, [])
        fit_tables(document, page)
        path.write_bytes(render_docx(document, {}, page, None))
    sources = [Source(path.name, path.read_bytes()) for path in paths[:2]]
    paths[2].write_bytes(tracked_copy(*sources, Author("A", "2026-01-01")))
    assert_tracks(paths[2], *paths[:2])
    return paths[2]


def revisions(path, where="//w:p/*[self::w:ins or self::w:del]"):
    return [(found.tag[-3:], text(found)) for found in find(part(path), where)]


def test_only_the_changed_words_cells_and_rows_are_marked(tmp_path):
    head, end = ["Dose", "Rate"], model.Paragraph(words("The end."))
    before = [
        model.Paragraph(words("Up to 1,200 mg, at a rate of 0.30 or less.")),
        table([head, ["10", "0.1"], ["20", "0.2"], ["40", "0.4"]]),
        end,
    ]
    after = [
        model.Paragraph(words("Up to 1,500 mg, at a rate of 0.30.")),
        table([head, ["10", "0.15"], ["40", "0.4"], ["80", "0.6"]]),
        end,
    ]
    tracked = tracked_between(tmp_path, before, after)
    assert revisions(tracked) == [
        *(("del", "1,200"), ("ins", "1,500"), ("del", " or less")),
        *(
            ("del", "0.1"),
            ("ins", "0.15"),
            ("del", "20"),
            ("del", "0.2"),
            ("ins", "80"),
            ("ins", "0.6"),
        ),
    ]
    assert revisions(tracked, "//w:trPr/w:ins|//w:trPr/w:del") == [("del", ""), ("ins", "")]


def test_equations_and_tables_whose_columns_change_are_replaced_whole(tmp_path):
    def blocks(latex, row):
        return [
            model.Equation(latex),
            table([row]),
            model.Paragraph([model.Math(latex), *words(" holds.")]),
        ]

    tracked = tracked_between(tmp_path, blocks("a+b", ["x", "y"]), blocks("a-b", ["x", "y", "z"]))
    assert [(kind, shown.strip()) for kind, shown in revisions(tracked, "//w:p/*[.//m:t]")] == [
        ("del", "a+b"),
        ("ins", "a−b"),
    ] * 2
    assert [len(find(each, ".//w:tc")) for each in find(part(tracked), "//w:tbl")] == [2, 3]
    assert_valid(tracked)


def test_contents_numbers_and_references_follow_a_new_section_and_table(tmp_path):
    def blocks(*titles):
        found = [model.Contents(words("Contents"))]
        for title in titles:
            grid = table([[title, title]], f"{title} rates")
            grid.id = f"table-{title}"
            heading = model.Heading(1, words(title), title, automatic=True)
            found += [
                heading,
                grid,
                model.Paragraph([*words(f"{title} "), model.Reference(grid.id)]),
            ]
        return [*found, model.Paragraph([model.Reference("Methods")])]

    tracked = tracked_between(tmp_path, blocks("Methods", "Old"), blocks("Aims", "Methods"))
    assert revisions(tracked, "//w:hyperlink[.//w:t='Methods']/*[@w:author]") == [
        ("del", "1"),
        ("ins", "2"),
    ]
    assert_valid(tracked)


PHRASES = st.lists(
    st.sampled_from(["dose ", "0.25", " ", "*DLT*", "DLT", ", ", "µg <&>"]), max_size=6
)
PARAGRAPHS = st.builds(
    model.Paragraph, PHRASES.map(lambda texts: words(*texts)), st.sampled_from(["body", "note"])
)
CELLS = st.sampled_from(["", "1", "2 mg", "*2 mg*", "3"])
TABLES = st.integers(2, 3).flatmap(
    lambda columns: st.lists(
        st.lists(CELLS, min_size=columns, max_size=columns), min_size=1, max_size=5
    )
)
LISTS = st.builds(
    model.ItemList, st.booleans(), st.lists(PARAGRAPHS.map(lambda p: [p]), min_size=1, max_size=4)
)
BLOCKS = st.lists(
    PARAGRAPHS | LISTS | st.builds(table, TABLES, st.sampled_from(["", "Rates"])), max_size=5
)


@settings(max_examples=120)
@given(BLOCKS, BLOCKS)
def test_any_two_texts(tmp_path, before, after):
    end = [model.Paragraph(words("References"))] * (not (before and after))
    tracked_between(tmp_path, before + end, after + end)
