"""Lights, stop signs and the right of way: who may pass the next gate, and who waits at it.

Drivers wait outside a junction, never in it, and give way only to those who are coming, never to those who
wait. So there is no circle of drivers who all wait for each other.
"""

import functools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from epsilon.core.lane import Light
from epsilon.road.conflicts import find_conflicts
from epsilon.road.graph import Chain
from epsilon.simulation.traffic.agents import EGO_ROW
from epsilon.simulation.traffic.fleet import Fleet
from epsilon.simulation.traffic.itinerary import Gate

Span = tuple[float, float]

EARLY_BRAKING = 1.5  # m/s²; a gate is heeded from where this stops the car
LATE_BRAKING = 3.0  # m/s²; a car that needs more goes on
NEAR = 15.0  # m within which a gate is always heeded
NOTICE = 7.0  # s before a gate from which a car is seen to be coming
AT_THE_LINE = 2.5  # m
AT_REST = 0.3  # m/s
BRISK, SLUGGISH = 2.0, 1.2  # m/s², the most and the least that a car gains in a junction
TURNING_SPEED = 4.0  # m/s that any car reaches there
LEAD = 1.5  # s by which a car must be gone before one with the right of way can arrive
LAG = 0.5  # s after the other has gone that it may arrive
WIDEST_BOX = 60.0  # m; a longer junction is a stretch of highway, where cars may queue


@dataclass
class Approach:
    """One car that nears a gate or is in it."""

    row: int
    id: int
    gate: Gate
    front: float  # m along its itinerary
    length: float
    speed: float
    light: Light
    admitted: bool = False

    @property
    def distance(self) -> float:
        return self.gate.stop - self.front

    def cannot_stop_before(self, place: float) -> bool:
        return self.speed**2 > 2.0 * LATE_BRAKING * (place - self.front)

    def soonest_at(self, place: float) -> float:
        """Seconds until its front can be there."""
        return _time_to_cover(
            place - self.front, self.speed, BRISK, max(self.speed + 1.0, 2.0 * TURNING_SPEED)
        )

    def latest_past(self, place: float, turns: bool) -> float:
        """Seconds until its rear is past there, if nothing holds it."""
        top = TURNING_SPEED if turns else max(self.speed, 2.0 * TURNING_SPEED)
        distance = place + self.length - self.front
        slowing = min(max(self.distance, 0.0), distance) if self.speed > top else 0.0
        before = slowing / (0.5 * (self.speed + top))
        return before + _time_to_cover(distance - slowing, min(self.speed, top), SLUGGISH, top)


def _time_to_cover(distance: float, speed: float, acceleration: float, top: float) -> float:
    distance = max(distance, 0.0)
    reached = min(math.sqrt(speed * speed + 2.0 * acceleration * distance), top)
    gaining = (reached * reached - speed * speed) / (2.0 * acceleration)
    return (reached - speed) / acceleration + (distance - gaining) / top


class RightOfWay:
    def __init__(self, fleet: Fleet) -> None:
        self._fleet, self._graph = fleet, fleet.router.graph
        self._spans = functools.cache(self._find_spans)
        self._turns = functools.cache(lambda lane: abs(self._graph.turn(lane)) > 0.5)
        self._admitted: set[tuple[int, object]] = set()  # (actor, gate)
        self._halted: dict[tuple[int, object], None] = {}  # at a stop sign, in the order of arrival

    def decide(self, lights: Mapping[int, Light], ego_lanes: Chain, ego_lane: int, ego_s: float) -> None:
        """Sets every driver's `stop_s`."""
        agents = self._fleet.agents
        agents["stop_s"] = math.inf
        cars = list(self._approaches(lights))
        if not cars:
            return
        ego = self._fleet.router.itinerary(ego_lanes)
        along = ego.starts[ego_lanes.index(ego_lane)] + ego_s
        others = [*cars, *self._near(EGO_ROW, ego.gates, along, lights)]
        keys = {id(car): (car.id, car.gate.lanes[0][0] if car.gate.lanes else car.gate.line) for car in cars}
        turn = {key: place for place, key in enumerate(self._halted)}
        for car in cars:
            car.admitted = keys[id(car)] in self._admitted
        for car in sorted(cars, key=lambda car: turn.get(keys[id(car)], len(turn))):
            if car.distance < AT_THE_LINE and car.speed < AT_REST:
                self._halted.setdefault(keys[id(car)])
            car.admitted = self._is_committed(car) or self._may_go(car, keys[id(car)] in self._halted, others)
            if not car.admitted and car.distance < car.speed**2 / (2.0 * EARLY_BRAKING) + NEAR:
                stop = agents[car.row].s + 0.5 * car.length + car.distance
                agents["stop_s"][car.row] = min(agents["stop_s"][car.row], stop)
        self._admitted = {keys[id(car)] for car in cars if car.admitted}
        self._halted = dict.fromkeys(key for key in self._halted if key in keys.values())

    def _approaches(self, lights: Mapping[int, Light]) -> Iterator[Approach]:
        s = self._fleet.agents["s"]
        for row, journey in self._fleet.drivers():
            if journey.itinerary.gates:
                yield from self._near(row, journey.itinerary.gates, journey.base + float(s[row]), lights)

    def _near(
        self, row: int, gates: list[Gate], along: float, lights: Mapping[int, Light]
    ) -> Iterator[Approach]:
        agents = self._fleet.agents
        speed, length = float(agents["speed"][row]), float(agents["length"][row])
        reach = max(NOTICE * speed, speed**2 / (2.0 * EARLY_BRAKING)) + NEAR + length
        for gate in gates:
            if along - 0.5 * length < gate.end and gate.stop < along + reach:
                signal = gate.line and gate.line.signal
                light = Light.GREEN if signal is None else lights.get(signal, Light.GREEN)
                yield Approach(row, int(agents["id"][row]), gate, along + 0.5 * length, length, speed, light)

    def _is_committed(self, car: Approach) -> bool:
        return car.distance < -1.0 or (
            car.admitted and car.speed > 1.0 and car.cannot_stop_before(car.gate.stop)
        )

    def _may_go(self, car: Approach, halted: bool, others: list[Approach]) -> bool:
        gate, agent = car.gate, self._fleet.agents[car.row]
        if car.light != Light.GREEN or (gate.line and gate.line.signal is None and not halted):
            return False
        if not agent.watchful or not gate.lanes:
            return True
        way_out = gate.end + car.length if gate.end - gate.stop < WIDEST_BOX else gate.stop
        if car.front + agent.free_road < way_out:
            return False
        return not any(self._gives_way(car, other) for other in others if other.row != car.row)

    def _gives_way(self, car: Approach, other: Approach) -> bool:
        for lane, start in car.gate.lanes:
            for its_lane, its_start in other.gate.lanes:
                if (spans := self._spans(lane, its_lane)) is None:
                    continue
                (enter, leave), (it_enters, it_leaves) = spans
                gone = other.front - other.length > its_start + it_leaves
                if gone or not self._goes_first(other, its_lane, its_start + it_enters, lane):
                    continue
                soonest, its_soonest = car.soonest_at(start + enter), other.soonest_at(its_start + it_enters)
                before = car.latest_past(start + leave, self._turns(lane)) + LEAD < its_soonest
                moving = other.speed > 1.0
                after = (
                    moving and other.latest_past(its_start + it_leaves, self._turns(its_lane)) + LAG < soonest
                )
                if not (before or after):
                    return True
        return False

    def _goes_first(self, other: Approach, its_lane: int, its_entry: float, lane: int) -> bool:
        if other.row == EGO_ROW:  # it may wait inside the junction, and asks nobody's leave
            committed = other.cannot_stop_before(its_entry)
            coming = other.speed > AT_REST and other.light != Light.RED
        else:
            committed, coming = self._is_committed(other), other.admitted
        if committed or lane in self._graph[its_lane].yields_to:
            return committed
        has_priority = its_lane in self._graph[lane].yields_to
        return coming or (has_priority and other.speed > TURNING_SPEED and other.light == Light.GREEN)

    def _find_spans(self, lane: int, other: int) -> tuple[Span, Span] | None:
        if lane == other or math.dist(self._graph[lane].centre[0], self._graph[other].centre[0]) > (
            self._graph[lane].length + self._graph[other].length + NEAR
        ):
            return None
        conflicts = find_conflicts((self._graph[lane], self._graph[other]))
        return (conflicts[0].first_span, conflicts[0].second_span) if conflicts else None
