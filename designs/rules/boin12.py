"""BOIN12 (Lin et al. 2020): BOIN's boundaries say which doses to compare, and utility decides."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from designs.numerics.arrays import NONE, TOLERANCE, Array, as_key, at, group, highest, lowest
from designs.rules.base import EFFICACY_KEYS, Move, Position
from designs.rules.boin import Boin
from designs.rules.utility import mean_score
from designs.trial.settings import Utility

_DECIMALS = 12


class Boin12(Boin):
    uses_efficacy: ClassVar[bool] = True
    may_borrow: ClassVar[bool] = False
    takes_pending: ClassVar[bool] = False
    takes_backfill: ClassVar[bool] = False
    fits_closed_doses: ClassVar[bool] = True
    unused_keys: ClassVar[frozenset[str]] = (
        EFFICACY_KEYS - {"target_efficacy", "futility_rate", "futility_cutoff", "utility"}
    ) | {"interval", "titration", "prior", "isotonic", "bound_mtd"}
    defaults: ClassVar[Mapping[str, Any]] = {
        "futility_cutoff": 0.9,
        "isotonic": "unweighted",
        "obd_min_responses": 0,
        "utility": Utility(),
    }
    explores_from: ClassVar[int] = 9
    stops_climbing_from: ClassVar[int] = 6

    @property
    def utility(self) -> Utility:
        return self.settings.utility or Utility()

    @property
    def benchmark(self) -> float:
        """Halfway from the least acceptable mean score to the best, as a fraction."""
        least = self.merit(
            np.array(self.settings.target_toxicity), np.array(self.settings.target_efficacy)
        )
        return (1 + float(least) / 100) / 2

    def merit(self, dlt: Array, response: Array) -> Array:
        return mean_score(self.utility, dlt, response)

    def _score(self, counts: Sequence[Array] | Array) -> Array:
        patients, dlts, responses = counts
        return np.asarray(
            (self.utility.both * responses + self.utility.neither * (patients - dlts)) / 100
        )

    def desirability(self, counts: Sequence[Array] | Array) -> Array:
        from scipy.special import betainc  # slow to import

        patients, score = np.ravel(counts[0]), self._score(counts).ravel()
        members, groups = group([patients, as_key(score)], len(score))
        chances = betainc(1 + (patients - score)[members], 1 + score[members], 1 - self.benchmark)
        return np.asarray(chances.round(_DECIMALS)[groups].reshape(np.shape(counts[0])))

    def own_choice(self, position: Position, move: Array) -> Array:
        counts, current, in_trial, is_open = position
        doses = np.arange(len(is_open), dtype=np.int8)[:, None]
        beside = (
            highest(in_trial & (doses < current)),
            current,
            lowest(in_trial & (doses > current)),
        )
        nearby = np.maximum(beside, 0)
        usable = np.array([(dose != NONE) & at(is_open, np.maximum(dose, 0)) for dose in beside])
        near = np.array([[at(outcome, dose) for dose in nearby] for outcome in counts])
        _, here, above = near[0]
        explores = (here >= self.explores_from) & usable[1] & usable[2] & (above == 0)
        usable[2] &= (move == Move.UP) | (here < self.stops_climbing_from)
        scores = np.where(usable, self.desirability(near), -1.0)
        best = at(nearby, 2 - scores[::-1].argmax(axis=0))  # a tie goes to the higher dose
        down = np.where(
            (beside[0] == NONE) & usable[1], current, highest(is_open & (doses < current))
        )
        ways = [move == Move.DOWN, explores, usable.any(axis=0)]
        return np.select(ways, [down, beside[2], best], NONE).astype(np.int8)

    def own_obd_score(self, counts: Array) -> Array:
        return np.asarray(100 * (1 + self._score(counts)) / (2 + counts[0]))

    def may_be_true_obd(self, rates: Array, up_to_mtd: Array) -> Array:
        safe = rates[0] <= self.settings.target_toxicity + TOLERANCE
        return np.asarray(safe & (rates[1] >= self.settings.target_efficacy - TOLERANCE))

    def ranks(
        self, sizes: Sequence[int], is_open: Callable[[Array], Array]
    ) -> list[dict[str, Any]]:
        """From 1 for the worst open row; ties share the lowest rank."""
        cells = [(n, t, u) for n in (0, *sizes) for t in range(n + 1) for u in range(n + 1)]
        counts = np.array(cells).T
        scores, ranked = self.desirability(counts), is_open(counts)
        ranks = 1 + np.searchsorted(np.sort(scores[ranked]), scores)
        return [
            {
                "n": n,
                "dlts": t,
                "responses": u,
                "desirability": score,
                "rank": rank if open_ else None,
            }
            for (n, t, u), score, rank, open_ in zip(
                cells, scores.tolist(), ranks.tolist(), ranked, strict=True
            )
        ]
