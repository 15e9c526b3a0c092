"""`scene.json`: what stays the same through an episode, or changes seldom."""

import dataclasses
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from epsilon.core.lane import Light, Side
from epsilon.core.observation import Mission
from epsilon.core.vehicle import VehicleGeometry
from epsilon.documents import from_data, to_data
from epsilon.evaluation.recording.files import FORMAT_VERSION
from epsilon.evaluation.recording.setup import Setup
from epsilon.formats.recorded.reference import Reference
from epsilon.simulation.scenario import Criteria

LARGEST_VEHICLE = 100.0  # m


@dataclass
class Scene:
    setup: Setup
    vehicle: VehicleGeometry = field(default_factory=VehicleGeometry)
    error: str | None = None
    failed_part: str | None = None  # whose fault the error is, such as "planner"; None if no part's
    stopped: bool = False  # by a person, before its end
    finished: int | None = None  # the tick at which the goal or the road's end was reached
    off_road: list[int] = field(default_factory=list)  # ticks
    collisions: list[tuple[int, int]] = field(default_factory=list)  # tick and actor
    missions: list[tuple[int, Mission]] = field(default_factory=list)  # from that tick on
    lights: list[tuple[int, int, int]] = field(default_factory=list)  # tick, signal and its new `Light`
    inputs: list[tuple[float, str]] = field(default_factory=list)  # time and what a person did
    lanes: list[dict[str, Any]] = field(default_factory=list)  # as `store_lane` gives them
    heights: dict[int, list[float]] = field(default_factory=dict)  # of those lanes, as in `RoadMap`
    unknown_signs: list[str] = field(default_factory=list)  # of the whole map
    sight: float | None = None  # m, as the planner was told; None for no limit
    occlusion: bool = False

    @property
    def planner_failed(self) -> bool:
        return self.failed_part == "planner"

    def mission_at(self, tick: int) -> Mission:
        return next((mission for start, mission in reversed(self.missions) if start <= tick), Mission())

    def lights_at(self, tick: int) -> dict[int, Light]:
        return {signal: Light(light) for start, signal, light in self.lights if start <= tick}

    def to_json(self) -> str:
        content = vars(self) | {
            "setup": stored_setup(self.setup),
            "vehicle": dataclasses.asdict(self.vehicle),
            "missions": [(tick, dataclasses.asdict(mission)) for tick, mission in self.missions],
        }
        return json.dumps(
            {"format_version": FORMAT_VERSION, **content}, separators=(",", ":"), default=_plain
        )

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> "Scene":
        return cls(
            setup=_setup(stored["setup"]),
            vehicle=_vehicle(stored["vehicle"]),
            error=None if stored["error"] is None else str(stored["error"]),
            failed_part=None if stored["failed_part"] is None else str(stored["failed_part"]),
            stopped=bool(stored["stopped"]),
            finished=None if stored["finished"] is None else int(stored["finished"]),
            off_road=[int(tick) for tick in stored["off_road"]],
            collisions=[(int(tick), int(actor)) for tick, actor in stored["collisions"]],
            missions=[(int(tick), _mission(**mission)) for tick, mission in stored["missions"]],
            lights=[(int(tick), int(signal), Light(light)) for tick, signal, light in stored["lights"]],
            inputs=[(float(time), str(text)) for time, text in stored["inputs"]],
            lanes=list(stored["lanes"]),
            heights={int(lane): list(map(float, each)) for lane, each in stored.get("heights", {}).items()},
            unknown_signs=list(map(str, stored.get("unknown_signs", ()))),
            sight=None if stored.get("sight") is None else float(stored["sight"]),
            occlusion=bool(stored.get("occlusion")),
        )


def stored_setup(setup: Setup) -> dict[str, Any]:
    """In the values that JSON has."""
    return dict(json.loads(json.dumps(to_data(setup), default=_plain)))


def _setup(stored: Mapping[str, Any]) -> Setup:
    texts = {name: str(stored[name]) for name in ("scenario", "planner", "backend", "perception", "command")}
    return Setup(
        **texts,
        seed=int(stored["seed"]),
        aggressiveness=None if stored["aggressiveness"] is None else +stored["aggressiveness"],
        drivers=_drivers(stored),
        map=None if stored["map"] is None else str(stored["map"]),
        varied=dict(stored["varied"]),
        criteria=from_data(stored["criteria"], Criteria, "the stored criteria"),
        abilities=tuple(map(str, stored.get("abilities", ()))),  # format 1 has none of these three
        road_kind=str(stored.get("road_kind", "")),
        complications=tuple(map(str, stored.get("complications", ()))),
        duration=None if stored.get("duration") is None else float(stored["duration"]),
        goal=None if stored.get("goal") is None else float(stored["goal"]),
        reference=Reference.from_stored(stored["reference"]) if stored.get("reference") else None,
        actor_ids={name: int(actor) for name, actor in stored["actor_ids"].items()},
        checks={str(name): float(value) for name, value in stored.get("checks", {}).items()},
        details={name: str(text) for name, text in stored["details"].items()},
    )


def _drivers(stored: Mapping[str, Any]) -> str | None:
    """Before format 3, our own scenarios had one model of the drivers."""
    imported = stored.get("reference") or ".xosc" in stored["command"].lower()
    name = stored.get("drivers", None if imported else "idm")
    return None if name is None else str(name)


def _vehicle(stored: Mapping[str, Any]) -> VehicleGeometry:
    if not all(abs(value) <= LARGEST_VEHICLE for value in stored.values()):
        raise ValueError("the vehicle's size is impossible")
    return VehicleGeometry(**{name: float(value) for name, value in stored.items()})


def _mission(preferred_speed: float, route: list[int], request: int, automatic_changes: bool) -> Mission:
    return Mission(float(preferred_speed), tuple(map(int, route)), Side(request), bool(automatic_changes))


def _plain(value: Any) -> Any:
    """A numpy scalar as Python's, and anything else, such as a path, as text."""
    return value.item() if hasattr(value, "item") else str(value)
