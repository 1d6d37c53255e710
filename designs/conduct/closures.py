"""Doses that a meeting closes, reopens or finds closed, and the end of enrolment."""

from dataclasses import replace

import numpy as np

from designs.conduct import history
from designs.conduct.course import Conduct
from designs.conduct.meetings import Meeting, Ruling, Seen
from designs.conduct.stepping import settled_state, with_state
from designs.design import Reopened
from designs.options.stopping import Stop


def after_meeting(conduct: Conduct, meeting: Meeting) -> Conduct:
    """A closure or a stop on the record stands, whatever the data and the rules now say."""
    # A meeting that only goes on filling the cohort of a named dose leaves that decision standing.
    earlier, (action, doses, _) = conduct.awaiting, meeting.decided
    only_fills = action == "fill" and not (meeting.ruling.close or meeting.ruling.reopen)
    awaiting = earlier if earlier and only_fills and (earlier.ruling.dose,) == doses else meeting
    conduct = replace(conduct, meetings=(*conduct.meetings, meeting), awaiting=awaiting)
    conduct = after_closures(conduct, meeting.ruling, meeting)
    design, state = conduct.design, conduct.state
    closures = {dose: why for dose, why in meeting.closed.items() if why != "futility"}
    ceiling = min([state.ceiling.item(), *map(design.index, closures)])
    futile = state.futile.copy()
    if len(futile):
        futile[[design.index(dose) for dose in meeting.closed if dose not in closures]] = True
    now = replace(conduct, closures={**conduct.closures, **closures})
    if meeting.decided.stop and not conduct.stop:
        now = replace(now, stop=meeting.decided.stop, ended_at=meeting)
    elif ceiling == state.ceiling and np.array_equal(futile, state.futile):
        return now
    closed = replace(settled_state(conduct), ceiling=np.array([ceiling], np.int8), futile=futile)
    return with_state(now, closed)


def after_closures(conduct: Conduct, ruling: Ruling, meeting: Meeting | None = None) -> Conduct:
    """The trial once the committee has reopened and closed these doses, now or at that meeting."""
    if ruling.reopen:
        conduct = _reopened(conduct, ruling.reopen, meeting)
    if ruling.close:
        conduct = _closed(conduct, ruling.close)
    return conduct


def stopped(conduct: Conduct) -> Conduct:
    """The trial once the committee has ended enrolment, for its own reasons unless the rules say so too."""
    stop = conduct.outcome_of(conduct.decided).stop or Stop.COMMITTEE
    return with_state(replace(conduct, stop=stop), settled_state(conduct))


def _closures(conduct: Conduct) -> dict[float, str]:
    closed = conduct.closed
    return {
        **conduct.closures,
        **{dose: closed[dose] for dose in closed if closed[dose] != "futility"},
    }


def _closed(conduct: Conduct, dose: float) -> Conduct:
    state, index = settled_state(conduct), conduct.design.index(dose)
    if index >= state.ceiling:
        return conduct
    now = replace(conduct, closures=_closures(conduct) | {dose: "committee"})
    return with_state(now, replace(state, ceiling=np.array([index], np.int8)))


def _reopened(conduct: Conduct, dose: float, meeting: Meeting | None) -> Conduct:
    design, state, seen = conduct.design, settled_state(conduct), history.seen_in(conduct)

    def counts_then(each: float) -> Reopened:
        # A DLT that a correction has added since is new, and one that it removed excuses nothing.
        now = seen.get(each, Seen())
        then = meeting.saw(each) if meeting else now
        return Reopened(each, min(now.patients, then.patients), min(now.dlts, then.dlts))

    opened = {dose, *(other for other in conduct.closed if other < dose)}
    earlier = [each for each in design.reopened if each.dose not in opened]
    design = replace(design, reopened=(*earlier, *map(counts_then, sorted(opened))))
    above = [design.index(other) for other in conduct.doses if other > dose]
    ceiling = np.maximum(state.ceiling, np.int8(min(above, default=len(design.doses))))
    futile = state.futile & (state.dose_axis > design.index(dose))[: len(state.futile)]
    closures = {other: why for other, why in _closures(conduct).items() if other > dose}
    closures = {other: closures[other] for other in closures if design.index(other) >= ceiling}
    now = replace(conduct, design=design, closures=closures)
    return with_state(now, replace(state, ceiling=ceiling, futile=futile))
