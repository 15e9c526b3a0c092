"""What the planner does with an observation that is not sound."""

import dataclasses
import math
from typing import Any

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.compiled import compiled
from epsilon.core.errors import InputError
from epsilon.core.observation import Observation
from epsilon.core.tracklets import Tracklet, Tracklets

GREATEST_SPEED = 150.0  # m/s
GREATEST_ACCELERATION = 12.0  # m/s²
GREATEST_COORDINATE = 1e9  # m
_COLUMNS = {
    field.name: np.float64 if field.type is float else np.int64 for field in dataclasses.fields(Tracklet)
}


def checked(observation: Observation) -> tuple[Observation, Tracklets]:
    """Refuse an unsound ego, vehicle or time. Drop tracklets that are nowhere, and mend the rest."""
    ego, vehicle, mission = observation.ego, observation.vehicle, observation.mission
    numbers = {
        "time": observation.time,
        "preferred_speed": mission.preferred_speed,
        **vars(ego),
        **vars(vehicle),
    }
    if not math.isfinite(sum(numbers.values())):
        names = [name for name, value in numbers.items() if not math.isfinite(value)]
        raise InputError(f"the observation's {' and '.join(names) or 'numbers'} must be finite")
    if min(vehicle.length, vehicle.width, vehicle.wheelbase, vehicle.max_steering) <= 0.0:
        raise InputError("the vehicle's length, width, wheelbase and max_steering must be above 0")
    if mission.preferred_speed < 0.0 or max(abs(ego.speed), mission.preferred_speed) > GREATEST_SPEED:
        raise InputError(f"the ego's speed and preferred speed must be from 0 to {GREATEST_SPEED:g} m/s")
    if max(abs(ego.x), abs(ego.y)) > GREATEST_COORDINATE:
        raise InputError(f"the ego must be within {GREATEST_COORDINATE:g} m of the origin")
    if ego.speed < 0.0:  # rolling back on a slope
        observation = dataclasses.replace(observation, ego=dataclasses.replace(ego, speed=0.0))
    given = observation.tracklets
    return observation, _mended(given if isinstance(given, Tracklets) else Tracklets.of(given))


def _mended(tracklets: Tracklets) -> Tracklets:
    columns: dict[str, Any] = {
        name: np.ascontiguousarray(getattr(tracklets, name), kind) for name, kind in _COLUMNS.items()
    }
    if len({column.shape for column in columns.values()}) > 1:
        raise InputError("the tracklets' arrays must all have the same length")
    tracklets = Tracklets(**columns, history=tracklets.history)
    x, y, speed = tracklets.x, tracklets.y, tracklets.speed
    if _are_sound(x, y, tracklets.heading, speed, tracklets.acceleration, tracklets.length, tracklets.width):
        return tracklets
    known = tracklets.select(np.abs(x) + np.abs(y) < GREATEST_COORDINATE)
    speed = np.clip(_or(known.speed, 0.0), -GREATEST_SPEED, GREATEST_SPEED)
    backwards = speed < -1.0  # anything less is a standing car's noise
    acceleration = np.clip(_or(known.acceleration, 0.0), -GREATEST_ACCELERATION, GREATEST_ACCELERATION)
    return dataclasses.replace(
        known,
        heading=_or(known.heading, 0.0) + np.pi * backwards,
        speed=np.where(backwards, -speed, np.maximum(speed, 0.0)),
        acceleration=np.where(backwards, -acceleration, acceleration),
        length=_or(np.where(known.length > 0.0, known.length, np.nan), Tracklet.length),
        width=_or(np.where(known.width > 0.0, known.width, np.nan), Tracklet.width),
    )


@compiled
def _are_sound(
    x: Floats, y: Floats, heading: Floats, speed: Floats, acceleration: Floats, length: Floats, width: Floats
) -> bool:
    sound = True
    for k in range(len(x)):
        sound &= abs(x[k]) + abs(y[k]) < GREATEST_COORDINATE and math.isfinite(heading[k])
        sound &= 0.0 < length[k] < math.inf and 0.0 < width[k] < math.inf
        sound &= 0.0 <= speed[k] <= GREATEST_SPEED and abs(acceleration[k]) <= GREATEST_ACCELERATION
    return sound


def _or(values: Floats, default: float) -> Floats:
    return np.where(np.isfinite(values), values, default)
