"""What the drivers can see in one tick. Each part is worked out only if the model asks for it."""

import functools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epsilon.core.arrays import Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.lane import Light
from epsilon.core.records import Table
from epsilon.core.tracklets import Tracklets
from epsilon.road.frenet import PathPoint, point_at
from epsilon.road.graph import Chain
from epsilon.simulation.traffic.agents import NOBODY, Agent, DriverSettings, Neighbour
from epsilon.simulation.traffic.fleet import Fleet
from epsilon.simulation.traffic.following import curve_speed, desired_speed
from epsilon.simulation.traffic.junctions import Place
from epsilon.simulation.traffic.lane_change import permitted
from epsilon.simulation.traffic.neighbours import find_neighbours, nearest_in_lane
from epsilon.simulation.traffic.step import view_of


@dataclass(frozen=True)
class Nearest:
    """One other road user for each driver."""

    id: Ints  # -1 for nobody
    gap: Floats  # m between the bumpers; inf for nobody, and negative side by side
    speed: Floats  # m/s along the driver's lane


class Situation:
    """Each array has a value for each of the N drivers that the model moves, and is the model's own copy."""

    def __init__(
        self,
        fleet: Fleet,
        rows: Ints,
        time: float,
        lights: Mapping[int, Light],
        planned: Callable[[], Mapping[int, Place]],
    ) -> None:
        self._planned = planned
        self.time = time  # s
        self.fleet, self.rows, self._lights = fleet, rows, lights  # for the package's own models

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def id(self) -> Ints:
        return self._column("id")

    @property
    def kind(self) -> Ints:
        return self._column("kind")

    @property
    def speed(self) -> Floats:
        return self._column("speed")

    @property
    def headway(self) -> Floats:
        """Seconds, as the scenario or the traffic's aggressiveness asks."""
        return self._column("headway")

    @property
    def desired_speed(self) -> Floats:
        """m/s: the least of what the driver prefers, what the limit allows and what the curves ahead do."""
        fleet, speeds = self.fleet, np.empty(len(self))
        _desired_speeds(fleet.driver_record, fleet.agents, fleet.views, self.rows, self.time, speeds)
        return speeds

    @property
    def leader(self) -> Nearest:
        """The nearest road user that is in the driver's way, or is about to be."""
        self.idm  # noqa: B018 (it finds the leaders)
        return self._nearest(*(self._column(name) for name in ("leader", "leader_gap", "leader_speed")))

    def neighbour(self, side: int, ahead: bool = True) -> Nearest:
        """In the next lane on that `Side`. Where no change to it is permitted, the gap is -inf."""
        fleet, rows, gaps, speeds = self.fleet, np.empty(len(self), np.int64), *np.empty((2, len(self)))
        settings, found = fleet.driver_record, (rows, gaps, speeds)
        _neighbours(
            settings, fleet.agents, fleet.views, fleet.seen, self.rows, int(side), bool(ahead), *found
        )
        return self._nearest(*found)

    @property
    def stop(self) -> Floats:
        """Metres to where a light, a sign, the right of way or the end of its lane holds it; else inf."""
        place = np.minimum(self._column("stop_s"), self._column("end_s"))
        return np.asarray(place - self._column("s") - 0.5 * self._column("length"))

    @property
    def light(self) -> Ints:
        """The `Light` of the signal that the driver nears; -1 for none."""
        return self._column("light")

    @property
    def gives_way_to(self) -> Ints:
        """The id of the car with priority that it must wait for; -1 for nobody."""
        return self._column("gives_way_to")

    @property
    def route(self) -> list[Chain]:
        """The ids of the lanes that each will follow, from the one that it is in."""
        return [self.fleet.lanes_ahead(row) for row in self.rows.tolist()]

    @property
    def lane(self) -> Ints:
        return np.array([route[0] for route in self.route], np.int64)

    @property
    def road_users(self) -> Tracklets:
        """Everybody, the ego and the N drivers included."""
        return self.fleet.tracklets(with_ego=True)

    @property
    def lights(self) -> dict[int, Light]:
        """By signal id."""
        return dict(self._lights)

    @functools.cached_property
    def idm(self) -> Floats:
        """The accelerations that `drivers=idm` chooses."""
        self.fleet.decide_by_idm(self.rows, self.time)
        return self._column("intended")

    def lanes_of(self, row: int) -> Chain:
        """For a row of `road_users`: the lanes that it follows, or seems to if a planner drives it."""
        if self.fleet.journeys[row] is None and self.fleet.agents[row].external:
            lanes, lane, _ = self._planned()[row]
            return lanes[lanes.index(lane) :]
        return self.fleet.lanes_ahead(row)

    def _column(self, name: str) -> NDArray[Any]:
        return np.asarray(self.fleet.agents[name][self.rows])

    def _nearest(self, rows: Ints, gaps: Floats, speeds: Floats) -> Nearest:
        return Nearest(np.where(rows == NOBODY, -1, self.fleet.agents["id"][rows]), gaps, speeds)


@compiled
def _desired_speeds(
    settings: DriverSettings,
    agents: Table[Agent],
    views: Table[PathPoint],
    rows: Ints,
    time: float,
    found: Floats,
) -> None:
    for k in range(len(rows)):
        agent, view = agents[rows[k]], views[view_of(agents, rows[k])]
        found[k] = min(
            desired_speed(settings, agent, view, time), curve_speed(settings, view, agent.s, agent.speed)
        )


@compiled
def _neighbours(
    settings: DriverSettings,
    agents: Table[Agent],
    views: Table[PathPoint],
    buffer: Table[Neighbour],
    rows: Ints,
    side: int,
    ahead: bool,
    found: Ints,
    gaps: Floats,
    speeds: Floats,
) -> None:
    for k in range(len(rows)):
        agent, view = agents[rows[k]], views[view_of(agents, rows[k])]
        seen = buffer[: find_neighbours(settings, agents, rows[k], view, True, buffer)]
        centre, half = side * point_at(view, agent.s).width, 0.5 * agent.width + settings.margin
        nearest = nearest_in_lane(seen, centre, half, ahead)
        found[k], gaps[k], speeds[k] = NOBODY, math.inf, 0.0
        if side != 0 and not permitted(view, agent.s, side):
            gaps[k] = -math.inf
        elif nearest != NOBODY:
            found[k], gaps[k], speeds[k] = seen[nearest].row, seen[nearest].gap, seen[nearest].speed
