"""A map as the plain XML from which SUMO's netconvert builds a network. Each lane keeps its own shape."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from lxml import etree
from scipy.cluster.hierarchy import DisjointSet

from epsilon.core.arrays import Floats
from epsilon.core.errors import InputError
from epsilon.core.lane import Lane, Side, StopLine
from epsilon.road.conflicts import find_conflicts
from epsilon.road.controls import REACH
from epsilon.road.graph import Chain
from epsilon.road.roadmap import RoadMap

NARROW = 2.4  # m; a lane that ends narrower has tapered out
LONGEST_TAPER = 80.0  # m


@dataclass(frozen=True)
class Connection:
    source: int  # lane ids
    via: Chain  # through a junction
    target: int
    line: StopLine | None
    yields: bool


class PlainNetwork:
    """Lanes side by side outside junctions make an edge, which is named after its lane at the kerb."""

    def __init__(self, road: RoadMap) -> None:
        self._road, self._graph = road, road.graph
        self.places: dict[int, tuple[str, int]] = {}  # by lane: its edge, and its index there
        self.edges: dict[str, list[Lane]] = {}
        kept = {
            lane.id for lane in self._graph if not (lane.junction or lane.parking or self._is_taper(lane))
        }
        for lane in (self._graph[each] for each in sorted(kept)):
            if lane.id not in self.places and self._beside(lane, road.traffic_side, kept) is None:
                self._add_edge(lane, kept)
        self.connections = [each for lane in self.places for each in self._connections(lane, ())]
        governed = {each.line for each in self.connections}
        if any(line not in governed for lane in self.places for line in self._graph[lane].stop_lines):
            raise InputError(
                f"the map {road.name!r} has a stop line away from any junction, which SUMO cannot take"
            )

    def files(self) -> dict[str, bytes]:
        """By the option of netconvert that takes each."""
        ends, roots = self._nodes(), {name: etree.Element(name) for name in ("nodes", "edges", "connections")}
        leaving = defaultdict(list)
        for each in self.connections:
            (source, start), (target, end) = self.places[each.source], self.places[each.target]
            leaving[source].append(each)
            link = {"from": source, "to": target, "fromLane": str(start), "toLane": str(end)}
            if each.via:
                link["shape"] = _shape(np.vstack([self._graph[lane].centre for lane in each.via]))
            etree.SubElement(roots["connections"], "connection", link)
        for node in ends.subsets():
            x, y = np.mean([self.edges[edge][0].centre[end] for edge, end in sorted(node)], axis=0)
            ways = [each for edge, end in node if end for each in leaving[edge]]
            etree.SubElement(
                roots["nodes"],
                "node",
                id=_node_name(node),
                x=f"{x:.2f}",
                y=f"{y:.2f}",
                type=_node_type(ways),
            )
        for name, lanes in self.edges.items():
            first, last = (_node_name(ends.subset((name, end))) for end in (0, -1))
            priority = 1 + any(not (each.yields or _is_sign(each.line)) for each in leaving[name])
            roots["edges"].append(_edge(name, lanes, {"from": first, "to": last, "priority": str(priority)}))
            if not leaving[name]:
                etree.SubElement(roots["connections"], "connection", {"from": name})
        return {f"{name[:-1]}-files": etree.tostring(root) for name, root in roots.items()}

    def _is_taper(self, lane: Lane) -> bool:
        """SUMO's lanes have one width, so its cars would wait at the very tip, in the way of the
        next lane.
        """
        return not self._graph.successors(lane.id) and lane.width[-1] < NARROW and lane.length < LONGEST_TAPER

    def _beside(self, lane: Lane, side: int, kept: set[int]) -> Lane | None:
        other = self._graph.neighbour(lane.id, side)
        is_mutual = other in kept and other is not None and self._graph.neighbour(other, -side) == lane.id
        return self._graph[other] if other is not None and is_mutual else None

    def _add_edge(self, first: Lane, kept: set[int]) -> None:
        lanes = self.edges[f"e{first.id}"] = [first]
        while (other := self._beside(lanes[-1], -self._road.traffic_side, kept)) and other not in lanes:
            lanes.append(other)
        self.places |= {lane.id: (f"e{first.id}", index) for index, lane in enumerate(lanes)}

    def _connections(self, source: int, via: Chain) -> Iterator[Connection]:
        graph = self._graph
        for onward in graph.successors(via[-1] if via else source):
            if onward in self.places:
                lines = [line for lane in via for line in graph[lane].stop_lines]
                lines += [line for line in graph[source].stop_lines if graph[source].length - line.s < REACH]
                yields = any(graph[lane].yields_to for lane in via or (source,))
                yield Connection(source, via, onward, next(iter(lines), None), yields)
            elif graph[onward].junction and onward not in via:
                yield from self._connections(source, (*via, onward))

    def _nodes(self) -> DisjointSet:
        """Of the edges' first (0) and last (-1) points.

        Those that connect, or whose connections cross, are one.
        """
        ends = DisjointSet((name, end) for name in self.edges for end in (0, -1))
        entries: dict[int, tuple[str, int]] = {}
        for each in self.connections:
            entry = self.places[each.source][0], -1
            ends.merge(entry, (self.places[each.target][0], 0))
            entries |= dict.fromkeys(each.via, entry)
        for conflict in find_conflicts(self._graph, self._road.heights):
            if conflict.first in entries and conflict.second in entries:
                ends.merge(entries[conflict.first], entries[conflict.second])
        return ends


def _node_name(ends: set[tuple[str, int]]) -> str:
    edge, end = min(ends)
    return f"{edge}_{'end' if end else 'start'}"


def _is_sign(line: StopLine | None) -> bool:
    return line is not None and line.signal is None


def _node_type(ways: list[Connection]) -> str:
    signs = [_is_sign(each.line) for each in ways]
    if any(each.line and each.line.signal is not None for each in ways):
        return "traffic_light"
    return "priority" if not any(signs) else "allway_stop" if all(signs) else "priority_stop"


def _edge(name: str, lanes: list[Lane], attributes: dict[str, str]) -> etree._Element:
    middle = _shape(lanes[len(lanes) // 2].centre)
    edge = etree.Element(
        "edge", attributes, id=name, numLanes=str(len(lanes)), shape=middle, spreadType="center"
    )
    for index, lane in enumerate(lanes):
        own = {
            "speed": f"{lane.speed_limit:.2f}",
            "width": f"{lane.width.max():.2f}",
            "shape": _shape(lane.centre),
        }
        for side in (Side.LEFT, Side.RIGHT):
            if lane.neighbour(side) is not None and not lane.may_change(side).any():
                own[f"change{side.name.title()}"] = "emergency"
        etree.SubElement(edge, "lane", own, index=str(index))
    return edge


def _shape(points: Floats) -> str:
    return " ".join(dict.fromkeys(f"{x:.2f},{y:.2f}" for x, y in points.tolist()))
