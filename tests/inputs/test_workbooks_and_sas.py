import datetime
import io
import re
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pyreadstat
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

from reportgen.inputs.files import Source
from reportgen.inputs.trial_data.dates import DateReader
from reportgen.inputs.trial_data.sas import read_sas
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
    nameless = content.replace(b"DOSE", bytes(4))
    assert "has no name" in refusal(nameless)
    assert "has no name" in refusal(nameless.replace(b"DLT", bytes(3)))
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


DAYS = [24167.0, 24118.0]  # 2 March and 12 January 2026: the higher dose came last
SECONDS = [day * 86_400 + 36_000.5 for day in DAYS]
OF_DAYS = "DATE9. YYMMDD10. DDMMYYS10. E8601DA. IS8601DA. WEEKDATX. WORDDATE. NLDATE. MONYY7. 8."
OF_SECONDS = (
    "DATETIME20. DATETIME22.3 DATEAMPM. MDYAMPM. DTDATE9. DTMONYY. DTWKDATX. DTYEAR. DTYYQC. "
    "E8601DN10. B8601DN. IS8601DN. E8601DT19. E8601DZ. B8601DX. E8601LX. NLDATM. NLDATMAP. EURDFDT."
)
OF_TIMES = "TIME8. TOD. HHMM. HOUR. MMSS. TIMEAMPM. E8601TM. E8601TZ. B8601LZ. NLTIME. NLTIMAP."


@pytest.fixture(params=["xport", "sas7bdat"])
def sas_with(request, tmp_path):
    """Two participants, and one more column with a format."""

    def content(name, values, sas_format):
        frame = pd.DataFrame({"DOSE": [20.0, 10], "DLT": ["N", "N"], name: values})
        write = getattr(pyreadstat, f"write_{request.param}")
        write(frame, str(tmp_path / "d"), variable_format={name: sas_format})
        return (tmp_path / "d").read_bytes()

    return content


def third_column(content):
    return ["".join(cells[2:]) for _, cells in read_sas(Source("d", content)).rows]


def test_a_sas_format_says_whether_a_number_is_days_or_seconds(sas_with):
    for formats, values in ((OF_DAYS, DAYS), (OF_SECONDS, SECONDS)):
        for name in formats.split():
            content = sas_with("TRTSDT", values, name)
            days = map(DateReader(day_zero="1960-01-01").read, third_column(content))
            assert list(map(str, days)) == ["2026-03-02", "2026-01-12"], name
    assert decide(sas_with("TRTSDT", SECONDS, "DTDATE9.")).current_dose == 20


def test_a_time_of_day_is_never_a_number_of_days(sas_with):
    for name in OF_TIMES.split():
        assert third_column(sas_with("X", [36_000.0, None], name)) == ["10:00:00", ""], name


@pytest.mark.parametrize("name", ["DTDATE9.", "E8601DN10.", "DATETIME20."])
def test_days_with_a_format_for_seconds_are_not_put_in_1960(sas_with, name):
    assert decide(sas_with("TRTSDT", DAYS, name)).current_dose == 20


def test_a_sponsors_own_format_is_not_taken_for_a_date(sas_with):
    for name in ("DTHFL.", "DATEF.", "TIMEPT."):
        assert third_column(sas_with("X", [1.0, 200_000], name)) == ["1", "200000"], name


@pytest.mark.parametrize(
    ("value", "name"),
    [
        (SECONDS[1], "DATE9."),
        (20260112.0, "DATE9."),
        (2936549.0, "DATE9."),  # the last day of 9999
        (-1e6, "DATE9."),
        (99999.0, "MONYY7."),
        (1e15, "DATETIME20."),
        (1e15, "TIME8."),
    ],
)
def test_a_date_out_of_range_matters_only_in_a_column_that_is_used(sas_with, value, name):
    assert counts(sas_with("LOADDT", [DAYS[0], value], name)) == {10: (0, 1), 20: (0, 1)}
    message = refusal(sas_with("TRTSDT", [DAYS[0], value], name))
    assert re.search(r'row 2, column "TRTSDT": .* date from 1950 to 2200; correct', message)


def test_a_fault_of_the_sas_library_is_not_blamed_on_the_file(tmp_path, monkeypatch):
    content = transport(tmp_path, {"DOSE": [10.0], "DLT": ["N"]})
    monkeypatch.setattr(pyreadstat, "read_xport", lambda path: None)
    with pytest.raises(TypeError):
        decide(content)


def test_a_special_missing_value_is_not_a_blank(tmp_path):
    frame = pd.DataFrame({"DOSE": [10.0] * 3, "DLTFN": pd.Series([1.0, None, "U"], dtype=object)})
    pyreadstat.write_sas7bdat(frame, str(tmp_path / "d"), missing_user_values={"DLTFN": ["U"]})
    plain = transport(tmp_path, {"DOSE": [10.0] * 3, "DLTFN": [1.0, None, None]})
    before, _, after = plain.rpartition(b"." + bytes(7))  # SAS puts the letter where the point is
    for content in ((tmp_path / "d").read_bytes(), before + b"U" + bytes(7) + after):
        assert 'row 3, column "DLTFN": ".U" is neither' in refusal(
            content, {"blank_is_no": "DLTFN"}
        )
        values = {"dlt": {"yes": 1, "no": "", "not_evaluable": ".U"}}
        assert counts(content, {"values": values}) == {10: (1, 2)}
