"""The hard scenarios are fair, and hard: they can be passed, and not by driving on regardless."""

import dataclasses
import typing

import numpy as np
import pytest

from epsilon.control import MpcTracker
from epsilon.core.tracklets import ActorKind
from epsilon.documents import Range
from epsilon.experiments.configuration.suite import find_suite, read_suite
from epsilon.perception import IdealPerception, IdealSettings
from epsilon.planning.baselines.constant_speed import ConstantSpeedPlanner
from epsilon.simulation.director import Director
from epsilon.simulation.library import load_road, load_scenario
from epsilon.simulation.scenario import Ability
from epsilon.simulation.settings import TrafficSettings
from tests.fixtures.careful_driver import CarefulDriver
from tests.fixtures.judged_drive import judged_drive

FAMILIES = read_suite(find_suite("hard")).scenarios


def careful(road, truth):
    driver = CarefulDriver(road, truth)
    return lambda truth: driver.command(truth, truth.actors)


def constant_speed(road, truth):
    perception, planner, controller = (
        IdealPerception(IdealSettings(), road.lanes),
        ConstantSpeedPlanner(),
        MpcTracker(),
    )

    def command(truth):
        seen = perception.observe(truth)
        return controller.command(seen.time, seen.ego, seen.vehicle, planner.plan(seen))

    return command


def failures(scenario, seed, driver):
    return [failure.criterion for failure in judged_drive(scenario, seed, driver)[0].failures]


def test_every_ability_has_several_families():
    abilities = [load_scenario(name).abilities for name in FAMILIES]
    assert len(FAMILIES) >= 24 and all(abilities)
    assert all(sum(ability in own for own in abilities) >= 3 for ability in typing.get_args(Ability))


@pytest.mark.parametrize("name", FAMILIES)
def test_a_careful_driver_can_pass_and_constant_speed_fails(name):
    scenario = load_scenario(name)
    assert any(not failures(scenario, seed, careful) for seed in range(2))
    assert any(failures(scenario, seed, constant_speed) for seed in range(2))


@pytest.mark.parametrize("name", ["two_way_parked", "right_turn_stream", "parking_cut_in"])
def test_they_play_in_left_hand_traffic_too(name):
    scenario = load_scenario(name)
    scenario = dataclasses.replace(scenario, road=dataclasses.replace(scenario.road, traffic_side="left"))
    assert any(not failures(scenario, seed, careful) for seed in range(2))


@pytest.mark.parametrize("name", ["nudge", "highway_cut_in", "oncoming_wide"])
def test_a_driver_at_half_the_speed_runs_out_of_time(name):
    scenario = load_scenario(name)
    half = 0.5 * scenario.ego.preferred_speed.high
    slow = dataclasses.replace(scenario.ego, speed=Range(half, half), preferred_speed=Range(half, half))
    assert failures(dataclasses.replace(scenario, ego=slow), 0, careful) == ["reaches_goal"]


def test_every_seed_has_room_for_its_cast():
    for name in FAMILIES:
        scenario = load_scenario(name)
        road = load_road(scenario, None)
        casts = [Director(scenario, road, TrafficSettings(), seed).cast for seed in range(100, 105)]
        assert len({cast.x.tobytes() + cast.y.tobytes() for cast in casts}) == 5, name
        assert max(map(len, casts)) <= 25, name


def at_its_worst(scenario):
    """The ego at its fastest, the others at their slowest, and each surprise as late and sharp as it gets."""

    def ends(part, end, *names):
        ranges = {name: getattr(part, name) for name in names if getattr(part, name)}
        return dataclasses.replace(
            part, **{name: Range(*[getattr(r, end)] * 2) for name, r in ranges.items()}
        )

    events = tuple(
        dataclasses.replace(
            event,
            when=ends(event.when, "low", "time", "distance", "seconds", "time_to_collision"),
            do=tuple(ends(ends(action, "low", "over"), "high", "rate") for action in event.do),
            chance=1.0,
        )
        for event in scenario.events
    )
    actors = tuple(ends(actor, "low", "s", "speed") for actor in scenario.actors)
    return dataclasses.replace(
        scenario, ego=ends(scenario.ego, "high", "speed"), actors=actors, events=events, duration=10.0
    )


@pytest.mark.parametrize(
    "name",
    [
        "highway_cut_in",
        "slow_cut_in",
        "parking_cut_in",
        "queue_cut_in",
        "opening_door",
        "sudden_stop",
        "turn_into_pedestrian",
    ],
)
def test_braking_half_a_second_late_avoids_the_worst_surprise(name, drive):
    """The driver holds its speed until a neighbour turns in, brakes or steps out, or a door opens."""
    scenario, alarm = at_its_worst(load_scenario(name)), []
    actor = scenario.actor_id(scenario.actions[0].actor)
    graph = load_road(scenario, None).graph

    def accelerate(truth):
        others = truth.actors.select(truth.actors.id == actor)
        alignment = graph.locator.locate(others.x, others.y, others.heading)[0].alignment
        sideways = others.speed[0] * np.sqrt(max(1.0 - alignment**2, 0.0))
        door = (truth.actors.kind == ActorKind.OBSTACLE).any()
        if not alarm and (sideways > 0.3 or others.acceleration[0] < -3.0 or door):
            alarm.append(truth.time)
        return -8.0 if alarm and truth.time >= alarm[0] + 0.5 else 0.0

    history = drive(scenario, accelerate=accelerate)
    assert alarm[0] > 0.5 and not history[-1].collisions and history[-1].ego.speed == 0.0
