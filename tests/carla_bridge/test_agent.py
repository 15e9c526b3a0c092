"""`EpsilonAgent` in worlds that the tests run. Where the point is what it reads, a spy is its planner."""

import math

import numpy as np
import pytest

from epsilon import ActorKind, InputError, Light, Plan, Trajectory
from epsilon.road.builtin import build_road
from epsilon.road.specs import Crossroads, Highway

TESLA, LINCOLN = "vehicle.tesla.model3", "vehicle.lincoln.mkz_2020"


class Spy:
    """Keeps each observation, and stays where it is."""

    def __init__(self):
        self.seen = []

    def plan(self, observation):
        self.seen.append(observation)
        time, (x, y) = observation.time + np.arange(3.0), observation.ego.rear_axle(observation.vehicle)
        return Plan(
            Trajectory(time, *(np.full(3, value) for value in (x, y, observation.ego.heading, 0, 0, 0)))
        )


class Stage:
    """A world on the stand-in, in CARLA's frame: y points to the right."""

    def __init__(self, carla, client):
        self.carla, self.client = carla, client

    def load(self, road=None, step=0.05):
        """Without a road, two lanes along x at y = 1.75 and 5.25, with ground everywhere."""
        client = self.client
        self.world = client.generate_opendrive_world(road) if road else client.load_world("EpsilonStandIn")
        self.pace(step)

    def pace(self, step):
        self.world.apply_settings(self.carla.WorldSettings(synchronous_mode=True, fixed_delta_seconds=step))

    def place(self, x, y, yaw=0.0, z=0.1):
        return self.carla.Transform(self.carla.Location(x, y, z), self.carla.Rotation(yaw=yaw))

    def spawn(self, name, *place, **more):
        return self.world.spawn_actor(
            self.world.get_blueprint_library().find(name), self.place(*place, **more)
        )

    def agent(self, x, y, yaw=0.0, **options):
        from carla_bridge.agent import EpsilonAgent

        self.car = self.spawn(LINCOLN, x, y, yaw)
        return EpsilonAgent(self.car, **options)

    def drive(self, agent, seconds, until=lambda: False):
        """Returns the car's x, y and speed at each step."""
        trace, end = [], self.world.get_snapshot().timestamp.elapsed_seconds + seconds
        while self.world.get_snapshot().timestamp.elapsed_seconds < end - 1e-6 and not until():
            self.world.tick()
            self.car.apply_control(agent.run_step())
            at = self.car.get_location()
            trace.append((at.x, at.y, self.car.get_velocity().length()))
        return np.array(trace)


@pytest.fixture
def stage(standin, onlooker, carla):
    stage = Stage(carla, onlooker(standin))
    stage.load()
    yield stage
    stage.client.load_world("EpsilonStandIn")


@pytest.mark.parametrize("step", [0.02, 0.07, 0.2])
def test_it_stops_at_its_destination_at_any_step_length(stage, carla, step, tmp_path):
    from epsilon.evaluation.recording import Recording

    stage.pace(step)
    agent = stage.agent(20.0, 1.75, target_speed=30, record=tmp_path / "drive")
    agent.set_destination(carla.Location(80.0, 1.75))  # before the car has a position
    trace = np.vstack((stage.drive(agent, 30.0, agent.done), stage.drive(agent, 2.0)))
    assert agent.done()
    assert trace[-1] == pytest.approx((80.0, 1.75, 0.0), abs=1.5)
    assert 6.0 < trace[:, 2].max() < 30 / 3.6 + 0.5
    assert np.abs(trace[:, 1] - 1.75).max() < 0.2
    agent.close()
    ego = Recording.read(tmp_path / "drive").ego
    np.testing.assert_allclose(np.diff(ego["t"]), 0.05, atol=1e-6)
    np.testing.assert_allclose(np.diff(ego["x"]) / 0.05, ego["speed"][1:], atol=0.7)


def test_it_drives_in_a_world_that_runs_by_itself(stage, carla):
    stage.world.apply_settings(carla.WorldSettings())
    agent = stage.agent(20.0, 1.75)
    for _ in range(400):
        stage.world.wait_for_tick()
        stage.car.apply_control(agent.run_step())
        if stage.car.get_location().x > 21.0:
            break
    assert stage.car.get_location().x > 21.0
    assert not stage.world.get_settings().synchronous_mode


def test_it_leaves_the_world_as_it_is(stage):
    stage.world.tick()
    agent, before = stage.agent(20.0, 1.75), stage.world.get_snapshot().frame
    settings = stage.world.get_settings()
    assert agent.run_step().brake == 1.0  # the car is in no snapshot yet
    stage.world.tick()
    first, again = agent.run_step(), agent.run_step()
    assert first == again
    assert stage.world.tick() == before + 2
    assert stage.world.get_settings() == settings
    assert {actor.type_id for actor in stage.world.get_actors()} == {"spectator", LINCOLN}
    assert stage.car.get_control().throttle == 0.0
    stage.car.destroy()
    stage.world.tick()
    assert agent.run_step().brake == 1.0


def test_it_reads_every_kind_of_actor_as_they_come_and_go(stage, carla):
    agent = stage.agent(20.0, 1.75, planner=(spy := Spy()))
    stage.drive(agent, 0.1)
    bus = stage.spawn("vehicle.mitsubishi.fusorosa", 60.0, 5.25, 90.0)
    bike = stage.spawn("vehicle.diamondback.century", 40.0, 1.75)
    police = stage.spawn("vehicle.dodge.charger_police_2020", 5.0, 5.25)
    walker = stage.spawn("walker.pedestrian.0001", 30.0, 9.0, z=1.0)
    stage.spawn("static.prop.dirtdebris01", 30.0, 1.75)
    stage.spawn(TESLA, 600.0, 1.75)
    stage.spawn(TESLA, 50.0, 1.75, z=8.0).set_simulate_physics(False)  # as on a bridge
    bike.set_simulate_physics(False)
    walker.apply_control(carla.WalkerControl(carla.Vector3D(0.0, -1.0, 0.0), 1.5))
    for tick in range(10):
        bike.set_transform(stage.place(40.0 + 0.2 * tick, 1.75))
        stage.drive(agent, 0.05)
    seen = spy.seen[-1].tracklets
    assert seen.id.tolist() == [bus.id, bike.id, police.id, walker.id]
    assert seen.kind.tolist() == [ActorKind.BUS, ActorKind.CYCLIST, ActorKind.CAR, ActorKind.PEDESTRIAN]
    assert (seen.x[0], seen.y[0], seen.heading[0]) == pytest.approx((60.0, -4.85, -math.pi / 2), abs=0.01)
    assert (seen.speed[1], seen.width[1]) == pytest.approx((4.0, 0.6), abs=0.01)
    assert (seen.speed[3], seen.heading[3]) == pytest.approx((1.5, math.pi / 2), abs=0.01)
    assert spy.seen[-1].grid is None

    bus.destroy()
    police.set_light_state(carla.VehicleLightState.Special1)
    stage.spawn("static.prop.constructioncone", 70.0, 1.75)
    stage.drive(agent, 0.1)
    seen, grid = spy.seen[-1].tracklets, spy.seen[-1].grid
    assert seen.kind.tolist() == [ActorKind.CYCLIST, ActorKind.EMERGENCY, ActorKind.PEDESTRIAN]
    cells = (np.argwhere(grid.occupied) + 0.5) * grid.resolution + (grid.x, grid.y)
    assert cells.mean(axis=0) == pytest.approx((70.0, -1.75), abs=0.15)
    agent.ignore_vehicles()
    stage.drive(agent, 0.05)
    assert spy.seen[-1].tracklets.id.tolist() == [walker.id]


def test_it_sees_baked_cars_and_takes_no_actor_for_one(faulty, onlooker, carla):
    stage = Stage(carla, onlooker(faulty("--parked-car", 50, 8)))
    stage.load()
    stage.drive(stage.agent(20.0, 1.75, planner=(spy := Spy())), 0.1)
    grid = spy.seen[-1].grid
    cells = (np.argwhere(grid.occupied) + 0.5) * grid.resolution + (grid.x, grid.y)
    assert [*cells.min(axis=0), *cells.max(axis=0)] == pytest.approx([47.6, -9.0, 52.4, -7.0], abs=0.25)


def test_it_reads_lights_and_limits_from_the_world(stage, carla):
    stage.load(build_road(Crossroads()).opendrive)
    agent = stage.agent(-50.0, 1.75, planner=(spy := Spy()), target_speed=45)
    stage.drive(agent, 0.1)
    (own,) = (lane for lane in spy.seen[-1].lanes if lane.stop_lines and lane.centre[-1, 0] < -10.0)
    (pole,) = (each for each in stage.world.get_actors().filter("*light") if each.get_opendrive_id() == "1")
    for name in ("Red", "Yellow", "Green", "Off", "Red"):
        pole.set_state(getattr(carla.TrafficLightState, name))
        stage.drive(agent, 0.05)
        assert spy.seen[-1].lights[own.stop_lines[0].signal] == Light[name.replace("Off", "Dark").upper()]
    assert spy.seen[-1].mission.preferred_speed == 12.5
    agent.ignore_traffic_lights()
    agent.follow_speed_limits()
    stage.drive(agent, 0.05)
    assert set(spy.seen[-1].lights.values()) == {Light.GREEN}
    assert stage.car.get_speed_limit() == 30.0  # as a server says before the first sign
    assert spy.seen[-1].mission.preferred_speed == own.speed_limit == pytest.approx(50 / 3.6, abs=0.02)


def test_only_the_lights_nearby_are_read(stage):
    stage.load(build_road(Crossroads(arm_length=500.0)).opendrive)
    agent = stage.agent(-450.0, 1.75, planner=(spy := Spy()))
    stage.drive(agent, 0.1)
    assert not spy.seen[-1].lights
    stage.car.set_transform(stage.place(-250.0, 1.75))
    stage.drive(agent, 0.1)
    assert len(spy.seen[-1].lights) == 4 and Light.DARK not in spy.seen[-1].lights.values()


@pytest.mark.parametrize(("control", "x"), [("priority", -25.0), ("priority", -11.0), ("stop", -22.0)])
def test_it_stops_where_the_leaderboard_looks_for_the_stop(faulty, onlooker, carla, tmp_path, control, x):
    """That is within 4 m of the trigger volume's centre, whether or not the map has the sign."""
    (tmp_path / "Village.xodr").write_text(build_road(Crossroads(control=control)).opendrive)
    stage = Stage(carla, onlooker(faulty("--maps", tmp_path, "--stop-sign", x, 1.75)))
    stage.world = stage.client.load_world("Village")
    stage.pace(0.05)
    agent = stage.agent(x - 15.0, 1.75)
    stage.world.tick()
    trace = stage.drive(agent, 20.0, lambda: stage.car.get_location().x > -8.0)
    rests = trace[(trace[:, 2] < 0.1) & (trace[:, 0] > x - 14.0), 0]
    assert x - 4.0 < rests.min() <= rests.max() < x and trace[-1, 0] > -8.0
    stage.car.destroy()
    stage.drive(stage.agent(-50.0, 1.75, planner=(spy := Spy()), opt_dict={"ignore_stop_signs": True}), 0.1)
    assert not any(lane.stop_lines for lane in spy.seen[-1].lanes)


@pytest.mark.parametrize(("y", "yaw"), [(8.5, 0.0), (16.0, -80.0), (-6.0, 20.0)])
def test_it_starts_at_rest_off_the_lanes(stage, carla, y, yaw):
    agent = stage.agent(20.0, y, yaw, target_speed=30)
    stage.world.tick()
    agent.set_destination(carla.Location(80.0, 5.25 if y > 0.0 else 1.75))
    trace = stage.drive(agent, 40.0, agent.done)
    assert agent.done()
    assert 1.0 < trace[-1, 1] < 6.0


@pytest.mark.parametrize("start", [25.0, 5.0])
def test_it_lets_traffic_by_before_it_joins_the_road(stage, start):
    agent, other = stage.agent(60.0, 10.0, target_speed=30), stage.spawn(TESLA, start, 5.25)
    other.set_simulate_physics(False)
    for tick in range(200):
        other.set_transform(stage.place(start + 0.6 * tick, 5.25))
        ((x, y, _),) = stage.drive(agent, 0.05)
        assert y > 7.5 or other.get_location().x > x + 5.0
    assert y < 7.0


def test_a_car_that_is_put_elsewhere_finds_a_new_route(stage, carla):
    stage.load(build_road(Crossroads(control="priority")).opendrive)
    agent = stage.agent(-50.0, 1.75, planner=(spy := Spy()))
    agent.set_destination(carla.Location(50.0, 1.75))
    stage.drive(agent, 0.1)
    stage.car.set_transform(stage.place(-1.75, -50.0, 90.0))
    stage.drive(agent, 0.1)
    lanes, route = spy.seen[-1].lanes, spy.seen[-1].mission.route
    assert [*lanes[route[0]].centre[0], *lanes[route[-1]].centre[-1]] == pytest.approx(
        [-1.75, 210.5, 210.5, -1.75], abs=0.01
    )


def test_it_changes_lane_once_when_asked(stage):
    stage.load(build_road(Highway(lanes=3)).opendrive)
    agent = stage.agent(20.0, 0.0, target_speed=40)
    stage.drive(agent, 4.0)
    agent.lane_change("left")
    assert stage.drive(agent, 12.0)[:, 1].min() == pytest.approx(-3.5, abs=0.5)


def test_bad_requests_are_named(stage, carla, tmp_path):
    agent = stage.agent(100.0, 1.75)
    stage.world.tick()
    for request, cause in (
        (lambda: agent.set_destination(carla.Location(20.0, 1.75)), "no permitted route"),
        (lambda: agent.set_global_plan([]), "empty"),
        (lambda: agent.set_target_speed(math.nan), "0 km/h or more"),
        (lambda: agent.lane_change("up"), "'left' or 'right'"),
        (lambda: stage.agent(200.0, 1.75, record=tmp_path), "exists already"),
    ):
        with pytest.raises(InputError, match=cause):
            request()
