"""What a CRM or a BLRM says: before the trial, and of a real trial's data."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from designs.conduct.course import Conduct
from designs.decisions.pathways import Route, first_routes
from designs.design import Design
from designs.models.blrm_sampling import sample_chances
from designs.models.mcmc import Sampled
from designs.options.safeguards import guarded_position
from designs.trial.states import States
from reportgen.numbers import json_dose
from reportgen.results.plain_data import Json, Rows
from reportgen.results.sampler import require_sound
from reportgen.results.workers import Progress

_DOSE_VALUED = ("highest_next", "model_dose")


@dataclass(frozen=True)
class ModelFit:
    """It rests on the participants whose outcomes are known."""

    doses: list[Json]  # the estimate and its credible interval, and the model's own figures
    overall: Json  # the model's own figures for the whole trial
    latest_cohort: dict[str, int] | None  # its `patients` and `dlts`, if the rule reads them


@dataclass(frozen=True)
class ModelPlan:
    """What stands in place of a decision table."""

    prior: list[Json]
    routes: list[Route]


@dataclass(frozen=True)
class ModelCheck:
    """A BLRM's figures by MCMC. `sampled` is None in a draft."""

    sampled: Sampled | None


def _plain(figures: Json) -> Json:
    return {name: json_dose(x) if name in _DOSE_VALUED else x for name, x in figures.items()}


def _fit(design: Design, state: States, doses: Sequence[float], goes_on: bool) -> ModelFit:
    assert design.model is not None
    found = design.model.assess(
        guarded_position(design, state) if goes_on else design.position(state)
    )
    rows = [
        {
            "dose": json_dose(design.doses[index]),
            "estimate": found.estimate[index].item(),
            "credible_interval": found.interval[:, index].tolist(),
        }
        | _plain({name: values[index].item() for name, values in found.by_dose.items()})
        for index in map(design.index, doses)
    ]
    latest = None
    if state.latest is not None:
        latest = dict(zip(("patients", "dlts"), state.latest.ravel().tolist(), strict=True))
    return ModelFit(rows, _plain(dict(found.overall)), latest)


def fit_in(conduct: Conduct) -> ModelFit | None:
    """None for a design that has no model."""
    design = conduct.design
    goes_on = bool(conduct.state.enrolled and (conduct.next_doses or conduct.wait))
    return _fit(design, conduct.state.finished(), conduct.doses, goes_on) if design.model else None


@lru_cache(maxsize=4)
def _plan(design: Design) -> ModelPlan:
    rows = _fit(design, design.opening_state(), design.levels, False).doses
    of_a_current_dose = ("admissible", "within_step")
    prior = [{name: row[name] for name in row if name not in of_a_current_dose} for row in rows]
    return ModelPlan(prior, first_routes(design))


def plan_of(design: Design) -> ModelPlan | None:
    """None for a design that has no model."""
    return _plan(design) if design.model else None


def route_rows(routes: Sequence[Route]) -> Rows:
    """A row for each run of outcomes, with lists over its cohorts."""
    return [
        {
            "doses": [json_dose(dose) for dose in (*(c.dose for c in route.before), route.dose)],
            "patients": [*(cohort.patients for cohort in route.before), route.size],
            "dlts": [*(cohort.dlts for cohort in route.before), path.dlts],
            "next_dose": None if offer.stop else json_dose(offer.dose),
            "stop_reason": offer.stop.name.lower() if offer.stop else None,
            "mtd": json_dose(path.mtd),
        }
        for route in routes
        for path in route.then
        for offer in path.options
    ]


def flat_rows(rows: Rows) -> Rows:
    """For a CSV file: a list becomes a numbered column for each item, and an interval two."""
    flat = []
    for row in rows:
        cells = {name: value for name, value in row.items() if not isinstance(value, list)}
        if "credible_interval" in row:
            cells["lower"], cells["upper"] = row["credible_interval"]
        else:
            for number, cohort in enumerate(
                zip(row["doses"], row["patients"], row["dlts"], strict=True), 1
            ):
                names = (f"{name}_{number}" for name in ("dose", "patients", "dlts"))
                cells |= dict(zip(names, cohort, strict=True))
        flat.append(cells)
    return flat


def model_check(conduct: Conduct, seed: int | None, progress: Progress) -> ModelCheck | None:
    """None unless a BLRM has data. Without a seed, MCMC is left out."""
    design, state = conduct.design, conduct.state.finished()
    if not design.settings.blrm or not state.enrolled:
        return None
    if seed is None:
        return ModelCheck(None)
    progress("Checking the BLRM by MCMC")
    counts = state.counts[:2, list(map(design.index, conduct.doses)), 0]
    sampled = sample_chances(design.settings.blrm, conduct.doses, counts[0], counts[1], seed)
    require_sound(sampled, "design.blrm.prior")
    return ModelCheck(sampled)
