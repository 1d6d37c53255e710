"""What a real cohort showed."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from designs.trial.states import EFFICACY, TOXICITY


class CohortCounts(NamedTuple):
    """A cohort's evaluable participants, and their events."""

    patients: int
    dlts: int
    responses: int


@dataclass(frozen=True)
class Person:
    """A dated participant. Times are in days, and an event's is the day from which it counts."""

    start: float
    events: tuple[float | None, float | None] = (None, None)  # by endpoint
    evaluable: bool = True
    name: str = ""
    seen_until: float | None = None  # the data say nothing of any later day
    left_on: float | None = None  # they left the trial within a window, with every outcome known

    def followed_to(self, day: float) -> float:
        """The last day of follow-up that the data held on that day."""
        return day if self.seen_until is None else min(day, self.seen_until)

    def days_followed(self, day: float) -> float:
        """The length of that follow-up."""
        return self.followed_to(day) - self.start

    def has_event(self, endpoint: int, day: float) -> bool:
        """Whether the event has occurred by that day, which itself counts."""
        event = self.events[endpoint]
        return event is not None and event <= day

    def is_pending(self, endpoint: int, window: int, day: float) -> bool:
        """Whether, on that day, more follow-up is to come, with no event so far."""
        has_left = self.left_on is not None and self.left_on <= day
        is_open = self.start + window > self.followed_to(day)
        return is_open and not (has_left or self.has_event(endpoint, day))


@dataclass(frozen=True)
class Cohort:
    """Counts are of evaluable participants, pending or not; `not_evaluable` counts the others."""

    dose: float
    patients: int
    dlts: int
    responses: int | None = None
    not_evaluable: int = 0
    uncounted_dlts: int = 0  # among those who are not evaluable
    uncounted_responses: int = 0  # among those with an uncounted DLT
    grade2: int = 0  # participants with a grade 2 event
    backfill: tuple["Cohort", ...] = ()  # who began after this cohort did, and before the next
    people: tuple[Person, ...] = ()  # empty where the calendar plays no part
    decided_on: float | None = None  # the day of the decision that follows
    began_on: float | None = None  # where the data have dates, even with no day of decision

    def counts_on(self, day: float | None) -> CohortCounts:
        """The counts as known on that day; with no day, as known now."""
        if day is None or not self.people:
            return CohortCounts(self.patients, self.dlts, self.responses or 0)
        begun = [person for person in self.people if person.evaluable and person.start <= day]
        events = (sum(person.has_event(e, day) for person in begun) for e in (TOXICITY, EFFICACY))
        return CohortCounts(len(begun), *events)

    def seen_until(self, day: float) -> "Cohort":
        """This cohort, if newer data reached that day and showed no new event."""
        people = tuple(
            p if p.seen_until is None else replace(p, seen_until=max(p.seen_until, day))
            for p in self.people
        )
        backfill = tuple(group.seen_until(day) for group in self.backfill)
        return replace(self, people=people, backfill=backfill)

    def unnamed(self) -> "Cohort":
        """This cohort without its participants' identifiers."""
        people = tuple(replace(person, name="") for person in self.people)
        return replace(self, people=people, backfill=tuple(g.unnamed() for g in self.backfill))

    def with_every_dlt(self) -> "Cohort":
        """This cohort, with everyone who had a DLT taken as evaluable."""
        return replace(
            self,
            patients=self.patients + self.uncounted_dlts,
            dlts=self.dlts + self.uncounted_dlts,
            responses=None if self.responses is None else self.responses + self.uncounted_responses,
            not_evaluable=self.not_evaluable - self.uncounted_dlts,
            uncounted_dlts=0,
            uncounted_responses=0,
            backfill=tuple(group.with_every_dlt() for group in self.backfill),
            people=tuple(
                replace(person, evaluable=person.evaluable or person.events[TOXICITY] is not None)
                for person in self.people
            ),
        )
