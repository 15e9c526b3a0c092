"""A scenario's map. It has no speed limits, signals or rights of way."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.errors import InputError
from epsilon.core.lane import Lane, Marking, Oncoming, Side
from epsilon.core.tracklets import ActorKind
from epsilon.road.polylines import directions, evenly, stations_of
from epsilon.road.surveyed import LONGEST_LANE, closed_off

LARGEST_MAP = 50_000_000  # bytes; real ones are under 1 MB
IS_DRIVEN = {"VEHICLE": True, "BUS": True, "BIKE": False}  # by the type of a lane

Segment = dict[str, Any]


def read_map(file: Path) -> tuple[tuple[Lane, ...], tuple[Floats, ...]]:
    """The lanes for motor vehicles, and the outlines of the drivable areas."""
    try:
        if file.stat().st_size > LARGEST_MAP:
            raise ValueError(f"it is over {LARGEST_MAP // 10**6} MB")
        content = json.loads(file.read_bytes())
        listed = {_identity(segment["id"]): segment for segment in content["lane_segments"].values()}
        segments = {key: listed[key] for key in sorted(listed) if _is_driven(listed[key])}
        centres = {lane_id: _centre(segment) for lane_id, segment in segments.items()}
        centres = {lane_id: centre for lane_id, centre in centres.items() if stations_of(centre)[-1] > 0.01}
        widths = {lane_id: _width(segments[lane_id], centre) for lane_id, centre in centres.items()}
        areas = (_polyline(area["area_boundary"]) for area in content.get("drivable_areas", {}).values())
        lanes = closed_off(_lane(segments[lane_id], centres, widths) for lane_id in centres)
        return tuple(lanes), tuple(areas)
    except KeyError as error:
        raise InputError(f"{file}: not an Argoverse 2 map: it has no {error}") from error
    except json.JSONDecodeError as error:
        raise InputError(f"{file}: not an Argoverse 2 map: it is cut short, or no JSON ({error})") from error
    except (AttributeError, IndexError, OSError, RecursionError, TypeError, ValueError) as error:
        raise InputError(f"{file}: not an Argoverse 2 map: {error}") from error


def _lane(segment: Segment, centres: dict[int, Floats], widths: dict[int, Floats]) -> Lane:
    centre, junction = centres[segment["id"]], bool(segment["is_intersection"])
    neighbours: dict[Side, int] = {}
    oncoming = None
    for side in (Side.RIGHT, Side.LEFT):
        other = segment[f"{side.name.lower()}_neighbor_id"]
        if other not in centres:
            continue
        if (centres[other][-1] - centres[other][0]) @ (centre[-1] - centre[0]) > 0.0:
            neighbours[side] = int(other)
        elif not junction:
            oncoming = Oncoming(side, float(widths[other].min()), _may_cross(segment, side))
    return Lane(
        segment["id"],
        centre,
        widths[segment["id"]],
        left=neighbours.get(Side.LEFT),
        right=neighbours.get(Side.RIGHT),
        may_change_left=_may_cross(segment, Side.LEFT),
        may_change_right=_may_cross(segment, Side.RIGHT),
        successors=[_identity(lane_id) for lane_id in segment["successors"]],
        junction=junction,
        markings=(_marking(segment, Side.LEFT), _marking(segment, Side.RIGHT)),
        oncoming=oncoming,
        reserved_for=[ActorKind.BUS] if segment["lane_type"].strip().upper() == "BUS" else [],
    )


def _identity(value: object) -> int:
    if not (isinstance(value, int) and 0 <= value < 10**18):
        raise ValueError(f"{value!r:.40} is not a lane's id, which is a whole number")
    return value


def _is_driven(segment: Segment) -> bool:
    kind = str(segment["lane_type"])
    if kind.strip().upper() not in IS_DRIVEN:
        raise ValueError(f"the type of lane {segment['id']} is {kind[:40]!r}, not VEHICLE, BUS or BIKE")
    return IS_DRIVEN[kind.strip().upper()]


def _marking(segment: Segment, side: Side) -> Marking:
    """Of a double line, the one that is nearer to the lane. That is named first, as in SOLID_DASH_YELLOW."""
    paint = segment[f"{side.name.lower()}_lane_mark_type"].strip().upper().removeprefix("DOUBLE_")
    return Marking.BROKEN if paint.startswith("DASH") else Marking.SOLID if "SOLID" in paint else Marking.NONE


def _may_cross(segment: Segment, side: Side) -> bool:
    return _marking(segment, side) != Marking.SOLID


def _centre(segment: Segment) -> Floats:
    """Maps of the sensor logs have no centre line: there it is midway between the edges."""
    if "centerline" in segment:
        return _polyline(segment["centerline"])
    length = stations_of(_polyline(segment["left_lane_boundary"]))[-1]
    left, right = _edges(segment, int(length / 2.0) + 3)
    return 0.5 * (left + right)


def _width(segment: Segment, centre: Floats) -> Floats:
    """At right angles to the centre line, since one edge may begin before the other."""
    (dx, dy), (cos, sin) = np.subtract(*_edges(segment, len(centre))).T, directions(centre).T
    return np.asarray(np.abs(dy * cos - dx * sin))


def _edges(segment: Segment, count: int) -> tuple[Floats, Floats]:
    """The left and the right edge, each as `count` evenly spaced points."""
    left, right = (evenly(_polyline(segment[f"{side}_lane_boundary"]), count) for side in ("left", "right"))
    return left, right


def _polyline(points: list[dict[str, float]]) -> Floats:
    line = np.array([(point["x"], point["y"]) for point in points], np.float64)
    if not len(line):
        raise ValueError("a line has no points")
    if not np.ptp(line, axis=0).max() < LONGEST_LANE:
        raise ValueError(f"a line is not finite, or over {LONGEST_LANE:.0f} m long")
    return line
