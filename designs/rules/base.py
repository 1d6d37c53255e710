"""What every dosing rule provides, with the behaviour that most of them share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, ClassVar, NamedTuple

import numpy as np

from designs.numerics.arrays import Array
from designs.rules import closing
from designs.rules.likelihood import boundary
from designs.rules.utility import merit
from designs.trial.settings import Settings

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
    UP = 0
    STAY = 1
    DOWN = 2
    COMPARE = 3  # settled by the response rates of the neighbouring doses


class Prior(NamedTuple):
    """Borrowed information on one endpoint. An ESS of 0 borrows nothing."""

    skeleton: Array
    ess: Array


NO_PRIOR = Prior(np.array(0.5), np.array(0))


class Partial(NamedTuple):
    """One dose's counts while some outcomes are pending."""

    patients: Array
    events: Sequence[Array]  # by endpoint, like the next two
    pending: Array
    shares: Array
    toxicity_move: Array  # by the complete-data table, if no more DLTs occur

    def effective(self, endpoint: int) -> Array:
        """The finished participants, and each pending one as a share of one."""
        return np.asarray(self.patients - self.pending[endpoint] + self.shares[endpoint])


class Position(NamedTuple):
    """Where trials stand. The arrays over doses are [dose, state]."""

    counts: Array
    current: Array
    in_trial: Array
    is_open: Array


class Boundaries(NamedTuple):
    escalation: float | None = None
    deescalation: float | None = None
    efficacy: float | None = None


@dataclass(frozen=True)
class Rule(ABC):
    settings: Settings

    uses_efficacy: ClassVar[bool] = False
    low_toxicity_share: ClassVar[float] = 0.6
    unused_keys: ClassVar[frozenset[str]] = EFFICACY_KEYS | {"interval"}
    fits_closed_doses: ClassVar[bool] = False  # they take part in the isotonic regression
    may_borrow: ClassVar[bool] = True
    takes_pending: ClassVar[bool] = True
    takes_backfill: ClassVar[bool] = False
    fixed_keys: ClassVar[Mapping[str, int]] = {}
    defaults: ClassVar[Mapping[str, Any]] = {}  # its own, for keys that a spec leaves out
    patients_a_level: ClassVar[int] = 0  # gives a sample size where the spec states none

    @abstractmethod
    def move(self, counts: Sequence[Array], priors: Sequence[Prior]) -> Array:
        """UP, STAY or DOWN by the DLTs, for counts of participants (at least 1), DLTs and responses.

        All arrays broadcast against each other.
        """

    def judge(self, counts: Sequence[Array], priors: Sequence[Prior]) -> tuple[Array, Array]:
        """That move, and whether the responses are enough."""
        return self.move(counts, priors), np.array(False)

    def judge_partial(self, partial: Partial) -> tuple[Array, Array]:
        """Lin and Yuan (2020): the usual rule, on the effective number of participants."""
        return self.judge([partial.effective(0), *partial.events], [NO_PRIOR])

    def with_responses(self, move: Array, effective: Array, patients: Array) -> Array:
        return move

    @property
    def boundaries(self) -> Boundaries:
        """The limits on the observed rates, for a rule that has them."""
        return Boundaries()

    @property
    def mtd_bound(self) -> float:
        """The highest estimate that `bound_mtd` accepts."""
        stated = self.boundaries.deescalation
        return stated or boundary(self.settings.target_toxicity, self.settings.high_toxicity)

    @property
    def closing_rate(self) -> float:
        return self.settings.elimination_rate or self.settings.target_toxicity

    def too_toxic(self, patients: Array, dlts: Array) -> Array:
        cutoff = self.settings.elimination_cutoff
        return closing.likely_above(self.closing_rate, cutoff, patients, dlts)

    def own_mtd(self, counts: Array, eligible: Array) -> Array | None:
        """The MTD of a rule that does not select by isotonic regression."""
        return None

    def own_choice(self, position: Position, move: Array) -> Array | None:
        """The next dose, or NONE, of a rule that does not go where its move points."""
        return None

    def own_obd_score(self, counts: Array) -> Array | None:
        """[dose, state]: what selects the OBD, for a rule that does not use `merit`."""
        return None

    def merit(self, dlt: Array, response: Array) -> Array:
        """The OBD has the most. On true rates it gives the true OBD."""
        return merit(self.settings, dlt, response)

    def may_be_true_obd(self, rates: Array, up_to_mtd: Array) -> Array:
        return up_to_mtd

    def ranks(
        self, sizes: Sequence[int], is_open: Callable[[Array], Array]
    ) -> list[dict[str, Any]]:
        """A further table, for a rule that ranks the counts at a dose."""
        return []
