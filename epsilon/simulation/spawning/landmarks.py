"""Places on a map that have a scenario's landmark, found from the lane graph alone."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.lane import Lane, Side
from epsilon.road.graph import Chain, LaneGraph
from epsilon.simulation.scenario import ApproachControl, Way
from epsilon.simulation.topology import DRIVABLE_WIDTH, STRAIGHT, sideways, way_on

SHARP = 1.0  # rad
ABOUT_TURN = 2.6  # rad
LINE_REACH = 30.0  # m before a junction within which a stop line governs it
LONGEST_RING = 400.0  # m round a roundabout
EXITS: dict[Way, int] = {"right": 0, "straight": 1, "left": 2, "back": 3}  # passed on a roundabout
JUNCTION_SIZE = 50.0  # m
EXIT_PROBE = 90.0  # m after a fork, where
EXIT_DISTANCE = 4.0  # m lie between an exit and the road
LONG_SHARE = 0.5  # of the map's longest drive, which a seeded start has before it
FREE_START = 30.0  # m of its lane that a seeded start has before it


@dataclass(frozen=True)
class Anchor:
    """A point on the ego's line, `at` metres after its start."""

    lane: int
    s: float
    at: float
    branch: Chain = ()  # at a fork: the last lane before it and the first after it, on the way to the goal
    onward: Chain = ()  # lanes that the ego takes after this one, where they are not the straightest


def _road_beyond(graph: LaneGraph, links: Callable[[int], list[int]], enough: float) -> dict[int, float]:
    """Metres past each lane outside junctions: by the straightest way, and once round a loop at most."""
    bend = {lane.id: abs(graph.turn(lane.id)) for lane in graph}
    following = {lane.id: min(links(lane.id), key=bend.__getitem__, default=lane.id) for lane in graph}

    def measure(lane: int) -> float:
        length, passed = 0.0, {lane}
        while length < enough and (lane := following[lane]) not in passed:
            passed.add(lane)
            length += graph[lane].length
        return min(length, enough)

    return {lane.id: measure(lane.id) for lane in graph.driving_lanes if not lane.junction}


def stretches(graph: LaneGraph, ahead: float, behind: float) -> Iterator[Anchor]:
    """In each lane with enough road ahead, the first place with enough behind, or the most."""
    before = _road_beyond(graph, graph.predecessors, behind)
    for lane, after in _road_beyond(graph, graph.successors, ahead).items():
        if (last := graph[lane].length + after - ahead) >= 0.0:
            yield Anchor(lane, min(behind - before[lane], last), 0.0)


def seeded_starts(graph: LaneGraph, drive: float, rng: np.random.Generator) -> Iterator[Anchor]:
    """Places in a random order that favours long lanes; last, those that would cut `drive` metres short."""
    after = _road_beyond(graph, graph.successors, drive)
    lanes = [graph[lane] for lane in after if graph[lane].length > FREE_START]
    enough = min(drive, LONG_SHARE * max((lane.length + after[lane.id] for lane in lanes), default=0.0))
    cramped = []
    for index in np.argsort(rng.exponential(size=len(lanes)) / [lane.length for lane in lanes]):
        lane = lanes[index]
        for _ in range(3):
            anchor = Anchor(lane.id, rng.uniform(0.0, lane.length - FREE_START), 0.0)
            if lane.length - anchor.s + after[lane.id] >= enough:
                yield anchor
            else:
                cramped.append(anchor)
    yield from cramped


def lane_ends(graph: LaneGraph, at: float) -> Iterator[Anchor]:
    for lane in graph.driving_lanes:
        if not graph.successors(lane.id) and way_on(graph, lane.id):
            # A taper may be cut in two, as where the speed limit changes.
            for last in (graph[k] for k in reversed(graph.chain(lane.id, 0.0, 1.0))):
                if len(wide := last.stations[last.width >= DRIVABLE_WIDTH]):
                    yield Anchor(last.id, float(wide[-1]), at)
                    break


def exits(graph: LaneGraph, at: float, exit_lane: int) -> Iterator[Anchor]:
    """Forks where the lane `exit_lane` lanes to the ego's left leaves the road."""
    for lane in graph.driving_lanes:
        own = sideways(graph, lane.id, -exit_lane)
        if own is None or not graph.successors(own):
            continue
        onward = min(graph.successors(own), key=lambda option: abs(graph.turn(option)))
        for branch in graph.successors(lane.id):
            apart = math.dist(_probe(graph, branch), _probe(graph, onward))
            if apart > EXIT_DISTANCE + abs(exit_lane) * lane.width[-1]:
                yield Anchor(own, graph[own].length, at, (lane.id, branch))


def exit_only_lanes(graph: LaneGraph, at: float, kerb: Side) -> Iterator[Anchor]:
    """Forks where the ego's own lane leaves the road. The branch is the lane beside it, which goes on."""
    for fork in exits(graph, at, kerb):
        leaving, away = fork.branch
        onward = min(graph.successors(fork.lane), key=lambda option: abs(graph.turn(option)))
        yield Anchor(leaving, graph[leaving].length, at, (fork.lane, onward), (away,))


def _probe(graph: LaneGraph, lane: int) -> tuple[float, float]:
    return graph.path(graph.chain(lane, EXIT_PROBE)).pose(EXIT_PROBE)[:2]


def signals(graph: LaneGraph, at: float) -> Iterator[Anchor]:
    for lane in graph.driving_lanes:
        yield from (Anchor(lane.id, line.s, at) for line in lane.stop_lines if line.signal is not None)


def junctions(
    graph: LaneGraph, at: float, traffic_side: Side, way: Way, control: ApproachControl = "any"
) -> Iterator[Anchor]:
    """Junction lanes that go that way. On either side of the road, `left` crosses the oncoming traffic."""
    for lane in graph.driving_lanes:
        if (
            lane.junction
            and _way(graph, lane.id, traffic_side) == way
            and control in ("any", _control(graph, lane))
        ):
            yield Anchor(lane.id, 0.0, at)


def lanes_by_way(graph: LaneGraph, lanes: Chain, way: Way, traffic_side: Side) -> Chain | None:
    """`lanes` up to their next junction or roundabout, and that way through it. None if it has none."""
    for k, lane in enumerate(lanes):
        options = [option for option in graph.successors(lane) if graph[option].junction]
        for option in options:
            if ring := next(
                filter(None, (ring_through(graph, on, traffic_side) for on in graph.successors(option))), ()
            ):
                ways_out = [
                    (n, out)
                    for n, part in enumerate(ring)
                    for out in graph.successors(part)
                    if out not in ring
                ]
                last, out = ways_out[EXITS[way] % len(ways_out)]
                return (*lanes[: k + 1], option, *ring[: last + 1], out)
            if _way(graph, option, traffic_side) == way:
                return (*lanes[: k + 1], option)
        if options:
            break
    return None


def _way(graph: LaneGraph, lane: int, traffic_side: Side) -> Way | None:
    turn = -traffic_side * graph.turn(lane)
    if abs(turn) > ABOUT_TURN:
        return "back"
    if abs(turn) > SHARP:
        return "left" if turn > 0.0 else "right"
    return "straight" if abs(turn) < STRAIGHT else None


def _control(graph: LaneGraph, lane: Lane) -> ApproachControl:
    """What governs the approach to a junction lane. It has priority if one of its ways yields to nobody."""
    entries = [graph[before] for before in graph.predecessors(lane.id)]
    lines = [line for entry in entries for line in entry.stop_lines if entry.length - line.s < LINE_REACH]
    for line in (*lines, *lane.stop_lines):
        return "stop" if line.signal is None else "light"
    ways = [way for entry in entries for way in graph.successors(entry.id)]
    return "give_way" if all(graph[way].yields_to for way in ways) else "priority"


def roundabouts(graph: LaneGraph, at: float, traffic_side: Side, way: Way) -> Iterator[Anchor]:
    """Entries to a roundabout, each with the lanes on to the first, second, third or fourth exit."""
    for lane in graph.driving_lanes:
        for joined in graph.successors(lane.id) if lane.yields_to else ():
            ring = ring_through(graph, joined, traffic_side)
            ways_out = [
                (k, out) for k, part in enumerate(ring) for out in graph.successors(part) if out not in ring
            ]
            if lane.id not in ring and EXITS[way] < len(ways_out):
                last, out = ways_out[EXITS[way]]
                yield Anchor(lane.id, 0.0, at, onward=(*ring[: last + 1], out))


def ring_through(graph: LaneGraph, lane: int, traffic_side: Side) -> Chain:
    """The lanes of the roundabout that this one is part of, from it on; none if it is part of none."""
    ring, length = [lane], graph[lane].length
    while length < LONGEST_RING and (options := graph.successors(ring[-1])):
        inward = min(options, key=lambda option: traffic_side * graph.turn(option) / graph[option].length)
        if inward == lane:
            return tuple(ring)
        if inward in ring or traffic_side * graph.turn(inward) > 0.0:
            break
        ring.append(inward)
        length += graph[inward].length
    return ()


def through_lanes(graph: LaneGraph, x: float, y: float, heading: float, oncoming: bool) -> list[Lane]:
    """The lanes that go straight through the junction at a pose, against it or across it, nearest first."""

    def fits(lane: Lane) -> bool:
        chord = lane.centre[-1] - lane.centre[0]
        alignment = math.cos(math.atan2(chord[1], chord[0]) - heading)
        enters = not any(graph[before].junction for before in graph.predecessors(lane.id))
        return (
            enters
            and abs(graph.turn(lane.id)) < STRAIGHT
            and (alignment < -0.8 if oncoming else abs(alignment) < 0.5)
        )

    def distance(centre: Floats) -> float:
        return float(np.hypot(centre[:, 0] - x, centre[:, 1] - y).min())

    inside = (lane for lane in graph.driving_lanes if lane.junction)
    near = [lane for lane in inside if math.dist(lane.centre[0], (x, y)) < JUNCTION_SIZE]
    return sorted(filter(fits, near), key=lambda lane: distance(lane.centre))
