"""A second implementation of the calendar: one trial, one arrival at a time, in plain Python."""

import math
from collections import defaultdict
from dataclasses import dataclass

from tests.support.plain_trial import EPS, PlainTrial, boundary

BOLDNESS = ("down", "stay", "up")


@dataclass
class Participant:
    dose: float
    start: float
    events: list  # the day of a DLT, and of a response; or None
    backfill: bool = False


class PlainCalendar:
    """The rules on a given day. `trial` remembers the current, closed and inserted doses."""

    def __init__(self, design):
        self.design, self.s, self.trial, self.people = (
            design,
            design.settings,
            PlainTrial(design),
            [],
        )
        self.endpoints = range(1 + self.trial.efficacy)

    def finish(self, person, endpoint):
        event = person.events[endpoint]
        return person.start + self.design.windows[endpoint] if event is None else event

    def pending(self, day, dose=None, endpoints=None):
        return [
            person
            for person in self.people
            if dose in (None, person.dose)
            and any(self.finish(person, e) > day for e in endpoints or self.endpoints)
        ]

    def next_change(self, day):
        share = self.s.pending.min_follow_up if self.s.pending else 1
        days = [self.finish(person, e) for person in self.people for e in range(2)]
        days += [p.start + share * window for p in self.people for window in self.design.windows]
        return min(later for later in days if later > day)

    def count(self, day, finished_only):
        trial = self.trial
        trial.n, trial.events = defaultdict(int), [defaultdict(int), defaultdict(int)]
        for person in self.people:
            trial.n[person.dose] += not finished_only or self.finish(person, 0) <= day
            for endpoint, event in enumerate(person.events):
                trial.events[endpoint][person.dose] += event is not None and event <= day

    def close(self, day):
        trial = self.trial
        for dose in [dose for dose in trial.doses if trial.n[dose]]:
            if trial.too_toxic(trial.n[dose], trial.events[0][dose], self.s.elimination_cutoff):
                trial.toxic_from = min(trial.toxic_from, dose)
            if trial.efficacy:
                finished = trial.n[dose] - len(self.pending(day, dose, [1]))
                if trial.is_futile(finished, trial.events[1][dose]):
                    trial.futile.add(dose)

    def stft(self, day, dose, endpoint):
        weights, total = self.s.pending.time_prior, 0
        for person in self.pending(day, dose, [endpoint]):
            share = (day - person.start) / self.design.windows[endpoint]
            total += sum(w * min(1, max(0, 3 * share - k)) for k, w in enumerate(weights))
        return total / sum(weights)

    def effective(self, day, dose, endpoint):
        pending = len(self.pending(day, dose, [endpoint]))
        return self.trial.n[dose] - pending + self.stft(day, dose, endpoint)

    def provisional(self, day):
        trial, s, dose = self.trial, self.s, self.trial.current
        n, y, c = trial.n[dose], trial.events[0][dose], len(self.pending(day, dose))
        if trial.move() == "down" or not c:
            return trial.move()
        if (n - c) / n < s.pending.min_complete - EPS:
            return "wait"
        if s.type == "boin":
            q = (y + s.target_toxicity / 2) / (n - c + 1)
            p = (y + (c - self.stft(day, dose, 0)) * q / (1 - q)) / n
            if y / n < s.target_toxicity - EPS:
                return "up" if p <= boundary(s.low_toxicity, s.target_toxicity, 1, 1) else "stay"
            return "down" if p >= boundary(s.target_toxicity, s.high_toxicity, 1, 1) else "stay"
        move = trial.computed(self.effective(day, dose, 0), y, 0.5, 0)
        if move == "down" or not trial.efficacy:
            return move
        rate = trial.events[1][dose] / self.effective(day, dose, 1)
        enough = rate > self.design.table.boundaries[2] + EPS
        return "stay" if enough else "up" if move == "up" else "compare"

    def says(self, doses):
        n, t = (sum(counts[d] for d in doses) for counts in (self.trial.n, self.trial.events[0]))
        if n and self.trial.too_toxic(n, t, self.s.elimination_cutoff):
            return "down"
        return self.trial.by_dlts(n, t, 0.5, 0) if n else None

    def pooled(self):
        """The move, and the highest dose that a move down may reach."""
        trial, move = self.trial, self.trial.move()
        filled = {person.dose for person in self.people if person.backfill}
        conflicts = [
            dose
            for dose in trial.below(trial.current)
            if dose in filled and self.says([dose]) in ("down", "stay" if move == "up" else "down")
        ]
        if not conflicts:
            return move, trial.current
        span = [dose for dose in trial.doses if conflicts[-1] <= dose <= trial.current]
        safe = [k for i, k in enumerate(span[:-1]) if self.says(span[: i + 1]) != "down"]
        own, move = move, self.says(span) if trial.current < trial.toxic_from else "down"
        if self.s.backfill.never_bolder and BOLDNESS.index(move) > BOLDNESS.index(own):
            return own, trial.current
        return move, (safe or trial.below(span[0]) or span[:1])[-1]

    def backfill_doses(self, day):
        self.count(day, finished_only=False)
        trial, assigned, found = self.trial, self.trial.n, []
        closed = [d for d in trial.doses if trial.too_toxic(assigned[d], trial.events[0][d], 0.95)]
        self.count(day, finished_only=True)
        for dose, above in zip(trial.below(trial.current), trial.doses[1:], strict=False):
            shut = self.says([dose]) == self.says([dose, above]) == "down"
            if shut or dose in closed or dose >= trial.toxic_from:
                break
            active = any(trial.events[1][lower] for lower in trial.doses if lower <= dose)
            room = assigned[dose] < min(self.s.backfill.max_per_dose, self.s.max_per_dose or 999)
            found += [dose] * (room and (active or not self.s.backfill.needs_response))
        so_far = sum(person.backfill for person in self.people)
        return found[::-1] if so_far < (self.s.backfill.max_patients or math.inf) else []

    def decide(self, day):
        """The choices, where None is to stop; or "wait"; or "hold", which lasts until all is known."""
        trial, s, anyone = self.trial, self.s, self.pending(day)
        if not s.pending and any(not person.backfill for person in anyone):
            return "wait"
        self.count(day, finished_only=bool(s.backfill))
        self.close(day)
        if trial.toxic_from <= trial.doses[0]:
            return [None]
        trial.outside = sum(person.backfill for person in self.people)
        move, highest = self.pooled() if s.backfill else (trial.move(), trial.current)
        if s.pending:
            is_full = len(self.people) >= trial.limit
            may_grow = trial.plan and not trial.added and len(self.people) < trial.plan.max_patients
            if anyone and (is_full or (trial.current == trial.added and trial.borrows)):
                return [None] if is_full and not may_grow else "hold"
            if (move := self.provisional(day)) == "wait":
                return "wait"
            if trial.efficacy:
                trial.sizes = {dose: self.effective(day, dose, 1) for dose in trial.doses}
        self.count(day, finished_only=False)
        choices = trial.next_doses(move, highest)
        if choices[0] not in (None, *trial.doses) and anyone:
            return "hold"
        rises = move == "up" or any((dose or 0) > trial.current for dose in choices)
        if s.pending and rises and any(choices):
            for endpoint in self.endpoints:
                least = s.pending.min_follow_up * self.design.windows[endpoint] - EPS
                if any(day - p.start < least for p in self.pending(day, trial.current, [endpoint])):
                    return "wait"
        return choices


def _event(rate, window, late_share, random):
    u = random.random()
    if u >= rate:
        return None
    k = math.log2(math.log(1 - rate) / math.log(1 - (1 - late_share) * rate))
    return window * (math.log(1 - u) / math.log(1 - rate)) ** (1 / k)


def run_trial(design, rates, random):
    calendar, timing = PlainCalendar(design), design.timing
    trial, mean = calendar.trial, 30 / timing.accrual_per_month
    day, room, lost, turned_away, held_until = 0.0, trial.cohort_size(trial.current), 0, 0, 0
    while True:
        dose, as_backfill = trial.current if room else None, False
        if not room and day >= held_until:
            choices = calendar.decide(day)
            if choices == "hold":
                held_until = max(
                    calendar.finish(p, e) for p in calendar.people for e in calendar.endpoints
                )
            elif choices == "wait":
                open_doses = calendar.backfill_doses(day) if design.settings.backfill else []
                dose, as_backfill = next(iter(open_doses), None), True
            elif (dose := random.choice(choices)) is None:
                break
            else:
                if dose not in trial.doses:
                    trial.add(dose)
                trial.current, room = dose, trial.cohort_size(dose)
        if dose:
            times = [
                _event(by_dose[dose], window, timing.late_share, random)
                for by_dose, window in zip(rates, design.windows, strict=False)
            ]
            if design.settings.backfill and times[1:] != [None] and times[1:]:
                times[1] = design.windows[1]
            events = [None if time is None else day + time for time in (*times, None)[:2]]
            calendar.people.append(Participant(dose, day, events, as_backfill))
            room, turned_away = room - (not as_backfill), lost
        elif timing.when_paused == "wait":
            day = calendar.next_change(day)
            continue
        lost += not dose
        day += (
            random.uniform(0, 2 * mean)
            if timing.arrivals == "uniform"
            else random.expovariate(1 / mean)
        )
    calendar.count(math.inf, finished_only=False)
    calendar.close(math.inf)
    trial.sizes = None
    end = max(calendar.finish(person, e) for person in calendar.people for e in calendar.endpoints)
    return {
        "duration_months": end / 30,
        "turned_away": turned_away,
        "sample_size": len(calendar.people),
        "insertion": bool(trial.added),
        **{("mtd", dose): trial.mtd() == dose for dose in design.doses},
        **{("patients", dose): trial.n[dose] for dose in design.doses},
    }


def run_trials(design, rates, trials, random):
    return [run_trial(design, rates, random) for _ in range(trials)]
