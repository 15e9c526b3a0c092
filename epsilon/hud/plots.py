"""The panels of curves: the plan in space and time, and the last seconds' speed and safety cost."""

import math

import numpy as np
from numpy.typing import ArrayLike

from epsilon.core.arrays import Floats
from epsilon.core.plan import Decision
from epsilon.core.vehicle import VehicleGeometry
from epsilon.hud import palette
from epsilon.hud.canvas import Canvas, Points
from epsilon.hud.moment import PAST_SECONDS, Moment
from epsilon.hud.panel import Panel
from epsilon.hud.readouts import short_number

AXIS_ROOM = 36  # px for the numbers left of a plot
PLANNED_SECONDS = 5.0


class _Plot:
    """Axes from (`left`, 0) to (`right`, `top`), across the whole panel."""

    def __init__(self, panel: Panel, y: float, height: float, left: float, right: float, top: float) -> None:
        self._panel, self._left, self._right, self._top = panel, left, right, top
        self._box = panel.rect(AXIS_ROOM, y, panel.width - AXIS_ROOM, height)
        self.canvas = Canvas(self._box.size, panel.face.unit)
        self.canvas.clear(palette.BACKGROUND)
        self.canvas.stroke(self.at([[left, right]], 0.5 * top), palette.RAISED, 1.0)
        for value, level in ((top, y + 6), (0.0, y + height - 6)):
            text = f"{value:g}" if value < 1e4 else f"1e{math.log10(value):.0f}"
            panel.text(text, AXIS_ROOM - 4, level, "midright", palette.MUTED)

    def at(self, x: ArrayLike, y: ArrayLike) -> Points:
        across = (np.asarray(x) - self._left) / (self._right - self._left) * self._box.width
        up = np.clip(np.asarray(y) / self._top, -1.0, 2.0) * (self._box.height - 3) + 2
        return np.asarray(across + 1j * up)

    def finish(self) -> None:
        self._panel.surface.blit(self.canvas.finish(), self._box)


def _round_up(value: float) -> float:
    """A top for an axis that seldom changes."""
    power = 10.0 ** math.floor(math.log10(value))
    steps = (1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 8.0, 10.0) if 10.0 <= value < 1e3 else (1.0, 2.0, 5.0, 10.0)
    return next(step * power for step in steps if step * power >= value and (value < 5e3 or step == 10.0))


def space_time_panel(panel: Panel, moment: Moment) -> None:
    frame, plan = moment.frame, moment.frame.plan
    panel.title("PLAN: METRES AHEAD")
    fastest = max(frame.truth.mission.preferred_speed, float(moment.past.speed.max()), 2.0)
    plot = _Plot(panel, 31, 144, 0.0, PLANNED_SECONDS, _round_up(1.2 * fastest * PLANNED_SECONDS))
    if plan is not None and plan.decision is not None and len(plan.decision.time) > 1:
        time, s = _in_the_way(plan.decision, frame.truth.vehicle)
        step = 0.5 * plan.decision.time[1] * np.array([-1.0, 1.0, 1.0, -1.0])
        plot.canvas.fill(plot.at(time[:, None] + step, s[:, [0, 0, 1, 1]]), palette.KERB)
    if frame.reasoning is not None and len(frame.reasoning.corridor.time):
        corridor = frame.reasoning.corridor
        boxes = plot.at(corridor.time[:, [0, 1, 1, 0]], corridor.s[:, [0, 0, 1, 1]])
        plot.canvas.fill(boxes, palette.EGO, 36)
        plot.canvas.stroke(boxes, palette.CORRIDOR, 1.0, closed=True)
    if plan is not None:
        path = plan.trajectory
        travelled = np.concatenate(([0.0], np.cumsum(np.hypot(np.diff(path.x), np.diff(path.y)))))
        plot.canvas.stroke(plot.at(path.time - path.time[0], travelled)[None], palette.EGO, 2.5)
    plot.finish()
    panel.text("now", AXIS_ROOM, 185, colour=palette.MUTED)
    panel.text(f"in {PLANNED_SECONDS:.0f} s", panel.width, 185, "midright", palette.MUTED)
    end = panel.text("━ ego", 0, 204, colour=palette.EGO)
    end = panel.text("□ corridor", end + 14, 204, colour=palette.EGO)
    panel.text("■ cars in its path", end + 14, 204, colour=palette.MUTED, room=panel.width - end - 14)


def _in_the_way(decision: Decision, vehicle: VehicleGeometry) -> tuple[Floats, Floats]:
    """(K,) times and (K, 2) distances of travel between which the ego would touch a predicted car."""
    ego = decision.ego.x + 1j * decision.ego.y
    travelled = np.concatenate(([0.0], np.cumsum(abs(np.diff(ego)))))
    others = decision.others.x + 1j * decision.others.y
    nearest = abs(others[..., None] - ego).argmin(axis=-1)
    offset = (others - ego[nearest]) * np.exp(-1j * decision.ego.heading[nearest])
    steps, cars = np.nonzero(abs(offset.imag) < 0.5 * (decision.width + vehicle.width))
    s, reach = (travelled[nearest] + offset.real)[steps, cars], 0.5 * (decision.length[cars] + vehicle.length)
    return decision.time[steps], np.column_stack((s - reach, s + reach))


def history_panel(panel: Panel, moment: Moment) -> None:
    past, wanted = moment.past, moment.frame.truth.mission.preferred_speed
    time = past.time - past.time[-1]
    panel.title("SPEED, m/s")
    panel.text("┄ wanted", panel.width, 17, "midright", palette.MUTED)
    plot = _Plot(panel, 31, 66, -PAST_SECONDS, 0.0, _round_up(1.1 * max(past.speed.max(), wanted, 1.0)))
    dashes = np.linspace(-PAST_SECONDS, 0.0, 48).reshape(-1, 2)
    plot.canvas.stroke(plot.at(dashes, wanted), palette.MUTED, 1.0)
    plot.canvas.stroke(plot.at(time, past.speed)[None], palette.EGO, 2.0)
    plot.finish()

    known = np.isfinite(past.safety_cost)
    costs = past.safety_cost[known]
    panel.title("PLANNED SAFETY COST", 114)
    panel.text(short_number(past.safety_cost[-1]), panel.width, 114, "midright")
    plot = _Plot(panel, 128, 66, -PAST_SECONDS, 0.0, _round_up(float(costs.max(initial=1.0))))
    plot.canvas.stroke(plot.at(time[known], costs)[None], palette.CAUTION, 2.0)
    plot.finish()
    panel.text(f"{PAST_SECONDS:.0f} s ago", AXIS_ROOM, 204, colour=palette.MUTED)
    panel.text("now", panel.width, 204, "midright", palette.MUTED)
