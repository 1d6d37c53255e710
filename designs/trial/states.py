"""Trial states, held as arrays whose last axis runs over the states."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from designs.numerics.arrays import NONE, Array, as_key, at, group

TOXICITY, EFFICACY = 0, 1  # the endpoints, along any axis that runs over them

# What a state remembers about borrowing, for each endpoint.
FIRST_SKELETON = 0
FIRST_ESS = 1
REFIT_LEAD = 2  # log odds in favour of the refitted skeleton over the first


class Counts(NamedTuple):
    """Participants and their events. The arrays broadcast against each other."""

    patients: Array
    dlts: Array
    responses: Array = np.array(0)

    def events(self, endpoint: int) -> Array:
        """The DLTs or the responses."""
        return self.dlts if endpoint == TOXICITY else self.responses


class FollowUp(NamedTuple):
    """Who is still being followed."""

    pending: Array  # [endpoint, dose, state]
    shares: Array  # [endpoint, dose, state]: the sum of their weighted shares of the window
    unfinished: Array  # [dose, state]: pending on some endpoint
    shortest: Array  # the least share of a window that anyone at the current dose has
    in_cohort: Array  # someone in an escalation cohort is pending

    def take(self, index: Array, axis: int = -1) -> "FollowUp":
        """That of the states at these indices."""
        return FollowUp(*(part.take(index, axis=axis) for part in self))


@dataclass(frozen=True)
class States:
    """Any number of trials, each after some cohort. A dose is an index into the design's doses."""

    counts: Array  # [participants | DLTs | responses, dose, state]; participants may be pending
    current: Array
    inserted: Array  # the inserted dose, or NONE
    ceiling: Array  # this dose and all above it are closed for toxicity
    futile: Array  # [dose, state]; no rows if the design ignores efficacy
    memory: Array  # [endpoint, item, state]; no rows if the design never borrows
    label: Array  # states with different labels never merge
    backfilled: Array | None = None  # [dose, state]: those of the participants who are backfill
    follow_up: FollowUp | None = None  # None where the calendar plays no part
    latest: Array | None = (
        None  # [participants | DLTs, state]: the latest cohort, if a rule reads it
    )

    def __len__(self) -> int:
        return len(self.current)

    @property
    def by_dose(self) -> Counts:
        """The counts by name, each [dose, state]."""
        return Counts(*self.counts)

    @property
    def patients(self) -> Array:
        """[dose, state]: the evaluable participants, pending or not."""
        return np.asarray(self.counts[0])

    @property
    def events(self) -> Array:
        """[endpoint, dose, state]: the DLTs and any responses."""
        return self.counts[1:]

    @property
    def response_rates(self) -> Array:
        """[dose, state]: responses over participants, each pending one as a share of one."""
        sizes = self.patients
        if self.follow_up:
            sizes = sizes - self.follow_up.pending[EFFICACY] + self.follow_up.shares[EFFICACY]
        return np.asarray(self.events[EFFICACY] / np.maximum(sizes, 1))

    def counts_at(self, dose: Array) -> Counts:
        """Each state's counts at its own `dose`; for NONE, those of the first dose."""
        return Counts(*at(self.counts, np.maximum(dose, 0)))

    @property
    def dose_axis(self) -> Array:
        """[dose, 1]: every dose, to compare with one dose of each state."""
        return np.arange(len(self.patients), dtype=np.int8)[:, None]

    @property
    def treated(self) -> Array:
        """[state]: the evaluable participants at all doses."""
        return np.asarray(self.patients.sum(axis=0, dtype=np.int16))

    @property
    def enrolled(self) -> Array:
        """[state]: those who count toward the sample size, which backfill does not."""
        if self.backfilled is None:
            return self.treated
        return np.asarray(self.treated - self.backfilled.sum(axis=0, dtype=np.int16))

    @property
    def has_pending(self) -> Array:
        """[state]: whether any outcome is pending."""
        if self.follow_up is None:
            return np.zeros(len(self), bool)
        return np.asarray(self.follow_up.unfinished.any(axis=0))

    @property
    def has_inserted(self) -> Array:
        """[state]: whether a dose has been inserted."""
        return np.asarray(self.inserted != NONE)

    @property
    def current_is_closed(self) -> Array:
        """[state]: whether the current dose is closed for toxicity."""
        return np.asarray(self.current >= self.ceiling)

    def finished(self, endpoint: int = TOXICITY) -> Self:
        """These states without the participants who are pending on this endpoint."""
        if self.follow_up is None:
            return self
        patients = self.patients - self.follow_up.pending[endpoint]
        # The other endpoint may have more events than this one has finished participants.
        counts = np.array([patients, *np.minimum(self.events, patients)])
        return replace(self, counts=counts, follow_up=None)

    def for_table(self) -> Self:
        """These states as the table reads them: with backfill, finished participants alone."""
        return self if self.backfilled is None else self.finished()

    def take(self, index: Array) -> "States":
        """The states at these indices."""
        parts = ((name, part) for name, part in vars(self).items() if part is not None)
        return States(**{name: part.take(index, axis=-1) for name, part in parts})

    def at_dose(self, dose: Array | int) -> Self:
        """These states with another current dose."""
        return replace(self, current=np.full(len(self), dose, np.int8))

    def merged(self, weights: Array) -> tuple["States", Array]:
        """The distinct states, and for each the sum of its copies' weights."""
        parts = (self.label, self.counts, self.current, self.inserted, self.ceiling, self.futile)
        keys = [*parts, self.backfilled, self.latest, as_key(self.memory)]
        blocks = (key.reshape(-1, len(self)) for key in keys if key is not None and key.size)
        members, groups = group(blocks, len(self))
        totals = np.bincount(groups, weights, len(members)).astype(weights.dtype, copy=False)
        return self.take(members), totals


def join(parts: Sequence[States]) -> States:
    """These states, in which nobody is pending, as one array of states."""
    names = [name for name, value in vars(parts[0]).items() if isinstance(value, np.ndarray)]
    joined = {name: np.concatenate([getattr(part, name) for part in parts], -1) for name in names}
    return States(**joined, follow_up=None)
