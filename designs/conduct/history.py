"""A real trial's cohorts as a state: all that is known now, or what was known on an earlier day."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from designs.conduct.course import Conduct
from designs.conduct.meetings import Seen
from designs.design import Design
from designs.numerics.arrays import Array
from designs.time.backfill import open_for_backfill
from designs.time.follow_up import Followed, observed
from designs.trial.cohort import Cohort, Person
from designs.trial.states import States


class Enrolled(NamedTuple):
    """A dated participant, and their place in the trial."""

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
    """Every dated participant, evaluable or not."""
    return [
        Enrolled(person, group.dose, number, is_backfill)
        for number, group, is_backfill in groups(cohorts)
        for person in group.people
    ]


def before_dose(cohorts: Sequence[Cohort], dose: float) -> Sequence[Cohort]:
    """The cohorts before the first that had an evaluable participant at this dose."""
    doses = [cohort.dose if cohort.patients else None for cohort in cohorts]
    return cohorts[: doses.index(dose)] if dose in doses else cohorts


def seen_in(conduct: Conduct) -> dict[float, Seen]:
    """The counts at each dose that has been given, as a meeting on the trial's day sees them."""
    design, cohorts, day = conduct.design, conduct.cohorts, conduct.day
    totals: dict[float, Array] = {}
    for _, group, _ in groups(cohorts):
        patients, dlts, responses = group.counts_on(day)
        counts = (patients, dlts, responses * design.uses_responses, group.not_evaluable)
        totals[group.dose] = totals.get(group.dose, 0) + np.array(counts)
    pending = [entry.dose for entry in pending_on(design, cohorts, day)] if day else []
    return {dose: Seen(*(*totals[dose].tolist(), pending.count(dose))) for dose in sorted(totals)}


def is_cut_short(cohorts: Sequence[Cohort]) -> bool:
    """Whether anyone's follow-up stops early, at leaving or at the end of the data."""
    return any(entry.person.seen_until or entry.person.left_on for entry in everyone(cohorts))


def pending_on(design: Design, cohorts: Sequence[Cohort], day: float) -> list[Enrolled]:
    """The evaluable participants who have begun by that day, and have an outcome still to come."""
    return [
        entry
        for entry in everyone(cohorts)
        if entry.person.evaluable and entry.person.start <= day and any(_open(design, entry, day))
    ]


def is_filling(design: Design, cohorts: Sequence[Cohort]) -> bool:
    """Whether the latest cohort is still being followed, so that more may yet join it."""
    day = cohorts[-1].decided_on if cohorts else None
    pending = pending_on(design, cohorts[-1:], day) if day is not None else []
    return any(not entry.backfill for entry in pending)


def _open(design: Design, entry: Enrolled, day: float) -> list[bool]:
    return [entry.person.is_pending(e, design.windows[e], day) for e in range(design.endpoints)]


def followed_on(design: Design, cohorts: Sequence[Cohort], day: float) -> Followed:
    """Those who are pending on that day, as arrays."""
    pending = pending_on(design, cohorts, day)
    return Followed(
        np.zeros(len(pending), int),
        np.array([design.index(entry.dose) for entry in pending], int),
        np.array([entry.person.days_followed(day) for entry in pending], float),
        np.array([_open(design, e, day) for e in pending], bool).reshape(-1, design.endpoints).T,
        np.array([entry.backfill for entry in pending], bool),
    )


def _totals(design: Design, cohorts: Sequence[Cohort], day: float | None) -> Array:
    """[participants | DLTs | responses | backfill participants, dose, the one state]."""
    totals = {dose: [0, 0, 0, 0] for dose in design.doses}
    for _, group, is_backfill in groups(cohorts):
        patients, dlts, responses = group.counts_on(day)
        n, y, r, backfilled = totals[group.dose]
        totals[group.dose] = [
            n + patients,
            y + dlts,
            r + responses,
            backfilled + patients * is_backfill,
        ]
    return np.array(list(totals.values()), np.int16).T[:, :, None].copy()


def known_on(design: Design, state: States, cohorts: Sequence[Cohort], day: float | None) -> States:
    """`state` with the counts and follow-up of that day; with no day, as if nobody were pending."""
    *counts, backfilled = _totals(design, cohorts, day)
    state = replace(
        state,
        counts=np.array(counts[: 1 + design.endpoints]),
        backfilled=backfilled if backfilled.any() or design.settings.backfill else None,
        follow_up=None,
        latest=_latest(design, state, cohorts, day) if design.rule.reads_latest_cohort else None,
    )
    return state if day is None else observed(design, state, followed_on(design, cohorts, day))


def _latest(design: Design, state: States, cohorts: Sequence[Cohort], day: float | None) -> Array:
    """The last cohort with an evaluable participant at the current dose, as `States.latest`."""
    current = design.doses[state.current.item()]
    here = [cohort.counts_on(day)[:2] for cohort in cohorts if cohort.dose == current]
    return np.array(next((each for each in here[::-1] if each[0]), (0, 0)), np.int16)[:, None]


def responded(design: Design, cohorts: Sequence[Cohort], day: float | None) -> Array:
    """[dose, the one state]: whether a response had been seen there by that day."""
    _, _, responses, _ = _totals(design, cohorts, day)
    return np.asarray(responses > 0)


def backfill_doses(
    design: Design, state: States, cohorts: Sequence[Cohort], day: float | None
) -> list[float]:
    """The doses that are open for backfill on that day, highest first."""
    known = known_on(design, state, cohorts, day)
    is_open = open_for_backfill(design, known, responded(design, cohorts, day))[:, 0]
    return [design.doses[index] for index in np.flatnonzero(is_open)[::-1]]
