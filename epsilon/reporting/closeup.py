"""The plot of one episode: its path, speed, acceleration and RSS cost."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from epsilon.evaluation.metrics.dynamics import dynamics
from epsilon.evaluation.metrics.safety import decision_costs, executed_costs, scored_ticks
from epsilon.evaluation.recording import Recording
from epsilon.evaluation.recording.localisation import Bodies
from epsilon.reporting.plotting import COLOURS, as_svg, cost_scale, styled_figure

EGO, ALARM, SECOND = COLOURS[:3]
MARGIN = (20.0, 7.0)  # m around the path, along and across it
THIN = 5.0  # a drive this many times longer than it is wide is drawn as a strip, and not to scale


def episode_svg(recording: Recording, failed_at: float | None) -> str:
    """The cars are drawn where they were at the failure, or else at the greatest executed cost."""
    time, executed, planned = recording.time, executed_costs(recording), decision_costs(recording)
    tick = int(np.argmax(executed) if failed_at is None else np.argmin(np.abs(time - failed_at)))
    signals, view = dynamics(recording), _PathView(recording)
    with styled_figure(4.8 if view.thin else 7.0) as canvas:
        panels = canvas.subplot_mosaic("PPP;SAC", height_ratios=(1.0 if view.thin else 2.5, 1.0))
        _draw_path(panels["P"], view, recording, tick)
        panels["S"].plot(time, recording.ego["speed"], color=EGO)
        panels["S"].set(
            title="Speed (m/s)", ylim=(0.0, 1.15 * np.nanmax(recording.ego["speed"], initial=1.0))
        )
        panels["A"].plot(time, signals.acceleration, color=EGO, label="longitudinal")
        panels["A"].plot(time, signals.lateral_acceleration, "--", color=SECOND, label="lateral")
        panels["A"].set_title("Acceleration (m/s²)")
        panels["C"].plot(time, executed, color=EGO, label="executed")
        panels["C"].plot(time, planned, "--", color=SECOND, label="planned")
        panels["C"].set_title("RSS cost")
        cost_scale(panels["C"], [cost for cost in (*executed, *planned) if np.isfinite(cost)])
        if (scored := scored_ticks(recording)) < len(time):
            panels["C"].axvspan(time[scored], time[-1], color="#f0f1f3", zorder=0, label="not scored")
        for name in "SAC":
            panels[name].axvline(time[tick], color=ALARM, linestyle=":", linewidth=1.2)
            panels[name].set_xlabel("Time (s)")
        for name in "AC":
            panels[name].legend(fontsize=8, ncols=3, loc="upper center", bbox_to_anchor=(0.5, -0.25))
        return as_svg(canvas)


class _PathView:
    """The world, turned so that the drive runs from left to right. Its points are x + iy."""

    def __init__(self, recording: Recording) -> None:
        path = recording.ego["x"] + 1j * recording.ego["y"]
        chord, start = (
            path[np.argmax(np.abs(path - path[0]))] - path[0],
            np.exp(1j * recording.ego["heading"][0]),
        )
        straight = abs(chord) < 1.0 or abs(np.angle(chord / start)) < 0.1
        self._origin, self._direction = path[0], start if straight else chord / abs(chord)
        self.line = self.turned(path)
        self.bounds = np.nanmin(self.line, axis=0) - MARGIN, np.nanmax(self.line, axis=0) + MARGIN
        length, width = self.bounds[1] - self.bounds[0]
        self.thin = length > THIN * width

    def turned(self, points: Any) -> Any:
        local = (points - self._origin) / self._direction
        return np.stack((local.real, local.imag), axis=-1)


def _draw_path(axes: Axes, view: _PathView, recording: Recording, tick: int) -> None:
    outlines = [view.turned(_outline(lane.centre, lane.width)) for lane in recording.lanes]
    ego, *others = view.turned(Bodies.of(recording.trace).corners(recording.row_ticks == tick))
    for shapes in (
        PolyCollection(outlines, facecolor="#e4e6ea", edgecolor="white"),
        PolyCollection(others, facecolor="#7b838f"),
        PolyCollection([ego], facecolor=EGO, edgecolor=ALARM, zorder=3),
    ):
        axes.add_collection(shapes, autolim=False)
    axes.plot(*view.line.T, color=EGO, linewidth=1.2)
    axes.grid(False)
    axes.set_title(f"Path (m), with the cars at {recording.time[tick]:.2f} s; the ego is outlined")
    axes.update_datalim(view.bounds)
    axes.margins(0.0)
    axes.set_aspect("auto" if view.thin else "equal", adjustable="datalim")


def _outline(centre: Any, width: Any) -> Any:
    """A lane's edges as one polygon of complex points, a few hundred at most."""
    kept = np.unique(np.linspace(0, len(centre) - 1, min(len(centre) // 3 + 2, 300)).astype(int))
    line = centre[:, 0] + 1j * centre[:, 1]
    across = (0.5j * width * np.exp(1j * np.angle(np.gradient(line))))[kept]
    return np.concatenate((line[kept] + across, (line[kept] - across)[::-1]))
