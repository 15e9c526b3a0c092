"""The traffic and the ego never wait for each other for good, where there is room to get by."""

import dataclasses

import numpy as np
import pytest

from epsilon.core.vehicle import VehicleGeometry
from epsilon.simulation.contact import touching
from epsilon.simulation.director import Director
from epsilon.simulation.ground_truth import TICK
from epsilon.simulation.library import load_road
from epsilon.simulation.settings import JunctionSettings, TrafficSettings

NARROW = """
road: {kind: crossroads, control: all_way_stop, arm_length: 100, lane_width: 3, kerb_radius: 3.5}
site: {landmark: junction, way: right, control: stop, at: 20, ahead: 70}
"""


@pytest.fixture
def stand(scenario_from):
    """Plays a scenario with an ego that stands throughout, and returns the actors at every tick."""

    def play(text, seconds, seed=0, traffic=None):
        scenario = scenario_from(text)
        director = Director(scenario, load_road(scenario, None), traffic or TrafficSettings(), seed)
        ego, history = dataclasses.replace(director.ego_start, speed=0.0), [director.cast]
        for tick in range(round(seconds / TICK)):
            director.observe(tick * TICK, ego, VehicleGeometry(), history[-1])
            history.append(director.direct().targets)
            assert not touching(ego, VehicleGeometry(), history[-1])
        return ego, history

    return play


def entry_order(history):
    inside = np.array([np.maximum(np.abs(cars.x), np.abs(cars.y)) < 7.0 for cars in history])
    assert inside.any(axis=0).all()
    return np.argsort(inside.argmax(axis=0)).tolist()


@pytest.mark.parametrize("lanes", [("oncoming", "crossing"), ("crossing", "oncoming")])
def test_an_all_way_stop_is_served_in_order_of_arrival(stand, lanes):
    """The last waits its turn, even where it could have crossed along with the first."""
    cars = zip(("far_crossing", *lanes), (-8, -12, -18), strict=True)
    actors = ", ".join(
        f"{{name: {lane}, lane: {lane}, s: {s}, speed: 3, driver: {{preferred_speed: 8}}}}"
        for lane, s in cars
    )
    assert entry_order(stand(f"{NARROW}actors: [{actors}]", 16.0)[1]) == [0, 1, 2]


@pytest.mark.parametrize("patience", [3.0, 8.0])
def test_an_ego_that_came_first_goes_first_unless_it_just_stands(stand, patience):
    text = (
        NARROW.replace("right", "straight")
        + "ego: {s: 16}\nactors: {name: a, lane: crossing, s: -12, speed: 4}"
    )
    traffic = TrafficSettings(junctions=JunctionSettings(patience=patience))
    speeds = [cars.speed[0] for cars in stand(text, 16.0, traffic=traffic)[1]]
    assert TICK * np.count_nonzero(np.array(speeds) < 0.3) == pytest.approx(patience + 0.3, abs=0.4)


@pytest.mark.parametrize("s", [22.0, 24.0, 26.0, 28.0])
@pytest.mark.parametrize("wide", [0.0, 0.4])
def test_a_waiting_car_gets_by_an_ego_that_has_stopped_in_a_tight_turn(stand, s, wide):
    car = "{name: a, lane: far_crossing, s: -12, speed: 4, driver: {preferred_speed: 8}}"
    _, history = stand(f"{NARROW}ego: {{s: {s}, offset: {wide}, heading: 8 deg}}\nactors: {car}", 13.0)
    assert history[0].x[0] * history[-1].x[0] + history[0].y[0] * history[-1].y[0] < 0.0  # past the middle


STREET = "road: {kind: street}\nego: {offset: %s}\nactors: {name: a, lane: oncoming, s: -80, speed: 10}"


def test_an_oncoming_driver_swerves_round_an_ego_that_is_over_the_line(stand):
    ego, history = stand(STREET % 1.9, 11.0)
    y = np.array([cars.y[0] for cars in history])
    assert history[-1].x[0] < ego.x - 15.0 and 4.2 < y.max() < 4.5 and y[-1] == pytest.approx(3.5, abs=0.1)


def test_an_oncoming_driver_who_cannot_get_by_leaves_the_ego_room_to_pull_in(stand):
    ego, history = stand(STREET % 3.5, 16.0)
    assert history[-1].speed[0] < 0.1 and 12.0 < history[-1].x[0] - ego.x - 4.88 < 15.0


def test_a_driver_lets_the_ego_in_but_does_not_wait_for_ever(stand):
    ego, history = stand("ego: {offset: 1.2}\nactors: {name: a, lane: 1, s: -25, speed: 6}", 18.0)
    stood = TICK * sum(cars.speed[0] < 0.3 for cars in history)
    assert 4.0 <= stood < 4.6 and history[-1].x[0] > ego.x + 10.0


def test_a_driver_edges_past_a_badly_parked_car(stand):
    text = "ego: {speed: 0}\nactors: [{name: a, s: 10, speed: 10}, {name: parked, s: 70, offset: -1.7}]"
    history = stand(text, 10.0)[1]
    assert history[-1].x[0] > history[-1].x[1] + 20.0
    assert min(cars.y[0] - cars.y[1] for cars in history if abs(cars.x[0] - cars.x[1]) < 4.88) > 1.9 + 0.5


def test_a_pedestrian_whose_way_the_ego_bars_turns_back(stand):
    text = "actors: {name: a, kind: pedestrian, s: 2, offset: -4, heading: 90 deg, speed: 1.5}"
    y = [cars.y[0] for cars in stand(text, 8.0)[1]]
    assert max(y) > -1.7 and y[-1] == pytest.approx(-4.0, abs=0.5)


def test_a_truck_that_fills_its_lane_waits_further_back(stand):
    def waiting_place(width):
        text = f"{NARROW}actors: {{name: a, kind: truck, width: {width}, lane: crossing, s: -25, speed: 5}}"
        return min(stand(text, 9.0)[1], key=lambda cars: cars.speed[0]).y[0]

    assert waiting_place(2.4) - waiting_place(2.0) == pytest.approx(2.0, abs=0.1)


@pytest.mark.parametrize("seed", range(2))
def test_the_planner_gets_through_a_narrow_all_way_stop_with_queues_and_trucks(epsilon, tmp_path, seed):
    """The ego's tight right turn swings its nose towards those who wait in `far_crossing`."""
    queue = "head: -6, tail: -45, speed: 5, gap: [6, 15], trucks: 0.3, driver: {preferred_speed: 8}"
    flows = ", ".join(f"{{lane: {lane}, {queue}}}" for lane in ("crossing", "far_crossing", "oncoming"))
    (tmp_path / "village.yaml").write_text(
        f"{NARROW}duration: 45\nego: {{speed: 5, preferred_speed: 8, goal: 65}}\nflows: [{flows}]\n"
        "criteria: {reaches_goal: true, max_standstill: 20}"
    )
    result = epsilon("run", "scenario=village.yaml", f"seed={seed}", "strict=true", "html=false")
    assert result.status == 0, result.out
