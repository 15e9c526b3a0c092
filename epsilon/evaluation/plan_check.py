"""What anybody's planner must deliver. A plan that breaks these rules fails its episode."""

from operator import attrgetter

import numpy as np

from epsilon.core.errors import InputError
from epsilon.core.plan import Decision, Plan

LARGEST = 1e11  # no number of a trajectory is larger, which leaves room for any map's coordinates

_samples_of = attrgetter("time", "x", "y", "heading", "speed", "acceleration", "curvature")
_motion_of = attrgetter("x", "y", "heading", "speed")


def check_plan(plan: object, time: float) -> None:
    """Raises `InputError`. A controller would brake for such a plan, and the planner would get the credit."""
    if not isinstance(plan, Plan):
        raise InputError(f"it returned {type(plan).__name__}, not a Plan")
    try:
        samples = np.array(_samples_of(plan.trajectory), np.float64)
    except ValueError:
        samples = np.empty(0)
    if samples.ndim != 2:
        raise InputError("its trajectory must be arrays of numbers, all of one length")
    if not samples.size:
        raise InputError("its trajectory is empty")
    if not np.abs(samples).max() < LARGEST:
        raise InputError("its trajectory is not finite")
    clock = samples[0]
    if np.count_nonzero(clock[1:] <= clock[:-1]):
        raise InputError("its trajectory's time does not increase")
    if clock[-1] < time - 1e-6:
        raise InputError(f"its trajectory ended at {clock[-1]:.2f} s; its time must be the observation's")
    if plan.decision is not None:
        _check_decision(plan.decision)


def _check_decision(decision: Decision) -> None:
    """A transposed prediction would be scored without complaint."""
    steps, cars = len(decision.time), len(decision.ids)
    for name, arrays, shape in (
        ("time and ego", (decision.time, *_motion_of(decision.ego)), (steps,)),
        ("others", _motion_of(decision.others), (steps, cars)),
        ("ids, length and width", (decision.ids, decision.length, decision.width), (cars,)),
    ):
        if set(map(np.shape, arrays)) != {shape}:
            raise InputError(f"in its decision, {name} must have the shape {shape}")
