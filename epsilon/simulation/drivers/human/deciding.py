"""One tick of the human drivers."""

import math
from typing import NamedTuple

from epsilon.core.arrays import Ints
from epsilon.core.compiled import compiled
from epsilon.core.geometry import clamp
from epsilon.core.records import Table
from epsilon.core.tracklets import ActorKind
from epsilon.road.frenet import PathPoint, point_at
from epsilon.simulation.drivers.human import changing, courtesy, passing
from epsilon.simulation.drivers.human.following import pedal, safe_speed, with_reaction
from epsilon.simulation.drivers.human.traits import CLOSES, NOT_LOOKING, Human, HumanSettings, chance
from epsilon.simulation.ground_truth import TICK
from epsilon.simulation.traffic.agents import NOBODY, Agent, DriverSettings, Neighbour
from epsilon.simulation.traffic.following import curve_speed, desired_speed
from epsilon.simulation.traffic.lane_change import permitted
from epsilon.simulation.traffic.neighbours import (
    CROSSING_SPEED,
    LONGEST_DRIFT,
    SAME_WAY,
    STEERING_SPEED,
    crosses_in_time,
    find_neighbours,
    needed_braking,
    occupies,
    planned_offset,
    share_with_oncoming,
)
from epsilon.simulation.traffic.step import view_of
from epsilon.simulation.traffic.swerving import wanted_swerve

ANTICIPATION = 1.0  # s for which a driver who is looking extends a car's sideways motion
STEERING_LAG = 3.0  # m
HOLD_BACK = 8.0  # m more that it leaves before an obstacle, to be able to steer round it
MINDS_OBSTACLE = (50.0, 5.0)  # m, and s at its speed, from which it wants out of a blocked lane
LINES_UP = (30.0, 7.0)  # likewise, from which it gives up speed to find a gap
SLOW = 3.0  # m/s, below which a vehicle ahead may not have cleared a junction in time
QUEUE_SPACING = 2.0  # m
CRAWL = 7.0  # m/s, below which it edges over to ask for a gap, and minds its corners
GENTLY = 1.5  # m/s² of braking, for anything but safety
CLOSING_UP = (0.45, 2.0)  # the share of its headway and the m/s more, with which it shuts a gap
STOP_SHORT = 0.7  # m
FREE_ROAD_ERROR = 0.25  # of that in close following


class Ahead(NamedTuple):
    """What is in a driver's way."""

    speed: float  # m/s that is safe behind all of it
    braking: float  # m/s² that is needed
    nearest: int  # in `seen`, or NOBODY
    obstacle: float  # m to the nearest parked thing


@compiled
def decide(
    settings: HumanSettings,
    driving: DriverSettings,
    agents: Table[Agent],
    views: Table[PathPoint],
    buffer: Table[Neighbour],
    rows: Ints,
    humans: Table[Human],
    tick: int,
) -> None:
    """`humans` is by id."""
    for row in rows:
        agent, human, view = agents[row], humans[agents[row].id], views[view_of(agents, row)]
        mirror = human.wants != 0 or agent.changing != 0 or human.obstructed or human.passing
        seen = buffer[: find_neighbours(driving, agents, row, view, mirror, buffer)]
        courtesy.reconsider(settings, human, agent, tick)
        _anticipate(agents, human, agent, seen)
        _drive(settings, driving, agents, human, agent, view, seen, tick)


@compiled
def _drive(
    settings: HumanSettings,
    driving: DriverSettings,
    agents: Table[Agent],
    human: Human,
    agent: Agent,
    view: Table[PathPoint],
    seen: Table[Neighbour],
    tick: int,
) -> None:
    lane, time = point_at(view, agent.s).width, tick * TICK
    asker = courtesy.find_asker(agents, agent, seen, lane)
    shuts = asker != NOBODY and human.attitude == CLOSES
    desired = human.pace * desired_speed(driving, agent, view, time) + CLOSING_UP[1] * shuts
    ahead = _look_ahead(
        settings, driving, agents, agent, seen, human.headway * (CLOSING_UP[0] if shuts else 1.0)
    )
    line = min(agent.stop_s, agent.end_s) - agent.s - 0.5 * agent.length - STOP_SHORT
    aim = min(desired, ahead.speed, safe_speed(settings, 0.0, line + settings.spacing, 0.0))
    aim = min(aim, curve_speed(driving, view, agent.s + 0.5 * agent.speed, agent.speed))
    aim = min(aim, curve_speed(driving, view, agent.s, agent.speed))

    voluntary = _choose_lane(settings, driving, human, agent, view, seen, ahead, desired, tick)
    if asker == NOBODY:
        courtesy.end_favour(human)
    elif courtesy.yields(human, agent, seen[asker], agents[seen[asker].row].id, lane):
        voluntary = min(voluntary, safe_speed(settings, human.headway, seen[asker].gap, seen[asker].speed))
    aim = min(aim, max(voluntary, agent.speed - GENTLY * settings.relaxation))

    closeness = 1.0 if ahead.speed < desired else FREE_ROAD_ERROR
    wanted = pedal(settings, human, agent.speed, aim, closeness, agent.intended, tick)
    wanted = with_reaction(human, agent.speed, wanted, ahead.braking)
    for_line = needed_braking(agent.speed, line + 0.5 * STOP_SHORT, 0.0, 0.0)
    touches = agent.speed < CRAWL and passing.would_touch(agents, agent, seen)
    agent.intended = min(wanted, -for_line if for_line > GENTLY else math.inf, -5.0 if touches else math.inf)
    _keep_clear(driving, agents, human, agent, seen, ahead, lane, touches, time)


@compiled
def _anticipate(agents: Table[Agent], human: Human, agent: Agent, seen: Table[Neighbour]) -> None:
    for k in range(len(seen)):
        neighbour, other = seen[k], agents[seen[k].row]
        oncoming = neighbour.alignment < -SAME_WAY
        neighbour.to_be_passed = other.kind != ActorKind.PEDESTRIAN and (neighbour.parked or oncoming)
        if other.kind == ActorKind.PEDESTRIAN or neighbour.parked:
            continue
        if oncoming:
            share_with_oncoming(agent, neighbour, other.speed)
            if other.speed > CROSSING_SPEED:  # it turns into the opposite lane, and its corner with it
                neighbour.reach = 0.5 * other.width
        elif neighbour.alignment > SAME_WAY:
            foresight = ANTICIPATION * (0.4 if human.attitude == NOT_LOOKING else 1.0)
            neighbour.drift = clamp(neighbour.lateral_speed * foresight, -LONGEST_DRIFT, LONGEST_DRIFT)


@compiled
def _look_ahead(
    settings: HumanSettings,
    driving: DriverSettings,
    agents: Table[Agent],
    agent: Agent,
    seen: Table[Neighbour],
    headway: float,
) -> Ahead:
    """Also sets the agent's `free_road`: the metres that it will get before the queue ahead holds it."""
    speed, braking, nearest, obstacle, agent.free_road = math.inf, 0.0, NOBODY, math.inf, math.inf
    for k in range(len(seen)):
        other = seen[k]
        if _is_in_the_way(driving, agent, other):
            room = other.room
            if passing.is_obstacle(agents, other):
                obstacle = min(obstacle, other.gap)
                room -= HOLD_BACK * (agent.progress >= 1.0)
            speed = min(speed, safe_speed(settings, headway, room, other.speed))
            spare = other.room - 0.4 * settings.spacing
            braking = max(
                braking, needed_braking(agent.speed, spare, other.speed, max(other.braking - 1.0, 0.0))
            )
            if nearest == NOBODY or other.gap < seen[nearest].gap:
                nearest = k
            if abs(other.speed) + abs(other.lateral_speed) < SLOW:
                agent.free_road = min(agent.free_road, _room_behind(agents, seen, other))
    return Ahead(speed, braking, nearest, obstacle)


@compiled
def _room_behind(agents: Table[Agent], seen: Table[Neighbour], slow: Neighbour) -> float:
    """Metres that will be left once those in between have closed up to it."""
    room = slow.gap + SLOW * max(slow.speed, 0.0)
    for k in range(len(seen)):
        if seen[k].ahead and seen[k].gap < slow.gap and abs(seen[k].d) < 1.5 and seen[k].alignment > SAME_WAY:
            room -= agents[seen[k].row].length + QUEUE_SPACING
    return room


@compiled
def _is_in_the_way(driving: DriverSettings, agent: Agent, other: Neighbour) -> bool:
    if not other.ahead:
        return False
    there = planned_offset(agent, max(other.gap - STEERING_LAG, 0.0))
    settled = (
        planned_offset(agent, other.gap + 2.0 * agent.length)
        if other.parked
        else agent.offset + agent.wanted_swerve
    )
    if other.parked and agent.progress < 1.0:
        there = planned_offset(agent, max(other.gap, 0.0))
    half = 0.5 * agent.width + driving.margin
    right, left = min(there, settled) - half, max(there, settled) + half
    return occupies(other, right, left) and not crosses_in_time(agent, other, right, left)


@compiled
def _choose_lane(
    settings: HumanSettings,
    driving: DriverSettings,
    human: Human,
    agent: Agent,
    view: Table[PathPoint],
    seen: Table[Neighbour],
    ahead: Ahead,
    desired: float,
    tick: int,
) -> float:
    """Sets the wish and the indicator. Returns the speed that the search for a gap asks for."""
    lane, time, agent.wish = point_at(view, agent.s).width, tick * TICK, 0
    if agent.changing != 0:
        agent.indicator *= agent.indicator == agent.changing
        if agent.changing == human.wants and changing.is_cut_off(agent, seen):
            agent.wish, agent.wished_duration = -agent.changing, 0.5 * human.change_duration
        human.wants_since = math.inf
        return math.inf
    if human.wants_since == math.inf:  # the change is over
        human.wants, human.wants_since = 0, time
    side, left = _must_leave(driving, agent, view, seen, ahead, lane)
    must, had_mirror = side != 0, human.wants != 0
    if must and left > human.merges_at and changing.is_queue(agent, seen, side * lane):
        human.wants, agent.indicator = 0, 0
        return 2.0 * changing.QUEUEING  # it drives on beside the queue, to zip in at the end
    if not must and agent.changes_lanes and agent.stop_s == math.inf and agent.speed > changing.QUEUEING:
        side = human.wants
        if time >= agent.next_look:
            agent.next_look = time + 2.0 + 3.0 * chance(human, tick, 5)
            side = changing.better_side(agent, view, seen, lane, desired)
    if side != human.wants:
        human.wants, human.wants_since, had_mirror = side, time, False
    agent.indicator = side if side != 0 and (must or human.signals) else agent.turn
    ready = had_mirror and time > human.wants_since + changing.SIGNAL_FIRST and permitted(view, agent.s, side)
    if ready and changing.gap_is_open(human, agent, seen, side * lane, must, time - human.wants_since):
        in_time = max(ahead.obstacle, HOLD_BACK) / max(agent.speed, STEERING_SPEED)
        agent.wish, agent.wished_duration = side, min(human.change_duration, in_time)
    lines_up = must and left < LINES_UP[0] + LINES_UP[1] * agent.speed
    return changing.lining_up(settings, agent, seen, side * lane) if lines_up else math.inf


@compiled
def _must_leave(
    driving: DriverSettings,
    agent: Agent,
    view: Table[PathPoint],
    seen: Table[Neighbour],
    ahead: Ahead,
    lane: float,
) -> tuple[int, float]:
    """The side to which it must change, or 0, and the metres that it has for that."""
    if ahead.obstacle < MINDS_OBSTACLE[0] + MINDS_OBSTACLE[1] * agent.speed:
        for side in (1, -1):
            if permitted(view, agent.s, side) and not changing.is_blocked(
                agent, seen, side * lane, ahead.obstacle
            ):
                return side, ahead.obstacle
    left = agent.end_s - agent.s
    return (agent.escape, left) if left < driving.merge_distance else (0, math.inf)


@compiled
def _keep_clear(
    driving: DriverSettings,
    agents: Table[Agent],
    human: Human,
    agent: Agent,
    seen: Table[Neighbour],
    ahead: Ahead,
    lane: float,
    touches: bool,
    time: float,
) -> None:
    """Its place across the lane, and its way round obstacles and out of stand-offs."""
    human.obstructed = facing = False
    if ahead.nearest != NOBODY:
        first = seen[ahead.nearest]
        human.obstructed = ahead.obstacle == first.gap and human.wants == 0
        facing = (
            first.stands and not first.parked and first.alignment < 0.3 and first.gap < 1.5 * passing.PULL_IN
        )
    passing.pass_obstacles(agents, human, agent, seen, ahead.obstacle if human.obstructed else math.inf)
    passing.back_off(human, agent, touches or (facing and agent.stop_s == math.inf))
    if agent.progress >= 1.0 and not human.passing:
        agent.wanted_swerve = wanted_swerve(driving, agent, seen, lane)
        spare = max(0.5 * (lane - agent.width) - 0.05, 0.0)
        if human.wants != 0 and agent.speed < CRAWL and agent.indicator != 0:
            agent.wanted_swerve = human.wants * min(spare, 0.7) - agent.offset
        elif agent.wanted_swerve == 0.0:
            swing = math.sin(human.seed + math.tau * time / human.wander_period)
            agent.wanted_swerve = min(human.wander, 0.4 * spare) * swing
