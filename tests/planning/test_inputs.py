import dataclasses
import math

import numpy as np
import pytest
import shapely

import epsilon
from epsilon import (
    ActorKind,
    EgoState,
    EpsilonPlanner,
    InputError,
    Mission,
    MpcSettings,
    MpcTracker,
    Observation,
    PlannerSettings,
    PlanStatus,
    Tracklet,
)
from epsilon.planning.behavior.settings import ActionSettings, BehaviorSettings, CostSettings

EGO = EgoState(0.0, 0.0, 0.0, 12.0)
LEADER = Tracklet(1, 40.0, 0.0, 0.0, 5.0)


def speeds(observation):
    return EpsilonPlanner().plan(observation).trajectory.speed


def test_every_public_name_exists():
    assert [getattr(epsilon, name).__name__ for name in epsilon.__all__] == epsilon.__all__


@pytest.mark.parametrize("field", ["x", "heading", "speed", "steering"])
def test_an_ego_that_is_not_finite_is_refused_by_name(highway, field):
    with pytest.raises(InputError, match=field):
        speeds(Observation(0.0, dataclasses.replace(EGO, **{field: math.nan}), highway()))


def test_a_tracklet_without_a_place_is_dropped_and_one_without_a_speed_stands(highway):
    lanes = highway(1)

    def among(*cars):
        return speeds(Observation(0.0, EGO, lanes, cars))

    np.testing.assert_array_equal(among(dataclasses.replace(LEADER, x=math.nan)), among())
    unknown = dataclasses.replace(LEADER, speed=math.nan, length=math.inf, acceleration=math.nan)
    np.testing.assert_array_equal(among(unknown), among(dataclasses.replace(LEADER, speed=0.0)))


def test_repeated_ids_are_separate_cars(highway):
    lanes, far = highway(1), dataclasses.replace(LEADER, x=200.0)
    twins = speeds(Observation(0.0, EGO, lanes, [far, LEADER]))
    np.testing.assert_array_equal(
        twins, speeds(Observation(0.0, EGO, lanes, [dataclasses.replace(far, id=2), LEADER]))
    )


def test_epoch_time_and_utm_coordinates_change_nothing(highway, drive):
    east, north = 691_000.0, 5_334_000.0
    here, _ = drive(Observation(0.0, EGO, highway(), [LEADER]), 4.0)
    ego, cars = (
        dataclasses.replace(EGO, x=east, y=north),
        [dataclasses.replace(LEADER, x=east + 40.0, y=north)],
    )
    there, _ = drive(Observation(1.8e9, ego, highway(origin=(east, north)), cars), 4.0)
    assert here["y"][-1] > 1.0
    np.testing.assert_allclose(there["x"] - east, here["x"], atol=0.02)
    np.testing.assert_allclose(there["y"] - north, here["y"], atol=0.02)


@pytest.mark.parametrize("jump", [-5.0, 3600.0])
def test_after_a_jump_in_time_it_starts_afresh(highway, drive, jump):
    observation, planner = Observation(0.0, EGO, highway(), [LEADER]), EpsilonPlanner()
    drive(observation, 2.0, planner)
    again = planner.plan(dataclasses.replace(observation, time=jump))
    np.testing.assert_allclose(again.trajectory.y, EpsilonPlanner().plan(observation).trajectory.y, atol=1e-6)


@pytest.mark.parametrize("ego", [EgoState(0.0, 50.0, 0.0, 10.0), EgoState(0.0, 0.0, math.pi, 10.0)])
def test_off_every_lane_it_stops_straight_ahead(highway, drive, ego):
    for lanes in (highway(), []):
        states, _ = drive(Observation(0.0, ego, lanes), 5.0)
        assert states["speed"][-1] < 0.01
        np.testing.assert_allclose(states["y"], ego.y, atol=0.01)


@pytest.mark.parametrize(
    ("behavior", "cause"),
    [
        (BehaviorSettings(cost=CostSettings(discount=1.5)), "discount must be at most 1"),
        (BehaviorSettings(cost=CostSettings(route=math.nan)), "cost.route must be a finite"),
        (BehaviorSettings(actions=ActionSettings(stop_braking=0.0)), "actions.stop_braking must be above 0"),
        (BehaviorSettings(actions=ActionSettings(overspeed=-1.0)), "actions.overspeed must be at least 0"),
    ],
)
def test_impossible_settings_are_refused(behavior, cause):
    with pytest.raises(InputError, match=cause):
        PlannerSettings(behavior=behavior)


def outline(x, y, heading, length, width):
    box = shapely.box(x - length / 2, y - width / 2, x + length / 2, y + width / 2)
    return shapely.affinity.rotate(box, heading, use_radians=True)


@pytest.mark.parametrize("seed", range(60))
def test_any_scene_gives_a_finite_command_and_no_planned_collision_with_what_stands(highway, seed):
    random = np.random.default_rng(seed)
    speed = random.choice([0.0, random.uniform(0.0, 30.0)])
    ego = EgoState(0.0, random.uniform(-1.5, 8.5), random.normal(0.0, 0.05), speed, random.uniform(-4.0, 2.0))
    cars = [
        Tracklet(
            k,
            random.choice([-1.0, 1.0]) * random.uniform(9.0, 90.0),
            random.uniform(-4.0, 11.0),
            random.choice([0.0, random.uniform(-math.pi, math.pi)]),
            random.choice([0.0, random.uniform(0.0, 30.0)]),
            random.uniform(0.5, 9.0),
            random.uniform(0.5, 2.6),
            kind=ActorKind(random.integers(4)),
        )
        for k in range(random.integers(12))
    ]
    observation = Observation(0.0, ego, highway(3), cars, Mission(random.choice([0.0, 10.0, 30.0])))
    plan = EpsilonPlanner().plan(observation)
    command = MpcTracker(MpcSettings()).command(0.0, ego, observation.vehicle, plan)
    assert np.isfinite([command.acceleration, command.steering, *plan.explain().policies.safety]).all()
    assert all(np.isfinite(values).all() for values in vars(plan.trajectory).values())
    if plan.status != PlanStatus.EMERGENCY:
        path = plan.decision.ego
        swept = [outline(*pose, 4.88, 1.9) for pose in zip(path.x, path.y, path.heading, strict=True)]
        for car in (car for car in cars if car.speed == 0.0):
            assert not shapely.intersects(
                outline(car.x, car.y, car.heading, car.length, car.width), swept
            ).any()
