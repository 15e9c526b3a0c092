"""The columns of `trace.parquet` and `cycles.parquet`."""

from collections.abc import Mapping

import numpy as np

ACTOR_COLUMNS: Mapping[str, type] = {  # the fields of `Tracklets`
    "id": np.int64,
    **dict.fromkeys(("x", "y", "heading", "speed", "length", "width", "acceleration"), np.float64),
    "kind": np.int64,
    "indicator": np.int64,
}
# Steering and yaw rate are known of the ego only, and are NaN in the other rows.
TRACE_COLUMNS: Mapping[str, type] = {
    "t": np.float64,
    **ACTOR_COLUMNS,
    "steering": np.float64,
    "yaw_rate": np.float64,
}
SMOOTH_COLUMNS = ("x", "y", "heading", "speed", "acceleration")

CYCLE_COLUMNS: Mapping[str, type] = {
    "t": np.float64,
    "tick": np.int64,
    "status": np.str_,
    "policy": np.str_,
    **dict.fromkeys(("efficiency_cost", "safety_cost", "navigation_cost"), np.float64),  # the planner's own
    "changing": np.int64,
    "backup": np.str_,
    "rss_override": np.bool_,
    "held_up_by": np.str_,
    "policies": np.int64,
    "rollouts": np.int64,
    "command_acceleration": np.float64,
    "command_steering": np.float64,
    "grid_tick": np.int64,  # at which `playback.zip` holds this cycle's occupancy grid; -1 for none
    "cycle_ms": np.float64,
}
ADDED_COLUMNS: Mapping[str, object] = {
    "held_up_by": "",
    "indicator": 0,
}  # since format 1, with the values that it implies
STAGE_PREFIX = "ms_"  # a further column for each stage that the planner times
