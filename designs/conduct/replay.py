"""Replay a real trial: each event turns one Conduct into the next.

The events are its cohorts, its recorded meetings with the rules of their day, today's rules, and
whatever the committee rules today.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from designs.conduct import departures, history
from designs.conduct.amending import as_counted, carried_into, under_rules
from designs.conduct.closures import after_meeting
from designs.conduct.committee import after_ruling, goes_elsewhere, with_awaited, with_inserted
from designs.conduct.course import Conduct
from designs.conduct.filling import without_overstep
from designs.conduct.meetings import FOLLOW, Meeting, Ruling
from designs.conduct.placing import placed
from designs.conduct.stepping import first_step, with_step
from designs.design import Design
from designs.options.added_doses import with_added_doses
from designs.options.titration import after_grade2_events
from designs.time.follow_up import with_cohort_scored
from designs.trial.cohort import Cohort


def replay(
    design: Design,
    cohorts: Sequence[Cohort],
    ruling: Ruling = FOLLOW,
    meetings: Sequence[Meeting] = (),
    fills: bool = False,
) -> Conduct:
    """The trial after these cohorts and meetings, under today's `design` and `ruling`.

    With `fills`, a dated cohort that has room is filled before the rules are asked for more.
    At most one dose is not a planned level.
    """
    today, meetings = _over_the_same_doses(design, cohorts, ruling, placed(meetings, cohorts))
    rules = [*(meeting.rules for meeting in meetings), today]
    start = first_step(rules[0], rules[0].opening_state())
    conduct = Conduct(rules[0], rules[0], start, start)
    for number in range(len(cohorts) + 1):
        held = [meeting for meeting in meetings if meeting.last_cohort == number]
        if number:
            cohort, coming = cohorts[number - 1], rules[len(conduct.meetings)]
            allowing = _rules_allowing(conduct, cohort.dose, rules[len(conduct.meetings) :])
            conduct = under_rules(conduct, allowing, cohorts)
            if (
                _would_have_ended(conduct)
                and (on := under_rules(conduct, coming, cohorts)).next_doses
            ):
                conduct = on  # only the amendment lets the trial go on, so it was in force by then
            if conduct.meetings and cohort.dose != conduct.awaited:
                conduct = with_awaited(conduct)
            after = _after_cohort(conduct, as_counted(conduct.design, cohort), held, coming)
            conduct = without_overstep(conduct, departures.once_filled(after)) if fills else after
        for meeting in held:
            conduct = under_rules(conduct, meeting.rules, cohorts)
            conduct = with_awaited(conduct) if goes_elsewhere(meeting.ruling) else conduct
            conduct = after_meeting(conduct, meeting)
        conduct = departures.once_closed(conduct) if fills else conduct
    conduct = after_ruling(under_rules(conduct, today, cohorts), ruling, fills)
    if conduct.decided.inserting.item():
        conduct = replace(conduct, at_insertion=conduct.state)
    return replace(conduct, departures=departures.settled(conduct))


def _over_the_same_doses(
    design: Design, cohorts: Sequence[Cohort], ruling: Ruling, meetings: Sequence[Meeting]
) -> tuple[Design, list[Meeting]]:
    """So that a dose has one index throughout. Equal rules become one object."""
    doses = {dose for dose, after in design.settings.added_doses or () if after <= len(cohorts)}
    doses |= {*(cohort.dose for cohort in cohorts), *design.doses}
    doses |= {dose for dose in (ruling.give, ruling.close, ruling.reopen, ruling.insert) if dose}
    for meeting in meetings:
        added = (each.dose for each in meeting.rules.settings.added_doses or ())
        doses |= {*meeting.rules.doses, *added, *meeting.closed, *meeting.decided.doses}
        doses |= {dose for dose in (meeting.ruling.close, meeting.ruling.reopen) if dose}
    widened = cache(lambda rules: rules.with_doses(doses))
    return widened(design), [replace(each, rules=widened(each.rules)) for each in meetings]


def _rules_allowing(conduct: Conduct, dose: float, later: Sequence[Design]) -> Design:
    """The rules in force, unless only later ones allow this dose, and so must have been by then."""
    if dose in conduct.design.levels or dose == conduct.inserted_dose:
        return conduct.rules
    planning = [rules for rules in later if dose in carried_into(rules, conduct).levels]
    inserting = [rules for rules in (conduct.rules, *later) if rules.insertion]
    return [*planning, *inserting, conduct.rules][0]


def _would_have_ended(conduct: Conduct) -> bool:
    """Whether the rules stop the trial, and no meeting has said so or said otherwise."""
    return not (conduct.next_doses or conduct.stop or conduct.awaiting)


def _after_cohort(
    before: Conduct, cohort: Cohort, held: Sequence[Meeting], coming: Design
) -> Conduct:
    """`held` are the meetings before the next cohort, and `coming` the rules of the next meeting."""
    cohorts, state = (*before.cohorts, cohort), before.without_insertion.states
    design = with_added_doses(after_grade2_events(before.design, cohorts), len(cohorts))
    dose, day = design.index(cohort.dose), cohort.decided_on
    is_new = not before.design.planned[dose] and not state.has_inserted
    amended = [] if coming is before.rules else [carried_into(coming, before)]
    judged = departures.of_cohort(before, cohort, is_new, amended, held)
    found = (*before.departures, *judged.departures)
    now = replace(before, design=design, cohorts=cohorts, departures=found, awaited=None)
    now = replace(now, planned_size=judged.planned_size, overstepped=False)
    if not cohort.patients:
        # Nothing was learnt, so the last recommendation stands, unless the design or day is new.
        now = replace(now, awaited=cohort.dose if is_new else None)
        if state.enrolled and (cohort.people or cohort.backfill):
            treated = history.known_on(design, state, cohorts, day)
            return with_step(replace(now, treated=treated), treated)
        return with_step(now, state) if state.enrolled and design is not before.design else now
    if is_new:
        # If the dose was given too early, its model still rests on complete outcomes.
        state = with_inserted(before, history.known_on(design, state, before.cohorts, None), dose)
        now = replace(now, at_insertion=state, by_committee=not _was_proposed(before, cohort.dose))
    state = state.at_dose(dose)
    outcomes = np.array(cohort.counts_on(day)[: 1 + design.endpoints], np.int16)[:, None]
    treated = with_cohort_scored(design, history.known_on(design, state, cohorts, day), outcomes)
    found += tuple(departures.of_backfill(design, state, cohorts, held))
    return with_step(replace(now, treated=treated, departures=found, awaiting=None), treated)


def _was_proposed(before: Conduct, dose: float) -> bool:
    meeting = before.awaiting
    if meeting and meeting.decided.doses == (dose,):
        return meeting.recommended == meeting.decided
    return dose == before.proposed_dose
