"""From a collection of episodes to its groups and tables."""

from dataclasses import dataclass

from epsilon.reporting import paired, paper, recorded, tables
from epsilon.reporting.collection import Collection
from epsilon.reporting.groups import Group, group_by, varying_keys
from epsilon.reporting.table import Table


@dataclass(frozen=True)
class Report(Collection):
    keys: list[str]  # the conditions that tell the groups apart
    groups: list[Group]
    tables: dict[str, Table]  # by name


def make_report(collection: Collection) -> Report:
    keys = varying_keys(collection.episodes)
    groups = group_by(collection.episodes, keys)
    makers = (
        tables.results_table,
        paper.ablation_table,
        paper.road_test_table,
        paired.paired_table,
        tables.dynamics_table,
        tables.manoeuvres_table,
        tables.timing_table,
    )
    made = {table.name: table for make in makers if groups and (table := make(groups)) is not None}
    if (table := recorded.recorded_table(collection.episodes)) is not None:
        made = {table.name: table, **made}
    return Report(**vars(collection), keys=keys, groups=groups, tables=made)
