"""The contingency check: after the part that all futures share, a stop or a way back must be left.

It is tested against the worst that the others could reasonably do, and against a phantom that comes the
other way from wherever the sensor cannot see.
"""

import math

from epsilon.core.bicycle import travel
from epsilon.core.compiled import compiled
from epsilon.core.records import Table
from epsilon.planning.behavior.actions import SemanticAction
from epsilon.planning.behavior.dcp_tree import fallbacks
from epsilon.planning.behavior.forward_simulation.simulator import ForwardSimulator
from epsilon.planning.behavior.forward_simulation.state import (
    Context,
    EgoStep,
)
from epsilon.planning.constants import NOBODY, STEP
from epsilon.planning.prediction.body import Body
from epsilon.planning.scene.carriageway import Carriageway, lane_at
from epsilon.road.frenet import point_at

RESPONSE_TIME = 1.0  # s until the phantom brakes for an ego in its way
PHANTOM_REACH = 1.2  # m from the middle of its lane
SQUEEZED = 0.4  # m, likewise, past an ego that has stopped to look
UNDER_WAY = 0.6  # of the shared time, for a lane change that has begun: noise alone must not cancel it
FURTHEST = 250.0  # m; nobody from further off arrives before the ego has stopped


class Contingency:
    """For one cycle. `sight` and `occlusion` are the observation's."""

    def __init__(self, simulator: ForwardSimulator, sight: float, occlusion: bool) -> None:
        self._simulator = simulator
        cars = simulator.likeliest.traffic.background[0]
        ego = simulator.space.states[0].body
        self._phantom = _first_unseen(simulator.world.road, ego, cars[: len(cars) * occlusion], float(sight))

    def has_backup(self, action: SemanticAction) -> bool:
        simulator = self._simulator
        context = simulator.context
        is_under_way = context.is_changing and action.lateral.lane == context.ongoing_lane
        backups = fallbacks(
            action, float(context.settings.safety.shared_time) * (UNDER_WAY if is_under_way else 1.0)
        )
        for k in range(len(backups)):
            outcome = simulator.simulate(simulator.worst, backups[k : k + 1])[0]
            is_clear = outcome.crash == NOBODY or not outcome.at_fault
            states = simulator.space.states[: outcome.steps]
            if is_clear and (
                self._phantom == math.inf
                or not _meets_phantom(context, simulator.world.road, states, self._phantom)
            ):
                return True
        return False


@compiled
def _first_unseen(road: Carriageway, ego: Body, covers: Table[Body], sight: float) -> float:
    """The s of the nearest place in the oncoming lane that the sensor cannot see; inf for none."""
    side = 1 if lane_at(road, ego.lon, 1).oncoming else -1
    if not lane_at(road, ego.lon, side).oncoming or (sight > FURTHEST and len(covers) == 0):
        return math.inf
    unseen, lane = ego.lon + sight, side * lane_at(road, ego.lon, side).centre + 0.5
    for k in range(len(covers)):
        car = covers[k]
        edge, ahead = side * car.lat + car.half_lat, car.lon - car.half_lon - ego.lon
        if abs(car.lat) < 1.5 and ahead > 0.0 and edge > side * ego.lat and car.alignment > 0.0:
            unseen = min(
                unseen, ego.lon + max(ahead * (lane - side * ego.lat) / (edge - side * ego.lat), ahead)
            )
    return unseen


@compiled
def _meets_phantom(context: Context, road: Carriageway, states: Table[EgoStep], s: float) -> bool:
    speed, noticed = (
        min(point_at(road.points, states[0].body.lon).speed_limit, 1.2 * context.preferred_speed),
        0.0,
    )
    for step in range(len(states)):
        ego = states[step].body
        section = lane_at(road, ego.lon, 1 if ego.lat > 0.0 else -1)
        in_way = section.oncoming and abs(ego.lat - section.centre) < ego.half_lat + min(
            SQUEEZED + 0.2 * ego.speed, PHANTOM_REACH
        )
        if s < ego.lon + ego.half_lon:
            return in_way
        noticed += STEP * in_way
        distance, speed = travel(
            speed, -context.settings.safety.unseen_braking * (noticed > RESPONSE_TIME), STEP
        )
        s -= distance
    return False
