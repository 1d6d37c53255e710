"""An Excel workbook: each cell's stored value, and what is hidden, struck through or merged.

openpyxl reads the workbook's parts. The cells are read here, since it gives a cell's formula or its
value but not both, and gives the rest only by loading every cell as an object.
"""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any

from lxml import etree
from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.stylesheet import Stylesheet
from openpyxl.utils import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import from_excel
from openpyxl.xml.functions import fromstring

from reportgen.inputs.files import Source, open_archive
from reportgen.inputs.specs.data_section import is_listed
from reportgen.inputs.trial_data.sheet import (
    NO_VALUE,
    RoleOf,
    Sheet,
    check_size,
    find_header,
    number_text,
    tidy_rows,
)
from reportgen.problems import InputError

_MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_ROW, _MERGED, _FORMULA, _VALUE, _INLINE = (
    f"{_MAIN}{name}" for name in ("row", "mergeCell", "f", "v", "is")
)
_TRUE = ("1", "true")
_FILLED = re.compile(rb"<(\w+:)?(v|is|f)[ >]")
_UNREADABLE = "is not a readable Excel workbook; save it again as .xlsx or CSV"

Text = tuple[str, bool]  # and whether any of it is struck through


@dataclass(frozen=True)
class _Book:
    sheets: dict[str, bytes]
    hidden: set[str]
    strings: list[Text]
    date_styles: set[str]
    struck_styles: set[str]
    epoch: Any
    never_calculated: bool  # its writer, not being Excel, may have put 0 for every formula


def read_workbook(source: Source, role_of: RoleOf, unopened: Sequence[str]) -> list[Sheet]:
    """The sheets with content. Those named as `unopened` are only listed."""
    book, sheets = _open(source), []
    for name, content in book.sheets.items():
        sheet, is_hidden = Sheet(), name in book.hidden
        if not is_listed(name, unopened):
            with suppress(*[InputError] * is_hidden):  # a hidden sheet is never the one to read
                sheet = _Page(source, book).read(content, role_of)
        is_unopened = sheet.day_zero is None
        if sheet.header[1] or (is_unopened and _FILLED.search(content)):
            sheets.append(replace(sheet, name=name, is_hidden=is_hidden))
    return sheets


@contextmanager
def _parsing(source: Source) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception:  # openpyxl raises whatever its parsers do
        raise source.fail(_UNREADABLE) from None


def _open(source: Source) -> _Book:
    archive = open_archive(source, "Excel workbook (.xlsx)")
    with _parsing(source):
        reader = ExcelReader(io.BytesIO(source.content), read_only=True, keep_links=False)
        reader.read_manifest()
        reader.read_workbook()
        parts = {name: archive.read(name) for name in archive.namelist() if name.endswith(".xml")}
        pages = [(page, parts[link.target]) for page, link in reader.parser.find_sheets()]
        styles = Stylesheet.from_tree(fromstring(parts.get("xl/styles.xml", b"<styleSheet/>")))
        fonts = [styles.fonts[style.fontId] for style in styles.cell_styles]
        shared = next(
            (part.PartName for part in reader.package.Override if "sharedS" in part.ContentType), ""
        )
        strings = fromstring(parts.get(shared.lstrip("/"), b"<sst/>"))
    return _Book(
        {page.name: content for page, content in pages},
        {page.name for page, _ in pages if page.state not in (None, "visible")},
        [_rich_text(item) for item in strings.iter(f"{_MAIN}si")],
        set(map(str, styles.date_formats)),
        {str(index) for index, font in enumerate(fonts) if font.strike},
        reader.wb.epoch,
        bool(re.search(rb'fullCalcOnLoad="(1|true)"', parts[reader.parser.workbook_part_name])),
    )


def _rich_text(item: Any) -> Text:
    if len(item) == 1 and item[0].text:
        return item[0].text, False
    parts = [*item.findall(f"{_MAIN}t"), *item.findall(f"{_MAIN}r/{_MAIN}t")]
    struck = any(mark.get("val", "1") in _TRUE for mark in item.iter(f"{_MAIN}strike"))
    return "".join(part.text or "" for part in parts), struck


class _Page:
    def __init__(self, source: Source, book: _Book) -> None:
        self.source, self.book = source, book
        self.rows: dict[int, list[str]] = {}
        self.hidden: set[int] = set()
        self.struck: dict[int, set[int]] = {}

    def read(self, content: bytes, role_of: RoleOf) -> Sheet:
        stream, number = io.BytesIO(content), 0
        try:
            for _, item in etree.iterparse(stream, tag=(_ROW, _MERGED), resolve_entities=False):
                if item.tag == _MERGED:
                    self._spread(*range_boundaries(item.get("ref")))
                    continue
                number = int(item.get("r", number + 1))
                self._row(number, item)
                item.clear()
        except (etree.XMLSyntaxError, ValueError, IndexError, TypeError):  # what damage gives
            raise self.source.fail(_UNREADABLE) from None
        sheet = find_header(tidy_rows(self.source, self.rows.items()), role_of)
        day_zero = self.book.epoch.date().isoformat()
        return replace(sheet, hidden=self.hidden, struck=self.struck, day_zero=day_zero)

    def _row(self, number: int, row: Any) -> None:
        cells: list[str] = []
        column = 0
        for cell in row:
            place = cell.get("r")
            column = column_index_from_string(place.rstrip("0123456789")) if place else column + 1
            if not len(cell):  # formatting alone can stretch a sheet to its far corner
                continue
            style = cell.get("s", "0")
            text, struck = self._value(cell, style)
            if text:
                if column != len(cells) + 1:
                    check_size(self.source, 0, column, number)
                    cells += [""] * (column - len(cells) - 1)
                cells.append(text)
                if struck or style in self.book.struck_styles:
                    self.struck.setdefault(number, set()).add(column - 1)
        if cells:
            self.rows[number] = cells
            check_size(self.source, len(self.rows), len(cells), number)
        if row.get("hidden") in _TRUE or row.get("ht") == "0":
            self.hidden.add(number)

    def _value(self, cell: Any, style: str) -> Text:
        kind, first = cell.get("t", "n"), cell[0]
        if first.tag == _INLINE:
            return _rich_text(first)
        stored = first.text
        if first.tag == _FORMULA:
            stored = cell.findtext(_VALUE)
            missing = stored is None or (not stored and kind != "str")
            if missing or (stored == "0" and self.book.never_calculated):
                return NO_VALUE, False
        if not stored:
            return "", False
        if kind == "s":
            return self.book.strings[int(stored)]
        if kind == "b":
            return str(stored in _TRUE), False
        if kind != "n":
            return stored, False
        if style in self.book.date_styles:
            with suppress(OverflowError, ValueError):
                return str(from_excel(float(stored), self.book.epoch).isoformat()), False
        is_plain = len(stored) < 13 and stored[-4:-3] != "."
        return (stored if is_plain else number_text(float(stored))), False

    def _spread(self, column: int, first: int, _: int, last: int) -> None:
        """A merged cell holds its value on every row that it spans."""
        value = self.rows.get(first, [])[column - 1 : column]
        below = range(first + 1, last + 1) if last - first < len(self.rows) else list(self.rows)
        for number in below if value else ():
            if first < number <= last and (cells := self.rows.get(number)):
                cells += [""] * (column - len(cells))
                cells[column - 1] = value[0]
