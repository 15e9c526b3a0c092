import numpy as np
import pytest
import shapely

from epsilon.core.lane import Lane, StopLine
from epsilon.perception.lanes import ErrorField, NoisyLanes
from epsilon.perception.settings import LaneSettings


def road():
    """Two lanes, in ten sections of 100 m."""
    return [
        Lane(
            2 * k + side,
            [(100 * k, 3.5 * side), (100 * k + 100, 3.5 * side)],
            left=None if side else 2 * k + 1,
            right=2 * k if side else None,
            successors=[2 * k + 2 + side],
            stop_lines=[StopLine(99.0, 7)],
            speed_limit=20.0,
        )
        for k in range(10)
        for side in (0, 1)
    ]


def noisy(**settings):
    return NoisyLanes(LaneSettings(**settings), road(), np.random.default_rng(0))


def test_lanes_in_range_come_whole_with_their_neighbours_ids_and_joins():
    seen = {lane.id: lane for lane in noisy(noise=0.2).around(0.0, 300.0, 0.0)}
    assert list(seen) == list(range(12))  # lanes 1 and 11 are just out of range, beside two that are in it
    for lane, true in zip(seen.values(), road(), strict=False):
        assert (
            0.05 < shapely.LineString(lane.centre).hausdorff_distance(shapely.LineString(true.centre)) < 1.0
        )
        assert (lane.left, lane.right, lane.successors) == (true.left, true.right, true.successors)
        assert lane.speed_limit == 20.0 and lane.may_change_left.all() == (true.left is not None)
        assert lane.length - lane.stop_lines[0].s == pytest.approx(1.0, abs=0.05)
        if lane.id + 2 in seen:
            assert lane.centre[-1] == pytest.approx(seen[lane.id + 2].centre[0], abs=1e-9)


def test_the_same_object_is_returned_between_refreshes():
    lanes = noisy()
    seen = [lanes.around(0.05 * k, 0.5 * k, 0.0) for k in range(61)]
    assert [k for k in range(1, 61) if seen[k] is not seen[k - 1]] == [20, 40, 60]
    assert 0.0 < np.abs(seen[20][0].centre - seen[0][0].centre).max() < 0.03
    exact = noisy(noise=0.0)
    assert exact.around(0.0, 10.0, 0.0) is exact.around(5.0, 20.0, 0.0)


def test_a_long_period_never_lets_the_ego_outrun_its_lanes():
    lanes = noisy(period=3600.0)
    for x in range(0, 800, 5):
        assert max(lane.centre[-1, 0] for lane in lanes.around(x / 30, x, 0.0)) >= x + 149


def test_the_error_has_the_stated_size_and_fades_with_time():
    rng = np.random.default_rng(0)
    fields, points = [ErrorField(LaneSettings(), rng) for _ in range(100)], rng.uniform(0, 5000, (200, 2))
    now, later = (np.vstack([field.at(points, time) for field in fields]) for time in (0.0, 10.0))
    assert now.std(axis=0) == pytest.approx((0.05, 0.05), rel=0.03)
    assert np.corrcoef(now.ravel(), later.ravel())[0, 1] == pytest.approx(np.exp(-0.5), abs=0.05)
