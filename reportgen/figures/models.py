"""Figures of a CRM or a BLRM: its curve with a band, and each dose's three chances."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from reportgen.figures.drawing import dose_axis
from reportgen.inputs.dose_names import DoseNames
from reportgen.results.plain_data import Rows

_BARS = {"over": "0.25", "on_target": "0.68", "under": "1.0"}  # from the axis up


def curve(
    figure: Any,
    doses: Rows,
    observed: Sequence[float | None],
    targets: Sequence[float],
    marked: float | None,
    labels: Mapping[str, str],
    height: float,
    dose_names: DoseNames,
) -> None:
    """`targets` are one rate or the two ends of an interval."""
    axes, places, handles = figure.subplots(), np.arange(len(doses)), {}
    [handles["estimate"]] = axes.plot([row["estimate"] for row in doses], "D-", color="black")
    lower, upper = np.array([row["credible_interval"] for row in doses]).T
    if len(doses) > 1:
        handles["band"] = axes.fill_between(places, lower, upper, color="0.88", linewidth=0)
    else:
        handles["band"] = axes.vlines(places, lower, upper, color="0.88", linewidth=8, zorder=0)
    if any(rate is not None for rate in observed):
        style = {"color": "0.2", "markerfacecolor": "white", "clip_on": False}
        [handles["observed"]] = axes.plot(np.array(observed, float), "o", **style)
    for target in targets:
        handles["target"] = axes.axhline(target, color="0.2", linestyle=":", linewidth=1)
    axes.set(ylim=(0, 1), yticks=np.linspace(0, 1, 5), ylabel=labels["rate"])
    _finish(figure, axes, doses, marked, handles, labels, height, dose_names)


def chances(
    figure: Any,
    doses: Rows,
    limit: float,
    marked: float | None,
    labels: Mapping[str, str],
    height: float,
    dose_names: DoseNames,
) -> None:
    """The chance of an overdose is lowest in each bar, so that it can be read against the limit."""
    axes, bottom, handles = figure.subplots(), np.zeros(len(doses)), {}
    for name, grey in _BARS.items():
        shares = 100 * np.array([row[name] for row in doses])
        style = {"color": grey, "edgecolor": "0.1", "linewidth": 0.6}
        handles[name] = axes.bar(range(len(doses)), shares, 0.55, bottom, **style)
        bottom += shares
    handles = dict(reversed(handles.items()))  # as they are stacked
    axes.axhline(100 * limit, color="white", linewidth=1.2)
    handles["limit"] = axes.axhline(100 * limit, color="black", linestyle="--", linewidth=1.2)
    axes.set(ylim=(0, 100), yticks=range(0, 101, 25), ylabel=labels["chance"])
    _finish(figure, axes, doses, marked, handles, labels, height, dose_names)


def _finish(
    figure: Any,
    axes: Any,
    doses: Rows,
    marked: float | None,
    handles: dict[str, Any],
    labels: Mapping[str, str],
    height: float,
    dose_names: DoseNames,
) -> None:
    amounts = [row["dose"] for row in doses]
    if marked in amounts:
        place = amounts.index(marked)
        style = {"xytext": (0, 5), "textcoords": "offset points", "ha": "center", "weight": "bold"}
        top = axes.get_xaxis_transform()
        axes.plot([place], [1.04], "v", color="black", transform=top, clip_on=False)
        axes.annotate(labels["marked"], (place, 1.04), xycoords=top, **style)
    axes.set_xlabel(labels["dose"])
    dose_axis(axes, [dose_names.tick(dose) for dose in amounts], figure.get_figwidth() - 2.4)
    figure.set_figheight(height)
    figure.legend(
        list(handles.values()), [labels[name] for name in handles], loc="outside right center"
    )
