"""A car that nears a gate, and when it can be where."""

import math
from dataclasses import dataclass

from epsilon.core.lane import Light
from epsilon.simulation.traffic.itinerary import StopPoint

BRISK, SLUGGISH = 2.0, 1.2  # m/s², the most and the least that a car gains in a junction
TURNING_SPEED = 4.0  # m/s that any car reaches there


@dataclass
class Approach:
    """Kept from when the gate comes into reach until the car has left it."""

    gate: StopPoint
    late_braking: float  # m/s²; a car that needs more goes on
    row: int = 0
    front: float = 0.0  # m along its itinerary
    length: float = 0.0
    speed: float = 0.0
    external: bool = False  # it may wait inside the junction, and asks nobody's leave
    light: Light = Light.GREEN
    has_stop_sign: bool = False  # or a dark light
    admitted: bool = False
    waited: float = 0.0  # s at rest at the head of the queue
    arrived: float = math.inf  # s, the time at which it first stood there

    @property
    def distance(self) -> float:
        return self.gate.stop - self.front

    @property
    def committed(self) -> bool:
        return self.distance < -1.0 or (
            self.admitted and self.speed > 1.0 and self.cannot_stop_before(self.gate.stop)
        )

    def cannot_stop_before(self, place: float) -> bool:
        return self.speed**2 > 2.0 * self.late_braking * (place - self.front)

    def soonest_at(self, place: float) -> float:
        """Seconds until its front can be there."""
        top = max(self.speed + 1.0, 2.0 * TURNING_SPEED)
        return _time_to_cover(place - self.front, self.speed, BRISK, top)

    def latest_past(self, place: float, turns: bool) -> float:
        """Seconds until its rear is past there, if nothing holds it."""
        top = TURNING_SPEED if turns else max(self.speed, 2.0 * TURNING_SPEED)
        distance = place + self.length - self.front
        slowing = min(max(self.distance, 0.0), distance) if self.speed > top else 0.0
        before = slowing / (0.5 * (self.speed + top))
        return before + _time_to_cover(distance - slowing, min(self.speed, top), SLUGGISH, top)


def _time_to_cover(distance: float, speed: float, acceleration: float, top: float) -> float:
    distance = max(distance, 0.0)
    reached = min(math.sqrt(speed * speed + 2.0 * acceleration * distance), top)
    gaining = (reached * reached - speed * speed) / (2.0 * acceleration)
    return (reached - speed) / acceleration + (distance - gaining) / top
