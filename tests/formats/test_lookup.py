import pytest

from epsilon.core.errors import InputError
from epsilon.formats.lookup import find_scenario
from epsilon.road.builtin import build_road
from epsilon.road.files import read_map
from epsilon.road.specs import Highway


@pytest.mark.parametrize("name", ["USA_US101-1_1_T-1.pb", "drive.bag", "tracks.xlsx"])
def test_a_scenario_of_another_kind_is_told_the_kinds_that_are_read(tmp_path, name):
    (tmp_path / name).write_bytes(b"\x0a\x1f\x08\x80\x00\xff")
    with pytest.raises(InputError, match=r"not read; a scenario is YAML .*OpenSCENARIO \(.xosc\)"):
        find_scenario(str(tmp_path / name))


def test_a_map_is_no_scenario(tmp_path):
    (tmp_path / "town.xodr").write_text(build_road(Highway()).opendrive)
    with pytest.raises(InputError, match="give it as map="):
        find_scenario(str(tmp_path / "town.xodr"))


def test_a_map_of_another_kind_is_told_the_kinds_that_are_read(tmp_path):
    (tmp_path / "town.geojson").write_text("{}")
    with pytest.raises(InputError, match=r"not read; a map is OpenDRIVE \(.xodr\)"):
        read_map(tmp_path / "town.geojson")


def test_opendrive_may_have_any_ending(tmp_path):
    road = build_road(Highway())
    (tmp_path / "town.xml").write_text(road.opendrive)
    assert len(read_map(tmp_path / "town.xml").lanes) == len(road.lanes)
