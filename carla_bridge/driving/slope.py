"""Acceleration from speeds. CARLA's own figure is one tick's difference, and oscillates."""

from collections import deque
from collections.abc import Sequence

from epsilon.simulation.ground_truth import TICK

WINDOW = 5  # ticks


def slope(speeds: Sequence[float]) -> float:
    """m/s² of the least-squares line through speeds that are a tick apart."""
    count = len(speeds)
    if count < 2:
        return 0.0
    moment = sum((k - 0.5 * (count - 1)) * speed for k, speed in enumerate(speeds))
    return 12.0 * moment / (count * (count * count - 1) * TICK)


def steady(speed: float) -> deque[float]:
    """A window of recent speeds for `slope`, as after a while at this one."""
    return deque([speed] * WINDOW, maxlen=WINDOW)
