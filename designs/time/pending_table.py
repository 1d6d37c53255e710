"""The table for pending outcomes: the step's reading of every count, and where its move turns."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from designs.design import Design
from designs.numerics.arrays import Array
from designs.rules.base import Move
from designs.rules.table import PendingCounts, Verdict
from designs.time.pending import TimedMove, read_table
from designs.time.waiting import Wait
from designs.trial.states import Counts

_HALVINGS = 40


class PendingCell(NamedTuple):
    """STFT is the sum of the pending participants' shares of the window."""

    n: int
    dlts: int
    pending: int
    decision: str  # close, wait, up, down, or stay: then subject to the cut-offs
    escalate_from: float | None  # the least STFT that escalates
    deescalate_to: float | None  # the most that de-escalates


def _turning_point(is_met: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """Where a condition that is false at `low` and true at `high` becomes true."""
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        is_true = is_met(middle)
        low, high = np.where(is_true, low, middle), np.where(is_true, middle, high)
    return high.round(6)


def pending_table(design: Design, sizes: Sequence[int]) -> list[PendingCell]:
    """A cell for every count at these sizes, for a design with one endpoint."""
    cells = [(n, y, c) for n in sizes for y in range(n + 1) for c in range(n - y + 1)]
    n, dlts, pending = np.array(cells).T
    complete = design.table.read(Counts(n, dlts))

    def read(stft: Array, rows: Array | slice = slice(None)) -> TimedMove:
        found = PendingCounts(Counts(n[rows], dlts[rows]), pending[None, rows], stft[None])
        return read_table(design, found, pending[rows], complete[rows])

    (first, wait), (last, _) = read(1e-9 * pending), read(pending - 1e-9 * pending)
    rows = np.flatnonzero((first != last) & (wait == Wait.NO))
    up, down = np.full((2, len(cells)), np.nan)
    ends = np.zeros(len(rows)), pending[rows]
    up[rows] = _turning_point(lambda stft: read(stft, rows).move == Move.UP, *ends)
    down[rows] = _turning_point(lambda stft: read(stft, rows).move != Move.DOWN, *ends)
    up[last != Move.UP], down[first != Move.DOWN] = np.nan, np.nan
    names = np.array([move.name.lower() for move in Move])[
        np.where(first == last, first, Move.STAY)
    ]
    names = np.select(
        [design.table.closes(Counts(n, dlts)), wait != Wait.NO], ["close", "wait"], names
    )
    return [
        PendingCell(*cell, name, *(None if np.isnan(x) else x for x in cutoffs))
        for cell, name, *cutoffs in zip(
            cells, names.tolist(), up.tolist(), down.tolist(), strict=True
        )
    ]


class EffectiveSizes(NamedTuple):
    """For two endpoints: what so many events mean, by the effective number of participants."""

    events: int
    deescalate_to: float  # as DLTs
    low_from: float
    adequate_below: float  # as responses


def effective_sizes(design: Design, most: int) -> list[EffectiveSizes]:
    """A row for each number of events, from 1 to `most`."""
    events, nobody = np.arange(1, most + 1), np.zeros(design.endpoints)

    def judged(size: Array) -> Verdict:
        return design.table.judge_pending(
            PendingCounts(Counts(size, events, events), nobody, nobody)
        )

    ends = events * 1.0, events * 1000.0
    columns = [
        _turning_point(is_met, *ends).tolist()
        for is_met in (
            lambda size: judged(size).move != Move.DOWN,
            lambda size: judged(size).move == Move.UP,
            lambda size: ~judged(size).is_effective,
        )
    ]
    return [EffectiveSizes(*row) for row in zip(events.tolist(), *columns, strict=True)]
