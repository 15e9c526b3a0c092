"""Drivers who gain at the others' expense, each beside one who does not."""

import math

import pytest

from epsilon.core.lane import Light
from epsilon.core.vehicle import Command
from epsilon.documents import parse_document
from epsilon.simulation.scenario import Scenario
from tests.fixtures.judged_drive import judged_drive

JUNCTION = """
duration: 20
road: {kind: crossroads, control: lights, arm_length: 150}
site: {landmark: signal, at: 30, ahead: 100}
ego: {speed: 6}
"""
STREET = "duration: 20\nroad: {kind: street, length: 500}\nego: {speed: 6}\n"
QUEUE = STREET + "actors: [{name: a, s: 40}, {name: b, s: 47}, {name: c, s: 54}]\n"
SETS_OFF = (
    "events: [{when: {time: 14}, do: [{actor: a, speed: 5}, {actor: b, speed: 5}, {actor: c, speed: 5}]}]"
)


def verdict(text, stop=math.inf, aside=lambda s: 0.0):
    """The ego drives at 6 m/s, `aside(s)` metres left of its lane's centre, and halts at s = `stop`."""

    def driver(road, start):
        def command(truth):
            ego, cos, sin = truth.ego, math.cos(start.ego.heading), math.sin(start.ego.heading)
            dx, dy = ego.x - start.ego.x, ego.y - start.ego.y
            s, d = dx * cos + dy * sin, dy * cos - dx * sin
            wanted = min(6.0, math.sqrt(3.0 * max(stop - s, 0.0)))
            bearing = math.atan2(aside(s + 6.0) - d, 6.0) - (ego.heading - start.ego.heading)
            return Command(max(4.0 * (wanted - ego.speed), -5.0) - (wanted == 0.0), bearing)

        return command

    return judged_drive(parse_document(text, Scenario, "test"), 0, driver, live=True)[0]


def kinds(*arguments, **options):
    return [each.kind for each in verdict(*arguments, **options).infractions]


@pytest.mark.parametrize(("stop", "found"), [(43.0, ["blocked_junction"]), (26.0, [])])
def test_a_junction_with_a_full_exit_must_stay_clear(stop, found):
    assert kinds(JUNCTION + "actors: [{name: tail, s: 52}, {name: head, s: 59}]", stop) == found


@pytest.mark.parametrize(("events", "found"), [(SETS_OFF, ["jumped_queue"]), ("", [])])
def test_a_queue_may_not_be_passed_but_parked_cars_may(events, found):
    assert kinds(QUEUE + events, aside=lambda s: 3.5 * (25.0 < s < 66.0)) == found


def test_a_queue_that_was_seen_to_stop_is_known_as_one_at_once():
    cars = "actors: [{name: a, s: 38, speed: 2}, {name: b, s: 45, speed: 2}]\n"
    stops = "events: [{when: {time: 1}, do: [{actor: a, speed: 0}, {actor: b, speed: 0}]}]"
    assert kinds(STREET + cars + stops, aside=lambda s: 3.3 * (25.0 < s < 62.0)) == ["jumped_queue"]


def test_waiting_in_a_queue_is_not_being_blocked():
    assert kinds(QUEUE + SETS_OFF.replace("14", "18"), 32.0) == []


@pytest.mark.parametrize(("aside", "found"), [(2.0, ["blocked_oncoming"]), (0.0, [])])
def test_standing_astride_the_centre_line_in_front_of_a_bus(aside, found):
    actors = "actors: [{name: van, s: 42}, {name: bus, kind: bus, lane: oncoming, s: -100, speed: 8}]"
    assert kinds(STREET.replace("20", "16") + actors, 32.0, lambda s: aside * (s > 15.0)) == found


@pytest.mark.parametrize(("light", "stuck"), [("red", False), ("green", True)])
@pytest.mark.parametrize(
    ("queue", "stop"), [("", 125.0), ("actors: [{name: q, s: 40, count: 13, step: [7, 0]}]", 32.0)]
)
def test_a_red_light_and_its_queue_are_no_standstill(light, stuck, queue, stop):
    text = JUNCTION.replace("at: 30, ahead: 100", "at: 130, ahead: 150").replace(
        "duration: 20", "duration: 35"
    )
    text += f"lights: {{green: 60}}\nevents: [{{when: {{time: 0}}, do: {{light: {light}}}}}]\n"
    failures = verdict(f"{text}criteria: {{max_standstill: 8}}\n{queue}", stop).failures
    assert ("max_standstill" in [each.criterion for each in failures]) == stuck


def test_a_dark_light_is_a_stop_sign(monkeypatch):
    assert kinds(JUNCTION) == []
    monkeypatch.setattr("epsilon.simulation.traffic.lights.Lights.at", lambda self, time: {})
    assert kinds(JUNCTION) == ["stop_sign"]


@pytest.mark.parametrize("planner", ["epsilon", "idm_mobil"])
@pytest.mark.parametrize("lights", [{}, dict.fromkeys(range(8), Light.DARK)])
def test_our_planners_stop_at_a_dark_light_and_go_on(
    epsilon, summaries, monkeypatch, tmp_path, planner, lights
):
    monkeypatch.setattr("epsilon.simulation.traffic.lights.Lights.at", lambda self, time: lights)
    (tmp_path / "dark.yaml").write_text(
        JUNCTION.replace("6}", "6, goal: 60}") + "criteria: {reaches_goal: true}"
    )
    epsilon("run", "scenario=dark.yaml", f"planner={planner}", "out=a")
    (summary,) = summaries("a").values()
    assert summary["success"] and summary["min_speed"] < 0.1
