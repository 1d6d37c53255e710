"""Participants' outcomes after escalation, and the exact distributions of their counts."""

from collections import Counter
from collections.abc import Sequence
from functools import cache, lru_cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from designs.numerics.arrays import Array
from designs.numerics.special import binomial_chance
from designs.trial.cohort import Person

MOST_PARTICIPANTS = 500  # in one stage, with both arms of a comparison; no search goes further
ROUNDING = 1e-12  # so that a chance that equals its limit meets it


class NoDesignError(Exception):
    """No design within the limit on participants meets the request."""


class Limits(NamedTuple):
    """An endpoint's bad rate and its good one."""

    unacceptable: float
    acceptable: float


class TrueRates(NamedTuple):
    """One dose's rates, and the correlation of the normal variables behind its two outcomes."""

    dlt: float
    response: float
    correlation: float = 0.0


class Entrant(NamedTuple):
    """A participant after escalation. An outcome is None while it is pending."""

    dose: float
    dlt: bool | None
    response: bool | None
    evaluable: bool = True
    person: Person | None = None  # where the data have a day of decision


class Arm(NamedTuple):
    """A stage's counts at one dose. Only `not_evaluable` and `uncounted_dlts` are of the others."""

    dose: float
    patients: int = 0
    dlts: int = 0
    responses: int = 0
    dlts_pending: int = 0
    responses_pending: int = 0
    not_evaluable: int = 0
    uncounted_dlts: int = 0
    pending: int = 0  # on either outcome


def arm_of(dose: float, entrants: Sequence[Entrant]) -> Arm:
    """The counts of those of the entrants who received this dose."""
    here = [each for each in entrants if each.dose == dose]
    dlts, responses = ([each[k] for each in here if each.evaluable] for k in (1, 2))
    others = [each.dlt for each in here if not each.evaluable]
    events, pending = ((dlts.count(x), responses.count(x)) for x in (True, None))
    unfinished = sum(None in pair for pair in zip(dlts, responses, strict=True))
    return Arm(dose, len(dlts), *events, *pending, len(others), others.count(True), unfinished)


def binomial(size: int, rate: float) -> Array:
    """[events]: the chance of each count."""
    return binomial_chance(np.arange(size + 1), size, rate)


def at_least(chances: Array) -> Array:
    """Along the last axis: the chance of that count or more, and then a 0."""
    tails = np.cumsum(chances[..., ::-1], axis=-1)[..., ::-1]
    return np.concatenate([tails, np.zeros_like(tails[..., :1])], axis=-1)


@cache
def _gauss_legendre() -> tuple[Array, Array]:
    return np.polynomial.legendre.leggauss(96)


def chance_of_both(dlt: float, response: float, correlation: float) -> float:
    """Plackett's formula, on fixed nodes.

    Escalation's simulation has the same by SciPy, whose import would add half to the time of `oc`.
    That one stays, since a change in its last digit could change a locked simulation.
    """
    least, most = max(dlt + response - 1, 0), min(dlt, response)
    if most - least < ROUNDING or abs(correlation) == 1:
        return most if correlation > 0 else least
    (h, k), (nodes, weights) = map(NormalDist().inv_cdf, (dlt, response)), _gauss_legendre()
    top = np.arcsin(correlation)
    angles = top * (nodes + 1) / 2
    density = np.exp((2 * h * k * np.sin(angles) - h * h - k * k) / (2 * np.cos(angles) ** 2))
    return float(dlt * response + top * (weights @ density) / (4 * np.pi))


@lru_cache(maxsize=4096)
def cells(rates: TrueRates, dlt: bool | None = None, response: bool | None = None) -> Array:
    """[DLT, response]: one participant's chances, given what is known of the outcomes."""
    both = chance_of_both(*rates) if rates.correlation else rates.dlt * rates.response
    alone = rates.dlt - both, rates.response - both
    table = np.clip([[1 - rates.dlt - alone[1], alone[1]], [alone[0], both]], 0, 1)
    margins = [np.array([1 - rate, rate]) for rate in rates[:2]]
    known = [np.ones(2) if x is None else np.eye(2)[int(x)] for x in (dlt, response)]
    possible = table * np.outer(*known)
    if not possible.any():  # the scenario rules out what has happened
        given = zip(margins, known, (dlt, response), strict=True)
        possible = np.outer(*(margin if x is None else seen for margin, seen, x in given))
    return np.asarray(possible / possible.sum())


def joint_counts(rates: TrueRates, size: int, known: Sequence[Entrant] = ()) -> Array:
    """[DLTs, responses]: their chances among `size` participants, of whom these are the first.

    It is the product of each participant's generating function, taken at the roots of unity.
    """
    roots = np.exp(-2j * np.pi * np.arange(size + 1) / (size + 1))
    x, y = roots[:, None], roots[: (size + 1) // 2 + 1]
    kinds = Counter((each.dlt, each.response) for each in known)
    kinds[None, None] += size - len(known)
    product = np.ones((len(x), len(y)), complex)
    for outcomes, count in kinds.items():
        (neither, response), (dlt, both) = cells(rates, *outcomes)
        product *= (neither + response * y + x * (dlt + both * y)) ** count
    chances = np.fft.irfft2(product, (size + 1, size + 1))
    return np.where(chances > 1e-15, chances, 0.0)
