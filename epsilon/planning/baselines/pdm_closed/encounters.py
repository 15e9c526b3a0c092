"""What a rollout runs into, or nearly: nuPlan's rules of fault and of time to collision, on the forecast."""

import math
from dataclasses import dataclass

from epsilon.core.arrays import Flags
from epsilon.core.compiled import compiled
from epsilon.core.geometry import Box, boxes_overlap
from epsilon.core.records import Table, Tables
from epsilon.core.vehicle import VehicleGeometry
from epsilon.planning.baselines.pdm_closed.forecast import Object, box_at
from epsilon.planning.baselines.pdm_closed.rollout import State
from epsilon.planning.baselines.pdm_closed.settings import STEP

STOPPED = 0.05  # m/s
AHEAD, BEHIND = math.cos(math.radians(30.0)), math.cos(math.radians(150.0))  # as seen from the rear axle
TTC_STEPS = (0, 3, 6, 9)  # for which the ego is pushed straight on
TTC_LEAST_SPEED = 0.005  # m/s


@dataclass
class Encounters:
    collision: float  # the multiplier: 1, 0.5 or 0
    collision_time: float  # s until the first at-fault collision
    ttc: float  # 1 or 0


@compiled
def ego_box(vehicle: VehicleGeometry, state: State, travel: float) -> Box:
    cos, sin, ahead = math.cos(state.heading), math.sin(state.heading), vehicle.rear_axle + travel
    return Box(state.x + ahead * cos, state.y + ahead * sin, cos, sin, vehicle.length, vehicle.width)


@compiled
def _bearing(state: State, own: Box, other: Box) -> float:
    """The cosine of the angle from the ego's heading to the other's centre."""
    dx, dy = other.x - state.x, other.y - state.y
    return (dx * own.cos + dy * own.sin) / max(math.hypot(dx, dy), 1e-9)


@compiled
def find_encounters(
    vehicle: VehicleGeometry,
    rollouts: Tables[State],
    objects: Table[Object],
    straddles: Flags,
    in_junction: Flags,
    found: Table[Encounters],
) -> None:
    """The flags have a row for each rollout and a column for each step."""
    for k in range(len(rollouts)):
        result = found[k]
        result.collision, result.collision_time, result.ttc = 1.0, math.inf, 1.0
        for row in range(len(objects)):
            item = objects[row]
            time = _at_fault_time(vehicle, rollouts[k], item, straddles[k])
            if time < math.inf:
                result.collision = min(result.collision, 0.5 if item.static else 0.0)
                result.collision_time = min(result.collision_time, time)
            if result.ttc > 0.0 and _comes_close(vehicle, rollouts[k], item, straddles[k], in_junction[k]):
                result.ttc = 0.0


@compiled
def _out_of_reach(vehicle: VehicleGeometry, state: State, item: Object, step: int, seconds: float) -> bool:
    """A quick test that spares most of the boxes."""
    other = box_at(item, step)
    reach = vehicle.length + vehicle.width + 0.5 * (item.length + item.width)
    reach += seconds * (abs(state.speed) + abs(item.speed))
    return (other.x - state.x) ** 2 + (other.y - state.y) ** 2 > reach * reach


@compiled
def _at_fault_time(vehicle: VehicleGeometry, states: Table[State], item: Object, straddles: Flags) -> float:
    """An object is judged once, at first contact."""
    for step in range(len(states)):
        state = states[step]
        if _out_of_reach(vehicle, state, item, step, 0.0):
            continue
        own, other = ego_box(vehicle, state, 0.0), box_at(item, step)
        if boxes_overlap(own, other):
            nose = ego_box(vehicle, state, 0.5 * vehicle.length)
            with_front = boxes_overlap(Box(nose.x, nose.y, own.cos, own.sin, 0.0, own.width), other)
            struck = _bearing(state, own, other) >= BEHIND and (with_front or straddles[step])
            at_fault = abs(state.speed) > STOPPED and (abs(item.speed) <= STOPPED or struck)
            return step * STEP if at_fault else math.inf
    return math.inf


@compiled
def _comes_close(
    vehicle: VehicleGeometry, states: Table[State], item: Object, straddles: Flags, in_junction: Flags
) -> bool:
    for step in range(len(states)):
        state = states[step]
        if abs(state.speed) < TTC_LEAST_SPEED or _out_of_reach(vehicle, state, item, step, 1.0):
            continue
        for later in TTC_STEPS:
            own, other = ego_box(vehicle, state, state.speed * later * STEP), box_at(item, step + later)
            if boxes_overlap(own, other):
                return _bearing(state, own, other) > (
                    BEHIND if straddles[step] or in_junction[step] else AHEAD
                )
    return False
