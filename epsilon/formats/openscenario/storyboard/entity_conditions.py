"""The conditions on an entity. Each reader gives a function that starts to watch one entity."""

import functools
import math
from collections.abc import Callable

from epsilon.formats.openscenario.document.node import Node
from epsilon.formats.openscenario.document.values import EQUAL, RULES, compare
from epsilon.formats.openscenario.world.bodies import OBJECT_TYPES
from epsilon.formats.openscenario.world.distances import SYSTEMS, Measure, Target, touch
from epsilon.formats.openscenario.world.entity import Entity
from epsilon.formats.openscenario.world.positions import is_relative, read_position
from epsilon.formats.openscenario.world.world import World

STANDING = 0.01  # m/s
DIRECTIONS = ("longitudinal", "lateral", "vertical")

Test = Callable[[], bool]
Watch = Callable[[World, Entity], Test]
Check = Callable[[World, Entity], bool]


def _stateless(check: Check) -> Watch:
    return lambda world, entity: functools.partial(check, world, entity)


def _compared(node: Node, quantity: Callable[[World, Entity], float]) -> Watch:
    """A quantity that is NaN is undefined, and meets no rule."""
    rule, value = node.option("rule", RULES), node.number("value")

    def check(world: World, entity: Entity) -> bool:
        found = quantity(world, entity)
        return not math.isnan(found) and compare(found, rule, value)

    return _stateless(check)


def _lasting(node: Node, check: Check) -> Watch:
    duration = node.number("duration", least=0.0)

    def watch(world: World, entity: Entity) -> Test:
        since = math.inf

        def test() -> bool:
            nonlocal since
            since = min(since, world.time) if check(world, entity) else math.inf
            return world.time - since >= duration - EQUAL

        return test

    return watch


def _entity_target(node: Node) -> Callable[[World], Target]:
    name = node.entity()
    return lambda world: world.entity(name)


def _position_target(node: Node) -> Callable[[World], Target]:
    position = read_position(node)
    return position if is_relative(node) else functools.lru_cache(maxsize=1)(position)


def _distance(node: Node) -> Watch:
    measure = Measure.read(node)
    relative = node.tag == "RelativeDistanceCondition"
    target = _entity_target(node) if relative else _position_target(node.child("Position"))
    return _compared(node, lambda world, entity: abs(measure.distance(world, entity, target(world))))


def _reach_position(node: Node) -> Watch:
    target, tolerance = _position_target(node.child("Position")), node.number("tolerance", least=0.0)
    return _stateless(lambda world, entity: math.hypot(*entity.pose.sees(target(world).pose)) <= tolerance)


def _time_headway(node: Node) -> Watch:
    measure, target = Measure.read(node), _entity_target(node)

    def headway(world: World, entity: Entity) -> float:
        distance = measure.distance(world, entity, target(world))
        return distance / entity.speed if distance >= 0.0 and entity.speed > EQUAL else math.nan

    return _compared(node, headway)


def _time_to_collision(node: Node) -> Watch:
    measure, readers = Measure.read(node), {"EntityRef": _entity_target, "Position": _position_target}
    target = node.child("TimeToCollisionConditionTarget").choose(readers)

    def time(world: World, entity: Entity) -> float:
        closing = measure.closing_speed(world, entity, target(world))
        return abs(measure.distance(world, entity, target(world))) / closing if closing > EQUAL else math.nan

    return _compared(node, time)


def _speed(node: Node) -> Watch:
    share = float(node.option("direction", DIRECTIONS, "longitudinal") == "longitudinal")
    return _compared(node, lambda world, entity: share * entity.speed)


def _relative_speed(node: Node) -> Watch:
    """By the standard, a direction is the triggering entity's. esmini takes the other's."""
    name, direction = node.entity(), node.option("direction", DIRECTIONS, "")

    def difference(world: World, entity: Entity) -> float:
        other = world.entity(name)
        turn = entity.pose.turn_to(other.pose)
        return {
            "": entity.speed - other.speed,
            "longitudinal": entity.speed - other.speed * math.cos(turn),
            "lateral": -other.speed * math.sin(turn),
            "vertical": 0.0,
        }[direction]

    return _compared(node, difference)


def _acceleration(node: Node) -> Watch:
    """Without a direction it is that along the heading, so braking is negative."""
    direction = node.option("direction", DIRECTIONS, "longitudinal")
    along, across = (float(direction == each) for each in DIRECTIONS[:2])
    return _compared(
        node, lambda _, entity: along * entity.acceleration + across * entity.speed * entity.yaw_rate
    )


def _traveled_distance(node: Node) -> Watch:
    """ScenarioRunner counts from when it begins to watch."""
    distance, carla = node.number("value", least=0.0), node.reading.carla

    def watch(world: World, entity: Entity) -> Test:
        goal = distance + carla * entity.odometer
        return lambda: entity.odometer >= goal - EQUAL

    return watch


def _collision(node: Node) -> Watch:
    other = node.child("EntityRef", "ByType")
    names = other.entities() if other.tag == "EntityRef" else ()
    kind = (
        None if names else other.option("type" if other.has("type") else "objectType", OBJECT_TYPES.values())
    )

    def check(world: World, entity: Entity) -> bool:
        others = (each for each in world.entities.values() if each.in_scene and each is not entity)
        named = (each for each in others if each.body.name in names or each.body.object_type == kind)
        apart = (each for each in named if each not in entity.train and entity not in each.train)
        return entity.in_scene and any(touch(entity, each) for each in apart)

    return _stateless(check)


def _angle(node: Node) -> Watch:
    """The world is flat, so pitch and roll are 0."""
    of_heading = node.option("angleType", ("heading", "pitch", "roll")) == "heading"
    angle, tolerance = node.leftward("angle"), node.number("angleTolerance", least=0.0)
    reference = node.entity() if node.tag == "RelativeAngleCondition" else None
    system = node.option("coordinateSystem", SYSTEMS, "world")

    def check(world: World, entity: Entity) -> bool:
        zero = 0.0
        if reference is not None:
            zero = world.entity(reference).pose.heading
        elif system == "trajectory" and entity.way is not None:
            zero = entity.way.pose(entity.way.project(entity.pose)[0]).heading
        elif system in ("road", "lane") and entity.place is not None:
            zero = world.roads.pose(entity.place).heading
        return abs(math.remainder(of_heading * (entity.pose.heading - zero) - angle, math.tau)) <= tolerance

    return _stateless(check)


def _clearance(node: Node) -> Watch:
    """No entity is in these lanes, from so far behind to so far ahead."""
    measure, opposite = Measure("longitudinal", "road", node.flag("freeSpace")), node.flag("oppositeLanes")
    behind, ahead = (node.number(name, 0.0, least=0.0) for name in ("distanceBackward", "distanceForward"))
    ranges = [
        (each.number("from", -math.inf), each.number("to", math.inf))
        for each in node.all("RelativeLaneRange")
    ]
    names = [name for each in node.all("EntityRef") for name in each.entities()]

    def in_the_way(world: World, entity: Entity, other: Entity) -> bool:
        between = world.roads.between(entity.place, other.place) if entity.place and other.place else None
        if entity.place is None or other.place is None or between is None:
            return False
        own, lane = (world.roads.nearest_lane(place).lane for place in (entity.place, other.place))
        lane *= between.turned
        count = entity.direction * ((lane - (lane > 0)) - (own - (own > 0)))  # there is no lane 0
        in_lanes = (opposite or lane * own > 0) and any(
            a <= count <= b for a, b in ranges or [(count, count)]
        )
        return in_lanes and -behind <= measure.distance(world, entity, other) <= ahead

    def check(world: World, entity: Entity) -> bool:
        others = (world.entities[name] for name in names or world.entities)
        return not any(
            each.in_scene and each not in entity.train and in_the_way(world, entity, each) for each in others
        )

    return _stateless(check)


def _is_off_road(world: World, entity: Entity) -> bool:
    return entity.place is None or not world.roads.is_drivable(entity.place)


def _is_at_road_end(world: World, entity: Entity) -> bool:
    return entity.at_road_end or (
        entity.place is not None and world.roads.ends_at(entity.place, entity.direction)
    )


ENTITY_CONDITIONS: dict[str, Callable[[Node], Watch]] = {
    "AccelerationCondition": _acceleration,
    "AngleCondition": _angle,
    "CollisionCondition": _collision,
    "DistanceCondition": _distance,
    "EndOfRoadCondition": lambda node: _lasting(node, _is_at_road_end),
    "OffroadCondition": lambda node: _lasting(node, _is_off_road),
    "ReachPositionCondition": _reach_position,
    "RelativeAngleCondition": _angle,
    "RelativeClearanceCondition": _clearance,
    "RelativeDistanceCondition": _distance,
    "RelativeSpeedCondition": _relative_speed,
    "SpeedCondition": _speed,
    "StandStillCondition": lambda node: _lasting(node, lambda _, entity: abs(entity.speed) < STANDING),
    "TimeHeadwayCondition": _time_headway,
    "TimeToCollisionCondition": _time_to_collision,
    "TraveledDistanceCondition": _traveled_distance,
}
