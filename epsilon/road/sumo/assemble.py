"""From a network to a map. Edges that merely follow each other are joined, as are a link's internal lanes."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial.distance import cdist

from epsilon.core.arrays import Floats
from epsilon.core.errors import InputError
from epsilon.core.lane import Lane, Marking, Oncoming, Side, StopLine
from epsilon.core.tracklets import ActorKind
from epsilon.road.opendrive.assemble import MOST_LANE_METRES, ROOM_FOR_A_CAR
from epsilon.road.roadmap import RoadMap, Signal
from epsilon.road.sumo.network import Edge, Link, NetLane, Network
from epsilon.road.sumo.shapes import SPACING, bridge, centre_line, length_of
from epsilon.road.sumo.signals import Head, Heads

TURNING_CIRCLE = 9.0  # m between two lanes; a car cannot turn back in less
SHORTEST = 0.5  # m; a shorter link is left out, unless a rule hangs on it
ROOM_FOR_A_LINE = 5.0  # m; the stop line of a shorter lane stands at the start of its links
BESIDE = 0.5  # m of ground that may lie between a lane and its oncoming one


@dataclass(frozen=True, eq=False)
class SumoMap:
    network: Network
    road: RoadMap
    lane_ids: Mapping[str, int]  # by SUMO's ids; several of its lanes may be one of ours
    heads: tuple[Head, ...]  # by signal id


@dataclass(eq=False)
class _Draft:
    """A lane in the making."""

    id: int
    parts: Sequence[NetLane]
    line: Floats  # (N, 3), m
    users: frozenset[ActorKind]
    speed_limit: float  # m/s
    junction: bool = False
    beside: dict[Side, "_Draft"] = field(default_factory=dict)
    successors: list["_Draft"] = field(default_factory=list)
    yields_to: list[int] = field(default_factory=list)
    stop_lines: list[StopLine] = field(default_factory=list)
    oncoming: Oncoming | None = None

    def may_enter(self, other: "_Draft") -> bool:
        """No ordinary lane leads into one that is reserved."""
        return ActorKind.CAR in other.users or ActorKind.CAR not in self.users


def assemble(network: Network, name: str) -> SumoMap:
    metres = sum(length_of(lane.shape) for edge in network.edges.values() for lane in edge.lanes)
    metres += sum(length_of(_course(link)) for link in network.links)
    if metres > MOST_LANE_METRES:
        raise InputError(f"it has more than the limit of {MOST_LANE_METRES / 1000:,.0f} km of lanes")
    return _Assembly(network).finish(name)


class _Assembly:
    def __init__(self, network: Network) -> None:
        self._network, self._inwards = network, Side(-network.traffic_side)
        links = list(filter(_is_drivable, network.links))
        self._heads, kept = Heads(network, links), set(links)
        self._foes = {
            link: [foe for foe in link.yields_to if foe in kept and self._heads.go_together(link, foe)]
            for link in links
        }
        self._regulated = {
            self._junction(link) for link in links if self._foes[link] or link.light or link.stops
        }
        self._leaving: dict[str, list[Link]] = defaultdict(list)
        self._entering: dict[str, list[Link]] = defaultdict(list)
        for link in links:
            self._leaving[link.source.edge].append(link)
            self._entering[link.target.edge].append(link)
        self._between = {(edge.start, edge.end): edge for edge in network.edges.values()}
        self._says_where_to_pass = any(edge.lanes[-1].may_pass for edge in network.edges.values())

        self._drafts: list[_Draft] = []
        self._of_lane: dict[NetLane, _Draft] = {}
        self._of_link: dict[Link, _Draft] = {}
        runs = list(self._runs())
        for run in runs:
            self._add_run(run)
        for run in runs:
            self._add_links(self._leaving[run[-1].id])

    def finish(self, name: str) -> SumoMap:
        self._give_way()
        heads, signals = self._post_lines()
        lanes = tuple(map(_lane, self._drafts))
        heights = {draft.id: draft.line[:, 2] for draft in self._drafts if draft.line[:, 2].any()}
        road = RoadMap(name, lanes, signals, self._network.traffic_side, heights=heights)
        return SumoMap(self._network, road, {lane.id: own.id for lane, own in self._of_lane.items()}, heads)

    def _junction(self, link: Link) -> str:
        return self._network.edges[link.source.edge].end

    def _continuation(self, edge: Edge) -> Edge | None:
        """The edge in which all its lanes simply go on."""
        links = self._leaving[edge.id]
        if not links or edge.end in self._regulated or links != self._entering[links[0].target.edge]:
            return None
        after = self._network.edges[links[0].target.edge]
        lanes = [
            pair
            for pair in itertools.zip_longest(edge.lanes, after.lanes)
            if any(p and p.users for p in pair)
        ]
        is_same = all(_rules(link.source) == _rules(link.target) and link.direction != "t" for link in links)
        return after if is_same and {(link.source, link.target) for link in links} == set(lanes) else None

    def _runs(self) -> Iterator[list[Edge]]:
        edges = self._network.edges.values()
        following = {edge: self._continuation(edge) for edge in edges}
        continued, done = set(following.values()), set()
        for first in sorted(edges, key=lambda edge: edge in continued):  # the last ones begin rings
            run: list[Edge] = []
            edge: Edge | None = first
            while edge is not None and edge not in done:
                run.append(edge)
                done.add(edge)
                edge = following[edge]
            if run:
                yield run

    def _add(self, parts: Sequence[NetLane], line: Floats, users: frozenset[ActorKind]) -> _Draft:
        self._drafts.append(_Draft(len(self._drafts), parts, line, users, parts[0].speed_limit))
        return self._drafts[-1]

    def _add_run(self, run: Sequence[Edge]) -> None:
        outer = None
        for first in run[0].lanes:
            draft = None
            if first.users:
                parts = [first]
                for edge in run[:-1]:
                    link = next(link for link in self._leaving[edge.id] if link.source is parts[-1])
                    parts += [*link.via, link.target]
                draft = self._add(parts, centre_line(np.vstack([part.shape for part in parts])), first.users)
                self._of_lane |= dict.fromkeys(parts, draft)
                self._put_side_by_side(outer, draft)
            outer = draft
        if outer is not None:
            outer.oncoming = self._oncoming(run)

    def _put_side_by_side(self, outer: _Draft | None, inner: _Draft) -> None:
        if outer is not None:
            outer.beside[self._inwards], inner.beside[self._network.traffic_side] = inner, outer

    def _oncoming(self, run: Sequence[Edge]) -> Oncoming | None:
        """Few networks say where a car may pass. In the others it may where there is one lane each way."""
        widths, may_pass = [], True
        for edge in run:
            opposite = self._between.get((edge.end, edge.start))
            if opposite is None or opposite is edge:
                return None
            own, other = edge.lanes[-1], opposite.lanes[-1]
            line = centre_line(own.shape)
            apart = cdist(line[None, len(line) // 2, :2], centre_line(other.shape)[:, :2]).min()
            if apart > math.hypot(0.5 * (own.width + other.width) + BESIDE, 0.5 * SPACING):
                return None
            lanes = [sum(ActorKind.CAR in lane.users for lane in each.lanes) for each in (edge, opposite)]
            may_pass &= own.may_pass if self._says_where_to_pass else lanes == [1, 1]
            widths.append(other.width)
        return Oncoming(self._inwards, min(widths), may_pass)

    def _add_links(self, links: Sequence[Link]) -> None:
        """Those that leave one edge."""
        for link in links:
            source, target = self._of_lane[link.source], self._of_lane[link.target]
            is_junction = self._junction(link) in self._regulated or link.direction in ("l", "r", "t")
            is_short = length_of(_course(link)) < SHORTEST
            if is_short and not is_junction:
                source.successors.append(target)
                continue
            line = (
                centre_line(_course(link)) if link.via and not is_short else bridge(source.line, target.line)
            )
            draft = self._of_link[link] = self._add(link.via or (link.source,), line, _users(link))
            self._of_lane |= dict.fromkeys(link.via, draft)
            draft.junction = is_junction
            # An internal lane's own speed is what SUMO's drivers find comfortable in its bend, and no law.
            draft.speed_limit = max(source.speed_limit, target.speed_limit)
            source.successors.append(draft)
            draft.successors.append(target)
        for outer, inner in itertools.permutations(filter(self._of_link.__contains__, links), 2):
            steps = inner.source.index - outer.source.index, inner.target.index - outer.target.index
            if steps == (1, 1) and inner.target.edge == outer.target.edge:
                self._put_side_by_side(self._of_link[outer], self._of_link[inner])

    def _give_way(self) -> None:
        """At a zipper each link yields to the other.

        Here the one that is further from the kerb goes first.
        """
        for link, draft in self._of_link.items():
            for foe in self._foes[link]:
                other = self._of_link[foe]
                if link not in self._foes[foe] or (link.source.index, draft.id) < (
                    foe.source.index,
                    other.id,
                ):
                    draft.yields_to.append(other.id)

    def _post_lines(self) -> tuple[tuple[Head, ...], tuple[Signal, ...]]:
        """A lane has one line for all its links. If they differ, each has its own, at its very start."""
        phases, signals = self._heads.phases(), dict[Head, Signal]()
        controllers = {name: k for k, name in enumerate(dict.fromkeys(name for name, _ in phases))}
        ways: dict[_Draft, dict[_Draft, tuple[bool, int | None]]] = defaultdict(dict)
        for link, draft in self._of_link.items():
            source, head = self._of_lane[link.source], self._heads.of.get(link)
            if head is not None and head not in signals:
                (x, y, _), (dx, dy, _) = source.line[-1], source.line[-1] - source.line[-2]
                pose = float(x), float(y), math.atan2(dy, dx)
                name = f"{head[0]}:{head[1]}"
                signals[head] = Signal(len(signals), name, *pose, controllers[head[0]], phases[head])
            ways[source][draft] = (True, signals[head].id) if head else (link.stops, None)
        for source, controls in ways.items():
            length = length_of(source.line)
            is_shared = len(set(controls.values())) == 1 and length >= ROOM_FOR_A_LINE
            for draft, (has_line, signal) in controls.items():
                if has_line:
                    (source if is_shared else draft).stop_lines = [StopLine(length * is_shared, signal)]
        return tuple(signals), tuple(signals.values())


def _users(link: Link) -> frozenset[ActorKind]:
    return link.source.users.intersection(link.target.users, *(lane.users for lane in link.via))


def _course(link: Link) -> Floats:
    return np.vstack([link.source.shape[-1:], *(lane.shape for lane in link.via), link.target.shape[:1]])


def _is_drivable(link: Link) -> bool:
    room = math.dist(link.source.shape[-1], link.target.shape[0])
    return bool(_users(link)) and (link.direction != "t" or room >= TURNING_CIRCLE)


def _rules(lane: NetLane) -> tuple[object, ...]:
    return lane.speed_limit, lane.width, lane.users, lane.changes, lane.may_pass


def _lane(draft: _Draft) -> Lane:
    first = draft.parts[0]
    beside = {side: other for side, other in draft.beside.items() if draft.may_enter(other)}
    changes = {
        side
        for side, other in beside.items()
        if side in first.changes and not draft.junction and other.parts[0].width >= ROOM_FOR_A_CAR
    }
    markings = None
    if draft.oncoming and draft.oncoming.may_pass:
        broken = changes | {draft.oncoming.side}
        left, right = (
            Marking.BROKEN if side in broken else Marking.SOLID for side in (Side.LEFT, Side.RIGHT)
        )
        markings = left, right
    return Lane(
        draft.id,
        draft.line[:, :2],
        first.width,
        left=beside[Side.LEFT].id if Side.LEFT in beside else None,
        right=beside[Side.RIGHT].id if Side.RIGHT in beside else None,
        may_change_left=Side.LEFT in changes,
        may_change_right=Side.RIGHT in changes,
        successors=[other.id for other in draft.successors if draft.may_enter(other)],
        speed_limit=draft.speed_limit,
        junction=draft.junction,
        yields_to=sorted(draft.yields_to),
        stop_lines=draft.stop_lines,
        markings=markings,
        oncoming=draft.oncoming,
        reserved_for=() if ActorKind.CAR in draft.users else tuple(draft.users),
    )
