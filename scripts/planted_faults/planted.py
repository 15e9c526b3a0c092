"""A driver for straight roads, in which three kinds of fault can be planted. Its defaults have none.

It is this simple so that the thousands of episodes which measure a rare fault take minutes.
"""

import math
from dataclasses import dataclass

import numpy as np

from epsilon import Observation, Plan, Trajectory
from epsilon.core.idm import IdmSettings, idm_acceleration
from epsilon.core.lane import Light
from epsilon.core.records import as_record
from epsilon.core.tracklets import ActorKind

TIMES = np.linspace(0.0, 3.0, 16)  # s
FORESIGHT = 1.5  # s for which others are taken to go on sideways
SIDE_ROOM = 0.5  # m


@dataclass(frozen=True)
class Faults:
    hardest_braking: float = 8.0  # m/s² for other road users; with less, it runs into them
    yellow_braking: float = 8.0  # m/s²; it drives on if a light asks for more, and with less it runs the red
    fright: float = 0.0  # s; once a pedestrian in its way has been nearer than this, it stops for good


class StraightDriver:
    def __init__(self, settings: Faults) -> None:
        self._faults = settings
        self._idm = as_record(IdmSettings(headway=0.8, hardest_braking=settings.hardest_braking))
        self._frozen = False
        self._stops_for_light: bool | None = None

    def plan(self, observation: Observation) -> Plan:
        ego = observation.ego
        acceleration = min(self._follow(observation), self._heed_light(observation))
        acceleration = min(acceleration, -3.0) if self._frozen else acceleration
        moving = np.minimum(TIMES, ego.speed / -acceleration if acceleration < 0.0 else math.inf)
        travel = ego.speed * moving + 0.5 * acceleration * moving**2
        (x, y), zero = ego.rear_axle(observation.vehicle), np.zeros_like(TIMES)
        x, y = x + travel * math.cos(ego.heading), y + travel * math.sin(ego.heading)
        speed, accelerations = ego.speed + acceleration * moving, acceleration * (moving == TIMES)
        return Plan(
            Trajectory(observation.time + TIMES, x, y, zero + ego.heading, speed, accelerations, zero)
        )

    def _follow(self, observation: Observation) -> float:
        ego, others, vehicle = observation.ego, observation.tracklets, observation.vehicle
        places = _from_bumper(observation, others.x + 1j * others.y)
        velocities = others.speed * np.exp(1j * (others.heading - ego.heading))
        nearest = np.clip(0.0, *np.sort([places.imag, places.imag + FORESIGHT * velocities.imag], axis=0))
        side_gaps = np.abs(nearest) - 0.5 * (others.width + vehicle.width)
        in_the_way = (places.real > 0.0) & (side_gaps < SIDE_ROOM)
        gaps = places.real - 0.5 * others.length
        walking = in_the_way & (others.kind == ActorKind.PEDESTRIAN)
        self._frozen |= bool((places.real[walking] < self._faults.fright * ego.speed).any())
        leaders = [(math.inf, 0.0), *zip(gaps[in_the_way], velocities.real[in_the_way], strict=True)]
        wanted = observation.mission.preferred_speed
        return min(idm_acceleration(self._idm, ego.speed, wanted, *leader) for leader in leaders)

    def _heed_light(self, observation: Observation) -> float:
        """It decides once, when it first sees that its light is not green."""
        for lane in observation.lanes:
            for line in lane.stop_lines:
                if observation.lights.get(line.signal, Light.GREEN) == Light.GREEN:
                    continue
                place = np.interp(line.s, lane.stations, lane.centre[:, 0] + 1j * lane.centre[:, 1])
                place = _from_bumper(observation, place)
                if place.real > 0.0 and abs(place.imag) < 1.0:
                    braking = observation.ego.speed**2 / (2.0 * max(place.real - 1.0, 0.1))
                    if self._stops_for_light is None:
                        self._stops_for_light = braking < self._faults.yellow_braking
                    return -min(braking, 8.0) if self._stops_for_light else math.inf
        return math.inf


def _from_bumper(observation: Observation, places: np.ndarray) -> np.ndarray:
    """Metres ahead as the real part, and to the left as the imaginary part."""
    ego = observation.ego
    return (places - complex(ego.x, ego.y)) * np.exp(-1j * ego.heading) - 0.5 * observation.vehicle.length
