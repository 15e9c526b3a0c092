"""Responsibility-sensitive safety (Shalev-Shwartz, Shammah and Shashua, 2017): distances, speeds and cost."""

import math
from dataclasses import dataclass

from epsilon.core.compiled import compiled
from epsilon.core.ranges import NonNegative, Positive


@dataclass(frozen=True)
class RssSettings:
    """What every driver is assumed to do, at worst and at least."""

    response_time: NonNegative  # s
    acceleration: NonNegative  # m/s², the most that a car may gain while it responds
    min_braking: Positive  # m/s², the least that the follower then applies
    max_braking: Positive  # m/s², the most that the leader may apply
    lateral_acceleration: NonNegative  # m/s²
    lateral_braking: Positive  # m/s²
    lateral_margin: NonNegative  # m


@compiled
def _stopping_distance(speed: float, response_time: float, acceleration: float, braking: float) -> float:
    """Covered by a car that accelerates while it responds, then brakes if it is still advancing."""
    responded = speed + acceleration * response_time
    return 0.5 * (speed + responded) * response_time + max(responded, 0.0) ** 2 / (2.0 * braking)


@compiled
def _follower_distance(rss: RssSettings, speed: float) -> float:
    return _stopping_distance(speed, rss.response_time, rss.acceleration, rss.min_braking)


@compiled
def safe_following_distance(rss: RssSettings, follower_speed: float, leader_speed: float) -> float:
    return max(0.0, _follower_distance(rss, follower_speed) - leader_speed**2 / (2.0 * rss.max_braking))


@compiled
def safe_oncoming_distance(rss: RssSettings, speed: float, other_speed: float) -> float:
    """For two cars that drive towards each other; both speeds are positive."""
    return _follower_distance(rss, speed) + _follower_distance(rss, other_speed)


@compiled
def safe_lateral_distance(rss: RssSettings, approach: float, other_approach: float) -> float:
    """Between the sides of two cars. Each speed is lateral, and positive towards the other car."""
    own = _stopping_distance(approach, rss.response_time, rss.lateral_acceleration, rss.lateral_braking)
    other = _stopping_distance(
        other_approach, rss.response_time, rss.lateral_acceleration, rss.lateral_braking
    )
    return max(0.0, rss.lateral_margin + own + other)


@compiled
def greatest_safe_speed(rss: RssSettings, gap: float, leader_speed: float) -> float:
    """The speed at which `gap` is just safe behind a leader. A negative leader speed is an oncoming car's."""
    if leader_speed >= 0.0:
        room = max(gap, 0.0) + leader_speed**2 / (2.0 * rss.max_braking)
    else:
        room = max(gap - _follower_distance(rss, -leader_speed), 0.0)
    gained, lost = rss.acceleration * rss.response_time, rss.min_braking * rss.response_time
    return max(0.0, math.sqrt(lost * (lost + gained) + 2.0 * rss.min_braking * room) - lost - gained)


@compiled
def least_safe_speed(rss: RssSettings, gap: float, follower_speed: float) -> float:
    """The speed at which `gap` is just safe ahead of a follower."""
    return math.sqrt(
        2.0 * rss.max_braking * max(0.0, _follower_distance(rss, follower_speed) - max(gap, 0.0))
    )


@compiled
def unsafe_speed_cost(speed: float, least: float, greatest: float) -> float:
    """The paper's cost of an RSS-dangerous state: exponential in the distance to the safe speeds."""
    if speed > greatest:
        return 0.5 * speed * math.pow(10.0, 0.25 * (speed - greatest))
    if speed < least:
        return 0.6 * speed * math.pow(10.0, 0.35 * (least - speed))
    return 0.0
