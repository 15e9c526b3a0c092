"""On every backend, a scenario means the same."""

import itertools

import numpy as np
import pytest

from epsilon.core.errors import InputError
from epsilon.core.lane import Light
from epsilon.core.tracklets import ActorKind
from epsilon.core.vehicle import Command
from epsilon.documents import parse_document
from epsilon.simulation.director import Director
from epsilon.simulation.library import load_road, load_scenario, scenario_names
from epsilon.simulation.scenario import Scenario
from epsilon.simulation.settings import TrafficSettings

BRAKE = Command(-4.0, 0.0)


def start(backend, text, level=2):
    return backend.start(
        parse_document(text, Scenario, "test"), None, TrafficSettings(aggressiveness=level), 0
    )


def wait(backend, ticks, command=BRAKE):
    return [backend.step(command) for _ in range(ticks)]


@pytest.mark.parametrize("name", scenario_names())
def test_each_library_scenario_starts_as_it_is_written(backend, name):
    scenario = load_scenario(name)
    written = Director(scenario, load_road(scenario, None), TrafficSettings(), 3)
    truth = backend.start(scenario, None, TrafficSettings(), 3)
    for field in ("x", "y", "heading", "speed"):
        assert getattr(truth.ego, field) == pytest.approx(getattr(written.ego_start, field), abs=0.1)
    for field in ("id", "kind", "x", "y", "speed"):
        assert getattr(truth.actors, field) == pytest.approx(getattr(written.cast, field), abs=0.1)
    last = wait(backend, 10, Command(0.0, 0.0))[-1]
    assert not (truth.collisions or last.collisions or last.off_road)


@pytest.mark.parametrize(("level", "headway"), [(1, 2.0), (3, 1.0)])
def test_aggressiveness_sets_the_gaps(backend, level, headway):
    queue = "{lane: 1, head: 90, tail: 20, speed: 10, head_speed: 10, driver: {preferred_speed: 12}}"
    start(backend, f"flows: [{queue}]", level)
    actors = wait(backend, 300)[-1].actors
    gaps = np.diff(np.sort(actors.x)) - actors.length[0]
    assert len(gaps) >= 2
    assert gaps == pytest.approx(1.5 + headway * 10.0, rel=0.03)
    assert actors.speed == pytest.approx(10.0, abs=0.1)


def test_traffic_keeps_its_lane_on_a_tight_curve(backend):
    bends = "{length: 60, radius: -20}, {length: 60, radius: 20}"
    road = f"{{kind: highway, segments: [{{length: 60}}, {bends}, {{length: 300}}]}}"
    start(backend, f"road: {road}\nego: {{speed: 0}}\nactors: [{{name: a, lane: 1, s: 25, speed: 6}}]")
    cars = [truth.actors for truth in wait(backend, 400)]
    x, y, heading = (np.concatenate([getattr(car, field) for car in cars]) for field in ("x", "y", "heading"))
    assert np.ptp(np.unwrap(heading)) > 2.0
    assert np.abs(backend.road.graph.locator.locate(x, y, heading)["d"]).max() < 0.3


@pytest.mark.parametrize("kind", ["car", "truck", "pedestrian", "obstacle"])
def test_a_collision_names_what_was_hit(backend, kind):
    truth = start(backend, f"actors: [{{name: a, lane: 1, s: 15}}, {{name: b, s: 20, kind: {kind}}}]")
    assert truth.actors.kind.tolist() == [ActorKind.CAR, ActorKind[kind.upper()]]
    while not truth.collisions and truth.time < 3.0:
        truth = backend.step(Command(0.0, 0.0))
    assert truth.collisions == (2,)
    gap = truth.actors.x[1] - truth.ego.x - 0.5 * (truth.actors.length[1] + truth.vehicle.length)
    assert -0.55 < gap < 0.1


def test_a_pedestrian_crosses_and_an_obstacle_stays(backend):
    walker = "{name: a, kind: pedestrian, s: 60, offset: -4, heading: 90 deg, speed: 1.5, walks: 6}"
    first = start(backend, f"actors: [{walker}, {{name: b, kind: obstacle, s: 90, length: 1, width: 3}}]")
    truths = wait(backend, 110)
    assert truths[39].actors.y[0] == pytest.approx(-4.0 + 2.0 * 1.5, abs=0.15)
    assert truths[39].actors.speed == pytest.approx([1.5, 0.0], abs=0.05)
    last = truths[-1].actors
    assert (last.y[0], last.speed[0]) == pytest.approx((2.0, 0.0), abs=0.6)
    assert (last.x[1], last.length[1], last.width[1]) == pytest.approx((first.actors.x[1], 1.0, 3.0))


def test_lights_change_in_order(backend):
    start(
        backend, "road: {kind: crossroads}\nsite: {ahead: 100}\nlights: {green: 1, yellow: 1, clearance: 0}"
    )
    signal = backend.road.signals[0].id
    shown = [truth.lights[signal] for truth in wait(backend, 100)]
    changes = {(before, after) for before, after in itertools.pairwise(shown) if before != after}
    assert changes == {(Light.GREEN, Light.YELLOW), (Light.YELLOW, Light.RED), (Light.RED, Light.GREEN)}


def test_traffic_comes_and_goes(backend):
    road = "{kind: loop, lanes: 3, straight: 400}"
    text = f"road: {road}\nego: {{speed: 0}}\nsurroundings: {{radius: 80, density: 15}}"
    truths = [start(backend, text), *wait(backend, 240)]
    present = [set(truth.actors.id.tolist()) for truth in truths]
    newcomers = set.union(*present) - present[0]
    assert newcomers
    assert present[0] - present[-1]
    for actor in newcomers:
        speeds = np.concatenate([truth.actors.speed[truth.actors.id == actor] for truth in truths])
        assert np.abs(np.diff(speeds)).max(initial=0.0) < 0.5  # it arrives at its speed


def test_a_seed_repeats_on_a_backend_that_is_started_again(backend):
    def trace():
        backend.start(load_scenario("cut_in"), None, TrafficSettings(), 5)
        return [
            [truth.ego.x, truth.ego.y, *truth.actors.x] for truth in wait(backend, 40, Command(0.5, 0.005))
        ]

    assert np.array(trace()) == pytest.approx(np.array(trace()), abs=0.02)


def test_bad_input_is_no_backend_error_and_closing_is_always_safe(backend, tmp_path):
    backend.close()
    with pytest.raises(InputError, match=r"nowhere\.xodr"):
        backend.start(load_scenario("cut_in"), str(tmp_path / "nowhere.xodr"), TrafficSettings(), 0)
    with pytest.raises(InputError):
        start(backend, "actors: [{name: a, lane: 5, s: 20}]")
    assert backend.describe()["backend"] in ("embedded", "carla")
    backend.close()
    backend.close()


def test_every_kind_of_vehicle_rides_along_its_lane(backend):
    kinds = ["cyclist", "motorcycle", "bus", "emergency"]
    actors = ", ".join(
        f"{{name: {kind}, kind: {kind}, lane: 1, s: {30 * k}, speed: 5}}" for k, kind in enumerate(kinds)
    )
    first = start(backend, f"actors: [{actors}]").actors
    last = wait(backend, 20)[-1].actors
    assert last.kind.tolist() == [ActorKind[kind.upper()] for kind in kinds]
    assert last.x - first.x == pytest.approx(5.0, abs=0.15)
    assert last.y == pytest.approx(3.5, abs=0.05)


def test_a_door_that_opens_can_be_hit(backend):
    event = "{when: {time: 0.3}, do: {actor: car, door: left}}"
    truth = start(backend, f"actors: {{name: car, s: 20, offset: -2.4}}\nevents: {event}")
    while not truth.collisions and truth.time < 3.0:
        truth = backend.step(Command(0.0, 0.0))
    assert truth.collisions == (2,) and truth.actors.kind[1] == ActorKind.OBSTACLE
