"""From a job's configuration to its episode: the backend is started, and each part is built."""

import copy
import dataclasses
import sys
from typing import Any

from epsilon.core.copying import own_copy
from epsilon.core.errors import BackendError
from epsilon.evaluation.car import Stack
from epsilon.evaluation.episode import Episode
from epsilon.evaluation.interruption import Interruption
from epsilon.evaluation.pulse import SLOW_WORK, Pulse
from epsilon.evaluation.recording import Recorder, Recording, Setup
from epsilon.evaluation.watcher import Watcher
from epsilon.experiments.configuration.parts import Part
from epsilon.experiments.job import Job
from epsilon.experiments.reference_driver import file_details
from epsilon.formats.recorded.scenario import RecordedScenario
from epsilon.simulation.backend import Backend
from epsilon.simulation.imported import ImportedScenario


class Drive:
    """Owns the backend until it is closed. `finish` gives a recording however far `start` got."""

    def __init__(self, job: Job, pulse: Pulse, interruption: Interruption) -> None:
        self._config, self._setup = job.config, setup_of(job)
        self._pulse, self._interruption = pulse, interruption
        self._backend: Backend | None = None
        self._episode: Episode | None = None
        pulse.reset()

    def start(self, watcher: Watcher | None = None) -> Episode:
        config, pulse = self._config, self._pulse
        supplied: dict[str, Any] = {"seed": config.seed, "watched": watcher is not None}
        with pulse.running("backend", SLOW_WORK):
            self._backend = backend = config.backend.build(**supplied)
            truth = backend.start(config.scenario, config.map, config.traffic, config.seed)
            details = {**backend.describe(), **file_details(config.scenario, config.map)}
        self._setup = dataclasses.replace(self._setup, details=details)
        supplied["lanes"] = backend.road.lanes
        if isinstance(config.scenario, ImportedScenario) and config.planner.takes("recorded_drive"):
            supplied["recorded_drive"] = config.scenario.recorded_drive()
        stack = Stack(
            *(
                build(group, getattr(config, group), supplied, pulse, self._interruption)
                for group in ("perception", "planner", "controller")
            )
        )
        self._episode = Episode(self._setup, backend, truth, stack, pulse, self._interruption, watcher)
        return self._episode

    def finish(self, error: str | None = None, failed_part: str | None = None) -> Recording:
        if self._episode is None:
            return Recorder(self._setup).finish(error, failed_part=failed_part)
        return self._episode.finish(error, failed_part)

    def close(self) -> None:
        try:
            if self._backend is not None:
                self._backend.close()
        except BackendError as error:
            print(f"epsilon: {error}", file=sys.stderr)


def build(role: str, part: Part, supplied: dict[str, Any], pulse: Pulse, interruption: Interruption) -> Any:
    """With copies of its settings and of what it asks for, since the originals serve later episodes too."""
    with pulse.running(role, SLOW_WORK):  # this imports its module
        wanted = own_copy({name: value for name, value in supplied.items() if part.takes(name)})
    with pulse.running(role), interruption.allowed():
        return copy.deepcopy(part).build(**wanted)


def setup_of(job: Job) -> Setup:
    config = job.variant.config
    reference = config.scenario.reference if isinstance(config.scenario, RecordedScenario) else None
    return Setup(
        scenario=job.variant.label or config.scenario.name,
        planner=config.planner.name,
        backend=config.backend.name,
        seed=job.seed,
        aggressiveness=None if reference else config.traffic.aggressiveness,
        perception=config.perception.name,
        map=config.map_name,
        varied=job.variant.varied,
        command=job.command,
        criteria=config.scenario.criteria,
        abilities=config.scenario.abilities,
        duration=config.scenario.duration,
        goal=config.scenario.ego.goal,
        reference=reference,
        checks=config.scenario.checks if isinstance(config.scenario, ImportedScenario) else {},
        actor_ids={actor.name: config.scenario.actor_id(actor.name) for actor in config.scenario.actors},
    )
