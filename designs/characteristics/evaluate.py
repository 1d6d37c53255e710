"""Evaluate one design under several scenarios, exactly where that is possible."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from designs import cautions
from designs.arrays import Array
from designs.characteristics import exact, summary, timed
from designs.characteristics.scenarios import Truth
from designs.characteristics.simulation import simulate
from designs.characteristics.summary import Characteristics, Estimates
from designs.characteristics.walk import Endings, Origin
from designs.design import Design
from designs.states import States, join

_TRIALS_AT_ONCE = 4096  # with their measures, these stay in the processor's cache

Weighted = tuple[States, Array]


@dataclass(frozen=True)
class Method:
    name: str = "auto"
    trials: int = 10_000
    seed: int = 1
    cautions: bool = True  # False saves their time in an exact evaluation


@dataclass(frozen=True)
class Evaluation:
    results: list[Characteristics]
    # The distinct states in which a dose is inserted, and their mean chance over the scenarios.
    insertions: Weighted | None


Simulated = tuple[Characteristics, Weighted | None]
Runner = Callable[[Sequence[Callable[[], Simulated]]], list[Simulated]]


def _in_turn(tasks: Sequence[Callable[[], Simulated]]) -> list[Simulated]:
    return [task() for task in tasks]


def evaluate(
    design: Design,
    origin: Origin,
    truths: Sequence[Truth],
    method: Method,
    insertions_over: int = 0,
    run: Runner = _in_turn,
) -> Evaluation:
    """`insertions_over` is how many of the first scenarios weigh the insertion states."""
    found = _outcomes(design, origin, truths, method, insertions_over, run)
    if not design.timing or timed.needs_calendar(design, origin):
        return found
    timing = [partial(_with_duration, design, origin, result, method) for result in found.results]
    return replace(found, results=[result for result, _ in run(timing)])


def _with_duration(
    design: Design, origin: Origin, result: Characteristics, method: Method
) -> Simulated:
    duration = timed.duration_of(design, origin, result.truth, method.trials, method.seed)
    return replace(result, duration=duration), None


def _outcomes(
    design: Design,
    origin: Origin,
    truths: Sequence[Truth],
    method: Method,
    insertions_over: int,
    run: Runner,
) -> Evaluation:
    if enumeration := _enumeration(design, origin, method):
        insertions = None
        if insertions_over:
            states, weights = enumeration.insertions
            rates = np.array([truth.rates[: design.endpoints] for truth in truths])
            chances = enumeration.chances(states.counts, weights, rates[:insertions_over])
            insertions = _distinct([(states, chances.mean(axis=0))])
        return Evaluation(exact_results(design, enumeration, truths, method.cautions), insertions)

    simulated = run(
        [
            partial(_simulated, design, origin, truth, method, index < insertions_over)
            for index, truth in enumerate(truths)
        ]
    )
    seen = [(found[0], found[1] / insertions_over) for _, found in simulated if found]
    return Evaluation([result for result, _ in simulated], _distinct(seen) if seen else None)


def _simulated(
    design: Design, origin: Origin, truth: Truth, method: Method, keep_insertions: bool
) -> Simulated:
    tally, sizes, seen = summary.Tally(), set[int](), list[Weighted]()
    rates = truth.rates[: design.endpoints]
    by_cohort: dict[int, Array] = {-1: np.zeros(len(cautions.OF_A_DECISION))}
    clock = timed.Clock(design, origin, truth) if timed.needs_calendar(design, origin) else None
    if clock:
        blocks = clock.simulate(method.trials, method.seed)
    else:
        blocks = simulate(design, origin, rates, method.trials, method.seed)
    for block in blocks:
        endings = block.endings(design)
        measures = summary.trial_measures(design, endings)
        judged = summary.judged_measures(design, endings, truth.mtds, truth.obd)
        tally.add(measures | judged, endings.weight)
        sizes |= {int(measures["sample_size"].min()), int(measures["sample_size"].max())}
        for cautioned in block.cautioned:
            so_far = by_cohort.get(cautioned.cohort, 0)
            by_cohort[cautioned.cohort] = so_far + cautioned.kinds @ cautioned.weight
        if keep_insertions:
            states, trials = block.insertions()
            seen = [_distinct([*seen, (states, trials / method.trials)])]
    # Trials travel together, so one trial's total is not known; the error is an upper bound.
    shares = np.array(list(by_cohort.values())) / method.trials
    errors = np.sqrt(shares * (1 - shares) / method.trials).sum(axis=0)
    result = Characteristics(
        truth,
        Estimates(**tally.means(), decision_cautions=summary.plain(shares.sum(axis=0))),
        (min(sizes), max(sizes)),
        trials=method.trials,
        standard_errors=Estimates(
            **tally.standard_errors(), decision_cautions=summary.plain(errors)
        ),
        duration=clock.duration() if clock and design.timing else None,
    )
    return result, seen[0] if seen else None


def _enumeration(design: Design, origin: Origin, method: Method) -> exact.Enumeration | None:
    if method.name == "simulation" or timed.needs_calendar(design, origin):
        return None
    limit = exact.MOST_STATES if method.name == "exact" else exact.AUTO_STATES
    try:
        if design.insertion and design.borrows:
            # Fitting is the slow part, so first count the states of the same design without it.
            plain = replace(design, insertion=replace(design.insertion, borrowing="none"))
            state = replace(origin.state, memory=origin.state.memory[:0])
            exact.count_states(plain, Origin(replace(origin.decided, states=state)), limit)
        return exact.enumerate_trials(design, origin, limit, method.cautions)
    except exact.TooManyStatesError:
        if method.name == "exact":
            raise
        return None


def _distinct(parts: Sequence[Weighted]) -> Weighted:
    """Merged, likeliest first."""
    states, chances = join([part[0] for part in parts]).merged(
        np.concatenate([part[1] for part in parts])
    )
    with np.errstate(divide="ignore"):
        # Chances that are equal but for rounding error must sort alike on every machine.
        order = np.argsort(-np.log(chances).round(8), kind="stable")
    order = order[chances[order] > 0]
    return states.take(order), chances[order]


def exact_results(
    design: Design, enumeration: exact.Enumeration, truths: Sequence[Truth], watch: bool = True
) -> list[Characteristics]:
    endings = enumeration.endings
    rates = np.array([truth.rates[: design.endpoints] for truth in truths])
    alike: dict[tuple[tuple[int, ...], int], list[int]] = {}
    for scenario, truth in enumerate(truths):
        alike.setdefault((truth.mtds, truth.obd), []).append(scenario)
    totals: dict[str, Array] = {}
    sizes = np.unique(endings.states.enrolled)
    size_chances = np.zeros((len(truths), len(sizes)))

    for first in range(0, len(endings.states), _TRIALS_AT_ONCE):
        part = _slice(endings, np.arange(first, min(first + _TRIALS_AT_ONCE, len(endings.states))))
        chances = enumeration.chances(part.states.counts, part.weight, rates)
        measures = summary.trial_measures(design, part, watch)
        sums = summary.weighted_sums(
            measures | {"sizes": measures["sample_size"] == sizes[:, None]}, chances
        )
        size_chances += sums.pop("sizes")
        for name, values in sums.items():
            totals[name] = totals.get(name, 0) + values
        for (mtds, obd), rows in alike.items():
            judged = summary.judged_measures(design, part, mtds, obd)
            for name, values in summary.weighted_sums(judged, chances[rows]).items():
                totals.setdefault(name, np.zeros(len(truths)))[rows] += values

    if watch:
        totals["decision_cautions"] = np.zeros((len(truths), len(cautions.OF_A_DECISION)))
    for counts, weight, kinds, _ in enumeration.cautioned:
        for first in range(0, len(weight), _TRIALS_AT_ONCE):
            rows_now = slice(first, first + _TRIALS_AT_ONCE)
            chances = enumeration.chances(counts[..., rows_now], weight[rows_now], rates)
            totals["decision_cautions"] += chances @ kinds[:, rows_now].T

    return [
        Characteristics(
            truth,
            Estimates(**{name: summary.plain(values[row]) for name, values in totals.items()}),
            (int(sizes[size_chances[row] > 0].min()), int(sizes[size_chances[row] > 0].max())),
            states=enumeration.states,
        )
        for row, truth in enumerate(truths)
    ]


def _slice(endings: Endings, rows: Array) -> Endings:
    return Endings(
        endings.states.take(rows),
        endings.stop[rows],
        endings.weight[rows],
        endings.mtd[rows],
        endings.obd[rows],
    )
