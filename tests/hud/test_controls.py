import json
import sys

import numpy as np
import pygame
import pytest

from epsilon.cli.main import main
from epsilon.core.lane import Side
from epsilon.evaluation.recording import Recording
from epsilon.hud.live import LiveHud
from epsilon.hud.replay import Player, Replay
from epsilon.hud.screen import View

pytestmark = pytest.mark.usefixtures("hidden_display")


@pytest.fixture
def watched(tmp_path, monkeypatch, press):
    """Runs the merge with the HUD, and presses keys at given ticks."""

    def run(script):
        watch = LiveHud.watch

        def scripted(self, frame, camera):
            press(*script.get(round(frame.truth.time / 0.05), ()))
            return watch(self, frame, camera)

        monkeypatch.setattr(LiveHud, "watch", scripted)
        merge = ["scenario=broken_down_merge", "traffic.aggressiveness=3"]
        assert main(["run", *merge, "hud=true", f"out={tmp_path}"]) == 0
        folder = next((tmp_path / "episodes").iterdir())
        return Recording.read(folder), json.loads((folder / "summary.json").read_text())

    return run


def test_watching_leaves_the_trace_alone_and_closing_keeps_it(watched, merge):
    script = {0: b"]]]", 5: b"1+h", 9: [pygame.K_RIGHT], 10: b" ", 60: b"q"}
    recording, _ = watched(script)
    assert len(recording) == 62
    assert not recording.scene.inputs
    for name, column in recording.trace.items():
        np.testing.assert_array_equal(column, merge.trace[name][: len(column)])


def test_the_drivers_inputs_act_and_are_recorded(watched):
    recording, summary = watched({0: b"]]]m", 2: [pygame.K_UP], 4: b"d", 6: b"d", 10: b"s", 12: b"q"})
    assert summary["interactive"]
    requests = [recording.truth(tick).mission.request for tick in (4, 5, 7, 8, 11)]
    assert requests == [Side.NONE, Side.RIGHT, Side.NONE, Side.RIGHT, Side.NONE]
    mission = recording.truth(3).mission
    assert (mission.preferred_speed, mission.automatic_changes) == (13.0, False)


def test_replay_keys(merge, press, tmp_path, monkeypatch):
    replay = Replay([merge])
    player = Player(replay, View())

    def after(*keys, seconds=0.0, mod=0):
        press(*keys, mod=mod)
        player.advance(seconds)
        return player.time

    assert after(seconds=1.0) == 1.0
    assert after(*b"]", seconds=1.0) == 3.0
    assert after(*b" ", seconds=1.0) == 3.0
    assert after(pygame.K_RIGHT) == pytest.approx(3.05)
    assert after(pygame.K_LEFT, mod=pygame.KMOD_SHIFT) == pytest.approx(2.05)
    assert after(pygame.K_END, pygame.K_b) == max(time for time in replay.event_times if time < replay.end)
    assert after(pygame.K_HOME, pygame.K_LEFT) == 0.0
    pygame.event.post(pygame.event.Event(pygame.MOUSEBUTTONDOWN, button=1, pos=replay.screen.track.center))
    assert after() == pytest.approx(replay.end / 2, abs=0.05)
    monkeypatch.chdir(tmp_path)
    after(*b"pp2-q")
    assert sorted(file.name for file in tmp_path.iterdir()) == ["epsilon-001.png", "epsilon-002.png"]
    assert (player.window.view.hidden, player.window.view.zoom, player.window.closed) == (
        {"corridor"},
        0.8,
        True,
    )


def test_holding_a_key_repeats_steps_but_not_switches(merge, press):
    player = Player(Replay([merge]), View())
    press(pygame.K_h, pygame.K_RIGHT, repeats=4)
    player.advance(0.0)
    assert player.window.view.help
    assert player.time == pytest.approx(0.2)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_without_a_display_it_points_to_video(monkeypatch, capfd, tmp_path):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER"):
        monkeypatch.delenv(name, raising=False)
    assert main(["run", "hud=true", f"out={tmp_path}"]) == 2
    (line,) = capfd.readouterr().err.strip().splitlines()
    assert "no display" in line
    assert "--video" in line
