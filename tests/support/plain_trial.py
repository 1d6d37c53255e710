"""A second implementation: one trial at a time, in plain Python, sharing no code with the engine.

It takes only a design's settings (and BOIN-ET's three boundaries, which boinet's tables check).
"""

import copy
import math
from collections import defaultdict
from functools import cache
from itertools import product

from scipy.stats import beta

from tests.support import plain_models

EPS = 1e-9


@cache
def chance_above(rate, n, events):
    return beta.sf(rate, 1 + events, 1 + n - events)


def binomial(events, n, rate):
    return math.comb(n, events) * rate**events * (1 - rate) ** (n - events)


def prior_weights(rates, skeleton, ess):
    weights = [0.0] * len(rates)
    for x in range(ess + 1):
        likelihoods = [rate**x * (1 - rate) ** (ess - x) for rate in rates]
        for k, likelihood in enumerate(likelihoods):
            weights[k] += likelihood / sum(likelihoods) * binomial(x, ess, skeleton)
    return weights


def boundary(low, high, odds, n):
    top = math.log((1 - low) / (1 - high)) + math.log(odds) / n
    return top / math.log(high * (1 - low) / (low * (1 - high)))


@cache
def interval_move(kind, target, interval, n, t, skeleton, ess):
    low, high = interval or (target - 0.05, target + 0.05)
    if kind == "i3+3":
        if t / n < low - EPS:
            return "up"
        return "stay" if t / n <= high + EPS or (t - 1) / n < low - EPS else "down"
    edges = [0, low, high, 1]
    if kind != "mtpi":
        inner = [round(high + (high - low) * k, 9) for k in range(-30, 31)]
        edges = [0, *(edge for edge in inner if 0 < edge < 1), 1]
    skeleton = min(max(skeleton, 0.001), 0.999)
    a, b = (ess * skeleton, ess * (1 - skeleton)) if ess else (1, 1)
    mass = beta.cdf(edges, a + t, b + n - t)
    density = [(mass[i + 1] - mass[i]) / (edges[i + 1] - edges[i]) for i in range(len(edges) - 1)]
    best = max(i for i, value in enumerate(density) if value >= max(density) - 1e-12)
    return "up" if edges[best + 1] < target else "down" if edges[best] > target else "stay"


def pool_adjacent_violators(values, weights):
    blocks = []
    for value, weight in zip(values, weights, strict=True):
        blocks.append([value, weight, 1])
        while len(blocks) > 1 and blocks[-2][0] > blocks[-1][0]:
            (v2, w2, c2), (v1, w1, c1) = blocks.pop(), blocks.pop()
            blocks.append([(v1 * w1 + v2 * w2) / (w1 + w2), w1 + w2, c1 + c2])
    return [value for value, _, count in blocks for _ in range(count)]


class PlainTrial:
    def __init__(self, design):
        self.design, self.s, self.plan = design, design.settings, design.insertion
        self.efficacy = self.s.type == "boin-et"
        self.doses = list(design.levels)
        self.n, self.events = defaultdict(int), [defaultdict(int), defaultdict(int)]
        self.toxic_from, self.futile = math.inf, set()
        self.current, self.added = design.start, None
        self.first, self.weight, self.lead = [None, None], [0.5, 0.5], [0.0, 0.0]
        self.titrating = self.s.titration and self.s.cohort_size > 1
        self.grade2, self.cautions = 0, defaultdict(int)
        self.outside, self.sizes = 0, None  # backfill participants; effective sizes for responses
        self.stated = {stated.n: stated for stated in self.s.cutoffs or ()}

    def clone(self):
        other = copy.copy(self)
        for name in ("doses", "n", "futile", "first", "weight", "lead", "cautions"):
            setattr(other, name, copy.copy(getattr(self, name)))
        other.events = [copy.copy(counts) for counts in self.events]
        return other

    def is_open(self, dose):
        return dose < self.toxic_from and dose not in self.futile

    @property
    def limit(self):
        return self.plan.max_patients if self.added and self.plan else self.s.max_patients

    @property
    def enrolled(self):
        return sum(self.n.values()) - self.outside

    @property
    def borrows(self):
        levels = self.design.levels
        inside = self.added and levels[0] < self.added < levels[-1]
        return bool(inside and self.plan and self.plan.borrowing != "none")

    def data(self, endpoint):
        return tuple((d, self.n[d], self.events[endpoint][d]) for d in self.doses if self.n[d])

    def fit(self, endpoint):
        data = self.data(endpoint)
        if endpoint == 0:
            skeleton, raw = plain_models.blrm(self.plan.blrm, data, self.added)
        else:
            skeleton, raw = plain_models.fractional_polynomial(data, self.added)
        scale = (self.plan.toxicity_ess_scale, self.plan.efficacy_ess_scale)[endpoint]
        return skeleton, math.floor(min(max(scale * raw, 0), max(self.n.values())) + 0.5)

    def add(self, dose):
        self.added, self.doses = dose, sorted([*self.doses, dose])
        if self.borrows:
            self.first = [self.fit(endpoint) for endpoint in range(1 + self.efficacy)]

    def prior(self, endpoint, dose):
        if dose != self.added:
            if endpoint >= len(self.s.prior):
                return 0.5, 0
            stated, position = self.s.prior[endpoint], self.design.levels.index(dose)
            return stated.skeleton[position], stated.ess[position]
        if not self.borrows:
            return 0.5, 0
        skeleton, ess = self.updated(endpoint)
        n, t = self.n[dose], self.events[0][dose]
        if (
            endpoint == 0
            and t / n - (t + ess * skeleton) / (n + ess) > self.plan.discard_threshold + EPS
        ):
            return skeleton, 0
        return skeleton, ess

    def updated(self, endpoint):
        method, first = self.plan.borrowing, self.first[endpoint][0]
        if method == "fixed":
            return self.first[endpoint]
        refit, ess = self.fit(endpoint)
        if method == "hedge":
            return first + self.weight[endpoint] * (refit - first), ess
        if method == "follow-the-leader":
            return (refit if self.lead[endpoint] > EPS else first), ess
        position, events = self.doses.index(self.added), self.events[endpoint]
        parts = [(first, self.plan.mixture_prior[0])]
        for offset, weight in zip((1, -1), self.plan.mixture_prior[1:], strict=True):
            neighbour = self.doses[position + offset]
            if self.n[neighbour]:
                parts.append((events[neighbour] / self.n[neighbour], weight))
        weights = [w * binomial(events[self.added], self.n[self.added], r) for r, w in parts]
        weights = [weight / sum(weights) for weight in weights]
        if method == "mixture":
            return sum(w * r for w, (r, _) in zip(weights, parts, strict=True)), ess
        return next(
            r for w, (r, _) in zip(weights, parts, strict=True) if w >= max(weights) - EPS
        ), ess

    def cohort_size(self, dose):
        size = self.s.cohort_size
        if self.titrating and dose <= (self.s.titration_cap or math.inf):
            size = size - 1 if self.n[dose] else 1
        room = (self.s.max_per_dose or math.inf) - self.n[dose]
        return min(size, room, self.limit - self.enrolled)

    def treat(self, dose, size, dlts, responses=0, grade2=0):
        if dose not in self.doses:
            self.add(dose)
        for endpoint, events in enumerate((dlts, responses)[: 1 + self.efficacy]):
            if (
                dose == self.added
                and self.borrows
                and self.plan.borrowing in ("hedge", "follow-the-leader")
            ):
                first, refit = (
                    binomial(events, size, r) for r, _ in (self.first[endpoint], self.fit(endpoint))
                )
                weight = self.weight[endpoint] * refit
                weight /= weight + (1 - self.weight[endpoint]) * first
                share = self.plan.fixed_share
                self.weight[endpoint] = (1 - share) * weight + share / 2
                self.lead[endpoint] += math.log(refit / first)
        self.titrating = self.titrating and not self.n[dose] and size == 1
        self.titrating = self.titrating and dose <= (self.s.titration_cap or math.inf)
        self.grade2 += grade2
        self.current = dose
        self.n[dose] += size
        self.events[0][dose] += dlts
        self.events[1][dose] += responses
        self.close(dose)

    def close(self, dose):
        s, n, t, u = self.s, self.n[dose], self.events[0][dose], self.events[1][dose]
        cutoff = s.elimination_cutoff - s.extra_safe_offset * (dose <= self.design.levels[0])
        if self.too_toxic(n, t, cutoff):
            self.toxic_from = min(self.toxic_from, dose)
        if self.efficacy and self.is_futile(n, u):
            self.futile.add(dose)

    def is_futile(self, n, u):
        return n >= 3 and 1 - chance_above(self.s.futility_rate, n, u) > self.s.futility_cutoff

    def too_toxic(self, n, t, cutoff):
        if n in self.stated and self.stated[n].eliminate is not None:
            return t >= self.stated[n].eliminate
        if self.s.type == "3+3":
            return t >= 2
        rate = self.s.elimination_rate or self.s.target_toxicity
        return n >= 3 and chance_above(rate, n, t) > cutoff

    def move(self, borrowing=True):
        dose = self.current
        n, t, u = self.n[dose], self.events[0][dose], self.events[1][dose]
        if dose >= self.toxic_from:
            return "down"
        if self.titrating:
            return "stay" if t or self.grade2 >= (self.s.grade2_events or math.inf) else "up"
        move = self.by_dlts(n, t, *self.prior(0, dose) if borrowing else (0.5, 0))
        if move == "down" or not self.efficacy:
            return move
        enough = self.design.table.boundaries[2]
        skeleton, ess = self.prior(1, dose) if borrowing else (0.5, 0)
        if ess:
            rates = (self.s.low_efficacy, self.s.target_efficacy)
            weak, strong = prior_weights(rates, skeleton, ess)
            enough = boundary(*rates, weak / strong, n)
        return "stay" if u / n > enough + EPS else "up" if move == "up" else "compare"

    def calls_down(self, dose):
        n, t = self.n[dose], self.events[0][dose]
        if not n:
            return False
        return self.by_dlts(n, t, 0.5, 0) == "down" or self.too_toxic(
            n, t, self.s.elimination_cutoff
        )

    def by_dlts(self, n, t, skeleton, ess):
        move = self.computed(n, t, skeleton, ess)
        if stated := self.stated.get(n):
            if stated.deescalate is not None:
                move = "down" if t >= stated.deescalate else "stay" if move == "down" else move
            if stated.escalate is not None and move != "down":
                move = "up" if t <= stated.escalate else "stay"
        return move

    def computed(self, n, t, skeleton, ess):
        s = self.s
        if s.type == "3+3":
            return "up" if (n >= 3 and t == 0) or n >= 6 else "stay"
        if not s.type.startswith("boin"):
            return interval_move(s.type, s.target_toxicity, s.interval, n, t, skeleton, ess)
        rates = (s.low_toxicity, s.target_toxicity, s.high_toxicity)
        low, target, high = prior_weights(rates, skeleton, ess) if ess else (1, 1, 1)
        up, down = (
            boundary(*rates[:2], low / target, n),
            min(boundary(*rates[1:], target / high, n), 1),
        )
        if self.efficacy and not ess:
            up, down, _ = self.design.table.boundaries
        return "down" if t / n >= down - EPS else "up" if t / n <= up + EPS else "stay"

    def response_rate(self, dose):
        return self.events[1][dose] / max((self.sizes or self.n).get(dose, 0), 1)

    def candidate(self):
        below = [dose for dose in self.doses if dose < self.current]
        if not self.plan or self.added or not below or not self.n[below[-1]]:
            return None
        if self.enrolled >= self.plan.max_patients:
            return None
        wanted = self.s.target_efficacy - EPS
        if self.efficacy and not self.response_rate(below[-1]) < wanted <= self.response_rate(
            self.current
        ):
            return None
        between = [
            c for c in self.plan.candidates if below[-1] < c < self.current and c < self.toxic_from
        ]
        if between and self.plan.max_skeleton:
            skeleton, _ = plain_models.blrm(self.plan.blrm, self.data(0), between[0])
            return between[0] if skeleton <= self.plan.max_skeleton + EPS else None
        return between[0] if between else None

    def next_doses(self, move=None, highest=math.inf):
        """Equally likely choices; None stands for stopping."""
        move = move or self.move()
        by_one = all(dose <= highest for dose in self.below(self.current))
        if move == "down" and by_one and (candidate := self.candidate()):
            return [candidate]
        enough = self.n[self.current] >= 3 and self.s.close_if_blocked
        if move == "down" and enough and not any(map(self.is_open, self.below(self.current))):
            self.toxic_from = min(self.toxic_from, self.current)
        if self.enrolled >= self.limit:
            return [None]
        available = [dose for dose in self.doses if self.is_open(dose)]
        lower = [dose for dose in available if dose < self.current and dose <= highest][-1:]
        here = [dose for dose in available if dose == self.current]
        higher = [dose for dose in available if dose > self.current][:1]
        if here and self.n[self.current] < (self.s.min_to_escalate or 0) and not self.titrating:
            higher = []
        if move == "compare" and self.s.compare_safely:
            higher = [dose for dose in higher if not self.calls_down(dose)]
        orders = {"down": lower + here, "up": higher + here + lower, "stay": here + higher + lower}
        if move != "compare":
            chosen = orders[move][:1]
        elif higher and not self.n[higher[0]]:
            chosen = higher
        else:
            nearby = lower + here + higher
            best = max(map(self.response_rate, nearby), default=0)
            chosen = [dose for dose in nearby if self.response_rate(dose) >= best - EPS]
        return [None if self.is_full(dose) else dose for dose in chosen] or [None]

    def below(self, dose):
        return [other for other in self.doses if other < dose]

    def note_cautions(self, dose):
        """Of giving this dose next. A dose about to be inserted has been added already."""
        if not self.n[self.current]:
            return
        move = self.move()
        low, high = sorted((self.current, dose))
        is_new = dose == self.added and not self.n[dose]
        at_added = self.current == self.added and self.borrows
        for kind, raised in {
            "toxic_next_dose": self.calls_down(dose),
            "no_dlt_deescalation": move == "down" and not self.events[0][self.current],
            "borrowing_changed_move": at_added and move != self.move(borrowing=False),
            "high_skeleton": is_new and self.borrows and self.first[0][0] > self.s.high_toxicity,
            "skipped_dose": any(low < other < high for other in self.doses),
            "toxic_lower_dose": any(
                self.calls_down(other) and other not in self.futile for other in self.below(dose)
            ),
            "pooling_bolder": False,
        }.items():
            self.cautions[kind] += bool(raised)

    def is_full(self, dose):
        settled = dose == self.current and self.n[dose] >= (self.s.stop_at or math.inf)
        return settled or self.n[dose] >= (self.s.max_per_dose or math.inf)

    def borrowed_counts(self, endpoint, dose):
        skeleton, ess = self.prior(endpoint, dose)
        return self.events[endpoint][dose] + ess * skeleton, self.n[dose] + ess

    def has_enough(self, dose):
        return self.n[dose] >= (self.s.min_at_selection or 1)

    def mtd(self):
        usual = self.usual_mtd() or 0
        return max((d for d in self.doses if d <= usual and self.has_enough(d)), default=None)

    def usual_mtd(self):
        s = self.s
        doses = [dose for dose in self.doses if self.n[dose] and dose < self.toxic_from]
        if s.type == "3+3":
            return max((dose for dose in doses if self.n[dose] >= 6), default=None)
        counts = [self.borrowed_counts(0, dose) for dose in doses]
        if s.isotonic == "weighted":
            variances = [
                (t + 0.05) * (n - t + 0.05) / ((n + 0.1) ** 2 * (n + 1.1)) for t, n in counts
            ]
            rates, weights = [(t + 0.05) / (n + 0.1) for t, n in counts], [1 / v for v in variances]
        else:
            rates, weights = [t / n for t, n in counts], [1] * len(counts)
        estimates = dict(zip(doses, pool_adjacent_violators(rates, weights), strict=True))
        if s.bound_mtd:
            ordinary = boundary(s.target_toxicity, s.high_toxicity, 1, 1)
            bound = self.design.table.boundaries[1] if self.efficacy else ordinary
            estimates = {dose: rate for dose, rate in estimates.items() if rate <= bound + EPS}
        distance = {dose: abs(rate - s.target_toxicity) for dose, rate in estimates.items()}
        tied = [dose for dose in distance if distance[dose] <= min(distance.values()) + EPS]
        below = [dose for dose in tied if estimates[dose] < s.target_toxicity - EPS]
        if not tied:
            return None
        return tied[-1] if s.isotonic == "unweighted" else below[-1] if below else tied[0]

    def obd(self):
        mtd = self.mtd() if self.efficacy else None
        rates = {}
        for dose in self.doses if mtd else ():
            enough = self.events[1][dose] >= self.s.obd_min_responses
            if dose <= mtd and self.has_enough(dose) and self.is_open(dose) and enough:
                responses, size = self.borrowed_counts(1, dose)
                rates[dose] = responses / size
                if self.s.efficacy_estimate == "fractional-polynomial":
                    rates[dose] = plain_models.fractional_polynomial(self.data(1), dose)[0]
        return next((dose for dose in rates if rates[dose] >= max(rates.values()) - EPS), None)


def _record(totals, trial, weight):
    mtd, obd = trial.mtd(), trial.obd()
    totals["mtd", mtd] += weight
    totals["obd", obd] += weight
    selected = [dose for dose in (mtd, obd) if dose]
    thin = any(trial.n[dose] < 6 for dose in selected) or (obd and trial.events[1][obd] <= 1)
    at_the_end = {
        "thin_selection": bool(thin),
        "toxic_selection": any(map(trial.calls_down, selected)),
    }
    for kind, count in (trial.cautions | at_the_end).items():
        totals["caution", kind] += weight * count
    totals["insertion"] += weight * bool(trial.added)
    for dose in trial.doses:
        totals["patients", dose] += weight * trial.n[dose]
        totals["dlts", dose] += weight * trial.events[0][dose]


def every_ending(design, toxicity, efficacy=None):
    """Each finished trial and its chance, by following every path separately."""
    pending = [(PlainTrial(design), design.start, 1.0)]
    while pending:
        trial, dose, chance = pending.pop()
        if dose is None:
            yield trial, chance
            continue
        trial = trial.clone()
        if dose not in trial.doses:
            trial.add(dose)
        trial.note_cautions(dose)
        size = trial.cohort_size(dose)
        for dlts, responses in product(range(size + 1), range(size + 1 if efficacy else 1)):
            share = binomial(dlts, size, toxicity[dose])
            share *= binomial(responses, size, efficacy[dose]) if efficacy else 1
            after = trial.clone()
            after.treat(dose, size, dlts, responses)
            choices = after.next_doses()
            pending += [(after, choice, chance * share / len(choices)) for choice in choices]


def by_every_path(design, toxicity, efficacy=None):
    totals = defaultdict(float)
    for trial, chance in every_ending(design, toxicity, efficacy):
        _record(totals, trial, chance)
    return totals


def by_simulation(design, toxicity, efficacy, trials, random):
    totals = defaultdict(float)
    for _ in range(trials):
        trial, dose = PlainTrial(design), design.start
        while dose is not None:
            if dose not in trial.doses:
                trial.add(dose)
            trial.note_cautions(dose)
            size = trial.cohort_size(dose)
            dlts = sum(random.random() < toxicity[dose] for _ in range(size))
            responses = (
                sum(random.random() < efficacy[dose] for _ in range(size)) if efficacy else 0
            )
            trial.treat(dose, size, dlts, responses)
            dose = random.choice(trial.next_doses())
        _record(totals, trial, 1 / trials)
    return totals
