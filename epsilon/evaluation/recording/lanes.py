"""The part of a map that an episode keeps, and its stored form."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from epsilon.core.arrays import Floats
from epsilon.core.lane import Lane, Marking, Oncoming, Side, StopLine

KEPT_RANGE = 200.0  # m from the ego
ROUNDING = 0.001  # m


def lanes_near(lanes: Iterable[Lane], positions: Floats) -> list[Lane]:
    """The lanes that come within `KEPT_RANGE` of any of (N, 2) positions."""
    if not len(positions):
        return []
    least, greatest = positions.min(axis=0) - KEPT_RANGE, positions.max(axis=0) + KEPT_RANGE
    drive = cKDTree(positions[:: max(len(positions) // 200, 1)])

    def is_near(lane: Lane) -> bool:
        if (lane.centre.max(axis=0) < least).any() or (lane.centre.min(axis=0) > greatest).any():
            return False
        s = np.linspace(0.0, lane.length, int(lane.length / 20.0) + 2)
        samples = np.column_stack([np.interp(s, lane.stations, axis) for axis in lane.centre.T])
        return bool(drive.query(samples)[0].min() < KEPT_RANGE)

    return [lane for lane in lanes if is_near(lane)]


def store_lane(lane: Lane) -> dict[str, Any]:
    """Plain values. Each per-point row holds differences of x, y and width in mm, and of the permissions."""
    lengths = np.rint(np.vstack((lane.centre.T, lane.width)) / ROUNDING)
    points = np.vstack((lengths, lane.may_change_left, lane.may_change_right)).astype(np.int64)
    return {
        "id": lane.id,
        "points": np.diff(points, prepend=0).tolist(),
        "left": None if lane.left is None else int(lane.left),
        "right": None if lane.right is None else int(lane.right),
        "successors": [int(other) for other in lane.successors],
        "speed_limit": lane.speed_limit,
        "junction": bool(lane.junction),
        "yields_to": [int(other) for other in lane.yields_to],
        "stop_lines": [
            [float(line.s), None if line.signal is None else int(line.signal)] for line in lane.stop_lines
        ],
        "markings": lane.markings and [int(marking) for marking in lane.markings],
        "oncoming": lane.oncoming
        and [int(lane.oncoming.side), float(lane.oncoming.width), bool(lane.oncoming.may_pass)],
        "parking": bool(lane.parking),
        "reserved_for": [int(kind) for kind in lane.reserved_for],
    }


def restore_lane(stored: Mapping[str, Any]) -> Lane:
    x, y, width, left, right = np.cumsum(np.array(stored["points"], np.int64), axis=1)
    centre = np.column_stack((x, y)) * ROUNDING
    if not np.ptp(centre, axis=0).any():
        centre[-1, 0] += ROUNDING  # a sliver of a lane has rounded to a point
    markings: Sequence[int] | None = stored["markings"]
    beside = stored.get("oncoming")  # early episodes have none of this, `parking` and `reserved_for`
    return Lane(
        _id(stored["id"]),
        centre,
        width * ROUNDING,
        may_change_left=left > 0,
        may_change_right=right > 0,
        stop_lines=[StopLine(float(s), _optional_id(signal)) for s, signal in stored["stop_lines"]],
        markings=None if markings is None else (Marking(markings[0]), Marking(markings[1])),
        left=_optional_id(stored["left"]),
        right=_optional_id(stored["right"]),
        successors=[_id(other) for other in stored["successors"]],
        speed_limit=float(stored["speed_limit"]),
        junction=bool(stored["junction"]),
        yields_to=[_id(other) for other in stored["yields_to"]],
        oncoming=None if beside is None else Oncoming(Side(beside[0]), float(beside[1]), bool(beside[2])),
        parking=bool(stored.get("parking")),
        reserved_for=stored.get("reserved_for", ()),
    )


def restore_heights(lanes: Iterable[Lane], stored: Mapping[int, list[float]]) -> dict[int, Floats]:
    """One for each point of a lane, of which rounding may have merged some."""
    return {
        lane.id: np.interp(np.linspace(0.0, 1.0, len(lane.centre)), np.linspace(0.0, 1.0, len(own)), own)
        for lane in lanes
        if (own := stored.get(lane.id))
    }


def _id(stored: Any) -> int:
    return int(np.int64(int(stored)))  # raises for what compiled code could not take


def _optional_id(stored: Any) -> int | None:
    return None if stored is None else _id(stored)
