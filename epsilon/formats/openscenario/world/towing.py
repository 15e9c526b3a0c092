"""A trailer's coupler stays on the hitch, and its axle does not slide sideways."""

import math

from epsilon.core.errors import InputError
from epsilon.documents.text import quote
from epsilon.formats.openscenario.world.bodies import check_coupling
from epsilon.formats.openscenario.world.entity import Entity
from epsilon.simulation.ground_truth import TICK

JUMP = 1.0  # m beyond a tick's travel, from which the hitch has jumped and the trailer is put straight behind


def couple(tractor: Entity, trailer: Entity) -> None:
    check_coupling(tractor.body, trailer.body)
    if tractor in trailer.train:
        raise InputError(f"{quote(tractor.body.name)} would tow itself")
    tractor.trailer = trailer


def tow(tractor: Entity) -> None:
    """Bring its trailers up to where it now is."""
    trailer = tractor.trailer
    if trailer is None or not tractor.present or trailer.deleted:
        return
    assert tractor.body.hitch is not None and trailer.body.coupler is not None
    hitch, drawbar = tractor.pose.moved(tractor.body.hitch), trailer.body.coupler
    ahead, left = trailer.pose.moved(drawbar).sees(hitch)
    pull, heading = math.hypot(ahead, left), hitch.heading
    if trailer.present and pull <= JUMP + TICK * max(abs(tractor.speed), abs(tractor.speed_before)):
        # The tractrix: on a straight pull, the tangent of half the angle to it decays with the distance.
        angle = math.atan2(left, ahead)
        remaining = 2.0 * math.atan(math.tan(0.5 * angle) * math.exp(-pull / drawbar))
        heading = trailer.pose.heading + angle - remaining
    trailer.put(hitch._replace(heading=heading).moved(-drawbar))
    bend, swing = heading - hitch.heading, tractor.yaw_rate * tractor.body.hitch
    trailer.speed = tractor.speed * math.cos(bend) + swing * math.sin(bend)
    trailer.moved = True
    tow(trailer)
