"""Something that the judge holds against the ego."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Incident:
    kind: str
    tick: int
    text: str
    actor: int | None = None  # the other one's id; -1 for scenery
    distance: float = 0.0  # m driven in breach of a rule about where to drive

    def listed(self, time: float) -> dict[str, Any]:
        """As a summary has it. `time` is that of its tick."""
        return {"kind": self.kind, "time": round(float(time), 6), "actor": self.actor, "text": self.text}
