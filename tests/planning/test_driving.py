import dataclasses
import json
import math

import numpy as np
import pytest

from epsilon import (
    ActorKind,
    EgoState,
    EpsilonPlanner,
    Lane,
    Light,
    Mission,
    Observation,
    OccupancyGrid,
    PlanStatus,
    Side,
    StopLine,
    Tracklet,
)
from epsilon.cli.main import main

EGO = EgoState(0.0, 0.0, 0.0, 12.0)
NOSE = 2.44


def line(start, end):
    return np.linspace(start, end, max(int(math.dist(start, end)), 2))


@pytest.mark.parametrize("level", [1, 2, 3])
def test_the_merge_succeeds_in_closed_loop(tmp_path, level):
    assert main(["run", f"traffic.aggressiveness={level}", "seed=101", "strict=true", f"out={tmp_path}"]) == 0
    summary = json.loads(next(tmp_path.glob("episodes/*/summary.json")).read_text())
    assert summary["travel_efficiency"] > 9.0
    assert summary["tracking_lateral_rms"] < 0.1
    assert summary["fallback_share"] < 0.01


@pytest.mark.parametrize(("level", "seed"), [(2, 227), (3, 226)])
def test_a_merge_that_must_wait_for_its_gap_starts_in_time(tmp_path, level, seed):
    assert (
        main(["run", f"traffic.aggressiveness={level}", f"seed={seed}", "strict=true", f"out={tmp_path}"])
        == 0
    )


def test_it_does_not_wait_for_a_safe_place_that_its_slow_lane_keeps_it_from_reaching(tmp_path):
    assert main(["run", "scenario=dense_traffic", "seed=3", "strict=true", f"out={tmp_path}"]) == 0


def test_it_does_not_race_for_a_gap_that_it_would_reach_while_braking_for_the_end_of_its_lane(tmp_path):
    assert main(["run", "scenario=on_ramp", "seed=16", "strict=true", f"out={tmp_path}"]) == 0


def test_a_planned_change_is_not_postponed(highway, drive):
    states, _ = drive(Observation(0.0, EGO, highway(), [Tracklet(1, 120.0, 0.0, 0.0, 0.0)]), 5.0)
    assert states["y"][-1] > 1.75
    assert states["speed"].min() > 11.0


def test_it_steers_out_from_behind_a_stopped_car_from_rest(highway, drive):
    ego = dataclasses.replace(EGO, speed=0.0)
    states, plans = drive(Observation(0.0, ego, highway(), [Tracklet(1, 11.0, 0.0, 0.0, 0.0)]), 9.0)
    assert states["x"][-1] > 20.0
    assert states["acceleration"].min() > -1.0
    assert states["y"].max() < 3.5 + 0.8
    assert states["y"][np.abs(states["x"] - 11.0) < 3.0].min() > 2.1
    assert {plan.status for plan in plans} == {PlanStatus.NOMINAL}


def test_it_stays_in_lane_when_automatic_changes_are_off(highway, drive):
    cars, mission = [Tracklet(1, 60.0, 0.0, 0.0, 0.0)], Mission(automatic_changes=False)
    states, _ = drive(Observation(0.0, EGO, highway(), cars, mission), 12.0)
    assert np.abs(states["y"]).max() < 0.1
    assert states["speed"][-1] < 0.5
    assert states["x"].max() < 60.0 - 4.88 - 1.0


def test_a_request_is_one_change_and_can_be_taken_back(highway, drive):
    observation = Observation(0.0, EGO, highway(3), mission=Mission(request=Side.LEFT))
    assert drive(observation, 12.0)[0]["y"][-1] == pytest.approx(3.5, abs=0.15)

    def release(observation):
        return dataclasses.replace(observation, mission=Mission()) if observation.time > 1.5 else observation

    states, _ = drive(observation, 9.0, change=release)
    assert 0.1 < states["y"].max() < 1.75
    assert abs(states["y"][-1]) < 0.1


def test_it_never_crosses_a_solid_line(highway, drive):
    lanes = highway(may_change_left=False)
    states, _ = drive(Observation(0.0, EGO, lanes, mission=Mission(request=Side.LEFT)), 4.0)
    assert np.abs(states["y"]).max() < 0.05


def test_a_wall_in_the_grid_stops_it_whatever_the_clock(highway, drive):
    wall = OccupancyGrid(60.0, -2.0, 0.2, np.ones((3, 40), bool))
    states, _ = drive(Observation(1000.0, EGO, highway(), grid=wall), 12.0)
    assert 40.0 < states["x"].max() + NOSE < 59.5


def test_it_slows_for_a_curve_and_a_limit(drive):
    angle = np.linspace(0.0, 2.0, 100)
    lanes = [
        Lane(0, line((-20, 0), (90, 0)), successors=[1]),
        Lane(1, np.column_stack((90 + 50 * np.sin(angle), 50 - 50 * np.cos(angle))), successors=[2]),
    ]
    states, _ = drive(Observation(0.0, EgoState(0.0, 0.0, 0.0, 15.0), lanes, mission=Mission(15.0)), 12.0)
    in_curve = states["x"] > 95.0
    assert 1.0 < (states["speed"][in_curve] ** 2 / 50.0).max() < 1.6
    assert np.abs(np.hypot(states["x"] - 90.0, states["y"] - 50.0)[in_curve] - 50.0).max() < 0.15

    lanes[1] = Lane(1, line((90, 0), (400, 0)), speed_limit=8.0)
    states, _ = drive(Observation(0.0, EgoState(0.0, 0.0, 0.0, 15.0), lanes, mission=Mission(15.0)), 12.0)
    assert 7.5 < states["speed"][states["x"] > 92.0].max() < 8.3


@pytest.mark.parametrize(
    ("light", "distance", "stops"),
    [
        (Light.RED, 60.0, True),
        (Light.YELLOW, 45.0, True),
        (Light.YELLOW, 15.0, False),
        (Light.GREEN, 45.0, False),
    ],
)
def test_it_stops_for_a_light_unless_it_is_too_late(highway, drive, light, distance, stops):
    lanes = highway(1, stop_lines=[StopLine(300.0 + distance, signal=4)])
    states, _ = drive(Observation(0.0, EGO, lanes, lights={4: light}), 11.0)
    if stops:
        assert distance - 2.0 < states["x"].max() + NOSE < distance
    else:
        assert states["speed"].min() > 11.9


def test_it_halts_at_a_stop_sign_and_goes_on(highway, drive):
    states, _ = drive(Observation(0.0, EGO, highway(1, stop_lines=[StopLine(350.0)])), 14.0)
    halted = states["speed"] < 0.1
    assert halted.any()
    assert 47.0 < states["x"][halted].max() + NOSE < 50.0
    assert states["x"][-1] > 55.0


@pytest.mark.parametrize("priority", ["ego", "other"])
def test_right_of_way_decides_who_goes_first(drive, priority):
    lanes = [
        Lane(0, line((-50, 0), (52, 0)), successors=[1]),
        Lane(1, line((52, 0), (68, 0)), successors=[2], junction=True, yields_to=[4] * (priority == "other")),
        Lane(2, line((68, 0), (400, 0))),
        Lane(3, line((60, -150), (60, -8)), successors=[4]),
        Lane(4, line((60, -8), (60, 8)), successors=[5], junction=True, yields_to=[1] * (priority == "ego")),
        Lane(5, line((60, 8), (60, 300))),
    ]
    # Both would reach the crossing after 5 s. The other car never brakes.
    states, _ = drive(Observation(0.0, EGO, lanes, [Tracklet(1, 60.0, -40.0, math.pi / 2, 8.0)]), 11.0)
    assert (states["speed"][25] < 10.0) == (priority == "other")
    assert states["x"][np.abs(-40.0 + 0.8 * np.arange(110)) < 3.4].max() + NOSE < 59.0
    assert states["x"][-1] > 62.0


def test_it_waits_for_a_pedestrian_who_is_about_to_cross(highway, drive):
    walker = Tracklet(1, 45.0, -5.0, math.pi / 2, 1.3, 0.5, 0.5, kind=ActorKind.PEDESTRIAN)
    states, _ = drive(Observation(0.0, EGO, highway(1), [walker]), 10.0)
    assert states["x"][np.abs(-5.0 + 0.13 * np.arange(100)) < 1.5].max() + NOSE < 44.0
    assert states["x"][-1] > 50.0


def test_it_changes_lanes_in_time_for_its_route(drive):
    lanes = [
        Lane(0, line((-50, 0), (200, 0)), left=1, successors=[3]),
        Lane(1, line((-50, 3.5), (200, 3.5)), left=2, right=0, successors=[4]),
        Lane(2, line((-50, 7), (200, 7)), right=1, successors=[5]),
        *(Lane(3 + k, line((200, 3.5 * k), (600, 3.5 * k))) for k in range(3)),
    ]
    states, _ = drive(
        Observation(0.0, EGO, lanes, mission=Mission(route=(0, 1, 2, 5))), 16.0, EpsilonPlanner()
    )
    assert states["x"][-1] < 200.0
    assert states["y"][-1] == pytest.approx(7.0, abs=0.3)


def test_it_brakes_in_an_emergency_when_no_policy_is_left(highway):
    plan = EpsilonPlanner().plan(Observation(0.0, EGO, highway(1), [Tracklet(1, 10.0, 0.0, 0.0, 0.0)]))
    assert plan.status == PlanStatus.EMERGENCY
    assert plan.explain().policies.chosen == -1
    assert np.interp(1.0, plan.trajectory.time, plan.trajectory.speed) < 6.0


def test_a_failed_trajectory_falls_back_to_the_next_best_policy(highway, monkeypatch):
    from epsilon.planning.motion.server import TrajectoryServer

    observation = Observation(0.0, EGO, highway(), [Tracklet(1, 80.0, 0.0, 0.0, 0.0)])
    ranking = EpsilonPlanner().plan(observation).explain().policies.actions
    real, calls = TrajectoryServer.plan, []

    def fails_once(server, request):
        calls.append(request)
        return real(server, request) if len(calls) > 1 else None

    monkeypatch.setattr(TrajectoryServer, "plan", fails_once)
    plan = EpsilonPlanner().plan(observation)
    assert plan.status == PlanStatus.FALLBACK and plan.decision.policy[0] != ranking[0][0]


@pytest.mark.parametrize(
    ("occlusion", "kind", "least", "most"),
    [(True, ActorKind.TRUCK, 3.6, 7.0), (True, ActorKind.CAR, 6.0, 8.5), (False, ActorKind.TRUCK, 9.5, 11.1)],
)
def test_it_slows_beside_what_may_hide_somebody(highway, drive, occlusion, kind, least, most):
    parked, lanes = [Tracklet(1, 45.0, -2.4, 0.0, 0.0, kind=kind)], highway(1, speed_limit=11.0)
    start = Observation(0.0, EgoState(0.0, 0.0, 0.0, 11.0), lanes, parked, Mission(11.0), occlusion=occlusion)
    assert least < drive(start, 9.0)[0]["speed"].min() < most


@pytest.mark.parametrize("distance", [250.0, 400.0])
def test_it_drives_on_towards_a_blockage_that_is_far_off(highway, drive, distance):
    start = Observation(
        0.0, EgoState(0.0, 0.0, 0.0, 0.0), highway(1), [Tracklet(1, distance, 0.0, 0.0, 0.0)], Mission(17.0)
    )
    assert drive(start, 5.0)[0]["speed"][-1] > 6.5


def test_it_drives_up_to_the_end_of_the_road(drive):
    start = Observation(0.0, EgoState(0.0, 0.0, 0.0, 0.0), [Lane(0, [(-50, 0), (40, 0)])], [], Mission(19.0))
    assert 30.0 < drive(start, 12.0)[0]["x"][-1] < 38.0


def test_it_does_not_dawdle_towards_a_queue(highway, drive):
    queue = [Tracklet(k + 1, 70.0 + 7.0 * k, 0.0, 0.0, 0.0) for k in range(4)]
    start = Observation(0.0, EgoState(0.0, 0.0, 0.0, 1.6), highway(1), queue, Mission(12.0))
    assert drive(start, 8.0)[0]["x"][-1] > 30.0
