"""Dated trials: a line for each participant, from the first dose to the end of follow-up."""

from collections.abc import Mapping, Sequence
from typing import Any

from designs.conduct.course import Conduct
from designs.conduct.history import Enrolled, everyone, pending_on
from designs.trial.states import EFFICACY
from reportgen.figures.drawing import legend_below
from reportgen.inputs.dose_names import DoseNames

_STYLES: dict[str, dict[str, Any]] = {
    "followed": {"color": "black", "linewidth": 1.3},
    "backfill": {"color": "0.62", "linewidth": 2.4},
    "to_come": {"color": "black", "linewidth": 1.0, "linestyle": ":"},
    "not_evaluable": {"marker": "s", "color": "0.55", "linestyle": "", "markersize": 3.5},
    "dlt": {"marker": "X", "color": "black", "linestyle": "", "markersize": 5},
    "response": {"marker": "^", "color": "black", "markerfacecolor": "white", "linestyle": ""},
}


def _end(trial: Conduct, entry: Enrolled) -> float:
    events, windows = entry.person.events, trial.design.windows[: trial.design.endpoints]
    ends = [events[e] or entry.person.start + window for e, window in enumerate(windows)]
    return min(max(ends), entry.person.left_on or max(ends))


def _lanes(trial: Conduct, entries: Sequence[Enrolled]) -> list[int]:
    """Lines that overlap at a dose go one above another."""
    ends: dict[float, list[float]] = {}
    found = []
    for entry in entries:
        taken = ends.setdefault(entry.dose, [])
        lane = next((n for n, end in enumerate(taken) if end + 2 < entry.person.start), len(taken))
        taken[lane : lane + 1] = [max(_end(trial, entry), entry.person.events[EFFICACY] or 0)]
        found.append(lane)
    return found


def timeline(
    figure: Any,
    trials: Sequence[Conduct],
    titles: Sequence[str],
    labels: Mapping[str, str],
    dose_names: DoseNames,
) -> None:
    handles, height = {}, 0.45
    panels = figure.subplots(len(trials), squeeze=False)[:, 0]
    for axes, trial, title in zip(panels, trials, titles, strict=True):
        entries = sorted(everyone(trial.cohorts), key=lambda entry: entry.person.start)
        lanes, first, today = _lanes(trial, entries), entries[0].person.start, trial.day or 0
        most, pending = max(*lanes, 2) + 1, pending_on(trial.design, trial.cohorts, today)
        for entry, lane in zip(entries, lanes, strict=True):
            person, end = entry.person, _end(trial, entry)
            y = trial.doses.index(entry.dose) + 0.8 * ((lane + 0.5) / most - 0.5)
            marks: dict[str, list[float]] = {"not_evaluable": [person.start]}
            if person.evaluable:
                is_pending = entry in pending
                seen = person.followed_to(today) if is_pending else min(end, today)
                marks = {"backfill" if entry.backfill else "followed": [person.start, seen]}
                marks |= {"to_come": [seen, end]} if end > seen else {}
            shown = zip(
                ("dlt", "response")[: 1 + trial.design.uses_responses], person.events, strict=False
            )
            marks |= {name: [day] for name, day in shown if day is not None}
            for name, days in marks.items():
                style = {"markersize": 4, "markeredgewidth": 0.6, "solid_capstyle": "butt"}
                x = [day - first for day in days]
                [handles[name]] = axes.plot(x, [y] * len(x), **style | _STYLES[name])
        if not title:
            handles["today"] = axes.axvline(
                today - first, color="0.3", linewidth=0.8, linestyle="--"
            )
        for level in range(len(trial.doses) - 1):
            axes.axhline(level + 0.5, color="0.9", linewidth=0.6, zorder=0)
        axes.set_yticks(range(len(trial.doses)), [dose_names.level(dose) for dose in trial.doses])
        axes.set(ylim=(-0.5, len(trial.doses) - 0.5), ylabel=labels["dose"])
        axes.set_title(title, loc="left")
        height += 0.2 + 0.25 * bool(title) + len(trial.doses) * min(0.08 * most, 0.36)
    panels[-1].set_xlabel(labels["days"])
    names = [name for name in (*_STYLES, "today") if name in handles]
    legend_below(figure, [handles[n] for n in names], [labels[n] for n in names], min(height, 7.0))
