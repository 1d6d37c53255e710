"""A real trial's cohorts as a state: all that is known now, or what was known on an earlier day."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from designs.design import Design
from designs.numerics.arrays import Array
from designs.time.backfill import Backfilling
from designs.time.follow_up import Followed, observed
from designs.trial.cohort import Cohort, Person
from designs.trial.states import States


class Enrolled(NamedTuple):
    person: Person
    dose: float
    cohort: int  # counted from 1; for backfill, the cohort that had last begun
    backfill: bool


def groups(cohorts: Sequence[Cohort]) -> Iterator[tuple[int, Cohort, bool]]:
    """Each cohort and each group of backfill, with the cohort's number, in the order treated."""
    for number, cohort in enumerate(cohorts, 1):
        yield number, cohort, False
        yield from ((number, group, True) for group in cohort.backfill)


def everyone(cohorts: Sequence[Cohort]) -> list[Enrolled]:
    return [
        Enrolled(person, group.dose, number, is_backfill)
        for number, group, is_backfill in groups(cohorts)
        for person in group.people
    ]


def pending_on(design: Design, cohorts: Sequence[Cohort], day: float) -> list[Enrolled]:
    return [
        entry
        for entry in everyone(cohorts)
        if entry.person.evaluable and entry.person.start <= day and any(_open(design, entry, day))
    ]


def _open(design: Design, entry: Enrolled, day: float) -> list[bool]:
    return [entry.person.is_pending(e, design.windows[e], day) for e in range(design.endpoints)]


def followed_on(design: Design, cohorts: Sequence[Cohort], day: float) -> Followed:
    pending = pending_on(design, cohorts, day)
    return Followed(
        np.zeros(len(pending), int),
        np.array([design.index(entry.dose) for entry in pending], int),
        np.array([day - entry.person.start for entry in pending], float),
        np.array([_open(design, e, day) for e in pending], bool).reshape(-1, design.endpoints).T,
        np.array([entry.backfill for entry in pending], bool),
    )


def _totals(design: Design, cohorts: Sequence[Cohort], day: float | None) -> Array:
    """[participants | DLTs | responses | backfill participants, dose, the one state]."""
    totals = np.zeros((4, len(design.doses), 1), np.int16)
    for _, group, is_backfill in groups(cohorts):
        counts = group.counts_on(day)
        totals[:, design.index(group.dose), 0] += np.array(
            [*counts, counts[0] * is_backfill], np.int16
        )
    return totals


def known_on(design: Design, state: States, cohorts: Sequence[Cohort], day: float | None) -> States:
    """`state` gives what the rules remember: the current, closed and inserted doses."""
    totals = _totals(design, cohorts, day)
    state = replace(
        state,
        counts=totals[: 1 + design.endpoints],
        backfilled=totals[3] if totals[3].any() or design.settings.backfill else None,
        follow_up=None,
    )
    return state if day is None else observed(design, state, followed_on(design, cohorts, day))


def responded(design: Design, cohorts: Sequence[Cohort], day: float | None) -> Array:
    return np.asarray(_totals(design, cohorts, day)[2] > 0)


def backfill_doses(
    design: Design, state: States, cohorts: Sequence[Cohort], day: float | None
) -> list[float]:
    """The open ones, highest first."""
    known = known_on(design, state, cohorts, day)
    is_open = Backfilling(design).open_doses(known, responded(design, cohorts, day))[:, 0]
    return [design.doses[index] for index in np.flatnonzero(is_open)[::-1]]
