"""Lanelets as lanes, with their signs, stop lines and lights."""

import dataclasses
import math
from collections.abc import Mapping

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.errors import InputError
from epsilon.core.lane import NO_LIMIT, Lane, Light, Marking, Oncoming, Side, StopLine
from epsilon.core.tracklets import ActorKind
from epsilon.documents.xml import Element
from epsilon.formats.commonroad.elements import (
    child,
    identity,
    named,
    number,
    one_of,
    points,
    references,
    word,
)
from epsilon.formats.commonroad.signs import Signs
from epsilon.formats.recorded.log import LightCycle
from epsilon.road.graph import LaneGraph
from epsilon.road.junctions import with_junctions_found
from epsilon.road.polylines import directions, project, stations_of
from epsilon.road.right_of_way import STRAIGHT
from epsilon.road.sign_codes import Meaning
from epsilon.road.surveyed import LONGEST_LANE, changed, closed_off

NOT_FOR_CARS = {"sidewalk", "crosswalk", "bicycleLane", "border"}
NOT_DRIVEN_ALONG = {"parking", "shoulder", "restricted", "restricted_area"}
USERS = {
    "truck": ActorKind.TRUCK,
    "bus": ActorKind.BUS,
    "motorcycle": ActorKind.MOTORCYCLE,
    "bicycle": ActorKind.CYCLIST,
    "pedestrian": ActorKind.PEDESTRIAN,
    "priorityVehicle": ActorKind.EMERGENCY,
    "train": ActorKind.BUS,
    "taxi": ActorKind.BUS,  # the ego is none, and they share their lanes
}
COLOURS = {
    "green": Light.GREEN,
    "yellow": Light.YELLOW,
    "red": Light.RED,
    "redYellow": Light.RED,
    "inactive": Light.DARK,
}
# A double line is named from left to right, as in Lanelet2, from which CommonRoad's converter takes it.
CROSSABLE = {"dashed", "broad_dashed", "dashed_dashed", "no_marking", "unknown", ""}
CROSSABLE_TOWARDS = {Side.LEFT: "solid_dashed", Side.RIGHT: "dashed_solid"}
KERBS = {"curb", "lowered_curb"}
PAINTS = {*CROSSABLE, *CROSSABLE_TOWARDS.values(), *KERBS, "solid", "broad_solid", "solid_solid"}
SHORTEST = 0.01  # m


class Network:
    def __init__(self, root: Element, step: float) -> None:
        self._signs = Signs(root)
        self._lights = {identity(light): light for light in root.iterfind("trafficLight")}
        self.cycles = {key: cycle for key, light in self._lights.items() if (cycle := _cycle(light, step))}
        self._lanelets: dict[int, Element] = {}
        self._bounds: dict[int, tuple[Floats, Floats]] = {}
        for lanelet in root.iterfind("lanelet"):
            with named(lanelet):
                self._add(lanelet)
                self._back_up_arrows(lanelet)
        self._in_junctions = {
            lane
            for turn in ("Left", "Straight", "Right")
            for lane in references(root, f"intersection/incoming/successors{turn}")
        }

    def outline(self, lanelet: int) -> Floats:
        if lanelet not in self._bounds:
            raise InputError(f"the file has no lanelet {lanelet}")
        left, right = self._bounds[lanelet]
        return np.vstack((left, right[::-1]))

    def lanes(self) -> tuple[Lane, ...]:
        lanes = {}
        for key, lanelet in self._lanelets.items():
            with named(lanelet):
                lanes[key] = self._lane(key, lanelet)
        graph = LaneGraph(lanes.values())
        for key, lanelet in self._lanelets.items():
            with named(lanelet):
                for lane, line in self._stop_lines(graph, graph[key], lanelet):
                    lanes[lane] = changed(lanes[lane], stop_lines=[*lanes[lane].stop_lines, line])
        return tuple(with_junctions_found(closed_off(lanes.values()))) if lanes else ()

    def give_way(self) -> tuple[int, ...]:
        return tuple(key for key, each in self._lanelets.items() if self._signs.says(each, Meaning.GIVE_WAY))

    def unknown_signs(self) -> list[str]:
        return sorted({code for each in self._lanelets.values() for code in self._signs.unknown(each)})

    def _add(self, lanelet: Element) -> None:
        key = identity(lanelet)
        left, right = points(child(lanelet, "leftBound")), points(child(lanelet, "rightBound"))
        if key in self._bounds:
            raise InputError("its id is used twice")
        if len(left) != len(right) or len(left) < 2:
            raise InputError("its two bounds need the same number of points, and at least two")
        if (length := stations_of(0.5 * (left + right))[-1]) > LONGEST_LANE:
            raise InputError(f"it is over {LONGEST_LANE:.0f} m long")
        self._bounds[key] = left, right
        types = _words(lanelet, "laneletType")
        if length > SHORTEST and not (types and types <= NOT_FOR_CARS):
            self._lanelets[key] = lanelet

    def _width(self, key: int) -> Floats:
        """At right angles to the centre line, since paired points may be staggered."""
        left, right = self._bounds[key]
        (dx, dy), (cos, sin) = (left - right).T, directions(0.5 * (left + right)).T
        return np.asarray(np.where(np.hypot(cos, sin) > 0.5, np.abs(dy * cos - dx * sin), np.hypot(dx, dy)))

    def _lane(self, key: int, lanelet: Element) -> Lane:
        paint = {side: _paint(lanelet, side) for side in (Side.LEFT, Side.RIGHT)}
        may_cross = {side: _may_cross(text, side) for side, text in paint.items()}
        neighbours, oncoming = {}, None
        for side in (Side.RIGHT, Side.LEFT):
            adjacent = lanelet.find(f"adjacent{side.name.title()}")
            if adjacent is None or (other := identity(adjacent, "ref")) not in self._lanelets:
                continue
            is_opposite = adjacent.get("drivingDir") == "opposite"
            facing = side if is_opposite else Side(-side)
            theirs = _paint(self._lanelets[other], facing)
            if theirs in KERBS or paint[side] in ("", "unknown"):  # a file may mark only one of the two
                may_cross[side] = _may_cross(theirs, Side(-facing))
            if not is_opposite:
                neighbours[side] = other
            elif key not in self._in_junctions:
                may_pass = may_cross[side] and not self._signs.bans_overtaking(lanelet)
                oncoming = Oncoming(side, float(self._width(other).min()), may_pass)
        left, right = (_marking(text) for text in paint.values())
        return Lane(
            key,
            np.mean(self._bounds[key], axis=0),
            self._width(key),
            left=neighbours.get(Side.LEFT),
            right=neighbours.get(Side.RIGHT),
            may_change_left=may_cross[Side.LEFT],
            may_change_right=may_cross[Side.RIGHT],
            successors=references(lanelet, "successor"),
            speed_limit=min([number(lanelet, "speedLimit", NO_LIMIT), *self._signs.limits(lanelet)]),
            junction=key in self._in_junctions,
            markings=(left, right) if any(paint.values()) else None,
            oncoming=oncoming,
            parking=bool(_words(lanelet, "laneletType") & NOT_DRIVEN_ALONG),
            reserved_for=_reserved_for(lanelet),
        )

    def _lights_of(self, lanelet: Element) -> dict[int, str]:
        """Those that are switched on, each with its directions."""
        keys = references(lanelet, ".//trafficLightRef")
        return {key: word(self._lights[key], "direction").lower() for key in keys if key in self.cycles}

    def _back_up_arrows(self, lanelet: Element) -> None:
        """While an arrow is unlit, the light beside it holds."""
        lights = self._lights_of(lanelet)
        is_lit = {key: all(colour != Light.DARK for _, colour in self.cycles[key].phases) for key in lights}
        for key, turn in lights.items():
            mains = {
                other: ways
                for other, ways in lights.items()
                if is_lit[other] and (turn in ways or ways in ("all", ""))
            }
            if not is_lit[key] and mains:
                self.cycles[key] = dataclasses.replace(
                    self.cycles[key], beside=self.cycles[_light_for(mains, turn)]
                )

    def _stop_lines(self, graph: LaneGraph, lane: Lane, lanelet: Element) -> list[tuple[int, StopLine]]:
        """Each with the lane that gets it: lights for single directions go to the lanes that turn so."""
        line = lanelet.find("stopLine")
        ends = np.empty((0, 2)) if line is None else points(line)
        s = float(project(lane.centre, ends.mean(axis=0)[None])[0][0]) if len(ends) else lane.length
        lights = self._lights_of(lanelet)
        if not lights:
            return [(lane.id, StopLine(s))] if self._signs.says(lanelet, Meaning.STOP) else []
        ways = {way: _light_for(lights, _turn(graph, way)) for way in graph.successors(lane.id)}
        if len(set(ways.values())) < 2:
            return [(lane.id, StopLine(s, next(iter(ways.values() or lights))))]
        return [(way, StopLine(0.0, light)) for way, light in ways.items()]


def _turn(graph: LaneGraph, lane: int) -> str:
    angle = sum(graph.turn(each) for each in graph.chain(lane, 15.0 - graph[lane].length))
    return "straight" if abs(angle) < STRAIGHT else "left" if angle > 0.0 else "right"


def _light_for(lights: Mapping[int, str], turn: str) -> int:
    """An arrow counts before a light for two directions, and that before one for all."""
    return min(
        lights, key=lambda key: (turn != lights[key], turn not in lights[key], lights[key] not in ("all", ""))
    )


def _words(lanelet: Element, *tags: str) -> set[str]:
    return {(each.text or "").strip() for each in lanelet.iterchildren(*tags)}


def _reserved_for(lanelet: Element) -> list[ActorKind]:
    users = _words(lanelet, "userOneWay", "userBidirectional")
    if users & {"vehicle", "car"}:
        return []
    for_buses = _words(lanelet, "laneletType") & {"busLane", "busStop"}
    return [kind for name, kind in USERS.items() if name in users or (for_buses and name == "bus")]


def _paint(lanelet: Element, side: Side) -> str:
    return one_of(lanelet, f"{side.name.lower()}Bound/lineMarking", PAINTS)


def _may_cross(paint: str, towards: Side) -> bool:
    return paint in CROSSABLE or paint == CROSSABLE_TOWARDS[towards]


def _marking(paint: str) -> Marking:
    return Marking.SOLID if "solid" in paint else Marking.BROKEN if "dashed" in paint else Marking.NONE


def _cycle(light: Element, step: float) -> LightCycle | None:
    """None for a light that is switched off."""
    with named(light):
        phases = tuple(
            (step * max(number(phase, "duration"), 0.0), COLOURS[one_of(phase, "color", COLOURS)])
            for phase in light.iterfind("cycle/cycleElement")
        )
        if word(light, "active") in ("false", "0") or not math.fsum(duration for duration, _ in phases):
            return None
        return LightCycle(phases, step * number(light, "cycle/timeOffset", 0.0))
