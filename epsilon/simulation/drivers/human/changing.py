"""A human's lane change: the wish, the signal, the search for a gap, and second thoughts."""

import math

from epsilon.core.compiled import compiled
from epsilon.core.records import Table
from epsilon.road.frenet import PathPoint
from epsilon.simulation.drivers.human.following import safe_speed
from epsilon.simulation.drivers.human.traits import Human, HumanSettings
from epsilon.simulation.traffic.agents import NOBODY, Agent, Neighbour
from epsilon.simulation.traffic.lane_change import permitted
from epsilon.simulation.traffic.neighbours import SAME_WAY, nearest_in_lane, needed_braking, occupies

WORTHWHILE = 2.0  # m/s that another lane must promise
FORESIGHT = 10.0  # s over which a free stretch counts towards a lane's speed
QUEUEING = 5.0  # m/s, below which a lane is a queue
SIGNAL_FIRST = 1.0  # s
SIDE_ROOM = 0.5  # m
LEAST_GAP = 0.6  # m
HEADWAYS = (0.7, 0.35)  # s to the new leader and follower: for a change by choice, and for one that must be
OWN_BRAKING = 1.5  # m/s² that it accepts behind its new leader
IMPATIENCE = 25.0  # s in which the braking that a driver who must change will ask of others doubles
MOST_ASKED = 3.0  # m/s²
TURNS_BACK_UNTIL = 0.55  # of the change


@compiled
def better_side(
    agent: Agent, view: Table[PathPoint], seen: Table[Neighbour], lane: float, desired: float
) -> int:
    """The side whose lane promises clearly more speed, or 0."""
    choice, best = 0, _promised_speed(agent, seen, 0.0, desired) + WORTHWHILE
    for side in (1, -1):
        if permitted(view, agent.s, side) and permitted(view, agent.s + 3.0 * agent.speed, side):
            promised = _promised_speed(agent, seen, side * lane, desired)
            if promised > best:
                choice, best = side, promised
    return choice


@compiled
def _promised_speed(agent: Agent, seen: Table[Neighbour], centre: float, desired: float) -> float:
    promised = desired
    for k in range(len(seen)):
        if seen[k].ahead and _is_in(agent, seen[k], centre):
            promised = min(promised, max(seen[k].speed, 0.0) + max(seen[k].gap, 0.0) / FORESIGHT)
    return promised


@compiled
def _is_in(agent: Agent, neighbour: Neighbour, centre: float) -> bool:
    half = 0.5 * agent.width + SIDE_ROOM
    return occupies(neighbour, centre - half, centre + half)


@compiled
def is_queue(agent: Agent, seen: Table[Neighbour], centre: float) -> bool:
    leader = nearest_in_lane(seen, centre, 0.5 * agent.width, True)
    return leader != NOBODY and seen[leader].speed < QUEUEING and seen[leader].gap < 20.0


@compiled
def is_blocked(agent: Agent, seen: Table[Neighbour], centre: float, within: float) -> bool:
    """Whether something is parked in that lane too, about as far ahead or nearer."""
    found = False
    for k in range(len(seen)):
        found |= (
            seen[k].parked
            and seen[k].ahead
            and seen[k].gap < within + 20.0
            and _is_in(agent, seen[k], centre)
        )
    return found


@compiled
def gap_is_open(
    human: Human, agent: Agent, seen: Table[Neighbour], centre: float, must: bool, waited: float
) -> bool:
    """Somebody beyond that lane who signals towards it counts as in it."""
    headway = HEADWAYS[1] if must else HEADWAYS[0]
    asked = min(human.assertiveness * (1.0 + must * waited / IMPATIENCE), MOST_ASKED)
    for k in range(len(seen)):
        car = seen[k]
        beyond = 1.0 < car.d / centre < 2.5 and car.indicator * centre < 0.0
        if not (beyond or _is_in(agent, car, centre)):
            continue
        rear, front = (agent.speed, car.speed) if car.ahead else (car.speed, agent.speed)
        room = car.gap - LEAST_GAP - max(rear - front, 0.0)  # a second passes before anybody brakes
        braking = needed_braking(
            rear, room, front, car.braking if car.ahead else max(-agent.acceleration, 0.0)
        )
        if room < headway * max(rear - 1.0, 0.0) or braking > (OWN_BRAKING if car.ahead else asked):
            return False
    return True


@compiled
def lining_up(settings: HumanSettings, agent: Agent, seen: Table[Neighbour], centre: float) -> float:
    """The speed at which it falls in behind the nearest car ahead in that lane."""
    leader = nearest_in_lane(seen, centre, 0.5 * agent.width, True)
    if leader == NOBODY or seen[leader].alignment < SAME_WAY:
        return math.inf
    return safe_speed(settings, 2.0 * HEADWAYS[1], seen[leader].gap, seen[leader].speed)


@compiled
def is_cut_off(agent: Agent, seen: Table[Neighbour]) -> bool:
    """Whether somebody is beside it, or is about to be, in the lane that it has begun to enter."""
    if agent.progress > TURNS_BACK_UNTIL:
        return False
    for k in range(len(seen)):
        car = seen[k]
        closing = agent.speed - car.speed if car.ahead else car.speed - agent.speed
        apart = abs(car.d - agent.d) > car.reach + 0.5 * agent.width
        if apart and _is_in(agent, car, 0.0) and car.gap < max(closing, 0.0) * (0.5 + closing / 6.0):
            return True
    return False
