"""Several folders of results as one collection, in which nothing is pooled that only shares its name."""

import dataclasses
from collections.abc import Callable, Hashable, Mapping, Sequence
from pathlib import Path
from typing import Any

from epsilon.core.errors import InputError
from epsilon.evaluation.manifest import Shortfall, read_manifest
from epsilon.evaluation.results import Summary
from epsilon.reporting.collection import Collection, Damage
from epsilon.reporting.compact import CompactSummary
from epsilon.reporting.groups import conditions_of, finished, identity_of

PARTS = ("planner", "controller", "perception", "drivers")  # sections of a configuration


def labels_of(folders: Sequence[Path]) -> list[str]:
    """The ends of their paths, as short as tells them apart."""
    paths = [folder.resolve() for folder in folders]
    for depth in range(1, max(len(path.parts) for path in paths) + 1):
        if len({path.parts[-depth:] for path in paths}) == len(paths):
            return ["/".join(path.parts[-depth:]) for path in paths]
    raise InputError(f"{next(path for path in paths if paths.count(path) > 1)} is given twice")


def joined(parts: Mapping[str, Collection]) -> Collection:
    """Each episode gains `folder`, the label of its part, and its name begins with that."""
    shortfalls = {label: part.shortfall for label, part in parts.items()}
    collection = Collection(
        folders={label: part.folders[""] for label, part in parts.items()},
        episodes=[
            CompactSummary({**episode, "episode": f"{label}/{episode['episode']}", "folder": label})
            for label, part in parts.items()
            for episode in part.episodes
        ],
        damaged=[
            Damage(f"{label}/{d.episode}", d.cause) for label, part in parts.items() for d in part.damaged
        ],
        shortfall=Shortfall(
            [f"{label}/{name}" for label, each in shortfalls.items() for name in each.missing],
            any(each.open_ended for each in shortfalls.values()),
            [cause for each in shortfalls.values() for cause in each.unusable],
        ),
        copies=sum(part.copies for part in parts.values()),
        rescored=sum(part.rescored for part in parts.values()),
    )

    def same_scenario(first: Summary, second: Summary) -> bool:
        if first.get("road_kind") and first["seed"] != second["seed"]:  # each seed generates another
            return True
        scenarios = (collection.settings(episode).get("scenario", {}) for episode in (first, second))
        return _agree(*({**scenario, "duration": None} for scenario in scenarios))

    return _kept_apart(collection, "scenario", same_scenario)


def pooled(parts: Mapping[str, Collection]) -> Collection:
    """Two folders' planners of one name are one only if they had the same code and the same settings."""
    collection = joined(parts)
    manifests = {label: read_manifest(folder) for label, folder in collection.folders.items()}
    code = {label: manifest.code if manifest else {} for label, manifest in manifests.items()}

    def same_code(first: Summary, second: Summary) -> bool:
        own, other = code[first["folder"]], code[second["folder"]]
        return bool(own and other) and _agree(own, other)

    def same_settings(first: Summary, second: Summary) -> bool:
        own, other = collection.settings(first), collection.settings(second)
        return all(own.get(part) == other.get(part) for part in PARTS)

    def overrides(episode: Summary) -> Hashable:
        return frozenset((conditions_of(episode) | {"scenario": None}).items())

    collection = _kept_apart(collection, "planner", same_code)
    collection = _kept_apart(collection, "planner", same_settings, overrides)
    # Of an episode that several folders hold, the first that is finished stays.
    homes: dict[int, str] = {}
    for each in sorted(collection.episodes, key=finished, reverse=True):
        homes.setdefault(identity_of(each), each["folder"])
    kept = [each for each in collection.episodes if homes[identity_of(each)] == each["folder"]]
    copies = collection.copies + len(collection.episodes) - len(kept)
    return dataclasses.replace(collection, episodes=kept, copies=copies)


def _kept_apart(
    collection: Collection,
    field: str,
    same: Callable[[Summary, Summary], bool],
    kind: Callable[[Summary], Hashable] = lambda _: None,
) -> Collection:
    """A name in `field` is followed by its folder's label, unless it means the `same` in all folders.

    That is asked of one episode of each `kind` from each folder.
    """
    examples: dict[tuple[str, Hashable], dict[str, Summary]] = {}
    for episode in collection.episodes:
        examples.setdefault((episode[field], kind(episode)), {}).setdefault(episode["folder"], episode)

    def differ(first: Summary, *others: Summary) -> bool:
        return not all(same(first, other) for other in others)

    apart = {name for (name, _), found in examples.items() if differ(*found.values())}
    episodes: list[Summary] = [
        CompactSummary({**each, field: f"{each[field]} ({each['folder']})"}) if each[field] in apart else each
        for each in collection.episodes
    ]
    return dataclasses.replace(collection, episodes=episodes)


def _agree(first: Any, second: Any) -> bool:
    """A key that only one has does not count, since a later release may have added it."""
    if isinstance(first, dict) and isinstance(second, dict):
        return all(_agree(first[key], second[key]) for key in first.keys() & second.keys())
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(_agree, first, second))
    return bool(first == second)
