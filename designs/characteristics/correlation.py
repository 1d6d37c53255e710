"""A DLT and a response that come from the lower tails of two correlated normal variables."""

import math

import numpy as np

from designs.numerics.arrays import Array
from designs.numerics.special import binomial_chance


def chance_of_both(dlt: float, response: float, correlation: float) -> float:
    """By Plackett's formula for the bivariate normal distribution."""
    from scipy.integrate import quad  # slow to import
    from scipy.special import ndtri

    least, most = max(dlt + response - 1, 0), min(dlt, response)
    if most - least < 1e-12 or abs(correlation) == 1:
        return most if correlation > 0 else least
    h, k = ndtri([dlt, response])

    def density(angle: float) -> float:
        return math.exp(-(h * h + k * k - 2 * h * k * math.sin(angle)) / (2 * math.cos(angle) ** 2))

    extra = quad(density, 0, math.asin(correlation))[0] / (2 * math.pi)
    return float(np.clip(dlt * response + extra, least, most))


def responses_given_dlts(rates: Array, correlation: float, most: int) -> Array:
    """[responses, cohort size, DLTs, dose]: the chance of so many responses."""
    table, counts = np.zeros((most + 1,) * 3 + (rates.shape[1],)), np.arange(most + 1)
    for dose, (dlt, response) in enumerate(rates.T.tolist()):
        both = chance_of_both(dlt, response, correlation)
        given = [both / max(dlt, 1e-300), (response - both) / max(1 - dlt, 1e-300)]
        with_dlt, without = np.clip(given, 0, 1)
        for size, dlts in np.transpose(np.tril_indices(most + 1)).tolist():
            parts = (
                binomial_chance(counts, dlts, with_dlt),
                binomial_chance(counts, size - dlts, without),
            )
            table[:, size, dlts, dose] = np.convolve(*parts)[: most + 1]
    return table
