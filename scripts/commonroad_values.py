"""Print sums over CommonRoad files as commonroad-io reads them, for the test of our own reader.

commonroad-io pins an old protobuf, so give it an environment of its own:

    python -m venv other && other/bin/pip install commonroad-io==2024.3
    other/bin/python scripts/commonroad_values.py FOLDER > tests/formats/commonroad/values.json
"""

import json
import sys
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from commonroad.common.file_reader import CommonRoadFileReader

LIMIT_SIGNS = ("R2-1", "274")
COLOURS = {"green": 0, "yellow": 1, "red": 2, "inactive": 3}
LIGHT_STEPS = 1500


def lanelet_row(lanelet: Any, network: Any) -> list[float]:
    signs = (network.find_traffic_sign_by_id(each) for each in lanelet.traffic_signs)
    elements = (element for sign in signs for element in sign.traffic_sign_elements)
    limits = [
        float(each.additional_values[0])
        for each in elements
        if each.traffic_sign_element_id.value in LIMIT_SIGNS
    ]
    links = (
        sum(lanelet.successor),
        lanelet.adj_left if lanelet.adj_left_same_direction else 0,
        lanelet.adj_right if lanelet.adj_right_same_direction else 0,
    )
    weight = lanelet.lanelet_id % 7 + 1  # so that links which change places change the sum
    ends = (*lanelet.center_vertices[0], *lanelet.center_vertices[-1])
    return [1, lanelet.distance[-1], *ends, min(limits, default=0.0), *(weight * link for link in links)]


def state_rows(obstacle: Any) -> list[list[float]]:
    prediction = getattr(obstacle, "prediction", None)
    states = [obstacle.initial_state, *(prediction.trajectory.state_list if prediction else ())]
    shape = obstacle.obstacle_shape
    return [
        [
            1,
            s.time_step,
            *s.position,
            s.time_step * s.position[0],
            s.orientation,
            abs(s.velocity),
            shape.length,
            shape.width,
        ]
        for s in states
    ]


def problem_row(problem: Any) -> list[float]:
    start, (goal,) = problem.initial_state, problem.goal.state_list
    place = getattr(goal, "position", None)
    shapes = [] if place is None else getattr(place, "shapes", [place])
    middles = np.sum(
        [(0.0, 0.0), *(np.reshape(each.shapely_object.bounds, (2, 2)).mean(axis=0) for each in shapes)],
        axis=0,
    )
    ranges = (getattr(goal, name, None) for name in ("time_step", "orientation", "velocity"))
    bounds = [end for each in ranges for end in ((each.start, each.end) if each else (0.0, 0.0))]
    return [
        problem.planning_problem_id,
        *start.position,
        start.orientation,
        start.velocity,
        *middles,
        *bounds,
    ]


def light_row(light: Any) -> list[float]:
    colours = [COLOURS[light.get_state_at_time_step(step).value] for step in range(LIGHT_STEPS)]
    return [light.traffic_light_id * float(np.dot(colours, np.arange(LIGHT_STEPS))) / 1e6]


def values(file: Path) -> dict[str, list[float]] | None:
    """None for a file with occupancy sets in place of trajectories."""
    scenario, problems = CommonRoadFileReader(str(file)).open()
    if any(
        hasattr(each.prediction, "occupancy_set") and not hasattr(each.prediction, "trajectory")
        for each in scenario.dynamic_obstacles
    ):
        return None
    network = scenario.lanelet_network
    rows = {
        "step": [[scenario.dt]],
        "lanelets": [lanelet_row(lanelet, network) for lanelet in network.lanelets],
        "states": [row for obstacle in scenario.dynamic_obstacles for row in state_rows(obstacle)],
        "static": [[1, *each.initial_state.position] for each in scenario.static_obstacles],
        "problems": [problem_row(problem) for problem in problems.planning_problem_dict.values()],
        "lights": [light_row(light) for light in network.traffic_lights],
    }
    return {name: np.sum(table, axis=0).round(4).tolist() for name, table in rows.items() if table}


if __name__ == "__main__":
    lines = [
        f' "{file.name}": {json.dumps(values(file))}' for file in sorted(Path(sys.argv[1]).rglob("*.xml"))
    ]
    print(f'{{"commonroad-io": "{version("commonroad-io")}", "files": {{', ",\n".join(lines), "}}", sep="\n")
