import dataclasses

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from epsilon import EgoState, Lane, Mission, Observation, Tracklet
from epsilon.core.lane import Light, StopLine
from epsilon.core.plan import PlanStatus
from epsilon.core.records import tables
from epsilon.core.vehicle import VehicleGeometry
from epsilon.planning.baselines import PdmClosedPlanner, PdmClosedSettings
from epsilon.planning.baselines.pdm_closed.proposals import Pose
from epsilon.planning.baselines.pdm_closed.rollout import fit_reference, roll_out
from epsilon.planning.baselines.pdm_closed.scoring import Scores, comfortable


def scene(lanes, speed=10.0, cars=(), wanted=15.0, **rest):
    return Observation(0.0, EgoState(0.0, 0.0, 0.0, speed), lanes, list(cars), Mission(wanted), **rest)


def circle(speed, radius):
    poses, angle = tables(Pose, 1, 41), speed * 0.1 * np.arange(41) / radius
    poses["x"][:], poses["y"][:], poses["heading"][:] = (
        radius * np.sin(angle),
        radius * (1 - np.cos(angle)),
        angle,
    )
    return poses


@pytest.mark.parametrize(("limit", "wanted"), [(15.0, 30.0), (70.0, 15.0)])
def test_on_an_empty_road_it_is_idm_with_exponent_10(highway, limit, wanted):
    path = PdmClosedPlanner().plan(scene(highway(speed_limit=limit), wanted=wanted)).trajectory
    idm = solve_ivp(lambda _, v: 1.5 * (1 - (v / 15.0) ** 10), (0.0, 4.0), [10.0], rtol=1e-8)
    assert path.speed[40] == pytest.approx(idm.y[0, -1], abs=0.06) and np.abs(path.y).max() < 1e-6


def test_it_never_changes_lanes_and_stops_a_metre_short(highway, drive):
    states, _ = drive(scene(highway(), cars=[Tracklet(1, 60.0, 0.0, 0.0, 0.0)]), 16.0, PdmClosedPlanner())
    assert 60.0 - 4.88 - states["x"][-1] == pytest.approx(1.0, abs=0.15)


@pytest.mark.parametrize(("lanes", "offset"), [(2, 1.0), (1, 0.0)])
def test_it_nudges_past_a_parked_car_only_where_the_road_is_wide_enough(highway, lanes, offset):
    path = PdmClosedPlanner().plan(scene(highway(lanes), cars=[Tracklet(1, 35.0, -1.5, 0.0, 0.0)])).trajectory
    assert path.y[-1] == pytest.approx(offset, abs=1e-6) and (path.x[-1] > 35.0) == bool(offset)


@pytest.mark.parametrize("grows", [True, False])
def test_only_sight_that_grows_stops_it_from_highway_speed(highway, drive, grows):
    start = scene(highway(1), 30.0, [Tracklet(1, 250.0, 0.0, 0.0, 0.0)], 30.0)
    states, _ = drive(start, 20.0, PdmClosedPlanner(PdmClosedSettings(sight_grows=grows)))
    assert (states["x"].max() < 250.0 - 4.88) == grows


@pytest.mark.parametrize(("light", "stops"), [(Light.RED, True), (Light.YELLOW, False)])
def test_it_stops_for_red_alone(highway, light, stops):
    start = scene(highway(stop_lines=[StopLine(340.0, 0)]), lights={0: light})
    assert (PdmClosedPlanner().plan(start).trajectory.x[-1] + 1.34 + 2.44 < 40.0) == stops


def test_it_slows_for_a_car_that_will_cross(highway):
    crossing = Tracklet(1, 35.0, -24.0, np.pi / 2, 8.0)
    speeds = [
        PdmClosedPlanner().plan(scene(highway(1), 12.0, cars)).trajectory.speed[20]
        for cars in ([], [crossing])
    ]
    assert speeds[1] < 12.0 < speeds[0]


@pytest.mark.parametrize(
    ("speed", "gap", "status"), [(4.5, 2.0, PlanStatus.FALLBACK), (8.0, 5.0, PlanStatus.NOMINAL)]
)
def test_the_emergency_stop_is_only_for_low_speeds(highway, speed, gap, status):
    assert (
        PdmClosedPlanner().plan(scene(highway(1), speed, [Tracklet(1, 4.88 + gap, 0.0, 0.0, 0.0)])).status
        == status
    )


def test_between_decisions_it_keeps_to_the_last_one(highway):
    planner, start = PdmClosedPlanner(), scene(highway())
    plans = [planner.plan(dataclasses.replace(start, time=time)) for time in (0.0, 0.05, 0.1)]
    assert [plan.rollouts for plan in plans] == [15, 0, 15]
    assert (plans[1].trajectory.time[0], plans[1].trajectory.x[0]) == pytest.approx((0.05, 0.5 - 1.34))


def test_the_tracker_recovers_and_follows_a_circle():
    speed, curvature = fit_reference(circle(8.0, 40.0))
    assert speed == pytest.approx(8.0, abs=0.01) and curvature == pytest.approx(1 / 40.0, rel=0.01)
    states = roll_out(circle(8.0, 40.0), EgoState(1.34, -0.5, 0.0, 8.0), VehicleGeometry())
    assert np.hypot(states["x"][0, -1], states["y"][0, -1] - 40.0) == pytest.approx(40.0, abs=0.3)
    straight = roll_out(circle(8.0, 1e6), EgoState(1.34, -1.0, 0.0, 8.0), VehicleGeometry())
    assert straight["y"][0, -1] == pytest.approx(0.0, abs=0.15)
    tight = roll_out(circle(8.0, 6.0), EgoState(1.34, 0.0, 0.0, 8.0), VehicleGeometry())
    assert (comfortable(states), comfortable(tight)) == (1.0, 0.0)  # 1.33 rad/s


def test_skipping_the_map_never_changes_the_choice(highway, monkeypatch):
    rng, lanes = np.random.default_rng(0), [*highway(1), Lane(1, [(700, 3.5), (-300, 3.5)])]
    poses = rng.uniform((15.0, -3.0, -0.5, 0.0), (45.0, 3.0, 0.5, 3.0), (30, 4))
    scenes = [scene(lanes, rng.uniform(3.0, 14.0), [Tracklet(1, *pose)]) for pose in poses]

    def ends():
        paths = (PdmClosedPlanner().plan(each).trajectory for each in scenes)
        return [(path.x[-1], path.y[-1]) for path in paths]

    def exhaustive(scores, value):
        values = [value(row, scores._area(row) * scores._direction(row)) for row in range(15)]
        return max(values), int(np.argmax(values))

    lazy = ends()
    monkeypatch.setattr(Scores, "_greatest", exhaustive)
    assert ends() == lazy and len({round(y) for _, y in lazy}) > 1
