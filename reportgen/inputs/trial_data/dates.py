"""Dates as exports give them. Day and month are never told apart by guessing."""

import datetime
import re
from collections.abc import Iterable
from dataclasses import dataclass

from reportgen.inputs.trial_data.cells import shown
from reportgen.numbers import MONTHS

BEYOND_THE_CALENDAR = " after 1960"  # ends a SAS value that no date can hold
_MONTHS = [name.lower() for name in MONTHS]
_TIME = r"(?:[T :,]+\d\d?(?:[:.]\d\d){0,2}(?:\.\d+)? ?(?:[AP]M|Z|[+-]\d\d:?\d\d)?)?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_FORMS = [
    re.compile(form + _TIME, re.IGNORECASE)
    for form in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)",
        r"(?P<day>\d\d?)[-/. ]*(?P<month>[a-z]{3,9})[-/., ]*" + _YEAR,
        r"(?P<month>[a-z]{3,9})\.? (?P<day>\d\d?),? (?P<year>\d{4})",
    )
]
_EITHER_ORDER = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.]" + _YEAR + _TIME, re.IGNORECASE)
_DAY_NUMBER = re.compile(r"\d{5}(\.\d+)?(e0)?")


class UnknownOrderError(ValueError):
    """A date could have its day or its month first."""


def is_day_number(text: str) -> bool:
    """Whether the date is a count of days, which each program starts from a day of its own."""
    return bool(_DAY_NUMBER.fullmatch(text))


def needs_an_order(text: str) -> bool:
    """Whether the date is written with two numbers and then the year."""
    return bool(_EITHER_ORDER.fullmatch(text))


def as_year_first(text: str) -> datetime.date | None:
    """What a date such as 26/01/19 is if its year comes first."""
    match = _EITHER_ORDER.fullmatch(text)
    if not match or len(match[1]) < 2 or len(match["year"]) > 2:
        return None
    return DateReader().find(f"20{match[1]}-{match[2]}-{match['year']}")


def earliest_of_partial(text: str) -> datetime.date | None:
    """The first day of the year or month, for a date such as 2026-05 or UN MAY 2026."""
    if match := re.fullmatch(r"(\d{4})(?:-(\d\d))?", text):
        return DateReader().find(f"{match[1]}-{match[2] or 1}-1")
    match = re.fullmatch(r"(?:unk?|uk)?[- /]?([a-z]{3})[- /]?(\d{4})", text, re.IGNORECASE)
    return DateReader().find(f"1 {match[1]} {match[2]}") if match else None


def order_shown_by(texts: Iterable[str]) -> str | None:
    """ "dmy" or "mdy", if some date has a part above 12 and no other contradicts it."""
    matches = [match for text in texts if (match := _EITHER_ORDER.fullmatch(text))]
    orders = {
        order for m in matches for order, day in (("dmy", m[1]), ("mdy", m[2])) if int(day) > 12
    }
    return orders.pop() if len(orders) == 1 else None


@dataclass(frozen=True)
class DateReader:
    order: str | None = None
    day_zero: str | None = None

    def read(self, text: str) -> datetime.date:
        """Raises ValueError, with a message for the user."""
        if self.day_zero and _DAY_NUMBER.fullmatch(text):
            days = datetime.timedelta(int(float(text)))
            return _in_range(text, datetime.date.fromisoformat(self.day_zero) + days)
        if text.endswith(BEYOND_THE_CALENDAR):
            return _in_range(text, datetime.date.max)
        if match := _EITHER_ORDER.fullmatch(text):
            if self.order is None and int(match[1]) != int(match[2]):
                raise UnknownOrderError(
                    f"{shown(text)} could have the day or the month first, and the other dates do "
                    "not settle it; say which as data.date_order"
                )
            day, month = (match[2], match[1]) if self.order == "mdy" else (match[1], match[2])
            return _date(text, match["year"], month, day)
        for form in _FORMS:
            if match := form.fullmatch(text):
                return _date(text, match["year"], match["month"], match["day"])
        raise _not_a_date(text)

    def find(self, text: str) -> datetime.date | None:
        """None where `read` would refuse."""
        try:
            return self.read(text)
        except ValueError:
            return None


def _not_a_date(text: str) -> ValueError:
    return ValueError(f"{shown(text)} is not a whole date; write year-month-day, as in 2026-01-05")


def _date(text: str, year: str, month: str, day: str) -> datetime.date:
    named = [number for number, name in enumerate(_MONTHS, 1) if name.startswith(month.lower())]
    try:
        found = datetime.date(
            int(year) + 2000 * (len(year) == 2), (named or [int(month)])[0], int(day)
        )
    except ValueError:
        raise _not_a_date(text) from None
    return _in_range(text, found)


def _in_range(text: str, day: datetime.date) -> datetime.date:
    if not 1950 <= day.year <= 2200:  # a slip such as 0226 would make its row the first
        mend = "correct it, or the column's format"
        raise ValueError(f"{shown(text)} is not a whole date from 1950 to 2200; {mend}")
    return day
