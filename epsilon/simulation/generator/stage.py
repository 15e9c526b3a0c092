"""The facts about the places along a mission, read from the map, on which fairness rests."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from epsilon.core.lane import Lane
from epsilon.core.side import Side
from epsilon.road.roadmap import RoadMap
from epsilon.simulation.generator.dice import Dice
from epsilon.simulation.generator.missions import Mission, sight_distance
from epsilon.simulation.scenario import JUNCTIONS, LaneName
from epsilon.simulation.spawning.placement import Placement

Zone = Literal["road", "approach", "junction", "beyond", "exit"]
DETOUR = (-35.0, -15.0, 0.0, 20.0, 45.0)  # m from a place, over which a way round it must be open
BESIDE = 2.2  # m by which a lane's centre may be off where its number puts it
LAST_STRETCH = 35.0  # m before the goal that stay empty


@dataclass(frozen=True)
class Spot:
    """A place on the ego's way. Lanes and sides are those of the scenario's file."""

    zone: Zone
    s: float
    lane: int  # in which the ego is due
    width: float  # m
    kerb: int  # the side of it: 1 for left, -1 for right
    neighbours: tuple[int, ...]  # the lanes that it may change to, directly or through others
    level: dict[LaneName, float]  # the s of this place in each lane that runs beside it
    may_overtake: bool  # through the oncoming lane
    is_first: bool
    may_cross: bool  # the centre line is broken here, however short the way round would be

    @property
    def adjacent(self) -> list[int]:
        return [lane for lane in self.neighbours if abs(lane - self.lane) == 1]

    @property
    def edge(self) -> float:
        """The offset from the ego's lane to the edge of the running lanes, on the side of the kerb."""
        outside = sum(isinstance(k, int) and (k - self.lane) * self.kerb > 0 for k in self.level)
        return self.kerb * (outside + 0.5) * self.width


class Stage:
    def __init__(self, mission: Mission, road: RoadMap, placement: Placement) -> None:
        self.mission, self.placement = mission, placement
        self.at: float = mission.site.get("at", 0.0)
        self.has_junction = mission.site.get("landmark") in JUNCTIONS
        self.stops = sum(0.0 < s < mission.goal for s, _ in placement.destination.stop_lines())
        turns = mission.site.get("way", "straight") != "straight" or mission.kind == "roundabout"
        self.joining: set[LaneName] = (
            {"crossing", "far_crossing"} if turns else set()
        )  # lead into the ego's exit
        self.joining |= {"oncoming"} if mission.kind == "u_turn" else set()
        self._kerb = int(road.traffic_side) * placement.left
        way = placement.destination
        points = way.path.points[round(way.origin + self.at) : round(way.origin + mission.goal)]
        self.speed = min(mission.speed, float(points["speed_limit"].min()))
        self.junction_end = self.at + 1.0
        while self.junction_end < mission.goal and self._lane_at(0, self.junction_end).junction:
            self.junction_end += 1.0

    def spots(self, dice: Dice) -> list[Spot]:
        """In order, and far enough apart that the ego is done with one before it meets the next."""
        mission, sight = self.mission, sight_distance(self.speed)
        places: list[tuple[Zone, float, int]] = []
        first, lane = sight * dice.between(0.9, 1.2, 2), 0
        if self.has_junction:
            places += [("road", first, 0)] * (first < self.at - 65.0)
            inside = dice.between(0.35, 0.65, 2) * (self.junction_end - self.at)
            at_junction: list[tuple[Zone, float, int]] = [
                ("approach", self.at, 0),
                ("junction", self.at + inside, 0),
                ("beyond", self.junction_end + dice.between(4, 12), 0),
            ]
            places.append(dice.pick(at_junction))
            first = self.junction_end + 55.0
        elif mission.kind == "exit":
            places += [("road", first, 0)] * (first < self.at - 12.0 * self.speed * -mission.onward)
            places.append(("exit", self.at, mission.onward))
            first = mission.goal
        elif mission.onward:
            first, lane = self.at + 0.6 * sight, mission.onward
        while first < mission.goal - LAST_STRETCH:
            places.append(("road", first, lane))
            first += max(sight, 75.0) * dice.between(0.9, 1.1, 2)
        return [self._spot(zone, round(s), lane, k == 0) for k, (zone, s, lane) in enumerate(places)]

    def _spot(self, zone: Zone, s: float, lane: int, is_first: bool) -> Spot:
        tracks = self.placement.tracks
        width = float(tracks[lane].path.points["width"][round(tracks[lane].origin + s)])
        level = {name: found for name in tracks if (found := self._level(name, lane, s, width)) is not None}
        along = [self._lane_at(lane, s + ahead) for ahead in DETOUR]
        neighbours = []
        for side in (-1, 1):
            other = lane
            while self._may_change(other, side, s, width):
                other += side
                neighbours.append(other)
        may_overtake = "oncoming" in level and all(each.oncoming and each.oncoming.may_pass for each in along)
        if zone == "road" and any(each.junction or each.stop_lines for each in along[1:-1]):
            zone, neighbours, may_overtake = "beyond", [], False
        may_cross = any(each.oncoming and each.oncoming.may_pass for each in along[1:-1])
        return Spot(
            zone, s, lane, width, self._kerb, tuple(neighbours), level, may_overtake, is_first, may_cross
        )

    def _may_change(self, lane: int, side: int, s: float, width: float) -> bool:
        return lane + side in self.placement.tracks and all(
            self._level(lane + side, lane, s + ahead, width) is not None
            and self._lane_at(lane, s + ahead).may_change(Side(side * self.placement.left)).all()
            for ahead in DETOUR
        )

    def _lane_at(self, lane: int, s: float) -> Lane:
        track = self.placement.tracks[lane]
        return track.path.lanes[track.place(s)[0]]

    def _level(self, name: LaneName, lane: int, s: float, width: float) -> float | None:
        """The s in the lane `name` that is abreast of `s` in `lane`. None if they are not side by side."""
        own, other = self.placement.tracks[lane], self.placement.tracks[name]
        if name in ("crossing", "far_crossing") or not own.drivable(s):
            return None
        x, y, heading = own.pose(s)
        guess = other.origin + s
        window = (0.0, other.path.length) if name == "oncoming" else (guess - 60.0, guess + 60.0)
        along, d = other.path.to_frenet(x, y, *window)
        apart = abs(name - lane) if isinstance(name, int) else 1
        parallel = abs(np.cos(other.pose(along - other.origin)[2] - heading)) > 0.95
        fits = parallel and abs(abs(d) - apart * width) < BESIDE and other.drivable(along - other.origin)
        return round(along - other.origin, 1) if fits else None
