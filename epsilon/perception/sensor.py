"""A detector: noisy, anonymous boxes, with some missing and some false."""

import math
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.geometry import boxes_overlap, wrap_angle
from epsilon.core.records import Table, table
from epsilon.core.tracklets import Tracklet, Tracklets
from epsilon.perception.grid import boxes_of
from epsilon.perception.settings import NoisySettings
from epsilon.perception.visibility import Outline, Viewpoint, box_at, outlines_of, visible_shares
from epsilon.simulation.ground_truth import TICK, GroundTruth

FALSE_SPEED = 15.0  # m/s, the greatest of a false object


@dataclass
class Detection:
    x: float
    y: float
    heading: float
    speed: float  # noise may take it below 0
    length: float
    width: float
    kind: int
    indicator: int
    noise_factor: float  # its noises over those close to the ego


@dataclass(frozen=True, eq=False)
class Scan:
    time: float
    viewpoint: Viewpoint
    detections: Table[Detection]  # in random order


class Sensor:
    def __init__(self, settings: NoisySettings, rng: np.random.Generator) -> None:
        self._settings, self._rng = settings, rng
        position, size = settings.position_noise, settings.size_noise
        self._noises = np.array(
            (position, position, settings.heading_noise, settings.speed_noise, size, size)
        )
        self._ghosts: list[tuple[float, float, Tracklet]] = []  # birth, death and first state

    def scan(self, truth: GroundTruth) -> Scan:
        settings, rng, actors = self._settings, self._rng, truth.actors
        viewpoint = Viewpoint.of(truth.ego, settings)
        outlines = outlines_of(boxes_of(actors), settings.occlusion)
        shares = visible_shares(viewpoint, outlines)
        visible = np.flatnonzero(shares >= max(settings.least_visible, 1e-9))
        seen = visible[rng.random(len(visible)) >= settings.miss_probability]
        ghosts = self._haunt(truth, viewpoint, outlines)
        detections = table(Detection, len(seen) + len(ghosts))
        order = rng.permutation(len(detections))
        _copy(outlines, actors.speed, actors.kind, seen, order, detections)
        detections["indicator"][order[: len(seen)]] = actors.indicator[seen]
        if ghosts:
            false = Tracklets.of(ghosts)
            shapes, rows = outlines_of(boxes_of(false), False), np.arange(len(false))
            _copy(shapes, false.speed, false.kind, rows, order[len(seen) :], detections)
        errors = rng.standard_normal((len(detections), len(self._noises))) * self._noises
        _disturb(detections, viewpoint.x, viewpoint.y, float(settings.noise_growth), errors)
        return Scan(truth.time, viewpoint, detections)

    def _haunt(self, truth: GroundTruth, view: Viewpoint, outlines: Table[Outline]) -> list[Tracklet]:
        """The false cars of this scan. They appear anywhere in range and view that is not taken."""
        settings, rng, now = self._settings, self._rng, truth.time
        self._ghosts = [ghost for ghost in self._ghosts if ghost[1] > now]
        for _ in range(rng.poisson(settings.false_rate * TICK)):
            bearing = view.heading + view.field_of_view * rng.uniform(-0.5, 0.5)
            distance = view.range * rng.random()
            x, y = view.x + distance * math.cos(bearing), view.y + distance * math.sin(bearing)
            car = Tracklet(0, x, y, rng.uniform(-math.pi, math.pi), rng.uniform(0.0, FALSE_SPEED))
            clear_of_ego = distance > 0.5 * (truth.vehicle.length + car.length) + car.width
            if clear_of_ego and not _is_taken(outlines, x, y, car.heading, car.length, car.width):
                scans = rng.geometric(TICK / max(settings.false_duration, TICK))
                self._ghosts.append((now, now + (scans - 0.5) * TICK, car))
        return [_moved(car, now - birth) for birth, _, car in self._ghosts]


def _moved(car: Tracklet, duration: float) -> Tracklet:
    distance = car.speed * duration
    x, y = car.x + distance * math.cos(car.heading), car.y + distance * math.sin(car.heading)
    return Tracklet(car.id, x, y, car.heading, car.speed)


@compiled
def _is_taken(
    outlines: Table[Outline], x: float, y: float, heading: float, length: float, width: float
) -> bool:
    box, taken = box_at(x, y, heading, length, width), False
    for k in range(len(outlines)):
        other = outlines[k]
        taken |= boxes_overlap(box, box_at(other.x, other.y, other.heading, other.length, other.width))
    return taken


@compiled
def _copy(
    outlines: Table[Outline],
    speed: Floats,
    kind: Ints,
    rows: Ints,
    places: Ints,
    detections: Table[Detection],
) -> None:
    for k in range(len(rows)):
        box, found = outlines[rows[k]], detections[places[k]]
        found.x, found.y, found.heading = box.x, box.y, box.heading
        found.length, found.width, found.speed, found.kind = (
            box.length,
            box.width,
            speed[rows[k]],
            kind[rows[k]],
        )


@compiled
def _disturb(detections: Table[Detection], ego_x: float, ego_y: float, growth: float, errors: Floats) -> None:
    for k in range(len(detections)):
        found = detections[k]
        factor = found.noise_factor = 1.0 + growth * math.hypot(found.x - ego_x, found.y - ego_y)
        x, y, heading, speed, length, width = errors[k]
        found.x += factor * x
        found.y += factor * y
        found.heading = wrap_angle(found.heading + factor * heading)
        found.speed += factor * speed
        found.length *= max(1.0 + factor * length, 0.1)
        found.width *= max(1.0 + factor * width, 0.1)
