"""What a model's prior or step limit would do to a trial, that its author may not expect."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from designs.decisions.offers import offers_of
from designs.decisions.pathways import pathways
from designs.decisions.step import step, treat
from designs.design import Design
from designs.options.stopping import Stop, cohort_sizes
from designs.rules.blrm import Blrm


class Doubt(NamedTuple):
    """`kind` is start_not_allowed, stops_without_dlt, stops_on_one_dlt, impassable or stalls."""

    kind: str
    doses: tuple[float, ...]


def doubts_of(design: Design) -> list[Doubt]:
    """None for a design that has no model."""
    return [*_of_the_start(design), *_of_the_climb(design)] if design.model else []


def _of_the_start(design: Design) -> Iterator[Doubt]:
    assert design.model is not None
    state, start = design.opening_state(), design.start
    if not design.model.tolerable(design.position(state))[design.index(start)]:
        yield Doubt("start_not_allowed", (start,))
    none, one, *_ = pathways(design, state, start, cohort_sizes(design, state).item(), 1)
    if none.options[0].stop == Stop.TOXICITY:
        yield Doubt("stops_without_dlt", (start,))
    elif one.options[0].stop == Stop.TOXICITY:
        yield Doubt("stops_on_one_dlt", (start,))


def _of_the_climb(design: Design) -> Iterator[Doubt]:
    rule, levels = design.rule, design.levels
    gaps = [gap for gap in pairwise(levels) if isinstance(rule, Blrm) and not rule.may_step(*gap)]
    yield from (Doubt("impassable", gap) for gap in gaps)
    top = min((lower for lower, _ in gaps if lower >= design.start), default=levels[-1])
    given, stop = _without_any_dlt(design)
    # A trial that is simply too small to climb so far says nothing of the model.
    had_time = len(given) > levels.index(top) - levels.index(design.start)
    if max(given) < top and stop != Stop.TOXICITY and (had_time or stop != Stop.SAMPLE_SIZE):
        yield Doubt("stalls", (max(given), levels[levels.index(max(given)) + 1]))


def _without_any_dlt(design: Design) -> tuple[list[float], Stop]:
    """The dose of each cohort of such a trial, and why it ends."""
    state, given = design.opening_state(), [design.start]
    while True:
        size = cohort_sizes(design, state)
        decided = step(design, treat(design, state, [size, np.zeros_like(size)]))
        [offer] = offers_of(design, decided)
        if offer.stop or offer.dose is None:
            return given, offer.stop
        state = decided.states.at_dose(design.index(offer.dose))
        given.append(offer.dose)
