"""First doses that are each a date, but cannot all be true."""

import datetime
from collections.abc import Sequence
from contextlib import suppress
from itertools import groupby, pairwise
from typing import NamedTuple

from reportgen.inputs.trial_data import dates
from reportgen.inputs.trial_data.level_numbers import oddities
from reportgen.inputs.trial_data.record import Record
from reportgen.inputs.trial_data.table import Table
from reportgen.problems import quoted

_FIRST_YEAR = 1990
MOST_OF_A_YEAR, _TWO_YEARS, _YEARS = 300, 700, 1000  # in days
_ISO = "write every date as year-month-day, as in 2026-01-05"


class _Start(NamedTuple):
    day: datetime.date
    line: int
    text: str
    record: Record


def check_first_doses(table: Table, records: Sequence[Record]) -> None:
    """Refuses for the first reason that applies. `records` include those after the day of decision."""
    starts = [
        _Start(r.start, r.line, table.cell(r.row, "start_date"), r) for r in records if r.start
    ]
    starts.sort(key=lambda start: start[:2])
    for check in (_year_first, _long_ago, _far_from_the_rest, _swapped) if starts else ():
        if found := check(table, starts):
            start, message = found
            table.refuse(start.line, "start_date", f"{quoted(start.text)} {message}")
            return


def _span(days: Sequence[datetime.date]) -> int:
    return (max(days) - min(days)).days


def _year_first(table: Table, starts: Sequence[_Start]) -> tuple[_Start, str] | None:
    days = [day for start in starts if (day := dates.as_year_first(start.text))]
    span = _span([start.day for start in starts])
    if len(days) == len(starts) and span > max(3 * _span(days), MOST_OF_A_YEAR):
        message = f"reads as {starts[0].day}, but the dates fit together only with the year first"
        return starts[0], f"{message}; {_ISO}"
    return None


def _long_ago(table: Table, starts: Sequence[_Start]) -> tuple[_Start, str] | None:
    first, last, as_of = starts[0], starts[-1], table.expected.as_of
    # Each program counts days from a date of its own, and two digits may not be the year.
    is_number = dates.is_day_number(first.text)
    mend = "a count of days from another program gives the wrong year, so " * is_number + _ISO
    if first.day.year < _FIRST_YEAR:
        return first, f"reads as {first.day}, before {_FIRST_YEAR}; {mend}"
    if as_of and (as_of - last.day).days > _YEARS and (is_number or dates.as_year_first(last.text)):
        return last, f"reads as {last.day}, so every first dose is years before {as_of}; {mend}"
    return None


def _far_from_the_rest(table: Table, starts: Sequence[_Start]) -> tuple[_Start, str] | None:
    """A trial may pause for a year or two, but not with less than a cohort on one side."""
    expected = table.expected
    for before, (earlier, later) in enumerate(pairwise(starts), 1):
        gap, is_early = (later.day - earlier.day).days, before <= len(starts) - before
        if gap <= MOST_OF_A_YEAR:
            continue
        alone = starts[:before] if is_early else starts[before:]
        is_few = sum(start.record.treated for start in alone) < expected.cohort_size
        is_misplaced = is_early and starts[0].record.dose != expected.start == later.record.dose
        if gap > (MOST_OF_A_YEAR if is_misplaced else _TWO_YEARS if is_few else _YEARS):
            odd, other = (earlier, later) if is_early else (later, earlier)
            side = "before the next" if is_early else "after the last"
            message = f"is {gap} days {side} first dose, on {other.day} in row {other.line}"
            return odd, f"{message}; correct the year"
    return None


def _swapped(table: Table, starts: Sequence[_Start]) -> tuple[_Start, str] | None:
    """Swapping day and month scatters dates over the year, so the true ones lie closer together."""

    def swap(day: datetime.date) -> datetime.date:
        with suppress(ValueError):
            return day.replace(month=day.day, day=day.month)
        return day

    def faults(days: Sequence[datetime.date]) -> int:
        order = sorted(zip(days, starts, strict=True), key=lambda p: (p[0], p[1].record.dose))
        doses = [start.record.dose for _, start in order if start.record.moves_the_dose]
        as_of = table.expected.as_of or datetime.date.max
        early = sum(day > as_of and s.record.outcomes.had_dlt is not None for day, s in order)
        given = [dose for dose, _ in groupby(filter(None, doses))]
        return (oddities(given, table.expected) if given else 0) + (early > 1)

    read, swapped = [start.day for start in starts], [swap(start.day) for start in starts]
    if 2 * _span(swapped) < _span(read) and faults(read) and not faults(swapped):
        odd = next(start for start in reversed(starts) if swap(start.day) != start.day)
        message = f"reads as {odd.day}, but the dates fit the trial only with day and month swapped"
        return odd, f"{message}; check them and any data.date_order, or {_ISO}"
    return None
