"""Exact sums over an enumeration's finished trials. Those of parts of a walk add up."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from designs.characteristics import summary
from designs.characteristics.exact import Enumeration
from designs.characteristics.scenarios import Truth
from designs.characteristics.summary import Characteristics, Estimates
from designs.decisions import cautions
from designs.design import Design
from designs.numerics.arrays import Array

_TRIALS_AT_ONCE = 4096  # with their measures, these stay in the processor's cache


@dataclass(frozen=True)
class Totals:
    """Each measure, summed over some finished trials with their chances."""

    truths: Sequence[Truth]
    sums: dict[str, Array]  # the first axis runs over the truths
    possible: Array  # [truth, sample size]
    states: int

    def __add__(self, other: "Totals") -> "Totals":
        sums = {
            name: np.add(self.sums.get(name, 0), other.sums.get(name, 0))
            for name in self.sums | other.sums
        }
        states = self.states + other.states + 1  # the other's first level holds its origins
        return replace(self, sums=sums, possible=self.possible | other.possible, states=states)

    def results(self) -> list[Characteristics]:
        """The characteristics under each truth."""
        values = {name: summary.plain(sums) for name, sums in self.sums.items()}
        return [
            Characteristics(
                truth,
                Estimates(**{name: by_truth[row] for name, by_truth in values.items()}),
                (int(min(sizes := np.flatnonzero(self.possible[row]))), int(max(sizes))),
                states=self.states,
            )
            for row, truth in enumerate(self.truths)
        ]


def totals_of(
    design: Design,
    enumeration: Enumeration,
    truths: Sequence[Truth],
    watch: bool = True,
    only: Collection[str] = (),
) -> Totals:
    """The sums of every measure or, to save time, of `only` some; `results` needs them all."""
    endings = enumeration.endings
    rates = np.array([truth.rates[: design.endpoints] for truth in truths])
    alike: dict[tuple[tuple[int, ...], int], list[int]] = {}
    for scenario, truth in enumerate(truths):
        alike.setdefault((truth.mtds, truth.obd), []).append(scenario)
    totals: dict[str, Array] = {}
    sizes = np.unique(endings.states.enrolled)
    size_chances = np.zeros((len(truths), len(sizes)))

    for first in range(0, len(endings.states), _TRIALS_AT_ONCE):
        part = endings.take(np.arange(first, min(first + _TRIALS_AT_ONCE, len(endings.states))))
        chances = enumeration.chances(part.states.counts, part.weight, rates)
        measures = summary.trial_measures(design, part, watch)
        measures = {name: each for name, each in measures.items() if name in only or not only}
        sums = summary.weighted_sums(
            measures | {"sizes": part.states.treated == sizes[:, None]}, chances
        )
        size_chances += sums.pop("sizes")
        for name, values in sums.items():
            totals[name] = totals.get(name, 0) + values
        for (mtds, obd), rows in alike.items():
            judged = summary.judged_measures(design, part, mtds, obd, only)
            for name, values in summary.weighted_sums(judged, chances[rows]).items():
                totals.setdefault(name, np.zeros(len(truths)))[rows] += values

    if watch:
        totals["decision_cautions"] = np.zeros((len(truths), len(cautions.OF_A_DECISION)))
    for counts, weight, kinds, _ in enumeration.cautioned:
        for first in range(0, len(weight), _TRIALS_AT_ONCE):
            rows_now = slice(first, first + _TRIALS_AT_ONCE)
            chances = enumeration.chances(counts[..., rows_now], weight[rows_now], rates)
            totals["decision_cautions"] += chances @ kinds[:, rows_now].T

    possible = np.zeros((len(truths), max(design.largest_sample_size, *sizes, 0) + 1), bool)
    possible[:, sizes] = size_chances > 0
    return Totals(truths, totals, possible, enumeration.states)
