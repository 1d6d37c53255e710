"""Operating characteristics, grouped and summarised as the documents print them."""

from collections.abc import Sequence
from typing import TypedDict

from reportgen.inputs.specs.compare import PRIMARY
from reportgen.results.characteristics import ScenarioResult
from reportgen.results.findings import Findings, findings_of


class Overview(TypedDict):
    """`exact` and `simulated` hold one result of each design that has such results."""

    primary: list[ScenarioResult]
    exact: list[ScenarioResult]
    simulated: list[ScenarioResult]
    own_obds: bool  # the designs disagree on a true OBD
    by_design: dict[str, list[ScenarioResult]]
    by_scenario: dict[str, list[ScenarioResult]]
    doses: list[float]
    any_efficacy: bool
    any_insertion: bool
    largest_error: float | None  # the standard error of a chance
    largest_count_error: float | None
    findings: Findings
    cautions_arising: list[str]
    decimals: int  # for the true rates: two if those are enough for all of them, else three


def overview_of(results: Sequence[ScenarioResult], untold: Sequence[str] = ()) -> Overview:
    """That of every design's results under one set of scenarios. `untold` are kinds of caution."""
    by_design: dict[str, list[ScenarioResult]] = {}
    by_scenario: dict[str, list[ScenarioResult]] = {}
    for result in results:
        by_design.setdefault(result.design, []).append(result)
        by_scenario.setdefault(result.scenario, []).append(result)
    errors = [r.standard_errors for r in results if r.standard_errors and r.trials]
    chances = [
        e for found in errors for e in (*found["mtd_selection"], *(found["obd_selection"] or []))
    ]
    chances += [found[name] for found in errors for name in ("insertion", "above_mtd", "no_mtd")]
    rates = [
        rate for r in by_design[PRIMARY] for rate in (*r.true_toxicity, *(r.true_efficacy or ()))
    ]
    obds = [{r.true_obd for r in each if r.obd_selection} for each in by_scenario.values()]
    kinds = [kind for kind in results[0].cautions if kind not in untold]
    return Overview(
        primary=by_design[PRIMARY],
        exact=[r for each in by_design.values() for r in [r for r in each if not r.trials][:1]],
        simulated=[r for each in by_design.values() for r in [r for r in each if r.trials][:1]],
        own_obds=any(len(each) > 1 for each in obds),
        by_design=by_design,
        by_scenario=by_scenario,
        doses=sorted({dose for result in results for dose in result.doses}),
        any_efficacy=any(result.correct_obd is not None for result in results),
        any_insertion=any(result.insertion for result in results),
        largest_error=max(chances, default=None),
        largest_count_error=max((e for found in errors for e in found["patients"]), default=None),
        findings=findings_of(results),
        cautions_arising=[kind for kind in kinds if any(r.cautions[kind] for r in results)],
        decimals=2 if all(abs(rate - round(rate, 2)) < 1e-9 for rate in rates) else 3,
    )
