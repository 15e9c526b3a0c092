import numpy as np
import pytest
import shapely
from scipy.interpolate import BPoly

from epsilon.planning.motion.optimiser import Optimiser
from epsilon.planning.motion.settings import MotionSettings

DENSE = np.arange(0.005, 5.0, 0.01)


def corridor_of(request, settings):
    """Least and greatest s and d at the DENSE times, and the samples of the trajectory."""
    optimiser = Optimiser(settings, request.vehicle, 26, 0.2)
    corridor, times = optimiser.build_corridor(request), 0.2 * optimiser.knots
    optimiser.start_as_decided()
    box = np.searchsorted(times, DENSE) - 1
    back, front = (BPoly(face.T, times)(DENSE) for face in (corridor.back, corridor.front))
    return (back, front, corridor.right[box], corridor.left[box]), optimiser.solve(request, corridor, True)


def traffic(seed):
    """A leader, a follower and two full lanes beside an ego at 10 m/s."""
    random = np.random.default_rng(seed)
    beside = [
        (50.0 + s + random.uniform(-2, 2), side * random.uniform(2.3, 3.8), random.uniform(5, 15))
        for side in (-1, 1)
        for s in range(-40, 41, 10)
    ]
    return [(51.34 + random.uniform(6, 9), 0.3, 10.0), (51.34 - random.uniform(7, 9), -0.2, 10.0), *beside]


@pytest.mark.parametrize("seed", range(6))
def test_the_corridor_is_free_of_obstacles_and_holds_the_trajectory(decider, seed):
    cars = traffic(seed)
    decision = decider(cars=cars, edges=(-5.25, 5.25), accelerate=lambda t, s, v: 0.5 * np.cos(3 * t))
    (back, front, right, left), samples = corridor_of(
        decision.request((50.0, 0.0, 0.0, 10.0)), MotionSettings(sample_step=0.005)
    )
    swept = shapely.box(
        back - 1.10, right - 0.95, front + 3.78, left + 0.95
    )  # by the body, from anywhere inside
    for s, d, speed in cars:
        car = shapely.box(s + speed * DENSE - 2.44, d - 0.95, s + speed * DENSE + 2.44, d + 0.95)
        assert shapely.distance(swept, car).min() > 0.2
    x, y = samples[:2, 1::2]
    assert ((back < x) & (x < front) & (right < y) & (y < left)).all()


def test_a_leader_at_the_same_speed_costs_no_room(decider):
    request = decider(cars=[(50.0 + 3.78 + 2.0 + 2.44, 0.0, 30.0)]).request((50.0, 0.0, 0.0, 30.0))
    (_, front, _, _), _ = corridor_of(request, MotionSettings())
    assert front - (50.0 + 30.0 * DENSE) == pytest.approx(2.0 - MotionSettings().margin)


def test_the_corridor_holds_back_a_curve_that_would_rather_be_smooth(decider):
    decision = decider(
        accelerate=lambda t, s, v: -3.0 * (t > 0.9), cars=[(50 + 12 + 3.78 + 1 + 2.44, 0.0, 0.0)]
    )
    settings = MotionSettings(similarity_along=1e-3, sample_step=0.005, iterations=4000)
    (_, front, _, _), samples = corridor_of(decision.request((50.0, 0.0, 0.0, 6.0)), settings)
    assert (samples[0, 1::2] - front).max() == pytest.approx(0.0, abs=0.02)


def test_lane_edges_allow_for_the_width_of_the_body(decider):
    (_, _, right, left), _ = corridor_of(decider(edges=(-1.75, 2.0)).request((5, 0, 0, 9)), MotionSettings())
    assert right == pytest.approx(-0.8) and left == pytest.approx(1.05)
