"""A company template whose header or footer names another study."""

import pytest

import reportgen
from reportgen.render.word.docx_file import check_word_template
from tests.support.specs import write_spec
from tests.support.word_files import field, files_of, paragraph, row, table, text_box, zipped


def warnings_for(header, study_id="XY-101"):
    header = header if header.startswith("<") else paragraph(header)
    return check_word_template(zipped(files_of(header=header)), None, study_id)


@pytest.mark.parametrize(
    "header",
    [
        *("Protocol ABC-123", "Protocol No.: ABC123", "STUDY ID 20190135", "Trial # ABC 123"),
        *("Protocol XY-1012", "Protocol XY-102", "Protocol 1234-0005", "Form F-12, Study AB-12"),
        paragraph("Proto", "col AB", "<w:r><w:noBreakHyphen/></w:r>", "12"),
        paragraph(text_box("Protocol ABC-123")),
        table(row(paragraph("Protocol number"), paragraph("ABC-123"))),
    ],
)
def test_another_study_is_named(header):
    [warning] = warnings_for(header)
    assert warning.startswith("company.docx: its header says") and '"XY-101"' in warning


@pytest.mark.parametrize(
    "header",
    [
        *("Protocol XY-101", "Protocol xy 101", "Study XY101", "Protocol XY–101-A2"),
        *("Form QA-123", "SOP-0042 Rev 3", "Protocol Template TPL-17", "Protocol CLIN-FRM-012"),
        *("Protocol v10.2", "Protocol Version 2.0", "Protocol 2.0", "Protocol Amendment 12"),
        *("Protocol 2024-03-01", "Protocol 01-Mar-2024", "Protocol 01MAR2024", "Protocol 2024"),
        *("Trial NCT01234567", "Trial number 2024-512345-12-00", "Protocol XXX-XXX"),
        paragraph("Protocol ", field("DOCPROPERTY Study", "ABC-123")),  # which a build empties
    ],
)
def test_no_false_alarm(header):
    assert warnings_for(header) == []


def test_check_and_build_both_warn(tmp_path):
    (tmp_path / "a.docx").write_bytes(
        zipped(files_of(footer=paragraph("Protocol ABC-123"))).content
    )
    spec = write_spec(tmp_path, documents={"formats": ["docx"], "word_template": "a.docx"})
    for result in (reportgen.check(spec), reportgen.build(spec, out=tmp_path / "out")):
        assert 'its footer says "Protocol ABC-123", but study.id is "T-1"' in result.warnings[0]
