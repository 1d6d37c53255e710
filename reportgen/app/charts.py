"""Where things go in the page's charts. The templates draw them, in CSS pixels."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from reportgen.app.form.values import number_in
from reportgen.inputs.dose_names import DoseNames

MOST_DESIGNS, MOST_SCENARIOS = 6, 24
_LEFT, _TOP, _PLOT_HEIGHT = 34, 10, 120
_NARROW, _WIDE = 320, 660
_CHARACTER = 6.2  # the width of one in a tick's label
_LONGEST_LABEL = 14


class Bar(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    series: int
    share: float


class Slot(NamedTuple):
    """A dose on the axis, or the trials that select none."""

    x: float
    lines: list[str]
    is_right: bool
    bars: list[Bar]


@dataclass(frozen=True)
class SelectionChart:
    width: int
    step: float
    slots: list[Slot]
    curves: dict[str, list[tuple[float, float]]]
    slanted: bool
    left: int = _LEFT
    top: int = _TOP
    bottom: int = _TOP + _PLOT_HEIGHT

    @property
    def is_wide(self) -> bool:
        return self.width > _NARROW

    @property
    def height(self) -> float:
        if self.slanted:
            return self.bottom + 18 + 0.75 * _CHARACTER * max(len(s.lines[0]) for s in self.slots)
        return self.bottom + 8 + 13 * max(len(slot.lines) for slot in self.slots)

    def y(self, share: float) -> float:
        return _y(share)


def _y(share: float) -> float:
    return round(_TOP + _PLOT_HEIGHT * (1 - share), 1)


def selection_chart(results: Sequence[Any], names: DoseNames, as_obd: bool) -> SelectionChart:
    """How often each design selects each dose, under one scenario. `results` are ScenarioResults."""
    first = results[0]
    doses = sorted({dose for result in results for dose in result.doses})
    labels = [[names.tick(d), *filter(None, [_short(names.labels.get(d, ""))])] for d in doses]
    labels.append(["None"])
    needed = max(
        _CHARACTER * max(len(line) for lines in labels for line in lines) + 4, 7 * len(results)
    )
    width = _NARROW if _LEFT + needed * len(labels) <= _NARROW else _WIDE
    width = max(width, _LEFT + max(16, 3 * len(results) + 4) * len(labels))
    step = (width - _LEFT - 2) / len(labels)
    is_slanted = step < _CHARACTER * max(len(line) for lines in labels for line in lines)
    right = [first.true_obd] if as_obd else first.true_mtds or [None]
    chosen = [_selected(result, as_obd) for result in results]
    slots = []
    for index, (dose, lines) in enumerate(zip([*doses, None], labels, strict=True)):
        x, each = _LEFT + step * (index + 0.5), min(0.76 * step / len(results), 22)
        bars = [
            Bar(
                round(x + each * (n - len(results) / 2), 1),
                _y(share),
                round(each, 1),
                round(_PLOT_HEIGHT * share, 1),
                n,
                share,
            )
            for n, shares in enumerate(chosen)
            if (share := shares.get(dose))
        ]
        slots.append(
            Slot(round(x, 1), [" ".join(lines)] if is_slanted else lines, dose in right, bars)
        )
    curves = {}
    for endpoint in ("toxicity", "efficacy"):
        rates = {
            d: x
            for r in results
            for d, x in zip(r.doses, getattr(r, f"true_{endpoint}") or (), strict=False)
        }
        curves[endpoint] = [
            (s.x, _y(rates[d])) for s, d in zip(slots, doses, strict=False) if d in rates
        ]
    return SelectionChart(width, round(step, 1), slots, curves, is_slanted)


def _short(label: str) -> str:
    return label if len(label) <= _LONGEST_LABEL else f"{label[: _LONGEST_LABEL - 1]}…"


def _selected(result: Any, as_obd: bool) -> dict[float | None, float]:
    shares, none = (
        (result.obd_selection, result.no_obd) if as_obd else (result.mtd_selection, result.no_mtd)
    )
    return dict(zip(result.doses, shares, strict=True)) | {None: none}


def curve_of(keys: Sequence[str], cells: Mapping[str, str]) -> list[tuple[float, float]]:
    """A scenario's rates as shares of a small picture's width and height."""
    rates = [number_in(cells.get(key, "")) for key in keys]
    return [
        ((index + 0.5) / len(keys), rate)
        for index, rate in enumerate(rates)
        if rate is not None and 0 <= rate <= 1
    ]
