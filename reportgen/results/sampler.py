"""The MCMC check of a BLRM, as a build requires it and stores it."""

from designs.models import mcmc
from reportgen.problems import ReportgenError
from reportgen.results.plain_data import Json, as_json


def sampler_json(sampled: mcmc.Sampled) -> Json:
    """As results.json holds it."""
    return {
        "seed": sampled.seed,
        "chains": mcmc.CHAINS,
        **sampled.effort._asdict(),
        "divergences": sampled.divergences,
        "summaries": as_json(sampled.summaries),
    }


def require_sound(sampled: mcmc.Sampled, prior_key: str) -> None:
    """`prior_key` is where the spec gives the prior."""
    summaries = sampled.summaries
    if not sampled.converged:
        raise ReportgenError(
            "The MCMC check of the BLRM did not converge, even in a longer run (R-hat up to "
            f"{max(s.r_hat for s in summaries.values()):.3f}, as few as "
            f"{min(s.effective_draws for s in summaries.values()):.0f} effective draws, "
            f"{sampled.divergences} divergences). Nothing was written. A very wide prior in "
            f"{prior_key} is the usual cause; --no-mcmc gives a draft meanwhile."
        )
    if not sampled.agrees:
        name, worst = max(summaries.items(), key=lambda item: abs(item[1].difference))
        raise ReportgenError(
            f"The two fits of the BLRM differ: the posterior mean of {name} is "
            f"{worst.quadrature:.5g} by quadrature and {worst.mean:.5g} by MCMC, which is "
            f"{abs(worst.difference):.3g} Monte Carlo standard errors (at most "
            f"{mcmc.MOST_STANDARD_ERRORS:g} are allowed). Nothing was written. If "
            f"{prior_key}.log_beta is very wide, narrow it: no sampler can find the mean of so "
            "long a tail. Otherwise run `reportgen qualify` to check this installation."
        )
