"""The plot of one episode: its path, speed, acceleration and RSS cost."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from epsilon.evaluation.metrics.dynamics import dynamics
from epsilon.evaluation.metrics.safety import decision_costs, executed_costs, scored_ticks
from epsilon.evaluation.recording import Recording
from epsilon.evaluation.recording.course import Bodies
from epsilon.evaluation.reporting.plotting import COLOURS, as_svg, cost_scale, styled_figure

EGO, ALARM, SECOND = COLOURS[:3]
MARGIN = (20.0, 7.0)  # m around the path, along and across it
STRETCHED = 8.0  # a drive this many times longer than it is wide is not drawn to scale


def episode_svg(recording: Recording, failed_at: float | None) -> str:
    """The cars are drawn where they were at the failure, or else at the greatest executed cost."""
    time, executed, planned = recording.time, executed_costs(recording), decision_costs(recording)
    tick = int(np.argmax(executed) if failed_at is None else np.argmin(np.abs(time - failed_at)))
    signals = dynamics(recording)
    with styled_figure(4.6) as canvas:
        panels = canvas.subplot_mosaic("PPP;SAC")
        _draw_path(panels["P"], recording, tick)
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
            panels[name].legend(fontsize=8)
        return as_svg(canvas)


def _draw_path(axes: Axes, recording: Recording, tick: int) -> None:
    """Turned so that the drive runs from left to right."""
    path = recording.ego["x"] + 1j * recording.ego["y"]
    origin, chord = path[0], path[np.argmax(np.abs(path - path[0]))] - path[0]
    start = np.exp(1j * recording.ego["heading"][0])
    direction = start if abs(np.angle(chord / start)) < 0.1 or abs(chord) < 1.0 else chord / abs(chord)

    def turned(points: Any) -> Any:
        local = (points - origin) / direction
        return np.stack((local.real, local.imag), axis=-1)

    line = turned(path)
    least, greatest = np.nanmin(line, axis=0) - MARGIN, np.nanmax(line, axis=0) + MARGIN
    outlines = [turned(_outline(lane.centre, lane.width)) for lane in recording.lanes]
    axes.add_collection(PolyCollection(outlines, facecolor="#e4e6ea", edgecolor="white"), autolim=False)
    rows = recording.row_ticks == tick
    boxes = turned(Bodies.of(recording.trace).corners(rows))
    axes.add_collection(PolyCollection(list(boxes[1:]), facecolor="#7b838f"), autolim=False)
    axes.add_collection(
        PolyCollection(list(boxes[:1]), facecolor=EGO, edgecolor=ALARM, zorder=3), autolim=False
    )
    axes.plot(*line.T, color=EGO, linewidth=1.2)
    axes.grid(False)
    axes.set_title(f"Path (m), with the cars at {recording.time[tick]:.2f} s; the ego is outlined")
    length, width = greatest - least
    axes.update_datalim([least, greatest])
    axes.margins(0.0)
    axes.set_aspect("auto" if length > STRETCHED * width else "equal", adjustable="datalim")


def _outline(centre: Any, width: Any) -> Any:
    """A lane's edges as one polygon of complex points, a few hundred at most."""
    kept = np.unique(np.linspace(0, len(centre) - 1, min(len(centre) // 3 + 2, 300)).astype(int))
    line = centre[:, 0] + 1j * centre[:, 1]
    across = (0.5j * width * np.exp(1j * np.angle(np.gradient(line))))[kept]
    return np.concatenate((line[kept] + across, (line[kept] - across)[::-1]))
