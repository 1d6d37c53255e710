"""A late event can close a dose that the trial has left, so with dates every dose is tested."""

from dataclasses import replace

import numpy as np

from designs.design import Design
from designs.numerics.arrays import Array, first_of, lowest
from designs.options import reopening
from designs.rules.closing import is_futile
from designs.trial.states import EFFICACY, TOXICITY, States


def lowest_closed(design: Design, states: States) -> Array:
    """[state]: the lowest dose that is closed for toxicity, once every dose's counts are looked at."""
    counts = states.by_dose
    if states.follow_up:
        # Pending backfill is left out only once the cohort has finished. DLTs finish first, so
        # until then, as in a design without backfill, the pending count as having none.
        left_out = states.follow_up.pending[TOXICITY] * ~states.follow_up.in_cohort
        counts = counts._replace(patients=counts.patients - left_out)
    toxic = design.closes(counts, states.dose_axis <= design.lowest_planned)
    first = lowest(toxic & reopening.has_new_dlt(design, states) if design.reopened else toxic)
    return np.minimum(first_of(first, states.ceiling), states.ceiling)


def close_every_dose(design: Design, states: States) -> States:
    """These states, with each dose closed whose counts call for it."""
    futile = states.futile
    if len(futile):
        may_judge = bool(design.settings.pending) | ~states.has_pending
        if design.reopened:
            may_judge = may_judge & reopening.has_new_participant(design, states)
        futile = futile | (
            is_futile(design.settings, states.finished(EFFICACY).by_dose) & may_judge
        )
    return replace(states, ceiling=lowest_closed(design, states), futile=futile)
