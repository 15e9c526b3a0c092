"""Files of tracks as the INTERACTION data set writes them, on a Lanelet2 map."""

from epsilon.formats.lanelet2.reader import TrackFormat

__all__ = ["on_map"]

on_map = TrackFormat
