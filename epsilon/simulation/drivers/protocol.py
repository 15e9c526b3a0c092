"""What a model of the drivers must do."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

from numpy.typing import ArrayLike

from epsilon.core.errors import BackendError
from epsilon.core.tracklets import Tracklets

if TYPE_CHECKING:
    from epsilon.simulation.drivers.situation import Situation


@dataclass(frozen=True)
class Controls:
    """Each is one value for all, or one for each of the situation's N drivers.

    They steer along their lanes.
    """

    acceleration: ArrayLike  # m/s²
    change: ArrayLike | None = None  # the `Side` of a lane change to begin; by default MOBIL decides
    indicator: ArrayLike | None = None  # a `Side`; by default on for lane changes and turns


class Drivers(Protocol):
    """One object drives all the cars of one episode."""

    def drive(self, situation: "Situation") -> Controls | Tracklets:
        """Called once a tick.

        Another simulator may return the cars' next states; one that is missing leaves.
        """


class DriversError(BackendError):
    """The model has failed, which says nothing about the planner."""

    failed_part = "drivers"
