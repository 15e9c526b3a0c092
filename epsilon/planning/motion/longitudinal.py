"""The reference and bounds of the first curve: the distance driven, as a function of time."""

from epsilon.core.arrays import Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.geometry import clamp
from epsilon.core.records import Table
from epsilon.planning.motion.bezier import ACCELERATION, DEGREE, POSITION, SPEED, control_place
from epsilon.planning.motion.corridor import Corridor
from epsilon.planning.motion.seeds import Seed, between, fading, mix
from epsilon.planning.motion.settings import MotionSettings
from epsilon.planning.motion.start import Start
from epsilon.road.frenet import sample_index

LEAST_ROOM = 0.03  # m ahead of a seed; control points stand out a little from the curve that they shape


@compiled
def longitudinal_reference(
    state: Floats, reference: Floats, start: Start, seeds: Table[Seed], step: float
) -> None:
    """The decision, moved to begin at `start`.

    The decision begins at the measured state. Unless it is moved, the tracking error reads as a wish to
    accelerate. The shift fades out over the horizon.
    """
    state[POSITION], state[SPEED] = 0.0, start.speed
    # Braking eases off at the very end, or the first piece, one step long, would have to roll backwards.
    state[ACCELERATION] = max(start.acceleration, -(DEGREE - 1) * start.speed / step)
    faster, reached = start.speed - seeds[0].speed, 0.0
    for k in range(1, len(seeds)):
        distance = seeds[k].distance
        moving = min(k * step, distance / max(seeds[0].speed, 1e-3))  # s; it stops counting as the car stops
        shift = (start.lead + faster * moving) * fading(k / (len(seeds) - 1))
        reached = max(reached, distance - start.lead + shift)
        reference[k - 1] = reached


@compiled
def bound_longitudinal(
    lower: Floats,
    upper: Floats,
    knots: Ints,
    start: Start,
    seeds: Table[Seed],
    corridor: Corridor,
    speed_limit: Floats,
    step: float,
    comfortable: bool,
    settings: MotionSettings,
) -> None:
    """Bounds (ORDERS, B, 6) on the control points."""
    braking, acceleration = settings.hardest_braking, settings.hardest_acceleration
    if comfortable:
        braking, acceleration = _comfort(seeds, step, settings)
    excess = settings.speed_allowance + max(start.speed - seeds[0].speed, 0.0)
    for piece in range(len(knots) - 1):
        for point in range(DEGREE + 1):
            k, share = between(seeds, control_place(knots, POSITION, piece, point))
            now, then = seeds[k], seeds[k + 1]
            s, distance = mix(now.s, then.s, share), mix(now.distance, then.distance, share)
            advance = mix(now.advance, then.advance, share)
            ahead = (corridor.front[piece, point] - s) / advance - start.lead
            behind = (s - corridor.back[piece, point]) / advance + start.lead
            lower[POSITION, piece, point] = distance - behind
            upper[POSITION, piece, point] = distance + max(ahead, LEAST_ROOM)
            lower[ACCELERATION, piece, point], upper[ACCELERATION, piece, point] = -braking, acceleration
        for point in range(DEGREE):
            k, _ = between(seeds, control_place(knots, SPEED, piece, point))
            limit = speed_limit[sample_index(len(speed_limit), seeds[k].s)]
            decided = max(seeds[k].speed, seeds[k + 1].speed)
            lower[SPEED, piece, point], upper[SPEED, piece, point] = 0.0, max(limit, decided + excess)


@compiled
def _comfort(seeds: Table[Seed], step: float, settings: MotionSettings) -> tuple[float, float]:
    """The hardest braking and acceleration allowed: the comfortable ones, unless the decision needs more."""
    braking = acceleration = 0.0
    for k in range(len(seeds) - 1):
        change = (seeds[k + 1].speed - seeds[k].speed) / step
        braking, acceleration = max(braking, -change), max(acceleration, change)
    if braking > settings.braking + 0.01:
        braking *= settings.catching_up
    return (
        clamp(braking, settings.braking, settings.hardest_braking),
        clamp(acceleration, settings.acceleration, settings.hardest_acceleration),
    )
