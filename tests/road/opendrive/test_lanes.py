import subprocess
import sys

import numpy as np
import pytest

from epsilon.core.lane import Oncoming, Side
from epsilon.road.conflicts import find_conflicts
from epsilon.road.opendrive import parse_opendrive
from epsilon.road.routes import shortest_route


@pytest.mark.parametrize(
    ("mark", "eastwards", "westwards"),
    [
        ("broken", True, True),
        ("solid", False, False),
        ("solid broken", True, False),
        ("broken solid", False, True),
    ],
)
def test_the_centre_line_says_who_may_pass(xodr, mark, eastwards, westwards):
    narrowing = xodr.lane(1, inside='<width sOffset="0" a="4" b="-0.005"/>')
    lanes = xodr.section(narrowing, xodr.lane(0, "none", mark=mark), xodr.lane(-1), xodr.lane(-2))
    inner, outer, opposite = parse_opendrive(xodr.document(xodr.road(lanes))).lanes
    assert inner.oncoming == Oncoming(Side.LEFT, pytest.approx(3.5), eastwards)
    assert (outer.oncoming, opposite.oncoming) == (None, Oncoming(Side.LEFT, 3.0, westwards))


def test_there_is_no_oncoming_lane_across_a_median_or_in_a_junction(xodr):
    divided = xodr.road(xodr.section(xodr.lane(2), xodr.lane(1, "median"), xodr.lane(-1)))
    junction = xodr.road(xodr.section(xodr.lane(1), xodr.lane(-1)), id=2, junction=7)
    assert [lane.oncoming for lane in parse_opendrive(xodr.document(divided, junction)).lanes] == [None] * 4


def test_a_parking_lane_can_be_left_but_not_entered(xodr):
    own = xodr.lane(-1, mark="solid")
    lanes = xodr.section(own, xodr.lane(-2)) + xodr.section(own, xodr.lane(-2, "parking"), s=50)
    road = parse_opendrive(xodr.document(xodr.road(lanes)))
    parking, beside = road.lane_of("1", -2, 70.0), road.lane_of("1", -1, 70.0)
    assert [lane.id for lane in road.lanes if lane not in road.graph.driving_lanes] == [parking]
    assert shortest_route(road.graph, parking, beside) == (parking, beside)
    assert all(shortest_route(road.graph, lane.id, parking) is None for lane in road.graph.driving_lanes)


def test_a_bidirectional_lane_runs_both_ways(xodr):
    road = parse_opendrive(xodr.document(xodr.road(xodr.section(xodr.lane(-1, "bidirectional")))))
    ends = [lane.centre[[0, -1], 0] for lane in road.graph.driving_lanes]
    np.testing.assert_allclose(ends, [[0, 100], [100, 0]], atol=1e-4)


def test_nobody_drives_along_a_shared_middle_lane(xodr):
    lanes = xodr.section(xodr.lane(2), xodr.lane(1, "bidirectional"), xodr.lane(-1))
    road = parse_opendrive(xodr.document(xodr.road(lanes)))
    assert [(lane.centre[0, 1], lane.left) for lane in road.graph.driving_lanes] == [
        (-1.5, None),
        (4.5, None),
    ]
    assert [(lane.centre[0, 1], lane.may_change_right.all()) for lane in road.lanes if lane.parking] == [
        (1.5, True)
    ] * 2


@pytest.mark.parametrize(("height", "conflicts"), [(0, 1), (6, 0)])
def test_roads_at_different_heights_do_not_conflict(xodr, height, conflicts):
    plan = '<geometry s="0" x="50" y="-50" hdg="1.57" length="100"><line/></geometry>'
    profile = f'<elevationProfile><elevation s="0" a="{height}"/></elevationProfile>'
    road = parse_opendrive(
        xodr.document(xodr.road(junction=7), xodr.road(id=2, plan=plan, more=profile, junction=7))
    )
    assert len(find_conflicts(road.lanes, road.heights)) == conflicts
    assert sum(len(lane.yields_to) for lane in road.lanes) == conflicts


def test_slivers_repeats_and_links_to_nothing_are_harmless(xodr, caplog):
    lane = xodr.lane(
        -1, inside='<width sOffset="0" a="3"/><roadMark sOffset="39.99999999999997" type="solid"/>'
    )
    lanes = "".join(
        xodr.section(lane, xodr.lane(-2, inside='<width a="0"/>'), s=s) for s in (60, 0, 60, 100, 140)
    )
    plan = '<geometry s="0" x="9" y="9" hdg="1" length="0"><arc curvature="0"/></geometry>'
    plan = '<geometry s="0" x="0" y="0" hdg="0" length="100"><line/></geometry>' + plan
    link = '<link><successor elementType="road" elementId="404" contactPoint="start"/></link>'
    junction = '<junction id="3"><connection incomingRoad="1" connectingRoad="405"/></junction>'
    road = parse_opendrive(
        xodr.document(xodr.road(lanes, plan=plan, more=link), xodr.road(id=2, length=0), junction)
    )
    assert road.graph.path(road.graph.chain(0, 500.0)).length == pytest.approx(100.0, abs=1e-3)
    assert not caplog.messages


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('a="3"', 'a="3,5"', "decimal point"),
        ("<line/>", "<squiggle/>", "needs one of"),
        ("<line/>", '<spiral curvEnd="1e8"/>', "turns by more"),
        ('a="3"', 'a="3" d="1e6"', "jump"),
        ("</lanes>", '</lanes><type s="0"><speed max="5" unit="knots"/></type>', "speed unit"),
        ('id="2"', 'id="1"', "same id"),
    ],
)
def test_a_flawed_road_is_named_and_left_out(xodr, caplog, old, new, cause):
    road = parse_opendrive(xodr.document(xodr.road(), xodr.road(id=2).replace(old, new)), "village")
    assert len(road.lanes) == 1
    (message,) = caplog.messages
    assert message.startswith("warning: map village: road '")
    assert "line 2" in message
    assert cause in message


def test_a_map_is_read_without_carla(xodr, tmp_path):
    file = tmp_path / "road.xodr"
    file.write_text(xodr.document(xodr.road()))
    program = (
        "import sys; sys.modules['carla'] = None; from epsilon.road.opendrive import read_opendrive; "
        "print(round(read_opendrive(sys.argv[1]).lanes[0].length))"
    )
    assert subprocess.check_output([sys.executable, "-c", program, file], text=True) == "100\n"
