"""From a collection of episodes to its groups and tables."""

from dataclasses import dataclass

from epsilon.reporting import endurance, paired, paper, protocols, ranking, recorded, tables
from epsilon.reporting.collection import Collection
from epsilon.reporting.groups import Group, group_by, varying_keys
from epsilon.reporting.table import Table


@dataclass(frozen=True)
class Report(Collection):
    keys: list[str]  # the conditions that tell the groups apart
    groups: list[Group]
    ranked: list[Group]  # each planner over all scenarios, where there are several
    tables: dict[str, Table]  # by name


def make_report(collection: Collection) -> Report:
    episodes = [episode for episode in collection.episodes if not protocols.is_left_out(episode)]
    keys = varying_keys(episodes)
    groups = group_by(episodes, keys)
    makers = (
        tables.results_table,
        paper.ablation_table,
        paper.road_test_table,
        paired.paired_table,
        tables.dynamics_table,
        tables.manoeuvres_table,
        tables.timing_table,
    )
    ranked = ranking.ranked(episodes, keys)
    overall = (
        ranking.ranking_table,
        ranking.paired_ranking_table,
        ranking.abilities_table,
        ranking.infractions_table,
        ranking.scenarios_table,
    )
    made = [endurance.endurance_table(episodes), recorded.recorded_table(episodes)]
    made += protocols.protocol_tables(collection.episodes)
    made += [make(ranked) for make in overall if ranked] + [make(groups) for make in makers if groups]
    named = {table.name: table for table in made if table is not None}
    return Report(**vars(collection), keys=keys, groups=groups, ranked=ranked, tables=named)
