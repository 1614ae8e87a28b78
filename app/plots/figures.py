"""What all plots share: figures that need no display, their colours, and text that stays text."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib
import matplotlib.figure
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.ticker import FuncFormatter

from fumarole.app.shown import printable
from fumarole.io.files import draft

BLUE, ORANGE, RED, GREEN, PURPLE, GREY, INK = (
    "#2b6cb0",
    "#dd6b20",
    "#c53030",
    "#2f855a",
    "#6b46c1",
    "#718096",
    "#1a202c",
)


class Figure(matplotlib.figure.Figure):
    """A Matplotlib figure that a notebook shows although it was not made through pyplot."""

    def _repr_png_(self) -> bytes:
        return image(self, "png", dpi=100)


def blank_figure(width: float, height: float) -> Figure:
    figure = Figure(figsize=(width, height), layout="constrained")
    FigureCanvasAgg(figure)
    return figure


@contextmanager
def quietly() -> Iterator[None]:
    """Silence Matplotlib's warning of characters that the font lacks, which it draws as boxes.

    That warning has no class of its own. If Matplotlib rewords it, it is shown, and the figure is the same.
    """
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        yield


def image(figure: Figure, suffix: str, dpi: int = 130) -> bytes:
    """A figure as the bytes of an image. An SVG is the same every time, and its text can be searched."""
    data, metadata = io.BytesIO(), {"Date": None} if suffix == "svg" else None
    with quietly(), matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "fumarole"}):
        figure.savefig(data, format=suffix, dpi=dpi, metadata=metadata)
    return data.getvalue()


def save(figure: Figure, path: Path) -> None:
    with draft(path) as file:
        file.write(image(figure, path.suffix[1:].lower()))


def literal(text: str, longest: int = 80) -> str:
    """A user's text, kept from being read as a formula or as a hidden label, and from filling the plot."""
    lines = (line if len(line) <= longest else line[: longest - 1] + "…" for line in printable(text).split("\n"))
    return "\n".join(lines).replace("$", r"\$").replace("_", " _", text.startswith("_"))


def label_axes(panel: Axes, x: str, y: str = "") -> None:
    """Label both axes, add a grid, and write thousands out in full."""
    panel.set(xlabel=literal(x), ylabel=literal(y))
    for axis, (low, high) in ((panel.xaxis, panel.get_xlim()), (panel.yaxis, panel.get_ylim())):
        if axis.get_scale() == "linear" and max(abs(low), abs(high)) >= 1e4 and abs(high - low) > 10:
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value + 0.0:,.0f}"))
            panel.locator_params("x" if axis is panel.xaxis else "y", nbins=5)
    panel.grid(alpha=0.3)
    panel.set_axisbelow(True)
