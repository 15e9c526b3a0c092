"""Between SUMO's vehicles and our tracklets. Its position is the front bumper, and its angle a compass's."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from epsilon.core.geometry import wrap_angle
from epsilon.core.side import Side
from epsilon.core.tracklets import ActorKind, Tracklet, Tracklets

KINDS = {
    **dict.fromkeys(("truck", "trailer", "delivery"), ActorKind.TRUCK),
    **dict.fromkeys(("bus", "coach", "tram"), ActorKind.BUS),
    **dict.fromkeys(("motorcycle", "moped", "scooter"), ActorKind.MOTORCYCLE),
    "bicycle": ActorKind.CYCLIST,
    "emergency": ActorKind.EMERGENCY,
}
RIGHT_BLINKER, LEFT_BLINKER = 1, 2  # bits of a vehicle's signals


def front_of(body: Tracklet) -> tuple[float, float, float]:
    """x, y and angle, as `moveToXY` takes them."""
    x, y = (
        body.x + 0.5 * body.length * math.cos(body.heading),
        body.y + 0.5 * body.length * math.sin(body.heading),
    )
    return x, y, (90.0 - math.degrees(body.heading)) % 360.0


def moved(body: Tracklet, duration: float) -> Tracklet:
    distance = body.speed * duration
    x, y = body.x + distance * math.cos(body.heading), body.y + distance * math.sin(body.heading)
    return dataclasses.replace(body, x=x, y=y)


def read_shape(domain: Any, name: str, own_id: int) -> Tracklet:
    """All that never changes about a vehicle or a person."""
    is_vehicle = hasattr(domain, "getSignals")
    kind = KINDS.get(domain.getVehicleClass(name), ActorKind.CAR) if is_vehicle else ActorKind.PEDESTRIAN
    return Tracklet(own_id, 0.0, 0.0, 0.0, 0.0, domain.getLength(name), domain.getWidth(name), kind=kind)


def read_body(domain: Any, name: str, shape: Tracklet) -> Tracklet:
    (x, y), heading = domain.getPosition(name), wrap_angle(math.radians(90.0 - domain.getAngle(name)))
    x, y = x - 0.5 * shape.length * math.cos(heading), y - 0.5 * shape.length * math.sin(heading)
    acceleration, side = 0.0, Side.NONE
    if shape.kind != ActorKind.PEDESTRIAN:
        acceleration, signals = domain.getAcceleration(name), domain.getSignals(name)
        side = Side(bool(signals & LEFT_BLINKER) - bool(signals & RIGHT_BLINKER))
    size = shape.length, shape.width
    return Tracklet(shape.id, x, y, heading, domain.getSpeed(name), *size, acceleration, shape.kind, side)


def halfway(before: Mapping[int, Tracklet], after: Mapping[int, Tracklet]) -> Tracklets:
    """SUMO's step is two of our ticks. Those who are new in it appear at its end."""
    late = Tracklets.of(body for own, body in after.items() if own in before)
    early = Tracklets.of(before[own] for own in late.id.tolist())
    means = {name: 0.5 * (getattr(early, name) + getattr(late, name)) for name in ("x", "y", "speed")}
    heading = np.angle(np.exp(1j * early.heading) + np.exp(1j * late.heading))
    return dataclasses.replace(late, heading=heading, **means)
