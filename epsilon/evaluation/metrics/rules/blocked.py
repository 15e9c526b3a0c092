"""Standing for no reason."""

import functools
from collections.abc import Callable, Iterator

import numpy as np

from epsilon.core.arrays import Flags, Floats
from epsilon.core.lane import Lane, Side
from epsilon.evaluation.metrics.incident import Incident
from epsilon.evaluation.metrics.manoeuvres import spells
from epsilon.evaluation.metrics.rules.lane_use import emergency_near
from epsilon.evaluation.metrics.rules.queues import NEAR, Queues
from epsilon.evaluation.metrics.surroundings import Surroundings
from epsilon.simulation.ground_truth import TICK

LONGEST = 10.0  # s of one standstill for which there may be no reason
CRAWLING = 0.3  # m/s, below which a car makes no progress
BRAKING_TIME = 4.0  # s at the ego's speed, added to `NEAR` for a reason to brake
QUEUE = 100.0  # m before a junction or a stop line within which a standing vehicle is taken to queue
LANE_END = 80.0  # m before the end of its lane from which the ego may wait to merge
SIDE_ROOM = 0.5  # m that the ego may want on each side
PEDESTRIAN_ROOM = 3.0  # m, from one who walks
GAP = (10.0, 6.0)  # m, and s at its speed, within which an approaching road user leaves no gap
ROOM_TO_PASS = 20.0  # m past a blockage for which the lane beside it must be free


def blocked(reasons: "Reasons") -> Iterator[Incident]:
    for start, end in spells(np.abs(reasons.course.ego.speed) < CRAWLING):
        if (end - start) * TICK > LONGEST:
            idle = _idle(reasons, start, end)
            if idle[-1] > LONGEST:
                text = f"stood for {idle[-1]:.1f} s although it could have gone on"
                yield Incident("blocked", start + int((idle > LONGEST).argmax()), text)


def seconds_left(reasons: "Reasons") -> float:
    """For which an ego that stands at the end of the drive can go on standing, at least."""
    start = int(np.flatnonzero(np.abs(reasons.course.ego.speed) >= CRAWLING).max(initial=-1)) + 1
    return LONGEST - float(_idle(reasons, start, len(reasons.course.lane)).max(initial=0.0))


def _idle(reasons: "Reasons", start: int, end: int) -> Floats:
    """The seconds without a reason, up to each tick of a standstill."""
    return np.asarray(np.cumsum(~reasons.to_stand[start:end]) * TICK)


class Reasons:
    """What a careful driver would have stood or braked for. Each result has a value for each tick."""

    def __init__(self, others: Surroundings) -> None:
        self._others, self._recording, self.course = others, others.recording, others.course
        self.queues = Queues(others)
        self._moving = np.abs(others.bodies.speed) > CRAWLING
        room = np.where(~others.vehicle & self._moving, PEDESTRIAN_ROOM, SIDE_ROOM)
        across = np.minimum(others.side_gap, others.off_centre - 0.5 * others.recording.vehicle.width)
        self._in_the_way = (others.ahead > 0.0) & (across < room)

    @functools.cached_property
    def to_brake(self) -> Flags:
        others, reach = self._others, NEAR + BRAKING_TIME * np.abs(self.course.ego.speed)
        hazard = others.ticks_with(self._in_the_way & (others.gap < reach[others.tick]))
        return hazard | (self._to_gate < reach) | self._must_merge | emergency_near(others)

    @functools.cached_property
    def to_stand(self) -> Flags:
        others = self._others
        near = self._in_the_way & (others.gap < NEAR)
        moves_on = others.odometer[others.last] - others.odometer > 1.0
        queues = others.vehicle & (self._to_gate[others.tick] < QUEUE) & (others.off_centre < 0.0)
        blockage = others.ticks_with(near)
        needs_gap = blockage | (self._to_gate < NEAR) | self._must_merge
        return (
            others.ticks_with(near & (moves_on | self._moving | queues))
            | (blockage & ~self._way_round(near))
            | (needs_gap & self._traffic_coming())
            | self._held_by_light()
            | (self.queues.beyond_junction & (self._to_gate < NEAR))
            | (blockage & others.ticks_with(near & self.queues.members))
            | emergency_near(others)
            | self._asked_to_stand()
        )

    @functools.cached_property
    def _to_gate(self) -> Floats:
        """Metres to the next junction, stop line or lane that must give way."""
        return self._to_lane(lambda lane: lane.junction or bool(lane.yields_to), stop_lines=True)

    @functools.cached_property
    def _must_merge(self) -> Flags:
        course = self.course
        route = {lane for _, mission in self._recording.scene.missions for lane in mission.route}
        merge = course.in_parking_lane | (bool(route) & ~np.isin(course.lane, list(route)))
        for lane, path in course.lines.items():
            narrow = np.flatnonzero(path.points["width"] < self._recording.vehicle.width)
            ends, ticks = np.append(narrow, path.length), course.lane == lane
            s = course.placed["s"][ticks]
            merge[ticks] |= ends[np.minimum(np.searchsorted(ends, s), len(ends) - 1)] - s < LANE_END
            if route and (onward := course.graph.successors(lane)) and route.isdisjoint(onward):
                merge[ticks] = True  # the route goes on from the lane beside this one
        return merge

    def _to_lane(self, chosen: Callable[[Lane], bool], stop_lines: bool = False) -> Floats:
        course, distance = self.course, np.full(len(self._recording), np.inf)
        for own, path in course.lines.items():
            ticks = np.flatnonzero(course.lane == own)
            s = course.placed["s"][ticks]
            for lane, start in zip(path.lanes, path.starts.tolist(), strict=True):
                spans = [(start + line.s,) * 2 for line in lane.stop_lines if stop_lines]
                for begin, end in spans + [(start, start + lane.length)] * chosen(lane):
                    distance[ticks] = np.fmin(distance[ticks], np.where(s <= end, begin - s, np.inf))
        return distance

    def _held_by_light(self) -> Flags:
        """On a map that has no stop lines at all, any junction may have lights."""
        if not any(lane.stop_lines for lane in self.course.graph):
            return self._to_lane(lambda lane: lane.junction) < NEAR
        return self.queues.at_light

    def _traffic_coming(self) -> Flags:
        others, ego = self._others, self.course.ego
        bodies = others.bodies
        towards = (ego.x[others.tick] - bodies.x) * np.cos(bodies.heading)
        towards += (ego.y[others.tick] - bodies.y) * np.sin(bodies.heading)
        oncoming = others.placed["cos"] < -0.7  # it needs time for the whole of a pass
        reach = (GAP[0] + GAP[1] * np.abs(bodies.speed)) * (1.0 + oncoming)
        coming = (others.distance < GAP[0]) | ((towards > 0.0) & (others.distance < reach))
        return others.ticks_with(self._moving & coming)

    def _way_round(self, blockage: Flags) -> Flags:
        """Whether the markings let the ego into a lane beside it in which nothing stands."""
        others, course = self._others, self.course
        width, end = course.road["width"], np.zeros(len(self._recording))
        np.maximum.at(end, others.tick[blockage], others.ahead[blockage] + ROOM_TO_PASS)
        abreast = ~self._moving & (others.ahead > -GAP[0]) & (others.ahead < end[others.tick])
        automatic = np.ones(len(end), np.bool_)
        for tick, mission in self._recording.scene.missions:
            automatic[tick:] = mission.automatic_changes
        found = np.zeros(len(end), np.bool_)
        for side, name in ((Side.LEFT, "may_change_left"), (Side.RIGHT, "may_change_right")):
            passable = [
                lane.id
                for lane in course.graph
                if lane.oncoming and lane.oncoming.side == side and lane.oncoming.may_pass
            ]
            aside = np.abs(others.placed["d"] - side * width[others.tick]) - others.placed["half_width"]
            taken = others.ticks_with(abreast & (aside < 0.5 * self._recording.vehicle.width + SIDE_ROOM))
            found |= (course.road[name] | np.isin(course.lane, passable)) & ~taken
        return found & automatic

    def _asked_to_stand(self) -> Flags:
        asked = np.zeros(len(self._recording), np.bool_)
        for tick, mission in self._recording.scene.missions:
            asked[tick:] = mission.preferred_speed < CRAWLING
        if self._recording.setup.criteria.stops_behind is not None:
            others = self._others
            asked |= others.ticks_with(self._in_the_way & (others.gap < NEAR))
        return asked
