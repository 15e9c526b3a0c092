"""Lights, stop signs and the right of way: who may pass the next gate, and who waits at it.

Drivers wait outside a junction, never in it, and give way to those who are coming, not to those who wait. So
there is no circle of drivers who all wait for each other. Whoever has waited too long is let in. Cars at stop
signs go in the order in which they arrived.
"""

import functools
import math
from collections.abc import Mapping

from epsilon.core.lane import Light, StopLine, shown
from epsilon.road.conflicts import find_conflicts
from epsilon.road.graph import Chain
from epsilon.simulation.settings import JunctionSettings
from epsilon.simulation.topology import STRAIGHT
from epsilon.simulation.traffic.agents import NO_LIGHT, NOBODY
from epsilon.simulation.traffic.approach import TURNING_SPEED, Approach
from epsilon.simulation.traffic.fleet import Fleet
from epsilon.simulation.traffic.itinerary import StopPoint
from epsilon.simulation.traffic.neighbours import AT_REST

Span = tuple[float, float]
Place = tuple[
    Chain, int, float
]  # the lanes that a planner's car seems to follow, the one that it is in, and its s

NEAR = 15.0  # m within which a gate is always heeded
AT_THE_LINE = 3.0  # m
SIGNALS_FROM = 30.0  # m before a turn
NOSE_OUT = 0.3  # m past its line
PLANNER_AT_THE_LINE = 5.0  # m; not every planner pulls up as closely as the traffic does
LONG_VEHICLE = 7.0  # m
TIGHT_TURN = 0.9  # a vehicle's length over the radius of its turn
SPARE_WIDTH = 0.8  # m of its lane; a vehicle that leaves less waits
SETBACK = 2.0  # m before the line
WIDEST_BOX = 60.0  # m; a longer junction is a stretch of highway, where cars may queue


class RightOfWay:
    def __init__(self, fleet: Fleet, settings: JunctionSettings, interval: float) -> None:
        """`interval` is the seconds between calls of `decide`."""
        self._fleet, self._graph, self._interval = fleet, fleet.router.graph, interval
        self._settings, self._time = settings, 0.0
        self._conflicts = functools.lru_cache(maxsize=50_000)(self._find_conflicts)
        self._turns = functools.cache(lambda lane: abs(self._graph.turn(lane)) > STRAIGHT)
        self._approaches: dict[tuple[int, int, StopLine | None], Approach] = {}  # by actor and gate

    def decide(self, lights: Mapping[int, Light], planned: Mapping[int, Place]) -> None:
        """Sets every driver's `stop_s`, and what it knows of the junction. `planned` is by row."""
        agents = self._fleet.agents
        agents["stop_s"], agents["light"], agents["gives_way_to"], agents["turn"] = (
            math.inf,
            NO_LIGHT,
            NOBODY,
            0,
        )
        self._time += self._interval
        s = agents["s"].tolist()
        places = [
            (row, j.itinerary.gates, j.base + s[row]) for row, j in self._fleet.drivers() if j.itinerary.gates
        ]
        for row, (lanes, lane, along) in planned.items() if places else ():
            itinerary = self._fleet.router.itinerary(lanes)
            places.append((row, itinerary.gates, itinerary.starts[lanes.index(lane)] + along))
        self._update_approaches(places, lights)
        cars = sorted(self._approaches.values(), key=lambda car: -car.waited)
        for car in (car for car in cars if not car.external):
            if car.gate.line and car.gate.line.signal is not None and car.distance > 0.0:
                agents["light"][car.row] = shown(car.gate.line.signal, lights)
            turn = sum(map(self._graph.turn, car.gate.lanes))
            if abs(turn) > 2.0 * STRAIGHT and car.distance < SIGNALS_FROM:
                agents["turn"][car.row] = 1 if turn > 0.0 else -1
            car.admitted = car.committed or bool(agents["breaks_rules"][car.row]) or self._may_go(car, cars)
            if not car.admitted and car.distance < car.speed**2 / (2.0 * self._settings.early_braking) + NEAR:
                stop = s[car.row] + 0.5 * car.length + car.distance - self._setback(car)
                agents["stop_s"][car.row] = min(agents["stop_s"][car.row], stop)

    def _update_approaches(
        self, places: list[tuple[int, list[StopPoint], float]], lights: Mapping[int, Light]
    ) -> None:
        columns = ("id", "speed", "length", "external")
        ids, speeds, lengths, external = (self._fleet.agents[name].tolist() for name in columns)
        longest = float(self._fleet.agents["lets_in_after"].max()) + self._settings.ego_chance
        known, self._approaches = self._approaches, {}
        for row, gates, along in places:
            speed, length = speeds[row], lengths[row]
            reach = (
                max(self._settings.notice * speed, speed**2 / (2.0 * self._settings.early_braking))
                + NEAR
                + length
            )
            for gate in (
                gate for gate in gates if along - 0.5 * length < gate.end and gate.stop < along + reach
            ):
                key = (ids[row], gate.lane, gate.line)
                car = self._approaches[key] = known.get(key) or Approach(gate, self._settings.late_braking)
                car.gate, car.row, car.front, car.length, car.speed = (
                    gate,
                    row,
                    along + 0.5 * length,
                    length,
                    speed,
                )
                light = shown(gate.line.signal, lights) if gate.line else Light.GREEN
                car.has_stop_sign, car.external = light == Light.DARK, external[row]
                car.light = Light.GREEN if car.has_stop_sign else light
                if speed < AT_REST and car.distance < (
                    PLANNER_AT_THE_LINE if car.external else AT_THE_LINE + self._setback(car)
                ):
                    car.waited, car.arrived = car.waited + self._interval, min(car.arrived, self._time)
                if car.external and car.waited > longest:
                    car.waited = 0.0

    def _setback(self, car: Approach) -> float:
        """A vehicle that fills its lane waits further back, to leave room for the noses of those who turn."""
        spare = self._graph[car.gate.lane].width[-1] - self._fleet.agents["width"][car.row]
        return SETBACK if car.gate.lanes and spare < SPARE_WIDTH else 0.0

    def _may_go(self, car: Approach, cars: list[Approach]) -> bool:
        gate, agents = car.gate, self._fleet.agents
        if car.light != Light.GREEN or (car.has_stop_sign and not car.waited):
            return False
        if not gate.lanes or not agents["watchful"][car.row]:
            return True
        if not self._has_way_out(car):
            return False
        near = (
            other for other in cars if abs(other.gate.position - gate.position) < gate.size + other.gate.size
        )
        first = next((other for other in near if other.row != car.row and self._gives_way(car, other)), None)
        if first is not None:
            agents["gives_way_to"][car.row] = agents["id"][first.row]
        return first is None

    def _gives_way(self, car: Approach, other: Approach) -> bool:
        for own, its, (enter, leave), (it_enters, it_leaves) in self._conflicts_between(car, other):
            start, its_start = car.gate.starts[own], other.gate.starts[its]
            lane, its_lane = car.gate.lanes[own], other.gate.lanes[its]
            gone = other.front - other.length > its_start + it_leaves
            if gone or not self._goes_first(other, its_lane, its_start + it_enters, car, lane):
                continue
            own_exit = car.latest_past(start + leave, self._turns(lane))
            its_exit = other.latest_past(its_start + it_leaves, self._turns(its_lane))
            caution = self._fleet.agents["caution"][car.row]
            before = own_exit + caution * self._settings.lead < other.soonest_at(its_start + it_enters)
            after = other.speed > 1.0 and its_exit + caution * self._settings.lag < car.soonest_at(
                start + enter
            )
            if not (before or after):
                return True
        return False

    def _conflicts_between(self, car: Approach, other: Approach) -> list[tuple[int, int, Span, Span]]:
        """A long vehicle in a tight turn sweeps over more than its lane, so it has the junction to itself."""
        own, its = car.gate, other.gate
        if its.lanes and (self._sweeps(car) or self._sweeps(other)) and not self._share_an_entry(own, its):
            return [(0, 0, (0.0, own.end - own.starts[0]), (0.0, its.end - its.starts[0]))]
        return self._conflicts(own.lanes, its.lanes)

    def _share_an_entry(self, gate: StopPoint, other: StopPoint) -> bool:
        return self._graph.predecessors(gate.lanes[0]) == self._graph.predecessors(other.lanes[0])

    def _sweeps(self, car: Approach) -> bool:
        return car.length > LONG_VEHICLE and any(
            abs(self._graph.turn(lane)) * car.length > TIGHT_TURN * self._graph[lane].length
            for lane in car.gate.lanes
        )

    def _goes_first(self, other: Approach, its_lane: int, its_entry: float, car: Approach, lane: int) -> bool:
        if other.external and self._is_out_of_patience(car):
            return False  # it still drives only where there is room, so it cannot hit the other
        if other.cannot_stop_before(its_entry) if other.external else other.committed:
            return True
        if car.has_stop_sign and other.has_stop_sign:
            return self._is_next(other, car)
        if self._is_let_in(other, car):
            return True
        if lane in self._graph[its_lane].yields_to or (not other.external and self._is_let_in(car, other)):
            return False
        if other.external:
            return other.speed > AT_REST and other.light != Light.RED
        has_priority = its_lane in self._graph[lane].yields_to
        return other.admitted or (has_priority and other.speed > TURNING_SPEED and other.light == Light.GREEN)

    def _is_out_of_patience(self, car: Approach) -> bool:
        return bool(self._fleet.agents["stood"][car.row] > self._settings.patience)

    def _is_next(self, other: Approach, car: Approach) -> bool:
        """At stop signs: whether `other` is under way, or came first and has room to go."""
        if other.external:
            return other.arrived <= car.arrived or (other.distance < 0.0 and other.speed > AT_REST)
        return other.admitted or (other.arrived < car.arrived and self._has_way_out(other))

    def _has_way_out(self, car: Approach) -> bool:
        gate = car.gate
        way_out = gate.end + car.length if gate.end - gate.stop < WIDEST_BOX else gate.stop
        return bool(car.front + self._fleet.agents["free_road"][car.row] >= way_out)

    def _is_let_in(self, waiting: Approach, by: Approach) -> bool:
        driver = self._fleet.agents[by.row]
        patience = driver.lets_nose_in_after if waiting.distance < -NOSE_OUT else driver.lets_in_after
        if waiting.waited <= max(patience, by.waited) or waiting.light != Light.GREEN:
            return False
        if waiting.external:
            return bool(driver.lets_external_in)
        return bool(
            self._fleet.agents["free_road"][waiting.row] > waiting.gate.end - waiting.front + waiting.length
        )

    def _find_conflicts(self, lanes: Chain, others: Chain) -> list[tuple[int, int, Span, Span]]:
        """Indices of two lanes that cross or join, and where along each."""
        return [
            (own, its, conflict.first_span, conflict.second_span)
            for own, lane in enumerate(lanes)
            for its, other in enumerate(others)
            if lane not in others
            for conflict in find_conflicts((self._graph[lane], self._graph[other]))
        ]
