"""BOIN12 (Lin et al. 2020): BOIN's boundaries say which doses to compare, and utility decides."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

import numpy as np

from designs.numerics.arrays import (
    NONE,
    TOLERANCE,
    Array,
    as_key,
    at,
    best_of,
    group,
    highest,
    lowest,
)
from designs.rules import base
from designs.rules.base import Move, Position, Prior, Rates, Recommendation, Selected
from designs.rules.boin import Boin
from designs.rules.utility import mean_score
from designs.trial.settings import Utility
from designs.trial.states import Counts

_DECIMALS = 12


class Boin12(base.Rule):
    """Of the current dose and the two beside it, the next is the most desirable."""

    uses_efficacy: ClassVar[bool] = True
    unused_keys: ClassVar[frozenset[str]] = (
        base.EFFICACY_KEYS - {"target_efficacy", "futility_rate", "futility_cutoff", "utility"}
    ) | {"interval", "titration", "prior", "isotonic", "bound_mtd"}
    defaults: ClassVar[Mapping[str, object]] = {
        "futility_cutoff": 0.9,
        "isotonic": "unweighted",
        "obd_min_responses": 0,
        "utility": Utility(),
    }
    explores_from: ClassVar[int] = 9
    stops_climbing_from: ClassVar[int] = 6

    @property
    def utility(self) -> Utility:
        """The scores of the four outcomes."""
        return self.settings.utility or Utility()

    @property
    def benchmark(self) -> float:
        """Halfway from the least acceptable mean score to the best, as a fraction."""
        least = mean_score(
            self.utility, self.settings.target_toxicity, self.settings.target_efficacy
        )
        return (1 + float(least) / 100) / 2

    def _score(self, counts: Counts) -> Array:
        patients, dlts, responses = counts
        return np.asarray(
            (self.utility.both * responses + self.utility.neither * (patients - dlts)) / 100
        )

    def desirability(self, counts: Counts) -> Array:
        """The posterior chance that a dose with these counts scores above the benchmark."""
        from scipy.special import betainc  # slow to import

        patients, score = counts.patients.ravel(), self._score(counts).ravel()
        members, groups = group([patients, as_key(score)], len(score))
        chances = betainc(1 + (patients - score)[members], 1 + score[members], 1 - self.benchmark)
        return np.asarray(chances.round(_DECIMALS)[groups].reshape(counts.patients.shape))

    def recommend(self, position: Position, priors: Sequence[Prior]) -> Recommendation:
        states, in_trial, is_open = position.states, position.in_trial, position.is_open
        move, current = Boin(self.settings).move_at(position, priors), states.current
        is_lower, is_higher = states.dose_axis < current, states.dose_axis > current
        below, above = highest(in_trial & is_lower), lowest(in_trial & is_higher)
        nearby = np.array([above, current, below])  # so that a tie goes to the higher dose
        usable = (nearby != NONE) & at(is_open, np.maximum(nearby, 0))
        counts = states.counts_at(nearby)
        (treated_above, treated, _), (may_climb, may_stay, _) = counts.patients, usable
        explores = (treated >= self.explores_from) & may_stay & may_climb & (treated_above == 0)
        may_climb &= (move == Move.UP) | (treated < self.stops_climbing_from)
        best = at(nearby, np.where(usable, self.desirability(counts), -np.inf).argmax(axis=0))
        down = np.where((below == NONE) & may_stay, current, highest(is_open & is_lower))
        is_down = move == Move.DOWN
        dose = np.select([is_down, explores, usable.any(axis=0)], [down, above, best], NONE)
        reasons = {"most_desirable": ~is_down, "explored": ~is_down & explores}
        return Recommendation(move, dose.astype(np.int8)[None], {"table": True}, reasons)

    def select_mtd(self, position: Position, counts: Counts, eligible: Array) -> Selected:
        """Closed doses take part in the regression, but none is the MTD."""
        closest, estimates = super().select_mtd(position, counts, counts.patients > 0)
        up_to_closest = np.arange(len(eligible))[:, None] <= closest
        return Selected(highest(eligible & up_to_closest), estimates)

    def select_obd(self, position: Position, estimates: Rates, eligible: Array) -> Selected:
        """By the posterior mean score. A trial whose rules would find no next dose has no OBD."""
        states = position.states
        utility = 100 * (1 + self._score(states.by_dose)) / (2 + states.patients)
        [next_dose] = self.recommend(position, base.NO_PRIORS).doses
        return Selected(best_of(utility, eligible & (next_dose != NONE)), utility)

    def true_obd(self, rates: Rates, counted: Array, up_to_mtd: Array) -> Array:
        """The best mean score among the doses that are acceptable on both endpoints."""
        is_safe = rates.toxicity <= self.settings.target_toxicity + TOLERANCE
        is_effective = rates.efficacy >= self.settings.target_efficacy - TOLERANCE
        return best_of(mean_score(self.utility, *rates), counted & is_safe & is_effective)
