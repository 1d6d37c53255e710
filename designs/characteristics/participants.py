"""The participants of simulated trials: their outcomes, and when each comes to be known."""

from collections.abc import Iterator

import numpy as np

from designs.characteristics.walk import StillFollowed
from designs.design import Design
from designs.numerics.arrays import Array
from designs.time.follow_up import Followed
from designs.trial.cohort import Person
from designs.trial.states import EFFICACY

_CERTAIN = 1 - 1e-12


class Participants:
    """Each trial has a few slots, and a participant holds one until finished."""

    def __init__(
        self,
        design: Design,
        rates: Array,  # [endpoint, dose], or with a last axis for each trial's own
        correlation: float,
        trials: int,
        stream: np.random.RandomState,
    ) -> None:
        self.design, self.correlation = design, correlation
        self.trials, self.stream = trials, stream
        self.rates = np.atleast_3d(rates[: 1 + design.uses_responses])
        self.windows = np.array(design.windows[: len(self.rates)], float)[:, None]
        held = np.clip(self.rates, 1 - _CERTAIN, _CERTAIN)
        hazard, early = np.log1p(-held), 1 - design.timing.late_share if design.timing else 0.5
        shape = np.log2(hazard / np.log1p(-early * held))
        self._curves = np.array([self.rates, hazard, shape]).reshape(3, len(held), -1)
        self.dose, self.start = np.zeros((1, trials), np.int8), np.zeros((1, trials))
        self.is_backfill = np.zeros((1, trials), bool)
        self.finish = np.full((design.endpoints, 1, trials), -np.inf)
        self.event = np.zeros((design.endpoints, 1, trials), bool)
        self.first_response = np.full((len(design.doses), trials), np.inf)
        self.last_day, self.cohort_ends = np.zeros((2, trials))
        self.log: list[tuple[int, Person, bool]] = []  # kept for a single trial

    def _uniforms(self, count: int) -> Array:
        if not self.correlation or len(self.rates) == 1:
            return np.asarray(self.stream.random_sample((len(self.rates), count)))
        from scipy.special import ndtr  # slow to import

        first, other = self.stream.standard_normal((2, count))
        second = self.correlation * first + np.sqrt(1 - self.correlation**2) * other
        return np.asarray(ndtr([first, second]))

    def _outcomes(self, rows: Array, dose: Array, passed: Array | None) -> tuple[Array, Array]:
        """[endpoint, trial]: the event, and when it comes, if none has in the days `passed`.

        Its time is Weibull, with `late_share` of the events in the second half of the window.
        """
        cells = dose.astype(np.intp) * self.trials + rows if self.rates.shape[2] > 1 else dose
        rates, hazard, shape = self._curves.take(cells, axis=2)
        uniform = self._uniforms(len(rows))
        if passed is not None:
            so_far = -np.expm1(hazard * np.minimum(passed / self.windows, 1) ** shape)
            uniform = so_far + (1 - so_far) * uniform
        event, days = uniform < rates, np.ones(rates.shape)
        days[event] = np.minimum(np.log1p(-uniform[event]) / hazard[event], 1) ** (1 / shape[event])
        return event, days * self.windows

    def enrol(self, rows: Array, dose: Array, start: Array, as_backfill: bool) -> Array:
        """Returns the events that each will have, [endpoint, trial]."""
        event, days = self._outcomes(rows, dose, None)
        return self._place(rows, dose, start, event, start + days, as_backfill, start)

    def resume(self, at_origin: StillFollowed) -> Iterator[tuple[int, Array, bool]]:
        """Take up a real trial's pending participants, on day 0."""
        rows, followed = np.arange(self.trials), at_origin.followed
        self.first_response[at_origin.responded[:, 0]] = 0
        for index, (dose, passed) in enumerate(zip(followed.dose, followed.days, strict=True)):
            doses, start = np.full(self.trials, dose), np.full(self.trials, -passed)
            event, days = self._outcomes(rows, doses, passed)
            known = np.flatnonzero(~followed.pending[:, index])
            event[known], days[known] = False, 0
            as_backfill = bool(followed.backfill[index])
            events = self._place(rows, doses, start, event, start + days, as_backfill, 0 * start)
            yield dose, events, at_origin.in_latest[index]

    def _place(
        self,
        rows: Array,
        dose: Array,
        start: Array,
        event: Array,
        finish: Array,
        as_backfill: bool,
        now: Array,
    ) -> Array:
        endpoints = self.design.endpoints
        if len(event) > endpoints:  # for backfill, a response is seen at the end of its window
            finish[EFFICACY] = start + self.windows[EFFICACY]
            seen = np.where(event[EFFICACY], finish[EFFICACY], np.inf)
            self.first_response[dose, rows] = np.minimum(self.first_response[dose, rows], seen)
        free = (self.finish.take(rows, axis=2) <= now).all(axis=0)
        if not free.any(axis=0).all():
            self._add_slot()
            free = np.vstack([free, np.ones(len(rows), bool)])
        cells = free.argmax(axis=0) * self.trials + rows
        slots: list[Array] = [self.dose, self.start, self.is_backfill, *self.finish, *self.event]
        values = [dose, start, np.array(as_backfill), *finish[:endpoints], *event[:endpoints]]
        for held, value in zip(slots, values, strict=True):
            held.put(cells, value)
        last = finish[:endpoints].max(axis=0)
        for days in (self.last_day,) if as_backfill else (self.last_day, self.cohort_ends):
            days[rows] = np.maximum(days[rows], last)
        if self.trials == 1 and len(rows):
            times = [
                day if had else None for had, day in zip(event[:, 0], finish[:, 0], strict=True)
            ]
            dlt, response, *_ = *times, None
            self.log.append((dose.item(), Person(start.item(), (dlt, response)), as_backfill))
        return event[:endpoints].astype(np.int16)

    def _add_slot(self) -> None:
        for name in ("dose", "start", "is_backfill", "finish", "event"):
            values = getattr(self, name)
            setattr(self, name, np.concatenate([values, values[..., :1, :]], axis=-2))
        self.finish[:, -1] = -np.inf

    def followed(self, rows: Array, now: Array) -> tuple[Followed, Array]:
        """Who is pending, and the events that each has yet to show."""
        slot, state = np.nonzero((self.finish.take(rows, axis=2) > now).any(axis=0))
        cells, today = slot * self.trials + rows[state], now[state]
        dose, start, is_backfill, finish, event = (
            values.reshape(*values.shape[:-2], -1).take(cells, axis=-1)
            for values in (self.dose, self.start, self.is_backfill, self.finish, self.event)
        )
        pending = finish > today
        return Followed(state, dose, today - start, pending, is_backfill), np.logical_and(
            event, pending
        )

    def next_change(self, rows: Array, now: Array, too_brief: Array | bool = False) -> Array:
        """When an outcome is next seen or, where follow-up is `too_brief`, it next becomes enough."""
        finish = self.finish.take(rows, axis=2)
        times = [*finish, self.first_response.take(rows, axis=1)]
        if pending := self.design.settings.pending:
            enough = self.start[:, rows] + pending.min_follow_up * self.windows[:, :, None]
            times = [*finish, *np.where(np.logical_and(too_brief, finish > now), enough, np.inf)]
        every = np.vstack(times)
        return np.asarray(np.where(every > now, every, np.inf).min(axis=0))
