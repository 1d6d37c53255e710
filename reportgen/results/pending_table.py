"""The table for pending outcomes."""

from itertools import groupby
from typing import NamedTuple

from designs.decisions.tables import cohort_multiples
from designs.design import Design
from designs.time.pending_table import PendingCell, effective_sizes, pending_table
from reportgen.results.plain_data import Rows

MOST_LISTED, _MOST_PRINTED = 60, 18  # participants at a dose
_MOST_BLOCKS = 9


def pending_rows(design: Design) -> Rows:
    """A row for each cell or, with efficacy, for each number of events. Empty without `pending`."""
    if not design.settings.pending:
        return []
    most = min(design.most_at_a_dose, MOST_LISTED)
    if design.rule.uses_efficacy:
        return [row._asdict() for row in effective_sizes(design, most)]
    return [cell._asdict() for cell in pending_table(design, range(1, most + 1))]


class PendingLine(NamedTuple):
    """The counts that share one entry of the table."""

    dlts: list[int]
    pending: list[int]  # empty for any number; in a line that waits, the fewest that do
    cell: PendingCell


def pending_lines(design: Design) -> dict[int, list[PendingLine]]:
    """The printed table, for each number of participants that the first whole cohorts give."""
    size = design.settings.cohort_size
    most = max(min(_MOST_PRINTED, _MOST_BLOCKS * size), size)
    sizes = [n for n in cohort_multiples(design, design.most_at_a_dose) if n <= most]
    return {
        n: _lines(list(cells)) for n, cells in groupby(pending_table(design, sizes), lambda c: c.n)
    }


def _lines(cells: list[PendingCell]) -> list[PendingLine]:
    lines: dict[tuple[object, ...], PendingLine] = {}
    for dlts, group in groupby(cells, lambda cell: cell.dlts):
        row = list(group)
        for entry, run in groupby(row, lambda c: (c.decision, c.escalate_from, c.deescalate_to)):
            same = list(run)
            pending = [cell.pending for cell in same]
            pending = pending[:1] if entry[0] == "wait" else pending * (len(same) < len(row))
            line = lines.setdefault((*entry, *pending), PendingLine([], pending, same[0]))
            line.dlts.append(dlts)
    return sorted(lines.values(), key=lambda line: line.cell.decision == "wait")
