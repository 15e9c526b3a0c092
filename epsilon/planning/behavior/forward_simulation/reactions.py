"""How the others react to the ego in a rollout: by IDM, along the way that they take in the background."""

import math

from epsilon.core.bicycle import travel
from epsilon.core.compiled import compiled
from epsilon.core.idm import free_acceleration, interaction
from epsilon.core.records import Table
from epsilon.planning.behavior.forward_simulation.state import Context, Reaction
from epsilon.planning.constants import DURATIONS, NOBODY, PARALLEL
from epsilon.planning.intention.hypotheses import Driver
from epsilon.planning.prediction.body import Body, lateral_gap, longitudinal_gap
from epsilon.planning.prediction.traffic import Traffic

ASKING = 1.15  # m between their sides, within which a signalling ego is asking to be let in
HEEDED = 30.0  # m ahead within which a driver responds to that
CRAWLING = 4.0  # m/s; a slower driver stops for a nose that is pushed in, willing or not
REACTION_TIME = 1.0  # s for which a much faster driver goes on closing in
ASTRAY = 0.9  # m from the middle of its lane


@compiled
def is_asked(ego: Body, signal: int, car: Body) -> bool:
    """Whether the ego asks this driver to let it in."""
    beside = signal * (car.lat - ego.lat) > 0.0 and lateral_gap(ego, car) < ASKING
    return beside and car.alignment > PARALLEL and car.half_lon < ego.lon - car.lon < HEEDED


@compiled
def forced_by_ego(context: Context, ego: Body, car: Body, driver: Driver) -> float:
    """The acceleration of any driver who has the ego squarely in its way; inf for one who has not."""
    idm, sideways = context.settings.others.idm, abs(car.lat - ego.lat) - car.half_lat
    if car.alignment > PARALLEL and ego.lon - car.lon > car.half_lon:
        if sideways < (ego.half_lat + 0.2 if car.speed < CRAWLING else 0.5 * context.vehicle.width - 0.15):
            gap = longitudinal_gap(ego, car) - REACTION_TIME * max(
                car.speed - ego.speed_lon - 0.5 * CRAWLING, 0.0
            )
            return interaction(idm, car.speed, gap, ego.speed_lon)
    elif car.alignment < -PARALLEL and car.lon > ego.lon and sideways < ego.half_lat:
        if abs(ego.lat) < ASTRAY and car.speed > CRAWLING:  # it is on the wrong side, and may not care
            return math.inf
        share = car.speed / max(car.speed + ego.speed, 0.1)  # of the gap, which is its own to stop in
        return interaction(idm, car.speed, longitudinal_gap(ego, car) * max(share, 0.5), 0.0)
    return math.inf


@compiled
def yielding(context: Context, ego: Body, car: Body) -> float:
    """The acceleration of a driver who lets the ego in."""
    wanted = interaction(context.settings.others.idm, car.speed, longitudinal_gap(ego, car), ego.speed_lon)
    return max(wanted, -context.settings.belief.yielding_braking)


@compiled
def react(
    context: Context, traffic: Traffic, step: int, row: int, most: float, reactions: Table[Reaction]
) -> None:
    """Move this car on by a step, accelerating by at most `most`, and behind a leader who may be late too."""
    own, free, duration = reactions[row], traffic.background[step + 1][row], DURATIONS[step]
    car = own.body if own.lag > 0.0 else traffic.background[step][row]
    gap, leader_speed = free.gap + own.lag, 0.0
    if free.leader != NOBODY:
        leader = reactions[free.leader]
        gap -= leader.lag
        leader_speed = leader.body.speed if leader.lag > 0.0 else traffic.background[step][free.leader].speed
    idm = context.settings.others.idm
    unhindered = free_acceleration(idm, car.speed, max(free.speed, car.speed))
    most = min(most, unhindered, interaction(idm, car.speed, gap, leader_speed))
    distance, speed = travel(car.speed, most, duration)
    travelled, acceleration = car.travelled + distance, (speed - car.speed) / duration
    own.step = own.step if own.lag > 0.0 else step
    own.lag = max(free.travelled - travelled, 0.0)
    if own.lag > 0.0:
        while traffic.background[own.step + 1][row].travelled < travelled:
            own.step += 1
        _between(
            traffic.background[own.step][row], traffic.background[own.step + 1][row], travelled, own.body
        )
        own.body.speed, own.body.acceleration = speed, acceleration
        own.body.speed_lon, own.body.speed_lat = speed * own.body.alignment, speed * own.body.sin_heading


@compiled
def _between(a: Body, b: Body, travelled: float, body: Body) -> None:
    share = (travelled - a.travelled) / max(b.travelled - a.travelled, 1e-6)
    body.x, body.y = a.x + share * (b.x - a.x), a.y + share * (b.y - a.y)
    body.lon, body.lat = a.lon + share * (b.lon - a.lon), a.lat + share * (b.lat - a.lat)
    body.cos, body.sin, body.alignment, body.sin_heading = a.cos, a.sin, a.alignment, a.sin_heading
    body.half_lon, body.half_lat, body.travelled = a.half_lon, a.half_lat, travelled
    body.claim_right, body.claim_left = a.claim_right + body.lat - a.lat, a.claim_left + body.lat - a.lat
