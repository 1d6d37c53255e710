"""Exact results for designs that differ in their first sample size, which share most of a walk.

Most states follow an insertion, and from then on that size plays no part. So the trials that insert
in each round are walked apart from the rest, and only if no earlier design came to the same states.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from designs.characteristics import exact, timed
from designs.characteristics.evaluate import Method, evaluate
from designs.characteristics.scenarios import Truth
from designs.characteristics.simulation import is_correlated
from designs.characteristics.summary import Characteristics
from designs.characteristics.totals import Totals, totals_of
from designs.characteristics.walk import Origin, levels_from
from designs.decisions.step import Step
from designs.design import Design
from designs.numerics.arrays import Array


def family_of(design: Design) -> Design:
    return replace(design, settings=replace(design.settings, max_patients=0))


class Family:
    """Designs with one `family_of`, under the same truths."""

    def __init__(self, truths: Sequence[Truth], method: Method) -> None:
        self.truths, self.method = truths, method
        self.limit = method.most_states
        self._branches: dict[bytes, Totals] = {}
        self._fits = method.name != "simulation"

    def results(self, design: Design) -> list[Characteristics]:
        origin = Origin.start_of(design)
        simulated = timed.needs_calendar(design, origin) or design.timing
        if self._fits and not simulated and not any(is_correlated(design, t) for t in self.truths):
            try:
                return self._totals(design, origin).results()
            except exact.TooManyStatesError:
                self._fits = False
        return evaluate(design, origin, self.truths, self.method).results

    def _totals(self, design: Design, origin: Origin) -> Totals:
        brancher, watch = exact.EveryBranch(design.endpoints, self.limit), self.method.cautions
        branches: list[tuple[Step, Array]] = []
        trunk = levels_from(
            design, origin.decided, brancher, np.ones(1), lambda *b: branches.append(b)
        )
        totals = totals_of(
            design, exact.collected(design, origin, trunk, self.limit, watch), self.truths, watch
        )
        for decided, weights in branches:
            parts = (decided.states.counts, decided.states.current, decided.states.ceiling, weights)
            key = hashlib.sha256(b"".join(part.tobytes() for part in parts)).digest()
            if key not in self._branches:
                walk = levels_from(design, decided, brancher, weights)
                found = exact.collected(design, origin, walk, self.limit - totals.states, watch)
                self._branches[key] = totals_of(design, found, self.truths, watch)
            totals += self._branches[key]
        return totals
