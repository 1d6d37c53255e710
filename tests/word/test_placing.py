"""`place` puts a build's sections into the sponsor's own protocol."""

import re
import zipfile
from pathlib import Path

import pytest
from docx.oxml.ns import qn
from lxml import etree

import reportgen
from reportgen.render.placing.sections import NAMES
from tests.support import hosts, word_files
from tests.support.hosts import bookmark, heading, marker, reference, whole_protocol, write_host
from tests.support.released import released_lock
from tests.support.revisions import (
    assert_valid,
    find,
    needs_libreoffice,
    part,
    reading,
    resolved,
    text,
    texts,
    through_libreoffice,
)
from tests.support.specs import ROOT, write_spec
from tests.support.word_files import (
    field,
    one_run_field,
    paragraph,
    run,
    simple_field,
    text_box,
    zipped,
)

pytestmark = pytest.mark.slow

SAVED_BY_LIBREOFFICE = Path(__file__).with_name("host-saved-by-libreoffice.docx")


@pytest.fixture
def place(tmp_path):
    """Gives the result, having checked that the file is valid and the host unchanged."""

    def checked(build, host, **flags):
        out, content = tmp_path / f"out-{len(list(tmp_path.glob('out-*')))}.docx", host.read_bytes()
        result = reportgen.place(build, host, out=out, **flags)
        assert host.read_bytes() == content
        assert_valid(out)
        return result

    return checked


@pytest.fixture
def host(tmp_path):
    return write_host(tmp_path / "host.docx", whole_protocol())


@pytest.fixture
def placed(versions, host):
    return reportgen.place(versions.first, host, out=host.with_name("placed.docx")).file


def files_in(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def edit(path, change):
    root = part(path)
    change(root)
    path.write_bytes(zipped(files_in(path) | {"word/document.xml": etree.tostring(root)}).content)


def xml(fragment):
    return list(etree.fromstring(f'<a xmlns:w="{qn("w:a")[1:-2]}">{fragment}</a>'))


def control(root, name):
    [found] = find(root, f"//w:sdt[w:sdtPr/w:tag/@w:val='reportgen: {name}']/w:sdtContent")
    return found


def first_text(root, name="design"):
    return find(control(root, name), "w:p[w:pPr/w:pStyle/@w:val='Textkrper']")[0]


def captions(path, kind="Table"):
    found = find(
        resolved(part(path), True), "//w:p[.//w:fldSimple or .//w:instrText[contains(., 'SEQ')]]"
    )
    return [line for line in map(text, found) if line.startswith(kind)]


def assert_references_read_correctly(path):
    found = [(line, target) for line, *_, targets in reading(path) for target in targets]
    assert found and all(target for _, target in found)
    for line, target in found:
        if label := re.match(r"(Table|Figure) [\d-]+", target):
            assert label[0] in line


@pytest.mark.parametrize("saved_by", ["Word", "LibreOffice"])
def test_every_section_takes_its_place(saved_by, versions, host, place):
    host = host if saved_by == "Word" else SAVED_BY_LIBREOFFICE
    result = place(versions.first, host)
    assert (result.placed, result.changed, result.not_placed) == (list(NAMES), list(NAMES), [])
    lines = texts(result.file)
    assert not any("[[" in line for line in lines)
    ours = reading(versions.first / "protocol.docx")
    body = [line for line, style, *_ in ours if not re.search("itle|Header|Footer", style)]
    unnumbered = [line for line in body if line and not re.search(r"Table|Figure|Section|\t", line)]
    assert len(unnumbered) > 20 and set(unnumbered) <= set(lines)
    tables = captions(result.file)
    assert [int(re.search(r"\d+", line)[0]) for line in tables] == list(range(1, len(tables) + 1))
    [visits] = [line.partition(".")[0] for line in tables if line.endswith(". Visits")]
    assert visits != "Table 2" and f"Visits are in {visits}, and arms" in lines
    assert "Safety is in Section 2.2." in lines
    assert_references_read_correctly(result.file)
    again = place(versions.first, result.file)
    assert again.changed == [] and again.file.read_bytes() == result.file.read_bytes()


def test_everything_else_stays_as_it_was(host, placed):
    before, after = files_in(host), files_in(placed)
    changed = {name for name in before if before[name] != after[name]}
    assert changed == {
        *("[Content_Types].xml", "word/_rels/document.xml.rels"),
        *("word/document.xml", "word/styles.xml", "word/numbering.xml"),
    }
    for name in ("word/styles.xml", "word/numbering.xml"):
        assert {*map(etree.tostring, part(host, name))} <= {
            *map(etree.tostring, part(placed, name))
        }
    own = [e for e in part(host)[0] if "[[" not in text(e)]
    kept = [e for e in part(placed)[0] if e.tag != qn("w:sdt")]
    differing = [
        text(old)
        for old, new in zip(own, kept, strict=True)
        if etree.tostring(old) != etree.tostring(new)
    ]
    numbers = ["Visits are in Table 2, and arms", "Safety is in Section 2.1.", "Table 2. Visits"]
    assert [line for line in differing if line != "Trial stopping rules"] == numbers


def test_the_text_takes_the_hosts_styles_levels_and_width(placed):
    root = part(placed)
    styles = {name: find(control(root, name), "w:p/w:pPr/w:pStyle/@w:val") for name in NAMES}
    assert styles["design"][0] == "berschrift2"
    assert {"berschrift3", "Textkrper", "Beschriftung"} <= set(styles["design"])
    assert styles["rationale"][0] == "berschrift3"
    assert styles["stopping_rules"][0] == "Textkrper"  # the host's heading says the same as ours
    assert find(root, "//w:p[w:pPr/w:pStyle/@w:val='Heading4']/w:pPr/w:numPr/*/@w:val")[:2] == [
        "3",
        "1",
    ]
    room = 11906 - 2 * 1700
    assert room - 50 < max(find(t, "sum(w:tblGrid/*/@w:w)") for t in find(root, "//w:tbl")) <= room
    assert max(map(int, find(root, "//wp:extent/@cx"))) <= room * 635


@pytest.mark.parametrize("track", [False, True])
def test_a_later_build_replaces_exactly_the_sections(track, versions, host, placed, place):
    result, fresh = place(versions.second, placed, track=track), place(versions.second, host)
    assert "design" in result.changed and "references" not in result.changed
    assert reading(result.file) == reading(fresh.file)
    ours = find(part(result.file), "//*[@w:author='Sponsor & Co']")
    assert bool(ours) == track
    if track:
        assert reading(result.file, accept=False) == reading(placed, accept=False)
    else:
        assert sum("media" in n for n in files_in(result.file)) == sum(
            "media" in n for n in files_in(fresh.file)
        )
    assert (
        place(versions.second, result.file, track=track).file.read_bytes()
        == result.file.read_bytes()
    )


def test_a_first_placing_can_be_tracked_and_rejected(versions, host, place):
    tracked = place(versions.first, host, track=True).file
    assert reading(tracked) == reading(place(versions.first, host).file)
    assert texts(tracked, accept=False) == texts(host, accept=False)


def test_tracked_changes_are_not_piled_on_those_still_open(versions, placed, place):
    tracked = place(versions.second, placed, track=True).file
    with pytest.raises(reportgen.InputError, match="still has tracked changes"):
        place(versions.first, tracked, track=True)
    for flags in ({}, {"track": True, "overwrite": True}):
        assert reading(place(versions.first, tracked, **flags).file) == reading(placed)


def reword(root):
    find(first_text(root), ".//w:t")[0].text += " with care"


def change_a_cell(root):
    find(control(root, "design"), ".//w:tc//w:t")[-1].text = "99"


def split_a_paragraph(root):
    whole = find(control(root, "design"), "w:p[count(w:r) > 2][not(.//w:fldChar)][w:r[2]/w:t=' ']")[
        0
    ]
    [rest] = xml("<w:p/>")
    rest.extend(find(whole, "w:r")[2:])
    whole.addnext(rest)


@pytest.mark.parametrize(
    ("change", "shown"),
    [
        (reword, r'".*" now reads ".* with care'),
        (change_a_cell, r'now reads ".*\| 99"'),
        (
            lambda root: first_text(root).addnext(*xml(paragraph("Our own rule."))),
            '"Our own rule." was added',
        ),
        (lambda root: control(root, "design").remove(first_text(root)), '".*" was deleted'),
        (split_a_paragraph, "were split or joined"),
    ],
)
def test_an_edit_is_refused_and_shown(change, shown, versions, host, placed, place, cli, tmp_path):
    edit(placed, change)
    refused = cli("place", versions.second, placed, "--out", "new.docx")
    assert refused.code == 2 and not (tmp_path / "new.docx").exists()
    assert re.search(
        rf"placed.docx: \[\[reportgen: design\]\]: .*{shown}.*--overwrite", refused.err
    )
    result = place(versions.second, placed, overwrite=True, track=True)
    assert re.search(shown, result.warnings[0])
    assert texts(result.file) == texts(place(versions.second, host).file)
    assert texts(result.file, accept=False) == texts(placed, accept=False)


@pytest.mark.parametrize("track", [False, True])
def test_whatever_was_typed_into_a_section_can_be_overwritten(track, versions, host, placed, place):
    link = f'<w:hyperlink w:anchor="_Ref11">{run("a link")}</w:hyperlink>'
    inline = (link, word_files.control("a choice"), simple_field("AUTHOR", "a field"))
    cells = word_files.row(paragraph("a"), paragraph("table"), properties="<w:cantSplit/>")
    added = paragraph(*inline, hosts.deleted("old")) + word_files.control(
        word_files.table(cells) + paragraph()
    )

    def type_in(root):
        content = control(root, "design")
        content[2:2] = xml(added)
        first_text(root).extend(xml("".join(inline)))
        cell = find(content, "w:tbl//w:tc")[-1]
        cell.extend(xml(paragraph("a second line")))
        content.getprevious().extend(xml("<w:showingPlcHdr/>"))

    edit(placed, type_in)
    result = place(versions.second, placed, overwrite=True, track=track).file
    assert texts(result) == texts(place(versions.second, host).file)
    assert not find(part(result), "//w:showingPlcHdr")
    if track:
        assert texts(result, accept=False)[8:] == texts(placed)[8:]


def test_without_its_record_a_section_is_not_replaced_unasked(versions, placed, place):
    placed.write_bytes(zipped(files_in(placed) | {"customXml/item1.xml": b"<other/>"}).content)
    with pytest.raises(reportgen.InputError, match="lost its record"):
        place(versions.second, placed)
    assert place(versions.second, place(versions.second, placed, overwrite=True).file).changed == []


def test_updating_fields_is_no_edit(versions, placed, place):
    def update(root):
        for number in find(
            root, "//w:sdt//w:r[w:fldChar/@w:fldCharType='separate']/following-sibling::w:r[1]/w:t"
        ):
            number.text += "0"

    expected = reading(placed)
    edit(placed, update)
    assert reading(place(versions.first, placed).file) == expected


@needs_libreoffice
def test_saving_accepting_and_rejecting_in_libreoffice(versions, host, placed, place, tmp_path):
    tracked, later = (
        place(versions.second, placed, track=True).file,
        place(versions.second, host).file,
    )
    accept, reject = "AcceptAllTrackedChanges", "RejectAllTrackedChanges"
    jobs = [
        (placed, "UpdateFields"),
        (tracked, accept),
        (later, accept),
        (tracked, reject),
        (placed, reject),
    ]
    saved, accepted, as_later, rejected, as_earlier = through_libreoffice(tmp_path, *jobs)
    assert texts(accepted) == texts(as_later) and texts(rejected) == texts(as_earlier)
    assert reportgen.place(versions.second, accepted, out=tmp_path / "a.docx").placed == list(NAMES)
    assert texts(place(versions.second, saved).file) == texts(later)
    assert (
        reportgen.place(versions.first, saved, out=tmp_path / "same.docx", track=True).changed == []
    )


def test_a_section_whose_control_was_removed_is_found_by_its_anchors(versions, host, placed, place):
    def remove_control(root):
        content = control(root, "design")
        position = root[0].index(content.getparent())
        root[0][position : position + 1] = list(content)

    edit(placed, remove_control)
    assert reading(place(versions.second, placed).file) == reading(
        place(versions.second, host).file
    )
    edit(
        placed,
        lambda root: find(root, "//*[@w:name='_reportgen_design_end']")[0].set(qn("w:name"), "x"),
    )
    with pytest.raises(reportgen.InputError, match="design has lost its content control"):
        place(versions.second, placed)


def test_comments_and_references_into_a_section_outlast_it(versions, place, tmp_path):
    body = marker("design") + paragraph(
        hosts.commented("x"), reference(71, "Table 1"), reference(72, "gone")
    )
    placed = place(versions.second, write_host(tmp_path / "h.docx", body)).file

    def annotate(root):
        [item] = find(root, "//w:p[w:r/w:t='bleeding']")
        item[1:1] = find(root, "//w:commentRangeStart")
        item.extend(
            [*find(root, "//w:commentRangeEnd|//w:r[w:commentReference]"), *xml(bookmark(72))]
        )
        caption = find(root, "//w:p[contains(w:r/w:instrText, 'SEQ Table')]")[0]
        start, end = xml(bookmark(71))
        find(caption, "w:bookmarkStart")[0].addprevious(start)
        find(caption, "w:bookmarkEnd")[0].addnext(end)
        root[0][:0] = xml(hosts.caption(73, "1", "Added by the sponsor"))

    edit(placed, annotate)
    result = place(versions.first, placed)
    assert (
        len(
            find(control(part(result.file), "design"), ".//*[starts-with(local-name(), 'comment')]")
        )
        == 3
    )
    [home] = find(part(result.file), "//w:p[.//w:commentReference]")
    assert "fever" in text(home) + text(home.getprevious())
    assert any('a comment was on "bleeding", which this build' in w for w in result.warnings)
    assert "xTable 2gone" in texts(result.file)
    assert any(
        'cross-reference "gone" points to text that is no longer there' in w
        for w in result.warnings
    )


def test_a_section_with_no_place_is_named_and_so_is_a_reference_to_it(versions, tmp_path, cli):
    write_host(tmp_path / "h.docx", marker("design"))
    result = cli("place", versions.first, "h.docx", "--out", "new/p.docx", "--json")
    assert (result.code, result.json["not_placed"]) == (0, list(NAMES[1:]))
    for name in NAMES[1:]:
        assert f"its text was left out; add [[reportgen: {name}]]" in result.err
    assert "refers to the section stopping_rules, which has no place" in result.err
    assert any("[not placed: " in line for line in texts(tmp_path / "new/p.docx"))
    assert "Changed: none." in cli("place", versions.first, "new/p.docx", "--out", "q.docx").out


@pytest.mark.parametrize(
    ("above", "expected"),
    [
        (heading(1, "7.2\tTrial Stopping Rules"), "Section 7.2"),
        (heading(1, "Stopping"), "Section “Trial Stopping Rules”"),
    ],
)
def test_a_host_whose_headings_word_does_not_number(above, expected, versions, place, tmp_path):
    body = marker("design") + above + marker("stopping_rules")
    host = write_host(tmp_path / "h.docx", body, styles=hosts.styles(are_numbered=False))
    assert any(expected in line for line in texts(place(versions.first, host).file))


def test_below_an_unnumbered_heading_ours_have_no_number(versions, place, tmp_path):
    above = paragraph("Annex", properties='<w:outlineLvl w:val="0"/>')
    result = place(versions.first, write_host(tmp_path / "h.docx", above + marker("design")))
    [list_id] = set(
        find(part(result.file), "//w:pPr[starts-with(w:pStyle/@w:val, 'bersch')]//w:numId/@w:val")
    )
    form = f"w:abstractNum[@w:abstractNumId={list_id}]/w:lvl/w:numFmt/@w:val"
    assert find(part(result.file, "word/numbering.xml"), form) == ["none"]
    assert place(versions.first, result.file).changed == []


def test_captions_numbered_by_chapter(versions, place, tmp_path):
    def caption(number, chapter):
        counter = one_run_field(r"SEQ Table \* ARABIC \s 1", "1")
        label = (
            "Table ",
            field(r"STYLEREF 1 \s", chapter),
            "<w:r><w:noBreakHyphen/></w:r>",
            counter,
        )
        return paragraph(bookmark(number, *label), ". Theirs")

    mention = paragraph(reference(6, "table 2-1", r"\* Lower"), " ", reference(6, "above", r"\p"))
    body = (
        heading(1, "A")
        + caption(5, "1")
        + heading(1, "B")
        + marker("design")
        + caption(6, "2")
        + mention
    )
    host = write_host(tmp_path / "h.docx", body + heading(1, "C") + caption(7, "3"))
    result = place(versions.first, host, track=True)
    labels = [line.split()[1].rstrip(".") for line in captions(result.file)]
    assert len(labels) > 3 and labels == [
        "1-1",
        *(f"2-{n}" for n in range(1, len(labels) - 1)),
        "3-1",
    ]
    assert f"table {labels[-2]} above" in texts(result.file)
    assert texts(result.file, accept=False) == texts(host)


def test_roman_numbers_text_boxes_and_what_cannot_be_updated(versions, place, tmp_path):
    boxed = paragraph(text_box("Figure ", field(r"SEQ Figure \* ROMAN", "I")))
    others = hosts.styled("Beschriftung", "Table 1. Typed") + paragraph(field("TOC", "Contents"))
    result = place(
        versions.first,
        write_host(
            tmp_path / "h.docx", boxed + marker("design") + boxed.replace("1001", "1002") + others
        ),
    )
    root = part(result.file)
    numbers = [
        text(p).partition(".")[0]
        for p in find(root, "//w:p[contains(w:r/w:instrText, 'SEQ Figure')]")
    ]
    assert numbers == ["Figure I", "Figure I", "Figure II", "Figure III", "Figure III"]
    assert (
        '"Table 1. Typed" has a typed number' in result.warnings[-2] and "F9" in result.warnings[-1]
    )


def test_a_host_with_no_lists_or_styles(versions, place, tmp_path):
    files = hosts.host_files(marker("design"), styles="")
    del files["word/numbering.xml"]
    for name in ("[Content_Types].xml", "word/_rels/document.xml.rels"):
        files[name] = re.sub(r"<[^<]*numbering\.xml[^>]*>", "", files[name])
    (tmp_path / "h.docx").write_bytes(zipped(files).content)
    assert find(part(place(versions.first, tmp_path / "h.docx").file), "//w:numId")


@pytest.mark.parametrize(("release", "name"), [("1.0", "word-template"), ("1.1", "boin")])
def test_an_earlier_releases_build_is_placed_and_then_amended(
    release, name, versions, host, place, tmp_path
):
    earlier = place(released_lock(release, name, tmp_path), host)
    assert earlier.placed == list(NAMES)
    assert_references_read_correctly(earlier.file)
    tracked = place(versions.second, earlier.file, track=True).file
    assert texts(tracked) == texts(place(versions.second, host).file)
    assert texts(tracked, accept=False) == texts(earlier.file, accept=False)


def build_with(folder, change, **documents):
    (folder / "own").mkdir()
    template = (ROOT / "templates/protocol.md.j2").read_text("utf-8")
    (folder / "own/protocol.md.j2").write_text(change(template), "utf-8")
    spec = write_spec(folder, documents={"formats": ["docx"], "templates": "own"} | documents)
    return reportgen.build(spec, out=folder / "build").folder


def test_a_template_with_other_headings(host, place, tmp_path):
    def change(template):
        template = re.sub(
            r"(?m)^(# .*design }}\]).*{", r"Read this first.\n\n\1 Our plan {", template
        )
        template = re.sub(r"(?m)^# .*rationale }}\]", r"# Ethics\n\nBe kind.\n\n# [99]", template)
        template = re.sub(r"{{ \w+\.references\(\) }}", "", template)
        return re.sub(r"(?m)^# .*sample_size }}\].*{", "# [98] Numbers {", template)

    build = build_with(tmp_path, change, section_numbers={"design": "3"})
    with pytest.raises(
        reportgen.InputError, match=r"numbered 10.11.*sample_size.*\n.*no list of references"
    ):
        place(build, host)
    result = place(build, write_host(host, marker("design") + marker("rationale")))
    design = text(control(part(result.file), "design"))
    assert design.startswith("Our plan") and design.endswith("EthicsBe kind.")
    warnings = " ".join(result.warnings)
    assert '"Ethics" has no marker name of its own' in warnings and "Read this first." in warnings


def test_a_draft_is_named_as_one(example_build, host, place):
    assert any("is a draft" in warning for warning in place(example_build.folder, host).warnings)


@pytest.mark.parametrize("track", [False, True])
def test_a_heading_added_without_updating_fields(track, versions, placed, place):
    added = heading(1, "Synopsis") + paragraph(reference(13, "2.2 below", r"\r \p"))
    edit(placed, lambda root: root[0].__setitem__(slice(0), xml(added)))
    lines = texts(place(versions.first, placed, track=track).file)
    assert {"Safety is in Section 3.2.", "3.2 below"} <= set(lines)


@pytest.mark.parametrize(
    ("result", "is_edit"),
    [
        ("{} or Section 9.9", True),
        ("{}, 9.9", True),
        ("not {}", True),
        ("\u200eB.12", False),
        ("Error! Reference source not found.", False),
        ("Fehler! Verweisquelle konnte nicht gefunden werden.", False),
    ],
)
def test_words_typed_within_a_cross_reference(result, is_edit, versions, placed, place):
    def type_in(root):
        path = ".//w:r[contains(w:instrText, 'REF')]/following-sibling::w:r[w:t][1]/w:t"
        for node in find(control(root, "design"), path):
            node.text = result.format(node.text)

    expected = texts(placed)
    edit(placed, type_in)
    if is_edit:
        with pytest.raises(reportgen.InputError, match=f"now reads .*{result.format('.*')}"):
            place(versions.first, placed)
    assert texts(place(versions.first, placed, overwrite=is_edit).file) == expected


def test_rewording_a_heading_that_we_cite_by_title_is_no_edit(versions, place, tmp_path):
    body = marker("design") + heading(1, "Trial Stopping Rules") + marker("stopping_rules")
    host = write_host(tmp_path / "h.docx", body, styles=hosts.styles(are_numbered=False))
    placed = place(versions.first, host).file

    def rename(root):
        find(root, "w:body/w:p//w:t[.='Trial Stopping Rules']")[0].text = "Halting"

    edit(placed, rename)
    assert "design" in place(versions.second, placed).placed


def test_a_section_break_on_the_last_paragraph_moves_below(versions, place, tmp_path):
    body = paragraph("[[reportgen: design]]", properties=word_files.section()) + paragraph("Next")
    placed = place(versions.first, write_host(tmp_path / "h.docx", body)).file
    below = "//w:sdt/following-sibling::*[1]/w:pPr/w:sectPr"

    def fold(root):
        [section_break] = find(root, below)
        own = section_break.getparent().getparent()
        find(control(root, "design"), "w:p/w:pPr")[-1].append(section_break)
        root[0].remove(own)

    edit(placed, fold)
    root = part(place(versions.second, placed).file)
    assert len(find(root, below)) == 1 and len(find(root, "//w:sectPr")) == 2


@pytest.mark.parametrize(("side", "fits"), [(2300, True), (4400, False)])
def test_a_narrowed_decision_table_keeps_its_numbers_whole(side, fits, versions, place, tmp_path):
    narrow = paragraph(properties=word_files.section(size=hosts.A4, side=side))
    result = place(versions.first, write_host(tmp_path / "h.docx", marker("design") + narrow))
    table = find(part(result.file), "//w:tbl[w:tr[1]/w:tc//w:t='12']")[0]
    widths = list(map(int, find(table, "w:tblGrid/*/@w:w")))
    margins = find(table, "sum(w:tblPr/w:tblCellMar/*/@w:w)")
    assert sum(widths) <= 11906 - 2 * side
    assert (widths[-1] - margins >= 250) == fits  # two bold digits in a wide font
    assert any(re.search(r'"Table \d.* too wide', w) for w in result.warnings) != fits
