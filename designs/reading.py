"""What the counts at one dose say, before the other doses are looked at."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from designs.arrays import NONE, Array, at
from designs.rules import closing
from designs.rules.base import NO_PRIOR, Move, Prior
from designs.states import States

if TYPE_CHECKING:
    from designs.design import Design


class Reading(NamedTuple):
    move: Array
    toxic: Array
    futile: Array


def read_counts(
    design: Design, counts: Sequence[Array], priors: Sequence[Prior], at_lowest: Array
) -> Reading:
    """The decision table, as a function."""
    settings, (patients, dlts) = design.settings, counts[:2]
    toxic = design.rule.too_toxic(patients, dlts)
    for option in design.options:
        toxic = option.too_toxic(patients, dlts, at_lowest, toxic)
    futile = np.array(False)
    if design.rule.uses_efficacy:
        futile = closing.likely_below(
            settings.futility_rate, settings.futility_cutoff, patients, counts[2]
        )
    move = np.where(toxic, np.int8(Move.DOWN), table_move(design, counts, priors))
    return Reading(move, toxic, futile)


def table_move(design: Design, counts: Sequence[Array], priors: Sequence[Prior]) -> Array:
    move, effective = design.rule.judge(counts, priors)
    for option in design.options:
        move = option.table_move(counts[0], counts[1], move)
    return design.rule.with_responses(move, effective, counts[0])


def without_borrowing(design: Design, counts: Sequence[Array]) -> Array:
    return read_counts(design, counts, [NO_PRIOR] * design.endpoints, np.array(False)).move


def calls_down(design: Design, states: States, dose: Array) -> Array:
    """Whether the table without borrowing says to de-escalate on this dose's own counts."""
    patients, dlts = (at(outcome, np.maximum(dose, 0)) for outcome in states.counts[:2])
    size = 1 << int(patients.max(initial=15)).bit_length()
    return np.asarray((dose != NONE) & (dlts >= _fewest_down(design, size)[patients]))


@lru_cache(maxsize=64)
def _fewest_down(design: Design, size: int) -> Array:
    patients, dlts = (counts[1:] for counts in np.tril_indices(size))
    down = without_borrowing(design, [patients, dlts, dlts][: 1 + design.endpoints]) == Move.DOWN
    fewest = np.full(size, size, np.int16)
    np.minimum.at(fewest, patients[down], dlts[down])
    return fewest
