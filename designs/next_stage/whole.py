"""The whole programme's chances: how escalation ends, times what each stage then does."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from designs.characteristics.scenarios import Scenario, rates_at
from designs.characteristics.summary import Characteristics, plain
from designs.design import Design
from designs.next_stage.comparison import Comparison
from designs.next_stage.expansion import Expansion
from designs.next_stage.outcomes import Entrant, TrueRates, joint_counts
from designs.next_stage.programme import COMPARISON, Programme
from designs.next_stage.standing import Standing
from designs.numerics.arrays import NONE, Array

_BARRED = ("committee", "closed_dose")  # reasons for which a stage may stop before it begins


class Mean(NamedTuple):
    """A mean over the ends of escalation. Its standard error is 0 if they are exact."""

    value: float
    standard_error: float


@dataclass
class Whole:
    """Lists run over the design's doses, and mappings over the expansion cohorts."""

    total_sample_size: Mean  # its standard error is an upper bound
    comparison_selection: list[Mean] | None = None
    comparison_no_dose: Mean | None = None
    comparison_correct: Mean | None = None
    comparison_true_dose: float | None = None
    expansion_promising: dict[str, Mean | None] = field(default_factory=dict)
    expansion_correct: dict[str, Mean | None] = field(default_factory=dict)


class _Ends(NamedTuple):
    """The ways in which escalation can select a dose. Doses are indices."""

    selected: list[int]
    lower: list[int]  # the next lower dose that the trial had, or NONE
    chances: Array
    trials: int | None

    def mean(self, values: Array, without_a_dose: float = 0.0) -> Mean:
        chances = np.append(self.chances, max(1 - self.chances.sum(), 0))
        values = np.append(values, without_a_dose)
        mean = chances @ values
        variance = chances @ (values - mean) ** 2 / self.trials if self.trials else 0
        return Mean(plain(mean), float(np.sqrt(variance)))


@dataclass(frozen=True)
class Follower:
    """Follows one design's trials under one scenario. `so_far` are the stages of a real trial."""

    design: Design
    scenario: Scenario
    found: Characteristics
    counted: Sequence[float]  # the doses among which the design is judged
    so_far: Mapping[str, Standing]

    def through(self, programme: Programme) -> Whole:
        """The scenario needs response rates if any stage tests response."""
        ends, errors = self._ends(), self.found.standard_errors
        whole, sizes = Whole(Mean(0, 0)), np.zeros(len(ends.selected))
        if programme.comparison:
            sizes += self._compare(programme.comparison, ends, whole)
        for cohort in programme.expansions:
            sizes += self._expand(cohort, ends, whole)
        known = sum(arm.patients for each in self.so_far.values() for arm in each.arms)
        more = ends.mean(sizes, known)
        whole.total_sample_size = Mean(
            self.found.estimates.sample_size + more.value,
            more.standard_error + (errors.sample_size if errors else 0),
        )
        return whole

    def _ends(self) -> _Ends:
        found, design, rows = self.found.estimates, self.design, []
        selection = found.obd_selection or found.mtd_selection
        for dose, chance in enumerate(selection):
            planned = int(design.planned_below[dose])
            inserted = found.inserted_just_below[dose] if found.inserted_just_below else 0.0
            rows.append((dose, planned, chance - inserted))
            if inserted:
                between = range(planned + 1, dose)
                rows.append((dose, max(between, key=found.insertion_by_dose.__getitem__), inserted))
        rows = [row for row in rows if row[2] > 1e-15]
        selected, lower, chances = map(list, zip(*rows, strict=True)) if rows else ([], [], [])
        return _Ends(selected, lower, np.array(chances), self.found.trials)

    def _rates(self, doses: Sequence[float]) -> list[TrueRates]:
        toxicity, efficacy = self.scenario.toxicity, self.scenario.efficacy
        responses = rates_at(efficacy, doses).tolist() if efficacy else [0.0] * len(doses)
        pairs = zip(rates_at(toxicity, doses).tolist(), responses, strict=True)
        return [TrueRates(*pair, self.scenario.correlation * bool(efficacy)) for pair in pairs]

    def _begun(self, name: str) -> Standing | None:
        """None for a stage that has yet to open, and so follows however escalation ends."""
        found = self.so_far.get(name)
        return found if found and (found.entrants or found.reason in _BARRED) else None

    def _compare(self, plan: Comparison, ends: _Ends, whole: Whole) -> Array:
        """Fills in its part of `whole`, and gives its mean size at each end."""
        doses, rates = self.design.doses, self._rates(self.design.doses)
        chosen, sizes = np.zeros((len(ends.selected), len(doses))), np.zeros(len(ends.selected))
        if begun := self._begun(COMPARISON):
            for dose, chance in self._outcomes_of(plan, begun).items():
                chosen[:, doses.index(dose)] = chance
            least = plan.patients_per_arm * (not begun.is_over)
            sizes += sum(max(arm.patients, least) for arm in begun.arms)
        for row, pair in enumerate(() if begun else zip(ends.lower, ends.selected, strict=True)):
            if pair[0] == NONE:
                chosen[row, pair[1]] = 1
            else:
                chosen[row, list(pair)] = _compared(plan, rates[pair[0]], rates[pair[1]])
                sizes[row] = 2 * plan.patients_per_arm
        truth = self.found.truth
        allowed = np.isin(doses, self.counted) & (np.arange(len(doses)) <= truth.mtds[-1])
        right = plan.right_dose(truth.rates[0], truth.rates[1], allowed)
        whole.comparison_selection = [ends.mean(column) for column in chosen.T]
        whole.comparison_no_dose = ends.mean(np.maximum(1 - chosen.sum(axis=1), 0), 1)
        whole.comparison_true_dose = None if right == NONE else doses[right]
        whole.comparison_correct = [*whole.comparison_selection, whole.comparison_no_dose][right]
        return sizes

    def _outcomes_of(self, plan: Comparison, begun: Standing) -> dict[float, float]:
        if begun.is_over or len(begun.arms) < 2:
            return {begun.selected: 1.0} if begun.selected else {}
        doses, counts = [arm.dose for arm in begun.arms], []
        for dose, rates in zip(doses, self._rates(doses), strict=True):
            known = [each for each in _evaluable(begun) if each.dose == dose]
            size = max(len(known), plan.patients_per_arm * (begun.reason != "outcomes"))
            counts.append(joint_counts(rates, size, known))
        return dict(zip(doses, plan.chances(*counts), strict=True))

    def _expand(self, plan: Expansion, ends: _Ends, whole: Whole) -> Array:
        """Fills in its part of `whole`, and gives its mean size at each end."""
        begun, truth = self._begun(plan.name), self.found.truth
        given = begun.arms[0].dose if begun and begun.arms else plan.dose
        doses = [given or self.design.doses[dose] for dose in ends.selected]
        known = _evaluable(begun) if begun else []
        if not doses or (begun and begun.is_over):
            passes = np.full(len(doses), float(bool(begun and begun.action == "promising")))
            sizes = np.full(len(doses), float(len(known)))
        else:
            applied = plan.ending_at(len(known)) if len(known) > plan.size else plan
            passes, _, _, sizes = applied.course(self._rates(doses), known)
        aims = (truth.obd,) if self.design.rule.uses_efficacy else truth.mtds
        is_right = np.isin(doses, [self.design.doses[dose] for dose in aims if dose != NONE])
        whole.expansion_promising[plan.name] = ends.mean(passes) if plan.tests_response else None
        is_judged = plan.tests_response and plan.dose is None and NONE not in aims
        whole.expansion_correct[plan.name] = ends.mean(passes * is_right) if is_judged else None
        return sizes


def _evaluable(standing: Standing) -> list[Entrant]:
    return [each for each in standing.entrants if each.evaluable]


@lru_cache(maxsize=4096)
def _compared(plan: Comparison, lower: TrueRates, higher: TrueRates) -> tuple[float, float]:
    return plan.chances(*(joint_counts(rates, plan.patients_per_arm) for rates in (lower, higher)))
