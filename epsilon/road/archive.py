"""A map's lanes and signals as one `.npz` file: arrays and JSON, nothing that runs when it is read."""

import dataclasses
import json
from pathlib import Path
from typing import IO, Any

import numpy as np

from epsilon.core.lane import Lane, Marking, Oncoming, Side, StopLine
from epsilon.road.roadmap import RoadMap, Signal

PER_POINT = ("centre", "width", "may_change_left", "may_change_right")
PER_LANE = (
    "id",
    "left",
    "right",
    "successors",
    "speed_limit",
    "junction",
    "yields_to",
    "markings",
    "parking",
)


def save_map(road_map: RoadMap, file: Path | IO[bytes]) -> None:
    """Without the OpenDRIVE text."""
    lanes = [
        {name: getattr(lane, name) for name in PER_LANE}
        | {"points": len(lane.centre), "stop_lines": [(line.s, line.signal) for line in lane.stop_lines]}
        | {"oncoming": lane.oncoming and dataclasses.astuple(lane.oncoming)}
        for lane in road_map.lanes
    ]
    facts = {
        "name": road_map.name,
        "traffic_side": road_map.traffic_side,
        "signals": [dataclasses.asdict(signal) for signal in road_map.signals],
        "lanes": lanes,
    }
    arrays: dict[str, Any] = {
        name: np.concatenate([getattr(lane, name) for lane in road_map.lanes]) for name in PER_POINT
    }
    arrays["facts"] = np.frombuffer(json.dumps(facts).encode(), np.uint8)
    np.savez(file, **arrays)


def load_map(file: Path) -> RoadMap:
    with file.open("rb") as stream, np.load(stream, allow_pickle=False) as stored:
        facts = json.loads(stored["facts"].tobytes())
        arrays = {name: stored[name] for name in PER_POINT}
    lanes, end = [], 0
    for lane in facts["lanes"]:
        start, end = end, end + lane.pop("points")
        lane["stop_lines"] = [StopLine(*line) for line in lane["stop_lines"]]
        lane["markings"] = lane["markings"] and tuple(map(Marking, lane["markings"]))
        if beside := lane["oncoming"]:
            lane["oncoming"] = Oncoming(Side(beside[0]), *beside[1:])
        lanes.append(Lane(**lane, **{name: values[start:end] for name, values in arrays.items()}))
    signals = tuple(Signal(**signal) for signal in facts["signals"])
    return RoadMap(facts["name"], tuple(lanes), signals, Side(facts["traffic_side"]))
