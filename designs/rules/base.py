"""What every dosing rule answers: the next dose and why, and the doses to select at the end."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import ClassVar, NamedTuple

import numpy as np

from designs.numerics.arrays import TOLERANCE, Array, best_of
from designs.rules.isotonic import closest_to_target, toxicity_estimates
from designs.rules.likelihood import boundary
from designs.rules.utility import utility_of
from designs.trial.settings import Settings
from designs.trial.states import Counts, States

EFFICACY_KEYS = frozenset(
    {
        "target_efficacy",
        "low_efficacy",
        "futility_rate",
        "futility_cutoff",
        "boundaries",
        "informative_boundaries",
        "efficacy_estimate",
        "obd_min_responses",
        "compare_safely",
        "obd_method",
        "utility",
    }
)


class Move(IntEnum):
    """The way that a rule would go from the current dose."""

    UP = 0
    STAY = 1
    DOWN = 2
    COMPARE = 3  # settled by the response rates of the neighbouring doses


class Prior(NamedTuple):
    """Borrowed information on one endpoint. An ESS of 0 borrows nothing."""

    skeleton: Array
    ess: Array


NO_PRIOR = Prior(np.array(0.5), np.array(0))
NO_PRIORS = (NO_PRIOR, NO_PRIOR)  # by endpoint


class Position(NamedTuple):
    """Whole trials, as a rule sees them."""

    states: States
    doses: tuple[float, ...]  # the amounts
    lowest_planned: int
    in_trial: Array  # [dose, state]: planned, or inserted
    is_open: Array  # [dose, state]: the next cohort may receive it


# By name, the states in which a reason applies. Of several, the last one is the reason.
Reasons = Mapping[str, Array | bool]


class Recommendation(NamedTuple):
    """What a rule would do next in each state, and why."""

    move: Array
    doses: Array  # [choice, state]: the next dose, or tied doses; NONE fills the rest
    move_reasons: Reasons
    dose_reasons: Reasons  # where the move alone does not explain the dose
    too_toxic: Array | None = None  # the rule itself stops the trial, with no MTD
    declared: Array | None = None  # or with the current dose as the MTD


class Rates(NamedTuple):
    """Estimated or true rates, each [dose, state]."""

    toxicity: Array
    efficacy: Array


class Selected(NamedTuple):
    """The dose that each state selects, or NONE, and the figures [dose, state] that it rests on."""

    dose: Array
    figures: Array


@dataclass(frozen=True)
class Rule(ABC):
    """A way of choosing doses. The class attributes say what a spec may give it."""

    settings: Settings

    uses_efficacy: ClassVar[bool] = False
    low_toxicity_share: ClassVar[float] = 0.6
    unused_keys: ClassVar[frozenset[str]] = EFFICACY_KEYS | {"interval"}
    closes_by_counts: ClassVar[bool] = True
    reads_latest_cohort: ClassVar[bool] = False
    may_borrow: ClassVar[bool] = False
    takes_pending: ClassVar[bool] = False
    takes_backfill: ClassVar[bool] = False
    fixed_keys: ClassVar[Mapping[str, int]] = {}
    defaults: ClassVar[Mapping[str, object]] = {}  # its own, for keys that a spec leaves out
    patients_a_level: ClassVar[int] = 0  # gives a sample size where the spec states none

    @abstractmethod
    def recommend(self, position: Position, priors: Sequence[Prior]) -> Recommendation:
        """The next dose of each state. `priors` are those of its current dose, by endpoint."""

    @property
    def mtd_bound(self) -> float:
        """The highest estimate that `bound_mtd` accepts."""
        return boundary(self.settings.target_toxicity, self.settings.high_toxicity)

    def select_mtd(self, position: Position, counts: Counts, eligible: Array) -> Selected:
        """The MTD among the eligible doses, and the DLT estimates. All are [dose, state]."""
        estimates = toxicity_estimates(self.settings, counts, eligible)
        bound = self.mtd_bound + TOLERANCE if self.settings.bound_mtd else np.inf
        return Selected(closest_to_target(self.settings, estimates, bound), estimates)

    def select_obd(self, position: Position, estimates: Rates, eligible: Array) -> Selected:
        """The OBD among the eligible doses, and every dose's utility."""
        utility = utility_of(self.settings, *estimates)
        return Selected(best_of(utility, eligible), utility)

    def true_obd(self, rates: Rates, counted: Array, up_to_mtd: Array) -> Array:
        """[scenario]: the counted dose that ought to be selected. All are [dose, scenario]."""
        return best_of(utility_of(self.settings, *rates), counted & up_to_mtd)
