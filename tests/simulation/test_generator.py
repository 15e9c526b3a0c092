"""Generated scenarios: that seeds keep their meaning, that files repeat them, and what they cover."""

import dataclasses
import hashlib
from pathlib import Path

from epsilon.formats.scenario_text import scenario_text
from epsilon.simulation.generated import VERSION
from epsilon.simulation.generator.composition import WEIGHTS, generate
from epsilon.simulation.library import load_scenario

DIGESTS = {1: "492f71850e82cc9a"}
NETWORK = Path(__file__).parents[2] / "configs/suites/sumo/weave.net.xml"


def test_a_seed_keeps_its_meaning_within_a_version():
    text = "".join(scenario_text(generate(seed)) for seed in range(60))
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == DIGESTS[VERSION]


def test_sixty_seeds_cover_the_roads_and_most_complications():
    scenarios = [generate(seed) for seed in range(60)]
    assert {len(each.complications) for each in scenarios} == {1, 2, 3}
    assert len({kind for each in scenarios for kind in each.complications}) >= 20 <= len(WEIGHTS)
    assert len({each.road_kind for each in scenarios}) >= 7
    assert {each.road.traffic_side for each in scenarios} == {"left", "right"}
    assert all(each.criteria.reaches_goal != ("closed_road" in each.complications) for each in scenarios)


def test_its_text_reads_back_as_the_same_scenario(tmp_path):
    for seed in range(20):
        (tmp_path / "generated.yaml").write_text(scenario_text(generate(seed)))
        assert load_scenario(tmp_path / "generated.yaml") == generate(seed)


def test_on_a_map_each_seed_has_another_place():
    scenarios = [generate(seed, str(NETWORK)) for seed in range(4)]
    assert len({dataclasses.astuple(each.site) for each in scenarios}) == 4


def test_an_episode_stores_a_file_that_repeats_it_and_that_a_search_shrinks(epsilon, summaries):
    seed = next(seed for seed in range(60) if generate(seed).complications[0] == "road_works")
    epsilon("run", "scenario=generated", f"seed={seed}", "planner=constant_speed", "out=a")
    (file,) = Path("a").glob("episodes/*/scenario.yaml")
    epsilon("run", f"scenario={file}", "planner=constant_speed", "out=b")
    a, b = (next(Path(out).glob("episodes/*/trace.parquet")).read_bytes() for out in "ab")
    (summary,) = summaries("a").values()
    assert a == b and not summary["success"] and summary["complications"][0] == "road_works"

    search = ("search", f"scenario={file}", "planner=constant_speed", "shrink=4", "hydra/launcher=basic")
    assert epsilon(*search, "html=false", "out=c").status == 0
    (shrunk,) = Path("c").glob("failures/*.yaml")
    assert len(load_scenario(shrunk).actors) < len(generate(seed).actors)
