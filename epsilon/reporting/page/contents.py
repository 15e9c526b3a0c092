"""What the page of a report, and that of a comparison, say first and hold."""

import itertools
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from epsilon.evaluation.results import Summary
from epsilon.reporting.collection import Collection
from epsilon.reporting.colours import COLOURS
from epsilon.reporting.groups import conditions_of, describe, finished, is_of_planner, planner_of
from epsilon.reporting.page.grids import Columns, episode_columns, pair_columns
from epsilon.reporting.paired import task_of
from epsilon.reporting.player.selection import rival_of, worst_first, worth_watching
from epsilon.reporting.ranking import mean_score
from epsilon.reporting.regression import Regression
from epsilon.reporting.report import Report
from epsilon.reporting.table import Table

MOST_SETTINGS = 4  # whose best planner is named
MOST_NAMED = 8  # planners in a sentence
MOST_PAIRS = 32  # that a comparison plays by itself


@dataclass(frozen=True)
class Entry:
    """An episode as the player knows it."""

    episode: Summary
    label: str
    colour: str
    task: Hashable  # those that share it met the same traffic
    rival: Summary | None


@dataclass(frozen=True, kw_only=True)
class Contents:
    collection: Collection
    title: str
    subtitle: str
    headline: str
    alarming: bool
    findings: list[str]
    tables: Sequence[Table]  # the first stands above the episodes
    listed: Sequence[Summary]  # the rows of the table of episodes
    columns: Columns  # of that table
    entries: Mapping[str, Entry]  # by name
    featured: Sequence[Summary]  # those whose clips the page should hold, the most telling first
    failures: Sequence[Summary]  # those that the first screen may name


def of_report(report: Report) -> Contents:
    tasks = {episode["episode"]: task_of(episode) for episode in report.episodes}
    peers: dict[Hashable, list[Summary]] = {}
    for episode in report.episodes:
        peers.setdefault(tasks[episode["episode"]], []).append(episode)
    colours, keys = report.colours, list(filter(is_of_planner, report.keys))

    def entry(episode: Summary) -> Entry:
        conditions, task = conditions_of(episode), tasks[episode["episode"]]
        label = planner_of({key: conditions.get(key) for key in keys})
        return Entry(episode, label, colours[episode["planner"]], task, rival_of(episode, peers[task]))

    entries = {episode["episode"]: entry(episode) for episode in report.episodes}
    featured = [entries[episode["episode"]].episode for episode in worth_watching(report.groups)]
    judged = [entry for entry in entries.values() if finished(entry.episode)]
    failed = Counter(entry.label for entry in judged if not entry.episode["success"])
    shared = conditions_of(report.episodes[0]).items()
    first = next((name for name in ("ranking", "results") if name in report.tables), "")
    listed = worst_first(report.episodes)
    return Contents(
        collection=report,
        title=" and ".join(folder.resolve().name for folder in report.folders.values()),
        subtitle=describe({k: v for k, v in shared if k not in report.keys and v not in (None, "false")}),
        headline=_headline(failed.total(), len(judged)),
        alarming=bool(failed) or not judged,
        findings=[*_leaders(report), *_failures(failed, Counter(e.label for e in judged)), *report.remarks],
        tables=sorted(report.tables.values(), key=lambda table: table.name != first),
        listed=listed,
        columns=episode_columns(report, listed, report.keys, report.chosen),
        entries=entries,
        featured=featured,
        failures=_one_of_each_scenario(episode for episode in featured if not episode["success"]),
    )


def of_comparison(found: Regression) -> Contents:
    def loss(pair: tuple[Summary, Summary]) -> tuple[bool, bool, float]:
        after, before = pair
        change = (after.get("driving_score") or 0.0) - (before.get("driving_score") or 0.0)
        return after["success"] == before["success"], after["success"], -abs(change)

    pairs = sorted(found.pairs, key=loss)
    entries = {
        own["episode"]: Entry(own, f"{own['folder']}: {own['planner']}", colour, task, other)
        for task, (after, before) in enumerate(pairs)
        for own, other, colour in ((after, before, COLOURS[1]), (before, after, COLOURS[0]))
    }
    return Contents(
        collection=found.collection,
        title="{1} against {0}".format(*found.collection.folders),
        subtitle="episode by episode",
        headline=found.headline,
        alarming=bool(found.worse),
        findings=found.remarks,
        tables=[found.table],
        listed=[after for after, _ in pairs],
        columns=pair_columns(found.collection, pairs, found.metrics),
        entries=entries,
        featured=[after for after, _ in pairs[:MOST_PAIRS]],
        failures=[after for after, _ in found.newly_failing],
    )


def _one_of_each_scenario(episodes: Iterable[Summary]) -> list[Summary]:
    firsts: dict[str, Summary] = {}
    for episode in episodes:
        firsts.setdefault(episode["scenario"], episode)
    return list(firsts.values())


def _headline(failed: int, judged: int) -> str:
    if judged < 2:
        return (
            f"The episode {'failed' if failed else 'succeeded'}." if judged else "No episode ran to its end."
        )
    return f"{failed:,} of {judged:,} episodes failed." if failed else f"All {judged:,} episodes succeeded."


def _leaders(report: Report) -> list[str]:
    """Who is first, or that the episodes do not tell."""
    sentences = []
    for setting, groups in itertools.groupby(report.places, lambda group: group.setting):
        places = {group: report.places[group] for group in groups}
        best = [group for group, place in places.items() if place == min(places.values())]
        names = _listing([f"{planner_of(group.conditions)} ({mean_score(group):.1f})" for group in best])
        tie = "tie for first place: these episodes show none to be significantly better"
        where = f" with {describe(dict(setting))}" if setting else ""
        if len(places) > 1:
            sentences.append(
                f"By driving score{where}, {names} {tie if best[1:] else 'is alone in first place'}."
            )
    return sentences[:MOST_SETTINGS] + ["The ranking has the other settings."] * (
        len(sentences) > MOST_SETTINGS
    )


def _failures(failed: Counter[str], driven: Counter[str]) -> list[str]:
    counts = [f"{name} failed {count:,} of {driven[name]:,}" for name, count in failed.most_common()]
    return [f"{_listing(counts)}."] if failed and len(driven) > 1 else []


def _listing(items: Sequence[str]) -> str:
    *most, last = (
        items if len(items) <= MOST_NAMED else [*items[:MOST_NAMED], f"{len(items) - MOST_NAMED} more"]
    )
    return f"{', '.join(most)} and {last}" if most else last
