"""A trial passes from one set of rules to the next, and keeps what has happened in it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from designs.conduct import history
from designs.conduct.course import Conduct
from designs.conduct.stepping import settled_state, with_state
from designs.decisions.insertion import insert
from designs.design import Design
from designs.options.added_doses import with_added_doses
from designs.time.late_events import close_every_dose
from designs.trial.cohort import Cohort
from designs.trial.states import REFIT_LEAD, States


def as_counted(design: Design, cohort: Cohort) -> Cohort:
    """The cohort as these rules count it."""
    return cohort.with_every_dlt() if design.settings.count_every_dlt else cohort


def carried_into(rules: Design, conduct: Conduct) -> Design:
    """These rules, with the doses added and reopened so far, and any end of titration."""
    ends_at = conduct.design.titration_ends_at if rules.settings.grade2_events else None
    design = replace(rules, titration_ends_at=ends_at, reopened=conduct.design.reopened)
    return with_added_doses(design, len(conduct.cohorts))


def under_rules(conduct: Conduct, rules: Design, as_read: Sequence[Cohort]) -> Conduct:
    """The trial with these rules in force, and every dose tested for closing under them."""
    if rules is conduct.rules:
        return conduct
    design, before = carried_into(rules, conduct), settled_state(conduct)
    cohorts = tuple(as_counted(design, cohort) for cohort in as_read[: len(conduct.cohorts)])
    state = design.opening_state()
    state = replace(state, current=before.current, inserted=before.inserted, ceiling=before.ceiling)
    if len(state.futile) == len(before.futile):
        state = replace(state, futile=before.futile)
    at_insertion = _fitted_again(design, state, cohorts) if state.has_inserted else None
    if at_insertion:
        memory = at_insertion.memory.copy()
        if memory.shape == before.memory.shape:
            memory[:, REFIT_LEAD] = before.memory[:, REFIT_LEAD]
        state = replace(state, memory=memory)
    state = close_every_dose(design, history.known_on(design, state, cohorts, conduct.day))
    now = replace(conduct, rules=rules, design=design, cohorts=cohorts, at_insertion=at_insertion)
    return with_state(now, state)


def _fitted_again(design: Design, state: States, cohorts: Sequence[Cohort]) -> States:
    """The state before the first participant at the inserted dose, with what it borrows now."""
    dose = state.inserted.item()
    earlier = history.before_dose(cohorts, design.doses[dose])
    return insert(design, history.known_on(design, state, earlier, None), np.array([0]), dose)
