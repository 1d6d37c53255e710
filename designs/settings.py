"""The values that define a design, with every default filled in. Names follow the spec's keys."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Normal:
    mean: float
    sd: float


@dataclass(frozen=True)
class BlrmPrior:
    reference_dose: float
    alpha: Normal
    log_beta: Normal


@dataclass(frozen=True)
class Insertion:
    candidates: tuple[float, ...]
    max_patients: int
    blrm: BlrmPrior
    borrowing: str = "fixed"
    discard_threshold: float = 0.0
    toxicity_ess_scale: float = 1.0
    efficacy_ess_scale: float = 1.0
    fixed_share: float = 0.0
    mixture_prior: tuple[float, ...] = (1.0, 1.0, 1.0)


@dataclass(frozen=True)
class StartingPrior:
    """One endpoint's skeleton and effective sample size (ESS) at each planned dose."""

    skeleton: tuple[float, ...]
    ess: tuple[int, ...]


@dataclass(frozen=True)
class Settings:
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
