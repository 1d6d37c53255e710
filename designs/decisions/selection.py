"""The maximum tolerated dose (MTD) and optimal biological dose (OBD) of each state."""

from typing import NamedTuple

import numpy as np

from designs.borrowing import updating
from designs.borrowing.polynomial import fit_polynomials
from designs.design import Design
from designs.numerics.arrays import NONE, Array, group, highest
from designs.numerics.special import expit
from designs.options.stopping import Stop
from designs.rules.base import Rates
from designs.trial.states import EFFICACY, TOXICITY, Counts, States

_STATES_AT_ONCE = 8192  # stays in the processor's cache


class Selection(NamedTuple):
    """The selected doses, or NONE, and what they rest on."""

    mtd: Array
    obd: Array
    toxicity: Array  # [dose, state] estimates; NaN at a dose that has none
    efficacy: Array  # with no rows, like the next, if the design ignores efficacy
    utility: Array


def select(design: Design, states: States, stop: Array | Stop = Stop.CONTINUE) -> Selection:
    """What each state would select if its trial ended now, or has ended for this reason."""
    settings, doses, tried = design.settings, states.dose_axis, states.patients > 0
    sizes, events = _with_borrowing(design, states)
    counts = Counts(sizes[TOXICITY], events[TOXICITY])
    position = design.position(states)
    mtd, toxicity = design.rule.select_mtd(position, counts, tried & (doses < states.ceiling))
    # A stop on record stands, although corrected data may no longer call for it.
    mtd = np.where(stop == Stop.TOXICITY, np.int8(NONE), mtd)
    has_enough = states.patients >= (settings.min_at_selection or 1)
    if settings.min_at_selection:
        mtd = highest(has_enough & (doses <= mtd))
    if not design.rule.uses_efficacy:
        nothing = np.empty((0, len(states)))
        return Selection(mtd, np.full_like(mtd, NONE), toxicity, nothing, nothing)

    if settings.efficacy_estimate == "fractional-polynomial":
        efficacy = _fitted_efficacy(design, states)
    else:
        efficacy = events[EFFICACY] / np.maximum(sizes[EFFICACY], 1)
    eligible = has_enough & position.is_open & (doses <= mtd)
    eligible &= states.by_dose.responses >= settings.obd_min_responses
    obd, utility = design.rule.select_obd(position, Rates(toxicity, efficacy), eligible)
    return Selection(mtd, obd, toxicity, *np.where(tried, [efficacy, utility], np.nan))


def select_doses(design: Design, states: States, stop: Array) -> tuple[Array, Array]:
    """The MTD and OBD alone, for many states."""
    parts = np.array_split(np.arange(len(states)), 1 + len(states) // _STATES_AT_ONCE)
    selections = (select(design, states.take(part), stop[part]) for part in parts)
    mtd, obd = np.hstack([(found.mtd, found.obd) for found in selections])
    return mtd, obd


def _with_borrowing(design: Design, states: States) -> tuple[Array, Array]:
    """[endpoint, dose, state]: participants and events, each with its prior's share added."""
    starting = updating.starting_priors(design)
    sizes = np.array([states.patients + prior.ess[:, None].astype(float) for prior in starting])
    events = states.events + np.array([ess * rate for rate, ess in starting])[:, :, None]
    if len(rows := updating.borrowing_states(design, states, states.inserted)):
        dose = states.inserted[rows]
        for endpoint, prior in enumerate(updating.priors_at(design, states.take(rows), dose)):
            sizes[endpoint, dose, rows] += prior.ess
            events[endpoint, dose, rows] += prior.ess * prior.skeleton
    return sizes, events


def _fitted_efficacy(design: Design, states: States) -> Array:
    patients, _, responses = states.by_dose
    members, groups = group([patients, responses], len(states))
    fit = fit_polynomials(design.doses, patients[:, members], responses[:, members])
    return np.asarray(expit(fit.logit)[:, groups])
