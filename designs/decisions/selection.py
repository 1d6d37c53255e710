"""The maximum tolerated dose (MTD) and optimal biological dose (OBD) of each state."""

from typing import NamedTuple

import numpy as np

from designs.borrowing import updating
from designs.borrowing.polynomial import fit_polynomials
from designs.decisions.step import finds_no_dose
from designs.design import Design
from designs.numerics.arrays import NONE, TOLERANCE, Array, at, group, highest, lowest
from designs.numerics.special import expit
from designs.trial.states import States, open_doses

_STATES_AT_ONCE = 8192  # stays in the processor's cache


class Selection(NamedTuple):
    mtd: Array
    obd: Array
    toxicity: Array  # [dose, state] estimates; NaN at a dose that has none
    efficacy: Array
    merit: Array  # the OBD has the most


def select(design: Design, states: States) -> Selection:
    tried = states.patients > 0
    eligible = tried & (np.arange(len(design.doses))[:, None] < states.ceiling)
    sizes, events = _with_borrowing(design, states)
    mtd = design.rule.own_mtd(states.counts, eligible)
    if mtd is None:
        fitted = tried if design.rule.fits_closed_doses else eligible
        toxicity = _toxicity_estimates(design, sizes[0], events[0], fitted)
        mtd = _closest_to_target(design, toxicity)
    else:
        toxicity = np.where(eligible, events[0] / np.maximum(sizes[0], 1), np.nan)
    enough = eligible if design.rule.fits_closed_doses else tried  # a closed dose is never the MTD
    for option in design.options:
        enough = option.selectable(states, enough)
    if enough is not tried:
        mtd = highest(enough & (np.arange(len(design.doses))[:, None] <= mtd))
    if not design.rule.uses_efficacy:
        nothing = np.empty((0, len(states)))
        return Selection(mtd, np.full_like(mtd, NONE), toxicity, nothing, nothing)

    if design.settings.efficacy_estimate == "fractional-polynomial":
        efficacy = _fitted_efficacy(design, states)
    else:
        efficacy = events[1] / np.maximum(sizes[1], 1)
    allowed = (
        enough
        & open_doses(design, states)
        & (np.arange(len(design.doses))[:, None] <= mtd)
        & (states.counts[2] >= design.settings.obd_min_responses)
    )
    merit = design.rule.own_obd_score(states.counts)
    if merit is None:
        merit = design.rule.merit(toxicity, efficacy)
    else:
        allowed &= ~finds_no_dose(design, states) | (at(states.patients, states.current) == 0)
    efficacy, merit = np.where(tried, [efficacy, merit], np.nan)
    return Selection(mtd, best_of(merit, allowed), toxicity, efficacy, merit)


def best_of(merit: Array, allowed: Array) -> Array:
    """The allowed dose with the most merit; of those that tie, the lowest."""
    best = np.where(allowed, merit, -np.inf).max(axis=0)
    return lowest(allowed & (merit >= best - TOLERANCE))


def select_doses(design: Design, states: States) -> tuple[Array, Array]:
    """The MTD and OBD alone, for many states."""
    parts = np.array_split(np.arange(len(states)), 1 + len(states) // _STATES_AT_ONCE)
    mtd, obd = np.hstack([select(design, states.take(part))[:2] for part in parts])
    return mtd, obd


def _with_borrowing(design: Design, states: States) -> tuple[Array, Array]:
    """[endpoint, dose, state]: participants and events, each with its prior's share added."""
    starting = updating.starting_priors(design)
    sizes = np.array([states.patients + prior.ess[:, None].astype(float) for prior in starting])
    events = states.counts[1:] + np.array([ess * rate for rate, ess in starting])[:, :, None]
    rows = updating.borrowing_states(design, states, states.inserted)
    if len(rows):
        dose = states.inserted[rows]
        for endpoint, prior in enumerate(updating.priors_at(design, states.take(rows), dose)):
            sizes[endpoint, dose, rows] += prior.ess
            events[endpoint, dose, rows] += prior.ess * prior.skeleton
    return sizes, events


def _toxicity_estimates(design: Design, size: Array, dlts: Array, eligible: Array) -> Array:
    if design.settings.isotonic == "weighted":
        rates = (dlts + 0.05) / (size + 0.1)
        weights = eligible * (size + 1.1) / (rates * (1 - rates))  # 1 / variance of the beta
    else:
        rates, weights = dlts / np.maximum(size, 1), eligible.astype(float)
    return np.where(eligible, isotonic(rates, weights), np.nan)


def isotonic(values: Array, weights: Array) -> Array:
    """Non-decreasing least squares down the first axis, where the weight is positive.

    The fit at i is the largest, over j <= i, of the least mean of j..k over k >= i. Unlike
    pooling adjacent violators, that takes the same operations for every state.
    """
    weighted = values * weights
    fitted = np.zeros_like(values)
    for first in range(len(values)):
        means = np.empty_like(values[first:])
        total, weight = np.zeros(values.shape[1:]), np.full(values.shape[1:], 1e-300)
        for mean, last in zip(means, range(first, len(values)), strict=True):
            total += weighted[last]
            weight += weights[last]
            np.divide(total, weight, out=mean)
        for last in reversed(range(len(means) - 1)):
            np.minimum(means[last], means[last + 1], out=means[last])
        np.maximum(fitted[first:], means, out=fitted[first:])
    return fitted


def _closest_to_target(design: Design, estimates: Array) -> Array:
    settings = design.settings
    bound = design.rule.mtd_bound + TOLERANCE if settings.bound_mtd else np.inf
    allowed = estimates <= bound
    distance = np.where(allowed, np.abs(estimates - settings.target_toxicity), np.inf)
    tied = allowed & (distance <= distance.min(axis=0) + TOLERANCE)
    if settings.isotonic == "unweighted":
        return highest(tied)
    below = highest(tied & (estimates < settings.target_toxicity - TOLERANCE))
    return np.where(below != NONE, below, lowest(tied))


def _fitted_efficacy(design: Design, states: States) -> Array:
    members, groups = group([*states.patients, *states.counts[2]], len(states))
    fit = fit_polynomials(design.doses, states.patients[:, members], states.counts[2][:, members])
    return np.asarray(expit(fit.logit)[:, groups])
