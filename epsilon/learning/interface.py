"""What a policy sees and does. The environment, a data set and a stored policy each have one."""

from dataclasses import dataclass
from numbers import Integral
from typing import Any

from gymnasium import spaces

from epsilon.core.errors import InputError
from epsilon.core.observation import Observation
from epsilon.documents import suggest
from epsilon.learning.actions import ACTIONS
from epsilon.learning.encoder import Encoder
from epsilon.learning.features import LIMIT

OBSERVATIONS = ("arrays", "vector", "full")
MOST = {"road_users": 256, "ticks_per_step": 20}


@dataclass(frozen=True)
class Interface:
    observation: str = "arrays"
    action: str = "controls"
    road_users: int = 12  # the nearest so many are in the arrays
    ticks_per_step: int = 1  # for which an action holds

    def __post_init__(self) -> None:
        for name, choices in (("observation", OBSERVATIONS), ("action", tuple(ACTIONS))):
            if (value := getattr(self, name)) not in choices:
                raise InputError(f"unknown {name} {value!r}; {suggest(str(value), choices)}")
        for name, most in MOST.items():
            if not (isinstance(value := getattr(self, name), Integral) and 1 <= int(value) <= most):
                raise InputError(f"{name} must be a whole number from 1 to {most}, not {value!r}")
            object.__setattr__(self, name, int(value))


class Observer:
    """Gives an `Observation` the form that an interface asks for."""

    def __init__(self, interface: Interface) -> None:
        self._form, self.encoder = interface.observation, Encoder(interface.road_users)

    def space(self) -> spaces.Space[Any]:
        if self._form == "full":
            return _Observations()
        if self._form == "vector":
            return spaces.Box(-LIMIT, LIMIT, (len(self.encoder),))
        return spaces.Dict(
            {name: spaces.Box(-LIMIT, LIMIT, shape) for name, shape in self.encoder.shapes.items()}
        )

    def __call__(self, observation: Observation) -> Any:
        return observation if self._form == "full" else self.shaped(self.encoder.vector(observation))

    def shaped(self, vector: Any) -> Any:
        return vector if self._form == "vector" else self.encoder.arrays(vector)


class _Observations(spaces.Space[Observation]):
    def contains(self, x: Any) -> bool:
        return isinstance(x, Observation)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Observations)
