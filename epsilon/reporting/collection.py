"""Gathers the summaries of a folder of episodes, rescoring those that need it."""

import multiprocessing
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from epsilon.core.errors import InputError
from epsilon.evaluation.recording.files import SUMMARY, NewerFormatError
from epsilon.evaluation.results import Summary, is_current, read_summary, rescore
from epsilon.reporting.compact import CompactSummary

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
    episodes = folder / "episodes"
    found = {name: _stored(episodes / name, afresh) for name in _episode_names(folder)}
    stale = [name for name, result in found.items() if result is None]
    found.update(zip(stale, _rescore_all(episodes, stale, workers), strict=True))
    summaries: list[Summary] = [result for result in found.values() if isinstance(result, CompactSummary)]
    damaged = [result for result in found.values() if isinstance(result, Damage)]
    return Collection(
        folder, summaries, damaged, sum(isinstance(found[name], CompactSummary) for name in stale)
    )


def _episode_names(folder: Path) -> list[str]:
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder")
    # A name that begins with a dot is an episode that is still being written.
    if names := sorted(path.name for path in folder.glob("episodes/[!.]*") if path.is_dir()):
        return names
    whole = folder.resolve()
    outer = whole.parent.parent if (folder / SUMMARY).exists() else whole.parent
    advice = f"; give {outer}" if outer / "episodes" in (whole, whole.parent) else ""
    raise InputError(f"{folder} has no episodes/ folder with episodes in it{advice}")


def _stored(path: Path, afresh: bool) -> CompactSummary | Damage | None:
    try:
        summary = read_summary(path)
    except NewerFormatError:
        raise
    except InputError as error:
        return Damage(path.name, str(error))
    return _compact(path.name, summary) if not afresh and is_current(path, summary) else None


def _compact(name: str, result: Summary | Damage) -> CompactSummary | Damage:
    return result if isinstance(result, Damage) else CompactSummary({"episode": name, **result})


def _rescore_all(episodes: Path, names: list[str], workers: int) -> Iterator[CompactSummary | Damage]:
    workers = min(workers, len(names) // EPISODES_PER_WORKER)
    here = len(names) if workers < 2 else 1  # the first compiles, so that the workers need not
    yield from (_compact(name, _rescored(episodes / name)) for name in names[:here])
    if others := names[here:]:
        with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
            yield from map(
                _compact, others, pool.map(_rescored, map(episodes.joinpath, others), chunksize=10)
            )


def _rescored(path: Path) -> Summary | Damage:
    try:
        return rescore(path)
    except NewerFormatError:
        raise
    except InputError as error:
        return Damage(path.name, str(error))
