"""What the report's plots share: their style, and how they become SVG."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Okabe and Ito's colours, which colour-blind readers can tell apart. Each also has a marker of its own.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
MARKERS = "osD^vPXp"
WIDTH = 11.0  # inches
LINEAR_COSTS = 200.0  # the greatest cost that a linear axis shows

_STYLE: dict[Any, Any] = {
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 10,
    "font.size": 9,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "grid.color": "#e6e8eb",
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "epsilon",  # so that the same results give the same file
    "text.parse_math": False,  # a name with dollar signs stays text
    "text.usetex": False,
}


@dataclass(frozen=True)
class Plot:
    name: str  # of its file; ours, never a user's
    title: str
    caption: str
    svg: str


@contextmanager
def styled_figure(height: float) -> Iterator[Figure]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        # The browser draws the text, in whichever font has the characters.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        warnings.filterwarnings("ignore", "constrained_layout not applied")
        yield Figure(figsize=(WIDTH, height), layout="constrained")


def as_svg(figure: Figure) -> str:
    buffer = io.StringIO()
    figure.savefig(buffer, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return buffer.getvalue()


def line_style(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "marker": MARKERS[index % len(MARKERS)]}


def cost_scale(axes: Axes, costs: Sequence[float]) -> None:
    """Costs span many decades and include 0, so large ones get a scale that is logarithmic above 1."""
    top = max(costs, default=0.0) or 1.0
    if top > LINEAR_COSTS:
        axes.set_yscale("symlog", linthresh=1.0)
        axes.yaxis.set_major_formatter(lambda value, _: f"{value:g}")
        axes.set_ylim(-0.1, 2.0 * top)
    else:
        axes.set_ylim(-0.03 * top, 1.1 * top)
