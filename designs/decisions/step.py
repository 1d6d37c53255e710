"""One step of a trial, over an array of states. Every decision in the product comes from here."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from designs.borrowing import updating
from designs.decisions.reading import Reading, closed_from, is_futile, read_counts
from designs.design import Design
from designs.numerics.arrays import NONE, TOLERANCE, Array, at, highest, lowest
from designs.options.base import Plan, Stop, Wait
from designs.rules.base import Move, Position
from designs.trial.states import States, doses_in_trial, open_doses


@dataclass(frozen=True)
class Step:
    states: States  # with doses closed and inserted; `current` is still the dose just given
    move: Array
    inserting: Array
    choices: Array  # [choice, state]: the next dose, or tied doses; NONE fills the rest
    stops: Array  # [choice, state]: the Stop that this choice leads to
    wait: Array  # the Wait that puts this step off

    @classmethod
    def giving(cls, state: States, dose: int, inserting: bool = False) -> "Step":
        """A next dose that no rule chose: the starting dose, or the committee's."""
        move, stops = np.full(1, Move.STAY, np.int8), np.zeros((1, 1), np.int8)
        return cls(state, move, np.array([inserting]), np.array([[dose]], np.int8), stops, stops[0])

    def take(self, index: Array) -> "Step":
        arrays = (self.move, self.inserting, self.choices, self.stops, self.wait)
        return Step(self.states.take(index), *(array.take(index, axis=-1) for array in arrays))

    @property
    def offered(self) -> Array:
        """[choice, state]: which choices are real. The first always is, even with no dose."""
        offered = self.choices != NONE
        offered[0] = True
        return np.asarray(offered)


def cohort_sizes(design: Design, states: States) -> Array:
    """The size of the next cohort at each state's current dose, cut short to fit the limits."""
    sizes = np.full(len(states), design.settings.cohort_size, np.int16)
    for option in design.options:
        sizes = option.cohort_sizes(states, sizes)
    return np.asarray(sizes, np.int16)


def treat(design: Design, states: States, cohort: Sequence[Array]) -> States:
    """Add a cohort (participants, DLTs and responses) at each state's current dose."""
    counts = states.counts.copy()
    cells = states.current.astype(np.intp) * len(states) + np.arange(len(states))
    for outcome, added in zip(counts, cohort, strict=True):
        outcome.reshape(-1)[cells] += added
    return replace(states, counts=counts, memory=updating.scored(design, states, cohort))


def insert(design: Design, states: States, rows: Array, dose: Array | int) -> States:
    """Make `dose` part of the trial in the given states, and fit what it borrows."""
    inserted = states.inserted.copy()
    inserted[rows] = dose
    return updating.with_first_fit(design, replace(states, inserted=inserted), rows)


def step(design: Design, states: States, *, may_insert: bool = True) -> Step:
    """Decide what follows the cohort that each state has just had at its current dose."""
    # 1. Count, and read the table.
    current, unsettled, reading = states.current, states.has_pending, _read(design, states)
    # 2. Close doses.
    is_timed = design.overlaps or states.follow_up is not None
    states = close_every_dose(design, states) if is_timed else _close(states, reading)
    # 3. Settle the move.
    in_cohort = states.follow_up.in_cohort if states.follow_up else unsettled
    plan = Plan(_move(design, states, reading), in_cohort * np.int8(Wait.COHORT))
    for option in design.options:
        plan = option.revised(states, plan)
    move, wait = plan.move, plan.wait
    # 4. Insert a dose, but never on incomplete data.
    inserting = np.zeros(len(states), bool)
    if may_insert and design.candidates:
        inserting = triggered(design, states, move)
        if plan.highest is not None:  # only where the move is down by one dose
            inserting &= plan.highest >= design.planned_below[current]
        wait = _also_waiting(wait, inserting & unsettled, Wait.INSERTION)
        inserting &= ~unsettled
        for option in design.options:
            inserting = option.may_insert(states, inserting)
        rows = np.flatnonzero(inserting)
        states = insert(design, states, rows, design.candidate_below[current[rows]])
    for option in design.options:
        if (closing := option.closes(states, move, inserting)) is not None:
            wait = _also_waiting(wait, closing & unsettled, Wait.END)
            states = _close(states, Reading(move, closing & ~unsettled, np.array(False)))
    # 5. Choose the next dose.
    choices = _next_doses(design, states, plan)
    choices[0] = np.where(inserting, states.inserted, choices[0])
    # 6. Stop, wait, or go on.
    decided = Step(states, move, inserting, choices, stops_for(design, states, choices), wait)
    return _with_final_wait(design, decided) if states.follow_up else decided


def _read(design: Design, states: States) -> Reading:
    current, rated = states.current, states.rated()
    counts = [at(outcome, current) for outcome in rated.counts]
    counts[0] = np.maximum(counts[0], 1)  # where nobody has finished, the step waits
    priors = updating.priors_at(design, rated, current)
    return read_counts(design, counts, priors, current <= design.index(design.levels[0]))


def own_move(design: Design, states: States) -> Array:
    """What the table says on the current dose's counts as they stand."""
    return _move(design, states, _read(design, states))


def _also_waiting(wait: Array, holds: Array, reason: Wait) -> Array:
    return np.where(holds & (wait == Wait.NO), np.int8(reason), wait)


def _with_final_wait(design: Design, decided: Step) -> Step:
    """Selection waits for every outcome, as does a full trial that may yet insert a dose."""
    states, wait, first = decided.states, decided.wait, decided.stops[0]
    is_full = first == Stop.SAMPLE_SIZE
    wait = np.where(is_full & np.isin(wait, (Wait.TOO_FEW, Wait.BORROWING)), np.int8(Wait.NO), wait)
    ends = ((decided.stops != Stop.CONTINUE) | ~decided.offered).all(axis=0) & states.has_pending
    may_grow = (states.inserted == NONE) & (states.enrolled < design.largest_sample_size)
    wait = _also_waiting(wait, ends & is_full & may_grow & bool(design.settings.pending), Wait.END)
    wait = _also_waiting(wait, ends, Wait.SELECTION)
    for option in design.options:
        if (held := option.holds(states, decided.move, decided.choices)) is not None:
            wait = _also_waiting(wait, held, Wait.FOLLOW_UP)
    return replace(decided, wait=np.where(first == Stop.TOXICITY, np.int8(Wait.NO), wait))


def close_every_dose(design: Design, states: States) -> States:
    """A late event can close a dose that the trial has left."""
    futile = states.futile
    if len(futile):
        may_judge = bool(design.settings.pending) | ~states.has_pending
        futile = futile | (is_futile(design, states.finished(1).counts) & may_judge)
    return replace(states, ceiling=closed_from(design, states), futile=futile)


def _close(states: States, reading: Reading) -> States:
    ceiling = np.where(reading.toxic, np.minimum(states.ceiling, states.current), states.ceiling)
    futile = states.futile
    if len(futile):
        futile = futile | ((np.arange(len(futile))[:, None] == states.current) & reading.futile)
    return replace(states, ceiling=ceiling, futile=futile)


def _move(design: Design, states: States, reading: Reading) -> Array:
    move = reading.move
    for option in design.options:
        if (instead := option.overrules(states)) is not None:
            move = np.where(instead == NONE, move, instead)
    return np.where(states.current >= states.ceiling, np.int8(Move.DOWN), move)


def overruled_by(design: Design, state: States) -> str | None:
    """The name of the option, if any, whose move takes the table's place in this one state."""
    moves = [(option.name, option.overrules(state)) for option in reversed(design.options)]
    return next((name for name, move in moves if move is not None and move[0] != NONE), None)


def triggered(design: Design, states: States, move: Array) -> Array:
    current = states.current
    candidate = design.candidate_below[current]
    below = np.maximum(design.planned_below[current], 0)
    holds = (
        (move == Move.DOWN)
        & (states.inserted == NONE)
        & (candidate != NONE)
        & (candidate < states.ceiling)  # fails only after a closed dose was given against the rules
        & (at(states.patients, below) > 0)
        & (states.enrolled < design.largest_sample_size)
    )
    if design.rule.uses_efficacy:
        effective = _response_rates(states) >= design.settings.target_efficacy - TOLERANCE
        holds &= at(effective, current) & ~at(effective, below)
    return np.asarray(holds)


def _response_rates(states: States) -> Array:
    sizes = states.patients
    if follow_up := states.follow_up:
        sizes = sizes - follow_up.pending[1] + follow_up.shares[1]
    return np.asarray(states.counts[2] / np.maximum(sizes, 1))


def _position(design: Design, states: States) -> Position:
    is_open = open_doses(design, states)
    for option in design.options:
        is_open = option.available(states, is_open)
    return Position(states.counts, states.current, doses_in_trial(design, states), is_open)


def finds_no_dose(design: Design, states: States) -> Array:
    """For a rule with its own choice of dose: whether it would have none to give."""
    return np.asarray(
        design.rule.own_choice(_position(design, states), own_move(design, states)) == NONE
    )


def _next_doses(design: Design, states: States, plan: Plan) -> Array:
    position, move = _position(design, states), plan.move
    if (own := design.rule.own_choice(position, move)) is not None:
        return own[None]
    is_open, doses = position.is_open, np.arange(len(design.doses), dtype=np.int8)[:, None]
    lower = highest(is_open & (doses < states.current))
    higher = lowest(is_open & (doses > states.current))
    if plan.highest is not None:
        lower = np.where(
            move == Move.DOWN, highest(is_open & (doses <= np.minimum(lower, plan.highest))), lower
        )
    current = np.where(at(is_open, states.current), states.current, np.int8(NONE))
    chosen = np.where(
        move == Move.DOWN,
        _first(lower, current),
        _first(np.where(move == Move.UP, _first(higher, current), _first(current, higher)), lower),
    )
    rows = np.flatnonzero(move == Move.COMPARE)
    if not len(rows):
        return chosen[None]
    choices = np.full((3, len(states)), NONE, np.int8)
    choices[0] = chosen
    comparing, nearby = states.take(rows), np.array([lower, current, higher])[:, rows]
    for option in design.options:
        nearby = option.compared(comparing, nearby)
    choices[:, rows] = _most_effective(comparing, nearby)
    return choices


def _first(preferred: Array, otherwise: Array) -> Array:
    return np.where(preferred != NONE, preferred, otherwise)


def _most_effective(states: States, nearby: Array) -> Array:
    """The higher dose if it is untried; else all of the nearby doses with the best response rate."""
    exists, doses, rates = nearby != NONE, np.maximum(nearby, 0), _response_rates(states)
    score = np.where(exists, [at(rates, dose) for dose in doses], -1.0)
    score[2, exists[2] & (at(states.patients, doses[2]) == 0)] = 2.0
    best = exists & (score >= score.max(axis=0) - TOLERANCE)
    best_first = np.argsort(~best, axis=0, kind="stable")
    return np.take_along_axis(np.where(best, nearby, NONE), best_first, axis=0)


def stops_for(design: Design, states: States, choices: Array) -> Array:
    """[choice, state]: why the trial would stop instead of giving each chosen dose."""
    stops = np.zeros(choices.shape, np.int8)
    for option in reversed(design.options):  # so that the first reason is the one that stays
        if (applies := option.stops(states, choices)) is not None:
            np.copyto(stops, np.int8(option.stop), where=applies)
    return stops
