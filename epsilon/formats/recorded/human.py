"""The replaced driver's track as a drive that a car can follow."""

import math

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.trajectory import Trajectory
from epsilon.formats.recorded.motion import UNSETTLED, Motion
from epsilon.formats.recorded.polylines import project, smoothed, spaced, stations_of, values_at
from epsilon.formats.recorded.takeover import Takeover

SPACING = 0.25  # m between the points of the path
PATH_SMOOTHING = 0.35  # s of driving at the mean speed over which the path is smoothed,
LEAST_SMOOTHING = 1.5  # and at least so many metres
PACE_SMOOTHING = 0.4  # s
RUN_ON = 10.0  # m of straight path after the track's end
PINNED = 1e3  # the weight of the start, against 1 for each recorded position


def human_drive(takeover: Takeover, human: Motion, step: float) -> Trajectory:
    """A recorded box jitters and slides sideways. This drive does not, and keeps the box's centre near it."""
    part = slice(takeover.first - human.first, takeover.last - human.first + 1)
    time = step * np.arange(part.stop - part.start, dtype=np.float64)
    centre = _path(human.position[part], human.travelled[part], human.heading[part], time[-1])
    stations = stations_of(centre)
    heading = _trailing_heading(centre, takeover.start.heading, takeover.vehicle.rear_axle)
    s = _pace(project(centre, human.position[part])[0], takeover.start.speed, step)
    forwards = np.column_stack((np.cos(heading), np.sin(heading)))
    rear = centre - takeover.vehicle.rear_axle * forwards
    curvature = np.gradient(heading) / np.maximum(np.gradient(stations_of(rear)), 0.1 * SPACING)
    states = np.column_stack((rear, heading, curvature, stations_of(rear)))
    x, y, heading, curvature, driven = values_at(s, stations, states).T
    speed = np.gradient(driven, step)
    return Trajectory(time, x, y, heading, speed, np.gradient(speed, step), curvature)


def _path(position: Floats, travelled: Floats, heading: Floats, duration: float) -> Floats:
    _, moved = np.unique(travelled // (2.0 * SPACING), return_index=True)
    run_on = position[moved[-1]] + RUN_ON * np.array([math.cos(heading[-1]), math.sin(heading[-1])])
    sigma = max(PATH_SMOOTHING * (travelled[-1] - travelled[0]) / duration, LEAST_SMOOTHING)
    return smoothed(spaced(np.vstack((position[moved], run_on)), SPACING), sigma / SPACING)


def _trailing_heading(centre: Floats, start: float, rear_axle: float) -> Floats:
    """The rear axle trails the centre, as a trailer does its hitch."""
    headings = [start]
    for dx, dy in np.diff(centre, axis=0).tolist():
        headings.append(
            headings[-1] + (dy * math.cos(headings[-1]) - dx * math.sin(headings[-1])) / rear_axle
        )
    return np.array(headings)


def _pace(recorded: Floats, speed: float, step: float) -> Floats:
    """The distances nearest to the recorded ones that have little jerk, and begin with the start's speed."""
    from scipy import sparse
    from scipy.sparse.linalg import spsolve

    count, steps = len(recorded), np.arange(len(recorded))
    weight = (np.minimum(steps, count - 1 - steps) * step >= UNSETTLED) + 1e-6
    weight[:2], recorded[:2] = PINNED, (0.0, speed * step)
    jerk = sparse.diags([-1.0, 3.0, -3.0, 1.0], [0, 1, 2, 3], (max(count - 3, 1), max(count, 4))).tocsr()[
        :, :count
    ]
    stiffness = (PACE_SMOOTHING / step) ** 6 if count > 3 else 0.0
    fitted = spsolve((sparse.diags(weight) + stiffness * jerk.T @ jerk).tocsc(), weight * recorded)
    return np.asarray(np.maximum.accumulate(fitted))
