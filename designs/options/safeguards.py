"""The safeguards that act on a step. Each is named after its key, and is called only if that is set."""

import numpy as np

from designs.borrowing.fits import fit_at
from designs.design import Design
from designs.numerics.arrays import TOLERANCE, Array, at
from designs.options import titration
from designs.rules import closing
from designs.rules.base import Move, Position
from designs.trial.states import TOXICITY, States


def guarded_position(design: Design, states: States) -> Position:
    """Where these trials stand, with only the doses open that the safeguards allow."""
    position, fewest = design.position(states), design.settings.min_to_escalate
    return _min_to_escalate(design, position, fewest) if fewest else position


def _min_to_escalate(design: Design, position: Position, fewest: int) -> Position:
    """The position with no higher dose open while the current one is open and has too few."""
    states, is_open = position.states, position.is_open
    held = at(is_open, states.current) & (at(states.patients, states.current) < fewest)
    held &= ~titration.under_way(design, states)
    return position._replace(is_open=is_open & ~(held & (states.dose_axis > states.current)))


def max_skeleton(design: Design, states: States, triggered: Array, most: float) -> Array:
    """[state]: the insertions that go ahead, since the new dose's forecast DLT rate is low enough."""
    rows, allowed = np.flatnonzero(triggered), triggered.copy()
    candidate = design.candidate_below[states.current[rows]]
    skeleton = fit_at(design, TOXICITY, states.counts[..., rows], candidate).skeleton
    allowed[rows] = skeleton <= most + TOLERANCE
    return allowed


def close_if_blocked(position: Position, move: Array) -> Array:
    """[state]: the current dose closes, since its move is down and no lower dose is open."""
    states = position.states
    has_lower = (position.is_open & (states.dose_axis < states.current)).any(axis=0)
    has_enough = at(states.patients, states.current) >= closing.FEWEST_TO_CLOSE
    return np.asarray((move == Move.DOWN) & ~has_lower & has_enough)
