"""MOBIL: is a lane change safe and worth it? (Kesting, Treiber and Helbing, 2007)."""

import math
from dataclasses import dataclass

from epsilon.core.compiled import compiled
from epsilon.core.ranges import NonNegative, Positive


@dataclass(frozen=True)
class MobilSettings:
    """When a driver changes lanes."""

    politeness: NonNegative = 0.3  # weight of the followers' gains against one's own
    threshold: NonNegative = 0.2  # m/s², the least advantage that is worth a change
    safe_braking: Positive = 2.0  # m/s², the most that a change may ask of the new follower or of oneself


@compiled
def mobil_incentive(
    mobil: MobilSettings,
    own_before: float,
    own_after: float,
    new_follower_before: float,
    new_follower_after: float,
    old_follower_before: float,
    old_follower_after: float,
) -> float:
    """Positive if the change is worth making, -inf if it is unsafe. Add any bias to the result.

    Arguments are accelerations before and after the change, in m/s²; 0 for a follower who is not there.
    """
    if new_follower_after < -mobil.safe_braking or own_after < -mobil.safe_braking:
        return -math.inf
    others = new_follower_after - new_follower_before + old_follower_after - old_follower_before
    return own_after - own_before + mobil.politeness * others - mobil.threshold
