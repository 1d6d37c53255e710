"""The decision table of a dose that a real trial has inserted."""

from dataclasses import dataclass

from designs.borrowing import updating
from designs.conduct.course import Conduct
from designs.decisions.tables import (
    Cells,
    borrowing_tables,
    next_cohort_table,
    ordinary_table,
    surprises,
)
from designs.design import Design
from designs.options.stopping import cohort_sizes
from designs.trial.states import States


@dataclass(frozen=True)
class InsertedTable:
    """`cells` governs; `ordinary` is what the same counts would give without borrowing."""

    cells: list[Cells]
    ordinary: list[Cells]
    next_cohort_only: bool
    surprises: dict[str, list[int]]

    @property
    def differs(self) -> bool:
        """Whether borrowing changes any move."""
        for cells, usual in zip(self.cells, self.ordinary, strict=True):
            rows, columns = cells.move.shape
            part = usual.move[cells.first_dlts :, cells.first_responses :][:rows, :columns]
            if (cells.move != part).any():
                return True
        return False


def room_at_inserted_dose(design: Design, state: States) -> int:
    """The most participants that the dose can come to hold."""
    treated = int(state.patients[state.inserted].item())
    left = design.largest_sample_size - int(state.enrolled.item()) + design.most_backfill
    return max(treated, min(design.most_at_a_dose, treated + left), 1)


def inserted_table(design: Design, state: States, sizes: list[int]) -> InsertedTable:
    """`sizes` are the rows wanted, where a table can be fixed in advance."""
    index = state.inserted.item()
    updates = bool(design.may_borrow[index]) and updating.updates(design)
    if updates:
        at_dose = state.at_dose(index)
        size = cohort_sizes(design, at_dose).item()
        usable = size > 0 and not state.has_pending and design.position(state).is_open[index]
        cells = [next_cohort_table(design, at_dose.finished(), size)] if usable else []
    elif design.may_borrow[index]:
        priors = [updating.blend(design, state, e).prior for e in range(design.endpoints)]
        [cells] = borrowing_tables(design, sizes, priors)
    else:
        cells = ordinary_table(design, sizes, design.doses[index])
    ordinary = ordinary_table(design, [row.patients for row in cells], design.doses[index])
    return InsertedTable(cells, ordinary, updates, surprises(design, cells))


def table_in_force(conduct: Conduct) -> InsertedTable | None:
    """The inserted dose's table for every size that it can reach; None if there is no such dose."""
    if conduct.inserted_dose is None:
        return None
    room = room_at_inserted_dose(conduct.design, conduct.state)
    return inserted_table(conduct.design, conduct.state, list(range(1, room + 1)))
