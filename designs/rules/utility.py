"""What a dose is worth, from its DLT rate and its response rate (as in the R package boinet)."""

import numpy as np

from designs.numerics.arrays import TOLERANCE, Array
from designs.trial.settings import Settings, Utility

OBD_METHODS = ("response", "weighted", "truncated", "scored")


def mean_score(utility: Utility, dlt: Array | float, response: Array | float) -> Array:
    """The expected score of a participant. A response alone scores 100, and a DLT alone 0."""
    alone, neither = response * (1 - dlt), (1 - dlt) * (1 - response)
    return np.asarray(100 * alone + utility.neither * neither + utility.both * dlt * response)


def _ramp(values: Array, first: float, last: float) -> Array:
    return np.clip((values - first) / (last - first), 0, 1)


def utility_of(settings: Settings, dlt: Array, response: Array) -> Array:
    """The worth of a dose with these rates, by `obd_method`. The OBD has the most."""
    utility = settings.utility or Utility()
    if settings.obd_method == "weighted":
        excess = utility.excess_weight * (dlt > settings.high_toxicity + TOLERANCE)
        return np.asarray(response - (utility.toxicity_weight + excess) * dlt)
    if settings.obd_method == "truncated":
        safety = 1 - _ramp(dlt, settings.low_toxicity, settings.high_toxicity)
        return np.asarray(
            safety * _ramp(response, settings.low_efficacy / 2, settings.target_efficacy)
        )
    return mean_score(utility, dlt, response) if settings.obd_method == "scored" else response
