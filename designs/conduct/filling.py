"""Between meetings, a cohort that has had fewer participants than planned is filled first."""

from dataclasses import replace

from designs.conduct import history
from designs.conduct.course import Conduct
from designs.conduct.stepping import settled_state, with_state
from designs.decisions.step import Step
from designs.options.stopping import sample_sizes

_WRONG_DOSES = ("other_dose", "not_as_decided", "did_not_wait")


def is_ended_by_meeting(conduct: Conduct) -> bool:
    """Whether a meeting since the latest cohort began has decided anything but to fill it."""
    last = conduct.meetings[-1] if conduct.meetings else None
    return bool(last and last.last_cohort >= len(conduct.cohorts) and last.decided.action != "fill")


def filled_first(conduct: Conduct) -> Conduct:
    """The trial with the rest of its latest cohort as the next step, if that cohort has room."""
    if not (room := _room(conduct)):
        return conduct
    plain = conduct.without_insertion
    filling = replace(Step.giving(plain.states, _dose_to_fill(conduct)), move=plain.move, room=room)
    return replace(conduct, decided=filling, without_insertion=filling)


def without_overstep(before: Conduct, now: Conduct) -> Conduct:
    """A cohort that has room, and began above the dose that was due, does not set the current dose.

    Its outcomes count at the dose received. It is not filled, and the trial goes on from `before`.
    """
    last, number, state = now.cohorts[-1], len(now.cohorts), before.without_insertion.states
    unasked = [found for found in now.departures if found.cohort == number and not found.reason]
    was_at = before.design.doses[state.current.item()]
    allowed = [max(d.expected_doses, default=was_at) for d in unasked if d.kind in _WRONG_DOSES]
    has_room = last.patients + last.not_evaluable < now.planned_size
    if not (now.day and has_room and now.treated and allowed and last.dose > max(allowed)):
        return now
    design, back = now.design, settled_state(now).at_dose(state.current.item())
    back = history.known_on(design, back, now.cohorts, now.day)
    found = replace(
        with_state(now, back), awaiting=before.awaiting, overstepped=True, room_before=0
    )
    if room := _room(before):
        return filled_first(replace(found, room_before=room))
    if not state.enrolled:
        return found
    # One that only began early is in order once the rules, with nobody there pending, give its dose.
    is_settled = not (back.follow_up and back.follow_up.unfinished[state.current].item())
    is_named = any(each.kind == "not_as_decided" for each in unasked)
    return now if is_settled and not is_named and last.dose in found.next_doses else found


def _dose_to_fill(conduct: Conduct) -> int:
    if conduct.overstepped:
        return int(conduct.state.current.item())
    return conduct.design.index(conduct.cohorts[-1].dose)


def _room(conduct: Conduct) -> int:
    if conduct.day is None or conduct.stop or is_ended_by_meeting(conduct):
        return 0
    design, state, last = conduct.design, conduct.without_insertion.states, conduct.cohorts[-1]
    dose, number = _dose_to_fill(conduct), len(conduct.cohorts)
    unasked = [
        found.kind for found in conduct.departures if found.cohort == number and not found.reason
    ]
    if "after_stop" in unasked or not design.position(state).is_open[dose]:
        return 0
    own = conduct.planned_size - last.patients - last.not_evaluable
    places = [
        conduct.room_before if conduct.overstepped else own,
        (sample_sizes(design, state) - state.enrolled).item(),
    ]
    if most := design.settings.max_per_dose:
        places.append(most - state.patients[dose].item())
    return max(int(min(places)), 0)
