"""The simulator that comes with the package."""

from epsilon.simulation.embedded.backend import EmbeddedBackend
from epsilon.simulation.plant import PlantSettings

__all__ = ["EmbeddedBackend", "PlantSettings"]
