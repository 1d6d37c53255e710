"""Rules that choose each dose from a model of all doses. They have no table, and close no dose."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import ClassVar, NamedTuple

import numpy as np

from designs.numerics.arrays import NONE, Array
from designs.rules.base import EFFICACY_KEYS, Move, Position, Rule

CREDIBLE = (0.025, 0.975)


class Assessment(NamedTuple):
    """What the model makes of one trial. A rule names its own figures, for the templates to word."""

    estimate: Array  # [dose]: of the DLT rate
    interval: Array  # [limit, dose]: the CREDIBLE quantiles of that rate
    by_dose: Mapping[str, Array]
    overall: Mapping[str, float | bool | None]


class ModelRule(Rule):
    """Its settings are the section of `design` that has the name of its type."""

    closes_by_counts: ClassVar[bool] = False
    takes_added_doses: ClassVar[bool] = True
    unused_keys: ClassVar[frozenset[str]] = EFFICACY_KEYS | {
        *("insertion", "titration", "cutoffs", "prior", "interval", "low_toxicity"),
        *("elimination_cutoff", "elimination_rate", "extra_safe_offset", "close_if_blocked"),
        *("bound_mtd", "isotonic"),
    }

    @abstractmethod
    def tolerable(self, position: Position) -> Array:
        """[dose, state]: the doses that the model allows, before any limit on escalation."""

    @abstractmethod
    def assess(self, position: Position) -> Assessment:
        """The figures of the position's one state."""

    def near_the_limit(self, position: Position) -> Array:
        """[state]: a dose that settles the decision by a chance so near a limit, or NONE."""
        return np.full(len(position.states), NONE, np.int8)

    def selectable(self, position: Position, tried: Array) -> Array:
        """[dose, state]: those of the open doses among which the MTD is chosen."""
        return position.is_open if self.settings.select_untried else position.is_open & tried


def move_to(position: Position, dose: Array) -> Array:
    """[state]: the Move that leads to this dose. NONE is below every dose."""
    current = position.states.current
    moves = np.where(dose > current, Move.UP, np.where(dose < current, Move.DOWN, Move.STAY))
    return moves.astype(np.int8)
