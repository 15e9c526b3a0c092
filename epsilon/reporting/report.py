"""From a collection of episodes to its groups and tables."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

from epsilon.evaluation.results import Summary
from epsilon.reporting import breakdowns, endurance, paired, paper, protocols, ranking, recorded, tables
from epsilon.reporting.collection import Collection
from epsilon.reporting.colours import planner_colours
from epsilon.reporting.groups import Group, group_by, varying_keys
from epsilon.reporting.metrics import Metric
from epsilon.reporting.planner_failures import charged
from epsilon.reporting.table import Table


@dataclass(frozen=True, kw_only=True)
class Report(Collection):
    counted: list[Summary]  # the episodes as the figures take them
    keys: list[str]  # the conditions that tell the groups apart
    groups: list[Group]
    ranked: list[Group]  # each planner over all scenarios
    places: dict[Group, int]  # of those
    chosen: Sequence[str]  # the metrics that the user asked for
    tables: dict[str, Table]  # by name

    @property
    def colours(self) -> dict[str, str]:
        return planner_colours(episode["planner"] for episode in self.episodes)

    @property
    def remarks(self) -> list[str]:
        copies = f"Not counted, because they repeat another episode exactly: {self.copies}."
        return [copies] if self.copies else []


def make_report(collection: Collection, chosen: Sequence[str] = ()) -> Report:
    """The `chosen` metrics replace the usual in the results, the ranking and their paired tables."""

    def shown(usual: Sequence[Metric]) -> Sequence[Metric]:
        return collection.columns(usual, chosen)

    counted = charged(collection.episodes, collection.metrics.values())
    episodes = [episode for episode in counted if not protocols.is_left_out(episode)]
    keys = varying_keys(episodes)
    groups, ranked = group_by(episodes, keys), ranking.ranked(episodes, keys)
    places = ranking.places(ranked)
    made = [endurance.endurance_table(episodes), recorded.recorded_table(episodes)]
    made += protocols.protocol_tables(counted)
    if "scenario" in keys:
        made += [
            ranking.ranking_table(ranked, places, shown(ranking.RANKING)),
            paired.Comparison(ranked).table(
                "ranking_paired", "Ranking, episode by episode", shown(ranking.PAIRED)
            ),
            ranking.abilities_table(ranked),
            breakdowns.scenarios_table(ranked),
        ]
    if groups:
        made += [
            tables.results_table(groups, shown(tables.RESULTS)),
            breakdowns.drivers_table(ranked),
            *breakdowns.generated_tables(episodes, list(ranked[0].conditions)),
            ranking.infractions_table(ranked),
            paper.ablation_table(groups),
            paper.road_test_table(groups),
            paired.Comparison(groups).table("paired", "Paired comparisons", shown(paired.PAIRED)),
            tables.dynamics_table(groups),
            tables.manoeuvres_table(groups),
            tables.timing_table(groups),
        ]
    made.append(breakdowns.unknown_signs_table(collection.episodes))
    warning, missing = collection.caveat, collection.missing
    named = {
        table.name: dataclasses.replace(table, warning=warning, missing=missing) for table in made if table
    }
    return Report(
        **vars(collection),
        counted=episodes,
        keys=keys,
        groups=groups,
        ranked=ranked,
        places=places,
        chosen=chosen,
        tables=named,
    )
