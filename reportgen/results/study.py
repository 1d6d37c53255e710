"""Everything that a build's documents report."""

from dataclasses import dataclass

from designs.characteristics.scenarios import truth_of
from designs.characteristics.simulation import example_trial
from designs.characteristics.timed import example_cohorts
from designs.conduct.course import Conduct
from designs.conduct.history import before_dose
from designs.conduct.meetings import Ruling
from designs.conduct.replay import replay
from designs.decisions.pathways import Pathway
from designs.trial.cohort import Cohort
from reportgen.inputs.specs.compare import PRIMARY
from reportgen.inputs.specs.spec import Spec
from reportgen.inputs.trial_data.trial import Trial
from reportgen.results import evaluation
from reportgen.results.boundaries import DoseTable, planned_tables
from reportgen.results.calibration import Calibration, Standing, calibration_of, requirements_of
from reportgen.results.characteristics import RandomResult, ScenarioResult
from reportgen.results.decision import Decision, decision_in, decision_of
from reportgen.results.evidence import Evidence, evidence_for
from reportgen.results.grid import measured_in
from reportgen.results.inserted_dose import InsertedTable, table_in_force
from reportgen.results.insertion_states import InsertionStates, by_counts, insertion_states
from reportgen.results.model_fit import ModelCheck, model_check
from reportgen.results.next_step import ahead_of
from reportgen.results.sensitivity import UnderPrior, under_other_priors
from reportgen.results.workers import Workers

_EXAMPLE_TRIALS = 3
_EXAMPLE_STREAM = 104
_MOST_OUTCOMES_FOR_TWO_COHORTS = 25


@dataclass(frozen=True)
class ExampleTrial:
    """A simulated trial, for the appendix to draw."""

    scenario: str
    conduct: Conduct
    decision: Decision


@dataclass(frozen=True)
class Amendment:
    """What the amendment reports of an inserted dose."""

    dose: float
    before: Decision  # on the data before the first participant at the dose
    evidence: Evidence | None
    table: InsertedTable
    onward: list[ScenarioResult]
    other_priors: dict[str, UnderPrior]


@dataclass(frozen=True)
class UnderWay:
    """A real trial's decision, and what may follow it."""

    trial: Trial
    decision: Decision
    pathways: dict[float, list[Pathway]]  # for each next dose
    amendment: Amendment | None
    first_plan: list[ScenarioResult]  # for the report, if the design has been amended
    model_check: ModelCheck | None

    @property
    def is_over(self) -> bool:
        """Whether enrolment has ended and no outcome is pending, so that the report is due."""
        return _is_over(self.trial, self.decision)


@dataclass(frozen=True)
class Study:
    """A spec's results and, with data, those of its trial."""

    spec: Spec
    tables: list[DoseTable]
    results: list[ScenarioResult]
    sweep: evaluation.Sweep | None
    random: list[RandomResult]
    insertion_states: InsertionStates | None
    examples: list[ExampleTrial]
    under_way: UnderWay | None
    stress: list[ScenarioResult]
    calibration: Calibration | None
    own_doses: evaluation.OwnDoses | None  # where a compared design can give others

    @property
    def requirements(self) -> list[Standing]:
        """How the primary design stands to those of the search."""
        if (search := self.spec.search) is None:
            return []
        results = [result for result in self.results if result.design == PRIMARY]
        names = [aim.measure for aim in search.requirements]
        if any(getattr(results[0], name, 0) is None for name in names):
            return []
        return requirements_of(search, measured_in(results, names))

    @property
    def amendment(self) -> Amendment | None:
        """None until a dose is inserted."""
        return self.under_way.amendment if self.under_way else None

    @property
    def is_draft(self) -> bool:
        """Whether the MCMC check of an inserted dose, or of a BLRM's memo, was left out."""
        evidence = self.amendment.evidence if self.amendment else None
        check = evidence or (self.under_way.model_check if self.under_way else None)
        return check is not None and check.sampled is None


def gather(
    spec: Spec, trial: Trial | None, mcmc: bool, workers: Workers, remember: bool = True
) -> Study:
    """Compute all of it. `remember` lets an earlier run of the same search be used again."""
    under_way = _under_way(trial, mcmc, workers) if trial else None
    found = evaluation.from_the_start(spec, workers, for_documents=True, with_stress=True)
    is_older = spec.expected_data.told_as_in_1_1
    states = found.insertions and (found.insertions if is_older else by_counts(found.insertions))
    return Study(
        spec,
        planned_tables(spec.design),
        found.results,
        found.sweep,
        evaluation.under_random_scenarios(spec, workers),
        insertion_states(spec.design, states) if states else None,
        _examples(spec),
        under_way,
        found.stress,
        calibration_of(spec, workers, remember) if spec.search else None,
        None if is_older else evaluation.on_own_doses(spec, workers),
    )


def _under_way(trial: Trial, mcmc: bool, workers: Workers) -> UnderWay:
    conduct, amendment = trial.conduct, None
    design, dose = conduct.design, conduct.inserted_dose
    ways = (design.settings.cohort_size + 1) ** design.endpoints
    depth = 2 if ways <= _MOST_OUTCOMES_FOR_TWO_COHORTS else 1
    ahead = ahead_of(conduct, depth)
    if (table := table_in_force(conduct)) and dose is not None:
        earlier = trial.data.cohorts[: len(before_dose(conduct.cohorts, dose))]
        held = [each for each in conduct.meetings if each.last_cohort <= len(earlier)]
        before = decision_of(replay(trial.spec.design, earlier, Ruling(no_insert=True), held))
        onward = evaluation.onward(trial, workers)
        evidence = evidence_for(conduct, trial.spec.method.seed if mcmc else None, workers.report)
        goes_on = table.cells and (conduct.wait or ahead)
        others = under_other_priors(trial, evidence, table, workers) if evidence and goes_on else {}
        amendment = Amendment(dose, before, evidence, table, onward, others)
    decision = decision_in(trial)
    first_plan = (
        evaluation.as_first_planned(trial.spec, workers) if _is_over(trial, decision) else []
    )
    check = model_check(conduct, trial.spec.method.seed if mcmc else None, workers.report)
    return UnderWay(trial, decision, ahead, amendment, first_plan, check)


def _is_over(trial: Trial, decision: Decision) -> bool:
    has_data = bool(decision.current_dose) and not trial.spec.expected_data.told_as_in_1_1
    return has_data and decision.action == "stop" and not decision.pending_participants


def _examples(spec: Spec) -> list[ExampleTrial]:
    """One trial from each of a few scenarios, spread over the list; none is picked for its result."""
    design, count, examples = spec.design, len(spec.scenarios), []
    for number in range(_EXAMPLE_TRIALS):
        scenario = spec.scenarios[(2 * number + 1) * count // (2 * _EXAMPLE_TRIALS)]
        truth, seed = truth_of(design, scenario), (spec.method.seed, _EXAMPLE_STREAM, number)
        if design.overlaps:
            cohorts = example_cohorts(design, truth, *seed)
        else:
            path = example_trial(design, truth, *seed).tolist()
            cohorts = [Cohort(design.doses[dose], *counts) for dose, *counts in path]
        conduct = replay(design, cohorts)
        examples.append(ExampleTrial(scenario.name, conduct, decision_of(conduct)))
    return examples
