"""Between meetings, a cohort that has had fewer participants than planned is filled first."""

from dataclasses import replace

from designs.conduct.course import Conduct
from designs.conduct.meetings import Meeting
from designs.decisions.step import Step
from designs.options.stopping import sample_sizes


def is_ended_by_meeting(conduct: Conduct) -> bool:
    """Whether a meeting since the latest cohort began has decided anything but to fill it."""
    last = conduct.meetings[-1] if conduct.meetings else None
    return bool(last and last.last_cohort >= len(conduct.cohorts) and last.decided.action != "fill")


def filled_first(conduct: Conduct) -> Conduct:
    """The trial with the rest of its latest cohort as the next step, if that cohort has room."""
    if not (room := _room(conduct)):
        return conduct
    plain, dose = conduct.without_insertion, conduct.design.index(conduct.cohorts[-1].dose)
    filling = replace(Step.giving(plain.states, dose), move=plain.move, room=room)
    return replace(conduct, decided=filling, without_insertion=filling)


def overstepped(conduct: Conduct) -> Meeting | None:
    """The last meeting, if a cohort that has room began since at a higher dose than it decided on."""
    last, number = conduct.meetings[-1] if conduct.meetings else None, len(conduct.cohorts)
    strayed = any((d.cohort, d.kind) == (number, "not_as_decided") for d in conduct.departures)
    if not (last and strayed and last.last_cohort == number - 1 and _room(conduct)):
        return None
    return last if conduct.cohorts[-1].dose > last.decided.doses[0] else None


def _room(conduct: Conduct) -> int:
    if conduct.day is None or conduct.stop or is_ended_by_meeting(conduct):
        return 0
    design, state, last = conduct.design, conduct.without_insertion.states, conduct.cohorts[-1]
    dose, number = design.index(last.dose), len(conduct.cohorts)
    unasked = [
        found.kind for found in conduct.departures if found.cohort == number and not found.reason
    ]
    if "after_stop" in unasked or not design.position(state).is_open[dose]:
        return 0
    places = [
        conduct.planned_size - last.patients - last.not_evaluable,
        (sample_sizes(design, state) - state.enrolled).item(),
    ]
    if most := design.settings.max_per_dose:
        places.append(most - state.patients[dose].item())
    return max(int(min(places)), 0)
