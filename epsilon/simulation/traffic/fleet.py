"""All actors as one table, whose first row is the ego: adding, removing, routing and advancing them."""

import dataclasses
import math
from collections.abc import Iterator

import numpy as np

from epsilon.core.arrays import Floats, Ints
from epsilon.core.records import Table, as_record, table
from epsilon.core.tracklets import ActorKind, Tracklet, Tracklets
from epsilon.core.vehicle import EgoState, VehicleGeometry
from epsilon.road.frenet import PathPoint
from epsilon.road.graph import Chain, LaneGraph
from epsilon.road.locator import NO_LANE
from epsilon.simulation.scenario import MAX_ACTORS
from epsilon.simulation.settings import TrafficSettings
from epsilon.simulation.topology import DRIVABLE_WIDTH, place_on
from epsilon.simulation.traffic.actor_spec import LIVELINESS, ActorSpec
from epsilon.simulation.traffic.agents import EGO_ROW, NO_LIGHT, NOBODY, Agent, Neighbour, driver_settings
from epsilon.simulation.traffic.deciding import decide_by_idm
from epsilon.simulation.traffic.neighbours import PULL_OUT_ROOM, begin_shift
from epsilon.simulation.traffic.routing import AHEAD, BEHIND, Journey, Router
from epsilon.simulation.traffic.step import VIEW_SIZE, locate, move

RENEW_AFTER = 140.0  # m driven on one view
WALKING_ACCELERATION = 3.0  # m/s²
CHANGE_ROOM = 15.0  # m, besides the change itself, that must lie before the next junction
IN_NEXT_LANE = 0.55  # of its lane's width from the centre line

_BODY = tuple(field.name for field in dataclasses.fields(Tracklet))
_MEASURED = ("x", "y", "heading", "speed", "length", "width")


class Fleet:
    """In each tick: `look`, then each driver's decision, then `advance`."""

    def __init__(self, graph: LaneGraph, traffic: TrafficSettings, rng: np.random.Generator) -> None:
        self.settings, self.router, self._rng = driver_settings(traffic), Router(graph, rng), rng
        self.driver_record = as_record(self.settings)
        self._patience = traffic.junctions.patience
        self._chances: Floats = np.empty((0, 2))
        self._store = table(Agent, MAX_ACTORS + 1)
        self.views = table(PathPoint, len(self._store) * VIEW_SIZE)
        self.seen = table(Neighbour, len(self._store))  # room for what one driver sees
        self.agents: Table[Agent] = self._store[:1]
        self.journeys: list[Journey | None] = [None]  # by row
        self.last_id = 0
        self._given: Tracklets | None = None
        ego = self.agents[EGO_ROW]
        ego.idm, ego.progress, ego.external = as_record(self.settings.idm), 1.0, True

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
        bodies = Tracklets(**{name: rows[name].copy() for name in _BODY})
        self._given = self._given if with_ego else bodies
        return bodies

    def see_car(self, row: int, state: EgoState, vehicle: VehicleGeometry) -> None:
        """One that a planner drives."""
        agent = self.agents[row]
        agent.x, agent.y, agent.heading, agent.speed = state.x, state.y, state.heading, state.speed
        agent.length, agent.width, agent.acceleration = vehicle.length, vehicle.width, state.acceleration

    def see_actors(self, actors: Tracklets) -> None:
        """Take over where the backend has them. Those that it has lost are forgotten."""
        if actors is self._given:
            return
        index = {actor_id: k for k, actor_id in enumerate(actors.id.tolist())}
        self.remove([row for row, own in enumerate(self.agents["id"].tolist()) if row and own not in index])
        order = [index[own] for own in self.agents["id"][1:].tolist()]
        for name in _MEASURED:
            self.agents[name][1:] = getattr(actors, name)[order]
        speeds = self.agents["speed"]
        np.maximum(speeds, 0.0, out=speeds, where=self.agents["reverse_left"] <= 0.0)

    def add(self, spec: ActorSpec) -> None:
        row = len(self.agents)
        self.agents = self._store[: row + 1]
        self.agents[row] = table(Agent, 1)[0]
        self.journeys.append(None)
        self.last_id += 1
        agent, style, settings = self.agents[row], spec.style, self.settings
        for name in _BODY:
            setattr(agent, name, getattr(spec.body, name))
        agent.id, agent.progress, agent.change_duration = self.last_id, 1.0, settings.change_duration
        agent.wished_duration, agent.own_headway = settings.change_duration, spec.headway is not None
        agent.headway = spec.headway or settings.idm.headway
        braking = settings.emergency_braking if style.watchful else settings.idm.hardest_braking
        pull = settings.idm.acceleration * LIVELINESS.get(spec.body.kind, 1.0)
        agent.idm = as_record(
            dataclasses.replace(
                settings.idm, headway=agent.headway, acceleration=pull, hardest_braking=braking
            )
        )
        agent.breaks_rules, agent.brakes, agent.scripted = style.breaks_rules, style.brakes, spec.scripted
        agent.light, agent.gives_way_to, agent.caution = NO_LIGHT, NOBODY, 1.0
        agent.lets_in_after = agent.lets_nose_in_after = self._patience
        agent.lets_external_in = spec.roams  # a scenario's own cars keep their right of way
        agent.preferred_speed, agent.pace, agent.offset = spec.preferred_speed, spec.pace, spec.offset
        agent.watchful, agent.changes_lanes, agent.competes = (
            style.watchful,
            style.changes_lanes,
            style.competes,
        )
        agent.reaction, agent.distraction, agent.free_road = style.reaction, style.distraction, math.inf
        if style.planner is not None:
            agent.external = True
        elif spec.body.kind == ActorKind.PEDESTRIAN:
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
            self.views[row * VIEW_SIZE : (row + 1) * VIEW_SIZE] = self.views[
                last * VIEW_SIZE : (last + 1) * VIEW_SIZE
            ]
            self.agents = self._store[:last]
            self.journeys.pop()

    def look(self, time: float) -> Ints:
        """Begins a tick, and lets the script's drivers decide. Returns the rows of the other drivers."""
        self._chances = self._rng.random((len(self.agents), 2))
        locate(self.agents, self.views)
        drives, scripted = self.agents["drives"], self.agents["scripted"]
        self.decide_by_idm(np.flatnonzero(drives & scripted), time)
        return np.flatnonzero(drives & ~scripted)

    def decide_by_idm(self, rows: Ints, time: float) -> None:
        if len(rows):
            decide_by_idm(self.driver_record, self.agents, self.views, self.seen, rows, self._chances, time)

    def put(self, rows: Ints, bodies: Tracklets) -> None:
        """Drivers whom another simulator has moved, each of whom may now be in another lane."""
        for name in ("x", "y", "heading", "speed", "acceleration", "indicator"):
            self.agents[name][rows] = getattr(bodies, name)
        self.agents["external"][rows], self.agents["wish"][rows] = True, 0
        locate(self.agents, self.views)
        places = rows * VIEW_SIZE + self.agents["s"][rows].astype(np.int64).clip(0, VIEW_SIZE - 1)
        for row in rows[np.abs(self.agents["d"][rows]) > IN_NEXT_LANE * self.views["width"][places]].tolist():
            agent, journey = self.agents[row], self.journeys[row]
            found = self.router.graph.locator.locate(*np.array([[agent.x], [agent.y], [agent.heading]]))[0]
            if journey is not None and found.lane not in (NO_LANE, self.lanes_ahead(row)[0]):
                self._set_journey(row, *self.router.plan((int(found.lane),), float(found.s), journey.roams))

    def advance(self, time: float) -> None:
        """Move all but the external cars to one tick after `time`."""
        if not move(self.agents, self.views):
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
        begin_shift(self.agents[row], offset, duration)

    def reverse(self, row: int, distance: float, speed: float, turn: float) -> None:
        """Backwards along an arc, over which its heading turns by `turn` radians to the left."""
        agent = self.agents[row]
        agent.reverse_left, agent.reverse_speed, agent.curvature = distance, speed, -turn / distance

    def lanes_ahead(self, row: int) -> Chain:
        """From the one that the driver is in."""
        journey = self.journeys[row]
        if journey is None:
            return ()
        return journey.itinerary.chain[
            place_on(journey.itinerary.path, journey.base + self.agents[row].s)[0] :
        ]

    def open_lane(self, row: int, side: int) -> tuple[Journey, float] | None:
        """The journey from the next lane, unless that ends soon or a junction is near."""
        agent, journey, settings = self.agents[row], self.journeys[row], self.settings
        found = journey and journey.router.beside(journey, journey.base + agent.s, side)
        if not found or agent.changing == -side:  # a driver may always turn back
            return found or None
        itinerary, along = found[0].itinerary, found[1]
        reach = along + agent.speed * settings.change_duration + CHANGE_ROOM
        if itinerary.path.points["width"][int(along) : int(reach)].min(initial=math.inf) < DRIVABLE_WIDTH:
            return None
        if agent.end_s - agent.s > settings.merge_distance and (
            (itinerary.escape and itinerary.usable_length - along < settings.merge_distance)
            or any(gate.end > along and gate.stop < reach for gate in itinerary.gates)
        ):
            return None
        return found

    def _change_freely(self, row: int, time: float) -> bool:
        """The driver has found a gap."""
        agent = self.agents[row]
        if (found := self.open_lane(row, agent.wish)) is None:
            return False
        self._begin_change(row, *found, agent.wished_duration)
        agent.changing = agent.wish
        agent.next_look = time + (self.settings.change_pause if agent.end_s == math.inf else 0.0)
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
        self.views[row * VIEW_SIZE : row * VIEW_SIZE + len(points)] = points
        self.journeys[row] = journey
        s = along - journey.base
        agent.stop_s += s - agent.s
        agent.view_size, agent.s, agent.escape = len(points), s, itinerary.escape
        end = itinerary.usable_length - journey.base
        agent.end_s = end - PULL_OUT_ROOM if itinerary.escape else math.inf
        agent.renew_s = min(s + RENEW_AFTER, math.inf if itinerary.escape else end - agent.length)
