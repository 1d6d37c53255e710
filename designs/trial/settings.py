"""The values that define a design, with every default filled in. Names follow the spec's keys."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from designs.numerics.arrays import Array


@dataclass(frozen=True)
class Normal:
    """A normal prior."""

    mean: float
    sd: float


@dataclass(frozen=True)
class BlrmPrior:
    """The prior of logit p = alpha + beta log(dose / reference_dose)."""

    reference_dose: float
    alpha: Normal
    log_beta: Normal


@dataclass(frozen=True)
class PriorPart:
    """A bivariate normal prior of a BLRM's alpha and log beta, and its weight in a mixture."""

    alpha: Normal
    log_beta: Normal
    correlation: float = 0.0
    weight: float = 1.0

    @property
    def alpha_slope(self) -> float:
        """How the mean of alpha moves with log beta."""
        return self.correlation * self.alpha.sd / self.log_beta.sd

    @property
    def alpha_spread(self) -> float:
        """The standard deviation of alpha, given beta."""
        return self.alpha.sd * math.sqrt(1 - self.correlation**2)

    def alpha_given(self, log_beta: Array) -> Array:
        """The mean of alpha, given log beta."""
        return self.alpha.mean + self.alpha_slope * (log_beta - self.log_beta.mean)

    def narrowest_alpha(self, patients: int) -> float:
        """The least that this standard deviation can become, whatever so many participants show."""
        return 1 / math.sqrt(patients / 4 + 1 / self.alpha_spread**2)


@dataclass(frozen=True)
class Declare:
    """When a BLRM ends the trial early, with the current dose as its MTD."""

    at_dose: int
    on_target: float
    total: int | None


@dataclass(frozen=True)
class Blrm:
    """The BLRM design. A design's `levels` include its `further_doses`."""

    reference_dose: float
    prior: tuple[PriorPart, ...]
    target_interval: tuple[float, float]
    overdose_limit: float
    max_step: float
    choose: str
    declare: Declare | None
    further_doses: tuple[float, ...]


@dataclass(frozen=True)
class Crm:
    """The CRM design. `half_width` and `prior_mtd` are None where the skeleton was stated."""

    model: str
    doses: tuple[float, ...]
    skeleton: tuple[float, ...]  # at those doses
    prior_sd: float
    stop_cutoff: float
    half_width: float | None
    prior_mtd: float | None


@dataclass(frozen=True)
class Insertion:
    """The plan for inserting a dose, and for what it borrows."""

    candidates: tuple[float, ...]
    max_patients: int
    blrm: BlrmPrior
    borrowing: str = "fixed"
    discard_threshold: float = 0.0
    toxicity_ess_scale: float = 1.0
    efficacy_ess_scale: float = 1.0
    fixed_share: float = 0.0
    mixture_prior: tuple[float, ...] = (1.0, 1.0, 1.0)
    max_skeleton: float | None = None


@dataclass(frozen=True)
class StartingPrior:
    """One endpoint's skeleton and effective sample size (ESS) at each planned dose."""

    skeleton: tuple[float, ...]
    ess: tuple[int, ...]


class Cutoff(NamedTuple):
    """The DLT counts that a protocol states for one number of participants."""

    n: int
    escalate: int | None = None
    deescalate: int | None = None
    eliminate: int | None = None


class AddedDose(NamedTuple):
    """A dose that the committee added, and the number of cohorts before it did."""

    dose: float
    after_cohort: int


@dataclass(frozen=True)
class Pending:
    """When a design may decide on pending outcomes, and how their follow-up is weighted."""

    min_complete: float = 0.51
    min_follow_up: float = 0.25
    time_prior: tuple[float, ...] = (1.0, 1.0, 1.0)


@dataclass(frozen=True)
class Backfill:
    """When a lower dose takes backfill."""

    max_per_dose: int = 12
    needs_response: bool = True
    never_bolder: bool = False
    max_patients: int | None = None


@dataclass(frozen=True)
class Timing:
    """How participants arrive and events occur, in simulated trials."""

    accrual_per_month: float
    arrivals: str = "poisson"
    when_paused: str = "turn-away"
    late_share: float = 0.5


@dataclass(frozen=True)
class Utility:
    """The weights and scores by which a dose's two rates become its utility."""

    toxicity_weight: float = 0.33
    excess_weight: float = 1.09
    neither: float = 40.0
    both: float = 60.0


@dataclass(frozen=True)
class Settings:
    """The keys of `design`, with its safeguards and backfill."""

    type: str
    target_toxicity: float
    low_toxicity: float
    high_toxicity: float
    cohort_size: int
    max_patients: int
    max_per_dose: int | None = None
    stop_at: int | None = None
    elimination_cutoff: float = 0.95
    extra_safe_offset: float = 0.0
    bound_mtd: bool = False
    isotonic: str = "weighted"
    titration: bool = False
    prior: tuple[StartingPrior, ...] = ()  # toxicity, then efficacy
    # The rest is read only by designs that use efficacy.
    target_efficacy: float = 0.0
    low_efficacy: float = 0.0
    futility_rate: float = 0.0
    futility_cutoff: float = 0.99
    boundaries: tuple[float, float, float] | None = None
    informative_boundaries: str = "marginal"
    efficacy_estimate: str = "observed"
    obd_min_responses: int = 1
    # Off while None.
    cutoffs: tuple[Cutoff, ...] | None = None
    elimination_rate: float | None = None
    interval: tuple[float, float] | None = None
    titration_cap: float | None = None
    grade2_events: int | None = None
    added_doses: tuple[AddedDose, ...] | None = None
    min_to_escalate: int | None = None
    count_every_dlt: bool | None = None
    close_if_blocked: bool | None = None
    compare_safely: bool | None = None
    min_at_selection: int | None = None
    obd_method: str | None = None  # None is by response alone
    utility: Utility | None = None
    pending: Pending | None = None
    backfill: Backfill | None = None
    crm: Crm | None = None
    blrm: Blrm | None = None
    select_untried: bool | None = None

    @property
    def declare(self) -> Declare | None:
        """A BLRM's rule for ending early."""
        return self.blrm.declare if self.blrm else None

    @property
    def further_doses(self) -> tuple[float, ...]:
        """The doses that a BLRM may give beside those of `doses.levels`."""
        return self.blrm.further_doses if self.blrm else ()

    @property
    def never_bolder(self) -> bool:
        """Whether pooled backfill may only make a move more cautious."""
        return bool(self.backfill and self.backfill.never_bolder)

    @property
    def backfill_cap(self) -> int | None:
        """The most backfill participants in the whole trial."""
        return self.backfill.max_patients if self.backfill else None

    @property
    def closing_rate(self) -> float:
        """A dose closes once its DLT rate is likely to be above this."""
        return self.elimination_rate or self.target_toxicity

    @property
    def lowest_cutoff(self) -> float:
        """How likely that must be at the lowest dose."""
        return self.elimination_cutoff - self.extra_safe_offset
