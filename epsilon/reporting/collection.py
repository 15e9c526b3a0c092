"""Gathers the summaries of a folder of episodes, rescoring those that need it."""

import multiprocessing
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from epsilon.core.errors import InputError
from epsilon.evaluation.manifest import CONFIG, Shortfall, find_copies, read_shortfall
from epsilon.evaluation.recording.files import SUMMARY, NewerFormatError
from epsilon.evaluation.results import Summary, is_current, read_summary, rescore
from epsilon.reporting.compact import CompactSummary
from epsilon.reporting.groups import finished, identity_of
from epsilon.reporting.metrics import METRICS, Metric

EPISODES_PER_WORKER = 100  # fewer are scored before a new process has started


@dataclass(frozen=True)
class Damage:
    episode: str
    cause: str


@dataclass(frozen=True)
class Collection:
    folders: Mapping[str, Path]  # by the label that begins their episodes' names; a lone one has none
    episodes: list[Summary]  # each with `episode`, the name of its folder
    damaged: list[Damage]
    shortfall: Shortfall
    copies: int  # episodes that were left out, because they are the same sample as another
    rescored: int
    own_metrics: list[Metric] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)  # with those

    def path(self, episode: Summary) -> Path:
        label, _, name = str(episode["episode"]).rpartition("/")
        return self.folders[label] / "episodes" / name

    def settings(self, episode: Summary) -> dict[str, Any]:
        """Its configuration; empty if that cannot be read."""
        try:
            text = (self.path(episode) / CONFIG).read_bytes()
            return dict(yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)))
        except (OSError, yaml.YAMLError, TypeError, ValueError):
            return {}

    @property
    def metrics(self) -> dict[str, Metric]:
        return METRICS | {metric.key: metric for metric in self.own_metrics}

    def columns(self, usual: Sequence[Metric], chosen: Sequence[str]) -> list[Metric]:
        """The user's choice, or else the usual metrics and the user's own."""
        return [self.metrics[key] for key in chosen if key in self.metrics] or [*usual, *self.own_metrics]

    @property
    def missing(self) -> int:
        """Episodes that should be in the figures, and are not."""
        return sum(self._causes().values())

    @property
    def warning(self) -> str:
        """What is lacking, in a sentence. Empty for a complete folder."""
        causes, facts = self._causes(), []
        if missing := sum(causes.values()):
            least, planned = (
                "at least " * self.shortfall.open_ended,
                len(self.episodes) - causes["unfinished"],
            )
            listed = ", ".join(f"{count} {cause}" for cause, count in causes.items() if count)
            facts.append(f"{least}{missing} of {planned + missing} episodes missing ({listed})")
        elif self.shortfall.open_ended:
            facts.append("the run is unfinished, and an unknown number of episodes is missing")
        if unusable := len(self.shortfall.unusable):
            facts.append(f"{unusable} of the scenario files could not be used")
        return f"Incomplete: {'; '.join(facts)}." if facts else ""

    @property
    def caveat(self) -> str:
        """What every table must say."""
        return " ".join([self.warning, *self.problems]).strip()

    def _causes(self) -> dict[str, int]:
        return {
            "not run": len(self.shortfall.missing),
            "unfinished": sum(not finished(episode) for episode in self.episodes),
            "damaged": len(self.damaged),
        }


def collect(folder: Path, afresh: bool = False, workers: int = 1) -> Collection:
    """Stored scores are used unless the files or the metrics have changed since, or `afresh` is set."""
    episodes = folder / "episodes"
    found = {name: _stored(episodes / name, afresh) for name in _episode_names(folder)}
    stale = [name for name, result in found.items() if result is None]
    found.update(zip(stale, _rescore_all(episodes, stale, workers), strict=True))
    summaries: list[Summary] = [result for result in found.values() if isinstance(result, CompactSummary)]
    copies = find_copies(folder, summaries)
    return Collection(
        folders={"": folder},
        episodes=_namesakes_apart([summary for summary in summaries if summary["episode"] not in copies]),
        damaged=[result for result in found.values() if isinstance(result, Damage)],
        shortfall=read_shortfall(folder),
        copies=len(copies),
        rescored=sum(isinstance(found[name], CompactSummary) and name not in copies for name in stale),
    )


def _namesakes_apart(episodes: list[Summary]) -> list[Summary]:
    """Earlier releases gave two files of one name the same label. Their commands tell them apart."""
    counts = Counter(map(identity_of, episodes))
    doubtful = {episode["scenario"] for episode in episodes if counts[identity_of(episode)] > 1}
    files = {each["episode"]: _scenario_file(each) for each in episodes if each["scenario"] in doubtful}
    are_several = len(set(files.values())) > 1
    return [
        CompactSummary({**episode, "scenario": file})
        if (file := files.get(episode["episode"])) and are_several
        else episode
        for episode in episodes
    ]


def _scenario_file(episode: Summary) -> str:
    """Without its ending."""
    found = re.search(r"scenario=((?<=['\"]scenario=)[^'\"]+|\S+)", episode["command"])
    return re.sub(r"\.\w+$", "", found[1].replace("\\", "/")) if found else ""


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
