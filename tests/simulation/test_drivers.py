"""The seam for other drivers, the human model, and cars that further planners drive."""

import importlib
import runpy
from pathlib import Path

import numpy as np
import pytest

from epsilon.core.side import Side
from epsilon.core.vehicle import Command
from epsilon.documents import parse_document
from epsilon.evaluation.recording import Recording
from epsilon.simulation.drivers import Controls
from epsilon.simulation.drivers.human import HumanDrivers, HumanSettings
from epsilon.simulation.embedded import EmbeddedBackend
from epsilon.simulation.scenario import Scenario
from epsilon.simulation.settings import TrafficSettings
from epsilon.simulation.traffic.setup import Traffic

ROOT = Path(__file__).parents[2]
KRAUSS = ROOT / "docs/examples/own_drivers"
QUEUE = """
ego: {speed: 8}
flows: [{lane: 1, head: -8, tail: -25, speed: 8, gap: 30, driver: {preferred_speed: 9}}]
actors: [{name: leader, lane: 1, s: 9, speed: 8},
  {name: follower, lane: 1, s: -9, speed: 8, driver:
{preferred_speed: 9}}]
"""


def play(text, seconds, seed=0, level=2, drivers=None, command=lambda truth: Command(0.0, 0.0)):
    """The ground truth of every tick, among human drivers unless others are given."""
    model = drivers or HumanDrivers(HumanSettings(), TrafficSettings(level), seed)
    backend = EmbeddedBackend()
    history = [
        backend.start(
            parse_document(text, Scenario, "test"), None, Traffic(level, drivers=lambda _: model), seed
        )
    ]
    for _ in range(round(seconds / 0.05)):
        history.append(backend.step(command(history[-1])))
    return history


def track(history, actor, name):
    return np.array(
        [getattr(t.actors, name)[t.actors.id == actor][0] for t in history if actor in t.actors.id]
    )


def script(name, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    return importlib.import_module(name)


def test_the_example_drives_a_roundabout_and_the_manual_shows_it(epsilon, summaries, monkeypatch):
    monkeypatch.syspath_prepend(KRAUSS)
    run = (
        "run",
        "--config-dir",
        KRAUSS,
        "drivers=krauss",
        "scenario=roundabout",
        "planner=idm_mobil",
        "out=a",
    )
    assert epsilon(*run, "duration=12").status == 0
    ((name, summary),) = summaries("a").items()
    assert (summary["drivers"], summary["traffic_collisions"], summary["collisions"]) == ("krauss", 0, 0)
    trace = Recording.read(f"a/episodes/{name}").trace
    assert np.ptp(np.unwrap(trace["heading"][trace["id"] == 1])) > 0.8


def test_the_example_drives_through_the_carla_client_with_indicators(
    epsilon, summaries, monkeypatch, standin
):
    monkeypatch.syspath_prepend(KRAUSS)
    Path("a.yaml").write_text(QUEUE + "events: [{when: {time: 0.5}, do: {actor: leader, indicator: right}}]")
    server = ("backend=carla", f"backend.port={standin.port}", "backend.host=127.0.0.1", "planner=idm_mobil")
    assert (
        epsilon(
            "run", "--config-dir", KRAUSS, "drivers=krauss", "scenario=a.yaml", "duration=2", *server, "out=a"
        ).status
        == 0
    )
    last = Recording.read(f"a/episodes/{next(iter(summaries('a')))}").frame(-1).truth.actors
    assert (
        last.indicator[last.id == 1] == Side.RIGHT and last.speed[last.id == 2] < 7.9
    )  # 13 m is under its 2 s


def test_a_situation_has_what_the_scenario_says():
    class Spy:
        def drive(self, now):
            self.seen = (
                now.id,
                now.leader,
                now.neighbour(Side.RIGHT),
                now.neighbour(Side.LEFT),
                now.stop,
                now.lane,
            )
            return Controls(0.0, change=0)

    play(QUEUE, 0.05, drivers=(spy := Spy()))
    ids, leader, right, left, stop, lane = spy.seen
    assert (ids[1], leader.id[1], leader.gap[1], leader.speed[1]) == (2, 1, pytest.approx(18 - 4.88), 8.0)
    assert (right.id[1], right.gap[1], left.gap[1], stop[1]) == (0, pytest.approx(9 - 4.88), -np.inf, np.inf)
    assert len(set(lane)) == 1


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("Controls(float('nan'))", "not finite"),
        ("Controls([1.0])", "shape"),
        ("0", "not Controls"),
    ],
)
def test_a_model_that_fails_is_not_the_planners_fault(epsilon, summaries, monkeypatch, body, cause):
    name = f"broken_{abs(hash(body))}"
    Path("mine/drivers").mkdir(parents=True)
    Path("mine/drivers/broken.yaml").write_text(f"_target_: {name}.Broken")
    code = "from epsilon.simulation.drivers import Controls\n"
    code += f"class Broken:\n  def drive(self, now): return {body}"
    Path(f"mine/{name}.py").write_text(code)
    monkeypatch.syspath_prepend("mine")
    result = epsilon("run", "--config-dir", "mine", "drivers=broken", "planner=constant_speed", "out=a")
    (summary,) = summaries("a").values()
    assert (result.status, result.err.count("\n"), summary["failed_part"], summary["driving_score"]) == (
        3,
        1,
        "drivers",
        None,
    )
    assert "the drivers failed at 0.00 s" in result.err and cause in result.err


def test_some_humans_yield_to_an_indicator_and_fewer_when_they_are_aggressive():
    def gains(level):
        def place(seed, side):
            history = play(
                QUEUE.replace("s: 9", "s: 40"), 3, seed, level, command=lambda _: Command(0.0, 0.0, side)
            )
            return track(history, 2, "x")[-1]

        return np.array([place(seed, Side.LEFT) - place(seed, Side.NONE) for seed in range(30)])

    calm, rude = gains(1), gains(3)
    assert (calm < -0.5).sum() > 2 * (rude < -0.5).sum() > 0
    assert (rude > 0.5).sum() > (calm > 0.5).sum() and (calm == 0.0).any()


def test_a_human_far_from_the_ego_drives_the_same_whatever_the_ego_does():
    text = "flows: [{lane: 1, head: 300, tail: 200, speed: 12}]"
    steady, braking = (play(text, 5, command=lambda _, a=a: Command(a, 0.0))[-1].actors for a in (0.0, -3.0))
    assert np.array_equal(steady.x, braking.x) and len(set(steady.speed)) == len(steady) > 2


def test_humans_zip_at_the_end_of_a_lane():
    text = """
    road: {kind: highway, lanes: 2, length: 600, lane_drops: {at: 280, side: left}}
    site: {at: 220, ahead: 230, landmark: lane_end}
    ego: {speed: 0}
    flows:
      - {lane: 0, head: 200, tail: 110, speed: 2, gap: 3, driver: {preferred_speed: 8}}
      - {lane: -1, head: 200, tail: 110, speed: 2, gap: 3, driver: {preferred_speed: 8}}
    """
    history = play(text.replace("\n    ", "\n"), 70)
    start = history[0].actors
    passed = {
        k: np.argmax(track(history, k, "x") > 290.0) for k in start.id if track(history, k, "x").max() > 290.0
    }
    order = [start.y[start.id == k][0] > 1.0 for k in sorted(passed, key=passed.get)][:12]
    assert len(order) == 12 and 4 <= sum(order) <= 8 and np.count_nonzero(np.diff(order)) >= 5


@pytest.mark.parametrize("road", ["{kind: street, length: 900}", "{kind: street, lanes: 2, length: 900}"])
@pytest.mark.parametrize("seed", range(3))
def test_humans_pass_an_obstacle_among_oncoming_traffic(road, seed, monkeypatch):
    text = f"""road: {road}
ego: {{speed: 0}}
site: {{ahead: 500}}
actors: [{{name: van, kind: truck, s: 120}},
  {{name: cars, s: 20, speed: 9, count: 3, step: [20, 0]}}]
flows:
  [{{lane: oncoming, head: -150, tail: -400, speed: 11, gap: [30, 130]}}]"""
    history = play(text, 70, seed)
    assert all(track(history, car, "x").max() > track(history, 1, "x")[0] + 50.0 for car in (2, 3, 4))
    assert not script("traffic_benchmark", monkeypatch).tally(truth.actors for truth in history)[1]


def test_a_follower_who_does_not_brake_is_seen_to_collide(monkeypatch):
    text = "actors: [{name: a, lane: 1, s: 40}, {name: b, lane: 1, s: 0, speed: 10, driver: {brakes: false}}]"
    assert list(script("traffic_benchmark", monkeypatch).tally(t.actors for t in play(text, 5))[1]) == [
        (1, 2)
    ]


def test_the_defaults_are_close_to_the_recordings_that_were_held_out(shared):
    fit = runpy.run_path(str(ROOT / "scripts/fit_drivers.py"))
    rows = fit["report"](
        HumanSettings(), list(fit["read_events"](shared / "ngsim-following/i80_following.csv.gz"))[2::3]
    )
    assert rows["`human`"][1:] == pytest.approx(rows["Recorded"][1:], rel=0.2)
    assert rows["`human`"][0] < rows["`idm`"][0]


@pytest.mark.parametrize(("way", "turn"), [("left", 0.5), ("straight", 0.0), ("right", -0.5)])
@pytest.mark.parametrize(
    "place",
    [
        "road: {kind: crossroads, control: priority}\nsite: {landmark: junction, control: priority, at: 60}",
        "road: {kind: roundabout}\nsite: {landmark: roundabout, at: 60, ahead: 150}",
    ],
)
def test_an_actor_takes_its_own_way(place, way, turn):
    heading = track(
        play(f"{place}\nego: {{speed: 0}}\nactors: [{{name: a, s: 40, speed: 6, way: {way}}}]", 26),
        1,
        "heading",
    )
    assert np.unwrap(heading)[-1] - heading[0] == pytest.approx(np.pi * turn, abs=0.1)


def test_a_car_reverses_out_of_a_space_and_drives_off():
    text = """road: {kind: street}\nego: {speed: 0}
actors: [{name: a, s: 40, offset: -4.5, heading: -90 deg}]
events: [{when: {time: 0}, do: [{actor: a, reverse: 7, turn: 90 deg}, {actor: a, speed: 8, after: 6}]}]"""
    history = play(text, 14)
    speed, heading, y = (track(history, 1, name) for name in ("speed", "heading", "y"))
    assert speed[:120].clip(max=0).sum() * 0.05 == pytest.approx(-7.0, abs=0.2) and speed[-1] > 6.0
    assert (heading[120], y[-1]) == pytest.approx((0.0, history[0].ego.y), abs=0.15)


def test_a_queue_sets_off_one_car_after_another():
    text = """ego: {speed: 0}\nactors: [{name: q, s: 20, count: 3, step: [7, 0]}]
events: [{when: {time: 1}, do: {actor: q, speed: 8, in_turn: 1.5}}]"""
    history = play(text, 6)
    starts = [0.05 * np.argmax(track(history, car, "speed") > 0.0) for car in (3, 2, 1)]
    assert starts == pytest.approx([1.05, 2.55, 4.05], abs=0.06)


def test_each_planners_car_is_judged_from_its_own_seat(epsilon, summaries):
    Path("a.yaml").write_text(
        "duration: 4\nactors:\n- {name: wall, lane: 1, s: 40}\n"
        "- {name: blind, lane: 1, s: 10, speed: 10, driver: {planner: constant_speed}}\n"
        "- {name: careful, s: 40, speed: 10, driver: {planner: idm_mobil}}"
    )
    result = epsilon("run", "scenario=a.yaml", "planner=constant_speed", "strict=true", "out=a")
    ((name, summary),) = summaries("a").items()
    assert (result.status, summary["success"], summary["planned_cars"], summary["planned_cars_failed"]) == (
        1,
        True,
        2,
        1,
    )
    assert summary["planned_car_failures"] == ["car 2: collided with car 1, at fault"]
    whole, own = (Recording.read(f"a/episodes/{name}/{place}") for place in ("", "cars/3"))
    assert own.setup.planner == "idm_mobil" and np.array_equal(
        own.ego["x"], whole.trace["x"][whole.trace["id"] == 3]
    )
    assert np.array_equal(whole.ego["x"], own.trace["x"][own.trace["id"] == 3])


def test_a_scenario_can_name_only_a_configured_planner(epsilon):
    Path("a.yaml").write_text("actors: [{name: a, s: 40, driver: {planner: os.system}}]")
    result = epsilon("run", "scenario=a.yaml")
    assert result.status == 2 and "unknown planner 'os.system'" in result.err
