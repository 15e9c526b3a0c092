"""CommonRoad scenarios, in the formats 2018b and 2020a."""

import functools

from epsilon.formats.commonroad.reader import read_commonroad
from epsilon.formats.recorded.scenario import expand_recording, load_recording

__all__ = ["expand", "load", "read_commonroad"]

load = functools.partial(load_recording, read_commonroad)
expand = functools.partial(expand_recording, read_commonroad)
