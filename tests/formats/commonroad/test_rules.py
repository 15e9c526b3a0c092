"""Lines, kerbs, signs, lights and lanes that are closed to cars."""

import pytest

from epsilon.core.errors import InputError
from epsilon.core.lane import Light
from epsilon.core.tracklets import ActorKind
from epsilon.formats.commonroad import read_commonroad
from tests.formats.recorded.test_road import crossroads, first_truth, graph_of, light


@pytest.fixture
def painted(write_commonroad):
    """Lanelet 2 is to the left of lanelet 1. Each gives its own word for the line between them."""

    def read(own, other, **options):
        file = write_commonroad(**options)
        first, second = file.read_text().split('<lanelet id="2"')
        for text, side in ((own, "left"), (other, "right")):
            end = f"</{side}Bound>"
            mark = f"<lineMarking>{text}</lineMarking>{end}" if text else end
            first, second = (
                (first.replace(end, mark), second) if side == "left" else (first, second.replace(end, mark))
            )
        file.write_text(f'{first}<lanelet id="2"{second}')
        return read_commonroad(file).lanes

    return read


@pytest.mark.parametrize(
    ("own", "other", "leftwards", "rightwards"),
    [
        ("solid_dashed", "solid_dashed", True, False),
        ("dashed_solid", "dashed_solid", False, True),
        ("dashed_solid", "", False, True),
        ("dashed_dashed", "Dashed_Dashed", True, True),
        ("solid_solid", "unknown", False, False),
        ("curb", "curb", False, False),
        ("no_marking", "lowered_curb", False, False),
    ],
)
def test_a_line_is_crossed_only_from_its_dashed_side_and_a_kerb_never(
    painted, own, other, leftwards, rightwards
):
    right, left = painted(own, other)
    assert (right.may_change_left.any(), left.may_change_right.any()) == (leftwards, rightwards)


def test_an_unknown_line_is_refused(painted):
    with pytest.raises(InputError, match="lanelet 1: its <lineMarking> is 'soild'"):
        painted("soild", "")


def signed(write, *codes, country="ZAM"):
    elements = "".join(
        f"<trafficSignElement><trafficSignID>{code}</trafficSignID><additionalValue>14</additionalValue>"
        "</trafficSignElement>"
        for code in codes
    )
    file = write(
        lanelets=crossroads('<trafficSignRef ref="60"/>'),
        more=f'<trafficSign id="60">{elements}</trafficSign>',
    )
    text = file.read_text(encoding="utf-8").replace(
        "<commonRoad ", f'<commonRoad benchmarkID="{country}_A-1" '
    )
    file.write_text(text, encoding="utf-8")
    return read_commonroad(file)


LIMITS = {"RUS": "3.24", "ARG": "R15", "BEL": "C43", "FRA": "B14", "HRV": "B31", "ESP": "r301", "PRI": "R2-1"}


@pytest.mark.parametrize(("country", "code"), [*LIMITS.items(), ("GRC", "\N{GREEK CAPITAL LETTER RHO}-32")])
def test_each_countrys_limit_sign(write_commonroad, country, code):
    for named in (country, "ZAM"):
        assert signed(write_commonroad, code, country=named).lanes[0].speed_limit == 14.0


def test_other_signs_are_obeyed_or_named(write_commonroad):
    assert signed(write_commonroad, "306").lanes[0].oncoming.may_pass
    log = signed(write_commonroad, "276", "R1-3", "267")
    assert not log.lanes[0].oncoming.may_pass and log.lanes[0].stop_lines
    assert log.notes == ("these signs are neither obeyed nor judged: 267",)


def test_an_inactive_light_is_dark_and_an_unlit_arrow_leaves_it_to_the_main_light(write_commonroad):
    arrow = light(51, "left", 20).replace("red", "inactive")
    alone = write_commonroad(lanelets=crossroads('<trafficLightRef ref="51"/>'), more=arrow)
    assert first_truth(alone, 900).lights == {51: Light.DARK}
    entry = '<trafficLightRef ref="50"/><trafficLightRef ref="51"/>'
    both = write_commonroad(
        lanelets=crossroads(entry), more=light(50, "leftStraight", 10) + arrow, name="ZAM_B-1"
    )
    assert graph_of(both)[4].stop_lines[0].signal == 51
    colours = [read_commonroad(both).lights[51].at(time) for time in (0.5, 1.5, 2.5, 3.5)]
    assert colours == [Light.RED, Light.GREEN, Light.GREEN, Light.GREEN]


@pytest.mark.parametrize(
    ("more", "reserved", "parking"),
    [
        ("<laneletType>busLane</laneletType>", (ActorKind.BUS,), False),
        ("<userOneWay>bicycle</userOneWay>", (ActorKind.CYCLIST,), False),
        ("<laneletType>shoulder</laneletType>", (), True),
        ("<laneletType>busStop</laneletType><userOneWay>vehicle</userOneWay>", (), False),
    ],
)
def test_a_lane_that_is_closed_to_cars_is_nobodys_neighbour(write_commonroad, more, reserved, parking):
    lanelets = {
        1: ([(0, 0), (150, 0)], '<adjacentLeft ref="2" drivingDir="same"/>'),
        2: ([(0, 3.5), (150, 3.5)], f'<adjacentRight ref="1" drivingDir="same"/>{more}'),
    }
    graph = graph_of(write_commonroad(lanelets=lanelets))
    for lane in (2, *graph[2].successors):  # also beyond the map's edge
        assert (graph[lane].reserved_for, graph[lane].parking) == (reserved, parking)
    assert graph[1].left == (None if reserved or parking else 2)
