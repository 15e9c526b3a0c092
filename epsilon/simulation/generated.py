"""What stands for a generated scenario until the seed is known."""

from dataclasses import dataclass

from epsilon.documents import Duration
from epsilon.simulation.scenario import MAX_DURATION, Scenario

GENERATED = "generated"
VERSION = 1  # goes up with any change to what a seed yields; a test holds a digest of that


@dataclass(frozen=True)
class Generated(Scenario):
    name: str = GENERATED
    description: str = f"Another situation for every seed, by version {VERSION} of the generator."
    duration: Duration = MAX_DURATION  # at most; each situation has its own
