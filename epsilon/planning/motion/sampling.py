"""From the two curves to a trajectory in the world."""

import math

from epsilon.core.arrays import Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.geometry import clamp
from epsilon.core.records import Table
from epsilon.planning.motion.bezier import evaluate
from epsilon.planning.motion.seeds import STEEPEST, advance_at, cosine_of
from epsilon.road.frenet import PathPoint, curvature_at, heading_at, to_world

X, Y, HEADING, SPEED, ACCELERATION, CURVATURE = range(6)  # the rows of a table of samples
AT_REST = 0.02  # m/s, and m/s²


@compiled
def sample_curves(
    samples: Floats,
    lon: Floats,
    lat: Floats,
    knots: Ints,
    points: Table[PathPoint],
    s: float,
    pace: float,
    step: float,
    sample_step: float,
    whole_turns: float,
) -> None:
    """Fill in `samples` (6, T) from `s` onwards. `whole_turns` (rad) is added to the path's heading."""
    driven = advance = 0.0
    for i in range(samples.shape[1]):
        distance, speed, acceleration = evaluate(lon, knots, i * sample_step / step)
        moved = max(distance - driven, 0.0)
        driven += moved
        d, drift, sway = evaluate(lat, knots, driven / (pace * step))
        slope = clamp(drift / pace, -STEEPEST, STEEPEST)
        s += 0.5 * moved * (advance + advance_at(points, s + moved * advance, d, slope))
        advance = advance_at(points, s, d, slope)
        samples[X, i], samples[Y, i] = to_world(points, s, d)
        samples[HEADING, i] = heading_at(points, s) + math.asin(slope) + whole_turns
        samples[SPEED, i] = max(speed, 0.0)
        samples[ACCELERATION, i] = acceleration if speed > AT_REST else max(acceleration, 0.0)
        samples[CURVATURE, i] = curvature_at(points, s) * advance + sway / (pace * pace * cosine_of(slope))
