"""The one path from a declared data section to checked participants. Nothing here is guessed."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from designs.next_stage.programme import ESCALATION
from designs.trial.cohort import Cohort
from reportgen.inputs.trial_data import cells, doses_given, stages
from reportgen.inputs.trial_data.account import Advice, LeftOut
from reportgen.inputs.trial_data.across_rows import check_across_rows
from reportgen.inputs.trial_data.cohorts import Grouped, grouped
from reportgen.inputs.trial_data.plausible_dates import check_first_doses
from reportgen.inputs.trial_data.record import Record
from reportgen.inputs.trial_data.rows import RowReader
from reportgen.inputs.trial_data.selecting import data_rows
from reportgen.inputs.trial_data.sheet import Sheet
from reportgen.inputs.trial_data.table import Table


@dataclass(frozen=True)
class Reading:
    """All that could be read. It is the trial only if the table has no refusal."""

    table: Table
    reader: RowReader | None = None  # None if the header was refused
    records: list[Record] = field(default_factory=list)  # escalation's, in the order of the file
    left_out: list[LeftOut] = field(default_factory=list)
    grouped: Grouped = field(default_factory=lambda: Grouped([], [], []))
    cohorts: tuple[Cohort, ...] = ()
    other_sheets: Sequence[Sheet] = ()
    advice: Sequence[Advice] = ()
    staged: dict[str, list[Record]] = field(default_factory=dict)  # in the order of enrolment

    @property
    def later_records(self) -> list[Record]:
        """Those of the stages after escalation."""
        return [record for records in self.staged.values() for record in records]

    @property
    def every_record(self) -> list[Record]:
        """Of all stages, in the order of the file."""
        return sorted([*self.records, *self.later_records], key=lambda record: record.line)

    @property
    def counted_dlts(self) -> Counter[int]:
        """The DLTs that the decision counts, by row."""
        every = self.table.expected.counts_every_dlt
        rows = self.every_record
        return +Counter({r.line: r.dlts + every * r.outcomes.uncounted_dlts for r in rows})


def read_rows(table: Table) -> Reading:
    """Every row of a table whose header has been accepted."""
    rows, left_out = data_rows(table)
    reader, as_of = RowReader(table, rows), table.expected.as_of
    every = reader.records()
    if not table.is_ours:
        check_first_doses(table, every)
    later = {r.line for r in every if as_of and r.start and r.start > as_of}
    left_out += [LeftOut(line, "not_begun") for line in sorted(later)]
    table.warnings[:] = [warning for warning in table.warnings if warning.line not in later]
    records = [record for record in every if record.line not in later]
    check_across_rows(table, records)
    records = _with_sites(records)
    staged = stages.in_order(records, table.expected.programme)
    treated = sum(record.treated for record in records)
    records = [record for record in records if record.stage == ESCALATION]
    by_cohort = grouped(table, records)
    cohorts = by_cohort.cohorts(table)
    doses_given.check_size(table.file, treated)
    stages.check_stages(table, staged, cohorts)
    for index, message, is_warning in doses_given.objections(table.expected, cohorts):
        line = by_cohort.groups[index][0].line
        if is_warning:
            table.warnings.append(table.at(line, "dose", message))
        else:
            table.refuse(line, "dose", message)
    unknown = next((r for r in records if r.outcomes.grade2 is None and not r.backfill), None)
    if unknown and doses_given.waits_on_grade2(table.expected, cohorts):
        message = "says nothing of grade 2 events, which can end the titration that is under way"
        table.refuse(unknown.line, "grade2", f'{message}; give yes or no in a "grade2" column')
    return Reading(table, reader, records, left_out, by_cohort, cohorts, staged=staged)


def _with_sites(records: Sequence[Record]) -> list[Record]:
    """If two sites use one identifier, every identifier is given with its site."""
    names = [cells.name_key(record.patient) for record in records if record.patient]
    repeats = len(set(names)) < len(names)
    return [
        replace(record, patient=f"{record.site}/{record.patient}")
        if record.site and record.patient and repeats
        else record
        for record in records
    ]
