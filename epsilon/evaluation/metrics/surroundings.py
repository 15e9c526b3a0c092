"""The other road users of an episode, track by track, and where each was in relation to the ego."""

import functools
import math

import numpy as np
from numpy.typing import NDArray

from epsilon.core.arrays import Flags, Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.geometry import Box, box_separation
from epsilon.core.tracklets import ActorKind
from epsilon.evaluation.metrics.safety import DETOUR
from epsilon.evaluation.recording.localisation import Bodies, place_all
from epsilon.evaluation.recording.recording import Recording
from epsilon.road.locator import NO_LANE
from epsilon.simulation.ground_truth import EGO_ID, TICK

STANDING = 0.1  # m/s
RANGE = 150.0  # m from the ego, beyond which an actor is not placed on the road
WALKS_ON = 3.0  # s for which a pedestrian is taken to go on after its track ends
LEAST_STEP = 0.2  # m along a track
BATCH = 2**16  # rows that are placed at a time; half an hour in traffic has over a million
VULNERABLE = (ActorKind.PEDESTRIAN, ActorKind.CYCLIST)


class Surroundings:
    """Each array has a row for each actor and tick, sorted by actor and then by tick."""

    def __init__(self, recording: Recording) -> None:
        self.recording, self.course = recording, recording.course
        trace, ego = recording.trace, recording.course.ego
        rows = np.argsort(trace["id"], kind="stable")
        rows = rows[trace["id"][rows] != EGO_ID]
        self.id, self.acceleration = trace["id"][rows], trace["acceleration"][rows]
        self.kind = trace["kind"].astype(np.int8)[rows]
        self.tick = recording.row_ticks[rows]
        self.bodies = bodies = Bodies.of({name: trace[name][rows] for name in Bodies._fields})
        self.first = np.searchsorted(self.id, self.id).astype(np.int32)  # the row at which its track begins
        self.last = np.searchsorted(self.id, self.id, "right").astype(np.int32) - 1
        self.odometer = np.cumsum(np.abs(np.nan_to_num(bodies.speed, posinf=0.0, neginf=0.0))) * TICK  # m
        self.vehicle = ~np.isin(self.kind, (ActorKind.PEDESTRIAN, ActorKind.OBSTACLE))
        self.vulnerable = np.isin(self.kind, VULNERABLE)
        self.distance = np.hypot(bodies.x - ego.x[self.tick], bodies.y - ego.y[self.tick])
        # The actor on the ego's line, as the fields of `Placed`; d is NaN out of range.
        self.placed = {
            name: np.empty(len(rows)) for name in ("s", "d", "cos", "sin", "half_length", "half_width")
        }
        for batch in (slice(start, start + BATCH) for start in range(0, len(rows), BATCH)):
            placed, distance = self.course.placed[self.tick[batch]], self.distance[batch]
            search = np.where(distance < RANGE, DETOUR * distance + recording.vehicle.length, np.nan)
            place_all(self.course.points, Bodies(*(column[batch] for column in bodies)), placed, search)
            for name, column in self.placed.items():
                column[batch] = placed[name]

    def own(self, name: str) -> Floats:
        """A field of `Placed`, for the ego at each row's tick."""
        return np.asarray(self.course.placed[name][self.tick])

    @functools.cached_property
    def ahead(self) -> Floats:
        """Metres along the road from the ego's centre to the actor's."""
        return np.asarray(np.where(np.isnan(self.placed["d"]), np.nan, self.placed["s"] - self.own("s")))

    @functools.cached_property
    def gap(self) -> Floats:
        """Metres along the road between the bumpers; negative side by side."""
        return np.asarray(np.abs(self.ahead) - self.placed["half_length"] - self.own("half_length"))

    @property
    def side_gap(self) -> Floats:
        """Metres across the road between the sides; negative in line."""
        apart = np.abs(self.placed["d"] - self.own("d"))
        return np.asarray(apart - self.placed["half_width"] - self.own("half_width"))

    @functools.cached_property
    def off_centre(self) -> Floats:
        """Metres from the centre line of the ego's lane to the actor's nearer side."""
        return np.asarray(np.abs(self.placed["d"]) - self.placed["half_width"])

    @property
    def ego_speed_along(self) -> Floats:
        """The part of the ego's velocity that points where the actor does."""
        ego = self.course.ego
        return np.asarray(ego.speed[self.tick] * np.cos(ego.heading[self.tick] - self.bodies.heading))

    @functools.cached_property
    def lane(self) -> Ints:
        """The lane that fits each vehicle best; `NO_LANE` if none near it runs its way."""
        near = np.flatnonzero(self.vehicle & (self.distance < RANGE) & np.isfinite(self.bodies.heading))
        lanes = np.full(len(self.tick), NO_LANE)
        for rows in np.split(near, range(BATCH, len(near), BATCH)):
            found = self.course.graph.locator.locate(*(column[rows] for column in self.bodies[:3]))
            lanes[rows] = np.where(found["alignment"] > 0.0, found["lane"], NO_LANE)
        return lanes

    def ticks_with(self, rows: Flags) -> Flags:
        """(ticks,) whether any of the rows belongs to the tick."""
        return np.asarray(np.bincount(self.tick[rows], minlength=len(self.recording)) > 0)

    def tracks(self, rows: Flags) -> list[slice]:
        """The whole track of each actor that has one of the rows."""
        return [slice(first, self.last[first] + 1) for first in np.unique(self.first[rows]).tolist()]

    def name(self, row: int) -> str:
        return actor_name(ActorKind(self.kind[row]), int(self.id[row]))

    def way_to_ego(self, rows: Flags, reach: float, margin: float = 0.0) -> Floats:
        """As `way_to`, for the ego as it stood at each row's tick; inf outside `rows`."""
        chosen = np.flatnonzero(rows & (self.distance < reach + self.bodies.length))
        way = np.full(len(rows), np.inf)
        way[chosen] = self.way_to(chosen, self.course.ego, self.tick[chosen], reach, margin)
        return way

    def way_to(self, rows: Ints, boxes: Bodies, targets: Ints, reach: float, margin: float = 0.0) -> Floats:
        """How far each row's actor could go before it met a box that stayed put; inf beyond `reach`.

        It follows the way that it really took later, which needs no lanes and holds in any junction, and
        then goes straight on. `margin` widens it on both sides.
        """
        last = self.last[rows]
        walked = self.odometer[last] - self.odometer[rows] + WALKS_ON * np.abs(self.bodies.speed[last])
        reaches = np.where(self.vehicle[rows], reach, np.fmin(walked, reach))
        found = np.empty(len(rows))
        _ways_to(self.bodies, self.odometer, rows, last, boxes, targets, reaches, margin, found)
        return found


def actor_name(kind: ActorKind, actor: int) -> str:
    word = "emergency vehicle" if kind == ActorKind.EMERGENCY else kind.name.lower()
    return "scenery" if actor < 0 else f"{word} {actor}"


def lately(flags: Flags, seconds: float) -> Flags:
    """(ticks,) whether a flag was set at the tick or in the seconds before it."""
    return np.convolve(flags, np.ones(round(seconds / TICK) + 1))[: len(flags)] > 0.5


@compiled
def box_of(bodies: Bodies, row: int, travel: float) -> Box:
    """Moved straight on by `travel` metres."""
    cos, sin = math.cos(bodies.heading[row]), math.sin(bodies.heading[row])
    x, y = bodies.x[row] + travel * cos, bodies.y[row] + travel * sin
    return Box(x, y, cos, sin, bodies.length[row], bodies.width[row])


@compiled
def _ways_to(
    bodies: Bodies,
    odometer: Floats,
    rows: Ints,
    last: NDArray[np.int32],
    boxes: Bodies,
    targets: Ints,
    reach: Floats,
    margin: float,
    found: Floats,
) -> None:
    for k in range(len(rows)):
        target, row, travel = box_of(boxes, targets[k], 0.0), rows[k], 0.0
        found[k] = math.inf
        while travel <= reach[k]:
            reading = odometer[rows[k]] + travel
            while row < last[k] and odometer[row + 1] < reading:
                row += 1
            box = box_of(bodies, row, reading - odometer[row])
            apart = box_separation(
                Box(box.x, box.y, box.cos, box.sin, box.length, box.width + 2 * margin), target
            )
            if apart < 0.0:
                found[k] = travel
                break
            travel += (
                0.5 * apart if apart > 2.0 * LEAST_STEP else LEAST_STEP
            )  # corners swing faster than it goes
