import dataclasses
import itertools
import math
from collections import Counter

import numpy as np
import pytest
import shapely
from shapely import affinity

from epsilon.core.lane import Light
from epsilon.core.vehicle import VehicleGeometry
from epsilon.road.builtin import build_road
from epsilon.road.specs import Crossroads, Highway, Ramp, Roundabout
from epsilon.simulation.director import Director
from epsilon.simulation.ground_truth import TICK
from epsilon.simulation.library import load_road, load_scenario
from epsilon.simulation.scenario import Surroundings
from epsilon.simulation.settings import TrafficSettings


def watch(road, seconds, at, seed=0, density=16.0, radius=160.0, trucks=0.0, disturb=lambda actors: actors):
    """General traffic, with the ego standing aside at `at`."""
    around = Surroundings(density=density, radius=radius, top_speed=15.0, trucks=trucks)
    scenario = dataclasses.replace(load_scenario("free_drive"), surroundings=around)
    director = Director(scenario, road, TrafficSettings(2), seed)
    ego, actors = dataclasses.replace(director.ego_start, x=at[0], y=at[1], speed=0.0), director.cast
    history = []
    for tick in range(round(seconds / TICK)):
        history.append(director.observe(tick * TICK, ego, VehicleGeometry(), actors))
        cue = director.direct()
        assert set(cue.targets.id) == (set(actors.id) | set(cue.spawned)) - set(cue.removed)
        actors = disturb(cue.targets)
    return history


def overlaps(history):
    def outline(cars, k):
        box = shapely.box(-cars.length[k] / 2, -cars.width[k] / 2, cars.length[k] / 2, cars.width[k] / 2)
        return affinity.translate(
            affinity.rotate(box, cars.heading[k], use_radians=True), cars.x[k], cars.y[k]
        )

    found = []
    for truth in history[::5]:
        cars = truth.actors
        near = np.triu(np.hypot(cars.x[:, None] - cars.x, cars.y[:, None] - cars.y) < 5.3, 1)
        pairs = zip(*near.nonzero(), strict=True)
        found += [
            (truth.time, cars.id[i], cars.id[j])
            for i, j in pairs
            if outline(cars, i).intersects(outline(cars, j))
        ]
    return found


def tracks(history):
    """For each car, rows of time, x, y, heading and speed."""
    rows = {}
    for truth in history:
        cars = truth.actors
        for car, *state in zip(cars.id.tolist(), cars.x, cars.y, cars.heading, cars.speed, strict=True):
            rows.setdefault(car, []).append((truth.time, *state))
    return {car: np.array(track) for car, track in rows.items()}


def longest_stop(history):
    stops = (itertools.groupby(track[:, 4] < 0.3) for track in tracks(history).values())
    return TICK * max((len(list(run)) for runs in stops for standing, run in runs if standing), default=0)


@pytest.mark.parametrize("side", ["right", "left"])
@pytest.mark.parametrize("control", ["lights", "stop", "all_way_stop", "priority"])
def test_a_junction_keeps_flowing_and_its_rules_are_kept(control, side):
    road = build_road(Crossroads(control=control, arm_length=150.0, traffic_side=side))
    history = watch(road, 60.0, at=(30.0, 30.0))
    assert overlaps(history) == []
    assert longest_stop(history) < 25.0
    arms = Counter()
    for track in tracks(history).values():
        front = np.abs(track[:, 1:3]).max(axis=1) - 2.44
        entered = np.argmax(front < 11.5)  # the stop lines are 11.5 m from the middle
        if entered == 0:
            continue
        time, _, _, heading, _ = track[entered]
        arm = round(heading / (math.pi / 2)) % 4
        arms[arm] += 1
        if control == "lights":
            signal = max(road.signals, key=lambda signal: math.cos(signal.heading - heading))
            assert history[round(time / TICK)].lights[signal.id] != Light.RED
        if control == "all_way_stop" or (control == "stop" and arm % 2):
            assert track[:entered][front[:entered] < 14.5, 4].min() < 0.3
    assert len(arms) == 4 and arms.total() >= 9


@pytest.mark.parametrize(
    "spec",
    [Roundabout(), Crossroads(control="all_way_stop", arm_length=150.0, lane_width=3.0, kerb_radius=3.5)],
    ids=["roundabout", "narrow"],
)
def test_a_tight_junction_keeps_flowing(spec):
    history = watch(build_road(spec), 60.0, at=(40.0, 40.0))
    assert overlaps(history) == [] and longest_stop(history) < 25.0
    assert (
        sum(
            np.hypot(*track[:, 1:3].T).min() < 17.0 and track[-1, 4] > 5.0
            for track in tracks(history).values()
        )
        >= 8
    )


@pytest.mark.parametrize("seed", range(2))
def test_trucks_do_not_lock_a_narrow_junction(seed):
    road = build_road(Crossroads(control="all_way_stop", arm_length=120.0, lane_width=3.0, kerb_radius=3.5))
    history = watch(road, 90.0, at=(30.0, 30.0), seed=seed, radius=120.0, trucks=0.5)
    assert longest_stop(history) < 30.0 and overlaps(history) == []


@pytest.mark.parametrize(("town", "at"), [("Town03", (-40.0, 60.0)), ("Town04", (45.0, 25.0))])
def test_town_traffic_stays_apart_and_on_the_road(shared, town, at):
    """Town03's roundabout and junctions, and Town04's overpass."""
    road = load_road(None, str(shared / "maps" / f"{town}.xodr"))
    history = watch(road, 40.0, at, seed=2, density=12.0, radius=130.0)
    assert len(history[-1].actors) > 15
    assert overlaps(history) == []
    assert longest_stop(history) < 25.0
    assert (
        max(road.graph.locator.distance_off_road(t.actors.x, t.actors.y).max() for t in history[::20]) == 0.0
    )
    for track in tracks(history).values():
        lateral = np.diff(np.unwrap(track[:, 3])) / TICK * track[1:, 4]
        assert np.abs(lateral).max(initial=0.0) < 4.0


def test_cars_leave_an_on_ramp_before_it_ends():
    road = build_road(Highway(length=600.0, on_ramps=(Ramp(200.0, 150.0),)))
    history = watch(road, 60.0, at=(280.0, 30.0), radius=250.0)
    from_ramp = [track for track in tracks(history).values() if track[0, 2] < -3.0 and track[0, 0] < 20.0]
    assert len(from_ramp) >= 2 and overlaps(history) == []
    assert all(track[-1, 1] > 350.0 and track[track[:, 1] > 350.0, 2].min() > -1.0 for track in from_ramp)


def test_drivers_steer_out_what_a_backend_gets_wrong():
    def push_and_shuffle(actors):
        return dataclasses.replace(actors, y=actors.y + 0.004).select(np.arange(len(actors))[::-1])

    history = watch(build_road(Highway(lanes=1)), 15.0, at=(500.0, 30.0), disturb=push_and_shuffle)
    assert 0.0 < np.abs(history[-1].actors.y).max() < 0.15  # unsteered, the push adds up to 1.2 m


OVERTAKING = """
duration: 15
ego: {speed: 0}
site: {lanes: 1}
actors:
  - {name: slow, s: 90, speed: 8}
  - {name: fast, s: 30, speed: 16, driver: {changes_lanes: %s}}
"""


@pytest.mark.parametrize(("changes", "y", "speed"), [("yes", 3.5, 16.0), ("no", 0.0, 8.0)])
def test_mobil_overtakes(scenario_from, drive, changes, y, speed):
    last = drive(scenario_from(OVERTAKING % changes))[-1].actors
    assert (last.y[1], last.speed[1]) == pytest.approx((y, speed), abs=0.3)


def test_a_driver_does_not_make_way_for_a_close_follower(scenario_from, drive):
    text = """
    duration: 4
    ego: {speed: 15}
    actors: {name: leader, s: 20, speed: 15, driver: {changes_lanes: yes}}
    """
    moved = [abs(drive(scenario_from(text), seed)[-1].actors.y[0]) > 0.1 for seed in range(10)]
    assert sum(moved) <= 2  # a few change lanes on a whim


@pytest.mark.parametrize("flaw", ["reaction: 0", "reaction: 1.5", "distraction: 0.9", "competes: yes"])
def test_no_driver_rams_an_ego_that_brakes_hard(scenario_from, drive, flaw):
    text = "duration: 8\nego: {speed: 25}\nflows: {lane: 0, head: -8, tail: -150, speed: 25, driver: {%s}}"
    history = drive(scenario_from(text % flaw), traffic=TrafficSettings(3), accelerate=lambda truth: -7.0)
    assert history[-1].time == pytest.approx(8.0) and not history[-1].collisions
    assert overlaps(history) == []


def test_a_late_driver_falls_behind_a_prompt_one(scenario_from, drive):
    text = """
    duration: 4
    actors:
      - {name: prompt, s: 30, speed: 0, driver: {preferred_speed: 30}}
      - {name: late, lane: 1, s: 30, speed: 0, driver: {preferred_speed: 30, reaction: 1}}
    ego: {speed: 0}
    """
    prompt, late = drive(scenario_from(text))[-1].actors.speed
    assert prompt - late == pytest.approx(2.0 * (1.0 - math.exp(-4.0)), abs=0.1)


@pytest.mark.parametrize(("competes", "least", "most"), [("yes", 5.0, 12.0), ("no", -0.01, 0.01)])
def test_a_rival_closes_the_gap_when_the_ego_signals(scenario_from, drive, competes, least, most):
    text = f"""
    duration: 6
    actors: {{name: rival, lane: 1, s: -30, speed: 10, driver: {{competes: {competes}}}}}
    events: {{when: {{time: 2}}, do: {{request: left}}}}
    """
    history = drive(scenario_from(text))
    lead = [truth.actors.x[0] - truth.ego.x + 30.0 for truth in history]
    assert lead[40] == pytest.approx(0.0, abs=0.01) and least < lead[-1] < most


def test_a_flow_longer_than_a_loop_does_not_meet_itself(scenario_from, drive):
    text = """
    duration: 1
    road: {kind: loop, straight: 0, radius: 40}
    flows: {lane: 1, head: 200, tail: -400, speed: 5}
    """
    history = drive(scenario_from(text))
    assert len(history[0].actors) > 10 and overlaps(history) == []


def test_traffic_stops_for_a_pedestrian(scenario_from, drive):
    text = """
    duration: 14
    ego: {speed: 0}
    actors:
      - {name: car, s: 20, speed: 10}
      - {name: walker, kind: pedestrian, s: 55, offset: -4, heading: 90 deg, speed: 1.2, walks: 8}
    """
    history = drive(scenario_from(text))
    assert overlaps(history) == [] and min(truth.actors.speed[0] for truth in history) < 6.0
    last = history[-1].actors
    assert last.x[0] > last.x[1] and (last.y[1], last.speed[1]) == pytest.approx((4.0, 0.0), abs=0.4)
