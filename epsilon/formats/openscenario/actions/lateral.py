"""Actions across the road: a lane change, an offset in the lane, and a distance beside another entity."""

import math

from epsilon.core.errors import InputError
from epsilon.formats.openscenario.actions.action import Action, Axis, Stage, Steps
from epsilon.formats.openscenario.actions.dynamics import DONE, SHAPES, Dynamics, closing_speed, towards
from epsilon.formats.openscenario.document.node import Node
from epsilon.formats.openscenario.world.bodies import Limits, read_limits
from epsilon.formats.openscenario.world.distances import Measure
from epsilon.formats.openscenario.world.entity import Entity
from epsilon.formats.openscenario.world.lanes import lane_beside
from epsilon.formats.openscenario.world.positions import on_road
from epsilon.formats.openscenario.world.world import World
from epsilon.simulation.ground_truth import TICK

REACHED = 0.01  # m
STEEPEST = 0.999  # sine of the angle to the lane; at a right angle it would lose its direction
DISPLACEMENTS = {"any": 0, "leftToReferencedEntity": 1, "rightToReferencedEntity": -1}
ACROSS = Measure("lateral", "road", False)


def read_lane_change(node: Node) -> Action:
    dynamics, carla = Dynamics.read(node.child("LaneChangeActionDynamics")), node.reading.carla
    offset = node.leftward("targetLaneOffset", 0.0)
    goal = node.child("LaneChangeTarget").child("AbsoluteTargetLane", "RelativeTargetLane")
    value, reference = goal.integer("value"), goal.entity() if goal.tag == "RelativeTargetLane" else None

    def target_lane(world: World, entity: Entity) -> int:
        if reference is None:
            return value
        other = world.entity(reference)
        place = world.roads.nearest_lane(on_road(other))
        between = world.roads.between(on_road(entity), place)
        return lane_beside(place.lane, other.direction * value) * (between.turned if between else 1)

    def run(world: World, entity: Entity) -> Steps:
        roads, place = world.roads, on_road(world.entity(entity.body.name))
        target = roads.in_lane(place.road, target_lane(world, entity), place.s, 0.0)
        entity.put(entity.pose, target._replace(offset=roads.t(place) - roads.t(target)))
        change = offset * (1 if carla else entity.direction) - entity.direction * on_road(entity).offset
        shape, extent, share = dynamics.shape, dynamics.extent(change), 0.0
        if extent == 0.0:
            entity.drive_in_lane(on_road(entity), 0.0, change)
            return
        while share < DONE:
            yield
            # The speed is that along the path, so it cannot go sideways faster than that.
            distance = abs(entity.travel)
            pace = (distance if dynamics.dimension == "distance" else TICK) / extent
            pace = min(pace, distance / max(shape.peak_slope * abs(change), 1e-9))
            before, share = share, min(share + pace, 1.0)
            left = change * (shape.value(share) - shape.value(before))
            ahead = math.copysign(math.sqrt(max(distance**2 - left**2, 0.0)), entity.travel)
            if distance > 0.0:
                sine = change * shape.slope(share) * pace / entity.travel if share < DONE else 0.0
                entity.drive_in_lane(
                    on_road(entity), ahead, left, math.asin(min(max(sine, -STEEPEST), STEEPEST))
                )

    return Action(run, Axis.LATERAL, Stage.PATH)


def read_lane_offset(node: Node) -> Action:
    continuous, carla = node.flag("continuous"), node.reading.carla
    dynamics = node.child("LaneOffsetActionDynamics")
    shape = SHAPES[dynamics.option("dynamicsShape", SHAPES)]
    hardest = dynamics.number("maxLateralAcc", math.inf, least=1e-9, most=math.inf)
    goal = node.child("LaneOffsetTarget").child("AbsoluteTargetLaneOffset", "RelativeTargetLaneOffset")
    value, reference = (
        goal.leftward("value"),
        goal.entity() if goal.tag == "RelativeTargetLaneOffset" else None,
    )

    def to_go(world: World, entity: Entity) -> float:
        """Metres to the entity's left."""
        if reference is None:
            return value * (1 if carla else entity.direction) - entity.direction * on_road(entity).offset
        other = world.entity(reference)
        same_way = math.copysign(1.0, math.cos(other.pose.heading - entity.pose.heading))
        return _across(world, entity, other) + same_way * value

    def run(world: World, entity: Entity) -> Steps:
        change, began, share = to_go(world, world.entity(entity.body.name)), world.time, 0.0
        duration = math.sqrt(shape.peak_bend * abs(change) / hardest)
        if duration == 0.0:
            entity.drive_in_lane(on_road(entity), 0.0, change)
        while duration > 0.0 and share < DONE:
            yield
            before, share = share, min((world.time - began) / duration, 1.0)
            rate = change * shape.slope(share) / duration if share < DONE else 0.0
            _slide(entity, change * (shape.value(share) - shape.value(before)), rate)
        while continuous:
            yield
            if reference not in (None, entity.body.name):
                left = to_go(world, entity)
                _slide(entity, left, left / TICK)

    return Action(run, Axis.LATERAL, Stage.PATH)


def read_lateral_distance(node: Node) -> Action:
    """It is measured across the road."""
    name, continuous, freespace = node.entity(), node.flag("continuous"), node.flag("freespace")
    displacement = DISPLACEMENTS[node.option("displacement", DISPLACEMENTS, "any")]
    distance = node.leftward("distance", 0.0)
    if node.reading.carla:  # there its sign gives the side
        displacement = displacement or (1 if distance > 0.0 else -1)
    limits = read_limits(node.find("DynamicConstraints"))
    both_ways = min(limits.acceleration, limits.deceleration)
    jerk = min(limits.rising_jerk, limits.falling_jerk)
    sideways = Limits(limits.speed, both_ways, both_ways, jerk, jerk)

    def run(world: World, entity: Entity) -> Steps:
        other, rate, before = world.entity(name), 0.0, 0.0
        side = displacement or (-1 if _across(world, world.entity(entity.body.name), other) > 0.0 else 1)
        wanted = side * (abs(distance) + freespace * 0.5 * (entity.body.width + other.body.width))
        if limits == Limits():
            entity.drive_in_lane(on_road(entity), 0.0, _across(world, entity, other) + wanted)
        while continuous or abs(_across(world, entity, other) + wanted) > REACHED:
            yield
            error = _across(world, entity, world.entity(name)) + wanted
            eased = towards(rate, (rate - before) / TICK, closing_speed(error, limits), sideways)
            before, rate = rate, error / TICK if limits == Limits() else eased
            _slide(entity, rate * TICK, rate)

    return Action(run, Axis.LATERAL, Stage.PATH)


def _across(world: World, entity: Entity, other: Entity) -> float:
    distance = ACROSS.distance(world, entity, other)
    if not math.isfinite(distance):
        raise InputError(f"no road joins {entity.body.name} and {other.body.name}")
    return distance


def _slide(entity: Entity, left: float, rate: float) -> None:
    """One tick in which the speed is that along the lane, and the sideways motion comes on top."""
    turn = math.atan(rate / entity.speed) if entity.speed else 0.0
    entity.drive_in_lane(on_road(entity), entity.travel, left, turn)
