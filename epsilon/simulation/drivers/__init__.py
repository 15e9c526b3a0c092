"""Models of the other drivers. `drivers=` picks the one that moves all whom no script or recording does."""

from epsilon.simulation.drivers.protocol import Controls, Drivers, DriversError
from epsilon.simulation.drivers.situation import Nearest, Situation

__all__ = ["Controls", "Drivers", "DriversError", "Nearest", "Situation"]
