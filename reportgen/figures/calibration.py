"""The trade-off among the designs of a search."""

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.ticker import PercentFormatter

from reportgen.figures.drawing import legend_below, short
from reportgen.inputs.specs.search import CHANCES
from reportgen.results.calibration import Calibration, Candidate

_MOST_PANELS = 6
_STYLES: dict[str, dict[str, Any]] = {
    "fails": {"marker": "x", "color": "0.6", "markersize": 4},
    "meets": {"marker": "o", "color": "0.35", "markersize": 3.5},
    "efficient": {"marker": "o", "color": "black", "markerfacecolor": "none", "markersize": 8},
    "best": {"marker": "*", "color": "black", "markersize": 12},
}


def trade_off(
    figure: Any, calibration: Calibration, titles: Sequence[str], labels: Mapping[str, str]
) -> None:
    [goal], designs = calibration.objective.values(), calibration.designs
    required, titles = designs[0].requirements, titles[:_MOST_PANELS]
    other = "above_mtd" if goal == "correct_mtd" else "correct_mtd"
    groups = {
        "fails": [design for design in designs if not design.meets],
        "meets": [design for design in designs if design.meets],
        "efficient": [design for design in designs if design.efficient],
        "best": [calibration.best] if calibration.best else [],
    }

    def height(design: Candidate, panel: int) -> float:
        return (
            design.requirements[panel].value if required else float(design.measures[other]["mean"])
        )

    columns, rows, handles = min(len(titles), 2), (len(titles) + 1) // 2, {}
    for panel, title in enumerate(titles):
        axes = figure.add_subplot(rows, columns, panel + 1)
        for name, group in ((name, group) for name, group in groups.items() if group):
            x, y = [d.measures[goal]["mean"] for d in group], [height(d, panel) for d in group]
            style = {"linestyle": "", "markeredgewidth": 0.7} | _STYLES[name]
            [handles[name]] = axes.plot(x, y, **style)
        if required:
            handles["limit"] = axes.axhline(required[panel].limit, color="0.3", linestyle=":")
        for axis, measure in (
            (axes.xaxis, goal),
            (axes.yaxis, required[panel].measure if required else other),
        ):
            if measure in CHANCES:
                axis.set_major_formatter(PercentFormatter(1))
        axes.set(
            title=short(title, 92 // columns), xlabel=short(labels["objective"], 90 // columns)
        )
    legend_below(figure, list(handles.values()), [labels[n] for n in handles], 0.4 + 2.2 * rows)
