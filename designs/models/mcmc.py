"""PyMC's No-U-Turn sampler, as a check on the quadrature that governs."""

import logging
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from designs.numerics.arrays import Array

CHAINS = 4
MOST_R_HAT = 1.01
FEWEST_EFFECTIVE_DRAWS = 400
MOST_DIVERGENT_SHARE = 0.001
MOST_STANDARD_ERRORS = 4.0


class Effort(NamedTuple):
    """The sampler's settings for one attempt."""

    tune: int
    draws: int
    target_accept: float


EFFORTS = (Effort(1000, 2000, 0.9), Effort(3000, 6000, 0.99))


@dataclass(frozen=True)
class Summary:
    """One quantity's posterior, by both methods."""

    quadrature: float
    mean: float
    sd: float
    lower: float
    upper: float
    standard_error: float
    difference: float  # from the quadrature, in Monte Carlo standard errors
    r_hat: float
    effective_draws: float


@dataclass(frozen=True)
class Sampled:
    """The MCMC fit: its summaries, and the draws of alpha and beta."""

    seed: int
    effort: Effort
    divergences: int
    summaries: dict[str, Summary]  # by the name of the quantity
    alpha: Array
    beta: Array

    @property
    def converged(self) -> bool:
        """Whether divergences, R-hat and effective draws are all within their limits."""
        return self.divergences <= MOST_DIVERGENT_SHARE * self.alpha.size and all(
            summary.r_hat <= MOST_R_HAT and summary.effective_draws >= FEWEST_EFFECTIVE_DRAWS
            for summary in self.summaries.values()
        )

    @property
    def agrees(self) -> bool:
        """Whether every posterior mean is close enough to the quadrature's."""
        return all(abs(s.difference) <= MOST_STANDARD_ERRORS for s in self.summaries.values())


def until_sound(attempt: Callable[[Effort], Sampled]) -> Sampled:
    """Runs longer if the first run fails a check. The caller must still check the result."""
    with _quiet():
        for effort in EFFORTS:
            sampled = attempt(effort)
            if sampled.converged and sampled.agrees:
                break
    return sampled


def binomial_log_likelihood(logit: Any, patients: Array, dlts: Array) -> Any:
    """Summed over the last axis. On the logit scale it stays finite on a very steep curve."""
    import pymc as pm

    size, events = patients.astype(float), dlts.astype(float)
    return -(events * pm.math.log1pexp(-logit) + (size - events) * pm.math.log1pexp(logit)).sum(-1)


def draws_of(effort: Effort, seed: int) -> tuple[Any, int]:
    """The posterior draws of the PyMC model in whose context this is called, and the divergences."""
    import pymc as pm

    trace = pm.sample(
        **effort._asdict(),
        chains=CHAINS,
        cores=1,
        random_seed=seed,
        nuts_sampler="pymc",
        progressbar=False,
        compute_convergence_checks=False,
    )
    return trace["posterior"], int(np.sum(trace["sample_stats"]["diverging"].values))


def summarise(draws: Array, exact: Array) -> Summary:
    """Draws [chain, draw] of one quantity, beside its mean by quadrature."""
    import arviz

    def number(value: Any) -> float:
        return float(np.asarray(value).item())

    lower, upper = np.quantile(draws, [0.025, 0.975])
    error = number(arviz.mcse(draws, method="mean"))
    return Summary(
        quadrature=number(exact),
        mean=float(draws.mean()),
        sd=float(draws.std(ddof=1)),
        lower=float(lower),
        upper=float(upper),
        standard_error=error,
        difference=(float(draws.mean()) - number(exact)) / max(error, 1e-300),
        r_hat=number(arviz.rhat(draws)),
        effective_draws=number(arviz.ess(draws, method="bulk")),
    )


@contextmanager
def _quiet() -> Iterator[None]:
    """The diagnostics are reported in our own words; the libraries' would only alarm."""
    before = logging.root.manager.disable
    logging.disable(logging.ERROR)
    try:
        with warnings.catch_warnings(record=True), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            yield
    finally:
        logging.disable(before)
