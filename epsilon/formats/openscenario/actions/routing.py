"""Actions that say where an entity goes: a jump, a route or a trajectory."""

import math

import numpy as np

from epsilon.formats.openscenario.actions.action import Action, Axis, Run, Stage, Steps
from epsilon.formats.openscenario.document.node import Node
from epsilon.formats.openscenario.world.curve import Curve
from epsilon.formats.openscenario.world.entity import Entity
from epsilon.formats.openscenario.world.positions import (
    Trajectory,
    on_road,
    place_of,
    read_position,
    read_route,
    read_trajectory,
)
from epsilon.formats.openscenario.world.routes import Route
from epsilon.formats.openscenario.world.world import World
from epsilon.simulation.ground_truth import TICK


def read_teleport(node: Node) -> Action:
    position = read_position(node.child("Position"))

    def run(world: World, entity: Entity) -> None:
        spot = position(world)
        entity.put(spot.pose, spot.place)

    return Action(run, places=True)


def read_assign_route(node: Node) -> Action:
    """An entity that has no place yet starts at the first waypoint."""
    route = read_route(node)

    def run(world: World, entity: Entity) -> None:
        _assign(world, entity, found := route(world))
        if not entity.present:
            turn = 0.0 if found.legs[0].direction > 0 else math.pi
            entity.put(world.roads.pose(found.start).moved(0.0, turn=turn), found.start)

    return Action(run)


def read_acquire_position(node: Node) -> Action:
    position = read_position(node.child("Position"))

    def run(world: World, entity: Entity) -> None:
        start, goal = on_road(world.entity(entity.body.name)), position(world)._replace(oriented=False)
        _assign(world, entity, Route.through(world.roads, [start, place_of(world, goal)], ["shortest"]))

    return Action(run)


def read_random_route(node: Node) -> Action:
    def run(world: World, entity: Entity) -> None:
        entity.route, entity.way, entity.dice = (), None, world.dice

    return Action(run)


def _assign(world: World, entity: Entity, route: Route) -> None:
    entity.route, entity.way, entity.dice = route.roads, route.curve(world.roads), None


def read_follow_trajectory(node: Node) -> Action:
    """Both following modes keep exactly to the trajectory."""
    trajectory = read_trajectory(node.find("TrajectoryRef") or node)
    start = node.number("initialDistanceOffset", 0.0, least=0.0)
    if mode := node.find("TrajectoryFollowingMode"):
        mode.option("followingMode", ("position", "follow"))
    reference = node.find("TimeReference")
    timing = reference.find("None", "Timing") if reference else None

    def advise(world: World) -> None:
        world.ego.way = trajectory.curve(world, world.ego.pose)
        if timing and timing.tag == "Timing" and (times := world.ego.way.time) is not None:
            world.wanted_speed = (
                world.ego.way.length / max(float(np.ptp(times)), TICK) / timing.number("scale")
            )

    if timing is None or timing.tag == "None":
        return Action(_untimed(trajectory, start), Axis.LATERAL, Stage.PATH, places=True, advise=advise)
    if not trajectory.timed:
        raise timing.error("the trajectory does not state a time for each of its points")
    return Action(_timed(trajectory, start, timing), Axis.BOTH, Stage.PATH, places=True, advise=advise)


def _untimed(trajectory: Trajectory, start: float) -> Run:
    def run(world: World, entity: Entity) -> Steps:
        entity.way = curve = trajectory.curve(world, entity.pose)
        s, backwards = start, entity.speed < 0.0  # it then backs along the trajectory from its start
        while True:
            entity.put(curve.pose(s).moved(0.0, turn=math.pi * backwards))
            entity.moved = True
            if not (curve.closed or 0.0 <= s < curve.length):
                break
            yield
            s += -entity.travel if backwards else entity.travel
        entity.way = None

    return run


def _timed(trajectory: Trajectory, start: float, timing: Node) -> Run:
    relative = timing.option("domainAbsoluteRelative", ("absolute", "relative")) == "relative"
    scale, offset = timing.number("scale", least=1e-6), timing.number("offset")

    def run(world: World, entity: Entity) -> Steps:
        entity.way = curve = trajectory.curve(world, entity.pose)
        assert curve.time is not None
        skipped = float(np.interp(start, curve.s, curve.time) - curve.time[0]) if start else 0.0
        zero = offset + relative * world.time
        while (time := (world.time - zero) / scale + skipped + 1e-9) < curve.time[-1]:
            _put_at_time(entity, curve, time, scale)
            yield
        _put_at_time(entity, curve, float(curve.time[-1]), scale)
        entity.put(entity.pose.moved(entity.speed * min((time - float(curve.time[-1])) * scale, TICK)))
        entity.way = None

    return run


def _put_at_time(entity: Entity, curve: Curve, time: float, scale: float) -> None:
    entity.put(curve.pose_at_time(time))
    entity.speed, entity.moved = curve.speed_at_time(time) / scale, True
