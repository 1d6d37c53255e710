"""The table for pending outcomes."""

from dataclasses import dataclass

from designs.decisions.tables import cohort_multiples
from designs.design import Design
from designs.time.pending_table import PendingCell, effective_sizes, pending_table
from reportgen.results.plain_data import Rows

_MOST_LISTED, _MOST_PRINTED = 60, 30  # participants at a dose


def pending_rows(design: Design) -> Rows:
    """A row for each cell or, with efficacy, for each number of events. Empty without `pending`."""
    if not design.settings.pending:
        return []
    most = min(design.most_at_a_dose, _MOST_LISTED)
    if design.rule.uses_efficacy:
        return [row._asdict() for row in effective_sizes(design, most)]
    return [cell._asdict() for cell in pending_table(design, range(1, most + 1))]


@dataclass(frozen=True)
class PendingGrid:
    """DLTs by pending participants, up to the first DLT count and the first column that repeat."""

    patients: int
    pending: list[list[int]]
    rows: list[tuple[list[int], list[PendingCell | None]]]


def pending_grids(design: Design) -> list[PendingGrid]:
    """A grid for each number of participants that the protocol prints."""
    grids = []
    for n in cohort_multiples(design, min(design.most_at_a_dose, _MOST_PRINTED)):
        cells = {(cell.dlts, cell.pending): cell for cell in pending_table(design, [n])}
        waits = min((c for (_, c), cell in cells.items() if cell.decision == "wait"), default=n)
        columns = [[count] for count in range(waits)] + [list(range(waits, n + 1))]
        rows: list[tuple[list[int], list[PendingCell | None]]] = []
        for dlts in range(n + 1):
            row = [cells.get((dlts, counts[0])) for counts in columns]
            decision = cells[dlts, 0].decision
            if rows and decision in ("down", "close") and cells[dlts - 1, 0].decision == decision:
                rows[-1][0].append(dlts)
            else:
                rows.append(([dlts], row))
        grids.append(PendingGrid(n, columns, rows))
    return grids
