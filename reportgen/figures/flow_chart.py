"""The flow chart of dosing: steps and questions down the page, each "yes" leading to the side."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from reportgen.figures.drawing import FONT_SIZE

_LINE, _PAD, _GAP, _LOOP = 11.0, 4.0, 14.0, 16.0  # in points
_ANSWER = 28.0  # room for "Yes" between a question and what follows from it


class _Box(NamedTuple):
    x: float
    top: float
    bottom: float
    width: float

    @property
    def left(self) -> float:
        return self.x - self.width / 2

    @property
    def right(self) -> float:
        return self.x + self.width / 2

    @property
    def middle(self) -> float:
        return (self.top + self.bottom) / 2


class _Chart:
    def __init__(self, figure: Any) -> None:
        figure.set_layout_engine("none")
        self.figure, self.axes = figure, figure.add_axes((0, 0, 1, 1))
        self.axes.set_axis_off()
        self.width = figure.get_figwidth() * 72
        self.paths: list[Sequence[tuple[float, float]]] = []
        self.heads: list[Sequence[tuple[float, float]]] = []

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
            baseline = top + height / 2 + (index - len(lines) / 2) * _LINE + 8.4
            self.axes.text(x, baseline, line, ha="center", va="baseline")
        return _Box(x, top, top + height, width)

    def path(self, *points: tuple[float, float], arrow: bool = True) -> None:
        self.paths.append(points)
        if arrow:
            tip, tail = complex(*points[-1]), complex(*points[-2])
            back = (tail - tip) / abs(tail - tip)
            corners = (tip, tip + back * (4 + 1.8j), tip + back * (4 - 1.8j))
            self.heads.append([(corner.real, corner.imag) for corner in corners])

    def finish(self, bottom: float) -> None:
        from matplotlib.collections import LineCollection, PolyCollection

        self.axes.add_collection(LineCollection(self.paths, color="0.1", lw=0.8))
        self.axes.add_collection(PolyCollection(self.heads, color="0.1", lw=0.6))
        self.figure.set_figheight((bottom + 2) / 72)
        self.axes.set(xlim=(0, self.width), ylim=(bottom + 2, 0))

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


class _Ladder:
    """Boxes one below another. A question has beside it the box that "yes" leads to."""

    def __init__(self, chart: _Chart, yes: str, no: str) -> None:
        self.chart, self.yes, self.no = chart, yes, no
        self.left, self.right = _LOOP + 4, chart.width - _LOOP
        self.half = (self.right - self.left - _ANSWER) / 2
        self.spine = self.left + self.half / 2
        self.top = 2.0
        self.last: _Box | None = None
        self.asked = False

    def _join(self, box: _Box, asks: bool) -> None:
        if self.last:
            self.chart.path((self.spine, self.last.bottom), (self.spine, box.top))
            if self.asked:
                self.chart.axes.text(self.spine + 6, self.last.bottom + 10.3, self.no)
        self.last, self.asked, self.top = box, asks, box.bottom + _GAP

    def step(self, text: str, kind: str = "step") -> _Box:
        centre, width = (self.left + self.right) / 2, self.right - self.left
        box = self.chart.box(text, centre, self.top, width, kind)
        self._join(box, asks=False)
        return box

    def ask(self, when: str, then: str, kind: str) -> tuple[_Box, _Box]:
        chart, half = self.chart, self.half
        height = max(chart.height(when, half), chart.height(then, half))
        question = chart.box(when, self.spine, self.top, half, "question", height)
        answer = chart.box(then, self.right - half / 2, self.top, half, kind, height)
        chart.path((question.right, question.middle), (answer.left, answer.middle))
        chart.axes.text(question.right + _ANSWER / 2 - 1, answer.middle - 4, self.yes, ha="center")
        self._join(question, asks=True)
        return question, answer


def _in_order(
    ladder: _Ladder,
    start: str,
    steps: Sequence[str | Mapping[str, Any]],
    branches: Sequence[Mapping[str, str]],
    stop: str,
    end: str,
) -> None:
    chart, edge = ladder.chart, ladder.chart.width - 3
    ladder.step(start, "end")
    boxes: list[_Box] = []
    for step in steps:
        if isinstance(step, str):
            boxes.append(ladder.step(step))
            continue
        question, answer = ladder.ask(
            step["when"], step["then"], "step" if "back_to" in step else "end"
        )
        boxes.append(question)
        if "back_to" in step:
            again = boxes[step["back_to"]]
            turns = (edge, answer.middle), (edge, again.middle)
            chart.path((answer.right, answer.middle), *turns, (again.right, again.middle))

    moves = [ladder.ask(branch["when"], branch["then"], "step")[1] for branch in branches[:-1]]
    otherwise = ladder.step(branches[-1]["then"])
    bus = otherwise.bottom + _GAP / 2
    for move in moves:
        chart.path((move.right, move.middle), (edge, move.middle), (edge, bus), arrow=False)
    if moves:
        chart.path((edge, bus), (ladder.spine, bus))
        ladder.top += _GAP / 3

    question, _ = ladder.ask(stop, end, "end")
    turns = (3, question.middle), (3, boxes[0].middle)
    chart.path((question.left, question.middle), *turns, (boxes[0].left, boxes[0].middle))
    chart.axes.text(question.left - 2, question.middle + 11, ladder.no, ha="right")
    chart.finish(question.bottom)


def flow_chart(
    figure: Any,
    start: str,
    steps: Sequence[Any],
    branches: Sequence[Mapping[str, str]],
    insertion: Mapping[str, str] | None,
    stop: str,
    end: str,
    yes: str,
    no: str,
    in_order: bool = False,
) -> None:
    """Each branch has a `when` and a `then`.

    With `in_order`, the first branch that applies is taken, and the last needs no `when`. A step may
    then be such a pair too: it ends the trial, or leads `back_to` the step with that index.
    Otherwise the branches fan out side by side, and an `insertion` splits the last, the move down.
    """
    chart = _Chart(figure)
    if in_order:
        _in_order(_Ladder(chart, yes, no), start, steps, branches, stop, end)
        return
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
    chart.finish(final.bottom)
