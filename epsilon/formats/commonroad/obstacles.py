"""Static and dynamic obstacles as tracks."""

import math

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.errors import InputError
from epsilon.core.tracklets import ActorKind
from epsilon.documents.xml import Element
from epsilon.formats.commonroad.elements import child, exact, identity, named, number, outlines, word
from epsilon.formats.recorded.log import MOST_STATES, Track

TAGS = ("obstacle", "staticObstacle", "dynamicObstacle")
KINDS = {
    "truck": ActorKind.TRUCK,
    "train": ActorKind.TRUCK,
    "bus": ActorKind.BUS,
    "bicycle": ActorKind.CYCLIST,
    "motorcycle": ActorKind.MOTORCYCLE,
    "pedestrian": ActorKind.PEDESTRIAN,
    "priorityVehicle": ActorKind.EMERGENCY,
}
PARKED = ("car", "taxi", "parkedVehicle")
LARGEST = 100.0  # m of a box


def read_tracks(root: Element, least_steps: int) -> tuple[Track, ...]:
    """A static obstacle stays for as long as any other, and for `least_steps`."""
    obstacles = [each for each in root if each.tag in TAGS and word(each, "type") != "roadBoundary"]
    names, sizes, states = [], [], []
    for obstacle in obstacles:
        with named(obstacle):
            names.append(str(identity(obstacle)))
            if obstacle.tag == "obstacle" and word(obstacle, "role") not in ("static", "dynamic"):
                raise InputError("its <role> must be static or dynamic")
            size, centre = _box(obstacle)
            sizes.append(size)
            states.append(_states(obstacle, centre))
    last = max((int(rows[:, 0].max()) for rows in states), default=0)
    count = max(last + 1, least_steps if any(map(_is_static, obstacles)) else 0)
    if count * len(obstacles) > MOST_STATES:
        raise InputError(f"its obstacles have over {MOST_STATES:,} states")
    tracks = []
    for obstacle, name, (length, width), rows in zip(obstacles, names, sizes, states, strict=True):
        steps, once = np.unique(rows[:, 0].astype(np.int64), return_index=True)
        x, y, heading, speed = rows[once, 1:].T
        if _is_static(obstacle):
            steps = np.arange(count)
            x, y, heading, speed = np.repeat([[*rows[0, 1:4], 0.0]], count, axis=0).T
        velocity = speed[:, None] * np.column_stack((np.cos(heading), np.sin(heading)))
        body = _kind(obstacle), float(length), float(width)
        tracks.append(Track(name, *body, steps, np.column_stack((x, y)), velocity, heading))
    return tuple(tracks)


def position_of(state: Element) -> tuple[float, float]:
    position = child(state, "position")
    if position.find("point") is None:
        raise InputError("its position is an area, and uncertain states cannot be replayed")
    return number(position, "point/x"), number(position, "point/y")


def _is_static(obstacle: Element) -> bool:
    return obstacle.tag == "staticObstacle" or word(obstacle, "role") == "static"


def _kind(obstacle: Element) -> ActorKind:
    name = word(obstacle, "type")
    return KINDS.get(
        name, ActorKind.OBSTACLE if _is_static(obstacle) and name not in PARKED else ActorKind.CAR
    )


def _box(obstacle: Element) -> tuple[Floats, Floats]:
    """The length and width of the box around its shape, and the box's pose in the obstacle's own frame."""
    shape = child(obstacle, "shape")
    if not (found := outlines(shape)):
        raise InputError("its shape is no rectangle, circle or polygon")
    turn = number(shape, "rectangle/orientation", 0.0)
    rotation = np.array([[math.cos(turn), -math.sin(turn)], [math.sin(turn), math.cos(turn)]])
    corners = np.vstack(found) @ rotation
    size = np.ptp(corners, axis=0)
    if not (size.min() > 0.0 and size.max() <= LARGEST):
        raise InputError(f"its length and width must be above 0 and at most {LARGEST:g} m")
    return size, np.append(rotation @ (corners.min(axis=0) + 0.5 * size), turn)


def _states(obstacle: Element, box: Floats) -> Floats:
    """Rows of step, x, y, heading and speed. Step 0 is in <initialState>, not in <trajectory>."""
    if obstacle.find("occupancySet") is not None and obstacle.find("trajectory") is None:
        raise InputError("it has only occupancy sets and no trajectory, so it cannot be replayed")
    step, x, y, heading, speed = np.array(
        [
            (
                exact(state, "time"),
                *position_of(state),
                exact(state, "orientation"),
                exact(state, "velocity", math.nan),
            )
            for state in (child(obstacle, "initialState"), *obstacle.iterfind("trajectory/state"))
        ]
    ).T
    if step.min() < 0.0 or (step % 1.0).any():
        raise InputError("a state's time is not a count of steps")
    centre = x + 1j * y + complex(*box[:2]) * np.exp(1j * heading)
    return np.column_stack((step, centre.real, centre.imag, heading + box[2], speed))
