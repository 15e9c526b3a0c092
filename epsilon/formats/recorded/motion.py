"""Tracks made fit to replay: without gaps, and with speeds that agree with their positions."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from epsilon.core.arrays import Floats
from epsilon.core.errors import InputError
from epsilon.core.geometry import Box
from epsilon.core.tracklets import ActorKind
from epsilon.formats.recorded.log import Track
from epsilon.road.polylines import smoothed, stations_of, values_at

SMOOTHING = 0.4  # s; differences of recorded speeds reach 40 m/s²
# Trackers and their smoothing understate a track's speed at both its ends, by half in Argoverse 2.
UNSETTLED = 0.6  # s
RUN_UP = 2.5  # m/s; no car gains more in that time, so a track that does began too slowly
LONGEST_TRACK = 50_000.0  # m
JITTER = 3.0  # m; a track that stays within this may be a parked car whose box wanders
CREEPING = 0.2  # m/s; less is noise
WALKING = 0.5  # m/s, from which a pedestrian faces the way it goes
FASTEST_REVERSING = 3.0  # m/s; a track that is faster backwards has its box the wrong way round


@dataclass(frozen=True, eq=False)
class Motion:
    """One road user at each of the K steps from the first at which it was seen to the last."""

    name: str
    kind: ActorKind
    length: float  # m
    width: float
    first: int  # the log's step
    position: Floats  # (K, 2), m, as recorded
    heading: Floats  # (K,), rad, without jumps of 2π
    speed: Floats  # (K,), m/s along the heading
    acceleration: Floats  # (K,), m/s²
    travelled: Floats  # (K,), m forwards; it never falls, and the jitter of a standing car adds nothing

    @property
    def last(self) -> int:
        return self.first + len(self.heading) - 1

    def distance_from_trail(self, points: Floats) -> Floats:
        """(P,) metres from each of (P, 2) points to the nearest of its boxes."""
        local = (points[:, None] - self.position) @ (1.0, 1j) * np.exp(-1j * self.heading)
        along, across = np.abs(local.real) - 0.5 * self.length, np.abs(local.imag) - 0.5 * self.width
        return np.asarray(np.hypot(along.clip(0.0), across.clip(0.0)).min(axis=1))

    def box(self, step: int) -> Box:
        (x, y), heading = self.position[step - self.first].tolist(), self.heading[step - self.first]
        return Box(x, y, math.cos(heading), math.sin(heading), self.length, self.width)


def motion_of(track: Track, step: float) -> Motion:
    """`step` is the log's, in seconds."""
    seen, kind = track.steps.astype(np.float64), track.kind
    steps = np.arange(seen[0], seen[-1] + 1.0)
    position = values_at(steps, seen, track.position)
    if stations_of(position)[-1] > LONGEST_TRACK:
        raise InputError(f"track {track.name} is over {LONGEST_TRACK / 1000:g} km long")
    heading = np.interp(steps, seen, np.unwrap(track.heading))
    stated = np.interp(steps, seen, np.hypot(*track.velocity.T))
    speed, acceleration, travelled = np.nan_to_num(stated), np.zeros(len(steps)), np.zeros(len(steps))
    if len(steps) > 1 and kind != ActorKind.OBSTACLE:
        velocity = np.gradient(position, step, axis=0)
        heading = _facing(kind, heading, smoothed(velocity, SMOOTHING / step))
        forwards = velocity[:, 0] * np.cos(heading) + velocity[:, 1] * np.sin(heading)
        if np.hypot(*np.ptp(position, axis=0)) > JITTER or np.isnan(stated).any():
            speed = _speeds(forwards, stated, round(UNSETTLED / step))
            travelled[1:] = np.cumsum(0.5 * (forwards[1:] + forwards[:-1]) * step)
        speed, acceleration = trend(speed, step)
        speed[np.abs(speed) < CREEPING] = 0.0
    states = position, heading, speed, acceleration, np.maximum.accumulate(travelled)
    return Motion(track.name, kind, track.length, track.width, int(seen[0]), *states)


def _speeds(forwards: Floats, stated: Floats, unsettled: int) -> Floats:
    """Stated speeds lag a car that moves off by a second, so they serve only at the ends of its track."""
    speed, best = forwards.copy(), np.fmax(forwards, median_filter(stated, 3, mode="mirror"))
    tail = max(len(speed) - unsettled, 0)
    speed[tail:], speed[:unsettled] = best[tail:], best[:unsettled]
    settled = forwards[unsettled:tail][: unsettled + 1]
    if len(settled) and speed[0] < settled.mean() - RUN_UP:
        speed[:unsettled] = settled.mean()
    return speed


def trend(values: Floats, step: float) -> tuple[Floats, Floats]:
    """Each value and its rate of change, by local linear regression, which needs no padding at the ends."""
    reach = max(math.ceil(3.0 * SMOOTHING / step), 1)
    time = step * np.arange(-reach, reach + 1)
    weights = np.exp(-0.5 * (time / max(SMOOTHING, step)) ** 2)

    def moment(series: Floats, power: int) -> Floats:
        return np.correlate(np.pad(series, reach), weights * time**power, "valid")

    (total, mean, square), level, tilt = (
        [moment(np.ones(len(values)), power) for power in range(3)],
        moment(values, 0),
        moment(values, 1),
    )
    slope = (total * tilt - mean * level) / (total * square - mean**2)
    return (level - slope * mean) / total, slope


def _facing(kind: ActorKind, heading: Floats, velocity: Floats) -> Floats:
    if kind == ActorKind.PEDESTRIAN:
        walks = np.hypot(*velocity.T) > WALKING
        return np.unwrap(np.where(walks, np.arctan2(velocity[:, 1], velocity[:, 0]), heading))
    forwards = velocity[:, 0] * np.cos(heading) + velocity[:, 1] * np.sin(heading)
    return heading + math.pi if forwards.mean() < -FASTEST_REVERSING else heading
