"""What a scenario file can say about real streets."""

import math

import numpy as np
import pytest

from epsilon.core.errors import InputError
from epsilon.core.tracklets import ActorKind
from epsilon.core.vehicle import VehicleGeometry
from epsilon.simulation.director import Director
from epsilon.simulation.library import load_road
from epsilon.simulation.settings import TrafficSettings


@pytest.fixture
def start(scenario_from):
    def first_tick(text, seed=0):
        scenario = scenario_from(text)
        director = Director(scenario, load_road(scenario, None), TrafficSettings(), seed)
        return director.observe(0.0, director.ego_start, VehicleGeometry(), director.cast)

    return first_tick


def test_the_seed_draws_kinds_lanes_sizes_and_sides(start):
    text = """
    road: {kind: highway, lanes: 3}
    site: {mirrored: 50%}
    actors:
      - {name: a, kind: [cyclist, bus], lane: [1, 2], s: 30}
      - {name: b, s: 60, length: [4, 6], offset: [0.2, 0.8], heading: [5 deg, 10 deg]}
      - {name: c, kind: truck, ahead_of: b, s: 2}
    """
    seen = set()
    for truth in (start(text, seed) for seed in range(40)):
        cast, left = truth.actors, 1 if truth.ego.y < 1.0 else -1
        seen.add((left, cast.kind[0], cast.length[0], round(left * (cast.y[0] - truth.ego.y) / 3.5)))
        assert (
            0.2 < left * (cast.y[1] - truth.ego.y) < 0.8 and 5.0 < left * math.degrees(cast.heading[1]) < 10.0
        )
        assert cast.x[2] - cast.x[1] == pytest.approx(2.0 + 0.5 * (cast.length[1] + 8.5))
    sizes = ((ActorKind.CYCLIST, 1.8), (ActorKind.BUS, 12.0))
    assert seen == {(left, *size, lane) for left in (1, -1) for size in sizes for lane in (1, 2)}


@pytest.mark.parametrize(("side", "left"), [("right", 1.0), ("left", -1.0)])
def test_a_street_has_an_oncoming_and_a_parking_lane(start, side, left):
    truth = start(f"""
    road: {{kind: street, parking: true, traffic_side: {side}}}
    ego: {{speed: 0, lane: parking, offset: 0.2, heading: 10 deg, goal: 50}}
    actors: [{{name: a, lane: oncoming, s: -70}}, {{name: b, lane: parking, s: 20}}]
    """)
    ego, cast = truth.ego, truth.actors
    forward = round(math.cos(ego.heading))  # either direction of the street will do
    assert left * forward * math.sin(ego.heading) == pytest.approx(math.sin(math.radians(10.0)))
    assert forward * (cast.x - ego.x) == pytest.approx([70.0, 20.0], abs=0.01)
    assert left * forward * (cast.y - ego.y) == pytest.approx([6.3, -0.2], abs=0.01)
    assert forward * np.cos(cast.heading) == pytest.approx([-1.0, 1.0]) and not truth.off_road


@pytest.mark.parametrize(
    ("road", "site", "turn"),
    [
        ("crossroads, control: stop", "junction, way: right, control: stop", -1),
        ("crossroads, control: priority", "junction, way: left, control: give_way", 1),
        ("u_turn", "junction, way: back", 2),
        ("roundabout", "roundabout, way: right", -1),
        ("roundabout", "roundabout, way: left", 1),
        ("roundabout, traffic_side: left", "roundabout, way: left", -1),
        ("roundabout", "roundabout, way: back", 2),
    ],
)
def test_the_route_takes_the_way_that_is_named(scenario_from, start, road, site, turn):
    text = f"road: {{kind: {road}}}\nsite: {{landmark: {site}, at: 30, ahead: 160}}\nego: {{goal: 150}}"
    truth = start(text)
    last = load_road(scenario_from(text), None).graph[truth.mission.route[-1]].centre
    assert np.angle(
        complex(*(last[-1] - last[-2])) / 1j**turn / np.exp(1j * truth.ego.heading)
    ) == pytest.approx(0.0, abs=0.01)
    assert abs(math.sin(truth.ego.heading)) == pytest.approx(
        float("crossroads" in road), abs=0.01
    )  # the minor road


def test_an_ego_that_starts_inside_a_junction_goes_on_to_its_goal(scenario_from, drive):
    text = """
    road: {kind: crossroads, control: priority}
    site: {landmark: turn, at: 10, ahead: 80}
    ego: {speed: 4, s: 22, goal: 45}
    actors: [{name: a, lane: crossing, s: -20}, {name: b, lane: far_crossing, s: -20}]
    """
    history = drive(scenario_from(text))
    first = history[0]
    assert max(abs(first.ego.x), abs(first.ego.y)) < 5.0 and history[-1].finished
    assert history[-1].time == pytest.approx(23.0 / 4.0, abs=0.4)
    assert np.cos(np.diff(first.actors.heading)) == pytest.approx(-1.0)


def test_a_door_opens_and_shuts(scenario_from, drive):
    text = """
    duration: 3
    ego: {speed: 0}
    actors: {name: car, s: 30}
    events: [{when: {time: 1}, do: {actor: car, door: left}}, {when: {time: 2}, do: {actor: car, door: none}}]
    """
    history = drive(scenario_from(text))
    assert [len(history[tick].actors) for tick in (10, 30, 50)] == [1, 2, 1]
    both = history[30].actors
    tip = both.y[1] + 0.5 * both.length[1] * math.sin(both.heading[1])
    assert both.kind[1] == ActorKind.OBSTACLE and abs(both.x[1] - both.x[0]) < 1.0
    assert tip - 0.95 == pytest.approx(1.09, abs=0.02)


def test_an_event_with_a_chance_does_one_thing_or_the_other(scenario_from, drive):
    text = """
    duration: 3.5
    ego: {speed: 0}
    actors: {name: a, lane: 1, s: 20, speed: 10}
    events:
      when: {time: 0}
      chance: 0.5
      do: {actor: a, change_lane: right, over: 2}
      otherwise: {actor: a, offset: 0.6, over: 2}
    """
    assert {round(drive(scenario_from(text), seed)[-1].actors.y[0], 1) for seed in range(8)} == {0.0, 4.1}


@pytest.mark.parametrize(
    ("when", "time"),
    [
        ("near: a, time_to_collision: 3", (60.0 - 4.88) / 6.0 - 3.0),
        ("near: b, of: a, distance: 30", 2.5),
        ("ego_aside: 0.05", 1.4),
        ("ego_aside: -0.5", None),
    ],
)
def test_triggers_fire_when_they_should(scenario_from, drive, when, time):
    text = f"""
    duration: 7
    actors: [{{name: a, s: 60, speed: 4}}, {{name: b, lane: 1, s: 100}}]
    events: {{when: {{{when}}}, do: {{request: left}}}}
    """
    history = drive(scenario_from(text), offset=lambda now: 0.5 * (now > 1.0))
    fired = next((truth.time for truth in history if truth.mission.request), None)
    assert fired == (time and pytest.approx(time, abs=0.15))


def test_a_follow_up_happens_though_its_trigger_no_longer_holds(scenario_from, drive):
    text = """
    duration: 6
    actors: {name: a, s: 40, speed: 5}
    events:
      when: {near: a, time_to_collision: 6}
      do: [{actor: a, speed: 12, rate: 7}, {actor: a, speed: 0, rate: 6, after: 3}]
    """
    history = drive(scenario_from(text))
    speeds = np.array([truth.actors.speed[0] for truth in history])
    rises, falls = np.argmax(speeds > 5.01), np.argmax(np.diff(speeds) < -0.1) + 1
    assert history[falls].time - history[rises].time == pytest.approx(3.0, abs=0.06)


def test_a_flow_has_one_opening(start):
    flow = "lane: 1, head: 0, tail: -300, speed: 10, gap: 15, kind: motorcycle"
    truth = start(f"flows: {{{flow}, opening: {{after: 8, lasts: 6}}}}")
    s = truth.actors.x - truth.ego.x
    gaps = -np.diff(s) - 2.2
    assert sorted(gaps)[-2:] == pytest.approx([15.0, 60.0]) and -97.2 < s[np.argmax(gaps)] - 1.1 < -80.0


@pytest.mark.parametrize("speed", [9.0, 13.0])
@pytest.mark.parametrize("breaks_rules", ["yes", "no"])
def test_only_a_rule_breaker_runs_the_red_light_and_it_meets_the_ego(
    scenario_from, drive, speed, breaks_rules
):
    text = f"""
    duration: 10
    road: {{kind: crossroads}}
    site: {{landmark: signal, at: 70, ahead: 150}}
    ego: {{speed: {speed}}}
    actors: {{name: a, lane: crossing, s: -70, speed: 11, driver: {{breaks_rules: {breaks_rules}}}}}
    events: {{when: {{time: 0}}, do: {{actor: a, meet: 0}}}}
    """
    assert bool(drive(scenario_from(text))[-1].collisions) == (breaks_rules == "yes")


def test_a_wrong_way_driver_follows_its_lane_round_a_bend(scenario_from, drive):
    text = """
    duration: 12
    road: {kind: loop, straight: 0, radius: 60}
    ego: {speed: 0}
    actors: {name: ghost, lane: 1, s: 100, offset: 0.5, heading: 180 deg, speed: 10}
    """
    history = drive(scenario_from(text))
    radii = [math.hypot(truth.actors.x[0], truth.actors.y[0] - 65.25) for truth in history]
    assert radii == pytest.approx([61.25] * len(radii), abs=0.1)
    assert min(np.hypot(t.actors.x - t.ego.x, t.actors.y - t.ego.y)[0] for t in history) < 4.2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("actors: {name: a, s: 9, kind: []}", "cannot be empty"),
        ("actors: {name: a, s: 9, kind: [car, lorry]}", "unknown value 'lorry'"),
        ("actors: {name: a, s: 9, ahead_of: a}", "must be listed before it"),
        ("actors: {name: a, s: 9, lane: parking}", "no room .* lane parking"),
        ("flows: {lane: 1, head: 9, tail: 0, speed: 1, kind: pedestrian}", "must name one or more vehicles"),
        ("site: {way: left}", "`way` needs the landmark"),
        ("site: {landmark: turn, at: 9, control: stop}", "`control` needs the landmark"),
        ("site: {landmark: turn, at: 9, mirrored: 0.5}", "`mirrored` cannot go with"),
        ("site: {landmark: roundabout, at: 9, lanes: oncoming}", "no `oncoming`"),
        ("road: {kind: crossroads}\nsite: {landmark: roundabout, at: 9}", "no room .* `roundabout`"),
        ("road: {kind: crossroads}\nsite: {landmark: junction, at: 9, control: stop}", "the control `stop`"),
        ("ego: {s: 60, goal: 50}", "must lie before"),
        ("ego: {heading: 3}", "must be at most"),
        ("events: {when: {time: 1, of: a}, do: {request: left}}", "`of` goes with `near`"),
        ("events: {when: {time: 1}, do: {door: left}}", "`actor` goes with"),
        (
            "actors: {name: a, s: 9, kind: cyclist}\nevents: {when: {time: 1}, do: {actor: a, door: left}}",
            "cyclist 'a' cannot",
        ),
        ("road: {kind: roundabout, lanes: 2}", "lanes: .2. must be at most 1"),
        ("road: {kind: u_turn, radius: 3}", "radius: .3. must be at least 4.5"),
    ],
)
def test_what_cannot_be_played_is_refused(start, text, cause):
    with pytest.raises(InputError, match=cause):
        start(text)
