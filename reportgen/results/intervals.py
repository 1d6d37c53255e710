"""The exact confidence interval of an observed rate."""

from designs.numerics.special import rate_with_tail


def exact_interval(events: int, patients: int) -> list[float]:
    """Clopper and Pearson's 95% limits."""
    lower = rate_with_tail(events, patients, 0.025) if events else 0.0
    upper = rate_with_tail(events + 1, patients, 0.975) if events < patients else 1.0
    return [lower, upper]
