"""Figures of single trials: their course, their fitted curves and their final estimates."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from designs.borrowing.blrm import curve
from designs.conduct.course import Conduct
from designs.conduct.history import groups
from designs.trial.cohort import Cohort
from reportgen.figures.drawing import dose_axis, legend_below
from reportgen.inputs.dose_names import DoseNames
from reportgen.results.decision import Decision, DoseSummary
from reportgen.results.evidence import Evidence

_OUTCOMES: dict[str, dict[str, Any]] = {
    "neither": {"marker": "o", "markerfacecolor": "white"},
    "dlt": {"marker": "X", "markerfacecolor": "black"},
    "not_evaluable": {"marker": "s", "markerfacecolor": "0.8", "markeredgecolor": "0.55"},
}


def _participants(cohort: Cohort) -> list[str]:
    counts = (cohort.patients - cohort.dlts, cohort.dlts, cohort.not_evaluable)
    return [name for name, count in zip(_OUTCOMES, counts, strict=True) for _ in range(count)]


def course(
    figure: Any,
    trials: Sequence[Conduct],
    titles: Sequence[str],
    labels: Mapping[str, str],
    dose_names: DoseNames,
) -> None:
    """A mark for each participant. Counts do not say who both responded and had a DLT, so
    responses have a line of their own."""
    handles = {}
    panels = figure.subplots(len(trials), squeeze=False)[:, 0]
    for axes, trial, title in zip(panels, trials, titles, strict=True):
        doses, efficacy = trial.doses_shown, trial.design.rule.uses_efficacy
        points: dict[str, list[tuple[float, float]]] = {
            name: [] for name in (*_OUTCOMES, "response")
        }
        first, centres, ticks = 0.0, [], []
        for number, cohort, is_backfill in groups(trial.cohorts):
            ticks.append(labels.get("backfill", "") if is_backfill else str(number))
            level, marks = doses.index(cohort.dose), _participants(cohort)
            responses = (cohort.responses or 0) * efficacy
            for index, name in enumerate(marks):
                points[name].append((first + index, level - 0.17 * efficacy))
            points["response"] += [(first + index, level + 0.22) for index in range(responses)]
            centres.append(first + (len(marks) - 1) / 2)
            first += len(marks) + 1.0
            axes.axvline(first - 1, color="0.88", linewidth=0.6, zorder=0)
        size = float(np.clip(52 * figure.get_figwidth() / max(first, 1), 2, 6.5))
        for name, style in (
            _OUTCOMES | {"response": {"marker": "^", "markerfacecolor": "0.55"}}
        ).items():
            if points[name]:
                common = {
                    "linestyle": "",
                    "color": "black",
                    "markersize": size,
                    "markeredgewidth": 0.7,
                }
                [handles[name]] = axes.plot(*zip(*points[name], strict=True), **common | style)
        if trial.inserted_dose is not None:
            level = doses.index(trial.inserted_dose)
            handles["inserted"] = axes.axhspan(level - 0.48, level + 0.48, color="0.92", zorder=0)
        step, dose_step = 1 + len(centres) // 22, 1 + len(doses) * len(trials) // 36
        axes.set_xticks(centres[::step], ticks[::step])
        axes.set_yticks(
            range(0, len(doses), dose_step), [dose_names.level(dose) for dose in doses[::dose_step]]
        )
        axes.set(
            xlim=(-1, max(first, 12) - 1), ylim=(-0.6, len(doses) - 0.4), ylabel=labels["dose"]
        )
        axes.set_title(title, loc="left")
    panels[-1].set_xlabel(labels["cohort"])
    per_dose = 0.27 if trials[0].design.rule.uses_efficacy else 0.19
    height = (
        sum(0.35 + 0.25 * bool(titles[0]) + max(per_dose * len(t.doses), 0.8) for t in trials) + 0.2
    )
    legend_below(
        figure, list(handles.values()), [labels[name] for name in handles], min(height, 7.0)
    )


def _observed(axes: Any, doses: Sequence[DoseSummary], endpoint: str, x: Sequence[float]) -> Any:
    rates = np.array(
        [(d.dlts if endpoint == "toxicity" else d.responses or 0) / d.patients for d in doses]
    )
    limits = np.array([getattr(dose, f"{endpoint}_interval") for dose in doses]).T
    style = {
        "color": "0.35",
        "linewidth": 0.8,
        "capsize": 2.5,
        "markerfacecolor": "white",
        "clip_on": False,
    }
    return axes.errorbar(x, rates, np.abs(limits - rates), fmt="o", **style)


def fitted_curve(
    figure: Any,
    conduct: Conduct,
    before: Decision,
    evidence: Evidence,
    endpoint: str,
    labels: Mapping[str, str],
    dose_names: DoseNames,
) -> None:
    design, dose = conduct.design, conduct.inserted_dose
    axes, handles = figure.subplots(), {}
    grid = np.geomspace(design.levels[0], design.levels[-1], 120)
    if endpoint == "efficacy" and evidence.efficacy:
        fitted, skeleton = evidence.efficacy.glm.curve(grid), evidence.efficacy.skeleton
        target = design.settings.target_efficacy
    else:
        fit, target = evidence.toxicity, design.settings.target_toxicity
        fitted, skeleton = curve(fit.prior, fit.alpha, fit.beta, grid), fit.skeleton
        if sampled := evidence.sampled:
            curves = curve(fit.prior, sampled.alpha[:, None], sampled.beta[:, None], grid)
            lower, upper = np.quantile(curves, [0.025, 0.975], axis=0)
            handles["band"] = axes.fill_between(grid, lower, upper, color="0.88", linewidth=0)
    [handles["curve"]] = axes.plot(grid, fitted, color="black")
    tried = [summary for summary in before.doses if summary.patients]
    handles["observed"] = _observed(axes, tried, endpoint, [summary.dose for summary in tried])
    [handles["skeleton"]] = axes.plot([dose], [skeleton], "D", color="black", markersize=7)
    handles["target"] = axes.axhline(target, color="0.3", linestyle=":", linewidth=1)
    if design.levels[-1] / design.levels[0] > 12:
        axes.set_xscale("log")
        axes.minorticks_off()
    axes.set_xticks(
        conduct.doses,
        [dose_names.tick(value) for value in conduct.doses],
        rotation=90 * (len(conduct.doses) > 6),
    )
    axes.set(ylim=(0, 1), xlabel=labels["dose"], ylabel=labels["rate"])
    legend_below(figure, list(handles.values()), [labels[name] for name in handles], 2.6)


def estimates(
    figure: Any,
    decision: Decision,
    targets: Sequence[float],
    titles: Sequence[str],
    labels: Mapping[str, str],
    dose_names: DoseNames,
) -> None:
    panels, handles = figure.subplots(1, len(targets), sharey=True, squeeze=False)[0], {}
    doses = decision.doses
    tried = [index for index, dose in enumerate(doses) if dose.patients]
    endpoints = zip(
        panels,
        ("toxicity", "efficacy"),
        (decision.mtd, decision.obd),
        targets,
        titles,
        strict=False,
    )
    for axes, endpoint, selected, target, title in endpoints:
        handles["observed"] = _observed(
            axes, [doses[i] for i in tried], endpoint, [i - 0.07 for i in tried]
        )
        values = np.array([getattr(dose, f"{endpoint}_estimate") for dose in doses], float)
        [handles["estimate"]] = axes.plot(
            np.arange(len(doses)) + 0.07, values, "D", color="black", clip_on=False
        )
        handles["target"] = axes.axhline(target, color="0.3", linestyle=":", linewidth=1)
        for index, dose in enumerate(doses):
            if dose.dose == selected:
                handles["selected"] = axes.axvspan(
                    index - 0.35, index + 0.35, color="0.9", zorder=0
                )
        axes.set(ylim=(0, 1), ylabel=title, xlabel=labels["dose"])
        dose_axis(
            axes,
            [dose_names.tick(dose.dose) for dose in doses],
            figure.get_figwidth() / len(targets) - 0.6,
        )
    legend_below(figure, list(handles.values()), [labels[name] for name in handles], 2.0)
