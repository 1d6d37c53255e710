"""Trial states, held as arrays whose last axis runs over the states."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from designs.numerics.arrays import NONE, Array, as_key, group

if TYPE_CHECKING:
    from designs.design import Design

# What a state remembers about borrowing, for each endpoint.
FIRST_SKELETON = 0
FIRST_ESS = 1
REFIT_LEAD = 2  # log odds in favour of the refitted skeleton over the first


class FollowUp(NamedTuple):
    """Who is still being followed."""

    pending: Array  # [endpoint, dose, state]
    shares: Array  # [endpoint, dose, state]: the sum of their weighted shares of the window
    unfinished: Array  # [dose, state]: pending on some endpoint
    shortest: Array  # the least share of a window that anyone at the current dose has
    in_cohort: Array  # someone in an escalation cohort is pending

    def take(self, index: Array, axis: int = -1) -> FollowUp:
        return FollowUp(*(part.take(index, axis=axis) for part in self))


@dataclass(frozen=True)
class States:
    counts: Array  # [participants | DLTs | responses, dose, state]; participants may be pending
    current: Array
    inserted: Array  # the inserted dose, or NONE
    ceiling: Array  # this dose and all above it are closed for toxicity
    futile: Array  # [dose, state]; no rows if the design ignores efficacy
    memory: Array  # [endpoint, item, state]; no rows if the design never borrows
    label: Array  # states with different labels never merge
    backfilled: Array | None = None  # [dose, state]: those of the participants who are backfill
    follow_up: FollowUp | None = None  # None where the calendar plays no part

    def __len__(self) -> int:
        return len(self.current)

    @property
    def patients(self) -> Array:
        return np.asarray(self.counts[0])

    @property
    def treated(self) -> Array:
        return np.asarray(self.counts[0].sum(axis=0, dtype=np.int16))

    @property
    def enrolled(self) -> Array:
        """Those who count toward the sample size."""
        if self.backfilled is None:
            return self.treated
        return np.asarray(self.treated - self.backfilled.sum(axis=0, dtype=np.int16))

    @property
    def has_pending(self) -> Array:
        if self.follow_up is None:
            return np.zeros(len(self), bool)
        return np.asarray(self.follow_up.unfinished.any(axis=0))

    def finished(self, endpoint: int = 0) -> States:
        """With the participants left out who are pending on this endpoint."""
        if self.follow_up is None:
            return self
        counts = self.counts.copy()
        counts[0] -= self.follow_up.pending[endpoint]
        counts[1:] = np.minimum(counts[1:], counts[0])  # the other endpoint may have more finished
        return replace(self, counts=counts, follow_up=None)

    def rated(self) -> States:
        """What the table is read on: with backfill, finished participants alone."""
        return self if self.backfilled is None else self.finished()

    def take(self, index: Array) -> States:
        return States(
            **{
                name: part.take(index, axis=-1)
                for name, part in vars(self).items()
                if part is not None
            }
        )

    def at_dose(self, dose: Array | int) -> States:
        return replace(self, current=np.broadcast_to(dose, len(self)).astype(np.int8))

    def merged(self, weights: Array) -> tuple[States, Array]:
        """The distinct states, each with the sum of its copies' weights."""
        members, groups = group(self._key_columns(), len(self))
        totals = np.bincount(groups, weights, len(members)).astype(weights.dtype, copy=False)
        return self.take(members), totals

    def _key_columns(self) -> Iterator[Array]:
        yield self.label
        for outcome in self.counts:
            yield from outcome
        yield from (self.current, self.inserted, self.ceiling)
        yield from self.futile
        yield from () if self.backfilled is None else self.backfilled
        for endpoint in self.memory:
            yield from as_key(endpoint)


def opening_state(design: Design) -> States:
    """The one state before the first cohort."""
    doses = len(design.doses)
    return States(
        counts=np.zeros((1 + design.endpoints, doses, 1), np.int16),
        current=np.array([design.index(design.start)], np.int8),
        inserted=np.array([NONE], np.int8),
        ceiling=np.array([doses], np.int8),
        futile=np.zeros((doses if design.rule.uses_efficacy else 0, 1), bool),
        memory=np.zeros((design.endpoints if design.borrows else 0, 3, 1)),
        label=np.zeros(1, np.int32),
        backfilled=np.zeros((doses, 1), np.int16) if design.settings.backfill else None,
    )


def join(parts: Sequence[States]) -> States:
    """Of states in which nobody is pending."""
    names = [name for name, value in vars(parts[0]).items() if isinstance(value, np.ndarray)]
    joined: dict[str, Any] = {
        name: np.concatenate([getattr(part, name) for part in parts], axis=-1) for name in names
    }
    return States(**joined)


def doses_in_trial(design: Design, states: States) -> Array:
    """[dose, state]: planned, or inserted."""
    doses = np.arange(len(design.doses), dtype=np.int8)[:, None]
    return np.asarray(design.planned[:, None] | (doses == states.inserted))


def open_doses(design: Design, states: States) -> Array:
    """[dose, state]: the dose is part of the trial and has not been closed."""
    doses = np.arange(len(design.doses), dtype=np.int8)[:, None]
    available = doses_in_trial(design, states) & (doses < states.ceiling)
    return np.asarray(available & ~states.futile if len(states.futile) else available)


def all_too_toxic(design: Design, states: States) -> Array:
    lowest_planned = design.index(design.levels[0])
    first = np.where(states.inserted == NONE, lowest_planned, states.inserted)
    return np.asarray(states.ceiling <= np.minimum(first, lowest_planned))


def sample_sizes(design: Design, states: States) -> Array:
    return np.where(
        states.inserted == NONE, design.settings.max_patients, design.largest_sample_size
    )
