"""All actors as one table, whose first row is the ego: adding, removing, routing and advancing them."""

import dataclasses
import math
from collections.abc import Iterator

import numpy as np

from epsilon.core.lane import Side
from epsilon.core.records import Table, as_record, table
from epsilon.core.tracklets import ActorKind, Tracklet, Tracklets
from epsilon.core.vehicle import EgoState, VehicleGeometry
from epsilon.road.frenet import PathPoint
from epsilon.road.graph import LaneGraph
from epsilon.simulation.scenario import MAX_ACTORS
from epsilon.simulation.topology import DRIVABLE_WIDTH
from epsilon.simulation.traffic.actor_spec import LIVELINESS, ActorSpec
from epsilon.simulation.traffic.agents import EGO_ROW, Agent, DriverSettings, Neighbour
from epsilon.simulation.traffic.neighbours import PULL_OUT_ROOM, planned_offset
from epsilon.simulation.traffic.routing import AHEAD, BEHIND, Journey, Router
from epsilon.simulation.traffic.step import VIEW_SIZE, advance

RENEW_AFTER = 140.0  # m driven on one view
WALKING_ACCELERATION = 3.0  # m/s²
CHANGE_ROOM = 15.0  # m, besides the change itself, that must lie before the next junction

_BODY = tuple(field.name for field in dataclasses.fields(Tracklet))
_MEASURED = ("x", "y", "heading", "speed", "length", "width")


class Fleet:
    def __init__(self, graph: LaneGraph, settings: DriverSettings, rng: np.random.Generator) -> None:
        self.settings, self.router, self._rng = settings, Router(graph, rng), rng
        self.driver_record = as_record(settings)
        self._store = table(Agent, MAX_ACTORS + 1)
        self._views = table(PathPoint, len(self._store) * VIEW_SIZE)
        self._seen = table(Neighbour, len(self._store))
        self.agents: Table[Agent] = self._store[:1]
        self.journeys: list[Journey | None] = [None]  # by row
        self._last_id = 0
        self._given: Tracklets | None = None
        ego = self.agents[EGO_ROW]
        ego.idm, ego.progress = as_record(settings.idm), 1.0

    def __len__(self) -> int:
        """The actors besides the ego."""
        return len(self.agents) - 1

    def row_of(self, actor_id: int) -> int | None:
        (rows,) = np.nonzero(self.agents["id"] == actor_id)
        return int(rows[0]) if len(rows) else None

    def drivers(self) -> Iterator[tuple[int, Journey]]:
        return ((row, journey) for row, journey in enumerate(self.journeys) if journey is not None)

    def tracklets(self, with_ego: bool = False) -> Tracklets:
        rows = np.asarray(self.agents[0 if with_ego else 1 :])
        self._given = Tracklets(**{name: rows[name].copy() for name in _BODY})
        return self._given

    def see_ego(self, ego: EgoState, vehicle: VehicleGeometry, indicator: Side) -> None:
        agent = self.agents[EGO_ROW]
        agent.x, agent.y, agent.heading, agent.speed = ego.x, ego.y, ego.heading, ego.speed
        agent.length, agent.width = vehicle.length, vehicle.width
        agent.acceleration, agent.indicator = ego.acceleration, indicator

    def see_actors(self, actors: Tracklets) -> None:
        """Take over where the backend has them. Those that it has lost are forgotten."""
        if actors is self._given:
            return
        index = {actor_id: k for k, actor_id in enumerate(actors.id.tolist())}
        self.remove([row for row, own in enumerate(self.agents["id"].tolist()) if row and own not in index])
        order = [index[own] for own in self.agents["id"][1:].tolist()]
        for name in _MEASURED:
            self.agents[name][1:] = getattr(actors, name)[order]
        np.maximum(self.agents["speed"], 0.0, out=self.agents["speed"])

    def add(self, spec: ActorSpec) -> None:
        row = len(self.agents)
        self.agents = self._store[: row + 1]
        self.agents[row] = table(Agent, 1)[0]
        self.journeys.append(None)
        self._last_id += 1
        agent, style, settings = self.agents[row], spec.style, self.settings
        for name in _BODY:
            setattr(agent, name, getattr(spec.body, name))
        agent.id, agent.progress, agent.change_duration = self._last_id, 1.0, settings.change_duration
        agent.headway = spec.headway or settings.idm.headway
        braking = settings.emergency_braking if style.watchful else settings.idm.hardest_braking
        pull = settings.idm.acceleration * LIVELINESS.get(spec.body.kind, 1.0)
        agent.idm = as_record(
            dataclasses.replace(
                settings.idm, headway=agent.headway, acceleration=pull, hardest_braking=braking
            )
        )
        agent.breaks_rules = style.breaks_rules
        agent.preferred_speed, agent.pace, agent.offset = spec.preferred_speed, spec.pace, spec.offset
        agent.watchful, agent.changes_lanes, agent.competes = (
            style.watchful,
            style.changes_lanes,
            style.competes,
        )
        agent.reaction, agent.distraction, agent.free_road = style.reaction, style.distraction, math.inf
        if spec.body.kind == ActorKind.PEDESTRIAN:
            agent.walk_left, agent.rate = spec.walks, WALKING_ACCELERATION
        elif spec.body.kind != ActorKind.OBSTACLE and not spec.parked:
            agent.drives, agent.stop_s = True, math.inf
            router, lanes, s = self.router, spec.lanes, spec.s
            if spec.wrong_way:
                router, lanes, s = router.against_the_traffic, lanes[:1], router.graph[lanes[0]].length - s
                agent.offset = -spec.offset
            self._set_journey(row, *router.plan(lanes, s, spec.roams))

    def remove(self, rows: list[int]) -> None:
        """The last row moves into each hole."""
        for row in sorted(rows, reverse=True):
            last = len(self.agents) - 1
            self.agents[row], self.journeys[row] = self.agents[last], self.journeys[last]
            self._views[row * VIEW_SIZE : (row + 1) * VIEW_SIZE] = self._views[
                last * VIEW_SIZE : (last + 1) * VIEW_SIZE
            ]
            self.agents = self._store[:last]
            self.journeys.pop()

    def advance(self, time: float) -> None:
        """Move everyone but the ego to one tick after `time`."""
        chances = self._rng.random((len(self.agents), 2))
        if not advance(self.driver_record, self.agents, self._views, self._seen, chances, time):
            return
        # One change a tick, so that two drivers never take the same gap.
        for row in np.nonzero(self.agents["wish"][1:])[0] + 1:
            if self._change_freely(int(row), time):
                break
        (due,) = np.nonzero(self.agents["drives"] & (self.agents["s"] > self.agents["renew_s"]))
        self.remove([row for row in due.tolist() if not self._renew(row)])

    def change_lane(self, row: int, side: int, duration: float) -> None:
        """At once, whoever is there. Nothing happens where there is no lane."""
        if (journey := self.journeys[row]) and (
            found := journey.router.beside(journey, journey.base + self.agents[row].s, side)
        ):
            self._begin_change(row, *found, duration)

    def shift(self, row: int, offset: float, duration: float) -> None:
        """To `offset` metres left of the centre line of its lane, whoever is there."""
        agent = self.agents[row]
        agent.shift = planned_offset(agent, 0.0) - agent.swerve - offset
        agent.offset, agent.progress, agent.change_duration = offset, 0.0, duration

    def _change_freely(self, row: int, time: float) -> bool:
        """The driver has found a gap. It stays out of lanes that end soon, and off junctions."""
        agent, journey, settings = self.agents[row], self.journeys[row], self.settings
        found = journey and journey.router.beside(journey, journey.base + agent.s, agent.wish)
        if not found:
            return False
        itinerary, along = found[0].itinerary, found[1]
        reach = along + agent.speed * settings.change_duration + CHANGE_ROOM
        if itinerary.path.points["width"][int(along) : int(reach)].min(initial=math.inf) < DRIVABLE_WIDTH:
            return False
        if agent.end_s - agent.s > settings.merge_distance and (
            (itinerary.escape and itinerary.usable_length - along < settings.merge_distance)
            or any(gate.end > along and gate.stop < reach for gate in itinerary.gates)
        ):
            return False
        self._begin_change(row, *found, settings.change_duration)
        agent.next_look = time + (settings.change_pause if agent.end_s == math.inf else 0.0)
        return True

    def _begin_change(self, row: int, journey: Journey, along: float, duration: float) -> None:
        agent = self.agents[row]
        along, agent.d = journey.itinerary.path.to_frenet(agent.x, agent.y, along - BEHIND, along + BEHIND)
        self._set_journey(row, journey, along)
        agent.shift, agent.offset, agent.progress, agent.change_duration = agent.d, 0.0, 0.0, duration
        agent.swerve = agent.wanted_swerve = 0.0

    def _renew(self, row: int) -> bool:
        """False if the driver has come to the end of the road."""
        agent, journey = self.agents[row], self.journeys[row]
        assert journey is not None
        along = journey.base + agent.s
        if along + agent.length > journey.itinerary.usable_length and not journey.itinerary.escape:
            return False
        self._set_journey(row, *journey.router.renew(journey, along))
        return True

    def _set_journey(self, row: int, journey: Journey, along: float) -> None:
        agent, itinerary = self.agents[row], journey.itinerary
        points = itinerary.path.points[journey.base : journey.base + BEHIND + AHEAD]
        self._views[row * VIEW_SIZE : row * VIEW_SIZE + len(points)] = points
        self.journeys[row] = journey
        s = along - journey.base
        agent.stop_s += s - agent.s
        agent.view_size, agent.s, agent.escape = len(points), s, itinerary.escape
        end = itinerary.usable_length - journey.base
        agent.end_s = end - PULL_OUT_ROOM if itinerary.escape else math.inf
        agent.renew_s = min(s + RENEW_AFTER, math.inf if itinerary.escape else end - agent.length)
