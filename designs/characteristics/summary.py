"""From finished trials to the figures that are reported."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from designs.characteristics.scenarios import Truth
from designs.characteristics.walk import Endings
from designs.decisions import cautions
from designs.design import Design
from designs.numerics.arrays import NONE, Array
from designs.options.stopping import Stop, all_too_toxic

STOP_REASONS = tuple(reason for reason in Stop if reason != Stop.CONTINUE)


@dataclass(frozen=True)
class Estimates:
    """Each figure is a mean over trials. Tuples run over the design's doses."""

    mtd_selection: tuple[float, ...]
    no_mtd: float
    no_mtd_toxicity: float
    no_mtd_other: float
    correct_mtd: float
    above_mtd: float
    patients: tuple[float, ...]
    dlts: tuple[float, ...]
    sample_size: float
    insertion: float
    insertion_by_dose: tuple[float, ...]
    stopping: tuple[float, ...]  # runs over STOP_REASONS
    treated_above_mtd: float
    over_60_above_mtd: float
    over_80_above_mtd: float
    decision_cautions: tuple[float, ...] = ()  # runs over cautions.OF_A_DECISION
    selection_cautions: tuple[float, ...] = ()
    responses: tuple[float, ...] | None = None
    obd_selection: tuple[float, ...] | None = None
    no_obd: float | None = None
    correct_obd: float | None = None
    # Of a dose's selection, the part in which an inserted dose is the next below it.
    inserted_just_below: tuple[float, ...] | None = None


@dataclass(frozen=True)
class Duration:
    """Always simulated: `duration_months`, `turned_away` and, with backfill, `backfill_patients`."""

    means: dict[str, Any]
    standard_errors: dict[str, Any]
    quantiles: dict[str, float]
    trials: int


@dataclass(frozen=True)
class Characteristics:
    """What one design does under one truth."""

    truth: Truth
    estimates: Estimates
    sample_size_range: tuple[int, int]
    states: int | None = None  # when exact
    trials: int | None = None  # when simulated
    standard_errors: Estimates | None = None
    duration: Duration | None = None

    @property
    def method(self) -> str:
        """How the estimates were found: exact, or simulation."""
        return "simulation" if self.trials else "exact"


def trial_measures(design: Design, endings: Endings, watch: bool = True) -> dict[str, Array]:
    """Each trial's value of the measures that do not depend on the true rates."""
    states = endings.states
    doses = states.dose_axis
    no_mtd = endings.mtd == NONE
    too_toxic = all_too_toxic(design, states) | (endings.stop == Stop.TOXICITY)
    measures = {
        "mtd_selection": endings.mtd == doses,
        "no_mtd": no_mtd,
        "no_mtd_toxicity": too_toxic,
        "no_mtd_other": no_mtd & ~too_toxic,
        "patients": states.patients,
        "dlts": states.by_dose.dlts,
        "sample_size": states.treated,
        "insertion": states.has_inserted,
        "insertion_by_dose": states.inserted == doses,
        "stopping": endings.stop == np.array(STOP_REASONS, np.int8)[:, None],
    }
    if watch:
        found = cautions.of_selecting(design, states, endings.mtd, as_obd=False)
        if design.rule.uses_efficacy:
            found |= cautions.of_selecting(design, states, endings.obd, as_obd=True)
        measures["selection_cautions"] = found
    if design.rule.uses_efficacy:
        measures["responses"] = states.by_dose.responses
        measures["obd_selection"] = endings.obd == doses
        measures["no_obd"] = endings.obd == NONE
    if states.has_inserted.any():
        is_next = states.has_inserted & (design.planned_above[states.inserted] == doses)
        selected = measures["obd_selection" if design.rule.uses_efficacy else "mtd_selection"]
        measures["inserted_just_below"] = is_next & selected
    return measures


def judged_measures(
    design: Design,
    endings: Endings,
    mtds: Sequence[Array | int],
    obd: Array | int,
    only: Collection[str] = (),
) -> dict[str, Array]:
    """Each trial's value of the measures that compare it with the true MTDs and OBD."""
    states, mtd = endings.states, mtds[-1]
    measures = {
        "correct_mtd": np.any([endings.mtd == dose for dose in mtds], axis=0),
        "above_mtd": endings.mtd > mtd,
    }
    if not only or any(name.endswith("_above_mtd") for name in only):
        above = (states.patients * (states.dose_axis > mtd)).sum(axis=0, dtype=np.int16)
        treated = states.treated
        measures["treated_above_mtd"] = above / treated
        measures["over_60_above_mtd"] = 5 * above > 3 * treated
        measures["over_80_above_mtd"] = 5 * above > 4 * treated
    if design.rule.uses_efficacy:
        measures["correct_obd"] = endings.obd == obd
    return measures


def weighted_sums(measures: Mapping[str, Array], weights: Array) -> dict[str, Array]:
    """Sums over trials for each row of weights [row, trial], in one matrix product."""
    stacked = np.vstack(list(measures.values()), dtype=float)
    ends = np.cumsum([len(np.atleast_2d(values)) for values in measures.values()])
    parts = np.split(weights @ stacked.T, ends[:-1], axis=1)
    return {
        name: part if values.ndim == 2 else part[:, 0]
        for (name, values), part in zip(measures.items(), parts, strict=True)
    }


def plain(values: Array) -> Any:
    """A float or tuples of floats, cleared of the rounding error in a certain event's chance."""
    tidy = np.where(
        (values > 0.5) & (np.abs(values - np.rint(values)) < 1e-12), np.rint(values), values
    )
    return _tupled(tidy.tolist())


def _tupled(value: Any) -> Any:
    return tuple(map(_tupled, value)) if isinstance(value, list) else value


class Tally:
    """Running means and standard errors of measures over simulated trials."""

    def __init__(self) -> None:
        self.trials = 0
        self._sums: dict[str, Array] = {}

    def add(self, measures: Mapping[str, Array], trials: Array) -> None:
        """Count in these measures, each [..., ending], with the number of trials at each ending."""
        if not trials.any():
            return
        self.trials += int(trials.sum())
        weights = trials.astype(float)
        for name, values in measures.items():
            total = values @ weights
            squares = total if values.dtype == bool else np.square(values, dtype=float) @ weights
            self._sums[name] = self._sums.get(name, 0) + np.array([total, squares])

    def means(self) -> dict[str, Any]:
        """Each measure's mean: a float, or a tuple over doses or kinds."""
        return {name: plain(total / self.trials) for name, (total, _) in self._sums.items()}

    def standard_errors(self) -> dict[str, Any]:
        """The Monte Carlo standard errors of `means`."""
        errors = {}
        for name, (total, squares) in self._sums.items():
            variance = np.maximum(squares - total**2 / self.trials, 0) / max(self.trials - 1, 1)
            errors[name] = plain(np.sqrt(variance / self.trials))
        return errors
