"""Run trials to their end. Exact evaluation and simulation differ only in how they branch."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from designs.arrays import NONE, Array
from designs.design import Design
from designs.options.base import Stop
from designs.selection import select_doses
from designs.states import States, join, opening_state
from designs.step import Step, cohort_sizes, step, treat


class Branches(NamedTuple):
    parent: Array
    value: Array
    weight: Array


class Brancher(Protocol):
    def outcomes(self, states: States, sizes: Array, weights: Array) -> Branches:
        """Branch on the next cohort. Values are indexed [endpoint, branch]."""

    def choices(self, states: States, tied: Array, weights: Array) -> Branches:
        """Branch on which of each state's `tied` doses is taken."""


@dataclass(frozen=True)
class Origin:
    """Where trials begin: a state, and its equally likely next doses."""

    state: States
    choices: Array  # [choice, 1]
    stops: Array

    @classmethod
    def start_of(cls, design: Design) -> "Origin":
        state = opening_state(design)
        return cls(state, state.current[None], np.zeros((1, 1), np.int8))

    @classmethod
    def after(cls, decided: Step) -> "Origin":
        return cls(decided.states, decided.choices, decided.stops)


class Level(NamedTuple):
    """The states that one round of cohorts led to, and what became of each branch."""

    states: States
    inserting: Array
    parent: Array
    stop: Array
    weight: Array


@dataclass(frozen=True)
class Endings:
    """Finished trials, with what each selects."""

    states: States
    stop: Array
    weight: Array
    mtd: Array
    obd: Array


def levels(design: Design, origin: Origin, brancher: Brancher, weights: Array) -> Iterator[Level]:
    """Follow every branch, a cohort at a time. The origin is copied once for each weight."""
    copies = np.zeros(len(weights), int)
    states = origin.state.take(copies)
    states.label[:] = np.arange(len(weights))
    choices, stops = origin.choices[:, copies], origin.stops[:, copies]
    inserting = np.zeros(len(states), bool)
    while True:
        parent, choice = np.arange(len(states)), np.zeros(len(states), int)
        if len(choices) > 1:
            tied = 1 + (choices[1:] != NONE).sum(axis=0)
            parent, choice, weights = brancher.choices(states, tied, weights)
        stop = stops[choice, parent]
        yield Level(states, inserting, parent, stop, weights)

        going = np.flatnonzero(stop == Stop.CONTINUE)
        if not len(going):
            return
        states = states.take(parent[going]).at_dose(choices[choice[going], parent[going]])
        sizes = cohort_sizes(design, states)
        parent, events, weights = brancher.outcomes(states, sizes, weights[going])
        states, weights = treat(design, states.take(parent), [sizes[parent], *events]).merged(
            weights
        )
        decided = step(design, states)
        states, inserting = decided.states, decided.inserting
        choices, stops = decided.choices, decided.stops


class Collector:
    """Keeps the finished trials of a walk, and the states in which a dose was inserted."""

    def __init__(self) -> None:
        self._ended: list[tuple[States, Array, Array]] = []
        self._inserting: list[tuple[States, Array]] = []

    def add(self, level: Level) -> None:
        ended = np.flatnonzero(level.stop != Stop.CONTINUE)
        states = level.states.take(level.parent[ended])
        self._ended.append((states, level.stop[ended], level.weight[ended]))
        new = np.flatnonzero(level.inserting[level.parent])
        self._inserting.append((level.states.take(level.parent[new]), level.weight[new]))

    def endings(self, design: Design) -> Endings:
        parts, stops, weights = zip(*self._ended, strict=True)
        states = join(parts)
        return Endings(
            states, np.concatenate(stops), np.concatenate(weights), *select_doses(design, states)
        )

    def insertions(self) -> tuple[States, Array]:
        parts, weights = zip(*self._inserting, strict=True)
        return join(parts), np.concatenate(weights)
