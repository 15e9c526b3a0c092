"""Two folders of results, before and after a change, set against each other episode by episode."""

import dataclasses
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from epsilon.core.errors import InputError
from epsilon.evaluation.results import Summary
from epsilon.reporting.collection import Collection
from epsilon.reporting.groups import (
    Conditions,
    Value,
    conditions_of,
    describe,
    finished,
    group_by,
    is_of_planner,
    label_of,
    planner_of,
    sample_of,
    varying_keys,
)
from epsilon.reporting.metrics import HEADLINE, Metric, named
from epsilon.reporting.paired import Matches, difference, differences, matches, paired_values
from epsilon.reporting.planner_failures import charged
from epsilon.reporting.statistics import LEVEL, chance_of_loss
from epsilon.reporting.table import Cell, Column, Table, figure
from epsilon.reporting.tables import noted

COMPARED = HEADLINE + named(
    *("collisions", "at_fault", "infraction_count", "near_miss_count", "min_clearance"),
    *("travel_efficiency", "safety_cost", "executed_safety_cost", "score"),
)
NOTE = (
    "Means over the paired episodes, and after minus before with its 95 % interval. p is the "
    "one-sided chance "
    "of so large a loss if the change made no difference, by a paired permutation test."
)


@dataclass(frozen=True)
class Regression:
    collection: Collection  # of both folders
    changes: list[str]  # the conditions in which the folders differ as wholes
    pairs: Matches  # after and before
    unpaired: dict[str, list[str]]  # episodes' names, by the cause
    worse: list[str]  # the planners that are significantly so
    metrics: Sequence[Metric]
    table: Table

    @property
    def newly_failing(self) -> Matches:
        return [(after, before) for after, before in self.pairs if before["success"] and not after["success"]]

    @property
    def newly_passing(self) -> Matches:
        return [(after, before) for after, before in self.pairs if after["success"] and not before["success"]]

    @property
    def headline(self) -> str:
        before, after = self.collection.folders
        if self.worse:
            return f"{after} is significantly worse than {before}, for {' and '.join(self.worse)}."
        return f"{after} is not significantly worse than {before}."

    @property
    def remarks(self) -> list[str]:
        counts = f"{len(self.newly_failing)} newly fail and {len(self.newly_passing)} newly pass"
        return [
            f"Of {len(self.pairs)} paired episodes, {counts}.",
            *(f"The folders differ in {change}." for change in self.changes),
            *(
                f"Not paired, {cause}: {len(names)}, such as {names[0]}."
                for cause, names in self.unpaired.items()
            ),
        ]


def compare(collection: Collection, chosen: Sequence[str] = ()) -> Regression:
    """`collection` is `joined` from two folders: the one before the change, and the one after."""
    sides = [
        [each for each in collection.episodes if each["folder"] == label] for label in collection.folders
    ]
    changes = _changes(*sides)

    def conditions(episode: Summary) -> Conditions:
        return {key: value for key, value in conditions_of(episode).items() if key not in changes}

    def task(episode: Summary) -> Hashable:
        return sample_of(episode), frozenset(
            item for item in conditions(episode).items() if item[1] is not None
        )

    pairs = matches(filter(finished, sides[1]), filter(finished, sides[0]), task)
    if not pairs:
        examples = [
            describe({**conditions(side[0]), "seed": side[0]["seed"]}) if side else "none" for side in sides
        ]
        raise InputError(
            "no finished episodes have the same scenario, conditions and seed: "
            "the first folder has, for example, {}; the second, {}".format(*examples)
        )
    paired, held = (
        {each["episode"] for pair in pairs for each in pair},
        Counter(map(task, collection.episodes)),
    )
    unpaired: dict[str, list[str]] = {}
    for episode in (each for each in collection.episodes if each["episode"] not in paired):
        cause = f"only in {episode['folder']}" if held[task(episode)] == 1 else "without a finished partner"
        unpaired.setdefault(cause if finished(episode) else "unfinished", []).append(episode["episode"])
    metrics = collection.columns(COMPARED, chosen)
    table, worse = _tested(collection, pairs, metrics)
    texts = [f"{key}: {label_of(old)} before, {label_of(new)} after" for key, (old, new) in changes.items()]
    return Regression(collection, texts, pairs, unpaired, worse, metrics, table)


def _changes(before: Sequence[Summary], after: Sequence[Summary]) -> dict[str, tuple[Value, Value]]:
    """The conditions that have one value in each folder, and not the same: they are the change itself."""
    conditions = [list(map(conditions_of, side)) for side in (before, after)]
    changes = {}
    for key in dict.fromkeys(
        key for side in conditions for each in side for key in each if key != "scenario"
    ):
        old, new = ({each.get(key) for each in side} for side in conditions)
        if len(old) == len(new) == 1 and old != new:
            changes[key] = old.pop(), new.pop()
    return changes


def _tested(collection: Collection, pairs: Matches, metrics: Sequence[Metric]) -> tuple[Table, list[str]]:
    """Each planner is tested alone, so that one's gain cannot hide another's loss."""
    counted = {e["episode"]: e for e in charged(collection.episodes, collection.metrics.values())}
    keys = list(filter(is_of_planner, varying_keys([after for after, _ in pairs])))
    by_planner: dict[str, list[tuple[Summary, Summary]]] = {}
    for after, before in pairs:
        planner = planner_of({key: conditions_of(after).get(key) for key in keys})
        by_planner.setdefault(planner, []).append((counted[after["episode"]], counted[before["episode"]]))
    changed = sum(any(differences(own, "driving_score")) for own in by_planner.values())
    rows: list[list[Cell]] = []
    worse = []
    for planner, own in by_planner.items():
        chances = {metric.key: chance_of_loss(differences(own, metric.key)) for metric in HEADLINE}
        if min(chances.values()) * max(changed, 1) < LEVEL:  # Bonferroni's correction
            worse.append(planner)
        rows += [
            [planner, *row, figure(chances.get(each.key))] for each in metrics if (row := _row(own, each))
        ]
    names = ("planner", "measure", "pairs", "before", "after", "difference")
    columns = [*(Column(name, name.capitalize()) for name in names), Column("p", "p")]
    note = noted(NOTE, group_by((each for pair in pairs for each in pair), ()))
    table = Table("differences", "Differences", note, columns, rows)
    return dataclasses.replace(table, warning=collection.caveat, missing=collection.missing), worse


def _row(pairs: Matches, metric: Metric) -> list[Cell]:
    if not (values := paired_values(pairs, metric.key)) or (change := difference(pairs, metric)) is None:
        return []
    after, before = (
        sum(map(bool, side) if metric.kind == "count" else side) / len(side)
        for side in zip(*values, strict=True)
    )
    means = (figure(mean, change.decimals, change.percent) for mean in (before, after))
    return [metric.title, figure(len(values), 0), *means, change]
