"""Run trials to their end. Exact evaluation and simulation differ only in how they branch."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple, Protocol

import numpy as np

from designs.decisions import cautions
from designs.decisions.selection import select_doses
from designs.decisions.step import Step, step, treat
from designs.design import Design
from designs.numerics.arrays import Array
from designs.options.stopping import Stop
from designs.time.follow_up import Followed
from designs.trial.states import States, join

Aside = list[tuple[Step, Array]] | None  # steps with their weights, to be followed later


class Branches(NamedTuple):
    """For each branch: the index of the state that it leaves, what happens on it, and its weight."""

    parent: Array
    value: Array
    weight: Array


class Brancher(Protocol):
    """A way to divide the weight of states among what may happen next."""

    def outcomes(self, states: States, sizes: Array, weights: Array) -> Branches:
        """Branch on the next cohort. Values are indexed [endpoint, branch]."""

    def choices(self, states: States, tied: Array, weights: Array) -> Branches:
        """Branch on which of each state's `tied` doses is taken."""


class StillFollowed(NamedTuple):
    """What a real trial's calendar adds to its state."""

    followed: Followed
    in_latest: Array  # which of them belong to the latest cohort
    latest: Array  # that cohort's participants and events so far
    responded: Array  # [dose, the one state]


@dataclass(frozen=True)
class Origin:
    """Where trials begin: one state, and what has been decided in it."""

    decided: Step
    still_followed: StillFollowed | None = None

    @property
    def state(self) -> States:
        """The one state."""
        return self.decided.states

    @classmethod
    def start_of(cls, design: Design) -> "Origin":
        """The origin of a trial that has not begun."""
        return cls(Step.giving(design.opening_state(), design.index(design.start)))


class Level(NamedTuple):
    """The states that one round of cohorts led to, and what became of each branch."""

    decided: Step
    cohort: int  # how many have been treated since the origin
    parent: Array
    dose: Array
    stop: Array
    weight: Array
    ended: States | None = None  # those that stop, where later outcomes have changed them

    @property
    def states(self) -> States:
        """The distinct states, which `parent` indexes."""
        return self.decided.states


class Endings(NamedTuple):
    """Finished trials, with what each selects."""

    states: States
    stop: Array
    weight: Array
    mtd: Array
    obd: Array

    def take(self, index: Array) -> "Endings":
        """The trials at these indices."""
        states, *arrays = self
        return Endings(states.take(index), *(array[index] for array in arrays))


def levels(design: Design, origin: Origin, brancher: Brancher, weights: Array) -> Iterator[Level]:
    """Follow every branch, a cohort at a time. The origin is copied once for each weight."""
    decided = replace(origin.decided, states=replace(origin.state, follow_up=None))
    decided = decided.take(np.zeros(len(weights), int))
    decided.states.label[:] = np.arange(len(weights))
    return levels_from(design, decided, brancher, weights)


def levels_from(
    design: Design,
    decided: Step,
    brancher: Brancher,
    weights: Array,
    aside: Aside = None,
) -> Iterator[Level]:
    """Trials that insert a dose are added to `aside`, if it is given, and not followed."""
    for cohort in count():
        if aside is not None and decided.inserting.any():
            leaving, staying = np.flatnonzero(decided.inserting), np.flatnonzero(~decided.inserting)
            aside.append((decided.take(leaving), weights[leaving]))
            decided, weights = decided.take(staying), weights[staying]
        states, choices = decided.states, decided.choices
        parent, choice = np.arange(len(states)), np.zeros(len(states), int)
        if len(choices) > 1:
            parent, choice, weights = brancher.choices(states, decided.ties, weights)
        dose, stop = choices[choice, parent], decided.stops[choice, parent]
        yield Level(decided, cohort, parent, dose, stop, weights)

        going = np.flatnonzero(stop == Stop.CONTINUE)
        if not len(going):
            return
        states = states.take(parent[going]).at_dose(dose[going])
        sizes = decided.sizes(design, states)
        parent, events, weights = brancher.outcomes(states, sizes, weights[going])
        treated = treat(design, states.take(parent), [sizes[parent], *events], bool(decided.room))
        states, weights = treated.merged(weights)
        decided = step(design, states)


class Cautioned(NamedTuple):
    """The decisions that drew a caution and were followed by a cohort."""

    counts: Array
    weight: Array
    kinds: Array  # [kind, decision]
    cohort: int


class Collector:
    """Keeps a walk's finished trials, its insertions and, for a `watched` design, its cautions."""

    def __init__(self, watched: Design | None = None) -> None:
        self.watched, self.cautioned = watched, list[Cautioned]()
        self._ended: list[tuple[States, Array, Array]] = []
        self._inserting: list[tuple[States, Array]] = []

    def add(self, level: Level) -> None:
        """Keep what is wanted of this level."""
        ended = np.flatnonzero(level.stop != Stop.CONTINUE)
        states = level.states.take(level.parent[ended]) if level.ended is None else level.ended
        self._ended.append((states, level.stop[ended], level.weight[ended]))
        new = np.flatnonzero(level.decided.inserting[level.parent] & (level.cohort > 0))
        inserting = replace(level.states, follow_up=None).take(level.parent[new])
        self._inserting.append((inserting, level.weight[new]))
        if self.watched and len(going := np.flatnonzero(level.stop == Stop.CONTINUE)):
            decided = level.decided.take(level.parent[going])
            kinds = cautions.of_decisions(self.watched, decided, level.dose[going])
            rows = np.flatnonzero(kinds.any(axis=0))
            counts = decided.states.counts.take(rows, axis=-1)
            weights = level.weight[going[rows]]
            self.cautioned.append(Cautioned(counts, weights, kinds[:, rows], level.cohort))

    def endings(self, design: Design) -> Endings:
        """The trials that have finished, with their selections."""
        parts, stops, weights = zip(*self._ended, strict=True)
        states, stop = join(parts), np.concatenate(stops)
        return Endings(states, stop, np.concatenate(weights), *select_doses(design, states, stop))

    def insertions(self) -> tuple[States, Array]:
        """The states that had just inserted a dose, and their weights."""
        parts, weights = zip(*self._inserting, strict=True)
        return join(parts), np.concatenate(weights)
