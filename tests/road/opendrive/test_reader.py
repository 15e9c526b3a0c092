import graphlib
import re

import numpy as np
import pytest

from epsilon.core.errors import InputError
from epsilon.documents import xml
from epsilon.road.builtin import build_road
from epsilon.road.conflicts import find_conflicts
from epsilon.road.opendrive import parse_opendrive, read_opendrive
from epsilon.road.specs import Crossroads, Highway

MAPS = [
    "Town01",
    "Town03",
    "Town04",
    "Town06",
    "curves",
    "e6mini",
    "fabriksgatan_traffic_lights",
    "two_plus_one",
    "with-signals/Town04",
    "with-signals/Town06",
    "with-signals/Town10HD",
]
TEXT = build_road(Highway(length=100.0)).opendrive
LIMIT = '<speed max="120" unit="km/h" />'


@pytest.mark.parametrize("name", MAPS)
def test_real_maps(shared, name, same_as_carla):
    road = read_opendrive(shared / "maps" / f"{name}.xodr")
    graph = road.graph
    for lane in road.lanes:
        assert lane.length <= 250.0
        assert np.diff(lane.stations).max() < 2.0
        assert all(np.linalg.norm(graph[k].centre[0] - lane.centre[-1]) < 0.1 for k in lane.successors)
        if lane.left is not None and not lane.parking:
            assert graph[lane.left].right == lane.id
            step, across = lane.centre[1] - lane.centre[0], graph[lane.left].centre[0] - lane.centre[0]
            assert step[0] * across[1] - step[1] * across[0] > 0.0
    graphlib.TopologicalSorter({lane.id: lane.yields_to for lane in road.lanes}).prepare()
    for conflict in find_conflicts(road.lanes, road.heights):
        assert road.signals or (
            conflict.first in graph[conflict.second].yields_to
            or conflict.second in graph[conflict.first].yields_to
        )
    same_as_carla(road)


def test_a_roundabout_has_the_right_of_way(shared):
    road = read_opendrive(shared / "maps" / "Town03.xodr")
    ring = {lane.id for lane in road.lanes if np.ptp(r := np.hypot(*lane.centre.T)) < 2.0 and r.max() < 26.0}
    entering = [
        lane for lane in road.lanes if np.hypot(*lane.centre[0]) > 27.0 and ring & set(lane.successors)
    ]
    assert len(entering) >= 4
    for lane in entering:
        assert lane.yields_to
        assert not any(lane.id in road.graph[k].yields_to for k in ring)


def test_only_the_light_for_cars_makes_a_stop_line(shared):
    road = read_opendrive(shared / "maps" / "fabriksgatan_traffic_lights.xodr")
    assert [signal.opendrive_id for signal in road.signals] == ["1"]
    assert [line.s for lane in road.lanes for line in lane.stop_lines] == pytest.approx([109.0], abs=0.3)


def test_a_light_may_reach_its_lanes_by_reference():
    text = build_road(Crossroads()).opendrive.replace('fromLane="-1" toLane="-1"', 'fromLane="0" toLane="0"')
    reference = '<signalReference id="1" s="0" t="0" orientation="-"><validity fromLane="-1" toLane="-1"/>'
    text = re.sub(
        r'(<road name="road 1\d"[^>]*>)', rf"\1<signals>{reference}</signalReference></signals>", text
    )
    road = parse_opendrive(text)
    (approach,) = (lane for lane in road.lanes if lane.stop_lines)
    assert tuple(approach.centre[-1].round(2)) == (-10.5, -1.75)
    assert [approach.length - line.s for line in approach.stop_lines] == pytest.approx([1.0])
    assert [signal.opendrive_id for signal in road.signals] == ["1"]


@pytest.mark.parametrize(
    ("record", "limit"),
    [('<speed max="25" unit="mph"/>', 11.176), ('<speed max="1e1"/>', 10.0), ("", 50 / 3.6)],
)
def test_speed_limits(record, limit):
    assert parse_opendrive(TEXT.replace(LIMIT, record)).lanes[0].speed_limit == pytest.approx(limit)


def test_a_double_line_is_crossed_only_from_its_broken_side():
    text = TEXT.replace('type="broken"', 'type="solid broken"').replace(' laneChange="both"', "")
    inner, outer = parse_opendrive(text).lanes
    assert (inner.may_change_right.any(), outer.may_change_left.all()) == (False, True)


def test_utm_coordinates_and_named_roads():
    text = TEXT.replace('x="0.0" y="5.25"', 'x="612345.125" y="5312345.25"').replace('id="1"', 'id="High St"')
    assert parse_opendrive(text).lanes[1].centre[-1] == pytest.approx([612445.125, 5312340.0], abs=0.005)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(tmp_path, encoding):
    text = TEXT.replace("road 1", "Große Straße")
    file = tmp_path / "Köln [1].xodr"
    file.write_bytes(text.replace("?>", ' encoding="UTF-8"?>').replace("\n", "\r\n").encode(encoding))
    road = read_opendrive(file)
    assert (road.name, road.opendrive, len(road.lanes)) == ("Köln [1]", text, 2)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("cut-short", "line 2: .* cut short"),
        ("lane-without-geometry", "no <geometry>"),
        ("no-lanes", "no driving"),
    ],
)
def test_bad_maps(shared, name, cause):
    with pytest.raises(InputError, match=rf"\Amap .*{name}.xodr: .*{cause}.*\Z"):
        read_opendrive(shared / "bad-maps" / f"{name}.xodr")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("<html/>", "root element is <html>, not <OpenDRIVE>"),
        ('<!DOCTYPE a [<!ENTITY x SYSTEM "other.txt">]><OpenDRIVE>&x;</OpenDRIVE>', "entities"),
        ("<OpenDRIVE>" + "<a>" * 300, "nested"),
        (TEXT.replace('a="3.5"', 'a="3,5"'), r"line \d+: a='3,5'.*decimal point"),
        (TEXT.replace('a="3.5"', 'a="nan"'), "not a usable number"),
        (TEXT.replace('a="3.5"', 'a="0"'), "has a length and a <width>"),
        (TEXT.replace('length="100.0"', 'length="1e8"'), "1,000 km"),
        (TEXT.replace("km/h", "knots"), "speed unit"),
    ],
    ids=lambda value: value[:12],
)
def test_faults_are_named(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_opendrive(text)


def test_missing_and_oversized_files(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="no such file"):
        read_opendrive(tmp_path / "absent.xodr")
    monkeypatch.setattr(xml, "LARGEST_FILE", 100)
    with pytest.raises(InputError, match="larger than"):
        parse_opendrive(TEXT)
