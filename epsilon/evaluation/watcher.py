"""The hook through which a person watches an episode, and takes part in it."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from epsilon.core.lane import Side
from epsilon.core.observation import Mission
from epsilon.evaluation.recording import Frame, Setup
from epsilon.road.roadmap import RoadMap

Image = NDArray[np.uint8]  # (height, width, 3), RGB


@dataclass(frozen=True)
class UserInput:
    """What the watcher wants from the next tick on. Where a field is None, the scenario's driver decides."""

    stop: bool = False  # end the episode now, and keep the result so far
    request: Side | None = None
    preferred_speed: float | None = None  # m/s
    automatic_changes: bool | None = None
    follow: int = 0  # counts through the cars that planners drive, from the ego

    def applied_to(self, mission: Mission) -> Mission:
        return Mission(**{**vars(mission), **self._inputs()})

    def changes_since(self, earlier: "UserInput") -> list[str]:
        """The new inputs in words, such as "request left"."""
        before = earlier._inputs()
        return [_in_words(name, value) for name, value in self._inputs().items() if before.get(name) != value]

    def _inputs(self) -> dict[str, Side | float | bool]:
        return {
            name: value
            for name, value in vars(self).items()
            if name not in ("stop", "follow") and value is not None
        }


class Watcher(Protocol):
    """One object watches one episode."""

    def begin(self, setup: Setup, road: RoadMap) -> None: ...

    def watch(self, frame: Frame, camera: Image | None) -> UserInput:
        """Called once a tick. The episode is paused until it returns. The last frame has no plan."""

    def close(self) -> None:
        """Called once the result is stored, also where `begin` never was."""


def _in_words(name: str, value: Side | float | bool) -> str:
    if isinstance(value, Side):
        return "cancel request" if value == Side.NONE else f"request {value.name.lower()}"
    if isinstance(value, bool):
        return f"automatic changes {'on' if value else 'off'}"
    return f"{name.replace('_', ' ')} {value:.1f} m/s"
