"""MERIT (Yang et al. 2024) for two doses, by exact sums where its authors simulate."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import takewhile
from typing import ClassVar, NamedTuple

import numpy as np

from designs.next_stage.comparison import Choice, Comparison
from designs.next_stage.outcomes import (
    MOST_PARTICIPANTS,
    ROUNDING,
    Arm,
    Limits,
    NoDesignError,
    TrueRates,
    at_least,
    binomial,
    joint_counts,
)
from designs.numerics.arrays import TOLERANCE, Array, best_of
from designs.rules.utility import mean_score
from designs.trial.settings import Utility

_NEVER = 10**6  # a count that no arm has


class Case(NamedTuple):
    """The lowest `safe` doses are safe and the lowest `inactive` are inactive."""

    safe: int
    inactive: int

    @property
    def good(self) -> tuple[bool, bool]:
        """Whether each dose is both safe and active."""
        return self.inactive < 1 <= self.safe, self.inactive < 2 <= self.safe


NULL_CASES = tuple(Case(*pair) for pair in ((0, 0), (2, 2), (1, 1), (0, 1), (1, 2), (0, 2)))
GOOD_CASES = (Case(1, 0), Case(2, 1), Case(2, 0))


class _Counts(NamedTuple):
    chances: Array  # [DLTs, responses]
    corners: Array  # [a, b]: the chance of fewer than a DLTs and at least b responses

    @classmethod
    def of(cls, chances: Array) -> "_Counts":
        tails = at_least(chances)
        return cls(chances, np.vstack([np.zeros_like(tails[0]), np.cumsum(tails, axis=0)]))


CountsAt = Callable[[int, TrueRates], _Counts]  # for an arm, as 0 or 1


class Admitted(NamedTuple):
    """The chances of admitting each dose, and both."""

    lower: float
    higher: float
    both: float

    @property
    def either(self) -> float:
        """The chance of admitting any."""
        return self.lower + self.higher - self.both


@dataclass(frozen=True)
class Merit(Comparison):
    """A dose is admissible by its two counts, and the better of two by its mean score."""

    most_dlts: int
    fewest_responses: int
    toxicity: Limits
    response: Limits
    alpha: float  # as asked for
    power: float
    power_kind: int
    pooling: bool
    correlation: float
    utility: Utility

    design: ClassVar[str] = "merit"
    reads_dlts: ClassVar[bool] = True

    def choose(self, lower: Arm, higher: Arm) -> Choice:
        def pooled(first: int, second: int) -> tuple[float, float]:
            mean = (first + second) / 2
            return (mean, mean) if self.pooling and first > second else (first, second)

        dlts, responses = pooled(lower.dlts, higher.dlts), pooled(lower.responses, higher.responses)
        low, high = (
            bool(arm.patients) and t <= self.most_dlts and u >= self.fewest_responses
            for arm, t, u in zip((lower, higher), dlts, responses, strict=True)
        )
        first, second = (
            float(self._score(arm.dlts, arm.responses, max(arm.patients, 1)))
            for arm in (lower, higher)
        )
        selected = 1 if high and (not low or second > first + TOLERANCE) else 0 if low else None
        figures = {
            "tested_dlts": dlts,
            "tested_responses": responses,
            "mean_score": (first, second),
        }
        return Choice(selected, {**figures, "admissible": (low, high)})

    def _score(self, dlts: Array | int, responses: Array | int, size: int) -> Array:
        return mean_score(self.utility, dlts / size, responses / size)

    def _bounds(self, size: int) -> tuple[tuple[Array, Array], tuple[Array, Array]]:
        """For admitting each dose: the higher arm's most DLTs and fewest responses, by the lower's."""
        own, most, fewest = np.arange(size + 1), self.most_dlts, self.fewest_responses
        if not self.pooling:
            lower = np.where(own <= most, _NEVER, -1), np.where(own >= fewest, 0, _NEVER)
            return lower, (np.full(size + 1, most), np.full(size + 1, fewest))
        dlts, responses = 2 * most - own, 2 * fewest - own  # that keep the mean within its limit
        lower = np.where(own <= most, _NEVER, dlts), np.where(own >= fewest, responses, _NEVER)
        return lower, (np.minimum(dlts, most), np.minimum(responses, fewest))

    def _admitted(self, lower: _Counts, higher: _Counts) -> Admitted:
        top, (low, high) = len(higher.chances), self._bounds(len(lower.chances) - 1)

        def chance(dlts: Array, responses: Array) -> float:
            corners = higher.corners[np.clip(dlts + 1, 0, top)][:, np.clip(responses, 0, top)]
            return float(np.vdot(lower.chances, corners))

        both = np.minimum(low[0], high[0]), np.maximum(low[1], high[1])
        return Admitted(chance(*low), chance(*high), chance(*both))

    def chances(self, lower: Array, higher: Array) -> tuple[float, float]:
        top, tails, chosen = len(higher), at_least(higher), 0.0
        (low_dlts, low_responses), (high_dlts, high_responses) = self._bounds(len(lower) - 1)
        counts = np.arange(len(lower))
        scores = self._score(counts[:, None], counts, len(lower) - 1) + TOLERANCE
        first = np.clip(high_responses, 0, top)
        for dlts in range(min(self.most_dlts + 1, top)):
            # With so many DLTs, the higher dose loses between two counts of responses.
            better = np.searchsorted(self._score(dlts, np.arange(top), top - 1), scores, "right")
            rival = np.where(dlts <= low_dlts[:, None], np.clip(low_responses, first, top), top)
            tail = tails[dlts]
            wins = tail[first] - tail[rival] + tail[np.maximum(rival, better)]
            chosen += float(np.vdot(lower, wins * (dlts <= high_dlts[:, None])))
        return max(self._admitted(_Counts.of(lower), _Counts.of(higher)).either - chosen, 0), chosen

    def rates_in(self, case: Case) -> tuple[TrueRates, TrueRates]:
        """Each dose's true rates."""
        lower, higher = (
            TrueRates(
                self.toxicity[dose < case.safe],
                self.response[dose >= case.inactive],
                self.correlation,
            )
            for dose in (0, 1)
        )
        return lower, higher

    def _success(self, case: Case, counts_at: CountsAt) -> float:
        """In a null case, the chance of admitting any dose. In a good one, the power."""
        lower, higher = self.rates_in(case)
        found = self._admitted(counts_at(0, lower), counts_at(1, higher))
        if len(set(case.good)) == 1:
            return found.either
        return found[case.good.index(True)] - found.both * (self.power_kind == 1)

    def by_case(self, sizes: tuple[int, int]) -> dict[Case, float]:
        """The error in each null case, and the power in each good one."""
        counts_at = _counts_for(sizes)
        return {case: self._success(case, counts_at) for case in (*NULL_CASES, *GOOD_CASES)}

    def errors(self, sizes: tuple[int, int]) -> dict[str, float]:
        found = self.by_case(sizes)
        return {
            "alpha": max(map(found.__getitem__, NULL_CASES)),
            "power": min(map(found.__getitem__, GOOD_CASES)),
        }

    def error_elsewhere(self) -> float:
        """The most error where each dose fails on one endpoint and is perfect on the other."""
        counts_at = _counts_for((self.patients_per_arm,) * 2)
        toxic, inactive = (
            TrueRates(self.toxicity.unacceptable, 1),
            TrueRates(0, self.response.unacceptable),
        )
        pairs = (toxic, toxic), (inactive, inactive), (inactive, toxic)  # neither rate falls
        return max(self._admitted(counts_at(0, a), counts_at(1, b)).either for a, b in pairs)

    def right_dose(self, toxicity: Array, efficacy: Array, up_to_mtd: Array) -> int:
        """The best mean score among the doses up to the MTD that have neither unacceptable rate."""
        is_safe = toxicity < self.toxicity.unacceptable - TOLERANCE
        is_active = efficacy > self.response.unacceptable + TOLERANCE
        scores = mean_score(self.utility, toxicity, efficacy)
        return int(best_of(scores[:, None], (up_to_mtd & is_safe & is_active)[:, None]).item())


def _counts_for(sizes: tuple[int, int]) -> CountsAt:
    counts = cache(lambda size, rates: _Counts.of(joint_counts(rates, size)))
    return lambda arm, rates: counts(sizes[arm], rates)


@lru_cache(maxsize=64)
def search(asked: Merit) -> Merit:
    """`asked` with the least size, and then the cut-offs of most power. Raises NoDesignError."""
    for n in range(1, MOST_PARTICIPANTS // 2 + 1):
        if found := _best_at(replace(asked, patients_per_arm=n)):
            return found
    raise NoDesignError


def _best_at(asked: Merit) -> Merit | None:
    """The error only rises as either cut-off is eased, so few pairs need trying."""
    n, found = asked.patients_per_arm, []
    strictest_dlts, strictest_responses, least_error = _strictest(asked)
    if least_error > asked.alpha + 1e-9:
        return None
    counts_at = _counts_for((n, n))

    def keeps_to_alpha(design: Merit) -> bool:
        return all(
            design._success(case, counts_at) <= asked.alpha + ROUNDING for case in NULL_CASES
        )

    for dlts in range(strictest_dlts, n + 1):
        eased = (
            replace(asked, most_dlts=dlts, fewest_responses=u)
            for u in range(strictest_responses, -1, -1)
        )
        if not (allowed := list(takewhile(keeps_to_alpha, eased))):
            break
        for design in allowed:
            power = min(design._success(case, counts_at) for case in GOOD_CASES)
            found += [(round(power, 12), design)] * (power >= asked.power - ROUNDING)
    return max(found, key=lambda pair: pair[0])[1] if found else None


def _strictest(asked: Merit) -> tuple[int, int, float]:
    """The cut-offs beyond which one endpoint alone denies the power, and a floor for their error."""
    n, power = asked.patients_per_arm, asked.power - 1e-9
    toxic, safe, inactive, active = (binomial(n, p) for p in (*asked.toxicity, *asked.response))

    def passing(own: Array, other: Array, count: int) -> float:
        """That an arm has at most `count`, or that pooling with the other arm brings it there."""
        rest = 2 * count - np.arange(count + 1, n + 1)
        pooled = own[count + 1 :] @ np.append(np.cumsum(other), 0)[np.clip(rest, -1, n)]
        return float(own[: count + 1].sum() + asked.pooling * pooled)

    def least(own: Array, other: Array) -> int:
        return bisect_left(range(n), power, key=lambda count: passing(own, other, count))

    # Non-responses behave as DLTs do, with the two arms changing places.
    dlts, failures = least(safe, toxic), least(active[::-1], inactive[::-1])
    floors = [
        passing(toxic, toxic, dlts) + active[n - failures :].sum() ** 2 - 1,
        passing(inactive[::-1], inactive[::-1], failures) + safe[: dlts + 1].sum() ** 2 - 1,
    ]
    return dlts, n - failures, max(floors)
