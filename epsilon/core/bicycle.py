"""The kinematic bicycle model, at the rear axle, and pure pursuit to steer it."""

import math

from epsilon.core.compiled import compiled


@compiled
def steering_to_curvature(steering: float, wheelbase: float) -> float:
    return math.tan(steering) / wheelbase


@compiled
def curvature_to_steering(curvature: float, wheelbase: float) -> float:
    return math.atan(curvature * wheelbase)


@compiled
def travel(speed: float, acceleration: float, duration: float) -> tuple[float, float]:
    """Distance covered and final speed. Braking ends at rest: the car never reverses."""
    final = speed + acceleration * duration
    if final >= 0.0:
        return 0.5 * (speed + final) * duration, final
    return -0.5 * speed * speed / acceleration, 0.0


@compiled
def follow_arc(
    x: float, y: float, cos: float, sin: float, curvature: float, distance: float
) -> tuple[float, float, float, float]:
    """Position and direction after `distance` along a circle.

    The rotation is in its rational form, which keeps (cos, sin) a unit vector with no trigonometry. The error
    is under a millimetre per metre for a turn of up to 0.5 rad in one step.
    """
    half = 0.5 * curvature * distance
    ratio = 1.0 + half * half * (1.0 / 3.0)  # tan(half) / half
    tangent = half * ratio
    scale = 1.0 / (1.0 + tangent * tangent)
    turn_cos, turn_sin = (1.0 - tangent * tangent) * scale, 2.0 * tangent * scale
    forward = distance * ratio * scale
    sideways = forward * tangent
    return (
        x + forward * cos - sideways * sin,
        y + forward * sin + sideways * cos,
        cos * turn_cos - sin * turn_sin,
        sin * turn_cos + cos * turn_sin,
    )


@compiled
def pure_pursuit(x: float, y: float, cos: float, sin: float, target_x: float, target_y: float) -> float:
    """Curvature of the arc from the rear axle through the target: 2 sin(alpha) / look-ahead."""
    dx, dy = target_x - x, target_y - y
    return 2.0 * (dy * cos - dx * sin) / max(dx * dx + dy * dy, 1e-6)


@compiled
def travel_time(distance: float, speed: float, top_speed: float, acceleration: float) -> float:
    """To cover `distance`, accelerating to `top_speed`, or slowing to it at once."""
    top_speed = max(top_speed, 0.3)
    speed = min(speed, top_speed)
    reached = min(math.sqrt(speed * speed + 2.0 * acceleration * max(distance, 0.0)), top_speed)
    rest = distance - (reached * reached - speed * speed) / (2.0 * acceleration)
    return (reached - speed) / acceleration + max(rest, 0.0) / top_speed
