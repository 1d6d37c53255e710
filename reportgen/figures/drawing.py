"""A figure that a template has asked for. It is drawn only if a file needs it."""

import functools
import io
import re
import textwrap
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from reportgen.document.model import Picture

if TYPE_CHECKING:  # it loads the typesetter, which `decide` has no need of
    from reportgen.figures.fonts import FontFolder

FONT_SIZE = 9
_MARKERS = "os^Dv<>PX*"
_DASHES = ("-", "--", ":", "-.")
_GREYS = ("0.0", "0.4", "0.6")
_STYLE: dict[Any, Any] = {
    "font.size": FONT_SIZE,
    "axes.titlesize": FONT_SIZE,
    "axes.titley": 1.0,  # or every pass measures the axes again, to see whether a title must rise
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.linewidth": 0.7,
    "grid.color": "0.88",
    "legend.frameon": False,
    "lines.linewidth": 1.2,
    "lines.markersize": 5,
    "svg.fonttype": "none",
    "svg.hashsalt": "reportgen",  # or the names inside an SVG are random
    "text.parse_math": False,  # $5 is five dollars
}


@dataclass(frozen=True)
class Drawing:
    """`draw(figure, **arguments)` draws on a Matplotlib figure, and sets its height."""

    draw: Callable[..., None]
    arguments: Mapping[str, Any]
    by_user: bool = False  # an overriding template gave the arguments

    @property
    def words(self) -> list[str]:
        return [text for text in _strings(self.arguments) if text]

    def picture(self, width: float, fonts: "FontFolder") -> Picture:
        import matplotlib.style
        from matplotlib.backends import backend_svg
        from matplotlib.figure import Figure

        new_renderer: Any = backend_svg.RendererSVG
        # "default" first, so that no user's own Matplotlib settings reach the documents.
        style: list[Any] = ["default", _STYLE | {"font.family": fonts.families}]
        with matplotlib.style.context(style), warnings.catch_warnings(action="ignore"):
            figure: Any = Figure((width / 72, 3), 72, layout="constrained")
            # The height is not known until the figure is made, so this renderer only measures.
            ruler = new_renderer(width, 0, io.StringIO())
            ruler.get_text_width_height_descent = _remembering(ruler.get_text_width_height_descent)
            figure.canvas.get_renderer = lambda: ruler
            self.draw(figure, **_with_text(self.arguments, fonts.showable))
            height, svg = float(figure.get_figheight()) * 72, io.StringIO()
            renderer = new_renderer(width, height, svg, metadata={"Date": None})
            renderer.get_text_width_height_descent = ruler.get_text_width_height_descent
            figure.draw(renderer)  # savefig would go through the figure twice
            renderer.finalize()
        spaced = svg.getvalue().replace("<text ", '<text xml:space="preserve" ')
        return Picture(fonts.named_in(_in_grey(spaced)), width, height)


def _remembering(measure: Callable[..., Any]) -> Callable[..., Any]:
    remembered = functools.cache(measure)
    return lambda text, font, ismath: remembered(text, font.copy(), ismath)


def _in_grey(svg: str) -> str:
    def grey(colour: re.Match[str]) -> str:
        red, green, blue = bytes.fromhex(colour[1])
        return ": #" + f"{round(0.299 * red + 0.587 * green + 0.114 * blue):02x}" * 3

    # Only inside a tag: a label may read like a colour.
    return re.sub(r": #([0-9a-f]{6})(?=[^<>]*>)", grey, svg)


def _strings(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _strings(item)


def _with_text(value: Any, change: Callable[[str], str]) -> Any:
    if isinstance(value, dict):
        return {name: _with_text(item, change) for name, item in value.items()}
    if isinstance(value, list):
        return [_with_text(item, change) for item in value]
    return change(value) if isinstance(value, str) else value


def series_style(index: int) -> dict[str, Any]:
    """Series differ in marker and dashes, never in colour alone."""
    grey = _GREYS[index % len(_GREYS)]
    return {
        "color": grey,
        "marker": _MARKERS[index % len(_MARKERS)],
        "linestyle": _DASHES[index % len(_DASHES)],
        "markerfacecolor": "white" if index % 2 else grey,
    }


def short(text: str, width: int) -> str:
    return textwrap.fill(text, width, max_lines=3, placeholder="…")


def legend_below(figure: Any, handles: Sequence[Any], labels: Sequence[str], height: float) -> None:
    """Also sets the figure's height: `height` inches for the plots, and what the legend needs."""
    labels = [short(label, 44) for label in labels]
    longest = max(len(line) for label in labels for line in label.split("\n"))
    columns = max(1, min(len(labels), int(figure.get_figwidth() / (0.075 * longest + 0.65))))
    rows = -(-len(labels) // columns) * max(label.count("\n") + 1 for label in labels)
    figure.set_figheight(height + 0.19 * rows + 0.1)
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, handlelength=2.6)


def dose_axis(axes: Any, labels: Sequence[str], room: float) -> None:
    """Doses at equal steps along `room` inches; labels turn, then thin out, if they would touch."""
    step = 1 + int(len(labels) * 0.15 / room)
    crowded = (max(map(len, labels)) * 0.079 + 0.035) * len(labels) > room
    axes.set_xticks(range(0, len(labels), step), labels[::step], rotation=90 if crowded else 0)
    axes.set_xlim(-0.4, len(labels) - 0.6)
