"""One tick of all actors: they are located, each decides from the same present, and then all move."""

import math

from epsilon.core.bicycle import follow_arc, pure_pursuit, travel
from epsilon.core.compiled import compiled
from epsilon.core.geometry import Box, box_separation, clamp, wrap_angle
from epsilon.core.records import Table
from epsilon.core.tracklets import ActorKind
from epsilon.road.frenet import PathPoint, to_frenet, to_world
from epsilon.simulation.ground_truth import TICK
from epsilon.simulation.traffic.agents import Agent
from epsilon.simulation.traffic.neighbours import (
    AT_REST,
    STEERING_SPEED,
    box_of,
    corner_cut,
    planned_offset,
    swerve_after,
)

VIEW_SIZE = 400  # points, a metre apart
LOOK_AHEAD = 2.5  # m, of pure pursuit at rest
LOOK_AHEAD_TIME = 0.4  # s
TIGHTEST_TURN = 0.3  # 1/m
PERSONAL_SPACE = 0.3  # m that a pedestrian keeps from a vehicle, and a reversing vehicle from anything
TURNING_BACK = 2.0  # s for which a vehicle bars a pedestrian's way before it goes back
UNDER_WAY = 4.0  # m/s at which a driver has forgotten that it waited
REVERSING_RATE = 2.0  # m/s² at which a reversing vehicle gains and sheds speed


@compiled
def view_of(agents: Table[Agent], row: int) -> slice:
    """Its part of all drivers' views."""
    return slice(row * VIEW_SIZE, row * VIEW_SIZE + agents[row].view_size)


@compiled
def locate(agents: Table[Agent], views: Table[PathPoint]) -> None:
    """Brings up to date all that follows from where the actors are."""
    for row in range(len(agents)):
        agent = agents[row]
        agent.cos, agent.sin = math.cos(agent.heading), math.sin(agent.heading)
        if agent.drives:
            agent.s, agent.d = to_frenet(views[view_of(agents, row)], agent.x, agent.y, agent.s)


@compiled
def move(agents: Table[Agent], views: Table[PathPoint]) -> bool:
    """All but the external ones. Returns whether any driver needs a new view or wishes to change lanes."""
    for row in range(len(agents)):
        agent = agents[row]
        if agent.kind == ActorKind.PEDESTRIAN:
            _walk(agents, agent)
        elif agent.reverse_left > 0.0:
            _back_up(agents, row)
        elif agent.drives and not agent.external:
            agent.curvature = _steer(agent, views[view_of(agents, row)])
            _count_waiting(agents, agent)
    needs_routing = False
    for row in range(len(agents)):
        agent = agents[row]
        if not agent.external:
            _move(agent)
        needs_routing |= agent.drives and (agent.wish != 0 or agent.s > agent.renew_s)
    return needs_routing


@compiled
def _count_waiting(agents: Table[Agent], agent: Agent) -> None:
    """Only time in which the other stands too counts, so a driver who is out of patience stays so
    until by.
    """
    if agent.speed > UNDER_WAY:
        agent.stood = 0.0
        return
    nearest, its_speed = math.inf, math.inf
    for row in range(len(agents)):
        distance = abs(agents[row].x - agent.x) + abs(agents[row].y - agent.y)
        if agents[row].external and distance < nearest:
            nearest, its_speed = distance, agents[row].speed
    if its_speed >= AT_REST:
        agent.stood = 0.0
    elif agent.speed < AT_REST:
        agent.stood += TICK


@compiled
def _steer(agent: Agent, view: Table[PathPoint]) -> float:
    reach = LOOK_AHEAD + LOOK_AHEAD_TIME * agent.speed
    x, y = to_world(view, agent.s + reach, planned_offset(agent, reach) + corner_cut(agent, view, reach))
    return clamp(pure_pursuit(agent.x, agent.y, agent.cos, agent.sin, x, y), -TIGHTEST_TURN, TIGHTEST_TURN)


@compiled
def _moved(agent: Agent, distance: float) -> Box:
    x, y = agent.x + distance * agent.cos, agent.y + distance * agent.sin
    return Box(x, y, agent.cos, agent.sin, agent.length, agent.width)


@compiled
def _walk(agents: Table[Agent], walker: Agent) -> None:
    """Straight on, heedless of what is coming, but never into the side of a vehicle: then back."""
    speed = walker.preferred_speed if walker.walk_left > 0.0 else 0.0
    next_step, barred = _moved(walker, PERSONAL_SPACE), False
    for row in range(len(agents)):
        if agents[row].kind != ActorKind.PEDESTRIAN and box_separation(next_step, box_of(agents[row])) < 0.0:
            barred = True
            walker.speed = 0.0
    walker.stood = walker.stood + TICK if barred and speed > 0.0 else 0.0
    if walker.stood > TURNING_BACK:
        walker.heading = wrap_angle(walker.heading + math.pi)
        walker.walk_left, walker.walked, walker.stood = walker.walked, 0.0, 0.0
    speed = 0.0 if barred else speed
    walker.walked += walker.speed * TICK
    walker.intended = clamp((speed - walker.speed) / TICK, -walker.rate, walker.rate)
    walker.walk_left = max(walker.walk_left - walker.speed * TICK, 0.0)


@compiled
def _back_up(agents: Table[Agent], row: int) -> None:
    """Heedless of what is coming, but never into what is right behind it."""
    agent = agents[row]
    stopping = 0.5 * agent.speed**2 / REVERSING_RATE
    behind = _moved(agent, -PERSONAL_SPACE - stopping)
    speed = -min(agent.reverse_speed, math.sqrt(2.0 * REVERSING_RATE * agent.reverse_left))
    for other in range(len(agents)):
        if other != row and box_separation(behind, box_of(agents[other])) < 0.0:
            speed = 0.0
    agent.intended = clamp((speed - agent.speed) / TICK, -REVERSING_RATE, 2.0 * REVERSING_RATE)
    agent.wish = 0


@compiled
def _move(agent: Agent) -> None:
    if not agent.drives and agent.kind != ActorKind.PEDESTRIAN:
        agent.speed = agent.acceleration = 0.0
        return
    distance, speed = travel(max(agent.speed, 0.0), agent.intended, TICK)
    if agent.reverse_left > 0.0:
        speed = agent.speed + agent.intended * TICK
        distance = max(speed * TICK, -agent.reverse_left)
    turn = agent.curvature if distance < 0.0 or agent.reverse_left <= 0.0 else 0.0
    agent.x, agent.y, _, _ = follow_arc(agent.x, agent.y, agent.cos, agent.sin, turn, distance)
    agent.heading = wrap_angle(agent.heading + turn * distance)
    agent.acceleration, agent.speed = (speed - agent.speed) / TICK, speed
    agent.s += distance
    if distance < 0.0:
        agent.reverse_left += distance
        # It will go on from here, towards the middle of its lane.
        agent.offset, agent.shift, agent.progress = 0.0, agent.d, 0.0
        agent.swerve = agent.wanted_swerve = 0.0
        return
    agent.swerve = swerve_after(agent, distance)
    agent.progress = min(
        agent.progress + min(speed / STEERING_SPEED, 1.0) * TICK / agent.change_duration, 1.0
    )
    if agent.progress >= 1.0:
        agent.changing = 0
