"""`epsilon/Drive-v0`: the episode of `epsilon run`, stepped from outside."""

import dataclasses
import gc
import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import gymnasium

from epsilon.core.clock import cpu_seconds
from epsilon.core.errors import InputError
from epsilon.core.observation import Observation
from epsilon.documents import suggest
from epsilon.evaluation.episode import Episode
from epsilon.evaluation.interruption import Interruption
from epsilon.evaluation.metrics.live import LiveJudge
from epsilon.evaluation.pulse import Pulse
from epsilon.evaluation.recording import Frame
from epsilon.evaluation.recording.playback import perceived_tracklets
from epsilon.evaluation.results import summarise
from epsilon.evaluation.watcher import Image
from epsilon.experiments.configuration.suite import MAX_SEED
from epsilon.experiments.drive import Drive
from epsilon.experiments.job import Job
from epsilon.learning.actions import ACTIONS
from epsilon.learning.interface import Interface, Observer
from epsilon.learning.variants import Name, find_variants
from epsilon.simulation.ground_truth import TICK

if TYPE_CHECKING:
    from epsilon.hud.pictures import Pictures

Info = dict[str, Any]
Reward = Callable[[float, Observation, Info], float]  # from the default reward, and the step's results

FIRST_DRAWN_SEED = 1_000_000  # those below are left for exams
FIRST_COLLECTION = 3.0  # s of CPU time
COLLECTING = 0.03  # the share of the time that may go into collecting garbage


class DriveEnv(gymnasium.Env[Any, Any]):
    """docs/learning.md describes the arguments. Those not named here are the fields of `Interface`."""

    metadata = {"render_modes": ["rgb_array"], "render_fps": round(1.0 / TICK)}  # noqa: RUF012

    def __init__(
        self,
        scenario: Name | Sequence[Name] | None = None,
        overrides: Sequence[str] = (),
        *,
        suite: Name | None = None,
        config_dirs: Sequence[Name] = (),
        reward: Reward | None = None,
        render_mode: str | None = None,
        **interface: Any,
    ) -> None:
        if render_mode not in (None, *self.metadata["render_modes"]):
            raise InputError(f"render_mode must be 'rgb_array' or None, not {render_mode!r}")
        self.interface, self.render_mode, self._reward = Interface(**interface), render_mode, reward
        self.metadata = self.metadata | {"render_fps": 1.0 / (TICK * self.interface.ticks_per_step)}
        variants, self._first_seed = find_variants(scenario, suite, overrides, config_dirs)
        self._variants = {variant.name: variant for variant in variants}
        self.situations = tuple(self._variants)
        self._observer = Observer(self.interface)
        self.observation_space = self._observer.space()
        self.action_space = ACTIONS[self.interface.action].space()
        self._hands_out = reward is not None or self.interface.observation == "full"  # the `Observation`
        self._drive: Drive | None = None
        self._episode: Episode | None = None  # while it can be stepped
        self._pictures: Pictures | None = None
        self._collection_due = cpu_seconds() + FIRST_COLLECTION

    def reset(self, *, seed: int | None = None, options: Info | None = None) -> tuple[Any, Info]:
        """A `seed` gives the episode that `epsilon run` drives with it. Without one, a seed is drawn."""
        seed, self._first_seed = self._first_seed if seed is None else seed, None
        super().reset(seed=seed)
        job = self._draw(seed, dict(options or {}))
        self.close()
        self._collect()
        self._drive = Drive(job, Pulse(), Interruption())
        episode = self._drive.start()
        self._actions = ACTIONS[self.interface.action]()
        self._judge, self._score, self._told = LiveJudge(episode.ego.recorder), 0.0, set[tuple[str, Any]]()
        if self.render_mode == "rgb_array":
            from epsilon.hud.pictures import Pictures

            self._pictures = Pictures(episode.ego.recorder.setup, episode.ego.recorder.graph.lanes)
        self._take_in(episode, Frame(episode.ego.truth))
        self._episode = episode
        return self._observer(self._observation), {"situation": job.variant.name, "seed": job.seed}

    def step(self, action: Any) -> tuple[Any, float, bool, bool, Info]:
        if (episode := self._episode) is None:
            raise gymnasium.error.ResetNeeded("the episode is over, or has not begun: call reset() first")
        self._actions.take(action, self._observation)
        self._episode = None  # a tick that raises cannot be taken up again
        for _ in range(self.interface.ticks_per_step):
            if not episode.over:
                episode.act(self._actions.plan(self._observation))
                self._take_in(episode, episode.ego.frame() if self._pictures else None)
        self._episode = None if episode.over else episode
        info = self._summary() if episode.over else self._so_far()
        info |= {"time": round(episode.ego.truth.time, 6), "new_infractions": self._news(info["infractions"])}
        reward, self._score = info["driving_score"] - self._score, info["driving_score"]
        observation = self._observer(self._observation)
        if self._reward is not None:
            reward = self._reward(reward, self._observation, info)
            if not math.isfinite(reward):
                raise InputError(f"the reward function returned {reward}")
        return observation, float(reward), episode.ego.decided, episode.over and not episode.ego.decided, info

    def render(self) -> Image | None:
        return self._pictures.picture() if self._pictures else None

    def close(self) -> None:
        drive, self._drive, self._episode = self._drive, None, None
        if drive is not None:
            drive.close()

    def _collect(self) -> None:
        """An old episode's arrays hang on a few cycles, too few to wake the collector in a large process."""
        if (start := cpu_seconds()) >= self._collection_due:
            gc.collect()
            self._collection_due = start + (cpu_seconds() - start) / COLLECTING

    def _draw(self, seed: int | None, options: Info) -> Job:
        name = options.pop("situation", self.situations[self.np_random.integers(len(self.situations))])
        if options:
            raise InputError(f"unknown option {min(options)!r}; there is only 'situation'")
        if name not in self._variants:
            raise InputError(f"unknown situation {name!r}; {suggest(str(name), self.situations)}")
        if seed is None:
            seed = int(self.np_random.integers(FIRST_DRAWN_SEED, MAX_SEED))
        return self._variants[name].jobs([seed % (MAX_SEED + 1)])[0]

    def _take_in(self, episode: Episode, cycle: Frame | None) -> None:
        """A new tick. A picture shows it with the plan of the `cycle` that led to it."""
        truth = episode.ego.truth
        self._observation = episode.observe() if self._hands_out else episode.ego.glance()
        self._judge.see(truth)
        if self._pictures is not None and cycle is not None:
            perceived, grid = perceived_tracklets(self._observation), self._observation.grid
            frame = dataclasses.replace(cycle, truth=truth, perceived=perceived, grid=grid)
            self._pictures.add(frame, episode.camera)

    def _so_far(self) -> Info:
        infractions = [each.listed(each.tick * TICK) for each in self._judge.infractions]
        return {"driving_score": self._judge.driving_score, "infractions": infractions}

    def _summary(self) -> Info:
        """The cycle's times would leave out the policy's, and would never repeat.

        A vector environment gathers each field in an array, and one of integers could not take a None.
        """
        assert self._drive is not None
        summary = summarise(self._drive.finish(), self._drive.other_cars())
        level = summary["aggressiveness"]
        untimed = {name: None for name in summary if name.startswith("cycle_ms")}
        return {**summary, **untimed, "aggressiveness": None if level is None else float(level)}

    def _news(self, infractions: list[Info]) -> list[Info]:
        """One that involves another road user can move in time as the drive goes on."""
        named = {(each["kind"], each["actor"] or each["time"]): each for each in infractions}
        new = [each for key, each in named.items() if key not in self._told]
        self._told |= named.keys()
        return new
