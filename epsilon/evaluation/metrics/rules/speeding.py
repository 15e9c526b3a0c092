"""The speed limit."""

from collections.abc import Iterator

import numpy as np

from epsilon.evaluation.metrics.incident import Incident
from epsilon.evaluation.metrics.manoeuvres import spells
from epsilon.evaluation.recording.recording import Recording
from epsilon.simulation.ground_truth import TICK

TOLERANCE = (1.1, 0.5)  # a factor on the limit, and m/s on top
LONGEST = 1.0  # s above that
REACTION = 1.0  # s
SLOWING = 1.0  # m/s², asked of a car that starts too fast, or that comes to a lower limit


def speeding(recording: Recording) -> Iterator[Incident]:
    speed, limit, time = np.abs(recording.ego["speed"]), recording.course.road["speed_limit"], recording.time
    allowed = TOLERANCE[0] * limit + TOLERANCE[1]
    for tick in np.flatnonzero(np.diff(limit, prepend=np.inf) < 0.0).tolist():
        start = min(speed[tick], allowed[tick - 1]) if tick else speed[tick]
        slowed = start + TOLERANCE[1] - SLOWING * np.maximum(time[tick:] - time[tick] - REACTION, 0.0)
        allowed[tick:] = np.maximum(allowed[tick:], slowed)
    for start, end in spells(speed > allowed):
        if (end - start) * TICK > LONGEST:
            worst = start + int((speed - limit)[start:end].argmax())
            text = f"drove at {3.6 * speed[worst]:.0f} km/h where the limit is {3.6 * limit[worst]:.0f}"
            yield Incident("speeding", start, text)
