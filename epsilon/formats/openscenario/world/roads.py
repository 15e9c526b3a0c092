"""Going from road to road: following a lane, the way between two places, and their distance."""

import functools
import heapq
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from epsilon.core.errors import InputError
from epsilon.formats.openscenario.world.lanes import Lanes, Place
from epsilon.road.opendrive.limits import DEFAULT_LIMIT
from epsilon.road.opendrive.network import LaneEnd, Network
from epsilon.road.opendrive.sections import recorded_limit

LONGEST_STEP = 2.0  # m over which a lane's stretch is taken as constant
MAX_STEPS = 5000  # in one trip
FARTHEST_MEASURED = 2000.0  # m of other roads between two places
STRATEGIES = ("shortest", "fastest", "leastIntersections", "random")  # for the last, any way will do
JUNCTION_COST = 1e7  # m, more than any detour
TOP_SPEED = 50.0  # m/s on a road without a limit
ROAD_END = 0.1  # m before it at which an entity is there
INSIDE = 1e-7  # m from a lane section's end, so that s says which section is meant


class Trip(NamedTuple):
    place: Place
    turned: int  # -1 if s now grows the other way
    blocked: bool  # the road ended first


class Leg(NamedTuple):
    road: str
    direction: int  # 1 along s
    start: float  # s
    end: float

    @property
    def length(self) -> float:
        return abs(self.end - self.start)


class Offset(NamedTuple):
    """Of one place from another, in the coordinates of that other's road."""

    s: float
    t: float
    turned: int  # -1 if the two roads' s grow in opposite ways


class Roads(Lanes):
    def __init__(self, network: Network) -> None:
        super().__init__(network)
        self._exits = functools.cache(self._find_exits)
        self._frames = functools.cache(self._find_frames)

    def follow(
        self,
        place: Place,
        distance: float,
        route: Sequence[str] = (),
        dice: np.random.Generator | None = None,
        along_s: bool = False,
    ) -> Trip:
        """`distance` metres the way in which s grows. At forks it keeps to `route`, or goes straight."""
        direction = first = 1 if distance >= 0.0 else -1
        left, longest = abs(distance), math.inf if along_s else max(LONGEST_STEP, abs(distance) / 1000.0)
        for _ in range(MAX_STEPS):
            road = self.network.roads[place.road]
            index = road.section_index(place.s)
            section = road.sections[index]
            edge = section.end - INSIDE if direction > 0 else section.start
            room, wanted = max(direction * (edge - place.s), 0.0), min(left, longest)
            middle = place._replace(s=place.s + 0.5 * direction * min(wanted, room))
            stretch = 1.0 if along_s else self.stretch(middle)
            step = min(wanted / stretch, room)
            place, left = place._replace(s=place.s + direction * step), left - step * stretch
            if left <= 2.0 * INSIDE:
                return Trip(place, direction * first, False)
            if step == room:
                beyond = self._cross(
                    place, LaneEnd(place.road, index, place.lane, direction > 0), route, dice
                )
                if beyond is None:
                    break
                place, direction = beyond
        return Trip(place, direction * first, True)

    def ahead(self, place: Place, distance: float, route: Sequence[str], along_s: bool) -> tuple[Place, int]:
        """`follow` for a position, which has to exist."""
        trip = self.follow(place, distance, route, along_s=along_s)
        if trip.blocked:
            raise InputError(f"the road ends within {distance:g} m of s = {place.s:g} m on road {place.road}")
        return trip.place, trip.turned

    def ends_at(self, place: Place, direction: int) -> bool:
        return self.follow(place, direction * ROAD_END, along_s=True).blocked

    def between(self, place: Place, other: Place, along_lane: bool = False) -> Offset | None:
        """None if no road joins them. `along_lane` measures along the first one's lane, not along s."""
        own, t = self.t(place), self.t(other)
        options = (
            Offset(frame.s + frame.turned * other.s - place.s, frame.t + frame.turned * t - own, frame.turned)
            for frame in self._frames(place.road).get(other.road, ())
        )
        offset = min(options, key=lambda each: abs(each.s), default=None)
        if offset is None or not along_lane:
            return offset
        shares = (np.arange(8) + 0.5) / 8
        on_the_way = (self.follow(place, share * offset.s, along_s=True).place for share in shares.tolist())
        return offset._replace(s=offset.s * float(np.mean([self.stretch(each) for each in on_the_way])))

    def way_between(self, start: Place, end: Place, strategy: str) -> list[Leg] | None:
        """The best, in the directions of their lanes' traffic if that is possible."""
        first, last = (self.traffic_direction(place.road, place.lane) for place in (start, end))
        for directions in itertools.product((first, -first), (last, -last)):
            if found := self._cheapest(start, end, *directions, strategy):
                return found
        return None

    def _cost(self, leg: Leg, strategy: str) -> float:
        road = self.network.roads[leg.road]
        if strategy == "fastest":
            s = 0.5 * (leg.start + leg.end)
            limits = (recorded_limit(road, lane, s) for lane in road.lanes(s).values())
            return leg.length / min(max(filter(None, limits), default=DEFAULT_LIMIT / 3.6), TOP_SPEED)
        return leg.length + JUNCTION_COST * (strategy == "leastIntersections" and road.junction is not None)

    def _cheapest(self, start: Place, end: Place, first: int, last: int, strategy: str) -> list[Leg] | None:
        frontier: list[tuple[float, str, int, float, tuple[Leg, ...]]] = [
            (0.0, start.road, first, start.s, ())
        ]
        entered = set()
        while frontier:
            cost, road, direction, s, legs = heapq.heappop(frontier)
            if (road, direction) == (end.road, last) and direction * (end.s - s) >= -INSIDE:
                return [*legs, Leg(road, direction, s, end.s)]
            if (road, direction, s) in entered:
                continue
            entered.add((road, direction, s))
            leg = Leg(road, direction, s, self.network.roads[road].length * (direction > 0))
            for own, other in self._exits(road, direction > 0):
                onward = -1 if other.far else 1
                if self.traffic_direction(other.road, other.lane) == onward and own.lane != 0:
                    entry = (other.road, onward, self._s_of(other))
                    heapq.heappush(frontier, (cost + self._cost(leg, strategy), *entry, (*legs, leg)))
        return None

    def _cross(
        self, place: Place, end: LaneEnd, route: Sequence[str], dice: np.random.Generator | None
    ) -> tuple[Place, int] | None:
        """The place just beyond the end of a lane, and the direction from there."""
        sections = self.network.roads[end.road].sections
        links = [(end, other) for other in self.network.contacts.get(end, ())]
        if end.section != (len(sections) - 1 if end.far else 0):
            s = sections[end.section].end if end.far else sections[end.section].start - INSIDE
            lanes = self.network.roads[end.road].lanes(s)
            lane = next((other.lane for _, other in links if other.lane in lanes), None)
            onward = place._replace(lane=lane, s=s) if lane else self.at(end.road, s, self.t(place))
            return onward, 1 if end.far else -1
        # Its own lane may have no link to where it must go. It then keeps its place beside a lane that has.
        # That may be across the centre line, if it is overtaking.
        exits = self._exits(end.road, end.far)
        beside = [pair for pair in exits if pair[0].lane * end.lane > 0]
        next_roads = {after for road, after in itertools.pairwise(route) if road == end.road}
        on_route = [
            pair for pair in (exits if next_roads else beside) if pair[1].road in (next_roads or route)
        ]
        options = on_route or links or beside
        if not options:
            return None
        preference = self._preference(place, dice)
        own, other = min(options, key=preference)
        turned = 1 if other.far != end.far else -1
        offset = self.t(place) - self.t(place._replace(lane=own.lane, offset=0.0))
        return self._entry(other)._replace(offset=turned * offset), -1 if other.far else 1

    def _preference(
        self, place: Place, dice: np.random.Generator | None
    ) -> Callable[[tuple[LaneEnd, LaneEnd]], tuple[int, bool, float]]:
        def rank(link: tuple[LaneEnd, LaneEnd]) -> tuple[int, bool, float]:
            own, other = link
            road = self.network.roads[other.road]
            against = self.traffic_direction(other.road, other.lane) != (-1 if other.far else 1)
            turn = abs(math.remainder(road.pose(road.length).heading - road.pose(0.0).heading, math.tau))
            return abs(own.lane - place.lane), against, turn if dice is None else float(dice.random())

        return rank

    def _s_of(self, end: LaneEnd) -> float:
        return self.network.roads[end.road].length * end.far

    def _entry(self, end: LaneEnd) -> Place:
        s = max(self._s_of(end) - INSIDE, 0.0)
        known = end.lane in self.network.roads[end.road].lanes(s)  # its section may have no length
        return Place(end.road, end.lane, s, 0.0) if known else self.at(end.road, s, 0.0)

    def _find_exits(self, road_id: str, far: bool) -> list[tuple[LaneEnd, LaneEnd]]:
        """Each lane's end at one end of a road, with each that it touches. The inner lanes come first."""
        road = self.network.roads[road_id]
        index = len(road.sections) - 1 if far else 0
        ends = (LaneEnd(road_id, index, lane, far) for lane in road.sections[index].lanes if lane != 0)
        return [(end, other) for end in ends for other in self.network.contacts.get(end, ())]

    def _find_frames(self, origin: str) -> dict[str, list[Offset]]:
        """Where s = t = 0 of each road nearby lies in one road's coordinates, past either of its ends."""
        frames = {origin: [Offset(0.0, 0.0, 1)]}
        for far in (False, True):
            for road, frame in self._spread(origin, far):
                frames.setdefault(road, []).append(frame)
        return frames

    def _spread(self, origin: str, first: bool) -> Iterator[tuple[str, Offset]]:
        frontier = [(0.0, 0, origin, first, Offset(0.0, 0.0, 1))]
        order, reached = itertools.count(1), set()
        while frontier:
            length, count, road, far, frame = heapq.heappop(frontier)
            if count and (road in reached or length > FARTHEST_MEASURED):
                continue
            if count:
                reached.add(road)
                yield road, frame
                length += self.network.roads[road].length
            for own, other in self._exits(road, far):
                turned = frame.turned * (1 if other.far != far else -1)
                s = frame.s + frame.turned * self._s_of(own) - turned * self._s_of(other)
                t = frame.t + frame.turned * self.t(self._entry(own)) - turned * self.t(self._entry(other))
                heapq.heappush(
                    frontier, (length, next(order), other.road, not other.far, Offset(s, t, turned))
                )
