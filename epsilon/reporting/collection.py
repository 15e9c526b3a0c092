"""Gathers the summaries of a folder of episodes, rescoring those that need it."""

import multiprocessing
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from epsilon.core.errors import InputError
from epsilon.evaluation.recording.files import SUMMARY, NewerFormatError
from epsilon.evaluation.results import Summary, is_current, read_summary, rescore

EPISODES_PER_WORKER = 100  # fewer are scored before a new process has started


@dataclass(frozen=True)
class Damage:
    episode: str
    cause: str


@dataclass(frozen=True)
class Collection:
    folder: Path
    episodes: list[Summary]  # each with `episode`, the name of its folder
    damaged: list[Damage]
    rescored: int

    def path(self, episode: Summary) -> Path:
        return self.folder / "episodes" / str(episode["episode"])


def collect(folder: Path, afresh: bool = False, workers: int = 1) -> Collection:
    """Stored scores are used unless the files or the metrics have changed since, or `afresh` is set."""
    found: dict[Path, Summary | Damage | None] = {
        path: _stored(path, afresh) for path in _episode_folders(folder)
    }
    stale = [path for path, result in found.items() if result is None]
    found.update(zip(stale, _rescore_all(stale, workers), strict=True))
    episodes = [
        {"episode": path.name, **result} for path, result in found.items() if isinstance(result, dict)
    ]
    damaged = [result for result in found.values() if isinstance(result, Damage)]
    return Collection(folder, episodes, damaged, sum(isinstance(found[path], dict) for path in stale))


def _episode_folders(folder: Path) -> list[Path]:
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder")
    # A name that begins with a dot is an episode that is still being written.
    paths = sorted(path for path in folder.glob("episodes/*") if path.is_dir() and path.name[0] != ".")
    if paths:
        return paths
    whole = folder.resolve()
    outer = whole.parent.parent if (folder / SUMMARY).exists() else whole.parent
    advice = f"; give {outer}" if outer / "episodes" in (whole, whole.parent) else ""
    raise InputError(f"{folder} has no episodes/ folder with episodes in it{advice}")


def _stored(path: Path, afresh: bool) -> Summary | Damage | None:
    try:
        summary = read_summary(path)
    except NewerFormatError:
        raise
    except InputError as error:
        return Damage(path.name, str(error))
    return summary if not afresh and is_current(path, summary) else None


def _rescore_all(paths: list[Path], workers: int) -> Iterable[Summary | Damage]:
    workers = min(workers, len(paths) // EPISODES_PER_WORKER)
    if workers < 2:
        return [_rescored(path) for path in paths]
    first = _rescored(paths[0])  # compiles, so that the workers need not
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
        return [first, *pool.map(_rescored, paths[1:], chunksize=10)]


def _rescored(path: Path) -> Summary | Damage:
    try:
        return rescore(path)
    except NewerFormatError:
        raise
    except InputError as error:
        return Damage(path.name, str(error))
