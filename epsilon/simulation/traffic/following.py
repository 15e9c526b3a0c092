"""A driver's choice of acceleration: the improved IDM, with curves, stops and human flaws."""

import math

from epsilon.core.compiled import compiled
from epsilon.core.geometry import clamp
from epsilon.core.idm import idm_acceleration
from epsilon.core.lane import NO_LIMIT
from epsilon.core.records import Table
from epsilon.road.frenet import PathPoint, point_at
from epsilon.simulation.ground_truth import TICK
from epsilon.simulation.traffic.agents import NOBODY, Agent, DriverSettings, Neighbour
from epsilon.simulation.traffic.heeding import in_the_way
from epsilon.simulation.traffic.neighbours import needed_braking

STANDING = 1.0  # m/s
STOP_SHORT = 0.5  # m from the front bumper to a stop line
SPEED_RESPONSE = 0.5  # s in which a driver sheds speed that a curve does not allow
LEAST_BRAKING = 1.0  # m/s² that a driver may always use before a line
BRAKING_RESERVE = 1.3  # how much harder than needed it may brake
CURVE_SAMPLING = 3  # m
EDGING_OVER = 0.3  # m from its lane's centre at which a car shows that it wants in


@compiled
def desired_speed(settings: DriverSettings, agent: Agent, view: Table[PathPoint], time: float) -> float:
    haste = settings.rival_haste if time < agent.rival_until else 0.0
    return min(agent.preferred_speed, agent.pace * point_at(view, agent.s).speed_limit) + haste


@compiled
def curve_speed(settings: DriverSettings, view: Table[PathPoint], s: float, speed: float) -> float:
    """The greatest speed at `s` from which gentle braking suits every curve ahead."""
    square = NO_LIMIT**2
    reach = 0.5 * speed * speed / settings.gentle_braking + 10.0
    for k in range(max(int(s), 0), min(int(s + reach), len(view)), CURVE_SAMPLING):
        in_curve = settings.lateral_acceleration / max(abs(view[k].curvature), 1e-6)
        square = min(square, in_curve + 2.0 * settings.gentle_braking * max(k - s - CURVE_SAMPLING, 0.0))
    return math.sqrt(square)


@compiled
def notice_rival(
    settings: DriverSettings, agent: Agent, seen: Table[Neighbour], lane: float, time: float
) -> None:
    """A competing driver closes up when an external car, just ahead in the next lane, signals or
    edges over.
    """
    for k in range(len(seen)):
        neighbour = seen[k]
        if neighbour.external and neighbour.ahead and neighbour.gap < settings.rival_reach:
            signals = neighbour.indicator * neighbour.d < 0.0 and abs(neighbour.d) < 1.5 * lane
            if abs(neighbour.d) < 0.4 * lane:
                agent.rival_until = 0.0  # the other has won
            elif neighbour.speed > 0.0 and (signals or abs(neighbour.d) < lane - EDGING_OVER):
                agent.rival_until = time + settings.rival_patience
    share = settings.rival_headway if time < agent.rival_until else 1.0
    agent.idm.headway = share * agent.headway  # type: ignore[misc]  # a record, so not frozen


@compiled
def wanted_acceleration(
    settings: DriverSettings, agent: Agent, view: Table[PathPoint], seen: Table[Neighbour], time: float
) -> float:
    desired = desired_speed(settings, agent, view, time)
    wanted = math.inf
    if agent.rate > 0.0:
        wanted, desired = clamp((desired - agent.speed) / TICK, -agent.rate, agent.rate), NO_LIMIT
    wanted = min(wanted, _behind_others(settings, agent, seen, desired, time < agent.rival_until))
    stop = min(agent.stop_s, agent.end_s)
    if stop < math.inf:
        wanted = min(wanted, _before_line(agent, desired, stop - agent.s - 0.5 * agent.length))
    excess = agent.speed - curve_speed(settings, view, agent.s, agent.speed)
    return min(wanted, max(-excess / SPEED_RESPONSE, -agent.idm.comfortable_braking))


@compiled
def _before_line(agent: Agent, desired: float, distance: float) -> float:
    """The IDM's approach to a stop, without its panic at a line that has only just come to matter."""
    needed = 0.5 * agent.speed**2 / max(distance - 0.5 * STOP_SHORT, 0.1)
    gap = distance + agent.idm.spacing - STOP_SHORT
    return max(idm_acceleration(agent.idm, agent.speed, desired, gap, 0.0), -max(needed, LEAST_BRAKING))


@compiled
def _behind_others(
    settings: DriverSettings, agent: Agent, seen: Table[Neighbour], desired: float, rival: bool
) -> float:
    """Every driver follows its leader. A watchful one also heeds whatever needs the hardest braking."""
    leader = pressing = NOBODY
    agent.free_road = math.inf
    for k in range(len(seen)):
        if in_the_way(settings, agent, seen[k], rival):
            if leader == NOBODY or seen[k].gap < seen[leader].gap:
                leader = k
            if pressing == NOBODY or _needed_braking(agent, seen[k]) > _needed_braking(agent, seen[pressing]):
                pressing = k
            if abs(seen[k].speed) + abs(seen[k].lateral_speed) < STANDING:
                agent.free_road = min(agent.free_road, seen[k].gap)
    agent.leader, agent.leader_gap, agent.leader_speed = NOBODY, math.inf, 0.0
    if leader != NOBODY:
        agent.leader, agent.leader_gap = seen[leader].row, seen[leader].room
        agent.leader_speed = max(seen[leader].speed, 0.0)
    wanted = behind(agent, desired, seen, leader)
    if not agent.watchful or leader == NOBODY:
        return wanted
    if pressing != leader:
        wanted = min(wanted, behind(agent, desired, seen, pressing))
    # The IDM panics at any short gap. A watchful driver brakes hard only when it is closing in.
    return max(wanted, -max(BRAKING_RESERVE * _needed_braking(agent, seen[pressing]), settings.calm_braking))


@compiled
def _needed_braking(agent: Agent, neighbour: Neighbour) -> float:
    room = neighbour.room - 0.5 * agent.idm.spacing
    return needed_braking(agent.speed, room, neighbour.speed, neighbour.braking)


@compiled
def behind(agent: Agent, desired: float, seen: Table[Neighbour], leader: int) -> float:
    """The IDM's acceleration behind `seen[leader]`, or on a free road."""
    if leader == NOBODY:
        return idm_acceleration(agent.idm, agent.speed, desired, math.inf, 0.0)
    return idm_acceleration(agent.idm, agent.speed, desired, seen[leader].room, max(seen[leader].speed, 0.0))


@compiled
def with_human_error(
    settings: DriverSettings, agent: Agent, wanted: float, time: float, chance: float
) -> float:
    """What a late or inattentive driver does instead. `chance` is uniform in [0, 1)."""
    if time >= agent.next_lapse:
        agent.distracted, agent.next_lapse = chance < agent.distraction, time + settings.lapse
    if wanted < -settings.alarm or (wanted < 0.0 and agent.speed < 3.0 * STANDING):
        return wanted
    if agent.distracted:
        return 0.0
    return agent.intended + (wanted - agent.intended) * TICK / (TICK + agent.reaction)
