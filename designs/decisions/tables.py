"""Decision tables: the step's reading of every possible count at a dose."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypedDict

import numpy as np

from designs.borrowing import updating
from designs.decisions.step import step, treat
from designs.design import Design
from designs.numerics.arrays import TOLERANCE, Array
from designs.rules.base import NO_PRIORS, Move, Prior
from designs.rules.boin12 import Boin12
from designs.rules.closing import is_futile
from designs.trial.states import TOXICITY, Counts, States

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

    def _dlts_where(self, cells: Array) -> list[int]:
        return [self.first_dlts + int(row) for row in np.flatnonzero(cells.any(axis=1))]

    def _responses_where(self, cells: Array) -> list[int]:
        return [self.first_responses + int(column) for column in np.flatnonzero(cells.any(axis=0))]

    @property
    def escalate(self) -> int | None:
        """The most DLTs that escalate."""
        return max(self._dlts_where(self.move == Move.UP), default=None)

    @property
    def deescalate(self) -> int | None:
        """The fewest DLTs that de-escalate."""
        return min(self._dlts_where(self.move == Move.DOWN), default=None)

    @property
    def eliminate(self) -> int | None:
        """The fewest DLTs that close the dose."""
        return min(self._dlts_where(self.toxic), default=None)

    @property
    def effective(self) -> int | None:
        """The fewest responses that keep a tolerable dose."""
        return min(self._responses_where(self.move == Move.STAY), default=None)

    @property
    def futility(self) -> int | None:
        """The most responses that close the dose for futility."""
        return max(self._responses_where(self.futile), default=None)


def _outcomes(design: Design, size: int) -> Counts:
    dlts, responses = np.indices((size + 1, size + 1 if design.rule.uses_efficacy else 1))
    return Counts(np.full_like(dlts, size), dlts, responses)


def _closures(design: Design, counts: Counts, at_lowest: bool = False) -> tuple[Array, Array]:
    futile = is_futile(design.settings, counts) & design.rule.uses_efficacy
    return design.table.closes(counts, at_lowest), futile


def ordinary_table(design: Design, sizes: Iterable[int], dose: float | None = None) -> list[Cells]:
    """The table at a planned dose; with no dose, the one that uses no prior information."""
    priors, at_lowest = list(NO_PRIORS), dose is not None and dose <= min(design.levels)
    if dose is not None:
        index = design.index(dose)
        priors = [Prior(rate[index], ess[index]) for rate, ess in updating.starting_priors(design)]
    table = []
    for size in sizes:
        counts = _outcomes(design, size)
        move = design.table.read(counts, priors, at_lowest)
        table.append(Cells(size, move, *_closures(design, counts, at_lowest)))
    return table


def borrowing_tables(
    design: Design, sizes: Iterable[int], priors: Sequence[Prior]
) -> list[list[Cells]]:
    """For each of several fixed priors, the inserted dose's table with discarding applied."""
    stacked = [Prior(skeleton[:, None, None], ess[:, None, None]) for skeleton, ess in priors]
    tables: list[list[Cells]] = [[] for _ in priors[TOXICITY].ess]
    for size in sizes:
        counts = _outcomes(design, size)
        moves = design.table.read(counts, updating.after_discarding(design, counts, stacked))
        moves, closures = (
            np.broadcast_to(moves, (len(tables), *counts.dlts.shape)),
            _closures(design, counts),
        )
        for table, move in zip(tables, moves, strict=True):
            table.append(Cells(size, move, *closures))
    return tables


def next_cohort_table(design: Design, state: States, size: int) -> Cells:
    """The table for one more cohort at the state's current dose, however the skeleton updates."""
    outcomes, dose = _outcomes(design, size), state.current.item()
    cohort = [part.ravel() for part in outcomes[: 1 + design.endpoints]]
    after = step(design, treat(design, state.take(np.zeros(outcomes.dlts.size, int)), cohort))
    toxic = after.states.current_is_closed
    futile = after.states.futile[dose] if len(state.futile) else np.zeros_like(toxic)
    move, toxic, futile = (
        part.reshape(outcomes.dlts.shape) for part in (after.move, toxic, futile)
    )
    patients, dlts, responses = (count.item() for count in state.counts_at(state.current))
    return Cells(patients + size, move, toxic, futile, dlts, responses)


class Rank(TypedDict):
    """BOIN12's desirability of one set of counts. A closed dose has no rank."""

    n: int
    dlts: int
    responses: int
    desirability: float
    rank: int | None


def rank_table(design: Design) -> list[Rank]:
    """BOIN12's ranks, from 1 for the worst of these rows; ties share the lowest. Empty for others."""
    if not isinstance(design.rule, Boin12):
        return []
    most = min(design.most_at_a_dose, max(_MOST_RANKED, design.settings.cohort_size))
    counts = _every_count((0, *cohort_multiples(design, most)))
    scores, is_open = design.rule.desirability(counts), ~np.any(_closures(design, counts), axis=0)
    ranks = np.where(is_open, 1 + np.searchsorted(np.sort(scores[is_open]), scores), 0).tolist()
    return [
        Rank(n=n, dlts=t, responses=u, desirability=score, rank=rank or None)
        for n, t, u, score, rank in zip(
            *(x.tolist() for x in (*counts, scores)), ranks, strict=True
        )
    ]


def desirability_table(design: Design, sizes: Iterable[int]) -> list[dict[str, float]]:
    """BOIN12's desirability of all counts at these sizes that leave a dose open. Empty for others."""
    if not isinstance(design.rule, Boin12):
        return []
    counts = _every_count(sizes)
    is_open = ~np.any(_closures(design, counts), axis=0)
    columns = [part[is_open].tolist() for part in (*counts, design.rule.desirability(counts))]
    names = ("n", "dlts", "responses", "desirability")
    return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]


def _every_count(sizes: Iterable[int]) -> Counts:
    cells = [(n, t, u) for n in sizes for t in range(n + 1) for u in range(n + 1)]
    return Counts(*np.array(cells).T)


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
