"""A scenario as its YAML file describes it.

Places are relative to the ego's start, so one scenario runs on any map with room: `s` is metres along the
road, and `lane` counts lanes to the ego's left (negative: right). In the lanes `oncoming`, `crossing` and
`far_crossing`, s runs the way that they do. It is 0 where they enter the junction of the site's landmark;
on a street with no junction, level with the ego's start.
"""

from epsilon.simulation.scenario.actors import Actor, Flow, Opening, Style, Surroundings
from epsilon.simulation.scenario.criteria import Criteria
from epsilon.simulation.scenario.events import Action, Event, Trigger
from epsilon.simulation.scenario.site import Ego, LightTimes, Site
from epsilon.simulation.scenario.vocabulary import (
    JUNCTIONS,
    MAX_ACTORS,
    MAX_DURATION,
    Ability,
    ApproachControl,
    LaneName,
    Way,
)
from epsilon.simulation.scenario.whole import Scenario

__all__ = [
    "JUNCTIONS",
    "MAX_ACTORS",
    "MAX_DURATION",
    "Ability",
    "Action",
    "Actor",
    "ApproachControl",
    "Criteria",
    "Ego",
    "Event",
    "Flow",
    "LaneName",
    "LightTimes",
    "Opening",
    "Scenario",
    "Site",
    "Style",
    "Surroundings",
    "Trigger",
    "Way",
]
