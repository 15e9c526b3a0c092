"""One episode of a run, as it is handed to a worker."""

import dataclasses
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from epsilon.experiments.configuration.config import EpisodeConfig
from epsilon.simulation.generated import Generated


@dataclass(frozen=True)
class Variant:
    """One combination of the grid's values, before the seed."""

    name: str
    config: EpisodeConfig
    varied: Mapping[str, Any]  # the other keys that were given
    command: str
    label: str | None = None  # in place of its scenario's name, which another file has too

    def jobs(self, seeds: Iterable[int]) -> list["Job"]:
        """A scenario with a seed of its own is one sample, however many are asked for."""
        own = self.config.scenario.seed
        return [Job(self, seed) for seed in (seeds if own is None else [own])]


@dataclass(frozen=True)
class Job:
    """One episode to run."""

    variant: Variant
    seed: int

    @property
    def name(self) -> str:
        return f"{self.variant.name}-seed{self.seed}"

    @property
    def config(self) -> EpisodeConfig:
        config = self.variant.config
        scenario = config.scenario
        if isinstance(scenario, Generated):
            from epsilon.simulation.generator.composition import generate

            made = generate(self.seed, config.map)
            scenario = dataclasses.replace(made, duration=min(made.duration, scenario.duration))
        seed = self.seed if scenario.seed is None else scenario.seed
        return dataclasses.replace(config, scenario=scenario, seed=seed)

    @property
    def command(self) -> str:
        return f"{self.variant.command} seed={self.seed}"
