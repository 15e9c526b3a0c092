"""Positions, routes and trajectories, which can each be defined by the others.

A reader checks its element at once, and returns a function that finds the result in the world.
"""

import functools
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from epsilon.core.errors import InputError
from epsilon.formats.openscenario.document.node import Node
from epsilon.formats.openscenario.world import shapes
from epsilon.formats.openscenario.world.curve import Curve
from epsilon.formats.openscenario.world.entity import Entity
from epsilon.formats.openscenario.world.lanes import Place, lane_beside
from epsilon.formats.openscenario.world.pose import Pose
from epsilon.formats.openscenario.world.roads import STRATEGIES
from epsilon.formats.openscenario.world.routes import Route
from epsilon.formats.openscenario.world.world import World

T = TypeVar("T")

MAX_CURVE_LENGTH = 1e5  # m
MAX_ORDER = 10  # of a NURBS curve


class Spot(NamedTuple):
    pose: Pose
    place: Place | None = None  # if the file gave it on a road
    oriented: bool = False  # the file states its heading


class PlacedError(InputError):
    """Its message names the file and the line already."""


Position = Callable[[World], Spot]


@dataclass(frozen=True)
class Trajectory:
    curve: Callable[[World, Pose | None], Curve]  # the pose is where a spline without a start begins
    timed: bool


def blaming(origin: str, find: Callable[..., T]) -> Callable[..., T]:
    """`find`, with an element's file and line in its errors."""

    def blamed(*arguments: object) -> T:
        try:
            return find(*arguments)
        except PlacedError:
            raise
        except InputError as error:
            raise PlacedError(f"{origin}: {error}") from None

    return blamed


def read_position(parent: Node) -> Position:
    """`parent` is an element of the type `Position`."""
    node = parent.child(*_POSITIONS)
    position = blaming(node.origin, _oriented(node, _POSITIONS[node.tag](node)))
    if not is_relative(parent):
        node.reading.checks.append(position)
    return position


def is_relative(node: Node) -> bool:
    return any("entityRef" in element.attributes for element in node.element.walk())


def on_road(entity: Entity) -> Place:
    if entity.place is None:
        raise InputError(f"{entity.body.name} is on no road")
    return entity.place


def _oriented(node: Node, position: Position) -> Position:
    orientation = node.find("Orientation")
    if orientation is None:
        return position
    # ScenarioRunner, like revision 1.3, takes a missing type as relative.
    usual = "relative" if node.reading.revision >= (1, 3) or node.reading.carla else "absolute"
    relative = orientation.option("type", ("absolute", "relative"), usual) == "relative"
    heading = orientation.leftward("h", 0.0)

    def find(world: World) -> Spot:
        pose, place, _ = position(world)
        return Spot(pose._replace(heading=heading + relative * pose.heading), place, True)

    return find


def _spot(world: World, place: Place, direction: int) -> Spot:
    return Spot(world.roads.pose(place).moved(0.0, turn=0.0 if direction > 0 else math.pi), place)


def _world(node: Node) -> Position:
    spot = Spot(Pose(node.number("x"), node.leftward("y"), node.leftward("h", 0.0)), None, node.has("h"))
    return lambda world: spot


def _relative_world(node: Node) -> Position:
    name, dx, dy = node.entity(), node.number("dx"), node.leftward("dy")

    def find(world: World) -> Spot:
        x, y, heading = world.entity(name).pose
        return Spot(Pose(x + dx, y + dy, heading))

    return find


def _relative_object(node: Node) -> Position:
    name, dx, dy = node.entity(), node.number("dx"), node.leftward("dy")
    return lambda world: Spot(world.entity(name).pose.moved(dx, dy))


def _road(node: Node) -> Position:
    road, s, t = node.text("roadId"), node.number("s"), node.leftward("t")
    return lambda world: _spot(world, world.roads.at(road, s, t), 1)


def _lane(node: Node) -> Position:
    road, lane, s = node.text("roadId"), node.integer("laneId"), node.number("s")
    offset, carla = node.leftward("offset", 0.0), node.reading.carla

    def find(world: World) -> Spot:
        direction = world.roads.traffic_direction(road, lane)
        return _spot(
            world, world.roads.in_lane(road, lane, s, offset * (direction if carla else 1)), direction
        )

    return find


def _relative_road(node: Node) -> Position:
    name, ds, dt, carla = node.entity(), node.number("ds"), node.leftward("dt"), node.reading.carla

    def find(world: World) -> Spot:
        entity, roads = world.entity(name), world.roads
        start, direction = on_road(entity), entity.direction if carla else 1
        place, turned = roads.ahead(start, ds, entity.route, along_s=True)
        t = turned * (roads.t(start) + direction * dt)
        return _spot(world, roads.at(place.road, place.s, t), turned * direction)

    return find


def _relative_lane(node: Node) -> Position:
    """With `ds` it faces along s, and with `dsLane`, or in ScenarioRunner, the way of its lane's traffic."""
    name, lanes, offset = node.entity(), node.integer("dLane"), node.leftward("offset", 0.0)
    along_s, carla = not node.has("dsLane"), node.reading.carla
    if node.has("ds") and not along_s:
        raise node.error("it takes ds or dsLane, not both")
    distance = node.number("ds" if along_s else "dsLane")

    def find(world: World) -> Spot:
        entity, roads = world.entity(name), world.roads
        start, direction = roads.nearest_lane(on_road(entity)), 1 if along_s else entity.direction
        place, turned = roads.ahead(start._replace(offset=0.0), direction * distance, entity.route, along_s)
        lane = lane_beside(place.lane, turned * direction * lanes)
        place = roads.in_lane(place.road, lane, place.s, turned * direction * offset)
        return _spot(world, place, 1 if along_s and not carla else roads.traffic_direction(place.road, lane))

    return find


def _on_route(node: Node) -> Position:
    """Players differ on whether a lane's id is the road's own, or counts as if s ran along the route.

    Files mean a lane that runs with the route, so the id is read in the way that gives one.
    """
    route = read_route(node.child("RouteRef"))
    where = node.child("InRoutePosition").child(
        "FromCurrentEntity", "FromRoadCoordinates", "FromLaneCoordinates"
    )
    if where.tag == "FromCurrentEntity":
        name = where.entity()
        return lambda world: Spot(world.entity(name).pose, world.entity(name).place)
    path_s = where.number("pathS")
    lane = where.integer("laneId") if where.tag == "FromLaneCoordinates" else None
    left = where.leftward("t") if lane is None else where.leftward("laneOffset", 0.0)

    def find(world: World) -> Spot:
        leg, s = route(world).at(path_s)
        if lane is None:
            return _spot(world, world.roads.at(leg.road, s, leg.direction * left), leg.direction)
        side = 1 if world.roads.traffic_direction(leg.road, lane) == leg.direction else leg.direction
        return _spot(world, world.roads.in_lane(leg.road, side * lane, s, side * left), leg.direction)

    return find


def _on_trajectory(node: Node) -> Position:
    trajectory, s, t = read_trajectory(node.child("TrajectoryRef")), node.number("s"), node.leftward("t", 0.0)
    return lambda world: Spot(trajectory.curve(world, None).pose(s).moved(0.0, t))


_POSITIONS: dict[str, Callable[[Node], Position]] = {
    "WorldPosition": _world,
    "RelativeWorldPosition": _relative_world,
    "RelativeObjectPosition": _relative_object,
    "RoadPosition": _road,
    "RelativeRoadPosition": _relative_road,
    "LanePosition": _lane,
    "RelativeLanePosition": _relative_lane,
    "RoutePosition": _on_route,
    "TrajectoryPosition": _on_trajectory,
}


def place_of(world: World, spot: Spot) -> Place:
    place = spot.place or world.roads.locate(spot.pose, (), heeds_heading=spot.oriented)
    if place is None:
        raise InputError(f"there is no road at x = {spot.pose.x:g}, y = {spot.pose.y:g}")
    return place


def read_route(parent: Node) -> Callable[[World], Route]:
    node = parent.inline_or_catalog("Route")
    waypoints = [read_position(each.child("Position")) for each in node.all("Waypoint")]
    if len(waypoints) < 2:
        raise node.error("it needs two or more waypoints")
    waypoints += waypoints[: node.flag("closed", False)]
    strategies = [each.option("routeStrategy", STRATEGIES, "shortest") for each in node.all("Waypoint")]

    def find(world: World) -> Route:
        places = [place_of(world, waypoint(world)) for waypoint in waypoints]
        return Route.through(world.roads, places, [*strategies[1:], strategies[0]])

    route = blaming(node.origin, find)
    if not is_relative(node):
        node.reading.checks.append(route)
    return route


def read_trajectory(parent: Node) -> Trajectory:
    node = parent.inline_or_catalog("Trajectory")
    readers = {"Polyline": _polyline, "Clothoid": _clothoid, "ClothoidSpline": _spline, "Nurbs": _nurbs}
    closed = node.flag("closed", False)
    shape = node.child("Shape").choose(
        {tag: functools.partial(f, closed=closed) for tag, f in readers.items()}
    )
    return Trajectory(blaming(node.origin, shape.curve), shape.timed)


def _times(nodes: list[Node], times: list[float | None]) -> list[float | None]:
    """All of them, or none if one is missing."""
    stated = [time for time in times if time is not None]
    if len(stated) < len(times) or not any(stated):
        return [None] * len(times)
    for node, (before, time) in zip(nodes[1:], itertools.pairwise(stated), strict=False):
        if time < before:
            raise node.error(f"its time, {time:g} s, is before that of the one before it")
    return times


def _vertices(parent: Node, tag: str) -> tuple[Callable[[World], list[shapes.Vertex]], bool]:
    nodes = parent.all(tag)
    if len(nodes) < 2:
        raise parent.error(f"it needs two or more of {tag}")
    positions = [read_position(node.child("Position")) for node in nodes]
    times = _times(nodes, [node.optional("time") for node in nodes])

    def find(world: World) -> list[shapes.Vertex]:
        spots = (position(world) for position in positions)
        return [
            shapes.Vertex(spot.pose, spot.oriented, time) for spot, time in zip(spots, times, strict=True)
        ]

    return find, times[0] is not None


def _polyline(node: Node, closed: bool) -> Trajectory:
    vertices, timed = _vertices(node, "Vertex")
    return Trajectory(lambda world, _: shapes.polyline(vertices(world), closed), timed)


def _nurbs(node: Node, closed: bool) -> Trajectory:
    points, timed = _vertices(node, "ControlPoint")
    weights = [each.number("weight", 1.0, least=1e-9) for each in node.all("ControlPoint")]
    knots, order = [each.number("value") for each in node.all("Knot")], node.integer("order")
    if not 2 <= order <= min(len(weights), MAX_ORDER):
        raise node.error(f"order must be from 2 to the number of control points, and at most {MAX_ORDER}")
    if len(knots) != len(weights) + order or knots != sorted(knots) or knots[order - 1] >= knots[-order]:
        raise node.error(
            f"it needs {len(weights) + order} knots that rise: its order plus its control points"
        )
    return Trajectory(lambda world, _: shapes.nurbs(points(world), weights, knots, order, closed), timed)


class _Segment(NamedTuple):
    start: Position | None  # by default the end of the one before
    turn: float
    curvatures: tuple[float, float]
    length: float


def _clothoid(node: Node, closed: bool) -> Trajectory:
    length, curvature = node.number("length", least=0.0, most=MAX_CURVE_LENGTH), node.leftward("curvature")
    rate = node.leftward("curvatureDot" if node.has("curvatureDot") else "curvaturePrime", 0.0)
    segment = _Segment(
        read_position(node.child("Position")), 0.0, (curvature, curvature + rate * length), length
    )
    times = _times([node, node], [node.optional("startTime"), node.optional("stopTime")])
    return _joined([segment], times, closed)


def _spline(node: Node, closed: bool) -> Trajectory:
    nodes = node.all("ClothoidSplineSegment")
    if not nodes:
        raise node.error("it needs a ClothoidSplineSegment")
    segments = [
        _Segment(
            read_position(start) if (start := each.find("PositionStart")) else None,
            each.leftward("hOffset", 0.0),
            (each.leftward("curvatureStart"), each.leftward("curvatureEnd")),
            each.number("length", least=0.0, most=MAX_CURVE_LENGTH),
        )
        for each in nodes
    ]
    later = [*(each.optional("timeStart") for each in nodes[1:]), node.optional("timeEnd")]
    times = [nodes[0].number("timeStart", 0.0), *later]
    return _joined(segments, _times([*nodes, node], times), closed)


def _joined(segments: list[_Segment], times: list[float | None], closed: bool) -> Trajectory:
    def find(world: World, end: Pose | None) -> Curve:
        pieces, clocks = [], []
        for segment, (begins, ends) in zip(segments, itertools.pairwise(times), strict=True):
            start = segment.start(world).pose if segment.start else end
            if start is None:
                raise InputError("a position on it needs its first segment to have a PositionStart")
            start, budget = start.moved(0.0, turn=segment.turn), shapes.MAX_SAMPLES // len(segments)
            pieces.append(shapes.clothoid(start, *segment.curvatures, segment.length, budget))
            clocks.append(np.linspace(begins or 0.0, ends or 0.0, len(pieces[-1])))
            end = Pose(*pieces[-1][-1].tolist())
        return Curve.through(np.vstack(pieces), None if times[0] is None else np.concatenate(clocks), closed)

    return Trajectory(find, times[0] is not None)
