"""Operating characteristics as users get them: by design, scenario and dose."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypedDict

import numpy as np

from designs.characteristics.benchmark import accuracy, benchmark_selection
from designs.characteristics.summary import STOP_REASONS, Characteristics, Estimates, plain
from designs.decisions.cautions import CAUTIONS
from designs.design import Design
from designs.next_stage.whole import Whole
from designs.numerics.arrays import NONE, TOLERANCE
from designs.trial.states import EFFICACY, TOXICITY
from reportgen.inputs.dose_names import DoseNames
from reportgen.numbers import json_dose
from reportgen.results.plain_data import Frame, Json, Result, Rows, frame

_BY_DOSE = ("mtd_selection", "obd_selection", "patients", "dlts", "responses", "insertion_by_dose")
_DOSE_COLUMNS = (
    "true_toxicity",
    "true_efficacy",
    *_BY_DOSE,
    "backfill_patients",
    "benchmark_selection",
    "comparison_selection",
)
_BY_COHORT = ("expansion_promising", "expansion_correct")
_OF_THE_PROGRAMME = (
    *("comparison_no_dose", "comparison_true_dose", "comparison_correct", "total_sample_size"),
)


class ByInterval(TypedDict):
    """Each has `under`, `on_target` and `over`: the doses whose true DLT rates lie there."""

    selection: dict[str, float]
    patients: dict[str, float]


@dataclass(frozen=True)
class ScenarioResult:
    """One design under one scenario. Lists run over `doses`; probabilities are fractions."""

    design: str
    scenario: str
    method: str
    doses: list[float]
    true_toxicity: list[float]
    true_efficacy: list[float] | None
    true_mtd: float | None
    true_obd: float | None
    mtd_selection: list[float]
    no_mtd: float
    no_mtd_toxicity: float
    no_mtd_other: float
    correct_mtd: float
    above_mtd: float
    obd_selection: list[float] | None
    no_obd: float | None
    correct_obd: float | None
    patients: list[float]
    dlts: list[float]
    responses: list[float] | None
    insertion: float
    insertion_by_dose: list[float]
    stopping: dict[str, float]
    sample_size: float
    sample_size_range: list[int]
    treated_above_mtd: float
    over_60_above_mtd: float
    over_80_above_mtd: float
    states: int | None
    trials: int | None
    seed: int | None
    standard_errors: Json | None
    true_mtds: list[float] = field(default_factory=list)  # all with the true MTD's DLT rate
    cautions: dict[str, float] = field(default_factory=dict)
    # With `timing`; simulated, even where the rest is exact.
    duration_months: float | None = None
    duration_quantiles: dict[str, float] | None = None
    duration_trials: int | None = None
    turned_away: float | None = None
    backfill_patients: list[float] | None = None
    correlation: float = 0.0
    benchmark_selection: list[float] = field(default_factory=list)
    benchmark_correct: float = 0.0
    accuracy: float = 0.0
    benchmark_accuracy: float = 0.0
    by_interval: ByInterval | None = None  # a BLRM's, by its own target interval
    # With stages after escalation: the whole programme.
    comparison_selection: list[float] | None = None
    comparison_no_dose: float | None = None
    comparison_true_dose: float | None = None
    comparison_correct: float | None = None
    expansion_promising: dict[str, float | None] | None = None
    expansion_correct: dict[str, float | None] | None = None  # promising, and at the true dose
    total_sample_size: float | None = None

    def _is_estimate(self, measure: str) -> bool:
        return is_estimate(self, measure)


@dataclass(frozen=True)
class RandomResult:
    """One design under the random scenarios, over `population`: "all" trials or those that "inserted"."""

    design: str
    efficacy_shape: str | None
    population: str
    trials: int
    seed: int
    estimates: dict[str, float]
    standard_errors: dict[str, float]


@dataclass(frozen=True)
class OperatingCharacteristics(Result):
    """Every design under the spec's scenarios, the random ones and the hard cases."""

    results: list[ScenarioResult]
    random: list[RandomResult]
    warnings: tuple[str, ...] = ()
    stress: list[ScenarioResult] = field(default_factory=list)
    _names: DoseNames = field(default_factory=DoseNames, repr=False)

    @property
    def overall(self) -> Frame:
        """A row for each design and scenario."""
        return frame(overall_rows(self.results))

    @property
    def by_dose(self) -> Frame:
        """A row for each design, scenario and dose."""
        return frame(dose_rows(self.results))

    @property
    def random_summary(self) -> Frame:
        """A row for each design and population of the random scenarios."""
        return frame(random_rows(self.random))


def scenario_result(
    name: str,
    scenario: str,
    design: Design,
    found: Characteristics,
    shown: Sequence[float],
    seed: int,
    counted: Sequence[float] | None = None,
) -> ScenarioResult:
    """The characteristics at the `shown` doses, judged among the `counted` ones (by default, all)."""
    columns = [design.index(dose) for dose in shown]

    def listed(estimates: Estimates) -> Json:
        values = {name: x for name, x in vars(estimates).items() if name != "inserted_just_below"}
        for name in _BY_DOSE:
            values[name] = values[name] and [values[name][column] for column in columns]
        rates = (*values.pop("decision_cautions"), *values.pop("selection_cautions"))
        values["cautions"] = dict(zip(CAUTIONS, rates, strict=False))
        reasons = (reason.name.lower() for reason in STOP_REASONS)
        stopping = dict(zip(reasons, estimates.stopping, strict=True))
        if not stopping["committee"]:  # no rule gives it, so it belongs only to a real trial
            del stopping["committee"]
        return values | {"stopping": stopping}

    def shown_only(values: Json) -> Json:
        return {
            name: [value[column] for column in columns] if isinstance(value, tuple) else value
            for name, value in values.items()
        }

    rates, mtd, obd, mtds, correlation = found.truth
    errors, times = listed(found.standard_errors) if found.standard_errors else {}, {}
    if duration := found.duration:
        errors |= shown_only(duration.standard_errors)
        times = shown_only(duration.means)
        times |= {"duration_quantiles": duration.quantiles, "duration_trials": duration.trials}
    beside = _beside_benchmark(design, found, counted or design.doses)
    if found.trials:
        errors["accuracy"] = beside.pop("accuracy_se")
    result = ScenarioResult(
        design=name,
        scenario=scenario,
        method=found.method,
        doses=[json_dose(dose) for dose in shown],
        true_toxicity=rates[TOXICITY, columns].tolist(),
        true_efficacy=rates[EFFICACY, columns].tolist() if len(rates) > 1 else None,
        true_mtd=None if mtd == NONE else json_dose(design.doses[mtd]),
        true_obd=None if obd == NONE else json_dose(design.doses[obd]),
        true_mtds=[json_dose(design.doses[dose]) for dose in mtds if dose != NONE],
        sample_size_range=list(found.sample_size_range),
        states=found.states,
        trials=found.trials,
        seed=seed if found.trials else None,
        standard_errors=errors or None,
        correlation=correlation,
        **times,
        **shown_only(beside),
        **listed(found.estimates),
    )
    blrm = design.settings.blrm
    return (
        replace(result, by_interval=by_interval(result, blrm.target_interval)) if blrm else result
    )


def with_programme(result: ScenarioResult, design: Design, whole: Whole) -> ScenarioResult:
    """The same result, followed through the stages after escalation."""

    def part(found: Any, index: int) -> Any:
        if isinstance(found, dict):
            return {name: part(each, index) for name, each in found.items()} or None
        if isinstance(found, list):
            return [found[design.index(dose)][index] for dose in result.doses]
        return found and found[index]

    means = {name: x for name, x in vars(whole).items() if name != "comparison_true_dose"}
    values, errors = ({name: part(x, index) for name, x in means.items()} for index in (0, 1))
    return replace(
        result,
        **values,
        comparison_true_dose=json_dose(whole.comparison_true_dose),
        standard_errors=(result.standard_errors or {}) | errors
        if result.trials
        else result.standard_errors,
    )


def by_interval(result: ScenarioResult, interval: Sequence[float]) -> ByInterval:
    """Its selection and participants at doses up to, within and above an interval of true rates."""
    places = np.searchsorted(np.array(interval) + TOLERANCE, result.true_toxicity)

    def summed(values: Sequence[float]) -> dict[str, float]:
        sums = plain(np.bincount(places, values, 3))
        return dict(zip(("under", "on_target", "over"), sums, strict=True))

    return ByInterval(selection=summed(result.mtd_selection), patients=summed(result.patients))


def _beside_benchmark(design: Design, found: Characteristics, counted: Sequence[float]) -> Json:
    """Over the doses among which the design is judged."""
    judged, target = [design.index(dose) for dose in counted], design.settings.target_toxicity
    rates, best = found.truth.rates[TOXICITY, judged].tolist(), np.zeros(len(design.doses))
    best[judged] = benchmark_selection(tuple(rates), design.largest_sample_size, target)
    selection = np.array(found.estimates.mtd_selection)[judged]
    beside = {
        "benchmark_selection": tuple(best.tolist()),
        "benchmark_correct": float(sum(best[dose] for dose in found.truth.mtds if dose != NONE)),
        "accuracy": accuracy(rates, selection.tolist(), target),
        "benchmark_accuracy": accuracy(rates, best[judged].tolist(), target),
    }
    if found.trials:
        costs = 1 - np.array([accuracy(rates, row, target) for row in np.eye(len(rates)).tolist()])
        variance = max(selection @ costs**2 - (selection @ costs) ** 2, 0)
        beside["accuracy_se"] = math.sqrt(variance / found.trials)
    return beside


def is_estimate(result: ScenarioResult, measure: str, design: Design | None = None) -> bool:
    """False where the value is exact, or is certain although the design was simulated."""
    if result.method == "exact":
        return False
    if measure in ("correct_mtd", "correct_obd"):
        aim = result.true_mtd if measure == "correct_mtd" else result.true_obd
        if (
            aim is None
            or design is None
            or aim in (*design.levels, *design.candidates)
            or result.true_mtds[1:]
        ):
            return True
        return result.patients[result.doses.index(aim)] > 0  # a committee added it
    if measure.endswith("above_mtd"):
        all_above = result.true_mtd is None and measure != "above_mtd"
        return not all_above and result.doses[-1] not in result.true_mtds
    return True


def overall_rows(results: Sequence[ScenarioResult]) -> Rows:
    """A row for each result, with the measures that do not run over doses."""
    rows = []
    for result in results:
        skipped = {"doses", "true_mtds", "standard_errors", *_DOSE_COLUMNS}
        row = {name: value for name, value in vars(result).items() if name not in skipped}
        row["sample_size_min"], row["sample_size_max"] = row.pop("sample_size_range")
        row |= {f"stop_{reason}": chance for reason, chance in row.pop("stopping").items()}
        row |= {f"caution_{kind}": rate for kind, rate in row.pop("cautions").items()}
        row |= {f"duration_at_{q}": x for q, x in (row.pop("duration_quantiles") or {}).items()}
        for measure, parts in (row.pop("by_interval") or {}).items():
            row |= {f"{measure}_{part}": value for part, value in parts.items()}
        for measure in _BY_COHORT:
            row |= {f"{measure}_{name}": x for name, x in (row.pop(measure) or {}).items()}
        if result.total_sample_size is None:
            row = {name: value for name, value in row.items() if name not in _OF_THE_PROGRAMME}
        errors = (result.standard_errors or {}).items()
        rows.append(row | {f"{name}_se": se for name, se in errors if isinstance(se, float)})
    return rows


def dose_rows(results: Sequence[ScenarioResult]) -> Rows:
    """A row for each result and dose."""
    rows = []
    for result in results:
        columns = {name: getattr(result, name) for name in _DOSE_COLUMNS}
        if errors := result.standard_errors:
            columns |= {f"{name}_se": errors.get(name) for name in columns}
        for index, dose in enumerate(result.doses):
            row = {"design": result.design, "scenario": result.scenario, "dose": dose}
            rows.append(row | {name: values[index] for name, values in columns.items() if values})
    return rows


def random_rows(results: Sequence[RandomResult]) -> Rows:
    """A row for each result, with its estimates and their standard errors."""
    return [
        {name: value for name, value in vars(result).items() if not isinstance(value, dict)}
        | result.estimates
        | {f"{name}_se": error for name, error in result.standard_errors.items()}
        for result in results
    ]
