"""EPSILON for CARLA's Leaderboard 2.x and for Bench2Drive: give this file to the evaluator's `--agent`.

It is a privileged agent, which reads the true state of the world and uses no sensor.
"""

import itertools
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from leaderboard.autoagents.autonomous_agent import AutonomousAgent, Track
from srunner.scenariomanager.carla_data_provider import CarlaDataProvider

from carla_bridge.agent import EpsilonAgent
from carla_bridge.versions import check_match
from epsilon.documents import Quantity, read_document


@dataclass(frozen=True)
class AgentConfig:
    """The YAML file that `--agent-config` names."""

    format_version: int = 1
    track: Literal["SENSORS", "MAP", "SENSORS_QUALIFIER", "MAP_QUALIFIER"] = "SENSORS"  # as `--track`
    target_speed: Annotated[float, Quantity("m/s", 0.5, 70.0)] | None = None  # None for the map's limit
    calibration: str | None = None  # a file from `epsilon calibrate --out`
    record: str | None = None  # a folder, which gets an episode for each route


def get_entry_point() -> str:
    return "LeaderboardAgent"


class LeaderboardAgent(AutonomousAgent):  # type: ignore[misc]
    _agent: EpsilonAgent | None = None

    def set_global_plan(self, global_plan_gps: Any, global_plan_world_coord: Any) -> None:
        """This comes before `setup`. The base class keeps only a few of the points."""
        super().set_global_plan(global_plan_gps, global_plan_world_coord)
        self._dense_plan = list(global_plan_world_coord)

    def setup(self, path_to_conf_file: str | None) -> None:
        config = _read_config(path_to_conf_file or "")
        self.track = Track[config.track]
        client = CarlaDataProvider.get_client()
        check_match(client.get_client_version(), client.get_server_version())
        self._agent = agent = EpsilonAgent(
            CarlaDataProvider.get_hero_actor(),
            map_inst=CarlaDataProvider.get_map(),
            calibration=config.calibration,
            record=None if config.record is None else _next_folder(Path(config.record)),
        )
        agent.set_global_plan(self._dense_plan, stop_waypoint_creation=False)
        if config.target_speed is None:
            agent.follow_speed_limits()
        else:
            agent.set_target_speed(3.6 * config.target_speed)

    def sensors(self) -> list[dict[str, Any]]:
        """The Leaderboard marks the results of an agent without any as invalid."""
        return [{"type": "sensor.speedometer", "id": "speed"}]

    def run_step(self, input_data: Any, timestamp: float) -> Any:
        assert self._agent is not None, "the evaluator calls setup first"
        return self._agent.run_step()

    def destroy(self, results: Any = None) -> None:
        if self._agent is not None:
            self._agent.close()


def _read_config(text: str) -> AgentConfig:
    """Bench2Drive appends "+" and a name to the argument, once more for every route."""
    parts = text.split("+")
    names = ("+".join(parts[:count]) for count in range(1, len(parts) + 1))
    name = next((name for name in names if Path(name).is_file()), parts[0])
    return read_document(Path(name), AgentConfig) if name else AgentConfig()


def _next_folder(parent: Path) -> Path:
    folders = (parent / "episodes" / f"route_{number:04}" for number in itertools.count())
    return next(folder for folder in folders if not folder.exists())
