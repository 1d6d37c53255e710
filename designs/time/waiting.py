"""Why a decision is put off while outcomes are pending."""

from enum import IntEnum

import numpy as np

from designs.design import Design
from designs.numerics.arrays import Array
from designs.options.stopping import Stop
from designs.trial.states import States


class Wait(IntEnum):
    """The reason for a wait."""

    NO = 0
    COHORT = 1  # the design decides only when its cohorts have finished
    TOO_FEW = 2  # too few at the current dose have finished
    FOLLOW_UP = 3  # someone has been followed too briefly for an escalation
    BORROWING = 4  # the current dose borrows
    INSERTION = 5  # a dose would be inserted
    END = 6  # the trial may end, or go on
    SELECTION = 7  # enrolment has ended


# The other waits may end while some outcomes are still pending.
UNTIL_COMPLETE = (Wait.BORROWING, Wait.INSERTION, Wait.END, Wait.SELECTION)


def also_waiting(wait: Array, applies: Array, reason: Wait) -> Array:
    """[state]: `wait`, with this reason wherever it applies and there is no other."""
    return np.where(applies & (wait == Wait.NO), np.int8(reason), wait)


def wait_at_the_end(design: Design, states: States, wait: Array, stops: Array) -> Array:
    """[state]: selection waits for every outcome, as does a full trial that may yet insert a dose."""
    is_full = (stops == Stop.SAMPLE_SIZE).any(axis=0)
    wait = np.where(is_full & np.isin(wait, (Wait.TOO_FEW, Wait.BORROWING)), np.int8(Wait.NO), wait)
    ends = (stops != Stop.CONTINUE).all(axis=0) & states.has_pending
    may_grow = states.enrolled < design.largest_sample_size
    wait = also_waiting(wait, ends & is_full & may_grow & bool(design.settings.pending), Wait.END)
    return also_waiting(wait, ends, Wait.SELECTION)
