"""On every backend, the ego does what it is told, in our frame and units."""

import math

import numpy as np
import pytest

from epsilon.control import MpcTracker
from epsilon.core.plan import Plan
from epsilon.core.trajectory import Trajectory
from epsilon.core.vehicle import Command
from epsilon.documents import parse_document
from epsilon.simulation.ground_truth import TICK
from epsilon.simulation.scenario import Scenario
from epsilon.simulation.settings import TrafficSettings


def start(backend, text):
    return backend.start(parse_document(text, Scenario, "test"), None, TrafficSettings(), 0)


def drive(backend, acceleration, steering, seconds):
    return [backend.step(Command(acceleration, steering)) for _ in range(round(seconds / TICK))]


@pytest.mark.parametrize("speed", [10.0, 25.0])
def test_it_starts_at_its_speed_and_keeps_it(car, speed):
    first = start(car, f"ego: {{speed: {speed}}}")
    assert (first.time, first.ego.speed) == (0.0, pytest.approx(speed, abs=0.05))
    assert (first.ego.y, first.ego.heading) == pytest.approx((0.0, 0.0), abs=0.01)
    assert 2.6 < first.vehicle.wheelbase < 3.2 < first.vehicle.length
    assert first.vehicle.rear_axle == pytest.approx(first.vehicle.wheelbase / 2, abs=0.2)
    truths = drive(car, 0.0, 0.0, 3.0)
    assert [truth.time for truth in truths] == pytest.approx(TICK * np.arange(1, 61))
    assert [truth.ego.speed for truth in truths] == pytest.approx([speed] * 60, abs=0.3)
    assert truths[-1].ego.x - first.ego.x == pytest.approx(3.0 * speed, abs=0.6)
    assert max(abs(truth.ego.acceleration) for truth in truths) < 0.2
    assert max(abs(truth.ego.yaw_rate) for truth in truths) < 0.003


def test_it_moves_off_at_once_stops_and_holds(car):
    start(car, "ego: {speed: 0}")
    going = drive(car, 1.5, 0.0, 4.0)
    assert going[19].ego.speed > 0.9
    assert going[-1].ego.speed == pytest.approx(1.5 * 3.8, abs=0.4)
    assert going[-1].ego.acceleration == pytest.approx(1.5, abs=0.2)
    braking = drive(car, -3.0, 0.0, 4.0)
    assert braking[20].ego.acceleration == pytest.approx(-3.0, abs=0.4)
    assert braking[-1].ego.speed == pytest.approx(0.0, abs=0.01)
    assert braking[-1].ego.x == pytest.approx(braking[-20].ego.x, abs=0.01)
    assert drive(car, 0.5, 0.0, 2.0)[-1].ego.speed == pytest.approx(0.9, abs=0.25)


def test_an_emergency_stop_is_short(car):
    first = start(car, "ego: {speed: 20}")
    last = drive(car, -8.0, 0.0, 3.5)[-1]
    assert last.ego.speed < 0.01
    assert last.ego.x - first.ego.x < 20.0 * 0.3 + 20.0**2 / (2 * 7.5)


@pytest.mark.parametrize(("speed", "steering"), [(3.0, 0.4), (10.0, -0.05)])
def test_steering_gives_the_bicycles_curvature(car, speed, steering):
    first = start(
        car, f"road: {{kind: highway, lanes: 9}}\nsite: {{lanes: [-4, 4]}}\nego: {{speed: {speed}}}"
    )
    ego = drive(car, 0.0, steering, 2.0)[-1].ego
    assert ego.yaw_rate / ego.speed == pytest.approx(math.tan(steering) / first.vehicle.wheelbase, rel=0.1)
    assert ego.steering == pytest.approx(steering, rel=0.02)
    assert np.sign(ego.y - first.ego.y) == np.sign(ego.heading) == np.sign(steering)


@pytest.mark.parametrize("radius", [80.0, -80.0])
def test_the_tracker_holds_a_curve(car, radius):
    segments = f"[{{length: 40}}, {{length: 240, radius: {radius}}}]"
    truth = start(car, f"road: {{kind: highway, lanes: 1, segments: {segments}}}\nego: {{speed: 14}}")
    graph, tracker, offsets = car.road.graph, MpcTracker(), []
    path = graph.path(graph.chain(graph.lanes[0].id, 300.0, 300.0))
    for _ in range(160):
        s, offset = path.to_frenet(*truth.ego.rear_axle(truth.vehicle))
        ahead = np.linspace(0.0, 3.0, 16)
        x, y, heading = np.array([path.pose(s + 14.0 * t) for t in ahead]).T
        curvature = path.points["curvature"][np.round(s + 14.0 * ahead).astype(int)]
        plan = Plan(Trajectory(truth.time + ahead, x, y, heading, 14.0 + 0 * x, 0 * x, curvature))
        truth = car.step(tracker.command(truth.time, truth.ego, truth.vehicle, plan))
        offsets.append(offset)
    assert truth.ego.heading * np.sign(radius) > 0.7
    assert np.sqrt(np.mean(np.square(offsets))) < 0.15


def test_leaving_the_road_is_reported(backend):
    start(backend, "ego: {speed: 10}")
    flags = []
    while len(flags) < 60 and not any(flags):
        flags.append(backend.step(Command(0.0, -0.08)).off_road)
    assert flags[-1]
    assert len(flags) > 8


def test_a_command_that_is_not_a_number_is_refused(backend):
    start(backend, "ego: {speed: 10}")
    with pytest.raises(ValueError, match="not finite"):
        backend.step(Command(1.0, math.nan))
    assert backend.step(Command(1e6, -1e6)).ego.speed < 10.5
