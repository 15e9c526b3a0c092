import json
import shutil

import numpy as np
import pyarrow.parquet as pq
import pytest

from epsilon.core.errors import InputError
from epsilon.core.lane import Lane
from epsilon.forecasting.episodes import clip_of_trace
from epsilon.forecasting.logs import clip_of_log
from epsilon.forecasting.samples import augment, join, samples_of
from epsilon.forecasting.settings import Augmentation
from epsilon.forecasting.shards import Shards, write_shards
from epsilon.forecasting.sources import clips, find_sources
from epsilon.forecasting.windows import windows
from epsilon.formats.argoverse import read_argoverse
from epsilon.formats.argoverse.lanes import read_map


def test_an_oncoming_lane_is_no_neighbour(data):
    first, second, oncoming = clip_of_log(read_argoverse(data / "s0" / "scenario_s0.parquet")).lanes
    assert (first.left, second.right, second.left, oncoming.left) == (2, 1, None, None)
    assert first.may_change_left.all()
    assert not second.may_change_right.any()
    assert first.width == pytest.approx(3.5)


def test_a_real_map_without_centre_lines_gives_the_same_lanes(shared, tmp_path):
    file = min((shared / "av2").glob("*/*.json"))
    content = json.loads(file.read_bytes())
    for segment in content["lane_segments"].values():
        del segment["centerline"]
    (tmp_path / "map.json").write_text(json.dumps(content), encoding="utf-16")
    for given, derived in zip(read_map(file)[0], read_map(tmp_path / "map.json")[0], strict=True):
        assert derived.length == pytest.approx(given.length, abs=0.2)
        assert derived.centre[[0, -1]] == pytest.approx(given.centre[[0, -1]], abs=0.05)


def test_damaged_scenarios_are_named_or_skipped(data, tmp_path):
    shutil.copytree(data, tmp_path, dirs_exist_ok=True)
    (tmp_path / "s0" / "scenario_s0.parquet").write_bytes(b"PAR1")
    (tmp_path / "s1" / "log_map_archive_s1.json").write_text("[]", encoding="utf-8")
    file = tmp_path / "s2" / "scenario_s2.parquet"
    pq.write_table(pq.read_table(file).drop_columns("heading"), file)
    with pytest.raises(InputError, match="not an Argoverse 2"):
        list(clips(find_sources(tmp_path), None))
    skipped = []
    assert [source.scenario for source, _ in clips(find_sources(tmp_path), skipped.append)] == ["s3"]
    for cause in ("scenario_s0.parquet", "log_map_archive_s1.json", "no column 'heading'"):
        assert any(cause in str(error) for error in skipped)


def test_the_label_is_the_line_that_the_car_went_on_to_follow(data):
    samples = samples_of(clip_of_log(read_argoverse(data / "s0" / "scenario_s0.parquet")), stride=100)
    assert samples.followed[:, :2].tolist() == [[True, False], [False, True]]
    own, left = samples.features.lanes[:2]
    assert (own[:, 1], left[:, 1]) == (pytest.approx(0.0, abs=1e-4), pytest.approx(3.5, abs=1e-4))
    assert samples.features.history[0, 0] == pytest.approx((-8.0 * 1.9, 0.0))


def trace_along_x(start, speed):
    t = np.repeat(np.arange(100) * 0.05, 2)
    columns = {"t": t, "id": np.tile([0, 7], 100), "x": start + speed * t, "speed": speed + 0 * t}
    return (
        columns | dict.fromkeys(("y", "heading", "kind"), 0 * t) | {"length": 5 + 0 * t, "width": 2 + 0 * t}
    )


def test_a_car_that_stays_short_of_a_fork_tells_nothing(fork):
    assert len(samples_of(clip_of_trace(trace_along_x(-30.0, 4.0), fork.lanes), 1)) == 0
    passing = samples_of(clip_of_trace(trace_along_x(-30.0, 10.0), fork.lanes), 1)
    assert passing.followed[:, :2].tolist() == [[True, False]]


def test_a_trace_is_read_at_10_hz_and_the_ego_is_not_scored():
    (window,) = windows(clip_of_trace(trace_along_x(0.0, 10.0), [Lane(0, [(0, 0), (99, 0)])]), 1)
    assert window.targets.tolist() == [1]
    assert window.tracklets.history[1, :, 0] == pytest.approx(np.arange(20.0))
    assert window.future[1, :, 0] == pytest.approx(np.arange(20.0, 50.0))


def test_augmentation_moves_a_car_and_its_lanes_together(data):
    features = samples_of(clip_of_log(read_argoverse(data / "s0" / "scenario_s0.parquet")), 1).features
    changed = augment(
        features, Augmentation(offset=0.0, position=0.0, new_track=0.0), np.random.default_rng(0)
    )

    def shape(each):
        return each.lanes[:, -1] @ (1, 1j) / np.repeat(each.history[:, 0] @ (1, 1j), each.counts)

    assert shape(changed).real == pytest.approx(shape(features).real, abs=1e-4)
    assert set(np.round(shape(changed).imag[1::2] / shape(features).imag[1::2], 2)) == {-1.0, 1.0}


def test_shards_give_each_sample_of_the_chosen_scenarios_once(data, tmp_path):
    parts = [(k, samples_of(clip, 1)) for k, (_, clip) in enumerate(clips(find_sources(data), None))]
    write_shards(tmp_path / "samples", parts, size=30)
    assert len(list((tmp_path / "samples").iterdir())) == 2
    got = join(list(Shards(tmp_path / "samples").batches(np.array([0, 3]), 8, np.random.default_rng(0))))

    def contents(samples):
        singles = [samples.select(np.array([k])) for k in range(len(samples))]
        return sorted(
            (s.features.history.tobytes(), s.features.lanes.tobytes(), s.followed.tobytes()) for s in singles
        )

    assert contents(got) == contents(join([parts[0][1], parts[3][1]]))
