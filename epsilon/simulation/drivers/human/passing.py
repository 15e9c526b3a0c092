"""Getting round what is parked through the oncoming lane, and out of a stand-off."""

import math

from epsilon.core.bicycle import follow_arc, travel_time
from epsilon.core.compiled import compiled
from epsilon.core.geometry import Box, box_separation
from epsilon.core.records import Table
from epsilon.core.tracklets import ActorKind
from epsilon.simulation.drivers.human.traits import Human
from epsilon.simulation.ground_truth import TICK
from epsilon.simulation.traffic.agents import Agent, Neighbour
from epsilon.simulation.traffic.neighbours import AT_REST, begin_shift, box_of, occupies

BERTH = 0.7  # m
PULL_OUT = (13.0, 2.5)  # m, and s at its speed, before an obstacle from which a driver pulls out
PULL_IN = 14.0  # m of free lane that it needs to get back
LONGEST_PASS = 80.0  # m
PASSING_SPEED = 8.0  # m/s
SHIFT_DURATION = 2.6  # s
SPARE_TIME = 2.5  # s
TOUCH = 0.15  # m
BACKS_UP = (4.0, 1.5)  # m and m/s


@compiled
def is_obstacle(agents: Table[Agent], neighbour: Neighbour) -> bool:
    return neighbour.parked and agents[neighbour.row].kind != ActorKind.PEDESTRIAN


@compiled
def pass_obstacles(
    agents: Table[Agent], human: Human, agent: Agent, seen: Table[Neighbour], gap: float
) -> None:
    """`gap` is the metres to the obstacle, if that is the next thing in the driver's way."""
    if human.passing:
        if _extent(agents, agent, seen, human.oncoming_side, 0.0)[0] == 0.0:
            human.passing = False
            begin_shift(agent, 0.0, SHIFT_DURATION)
    elif (
        human.oncoming_side != 0
        and gap < PULL_OUT[0] + PULL_OUT[1] * agent.speed
        and agent.stop_s == math.inf
    ):
        offset, end = _extent(agents, agent, seen, human.oncoming_side, gap)
        if end < LONGEST_PASS and _is_clear(agent, seen, offset, end + PULL_IN + agent.length):
            human.passing, agent.wanted_swerve = True, 0.0
            begin_shift(agent, offset, SHIFT_DURATION)


@compiled
def _extent(
    agents: Table[Agent], agent: Agent, seen: Table[Neighbour], side: int, first: float
) -> tuple[float, float]:
    """The offset that clears a row of obstacles which begins `first` metres ahead, and the metres
    to its end.
    """
    offset, end, grown, half = 0.0, first, True, 0.5 * agent.width + 0.5 * BERTH
    while grown:
        grown = False
        for k in range(len(seen)):
            thing = seen[k]
            within = thing.gap < (end + PULL_IN if thing.ahead else 0.0)
            if within and is_obstacle(agents, thing) and occupies(thing, -half, half):
                offset = max(offset, side * thing.d + thing.reach + 0.5 * agent.width + BERTH)
                if thing.ahead and thing.gap + agents[thing.row].length > end:
                    end, grown = thing.gap + agents[thing.row].length, True
    return side * offset, end


@compiled
def _is_clear(agent: Agent, seen: Table[Neighbour], offset: float, distance: float) -> bool:
    """Of the oncoming lane, and of the place at which the driver will pull in."""
    duration = travel_time(distance, agent.speed, min(PASSING_SPEED, agent.preferred_speed), 1.2) + SPARE_TIME
    half = 0.5 * agent.width + 0.5 * BERTH
    for k in range(len(seen)):
        other = seen[k]
        there = occupies(other, offset - half, offset + half) and (
            other.ahead or other.gap < 3.0 * other.speed
        )
        if there and other.gap + min(other.speed, 0.0) * duration < distance + 0.5 * PULL_IN:
            return False
        if (
            other.ahead
            and other.stands
            and not other.parked
            and occupies(other, -half, half)
            and other.gap < distance
        ):
            return False
    return True


@compiled
def would_touch(agents: Table[Agent], agent: Agent, seen: Table[Neighbour]) -> bool:
    """At a crawl, corners matter that a strip along the lane does not show."""
    distance = 0.3 + 0.3 * agent.speed + 0.125 * agent.speed**2
    x, y, cos, sin = follow_arc(agent.x, agent.y, agent.cos, agent.sin, agent.curvature, distance)
    soon = Box(x, y, cos, sin, agent.length, agent.width)
    for k in range(len(seen)):
        if seen[k].gap < distance + 2.0:
            other = agents[seen[k].row]
            moved = 0.3 * other.speed
            box = Box(
                other.x + moved * other.cos,
                other.y + moved * other.sin,
                other.cos,
                other.sin,
                other.length,
                other.width,
            )
            if box_separation(soon, box) < min(TOUCH, box_separation(box_of(agent), box) - 0.01):
                return True
    return False


@compiled
def back_off(human: Human, agent: Agent, facing: bool) -> None:
    """Of two who stand in each other's way, the one with less patience backs up."""
    human.stuck = human.stuck + TICK if facing and agent.speed < AT_REST else 0.0
    if human.stuck > human.patience:
        human.stuck, human.passing, agent.curvature = 0.0, False, 0.0
        agent.reverse_left, agent.reverse_speed = BACKS_UP
