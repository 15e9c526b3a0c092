"""Lanelets as lanes, with their signs, stop lines and lights."""

import math
from collections.abc import Mapping

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.errors import InputError
from epsilon.core.lane import NO_LIMIT, Lane, Light, Marking, Oncoming, Side, StopLine
from epsilon.documents.xml import Element
from epsilon.formats.commonroad.elements import child, identity, named, number, points, references, word
from epsilon.formats.recorded.log import LightCycle
from epsilon.road.graph import LaneGraph
from epsilon.road.junctions import with_junctions_found
from epsilon.road.polylines import directions, project, stations_of
from epsilon.road.right_of_way import STRAIGHT
from epsilon.road.surveyed import LONGEST_LANE, changed

NOT_FOR_CARS = {"sidewalk", "crosswalk", "bicycleLane", "border"}
# Germany's numbers, which most countries' files borrow, then those of the United States and of Spain.
LIMIT_SIGNS = ("274", "274.1", "R2-1", "r301")
STOP_SIGNS = ("206", "R1-1", "r2")
GIVE_WAY_SIGNS = ("205", "R1-2", "r1")
COLOURS = {"red": Light.RED, "redYellow": Light.RED, "yellow": Light.YELLOW}
SHORTEST = 0.01  # m


class Network:
    def __init__(self, root: Element, step: float) -> None:
        self._signs = {identity(sign): sign for sign in root.iterfind("trafficSign")}
        self._lights = {identity(light): light for light in root.iterfind("trafficLight")}
        self.cycles = {key: cycle for key, light in self._lights.items() if (cycle := _cycle(light, step))}
        self._lanelets: dict[int, Element] = {}
        self._bounds: dict[int, tuple[Floats, Floats]] = {}
        for lanelet in root.iterfind("lanelet"):
            with named(lanelet):
                self._add(lanelet)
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
        return tuple(with_junctions_found(list(lanes.values()))) if lanes else ()

    def give_way(self) -> tuple[int, ...]:
        return tuple(key for key, lanelet in self._lanelets.items() if self._posted(lanelet, GIVE_WAY_SIGNS))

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
        types = {(each.text or "").strip() for each in lanelet.iterfind("laneletType")}
        if length > SHORTEST and not (types and types <= NOT_FOR_CARS):
            self._lanelets[key] = lanelet

    def _width(self, key: int) -> Floats:
        """At right angles to the centre line, since paired points may be staggered."""
        left, right = self._bounds[key]
        (dx, dy), (cos, sin) = (left - right).T, directions(0.5 * (left + right)).T
        return np.asarray(np.where(np.hypot(cos, sin) > 0.5, np.abs(dy * cos - dx * sin), np.hypot(dx, dy)))

    def _lane(self, key: int, lanelet: Element) -> Lane:
        paint = {
            side: word(lanelet, f"{side.name.lower()}Bound/lineMarking") for side in (Side.LEFT, Side.RIGHT)
        }
        may_cross = {side: "dashed" in text or "solid" not in text for side, text in paint.items()}
        neighbours, oncoming = {}, None
        for side in (Side.RIGHT, Side.LEFT):
            adjacent = lanelet.find(f"adjacent{side.name.title()}")
            if adjacent is None or (other := identity(adjacent, "ref")) not in self._lanelets:
                continue
            if adjacent.get("drivingDir") != "opposite":
                neighbours[side] = other
            elif key not in self._in_junctions:
                oncoming = Oncoming(side, float(self._width(other).min()), may_cross[side])
        limits = [number(sign, "additionalValue") for sign in self._posted(lanelet, LIMIT_SIGNS)]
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
            speed_limit=min([number(lanelet, "speedLimit", NO_LIMIT), *limits]),
            junction=key in self._in_junctions,
            markings=(left, right) if any(paint.values()) else None,
            oncoming=oncoming,
        )

    def _posted(self, lanelet: Element, codes: tuple[str, ...]) -> list[Element]:
        signs = (self._signs[key] for key in references(lanelet, ".//trafficSignRef") if key in self._signs)
        elements = (element for sign in signs for element in sign.iterfind("trafficSignElement"))
        return [element for element in elements if word(element, "trafficSignID") in codes]

    def _stop_lines(self, graph: LaneGraph, lane: Lane, lanelet: Element) -> list[tuple[int, StopLine]]:
        """Each with the lane that gets it: lights for single directions go to the lanes that turn so."""
        line = lanelet.find("stopLine")
        ends = np.empty((0, 2)) if line is None else points(line)
        s = float(project(lane.centre, ends.mean(axis=0)[None])[0][0]) if len(ends) else lane.length
        keys = dict.fromkeys(references(lanelet, ".//trafficLightRef"))
        lights = {key: word(self._lights[key], "direction").lower() for key in keys if key in self.cycles}
        if not lights:
            return [(lane.id, StopLine(s))] if self._posted(lanelet, STOP_SIGNS) else []
        ways = {way: _light_for(lights, _turn(graph, way)) for way in graph.successors(lane.id)}
        if len(set(ways.values())) < 2:
            return [(lane.id, StopLine(s, next(iter(ways.values() or lights))))]
        return [(way, StopLine(0.0, light)) for way, light in ways.items()]


def _turn(graph: LaneGraph, lane: int) -> str:
    angle = sum(graph.turn(each) for each in graph.chain(lane, 15.0 - graph[lane].length))
    return "straight" if abs(angle) < STRAIGHT else "left" if angle > 0.0 else "right"


def _light_for(lights: Mapping[int, str], turn: str) -> int:
    """An arrow counts before a light for all directions."""
    return min(lights, key=lambda key: (turn not in lights[key], lights[key] not in ("all", "")))


def _marking(paint: str) -> Marking:
    return Marking.BROKEN if "dashed" in paint else Marking.SOLID if "solid" in paint else Marking.NONE


def _cycle(light: Element, step: float) -> LightCycle | None:
    """None for a light that is switched off."""
    with named(light):
        phases = tuple(
            (step * max(number(phase, "duration"), 0.0), COLOURS.get(word(phase, "color"), Light.GREEN))
            for phase in light.iterfind("cycle/cycleElement")
        )
        if word(light, "active") in ("false", "0") or not math.fsum(duration for duration, _ in phases):
            return None
        return LightCycle(phases, step * number(light, "cycle/timeOffset", 0.0))
