"""Which rules the ego may be breaking in this tick. The tests are quick, and err towards suspicion."""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epsilon.core.arrays import Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.geometry import Box, box_separation, boxes_overlap
from epsilon.core.lane import Lane, Light, shown
from epsilon.core.tracklets import is_vehicle
from epsilon.evaluation.metrics import clearance
from epsilon.evaluation.metrics.rules import blocked, imposed, lane_use, obstruction, priority, speeding
from epsilon.evaluation.metrics.rules.give_way import LEAST_GAP, MOST_BRAKING, REACH, WALKING
from epsilon.evaluation.metrics.rules.queues import NOSE_TO_TAIL, QUEUEING
from epsilon.evaluation.metrics.rules.stop_lines import OVERRUN
from epsilon.evaluation.metrics.surroundings import box_of
from epsilon.evaluation.recording.localisation import Bodies
from epsilon.road.graph import LaneGraph
from epsilon.road.locator import NO_LANE
from epsilon.simulation.ground_truth import TICK, GroundTruth

UNSEEN = 4  # ticks between two looks at the map, on a plain road
SLACK = 0.3  # m, by which the rules' own smoothed lines may differ
HARDEST_BRAKING = 8.0  # m/s²
BESIDE_LINE = 7.0  # m from the middle of a stop line within which it can hold
_CLOSE_PASS, _PASSING_SPEED = max(clearance.CLOSE_PASS), clearance.PASSING_SPEED
_HELD_UP, _BRAKING_REACH = obstruction.HELD_UP, imposed.REACH


class _Others(NamedTuple):
    """Whether there is a road user..."""

    passed_closely: bool
    cut_up: bool  # who would reach the ego within `LEAST_GAP`
    braking: bool  # hard, with the ego ahead of it
    braking_head_on: bool
    waiting_ahead: bool
    held_up: bool  # who waits, facing the ego
    alongside: bool
    near: bool  # a vehicle within the size of a junction


class _Ground(NamedTuple):
    """Of all the lanes that the rules may take for the ego's."""

    limit: float = math.inf  # m/s, the least
    in_junction: bool = False
    against: bool = False  # one under the ego runs the other way
    closed: bool = False  # to cars
    yields: bool = False

    @property
    def needs_watching(self) -> bool:
        return self.in_junction or self.against or self.closed or self.yields


class Suspicion:
    """One object sees every tick of one drive."""

    def __init__(self, graph: LaneGraph) -> None:
        self._graph, self._time = graph, 0.0
        lines = [(lane, line) for lane in graph for line in lane.stop_lines]
        self._signals = [line.signal for _, line in lines]
        poses = np.array([_pose(lane, line.s) for lane, line in lines], np.complex128).reshape(-1, 2)
        self._places, self._directions = poses.T.copy()
        self._lights: dict[int, Light] = {}  # of the tick before
        self._sums: dict[str, float] = defaultdict(float)
        self._last: dict[str, float] = defaultdict(lambda: -math.inf)  # s at which something last held
        self._was_yielding, self._since_sign = False, math.inf  # m
        self._ground, self._unseen = _Ground(), UNSEEN  # ticks since it was looked at

    def of(self, truth: GroundTruth) -> set[str]:
        """Kinds of infraction."""
        ego, actors, self._time = truth.ego, truth.actors, truth.time
        speed, size = abs(float(ego.speed)), (float(truth.vehicle.length), float(truth.vehicle.width))
        pose = float(ego.x), float(ego.y), float(ego.heading)
        bodies = actors.x, actors.y, actors.heading, actors.speed, actors.length, actors.width
        others = _Others(*_look_around(pose, size, speed, bodies, actors.acceleration, actors.kind))
        if self._unseen >= UNSEEN or self._ground.needs_watching:
            self._ground, self._unseen = self._look_down(pose), 0
        ground, standing, self._unseen = self._ground, speed < blocked.CRAWLING, self._unseen + 1
        too_fast = speed > speeding.TOLERANCE[0] * ground.limit + speeding.TOLERANCE[1]
        metres = speed * TICK
        stuck = self._sum("in junction", ground.in_junction, TICK * (standing and others.waiting_ahead))
        facing = self._sum("facing", True, TICK * (standing and others.held_up))
        self._since_sign += metres
        kinds = set(self._stop_lines(truth))
        suspected = {
            "speeding": self._sum("too fast", too_fast, TICK) > speeding.LONGEST,
            "wrong_way": self._sum("against", ground.against, metres) > lane_use.WRONG_WAY,
            "off_lanes": self._sum("closed", ground.closed, metres) > lane_use.ALONG_PARKING,
            "blocked": self._sum("standing", standing, TICK) > blocked.LONGEST,
            "blocked_junction": stuck > obstruction.LONGEST,
            "blocked_oncoming": others.held_up and facing > obstruction.LONGEST,
            "jumped_queue": self._lately("alongside", ground.against and others.alongside, 1.0),
            "close_pass": others.passed_closely,
            "give_way": self._may_take_way(ground, others),
        }
        return kinds | {kind for kind, holds in suspected.items() if holds}

    def _look_down(self, pose: tuple[float, float, float]) -> _Ground:
        found = np.asarray(self._graph.locator.matches(*np.array(pose)[:, None]))
        matches = zip(*(found[name].tolist() for name in ("lane", "outside", "alignment")), strict=True)
        near = [(self._graph[lane], outside, along) for lane, outside, along in matches if lane != NO_LANE]
        under = [match for match in near if match[1] <= SLACK]
        in_junction = any(lane.junction for lane, _, _ in near)
        fits = any(outside < lane_use.CUT_CORNER - SLACK and along > 0.1 for _, outside, along in near)
        against = any(along < 0.0 for _, _, along in under) and not (in_junction and fits)
        lanes = [lane for lane, _, _ in (near if against or not under else under)]
        limit = min((lane.speed_limit for lane in lanes), default=math.inf)
        yields = any(lane.yields_to or lane.parking for lane in lanes)
        return _Ground(limit, in_junction, against, not all(lane.open_to() for lane in lanes), yields)

    def _may_take_way(self, ground: _Ground, others: _Others) -> bool:
        """Priority depends on where everybody went, so it is also reviewed as the ego comes and goes."""
        in_junction = ground.in_junction
        yielding = self._lately("yielding", ground.yields, priority.AFTER)
        changed, self._was_yielding = yielding != self._was_yielding, yielding
        braking = others.braking_head_on or (others.braking and (yielding or in_junction))
        return (
            others.cut_up
            or self._lately("braking", braking, imposed.WINDOW * TICK)
            or (others.near and (changed or (in_junction and self._since_sign < REACH)))
        )

    def _stop_lines(self, truth: GroundTruth) -> Iterator[str]:
        """While the ego drives over one. It is in the line's lane only once its centre is."""
        before, self._lights = self._lights, dict(truth.lights)
        if not self._signals or not truth.ego.speed:
            return
        ego, length = truth.ego, truth.vehicle.length
        forward = cmath.rect(1.0, ego.heading)
        beyond = (complex(ego.x, ego.y) + 0.5 * length * forward - self._places) / self._directions
        for line in np.flatnonzero(np.abs(beyond) < BESIDE_LINE + length).tolist():
            past, aside, signal = beyond[line].real, abs(beyond[line].imag), self._signals[line]
            if (
                -SLACK < past < OVERRUN + length
                and aside < BESIDE_LINE
                and (forward / self._directions[line]).real > 0.4
            ):
                colours = shown(signal, before), shown(signal, truth.lights)
                was_red = self._lately(f"red {line}", Light.RED in colours, blocked.LONGEST)
                # A car that can still come to rest just over the line has not run the light yet.
                if was_red and past + SLACK + ego.speed**2 / (2.0 * HARDEST_BRAKING) > OVERRUN:
                    yield "red_light"
                if Light.DARK in colours:
                    yield "stop_sign"
                self._since_sign = 0.0 if signal is None else self._since_sign

    def _sum(self, name: str, holds: bool, amount: float) -> float:
        """Since it last did not hold, and what may have come before that was seen."""
        self._sums[name] = self._sums[name] + amount if holds else 0.0
        return self._sums[name] + UNSEEN * amount * holds

    def _lately(self, name: str, holds: bool, seconds: float) -> bool:
        if holds:
            self._last[name] = self._time
        return self._time - self._last[name] <= seconds


def _pose(lane: Lane, s: float) -> tuple[complex, complex]:
    """A place on the centre line and its direction, as x + iy."""
    behind, here, ahead = np.interp((s - 0.5, s, s + 0.5), lane.stations, lane.centre @ (1.0, 1j))
    return here, cmath.rect(1.0, cmath.phase(ahead - behind))


@compiled
def _reaches(box: Box, travel: float, target: Box) -> bool:
    """Whether a box would meet the target within so many metres straight on."""
    x, y = box.x + 0.5 * travel * box.cos, box.y + 0.5 * travel * box.sin
    return boxes_overlap(Box(x, y, box.cos, box.sin, box.length + travel, box.width + 2.0 * SLACK), target)


@compiled
def _look_around(
    pose: tuple[float, float, float],
    size: tuple[float, float],
    speed: float,
    columns: tuple[Floats, Floats, Floats, Floats, Floats, Floats],
    acceleration: Floats,
    kind: Ints,
) -> tuple[bool, ...]:
    """The fields of `_Others`."""
    x, y, heading = pose
    ego, bodies = Box(x, y, math.cos(heading), math.sin(heading), *size), Bodies(*columns)
    passed = cut_up = braking = head_on = waiting = held_up = alongside = near = False
    for row in range(len(kind)):
        other, own_speed = box_of(bodies, row, 0.0), bodies.speed[row]
        apart, alignment = box_separation(ego, other), ego.cos * other.cos + ego.sin * other.sin
        ahead = (other.x - x) * ego.cos + (other.y - y) * ego.sin
        passed |= apart < _CLOSE_PASS and speed - own_speed * alignment > _PASSING_SPEED - 1.0
        closing = own_speed - speed * alignment if alignment > 0.0 or alignment < -0.5 else own_speed
        cut_up |= own_speed > WALKING and closing > 0.0 and _reaches(other, LEAST_GAP * closing, ego)
        if is_vehicle(kind[row]) and apart < _BRAKING_REACH:
            towards = (x - other.x) * other.cos + (y - other.y) * other.sin > 0.0
            brakes, waits = towards and acceleration[row] < -MOST_BRAKING, abs(own_speed) < QUEUEING
            braking |= brakes
            head_on |= brakes and alignment < -0.5
            waiting |= waits and ahead > 0.0 and apart < NOSE_TO_TAIL
            held_up |= waits and alignment < -0.5 and _reaches(other, _HELD_UP, ego)
            alongside |= alignment > 0.5 and abs(ahead) < 0.5 * ego.length and apart < BESIDE_LINE
            near |= apart < REACH
    return passed, cut_up, braking, head_on, waiting, held_up, alongside, near
