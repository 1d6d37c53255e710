"""What a dose borrows now: the first skeleton, its updates, and the discarding rule."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from designs.borrowing.fits import fit_at
from designs.design import Design
from designs.numerics.arrays import NONE, TOLERANCE, Array, at
from designs.numerics.special import expit, softmax, xlogy
from designs.rules.base import NO_PRIOR, Prior
from designs.trial.states import FIRST_ESS, FIRST_SKELETON, REFIT_LEAD, Counts, States

ONLINE_METHODS = ("hedge", "follow-the-leader")
MIXTURE_METHODS = ("mixture", "mixture-best")
METHODS = ("none", "fixed", *ONLINE_METHODS, *MIXTURE_METHODS)


class Blend(NamedTuple):
    """The skeletons that a method weighs, [part, state], and the ESS that goes with them."""

    parts: Array
    weights: Array
    ess: Array

    @property
    def prior(self) -> Prior:
        """The weighted skeleton, with its ESS."""
        return Prior(np.clip((self.parts * self.weights).sum(axis=0), 0, 1), self.ess)


def updates(design: Design) -> bool:
    """Whether the skeleton is refitted as data come in."""
    return design.insertion is not None and design.insertion.borrowing not in ("none", "fixed")


def borrowing_states(design: Design, states: States, dose: Array) -> Array:
    """The indices of the states in which `dose` is an inserted dose that borrows."""
    return np.flatnonzero((dose == states.inserted) & (dose != NONE) & design.may_borrow[dose])


def with_first_fit(design: Design, states: States, rows: Array) -> States:
    """`states`, with the skeleton and ESS stored in the rows that have just inserted a dose."""
    rows = rows[design.may_borrow[states.inserted[rows]]]
    if not len(rows):
        return states
    memory = states.memory.copy()
    for endpoint in range(design.endpoints):
        fit = fit_at(design, endpoint, states.counts[:, :, rows], states.inserted[rows])
        memory[endpoint, FIRST_SKELETON, rows] = fit.skeleton
        if not updates(design):  # an ESS that is recomputed need not keep states apart
            memory[endpoint, FIRST_ESS, rows] = fit.ess
    return replace(states, memory=memory)


def scored(design: Design, before: States, cohort: Sequence[Array]) -> Array:
    """The memory after a cohort at the inserted dose has scored the first and refitted skeletons.

    The refit that is scored comes from the data before the cohort, so it cannot flatter itself.
    """
    insertion = design.insertion
    if insertion is None or insertion.borrowing not in ONLINE_METHODS:
        return before.memory
    rows = borrowing_states(design, before, before.current)
    memory = before.memory.copy()
    outcome = Counts(*(part[rows] for part in cohort))
    for endpoint in range(design.endpoints):
        first, _, lead = memory[endpoint][:, rows]
        refit = fit_at(design, endpoint, before.counts[:, :, rows], before.inserted[rows]).skeleton
        size, events = outcome.patients, outcome.events(endpoint)
        first_score, refit_score = (
            _log_likelihood(np.clip(skeleton, 1e-12, 1 - 1e-12), size, events)
            for skeleton in (first, refit)
        )
        lead = lead + refit_score - first_score
        if insertion.borrowing == "hedge" and insertion.fixed_share:
            weight = (1 - insertion.fixed_share) * expit(lead) + insertion.fixed_share / 2
            lead = np.log(weight / (1 - weight))
        memory[endpoint, REFIT_LEAD, rows] = lead
    return memory


def blend(design: Design, states: States, endpoint: int) -> Blend:
    """One endpoint's skeletons, for states whose inserted dose borrows. Discarding is not yet applied."""
    assert design.insertion is not None
    method = design.insertion.borrowing
    first, first_ess, lead = states.memory[endpoint]
    if method == "fixed":
        return Blend(first[None], np.ones((1, len(states))), first_ess.astype(np.int16))
    refit = fit_at(design, endpoint, states.counts, states.inserted)
    if method in MIXTURE_METHODS:
        return Blend(*_mixture(design, states, endpoint), refit.ess)
    weight = expit(lead) if method == "hedge" else (lead > TOLERANCE).astype(float)
    return Blend(np.array([first, refit.skeleton]), np.array([1 - weight, weight]), refit.ess)


def _mixture(design: Design, states: States, endpoint: int) -> tuple[Array, Array]:
    """The first skeleton and the observed rates above and below, with their posterior weights."""
    assert design.insertion is not None
    patients, events = states.patients, states.events[endpoint]
    size, seen = at(patients, states.inserted), at(events, states.inserted)
    parts = [np.clip(states.memory[endpoint, FIRST_SKELETON], 1e-12, 1 - 1e-12)]
    usable = [np.ones(len(states), bool)]
    for neighbours in (design.planned_above, design.planned_below):
        dose = neighbours[states.inserted]
        parts.append(at(events, dose) / np.maximum(at(patients, dose), 1))
        usable.append((at(patients, dose) > 0) & (size > 0))
    support = np.log(design.insertion.mixture_prior)[:, None] + _log_likelihood(
        np.array(parts), size, seen
    )
    weights = softmax(np.where(usable, support, -np.inf), axis=0)
    if design.insertion.borrowing == "mixture-best":
        best = np.argmax(weights >= weights.max(axis=0) - TOLERANCE, axis=0)
        weights = (np.arange(3)[:, None] == best).astype(float)
    return np.array(parts), weights


def _log_likelihood(rate: Array, size: Array, events: Array) -> Array:
    return np.asarray(xlogy(events, rate) + xlogy(size - events, 1 - rate))


def discards(design: Design, counts: Counts, prior: Prior) -> Array:
    """Whether the skeleton pulls the DLT estimate down by more than the threshold allows."""
    assert design.insertion is not None
    observed = counts.dlts / np.maximum(counts.patients, 1)
    borrowed = (counts.dlts + prior.ess * prior.skeleton) / np.maximum(
        counts.patients + prior.ess, 1
    )
    return np.asarray(observed - borrowed > design.insertion.discard_threshold + TOLERANCE)


def after_discarding(design: Design, counts: Counts, priors: Sequence[Prior]) -> list[Prior]:
    """An inserted dose's priors for one decision; efficacy borrowing is left alone."""
    toxicity, *efficacy = priors
    kept = np.where(discards(design, counts, toxicity), 0, toxicity.ess)
    return [Prior(toxicity.skeleton, kept), *efficacy]


def starting_priors(design: Design) -> list[Prior]:
    """Each endpoint's prior at every dose, as the design states it before any data."""
    priors = [
        Prior(np.full(len(design.doses), 0.5), np.zeros(len(design.doses), np.int16))
        for _ in range(design.endpoints)
    ]
    for prior, stated in zip(priors, design.settings.prior, strict=False):
        prior.skeleton[design.planned], prior.ess[design.planned] = stated.skeleton, stated.ess
    return priors


def priors_at(design: Design, states: States, dose: Array) -> list[Prior]:
    """Each endpoint's prior at each state's `dose`, as it enters a decision or a selection."""
    rows = borrowing_states(design, states, dose)
    if not len(rows) and not design.settings.prior:
        return [NO_PRIOR] * design.endpoints
    priors = [Prior(skeleton[dose], ess[dose]) for skeleton, ess in starting_priors(design)]
    if len(rows):
        borrowing = states.take(rows)
        counts = borrowing.counts_at(borrowing.inserted)
        borrowed = [blend(design, borrowing, index).prior for index in range(design.endpoints)]
        for prior, new in zip(priors, after_discarding(design, counts, borrowed), strict=True):
            prior.skeleton[rows], prior.ess[rows] = new
    return priors
