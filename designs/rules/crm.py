"""The continual reassessment method (O'Quigley et al. 1990), with the limits of the R package dfcrm."""

from collections.abc import Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from designs.models import crm_posterior
from designs.numerics.arrays import NONE, TOLERANCE, Array, at, first_of, highest, lowest
from designs.rules.base import Position, Prior, Recommendation, Selected
from designs.rules.model import CREDIBLE, Assessment, ModelRule, move_to
from designs.trial import settings
from designs.trial.states import Counts


class _Fit(NamedTuple):
    posterior: crm_posterior.Posterior
    estimates: Array  # [dose, state]: the rates at the posterior mean of b
    too_toxic: Array


class Crm(ModelRule):
    """The next dose is the one whose estimate is closest to the target, within two limits."""

    reads_latest_cohort: ClassVar[bool] = True
    takes_added_doses: ClassVar[bool] = False

    @property
    def model(self) -> settings.Crm:
        """The keys of `design.crm`."""
        assert self.settings.crm is not None
        return self.settings.crm

    def _fit(self, position: Position) -> _Fit:
        model, (patients, dlts, _) = self.model, position.states.for_table().by_dose
        found = crm_posterior.posterior(
            model, self.settings.target_toxicity, position.doses, patients, dlts
        )
        linked = crm_posterior.linked_at(model, position.doses)[:, None]
        estimates = crm_posterior.rate_of(model.model, linked * np.exp(found.mean))
        return _Fit(found, estimates, found.lowest_too_toxic > model.stop_cutoff)

    def _closest(self, estimates: Array, among: Array) -> Array:
        """The estimates rise, so it is the last up to the target or the first above it."""
        target = self.settings.target_toxicity
        below, above = highest(among & (estimates <= target)), lowest(among & (estimates > target))
        short, excess = (np.abs(at(estimates, np.maximum(d, 0)) - target) for d in (below, above))
        return np.where(
            (above != NONE) & (excess < short - TOLERANCE), above, first_of(below, above)
        )

    def recommend(self, position: Position, priors: Sequence[Prior]) -> Recommendation:
        states, fit = position.states, self._fit(position)
        assert states.latest is not None
        current, doses, (patients, dlts) = states.current, states.dose_axis, states.latest
        wanted = self._closest(fit.estimates, position.in_trial)
        next_up = first_of(lowest(position.in_trial & (doses > current)), current)
        is_held = (dlts > 0) & (dlts >= (self.settings.target_toxicity - TOLERANCE) * patients)
        limited = np.minimum(wanted, np.where(is_held, current, next_up))
        dose = np.where(
            fit.too_toxic, np.int8(NONE), highest(position.is_open & (doses <= limited))
        )
        reasons = {
            "one_level": wanted > next_up,
            "not_open": dose < limited,
            "latest_cohort": is_held & (wanted > current) & (dose == current),
        }
        move = move_to(position, dose)
        return Recommendation(move, dose[None], {"model": True}, reasons, too_toxic=fit.too_toxic)

    def tolerable(self, position: Position) -> Array:
        fit = self._fit(position)
        wanted = self._closest(fit.estimates, position.in_trial)
        return np.asarray((position.states.dose_axis <= wanted) & ~fit.too_toxic)

    def select_mtd(self, position: Position, counts: Counts, eligible: Array) -> Selected:
        fit = self._fit(position)
        among = self.selectable(position, eligible) & ~fit.too_toxic
        return Selected(self._closest(fit.estimates, among), fit.estimates)

    def assess(self, position: Position) -> Assessment:
        model, fit, doses = self.model, self._fit(position), position.doses
        patients, dlts = position.states.for_table().counts[:2, :, 0]
        skeleton = crm_posterior.rate_of(model.model, crm_posterior.linked_at(model, doses))
        return Assessment(
            fit.estimates[:, 0],
            crm_posterior.quantiles(model, doses, patients, dlts, CREDIBLE),
            {"skeleton": skeleton},
            {name: value.item() for name, value in fit.posterior._asdict().items()}
            | {"model_dose": doses[self._closest(fit.estimates, position.in_trial).item()]},
        )
