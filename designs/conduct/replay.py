"""A real trial: replay its cohorts through the step, and note where they left the rules."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from designs.characteristics.walk import Origin, UnderWay
from designs.conduct import history
from designs.decisions.step import Step, cohort_sizes, insert, step
from designs.design import Design
from designs.numerics.arrays import NONE
from designs.options.base import Stop, Wait
from designs.time.follow_up import days_for, with_cohort_scored
from designs.trial.cohort import Cohort
from designs.trial.states import States, open_doses, opening_state


@dataclass(frozen=True)
class Departure:
    cohort: int  # counted from 1
    kind: str
    dose: float
    expected_doses: tuple[float, ...] = ()
    patients: int | None = None
    expected_patients: int | None = None


class Offer(NamedTuple):
    """A dose that the rules offer next. The trial stops instead if `stop` says so."""

    dose: float | None
    stop: Stop
    size: int


@dataclass(frozen=True)
class Conduct:
    design: Design  # its doses include the one that was added
    cohorts: tuple[Cohort, ...]
    departures: tuple[Departure, ...]
    decided: Step  # what comes next
    declined: Step | None  # what comes next if the insertion now proposed is not made
    at_insertion: States | None  # the state before the first participant at the inserted dose
    by_committee: bool  # the added dose is not one that the trigger proposed
    treated: States | None  # the state after the last cohort, before any rule was applied

    def held_by(self) -> list[str]:
        """The names of the safeguards without which the rules would now do otherwise."""
        if self.treated is None:
            return []
        ruled = options(self.design, step(self.design, self.treated))
        others = {option.name: option.without() for option in self.design.options if option.steers}
        return [
            name
            for name, other in others.items()
            if options(other, step(other, self.treated)) != ruled
        ]

    @property
    def state(self) -> States:
        return self.decided.states

    @property
    def origin(self) -> Origin:
        design, cohorts, day = self.design, self.cohorts, self.day
        if not cohorts or not (design.timing or day):
            return Origin(self.decided)
        pending = history.pending_on(design, cohorts, day) if day else []
        latest = [not entry.backfill and entry.cohort == len(cohorts) for entry in pending]
        under_way = UnderWay(
            history.followed_on(design, cohorts if day else (), day or 0),
            np.array(latest, bool),
            np.array(cohorts[-1].counts_on(day)[: 1 + design.endpoints]),
            history.responded(design, cohorts, day),
        )
        return Origin(self.decided, under_way)

    @property
    def day(self) -> float | None:
        return self.cohorts[-1].decided_on if self.cohorts else None

    @property
    def wait(self) -> Wait:
        return Wait(self.decided.wait[0])

    @property
    def resume_on(self) -> float | None:
        """The first day on which a decision could be made, if nothing else happens."""
        design, today = self.design, self.day
        if not self.wait or today is None:
            return None
        shares = {1.0, design.settings.pending.min_follow_up if design.settings.pending else 1.0}
        days = sorted(
            entry.person.start + days_for(window, share)
            for entry in history.pending_on(design, self.cohorts, today)
            for window in design.windows[: design.endpoints]
            for share in shares
        )
        wait = self.wait
        for day in (day for day in days if day > today):
            later = history.known_on(design, self.state, self.cohorts, day)
            if wait < Wait.BORROWING:
                wait = Wait(step(design, later).wait[0])
            if not wait or not later.has_pending[0]:
                return day
        raise AssertionError("every window ends")

    @property
    def could_have_ended_on(self) -> float | None:
        """An earlier day on which a decision would have ended enrolment, which today's would not."""
        design, today = self.design, self.day
        goes_on = any(not offer.stop for offer in options(design, self.decided))
        if today is None or not design.overlaps or not goes_on or self.treated is None:
            return None
        first = max(entry.person.start for entry in history.everyone(self.cohorts))
        for day in range(math.ceil(first), math.ceil(min(today, first + max(design.windows)))):
            then = history.known_on(design, self.treated, self.cohorts, day)
            if step(design, then).wait[0] == Wait.SELECTION:
                return day
        return None

    @property
    def backfill_doses(self) -> list[float]:
        """Below both the current dose and the next. None while the trial waits for complete data."""
        going = doses_given(options(self.design, self.decided))
        if not self.design.settings.backfill or not (going or self.wait) or self.wait > Wait.COHORT:
            return []
        is_open = history.backfill_doses(self.design, self.state, self.cohorts, self.day)
        return [dose for dose in is_open if self.wait or dose < min(going)]

    @property
    def inserted_dose(self) -> float | None:
        index = int(self.state.inserted[0])
        return None if index == NONE else self.design.doses[index]

    @property
    def doses(self) -> tuple[float, ...]:
        """The doses that are part of this trial."""
        doses = self.design.doses
        return tuple(d for d in doses if d in self.design.levels or d == self.inserted_dose)


class CannotInsertError(Exception):
    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason  # "closed", "full" or "pending"


def doses_given(offers: Sequence[Offer]) -> list[float]:
    """Those of the offers with which the trial goes on."""
    return [offer.dose for offer in offers if offer.dose is not None and not offer.stop]


def options(design: Design, decided: Step, row: int = 0) -> list[Offer]:
    state = decided.states.take(np.array([row]))
    found = []
    for choice in np.flatnonzero(decided.offered[:, row]):
        dose, stop = int(decided.choices[choice, row]), Stop(decided.stops[choice, row])
        size = 0 if stop else int(cohort_sizes(design, state.at_dose(dose))[0])
        found.append(Offer(None if dose == NONE else design.doses[dose], stop, size))
    return found


def replay(
    design: Design, cohorts: Sequence[Cohort], add: float | None = None, may_insert: bool = True
) -> Conduct:
    """`add` is a dose that the committee adds now. At most one dose is not a planned level."""
    added = [dose for dose, after in design.settings.added_doses or () if after <= len(cohorts)]
    design = design.with_doses(
        [*(cohort.dose for cohort in cohorts), *added, *([add] if add else [])]
    )
    for option in design.options:
        cohorts = [option.counted(cohort) for cohort in cohorts]
    state = opening_state(design)
    decided = plain = Step.giving(state, int(state.current[0]))
    departures: list[Departure] = []
    at_insertion, by_committee, awaited, treated = None, False, None, None

    for number, cohort in enumerate(cohorts, 1):
        dose = design.index(cohort.dose)
        adding = not design.planned[dose] and state.inserted[0] == NONE
        departures += _departures(design, number, cohort, decided, plain, adding)
        before = design
        for option in before.options:
            design = option.amended(design, cohorts[:number])
        if not cohort.patients:
            # Nothing was learnt, so the last recommendation stands, unless the design has changed.
            awaited = cohort.dose if adding else None
            if design is not before and state.enrolled[0]:
                decided, plain = _steps(design, state)
            if state.enrolled[0] and (cohort.people or cohort.backfill):
                treated = history.known_on(design, state, cohorts[:number], cohort.decided_on)
                decided, plain = _steps(design, treated)
                state = plain.states
            continue
        if adding:
            by_committee = not (decided.inserting[0] and decided.choices[0, 0] == dose)
            # If the dose was given too early, its model still rests on complete outcomes.
            state = history.known_on(design, state, cohorts[: number - 1], None)
            state = at_insertion = _with_inserted(before, state, decided, dose)
        state, day = state.at_dose(dose), cohort.decided_on
        departures += _backfill_departures(design, state, cohorts[:number])
        outcomes = np.array(cohort.counts_on(day)[: 1 + design.endpoints], np.int16)[:, None]
        treated = history.known_on(design, state, cohorts[:number], day)
        treated = with_cohort_scored(design, treated, outcomes)
        decided, plain = _steps(design, treated)
        state, awaited = plain.states, None

    if add is None and awaited is not None and may_insert:
        add = awaited if _obstacle(design, state, awaited) is None else None
    if add is not None and state.inserted[0] == NONE:
        if obstacle := _obstacle(design, state, add):
            raise CannotInsertError(obstacle)
        dose = design.index(add)
        by_committee = not (decided.inserting[0] and decided.choices[0, 0] == dose)
        adding_now = Step.giving(_with_inserted(design, state, decided, dose), dose, inserting=True)
        decided = replace(adding_now, move=plain.move)
    elif not may_insert:
        decided = plain
    if is_filling(design, cohorts):
        departures = [d for d in departures if not _is_short(d, len(cohorts))]
    inserting = bool(decided.inserting[0])
    return Conduct(
        design,
        tuple(cohorts),
        tuple(departures),
        decided,
        plain if inserting else None,
        decided.states if inserting else at_insertion,
        by_committee,
        treated,
    )


def is_filling(design: Design, cohorts: Sequence[Cohort]) -> bool:
    """The latest cohort is still being followed, so more may yet join it."""
    day = cohorts[-1].decided_on if cohorts else None
    pending = history.pending_on(design, cohorts[-1:], day) if day is not None else []
    return any(not entry.backfill for entry in pending)


def _is_short(found: Departure, cohort: int) -> bool:
    is_size = (found.cohort, found.kind) == (cohort, "cohort_size")
    return is_size and (found.patients or 0) < (found.expected_patients or 0)


def _steps(design: Design, state: States) -> tuple[Step, Step]:
    """What follows, and what follows if no dose is inserted."""
    decided = step(design, state)
    proposes = decided.inserting[0] or decided.wait[0] == Wait.INSERTION
    return decided, step(design, state, may_insert=False) if proposes else decided


def _with_inserted(design: Design, state: States, decided: Step, dose: int) -> States:
    # A dose that would have closed for want of a lower one has not, if one was proposed.
    return insert(design, replace(state, ceiling=decided.states.ceiling), np.array([0]), dose)


def _obstacle(design: Design, state: States, dose: float) -> str | None:
    if design.index(dose) >= state.ceiling[0]:
        return "closed"
    if state.has_pending[0]:
        return "pending"
    return "full" if state.enrolled[0] >= design.largest_sample_size else None


def _backfill_departures(
    design: Design, state: States, cohorts: Sequence[Cohort]
) -> Iterator[Departure]:
    """Of the backfill that followed the last of these cohorts, each on what was known that day."""
    *earlier, last = cohorts
    for index, group in enumerate(last.backfill if design.settings.backfill else ()):
        before = [*earlier, replace(last, backfill=last.backfill[:index])]
        day = group.people[0].start if group.people else None
        is_open = history.backfill_doses(design, state, before, day)
        if group.dose not in is_open[:1]:
            yield Departure(len(cohorts), "backfill_dose", group.dose, tuple(is_open[:1]))


def _departures(
    design: Design, number: int, cohort: Cohort, decided: Step, plain: Step, adding: bool
) -> list[Departure]:
    dose, state = design.index(cohort.dose), plain.states
    found: list[Departure] = []

    def note(kind: str, doses: Sequence[float] = (), *sizes: int) -> None:
        found.append(Departure(number, kind, cohort.dose, tuple(doses), *sizes))

    proposed = [design.doses[decided.choices[0, 0]]] if decided.inserting[0] else []
    expected = doses_given(options(design, plain))
    if adding:
        state = replace(state, inserted=np.array([dose], np.int8))
    elif proposed:
        note("insertion_declined", proposed)

    if not open_doses(design, state)[dose, 0]:
        note("closed_dose", expected)
    elif decided.wait[0] not in (Wait.NO, Wait.SELECTION):
        note("did_not_wait")
    elif adding:
        if cohort.dose not in proposed:
            note("other_dose_inserted" if proposed else "inserted_without_trigger", proposed)
    elif not expected:
        note("after_stop")
    elif cohort.dose not in expected:
        note("other_dose", expected)

    planned_size = int(cohort_sizes(design, state.at_dose(dose))[0])
    overruns = (option.overrun(state, dose, cohort.patients) for option in design.options)
    if cohort.patients and (overrun := next(filter(None, overruns), None)):
        note(overrun.kind, (), overrun.patients, overrun.limit)
    elif cohort.patients != planned_size and planned_size > 0:
        note("cohort_size", (), cohort.patients, planned_size)
    return found
