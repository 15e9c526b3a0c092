"""A driver's choice of lane, by MOBIL."""

import math

from epsilon.core.compiled import compiled
from epsilon.core.idm import idm_acceleration
from epsilon.core.mobil import mobil_incentive
from epsilon.core.records import Table
from epsilon.road.frenet import PathPoint, point_at
from epsilon.simulation.traffic.agents import NOBODY, Agent, DriverSettings, Neighbour
from epsilon.simulation.traffic.following import behind
from epsilon.simulation.traffic.neighbours import PULL_OUT_ROOM, STEERING_SPEED, nearest_in_lane


@compiled
def must_leave_lane(settings: DriverSettings, agent: Agent) -> bool:
    return agent.end_s - agent.s < settings.merge_distance


@compiled
def wanted_side(
    settings: DriverSettings,
    agents: Table[Agent],
    agent: Agent,
    view: Table[PathPoint],
    seen: Table[Neighbour],
    desired: float,
    chance: float,
) -> int:
    """1 for left, -1 for right, 0 to stay. `chance` is uniform in [0, 1)."""
    urgent = must_leave_lane(settings, agent)
    if agent.free_road < PULL_OUT_ROOM or (agent.speed < STEERING_SPEED and not urgent):
        return 0
    choice, best, whim = 0, 0.0, settings.whim * (2.0 * chance - 1.0)
    for side in (1, -1):
        allowed = permitted(view, agent.s, side) and (
            urgent or permitted(view, agent.s + 2 * agent.speed, side)
        )
        if allowed and (side == agent.escape or not urgent):
            centre = side * point_at(view, agent.s).width
            incentive = _incentive(settings, agents, agent, seen, centre, desired, urgent) + side * whim
            if incentive > best:
                choice, best = side, incentive
    return choice


@compiled
def permitted(view: Table[PathPoint], s: float, side: int) -> bool:
    point = point_at(view, s)
    return point.may_change_left if side > 0 else point.may_change_right


@compiled
def _incentive(
    settings: DriverSettings,
    agents: Table[Agent],
    agent: Agent,
    seen: Table[Neighbour],
    centre: float,
    desired: float,
    urgent: bool,
) -> float:
    half = 0.5 * agent.width + settings.margin
    leader = nearest_in_lane(seen, 0.0, half, True)
    new_leader = nearest_in_lane(seen, centre, half, True)
    new_follower = nearest_in_lane(seen, centre, half, False)
    gap, headway = settings.change_gap, settings.change_headway
    if new_leader != NOBODY and seen[new_leader].gap < gap + headway * agent.speed:
        return -math.inf
    if new_follower != NOBODY and seen[new_follower].gap < gap + headway * seen[new_follower].speed:
        return -math.inf
    new_without, new_with = _follower_accelerations(agents, agent, seen, new_follower, new_leader)
    before, after = behind(agent, desired, seen, leader), behind(agent, desired, seen, new_leader)
    mobil = settings.urgent_mobil if urgent else settings.mobil
    # The present follower does not count, or a slow car would pull out just as that one starts to pass it.
    return mobil_incentive(mobil, before, after, new_without, new_with, 0.0, 0.0)


@compiled
def _follower_accelerations(
    agents: Table[Agent], agent: Agent, seen: Table[Neighbour], follower: int, leader: int
) -> tuple[float, float]:
    """Without the driver between the two, and with it. The follower is taken to like its present speed."""
    if follower == NOBODY:
        return 0.0, 0.0
    idm, gap, speed = agents[seen[follower].row].idm, seen[follower].gap, max(seen[follower].speed, 0.0)
    without = 0.0
    if leader != NOBODY:
        further = gap + agent.length + seen[leader].gap
        without = idm_acceleration(idm, speed, speed, further, max(seen[leader].speed, 0.0))
    return without, idm_acceleration(idm, speed, speed, gap, agent.speed)
