"""Checks against a separate implementation of the method, on the paper's fixed case."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

from designs.trial.cohort import Cohort
from reportgen.inputs.specs.compare import PRIMARY
from reportgen.inputs.specs.spec import Spec, load_spec
from reportgen.inputs.trial_data.data import load_data
from reportgen.inputs.trial_data.trial import Trial
from reportgen.qualification.check import Check, Value, evaluated, reference_json
from reportgen.resources import SPECS
from reportgen.results.decision import decision_of
from reportgen.results.evaluation import onward
from reportgen.results.evidence import evidence_for
from reportgen.results.workers import Workers

_TOLERANCE = (1e-5,)
_MEASURES = ("mtd_selection", "obd_selection", "patients", "dlts", "no_mtd", "insertion")


@cache
def example_trial(name: str) -> Trial:
    spec = load_spec(SPECS / name)
    return Trial(spec, load_data(spec, SPECS / "insertion-cohorts.csv"))


def _trial(row: dict[str, Any]) -> Trial:
    trial = example_trial(row["spec"])
    spec: Spec = trial.spec
    changed = {key: row[key] for key in ("borrowing", "discard_threshold") if key in row}
    design = spec.design.with_insertion(**changed)
    scenarios = [scenario for scenario in spec.scenarios if scenario.name == row.get("scenario")]
    cohorts = (*trial.data.cohorts, *(Cohort(**cohort) for cohort in row.get("later_cohorts", ())))
    return Trial(
        replace(spec, designs={PRIMARY: design}, scenarios=scenarios),
        replace(trial.data, cohorts=cohorts),
    )


def _flat(values: list[Any]) -> list[Value]:
    return [
        item for value in values for item in (value if isinstance(value, list | tuple) else [value])
    ]


def worked_example() -> Iterator[Check]:
    merged: dict[tuple[int, str], tuple[list[Value], list[Value]]] = {}
    for row in reference_json("worked-example.json"):
        trial = _trial(row)
        kind = trial.spec.design.settings.type.upper()
        if row["kind"] == "fits at insertion":
            requirement, case = 7, "Skeletons and ESS at insertion"
            expected, observed = _fits(row, trial)
        elif row["kind"] == "decision":
            requirement, case = 8, f"{kind} decision: {row['borrowing']}"
            expected, observed = _decision(row, trial)
        else:
            from_start = row["kind"].endswith("start")
            [found] = evaluated(trial.spec) if from_start else onward(trial, Workers(1))
            setting = (
                "from the start"
                if from_start
                else f"{row['borrowing']}, threshold {row['discard_threshold']}"
            )
            requirement, case = 9, f"{kind}: {setting}"
            expected = [row[name] for name in _MEASURES if name in row]
            observed = [getattr(found, name) for name in _MEASURES if name in row]
        lists = merged.setdefault((requirement, case), ([], []))
        lists[0].extend(_flat(expected))
        lists[1].extend(_flat(observed))
    for (requirement, case), (all_expected, all_observed) in merged.items():
        yield Check(requirement, "second", case, all_expected, all_observed, _TOLERANCE)


def _fits(row: dict[str, Any], trial: Trial) -> tuple[list[Any], list[Any]]:
    evidence = evidence_for(trial.conduct, None, lambda message: None)
    found = evidence.to_dict() if evidence else {}
    keys = [(e, name) for e in ("toxicity", "efficacy") for name in row[e]]
    return [row[e][name] for e, name in keys], [found[e][name] for e, name in keys]


def _decision(row: dict[str, Any], trial: Trial) -> tuple[list[Any], list[Any]]:
    found = decision_of(trial.conduct).to_dict()
    keys = [(e, name) for e in ("toxicity", "efficacy") for name in row.get(e, ())]
    return (
        [row["next_doses"], *(row[e][name] for e, name in keys)],
        [found["next_doses"], *(found["borrowing"][e][name] for e, name in keys)],
    )
