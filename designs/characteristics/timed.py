"""Operating characteristics from the calendar: duration for any design, and all of them for some."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from designs.characteristics.calendar import DAYS_A_MONTH, TRIALS_AT_ONCE, Calendar
from designs.characteristics.participants import Participants
from designs.characteristics.scenarios import Truth
from designs.characteristics.simulation import blocks, random_stream
from designs.characteristics.summary import Duration, Tally
from designs.characteristics.walk import Collector, Origin
from designs.design import Design
from designs.numerics.arrays import Array
from designs.trial.cohort import Cohort, Person

QUANTILES = (0.1, 0.5, 0.9)
_CALENDAR_STREAM = 105


def needs_calendar(design: Design, origin: Origin) -> bool:
    """Whether the decisions depend on dates, so that trials must be simulated through time."""
    return design.overlaps or bool(origin.state.has_pending)


def calendar_of(
    design: Design, origin: Origin, rates: Array, correlation: float, trials: int, *seed: int
) -> Calendar:
    """So many trials under rates [endpoint, dose], ready to be walked through time."""
    stream = random_stream(*seed, _CALENDAR_STREAM)
    return Calendar(
        design, origin, Participants(design, rates, correlation, trials, stream), stream
    )


@dataclass
class Clock:
    """Simulates blocks of trials, and keeps their durations."""

    design: Design
    origin: Origin
    truth: Truth

    def __post_init__(self) -> None:
        self.tally, self.by_day = Tally(), np.zeros(1, np.int64)

    def simulate(self, trials: int, seed: int, watch: bool = True) -> Iterator[Collector]:
        """The finished trials of each block; with `watch`, their cautions too."""
        design, rates, correlation = self.design, self.truth.rates, self.truth.correlation
        for block, count in enumerate(blocks(trials, TRIALS_AT_ONCE)):
            calendar = calendar_of(design, self.origin, rates, correlation, count, seed, block)
            collector = Collector(design if watch else None)
            for level in calendar.levels():
                collector.add(level)
            measures = {"duration_months": calendar.months, "turned_away": calendar.turned_away}
            if (backfilled := calendar.whole.backfilled) is not None:
                measures["backfill_patients"] = backfilled
            self.tally.add(measures, np.ones(count, int))
            days = np.bincount(
                np.rint(calendar.people.last_day).astype(int), minlength=len(self.by_day)
            )
            days[: len(self.by_day)] += self.by_day
            self.by_day = days
            yield collector

    def duration(self) -> Duration:
        """Quantiles are to the day."""
        days = np.searchsorted(np.cumsum(self.by_day), np.array(QUANTILES) * self.tally.trials)
        quantiles = dict(zip(map(str, QUANTILES), (days / DAYS_A_MONTH).tolist(), strict=True))
        return Duration(
            self.tally.means(), self.tally.standard_errors(), quantiles, self.tally.trials
        )


def duration_of(design: Design, origin: Origin, truth: Truth, trials: int, seed: int) -> Duration:
    """The simulated duration alone, for a design whose other results need no calendar."""
    clock = Clock(design, origin, truth)
    for _ in clock.simulate(trials, seed, watch=False):
        pass
    return clock.duration()


def example_cohorts(design: Design, truth: Truth, *seed: int) -> list[Cohort]:
    """One trial, dated, as a real trial's data would be read."""
    calendar = calendar_of(
        design, Origin.start_of(design), truth.rates, truth.correlation, 1, *seed
    )
    log, marks = calendar.people.log, []
    for _ in calendar.levels():
        marks.append((len(log), float(calendar.now[0])))

    def group(dose: int, people: list[Person]) -> Cohort:
        dlts, responses = (sum(p.events[e] is not None for p in people) for e in range(2))
        shown = responses if design.uses_responses else None
        return Cohort(design.doses[dose], len(people), dlts, shown, people=tuple(people))

    cohorts = []
    for (first, _), (end, day) in pairwise(marks):
        entries = log[first:end]
        cohort = group(entries[0][0], [person for _, person, later in entries if not later])
        backfill = tuple(group(dose, [person]) for dose, person, later in entries if later)
        cohorts.append(replace(cohort, backfill=backfill, decided_on=day))
    last_day = max(marks[-1][1], float(calendar.people.last_day[0]))
    return [*cohorts[:-1], replace(cohorts[-1], decided_on=last_day)]
