"""Lanelet2 maps, which are OSM XML."""

from epsilon.road.lanelet2.reader import read_lanelet2

__all__ = ["read_lanelet2"]
