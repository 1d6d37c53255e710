"""How a data file was read: every column, and every row that was not counted."""

import json
from dataclasses import asdict, dataclass, field
from typing import Any

from pydantic import TypeAdapter, ValidationError

# A package's counts keep the account of their source in this column, so that the memo is the same.
AS_READ = "reportgen_as_read"


@dataclass(frozen=True)
class LeftOut:
    """`reason` is title, heading, total, remark, where, hidden, struck, not_treated or not_begun."""

    row: int
    reason: str
    column: str | None = None  # the one that `data.where` names


@dataclass(frozen=True)
class Account:
    used: dict[str, str]  # the header of each role
    ignored: list[str]
    left_out: list[LeftOut] = field(default_factory=list)
    response_not_evaluable: list[int] = field(default_factory=list)  # rows counted as no response
    cohorts_inferred: bool = False
    later_events: list[int] = field(default_factory=list)  # rows with one after the as-of date

    def fields(self) -> dict[str, Any]:
        """As the JSON of `check` and `decide` gives it."""
        return {
            "columns": {"used": self.used, "ignored": self.ignored},
            "rows_left_out": [asdict(row) for row in self.left_out],
            "response_not_evaluable": self.response_not_evaluable,
            "later_events": self.later_events,
        }

    def stored(self) -> str:
        return json.dumps(asdict(self), separators=(",", ":")).replace(" ", "\\u0020")


def stored_account(text: str) -> Account | None:
    try:
        return TypeAdapter(Account).validate_json(text)
    except ValidationError:
        return None
