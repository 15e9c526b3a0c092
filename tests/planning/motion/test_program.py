import numpy as np
import pytest
from scipy.interpolate import BPoly

from epsilon.planning.motion.bezier import ACCELERATION, POSITION, SPEED, evaluate, knots_for
from epsilon.planning.motion.program import TOLERANCE, BezierProgram

KNOTS = knots_for(25)
DENSE = np.linspace(0.0, 5.0, 1001)


def spline(curve):
    return BPoly(curve[POSITION].T, 0.2 * KNOTS)


def test_rest_to_rest_is_the_closed_form_of_least_jerk():
    program = BezierProgram(KNOTS, 0.2, similarity=0.0, iterations=4000)
    for order, value in ((POSITION, 10.0), (SPEED, 0.0), (ACCELERATION, 0.0)):
        program.lower[order, -1, 5 - order] = program.upper[order, -1, 5 - order] = value
    u = DENSE / 5.0
    assert spline(program.solve())(DENSE) == pytest.approx(10 * (10 * u**3 - 15 * u**4 + 6 * u**5), abs=0.01)


def test_steady_acceleration_is_followed_exactly():
    program = BezierProgram(KNOTS, 0.2, similarity=50.0, iterations=400)
    times = 0.2 * np.arange(1, 26)
    program.start[:], program.reference[:] = (0.0, 8.0, -1.0), 8.0 * times - 0.5 * times**2
    assert spline(program.solve())(DENSE, 2) == pytest.approx(-1.0, abs=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_the_whole_curve_keeps_the_bounds_of_its_control_points(seed):
    program = BezierProgram(KNOTS, 0.2, similarity=50.0, iterations=2000)
    speeds = 6.0 + np.cumsum(np.random.default_rng(seed).uniform(-0.9, 1.0, 25))
    program.start[:], program.reference[:] = (0.0, 6.0, 0.0), 0.2 * np.cumsum(speeds)
    bounds = ((0.0, 0.97 * program.reference[-1]), (0.0, 7.0), (-2.0, 1.0))
    for order, (least, most) in enumerate(bounds):
        program.lower[order], program.upper[order] = least, most
    curve = program.solve()
    for order, (least, most) in enumerate(bounds):
        values = spline(curve)(DENSE, order)
        assert least - TOLERANCE[order] <= values.min() and values.max() <= most + TOLERANCE[order]
        assert np.abs(np.diff(values)).max() < 0.2  # no jump at a knot
        assert [evaluate(curve, KNOTS, t / 0.2)[order] for t in DENSE[::37]] == pytest.approx(values[::37])


def test_an_impossible_problem_has_no_solution_and_spoils_nothing():
    program = BezierProgram(KNOTS, 0.2, similarity=50.0, iterations=400)
    program.start[:], program.reference[:] = (0.0, 10.0, 0.0), 2.0 * np.arange(1, 26)
    program.lower[ACCELERATION], program.upper[POSITION] = -3.0, 15.0  # it takes 16.7 m to stop
    program.lower[SPEED] = 0.0
    assert program.solve() is None
    program.upper[POSITION] = 49.0
    assert spline(program.solve())(5.0) == pytest.approx(49.0, abs=0.02)
