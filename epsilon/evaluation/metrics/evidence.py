"""The rules of the road by their kinds of infraction, and what several of them need to know of a drive."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property

from epsilon.core.arrays import Flags, Floats
from epsilon.evaluation.metrics import clearance
from epsilon.evaluation.metrics.incident import Incident
from epsilon.evaluation.metrics.rules import (
    blocked,
    give_way,
    imposed,
    lane_use,
    obstruction,
    speeding,
    stop_lines,
)
from epsilon.evaluation.metrics.rules.priority import has_priority
from epsilon.evaluation.metrics.surroundings import Surroundings
from epsilon.evaluation.recording.recording import Recording


class Evidence:
    """Each piece is worked out when a rule first asks for it."""

    def __init__(self, recording: Recording) -> None:
        self.recording = recording

    @cached_property
    def others(self) -> Surroundings:
        return Surroundings(self.recording)

    @cached_property
    def crossed(self) -> list[stop_lines.Passage]:
        return stop_lines.passages(self.recording)

    @cached_property
    def reasons(self) -> blocked.Reasons:
        return blocked.Reasons(self.others)

    @cached_property
    def priority(self) -> Flags:
        return has_priority(self.others)

    @cached_property
    def gaps(self) -> Floats:
        return clearance.clearances(self.others)

    @cached_property
    def forced(self) -> Floats:
        return imposed.forced_braking(self.others, self.priority, self.reasons)


FINDERS: Mapping[str, Callable[[Evidence], Iterable[Incident]]] = {
    "off_lanes": lambda of: lane_use.off_lanes(of.others),
    "red_light": lambda of: stop_lines.red_lights(of.recording, of.crossed),
    "stop_sign": lambda of: stop_lines.stop_signs(of.recording, of.crossed),
    "wrong_way": lambda of: lane_use.wrong_way(of.others),
    "speeding": lambda of: speeding.speeding(of.recording),
    "blocked": lambda of: blocked.blocked(of.reasons),
    "blocked_junction": lambda of: obstruction.blocked_junctions(of.others, of.reasons.queues),
    "jumped_queue": lambda of: obstruction.jumped_queues(of.others, of.reasons.queues),
    "blocked_oncoming": lambda of: obstruction.blocked_oncoming(of.others),
    "give_way": lambda of: give_way.give_way(of.others, of.priority, of.forced, of.crossed),
    # A recording's boxes are wrong by more than the room that this rule asks for.
    "close_pass": lambda of: (
        () if of.recording.setup.reference else clearance.close_passes(of.others, of.gaps)
    ),
}
