import numpy as np
import pytest

from epsilon import EgoState, Lane, Mission, Observation, Tracklet
from epsilon.planning.baselines import ConstantSpeedPlanner


def test_it_drives_through_a_stopped_car_at_its_starting_speed(highway, drive):
    start = Observation(
        0.0, EgoState(0.0, 0.0, 0.0, 9.0), highway(), [Tracklet(1, 15.0, 0.0, 0.0, 0.0)], Mission(20.0)
    )
    states, _ = drive(start, 4.0, ConstantSpeedPlanner())
    assert states["x"] == pytest.approx(0.9 * np.arange(40)) and states["y"] == pytest.approx(0.0, abs=1e-6)


@pytest.mark.parametrize(("route", "turned"), [((), 0.0), ((0, 2), (39.0 - 11.34) / 30.0)])
def test_at_a_fork_it_takes_its_route(drive, route, turned):
    angle = np.linspace(0.0, 2.0, 61)
    bend = 30.0 * np.column_stack((np.sin(angle), 1.0 - np.cos(angle)))
    lanes = [Lane(0, [(-50, 0), (0, 0)], successors=[1, 2]), Lane(1, [(0, 0), (200, 0)]), Lane(2, bend)]
    start = Observation(0.0, EgoState(-10.0, 0.0, 0.0, 10.0), lanes, mission=Mission(route=route))
    assert drive(start, 4.0, ConstantSpeedPlanner())[0]["heading"][-1] == pytest.approx(turned, abs=0.01)


def test_with_no_lanes_it_goes_straight_on():
    path = ConstantSpeedPlanner().plan(Observation(0.0, EgoState(0.0, 0.0, np.pi / 2, 10.0), [])).trajectory
    assert (path.x[-1], path.y[-1]) == pytest.approx((0.0, 50.0 - 1.34), abs=1e-6)
