"""The panels of numbers: the car's state, and the planner's decision."""

import math

from epsilon.core.lane import Side
from epsilon.core.plan import Backup
from epsilon.core.reasoning import PolicyReview
from epsilon.hud import palette
from epsilon.hud.moment import Moment
from epsilon.hud.narration import lateral
from epsilon.hud.panel import Panel
from epsilon.hud.typeface import HUGE, NORMAL
from epsilon.simulation.ground_truth import TICK

FULL_ACCELERATION = 5.0  # m/s², at the end of its gauge
FULL_STEERING = 0.25  # rad
POLICIES_LISTED = 4
BACKUP_STATES = {
    Backup.NOT_NEEDED: ("not needed", palette.MUTED),
    Backup.READY: ("✓ ready: the change can be cancelled", palette.GOOD),
    Backup.VETO: ("✕ none: a change is refused", palette.CAUTION),
    Backup.TRIGGERED: ("⚠ in use: cancelling the change", palette.DANGER),
}


def vehicle_panel(panel: Panel, moment: Moment) -> None:
    frame, ego, mission = moment.frame, moment.frame.truth.ego, moment.frame.truth.mission
    panel.title("VEHICLE")
    end = panel.text(f"{ego.speed:.1f}", 0, 48, size=HUGE, bold=True)
    panel.text("m/s", end + 6, 54, colour=palette.MUTED, size=NORMAL)
    panel.text(f"{3.6 * ego.speed:.0f} km/h", panel.width, 39, "midright")
    panel.text(f"wants {mission.preferred_speed:.1f} m/s", panel.width, 56, "midright", palette.MUTED)
    degrees = math.degrees(ego.steering)
    steering = f"{abs(degrees):.1f}°" + ("" if abs(degrees) < 0.05 else " left" if degrees > 0 else " right")
    acceleration = f"{round(ego.acceleration, 1) + 0.0:+.1f} m/s²"
    _gauge(panel, 82, "acceleration", acceleration, 0.5, 0.5 + 0.5 * ego.acceleration / FULL_ACCELERATION)
    _gauge(panel, 116, "steering", steering, 0.5, 0.5 - 0.5 * ego.steering / FULL_STEERING)
    budget = 1e3 * TICK
    late = frame.cycle_ms > budget
    cycle = f"{'⚠ ' * late}{frame.cycle_ms:.1f} of {budget:.0f} ms" if frame.plan else "none"
    _gauge(panel, 150, "cycle", cycle, 0.0, frame.cycle_ms / budget, palette.DANGER if late else palette.GOOD)
    stick = {Side.LEFT: "◀ left", Side.NONE: "off", Side.RIGHT: "right ▶"}[mission.request]
    _row(panel, 186, "driver's request", stick)
    _row(panel, 204, "automatic changes", "on" if mission.automatic_changes else "off")


def _row(panel: Panel, y: float, name: str, value: str) -> None:
    panel.text(name, 0, y, colour=palette.MUTED)
    panel.text(value, panel.width, y, "midright")


def _gauge(
    panel: Panel,
    y: float,
    name: str,
    value: str,
    zero: float,
    share: float,
    colour: palette.Colour = palette.EGO,
) -> None:
    _row(panel, y, name, value)
    low, high = sorted((zero, min(max(share, 0.0), 1.0)))
    panel.block(0, y + 11, panel.width, 6, palette.RAISED)
    panel.block(low * panel.width, y + 11, (high - low) * panel.width, 6, colour)
    panel.block(zero * panel.width, y + 9, 1.5, 10, palette.MUTED)


def decision_panel(panel: Panel, moment: Moment) -> None:
    plan, reasoning = moment.frame.plan, moment.frame.reasoning
    panel.title("DECISION")
    if plan is None or plan.decision is None:
        note = "Nothing is planned after the end." if plan is None else "There is no policy to show."
        panel.text(note, 0, 48, colour=palette.MUTED)
        return
    counts = f"{plan.policies} policies, {plan.rollouts} rollouts"
    panel.text(counts, panel.width, 17, "midright", palette.MUTED)
    policy = plan.decision.policy
    width = (panel.width + 4) / max(len(policy), 1)
    for k, action in enumerate(policy):
        side, _, style = action.partition("/")
        middle, keeps = (k + 0.5) * width - 2, side == "keep"
        panel.block(k * width, 31, width - 4, 40, palette.RAISED if keeps else palette.CORRIDOR)
        word = {"left": "◀ left", "right": "right ▶"}.get(side, side)
        panel.text(word, middle, 42, "center", bold=True, room=width - 5)
        panel.text(style, middle, 60, "center", palette.MUTED if keeps else palette.TEXT, room=width - 5)
    if reasoning is not None:
        _policy_table(panel, reasoning.policies)
    end = panel.text("backup plan", 0, 204, colour=palette.MUTED)
    state, colour = BACKUP_STATES[plan.backup]
    panel.text(state, panel.width, 204, "midright", colour, room=panel.width - end - 6)


def _policy_table(panel: Panel, review: PolicyReview) -> None:
    costs = {"efficiency": review.efficiency, "safety": review.safety, "navigation": review.navigation}
    columns = [panel.width - offset for offset in (132, 76, 0)]
    panel.text("best policies", 0, 89, colour=palette.MUTED)
    for name, x in zip(costs, columns, strict=True):
        panel.text(name, x, 89, "midright", palette.MUTED)
    rows = list(range(min(len(review.actions), POLICIES_LISTED)))
    if review.chosen >= POLICIES_LISTED:
        rows[-1] = review.chosen
    for line, row in enumerate(rows):
        y, chosen, policy = 111 + 22 * line, row == review.chosen, review.actions[row]
        colour = palette.TEXT if chosen else palette.MUTED
        if chosen:
            panel.block(-5, y - 10, panel.width + 10, 20, palette.RAISED)
        panel.text("✓" if chosen else "" if review.feasible[row] else "✕", 0, y, colour=colour)
        for k, action in enumerate(policy[:6]):
            panel.text(lateral(action)[:1].upper(), 22 + 13 * k, y, "center", colour, bold=True)
        names = list(dict.fromkeys(action.partition("/")[2] for action in policy))
        styles = names[0] if len(names) == 1 else " → ".join(f"{name[:3]}." for name in names)
        start = 22 + 13 * len(policy[:6])
        panel.text(styles, start, y, colour=colour, room=columns[0] - 48 - start)
        for values, x in zip(costs.values(), columns, strict=True):
            panel.text(short_number(values[row]), x, y, "midright", colour)


def short_number(value: float) -> str:
    """In at most six characters."""
    if not math.isfinite(value):
        return "∞" if value > 0.0 else "-"
    return f"{value:.2f}" if abs(value) < 99.0 else f"{value:.0f}" if abs(value) < 1e5 else f"{value:.0e}"
