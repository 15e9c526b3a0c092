"""`SynchronizeAction`: an entity reaches its target just as the master reaches its own.

Its speed is planned afresh in each tick, for the master's present speed. So it slows when the master
brakes, until its steady state begins.
"""

import math
from collections.abc import Callable

from epsilon.formats.openscenario.actions.action import Action, Axis, Steps
from epsilon.formats.openscenario.actions.longitudinal import read_speed_value, relative_speed
from epsilon.formats.openscenario.document.node import Node
from epsilon.formats.openscenario.world.distances import Measure
from epsilon.formats.openscenario.world.entity import Entity
from epsilon.formats.openscenario.world.positions import Spot, read_position
from epsilon.formats.openscenario.world.world import World
from epsilon.simulation.ground_truth import TICK

CRAWL = 1e-4  # m/s; a master at rest arrives as late as one at this speed
ALONG_THE_ROAD = Measure("longitudinal", "road", False)
STRAIGHT = Measure("euclidianDistance", "entity", False)


def read_synchronize(node: Node) -> Action:
    name = node.entity("masterEntityRef")
    master_target, target = (
        read_position(node.child(tag)) for tag in ("TargetPositionMaster", "TargetPosition")
    )
    master_slack, slack = (
        node.number(key, 0.0, least=0.0) for key in ("targetToleranceMaster", "targetTolerance")
    )
    final_speed, steady_distance, steady_time = _read_final(node.find("FinalSpeed"), name)

    def run(world: World, entity: Entity) -> Steps:
        master = world.entity(name)
        master_left = _distance_left(world, master, master_target(world))
        own_left = _distance_left(world, world.entity(entity.body.name), target(world))
        on_last_ramp = steady = False
        while True:
            yield
            distance, master_distance = own_left(), master_left()
            final = None if final_speed is None else max(final_speed(world), 0.0)
            time = master_distance / max(abs(world.entity(name).speed), CRAWL)
            if distance <= slack or master_distance <= master_slack:
                entity.jump_to_speed(entity.speed if final is None else final)
                return
            if final is None:
                entity.speed = _constant_acceleration(entity.speed, distance, time)
                continue
            stretch = steady_distance + steady_time * final
            distance, time = distance - stretch, time - stretch / max(final, CRAWL)
            steady = steady or distance <= 0.0 or time < 0.5 * TICK
            if steady:
                entity.jump_to_speed(final)
            elif on_last_ramp:
                _last_ramp(entity, final, distance, time)
            else:
                entity.speed, on_last_ramp = _two_ramps(entity.speed, final, distance, time)
            entity.speed = min(entity.speed, entity.body.limits.speed)

    return Action(run, Axis.LONGITUDINAL)


def _read_final(section: Node | None, master: str) -> tuple[Callable[[World], float] | None, float, float]:
    """The final speed, and the metres and seconds before the target for which it is kept."""
    if section is None:
        return None, 0.0, 0.0
    node = section.child("AbsoluteSpeed", "RelativeSpeedToMaster")
    value = read_speed_value(node)
    distance, time = node.find("TargetDistanceSteadyState"), node.find("TargetTimeSteadyState")
    return (
        (lambda world: value) if node.tag == "AbsoluteSpeed" else relative_speed(node, master),
        distance.number("distance", least=0.0) if distance else 0.0,
        time.number("time", least=0.0) if time else 0.0,
    )


def _distance_left(world: World, entity: Entity, target: Spot) -> Callable[[], float]:
    """Along the entity's trajectory or route, else along the road, else in a straight line."""
    way = entity.way
    goal, s = (way.project(target.pose)[0], way.project(entity.pose)[0]) if way else (0.0, 0.0)

    def left() -> float:
        nonlocal s
        if way is not None:
            s = way.project(entity.pose, s)[0]
            return goal - s
        straight = STRAIGHT.distance(world, entity, target)
        along = ALONG_THE_ROAD.distance(world, entity, target) if entity.follows_road else math.inf
        return (along if math.isfinite(along) else straight) * (-1.0 if entity.speed < 0.0 else 1.0)

    return left


def _constant_acceleration(speed: float, distance: float, time: float) -> float:
    """If it would have to back up, it stops at the target instead."""
    time = max(time, TICK)
    early = speed * time > 2.0 * distance
    acceleration = -0.5 * speed**2 / distance if early else 2.0 * (distance / time - speed) / time
    return max(speed + acceleration * TICK, 0.0)


def _two_ramps(speed: float, final: float, distance: float, time: float) -> tuple[float, bool]:
    """The next speed, and whether the second ramp has begun.

    Two ramps of equal steepness meet at an apex. If that is negative, it waits at rest between them.
    """
    mean = distance / time
    spread = math.sqrt(max(mean * (mean - speed - final) + 0.5 * (speed**2 + final**2), 0.0))
    apex = mean + (spread if 2.0 * mean > speed + final else -spread)
    if apex < 0.0:
        steepness = 0.5 * (speed**2 + final**2) / distance
        setting_off = final - steepness * (time - TICK)
        return max(speed - steepness * TICK, setting_off, 0.0), setting_off > 0.0
    slope = (2.0 * apex - speed - final) / time
    if abs(apex - speed) > abs(slope) * TICK:
        return speed + slope * TICK, False
    return final + slope * max(time - TICK, 0.0), True


def _last_ramp(entity: Entity, final: float, distance: float, time: float) -> None:
    """One ramp to the final speed, from whatever speed that takes now."""
    start = 2.0 * distance / time - final
    slope = (final - start) / time if start > 0.0 else 0.5 * final**2 / distance
    entity.jump_to_speed(min(max(start, 0.0), entity.body.limits.speed))
    entity.speed = max(final - slope * max(time - TICK, 0.0), 0.0)
