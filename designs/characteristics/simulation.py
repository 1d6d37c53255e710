"""Seeded simulation: the two ways of sampling the branches of a walk."""

from collections.abc import Iterator

import numpy as np

from designs.characteristics.correlation import responses_given_dlts
from designs.characteristics.scenarios import Truth
from designs.characteristics.walk import Brancher, Branches, Collector, Origin, levels
from designs.design import Design
from designs.numerics.arrays import Array
from designs.numerics.special import binomial_chance
from designs.trial.states import States

TRIALS_AT_ONCE = 100_000  # memory depends on this, not on the number of trials


def random_stream(*seed: int) -> np.random.RandomState:
    """NumPy freezes RandomState's streams across its releases, and not Generator's."""
    return np.random.RandomState(np.random.PCG64(np.random.SeedSequence(seed)))


def blocks(total: int, size: int) -> list[int]:
    """The sizes of the blocks in which so many trials are run."""
    return [min(size, total - first) for first in range(0, total, size)]


def is_correlated(design: Design, truth: Truth) -> bool:
    """Whether the design reads two outcomes that are not independent, which takes simulation."""
    return design.rule.uses_efficacy and bool(truth.correlation)


class SharedTrials:
    """Trials under one scenario. Those in the same state travel together, as a count.

    Dealing a count among the outcomes by a multinomial draw is the same, in distribution, as
    drawing for each trial, and costs no more for a thousand trials than for one.
    """

    def __init__(self, design: Design, truth: Truth, stream: np.random.RandomState) -> None:
        self.rates, self.stream, self.given = truth.rates[: design.endpoints], stream, None
        if is_correlated(design, truth):
            most = design.settings.cohort_size
            self.given = responses_given_dlts(self.rates, truth.correlation, most)

    def outcomes(self, states: States, sizes: Array, weights: Array) -> Branches:
        parent, events = np.arange(len(states)), np.empty((0, len(states)), np.int16)
        possible = np.arange(sizes.max() + 1)
        for rates in self.rates:
            size, dose = sizes[parent], states.current[parent]
            if len(events) and self.given is not None:
                chances = self.given[:, size, events[0], dose]
            else:
                chances = binomial_chance(possible[:, None, None], possible[:, None], rates)[
                    :, size, dose
                ]
            rows, count, weights = self._deal(weights, chances)
            parent, events = parent[rows], np.vstack([events[:, rows], count.astype(np.int16)])
        return Branches(parent, events, weights)

    def choices(self, states: States, tied: Array, weights: Array) -> Branches:
        return self._deal(weights, (np.arange(3)[:, None] < tied) / tied)

    def _deal(self, trials: Array, chances: Array) -> Branches:
        remaining_chance = np.cumsum(chances[::-1], axis=0)[::-1]
        # Rounded so that last-bit differences between machines cannot alter the draws.
        shares = np.round(chances / np.maximum(remaining_chance, 1e-300), 12)
        dealt, left = np.zeros(chances.shape, np.int64), trials.copy()
        for outcome, share in zip(dealt, shares, strict=True):
            rows = np.flatnonzero(left)
            outcome[rows] = self.stream.binomial(left[rows], share[rows])
            left -= outcome
        parent, value = np.nonzero(dealt.T)
        return Branches(parent, value, dealt[value, parent])


class SingleTrials:
    """One trial for each label, each under rates of its own.

    A trial's kth cohort meets the same random numbers under every design, so differences between
    designs are estimated more closely than each design's own results.
    """

    def __init__(self, rates: Array, *seed: int) -> None:
        self.rates, self.seed, self.cohort = rates, seed, 0  # [endpoint, dose, label]

    def _uniform(self, purpose: int, states: States) -> Array:
        stream = random_stream(*self.seed, self.cohort, purpose)
        return np.asarray(stream.random_sample(self.rates.shape[2]))[states.label]

    def outcomes(self, states: States, sizes: Array, weights: Array) -> Branches:
        self.cohort += 1
        possible = np.arange(sizes.max())[:, None]
        events = []
        for endpoint, rates in enumerate(self.rates):
            chance = binomial_chance(possible, sizes, rates[states.current, states.label])
            passed = self._uniform(1 + endpoint, states) >= np.cumsum(chance, axis=0)
            events.append(np.minimum(passed.sum(axis=0), sizes))
        return Branches(np.arange(len(states)), np.array(events, np.int16), weights)

    def choices(self, states: States, tied: Array, weights: Array) -> Branches:
        choice = (self._uniform(3, states) * tied).astype(int)
        return Branches(np.arange(len(states)), choice, weights)


def simulate(
    design: Design, origin: Origin, truth: Truth, trials: int, seed: int
) -> Iterator[Collector]:
    """Every scenario and design uses the same seed, so adding one changes no other's results."""
    for block, count in enumerate(blocks(trials, TRIALS_AT_ONCE)):
        collector, sampler = (
            Collector(design),
            SharedTrials(design, truth, random_stream(seed, block)),
        )
        for level in levels(design, origin, sampler, np.array([count])):
            collector.add(level)
        yield collector


def example_trial(design: Design, truth: Truth, *seed: int) -> Array:
    """One trial's cohorts, as rows of dose index, participants, DLTs and responses."""
    origin = Origin.start_of(design)
    sampler: Brancher = SingleTrials(truth.rates[: design.endpoints, :, None], *seed)
    if is_correlated(design, truth):
        sampler = SharedTrials(design, truth, random_stream(*seed))
    states = [level.states for level in levels(design, origin, sampler, np.ones(1, int))]
    totals = np.array([state.counts.sum(axis=(1, 2)) for state in states])
    return np.column_stack([[state.current[0] for state in states[1:]], np.diff(totals, axis=0)])
