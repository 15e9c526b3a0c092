"""One track's extended Kalman filter: a box on an arc, with fading acceleration and curvature."""

import math
from dataclasses import dataclass

from epsilon.core.arrays import Floats
from epsilon.core.bicycle import travel
from epsilon.core.compiled import compiled
from epsilon.core.geometry import wrap_angle
from epsilon.core.tracklets import ActorKind
from epsilon.perception.sensor import Detection
from epsilon.perception.settings import NoisySettings, TrackerSettings

X, Y, HEADING, SPEED, ACCELERATION, CURVATURE = range(6)
STATES = 6
PEDESTRIAN, OBSTACLE = ActorKind.PEDESTRIAN.value, ActorKind.OBSTACLE.value
AXLE_SHARE = 0.28  # of its length, from a vehicle's centre back to the axle that it turns about
CRAWL = 3.0  # m/s; below it the steering wheel, not comfort, limits how fast the curvature changes
LEAST_NOISE = 1e-3  # keeps the filter regular when the sensor is exact


@dataclass
class Track:
    """What is known of one object besides its state and covariance."""

    id: int  # 0 until it is confirmed
    kind: int
    indicator: int
    length: float
    width: float
    hits: int
    misses: int  # since the last hit, counting only scans that should have shown it
    emerged: bool  # it was first seen at the edge of the range, or of what hid it
    strays: bool  # it moves, and along no lane
    unseen: float  # s since the last hit


@compiled
def _variance(noise: float, found: Detection) -> float:
    return max(noise * found.noise_factor, LEAST_NOISE) ** 2


@compiled
def _curvature_drift(tuning: TrackerSettings, speed: float) -> float:
    return tuning.lateral_drift / (speed * speed + CRAWL * CRAWL)


@compiled
def start(track: Track, state: Floats, covariance: Floats, found: Detection, settings: NoisySettings) -> None:
    """`state` and `covariance` come in as zeros."""
    track.kind, track.length, track.width, track.hits = found.kind, found.length, found.width, 1
    state[X], state[Y], state[HEADING] = found.x, found.y, found.heading
    covariance[X, X] = covariance[Y, Y] = _variance(settings.position_noise, found)
    covariance[HEADING, HEADING] = _variance(settings.heading_noise, found)
    if found.kind != OBSTACLE:
        state[SPEED], covariance[SPEED, SPEED] = found.speed, _variance(settings.speed_noise, found)
    if found.kind != OBSTACLE and found.kind != PEDESTRIAN:
        covariance[ACCELERATION, ACCELERATION] = settings.tracker.acceleration_drift**2
        covariance[CURVATURE, CURVATURE] = _curvature_drift(settings.tracker, found.speed) ** 2


@compiled
def move(track: Track, state: Floats, duration: float, tuning: TrackerSettings) -> tuple[float, float, float]:
    """Advance the state alone. Returns the distance covered, and the cosine and sine of its direction."""
    distance, state[SPEED] = travel(max(state[SPEED], 0.0), state[ACCELERATION], duration)
    if state[SPEED] == 0.0:
        state[ACCELERATION] = 0.0
    course = state[HEADING] + state[CURVATURE] * (0.5 * distance + AXLE_SHARE * track.length)
    cos, sin = math.cos(course), math.sin(course)
    state[X] += distance * cos
    state[Y] += distance * sin
    state[HEADING] = wrap_angle(state[HEADING] + distance * state[CURVATURE])
    fading = math.exp(-duration / tuning.manoeuvre_time)
    state[ACCELERATION] *= fading
    state[CURVATURE] *= fading
    return distance, cos, sin


@compiled
def _couple(covariance: Floats, target: int, source: int, factor: float) -> None:
    """The covariance after `target += factor * source`."""
    for k in range(STATES):
        covariance[target, k] += factor * covariance[source, k]
    for k in range(STATES):
        covariance[k, target] += factor * covariance[k, source]


@compiled
def predict(
    track: Track, state: Floats, covariance: Floats, duration: float, tuning: TrackerSettings
) -> None:
    if track.kind == OBSTACLE:
        return
    distance, cos, sin = move(track, state, duration, tuning)
    if state[SPEED] < tuning.standing_speed:  # so that noise on the speed does not turn a standing car
        distance = 0.0
    lever = 0.5 * distance + AXLE_SHARE * track.length
    for axis, forward, sideways in ((X, cos, -sin), (Y, sin, cos)):
        _couple(covariance, axis, SPEED, duration * forward)
        _couple(covariance, axis, HEADING, distance * sideways)
        _couple(covariance, axis, CURVATURE, distance * sideways * lever)
        covariance[axis, axis] += tuning.position_drift**2 * distance
    _couple(covariance, HEADING, CURVATURE, distance)
    _couple(covariance, SPEED, ACCELERATION, duration)
    for fades in (ACCELERATION, CURVATURE):
        _couple(covariance, fades, fades, math.expm1(-duration / tuning.manoeuvre_time))
    if track.kind == PEDESTRIAN:
        covariance[SPEED, SPEED] += tuning.walker_drift**2 * duration
        covariance[HEADING, HEADING] += tuning.walker_drift**2 * duration
    else:
        covariance[ACCELERATION, ACCELERATION] += tuning.acceleration_drift**2 * duration
        covariance[CURVATURE, CURVATURE] += _curvature_drift(tuning, state[SPEED]) ** 2 * duration


@compiled
def _observe(state: Floats, covariance: Floats, index: int, error: float, variance: float) -> None:
    """Take in a measurement of one state. Its own row changes last, because the others need it."""
    total = covariance[index, index] + variance
    for offset in range(1, STATES + 1):
        i = (index + offset) % STATES
        gain = covariance[i, index] / total
        state[i] += gain * error
        for j in range(STATES):
            covariance[i, j] -= gain * covariance[index, j]


@compiled
def correct(
    track: Track, state: Floats, covariance: Floats, found: Detection, settings: NoisySettings
) -> None:
    position = _variance(settings.position_noise, found)
    _observe(state, covariance, X, found.x - state[X], position)
    _observe(state, covariance, Y, found.y - state[Y], position)
    turned = wrap_angle(found.heading - state[HEADING])
    _observe(state, covariance, HEADING, turned, _variance(settings.heading_noise, found))
    _observe(state, covariance, SPEED, found.speed - state[SPEED], _variance(settings.speed_noise, found))
    track.hits, track.misses, track.unseen = track.hits + 1, 0, 0.0
    track.indicator = found.indicator
    track.length += (found.length - track.length) / track.hits
    track.width += (found.width - track.width) / track.hits


@compiled
def pairing_cost(
    track: Track, state: Floats, covariance: Floats, found: Detection, settings: NoisySettings
) -> float:
    """Twice the negative log-likelihood, shifted to be negative within the gate. Outside it, 0."""
    tuning = settings.tracker
    noise = _variance(settings.position_noise, found) + tuning.position_slack**2
    xx, xy, yy = covariance[X, X] + noise, covariance[X, Y], covariance[Y, Y] + noise
    dx, dy, determinant = found.x - state[X], found.y - state[Y], xx * yy - xy * xy
    squared = (yy * dx * dx - 2.0 * xy * dx * dy + xx * dy * dy) / determinant
    if track.kind != found.kind or squared > tuning.gate**2:
        return 0.0
    speed = covariance[SPEED, SPEED] + _variance(settings.speed_noise, found) + tuning.speed_slack**2
    squared += (found.speed - state[SPEED]) ** 2 / speed
    if track.kind != PEDESTRIAN:
        heading = covariance[HEADING, HEADING] + _variance(settings.heading_noise, found)
        squared += wrap_angle(found.heading - state[HEADING]) ** 2 / (heading + tuning.heading_slack**2)
    if squared > tuning.gate**2:
        return 0.0
    return float(min(squared + math.log(determinant / noise**2) - 2.0 * tuning.gate**2, -1e-6))
