"""A way onto the road, for a car that stands beside it or askew. The planner drives only along lanes."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from carla_bridge.agent.places import Place, Places
from carla_bridge.frames import Pose
from epsilon.core.lane import Lane
from epsilon.road.conflicts import CLEARANCE, HEADROOM
from epsilon.road.opendrive.plan_view import Points
from epsilon.road.roadmap import RoadMap

REACH = 40.0  # m from the car to the place where it joins a lane, at most
SHORTEST = 10.0  # m to that place
TIGHTEST = 0.17  # 1/m
BEND_COST = 100.0  # m of length that count as much as a curvature of 1/m
LEAD_IN, RUN_OUT = 5.0, 15.0  # m behind the car, and along the lane that is joined
SPEED_LIMIT = 4.0  # m/s
WIDTH = 3.5  # m
UPSTREAM = 100.0  # m of the lanes whose traffic goes first
HANDLES = (0.4, 0.8)  # lengths of a Bézier curve's handles, as shares of its chord
SAMPLES = 41


@dataclass(frozen=True)
class Driveway:
    lane: Lane
    joins: Place
    end: Pose

    def is_behind(self, x: float, y: float) -> bool:
        ahead, left = self.end.relative(x, y)
        return ahead > 0.0 and abs(left) < 0.5 * WIDTH


def find_driveway(road: RoadMap, places: Places, car: Pose) -> Driveway | None:
    """The shortest gentle curve forwards into a lane. It knows nothing of walls and kerbs."""
    best, least = None, math.inf
    for row in places.within(car, REACH):
        x, y, z = places.points[row].tolist()
        end = Pose(x, y, z, float(places.heading[row]))
        if (
            math.dist(end[:2], car[:2]) > SHORTEST
            and abs(end.z - car.z) < HEADROOM
            and _is_open(road, places[row])
        ):
            for handle in HANDLES:
                curve = _curve(car, end, handle)
                steps = np.diff(curve)
                bend = np.abs(np.angle(steps[1:] * steps[:-1].conjugate()) / np.abs(steps[1:])).max()
                if bend < TIGHTEST and (cost := np.abs(steps).sum() + BEND_COST * bend) < least:
                    best, least = (places[row], end, curve), cost
    if best is None:
        return None
    joins, end, curve = best
    return Driveway(_lane(road, places, car, joins, curve), joins, end)


def _is_open(road: RoadMap, place: Place) -> bool:
    """Whether the car can straighten out there before it meets a junction or a stop line."""
    start = -place.s
    for lane in (road.graph[k] for k in road.graph.chain(place.lane, RUN_OUT)):
        if start < RUN_OUT and (lane.junction or any(start + line.s < RUN_OUT for line in lane.stop_lines)):
            return False
        start += lane.length
    return start > RUN_OUT


def _curve(start: Pose, end: Pose, handle: float) -> Points:
    first, last = complex(start.x, start.y), complex(end.x, end.y)
    reach = handle * abs(last - first)
    second, third = first + cmath.rect(reach, start.heading), last - cmath.rect(reach, end.heading)
    t = np.linspace(0.0, 1.0, SAMPLES)
    return np.asarray((1 - t) ** 3 * first + 3 * t * (1 - t) * ((1 - t) * second + t * third) + t**3 * last)


def _lane(road: RoadMap, places: Places, car: Pose, joins: Place, curve: Points) -> Lane:
    graph = road.graph
    behind = curve[0] - cmath.rect(1.0, car.heading) * np.arange(LEAD_IN, 0.0, -1.0)
    onward = graph.path(graph.chain(joins.lane, RUN_OUT)).to_world(joins.s + np.arange(1.0, RUN_OUT))
    line = np.concatenate((behind, curve, onward @ [1.0, 1j]))
    met = {
        int(places.lane[row])
        for p in curve
        for row in places.within(Pose(p.real, p.imag, car.z, 0.0), CLEARANCE)
    }
    own = max(lane.id for lane in road.lanes) + 1
    return Lane(
        own,
        np.column_stack((line.real, line.imag)),
        WIDTH,
        successors=(own + 1,),  # unknown to the planner, so it does not brake for the end
        speed_limit=SPEED_LIMIT,
        junction=True,
        yields_to=sorted({before for lane in met for before in graph.chain(lane, 0.0, UPSTREAM)}),
    )
