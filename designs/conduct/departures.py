"""Where a real trial left the rules."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from designs.conduct import history
from designs.conduct.course import Conduct, Departure
from designs.decisions.offers import doses_given, offers_of
from designs.design import Design
from designs.options.stopping import cohort_sizes, sample_sizes
from designs.time.waiting import Wait
from designs.trial.cohort import Cohort
from designs.trial.states import States


def of_cohort(before: Conduct, cohort: Cohort, is_new_dose: bool) -> Iterator[Departure]:
    """How this cohort's dose and size differ from what the rules gave after the ones before."""
    design, state = before.design, before.without_insertion.states
    dose, size = design.index(cohort.dose), cohort.patients
    departure = partial(Departure, len(before.cohorts) + 1, dose=cohort.dose)
    proposed = (before.proposed_dose,) if before.proposed_dose else ()
    expected = tuple(doses_given(offers_of(design, before.without_insertion)))
    if is_new_dose:
        state = replace(state, inserted=np.array([dose], np.int8))
    elif proposed:
        yield departure("insertion_declined", expected_doses=proposed)

    if not design.position(state).is_open[dose]:
        yield departure("closed_dose", expected_doses=expected)
    elif before.wait not in (Wait.NO, Wait.SELECTION):
        yield departure("did_not_wait")
    elif is_new_dose:
        if cohort.dose not in proposed:
            kind = "other_dose_inserted" if proposed else "inserted_without_trigger"
            yield departure(kind, expected_doses=proposed)
    elif not expected:
        yield departure("after_stop")
    elif cohort.dose not in expected:
        yield departure("other_dose", expected_doses=expected)

    enrolled, sample_size = state.enrolled.item() + size, sample_sizes(design, state).item()
    at_dose, most_at_dose = state.patients[dose].item() + size, design.settings.max_per_dose
    planned_size = cohort_sizes(design, state.at_dose(dose)).item()
    if size and enrolled > sample_size:
        yield departure("over_sample_size", patients=enrolled, expected_patients=sample_size)
    elif size and most_at_dose and at_dose > most_at_dose:
        yield departure("over_max_per_dose", patients=at_dose, expected_patients=most_at_dose)
    elif size != planned_size and planned_size > 0:
        yield departure("cohort_size", patients=size, expected_patients=planned_size)


def of_backfill(design: Design, state: States, cohorts: Sequence[Cohort]) -> Iterator[Departure]:
    """Those of the backfill after the last of these cohorts, each on what was known that day."""
    *earlier, last = cohorts
    for index, group in enumerate(last.backfill if design.settings.backfill else ()):
        before = [*earlier, replace(last, backfill=last.backfill[:index])]
        day = group.people[0].start if group.people else None
        expected = tuple(history.backfill_doses(design, state, before, day)[:1])
        if group.dose not in expected:
            yield Departure(len(cohorts), "backfill_dose", group.dose, expected)


def settled(conduct: Conduct) -> tuple[Departure, ...]:
    """The trial's departures, but for a shortfall in a cohort that more participants may yet join."""
    filling = len(conduct.cohorts) if history.is_filling(conduct.design, conduct.cohorts) else None
    return tuple(
        found
        for found in conduct.departures
        if (found.cohort, found.kind) != (filling, "cohort_size")
        or (found.patients or 0) > (found.expected_patients or 0)
    )
