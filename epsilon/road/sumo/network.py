"""What a `.net.xml` file says: edges with their lanes, and the links between lanes at junctions."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.errors import InputError
from epsilon.core.lane import Side
from epsilon.core.tracklets import ActorKind
from epsilon.documents.text import quote
from epsilon.documents.xml import LARGEST_NUMBER, Element, number, refuse, word

DEFAULT_WIDTH = 3.2  # m
CLASSES = {"passenger": ActorKind.CAR, "bus": ActorKind.BUS, "bicycle": ActorKind.CYCLIST}
FOR_WALKERS = ("walkingarea", "crossing")  # functions of edges
_CHANGES = {Side.LEFT: "changeLeft", Side.RIGHT: "changeRight"}


@dataclass(frozen=True, eq=False)
class NetLane:
    id: str
    edge: str
    index: int  # from the kerb
    shape: Floats  # (N, 3), m
    width: float  # m
    speed_limit: float  # m/s
    users: frozenset[ActorKind]  # those of `CLASSES` that may use it
    changes: frozenset[Side]  # to which a car may leave it
    may_pass: bool  # through the oncoming lane


@dataclass(frozen=True, eq=False)
class Edge:
    id: str
    start: str  # junctions
    end: str
    lanes: tuple[NetLane, ...]


@dataclass(eq=False)
class Link:
    """One way through a junction, which SUMO calls a connection."""

    source: NetLane
    target: NetLane
    via: tuple[NetLane, ...]  # the internal lanes; none in a network that was built without them
    direction: str  # s, l, r, t for a turn-back, or L and R for half turns
    stops: bool  # at a sign
    light: tuple[str, int] | None  # the controller, and the place in its states
    yields_to: list["Link"] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Network:
    edges: Mapping[str, Edge]  # without those inside junctions
    links: tuple[Link, ...]
    outlines: Mapping[str, Floats]  # (N, 2), m, of the junctions
    states: Mapping[str, list[str]]  # by controller: a letter for each link, in each phase of each program
    traffic_side: Side


def read_network(root: Element, additional: Iterable[Element] = ()) -> Network:
    """`additional` are the roots of files that may hold more programs for its lights."""
    lanes = {
        (edge.get("id", ""), lane.index): lane for edge in root.iterchildren("edge") for lane in _lanes(edge)
    }
    edges = {}
    for element in root.iterchildren("edge"):
        if word(element, "function", "normal") == "normal":
            name, count = element.get("id", ""), len(element.findall("lane"))
            if not count:
                refuse(element, f"the edge {quote(name)} has no lanes")
            own = tuple(lanes[name, index] for index in range(count))
            edges[name] = Edge(name, element.get("from", ""), element.get("to", ""), own)
    if not any(ActorKind.CAR in lane.users for edge in edges.values() for lane in edge.lanes):
        raise InputError("it has no lane for cars")
    outlines = {
        junction.get("id", ""): _shape(junction)[:, :2]
        for junction in root.iterchildren("junction")
        if len(junction.get("shape", "").split()) > 2
    }
    states: dict[str, list[str]] = defaultdict(list)
    for program in (program for each in (root, *additional) for program in each.iter("tlLogic")):
        states[program.get("id", "")] += [phase.get("state", "") for phase in program.iterchildren("phase")]
    side = Side.LEFT if word(root, "lefthand") in ("true", "1") else Side.RIGHT
    return Network(edges, _links(root, lanes, edges), outlines, dict(states), side)


def _lanes(edge: Element) -> Iterable[NetLane]:
    """SUMO numbers them in their order, whatever their `index` says."""
    for index, lane in enumerate(edge.iterchildren("lane")):
        width, speed = number(lane, "width", DEFAULT_WIDTH), number(lane, "speed")
        if width <= 0.0 or speed < 0.0:
            refuse(lane, "a lane's width must be above 0, and its speed at least 0")
        allowed, barred = lane.get("allow") or "all", lane.get("disallow", "") * (not lane.get("allow"))
        users = (kind for name, kind in CLASSES.items() if _lists(allowed, name) and not _lists(barred, name))
        yield NetLane(
            lane.get("id", ""),
            edge.get("id", ""),
            index,
            _shape(lane),
            width,
            speed,
            frozenset(users if speed > 0.0 else ()),
            frozenset(side for side, key in _CHANGES.items() if _lists(lane.get(key) or "all", "passenger")),
            lane.find("neigh") is not None,
        )


def _lists(classes: str, name: str) -> bool:
    return not {"all", name}.isdisjoint(classes.split())


def _shape(element: Element) -> Floats:
    points = [point.split(",") for point in element.get("shape", "").split()]
    try:
        shape = np.array([[*point, "0"] if len(point) == 2 else point for point in points], np.float64)
    except ValueError:
        shape = np.empty(0)
    if shape.shape[1:] != (3,) or not (np.abs(shape) <= LARGEST_NUMBER).all():
        refuse(element, f"the shape of <{element.tag}> must be points, each written x,y or x,y,z")
    return shape


def _links(
    root: Element, lanes: Mapping[tuple[str, int], NetLane], edges: Mapping[str, Edge]
) -> tuple[Link, ...]:
    by_id = {lane.id: lane for lane in lanes.values()}
    walking = {edge.get("id") for edge in root.iterchildren("edge") if word(edge, "function") in FOR_WALKERS}

    def lane_at(connection: Element, end: str) -> NetLane:
        edge, index = connection.get(end, ""), int(number(connection, f"{end}Lane"))
        if (edge, index) not in lanes:
            refuse(connection, f"the connection names lane {index} of {quote(edge)}, which is not there")
        return lanes[edge, index]

    leaving = defaultdict(list)
    for connection in root.iterchildren("connection"):
        if walking.isdisjoint((connection.get("from"), connection.get("to"))):
            leaving[lane_at(connection, "from")].append(connection)

    def link(source: NetLane, connection: Element) -> Link:
        via, onward = [], [connection]
        while onward and (name := onward[0].get("via")):
            if name not in by_id or by_id[name] in via:
                refuse(connection, f"the connection cannot lead through {quote(name)}")
            via.append(by_id[name])
            onward = leaving.get(via[-1], [])
        controller, index = connection.get("tl"), int(number(connection, "linkIndex", -1))
        return Link(
            source,
            lane_at(connection, "to"),
            tuple(via),
            connection.get("dir", "s"),
            connection.get("state") in ("s", "w"),
            (controller, index) if controller and index >= 0 else None,
        )

    links = {
        source.id: [link(source, connection) for connection in connections]
        for source, connections in leaving.items()
        if source.edge in edges
    }
    for junction in root.iterchildren("junction"):
        # A junction numbers its links lane by lane. A response has a digit for each, from the right.
        own = [each for lane in junction.get("incLanes", "").split() for each in links.get(lane, ())]
        for request in junction.iterchildren("request"):
            if 0 <= (index := int(number(request, "index"))) < len(own):
                digits = reversed(request.get("response", ""))
                own[index].yields_to = [foe for foe, digit in zip(own, digits, strict=False) if digit == "1"]
    return tuple(each for own in links.values() for each in own if each.target.edge in edges)
