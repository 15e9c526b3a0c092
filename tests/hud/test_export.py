import imageio_ffmpeg
import numpy as np
import pygame
import pytest
from PIL import Image

from epsilon.cli.main import main
from epsilon.hud.export import save_video
from epsilon.hud.replay import Replay
from epsilon.hud.screen import View

SMALL = ["--size", "800x450"]


def expected(merge, seconds):
    return pygame.surfarray.array3d(Replay([merge]).picture(seconds, View(), (800, 450))).swapaxes(0, 1)


def test_a_screenshot_of_a_run(merge, merge_folder, tmp_path):
    file = tmp_path / "new [é]" / "shot.PNG"
    assert main(["replay", str(merge_folder.parents[1]), "--screenshot", str(file), "--at", "3", *SMALL]) == 0
    assert np.array_equal(Image.open(file).convert("RGB"), expected(merge, 3.0))


def test_a_gif_has_the_frames_asked_for(merge, merge_folder, tmp_path):
    file = tmp_path / "-100%d.gif"
    assert (
        main(["replay", str(merge_folder), "--video", str(file), "--at", "3", "--until", "3.5", *SMALL]) == 0
    )
    with Image.open(file) as gif:
        assert (gif.n_frames, gif.info["duration"]) == (6, 100)
        gif.seek(5)
        assert np.abs(np.array(gif.convert("RGB"), int) - expected(merge, 3.5)).mean() < 2.0
    assert list(tmp_path.iterdir()) == [file]


def test_an_mp4_of_two_episodes_with_odd_sides(merge_folder, tmp_path):
    file, both = tmp_path / "both.mp4", [str(merge_folder)] * 2
    assert main(["replay", *both, "--video", str(file), "--at", "19.7", "--size", "801x451"]) == 0
    facts, *frames = imageio_ffmpeg.read_frames(str(file))
    assert (facts["size"], facts["fps"], len(frames)) == ((802, 452), 20.0, 7)


def test_an_interrupted_video_leaves_the_old_file(tmp_path):
    def pictures():
        yield pygame.Surface((16, 16))
        raise KeyboardInterrupt

    file = tmp_path / "talk.mp4"
    file.write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt):
        save_video(pictures(), (16, 16), 20, file)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--video", "a.avi"], ".mp4 or .gif"),
        (["--at", "99"], "runs from 0 to 20"),
        (["--at", "nan"], "--at"),
        (["--size", "huge"], "--size"),
        (["--hide", "corridors"], "no layer 'corridors'"),
        (["absent"], "not an episode"),
    ],
)
def test_bad_arguments(merge_folder, capsys, arguments, cause):
    assert main(["replay", str(merge_folder), *arguments]) == 2
    (line,) = capsys.readouterr().err.strip().splitlines()
    assert cause in line


def test_a_merge_is_stored_in_under_two_megabytes(merge_folder):
    assert sum(file.stat().st_size for file in merge_folder.iterdir()) < 2_000_000
