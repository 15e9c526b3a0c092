"""OpenDRIVE in and out."""

from epsilon.road.opendrive.reader import parse_opendrive, read_opendrive

__all__ = ["parse_opendrive", "read_opendrive"]
