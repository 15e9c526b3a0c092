"""Cycle lanes, lanes that end, weaves and speed limits, on every backend and either side of the road."""

import numpy as np
import pytest

from epsilon.core.vehicle import Command
from epsilon.documents import parse_document
from epsilon.simulation.scenario import Scenario
from epsilon.simulation.settings import TrafficSettings

pytestmark = pytest.mark.parametrize(("side", "kerb"), [("right", -1.0), ("left", 1.0)])


def play(backend, text, seconds):
    truth = backend.start(parse_document(text, Scenario, "test"), None, TrafficSettings(), 0)
    return [truth, *(backend.step(Command(-4.0, 0.0)) for _ in range(20 * seconds))]


def test_a_cyclist_rides_along_the_cycle_lane_and_a_car_passes_it(backend, side, kerb):
    text = f"""
    road: {{kind: street, cycle_lanes: true, parking: true, traffic_side: {side}}}
    actors: [{{name: rider, kind: cyclist, lane: cycle, s: 40, speed: 5}}, {{name: car, s: 20, speed: 12}}]
    """
    history = play(backend, text, 5)
    first, last = history[0].actors, history[-1].actors
    ego = history[0].ego  # it may drive in either direction
    assert (last.y - ego.y) * np.cos(ego.heading) == pytest.approx([kerb * 2.65, 0.0], abs=0.1)
    assert np.abs(last.x - first.x) == pytest.approx([25.0, 60.0], abs=1.0)


def test_a_driver_leaves_the_far_lane_before_it_ends(backend, side, kerb):
    text = f"""
    road: {{kind: highway, lane_drops: {{at: 200, side: left}}, traffic_side: {side},
           speed_limits: {{at: 185, limit: 60 km/h}}}}
    site: {{landmark: lane_end, at: 140, lanes: [-1]}}
    ego: {{speed: 0}}
    actors: [{{name: car, s: 30, speed: 15}}]
    """
    history = play(backend, text, 8)
    assert history[0].ego.y == pytest.approx(-kerb * 3.5, abs=0.1)
    assert history[-1].actors.y == pytest.approx([0.0], abs=0.2)


def test_the_route_out_of_a_weave_stays_on_the_road(backend, side, kerb):
    text = f"""
    road: {{kind: highway, weaves: {{at: 150, length: 120, angle: 13 deg}}, traffic_side: {side}}}
    site: {{landmark: exit_only, at: 170, ahead: 300, lanes: [1]}}
    ego: {{goal: 250}}
    """
    (truth,) = play(backend, text, 0)
    assert truth.ego.heading == pytest.approx(-kerb * np.radians(13.0), abs=0.01)
    assert backend.road.graph[truth.mission.route[-1]].centre[-1, 1] == pytest.approx(0.0, abs=0.01)
