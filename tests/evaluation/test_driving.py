"""The other metrics, on motions whose answers are known."""

import math

import numpy as np
import pytest
from scipy.signal import savgol_filter

from epsilon.core.lane import Lane, Light, Oncoming, Side, StopLine
from epsilon.core.plan import Backup, PlanStatus
from epsilon.core.tracklets import ActorKind
from epsilon.evaluation.metrics import score
from epsilon.evaluation.metrics.collisions import times_to_collision
from epsilon.evaluation.metrics.dynamics import smooth
from epsilon.evaluation.metrics.events import events
from epsilon.simulation.scenario import Criteria


def weaving(times, offsets):
    return lambda t: (10.0 * t, np.interp(t, times, offsets), 0.0 * t, 10.0 + 0.0 * t, {})


def braking(s, rate, d=0.0, speed=10.0):
    def mover(t):
        moving = np.minimum(t, speed / rate)
        position = s + speed * moving - 0.5 * rate * moving**2
        return position, d + 0.0 * t, 0.0 * t, speed - rate * moving, {"acceleration": -rate * (moving == t)}

    return mover


@pytest.mark.parametrize(("window", "order", "derivative"), [(15, 2, 0), (29, 2, 1), (9, 3, 2)])
def test_smoothing_is_scipys(window, order, derivative):
    signal = np.random.default_rng(0).normal(size=60)
    expected = savgol_filter(signal, window, order, derivative, delta=0.05)
    assert smooth(signal, window, order, derivative) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("ticks", [1, 2, 3, 4])
def test_the_shortest_episodes_are_scored(script, ticks):
    scores = score(script.drive(script.steady(), script.steady(30.0), ticks=ticks, predicts=True))
    assert (scores["success"], scores["travel_efficiency"], scores["max_jerk"]) == (ticks > 1, 10.0, 0.0)


def test_an_ego_on_no_lane_is_measured_along_its_heading(script):
    on_road = score(script.drive(script.steady(), script.steady(8.0)))
    without = score(script.drive(script.steady(), script.steady(8.0), lanes=[]))
    assert without["executed_safety_cost"] == pytest.approx(on_road["executed_safety_cost"], rel=1e-4)


def test_peaks_of_a_circle_and_of_steady_braking(script):
    circle = score(script.drive(script.steady(), radius=-50.0, ticks=40))
    assert circle["max_lateral_acceleration"] == pytest.approx(10.0**2 / 50.0, rel=1e-3)
    assert circle["distance"] == pytest.approx(19.5, rel=1e-4)
    emergency = {"status": PlanStatus.EMERGENCY}
    stop = score(script.drive(braking(0.0, 4.5), ticks=30, plan=lambda tick: emergency))
    assert stop["max_deceleration"] == pytest.approx(4.5)
    assert (stop["max_ordinary_deceleration"], stop["emergency_stops"], stop["fallback_share"]) == (0, 1, 1)
    assert (circle["score_comfort"], stop["score_comfort"]) == (1.0, 0.0)


def test_time_to_collision_is_gap_over_closing_speed(script):
    others = (
        script.steady(4.88 + 20.1, speed=2.0),
        script.steady(-8.0, speed=20.0),
        script.steady(9.0, 3.5, 0.0),
    )
    recording = script.drive(script.steady(), *others, ticks=6)
    exact = (20.1 - 8.0 * recording.time) / 8.0
    assert times_to_collision(recording) == pytest.approx(np.ceil(exact * 10.0) / 10.0)


@pytest.mark.parametrize(
    ("ego", "other", "at_fault"),
    [
        ({"speed": 0.0}, {"s": 4.8, "heading": math.pi}, False),
        ({}, {"s": -4.8, "speed": 0.0}, True),
        ({}, {"s": -4.8, "speed": 15.0}, False),
        ({}, {"s": 4.8, "speed": 5.0}, True),
        ({}, {"s": -1.0, "d": 1.85}, False),
        ({"d": 1.6}, {"s": -1.0, "d": 3.45}, True),
    ],
    ids=["ego stands", "other stands", "from behind", "with the front", "side, in lane", "side, straddling"],
)
def test_fault(script, ego, other, at_fault):
    movers = script.steady(**ego), script.steady(**other)
    scores = score(script.drive(*movers, ticks=1, truth=lambda tick: {"collisions": (1,)}))
    assert (scores["status"], scores["success"], scores["at_fault"]) == ("collision", False, at_fault)
    assert scores["score_collisions"] == float(not at_fault)


def test_hitting_one_object_halves_the_score(script):
    cone = script.steady(2.6, speed=0.0, length=0.4, width=0.4, kind=ActorKind.OBSTACLE)
    scores = score(script.drive(script.steady(), cone, ticks=3, truth=lambda tick: {"collisions": (1,)}))
    assert (scores["collisions"], scores["score_collisions"], scores["min_ttc"]) == (1, 0.5, 0.0)


def test_composite_is_the_weighted_mean(script):
    scores = score(script.drive(script.steady(speed=9.0), lanes=script.two_lanes(speed_limit=8.0)))
    assert scores["score"] == pytest.approx((5 + 5 + 4 * (1 - 1 / 2.23) + 2) / 16)
    assert score(script.drive(script.steady(speed=6.0)))["score"] == pytest.approx((2.5 + 5 + 4 + 2) / 16)
    assert score(script.drive(script.steady(speed=1.0), ticks=60))["score"] == 0.0
    assert score(script.drive(script.steady(d=-1.05)))["score_drivable_area"] == 1.0
    assert score(script.drive(script.steady(d=-1.15)))["score_drivable_area"] == 0.0


@pytest.mark.parametrize(("speed", "multiplier"), [(1.5, 1.0), (4.0, 0.5), (7.0, 0.0)])
def test_driving_against_the_lane(script, speed, multiplier):
    lanes = [Lane(0, [(-50, 0), (50, 0)]), Lane(1, [(50, 3.5), (-50, 3.5)])]
    recording = script.drive(script.steady(d=3.5, speed=speed), lanes=lanes, ticks=30)
    assert score(recording)["score_direction"] == multiplier


def test_a_cancelled_change_is_triggered_but_not_completed(script):
    def plan(tick):
        changing = Side.LEFT if tick < 20 or 50 <= tick < 80 else Side.NONE
        return {"changing": changing, "backup": Backup.TRIGGERED if 20 <= tick < 30 else Backup.NOT_NEEDED}

    recording = script.drive(weaving([0, 1, 2, 2.5, 4], [0, 2.0, 0, 0, 3.5]), ticks=90, plan=plan)
    scores = score(recording)
    assert (scores["lane_changes_triggered"], scores["lane_changes_completed"]) == (2, 1)
    assert (scores["backup_plans_triggered"], scores["backup_plans_succeeded"]) == (1, 1)
    marks = [(event.time, event.kind) for event in events(recording)]
    assert marks == [(0.0, "lane_change"), (1.0, "backup"), (2.5, "lane_change")]


@pytest.mark.parametrize(
    ("offsets", "completed"), [([0, 3.5, 0], 2), ([0, 3.5, 1.2], 1), ([0, 2.2, 0], 0), ([3.5, 3.5, 0], 1)]
)
def test_going_into_the_oncoming_lane_and_coming_back_count_once_settled(script, offsets, completed):
    street = [Lane(0, [(-20, 0), (90, 0)], oncoming=Oncoming(Side.LEFT, 3.5, True))]
    scores = score(script.drive(weaving([0, 2, 4], offsets), ticks=85, lanes=street))
    assert scores["lane_changes_completed"] == completed


def test_changes_count_across_a_join_and_without_the_planners_word(script):
    def pair(first, start, end):
        right = Lane(first, [(start, 0), (end, 0)], left=first + 1, successors=[first + 2])
        return right, Lane(first + 1, [(start, 3.5), (end, 3.5)], right=first, successors=[first + 3])

    lanes = [*pair(0, -20.0, 10.2), *pair(2, 10.2, 90.0)]
    scores = score(script.drive(weaving([0, 2.02, 4], [0, 3.5, 0]), ticks=85, lanes=lanes))
    assert (scores["lane_changes_triggered"], scores["lane_changes_completed"]) == (2, 2)


def test_at_a_fork_the_line_follows_the_branch_that_was_driven(script):
    turn = script.two_lanes(20.0)[0].centre[40:90]
    lanes = [Lane(0, [(-30, 0), (0, 0)], successors=[1, 2]), Lane(1, [(0, 0), (60, 0)]), Lane(2, turn)]
    recording = script.drive(script.steady(0.5, -0.4), radius=20.0, lanes=lanes, ticks=30)
    assert set(recording.course.lane) == {2}


@pytest.mark.parametrize("offset", [-0.4, 0.0, 0.4])
@pytest.mark.parametrize("side", [-1, 1])
def test_at_a_join_the_ego_stays_on_the_branch_that_it_came_along(script, side, offset):
    x = np.arange(71.0)
    ramp = Lane(0, np.c_[x, side * np.interp(x, [0, 30], [12, 0.05])], successors=[2], speed_limit=3.0)
    lanes = [ramp, Lane(1, [(-30, 0), (70, 0)], successors=[2]), Lane(2, [(70, 0), (200, 0)])]
    recording = script.drive(script.steady(0.0, offset), lanes=lanes, ticks=180)
    assert set(recording.course.lane) == {1, 2}
    assert score(recording)["infractions"] == []


def test_tracking_error_is_against_the_plan_of_the_tick_before(script):
    def shifted(tick):
        return {
            "trajectory": script.drive(script.steady(1.0 + tick / 2, -0.2), ticks=1).frame(0).plan.trajectory
        }

    scores = score(script.drive(script.steady(), ticks=4, plan=shifted))
    assert scores["tracking_lateral_rms"] == pytest.approx(0.2, abs=1e-3)
    assert scores["tracking_longitudinal_rms"] == pytest.approx(1.0, abs=1e-3)


def failure(recording):
    scores = score(recording)
    assert scores["success"] == (scores["failed_criterion"] is None)
    return scores["failed_criterion"], scores["failed_at"]


@pytest.mark.parametrize("radius", [None, 12.0])
def test_passing_needs_the_rear_past_the_front(script, radius):
    hazard = script.steady(10.0, 3.5, speed=0.0)
    options = {"criteria": Criteria(passes=("Hazard",)), "actor_ids": {"hazard": 1}, "radius": radius}
    assert failure(script.drive(script.steady(), hazard, ticks=30, **options)) == ("passes", 1.45)
    assert failure(script.drive(script.steady(), hazard, ticks=31, **options)) == (None, None)
    assert failure(script.drive(script.steady(), hazard, ticks=90, **options)) == (None, None)


def test_stopping_behind(script):
    options = {"criteria": Criteria(stops_behind="hazard"), "actor_ids": {"hazard": 1}}
    near, far, passed = (script.steady(s, 3.5, speed=0.0) for s in (16.0, 90.0, 5.0))
    assert failure(script.drive(braking(0.0, 5.0), near, ticks=45, **options))[0] is None
    assert failure(script.drive(braking(0.0, 5.0), far, ticks=45, **options))[0] is None
    assert failure(script.drive(braking(0.0, 5.0), near, ticks=30, **options))[0] == "stops_behind"
    assert failure(script.drive(braking(0.0, 5.0), passed, ticks=45, **options))[0] == "stops_behind"


@pytest.mark.parametrize(("red_from", "expected"), [(5, ("obeys_lights", 0.8)), (17, (None, None))])
def test_a_red_light_is_judged_at_the_front_bumper(script, red_from, expected):
    lanes = script.two_lanes(stop_lines=[StopLine(110.0, signal=0)])

    def truth(tick):
        return {"lights": {0: Light.RED if tick >= red_from else Light.YELLOW}}

    assert failure(script.drive(script.steady(), ticks=30, lanes=lanes, truth=truth)) == expected


@pytest.mark.parametrize(
    ("criteria", "truth", "expected"),
    [
        (Criteria(max_standstill=0.5), {}, ("max_standstill", 2.5)),
        (Criteria(max_standstill=1.0), {}, (None, None)),
        (Criteria(min_distance=11.0), {}, ("min_distance", 2.95)),
        (Criteria(min_distance=11.0, reaches_goal=True), {"finished": True}, (None, None)),
        (Criteria(reaches_goal=True), {}, ("reaches_goal", 2.95)),
        (Criteria(min_lane_changes=1), {}, ("min_lane_changes", 2.95)),
        (Criteria(reaches_goal=True), {"off_road": True}, ("on_road", 2.95)),
    ],
)
def test_a_failure_says_which_criterion_and_when(script, criteria, truth, expected):
    recording = script.drive(
        braking(0.0, 5.0), ticks=60, criteria=criteria, truth=lambda k: truth if k == 59 else {}
    )
    assert failure(recording) == expected
