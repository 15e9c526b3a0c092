"""OpenSCENARIO XML, revisions 1.0 to 1.3."""

from epsilon.formats.openscenario.scenario import load
from epsilon.formats.openscenario.variations import expand

__all__ = ["expand", "load"]
