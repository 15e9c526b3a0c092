"""The situations that an environment draws from: the episodes of a suite, but for planner and seed."""

import dataclasses
import os
import shlex
import warnings
from collections.abc import Sequence

from epsilon.core.errors import InputError
from epsilon.documents import fold
from epsilon.experiments.configuration.compose import Composer
from epsilon.experiments.configuration.config import RunOptions
from epsilon.experiments.configuration.overrides import parse_overrides
from epsilon.experiments.configuration.parts import Part
from epsilon.experiments.configuration.suite import suite_names
from epsilon.experiments.data_set import Unusable
from epsilon.experiments.expand import MAX_VARIANTS
from epsilon.experiments.job import Variant
from epsilon.experiments.suites import OpenedSuite, open_suite, suite_jobs
from epsilon.simulation.generated import GENERATED
from epsilon.simulation.library import scenario_names

Name = str | os.PathLike[str]

POLICY = Part("policy", f"{__name__}.Vacancy", {})
DEFAULT_SCENARIO = "broken_down_merge"


class Vacancy:
    """In the planner's seat. It is never asked, since the plans come from the actions."""


def find_variants(
    scenario: Name | Sequence[Name] | None,
    suite: Name | None,
    overrides: Sequence[str],
    config_dirs: Sequence[Name],
) -> tuple[list[Variant], int | None]:
    """With the seed that the overrides give, if any."""
    composer = Composer([os.fspath(folder) for folder in _several(config_dirs)])
    words = shlex.split(overrides) if isinstance(overrides, str) else overrides
    given = parse_overrides(words, composer.choices, sweep=True)
    unused = vars(dataclasses.replace(given.options, sample=None)).items() - vars(RunOptions()).items()
    if keys := [*(key for key, _ in unused), *given.hydra]:
        raise InputError(f"{min(keys)} says how a run is made, and means nothing to an environment")
    seeds = given.grid.pop("seed", [None])
    if len(seeds) > 1:
        raise InputError("seed takes one value here; pass the others to reset(seed=)")
    if scenario is not None and (suite is not None or "scenario" in given.grid):
        raise InputError("give the scenario or the suite in one place only")
    found: dict[str, Variant] = {}
    first = dataclasses.replace(given, grid=given.grid | {"seed": [seeds[0] or 0]})
    for job in suite_jobs(composer, _opened(scenario, suite), first):
        if isinstance(job, Unusable):
            warnings.warn(f"left out: {job.cause}", stacklevel=2)
            continue
        found[job.variant.name] = job.variant
        if len(found) > MAX_VARIANTS:
            raise InputError(
                f"an environment holds up to {MAX_VARIANTS} situations; name fewer files, or give sample="
            )
    variants = list(found.values())
    if not variants:
        raise InputError("none of the scenarios can be used; the warnings say why")
    if any(key.partition(".")[0] == "planner" for key in given.grid) and not any(
        v.config.planners for v in variants
    ):
        raise InputError(
            "planner= has no effect, since the actions drive the ego and no other car has a planner"
        )
    return list(map(_for_policy, variants)), seeds[0]


def _several(names: Name | Sequence[Name]) -> Sequence[Name]:
    return [names] if isinstance(names, str | os.PathLike) else names


def _opened(scenario: Name | Sequence[Name] | None, suite: Name | None) -> OpenedSuite:
    names = [os.fspath(name) for name in _several(DEFAULT_SCENARIO if scenario is None else scenario)]
    if not names:
        raise InputError("the list of scenarios is empty")
    if len(names) == 1 and fold(names[0]) in set(suite_names()) - {*scenario_names(), GENERATED}:
        suite = names[0]
    if suite is None:
        return OpenedSuite("", "", {"scenario": names})
    opened = open_suite(os.fspath(suite))
    grid = {key: values for key, values in opened.grid.items() if key.partition(".")[0] != "planner"}
    return dataclasses.replace(opened, grid=grid)


def _for_policy(variant: Variant) -> Variant:
    config = dataclasses.replace(variant.config, planner=POLICY)
    name = variant.name.replace(f"-{variant.config.planner.name}", "", 1)
    return dataclasses.replace(
        variant, name=name, config=config, command=f"{variant.command} planner={POLICY.name}"
    )
