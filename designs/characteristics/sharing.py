"""Exact results for designs that differ only in sample size, which share most of a walk.

With one sample size, a smaller trial is a larger one until its last cohort. With a second after an
insertion, most states follow that insertion, and from then on the first size plays no part.
"""

import hashlib
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain, takewhile

import numpy as np

from designs.characteristics import exact
from designs.characteristics.evaluate import Method
from designs.characteristics.scenarios import Truth
from designs.characteristics.simulation import is_correlated
from designs.characteristics.totals import Totals, totals_of
from designs.characteristics.walk import Aside, Level, Origin, levels_from
from designs.decisions.step import Step
from designs.design import Design
from designs.numerics.arrays import Array


def family_of(design: Design) -> Design:
    """What designs have in common if they can share a walk."""
    if design.largest_sample_size == design.settings.max_patients:
        design = design.with_insertion(max_patients=0)
    return replace(design, settings=replace(design.settings, max_patients=0))


@dataclass
class Family:
    """Designs with one `family_of`, the largest first. `only` is as in `totals_of`."""

    designs: Sequence[Design]
    truths: Sequence[Truth]
    method: Method
    only: Collection[str]
    _levels: list[Level] = field(default_factory=list)
    _branches: dict[bytes, Totals] = field(default_factory=dict)

    def totals(self, design: Design) -> Totals | None:
        """Those of one of the designs; None if it must be simulated or has too many states."""
        correlated = any(is_correlated(design, truth) for truth in self.truths)
        if self.method.name != "simulation" and not design.timing and not correlated:
            grows = design.largest_sample_size > design.settings.max_patients
            with suppress(exact.TooManyStatesError):
                return (
                    self._by_branch(design) if grows and self.designs[1:] else self._nested(design)
                )
        return None

    def _nested(self, design: Design) -> Totals:
        size, start = design.settings.max_patients, (Origin.start_of(design).decided, np.ones(1))
        common = list(takewhile(lambda level: level.states.enrolled.max() < size, self._levels))
        if common:
            last = common.pop()
            start = last.decided, np.bincount(last.parent, last.weight).astype(float)
        walk = exact.limited(chain(common, self._walk(design, *start)), self.method.most_states)
        self._levels = list(walk)
        return self._summed(design, iter(self._levels))

    def _by_branch(self, design: Design) -> Totals:
        """The trials that insert in each round are walked apart, and only once for all designs."""
        aside: Aside = []
        start = Origin.start_of(design).decided
        totals = self._summed(design, self._walk(design, start, np.ones(1), aside))
        for decided, weights in aside or ():
            parts = decided.states.counts, decided.states.current, decided.states.ceiling, weights
            key = hashlib.sha256(b"".join(part.tobytes() for part in parts)).digest()
            if key not in self._branches:
                walk = self._walk(design, decided, weights)
                self._branches[key] = self._summed(design, walk, totals.states)
            totals += self._branches[key]
        return totals

    def _walk(
        self, design: Design, start: Step, weights: Array, aside: Aside = None
    ) -> Iterator[Level]:
        brancher = exact.EveryBranch(design.endpoints, self.method.most_states)
        return levels_from(design, start, brancher, weights, aside)

    def _summed(self, design: Design, walk: Iterator[Level], so_far: int = 0) -> Totals:
        limit, watch = self.method.most_states - so_far, self.method.cautions
        found = exact.collected(design, Origin.start_of(design), walk, limit, watch)
        return totals_of(design, found, self.truths, watch, self.only)
