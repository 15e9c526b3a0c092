"""What the figures share: their size and style, and how they become SVG and PDF."""

import io
import itertools
import logging
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from epsilon.reporting.colours import GRID, INK, PAPER
from epsilon.reporting.table import printable

MARKERS = "osD^vPXp<>"
COLUMN = 3.5  # inches, as in IEEE's journals
LINEAR_COSTS = 200.0  # the greatest cost that a linear axis shows
LEGEND_WIDTH = 60  # characters in a row
LEGEND_ROW = 0.16  # inches

Styles = Mapping[Any, Mapping[str, Any]]  # the colour and the marker, by label

_UNDATED: dict[str, Any] = {  # so that the same results give the same file
    "svg": dict.fromkeys(("Date", "Creator", "Format", "Type")),
    "pdf": {"CreationDate": None},
}
_STYLE: dict[Any, Any] = {
    **dict.fromkeys(("text.color", "axes.edgecolor", "axes.labelcolor", "xtick.color", "ytick.color"), INK),
    **dict.fromkeys(("figure.facecolor", "axes.facecolor"), PAPER),
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 8,
    "font.size": 8,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "grid.color": GRID,
    "legend.columnspacing": 0.8,
    "legend.fontsize": 7,
    "legend.frameon": False,
    "legend.handlelength": 1.2,
    "legend.handletextpad": 0.3,
    "lines.linewidth": 1.0,
    "lines.markersize": 4,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "savefig.dpi": 200,
    "svg.fonttype": "none",
    "svg.hashsalt": "epsilon",
    "text.parse_math": False,  # a name with dollar signs stays text
    "text.usetex": False,
}


@dataclass(frozen=True)
class Plot:
    name: str  # of its files
    title: str
    caption: str
    files: Mapping[str, bytes]  # by ending


@contextmanager
def styled_figure(height: float, width: float = COLUMN) -> Iterator[Figure]:
    logging.getLogger("fontTools").setLevel(logging.WARNING)  # it narrates each PDF's font
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        # A browser draws an SVG's text in whichever font has the characters.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        warnings.filterwarnings("ignore", "constrained_layout not applied")
        yield Figure(figsize=(width, height), layout="constrained")


def rendered(figure: Figure, endings: Sequence[str] = tuple(_UNDATED)) -> dict[str, bytes]:
    if engine := figure.get_layout_engine():  # once, and not again for each file
        engine.execute(figure)
        figure.set_layout_engine(None)
    buffers = {ending: io.BytesIO() for ending in endings}
    for ending, buffer in buffers.items():
        figure.savefig(buffer, format=ending, metadata=_UNDATED[ending])
    return {ending: buffer.getvalue() for ending, buffer in buffers.items()}


def planner_styles(colours: Mapping[str, str]) -> Styles:
    marked = zip(colours.items(), itertools.cycle(MARKERS))
    return {planner: {"color": colour, "marker": marker} for (planner, colour), marker in marked}


def add_legend(figure: Figure, styles: Styles) -> None:
    """Above the panels. The figure grows by its height."""
    labels = [short(label, 40) for label in styles]
    columns = LEGEND_WIDTH // (max(map(len, labels), default=0) + 5)
    handles = [Line2D([], [], **{"linestyle": "", **style}) for style in styles.values()]
    figure.legend(handles, labels, loc="outside upper center", ncols=columns)
    figure.set_figheight(figure.get_figheight() + LEGEND_ROW * -(-len(labels) // columns))


def short(text: object, length: int = 26) -> str:
    """Without its middle, since names and paths differ most at their ends."""
    label, head = printable(text), length // 3
    return label if len(label) <= length else f"{label[:head]}…{label[head + 1 - length :]}"


def cost_scale(axes: Axes, costs: Sequence[float], axis: str = "y") -> None:
    """Costs span many decades and include 0, so large ones get a scale that is logarithmic above 1."""
    top = max(costs, default=0.0) or 1.0
    if top > LINEAR_COSTS:
        getattr(axes, f"set_{axis}scale")("symlog", linthresh=1.0)
        getattr(axes, f"{axis}axis").set_major_formatter(lambda value, _: f"{value:g}")
        getattr(axes, f"{axis}axis").get_major_locator().set_params(numticks=5)
        axes.minorticks_off()
    axes.set(**{f"{axis}lim": (-0.2, 2.0 * top) if top > LINEAR_COSTS else (-0.05 * top, 1.1 * top)})
