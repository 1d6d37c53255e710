"""Evaluate every design of a spec, from the start or onward from a trial's data."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from designs.characteristics.evaluate import Weighted, evaluate
from designs.characteristics.exact import TooManyStatesError
from designs.characteristics.random_scenarios import evaluate_random
from designs.characteristics.scenarios import (
    USUAL_RESPONSE_RATE,
    Scenario,
    standard_scenarios,
    truth_of,
    varied,
)
from designs.characteristics.stress import simpler_designs, stress_scenarios
from designs.characteristics.walk import Origin
from designs.conduct.outlook import origin_of
from designs.design import Design
from designs.next_stage.standing import Standing
from designs.next_stage.whole import Follower
from designs.numerics.arrays import NONE
from designs.trial.states import TOXICITY
from reportgen.inputs.specs.compare import PRIMARY
from reportgen.inputs.specs.spec import Spec
from reportgen.inputs.trial_data.trial import Trial
from reportgen.problems import InputError, Problem, quoted
from reportgen.results.characteristics import (
    RandomResult,
    ScenarioResult,
    scenario_result,
    with_programme,
)
from reportgen.results.workers import Workers

_SWEEP_POINTS = 9


@dataclass(frozen=True)
class Sweep:
    """One scenario again and again, with only the true DLT rate at an inserted dose changing."""

    scenario: str
    dose: float
    rates: list[float]
    results: dict[str, list[ScenarioResult]] = field(default_factory=dict)


@dataclass(frozen=True)
class Evaluated:
    """The results of every design, with what the documents need besides."""

    results: list[ScenarioResult]
    sweep: Sweep | None = None
    insertions: Weighted | None = None  # of the primary design
    stress: list[ScenarioResult] = field(default_factory=list)


@dataclass(frozen=True)
class OwnDoses:
    """The study design, judged among the doses that it can give."""

    results: list[ScenarioResult]
    stress: list[ScenarioResult]


def from_the_start(
    spec: Spec, workers: Workers, for_documents: bool = False, with_stress: bool = False
) -> Evaluated:
    """Every design under every scenario, before any participant is treated."""
    sweep, swept = _plan_sweep(spec) if for_documents else (None, [])
    hard = stress_scenarios(spec.design) if with_stress else []
    stressed = {PRIMARY: spec.design} | simpler_designs(spec.design) if hard else {}
    results, insertions, count = [], None, len(spec.scenarios)
    stress: dict[str, list[ScenarioResult]] = {}
    for name, design in spec.designs.items():
        keep = count if for_documents and name == PRIMARY and design.insertion else 0
        # One enumeration serves every scenario, so a design that is wanted twice is walked once.
        twin = next(
            (n for n, other in stressed.items() if other == design and n not in stress), None
        )
        scenarios = [*spec.scenarios, *swept, *(hard if twin else [])]
        found, states = evaluate_design(
            spec, name, design, Origin.start_of(design), scenarios, workers, insertions_over=keep
        )
        results += found[:count]
        insertions = insertions or states
        if sweep:
            sweep.results[name] = found[count : count + len(swept)]
        if twin:
            stress[twin] = [replace(result, design=twin) for result in found[-len(hard) :]]
    for name, design in stressed.items():
        if name not in stress:
            stress[name], _ = evaluate_design(
                spec, name, design, Origin.start_of(design), hard, workers
            )
    return Evaluated(results, sweep, insertions, [r for name in stressed for r in stress[name]])


def on_own_doses(spec: Spec, workers: Workers) -> OwnDoses | None:
    """None unless a compared design has a dose that the study's lacks."""
    design, count = spec.design, len(spec.scenarios)
    own = sorted({*design.levels, *design.candidates})
    if len(own) == len(design.doses):
        return None
    scenarios = [*spec.scenarios, *stress_scenarios(design)]
    start = Origin.start_of(design)
    found, _ = evaluate_design(spec, PRIMARY, design, start, scenarios, workers, own, own)
    return OwnDoses(found[:count], found[count:])


def onward(trial: Trial, workers: Workers) -> list[ScenarioResult]:
    """Every design under every scenario, given the trial so far."""
    spec, primary = trial.spec, trial.conduct
    # An amendment may have removed a dose that was never given.
    removed = {dose for meeting in primary.meetings for dose in meeting.rules.doses}
    removed -= {*spec.design.doses, *primary.doses}
    shown = [dose for dose in primary.design.doses if dose not in removed]
    counted = tuple(shown) if removed else None
    if (added := primary.inserted_dose) is not None:
        # The added dose takes the place of its gap's candidate, and no other can now be given.
        counted, gaps = primary.doses, primary.design.planned_above
        if added not in spec.design.doses:
            gap = gaps[primary.design.index(added)]
            shown = [d for d in shown if d in counted or gaps[primary.design.index(d)] != gap]
    results = []
    for name, design in spec.designs.items():
        if design.rule.uses_efficacy and any(c.responses is None for c in trial.data.cohorts):
            message = f'has no "responses" column, which the design {quoted(name)} needs; add it'
            raise InputError(Problem(trial.data.source.name, message))
        conduct = trial.under(
            design.with_doses(primary.design.doses) if name != PRIMARY else design
        )
        own = {*shown, *(design.candidates if conduct.inserted_dose is None else conduct.doses)}
        found, _ = evaluate_design(
            spec,
            name,
            conduct.design,
            origin_of(conduct),
            spec.scenarios,
            workers,
            sorted(own),
            counted,
            stages=trial.stages,
        )
        results += found
    return results


def as_first_planned(spec: Spec, workers: Workers) -> list[ScenarioResult]:
    """The design of the first meeting, from the start. Empty if it is still the study's design."""
    first, today = (
        replace(rules.design, settings=replace(rules.design.settings, added_doses=None))
        for rules in (spec.record.rules[0], spec.record.rules[-1])
    )
    if first == today:
        return []
    scenarios = spec.scenarios
    if spec.has_standard_scenarios or (first.uses_responses and not scenarios[0].efficacy):
        target = first.settings.target_efficacy if first.rule.uses_efficacy else USUAL_RESPONSE_RATE
        scenarios = standard_scenarios(first, target if first.uses_responses else None)
    spec, start = replace(spec, designs={PRIMARY: first}), Origin.start_of(first)
    return evaluate_design(spec, PRIMARY, first, start, scenarios, workers)[0]


def evaluate_design(
    spec: Spec,
    name: str,
    design: Design,
    origin: Origin,
    scenarios: Sequence[Scenario],
    workers: Workers,
    shown: Sequence[float] | None = None,
    counted: Sequence[float] | None = None,
    insertions_over: int = 0,
    stages: Mapping[str, Standing] | None = None,
) -> tuple[list[ScenarioResult], Weighted | None]:
    """A result for each scenario and, if asked for, the states in which a dose is inserted."""
    truths = [truth_of(design, scenario, counted) for scenario in scenarios]
    if not any(other.rule.uses_efficacy for other in spec.designs.values()):
        truths = [truth._replace(obd=NONE) for truth in truths]  # responses serve backfill alone
    workers.report(f"Evaluating design {quoted(name)}")
    run = partial(workers.run, doing=f"Simulating design {quoted(name)}, scenario")
    with refusing_too_many_states(spec, f"the design {quoted(name)}"), threadpool_limits(1, "blas"):
        found = evaluate(design, origin, truths, spec.method, insertions_over, run)
    results = []
    for scenario, each in zip(scenarios, found.results, strict=True):
        result = scenario_result(
            name, scenario.name, design, each, shown or design.doses, spec.method.seed, counted
        )
        if spec.programme and scenario in spec.scenarios:  # the others test escalation alone
            follower = Follower(design, scenario, each, counted or design.doses, stages or {})
            result = with_programme(result, design, follower.through(spec.programme))
        results.append(result)
    return results, found.insertions


@contextmanager
def refusing_too_many_states(spec: Spec, design: str) -> Iterator[None]:
    """Turn a design that `method: exact` cannot enumerate into an error in the spec."""
    try:
        yield
    except TooManyStatesError as error:
        message = (
            f"{design} has more states than the limit of {error.limit:,}; use auto or simulation"
        )
        raise spec.fail(("characteristics", "method"), message) from None


def _plan_sweep(spec: Spec) -> tuple[Sweep | None, list[Scenario]]:
    """Sweep the candidate whose neighbours best straddle the target, in any scenario."""
    design = next((design for design in spec.designs.values() if design.insertion), None)
    if design is None:
        return None, []
    target, options = design.settings.target_toxicity, []
    middle = (len(design.doses) - 1) / 2
    for scenario in spec.scenarios:
        rates = truth_of(design, scenario).rates[TOXICITY]
        for index in map(design.index, design.candidates):
            below, above = rates[design.planned_below[index]], rates[design.planned_above[index]]
            margin = float(np.round(min(target - below, above - target), 9))
            if below < above:
                options.append(((margin, -abs(index - middle)), scenario, design.doses[index]))
    if not options:
        return None, []
    _, base, dose = max(options, key=lambda option: option[0])
    scenarios = varied(design, base, dose, _SWEEP_POINTS)
    return Sweep(base.name, dose, [scenario.toxicity[dose] for scenario in scenarios]), scenarios


def under_random_scenarios(spec: Spec, workers: Workers) -> list[RandomResult]:
    """Each design's results among the trials that inserted a dose, and among all."""
    cells = [
        (name, design, generator)
        for position, generator in enumerate(spec.generators)
        for name, design in spec.designs.items()
        if design.rule.uses_efficacy or position == 0
    ]
    seed = spec.method.seed
    tasks = [partial(evaluate_random, design, generator, seed) for _, design, generator in cells]
    found = workers.run(tasks, "Random scenarios, design")
    return [
        RandomResult(name, shape, among, tally.trials, seed, tally.means(), tally.standard_errors())
        for (name, design, generator), tallies in zip(cells, found, strict=True)
        for shape in [generator.efficacy_shape if design.rule.uses_efficacy else None]
        for among, tally in tallies.items()
    ]
