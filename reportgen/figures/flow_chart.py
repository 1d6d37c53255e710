"""The flow chart of dosing: steps down the page, fanning out into the moves and in again."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from reportgen.figures.drawing import FONT_SIZE

_LINE, _PAD, _GAP, _LOOP = 11.5, 5.0, 15.0, 16.0  # in points


class _Box(NamedTuple):
    x: float
    top: float
    bottom: float
    width: float


class _Chart:
    def __init__(self, figure: Any) -> None:
        figure.set_layout_engine("none")
        self.figure, self.axes = figure, figure.add_axes((0, 0, 1, 1))
        self.axes.set_axis_off()
        self.width = figure.get_figwidth() * 72

    def lines(self, text: str, width: float) -> list[str]:
        from matplotlib.font_manager import FontProperties

        renderer, font = self.figure.canvas.get_renderer(), FontProperties(size=FONT_SIZE)
        room, lines = (width - 2 * _PAD) * self.figure.dpi / 72, []
        for paragraph in text.split("\n"):
            lines.append("")
            for word in re.sub(r" ([≤≥<>]) ", "\xa0\\1\xa0", paragraph).split(" "):
                longer = f"{lines[-1]} {word}".strip()
                if (
                    lines[-1]
                    and renderer.get_text_width_height_descent(longer, font, False)[0] > room
                ):
                    lines.append(word)
                else:
                    lines[-1] = longer
        return lines

    def height(self, text: str, width: float) -> float:
        return len(self.lines(text, width)) * _LINE + 2 * _PAD

    def box(
        self, text: str, x: float, top: float, width: float, kind: str, height: float = 0
    ) -> _Box:
        from matplotlib.patches import FancyBboxPatch

        height = height or self.height(text, width)
        shape = "round,pad=0,rounding_size=9" if kind == "end" else "square,pad=0"
        fill = {"question": "0.88", "end": "0.96"}.get(kind, "white")
        self.axes.add_patch(
            FancyBboxPatch(
                (x - width / 2, top), width, height, boxstyle=shape, fc=fill, ec="0.1", lw=0.8
            )
        )
        lines = self.lines(text, width)
        for index, line in enumerate(lines):
            baseline = top + height / 2 + (index - len(lines) / 2) * _LINE + 8.8
            self.axes.text(x, baseline, line, ha="center", va="baseline")
        return _Box(x, top, top + height, width)

    def path(self, *points: tuple[float, float], arrow: bool = True) -> None:
        self.axes.plot(*zip(*points, strict=True), color="0.1", lw=0.8, solid_capstyle="projecting")
        if arrow:
            style = {"arrowstyle": "-|>", "color": "0.1", "lw": 0.6, "shrinkA": 0, "shrinkB": 0}
            self.axes.annotate("", points[-1], points[-2], arrowprops=style)

    def below(self, above: _Box, text: str, width: float, kind: str) -> _Box:
        box = self.box(text, above.x, above.bottom + _GAP, width, kind)
        self.path((box.x, above.bottom), (box.x, box.top))
        return box

    def row(
        self, texts: Sequence[str], spans: Sequence[tuple[float, float]], top: float, kind: str
    ) -> list[_Box]:
        height = max(
            self.height(text, width) for text, (_, width) in zip(texts, spans, strict=True)
        )
        return [
            self.box(text, x, top, width, kind, height)
            for text, (x, width) in zip(texts, spans, strict=True)
        ]


def flow_chart(
    figure: Any,
    start: str,
    steps: Sequence[str],
    branches: Sequence[Mapping[str, str]],
    insertion: Mapping[str, str] | None,
    stop: str,
    end: str,
    yes: str,
    no: str,
) -> None:
    """Each branch has a `when` and a `then`. An `insertion` splits the last, the move down."""
    chart = _Chart(figure)
    left, right = _LOOP, chart.width - 2
    centre, wide = (left + right) / 2, (right - left) * 0.8
    boxes = [chart.box(start, centre, 2, wide, "end")]
    for text in steps:
        boxes.append(chart.below(boxes[-1], text, wide, "step"))

    columns = len(branches) + bool(insertion)
    pitch = (right - left + 6) / columns
    spans = [(left + pitch * (column + 0.5) - 3, pitch - 6) for column in range(columns)]
    last = ((spans[-2][0] + spans[-1][0]) / 2, 2 * pitch - 6) if insertion else spans[-1]
    bus = boxes[-1].bottom + _GAP * 0.6
    whens = chart.row(
        [b["when"] for b in branches], [*spans[: len(branches) - 1], last], bus + _GAP, "question"
    )
    for box in whens:
        chart.path((centre, boxes[-1].bottom), (centre, bus), (box.x, bus), (box.x, box.top))
    sources, actions = list(whens), [branch["then"] for branch in branches]
    if insertion:
        sources[-1:] = [chart.below(whens[-1], insertion["when"], last[1], "question")] * 2
        actions.append(insertion["then"])
    thens = chart.row(actions, spans, sources[-1].bottom + _GAP + 4 * bool(insertion), "step")
    for source, box in zip(sources, thens, strict=True):
        chart.path((box.x, source.bottom), (box.x, box.top))
    for box, answer in zip(thens[-2:], (no, yes) if insertion else (), strict=False):
        chart.axes.text(box.x + 5, box.top - 7, answer)

    bus = thens[0].bottom + _GAP * 0.6
    question = chart.box(stop, centre, bus + _GAP, wide, "question")
    for box in thens:
        chart.path((box.x, box.bottom), (box.x, bus), (centre, bus), arrow=False)
    chart.path((centre, bus), (centre, question.top))
    final = chart.below(question._replace(bottom=question.bottom + 4), end, wide, "end")
    chart.path((centre, question.bottom), (centre, question.bottom + 4), arrow=False)
    chart.axes.text(centre + 6, final.top - 7, yes)
    back, again = (question.top + question.bottom) / 2, (boxes[1].top + boxes[1].bottom) / 2
    edge = centre - wide / 2
    chart.path((edge, back), (3, back), (3, again), (edge, again))
    chart.axes.text(edge - 6, back - 4, no, ha="right")

    figure.set_figheight((final.bottom + 2) / 72)
    chart.axes.set(xlim=(0, chart.width), ylim=(final.bottom + 2, 0))
