"""The Bayesian logistic regression model with overdose control (Neuenschwander et al. 2008)."""

from collections.abc import Sequence

import numpy as np

from designs.models import blrm_chances
from designs.models.blrm_chances import Chances
from designs.numerics.arrays import NONE, TOLERANCE, Array, at, best_of, highest
from designs.rules.base import Position, Prior, Recommendation, Selected
from designs.rules.model import CREDIBLE, Assessment, ModelRule, move_to
from designs.trial import settings
from designs.trial.states import Counts

NEAR_THE_LIMIT = 0.01
LEAST_CHANCE = 1e-4  # smaller chances on target cannot be told apart


class Blrm(ModelRule):
    """Of the doses that are unlikely to be overdoses, the next is the likeliest to be on target."""

    @property
    def model(self) -> settings.Blrm:
        """The keys of `design.blrm`."""
        assert self.settings.blrm is not None
        return self.settings.blrm

    def _chances(self, position: Position) -> Chances:
        patients, dlts, _ = position.states.for_table().by_dose
        return blrm_chances.chances(self.model, position.doses, patients, dlts)

    def may_step(self, current: Array | float, dose: Array | float) -> Array:
        """Whether `max_step` lets this amount follow the current one."""
        return np.asarray(dose / current <= self.model.max_step + TOLERANCE)

    def _within_step(self, doses: Sequence[float], current: Array) -> Array:
        """[dose, state]: those that are at most `max_step` times the current dose."""
        amounts = np.array(doses)
        return self.may_step(amounts[current], amounts[:, None])

    def _admissible(self, position: Position, found: Chances, leeway: float = 0) -> Array:
        is_near = self._within_step(position.doses, position.states.current)
        is_safe = found.over < self.model.overdose_limit + leeway
        return np.asarray(position.is_open & is_near & is_safe)

    def _chosen(self, found: Chances, among: Array) -> Array:
        if self.model.choose == "highest":
            return highest(among)
        best = best_of(found.on_target, among & (found.on_target >= LEAST_CHANCE))
        return np.where(best == NONE, highest(among), best)

    def recommend(self, position: Position, priors: Sequence[Prior]) -> Recommendation:
        states, found = position.states, self._chances(position)
        dose, declared = self._chosen(found, self._admissible(position, found)), None
        if declare := self.model.declare:
            is_sure = at(found.on_target, states.current) > declare.on_target
            has_enough = at(states.patients, states.current) >= declare.at_dose
            is_late = states.enrolled >= (declare.total or np.inf)
            declared = (dose == states.current) & has_enough & (is_sure | is_late)
        reasons = {"all_under": at(found.on_target, np.maximum(dose, 0)) < LEAST_CHANCE}
        move = move_to(position, dose)
        return Recommendation(move, dose[None], {"model": True}, reasons, dose == NONE, declared)

    def tolerable(self, position: Position) -> Array:
        return np.asarray(self._chances(position).over < self.model.overdose_limit)

    def near_the_limit(self, position: Position) -> Array:
        found = self._chances(position)
        stricter, chosen, laxer = (
            self._chosen(found, self._admissible(position, found, leeway))
            for leeway in (-NEAR_THE_LIMIT, 0, NEAR_THE_LIMIT)
        )
        return np.select([stricter != chosen, laxer != chosen], [chosen, laxer], np.int8(NONE))

    def select_mtd(self, position: Position, counts: Counts, eligible: Array) -> Selected:
        found = self._chances(position)
        among = self._admissible(position, found) & self.selectable(position, eligible)
        return Selected(self._chosen(found, among), found.mean)

    def assess(self, position: Position) -> Assessment:
        found, doses, current = self._chances(position), position.doses, position.states.current
        patients, dlts = position.states.for_table().counts[:2, :, 0]
        reach = self._within_step(doses, np.arange(len(doses)))
        by_dose = found._asdict() | {
            "admissible": self._admissible(position, found),
            "within_step": self._within_step(doses, current),
            "highest_next": np.array(doses)[highest(reach & position.in_trial)][:, None],
        }
        declared = self.recommend(position, ()).declared
        return Assessment(
            by_dose.pop("mean")[:, 0],
            blrm_chances.quantiles(self.model, doses, patients, dlts, CREDIBLE),
            {name: values[:, 0] for name, values in by_dose.items()},
            {"declared": declared is not None and bool(declared.item())},
        )
