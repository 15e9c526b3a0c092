"""The moments of an episode that are worth a mark on a timeline."""

from dataclasses import dataclass

from epsilon.core.plan import PlanStatus
from epsilon.evaluation.metrics.manoeuvres import backup_plans, cycle_spells, emergency_stops, lane_changes
from epsilon.evaluation.metrics.outcome import judge
from epsilon.evaluation.recording.recording import Recording


@dataclass(frozen=True)
class Event:
    time: float  # s
    kind: (
        str  # lane_change, rss_override, backup, fallback, emergency, input, near_miss, collision or failure
    )
    text: str


def events(recording: Recording) -> list[Event]:
    """In order of time."""
    if not len(recording):
        return []
    time, cycles = recording.time.tolist(), recording.cycles
    found = [Event(when, "input", text) for when, text in recording.scene.inputs]
    for change in lane_changes(recording):
        text = f"lane change {change.side.name.lower()}" + ("" if change.completed else ", not completed")
        found.append(Event(time[change.tick], "lane_change", text))
    for kind, text, spans in (
        ("rss_override", "RSS override", cycle_spells(recording, cycles["rss_override"])),
        ("backup", "backup plan", backup_plans(recording)),
        ("fallback", "fallback", cycle_spells(recording, cycles["status"] == PlanStatus.FALLBACK.value)),
        ("emergency", "emergency braking", emergency_stops(recording)),
    ):
        found += [Event(time[first], kind, text) for first, _ in spans]
    verdict = judge(recording)
    found += [Event(time[miss.tick], "near_miss", miss.text) for miss in verdict.near_misses]
    for failure in verdict.failures:
        kind = "collision" if failure.criterion == "no_collision" else "failure"
        found.append(Event(failure.time, kind, failure.text))
    return sorted(found, key=lambda event: event.time)
