"""Hard cases that a reviewer asks about, whatever scenarios the spec gives."""

from dataclasses import replace

import numpy as np

from designs.characteristics.scenarios import USUAL_RESPONSE_RATE, Scenario
from designs.design import Design
from designs.numerics.arrays import Array

_MOST = 0.95


def stress_scenarios(design: Design) -> list[Scenario]:
    """All doses toxic, the MTD at the lowest, all safe and, where they apply, two more."""
    settings, levels = design.settings, design.levels
    target, position = settings.target_toxicity, np.arange(len(levels))
    share = (position + 1) / len(levels)

    def over_levels(rates: Array) -> dict[float, float]:
        rounded = np.minimum(rates, max(_MOST, rates[0])).round(2 if target >= 0.1 else 3)
        return dict(zip(levels, np.minimum(rounded, 1).tolist(), strict=True))

    def scenario(
        name: str, toxicity: dict[float, float], response: float | None = None
    ) -> Scenario:
        if not design.uses_responses:
            return Scenario(name, toxicity)
        rising = (
            min((settings.target_efficacy or USUAL_RESPONSE_RATE) + 0.1, _MOST) * (1 + share) / 2
        )
        efficacy = rising if response is None else np.full(len(levels), response)
        return Scenario(name, toxicity, over_levels(efficacy))

    too_toxic = max(target + 0.2, settings.high_toxicity + 0.05)
    safe = over_levels(target / 2 * share)
    scenarios = [
        scenario("All doses too toxic", over_levels(too_toxic + 0.1 * position)),
        scenario(
            "MTD at the lowest dose", over_levels(target + 0.1 * position + 0.05 * (position > 0))
        ),
        scenario("All doses safe", safe),
    ]
    if design.candidates:
        dose = design.candidates[len(design.candidates) // 2]
        below = np.array(levels) < dose
        rates = np.where(below, 2 / 3 * target * (position + 1) / below.sum(), target + 0.3)
        cliff = over_levels(rates + 0.05 * np.maximum(position - below.sum(), 0))
        cliff[dose] = min(round(target + 0.28, 2), _MOST)
        scenarios.append(scenario("Inserted dose far more toxic than expected", cliff))
    if design.rule.uses_efficacy:
        inactive = min(settings.low_efficacy, settings.target_efficacy / 5)
        scenarios.append(scenario("No active dose", over_levels(target * share), inactive))
    return scenarios


def simpler_designs(design: Design) -> dict[str, Design]:
    """The same design without borrowing and without insertion, where it has them."""
    found = {}
    if design.borrows:
        found["No borrowing"] = design.with_insertion(borrowing="none")
    if design.insertion:
        found["No insertion"] = replace(design.with_doses(design.doses), insertion=None)
    return found
