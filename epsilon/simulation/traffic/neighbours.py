"""What a driver sees of the others, and where it means to be among them."""

import math

from epsilon.core.compiled import compiled
from epsilon.core.geometry import Box, clamp, half_extents
from epsilon.core.records import Table
from epsilon.core.tracklets import ActorKind
from epsilon.road.frenet import PathPoint, direction_at, point_at, to_frenet, to_world
from epsilon.simulation.traffic.agents import NOBODY, Agent, DriverSettings, Neighbour

SIDEWAYS_SIGHT = 10.0  # m from the driver's line
SAME_WAY = 0.8  # cosine
STEERING_SPEED = 3.0  # m/s; below it, a lane change takes a fixed distance instead of a fixed time
CROSSING_SPEED = 2.0  # m/s across the driver's line
CROSSING_MARGIN = 0.4  # s
LONGEST_DRIFT = 1.5  # m; a car is not expected to sweep across more than this
PULL_OUT_ROOM = 12.0  # m needed to steer round something that stands
AT_REST = 0.3  # m/s
SWERVE_SLOPE = 0.15  # m sideways for each metre ahead
CAR_LENGTH = 5.0  # m
DEEPEST_CUT = 0.4  # of the lane's width
SQUEEZE = 0.1  # m that an impatient driver keeps free on each side


@compiled
def planned_offset(agent: Agent, distance: float) -> float:
    """The d that the driver means to have after `distance` metres."""
    duration = distance / max(agent.speed, STEERING_SPEED)
    done = min(agent.progress + duration / agent.change_duration, 1.0)
    swerve = swerve_after(agent, distance)
    return agent.offset + agent.shift * (1.0 - done * done * (3.0 - 2.0 * done)) + swerve


@compiled
def swerve_after(agent: Agent, distance: float) -> float:
    most = SWERVE_SLOPE * distance
    return agent.swerve + clamp(agent.wanted_swerve - agent.swerve, -most, most)


@compiled
def corner_cut(agent: Agent, view: Table[PathPoint], distance: float) -> float:
    """Metres by which a long vehicle's middle keeps to the inside, so that its nose swings out like
    a car's.
    """
    here, there = point_at(view, agent.s), point_at(view, agent.s + distance)
    curvature = here.curvature if abs(here.curvature) > abs(there.curvature) else there.curvature
    inside = 0.125 * max(agent.length**2 - CAR_LENGTH**2, 0.0) * curvature
    return clamp(inside, -DEEPEST_CUT * there.width, DEEPEST_CUT * there.width)


@compiled
def begin_shift(agent: Agent, offset: float, duration: float) -> None:
    """From where it means to be now, to `offset` metres left of the centre line of its lane."""
    agent.shift = planned_offset(agent, 0.0) - agent.swerve - offset
    agent.offset, agent.progress, agent.change_duration = offset, 0.0, duration


@compiled
def box_of(agent: Agent) -> Box:
    return Box(agent.x, agent.y, agent.cos, agent.sin, agent.length, agent.width)


@compiled
def find_neighbours(
    settings: DriverSettings,
    agents: Table[Agent],
    row: int,
    view: Table[PathPoint],
    mirror: bool,
    seen: Table[Neighbour],
) -> int:
    """Fill `seen` and return how many there are. Those well behind are seen only with `mirror`."""
    agent, count = agents[row], 0
    for other_row in range(len(agents)):
        other = agents[other_row]
        dx, dy = other.x - agent.x, other.y - agent.y
        forward, distance = dx * agent.cos + dy * agent.sin, math.sqrt(dx * dx + dy * dy)
        if other_row == row or distance > settings.sight or (forward < -agent.length and not mirror):
            continue
        s, d = to_frenet(view, other.x, other.y, agent.s + math.copysign(distance, forward))
        if abs(d) < SIDEWAYS_SIGHT and s < len(view) and _is_at(view, s, d, other):
            seen[count].row, seen[count].d = other_row, d
            _describe(settings, agent, other, view, s, seen[count])
            count += 1
    return count


@compiled
def _is_at(view: Table[PathPoint], s: float, d: float, other: Agent) -> bool:
    """Far from a winding line, the search for (s, d) can end without having found them."""
    x, y = to_world(view, s, d)
    return abs(x - other.x) + abs(y - other.y) < 1.0


@compiled
def _describe(
    settings: DriverSettings,
    agent: Agent,
    other: Agent,
    view: Table[PathPoint],
    s: float,
    neighbour: Neighbour,
) -> None:
    line_cos, line_sin = direction_at(view, s)
    cos, sin = other.cos * line_cos + other.sin * line_sin, other.sin * line_cos - other.cos * line_sin
    along, neighbour.reach = half_extents(other.length, other.width, cos, sin)
    neighbour.ahead, neighbour.gap = s > agent.s, abs(s - agent.s) - along - 0.5 * agent.length
    neighbour.speed, neighbour.lateral_speed = other.speed * cos, other.speed * sin
    neighbour.drift, neighbour.braking = 0.0, max(-other.acceleration, 0.0) if cos > 0.0 else 0.0
    neighbour.room, neighbour.alignment, neighbour.stands = neighbour.gap, cos, abs(other.speed) < AT_REST
    neighbour.external, neighbour.parked = other.external, not (other.drives or other.external)
    neighbour.indicator = other.indicator
    if other.kind == ActorKind.PEDESTRIAN:
        neighbour.drift = sin * min(other.speed * settings.pedestrian_anticipation, other.walk_left)


@compiled
def share_with_oncoming(agent: Agent, neighbour: Neighbour, speed: float) -> None:
    """One that is passing something needs its share of the gap, and room to get back into its lane."""
    own = max(agent.speed, 1.0)
    neighbour.room = (neighbour.gap - PULL_OUT_ROOM) * own / (own + abs(speed))


@compiled
def needed_braking(speed: float, room: float, leader_speed: float, leader_braking: float) -> float:
    """To use no more than `room` metres of a gap, if the leader goes on braking as it does until it
    stands.
    """
    room, leader_speed = max(room, 0.01), max(leader_speed, 0.0)
    closing = max(speed - leader_speed, 0.0)
    if closing * leader_speed > 2.0 * room * leader_braking:  # they would meet before it stands
        return leader_braking + 0.5 * closing * closing / room
    return 0.5 * speed**2 / (room + 0.5 * leader_speed * leader_speed / max(leader_braking, 1e-6))


@compiled
def occupies(neighbour: Neighbour, right: float, left: float) -> bool:
    """Is it, or will it soon be, in the strip from d = `right` to `left`?"""
    return (
        neighbour.d + max(neighbour.drift, 0.0) + neighbour.reach > right
        and neighbour.d + min(neighbour.drift, 0.0) - neighbour.reach < left
    )


@compiled
def crosses_in_time(agent: Agent, neighbour: Neighbour, right: float, left: float) -> bool:
    """Crossing traffic that will be gone before the driver could reach it."""
    if abs(neighbour.lateral_speed) < max(CROSSING_SPEED, 0.5 * neighbour.speed):
        return False
    to_go = left - neighbour.d if neighbour.lateral_speed > 0.0 else neighbour.d - right
    return (
        (to_go + neighbour.reach) / abs(neighbour.lateral_speed) + CROSSING_MARGIN
    ) * agent.speed < neighbour.gap


@compiled
def nearest_in_lane(seen: Table[Neighbour], centre: float, half_width: float, ahead: bool) -> int:
    """Index of the leader, or the follower, in a strip beside the driver's line."""
    nearest = NOBODY
    for k in range(len(seen)):
        if (
            seen[k].ahead == ahead
            and occupies(seen[k], centre - half_width, centre + half_width)
            and (nearest == NOBODY or seen[k].gap < seen[nearest].gap)
        ):
            nearest = k
    return nearest
