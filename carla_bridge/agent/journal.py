"""The agent's drive as an episode's folder, which `epsilon replay` and `epsilon report` read."""

import os
import shutil
import uuid
from pathlib import Path

from epsilon.core.errors import InputError
from epsilon.evaluation.recording import Recorder, Setup
from epsilon.evaluation.results import write_episode
from epsilon.road.roadmap import RoadMap


class Journal:
    def __init__(self, folder: str | os.PathLike[str], road: RoadMap, planner: str) -> None:
        self._folder = Path(folder).absolute()
        if self._folder.exists():
            raise InputError(f"{self._folder} exists already; record the drive into a new folder")
        self._folder.parent.mkdir(parents=True, exist_ok=True)
        self.recorder = Recorder(Setup("agent", planner, "carla", 0, map=road.name), road.lanes)
        self.recorder.note_map(road)

    def write(self) -> None:
        """The folder appears whole or not at all."""
        draft = self._folder.with_name(f".{uuid.uuid4().hex}.part")
        draft.mkdir()
        try:
            write_episode(self.recorder.finish(), draft)
            draft.rename(self._folder)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
