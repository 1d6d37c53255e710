"""SAS transport (.xpt) and .sas7bdat files."""

import datetime
import io
import math
import re
import warnings
from typing import Any

from reportgen import limits
from reportgen.inputs.files import Source
from reportgen.inputs.trial_data.dates import BEYOND_THE_CALENDAR
from reportgen.inputs.trial_data.sheet import ONE_TABLE, Sheet, check_size, number_text, tidy_rows

_TRANSPORT = b"HEADER RECORD*******LIB"
_MEMBER = re.compile(rb"HEADER RECORD\*{7}MEMB(?:ER|V8)  HEADER RECORD")
_OBSERVATIONS = re.compile(rb"HEADER RECORD\*{7}OBS(?:  |V8)   HEADER RECORD")
_CPORT = b"**COMPRESSED**"
_DATA_SET = bytes(12) + bytes.fromhex("c2ea8160b31411cf")
_RECORD = 80
_SPECIAL_MISSING = b"ABCDEFGHIJKLMNOPQRSTUVWXYZ_"
_COLUMNS_AT_ONCE = 100  # pyreadstat sets aside 100,000 rows for each column of a transport file
_DAMAGED = "is not a readable SAS data set, or is incomplete; export or copy it again"
_NAMELESS = "a column has no name"
_DAY_ZERO = datetime.datetime(1960, 1, 1)
# Whole names, since a sponsor's own may start alike (DTHFL). The other formats for days, such as
# MONYY, leave a number, which is read as days where a date is wanted.
_FORMAT = re.compile(
    r"(?:(?P<date>DATE|(?:DDMMYY|MMDDYY|YYMMDD)[BCDNPS]?|(?:WEEK|WORD)DAT[EX]|(?:[BE]|IS)8601DA)"
    r"|(?P<datetime>DATETIME|(?:DATE|MDY)AMPM|DT(?:DATE|MONYY|WKDATX|WEEKV|YEAR|YYQC)"
    r"|(?:[BE]|IS)8601(?:D[NTXZ]|LX)|NLDATM[A-Z]*|[A-Z]{3}DFDT)"
    r"|(?P<time>TIME(?:AMPM)?|TOD|HHMM|HOUR|MMSS|NLTIM(?:E|AP)|(?:[BE]|IS)8601(?:T[MXZ]|LZ)))[\d.]*"
)


def is_sas(content: bytes) -> bool:
    return content.startswith((_TRANSPORT, _CPORT, _DATA_SET))


def read_sas(source: Source) -> Sheet:
    """Rows are numbered as SAS numbers its observations."""
    if source.content.startswith(_CPORT):
        raise source.fail("was made by PROC CPORT, which only SAS reads; export it as XPORT or CSV")
    if len(_MEMBER.findall(source.content)) > 1:
        message = "holds several data sets; export the one with the trial's data alone"
        raise source.fail(f"{message}. {ONE_TABLE}")
    _, about = _read(source, metadataonly=True)
    if not all(about.column_names):
        raise source.fail(f"{_DAMAGED} ({_NAMELESS})")
    width = sum(about.variable_storage_width.values())
    check_size(source, about.number_rows or 0, about.number_columns)
    if width * (about.number_rows or 0) > limits.UNZIPPED_BYTES:
        limit = f"{limits.UNZIPPED_BYTES / 1e6:g} MB"
        raise source.fail(f"unpacks to more than the limit of {limit}; keep fewer columns")
    if source.content.startswith(_TRANSPORT) and _is_cut_short(source.content, width):
        raise source.fail(_DAMAGED)
    columns: dict[str, list[Any]] = {}
    for first in range(0, about.number_columns, _COLUMNS_AT_ONCE):
        names = about.column_names[first : first + _COLUMNS_AT_ONCE]
        columns |= _read(source, usecols=names, row_limit=limits.DATA_ROWS + 1)[0]
    if source.content.startswith(_TRANSPORT):
        _mark_special_missing(source.content, columns, about.variable_storage_width)
    texts = []
    for name, values in columns.items():
        known = _FORMAT.fullmatch((about.original_variable_types.get(name) or "").upper())
        if about.readstat_variable_types[name] == "string":
            texts.append([value or "" for value in values])
        else:
            by_value = {v: _text(v, known.lastgroup if known else None) for v in set(values)}
            texts.append([by_value[value] for value in values])
    rows = tidy_rows(source, enumerate(map(list, zip(*texts, strict=True)), 1))
    descriptions = [label or "" for label in about.column_labels]
    return Sheet((0, list(columns)), rows, descriptions=descriptions, day_zero="1960-01-01")


def _is_cut_short(content: bytes, width: int) -> bool:
    """A transport file does not say how many rows it has, but it ends on a whole, padded one."""
    start = _OBSERVATIONS.search(content)
    if len(content) % _RECORD or start is None or not width:
        return True
    spare = (len(content) - start.start() - _RECORD) % width
    return bool(spare and content[-spare:].strip(b" "))


def _mark_special_missing(
    content: bytes, columns: dict[str, list[Any]], widths: dict[str, int]
) -> None:
    """pyreadstat gives these only for a .sas7bdat. A transport file has the letter as first byte."""
    start = _OBSERVATIONS.search(content)
    place, width = start.start() + _RECORD if start else 0, sum(widths.values())
    for name, values in columns.items():
        for row, first in enumerate(content[place::width][: len(values)] if None in values else ()):
            if values[row] is None and first in _SPECIAL_MISSING:
                values[row] = chr(first)
        place += widths[name]


def _read(source: Source, **options: Any) -> tuple[dict[str, list[Any]], Any]:
    import pyreadstat

    is_transport = source.content.startswith(_TRANSPORT)
    read: Any = pyreadstat.read_xport if is_transport else pyreadstat.read_sas7bdat
    # Its own conversion takes DTDATE for days, and fails the whole file for one value.
    options |= {"output_format": "dict", "disable_datetime_conversion": True}
    options |= {} if is_transport else {"user_missing": True}
    for encoding in (None, "ISO-8859-1"):  # a transport file does not name its own
        try:
            with warnings.catch_warnings(action="ignore"):
                columns, about = read(io.BytesIO(source.content), encoding=encoding, **options)
            return columns, about
        except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError) as error:
            cause = str(error)
        except TypeError as error:
            if "NoneType" not in str(error):  # which is how it fails on two nameless columns
                raise
            cause = _NAMELESS
    raise source.fail(f"{_DAMAGED} ({cause})")


def _text(value: str | float | None, kind: str | None) -> str:
    """Of a numeric column, where a letter is a special missing value."""
    if isinstance(value, str):
        return f".{value}"
    if value is None or math.isnan(value):
        return ""
    # Five digits under a format for seconds are days: nobody was dosed as 1960 began.
    if kind is None or (kind == "datetime" and 1e4 <= value < 1e5):
        return number_text(float(value))
    unit = "days" if kind == "date" else "seconds"
    try:
        moment = _DAY_ZERO + datetime.timedelta(**{unit: value})
    except OverflowError:  # refused only if the column is used
        return f"{value:.12g} {unit}{BEYOND_THE_CALENDAR}"
    return str({"date": moment.date(), "time": moment.time()}.get(kind, moment.isoformat()))
