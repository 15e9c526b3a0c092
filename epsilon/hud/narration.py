"""A frame in plain words: what the car does and why, and what to warn of."""

import numpy as np

from epsilon.core.lane import Side
from epsilon.core.plan import Backup, Plan, PlanStatus
from epsilon.core.reasoning import PolicyReview
from epsilon.core.vehicle import EgoState
from epsilon.evaluation.recording import Frame
from epsilon.hud import palette

SLOWING = -0.7  # m/s²


def lateral(action: str) -> str:
    return action.partition("/")[0]


def narrate(frame: Frame) -> str:
    truth, plan = frame.truth, frame.plan
    if plan is None:
        return "The car has reached its goal." if truth.finished else "The episode is over."
    if plan.status == PlanStatus.EMERGENCY:
        return "No safe policy is left: braking as hard as possible."
    if plan.backup == Backup.TRIGGERED:
        return "Cancelling the lane change: it is no longer safe."
    doing, changes = _doing(plan, truth.ego)
    if plan.held_up_by:
        return f"{doing}, held up: {plan.held_up_by}."
    if plan.backup == Backup.VETO and not changes:
        return f"{doing}: a change could not be cancelled safely."
    reason = frame.reasoning and _reason(frame.reasoning.policies, changes)
    if reason:
        return f"{doing}: {reason}."
    aims = changes and frame.reasoning and len(frame.reasoning.gap)
    return f"{doing}, aiming for the marked gap." if aims else f"{doing}."


def warnings(frame: Frame) -> list[tuple[str, palette.Colour]]:
    truth, plan = frame.truth, frame.plan
    possible = (
        (bool(truth.collisions), "COLLISION", palette.DANGER),
        (truth.off_road, "OFF THE ROAD", palette.DANGER),
        (plan and plan.status == PlanStatus.EMERGENCY, "EMERGENCY BRAKING", palette.DANGER),
        (plan and plan.status == PlanStatus.FALLBACK, "FALLBACK POLICY", palette.CAUTION),
        (plan and plan.rss_override, "RSS OVERRIDE", palette.CAUTION),
    )
    return [(text, colour) for applies, text, colour in possible if applies]


def _doing(plan: Plan, ego: EgoState) -> tuple[str, bool]:
    """The words, and whether they speak of a lane change."""
    if plan.changing != Side.NONE:
        return f"Changing to the {plan.changing.name.lower()} lane", True
    for action in plan.decision.policy if plan.decision else ():
        if lateral(action) != "keep":
            return f"Preparing a change to the {lateral(action)}", True
    if ego.speed < 0.1:
        return "Waiting in the lane", False
    return "Slowing down in the lane" if ego.acceleration < SLOWING else "Keeping the lane", False


def _reason(review: PolicyReview, changes: bool) -> str | None:
    """The cost in which the best policy of the opposite kind loses most."""
    rivals = [
        k for k, policy in enumerate(review.actions) if changes == (set(map(lateral, policy)) == {"keep"})
    ]
    if not rivals or review.chosen < 0 or review.chosen in rivals:
        return None
    other = "staying" if changes else "a change"
    feasible = [k for k in rivals if review.feasible[k]]
    if not feasible:
        return f"{other} would not be safe"
    costs = np.array([review.efficiency, review.safety, review.navigation])
    excess = costs[:, feasible[0]] - costs[:, review.chosen]
    drawbacks = ("be slower", "be less safe", "cost more in navigation" if changes else "not be worth it")
    return f"{other} would {drawbacks[excess.argmax()]}" if excess.sum() > 0.0 else None
