"""An expansion cohort: its looks at response, any monitoring, and the chances of how it ends."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from designs.next_stage.monitoring import Monitoring
from designs.next_stage.outcomes import Entrant, Limits, TrueRates, cells
from designs.numerics.arrays import Array


class Course(NamedTuple):
    """Each runs over the true rates that were given."""

    passes: Array  # every look, the last included
    too_toxic: Array
    stops_early: Array  # for too few responses, before the last look
    mean_size: Array


@dataclass(frozen=True)
class Expansion:
    """`design` is simon, bop2 or fixed. A fixed cohort has one look, which nothing fails."""

    name: str
    dose: float | None  # None for the dose that escalation selects
    design: str
    looks: tuple[int, ...]
    stop_at_most: tuple[int, ...]  # responses; -1 where no count stops
    monitoring: Monitoring | None = None
    # What was asked for.
    response: Limits | None = None
    alpha: float | None = None
    power: float | None = None
    criterion: str | None = None

    @property
    def size(self) -> int:
        """The evaluable participants, if no look stops it."""
        return self.looks[-1]

    @property
    def arm_size(self) -> int:
        """The same, as a comparison gives it: a cohort is one arm."""
        return self.size

    @property
    def response_cutoffs(self) -> dict[int, int]:
        """By look, the most responses that fail it, where any count does."""
        pairs = zip(self.looks, self.stop_at_most, strict=True)
        return {look: count for look, count in pairs if count >= 0}

    @property
    def dlt_cutoffs(self) -> dict[int, int]:
        """By look, the fewest DLTs that stop the cohort, where that many are possible."""
        watch = self.monitoring
        pairs = zip(watch.looks, watch.stop_at_least, strict=True) if watch else ()
        return {look: count for look, count in pairs if count <= look}

    @property
    def tests_response(self) -> bool:
        """Whether it ends with a verdict."""
        return self.design != "fixed"

    def ending_at(self, size: int) -> "Expansion":
        """The same cut-offs, with the last applied to so many participants."""
        kept = sum(look < size for look in self.looks[:-1])
        cutoffs = (*self.stop_at_most[:kept], self.stop_at_most[-1])
        if size in self.looks[:-1]:  # that look's own cut-off applies too
            cutoffs = (*cutoffs[:-1], max(cutoffs[-1], self.stop_at_most[kept]))
        return replace(self, looks=(*self.looks[:kept], size), stop_at_most=cutoffs)

    def errors(self) -> tuple[float, float] | None:
        """The chances of a promising result at the two response rates, without monitoring."""
        if not (self.tests_response and self.response):
            return None
        alpha, power = (
            replace(self, monitoring=None).course([TrueRates(0, p) for p in self.response]).passes
        )
        return float(alpha), float(power)

    def course(self, rates: Sequence[TrueRates], known: Sequence[Entrant] = ()) -> Course:
        """Participant by participant, over the counts that no look has stopped.

        `known` are the first evaluable participants. A count above every cut-off is held at one value.
        """
        toxic, futile = self.dlt_cutoffs, self.response_cutoffs
        alive = np.zeros(
            (len(rates), max(toxic.values(), default=0) + 1, max(self.stop_at_most) + 2)
        )
        alive[:, 0, 0] = 1
        too_toxic, stops_early, mean_size = np.zeros((3, len(rates)))
        unknown = np.array([cells(each) for each in rates])
        for place in range(self.size):
            mean_size += 1 if place < len(known) else alive.sum(axis=(1, 2))
            table = unknown
            if place < len(known):
                table = np.array(
                    [cells(each, known[place].dlt, known[place].response) for each in rates]
                )
            (neither, response), (dlt, both) = table.transpose(1, 2, 0)[..., None, None]
            responded = _one_more(alive, 2)
            alive = (
                neither * alive
                + response * responded
                + _one_more(dlt * alive + both * responded, 1)
            )
            if count := toxic.get(place + 1):
                too_toxic += alive[:, count:].sum(axis=(1, 2))
                alive[:, count:] = 0
            if count := futile.get(place + 1, -1) + 1:
                stops_early += alive[..., :count].sum(axis=(1, 2)) * (place + 1 < self.size)
                alive[..., :count] = 0
        return Course(alive.sum(axis=(1, 2)), too_toxic, stops_early, mean_size)


def _one_more(chances: Array, axis: int) -> Array:
    """With every count raised by one, but for the last, which holds all from there on."""
    moved = np.zeros_like(chances)
    source, target = chances.swapaxes(0, axis), moved.swapaxes(0, axis)
    target[1:] = source[:-1]
    target[-1] += source[-1]
    return moved
