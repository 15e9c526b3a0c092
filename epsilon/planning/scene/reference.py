"""Which lane the ego is in, and the centre line through it that the planner measures along."""

import bisect
import functools
import math
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.lane import Lane, Side
from epsilon.core.vehicle import EgoState
from epsilon.planning.scene.access import access_lanes
from epsilon.planning.scene.carriageway import Carriageway, build_carriageway
from epsilon.planning.scene.kinks import rounded
from epsilon.planning.scene.route import Route, ends
from epsilon.planning.scene.settings import RoadSettings
from epsilon.road.frenet import sample_index
from epsilon.road.graph import LaneGraph
from epsilon.road.locator import NO_LANE
from epsilon.road.path import Path

AHEAD = 400.0  # m of centre line built beyond the ego's lane
LEAST_AHEAD = 250.0  # m; with less left, it is built again
BEHIND = 120.0  # m
SEARCHED = 15.0  # m around the ego's last place
LOST = 2.0  # m outside its lane, beyond which the ego looks for another
CROSSED = 0.02  # m past a marking at which the ego's centre is in the next lane, or
OVERSHOT = 0.4  # m, if it means to stay: a change that is cancelled late swings that far
ASTRAY = 0.6  # m outside every lane, or
ASKEW = 0.6  # cosine of the angle to it, from which the ego needs a way onto its route
JOINED = 0.93  # cosine of the angle to the route at which that way ends
ROUTE_BONUS = 1.0  # m of misfit that a lane is forgiven for being the expected one


@dataclass(frozen=True, eq=False)
class Reference:
    path: Path
    road: Carriageway
    on_lane: bool  # False where no lane is under the ego: the path is then the line straight ahead of it

    @functools.cached_property
    def edges(self) -> tuple[Floats, Floats]:
        """The right and the left edge (K,) of the pavement that the ego may use."""
        lanes, junctions = self.road.lanes, self.road.junctions
        centre = np.where(lanes["exists"], lanes["centre"], 0.0)
        right, left = (centre - lanes["half_width"]).min(axis=1), (centre + lanes["half_width"]).max(axis=1)
        return right - junctions["right_room"], left + junctions["left_room"]

    @functools.cached_property
    def speed_limit(self) -> Floats:
        """(K,) m/s"""
        return np.ascontiguousarray(self.path.points["speed_limit"])


class ReferenceKeeper:
    """Keeps one reference for as long as it serves, since building one takes a millisecond."""

    def __init__(self, settings: RoadSettings) -> None:
        self._settings = settings
        self._source: tuple[LaneGraph, tuple[int, ...]] | None = None
        self._reference: Reference | None = None
        self._sections: list[int | None] = []
        self._access: Reference | None = None  # leads onto the route, until the ego is there
        self._index = 0  # of the ego's lane in the path
        self.s = 0.0  # m, the ego's centre along the path
        self.crossed = Side.NONE  # the marking that the ego's centre crossed in the last update

    def update(self, graph: LaneGraph, route: tuple[int, ...], ego: EgoState, staying: bool) -> Reference:
        lane, behind = self._follow(graph, ego, OVERSHOT if staying else CROSSED)
        section = self._sections[self._index] if lane is not None else None
        if self._source != (graph, route):
            self._source = (graph, route)
            self._route = Route(graph, route, self._settings.change_length)
            self._reference = section = None
        if lane is None:
            lane = self._locate(
                graph,
                route,
                ego,
                ASTRAY if self._access is None else 0.0,
                ASKEW if self._access is None else JOINED,
            )
            if lane is None and (access := self._onto_route(graph, route, ego)):
                return access
            lane = self._locate(graph, route, ego, LOST, 0.0) if lane is None else lane
        self._access = None
        if self._reference is None:
            self._reference = (
                self._straight_ahead(ego) if lane is None else self._build(graph, lane, behind, section, ego)
            )
        return self._reference

    def _follow(self, graph: LaneGraph, ego: EgoState, margin: float) -> tuple[int | None, list[int]]:
        """The ego's lane, found from the last cycle's, and those before it. Drops a spent reference."""
        reference, self._reference, self.crossed = self._reference, None, Side.NONE
        if reference is None or not reference.on_lane:
            return None, []
        path = reference.path
        self.s, d = path.to_frenet(ego.x, ego.y, self.s - SEARCHED, self.s + SEARCHED)
        index = max(bisect.bisect_right(path.starts.tolist(), self.s) - 1, 0)
        entered, self._index = index != self._index, index
        lane, point = path.lanes[index], path.points[sample_index(len(path.points), self.s)]
        outside = abs(d) - 0.5 * point.width
        if reference.road.junctions[sample_index(len(path.points), self.s)].inside:
            outside = (
                min(outside, LOST) if outside < 2.0 * LOST else outside
            )  # it may be going round something
        if lane.oncoming and lane.oncoming.side * d > 0.0:  # it is overtaking, and its lane stays its own
            outside -= lane.oncoming.width
        if lane.id not in graph or math.cos(ego.heading - point.heading) < 0.0 or outside > LOST:
            return None, []
        if not -LOST < self.s < path.length + LOST:
            return None, []
        side = Side.LEFT if d > 0.0 else Side.RIGHT
        if outside > margin and (beside := graph.neighbour(lane.id, side)) is not None:
            abreast = (self.s - path.starts[index]) * graph[beside].length / lane.length
            if np.interp(abreast, graph[beside].stations, graph[beside].width) > min(point.width, 2.0):
                self.crossed = side
                return beside, []
        left = path.length - path.starts[index] - lane.length
        if not (entered and left < LEAST_AHEAD and not ends(path.lanes[-1])):
            self._reference = reference
        return lane.id, [each.id for each in path.lanes[:index]]

    def _locate(
        self, graph: LaneGraph, route: tuple[int, ...], ego: EgoState, outside: float, alignment: float
    ) -> int | None:
        if not len(graph):
            return None
        found = graph.locator.matches(np.array([ego.x]), np.array([ego.y]), np.array([ego.heading]))
        # On its way onto the route, the ego takes no lane that it only crosses.
        eligible = found["lane"] != NO_LANE if self._access is None else np.isin(found["lane"], route)
        found = found[eligible & (found["alignment"] > alignment) & (found["outside"] <= outside)]
        if not len(found):
            return None
        return int(found["lane"][np.argmin(found["misfit"] - ROUTE_BONUS * np.isin(found["lane"], route))])

    def _build(
        self, graph: LaneGraph, lane: int, behind: list[int], known: int | None, ego: EgoState
    ) -> Reference:
        before = graph.chain(lane, 0.0, BEHIND, behind)[:-1]
        chain, sections = [lane], [self._route.section_of(lane, known)]
        length = 0.0
        while length < AHEAD and not ends(graph[chain[-1]]) and graph.successors(chain[-1]):
            section = sections[-1]
            following = self._route.next_lane(section, chain[-1])
            sections.append(None if following is None or section is None else section + 1)
            chain.append(graph.chain(chain[-1], 1e-9)[1] if following is None else following)
            length += graph[chain[-1]].length
        path = rounded(graph.path((*before, *chain)))
        self._index, self._sections = len(before), [*(None for _ in before), *sections]
        start = float(path.starts[self._index])
        self.s, _ = path.to_frenet(ego.x, ego.y, start, start + graph[lane].length)
        return Reference(
            path, build_carriageway(self._settings, graph, path, self._route, self._sections), True
        )

    def _onto_route(self, graph: LaneGraph, route: tuple[int, ...], ego: EgoState) -> Reference | None:
        if self._access is not None:
            self.s, d = self._access.path.to_frenet(ego.x, ego.y, self.s - SEARCHED, self.s + SEARCHED)
            if abs(d) < 2.0 * LOST:
                return self._access
        self._access = None
        if lanes := access_lanes(graph, route, ego, self._settings.access_range):
            own = LaneGraph(lanes)
            path = own.path(tuple(lane.id for lane in lanes))
            self.s, _ = path.to_frenet(ego.x, ego.y, 0.0, SEARCHED)
            road = build_carriageway(self._settings, own, path, Route(own, (), 0.0), [None] * len(lanes))
            self._access = Reference(path, road, True)
        return self._access

    def _straight_ahead(self, ego: EgoState) -> Reference:
        reach = np.arange(-SEARCHED, BEHIND, 2.0)[:, None]
        graph = LaneGraph([Lane(0, (ego.x, ego.y) + reach * (math.cos(ego.heading), math.sin(ego.heading)))])
        path = graph.path((0,))
        self.s, self._index, self._sections = SEARCHED, 0, [None]
        return Reference(
            path, build_carriageway(self._settings, graph, path, Route(graph, (), 0.0), [None]), False
        )
