import math

import numpy as np
import pytest

from epsilon.road.opendrive import parse_opendrive
from epsilon.simulation.director import Director
from epsilon.simulation.library import load_scenario
from epsilon.simulation.settings import TrafficSettings


def road(name, heading, height):
    x, y = -150.0 * math.cos(heading), -150.0 * math.sin(heading)
    return (
        f'<road id="{name}" length="300"><elevationProfile><elevation s="0" a="{height}"/></elevationProfile>'
        f'<planView><geometry s="0" x="{x}" y="{y}" hdg="{heading}" length="300"><line/></geometry>'
        '</planView><lanes><laneSection s="0"><right><lane id="-1" type="driving"><width a="3.5"/></lane>'
        "</right></laneSection></lanes></road>"
    )


@pytest.mark.parametrize(("heading", "height"), [(0.01, 7.0), (0.1, -6.0), (1.5, 0.0)])
def test_no_traffic_from_another_level_stands_on_the_egos_road(heading, height):
    both = parse_opendrive(f"<OpenDRIVE>{road(1, 0.0, 0.0)}{road(2, heading, height)}</OpenDRIVE>")
    met = 0
    for seed in range(8):
        director = Director(load_scenario("free_drive"), both, TrafficSettings(), seed)
        ego, cast = director.ego_start, director.cast
        across = (cast.y - ego.y) * math.cos(ego.heading) - (cast.x - ego.x) * math.sin(ego.heading)
        is_other_level = np.abs(cast.heading - ego.heading) > 0.005
        assert not (is_other_level & (np.abs(across) < 2.0)).any()
        met += (~is_other_level).sum()
    assert met
