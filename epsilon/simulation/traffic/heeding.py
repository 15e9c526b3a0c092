"""What an IDM driver expects of its neighbours, and which of them are in its way.

It knows what the traffic's other drivers mean to do. Of an external car it sees only the motion.
"""

from epsilon.core.compiled import compiled
from epsilon.core.geometry import clamp
from epsilon.core.records import Table
from epsilon.core.tracklets import ActorKind
from epsilon.simulation.traffic.agents import Agent, DriverSettings, Neighbour
from epsilon.simulation.traffic.neighbours import (
    CROSSING_SPEED,
    LONGEST_DRIFT,
    SAME_WAY,
    SQUEEZE,
    crosses_in_time,
    occupies,
    planned_offset,
    share_with_oncoming,
)


@compiled
def anticipate(settings: DriverSettings, agents: Table[Agent], agent: Agent, seen: Table[Neighbour]) -> None:
    for k in range(len(seen)):
        neighbour, other = seen[k], agents[seen[k].row]
        if other.kind == ActorKind.PEDESTRIAN:
            neighbour.to_be_passed = False
            continue
        oncoming, same_way = neighbour.alignment < -SAME_WAY, neighbour.alignment > SAME_WAY
        if other.external:
            stays_put = (neighbour.stands and not same_way) or _has_waited_for(settings, agent, neighbour)
            neighbour.to_be_passed = stays_put or oncoming
            if oncoming:
                share_with_oncoming(agent, neighbour, other.speed)
            elif same_way and not agent.competes:
                drift = neighbour.lateral_speed * settings.ego_anticipation
                neighbour.drift = clamp(drift, -LONGEST_DRIFT, LONGEST_DRIFT)
        else:
            neighbour.to_be_passed = neighbour.parked or (oncoming and other.offset != 0.0)
            if oncoming and other.drives and other.speed > CROSSING_SPEED:
                neighbour.reach = 0.5 * other.width  # it turns into the opposite lane, and its corner with it
            elif same_way and other.progress < 1.0:
                neighbour.drift = other.offset - other.d


@compiled
def _has_waited_for(settings: DriverSettings, agent: Agent, neighbour: Neighbour) -> bool:
    """Whether the driver has given up waiting for an external car to move. That lasts until it is by."""
    return neighbour.external and neighbour.stands and agent.stood > settings.patience


@compiled
def in_the_way(settings: DriverSettings, agent: Agent, neighbour: Neighbour, rival: bool) -> bool:
    if not (neighbour.ahead and agent.brakes):
        return False
    if neighbour.external:
        if agent.breaks_rules and neighbour.alignment < SAME_WAY:
            return False
        if not agent.watchful:
            return abs(neighbour.d) < settings.cooperative_range
        if not rival and _lets_in(settings, agent, neighbour):
            return True
    there = planned_offset(agent, max(neighbour.gap - 0.5 * agent.length, 0.0))
    half = 0.5 * agent.width + (SQUEEZE if _has_waited_for(settings, agent, neighbour) else settings.margin)
    settled = agent.offset + agent.wanted_swerve
    right, left = min(there, settled) - half, max(there, settled) + half
    return occupies(neighbour, right, left) and not crosses_in_time(agent, neighbour, right, left)


@compiled
def _lets_in(settings: DriverSettings, agent: Agent, car: Neighbour) -> bool:
    """Courtesy to a car that edges in. It would be no help to one that stands alongside or stays put."""
    edges_in = abs(car.d) < settings.cooperative_range and car.alignment > 0.0
    useless = (car.stands and car.gap < 0.0) or _has_waited_for(settings, agent, car)
    return edges_in and abs(car.lateral_speed) < CROSSING_SPEED and not useless
