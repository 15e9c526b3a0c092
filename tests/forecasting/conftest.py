import json

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest


def _segment(lane, y, left, right, forward=True):
    def line(offset):
        xs = np.arange(-20.0, 200.0, 2.0)[:: 1 if forward else -1]
        return [{"x": x, "y": y + (offset if forward else -offset), "z": 0.0} for x in xs]

    return {
        "id": lane,
        "centerline": line(0.0),
        "left_lane_boundary": line(1.75),
        "right_lane_boundary": line(-1.75),
        "left_lane_mark_type": "DASHED_WHITE",
        "right_lane_mark_type": "SOLID_WHITE",
        "left_neighbor_id": left,
        "right_neighbor_id": right,
        "lane_type": "VEHICLE",
        "is_intersection": False,
        "successors": [999],
    }


@pytest.fixture(scope="session")
def write_scenario():
    """Writes 6 s in Argoverse 2's format: two lanes along +x, an oncoming one, and cars as f(t) -> (x, y)."""

    def write(root, name, cars):
        folder = root / name
        folder.mkdir(parents=True)
        segments = [
            _segment(1, 0.0, 2, None),
            _segment(2, 3.5, 3, 1),
            _segment(3, 7.0, 2, None, forward=False),
        ]
        text = json.dumps({"lane_segments": {str(each["id"]): each for each in segments}})
        (folder / f"log_map_archive_{name}.json").write_text(text, encoding="utf-8")
        rows = []
        for number, car in enumerate(cars):
            for step in range(60):
                x, y = car(0.1 * step)
                vx, vy = np.subtract(car(0.1 * step + 1e-4), car(0.1 * step - 1e-4)) / 2e-4
                state = {"position_x": x, "position_y": y, "velocity_x": vx, "velocity_y": vy}
                identity = {"track_id": str(number), "object_type": "vehicle", "timestep": step}
                rows.append({**identity, **state, "heading": np.arctan2(vy, vx)})
        pq.write_table(pa.Table.from_pylist(rows), folder / f"scenario_{name}.parquet")
        return folder / f"scenario_{name}.parquet"

    return write


@pytest.fixture(scope="session")
def data(tmp_path_factory, write_scenario):
    """Four scenarios, each with a car that holds its lane and one that changes to the left."""
    root = tmp_path_factory.mktemp("données [1]")
    for k in range(4):
        cars = [
            lambda t, v=8.0 + k: (v * t, 0.0),
            lambda t, v=9.0 + k: (100.0 + v * t, 1.75 + 1.75 * np.tanh(0.8 * (t - 3.0))),
        ]
        write_scenario(root, f"s{k}", cars)
    return root
