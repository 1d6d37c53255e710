"""Figures of scenarios and operating characteristics."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from designs.numerics.arrays import Array
from reportgen.figures.drawing import dose_axis, legend_below, series_style, short
from reportgen.inputs.dose_names import DoseNames
from reportgen.results.characteristics import ScenarioResult

MOST_PANELS = 24
MOST_SERIES = 8


def scenarios(
    figure: Any,
    results: Sequence[ScenarioResult],
    names: Sequence[str],
    target: float,
    labels: Mapping[str, str],
    dose_names: DoseNames,
) -> None:
    """A small panel for each scenario."""
    results = results[:MOST_PANELS]
    columns = min(len(results), 3 if len(results) <= 9 else 4)
    rows = -(-len(results) // columns)
    panels = figure.subplots(rows, columns, sharey=True, squeeze=False).ravel()
    handles = {}
    for index, (axes, result, name) in enumerate(zip(panels, results, names, strict=False)):
        [handles["toxicity"]] = axes.plot(
            result.true_toxicity, **series_style(0) | {"markersize": 3.5}
        )
        if result.true_efficacy:
            [handles["efficacy"]] = axes.plot(
                result.true_efficacy, **series_style(1) | {"markersize": 3.5}
            )
        handles["target"] = axes.axhline(target, color="0.4", linestyle=":", linewidth=1)
        for position in map(result.doses.index, result.true_mtds):
            handles["mtd"] = axes.axvspan(position - 0.3, position + 0.3, color="0.88", zorder=0)
        axes.set(title=short(name, 66 // columns), ylim=(0, 1), yticks=[0, 0.5, 1])
        dose_axis(
            axes,
            [dose_names.tick(dose) for dose in result.doses],
            (figure.get_figwidth() - 0.6) / columns - 0.15,
        )
        axes.tick_params(labelbottom=index + columns >= len(results))
        if index + columns >= len(results):
            axes.set_xlabel(labels["dose"])
        if index % columns == 0:
            axes.set_ylabel(labels["rate"])
    for axes in panels[len(results) :]:
        axes.set_axis_off()
    legend_below(
        figure,
        list(handles.values()),
        [labels[name] for name in handles],
        min(0.9 + 1.2 * rows, 7.2),
    )


def by_scenario(
    figure: Any,
    series: Sequence[Sequence[ScenarioResult]],
    names: Sequence[str],
    scenario_names: Sequence[str],
    panels: Mapping[str, str],
) -> None:
    """For each measure in `panels`, a dot plot: a row a scenario, a marker a design."""
    series, rows = series[:MOST_SERIES], min(len(scenario_names), MOST_PANELS)
    handles = {}
    for axes, (measure, label) in zip(
        figure.subplots(1, len(panels), sharey=True), panels.items(), strict=True
    ):
        for index, results in enumerate(series):
            values = np.array([getattr(result, measure) for result in results[:rows]], float)
            offset = 0.6 * ((index + 0.5) / len(series) - 0.5)
            style = series_style(index) | {"linestyle": "", "clip_on": False}
            [handles[index]] = axes.plot(100 * values, np.arange(rows) + offset, **style)
        axes.set(xlim=(0, 100), ylim=(rows - 0.5, -0.5), xlabel=short(label, 66 // len(panels)))
        axes.set_yticks(range(rows), [short(name, 18) for name in scenario_names[:rows]])
        axes.grid(axis="x")
        for row in range(1, rows):
            axes.axhline(row - 0.5, color="0.75", linewidth=0.5)
    height = min(0.75 + rows * max(0.26, 0.11 * len(series)), 6.3)
    legend_below(figure, list(handles.values()), names[: len(series)], height)


def sweep(
    figure: Any,
    rates: Sequence[float],
    series: Sequence[Sequence[ScenarioResult]],
    names: Sequence[str],
    dose: float,
    panels: Mapping[str, str],
    labels: Mapping[str, str],
) -> None:
    """Lines break where the true MTD passes to another dose, since "correct" then changes meaning."""
    truths = np.array([result.true_mtd or 0 for result in series[0]])
    pieces = np.split(np.arange(len(rates)), np.flatnonzero(np.diff(truths)) + 1)
    step, handles = rates[1] - rates[0], {}
    for axes, (measure, label) in zip(
        figure.subplots(1, len(panels), sharey=True), panels.items(), strict=True
    ):
        for index, results in enumerate(series[:MOST_SERIES]):
            values = np.array([100 * getattr(result, measure) for result in results])
            for piece in pieces:
                style = series_style(index) | {"clip_on": False, "zorder": 20 - index}
                [handles[names[index]]] = axes.plot(np.array(rates)[piece], values[piece], **style)
        for piece in pieces:
            if truths[piece[0]] == dose:
                ends = rates[piece[0]] - step / 2, rates[piece[-1]] + step / 2
                handles[labels["mtd"]] = axes.axvspan(*ends, color="0.92", zorder=0)
        axes.set(ylim=(0, 100), title=label, xlabel=short(labels["rate"], 36))
        axes.grid(axis="y")
    legend_below(figure, list(handles.values()), list(handles), 2.8)


def random_curves(
    figure: Any,
    rates: Sequence[Array],
    doses: Sequence[float],
    titles: Sequence[str],
    labels: Mapping[str, str],
    dose_names: DoseNames,
) -> None:
    """For each set of rates [dose, scenario]: a few curves, and the median and spread of all."""
    panels = figure.subplots(1, len(rates), sharey=True, squeeze=False)[0]
    for axes, drawn, title in zip(panels, rates, titles, strict=True):
        lower, median, upper = np.quantile(drawn, [0.05, 0.5, 0.95], axis=1)
        band = axes.fill_between(range(len(doses)), lower, upper, color="0.9")
        some = axes.plot(drawn[:, :15], color="0.55", linewidth=0.6)
        middle = axes.plot(median, **series_style(0))
        axes.set(ylim=(0, 1), title=title, xlabel=labels["dose"])
        dose_axis(
            axes,
            [dose_names.tick(dose) for dose in doses],
            (figure.get_figwidth() - 0.6) / len(rates) - 0.15,
        )
    panels[0].set_ylabel(labels["rate"])
    legend_below(
        figure,
        [some[0], middle[0], band],
        [labels[name] for name in ("some", "median", "band")],
        2.6,
    )
