"""The place on a map where a scenario plays."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from epsilon.core.errors import InputError
from epsilon.core.lane import Side
from epsilon.road.graph import Chain
from epsilon.road.roadmap import RoadMap
from epsilon.simulation.scenario import JUNCTIONS, LaneName, Scenario
from epsilon.simulation.spawning import landmarks as anchors
from epsilon.simulation.spawning.landmarks import Anchor
from epsilon.simulation.spawning.named_lanes import named_track
from epsilon.simulation.spawning.track import END_ROOM, Track
from epsilon.simulation.topology import DRIVABLE_WIDTH, sideways, way_on

RUN_OUT = 200.0  # m of road followed past what the scenario needs, where the map has it
ONCOMING_RUN_OUT = 40.0  # m behind the ego, so that oncoming cars do not vanish beside it
SAMPLING = 10  # m
WIDEST_LANE = 6.0  # m


@dataclass(frozen=True)
class Placement:
    tracks: Mapping[LaneName, Track]
    destination: (
        Track  # where the ego is meant to go: its own lane, an exit, or the lane beside one that ends
    )
    left: int  # 1; -1 where the scenario is mirrored, by the seed or for left-hand traffic
    signal: int | None  # the last light before the landmark


def find_placement(scenario: Scenario, road: RoadMap, rng: np.random.Generator) -> Placement:
    """The best place with room; for the landmark `anywhere`, a seeded one."""
    mirrored = road.traffic_side == Side.LEFT and scenario.is_handed
    if scenario.site.mirrored:
        mirrored = rng.random() < scenario.site.mirrored
    scout = _Scout(scenario, road, -1 if mirrored else 1)
    if scenario.site.choice is not None:
        rng = np.random.default_rng(scenario.site.choice)
    candidates = scout.anchors(rng)
    if scenario.site.choice is not None and scenario.site.landmark != "anywhere":
        fitting = list(filter(scout.has_lanes, candidates))
        candidates = (fitting[k] for k in rng.permutation(len(fitting)))
    elif scenario.site.landmark != "anywhere":
        candidates = iter(sorted(filter(scout.has_lanes, candidates), key=scout.drawbacks))
    speed = scenario.ego.speed.high
    flawed: dict[tuple[bool, float], Placement] = {}  # the first of each: not calm, m/s over the limit
    for placement in filter(None, map(scout.placement, candidates)):
        flaws = not placement.tracks[0].starts_calmly(speed), placement.tracks[0].excess(speed)
        if not any(flaws):
            return placement
        flawed.setdefault(flaws, placement)
    if flawed:
        return flawed[min(flawed)]
    site = scenario.site
    needs = [f"{site.ahead:g} m of road ahead"]
    if others := sorted(str(lane) for lane in scenario.lanes - {0}):
        needs.append(
            f"lane {' and '.join(others)} besides the ego's" + (" and no other" if site.exact else "")
        )
    if site.landmark not in ("none", "anywhere"):
        needs.append(f"the landmark `{site.landmark}` after {site.at:g} m")
    if site.landmark in ("junction", "roundabout"):
        needs.append(f"with the way `{site.way}` and the control `{site.control}`")
    raise InputError(
        f"the map {road.name!r} has no room for {scenario.name!r}, which needs {', '.join(needs)}"
    )


class _Scout:
    def __init__(self, scenario: Scenario, road: RoadMap, left: int) -> None:
        self._scenario, self._site, self._road, self._graph = scenario, scenario.site, road, road.graph
        self._left = left
        self._drive = scenario.duration * scenario.ego.preferred_speed.high  # m
        self._offsets = sorted(lane for lane in scenario.lanes if isinstance(lane, int))
        self._on_a_street = "oncoming" in scenario.lanes and scenario.site.landmark not in JUNCTIONS
        places = [(flow.lane, end) for flow in scenario.flows for end in (flow.tail, flow.head)]
        places += [(lane, actor.s) for actor in scenario.actors for lane in actor.lane]
        stations = [
            -s if self._on_a_street and lane == "oncoming" else s
            for lane, place in places
            for s in (place.low, place.high)
        ]
        self._ahead = RUN_OUT + max([scenario.site.ahead, *stations])
        self._behind = 2.0 * END_ROOM - min([0.0, *stations])
        if self._on_a_street:
            self._behind = max(self._behind, ONCOMING_RUN_OUT)
        if scenario.surroundings:
            self._behind = max(self._behind, 0.5 * scenario.surroundings.radius)

    def anchors(self, rng: np.random.Generator) -> Iterator[Anchor]:
        graph, site = self._graph, self._site
        match site.landmark:
            case "none":
                return anchors.stretches(graph, site.ahead + END_ROOM, self._behind)
            case "anywhere":
                return anchors.seeded_starts(graph, self._drive, rng)
            case "lane_end":
                return anchors.lane_ends(graph, site.at)
            case "exit":
                return anchors.exits(graph, site.at, self._left * self._offsets[0])
            case "exit_only":
                return anchors.exit_only_lanes(graph, site.at, self._road.traffic_side)
            case "signal":
                return anchors.signals(graph, site.at)
            case "turn":
                return anchors.junctions(graph, site.at, self._road.traffic_side, "left")
            case "junction":
                return anchors.junctions(graph, site.at, self._road.traffic_side, site.way, site.control)
            case "roundabout":
                return anchors.roundabouts(graph, site.at, self._road.traffic_side, site.way)

    def has_lanes(self, anchor: Anchor) -> bool:
        return all(sideways(self._graph, anchor.lane, self._left * k) is not None for k in self._offsets)

    def drawbacks(self, anchor: Anchor) -> float:
        """How far a place is from a straight, open road with just the lanes that the scenario names."""
        graph, ahead = self._graph, self._site.ahead
        chain, origin = self._chain(anchor)
        total = max(self._behind - origin, 0.0) / 10.0
        start = -origin
        for lane in (graph[lane_id] for lane_id in chain):
            share = max(min(start + lane.length, ahead) - max(start, 0.0), 0.0) / max(ahead, 1.0)
            total += 100.0 * sum(-self._behind < start + line.s < ahead for line in lane.stop_lines)
            start += lane.length
            if share > 0.0:
                kerbside, offside = self._spare_lanes(lane.id)
                sides = {self._left * np.sign(k) for k in self._offsets if k}
                closed = sum(1.0 - lane.may_change(side).mean() for side in sides)
                if self._on_a_street:
                    closed += not (lane.oncoming and lane.oncoming.may_pass)
                slow = max(self._scenario.ego.preferred_speed.high - lane.speed_limit, 0.0)
                bent = abs(graph.turn(lane.id)) * ahead / lane.length
                total += share * (60.0 * kerbside + 3.0 * offside + 100.0 * closed + 10.0 * (slow + bent))
        return round(total, 3)

    def placement(self, anchor: Anchor) -> Placement | None:
        """None if a closer look shows that there is no room."""
        graph, site = self._graph, self._site
        chain, origin = self._chain(anchor)
        index = len(graph.chain(anchor.lane, 0.0, self._behind + anchor.at, anchor.onward)) - 1
        path = graph.path(chain)
        own = Track(chain, path, float(path.starts[index]) + anchor.s - anchor.at)
        own_reach = site.at - END_ROOM if site.landmark in ("lane_end", "exit_only") else site.ahead
        if (
            origin < 0.0
            or not all(own.drivable(s) for s in _samples(0.0, own_reach))
            or not self.has_lanes(anchor)
        ):
            return None
        if site.exact and any(
            any(self._spare_lanes(chain[own.place(s)[0]])) for s in _samples(0.0, own_reach)
        ):
            return None
        tracks: dict[LaneName, Track] = {0: own}
        for name in self._scenario.lanes - {0}:
            track = (
                self._beside(own, anchor, name)
                if isinstance(name, int)
                else named_track(self._road, site, own, name, max(self._ahead, self._behind))
            )
            if track is None:
                return None
            tracks[name] = track
        destination = own
        if anchor.branch:
            destination = self._track(anchor.branch[0], own, anchor.at, anchor.branch)
        elif site.landmark == "lane_end":
            onward = sideways(graph, anchor.lane, way_on(graph, anchor.lane))
            destination = self._track(anchor.lane if onward is None else onward, own, anchor.at)
        if not destination.drivable(site.ahead):
            return None
        return Placement(tracks, destination, self._left, _last_signal(own, anchor.at))

    def _chain(self, anchor: Anchor) -> tuple[Chain, float]:
        """The ego's lanes, and how far along them it starts."""
        graph, behind = self._graph, self._behind + anchor.at
        before = sum(graph[lane].length for lane in graph.chain(anchor.lane, 0.0, behind, anchor.onward)[:-1])
        return graph.chain(anchor.lane, self._ahead, behind, anchor.onward), before + anchor.s - anchor.at

    def _spare_lanes(self, lane: int) -> tuple[bool, bool]:
        """Are there lanes that the scenario does not name, on its right and on its left?"""
        right, left = (self._left * k for k in (self._offsets[0] - 1, self._offsets[-1] + 1))
        return sideways(self._graph, lane, right) is not None, sideways(self._graph, lane, left) is not None

    def _beside(self, own: Track, anchor: Anchor, offset: int) -> Track | None:
        graph, site, count = self._graph, self._site, self._left * offset
        neighbours = {other for lane in own.chain if (other := sideways(graph, lane, count)) is not None}
        lane = sideways(graph, anchor.lane, count)
        if lane is None:
            return None
        track = self._track(lane, own, anchor.at, neighbours)
        # Ramps come and go, so near a landmark the lanes need to be side by side only just before it.
        start, end = (max(site.at - 30.0, 0.0), site.at - END_ROOM) if anchor.at else (0.0, site.ahead)
        for s in _samples(start, end):
            x, y, _ = own.pose(s)
            guess, slack = track.origin + s, 20.0 + 0.2 * abs(s - anchor.at)
            along, d = track.path.to_frenet(x, y, guess - slack, guess + slack)
            if not (track.drivable(along - track.origin) and DRIVABLE_WIDTH <= -d / count <= WIDEST_LANE):
                return None
        return track

    def _track(self, lane: int, own: Track, at: float, prefer: Collection[int] = ()) -> Track:
        """Through `lane`, level with the ego's line `at` metres from its start."""
        graph, behind = self._graph, self._behind + at
        chain = graph.chain(lane, self._ahead, behind, prefer)
        path = graph.path(chain)
        start = float(path.starts[len(graph.chain(lane, 0.0, behind, prefer)) - 1])
        x, y, _ = own.pose(at)
        return Track(chain, path, path.to_frenet(x, y, start, start + graph[lane].length)[0] - at)


def _samples(start: float, end: float) -> list[float]:
    return list(np.linspace(start, end, max(math.ceil((end - start) / SAMPLING), 1) + 1))


def _last_signal(own: Track, at: float) -> int | None:
    ahead = [line.signal for s, line in own.stop_lines() if 0.0 < s < at + END_ROOM]
    return next((signal for signal in reversed(ahead) if signal is not None), None)
