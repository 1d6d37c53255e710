"""What `place` refuses, with the file, the place and the mend."""

import io
import shutil
import tracemalloc
import zipfile

import pytest

import reportgen
from reportgen import limits
from tests.support.hosts import deleted, heading, host_files, marker, write_host
from tests.support.word_files import control, paragraph, row, section, table, text_box, zipped

DESIGN, PLAN = marker("design"), heading(1, "Plan")


@pytest.fixture
def refusal(versions, cli, tmp_path):
    def run(build=versions.first, out="new.docx"):
        result = cli("place", build, "host.docx", "--out", out)
        assert result.code == 2 and not (tmp_path / "new.docx").exists()
        return result.err

    return run


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (marker("desing"), "names no section; did you mean design?"),
        (marker("xyz"), "names no section; use one of design, rationale,"),
        (DESIGN + heading(1, "More") + DESIGN, 'already has a place under "Plan"; delete one'),
        (paragraph("See [[reportgen: design]]"), "is not alone in its paragraph; put it in"),
        (paragraph("[[reportgen: design]]", '<w:r><w:br w:type="page"/></w:r>'), "is not alone"),
        (table(row(DESIGN, paragraph())), "is in a table; put it in"),
        (paragraph(text_box("[[reportgen: design]]")), "is in a text box; put it in"),
        (
            control(heading(1, "Ours"), '<w:tag w:val="reportgen: rationale"/>')
            + control(
                paragraph(properties=section()) + paragraph("End"),
                '<w:tag w:val="reportgen: design"/>',
            ),
            '"Plan": [[reportgen: design]] holds a section break; move',
        ),
        (paragraph(deleted("[[reportgen: design]]")), "is in deleted text"),
        (control(marker("rationale"), '<w:tag w:val="reportgen: design"/>'), "overlaps another"),
    ],
)
def test_a_marker_that_cannot_be_used(body, expected, refusal, tmp_path):
    write_host(tmp_path / "host.docx", PLAN + body)
    message = refusal().splitlines()[0]
    assert message.startswith('error: host.docx: under "') and expected in message


def test_a_marker_in_a_header_and_none_at_all(refusal, tmp_path):
    write_host(tmp_path / "host.docx", marker("rationale"), header=DESIGN)
    assert "host.docx: in a header: " in refusal()
    write_host(tmp_path / "host.docx", PLAN)
    assert "has no marker; type one such as [[reportgen: design]]" in refusal()


def test_a_deleted_marker_beside_a_good_one_is_a_warning(versions, tmp_path):
    host = write_host(tmp_path / "h.docx", DESIGN + paragraph(deleted("[[reportgen: rationale]]")))
    result = reportgen.place(versions.first, host, out=tmp_path / "new.docx")
    assert result.placed == ["design"] and "is in deleted text" in result.warnings[0]


def with_part(name, content):
    return zipped(host_files(DESIGN) | {name: content}).content


def packed(size, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO(zipped(host_files(DESIGN)).content)
    with zipfile.ZipFile(stream, "a", method) as archive:
        archive.writestr("word/zeros.bin", bytes(size))
    return stream.getvalue()


def strict():
    document = host_files(DESIGN)["word/document.xml"]
    usual = "schemas.openxmlformats.org/wordprocessingml/2006/main"
    return with_part(
        "word/document.xml", document.replace(usual, "purl.oclc.org/ooxml/wordprocessingml/main")
    )


COMPOUND = bytes.fromhex("d0cf11e0a1b11ae1")
BAD_FILES = {
    "is not a readable Word file": lambda: zipped(host_files(DESIGN)).content[:500],
    'its part "word/document.xml" is missing or cannot be read': lambda: with_part(
        "word/document.xml", "<w"
    ),
    'its part "word/styles.xml"': lambda: with_part("word/styles.xml", ""),
    'its part "word/zeros.bin"': lambda: packed(10, zipfile.ZIP_BZIP2),
    "holds no Word document": lambda: with_part("word/document.xml", "<sheet/>"),
    "is encrypted": lambda: COMPOUND + "EncryptedPackage".encode("utf-16-le"),
    "Word 97-2003": lambda: COMPOUND,
    "is Strict Open XML": strict,
    "is larger than the limit": lambda: bytes(limits.UNZIPPED_BYTES + 1),
    "unpacks to more than the limit": lambda: packed(limits.UNZIPPED_BYTES + 1),
}


@pytest.mark.parametrize("expected", BAD_FILES)
def test_a_host_that_cannot_be_read(expected, refusal, tmp_path):
    (tmp_path / "host.docx").write_bytes(BAD_FILES[expected]())
    message = refusal()
    assert message.startswith("error: host.docx: ") and expected in message


def test_a_part_that_understates_its_size_is_not_unpacked(refusal, tmp_path):
    size = 2 * limits.UNZIPPED_BYTES
    content = packed(size).replace(size.to_bytes(4, "little"), (10).to_bytes(4, "little"))
    (tmp_path / "host.docx").write_bytes(content)
    refusal()  # so that imports are not counted
    tracemalloc.start()
    message, peak = refusal(), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "is damaged" in message and peak < 1.5 * limits.UNZIPPED_BYTES


def test_the_host_is_never_the_output(refusal, tmp_path):
    host = write_host(tmp_path / "host.docx", DESIGN)
    content = host.read_bytes()
    (tmp_path / "soft.docx").symlink_to(host)
    (tmp_path / "hard.docx").hardlink_to(host)
    (tmp_path / "folder").symlink_to(tmp_path)
    for out in ("host.docx", "soft.docx", "hard.docx", "folder/host.docx", "none/../host.docx"):
        assert "is never written to" in refusal(out=out)
    assert host.read_bytes() == content


def test_other_bad_outputs_and_an_edited_build(versions, refusal, tmp_path):
    write_host(tmp_path / "host.docx", DESIGN)
    build = shutil.copytree(versions.first, tmp_path / "build")
    assert "must name a file that ends in .docx" in refusal(out="new.pdf")
    assert "cannot be written" in refusal(out="host.docx/new.docx")
    assert "one of the build's own files" in refusal(build, build / "protocol.docx")
    reportgen.lock(build)
    assert "is locked" in refusal(build, build / "new.docx")
    (build / "protocol.docx").write_bytes(b"edited")
    assert "protocol.docx: is edited since the build; restore it, or build again" in refusal(build)
    assert "holds no build" in refusal(tmp_path)
