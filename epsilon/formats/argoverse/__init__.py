"""Argoverse 2's motion-forecasting scenarios."""

import functools

from epsilon.formats.argoverse.reader import read_argoverse
from epsilon.formats.recorded.scenario import expand_recording, load_recording

__all__ = ["expand", "load", "read_argoverse"]

load = functools.partial(load_recording, read_argoverse)
expand = functools.partial(expand_recording, read_argoverse)
