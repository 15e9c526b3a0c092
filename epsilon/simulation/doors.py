"""An open door is an obstacle of its own beside its car, so every backend and sensor can show it."""

import cmath
import math

from epsilon.core.geometry import wrap_angle
from epsilon.core.tracklets import ActorKind, Tracklet
from epsilon.simulation.traffic.agents import Agent

LENGTH, THICKNESS = 1.05, 0.15  # m
OPENING = math.radians(70.0)
HINGE = 1.5  # m behind the front bumper
PLAY = 0.1  # m between the hinge and the body, so that the two boxes do not overlap


def open_door(car: Agent, side: int) -> Tracklet:
    """The front door on the left (1) or the right (-1)."""
    hinge = complex(0.5 * car.length - HINGE, side * (0.5 * car.width + PLAY))
    outwards = side * (math.pi - OPENING)
    centre = complex(car.x, car.y) + (hinge + cmath.rect(0.5 * LENGTH, outwards)) * cmath.rect(
        1.0, car.heading
    )
    heading = wrap_angle(car.heading + outwards)
    return Tracklet(0, centre.real, centre.imag, heading, 0.0, LENGTH, THICKNESS, kind=ActorKind.OBSTACLE)
