"""A map's lanes in OpenDRIVE's own coordinates, which positions in a scenario are given in."""

import functools
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.errors import InputError
from epsilon.formats.openscenario.world.pose import Pose
from epsilon.road.opendrive.network import END_TOLERANCE, Network
from epsilon.road.opendrive.road import Road
from epsilon.road.opendrive.sections import ONE_WAY

SPACING = 0.5  # m between the samples of a lane's edges
MAX_SAMPLES = 20_000
FARTHEST = 20.0  # m outside its lanes at which something is still by a road
WIDEST = 60.0  # m from a reference line to the farthest place that belongs to its road
SURFACE = ONE_WAY | {"bidirectional", "parking", "stop", "biking"}


class Place(NamedTuple):
    """An entity keeps to `lane`, though its offset may put it in another."""

    road: str
    lane: int
    s: float
    offset: float  # m from the lane's centre, towards greater t


class _Strip(NamedTuple):
    centre: float  # t
    half_width: float
    slope: float  # of the centre, by s


def lane_beside(lane: int, count: int) -> int:
    """The id that is `count` higher, where counting skips 0."""
    index = lane - (lane > 0) + count
    return index + (index >= 0)


class Lanes:
    def __init__(self, network: Network) -> None:
        self.network = network
        # A tick asks for the same few again and again.
        self.pose = functools.lru_cache(maxsize=1024)(self._pose)
        self._samples = functools.cache(self._sample)

    def in_lane(self, road: str, lane: int, s: float, offset: float) -> Place:
        if lane not in self._road_at(road, s).lanes(s):
            raise InputError(f"road {road[:40]!r} has no lane {lane} at s = {s:g} m")
        place = Place(road, lane, s, offset)
        return self.nearest_lane(place) if lane == 0 else place

    def at(self, road: str, s: float, t: float) -> Place:
        """In the lane that covers the place, or else in the nearest."""
        lanes = [lane for lane in self._road_at(road, s).lanes(s) if lane != 0]
        if not lanes:
            raise InputError(f"road {road[:40]!r} has no lane at s = {s:g} m")
        places = [Place(road, lane, s, t - self._strip(road, lane, s).centre) for lane in lanes]
        return min(places, key=lambda place: (round(self._outside(place), 6), place.lane > 0))

    def nearest_lane(self, place: Place) -> Place:
        return place if self._outside(place) < 0.0 else self.at(place.road, place.s, self.t(place))

    def t(self, place: Place) -> float:
        return self._strip(place.road, place.lane, place.s).centre + place.offset

    def stretch(self, place: Place) -> float:
        """The metres that one covers at this place for each metre of s."""
        return math.hypot(*self._tangent(place))

    def traffic_direction(self, road: str, lane: int) -> int:
        """1 if the lane's traffic runs the way in which s grows, else -1."""
        return 1 if lane == 0 or (lane > 0) == self.network.road(road).keeps_left else -1

    def is_drivable(self, place: Place) -> bool:
        place = self.nearest_lane(place)
        lane = self.network.roads[place.road].lanes(place.s)[place.lane]
        return self._outside(place) <= 0.0 and lane.type in SURFACE

    def locate(self, pose: Pose, likely: Iterable[str], heeds_heading: bool = True) -> Place | None:
        """Roads overlap in junctions, so the `likely` ones are tried first. None far from every road."""
        ids, boxes = self._boxes
        beyond = np.abs(np.array([pose.x, pose.y]) - boxes[:, :2]) - boxes[:, 2:]
        near = [ids[k] for k in np.flatnonzero((beyond <= WIDEST).all(axis=1))]
        for road in dict.fromkeys(likely):
            place = self._project(road, pose) if road in near else None
            if place is not None and self._outside(place) <= 0.0:
                return place

        def misfit(place: Place) -> float:
            along = self.traffic_direction(place.road, place.lane) * math.cos(self.pose(place).turn_to(pose))
            astray = 10.0 * max(self._outside(place), 0.0) + (not self.is_drivable(place))
            return astray + 0.2 * abs(place.offset) - 2.0 * heeds_heading * along

        found = (self._project(road, pose) for road in near)
        return min(
            (each for each in found if each and self._outside(each) < FARTHEST), key=misfit, default=None
        )

    def _pose(self, place: Place) -> Pose:
        """Its heading is that of the lane, the way in which s grows."""
        x, y, heading = self.network.roads[place.road].pose(place.s, self.t(place))
        along, across = self._tangent(place)
        return Pose(x, y, heading + math.atan2(across, along))

    def _tangent(self, place: Place) -> tuple[float, float]:
        strip = self._strip(place.road, place.lane, place.s)
        bend = self.network.roads[place.road].curvature(place.s) * (strip.centre + place.offset)
        return max(1.0 - bend, 0.05), strip.slope

    def _road_at(self, road: str, s: float) -> Road:
        found = self.network.road(road)
        if not -END_TOLERANCE <= s <= found.length + END_TOLERANCE:
            raise InputError(f"s = {s:g} m is not on road {road[:40]!r}, which is {found.length:g} m long")
        return found

    def _project(self, road_id: str, pose: Pose) -> Place | None:
        road = self.network.roads[road_id]
        s, t = road.project(pose.x, pose.y)
        on_it = -END_TOLERANCE <= s <= road.length + END_TOLERANCE and any(road.lanes(s))
        return self.at(road_id, s, t) if on_it else None

    def _outside(self, place: Place) -> float:
        """Metres beyond its lane's edge; negative within the lane. A lane without width holds nothing."""
        half_width = self._strip(place.road, place.lane, place.s).half_width
        return abs(place.offset) - half_width if half_width > 1e-6 else abs(place.offset) + 0.01

    def _strip(self, road: str, lane: int, s: float) -> _Strip:
        start, step, lanes = self._samples(road, self.network.roads[road].section_index(s))
        centres, widths = lanes[lane]
        k = min(max(int((s - start) / step), 0), len(centres) - 2)
        share, rise = (s - start) / step - k, float(centres[k + 1] - centres[k])
        width = float(widths[k] + share * (widths[k + 1] - widths[k]))
        return _Strip(float(centres[k]) + share * rise, 0.5 * width, rise / step)

    def _sample(self, road_id: str, index: int) -> tuple[float, float, dict[int, tuple[Floats, Floats]]]:
        """A lane section's first s and step, and each lane's centre and width at those steps."""
        road = self.network.roads[road_id]
        section = road.sections[index]
        count = min(max(math.ceil((section.end - section.start) / SPACING), 1), MAX_SAMPLES)
        s = np.linspace(section.start, max(section.end - 1e-9, section.start + 1e-3), count + 1)
        edges = road.edges(section, s).items()
        return section.start, float(s[1] - s[0]), {k: (0.5 * (a + b), np.abs(b - a)) for k, (a, b) in edges}

    @functools.cached_property
    def _boxes(self) -> tuple[list[str], Floats]:
        """The roads' ids, and (N, 4) centres and half sides of boxes around their reference lines."""
        boxes = []
        for road in self.network.roads.values():
            points = road.line.at(np.linspace(0.0, road.length, math.ceil(road.length / 10.0) + 2)).position
            low, high = (np.array([end(points.real), end(points.imag)]) for end in (np.min, np.max))
            boxes.append([*(0.5 * (low + high)), *(0.5 * (high - low))])
        return list(self.network.roads), np.array(boxes).reshape(-1, 4)
