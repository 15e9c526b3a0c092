"""Actions on an entity's speed: a new speed, a profile of speeds, and a gap to another entity."""

import math
from collections.abc import Callable

from epsilon.core.errors import InputError
from epsilon.formats.openscenario.actions.action import Action, Axis, Stage, Steps
from epsilon.formats.openscenario.actions.dynamics import (
    DONE,
    STEP,
    Dynamics,
    closing_speed,
    time_at_rate,
    towards,
)
from epsilon.formats.openscenario.document.node import Node
from epsilon.formats.openscenario.world.bodies import Limits, read_limits
from epsilon.formats.openscenario.world.distances import Measure
from epsilon.formats.openscenario.world.entity import Entity
from epsilon.formats.openscenario.world.pose import facing
from epsilon.formats.openscenario.world.positions import on_road
from epsilon.formats.openscenario.world.world import World

FASTEST = 1000.0  # m/s
GAP_REACHED = 0.1  # m
JUMPS = 4  # on a bend, a gap along the heading is not that along the lane, so a jump is corrected
DISPLACEMENTS = {"any": 0, "trailingReferencedEntity": 1, "leadingReferencedEntity": -1}


def read_speed_value(node: Node, name: str = "value") -> float:
    return node.number(name, least=-FASTEST, most=FASTEST)


def relative_speed(node: Node, name: str) -> Callable[[World], float]:
    value = read_speed_value(node)
    if node.option("speedTargetValueType", ("delta", "factor")) == "delta":
        return lambda world: world.entity(name).speed + value
    return lambda world: world.entity(name).speed * value


def read_speed(node: Node) -> Action:
    dynamics, carla = Dynamics.read(node.child("SpeedActionDynamics")), node.reading.carla
    goal = node.child("SpeedActionTarget").child("AbsoluteTargetSpeed", "RelativeTargetSpeed")
    relative, value = goal.tag == "RelativeTargetSpeed", read_speed_value(goal)
    target = relative_speed(goal, goal.entity()) if relative else lambda world: value
    continuous = relative and goal.flag("continuous")
    if value < 0.0 and not relative:
        node.reading.reversing.update(node.reading.actors)

    def run(world: World, entity: Entity) -> Steps:
        limits, start, end = entity.body.limits, entity.speed, target(world)
        duration, began = _duration(dynamics, start, end, limits), world.time
        share = 1.0 if duration == 0.0 else 0.0
        while True:
            entity.speed = min(start + (end - start) * dynamics.shape.value(share), limits.speed)
            if share >= DONE and not continuous:
                break
            yield
            share = min((world.time - began) / duration, 1.0) if duration else 1.0
            end = target(world) if continuous else end
        if carla and dynamics.shape is STEP:
            yield from _hold(world, entity, dynamics)

    return Action(run, Axis.LONGITUDINAL, advise=lambda world: prefer(world, target(world)))


def prefer(world: World, speed: float) -> None:
    if speed > 0.0:
        world.wanted_speed = speed


def _duration(dynamics: Dynamics, start: float, end: float, limits: Limits) -> float:
    """A change that is not a step is slowed to what the vehicle can do."""
    duration = dynamics.extent(end - start)
    if dynamics.dimension == "distance" and duration > 0.0:
        # Through a standstill the two parts of the distance add up.
        mean = abs(start + end) if start * end >= 0.0 else (start**2 + end**2) / abs(end - start)
        duration = 2.0 * duration / mean if mean > 0.0 else 0.0
    hardest = limits.acceleration if abs(end) > abs(start) else limits.deceleration
    return duration and max(duration, time_at_rate(dynamics.shape, end - start, hardest))


def _hold(world: World, entity: Entity, dynamics: Dynamics) -> Steps:
    """In ScenarioRunner a step's time or distance is for how long the action goes on afterwards."""
    time, odometer = world.time, entity.odometer
    while dynamics.dimension != "rate":
        gone = world.time - time if dynamics.dimension == "time" else entity.odometer - odometer
        if gone >= DONE * dynamics.value:
            return
        yield


def _is_sideways(entity: Entity, other: Entity) -> bool:
    """Whether it faces across the road that the other follows, and so has no ahead of its own along it."""
    return entity.place is not None and entity.way is None and other.follows_road and not entity.follows_road


def _ahead(measure: Measure, world: World, entity: Entity, other: Entity) -> float:
    if _is_sideways(entity, other):
        return -measure.distance(world, other, entity)
    return measure.distance(world, entity, other)


def _advance(world: World, entity: Entity, other: Entity, distance: float) -> None:
    if _is_sideways(entity, other):
        entity.shift(distance * facing(other.pose.heading, world.roads.pose(on_road(entity)).heading))
    else:
        entity.drive(distance)


def read_longitudinal_distance(node: Node) -> Action:
    name, continuous, measure = node.entity(), node.flag("continuous"), Measure.read(node, "longitudinal")
    distance, time_gap = node.optional("distance", least=0.0), node.optional("timeGap", least=0.0)
    if (distance is None) == (time_gap is None):
        raise node.error("it needs either distance or timeGap")
    usual = "any" if node.reading.revision == (1, 0) else "trailingReferencedEntity"
    displacement = DISPLACEMENTS[node.option("displacement", DISPLACEMENTS, usual)]
    limits = read_limits(node.find("DynamicConstraints"))
    centres = Measure("longitudinal", measure.system, False)

    def error(world: World, entity: Entity, side: int) -> float:
        """The metres that the entity has to `_advance`."""
        other = world.entity(name)
        wanted = side * (distance if distance is not None else (time_gap or 0.0) * abs(other.speed))
        gap, apart = (_ahead(each, world, entity, other) for each in (measure, centres))
        if not math.isfinite(gap):
            return 0.0
        if measure.freespace and gap * side <= 0.0:  # they overlap, or are in the wrong order
            body = entity.body
            centre, length = (0.0, body.width) if _is_sideways(entity, other) else (body.ahead, body.length)
            gap = apart + other.body.ahead - centre - side * 0.5 * (length + other.body.length)
        return gap - wanted

    def side_of(world: World, entity: Entity) -> int:
        own = world.entity(entity.body.name)
        return displacement or (1 if _ahead(centres, world, own, world.entity(name)) >= 0.0 else -1)

    def jump(world: World, entity: Entity) -> Steps:
        side = side_of(world, entity)
        while True:
            other = world.entity(name)
            for _ in range(JUMPS):
                _advance(world, entity, other, error(world, entity, side))
            if not _is_sideways(entity, other):  # or it would run off the road
                entity.speed = other.speed
            if not continuous:
                return
            yield

    def approach(world: World, entity: Entity) -> Steps:
        side = side_of(world, entity)
        if _is_sideways(entity, world.entity(name)):
            raise InputError(f"{entity.body.name} faces across the road, so it cannot drive to a gap")
        while continuous or abs(error(world, entity, side)) > GAP_REACHED:
            yield
            wanted = world.entity(name).speed + closing_speed(error(world, entity, side), limits)
            speed = towards(entity.speed, entity.acceleration, max(wanted, 0.0), limits)
            entity.speed = max(speed, min(entity.speed, 0.0))  # it never starts to reverse

    if limits == Limits():
        return Action(jump, Axis.LONGITUDINAL, Stage.GAP)
    return Action(approach, Axis.LONGITUDINAL)
