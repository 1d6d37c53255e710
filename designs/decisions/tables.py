"""Decision tables: the step's reading of every possible count at a dose."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from designs.borrowing import updating
from designs.decisions.reading import Reading, is_futile, read_counts, too_toxic
from designs.decisions.step import step, treat
from designs.design import Design
from designs.numerics.arrays import TOLERANCE, Array
from designs.rules.base import NO_PRIOR, Move, Prior
from designs.trial.states import States

_MOST_RANKED = 12  # participants at a dose


@dataclass(frozen=True)
class Cells:
    """The reading of each outcome at one sample size, indexed [DLTs, responses].

    A design that ignores efficacy has one column. The first row and column stand for `first_dlts`
    and `first_responses`, which are above 0 in a table for a dose that already has data.
    """

    patients: int
    move: Array
    toxic: Array
    futile: Array
    first_dlts: int = 0
    first_responses: int = 0

    def dlts_where(self, holds: Array) -> list[int]:
        return [self.first_dlts + int(row) for row in np.flatnonzero(holds.any(axis=1))]

    def responses_where(self, holds: Array) -> list[int]:
        return [self.first_responses + int(column) for column in np.flatnonzero(holds.any(axis=0))]

    @property
    def escalate(self) -> int | None:
        return max(self.dlts_where(self.move == Move.UP), default=None)

    @property
    def deescalate(self) -> int | None:
        return min(self.dlts_where(self.move == Move.DOWN), default=None)

    @property
    def eliminate(self) -> int | None:
        return min(self.dlts_where(self.toxic), default=None)

    @property
    def effective(self) -> int | None:
        """The fewest responses that keep a tolerable dose."""
        return min(self.responses_where(self.move == Move.STAY), default=None)

    @property
    def futility(self) -> int | None:
        return max(self.responses_where(self.futile), default=None)


def _outcomes(design: Design, size: int) -> list[Array]:
    dlts, responses = np.indices((size + 1, size + 1 if design.rule.uses_efficacy else 1))
    return [np.full_like(dlts, size), dlts, responses][: 1 + design.endpoints]


def _cells(size: int, reading: Reading, *first: int) -> Cells:
    move, toxic, futile = np.broadcast_arrays(*reading)
    return Cells(size, move, toxic, futile, *first)


def ordinary_table(design: Design, sizes: Iterable[int], dose: float | None = None) -> list[Cells]:
    """The table at a planned dose; with no dose, the one that uses no prior information."""
    priors = [NO_PRIOR] * design.endpoints
    if dose is not None:
        index = design.index(dose)
        priors = [
            Prior(np.array(skeleton[index]), np.array(ess[index]))
            for skeleton, ess in updating.starting_priors(design)
        ]
    at_lowest = np.array(dose is not None and dose <= design.levels[0])
    return [_cells(n, read_counts(design, _outcomes(design, n), priors, at_lowest)) for n in sizes]


def borrowing_tables(
    design: Design, sizes: Iterable[int], priors: Sequence[Prior]
) -> list[list[Cells]]:
    """For each of several fixed priors, the inserted dose's table with discarding applied."""
    stacked = [Prior(skeleton[:, None, None], ess[:, None, None]) for skeleton, ess in priors]
    tables: list[list[Cells]] = [[] for _ in priors[0].ess]
    for size in sizes:
        counts = _outcomes(design, size)
        kept = updating.after_discarding(design, counts, stacked)
        reading = read_counts(design, counts, kept, np.array(False))
        shape = (len(tables), *counts[0].shape)
        parts = [np.broadcast_to(part, shape) for part in reading]
        for table, *cells in zip(tables, *parts, strict=True):
            table.append(Cells(size, *cells))
    return tables


def next_cohort_table(design: Design, state: States, size: int) -> Cells:
    """The table for one more cohort at the state's current dose, however the skeleton updates."""
    outcomes = _outcomes(design, size)
    shape = outcomes[0].shape
    copies = state.take(np.zeros(outcomes[0].size, int))
    after = step(design, treat(design, copies, [part.ravel() for part in outcomes]))
    dose = int(state.current[0])
    patients, *events = map(int, state.counts[:, dose, 0])
    futile = after.states.futile[dose].reshape(shape) if len(state.futile) else np.array(False)
    toxic = (after.states.ceiling <= dose).reshape(shape)
    return _cells(patients + size, Reading(after.move.reshape(shape), toxic, futile), *events)


def rank_table(design: Design) -> list[dict[str, Any]]:
    """Empty unless the rule ranks counts. Its ranks hold among these rows alone."""

    def is_open(counts: Array) -> Array:
        return np.asarray(
            ~too_toxic(design, counts[0], counts[1], np.array(False)) & ~is_futile(design, counts)
        )

    most = min(design.most_at_a_dose, max(_MOST_RANKED, design.settings.cohort_size))
    return design.rule.ranks(cohort_multiples(design, most), is_open)


def cohort_multiples(design: Design, most: int) -> list[int]:
    """The sample sizes that whole cohorts give, and `most` itself."""
    size = design.settings.cohort_size
    return sorted({*range(size, most + 1, size), most} - {0})


def surprises(design: Design, table: Sequence[Cells]) -> dict[str, list[int]]:
    """The sample sizes at which a table does what a clinician would not expect, by kind."""
    target, full_cohort = design.settings.target_toxicity, design.settings.cohort_size
    found = {
        "down_without_dlt": [row.patients for row in table if row.deescalate == 0],
        "up_above_target": [
            row.patients for row in table if (row.escalate or 0) / row.patients > target + TOLERANCE
        ],
        # Waiting for a full cohort surprises nobody.
        "never_up": [
            row.patients
            for row in table
            if row.escalate is None
            and row.patients >= full_cohort
            and row.first_dlts == row.first_responses == 0
        ],
    }
    return {kind: sizes for kind, sizes in found.items() if sizes}
