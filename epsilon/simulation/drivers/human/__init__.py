"""Drivers who differ from each other, negotiate, and have a will of their own."""

from epsilon.simulation.drivers.human.model import HumanDrivers
from epsilon.simulation.drivers.human.traits import HumanSettings

__all__ = ["HumanDrivers", "HumanSettings"]
