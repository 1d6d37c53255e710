"""What release 1.1 told otherwise. A lock in its wording, or in 1.0's, must come out as it did."""

from dataclasses import dataclass

from designs.conduct import outlook
from designs.conduct.course import Conduct
from designs.decisions.tables import cohort_multiples
from designs.design import Design
from designs.time.pending_table import PendingCell, pending_table

_MOST_PRINTED = 30  # participants at a dose

LATER_CAUTIONS = (
    "dlt_left_out",
    "toxic_lower_dose",
    "pooling_bolder",
    "counts_fell",
    "rules_changed",
    "near_the_limit",
    "against_the_model",
    "doubtful_cohort",
)


def backfill_doses_of_1_1(conduct: Conduct) -> list[float]:
    """It gave only those below the current dose, even before an escalation."""
    current = conduct.design.doses[conduct.state.current.item()]
    return [dose for dose in outlook.backfill_doses(conduct) if dose < current]


@dataclass(frozen=True)
class PendingGrid:
    """DLTs by pending participants, up to the first DLT count and the first column that repeat."""

    patients: int
    pending: list[list[int]]
    rows: list[tuple[list[int], list[PendingCell | None]]]


def pending_grids(design: Design) -> list[PendingGrid]:
    """Its protocol printed the table for pending outcomes as these grids."""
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
