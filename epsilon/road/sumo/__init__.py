"""SUMO's networks in and out. None of this needs SUMO itself."""

from epsilon.road.sumo.reader import read_sumo

__all__ = ["read_sumo"]
