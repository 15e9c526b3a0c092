"""One tick's decisions of the IDM drivers: those of `drivers=idm`, and those whom a script directs."""

import math

from epsilon.core.arrays import Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.records import Table
from epsilon.road.frenet import PathPoint, point_at
from epsilon.simulation.traffic.agents import Agent, DriverSettings, Neighbour
from epsilon.simulation.traffic.following import (
    desired_speed,
    notice_rival,
    wanted_acceleration,
    with_human_error,
)
from epsilon.simulation.traffic.heeding import anticipate
from epsilon.simulation.traffic.lane_change import must_leave_lane, wanted_side
from epsilon.simulation.traffic.neighbours import find_neighbours
from epsilon.simulation.traffic.step import view_of
from epsilon.simulation.traffic.swerving import wanted_swerve


@compiled
def decide_by_idm(
    settings: DriverSettings,
    agents: Table[Agent],
    views: Table[PathPoint],
    buffer: Table[Neighbour],
    rows: Ints,
    chances: Floats,
    time: float,
) -> None:
    """`chances` is (len(agents), 2), uniform in [0, 1)."""
    for row in rows:
        _decide(settings, agents, row, views[view_of(agents, row)], buffer, chances[row], time)


@compiled
def _decide(
    settings: DriverSettings,
    agents: Table[Agent],
    row: int,
    view: Table[PathPoint],
    buffer: Table[Neighbour],
    chances: Floats,
    time: float,
) -> None:
    agent = agents[row]
    here, must_leave = point_at(view, agent.s), must_leave_lane(settings, agent)
    may_change = must_leave or (agent.changes_lanes and agent.stop_s == math.inf)
    looks = may_change and agent.progress >= 1.0 and time >= agent.next_look
    seen = buffer[: find_neighbours(settings, agents, row, view, looks, buffer)]
    anticipate(settings, agents, agent, seen)
    if agent.competes:
        notice_rival(settings, agent, seen, here.width, time)
    if agent.watchful and agent.brakes and not agent.breaks_rules and agent.progress >= 1.0:
        agent.wanted_swerve = wanted_swerve(settings, agent, seen, here.width)
    wanted = wanted_acceleration(settings, agent, view, seen, time)
    agent.intended = with_human_error(settings, agent, wanted, time, chances[0])
    agent.indicator = agent.signal or agent.changing or agent.turn or (agent.escape if must_leave else 0)
    agent.wish = 0
    if looks:
        agent.next_look = time + settings.change_interval * (0.5 + chances[0])
        desired = desired_speed(settings, agent, view, time)
        agent.wish = wanted_side(settings, agents, agent, view, seen, desired, chances[1])
