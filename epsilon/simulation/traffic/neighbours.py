"""What a driver sees of the others, and which of them are in its way."""

import math

from epsilon.core.compiled import compiled, inlined
from epsilon.core.geometry import clamp, half_extents
from epsilon.core.records import Table
from epsilon.core.tracklets import ActorKind
from epsilon.road.frenet import PathPoint, direction_at, to_frenet, to_world
from epsilon.simulation.traffic.agents import EGO_ROW, Agent, DriverSettings, Neighbour

NOBODY = -1
SIDEWAYS_SIGHT = 10.0  # m from the driver's line
SAME_WAY = 0.8  # cosine
STEERING_SPEED = 3.0  # m/s; below it, a lane change takes a fixed distance instead of a fixed time
CROSSING_SPEED = 2.0  # m/s across the driver's line
CROSSING_MARGIN = 0.4  # s
LONGEST_DRIFT = 1.5  # m; the ego is not expected to sweep across more than this
PULL_OUT_ROOM = 12.0  # m needed to steer round something that stands
AT_REST = 0.3  # m/s
SWERVE_SLOPE = 0.15  # m sideways for each metre ahead
SQUEEZE = 0.1  # m that an impatient driver keeps free on each side


@inlined
def planned_offset(agent: Agent, distance: float) -> float:
    """The d that the driver means to have after `distance` metres."""
    duration = distance / max(agent.speed, STEERING_SPEED)
    done = min(agent.progress + duration / agent.change_duration, 1.0)
    swerve = swerve_after(agent, distance)
    return agent.offset + agent.shift * (1.0 - done * done * (3.0 - 2.0 * done)) + swerve


@inlined
def swerve_after(agent: Agent, distance: float) -> float:
    most = SWERVE_SLOPE * distance
    return agent.swerve + clamp(agent.wanted_swerve - agent.swerve, -most, most)


@inlined
def has_waited_for(settings: DriverSettings, agent: Agent, neighbour: Neighbour) -> bool:
    """Whether the driver has given up waiting for the ego to move. That lasts until it is by."""
    return neighbour.row == EGO_ROW and neighbour.stands and agent.stood > settings.patience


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


@inlined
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
    neighbour.room, neighbour.alignment, neighbour.stands = neighbour.gap, cos, other.speed < AT_REST
    if neighbour.row == EGO_ROW and cos < -SAME_WAY:
        # The ego is passing something. It needs its share of the gap, and room to get back into its lane.
        own = max(agent.speed, 1.0)
        neighbour.room = (neighbour.gap - PULL_OUT_ROOM) * own / (own + other.speed)
    if other.kind == ActorKind.PEDESTRIAN:
        neighbour.drift = sin * min(other.speed * settings.pedestrian_anticipation, other.walk_left)
    elif cos > SAME_WAY and neighbour.row == EGO_ROW and not agent.competes:
        drift = neighbour.lateral_speed * settings.ego_anticipation
        neighbour.drift = clamp(drift, -LONGEST_DRIFT, LONGEST_DRIFT)
    elif cos < -SAME_WAY and other.drives and other.speed > CROSSING_SPEED:
        neighbour.reach = 0.5 * other.width  # it is turning into the opposite lane, and its corner with it
    elif cos > SAME_WAY and other.progress < 1.0:
        neighbour.drift = other.offset - other.d  # its indicator tells where it is going


@inlined
def occupies(neighbour: Neighbour, right: float, left: float) -> bool:
    """Is it, or will it soon be, in the strip from d = `right` to `left`?"""
    return (
        neighbour.d + max(neighbour.drift, 0.0) + neighbour.reach > right
        and neighbour.d + min(neighbour.drift, 0.0) - neighbour.reach < left
    )


@compiled
def in_the_way(settings: DriverSettings, agent: Agent, neighbour: Neighbour, rival: bool) -> bool:
    if not neighbour.ahead:
        return False
    if neighbour.row == EGO_ROW:
        if agent.breaks_rules and neighbour.alignment < SAME_WAY:
            return False
        if not agent.watchful:
            return abs(neighbour.d) < settings.cooperative_range
        if not rival and _lets_in(settings, agent, neighbour):
            return True
    there = planned_offset(agent, max(neighbour.gap - 0.5 * agent.length, 0.0))
    half = 0.5 * agent.width + (SQUEEZE if has_waited_for(settings, agent, neighbour) else settings.margin)
    settled = agent.offset + agent.wanted_swerve
    right, left = min(there, settled) - half, max(there, settled) + half
    return occupies(neighbour, right, left) and not _crosses_in_time(agent, neighbour, right, left)


@inlined
def _lets_in(settings: DriverSettings, agent: Agent, ego: Neighbour) -> bool:
    """Courtesy to an ego that edges in. It would be no help to one that stands alongside or stays put."""
    edges_in = abs(ego.d) < settings.cooperative_range and ego.alignment > 0.0
    useless = (ego.stands and ego.gap < 0.0) or has_waited_for(settings, agent, ego)
    return edges_in and abs(ego.lateral_speed) < CROSSING_SPEED and not useless


@inlined
def _crosses_in_time(agent: Agent, neighbour: Neighbour, right: float, left: float) -> bool:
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
