"""Scenarios: true rates at every dose, and the doses that a trial ought to select under them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from designs.design import Design
from designs.numerics.arrays import NONE, TOLERANCE, Array, lowest
from designs.numerics.special import expit, logit
from designs.rules.base import Rates
from designs.trial.states import TOXICITY

USUAL_RESPONSE_RATE = 0.3  # for our own scenarios, where backfill needs responses
_RATE_MARGIN = 1e-6
_STANDARD_SLOPE = 0.8  # in logits from one dose to the next: 0.16, 0.30, 0.49 around 0.30
_STANDARD_MOST = 0.99
_STANDARD_PLATEAU = 0.4  # in logits above the target efficacy


@dataclass(frozen=True)
class Scenario:
    """True rates by dose, as a spec gives them."""

    name: str
    toxicity: Mapping[float, float]
    efficacy: Mapping[float, float] | None = None
    true_mtd: float | None = None
    true_obd: float | None = None
    correlation: float = 0.0


class Truth(NamedTuple):
    """A scenario at a design's doses. The MTD and OBD are indices, or NONE."""

    rates: Array  # [endpoint, dose]
    mtd: int
    obd: int
    mtds: tuple[int, ...]  # the doses with the true MTD's DLT rate, rising; or NONE alone
    correlation: float = 0.0  # of the normal variables behind a DLT and a response


def rates_at(known: Mapping[float, float], doses: Sequence[float]) -> Array:
    """Known rates as they are; others on the line through the nearest two, logit by log dose."""
    given = sorted(known)
    log_doses = np.log(given)
    logits = logit(np.clip([known[dose] for dose in given], _RATE_MARGIN, 1 - _RATE_MARGIN))

    def rate(dose: float) -> float:
        if dose in known or len(given) == 1:
            return known.get(dose, known[given[0]])
        upper = int(np.clip(np.searchsorted(given, dose), 1, len(given) - 1))
        share = (np.log(dose) - log_doses[upper - 1]) / (log_doses[upper] - log_doses[upper - 1])
        return float(expit(logits[upper - 1] + share * (logits[upper] - logits[upper - 1])))

    return np.array([rate(dose) for dose in doses])


def true_mtd(design: Design, toxicity: Array, counted: Array) -> Array:
    """Among the counted doses of each [dose, scenario] column, the one closest to the target."""
    distance = np.where(counted, np.abs(toxicity - design.settings.target_toxicity), np.inf)
    closest = lowest(distance <= distance.min(axis=0) + TOLERANCE)
    at_lowest = np.take_along_axis(toxicity, lowest(counted)[None].astype(int), axis=0)[0]
    return np.where(at_lowest > design.settings.high_toxicity + TOLERANCE, NONE, closest)


def true_obd(design: Design, rates: Array, mtd: Array, counted: Array) -> Array:
    """[scenario]: the OBD among the counted doses, for rates [endpoint, dose, scenario]."""
    return design.rule.true_obd(
        Rates(*rates), counted, np.arange(len(design.doses))[:, None] <= mtd
    )


def truth_of(design: Design, scenario: Scenario, counted: Sequence[float] | None = None) -> Truth:
    """`counted` are the doses that may be the true MTD or OBD; by default, all."""
    counted = counted or design.doses
    mask = np.isin(design.doses, counted)[:, None]
    rates = [rates_at(scenario.toxicity, design.doses)]
    mtd, obd = int(true_mtd(design, rates[TOXICITY][:, None], mask)[0]), NONE
    if scenario.true_mtd is not None and scenario.true_mtd in counted:
        mtd = design.index(scenario.true_mtd)
    tied = mask[:, 0] & (np.abs(rates[TOXICITY] - rates[TOXICITY][mtd]) <= TOLERANCE)
    mtds = (NONE,) if mtd == NONE else tuple(np.flatnonzero(tied).tolist())
    if scenario.efficacy is not None:
        rates.append(rates_at(scenario.efficacy, design.doses))
        obd = int(true_obd(design, np.array(rates)[:, :, None], np.array(mtds[-1:]), mask)[0])
        if scenario.true_obd is not None and scenario.true_obd in counted:
            obd = design.index(scenario.true_obd)
    return Truth(np.array(rates), mtd, obd, mtds, scenario.correlation)


def standard_scenarios(design: Design, target_efficacy: float | None) -> list[Scenario]:
    """The target at each planned dose and in each gap in turn, then all doses too toxic."""
    settings, levels = design.settings, design.levels
    decimals = 2 if settings.target_toxicity >= 0.1 else 3
    position = np.arange(len(levels))

    def rates(logits: Array, at_target: Sequence[float], target: float) -> dict[float, float]:
        planned = np.clip(expit(logits), 10.0**-decimals, _STANDARD_MOST).tolist()
        everywhere = rates_at(dict(zip(levels, planned, strict=True)), design.doses).round(decimals)
        return dict(zip(design.doses, everywhere.tolist(), strict=True)) | dict.fromkeys(
            at_target, target
        )

    def scenario(number: int, centre: float, steps: Array, at_target: Sequence[float]) -> Scenario:
        toxicity = rates(logit(centre) + _STANDARD_SLOPE * steps, at_target, centre)
        if target_efficacy is None:
            return Scenario(f"S{number}", toxicity)
        plateau = round(float(expit(logit(target_efficacy) + _STANDARD_PLATEAU)), decimals)
        logits = logit(plateau) + _STANDARD_SLOPE * np.minimum(steps, 0)
        return Scenario(
            f"S{number}", toxicity, rates(logits, at_target, min(plateau, _STANDARD_MOST))
        )

    scenarios = []
    for number, centre in enumerate(np.arange(2 * len(levels) - 1) / 2, 1):
        below, above = levels[int(centre)], levels[int(centre + 0.5)]
        at_target = [below] if below == above else [d for d in design.doses if below < d < above]
        # In a gap, the planned doses on either side are each a whole step from the target.
        steps = position - centre + np.sign(position - centre) * (below != above) / 2
        scenarios.append(scenario(number, settings.target_toxicity, steps, at_target))
    return [
        *scenarios,
        scenario(len(scenarios) + 1, settings.high_toxicity, (position + 1) / 2, []),
    ]


def varied(design: Design, base: Scenario, dose: float, points: int) -> list[Scenario]:
    """The base scenario with the DLT rate at `dose` swept between its planned neighbours' rates."""
    index = design.index(dose)
    rates = rates_at(base.toxicity, design.doses)
    ends = sorted(rates[[design.planned_below[index], design.planned_above[index]]])
    known = dict(zip(design.doses, rates.tolist(), strict=True))
    # The ends are left out: there the inserted dose ties with a neighbour.
    return [
        replace(base, toxicity={**known, dose: rate}, true_mtd=None, true_obd=None)
        for rate in np.linspace(ends[0], ends[1], points + 2)[1:-1].tolist()
    ]
