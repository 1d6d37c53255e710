"""A real trial's course: its cohorts so far, and what the rules make of them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from designs.conduct.meetings import Meeting, Outcome
from designs.decisions.offers import doses_given, offers_of
from designs.decisions.step import Step
from designs.design import Design
from designs.options.stopping import Stop
from designs.time.waiting import Wait
from designs.trial.cohort import Cohort
from designs.trial.states import States


@dataclass(frozen=True)
class Departure:
    """A way in which a cohort left the rules."""

    cohort: int  # counted from 1
    kind: str
    dose: float
    expected_doses: tuple[float, ...] = ()
    patients: int | None = None
    expected_patients: int | None = None
    reason: str | None = None  # the committee's, where a meeting recorded one
    joined_late: bool = False  # it concerns those who joined the cohort after a meeting


@dataclass(frozen=True)
class Conduct:
    """A trial after some event. Every `States` and `Step` here holds its one state."""

    rules: Design  # those in force, as a spec states them
    design: Design  # the same, with what the trial's course has changed
    decided: Step  # what comes next
    without_insertion: Step  # what comes next if no dose is inserted now
    cohorts: tuple[Cohort, ...] = ()
    departures: tuple[Departure, ...] = ()
    treated: States | None = None  # after the last cohort, before any rule was applied
    at_insertion: States | None = None  # before the first participant at the inserted dose
    by_committee: bool = False  # the added dose is not one that the trigger proposed
    awaited: float | None = None  # a new dose whose only participants were not evaluable
    planned_size: int = 0  # of the latest cohort
    overstepped: bool = False  # that cohort began too high, and does not set the current dose
    room_before: int = 0  # if so, the places that the cohort before it still has
    # What the record has settled.
    meetings: tuple[Meeting, ...] = ()
    closures: Mapping[float, str] = field(default_factory=dict)  # each closes the higher doses too
    stop: Stop = Stop.CONTINUE
    ended_at: Meeting | None = None
    awaiting: Meeting | None = None  # the latest, until a cohort with an evaluable participant
    # How `decided` came about, once the committee has had its say.
    by_rules: Step | None = None  # what the rules give within those closures
    standing: Meeting | None = None  # its dose is the next one
    lapsed: Meeting | None = None  # its dose was to be the next one, and no longer is

    @property
    def state(self) -> States:
        """The state once the rules have closed and inserted doses."""
        return self.decided.states

    @property
    def declined(self) -> Step | None:
        """What comes next if the insertion now proposed is not made; None if none is."""
        return self.without_insertion if self.decided.inserting.item() else None

    @property
    def day(self) -> float | None:
        """The day of the decision; None where dates play no part."""
        return self.cohorts[-1].decided_on if self.cohorts else None

    @property
    def wait(self) -> Wait:
        """Why the next cohort must wait, if it must."""
        return Wait(self.decided.wait.item())

    @property
    def next_doses(self) -> list[float]:
        """The doses with which the trial would go on, once any wait is over."""
        return doses_given(offers_of(self.design, self.decided))

    @property
    def proposed_dose(self) -> float | None:
        """The dose that is to be inserted now."""
        return self.inserted_dose if self.decided.inserting.item() else None

    @property
    def inserted_dose(self) -> float | None:
        """The dose that was inserted, or is to be now."""
        return self.design.doses[self.state.inserted.item()] if self.state.has_inserted else None

    @property
    def doses(self) -> tuple[float, ...]:
        """The doses that are part of this trial."""
        doses = self.design.doses
        return tuple(d for d in doses if d in self.design.levels or d == self.inserted_dose)

    @property
    def doses_shown(self) -> tuple[float, ...]:
        """Those, and any new dose that was given to nobody evaluable and then abandoned."""
        return tuple(sorted({*self.doses, *(cohort.dose for cohort in self.cohorts)}))

    def closure_at(self, dose: float) -> str | None:
        """The reason on record for closing this dose, or else the nearest below it."""
        nearest = max((other for other in self.closures if other <= dose), default=None)
        return None if nearest is None else self.closures[nearest]

    def closed_for(self, dose: float) -> str | None:
        """Toxicity, futility or committee; None for an open dose."""
        state, index = self.state, self.design.index(dose)
        if index >= state.ceiling:
            return self.closure_at(dose) or "toxicity"
        return "futility" if len(state.futile) and state.futile[index] else None

    @property
    def closed(self) -> dict[float, str]:
        """Each closed dose of the trial, and why."""
        return {dose: why for dose in self.doses if (why := self.closed_for(dose))}

    def outcome_of(self, step: Step) -> Outcome:
        """One of this trial's steps. A wait for the last outcomes, to select a dose, is a stop."""
        if step.wait.item() not in (Wait.NO, Wait.SELECTION):
            return Outcome("wait")
        offers, current = offers_of(self.design, step), step.states.current.item()
        doses = tuple(doses_given(offers))
        if not doses:
            return Outcome("stop", stop=offers[0].stop)
        if step.room or step.inserting or doses[1:]:
            return Outcome("fill" if step.room else "insert" if step.inserting else "choose", doses)
        steps_up = self.design.index(doses[0]) - current
        return Outcome("escalate" if steps_up > 0 else "de-escalate" if steps_up else "stay", doses)
