"""Walk trials through time, all at once. The decisions are those of the one step."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from designs.characteristics.participants import Participants
from designs.characteristics.walk import Level, Origin
from designs.decisions.step import Step, step
from designs.design import Design
from designs.numerics.arrays import NONE, Array, highest
from designs.options.stopping import Stop, cohort_sizes
from designs.time.backfill import open_for_backfill
from designs.time.follow_up import observed, with_cohort_scored
from designs.time.late_events import close_every_dose
from designs.time.waiting import UNTIL_COMPLETE, Wait
from designs.trial.settings import Timing
from designs.trial.states import States

DAYS_A_MONTH = 30
TRIALS_AT_ONCE = 10_000  # memory depends on this, not on the number of trials


def _must_wait(decided: Step) -> Array:
    return np.asarray((decided.wait != Wait.NO) & (decided.wait != Wait.SELECTION))


class Calendar:
    """`whole` counts every outcome of those enrolled, those that are yet to be seen included."""

    def __init__(
        self, design: Design, origin: Origin, people: Participants, stream: np.random.RandomState
    ) -> None:
        self.design, self.origin, self.people, self.stream = design, origin, people, stream
        # With no timing, only a trial that waits for pending outcomes comes here.
        self.timing, count = design.timing or Timing(1.0), people.trials
        self.whole = replace(origin.state, follow_up=None).take(np.zeros(count, int))
        self.whole.label[:] = np.arange(count)
        self.now = np.zeros(count)  # when the next participant arrives
        self.latest = np.zeros((1 + design.endpoints, count), np.int16)  # the latest cohort
        self.turned_away, self._lost = np.zeros((2, count), np.int32)
        if origin.still_followed:
            self.latest += origin.still_followed.latest.astype(np.int16)[:, None]
            for dose, events, in_latest in people.resume(origin.still_followed):
                self.whole.events[:, dose] += events
                self.latest[1:] += events * in_latest

    def levels(self) -> Iterator[Level]:
        """The decisions of every trial, cohort by cohort, until all have ended."""
        rows, first = np.arange(len(self.now)), self.origin.decided
        cohort = int(_must_wait(first)[0])
        steps = self._await(rows) if cohort else [(rows, first.take(np.zeros(len(rows), int)))]
        while len(rows):
            going = []
            for rows, decided in steps:
                level = self._settle(rows, decided, cohort)
                yield level
                going.append(rows[level.stop == Stop.CONTINUE])
            rows, cohort = np.sort(np.concatenate(going)), cohort + 1
            self._enrol_cohort(rows, first.room if cohort == 1 else 0)
            steps = self._await(rows)

    def _settle(self, rows: Array, decided: Step, cohort: int) -> Level:
        """Take one of any tied doses. A trial that stops is followed to its end."""
        every, whole = np.arange(len(rows)), self.whole
        tied = decided.ties
        choice = (self.stream.random_sample(len(rows)) * tied).astype(int) if tied.max() > 1 else 0
        dose, stop = decided.choices[choice, every], decided.stops[choice, every]
        for name in ("inserted", "ceiling", "futile", "memory"):
            getattr(whole, name)[..., rows] = getattr(decided.states, name)
        whole.current[rows] = np.where(stop == Stop.CONTINUE, dose, whole.current[rows])
        decided.states.label[:] = rows
        ended = close_every_dose(self.design, whole.take(rows[stop != Stop.CONTINUE]))
        return Level(decided, cohort, every, dose, stop, np.ones(len(rows), int), ended)

    def _enrol_cohort(self, rows: Array, room: int) -> None:
        """A new cohort or, with `room`, the rest of a real trial's latest one."""
        sizes = np.full(len(rows), room)
        if not room:
            sizes, self.latest[:, rows] = cohort_sizes(self.design, self.whole.take(rows)), 0
        for place in range(int(sizes.max(initial=0))):
            filling = rows[sizes > place]
            added = self._enrol(filling, self.whole.current[filling], False)
            for total, count in zip(self.latest, added, strict=True):
                total[filling] += count

    def _enrol(self, rows: Array, dose: Array, as_backfill: bool) -> Array:
        events = self.people.enrol(rows, dose, self.now[rows], as_backfill)
        added = np.vstack([np.ones(len(rows), np.int16), events])
        cells = dose.astype(np.intp) * len(self.now) + rows
        for outcome, count in zip(self.whole.counts, added, strict=True):
            outcome.reshape(-1)[cells] += count
        self.turned_away[rows] = self._lost[rows]  # nobody is turned away once enrolment is over
        self.now[rows] += self._gaps(len(rows))
        return added

    def _gaps(self, count: int) -> Array:
        mean = DAYS_A_MONTH / self.timing.accrual_per_month
        if self.timing.arrivals == "uniform":
            return np.asarray(self.stream.uniform(0, 2 * mean, count))
        return np.asarray(self.stream.exponential(mean, count))

    def _known(self, rows: Array) -> States:
        states = self.whole.take(rows)
        if states.latest is not None:  # such a rule waits for the whole cohort, so none is unseen
            states = replace(states, latest=self.latest[:2, rows])
        followed, hidden = self.people.followed(rows, self.now[rows])
        for events, unseen in zip(states.events, hidden, strict=True):
            events -= followed.tally(unseen, states).astype(np.int16)
        return observed(self.design, states, followed)

    def _await(self, rows: Array) -> list[tuple[Array, Step]]:
        """Each trial's next decision, made when somebody arrives and the rules allow it."""
        steps = []
        if not self.design.settings.pending:
            self._while_cohort_is_followed(rows)
        while len(rows):
            known = with_cohort_scored(self.design, self._known(rows), self.latest[:, rows])
            decided = step(self.design, known)
            waits = _must_wait(decided)
            if len(ready := np.flatnonzero(~waits)):
                steps.append((rows[ready], decided.take(ready)))
            rows, wait = rows[waits], decided.wait[waits]
            change = self.people.next_change(rows, self.now[rows], wait == Wait.FOLLOW_UP)
            until_complete = np.isin(wait, UNTIL_COMPLETE)
            self._pause(rows, np.where(until_complete, self.people.last_day[rows], change))
        return steps

    def _while_cohort_is_followed(self, rows: Array) -> None:
        ends = self.people.cohort_ends
        while len(rows := rows[self.now[rows] < ends[rows]]):
            if not self.design.settings.backfill or self.whole.backfilled is None:
                self._pause(rows, ends[rows])
                return
            responded = self.people.first_response[:, rows] <= self.now[rows]
            dose = highest(open_for_backfill(self.design, self._known(rows), responded))
            placed, blocked = rows[dose != NONE], rows[dose == NONE]
            self.whole.backfilled[dose[dose != NONE], placed] += 1
            self._enrol(placed, dose[dose != NONE], True)
            self._pause(blocked, self.people.next_change(blocked, self.now[blocked]))

    def _pause(self, rows: Array, until: Array) -> None:
        if self.timing.when_paused == "wait":
            self.now[rows] = until
        while len(late := np.flatnonzero(self.now[rows] < until)):
            rows, until = rows[late], until[late]
            self._lost[rows] += 1
            self.now[rows] += self._gaps(len(rows))

    @property
    def months(self) -> Array:
        """[trial]: the time until its last outcome is known."""
        return np.asarray(self.people.last_day / DAYS_A_MONTH)
