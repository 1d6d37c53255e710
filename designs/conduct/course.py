"""A real trial's course: its cohorts so far, and what the rules make of them."""

from dataclasses import dataclass

from designs.decisions.offers import doses_given, offers_of
from designs.decisions.step import Step
from designs.design import Design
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


@dataclass(frozen=True)
class Conduct:
    """A trial after some event. Every `States` and `Step` here holds its one state."""

    design: Design  # its doses include the one that was added
    decided: Step  # what comes next
    without_insertion: Step  # what comes next if no dose is inserted now
    cohorts: tuple[Cohort, ...] = ()
    departures: tuple[Departure, ...] = ()
    treated: States | None = None  # after the last cohort, before any rule was applied
    at_insertion: States | None = None  # before the first participant at the inserted dose
    by_committee: bool = False  # the added dose is not one that the trigger proposed
    awaited: float | None = None  # a new dose whose only participants were not evaluable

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
