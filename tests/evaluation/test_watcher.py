import sys
import types
from pathlib import Path

import pytest

from epsilon.core.lane import Side
from epsilon.evaluation.watcher import UserInput

SHORT = ("run", "planner=cruiser", "duration=1")


@pytest.fixture
def watch_with(monkeypatch):
    """Puts a watcher with these wishes, by tick, in the HUD's place. Gives the frames that it is shown."""

    def install(user_inputs):
        frames = []

        class Scripted:
            user_input = UserInput()

            def begin(self, setup, road): ...

            def watch(self, frame, camera):
                self.user_input = user_inputs.get(len(frames), self.user_input)
                frames.append(frame)
                return self.user_input

            def close(self): ...

        monkeypatch.setitem(sys.modules, "epsilon.hud.live", types.SimpleNamespace(LiveHud=Scripted))
        return frames

    return install


def test_watching_changes_nothing(epsilon, watch_with, summaries):
    frames = watch_with({})
    epsilon(*SHORT, "out=alone")
    epsilon(*SHORT, "out=watched", "hud=true")
    alone, watched = (next(Path(out).glob("episodes/*/trace.parquet")) for out in ("alone", "watched"))
    assert alone.read_bytes() == watched.read_bytes()
    assert len(frames) == 21
    assert not any(summary["interactive"] for summary in summaries("watched").values())


def test_inputs_reach_the_mission_and_a_stop_keeps_the_result(epsilon, watch_with, summaries):
    frames = watch_with({3: UserInput(request=Side.LEFT, preferred_speed=5.0), 9: UserInput(stop=True)})
    assert epsilon(*SHORT, "out=a", "hud=true").status == 0
    (summary,) = summaries("a").values()
    assert [frame.truth.mission.request for frame in frames] == [Side.NONE] * 4 + [Side.LEFT] * 6
    assert [frame.truth.mission.preferred_speed for frame in frames[3:5]] == [12.0, 5.0]
    assert (summary["interactive"], summary["stopped"]) == (True, True)
