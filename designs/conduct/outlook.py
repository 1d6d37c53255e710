"""What the calendar adds to a real decision: when a wait ends, and what may be done meanwhile."""

import math

import numpy as np

from designs.characteristics.walk import Origin, StillFollowed
from designs.conduct import history
from designs.conduct.course import Conduct
from designs.conduct.filling import is_ended_by_meeting
from designs.decisions.step import step
from designs.rules.base import Move
from designs.time.follow_up import days_for
from designs.time.waiting import UNTIL_COMPLETE, Wait


def follow_up_needed(conduct: Conduct) -> float | None:
    """The day that the data must reach for a waiting trial to decide, if nothing else happens."""
    design, cohorts, today, wait = conduct.design, conduct.cohorts, conduct.day, conduct.wait
    if not wait or today is None:
        return None
    shares = {1.0, design.settings.pending.min_follow_up if design.settings.pending else 1.0}
    days = {
        needed
        for entry in history.pending_on(design, cohorts, today)
        for window in design.windows[: design.endpoints]
        for share in shares
        if (needed := entry.person.start + days_for(window, share))
        > entry.person.followed_to(today)
    }
    for day in sorted(days):
        updated = [cohort.seen_until(day) for cohort in cohorts]
        later = history.known_on(design, conduct.state, updated, max(day, today))
        if wait not in UNTIL_COMPLETE:
            wait = Wait(step(design, later).wait.item())
        if not wait or not later.has_pending:
            return day
    raise AssertionError("every window ends")


def resume_on(conduct: Conduct) -> float | None:
    """The first day on which a waiting trial could decide. None if only the data are behind."""
    day = follow_up_needed(conduct)
    return day if day and conduct.day and day > conduct.day else None


def needs_newer_data(conduct: Conduct) -> bool:
    """Whether the trial waits for follow-up that has taken place, but that the data do not show."""
    design, today = conduct.design, conduct.day
    if not conduct.wait or today is None:
        return False
    pending = history.pending_on(design, conduct.cohorts, today)
    if all(entry.person.seen_until is None for entry in pending):
        return False
    updated = [cohort.seen_until(today) for cohort in conduct.cohorts]
    return not resume_on(conduct) or len(history.pending_on(design, updated, today)) < len(pending)


def could_have_ended_on(conduct: Conduct) -> float | None:
    """An earlier day on which a decision would have ended enrolment, which today's would not."""
    design, cohorts, today = conduct.design, conduct.cohorts, conduct.day
    if today is None or not design.overlaps or not conduct.next_doses or conduct.treated is None:
        return None
    if conduct.decided.room or is_ended_by_meeting(conduct):  # the record says what was decided
        return None
    first = max(entry.person.start for entry in history.everyone(cohorts))
    for day in range(math.ceil(first), math.ceil(min(today, first + max(design.windows)))):
        if (
            step(design, history.known_on(design, conduct.treated, cohorts, day)).wait
            == Wait.SELECTION
        ):
            return day
    return None


def backfill_doses(conduct: Conduct) -> list[float]:
    """Those open for backfill, highest first: today in a wait, else once the next cohort is full."""
    design, going, wait = conduct.design, conduct.next_doses, conduct.wait
    if not design.settings.backfill or not (going or wait) or wait in UNTIL_COMPLETE:
        return []
    state = conduct.state if wait else conduct.state.at_dose(design.index(min(going)))
    return history.backfill_doses(design, state, conduct.cohorts, conduct.day)


def room_in_cohort(conduct: Conduct) -> int:
    """The places left in the latest cohort, while it is being followed and no move down is in view."""
    design, state = conduct.design, conduct.state
    if conduct.stop or conduct.decided.room or (is_ended_by_meeting(conduct) and not conduct.wait):
        return 0
    if conduct.standing or conduct.overstepped:
        return 0
    may_join = design.position(state).is_open[state.current] and conduct.decided.move != Move.DOWN
    if not (may_join and history.is_filling(design, conduct.cohorts)):
        return 0
    return max(conduct.planned_size - conduct.cohorts[-1].patients, 0)


def origin_of(conduct: Conduct) -> Origin:
    """The point from which the rest of this trial is evaluated."""
    design, cohorts, day = conduct.design, conduct.cohorts, conduct.day
    if not cohorts or not (design.timing or day):
        return Origin(conduct.decided)
    pending = history.pending_on(design, cohorts, day) if day else []
    still_followed = StillFollowed(
        history.followed_on(design, cohorts if day else (), day or 0),
        np.array([not entry.backfill and entry.cohort == len(cohorts) for entry in pending], bool),
        np.array(cohorts[-1].counts_on(day)[: 1 + design.endpoints]),
        history.responded(design, cohorts, day),
    )
    return Origin(conduct.decided, still_followed)
