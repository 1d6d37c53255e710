"""What the counts at one dose say, before the other doses are looked at."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from designs.numerics.arrays import NONE, Array, at, lowest
from designs.rules import closing
from designs.rules.base import NO_PRIOR, Move, Prior
from designs.trial.states import States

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
    toxic = too_toxic(design, counts[0], counts[1], at_lowest)
    futile = is_futile(design, counts) if design.rule.uses_efficacy else np.array(False)
    move = design.rule.with_responses(*_judged(design, counts, priors), counts[0])
    return Reading(np.where(toxic, np.int8(Move.DOWN), move), toxic, futile)


def too_toxic(design: Design, patients: Array, dlts: Array, at_lowest: Array) -> Array:
    toxic = design.rule.too_toxic(patients, dlts)
    for option in design.options:
        toxic = option.too_toxic(patients, dlts, at_lowest, toxic)
    return toxic


def is_futile(design: Design, counts: Sequence[Array] | Array) -> Array:
    rate, cutoff = design.settings.futility_rate, design.settings.futility_cutoff
    return closing.likely_below(rate, cutoff, counts[0], counts[2])


def closed_from(design: Design, states: States) -> Array:
    """The lowest dose that is closed for toxicity, once every dose's counts are looked at."""
    patients = states.patients
    if states.backfilled is not None and states.follow_up is not None:
        # DLTs finish first, so until its cohort has finished the pending count as having none.
        patients = patients - states.follow_up.pending[0] * ~states.follow_up.in_cohort
    at_lowest = np.arange(len(patients))[:, None] <= design.index(design.levels[0])
    first = lowest(too_toxic(design, patients, states.counts[1], at_lowest))
    return np.where(first == NONE, states.ceiling, np.minimum(first, states.ceiling))


def _judged(
    design: Design, counts: Sequence[Array], priors: Sequence[Prior]
) -> tuple[Array, Array]:
    move, effective = design.rule.judge(counts, priors)
    for option in design.options:
        move = option.table_move(counts[0], counts[1], move)
    return move, effective


def toxicity_move(design: Design, counts: Sequence[Array]) -> Array:
    """UP, STAY or DOWN by the DLTs alone, without borrowing."""
    return _judged(design, counts, [NO_PRIOR] * design.endpoints)[0]


def without_borrowing(design: Design, counts: Sequence[Array]) -> Array:
    return read_counts(design, counts, [NO_PRIOR] * design.endpoints, np.array(False)).move


def calls_down(design: Design, states: States, dose: Array) -> Array:
    """Whether the table without borrowing says to de-escalate on this dose's own counts."""
    patients, dlts = (at(outcome, np.maximum(dose, 0)) for outcome in states.rated().counts[:2])
    return np.asarray((dose != NONE) & (table_says(design, patients, dlts) == Move.DOWN))


def table_says(design: Design, patients: Array, dlts: Array) -> Array:
    """The move by DLTs in the table without borrowing; NONE where there is no participant."""
    size = 1 << int(patients.max(initial=15)).bit_length()
    return np.asarray(_moves(design, size).take(patients.astype(np.intp) * size + dlts))


@lru_cache(maxsize=64)
def _moves(design: Design, size: int) -> Array:
    patients, dlts = (counts[1:] for counts in np.tril_indices(size))
    counts = [patients, dlts, 0 * dlts][: 1 + design.endpoints]
    toxic = too_toxic(design, patients, dlts, np.array(False))
    moves = np.full((size, size), NONE, np.int8)
    moves[patients, dlts] = np.where(toxic, Move.DOWN, toxicity_move(design, counts))
    return moves
