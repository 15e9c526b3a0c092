"""Something that the judge holds against the ego."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Incident:
    kind: str
    tick: int
    text: str
    actor: int | None = None  # the other one's id; -1 for scenery
    distance: float = 0.0  # m driven in breach of a rule about where to drive
