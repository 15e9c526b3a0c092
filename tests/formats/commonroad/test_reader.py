import numpy as np
import pytest

from epsilon.core.errors import InputError
from epsilon.core.tracklets import ActorKind
from epsilon.forecasting.sources import clips, find_sources
from epsilon.formats.commonroad import read_commonroad


@pytest.fixture
def edited(write_commonroad):
    def edit(old, new):
        file = write_commonroad([lambda t: (20.0 + 5.0 * t, 0.0)])
        text = file.read_text(encoding="utf-8")
        assert old in text
        file.write_text(text.replace(old, new), encoding="utf-8")
        return file

    return edit


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("2020a", "2017a", "only 2018b and 2020a"),
        ("commonRoad", "osm", "its root element is <osm>"),
        ('timeStepSize="0.1"', 'timeStepSize="0,1"', "not a usable number"),
        ("trajectory>", "occupancySet>", "dynamicObstacle 101: it has only occupancy sets"),
        ("<length>4.0", "<length>nan", "dynamicObstacle 101: <length>"),
        ("<exact>80</exact>", "<exact>90000000</exact>", "over 2,000,000 states"),
        ("<exact>3</exact>", "<intervalStart>3</intervalStart><intervalEnd>4</intervalEnd>", "uncertain"),
        ('lanelet id="2"', 'lanelet id="1"', "lanelet 1: its id is used twice"),
        ("<commonRoad ", '<!DOCTYPE a [<!ENTITY b "c">]><commonRoad ', "entities"),
        ("dynamicObstacle", "obstacle", "obstacle 101: its <role>"),
        ("</commonRoad>", "", "cut short"),
    ],
)
def test_a_bad_file_is_named_with_its_cause(edited, old, new, cause):
    with pytest.raises(InputError, match=f"ZAM_Test-1_1.xml: .*{cause}"):
        read_commonroad(edited(old, new))


def test_a_shape_off_its_centre_becomes_the_box_around_it(edited):
    circle = "<circle><radius>1</radius><center><x>2</x><y>0.5</y></center></circle>"
    (track,) = read_commonroad(
        edited("<rectangle><length>4.0</length><width>1.8</width></rectangle>", circle)
    ).tracks
    assert (track.length, track.width, *track.position[0]) == pytest.approx((2.0, 2.0, 22.0, 0.5))


def test_a_static_obstacle_stays_to_the_end(edited):
    (track,) = read_commonroad(edited("dynamicObstacle", "staticObstacle")).tracks
    assert (track.kind, track.steps[-1]) == (ActorKind.CAR, 80)
    assert (track.position == (20.0, 0.0)).all()
    assert not track.velocity.any()


def test_forecasting_reads_it_at_ten_hertz(write_commonroad):
    file = write_commonroad([lambda t: (20.0 + 5.0 * t, 0.0)], step=0.04)
    ((source, clip),) = clips(find_sources(file.parent), None)
    assert (source.origin, clip.scored.tolist()) == ("CommonRoad", [True])
    assert clip.position[0, :, 0] == pytest.approx(20.0 + 0.5 * np.arange(81))
