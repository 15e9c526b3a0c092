"""Episodes grouped by the conditions that they ran under, so that only the seed differs within a group."""

import json
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from epsilon.evaluation.results import Summary
from epsilon.reporting.metrics import Metric, plain_name, with_unit
from epsilon.reporting.statistics import Estimate, bootstrap_mean, wilson

Value = str | float | None
Conditions = Mapping[str, Value]

PARAMETERS = "parameters."
OUTER_KEYS = ("scenario", "map", "backend", "perception", "drivers", "interactive", "aggressiveness")
# The recorded driver, the baselines, then the paper's planners in its order.
PLANNER_ORDER = (
    "human",
    "constant_speed",
    "r157",
    "idm_mobil",
    "pdm_closed",
    "mpdm",
    "decoupled",
    "no_safety",
    "epsilon",
)
NAMES = {
    "aggressiveness": "Level",
    "recording.traffic": "Traffic",
    "road_kind": "Road",
    "traffic.headway": "Headway",
    "traffic.cooperative_range": "Cooperative range",
    "perception.scale": "Noise scale",
}
UNITS = {
    "duration": "s",
    "traffic.headway": "s",
    "traffic.cooperative_range": "m",
    "perception.range": "m",
    "perception.field_of_view": "rad",
    "perception.position_noise": "m",
    "perception.speed_noise": "m/s",
    "perception.heading_noise": "rad",
    "perception.latency": "s",
    "perception.false_rate": "1/s",
}


@dataclass(frozen=True, eq=False)
class Group:
    conditions: Conditions
    episodes: list[Summary]  # those that are `finished`, by seed
    unfinished: int  # the others; no figure includes them

    def values(self, metric: str) -> list[float]:
        return [value for episode in self.episodes if (value := number(episode, metric)) is not None]

    def total(self, metric: str) -> int:
        return round(sum(self.values(metric)))

    def estimate(self, metric: Metric) -> Estimate | None:
        values = self.values(metric.key)
        if metric.kind == "mean":
            return bootstrap_mean(values)
        if metric.kind == "rate":
            return wilson(sum(map(bool, values)), len(values))
        return Estimate(round(sum(values if metric.kind == "sum" else map(bool, values)))) if values else None

    def count(self, status: str) -> int:
        return sum(episode["status"] == status for episode in self.episodes)

    @property
    def planner_failures(self) -> int:
        return sum(map(planner_failed, self.episodes))

    @property
    def setting(self) -> tuple[tuple[str, Value], ...]:
        """Its conditions, without the planner."""
        return tuple(item for item in self.conditions.items() if not is_of_planner(item[0]))


def number(episode: Summary, metric: str) -> float | None:
    value = episode.get(metric)
    return float(value) if isinstance(value, int | float) and math.isfinite(value) else None


def planner_failed(episode: Summary) -> bool:
    return episode.get("failed_part") == "planner"


def finished(episode: Summary) -> bool:
    """Whether it says something about the planner. An error of another part, or a person's stop, does not."""
    return planner_failed(episode) or (episode["status"] != "error" and not episode.get("stopped"))


def failure_text(episode: Summary) -> str:
    """Which criterion failed first, and when."""
    when = number(episode, "failed_at") or 0.0
    return f"{episode.get('failure')} ({episode.get('failed_criterion')}, at {when:.2f} s)"


def incidents(episode: Summary, field: str = "infractions") -> list[Mapping[str, Any]]:
    """Its `infractions` or its `near_misses`."""
    return list(episode.get(field) or ())


def incident_text(incident: Mapping[str, Any]) -> str:
    return f"{incident['text']} ({incident['kind']}, at {incident['time']:.2f} s)"


def conditions_of(episode: Summary) -> dict[str, Value]:
    """All but the seed that tells this episode from others. The planner and its settings come last."""
    varied = {key: value for key, value in episode["varied"].items() if key != "traffic.aggressiveness"}
    found = {key: episode.get(key) for key in OUTER_KEYS} | varied | {"planner": episode["planner"]}
    found.pop("seed", None)
    found = {key: value for key, value in found.items() if not key.startswith(PARAMETERS)}
    if episode.get("data_set"):  # its files and their cars are the samples, as seeds are elsewhere
        found.pop("recording.ego", None)
        found |= {"scenario": episode["data_set"], "recording.traffic": episode.get("recorded_traffic")}
    return {key: _plain(value) for key, value in found.items()}


def parameters_of(episode: Summary) -> dict[str, Value]:
    """The varied parameters of an OpenSCENARIO file. Its runs are samples, as seeds are elsewhere."""
    varied = episode["varied"].items()
    return {
        key.removeprefix(PARAMETERS): _plain(value) for key, value in varied if key.startswith(PARAMETERS)
    }


def sample_of(episode: Summary) -> tuple[str, str, int]:
    """What two episodes of different groups share if they met the same traffic."""
    return episode["scenario"], f"{episode.get('recorded_ego')} {parameters_of(episode)}", episode["seed"]


def identity_of(episode: Summary) -> int:
    """A hash of its conditions and its sample, which no other episode of a folder should share."""
    return hash((sample_of(episode), frozenset(conditions_of(episode).items())))


def varying_keys(episodes: Sequence[Summary]) -> list[str]:
    """The conditions that differ between the episodes, and always the planner."""
    seen: dict[str, set[Value]] = {}
    counts: Counter[str] = Counter()
    for conditions in map(conditions_of, episodes):
        counts.update(conditions.keys())
        for key, value in conditions.items():
            seen.setdefault(key, set()).add(value)
    for key, values in seen.items():
        if counts[key] < len(episodes):  # the others have the default
            values.add(None)
    keys = dict.fromkeys([*OUTER_KEYS, *sorted(seen)])
    varying = [key for key in keys if key == "planner" or len(seen.get(key, ())) > 1]
    return sorted(varying, key=is_of_planner)


def is_of_planner(key: str) -> bool:
    return key.partition(".")[0] == "planner"


def group_by(episodes: Iterable[Summary], keys: Sequence[str]) -> list[Group]:
    members: dict[tuple[Value, ...], list[Summary]] = {}
    for episode in episodes:
        conditions = conditions_of(episode)
        members.setdefault(tuple(conditions.get(key) for key in keys), []).append(episode)
    groups = []
    for values in sorted(members, key=lambda values: [rank(value) for value in values]):
        ran = sorted(filter(finished, members[values]), key=sample_of)
        groups.append(Group(dict(zip(keys, values, strict=True)), ran, len(members[values]) - len(ran)))
    return groups


def rank(value: Value) -> tuple[int, float, str]:
    """Sorts a default first, then numbers, then names."""
    if isinstance(value, str):
        return 2, PLANNER_ORDER.index(value) if value in PLANNER_ORDER else math.inf, value
    return (0, 0.0, "") if value is None else (1, value, "")


def title_of(key: str) -> str:
    return with_unit(NAMES.get(key) or plain_name(key), UNITS.get(key, ""))


def label_of(value: Value) -> str:
    return "default" if value is None else value if isinstance(value, str) else f"{value:.10g}"


def describe(conditions: Conditions) -> str:
    """Such as "broken_down_merge, level 2, epsilon"."""
    bare = ("scenario", "planner")
    return ", ".join(
        label_of(value) if key in bare else f"{NAMES.get(key, key).lower()} {label_of(value)}"
        for key, value in conditions.items()
    )


def planner_of(conditions: Conditions) -> str:
    """Its name, with those of its settings that are among the conditions."""
    settings = {key: value for key, value in conditions.items() if is_of_planner(key) and value is not None}
    return describe(settings)


def _plain(value: Any) -> Value:
    if value is None or isinstance(value, str) or (type(value) in (int, float) and abs(value) < 1e300):
        return value  # type: ignore[no-any-return]
    return json.dumps(value, ensure_ascii=False)
