"""A SUMO simulation as a scenario: the ego takes the place and the route of one of its cars."""

from epsilon.formats.sumo.scenario import expand, load

__all__ = ["expand", "load"]
