"""Replay a real trial: each event, a cohort or the committee's choice, turns one Conduct into the next."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from designs.conduct import departures, history
from designs.conduct.course import Conduct
from designs.decisions.insertion import insert
from designs.decisions.step import Step, step
from designs.design import Design
from designs.options.added_doses import with_added_doses
from designs.options.titration import after_grade2_events
from designs.time.follow_up import with_cohort_scored
from designs.time.waiting import Wait
from designs.trial.cohort import Cohort
from designs.trial.states import States


class CannotInsertError(Exception):
    """The committee's dose cannot be added. `reason` is closed, pending or full."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


def replay(
    design: Design, cohorts: Sequence[Cohort], add: float | None = None, may_insert: bool = True
) -> Conduct:
    """The trial after these cohorts. `add` is a dose that the committee adds now.

    At most one dose is not a planned level.
    """
    added = [dose for dose, after in design.settings.added_doses or () if after <= len(cohorts)]
    design = design.with_doses([*(c.dose for c in cohorts), *added, *([add] if add else [])])
    if design.settings.count_every_dlt:
        cohorts = [cohort.with_every_dlt() for cohort in cohorts]
    start = Step.giving(design.opening_state(), design.index(design.start))
    conduct = reduce(_after_cohort, cohorts, Conduct(design, start, start))
    conduct = _after_committee(conduct, add, may_insert)
    if conduct.decided.inserting.item():
        conduct = replace(conduct, at_insertion=conduct.state)
    return replace(conduct, departures=departures.settled(conduct))


def _after_cohort(before: Conduct, cohort: Cohort) -> Conduct:
    cohorts, state = (*before.cohorts, cohort), before.without_insertion.states
    design = with_added_doses(after_grade2_events(before.design, cohorts), len(cohorts))
    dose, day = design.index(cohort.dose), cohort.decided_on
    is_new = not before.design.planned[dose] and not state.has_inserted
    found = (*before.departures, *departures.of_cohort(before, cohort, is_new))
    now = replace(before, design=design, cohorts=cohorts, departures=found, awaited=None)
    if not cohort.patients:
        # Nothing was learnt, so the last recommendation stands, unless the design or day is new.
        now = replace(now, awaited=cohort.dose if is_new else None)
        if state.enrolled and (cohort.people or cohort.backfill):
            return _decided(replace(now, treated=history.known_on(design, state, cohorts, day)))
        return _decided(now, state) if state.enrolled and design is not before.design else now
    if is_new:
        # If the dose was given too early, its model still rests on complete outcomes.
        complete = history.known_on(design, state, before.cohorts, None)
        state = _with_inserted(before, complete, dose)
        now = replace(now, at_insertion=state, by_committee=cohort.dose != before.proposed_dose)
    state = state.at_dose(dose)
    outcomes = np.array(cohort.counts_on(day)[: 1 + design.endpoints], np.int16)[:, None]
    treated = with_cohort_scored(design, history.known_on(design, state, cohorts, day), outcomes)
    found += tuple(departures.of_backfill(design, state, cohorts))
    return _decided(replace(now, treated=treated, departures=found))


def _decided(conduct: Conduct, state: States | None = None) -> Conduct:
    state = state or conduct.treated
    assert state is not None
    decided = step(conduct.design, state)
    proposes = decided.inserting.item() or decided.wait.item() == Wait.INSERTION
    plain = step(conduct.design, state, may_insert=False) if proposes else decided
    return replace(conduct, decided=decided, without_insertion=plain)


def _after_committee(conduct: Conduct, add: float | None, may_insert: bool) -> Conduct:
    plain = conduct.without_insertion
    if add is None and may_insert and conduct.awaited and not _obstacle(conduct, conduct.awaited):
        add = conduct.awaited
    if add is None or plain.states.has_inserted:
        return conduct if may_insert else replace(conduct, decided=plain)
    if obstacle := _obstacle(conduct, add):
        raise CannotInsertError(obstacle)
    dose = conduct.design.index(add)
    adding = Step.giving(_with_inserted(conduct, plain.states, dose), dose, inserting=True)
    by_committee = add != conduct.proposed_dose
    return replace(conduct, decided=replace(adding, move=plain.move), by_committee=by_committee)


def _with_inserted(conduct: Conduct, state: States, dose: int) -> States:
    # A dose that would have closed for want of a lower one has not, if one was proposed.
    state = replace(state, ceiling=conduct.state.ceiling)
    return insert(conduct.design, state, np.array([0]), dose)


def _obstacle(conduct: Conduct, dose: float) -> str | None:
    design, state = conduct.design, conduct.without_insertion.states
    if design.index(dose) >= state.ceiling:
        return "closed"
    if state.has_pending:
        return "pending"
    return "full" if state.enrolled >= design.largest_sample_size else None
