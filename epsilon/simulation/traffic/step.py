"""One tick of all actors: each decides from the same present, then all move."""

import math

from epsilon.core.arrays import Floats
from epsilon.core.bicycle import follow_arc, pure_pursuit, travel
from epsilon.core.compiled import compiled
from epsilon.core.geometry import Box, box_separation, clamp, wrap_angle
from epsilon.core.records import Table
from epsilon.core.tracklets import ActorKind
from epsilon.road.frenet import PathPoint, point_at, to_frenet, to_world
from epsilon.simulation.ground_truth import TICK
from epsilon.simulation.traffic.agents import EGO_ROW, Agent, DriverSettings, Neighbour
from epsilon.simulation.traffic.following import (
    desired_speed,
    notice_rival,
    wanted_acceleration,
    with_human_error,
)
from epsilon.simulation.traffic.lane_change import must_leave_lane, wanted_side
from epsilon.simulation.traffic.neighbours import (
    AT_REST,
    STEERING_SPEED,
    find_neighbours,
    planned_offset,
    swerve_after,
)
from epsilon.simulation.traffic.swerving import wanted_swerve

VIEW_SIZE = 400  # points, a metre apart
LOOK_AHEAD = 2.5  # m, of pure pursuit at rest
LOOK_AHEAD_TIME = 0.4  # s
CAR_LENGTH = 5.0  # m
DEEPEST_CUT = 0.4  # of the lane's width
TIGHTEST_TURN = 0.3  # 1/m
PERSONAL_SPACE = 0.3  # m that a pedestrian keeps from a vehicle
TURNING_BACK = 2.0  # s for which a vehicle bars a pedestrian's way before it goes back
UNDER_WAY = 4.0  # m/s at which a driver has forgotten that it waited


@compiled
def advance(
    settings: DriverSettings,
    agents: Table[Agent],
    views: Table[PathPoint],
    seen: Table[Neighbour],
    chances: Floats,
    time: float,
) -> bool:
    """Returns whether any driver needs a new view or wishes to change lanes.

    Row r's view starts at `views[r * VIEW_SIZE]`. `chances` is (N, 2), uniform in [0, 1).
    """
    for row in range(len(agents)):
        agent = agents[row]
        agent.cos, agent.sin = math.cos(agent.heading), math.sin(agent.heading)
        if agent.drives:
            view = views[row * VIEW_SIZE : row * VIEW_SIZE + agent.view_size]
            agent.s, agent.d = to_frenet(view, agent.x, agent.y, agent.s)
    for row in range(EGO_ROW + 1, len(agents)):
        if agents[row].drives:
            view = views[row * VIEW_SIZE : row * VIEW_SIZE + agents[row].view_size]
            _drive(settings, agents, row, view, seen, chances[row], time)
        elif agents[row].kind == ActorKind.PEDESTRIAN:
            _walk(agents, agents[row])
    needs_routing = False
    for row in range(EGO_ROW + 1, len(agents)):
        agent = agents[row]
        _move(agent)
        needs_routing |= agent.drives and (agent.wish != 0 or agent.s > agent.renew_s)
    return needs_routing


@compiled
def _drive(
    settings: DriverSettings,
    agents: Table[Agent],
    row: int,
    view: Table[PathPoint],
    buffer: Table[Neighbour],
    chances: Floats,
    time: float,
) -> None:
    agent = agents[row]
    may_change = must_leave_lane(settings, agent) or (agent.changes_lanes and agent.stop_s == math.inf)
    looks = may_change and agent.progress >= 1.0 and time >= agent.next_look
    seen = buffer[: find_neighbours(settings, agents, row, view, looks, buffer)]
    if agent.competes:
        notice_rival(settings, agent, agents[EGO_ROW], seen, point_at(view, agent.s).width, time)
    if agent.watchful and not agent.breaks_rules and agent.progress >= 1.0:
        agent.wanted_swerve = wanted_swerve(settings, agents, agent, seen, point_at(view, agent.s).width)
    _count_waiting(agent, agents[EGO_ROW])
    wanted = wanted_acceleration(settings, agent, view, seen, time)
    agent.intended = with_human_error(settings, agent, wanted, time, chances[0])
    agent.curvature = _steer(agent, view)
    agent.wish = 0
    if looks:
        agent.next_look = time + settings.change_interval * (0.5 + chances[0])
        desired = desired_speed(settings, agent, view, time)
        agent.wish = wanted_side(settings, agents, agent, view, seen, desired, chances[1])


@compiled
def _count_waiting(agent: Agent, ego: Agent) -> None:
    """Only time in which the ego stands too counts, so a driver who is out of patience stays so until by."""
    if ego.speed >= AT_REST or agent.speed > UNDER_WAY:
        agent.stood = 0.0
    elif agent.speed < AT_REST:
        agent.stood += TICK


@compiled
def _steer(agent: Agent, view: Table[PathPoint]) -> float:
    reach = LOOK_AHEAD + LOOK_AHEAD_TIME * agent.speed
    there = point_at(view, agent.s + reach)
    here = point_at(view, agent.s).curvature
    curvature = here if abs(here) > abs(there.curvature) else there.curvature
    # A long vehicle's middle cuts the corner, so that its nose swings out no further than a car's.
    inside = 0.125 * max(agent.length**2 - CAR_LENGTH**2, 0.0) * curvature
    inside = clamp(inside, -DEEPEST_CUT * there.width, DEEPEST_CUT * there.width)
    x, y = to_world(view, agent.s + reach, planned_offset(agent, reach) + inside)
    return clamp(pure_pursuit(agent.x, agent.y, agent.cos, agent.sin, x, y), -TIGHTEST_TURN, TIGHTEST_TURN)


@compiled
def _walk(agents: Table[Agent], walker: Agent) -> None:
    """Straight on, heedless of what is coming, but never into the side of a vehicle: then back."""
    speed = walker.preferred_speed if walker.walk_left > 0.0 else 0.0
    x, y = walker.x + PERSONAL_SPACE * walker.cos, walker.y + PERSONAL_SPACE * walker.sin
    next_step = Box(x, y, walker.cos, walker.sin, walker.length, walker.width)
    barred = False
    for row in range(len(agents)):
        other = agents[row]
        if other.kind != ActorKind.PEDESTRIAN and (
            box_separation(next_step, Box(other.x, other.y, other.cos, other.sin, other.length, other.width))
            < 0.0
        ):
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
def _move(agent: Agent) -> None:
    if not agent.drives and agent.kind != ActorKind.PEDESTRIAN:
        agent.speed = agent.acceleration = 0.0
        return
    distance, speed = travel(agent.speed, agent.intended, TICK)
    agent.x, agent.y, _, _ = follow_arc(agent.x, agent.y, agent.cos, agent.sin, agent.curvature, distance)
    agent.heading = wrap_angle(agent.heading + agent.curvature * distance)
    agent.acceleration, agent.speed = (speed - agent.speed) / TICK, speed
    agent.s += distance
    agent.swerve = swerve_after(agent, distance)
    agent.progress = min(
        agent.progress + min(speed / STEERING_SPEED, 1.0) * TICK / agent.change_duration, 1.0
    )
