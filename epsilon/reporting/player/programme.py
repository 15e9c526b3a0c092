"""The clips that a page holds, within a limit of size."""

import functools
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from epsilon.core.errors import InputError
from epsilon.evaluation.recording import Recording, files
from epsilon.evaluation.results import Summary
from epsilon.reporting.collection import Collection
from epsilon.reporting.player.clip import make_clip, moment_of
from epsilon.reporting.player.packing import packed

ROOM = 4_000_000  # bytes of clips, after which no episode is added
LONGEST = 60.0  # s of a clip
AFTERMATH = 8.0  # s of a longer episode that a clip shows after the moment that matters


@dataclass
class Programme:
    clips: dict[tuple[str, float], str] = field(default_factory=dict)  # by episode and start
    starts: dict[str, float] = field(default_factory=dict)  # of the clip that has an episode's own moment
    problems: list[str] = field(default_factory=list)  # why an episode cannot be shown


def make_programme(collection: Collection, cases: Iterable[tuple[Summary, Summary | None]]) -> Programme:
    """Each case is an episode and its rival, of which the same times are cut."""
    programme, read = Programme(), functools.lru_cache(1)(_read)

    def cut(episode: Summary, start: float) -> None:
        if (key := (episode["episode"], start)) not in programme.clips:
            recording = read(collection.path(episode))
            with files.reading(recording.folder):
                if clip := make_clip(collection, episode, recording, start, start + LONGEST):
                    programme.clips[key] = packed(clip)

    for episode, rival in cases:
        if sum(map(len, programme.clips.values())) >= ROOM:
            break
        try:
            start = 0.0
            if (episode.get("duration") or 0.0) > LONGEST:
                recording = read(collection.path(episode))
                with files.reading(recording.folder):
                    start = max(
                        min(moment_of(episode, recording) + AFTERMATH, episode["duration"]) - LONGEST, 0.0
                    )
            programme.starts[episode["episode"]] = start
            for each in filter(None, (episode, rival)):
                cut(each, start)
        except InputError as error:
            programme.problems.append(str(error))
    return programme


def whole_clip(collection: Collection, episode: Summary) -> str:
    recording = _read(collection.path(episode))
    with files.reading(recording.folder):
        return packed(make_clip(collection, episode, recording) or {})


def _read(folder: Path) -> Recording:
    if not len(recording := Recording.read(folder)):
        raise InputError(f"{folder.name} could not start")
    return recording
