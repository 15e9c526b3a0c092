import dataclasses
import math

import numpy as np
import pytest
import shapely

from epsilon.core.errors import InputError
from epsilon.planning.motion.server import TrajectoryServer
from epsilon.planning.motion.settings import MotionSettings

LOCK = math.tan(0.6) / 2.85


@pytest.fixture
def server():
    return TrajectoryServer(MotionSettings())


def assert_drivable(x, y, heading, curvature):
    """The positions, headings and curvatures are those of one rolling bicycle."""
    steps = np.diff(x + 1j * y)
    assert np.abs((steps * np.exp(-0.5j * (heading[1:] + heading[:-1]))).imag).max() < 0.01
    assert np.diff(heading) == pytest.approx(0.5 * (curvature[1:] + curvature[:-1]) * abs(steps), abs=3e-3)
    assert np.abs(curvature).max() < LOCK + 0.01


def bodies(x, y, heading):
    corners = np.array([3.78 + 0.95j, -1.1 + 0.95j, -1.1 - 0.95j, 3.78 - 0.95j])
    placed = (x + 1j * y)[:, None] + np.exp(1j * heading)[:, None] * corners
    return shapely.polygons(np.stack((placed.real, placed.imag), axis=-1))


def test_it_starts_from_rest_without_lag(server, decider):
    driven = decider(accelerate=lambda t, s, v: 2.0).drive(server, (5.0, 0.0, 0.0, 0.0), 3.0)
    assert driven["speed"][-1] == pytest.approx(6.0, abs=0.05)


def test_a_change_of_mind_is_followed_within_half_a_second(server, decider):
    driven = decider().drive(server, (5.0, 0.0, 0.0, 10.0), 0.5)
    state = [driven[name][-1] for name in ("x", "y", "heading", "speed")]
    driven = decider(accelerate=lambda t, s, v: -1.5).drive(server, state, 0.5, time=0.5)
    assert driven["acceleration"][0] > -0.7  # no jump
    assert driven["acceleration"][-1] == pytest.approx(-1.5, abs=0.15)


@pytest.mark.parametrize("braking", [3.2, 6.5])
def test_it_stops_at_a_line_and_stands(server, decider, braking):
    line = 5.0 + 3.78 + 12.0**2 / (2 * braking) + 0.1
    driven = decider(accelerate=lambda t, s, v: -braking, stop=line).drive(server, (5.0, 0.0, 0.0, 12.0), 6.0)
    assert line - 0.7 < driven["x"][-1] + 3.78 < line + 0.03
    assert driven["speed"][-20:].max() < 0.01 and np.diff(driven["x"]).min() >= 0.0
    assert driven["acceleration"].min() > -(3.4 if braking < 3.3 else 7.6)


def test_a_lane_change_at_speed_is_the_decided_one(server, decider):
    merge = decider(offset=3.5, cars=[(6.34 + side * 6.4, 3.5, 30.0) for side in (-1, 1)])
    driven = merge.drive(server, (5.0, 0.0, 0.0, 30.0), 5.0)
    assert driven["y"][3::4] == pytest.approx(merge.roll(0.0, (5.0, 0.0, 0.0, 30.0))[1, 1:], abs=0.08)
    assert np.abs(driven["curvature"]).max() * 30.0**2 < 1.15 * 1.6 + 0.1


def test_it_steers_out_from_behind_a_car_at_walking_pace(server, decider):
    decision = decider(offset=3.5, accelerate=lambda t, s, v: 1.0 - v, cars=[(14.5, 0.0, 0.0)])
    first = server.plan(decision.request((5.0, 0.0, 0.0, 0.0)))
    assert_drivable(first.x, first.y, first.heading, first.curvature)
    driven = decision.drive(server, (5.0, 0.0, 0.0, 0.0), 12.0)
    assert_drivable(driven["x"], driven["y"], driven["heading"], driven["curvature"])
    parked = shapely.box(12.06, -0.95, 16.94, 0.95)
    assert shapely.distance(bodies(driven["x"], driven["y"], driven["heading"]), parked).min() > 0.3
    assert driven["y"][-1] > 3.0


def test_it_takes_a_six_metre_corner(server, decider, path):
    decision = decider(path(radius=6.0), look_ahead=1.0, edges=(-1.75, 1.75))
    driven = decision.drive(server, (22.0, 0.0, 0.0, 3.0), 9.0)
    assert_drivable(driven["x"], driven["y"], driven["heading"], driven["curvature"])
    decided = decision.path.to_world(*decision.roll(0.0, (22.0, 0.0, 0.0, 3.0), steps=46)[:2, 1:])
    assert np.stack((driven["x"], driven["y"]), axis=-1)[3::4] == pytest.approx(decided, abs=0.1)


def test_the_trajectory_carries_on_when_the_path_changes(server, decider, path):
    before = server.plan(decider(offset=3.5).request((5.0, 1.0, 0.05, 15.0)))
    measured = (before.x[1] - 0.2, before.y[1] + 0.1, before.heading[1], 14.8)
    after = server.plan(decider(path(y=3.5), edges=(-5.25, 1.75)).request(measured, 0.05))
    for name in ("x", "y", "heading", "speed", "acceleration", "curvature"):
        assert getattr(after, name)[0] == pytest.approx(getattr(before, name)[1], abs=1e-6)
    assert np.abs(after.acceleration[:10]).max() < 0.1  # the tracking error is no wish to slow down


@pytest.mark.parametrize(("time", "error"), [(0.05, 1.0), (-3.0, 0.1), (60.0, 0.1)])
def test_it_starts_afresh_after_a_large_error_or_a_jump_in_time(server, decider, time, error):
    server.plan(decider().request((5.0, 0.0, 0.0, 10.0)))
    assert server.plan(decider().request((5.5, error, 0.0, 10.0), time)).y[0] == pytest.approx(error)


@pytest.mark.parametrize(
    "scene",
    [
        {"cars": [(40.0, 0.0, 20.0)]},  # runs into the ego from behind
        {"cars": [(51.0, 1.85, 10.0)]},  # grazes it
        {"edges": (0.5, 4.0)},
        {"speed_limit": 5.0, "accelerate": lambda t, s, v: max(-2.0, 5.0 - v)},
    ],
)
def test_an_awkward_start_is_no_failure(server, decider, scene):
    request = decider(**scene).request((50.0, 0.0, 0.0, 10.0))
    assert server.plan(request).x[::4] == pytest.approx(request.s, abs=0.1)


def test_slip_in_a_curve_is_taken_out_of_the_heading(server, decider, path):
    request = decider(path(radius=700.0)).request((100.0, 3.5, 0.1, 30.0))
    planned = server.plan(request).heading[1]
    nose_in = dataclasses.replace(request.ego, heading=planned + 0.007, yaw_rate=30.0 / 700.0)
    assert server.without_slip(0.05, nose_in).heading == pytest.approx(planned)
    astray = dataclasses.replace(nose_in, yaw_rate=0.0)  # on a straight, that is no slip
    assert server.without_slip(0.05, astray) == astray


def test_a_refused_decision_leaves_no_trace(decider):
    plain, tried = TrajectoryServer(MotionSettings()), TrajectoryServer(MotionSettings())
    for server in (plain, tried):
        server.plan(decider(offset=1.0).request((5.0, 0.0, 0.0, 10.0)))
    state = (5.4, 0.0, 0.0, 10.0)
    good = decider().request(state, 0.05)
    assert tried.plan(decider(cars=[(30.0, 0.0, 0.0)]).request(state, 0.05)) is None
    assert tried.plan(dataclasses.replace(good, d=good.d * np.nan)) is None
    assert tried.plan(decider().request((5.4, 0.0, 3.0, 10.0), 0.05)) is None
    impossible = decider(accelerate=lambda t, s, v: -30.0, stop=11.5).request(state, 0.05)
    assert tried.plan(impossible) is None
    assert np.array_equal(plain.plan(good).y, tried.plan(good).y)


def test_emergency_braking_follows_the_last_good_path(server, decider):
    good = server.plan(decider(offset=3.5).request((5.0, 0.0, 0.0, 20.0)))
    request = decider().request((good.x[10], good.y[10], good.heading[10], 20.0), 0.5)
    braking = server.emergency(request)
    assert braking.x[-1] - braking.x[0] == pytest.approx(20.0**2 / 16.0, abs=0.1)
    assert braking.y == pytest.approx(np.interp(braking.x, good.x, good.y), abs=0.15)
    assert len(server.review().time) == 0


def test_emergency_braking_follows_the_lane_without_one(server, decider, path):
    request = decider(path(radius=60.0)).request((28.0, 0.0, 0.0, 15.0))
    braking = server.emergency(dataclasses.replace(request, s=request.s * np.nan))
    assert abs(request.path.to_frenet(braking.x[-1], braking.y[-1])[1]) < 0.3
    assert braking.speed[-1] == 0.0


def test_the_reviewed_boxes_cover_the_trajectory(server, decider, path):
    trajectory = server.plan(decider(path(radius=30.0)).request((20.0, 0.0, 0.0, 6.0)))
    review = server.review()
    for (start, end), outline in zip(review.time, review.outline, strict=True):
        during = (trajectory.time > start) & (trajectory.time <= end)
        assert shapely.contains_xy(shapely.Polygon(outline), trajectory.x[during], trajectory.y[during]).all()


@pytest.mark.parametrize("wrong", [{"similarity_along": -1.0}, {"margin": math.nan}, {"sample_step": 1e-9}])
def test_impossible_settings_are_refused_by_name(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        MotionSettings(**wrong)


@pytest.mark.parametrize(("braking", "at_once"), [(3.0, 0.0), (6.0, -6.0)])
def test_urgent_braking_begins_at_once_and_other_braking_smoothly(server, decider, braking, at_once):
    driven = decider().drive(server, (5.0, 0.0, 0.0, 20.0), 0.5)
    state = [driven[name][-1] for name in ("x", "y", "heading", "speed")]
    trajectory = server.plan(decider(accelerate=lambda t, s, v: -braking).request(state, 0.5))
    assert trajectory.acceleration[0] == pytest.approx(at_once, abs=0.1)
