"""Exact operating characteristics: every outcome is expanded, and equal states merge.

Whatever its path, a state's probability is a weight times the product of p^t (1 - p)^(n - t) over
doses and endpoints. The weight counts the ways to reach it and does not depend on the true
rates, so one enumeration serves every scenario.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import comb

import numpy as np

from designs.characteristics.walk import (
    Branches,
    Cautioned,
    Collector,
    Endings,
    Level,
    Origin,
    levels,
)
from designs.design import Design
from designs.numerics.arrays import Array
from designs.trial.states import States

# `auto` enumerates up to this many states. It is a count, not a time, so that every machine
# chooses the same method.
AUTO_STATES = 500_000
MOST_STATES = 5_000_000
_BRANCHES_PER_STATE = 3  # a round with more branches than this share of the limit is not expanded
_LOG_ZERO = -1e5  # exp() of it is 0, and 0 times it is 0


class TooManyStatesError(Exception):
    """An enumeration has passed its limit."""

    def __init__(self, limit: int) -> None:
        super().__init__(limit)
        self.limit = limit


@dataclass(frozen=True)
class Enumeration:
    """Every way in which a trial can end, with weights that serve any scenario."""

    origin: Origin
    states: int
    endings: Endings
    insertions: tuple[States, Array]
    cautioned: list[Cautioned]

    def chances(self, counts: Array, weights: Array, rates: Array) -> Array:
        """[scenario, state] probabilities, from rates indexed [scenario, endpoint, dose]."""
        patients, *events = counts - self.origin.state.counts
        outcomes = np.vstack([*events, *(patients - count for count in events)])
        with np.errstate(divide="ignore"):
            logs = np.maximum(np.log(np.concatenate([rates, 1 - rates], axis=1)), _LOG_ZERO)
        terms = np.vstack([outcomes, np.log(weights)])
        chances = np.column_stack([logs.reshape(len(rates), -1), np.ones(len(rates))]) @ terms
        return np.asarray(np.exp(chances, out=chances))


class EveryBranch:
    """A Brancher that takes every outcome, weighted by the ways in which it can occur."""

    def __init__(self, endpoints: int, limit: int) -> None:
        self.endpoints, self.limit = endpoints, limit

    def outcomes(self, states: States, sizes: Array, weights: Array) -> Branches:
        branches = ((sizes.astype(np.int64) + 1) ** self.endpoints).sum()
        if branches > _BRANCHES_PER_STATE * self.limit:
            raise TooManyStatesError(self.limit)
        parts = []
        for size in np.flatnonzero(np.bincount(sizes)).tolist():
            rows = np.flatnonzero(sizes == size)
            events = np.indices((size + 1,) * self.endpoints, np.int16).reshape(self.endpoints, -1)
            ways = np.array([comb(size, k) for k in range(size + 1)], float)[events].prod(axis=0)
            shares = np.outer(weights[rows], ways).ravel()
            parts.append((np.repeat(rows, len(ways)), np.tile(events, len(rows)), shares))
        return Branches(*(np.concatenate(part, axis=-1) for part in zip(*parts, strict=True)))

    def choices(self, states: States, tied: Array, weights: Array) -> Branches:
        parent, choice = np.nonzero(np.arange(3) < tied[:, None])
        return Branches(parent, choice, (weights / tied)[parent])


def _every_level(design: Design, origin: Origin, limit: int) -> Iterator[Level]:
    return levels(design, origin, EveryBranch(design.endpoints, limit), np.ones(1))


def limited(walk: Iterator[Level], limit: int) -> Iterator[Level]:
    """The same walk, which raises TooManyStatesError once it has passed so many states."""
    count = 0
    for level in walk:
        count += len(level.states)
        if count > limit:
            raise TooManyStatesError(limit)
        yield level


def count_states(design: Design, origin: Origin, limit: int) -> int:
    """How many states a walk reaches, or TooManyStatesError."""
    return sum(len(level.states) for level in limited(_every_level(design, origin, limit), limit))


def enumerate_trials(
    design: Design, origin: Origin, limit: int = MOST_STATES, cautions: bool = True
) -> Enumeration:
    """Every course of a trial from this origin, or TooManyStatesError."""
    return collected(design, origin, _every_level(design, origin, limit), limit, cautions)


def collected(
    design: Design, origin: Origin, walk: Iterator[Level], limit: int, cautions: bool
) -> Enumeration:
    """The endings, insertions and any cautions of an exact walk."""
    collector, count = Collector(design if cautions else None), -1  # the origin is not counted
    for level in limited(walk, limit):
        count += len(level.states)
        collector.add(level)
    return Enumeration(
        origin, count, collector.endings(design), collector.insertions(), collector.cautioned
    )
