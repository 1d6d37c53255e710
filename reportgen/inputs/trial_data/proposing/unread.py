"""A column that has no role, as a doubt looks at it."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from reportgen.inputs.specs.data_section import Settings
from reportgen.inputs.trial_data.columns import column_role, letters_of
from reportgen.inputs.trial_data.record import Record
from reportgen.inputs.trial_data.table import Table

_OF_ANOTHER_ENDPOINT = re.compile(r"^p[kd]|pharmaco|biomark|criteri")
_OF_RESPONSE = re.compile(r"re?sp|eff|tumou?r|recist|bor$")


class Doubt(NamedTuple):
    """The first row in which a column seems to matter, and what might settle it."""

    record: Record
    message: str
    mends: Sequence[Settings] = ()


@dataclass
class Unread:
    """A column with no role. `records` are in the order treated, and `texts` go with them."""

    table: Table
    index: int
    records: Sequence[Record]
    texts: Sequence[str]
    is_ignored: bool  # by name, in the spec

    @cached_property
    def name(self) -> str:
        """As a spec would give it."""
        return self.table.spec_name(self.index)

    @cached_property
    def letters(self) -> str:
        """Of its header."""
        return letters_of(self.table.names[self.index])

    @cached_property
    def about(self) -> str:
        """Of its header, and of a data set's label for it."""
        labels = self.table.sheet.descriptions[self.index : self.index + 1]
        return " ".join([self.letters, *map(letters_of, labels)])

    @property
    def usual_role(self) -> str | None:
        """That of its header, where the file's shape or the spec has kept it from having it."""
        return column_role(self.table.names[self.index])

    @property
    def is_of_another_endpoint(self) -> bool:
        """Such as pharmacokinetics, or a response that the design does not use."""
        is_response = _OF_RESPONSE.search(self.about) and not self.table.expected.needs_responses
        return bool(is_response or _OF_ANOTHER_ENDPOINT.search(self.about))

    def rows(self) -> Iterator[tuple[Record, str]]:
        """Every row that was read, with its cell."""
        return zip(self.records, self.texts, strict=True)

    def counted(self) -> list[tuple[Record, str]]:
        """Those of evaluable participants."""
        return [(record, text) for record, text in self.rows() if record.patients]

    def is_finished_with_no_dlt(self, record: Record) -> bool:
        """Whether the row adds someone whose window is taken to have passed with no DLT."""
        person, expected = record.outcomes.person, self.table.expected
        day = expected.as_of.toordinal() if expected.as_of else 0
        is_pending = person and person.is_pending(0, expected.windows[0], day)
        return bool(record.patients > record.dlts and not is_pending)

    def as_role(self, role: str) -> Settings:
        """The setting that reads this column in a role."""
        return {"columns": {role: [self.name]}}

    def keeping(self, *texts: str) -> Settings:
        """The setting that keeps only the rows with these values here."""
        return {"where": {self.name: list(dict.fromkeys(texts))}}

    @property
    def ignoring(self) -> Settings:
        """The setting that leaves it unread."""
        return {"ignore": [self.name]}


Check = Callable[[Unread], Doubt | None]
