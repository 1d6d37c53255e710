"""Evaluate many designs for a few measures, and remember a long search."""

import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from platformdirs import user_cache_path

import designs
from designs.characteristics.evaluate import Method
from designs.characteristics.exact import TooManyStatesError
from designs.characteristics.scenarios import Scenario, truth_of
from designs.characteristics.sharing import Family, family_of
from designs.decisions.cautions import CAUTIONS
from designs.design import Design
from reportgen.inputs.specs.search import OF_TIME
from reportgen.inputs.specs.spec import Spec
from reportgen.results import software
from reportgen.results.characteristics import ScenarioResult, scenario_result
from reportgen.results.workers import Workers

# By measure and then by scenario: the value, and its standard error.
Measured = dict[str, dict[str, tuple[float, float]]]
_DESIGNS_A_TASK = 12


def measured_in(results: Sequence[ScenarioResult], names: Sequence[str]) -> Measured:
    def one(result: ScenarioResult, name: str) -> tuple[float, float]:
        errors = result.standard_errors or {}
        if name in CAUTIONS:
            return result.cautions[name], errors.get("cautions", {}).get(name, 0.0)
        return getattr(result, name), errors.get(name) or 0.0

    return {name: {result.scenario: one(result, name) for result in results} for name in names}


def _measure(
    family: Sequence[Design], scenarios: Sequence[Scenario], method: Method, names: Sequence[str]
) -> list[tuple[str, Measured]]:
    found, shared = [], Family([truth_of(family[0], scenario) for scenario in scenarios], method)
    for design in family:
        results = [
            scenario_result(("", scenario.name), design, result, design.doses, method.seed)
            for scenario, result in zip(scenarios, shared.results(design), strict=True)
        ]
        how = "simulation" if any(result.trials for result in results) else "exact"
        found.append((how, measured_in(results, names)))
    return found


def measure_all(
    spec: Spec, grid: Sequence[Design], names: Sequence[str], workers: Workers, remember: bool
) -> list[tuple[str, Measured]]:
    """Each design's method and measures, in the order of the grid."""
    method = replace(spec.method, cautions=bool(set(names) & set(CAUTIONS)))
    needs_time = bool(set(names) & set(OF_TIME))
    grid = [
        replace(
            design.with_doses(spec.design.doses),
            timing=design.timing if needs_time or design.overlaps else None,
        )
        for design in grid
    ]
    file = _memory_of(grid, spec.scenarios, method, names) if remember else None
    with suppress(OSError, ValueError):
        if file and len(stored := json.loads(file.read_bytes())) == len(grid):
            return [(how, measured) for how, measured in stored]

    # Designs that share their walks go to one task.
    families: dict[Design, list[Design]] = {}
    for design in sorted(dict.fromkeys(grid), key=lambda design: design.settings.max_patients):
        families.setdefault(family_of(design), []).append(design)
    parts = [
        family[first : first + _DESIGNS_A_TASK]
        for family in families.values()
        for first in range(0, len(family), _DESIGNS_A_TASK)
    ]
    tasks = [partial(_measure, part, spec.scenarios, method, names) for part in parts]
    try:
        done = workers.run(tasks, f"Calibrating {len(grid):,} designs, part")
    except TooManyStatesError as error:
        message = f"a design of the search has more states than the limit of {error.limit:,}"
        raise spec.fail(
            ("characteristics", "method"), f"{message}; use auto or simulation"
        ) from None
    by_design = {
        d: found
        for part, results in zip(parts, done, strict=True)
        for d, found in zip(part, results, strict=True)
    }
    found = [by_design[design] for design in grid]
    with suppress(OSError):
        if file:
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(json.dumps(found))
    return found


def _memory_of(*search: object) -> Path:
    """The name covers all that could change a result, the code included."""
    digest = hashlib.sha256(repr((search, software.versions())).encode())
    for folder in (Path(designs.__file__).parent, Path(__file__).parent):
        for source in sorted(folder.rglob("*.py")):
            digest.update(source.read_bytes())
    return user_cache_path("reportgen") / f"search-{digest.hexdigest()[:32]}.json"
