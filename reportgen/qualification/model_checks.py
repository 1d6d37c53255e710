"""Checks of the CRM and of the BLRM design."""

from collections.abc import Iterator, Sequence
from typing import Any

from designs.conduct.replay import replay
from designs.decisions.selection import select
from designs.design import Design
from designs.rules.model import Assessment
from designs.trial.cohort import Cohort
from reportgen.inputs.specs.spec import Spec
from reportgen.qualification.check import (
    Check,
    Value,
    evaluated,
    listed,
    reference_rows,
    spec_of,
)

Row = dict[str, str]

_DOSES = [10, 20, 40, 70, 100, 140]
_PRIOR = "1 -0.708185 0 2 1 0"


def _assessed(design: Design, cohorts: Sequence[Cohort]) -> Assessment:
    assert design.model is not None
    return design.model.assess(design.position(replay(design, cohorts).state))


def _crm(row: Row, size: int, **sections: Any) -> Spec:
    """As dfcrm has it: with no stop for toxicity, and with any dose open to selection."""
    skeleton = row["skeleton"].split()
    model = {"skeleton": skeleton, "model": row["model"], "stop_cutoff": 1}
    model |= {"prior_sd": row["prior_sd"]} if "prior_sd" in row else {}
    design = {"type": "crm", "target_toxicity": row["target"], "max_patients": size, "crm": model}
    return spec_of(len(skeleton), design | {"select_untried": True}, **sections)


def crm_fits() -> Iterator[Check]:
    expected, observed = list[Value](), list[Value]()
    for row in reference_rows("crm-skeletons.csv"):
        model = {
            "model": row["model"],
            "half_width": row["halfwidth"],
            "prior_mtd": row["prior_mtd"],
        }
        keys = {"type": "crm", "target_toxicity": row["target"], "crm": model}
        crm = spec_of(int(row["levels"]), keys).design.settings.crm
        expected += listed(row, "skeleton")
        observed += crm.skeleton if crm else ()
    yield Check(21, "dfcrm", "Skeletons", expected, observed, [1e-9])

    expected, observed = [], []
    for row in reference_rows("crm-fits.csv"):
        people = zip(row["level"].split(), row["dlt"].split(), strict=True)
        cohorts = [Cohort(int(level), 1, int(dlt)) for level, dlt in people]
        found = _assessed(_crm(row, 60).design, cohorts)
        expected += listed(row, "beta_mean", "beta_var", "model_dose", "ptox")
        observed += [found.overall[name] for name in ("mean", "variance", "model_dose")]
        observed += found.estimate.tolist()
    yield Check(21, "dfcrm", "Posterior moments, estimates and doses", expected, observed, [1e-6])

    expected, observed = [], []
    for row in reference_rows("crm-paths.csv"):
        design = _crm(row, 24).design
        given = zip(row["cohort_level"].split(), row["cohort_dlts"].split(), strict=True)
        cohorts = [Cohort(int(level), 3, int(dlts)) for level, dlts in given]
        expected += listed(row, "cohort_level", "selected")
        observed += [
            dose for count in range(8) for dose in replay(design, cohorts[:count]).next_doses
        ]
        observed.append(select(design, replay(design, cohorts).state).mtd.item() + 1)
    yield Check(21, "dfcrm", "Whole trials, dose by dose", expected, observed)


def crm_characteristics() -> Iterator[Check]:
    for row in reference_rows("crm-characteristics.csv"):
        scenarios = [{"name": "S", "toxicity": row["truth"].split()}]
        [found] = evaluated(_crm(row, int(row["n"]), scenarios=scenarios))
        yield Check(
            21,
            "dfcrm",
            f"Selection and participants: scenario {row['scenario']}",
            listed(row, "selected", "patients"),
            [*found.mtd_selection, *found.patients],
            [0.018] * len(found.doses) + [0.25] * len(found.doses),
        )


def _blrm(levels: Sequence[object], prior: str, keys: dict[str, Any], **sections: Any) -> Spec:
    parts = [
        {
            "weight": weight,
            "alpha": {"mean": alpha, "sd": alpha_sd},
            "log_beta": {"mean": log_beta, "sd": log_beta_sd},
            "correlation": correlation,
        }
        for weight, alpha, log_beta, alpha_sd, log_beta_sd, correlation in map(
            str.split, prior.split(";")
        )
    ]
    design = {"type": "blrm", "target_toxicity": 0.3, "select_untried": True}
    sections["doses"] = {"levels": levels, "unit": "mg"}
    return spec_of(len(levels), design | {"blrm": {"prior": parts} | keys}, **sections)


def _posterior(row: Row, source: str, tolerance: float) -> Check:
    keys = {"reference_dose": row["ref"], "target_interval": row["cuts"].split()}
    design = _blrm(row["doses"].split(), row["prior"], keys).design
    counts = zip(design.doses, row["n"].split(), row["dlt"].split(), strict=True)
    found = _assessed(design, [Cohort(dose, int(n), int(t)) for dose, n, t in counts if int(n)])
    ours = {"mean": found.estimate, "target": found.by_dose["on_target"], **found.by_dose}
    pairs = [
        (float(text), float(value))
        for name in ("mean", "under", "target", "over")
        for text, value in zip(row[name].split(), ours[name], strict=False)
        if text != "nan"
    ]
    expected, observed = zip(*pairs, strict=True)
    return Check(22, source, f"Posterior: {row['id']}", expected, observed, [tolerance])


def blrm_posteriors() -> Iterator[Check]:
    for row in reference_rows("blrm-jags.csv"):
        yield _posterior(row, "JAGS", 4 * float(row["max_mcse"]))
    for row in reference_rows("blrm-published.csv"):
        yield _posterior(row, "BLRM", float(row["tolerance"]))


def blrm_characteristics() -> Iterator[Check]:
    for row in reference_rows("blrm-characteristics.csv"):
        declare = dict(zip(("at_dose", "on_target", "total"), row["declare"].split(), strict=False))
        keys = {
            "reference_dose": 100,
            "max_step": 2,
            "choose": row["pick"],
            "declare": declare or None,
        }
        scenarios = [{"name": "S", "toxicity": row["truth"].split()}]
        [found] = evaluated(_blrm(_DOSES, _PRIOR, keys, scenarios=scenarios))
        case = f"Operating characteristics: {row['scenario']}, {row['pick']}"
        yield Check(
            22,
            "own",
            case + ", declared early" * bool(declare),
            listed(row, "no_dose", "selected", "patients", "dlts"),
            [found.no_mtd, *found.mtd_selection, *found.patients, *found.dlts],
            [1e-4],
        )
