"""From a job's configuration to its episode: the backend is started, and each part is built."""

import contextlib
import copy
import dataclasses
import sys
from typing import Any

from epsilon.core.copying import own_copy
from epsilon.core.errors import BackendError
from epsilon.documents import fold
from epsilon.evaluation.car import Car, Stack
from epsilon.evaluation.episode import Episode
from epsilon.evaluation.interruption import Interruption
from epsilon.evaluation.pulse import SLOW_WORK, Pulse
from epsilon.evaluation.recording import Recorder, Recording, Setup
from epsilon.evaluation.watcher import Watcher
from epsilon.experiments.configuration.parts import Part
from epsilon.experiments.job import Job
from epsilon.experiments.reference_driver import file_details
from epsilon.formats.recorded.scenario import RecordedScenario
from epsilon.road.roadmap import RoadMap
from epsilon.simulation.backend import Backend
from epsilon.simulation.imported import ImportedScenario
from epsilon.simulation.scenario import Criteria
from epsilon.simulation.traffic.setup import Pilot, Traffic

SEED_STRIDE = 1_000_003  # between the seeds of the cars' sensors


class Drive:
    """Owns the backend until it is closed. `finish` gives a recording however far `start` got."""

    def __init__(self, job: Job, pulse: Pulse, interruption: Interruption) -> None:
        self._config, self._setup = job.config, setup_of(job)
        self._pulse, self._interruption = pulse, interruption
        self._backend: Backend | None = None
        self._episode: Episode | None = None
        self._cars: dict[int, Car] = {}  # that further planners drive, by id
        self._watched, self._drivers = False, contextlib.ExitStack()
        pulse.reset()

    def start(self, watcher: Watcher | None = None) -> Episode:
        config, pulse = self._config, self._pulse
        self._watched = watcher is not None
        traffic = Traffic(**vars(config.traffic), drivers=self._build_drivers, pilot=self._build_pilot)
        with pulse.running("backend", SLOW_WORK):
            self._backend = backend = config.backend.build(seed=config.seed, watched=self._watched)
            truth = backend.start(config.scenario, config.map, traffic, config.seed)
            details = {**backend.describe(), **file_details(config.scenario, config.map)}
        self._setup = dataclasses.replace(self._setup, details=details)
        stack, others = self._stack(config.planner, backend.road, config.seed), list(self._cars.values())
        self._episode = Episode(
            self._setup, backend, truth, stack, pulse, self._interruption, watcher, others
        )
        return self._episode

    def _stack(self, planner: Part, road: RoadMap, seed: int) -> Stack:
        config = self._config
        supplied: dict[str, Any] = {"seed": seed, "watched": self._watched, "lanes": road.lanes}
        if isinstance(config.scenario, ImportedScenario) and planner.takes("recorded_drive"):
            supplied["recorded_drive"] = config.scenario.recorded_drive()
        parts = {"perception": config.perception, "planner": planner, "controller": config.controller}
        return Stack(
            *(build(role, part, supplied, self._pulse, self._interruption) for role, part in parts.items())
        )

    def _build_drivers(self, road: RoadMap) -> Any:
        config = self._config
        supplied = {
            "seed": config.seed,
            "lanes": road.lanes,
            "traffic": config.traffic,
            "watched": self._watched,
        }
        supplied["road"] = dataclasses.replace(road)  # without the graph that the judge's side uses
        drivers = build("drivers", config.drivers, supplied, self._pulse, self._interruption)
        self._drivers.callback(getattr(drivers, "close", lambda: None))
        return drivers

    def _build_pilot(self, road: RoadMap, actor: int, name: str) -> Pilot:
        """The car is judged by the scenario's criteria, but for those about the ego's goal or about
        itself.
        """
        config, setup = self._config, self._setup
        planner = config.planners[config.scenario.planners.index(name)]
        others = {name for name, own in setup.actor_ids.items() if own != actor}
        criteria = dataclasses.replace(
            setup.criteria,
            passes=tuple(name for name in setup.criteria.passes if fold(name) in map(fold, others)),
            **{
                name: getattr(Criteria, name)
                for name in ("reaches_goal", "stops_behind", "lets_by", "gives_way_to")
            },
        )
        setup = dataclasses.replace(setup, planner=planner.name, criteria=criteria, goal=None, duration=None)
        stack = self._stack(planner, road, (config.seed + actor * SEED_STRIDE) % 2**32)
        self._cars[actor] = Car(setup, road, stack, self._pulse, self._interruption)
        return self._cars[actor].pilot

    def other_cars(self, error: str | None = None) -> dict[int, Recording]:
        return {actor: car.recorder.finish(error) for actor, car in self._cars.items()}

    def finish(self, error: str | None = None, failed_part: str | None = None) -> Recording:
        if self._episode is None:
            return Recorder(self._setup).finish(error, failed_part=failed_part)
        return self._episode.finish(error, failed_part)

    def close(self) -> None:
        try:
            self._drivers.close()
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
    config = job.config
    reference = config.scenario.reference if isinstance(config.scenario, RecordedScenario) else None
    return Setup(
        scenario=job.variant.label or config.scenario.name,
        planner=config.planner.name,
        backend=config.backend.name,
        seed=job.seed,
        aggressiveness=None if reference else config.traffic.aggressiveness,
        perception=config.perception.name,
        drivers=None if isinstance(config.scenario, ImportedScenario) else config.drivers.name,
        map=config.map_name,
        varied=job.variant.varied,
        command=job.command,
        criteria=config.scenario.criteria,
        abilities=config.scenario.abilities,
        road_kind=config.scenario.road_kind,
        complications=config.scenario.complications,
        duration=config.scenario.duration,
        goal=config.scenario.ego.goal,
        reference=reference,
        checks=config.scenario.checks if isinstance(config.scenario, ImportedScenario) else {},
        actor_ids={actor.name: config.scenario.actor_id(actor.name) for actor in config.scenario.actors},
    )
