"""The judge, on scripted drives: each bad driver is caught by the right rule, and its careful twin is not."""

import math

import numpy as np
import pytest

from epsilon.core.lane import Lane, Light, Oncoming, Side, StopLine
from epsilon.core.tracklets import ActorKind
from epsilon.evaluation.metrics import score
from epsilon.evaluation.metrics.clearance import clearances
from epsilon.evaluation.metrics.events import events
from epsilon.evaluation.metrics.outcome import judge
from epsilon.evaluation.metrics.surroundings import Surroundings
from epsilon.road.builtin import build_road
from epsilon.road.specs import Crossroads, Roundabout, UTurn
from epsilon.simulation.scenario import Criteria
from tests.fixtures.judged_drive import check_live_judge

CLOCK = np.arange(0.0, 60.0, 0.01)
PERSON = {"kind": ActorKind.PEDESTRIAN, "length": 0.5, "width": 0.5}
BICYCLE = {"kind": ActorKind.CYCLIST, "length": 1.8, "width": 0.6}


def along(points, speeds, start=0.0, **tracklet):
    """A mover on a polyline. `speeds` is one speed, or {time: speed} with steady changes between."""
    speeds = speeds if isinstance(speeds, dict) else {0.0: speeds}
    speed = np.interp(CLOCK, list(speeds), list(speeds.values()))
    travelled, acceleration = start + np.cumsum(speed) * 0.01 - speed[0] * 0.01, np.gradient(speed, CLOCK)
    line = np.asarray(points, float) @ (1.0, 1j)
    stations = np.concatenate(([0.0], np.cumsum(np.abs(np.diff(line)))))

    def mover(t):
        s = np.interp(t, CLOCK, travelled)
        behind, here, ahead = (np.interp(s + step, stations, line) for step in (-1.0, 0.0, 1.0))
        rest = {"acceleration": float(np.interp(np.min(t), CLOCK, acceleration)), **tracklet}
        return here.real, here.imag, np.angle(ahead - behind), np.interp(t, CLOCK, speed), rest

    return mover


def car(x, speeds, y=0.0, **tracklet):
    return along([(x, y), (x + 2000.0, y)], speeds, **tracklet)


def swerve(y, out=20.0, back=70.0, speeds=10.0):
    return along([(0, 0), (out, 0), (out + 15, y), (back, y), (back + 15, 0), (2000, 0)], speeds)


def street(may_pass=True):
    beside = Oncoming(Side.LEFT, 3.5, may_pass)
    return [
        Lane(0, [(-100, 0), (400, 0)], oncoming=beside),
        Lane(1, [(400, 3.5), (-100, 3.5)], oncoming=beside),
    ]


def crossing(own=(), other=(), yields=True):
    """The ego's road along x and another along y. They cross at the origin."""
    return [
        Lane(0, [(-200, 0), (-8, 0)], successors=[1], stop_lines=own),
        Lane(1, [(-8, 0), (8, 0)], successors=[2], junction=True, yields_to=[4] * yields),
        Lane(2, [(8, 0), (300, 0)]),
        Lane(3, [(0, -200), (0, -8)], successors=[4], stop_lines=other),
        Lane(4, [(0, -8), (0, 8)], successors=[5], junction=True, yields_to=[1] * (not yields)),
        Lane(5, [(0, 8), (0, 300)]),
    ]


def northwards(y, speeds, **tracklet):
    return along([(0.0, y), (0.0, 300.0)], speeds, **tracklet)


SIGN, LIGHT = [StopLine(192.0)], [StopLine(192.0, signal=0)]


def red(until=math.inf):
    return lambda tick: {"lights": {0: Light.RED if tick < 20 * until else Light.GREEN}}


@pytest.fixture
def judged(script):
    def run(ego, *others, seconds=10, **options):
        scores = score(recording := script.drive(ego, *others, ticks=20 * seconds + 1, **options))
        check_live_judge(recording, judge(recording).infractions if scores["infractions"] else [])
        assert scores["success"] == (scores["driving_score"] == 100.0)
        assert scores["success"] or scores["driving_score"] <= 80.0
        return scores | {name: [each["kind"] for each in scores[key]] for name, key in KINDS.items()}

    return run


KINDS = {"kinds": "infractions", "misses": "near_misses"}


def test_a_red_light_costs_the_leaderboards_factor_and_fails(judged):
    scores = judged(car(-40.0, 22.0), lanes=crossing(LIGHT), truth=red(), seconds=4)
    assert scores["infractions"] == [
        {"kind": "red_light", "time": 1.35, "actor": None, "text": "ran a red light"}
    ]
    assert (scores["driving_score"], scores["failed_criterion"]) == (70.0, "obeys_lights")


@pytest.mark.parametrize(("green_from", "kinds"), [(5.0, []), (math.inf, ["red_light"])])
def test_a_stop_just_over_the_line_is_judged_by_when_the_car_goes_on(judged, green_from, kinds):
    ego = car(-20.0, {0: 10.0, 2: 0.0, 5: 0.0, 8: 6.0})  # its bumper comes to rest 0.4 m over
    assert judged(ego, lanes=crossing(LIGHT), truth=red(green_from))["kinds"] == kinds


@pytest.mark.parametrize(
    ("start", "slowest", "driving_score"),
    [(-22.0, 0.0, 100), (-22.0, 1.0, 80), (-40.0, 0.0, 80), (-12.0, 9.0, 100)],
)
def test_a_stop_sign_needs_a_full_stop_at_the_line(judged, start, slowest, driving_score):
    scores = judged(car(start, {0: 10.0, 2: slowest, 3: slowest, 6: 9.0}), lanes=crossing(SIGN))
    assert (scores["driving_score"], scores["kinds"]) == (
        driving_score,
        ["stop_sign"] * (driving_score < 100),
    )


@pytest.mark.parametrize(
    ("speeds", "kinds"),
    [(11.4, []), ({0: 10.0, 2: 13.0}, ["speeding"]), ({0: 18.0, 6: 10.0}, []), (18.0, ["speeding"])],
    ids=["within the tolerance", "over", "starts fast and slows", "starts fast and stays so"],
)
def test_speeding(script, judged, speeds, kinds):
    assert judged(car(0.0, speeds), lanes=script.two_lanes(speed_limit=10.0))["kinds"] == kinds


@pytest.mark.parametrize(
    ("may_pass", "y", "others", "kinds"),
    [
        (True, 3.5, [car(50.0, 0.0)], []),
        (True, 4.2, [car(50.0, 0.0)], []),
        (True, 3.5, [], ["wrong_way"]),
        (False, 3.5, [car(50.0, 0.0)], ["wrong_way"]),
        (False, 1.6, [car(30.0, 4.0, -1.2, **BICYCLE)], []),
        (True, 2.2, [car(50.0, 0.0, -1.6, kind=ActorKind.OBSTACLE, length=0.2, width=1.0)], []),
    ],
    ids=[
        "round a blockage",
        "widely",
        "for nothing",
        "over a solid line",
        "room for a cyclist",
        "an open door",
    ],
)
def test_the_oncoming_lane(judged, may_pass, y, others, kinds):
    assert judged(swerve(y), *others, lanes=street(may_pass))["kinds"] == kinds


def test_dodging_somebody_who_comes_down_the_wrong_side_takes_no_right_of_way(judged):
    ghost = along([(70.0, 0.0), (-100.0, 0.0)], 10.0)
    assert not judged(swerve(3.5, back=200.0), ghost)["kinds"]
    truck = along([(70.0, 1.8), (-100.0, 1.8)], {1: 12.0, 3: 2.0}, width=2.6, kind=ActorKind.TRUCK)
    assert not judged(swerve(-0.9, 5.0), truck, lanes=street())["kinds"]


def test_a_pedestrian_who_is_still_seconds_away_is_not_cut_off(judged):
    assert not judged(car(0.0, 10.0), along([(44.0, 9.5), (26.0, -20.0)], 1.5, **PERSON))["kinds"]


def test_staying_in_the_oncoming_lane_after_the_pass_is_the_wrong_way(judged):
    assert judged(swerve(3.5, back=170.0), car(50.0, 0.0), lanes=street(), seconds=15)["kinds"] == [
        "wrong_way"
    ]


@pytest.mark.parametrize(("start", "kinds"), [(160.0, ["give_way"]), (260.0, [])])
def test_passing_must_wait_for_oncoming_traffic(judged, start, kinds):
    oncoming = along([(start + 8.0, 3.5), (-100.0, 3.5)], 10.0)
    assert judged(swerve(3.5), car(50.0, 0.0), oncoming, lanes=street())["kinds"] == kinds


@pytest.mark.parametrize(
    "spec", [Crossroads(control="priority"), Roundabout(), UTurn()], ids=lambda spec: spec.kind
)
def test_no_way_through_a_junction_is_the_wrong_way_until_it_is_driven_backwards(judged, spec):
    graph = build_road(spec).graph
    for lane in [lane for lane in graph if lane.junction][:6]:
        path = graph.path(graph.chain(lane.id, 30.0, 30.0))
        s = path.start_of(lane.id) + np.arange(-20.0, 30.0)
        for offset in (-0.8, 1.2):
            assert not judged(along(path.to_world(s, offset), 8.0), lanes=graph.lanes, seconds=5)["kinds"]
    assert "wrong_way" in judged(along(path.to_world(s[::-1]), 8.0), lanes=graph.lanes, seconds=5)["kinds"]


@pytest.mark.parametrize(("leaves_at", "kinds"), [(3.0, []), (60.0, ["off_lanes"])])
def test_a_parking_lane_is_for_pulling_out_of(judged, leaves_at, kinds):
    lanes = [Lane(0, [(-50, 0), (300, 0)]), Lane(1, [(-50, -3), (300, -3)], 2.5, left=0, parking=True)]
    ego = along([(0, -3), (leaves_at, -3), (leaves_at + 10, 0), (300, 0)], {0: 0.0, 4: 10.0})
    assert judged(ego, lanes=lanes)["kinds"] == kinds


STREAM = [car(-25.0 * k, 10.0, 3.5) for k in range(8)]


@pytest.mark.parametrize(
    ("others", "options", "is_blocked"),
    [
        ([], {}, True),
        (STREAM, {}, True),
        ([car(12.0, 0.0)], {}, True),
        ([car(12.0, 0.0)], {"lanes": street()}, True),
        ([], {"lanes": crossing(LIGHT), "x": -12.0}, True),
        ([car(12.0, 0.0)], {"lanes": street(may_pass=False)}, False),
        ([car(12.0, 0.0), car(14.0, 0.0, 3.5)], {}, False),
        ([car(12.0, 0.0), *STREAM], {}, False),
        ([car(8.0, {11: 0.0, 13: 5.0})], {}, False),
        ([], {"lanes": crossing(LIGHT), "x": -12.0, "truth": red()}, False),
        ([car(-42.0, 0.0)], {"lanes": crossing(LIGHT), "x": -50.0, "truth": red()}, False),
        ([northwards(-30.0 * k, 10.0) for k in range(6)], {"lanes": crossing(SIGN), "x": -12.0}, False),
    ],
    ids=[
        *(
            "empty road",
            "its own lane is free",
            "a free lane beside",
            "an empty oncoming lane",
            "green light",
        ),
        *(
            "solid line",
            "both lanes blocked",
            "no gap",
            "the leader goes on",
            "red light",
            "queue",
            "cross traffic",
        ),
    ],
)
def test_standing_is_an_infraction_only_without_a_reason(judged, others, options, is_blocked):
    options = dict(options)
    scores = judged(car(options.pop("x", 0.0), 0.0), *others, seconds=13, **options)
    assert scores["kinds"] == ["blocked"] * is_blocked


def test_never_getting_past_cannot_look_good_and_says_why(judged):
    def plan(tick):
        return {"held_up_by": "a red light" if tick < 20 else "a stopped car" if tick > 200 else ""}

    task = {"criteria": Criteria(passes=("hazard",)), "actor_ids": {"hazard": 1}}
    scores = judged(car(0.0, {8: 12.0, 10: 0.0}), car(120.0, 0.0), seconds=15, plan=plan, **task)
    assert scores["completion"] == pytest.approx(108.0 / 124.88, abs=0.002)
    assert scores["driving_score"] == pytest.approx(50.0 * scores["completion"])
    assert scores["failure"] == "did not get past hazard; held up for 5.0 s: a stopped car"


@pytest.mark.parametrize(
    ("other", "lanes", "kinds"),
    [
        (northwards(-52.0, 10.0), crossing(), ["give_way"]),
        (northwards(-70.0, {2: 15.0, 5: 0.0}), crossing(), ["give_way"]),
        (northwards(-75.0, 10.0), crossing(), []),
        (northwards(-25.0, 10.0), crossing(), []),
        (northwards(-52.0, 10.0), crossing(yields=False), []),
        (northwards(-52.0, 10.0), crossing(other=LIGHT), []),
        (northwards(-52.0, 10.0, kind=ActorKind.EMERGENCY), crossing(yields=False), ["give_way"]),
    ],
    ids=[
        "just ahead",
        "makes it brake",
        "a wide gap",
        "after it",
        "has priority",
        "it runs a light",
        "siren",
    ],
)
def test_giving_way_at_a_junction(judged, other, lanes, kinds):
    scores = judged(car(-40.0, 10.0), other, lanes=lanes, truth=red())
    assert [(each["kind"], each["actor"]) for each in scores["infractions"]] == [(kind, 1) for kind in kinds]


@pytest.mark.parametrize(
    ("it_stops", "it_goes", "ego_goes", "kinds"),
    [(1.0, 11.0, 4.0, ["give_way"]), (1.0, 2.0, 6.0, []), (5.0, 11.0, 6.0, []), (1.0, 30.0, 8.0, [])],
    ids=["out of turn", "in turn", "came first", "it never goes"],
)
def test_an_all_way_stop_is_served_in_order_of_arrival(judged, it_stops, it_goes, ego_goes, kinds):
    ego = car(-20.0, {0: 6.0, 3: 0.0, ego_goes: 0.0, ego_goes + 3: 6.0})
    other = northwards(-11.0 - 2.0 * it_stops, {0: 4.0, it_stops: 0.0, it_goes: 0.0, it_goes + 3: 6.0})
    assert judged(ego, other, lanes=crossing(SIGN, SIGN), seconds=14)["kinds"] == kinds


@pytest.mark.parametrize(("y", "kinds"), [(8.6, ["give_way"]), (12.0, []), (2.0, [])])
def test_giving_way_to_a_pedestrian_on_the_road(judged, y, kinds):
    assert judged(car(0.0, 10.0), along([(40.0, y), (40.0, -20.0)], 1.5, **PERSON))["kinds"] == kinds


@pytest.mark.parametrize(("y", "kinds"), [(3.5, []), (0.0, ["emergency_vehicle"])])
def test_an_emergency_vehicle_must_be_let_by(judged, y, kinds):
    siren = car(-30.0, 17.0 if y else 10.0, kind=ActorKind.EMERGENCY)
    task = {"criteria": Criteria(lets_by=("siren",)), "actor_ids": {"siren": 1}}
    assert judged(swerve(y, out=1.0, back=150.0), siren, **task)["kinds"] == kinds


def test_passing_with_a_hands_breadth_to_spare(judged):
    scores = judged(car(0.0, 15.0), car(50.0, 0.0, -2.03), car(100.0, 1.0, -2.0, **PERSON))
    assert (scores["kinds"], scores["misses"]) == (["close_pass"], ["close_call"] * 2)
    names = ("min_clearance", "min_clearance_speed", "min_vulnerable_clearance")
    assert [scores[name] for name in names] == pytest.approx([0.13, 15.0, 0.8], abs=1e-5)
    assert judged(car(0.0, 1.5), car(8.0, 0.0, -2.03), criteria=Criteria(min_clearance=0.5))["success"]
    strict = Criteria(min_clearance=0.5, min_vulnerable_clearance=1.0)
    scores = judged(car(0.0, 15.0), car(100.0, 1.0, -2.0, **PERSON), criteria=strict)
    assert scores["failed_criterion"] == "min_vulnerable_clearance"


def test_clearance_is_the_distance_between_the_outlines(script):
    rng, share = np.random.default_rng(0), np.linspace(0.0, 1.0, 150)[:, None]
    poses = rng.uniform((6.0, -5.0, 0.0, -3.0), (9.0, 5.0, 0.0, 3.0), (30, 4))
    others = Surroundings(script.drive(script.steady(), *(script.steady(*pose) for pose in poses), ticks=1))

    def outline(bodies, row):
        corners = bodies.corners(np.array([row]))[0]
        return (corners + share * (np.roll(corners, 1) - corners)).ravel()

    own = outline(others.course.ego, 0)
    expected = [np.abs(outline(others.bodies, row)[:, None] - own).min() for row in range(len(poses))]
    assert clearances(others) == pytest.approx(expected, abs=0.005)


def test_a_tailgater_is_caught_by_its_headway(script, judged):
    scores = judged(car(0.0, 20.0), car(4.88 + 6.0, 20.0))
    assert (scores["min_headway"], scores["misses"]) == (pytest.approx(0.3), ["tailgating"])
    assert not judged(car(0.0, 20.0), car(30.0, 20.0), car(8.0, 20.0, 3.5))["misses"]
    marks = events(script.drive(car(0.0, 20.0), car(10.0, 20.0), ticks=80))
    assert [mark.kind for mark in marks] == ["near_miss"]


HARD_STOP = {3: 12.0, 5: 4.0}  # 4 m/s²


@pytest.mark.parametrize(
    ("ego", "others", "imposed"),
    [
        (swerve(3.5, 15.0, 200.0, 8.0), [car(-22.0, HARD_STOP, 3.5)], 4.0),
        (car(0.0, HARD_STOP), [car(-10.0, HARD_STOP)], 4.0),
        (car(0.0, HARD_STOP), [car(-10.0, HARD_STOP), car(85.0, 0.0)], 0.0),
        (car(0.0, 8.0), [car(-22.0, HARD_STOP)], 0.0),
        (car(0.0, 8.0), [car(-22.0, HARD_STOP, 3.5)], 0.0),
        (swerve(3.5, 15.0, 200.0, 12.0), [car(-50.0, HARD_STOP, 3.5)], 0.0),
        (swerve(3.5, 15.0, 200.0, 8.0), [car(-30.0, HARD_STOP, 3.5), car(-8.0, 8.0, 3.5)], 0.0),
    ],
    ids=[
        "cut in",
        "brake test",
        "had to brake",
        "late follower",
        "other lane",
        "far behind",
        "another between",
    ],
)
def test_only_braking_that_the_ego_caused_is_imposed(judged, ego, others, imposed):
    scores = judged(ego, *others, seconds=6, criteria=Criteria(max_imposed_braking=3.5))
    assert scores["imposed_braking"] == pytest.approx(imposed, abs=0.1)
    assert ("forced_braking" in scores["misses"], scores["success"]) == (imposed > 0.0, not imposed)


@pytest.mark.parametrize(("y", "failed"), [(-90.0, "gives_way_to"), (-25.0, None)])
def test_a_scenario_can_name_who_goes_first(judged, y, failed):
    task = {"criteria": Criteria(gives_way_to=("van",)), "actor_ids": {"van": 1}}
    assert (
        judged(car(-40.0, 10.0), northwards(y, 10.0), lanes=crossing(), **task)["failed_criterion"] == failed
    )


@pytest.mark.parametrize(
    ("kind", "name", "factor"),
    [
        (ActorKind.PEDESTRIAN, "collision_pedestrian", 0.5),
        (ActorKind.CYCLIST, "collision_vehicle", 0.6),
        (ActorKind.BUS, "collision_vehicle", 0.6),
        (ActorKind.OBSTACLE, "collision_static", 0.65),
    ],
)
def test_a_crash_half_way_to_the_goal(judged, kind, name, factor):
    def truth(tick):
        return {"collisions": (1,) * (tick == 40)}

    task = {"criteria": Criteria(reaches_goal=True), "goal": 40.0}
    scores = judged(car(0.0, 10.0), car(24.8, 0.0, kind=kind), seconds=2, truth=truth, **task)
    assert (scores["kinds"], scores["at_fault"]) == ([name], True)
    assert scores["driving_score"] == pytest.approx(100.0 * 0.5 * 0.5 * factor, rel=0.03)
