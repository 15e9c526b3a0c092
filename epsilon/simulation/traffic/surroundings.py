"""General traffic, which lives only within a radius of the ego."""

import math

import numpy as np

from epsilon.core.arrays import Floats, Ints
from epsilon.core.tracklets import ActorKind, Tracklet
from epsilon.road.graph import Chain
from epsilon.simulation.scenario import MAX_ACTORS, Style, Surroundings
from epsilon.simulation.topology import DRIVABLE_WIDTH, is_stray, place_on
from epsilon.simulation.traffic.actor_spec import SIZES, ActorSpec
from epsilon.simulation.traffic.agents import EGO_ROW
from epsilon.simulation.traffic.fleet import Fleet
from epsilon.simulation.traffic.following import curve_speed
from epsilon.simulation.traffic.overpasses import Overpasses
from epsilon.simulation.traffic.routing import Journey

SPOT_SPACING = 8.0  # m
RIM = 0.8  # share of the radius beyond which cars appear
FAREWELL = 1.1  # share of the radius beyond which they leave
UNSEEN = 60.0  # m from the ego, beyond which cars may enter where a road begins
OVERPASS_REACH = 50.0  # m before an overpass at which cars on its other level leave
MERGING_ROOM = 60.0  # m before the end of a lane in which no car appears
TRIES = 6  # spots, at each renewal
BRAKING = 1.5  # m/s², the most that a newcomer needs, or asks of others
LEAST_HEADWAY = 1.2  # s
TRUCK_PACE = 0.9
SIDE_ROOM = 2.8  # m between centres, on a straight
SIDE_ROOM_GROWTH = 0.002  # 1/m: the road may curve
FLAWS = (
    Style(changes_lanes=True, reaction=0.8),
    Style(changes_lanes=True, distraction=0.3),
    Style(changes_lanes=True, competes=True),
)


class GeneralTraffic:
    """Keeps the density: cars leave when they are far from the ego, and others appear at the rim."""

    def __init__(self, settings: Surroundings, fleet: Fleet, rng: np.random.Generator) -> None:
        self._settings, self._fleet, self._rng, self._graph = settings, fleet, rng, fleet.router.graph
        self._overpasses = Overpasses(self._graph)
        lanes = [
            lane
            for lane in self._graph.driving_lanes
            if not lane.junction and not is_stray(self._graph, lane)
        ]
        stations = [np.arange(0.5 * SPOT_SPACING, lane.length, SPOT_SPACING) for lane in lanes]
        pairs = list(zip(lanes, stations, strict=True))
        self._lane = np.concatenate([np.full(len(s), lane.id) for lane, s in pairs])
        self._s = np.concatenate(stations)
        self._x = np.concatenate([np.interp(s, lane.stations, lane.centre[:, 0]) for lane, s in pairs])
        self._y = np.concatenate([np.interp(s, lane.stations, lane.centre[:, 1]) for lane, s in pairs])
        self._wide = (
            np.concatenate([np.interp(s, lane.stations, lane.width) for lane, s in pairs]) > DRIVABLE_WIDTH
        )
        entries = [lane.id for lane in lanes if not self._graph.predecessors(lane.id)]
        self._entry = np.isin(self._lane, entries) & (self._s < 2.0 * SPOT_SPACING)

    def populate(self, ego_lanes: Chain) -> None:
        self._overpasses.open_for(ego_lanes)
        spots, _, wanted = self._nearby()
        self._add(self._rng.permutation(spots)[: TRIES * wanted], wanted)

    def renew(self, ego_lanes: Chain) -> None:
        self._overpasses.open_for(ego_lanes)
        agents, radius = self._fleet.agents, self._settings.radius
        distance = np.hypot(agents["x"] - agents["x"][EGO_ROW], agents["y"] - agents["y"][EGO_ROW]).tolist()
        roaming = [(row, journey) for row, journey in self._fleet.drivers() if journey.roams]
        leaving = [
            row
            for row, journey in roaming
            if distance[row] > FAREWELL * radius
            or self._meets_other_level(journey, journey.base + agents["s"][row])
        ]
        self._fleet.remove(leaving)
        spots, away, wanted = self._nearby()
        if (missing := wanted - len(roaming) + len(leaving)) > 0:
            unseen = spots[(away > RIM * radius) | (self._entry[spots] & (away > UNSEEN))]
            self._add(self._rng.permutation(unseen)[:TRIES], missing)

    def _meets_other_level(self, journey: Journey, along: float) -> bool:
        return self._overpasses.closed_between(
            journey.itinerary, along - SPOT_SPACING, along + OVERPASS_REACH
        )

    def _nearby(self) -> tuple[Ints, Floats, int]:
        """The spots within the radius, their distances from the ego, and how many cars belong on them."""
        ego = self._fleet.agents[EGO_ROW]
        squares = (self._x - ego.x) ** 2 + (self._y - ego.y) ** 2
        (spots,) = np.nonzero((squares < self._settings.radius**2) & self._wide)
        return (
            spots,
            np.sqrt(squares[spots]),
            round(len(spots) * SPOT_SPACING * self._settings.density / 1000.0),
        )

    def _add(self, spots: Ints, count: int) -> None:
        limit = min(len(self._fleet) + count, MAX_ACTORS)
        for spot in spots:
            if len(self._fleet) < limit and (
                spec := self._newcomer(int(self._lane[spot]), float(self._s[spot]))
            ):
                self._fleet.add(spec)

    def _newcomer(self, lane: int, s: float) -> ActorSpec | None:
        """A random driver, no faster than it can stop for what lies ahead; None if there is no room."""
        settings, rng = self._settings, self._rng
        kind = ActorKind.TRUCK if rng.random() < settings.trucks else ActorKind.CAR
        pace = settings.pace.at(rng.random()) * (TRUCK_PACE if kind == ActorKind.TRUCK else 1.0)
        style = (
            FLAWS[rng.integers(len(FLAWS))] if rng.random() < settings.flawed else Style(changes_lanes=True)
        )
        journey, along = self._fleet.router.plan((lane,), s, roams=True)
        itinerary = journey.itinerary
        length, width = SIZES[kind]
        stops = [gate.stop for gate in itinerary.gates if gate.end > along - length]
        end = itinerary.usable_length - MERGING_ROOM * bool(itinerary.escape)
        room = min([*stops, end]) - along - length
        if room < 0.0 or self._meets_other_level(journey, along):
            return None
        speed = min(
            pace * min(self._graph[lane].speed_limit, settings.top_speed),
            math.sqrt(2.0 * BRAKING * room),
        )
        speed = min(speed, curve_speed(self._fleet.driver_record, itinerary.path.points, along, speed))
        x, y, heading = itinerary.path.pose(along)
        body = Tracklet(0, x, y, math.remainder(heading, math.tau), speed, length, width, kind=kind)
        if not self._has_room(body):
            return None
        lanes = itinerary.chain[place_on(itinerary.path, along)[0] :]
        return ActorSpec(body, lanes, s, pace * settings.top_speed, style, pace=pace, roams=True)

    def _has_room(self, body: Tracklet) -> bool:
        """Neither it nor anyone behind it has to brake more than gently."""
        agents, cos, sin = self._fleet.agents, math.cos(body.heading), math.sin(body.heading)
        dx, dy, speeds = agents["x"] - body.x, agents["y"] - body.y, agents["speed"]
        turned = agents["heading"] - body.heading
        ahead = dx * cos + dy * sin
        # On a curve, the chord to a car in the same lane halves the angle between the two headings.
        chord = body.heading + 0.5 * np.arctan2(np.sin(turned), np.cos(turned))
        beside = np.abs(dy * np.cos(chord) - dx * np.sin(chord))
        changing = np.abs(agents["shift"]) * (agents["progress"] < 1.0)
        in_lane = beside < SIDE_ROOM + changing + SIDE_ROOM_GROWTH * ahead**2 * np.abs(np.sin(turned))
        rear, front = np.where(ahead > 0.0, body.speed, speeds), np.where(ahead > 0.0, speeds, body.speed)
        needed = 2.0 + LEAST_HEADWAY * rear + np.maximum(rear**2 - front**2, 0.0) / (2.0 * BRAKING)
        gap = np.hypot(dx, dy) - 0.5 * (agents["length"] + body.length)
        return not np.any(in_lane & (gap < np.where(np.cos(turned) > -0.5, needed, 2.0)))
