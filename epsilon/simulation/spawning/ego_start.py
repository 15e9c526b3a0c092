"""Where and how the ego starts."""

import math
from dataclasses import dataclass

import numpy as np

from epsilon.core.geometry import wrap_angle
from epsilon.core.vehicle import EgoState, VehicleGeometry
from epsilon.road.frenet import curvature_at
from epsilon.simulation.scenario import Ego
from epsilon.simulation.spawning.draws import vary
from epsilon.simulation.spawning.placement import Placement
from epsilon.simulation.spawning.track import Track


@dataclass(frozen=True)
class EgoStart:
    state: EgoState
    track: Track
    s: float  # m along the track
    preferred_speed: float  # m/s


def place_ego(ego: Ego, placement: Placement, vehicle: VehicleGeometry, rng: np.random.Generator) -> EgoStart:
    """Its wheels are turned to the curve of its lane."""
    track, haste = placement.tracks["parking" if ego.lane == "parking" else 0], rng.random()
    speed, s = ego.speed.at(haste), vary(ego.s, rng)
    x, y, heading = track.pose(s, placement.left * vary(ego.offset, rng))
    heading = wrap_angle(heading + placement.left * vary(ego.heading, rng))
    curvature = curvature_at(track.path.points, track.origin + s)
    state = EgoState(x, y, heading, speed, 0.0, math.atan(curvature * vehicle.wheelbase), speed * curvature)
    return EgoStart(state, track, s, ego.preferred_speed.at(haste))
