"""How a data file was read: every column and sheet, and every row that was not simply counted."""

import json
from dataclasses import asdict, dataclass, field
from typing import Any

from pydantic import TypeAdapter, ValidationError

from designs.trial.cohort import Cohort

# A package's counts keep the account of their source in this column, so that the memo is the same.
AS_READ = "reportgen_as_read"


@dataclass(frozen=True)
class LeftOut:
    """`reason` is title, heading, total, remark, where, hidden, struck, not_treated or not_begun."""

    row: int
    reason: str
    column: str | None = None  # the one that `data.where` names


@dataclass(frozen=True)
class DltLeftOut:
    """A row whose DLT cells are not a clear no, and that adds no DLT to the counts.

    `reason` is a LeftOut's, or else late (after the window), later (after the day of decision)
    or left (withdrew with no outcome).
    """

    row: int
    reason: str
    column: str | None
    dose: float | None  # None if it cannot be read
    dlts: int  # 0 if the cells say neither yes nor no
    stage: str | None = None  # if it is one after escalation


@dataclass(frozen=True)
class Advice:
    """A column that the spec ignores, and the first row in which it seems to bear on the counts."""

    column: str
    row: int
    of_a_dlt: bool = False  # it seems to hold one that is not counted


@dataclass(frozen=True)
class Account:
    """Lists of numbers are of rows."""

    used: dict[str, str]  # the header of each role, or its headers with commas between
    ignored: list[str]  # every other column
    left_out: list[LeftOut] = field(default_factory=list)
    response_not_evaluable: list[int] = field(default_factory=list)  # counted as no response
    cohorts_inferred: bool = False
    later_events: list[int] = field(default_factory=list)  # with an event after the as-of date
    confirmed_by: str | None = None
    unread: list[str] = field(default_factory=list)  # columns with content that nobody has named
    unread_sheets: list[str] = field(default_factory=list)
    ignored_sheets: list[str] = field(default_factory=list)
    other_study: str | None = None  # what the file calls its study, if not the spec's id
    left_not_evaluable: list[int] = field(default_factory=list)  # within the window, with no DLT
    left_but_evaluable: list[int] = field(default_factory=list)
    late_dlts_counted: list[int] = field(default_factory=list)
    replacements: list[int] = field(default_factory=list)  # who joined an earlier cohort
    replacements_with_dlts: list[int] = field(default_factory=list)
    left_later: list[int] = field(default_factory=list)  # after the as-of date, so not yet
    seen_long_after: list[int] = field(default_factory=list)  # with a last day that may be mistyped
    filters: list[str] = field(default_factory=list)  # those of `ignored` that `data.where` names
    advice: list[Advice] = field(default_factory=list)
    dlts_left_out: list[DltLeftOut] = field(default_factory=list)
    # The trial with a DLT counted for each of `unexplained_dlts` that is at one of its doses.
    if_counted: tuple[Cohort, ...] = ()
    order_matters: list[str] = field(default_factory=list)  # cohorts with first doses on one day
    began_early: list[str] = field(default_factory=list)  # stages that overlap escalation

    @property
    def unexplained_dlts(self) -> list[DltLeftOut]:
        """Those left out of escalation that draw a caution."""
        return [row for row in self._unexplained if not row.stage]

    @property
    def stage_dlts_left_out(self) -> list[DltLeftOut]:
        """Likewise, of the stages after it."""
        return [row for row in self._unexplained if row.stage]

    @property
    def _unexplained(self) -> list[DltLeftOut]:
        """All but those that a confirmed filter leaves out."""
        return [row for row in self.dlts_left_out if not (row.column and self.confirmed_by)]

    @property
    def has_more_than_1_1_told(self) -> bool:
        """Whether it holds anything that a template of that release would leave unsaid."""
        rows = (
            self.left_not_evaluable,
            self.left_but_evaluable,
            self.late_dlts_counted,
            self.left_later,
        )
        return any((*rows, self.replacements, self.dlts_left_out, self.advice, self.ignored_sheets))

    def fields(self) -> dict[str, Any]:
        """As the JSON of `check` and `decide` gives it."""
        unread = [*self.unread, *self.unread_sheets]
        return {
            "columns": {"used": self.used, "ignored": self.ignored},
            "rows_left_out": [asdict(row) for row in self.left_out],
            "response_not_evaluable": self.response_not_evaluable,
            "later_events": self.later_events,
            "reading": {"confirmed": bool(self.confirmed_by), "unread": unread},
        }

    def stored(self) -> str:
        """As one cell of a package's data."""
        return json.dumps(asdict(self), separators=(",", ":")).replace(" ", "\\u0020")


def stored_account(text: str) -> Account | None:
    """None if the text is not what `Account.stored` wrote."""
    try:
        return TypeAdapter(Account).validate_json(text)
    except ValidationError:
        return None
