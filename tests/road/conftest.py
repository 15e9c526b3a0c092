import math

import numpy as np
import pytest


@pytest.fixture
def carla():
    return pytest.importorskip("carla", reason="the carla package does not exist for this platform")


@pytest.fixture
def same_as_carla(carla):
    """Checks a map against CARLA's own waypoints and topology for the untouched text."""

    def check(road):
        world = carla.Map("reference", road.opendrive)
        if not hasattr(carla.Waypoint, "is_rht") and 'rule="LHT"' in road.opendrive:
            return world

        def under(waypoint):
            place, yaw = waypoint.transform.location, waypoint.transform.rotation.yaw
            pose = (np.array([value]) for value in (place.x, -place.y, -math.radians(yaw)))
            found = road.graph.locator.matches(*pose)
            # The towns have kinks, and sideways steps of half a metre.
            return found[(abs(found["d"]) < 0.5) & (found["alignment"] > 0.9) & (found["outside"] < 0.1)]

        # Not at s = 0, since some roads are only a millimetre long.
        waypoints = [p for p in world.generate_waypoints(9.0) if p.lane_width > 2.0 and p.s > 0.1]
        waypoints = [p for p in waypoints if p.next(15.0) or p.previous(15.0)]  # without stray stubs
        assert waypoints
        for waypoint in waypoints[:: len(waypoints) // 600 + 1]:
            reachable = list(under(waypoint)["lane"])
            assert reachable, waypoint
            for _ in range(6):
                reachable += {k for lane in reachable for k in road.graph.successors(lane)} - set(reachable)
            for ahead in waypoint.next(25.0):
                if ahead.lane_width > 2.0 and ahead.lane_type == carla.LaneType.Driving:
                    assert set(under(ahead)["lane"]) & set(reachable), (str(waypoint), str(ahead))
        return world

    return check
