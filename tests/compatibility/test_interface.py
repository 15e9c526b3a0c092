"""The interface that releases have promised. Entries may be added here, but never changed or taken away."""

import dataclasses
import importlib

import pytest

TOP_LEVEL = """
ActorKind BackendError Backup Command Controller Decision EgoState EpsilonPlanner InputError Lane Light
Mission Motion MpcSettings MpcTracker Observation OccupancyGrid Plan PlanStatus Planner PlannerSettings Side
StopLine Tracklet Tracklets Trajectory VehicleGeometry
"""
MEMBERS = {
    **{f"epsilon.{name}": "" for name in TOP_LEVEL.split()},
    "epsilon.simulation.backend.Backend": "start step road describe close",
    "epsilon.simulation.ground_truth.TICK": "",
    "epsilon.simulation.director.Director": "observe direct",
    "epsilon.simulation.library.load_road": "",
    "epsilon.perception.Perception": "observe",
    "epsilon.simulation.drivers.Drivers": "drive",
    "epsilon.simulation.drivers.Situation": "",
    "epsilon.simulation.drivers.Controls": "",
    "epsilon.planning.intention.estimator.IntentionEstimator": "estimate",
    "epsilon.road.specs.Highway": "",
    "epsilon.road.specs.Loop": "",
    "epsilon.road.specs.Crossroads": "",
    "epsilon.road.builtin.build_road": "",
    "epsilon.road.opendrive.read_opendrive": "",
    "epsilon.road.roadmap.RoadMap": "name lanes graph opendrive",
    "epsilon.road.graph.LaneGraph": "chain path locator",
    "epsilon.road.path.Path": "pose to_frenet",
    "epsilon.road.routes.shortest_route": "",
    "epsilon.road.routes.random_route": "",
    "epsilon.road.routes.route_length": "",
    "epsilon.evaluation.recording.Recording": "read frame",
    "epsilon.evaluation.metrics.score": "",
    "carla_bridge.standin.launch": "",
    # The `_target_` of each bundled part, which users' own configuration files name too.
    "epsilon.planning.planner.EpsilonPlanner": "plan",
    "epsilon.planning.baselines.IdmMobilPlanner": "plan",
    "epsilon.simulation.embedded.EmbeddedBackend": "start step",
    "epsilon.perception.IdealPerception": "observe",
    "epsilon.perception.NoisyPerception": "observe",
    "epsilon.control.MpcTracker": "command horizon",
    "carla_bridge.backend.CarlaBackend": "start step",
}
# Programs may fill these in by position, so new fields go at the end and have defaults.
FIELDS = {
    "epsilon.Command": "acceleration steering",
    "epsilon.Decision": (
        "time ego ids length width others policy efficiency_cost safety_cost navigation_cost"
    ),
    "epsilon.EgoState": "x y heading speed acceleration steering yaw_rate",
    "epsilon.Mission": "preferred_speed route request automatic_changes",
    "epsilon.Motion": "x y heading speed",
    "epsilon.MpcSettings": (
        "steps first_step last_step along across creep_speed max_error max_acceleration max_braking "
        "max_jerk emergency_jerk max_steering_rate max_lateral_acceleration rest_speed hold_braking "
        "hold_distance hold_preview car tolerance max_iterations"
    ),
    "epsilon.Observation": "time ego lanes tracklets mission vehicle lights grid",
    "epsilon.OccupancyGrid": "x y resolution occupied",
    "epsilon.Plan": (
        "trajectory status decision changing backup rss_override policies rollouts timings explain"
    ),
    "epsilon.PlannerSettings": ("safety coupled tree cfb intention weights threads road behavior motion"),
    "epsilon.StopLine": "s signal",
    "epsilon.Tracklet": "id x y heading speed length width acceleration kind",
    "epsilon.Tracklets": "id x y heading speed length width acceleration kind history",
    "epsilon.Trajectory": "time x y heading speed acceleration curvature",
    "epsilon.VehicleGeometry": "length width wheelbase rear_axle max_steering",
    "epsilon.simulation.ground_truth.GroundTruth": (
        "time ego vehicle actors mission lights collisions off_road finished"
    ),
    "epsilon.road.specs.Highway": (
        "lanes lane_width speed_limit traffic_side kind length segments on_ramps exits"
    ),
    "epsilon.road.specs.Loop": ("lanes lane_width speed_limit traffic_side kind straight radius"),
    "epsilon.road.specs.Crossroads": ("lanes lane_width speed_limit traffic_side kind arm_length control"),
}


def find(name):
    module, _, member = name.rpartition(".")
    return getattr(importlib.import_module(module), member)


@pytest.mark.parametrize("name", MEMBERS)
def test_a_promised_name_keeps_its_path_and_members(name):
    if name.startswith("carla_bridge.backend"):
        pytest.importorskip("carla")
    found = find(name)
    assert set(MEMBERS[name].split()) <= {*dir(found), *getattr(found, "__annotations__", ())}


@pytest.mark.parametrize("name", FIELDS)
def test_a_promised_dataclass_keeps_its_fields_in_order(name):
    promised, fields = FIELDS[name].split(), dataclasses.fields(find(name))
    assert [field.name for field in fields[: len(promised)]] == promised
    for added in fields[len(promised) :]:
        assert (added.default, added.default_factory) != (dataclasses.MISSING, dataclasses.MISSING)
