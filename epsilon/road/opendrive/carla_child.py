"""Run as a script, so that a map which crashes `carla.Map` takes only this process with it.

In the folder that it is given, it reads `map.xodr` and `queries`, and writes `answers`.
"""

import math
import sys
from array import array
from pathlib import Path


def main(folder: Path) -> None:
    import carla

    world = carla.Map("map", (folder / "map.xodr").read_text(encoding="utf-8"))
    queries, answers = array("d", (folder / "queries").read_bytes()), array("d")
    for road, lane, s in zip(queries[0::3], queries[1::3], queries[2::3], strict=True):
        waypoint = world.get_waypoint_xodr(int(road), int(lane), s)
        if waypoint is None:
            answers.extend((math.nan,) * 3)
        else:
            place = waypoint.transform.location
            answers.extend((place.x, -place.y, waypoint.lane_width))  # CARLA's y points the other way
    (folder / "answers").write_bytes(answers.tobytes())


if __name__ == "__main__":
    main(Path(sys.argv[1]))
