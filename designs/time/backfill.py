"""BF-BOIN (Zhao et al. 2024): lower doses fill while a cohort is followed, and their data count."""

import numpy as np

from designs.decisions.reading import closed_from, table_says
from designs.numerics.arrays import NONE, Array, at, highest, lowest
from designs.options.base import Option, Plan
from designs.rules.base import Move
from designs.trial.states import States, doses_in_trial, open_doses


class Backfilling(Option):
    name = "backfill"
    changes_conduct = True

    def conflicts(self, states: States, move: Array) -> Array:
        """The highest lower dose that has had backfill and disagrees with this move, or NONE."""
        assert states.backfilled is not None
        says = table_says(self.design, *states.rated().counts)
        disagrees = (says == Move.DOWN) | ((says == Move.STAY) & (move == Move.UP))
        is_lower = np.arange(len(says))[:, None] < states.current
        return highest(disagrees & (states.backfilled > 0) & is_lower)

    def revised(self, states: States, plan: Plan) -> Plan:
        if states.backfilled is None:
            return plan
        design, current, counts = self.design, states.current, states.rated().counts
        doses = np.arange(len(design.doses), dtype=np.int8)[:, None]
        conflict = self.conflicts(states, plan.move)
        rows = np.flatnonzero(conflict != NONE)
        first, last = conflict[rows], current[rows]
        pools = table_says(design, *np.cumsum(counts[:, :, rows] * (doses >= first), axis=1))
        safe = highest((pools != Move.DOWN) & (doses >= first) & (doses < last))
        bottom = lowest(open_doses(design, states)[:, rows])
        move, most = plan.move.copy(), current.copy()
        move[rows] = np.where(last >= states.ceiling[rows], Move.DOWN, at(pools, last))
        most[rows] = np.where(safe != NONE, safe, np.maximum(first - 1, bottom))
        return Plan(move, plan.wait, most)

    def open_doses(self, states: States, responded: Array) -> Array:
        """[dose, state]: open for backfill. `responded` marks the doses that have shown a response."""
        design, counts = self.design, states.rated().counts
        doses = np.arange(len(design.doses), dtype=np.int8)[:, None]
        in_trial = doses_in_trial(design, states)
        with_next, above = counts.copy(), np.zeros_like(counts[:, 0])
        for dose in reversed(range(len(doses))):
            with_next[:, dose] += above
            above = np.where(in_trial[dose], counts[:, dose], above)
        shut = (table_says(design, *counts) == Move.DOWN) & (
            table_says(design, *with_next) == Move.DOWN
        )
        limit = np.minimum(states.current, closed_from(design, states))
        is_open = in_trial & (doses < limit) & ~np.logical_or.accumulate(shut, axis=0)
        is_open &= states.patients < min(self.value.max_per_dose, design.most_at_a_dose)
        if self.value.needs_response:
            is_open &= np.logical_or.accumulate(responded, axis=0)
        return np.asarray(is_open)
