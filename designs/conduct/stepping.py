"""The rules' step in a real trial, within what its record has already settled."""

from dataclasses import replace

import numpy as np

from designs.conduct.course import Conduct
from designs.decisions.step import Step, step
from designs.design import Design
from designs.numerics.arrays import NONE, highest
from designs.options.stopping import Stop, all_too_toxic
from designs.time.waiting import Wait
from designs.trial.states import States


def with_step(conduct: Conduct, state: States) -> Conduct:
    """The trial with what the rules make of this state."""
    design, may_insert = conduct.design, not conduct.stop and _may_insert(conduct, state)
    if not _has_begun(state):
        decided = plain = first_step(design, state)
    else:
        decided = plain = step(design, state, may_insert=may_insert)
        if decided.inserting.item() or decided.wait.item() == Wait.INSERTION:
            plain = step(design, state, may_insert=False)
    stop = conduct.stop
    if not stop and _has_begun(state) and all_too_toxic(design, decided.states):
        lowest = design.doses[plain.states.ceiling.item()]
        stop = Stop.COMMITTEE if conduct.closure_at(lowest) == "committee" else stop
    if stop:
        decided = plain = _ended(design, plain, stop)
    return replace(conduct, decided=decided, without_insertion=plain)


def with_state(conduct: Conduct, state: States) -> Conduct:
    """The trial decided afresh, after a meeting or an amendment has changed its state."""
    return with_step(replace(conduct, treated=state if _has_begun(state) else None), state)


def _has_begun(state: States) -> bool:
    """Whether anyone is evaluable at the current dose, so that the rules have counts to read."""
    return bool(state.patients[state.current].item())


def settled_state(conduct: Conduct) -> States:
    """The state after the last cohort, with every dose closed that has closed since."""
    state = conduct.state
    return replace(conduct.treated or state, ceiling=state.ceiling, futile=state.futile)


def first_step(design: Design, state: States) -> Step:
    """The starting dose or, if the committee has closed that, the highest open one below it."""
    start = design.index(design.start)
    dose = highest(design.position(state).is_open & (state.dose_axis <= start)).item()
    if dose == NONE:
        return Step.stopping(state, Stop.COMMITTEE, Wait.NO)
    return Step.giving(state.at_dose(dose), dose)


def _may_insert(conduct: Conduct, state: States) -> bool:
    """The committee's closure forces a move down, but only the counts can call for a new dose."""
    design = conduct.design
    if (
        not design.insertion
        or conduct.closure_at(design.doses[state.current.item()]) != "committee"
    ):
        return True
    by_counts = step(design, replace(state, ceiling=state.current + np.int8(1)))
    return bool(by_counts.inserting.item() or by_counts.wait.item() == Wait.INSERTION)


def _ended(design: Design, ruled: Step, stop: Stop) -> Step:
    if (ruled.stops[: ruled.ties.item()] == stop).all() and ruled.wait.item() in _AT_THE_END:
        return ruled
    state = ruled.states
    waits = state.has_pending and not (all_too_toxic(design, state) or stop == Stop.TOXICITY)
    return replace(
        Step.stopping(state, stop, Wait.SELECTION if waits else Wait.NO), move=ruled.move
    )


_AT_THE_END = (Wait.NO, Wait.SELECTION)
