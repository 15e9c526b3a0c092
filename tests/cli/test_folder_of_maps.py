from pathlib import Path

import pytest

from epsilon.road.builtin import build_road
from epsilon.road.specs import Highway

SWEEP = ("-m", "scenario=cut_in", "map=maps", "planner=cruiser", "duration=0.2", "hydra/launcher=basic")


@pytest.fixture
def maps(epsilon):
    Path("maps").mkdir()
    Path("maps/narrow.xodr").write_text(build_road(Highway(lanes=1)).opendrive)
    Path("maps/broken.xodr").write_text("<OpenDRIVE><ro")
    return Path("maps")


def test_a_map_with_no_room_is_named_and_the_others_are_driven(epsilon, maps, summaries):
    (maps / "wide.xodr").write_text(build_road(Highway(lanes=3)).opendrive)
    result = epsilon("run", *SWEEP, "html=false", "out=a")
    assert [each["status"] for each in summaries("a").values()] == ["completed"]
    assert result.status == 3 and "Left out: the map 'narrow' has no room" in result.err
    assert len(Path("a/unusable.txt").read_text().splitlines()) == 2


def test_nothing_starts_if_no_map_will_do(epsilon, maps):
    assert epsilon("run", *SWEEP, "out=a").status == 2
    assert not Path("a").exists()
