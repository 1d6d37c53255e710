"""Evaluate one design under several scenarios, exactly where that is possible."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from designs.characteristics import exact, summary, timed
from designs.characteristics.scenarios import Truth
from designs.characteristics.simulation import is_correlated, simulate
from designs.characteristics.summary import Characteristics, Estimates
from designs.characteristics.totals import totals_of
from designs.characteristics.walk import Origin
from designs.decisions import cautions
from designs.design import Design
from designs.numerics.arrays import Array
from designs.trial.states import States, join

Weighted = tuple[States, Array]


@dataclass(frozen=True)
class Method:
    """How to evaluate a design. `name` is auto, exact or simulation."""

    name: str = "auto"
    trials: int = 10_000
    seed: int = 1
    cautions: bool = True  # False saves their time in an exact evaluation

    @property
    def most_states(self) -> int:
        """The number of states at which enumeration gives up."""
        return exact.MOST_STATES if self.name == "exact" else exact.AUTO_STATES


@dataclass(frozen=True)
class Evaluation:
    """One design's characteristics under each scenario."""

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
    plain = [index for index, truth in enumerate(truths) if not is_correlated(design, truth)]
    results: dict[int, Characteristics] = {}
    seen: list[Weighted] = []
    if plain and (enumeration := _enumeration(design, origin, method)):
        found = totals_of(
            design, enumeration, [truths[i] for i in plain], method.cautions
        ).results()
        results |= zip(plain, found, strict=True)
        if weighed := [truths[i].rates[: design.endpoints] for i in plain if i < insertions_over]:
            states, weights = enumeration.insertions
            seen.append(
                (states, enumeration.chances(states.counts, weights, np.array(weighed)).sum(axis=0))
            )
    rest = [index for index in range(len(truths)) if index not in results]
    tasks = [
        partial(_simulated, design, origin, truths[i], method, i < insertions_over) for i in rest
    ]
    for index, (result, insertions) in zip(rest, run(tasks), strict=True):
        results[index] = result
        seen += [insertions] if insertions else []
    shares = [(states, chances / insertions_over) for states, chances in seen]
    return Evaluation([results[i] for i in sorted(results)], _distinct(shares) if seen else None)


def _simulated(
    design: Design, origin: Origin, truth: Truth, method: Method, keep_insertions: bool
) -> Simulated:
    tally, sizes, seen = summary.Tally(), set[int](), list[Weighted]()
    by_cohort: dict[int, Array] = {-1: np.zeros(len(cautions.OF_A_DECISION))}
    clock = timed.Clock(design, origin, truth) if timed.needs_calendar(design, origin) else None
    if clock:
        blocks = clock.simulate(method.trials, method.seed)
    else:
        blocks = simulate(design, origin, truth, method.trials, method.seed)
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
    limit = method.most_states
    try:
        if design.borrows:
            # Fitting is the slow part, so first count the states of the same design without it.
            plain = design.with_insertion(borrowing="none")
            state = replace(origin.state, memory=origin.state.memory[:0])
            exact.count_states(plain, Origin(replace(origin.decided, states=state)), limit)
        return exact.enumerate_trials(design, origin, limit, method.cautions)
    except exact.TooManyStatesError:
        if method.name == "exact":
            raise
        return None


def _distinct(parts: Sequence[Weighted]) -> Weighted:
    """Merged, likeliest first."""
    every, weights = zip(*parts, strict=True)
    states, chances = join(every).merged(np.concatenate(weights))
    with np.errstate(divide="ignore"):
        # Chances that are equal but for rounding error must sort alike on every machine.
        order = np.argsort(-np.log(chances).round(8), kind="stable")
    order = order[chances[order] > 0]
    return states.take(order), chances[order]
