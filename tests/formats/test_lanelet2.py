"""Lanelet2 maps against the format's own library, and files of tracks."""

from pathlib import Path

import numpy as np
import pytest

from epsilon.core.errors import InputError
from epsilon.documents.xml import read_xml
from epsilon.formats.lookup import find_scenario
from epsilon.road.files import read_map
from epsilon.road.lanelet2 import osm
from epsilon.road.lanelet2.reader import read_survey

DEGREE = 111_000.0  # m, roughly
WAYS = {  # two lanes east from x = -60 to 60 in three pieces, and a side road north through them
    **{
        10 * row + k: [(x, y) for x in ends]
        for row, y in enumerate((0, 3.5, 7), 1)
        for k, ends in enumerate(((-60, -8), (-8, 8), (8, 60)))
    },
    **{
        10 * row + k: [(x, y) for y in ends]
        for row, x in ((4, -2), (5, 2))
        for k, ends in enumerate(((-40, -3), (-3, 10), (10, 40)))
    },
    60: [(-2, -4), (2, -4)],
    61: [(3, -4), (3.5, -4)],
}


def tags(**values):
    return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in values.items())


def small_map(file, coordinates="artificial", line="dashed", rule="right_of_way"):
    """Some of its ways run against their lanelets."""
    nodes = {point: k for k, point in enumerate(dict.fromkeys(p for way in WAYS.values() for p in way), 1000)}
    parts = []
    for (x, y), k in nodes.items():
        north, east = (49, 9) if coordinates == "real" else (0, 0)
        place = f'lat="{y / DEGREE + north:.10f}" lon="{x / DEGREE + east:.10f}"'
        local = tags(local_x=x, local_y=y) * (coordinates == "local")
        parts.append(f'<node id="{k}" version="1" {place}>{local}</node>')
    for k, way in WAYS.items():
        kind = ("traffic_sign", "de206") if k == 61 else ("line_thin", line if k // 10 == 2 else "solid")
        listed = "".join(f'<nd ref="{nodes[point]}"/>' for point in (way[::-1] if k in (11, 21) else way))
        parts.append(f'<way id="{k}" version="1">{listed}{tags(type=kind[0], subtype=kind[1])}</way>')

    def relation(k, members, **named):
        listed = "".join(f'<member type="{kind}" ref="{ref}" role="{role}"/>' for kind, ref, role in members)
        parts.append(f'<relation id="{k}" version="1">{listed}{tags(**named)}</relation>')

    for first, left, right in ((100, 20, 10), (110, 30, 20), (120, 40, 50)):
        for k in range(3):
            members = [("way", left + k, "left"), ("way", right + k, "right")]
            members += [("relation", 200, "regulatory_element")] * (first + k == 120)
            relation(first + k, members, type="lanelet", subtype="road", location="urban", one_way="yes")
    members = [("way", 60, "ref_line"), ("way", 61, "refers")]
    if rule == "right_of_way":
        members += [("relation", 120, "yield"), *(("relation", k, "right_of_way") for k in (101, 111))]
    relation(200, members, type="regulatory_element", subtype=rule)
    Path(file).write_text('<osm version="0.6">\n' + "\n".join(parts) + "\n</osm>")
    return Path(file)


def compare_with_the_library(file, origin):
    lanelet2 = pytest.importorskip("lanelet2")
    theirs, _ = lanelet2.io.loadRobust(
        str(file), lanelet2.projection.UtmProjector(lanelet2.io.Origin(*origin[::-1]))
    )
    rules = lanelet2.traffic_rules.create(
        lanelet2.traffic_rules.Locations.Germany, lanelet2.traffic_rules.Participants.Vehicle
    )
    routing, survey = (
        lanelet2.routing.RoutingGraph(theirs, rules),
        read_survey(read_xml(file), osm.utm(*origin)),
    )
    names = {lane: int(name) for lane, name in survey.names.items()}
    assert set(names.values()) == {each.id for each in theirs.laneletLayer if rules.canPass(each)}
    for lane in survey.lanes:
        own = theirs.laneletLayer[names[lane.id]]
        ends = np.array(
            [(point.x, point.y) for point in (own.centerline[0], own.centerline[len(own.centerline) - 1])]
        )
        assert lane.centre[[0, -1]] == pytest.approx(ends, abs=0.01)
        assert {names[each] for each in lane.successors} == {
            each.id for each in routing.following(own, False)
        }
        assert (lane.may_change_left.any(), lane.may_change_right.any()) == (
            bool(routing.left(own)),
            bool(routing.right(own)),
        )
        assert lane.speed_limit * 3.6 == pytest.approx(rules.speedLimit(own).speedLimit, abs=0.01)


@pytest.mark.parametrize("line", ["dashed", "solid", "solid_dashed", "dashed_solid"])
@pytest.mark.parametrize(("coordinates", "origin"), [("artificial", (0.0, 0.0)), ("real", (9.0, 49.0))])
def test_a_small_map_is_read_as_the_library_reads_it(tmp_path, line, coordinates, origin):
    compare_with_the_library(small_map(tmp_path / "a.osm", coordinates, line), origin)


def test_a_real_map_is_read_as_the_library_reads_it(shared):
    compare_with_the_library(shared / "taf-bw/maps/k733_2020-09-15.osm", (8.4374, 49.0053))


@pytest.mark.parametrize(("rule", "lights"), [("right_of_way", 0), ("traffic_light", 1)])
def test_the_side_road_stops_at_its_line_and_gives_way(tmp_path, rule, lights):
    road = read_map(small_map(tmp_path / "a.osm", "local", rule=rule))
    ((side, (line,)),) = [(lane, lane.stop_lines) for lane in road.lanes if lane.stop_lines]
    assert road.graph.path((side.id,)).pose(line.s)[:2] == pytest.approx((0.0, -4.0), abs=0.5)
    assert (len(road.signals), line.signal) == (lights, 0 if lights else None)
    assert lights or len(road.graph[side.successors[0]].yields_to) == 2


def tracks(shift=0.0):
    rows = [["track_id", "timestamp_ms", "agent_type", "x", "y", "vx", "vy", "psi_rad", "length", "width"]]
    for frame in range(80):
        rows.append([1, 100 * frame, "car", frame - 50.5, 1.75 + shift, 10, 0, 0, 4.5, 1.8])
        rows.append(["P2", 100 * frame, "pedestrian/bicycle", 0.125 * frame, 12 + shift, 1.25, 0, "", "", ""])
    return [list(map(str, row)) for row in rows]


SAVED = {
    "semicolons and decimal commas": lambda rows: "\r\n".join(
        ";".join(row).replace(".", ",") for row in rows
    ),
    "other order and case": lambda rows: "\n".join(",".join(row[::-1]).upper() for row in rows),
    "empty rows and a mark": lambda rows: (
        "\ufeff" + "\n,,,,,,,,,\n".join(",".join(row) for row in rows) + "\n\n"
    ),
}


def drive(epsilon, text, out):
    Path(out).mkdir()
    Path(out, "t.csv").write_text(text, encoding="utf-8", newline="")
    return epsilon(
        "run",
        f"scenario={out}/t.csv",
        f"map={small_map('a.osm', 'local')}",
        "planner=human",
        f"out={out}/out",
    )


@pytest.mark.parametrize("saved", SAVED)
def test_a_file_as_a_spreadsheet_saves_it_gives_the_same_drive(epsilon, summaries, saved):
    drive(epsilon, "\n".join(map(",".join, tracks())), "a")
    drive(epsilon, SAVED[saved](tracks()), "b")
    (summary,) = summaries("b/out").values()
    assert summary["success"] and summary["distance"] == pytest.approx(79.0, abs=0.1)
    assert len({next(Path(out).glob("out/episodes/*/trace.parquet")).read_bytes() for out in "ab"}) == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("\n".join(map(",".join, tracks(9.0))), "lie off the map"),
        ("frame,id,x,y,width,height,xVelocity\n1,1,0,0,4,2,30", "a scenario is YAML (.yaml), OpenSCENARIO"),
        ("\n".join(map(",".join, tracks())).replace("-48.5", "soon"), "line 6: x is 'soon'"),
    ],
)
def test_a_wrong_file_is_refused_with_its_cause(epsilon, text, cause):
    result = drive(epsilon, text, "a")
    assert (result.status, result.err.count("\n")) == (2, 1) and cause in result.err


def test_a_protobuf_is_told_which_kinds_are_read(tmp_path):
    (tmp_path / "a.pb").write_bytes(bytes(range(200)))
    with pytest.raises(InputError, match=r"not read; a scenario is .*SUMO"):
        find_scenario(str(tmp_path / "a.pb"))
