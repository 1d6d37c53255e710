import datetime
import io
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pyreadstat
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

from tests.support.data_files import counts, decide, refusal

HERE = Path(__file__).parent
ROWS = [["Subject", "Dose", "DLT", "Note"], [1, 10, "N"], [2, 10, "Y"], [3, 10, "N"]]


def workbook(rows=ROWS, change=lambda sheet: None):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(stream)
    return stream.getvalue()


def edited(content, name, old, new):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(stream, "w") as target:
        assert old in source.read(name)
        for part in source.namelist():
            target.writestr(
                part, source.read(part).replace(old, new) if part == name else source.read(part)
            )
    return stream.getvalue()


def test_a_row_of_formulas_is_refused_by_cell():
    content = workbook([*ROWS, ["=A4+1", "=B4*2", '=IF(1,"Y")']])
    assert all(f"cell {cell} is a formula" in refusal(content) for cell in ("A5", "B5", "C5"))


def test_a_formula_counts_by_its_stored_value_unless_its_writer_made_that_up():
    sheet = "xl/worksheets/sheet1.xml"
    zero = edited(workbook([ROWS[0], [1, 10, "=2-1"]]), sheet, b"</f><v></v>", b"</f><v>0</v>")
    assert "cell C2 is a formula" in refusal(zero)
    assert counts(edited(zero, "xl/workbook.xml", b'fullCalcOnLoad="1"', b"")) == {10: (0, 1)}


def test_a_formula_matters_only_in_a_column_that_could():
    assert counts(workbook([ROWS[0], [1, 10, "Y", "=1"]])) == {10: (1, 1)}
    assert "cell D2" in refusal(workbook([[*ROWS[0][:3], "Replaced"], [1, 10, "Y", "=1"]]))


MARKS = {
    "hidden": lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True),
    "struck": lambda sheet: setattr(sheet["A3"], "font", Font(strike=True)),
    "struck in part": lambda sheet: sheet.cell(
        3, 3, CellRichText([TextBlock(InlineFont(strike=True), "Y")])
    ),
}


@pytest.mark.parametrize("mark", MARKS)
def test_a_marked_row_is_refused_until_the_spec_says_what_it_means(mark):
    content = workbook(change=MARKS[mark])
    assert "row 3: this row is" in refusal(content) and "marked_rows: drop" in refusal(content)
    assert counts(content, {"marked_rows": "keep"}) == {10: (1, 3)}
    dropped = decide(content, {"marked_rows": "drop"})
    assert (dropped.doses[0].dlts, dropped.rows_left_out[0]["reason"]) == (0, mark.split()[0])


def test_a_merged_cell_holds_on_every_row():
    assert counts(workbook(change=lambda sheet: sheet.merge_cells("B2:B4"))) == {10: (1, 3)}


def test_workbook_dates():
    rows = [["dose", "dlt", "Start date"], [20, "N", datetime.date(2026, 2, 1)], [10, "N", 46027]]
    assert decide(workbook(rows)).current_dose == 20


def test_a_workbook_saved_by_libreoffice():
    content = (HERE / "saved-by-libreoffice.xlsx").read_bytes()
    assert "row 6: this row is hidden" in refusal(content)
    assert counts(content, {"marked_rows": "drop"}) == {10: (0, 3), 20: (1, 1)}


def test_a_damaged_sheet():
    assert "not a readable" in refusal(
        edited(workbook(), "xl/worksheets/sheet1.xml", b"</row>", b"")
    )


def transport(folder, columns, **options):
    pyreadstat.write_xport(pd.DataFrame(columns), str(folder / "d.xpt"), **options)
    return (folder / "d.xpt").read_bytes()


@pytest.mark.parametrize("version", [5, 8])
def test_a_transport_file(tmp_path, version):
    columns = {
        "EXDOSE": [20.0, 10],
        "TRTSDT": [24140.0, 24111],
        "DLTFL": ["Y", ""],
        "X": ["ab", ""],
    }
    content = transport(tmp_path, columns, file_format_version=version).replace(b"Yab", b"Y\xe9b")
    found = decide(content, {"blank_is_no": "DLTFL"})
    assert (found.current_dose, found.doses[1].dlts) == (20, 1)
    assert 'row 2, column "DLTFL"' in refusal(content)


def test_a_sas_label_can_show_what_a_column_is(tmp_path):
    columns = {"DOSE": [10.0, 10], "DLT": ["N", "N"], "POP3FL": ["Y", "N"]}
    content = transport(tmp_path, columns, column_labels=["", "", "DLT Evaluable Population"])
    assert "who is evaluable" in refusal(content)


def test_sas_files_that_cannot_be_used(tmp_path):
    content = transport(tmp_path, {"DOSE": [10.0] * 30, "DLT": ["N"] * 30})
    assert "incomplete" in refusal(content[:-80])
    assert "incomplete" in refusal(content[:200])
    assert "several data sets" in refusal(content + content[240:])
    assert "PROC CPORT" in refusal(b"**COMPRESSED** " * 5)
    assert "limit of 10,000 rows" in refusal(transport(tmp_path, {"DOSE": [1.0] * 10_001}))
    wide = {f"V{number}": [1.0] for number in range(501)}
    assert "limit of 500 columns" in refusal(transport(tmp_path, wide))


def test_a_sas7bdat_file(tmp_path):
    columns = {"EXDOSE": [10.0, 10, 10, 20], "DLTFL": list("NNNY")}
    pyreadstat.write_sas7bdat(pd.DataFrame(columns), str(tmp_path / "d.sas7bdat"))
    content = (tmp_path / "d.sas7bdat").read_bytes()
    assert counts(content) == {10: (0, 3), 20: (1, 1)}
    assert "not a readable SAS" in refusal(content[:2000])
