"""Our reading of real files, against sums that scripts/commonroad_values.py took from commonroad-io."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from epsilon.core.errors import InputError
from epsilon.core.lane import NO_LIMIT
from epsilon.core.tracklets import ActorKind
from epsilon.formats.commonroad import read_commonroad

VALUES = json.loads(Path(__file__).with_name("values.json").read_bytes())["files"]


def lane_row(lane):
    links = np.multiply(lane.id % 7 + 1, (sum(lane.successors), lane.left or 0, lane.right or 0))
    limit = lane.speed_limit if lane.speed_limit < NO_LIMIT else 0.0
    return [1, lane.length, *lane.centre[0], *lane.centre[-1], limit, *links]


def state_rows(tracks):
    return [
        [1, step, x, y, step * x, heading, np.hypot(*velocity), track.length, track.width]
        for track in tracks
        if track.kind != ActorKind.OBSTACLE
        for step, (x, y), velocity, heading in zip(
            track.steps, track.position, track.velocity, track.heading, strict=True
        )
    ]


def problem_row(problem, step):
    start, (goal,) = problem.start, problem.goals
    middles = sum((0.5 * (np.min(area, axis=0) + np.max(area, axis=0)) for area in goal.areas), np.zeros(2))
    bounds = *np.divide(goal.time, step), *(goal.heading or (0, 0)), *(goal.speed or (0, 0))
    return [int(problem.name), start.x, start.y, start.heading, start.speed, *middles, *bounds]


@pytest.mark.parametrize("name", VALUES)
def test_a_real_file_reads_as_in_commonroad_io(shared, name):
    (file,) = (shared / "commonroad").rglob(name)
    if VALUES[name] is None:
        with pytest.raises(InputError, match="only occupancy sets"):
            read_commonroad(file)
        return
    log = read_commonroad(file)
    tracks = log.tracks
    rows = {
        "step": [[log.step]],
        "lanelets": [lane_row(lane) for lane in log.lanes],
        "states": state_rows(tracks),
        "static": [[1, *track.position[0]] for track in tracks if track.kind == ActorKind.OBSTACLE],
        "problems": [problem_row(problem, log.step) for problem in log.problems],
        "lights": [
            [key * sum(step * replace(cycle, beside=None).at(step * log.step) for step in range(1500)) / 1e6]
            for key, cycle in log.lights.items()
        ],
    }
    sums = {part: np.sum(table, axis=0).tolist() for part, table in rows.items() if table}
    assert sums == {part: pytest.approx(values, abs=1e-3) for part, values in VALUES[name].items()}
