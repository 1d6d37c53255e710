"""Check the scenarios against the doses and designs, and build them."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from designs.characteristics.random_scenarios import Generator
from designs.characteristics.scenarios import Scenario
from designs.design import Design
from reportgen import limits
from reportgen.inputs.amounts import canonical
from reportgen.inputs.specs import schema
from reportgen.inputs.specs.over_doses import listed, over_planned
from reportgen.inputs.specs.report import Report
from reportgen.numbers import plain
from reportgen.problems import quoted


def build_scenarios(
    report: Report,
    given: Sequence[schema.Scenario],
    levels: Sequence[float],
    doses: Sequence[float] | None,
    needs_efficacy: str | None,
) -> list[Scenario]:
    """`doses` are the planned and candidate doses, if the designs could be built.

    `needs_efficacy` names what uses response rates, if anything does.
    """
    if len(given) > limits.SCENARIOS:
        report.error(("scenarios",), f"has more than the limit of {limits.SCENARIOS}; list fewer")
        return []
    scenarios, names = [], set()
    for index, scenario in enumerate(given):
        path = ("scenarios", index)
        if scenario.name and scenario.name in names:
            report.error((*path, "name"), f"{quoted(scenario.name)} is taken; choose another")
        names.add(scenario.name)
        rates = {
            name: over_planned(report, (*path, name), getattr(scenario, name), levels)
            for name in ("toxicity", "efficacy")
            if getattr(scenario, name) is not None
        }
        if needs_efficacy and "efficacy" not in rates and not report.has_error((*path, "efficacy")):
            report.error((*path, "efficacy"), f"is missing, and {needs_efficacy} needs it; add it")
        toxicity = rates.get("toxicity", {})
        if any(toxicity[upper] < toxicity[lower] for lower, upper in pairwise(sorted(toxicity))):
            report.warn((*path, "toxicity"), "falls as the dose rises; check that this is meant")
        for name in ("true_mtd", "true_obd"):
            dose = getattr(scenario, name)
            if doses and dose is not None and dose not in doses:
                message = f"{plain(dose)} is not a planned or candidate dose"
                report.error((*path, name), f"{message}; give one of {listed(doses)}")
        for name, known in rates.items():
            if doses and (others := [dose for dose in known if dose not in doses]):
                message = f"{listed(others)} is not a planned or candidate dose; its rate serves"
                if others[1:]:
                    message = (
                        f"{listed(others)} are not planned or candidate doses; their rates serve"
                    )
                report.warn((*path, name), f"{message} only to interpolate")
        efficacy = rates.get("efficacy") if needs_efficacy else None
        scenarios.append(
            Scenario(
                scenario.name,
                toxicity,
                efficacy,
                scenario.true_mtd,
                scenario.true_obd,
                scenario.correlation,
            )
        )
    return scenarios


def build_generators(
    report: Report, given: schema.RandomScenarios, primary: Design, target_efficacy: float | None
) -> list[Generator]:
    """One generator for each efficacy shape; one in all when no design uses efficacy."""
    if len(primary.stated_levels) < 2:
        report.error(("random_scenarios",), "needs at least two planned doses; add one")
    if target_efficacy is not None and given.max_efficacy < target_efficacy:
        message = f"must be at least target_efficacy ({plain(target_efficacy)})"
        report.error(("random_scenarios", "max_efficacy"), message)
    target = primary.settings.target_toxicity
    values = {
        name: value for name, value in given if value is not None and name != "efficacy_shape"
    }
    defaults: dict[str, Any] = {
        "mean_below": canonical(target - 0.5),
        "mean_above": canonical(target + 0.5),
    }
    shapes = list(dict.fromkeys(given.efficacy_shape)) or ["monotone"]
    return [
        Generator(
            target_toxicity=target,
            target_efficacy=target_efficacy,
            efficacy_shape=shape,
            **(defaults | values),
        )
        for shape in (shapes if target_efficacy is not None else shapes[:1])
    ]
