"""Dated trials: a line for each participant, from the first dose to the end of follow-up."""

import math
from collections.abc import Collection, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any

from designs.conduct.course import Conduct
from designs.conduct.history import Enrolled, everyone, pending_on
from designs.trial.states import EFFICACY
from reportgen import numbers
from reportgen.figures.drawing import legend_below
from reportgen.inputs.dose_names import DoseNames

# In points.
_LANE, _NAMED_LANE, _LEAST_BAND, _BAND_PADDING = 5.5, 9.5, 14.0, 4.0
_MOST_HEIGHT = 190.0  # of one trial's lines, so that a memo keeps to two pages
_LABEL_SIZE, _DIGIT, _MARGINS = 8, 5.2, 70.0
_LONGEST_NAME = 24  # characters
_MOST_DATES = 5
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


def _lanes(trial: Conduct, entries: Sequence[Enrolled], named: Collection[str]) -> list[int]:
    """Lines that overlap at a dose go one above another. Nothing follows a name in its lane."""
    ends: dict[float, list[float]] = {}
    found = []
    for entry in entries:
        taken = ends.setdefault(entry.dose, [])
        lane = next((n for n, end in enumerate(taken) if end + 2 < entry.person.start), len(taken))
        taken[lane : lane + 1] = [math.inf if entry.person.name in named else _last(trial, entry)]
        found.append(lane)
    return found


def _last(trial: Conduct, entry: Enrolled) -> float:
    return max(_end(trial, entry), entry.person.events[EFFICACY] or 0)


def _heights(
    trial: Conduct, entries: Sequence[Enrolled], named: Collection[str]
) -> tuple[list[float], list[float]]:
    """In points: where each line lies, and the edges of the doses' bands.

    Lanes close up in a crowded trial, but never one that holds a name.
    """
    places = [(e.dose, n) for e, n in zip(entries, _lanes(trial, entries, named), strict=True)]
    tall = {place for place, e in zip(places, entries, strict=True) if e.person.name in named}
    lanes = sorted(set(places))
    room = _MOST_HEIGHT - len(tall) * _NAMED_LANE - len(trial.doses_shown) * _BAND_PADDING
    usual = min(_LANE, max(room / max(len(lanes) - len(tall), 1), _LANE / 2))
    edges, middles = [0.0], {}
    for dose in trial.doses_shown:
        sizes = {lane: _NAMED_LANE if lane in tall else usual for lane in lanes if lane[0] == dose}
        band = max(sum(sizes.values()) + _BAND_PADDING, _LEAST_BAND)
        floor = edges[-1] + (band - sum(sizes.values())) / 2
        for (lane, size), top in zip(sizes.items(), accumulate(sizes.values()), strict=True):
            middles[lane] = floor + top - size / 2
        edges.append(edges[-1] + band)
    return [middles[place] for place in places], edges


def _marks(trial: Conduct, entry: Enrolled, is_pending: bool) -> dict[str, list[float]]:
    """The days that each of a participant's lines and marks covers."""
    person, end, today = entry.person, _end(trial, entry), trial.day or 0
    marks: dict[str, list[float]] = {"not_evaluable": [person.start]}
    if person.evaluable:
        seen = person.followed_to(today) if is_pending else min(end, today)
        marks = {"backfill" if entry.backfill else "followed": [person.start, seen]}
        marks |= {"to_come": [seen, end]} if end > seen else {}
    shown = zip(("dlt", "response")[: 1 + trial.design.uses_responses], person.events, strict=False)
    return marks | {name: [day] for name, day in shown if day is not None}


def _number_cohorts(axes: Any, entries: Sequence[Enrolled], label: str, width: float) -> None:
    """Above the plot, at each cohort's first dose. A number that would touch the last is left out."""
    first, starts = entries[0].person.start, dict[int, float]()
    for entry in entries:
        if not entry.backfill:
            starts.setdefault(entry.cohort, entry.person.start - first)
    (low, high), across = axes.get_xlim(), axes.get_xaxis_transform()
    axes.vlines(list(starts.values()), 0, 1, "0.8", linewidth=0.5, transform=across, zorder=0)
    style = {"textcoords": "offset points", "size": _LABEL_SIZE, "annotation_clip": False}
    axes.annotate(label, (0, 1), (-2, 3), "axes fraction", ha="right", **style)
    free = -math.inf
    for number, day in starts.items():
        x, half = day / (high - low) * width, len(str(number)) * _DIGIT / 2
        if x - half >= free:
            axes.annotate(str(number), (day, 1), (0, 3), across, ha="center", **style)
            free = x + half + 3


def _date_axis(axes: Any, first: float) -> None:
    last = axes.get_xlim()[1]
    days = range(0, int(last) + 1, 7 * math.ceil((last + 1) / 7 / _MOST_DATES))
    dates = (numbers.date_of(first + day) for day in days)
    axes.set_xticks(days, [f"{d.day} {numbers.MONTHS[d.month - 1][:3]} {d.year}" for d in dates])


def _with_room(named: Sequence[str | None]) -> set[str]:
    """All of the names or none, since a few would seem to have been singled out."""
    names = set(filter(None, named))
    fits = len(names) * _NAMED_LANE <= 0.7 * _MOST_HEIGHT
    return names if fits and all(len(name) <= _LONGEST_NAME for name in names) else set()


def timeline(
    figure: Any,
    trials: Sequence[Conduct],
    titles: Sequence[str],
    labels: Mapping[str, str],
    dose_names: DoseNames,
    named: Sequence[str | None] = (),
) -> None:
    """A `cohort` label numbers the cohorts, and a `date` label dates a real trial: one with no title.

    Only the identifiers in `named` are shown, since a figure goes wherever its document does.
    """
    handles, names = {}, _with_room(named)
    people = [sorted(everyone(t.cohorts), key=lambda entry: entry.person.start) for t in trials]
    heights = [_heights(*pair, names) for pair in zip(trials, people, strict=True)]
    ratios = [edges[-1] for _, edges in heights]
    panels = figure.subplots(len(trials), squeeze=False, height_ratios=ratios)[:, 0]
    has_cohorts, has_dates = "cohort" in labels, "date" in labels and not any(titles)
    width = figure.get_figwidth() * 72 - _MARGINS - _DIGIT * max(map(len, names), default=0)
    for axes, trial, title, entries, (ys, edges) in zip(
        panels, trials, titles, people, heights, strict=True
    ):
        first, today = entries[0].person.start, trial.day or 0
        pending = pending_on(trial.design, trial.cohorts, today)
        points: dict[str, list[tuple[float, float]]] = {name: [] for name in _STYLES}
        for entry, y in zip(entries, ys, strict=True):
            for name, days in _marks(trial, entry, entry in pending).items():
                points[name] += [*((day - first, y) for day in days), (math.nan, math.nan)]
            if entry.person.name in names:
                end = (max(_last(trial, entry), today) - first, y)
                style = {
                    "textcoords": "offset points",
                    "size": _LABEL_SIZE,
                    "va": "center_baseline",
                }
                axes.annotate(entry.person.name, end, (4, 0), **style)
        for name in (name for name in points if points[name]):
            style = {"markersize": 4, "markeredgewidth": 0.6, "solid_capstyle": "butt"}
            [handles[name]] = axes.plot(*zip(*points[name], strict=True), **style | _STYLES[name])
        if not title:
            handles["today"] = axes.axvline(
                today - first, color="0.3", linewidth=0.8, linestyle="--"
            )
        for edge in edges[1:-1]:
            axes.axhline(edge, color="0.9", linewidth=0.6, zorder=0)
        middles = [(low + high) / 2 for low, high in pairwise(edges)]
        axes.set_yticks(middles, [dose_names.level(dose) for dose in trial.doses_shown])
        axes.set(xlim=axes.get_xlim(), ylim=(0, edges[-1]), ylabel=labels["dose"])
        axes.set_title(title, loc="left", pad=6 + 10 * has_cohorts)
        if has_cohorts:
            _number_cohorts(axes, entries, labels["cohort"], width)
        if has_dates:
            _date_axis(axes, first)
    panels[-1].set_xlabel(labels["date" if has_dates else "days"])
    around = sum(0.33 + 0.22 * bool(title) + 0.14 * has_cohorts for title in titles)
    shown = [name for name in (*_STYLES, "today") if name in handles]
    height = min(0.2 + around + sum(ratios) / 72, 7.0)
    legend_below(figure, [handles[n] for n in shown], [labels[n] for n in shown], height)
