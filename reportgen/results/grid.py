"""Evaluate many designs for a few measures, and remember a long search."""

import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from platformdirs import user_cache_path
from pydantic import TypeAdapter

import designs
from designs.characteristics.evaluate import Method, evaluate
from designs.characteristics.scenarios import Scenario, truth_of
from designs.characteristics.sharing import Family, family_of
from designs.characteristics.summary import Estimates, plain
from designs.characteristics.walk import Origin
from designs.decisions.cautions import CAUTIONS
from designs.design import Design
from designs.next_stage.programme import Programme
from designs.next_stage.whole import Follower
from reportgen.inputs.specs.search import OF_TIME
from reportgen.inputs.specs.spec import Spec
from reportgen.results import software
from reportgen.results.characteristics import ScenarioResult, scenario_result, with_programme
from reportgen.results.evaluation import refusing_too_many_states
from reportgen.results.workers import Workers

_DESIGNS_A_TASK = 12


class Estimate(NamedTuple):
    """One measure under one scenario. The standard error of an exact value is 0."""

    value: float
    standard_error: float


Measured = dict[str, dict[str, Estimate]]  # by measure, and then by scenario


class MeasuredDesign(NamedTuple):
    """One design of a search. `method` is exact or simulation."""

    method: str
    measured: Measured


def measured_in(results: Sequence[ScenarioResult], names: Sequence[str]) -> Measured:
    """The named measures of one design's results."""

    def one(result: ScenarioResult, name: str) -> Estimate:
        errors = result.standard_errors or {}
        if name in CAUTIONS:
            return Estimate(result.cautions[name], errors.get("cautions", {}).get(name, 0.0))
        return Estimate(getattr(result, name), errors.get(name) or 0.0)

    return {name: {result.scenario: one(result, name) for result in results} for name in names}


def _measure(
    family: Sequence[Design],
    scenarios: Sequence[Scenario],
    method: Method,
    names: Sequence[str],
    programme: Programme,
) -> list[MeasuredDesign]:
    truths = [truth_of(family[0], scenario) for scenario in scenarios]
    # A whole result, with its cautions and benchmark, can take as long as a small design's walk.
    only = names if all(name in Estimates.__annotations__ for name in names) else ()
    found, keys = list[MeasuredDesign](), [scenario.name for scenario in scenarios]
    shared = Family(family, truths, method, only)
    for design in family:
        # After a design with too many states, the next would be walked to the limit twice.
        totals = None if found and found[-1].method == "simulation" else shared.totals(design)
        if totals and only:
            means = {name: zip(keys, plain(totals.sums[name]), strict=True) for name in names}
            measured = {name: {key: Estimate(x, 0.0) for key, x in means[name]} for name in names}
            found.append(MeasuredDesign("exact", measured))
            continue
        start = Origin.start_of(design)
        each = totals.results() if totals else evaluate(design, start, truths, method).results
        results = [
            scenario_result("", key, design, result, design.doses, method.seed)
            for key, result in zip(keys, each, strict=True)
        ]
        for row, scenario in enumerate(scenarios if programme else ()):
            whole = Follower(design, scenario, each[row], design.doses, {}).through(programme)
            results[row] = with_programme(results[row], design, whole)
        how = "simulation" if any(result.trials for result in results) else "exact"
        found.append(MeasuredDesign(how, measured_in(results, names)))
    return found


def measure_all(
    spec: Spec, grid: Sequence[Design], names: Sequence[str], workers: Workers, remember: bool
) -> list[MeasuredDesign]:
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
    file = _memory_of(grid, spec.scenarios, method, names, spec.programme) if remember else None
    if file and (remembered := _recalled(file)):
        return remembered

    # Designs that share their walks go to one task.
    families: dict[Design, list[Design]] = {}
    for design in sorted(dict.fromkeys(grid), key=lambda design: -design.settings.max_patients):
        families.setdefault(family_of(design), []).append(design)
    parts = [
        family[first : first + _DESIGNS_A_TASK]
        for family in families.values()
        for first in range(0, len(family), _DESIGNS_A_TASK)
    ]
    tasks = [
        partial(_measure, part, spec.scenarios, method, names, spec.programme) for part in parts
    ]
    with refusing_too_many_states(spec, "a design of the search"):
        done = workers.run(tasks, f"Calibrating {len(grid):,} designs, part")
    by_design = dict(zip(chain(*parts), chain(*done), strict=True))
    found = [by_design[design] for design in grid]
    with suppress(OSError):
        if file:
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(_sealed(file, json.dumps(found).encode()))
    return found


def _sealed(file: Path, content: bytes) -> bytes:
    """With a checksum that also covers the file's name, and so the search that it answers."""
    return hashlib.sha256(file.name.encode() + content).hexdigest().encode() + b"\n" + content


def _recalled(file: Path) -> list[MeasuredDesign] | None:
    """None unless the file is exactly as this search left it."""
    with suppress(OSError, ValueError):
        stored = file.read_bytes()
        content = stored.partition(b"\n")[2]
        if stored == _sealed(file, content):
            return TypeAdapter(list[MeasuredDesign]).validate_json(content)
    return None


def _memory_of(*search: object) -> Path:
    """The name covers all that could change a result, the code included."""
    digest = hashlib.sha256(repr((search, software.versions())).encode())
    for folder in (Path(designs.__file__).parent, Path(__file__).parent):
        for source in sorted(folder.rglob("*.py")):
            digest.update(source.read_bytes())
    return user_cache_path("reportgen") / f"search-{digest.hexdigest()[:32]}.txt"
