"""What a search learns from an episode: its fair failure, if it has one, and its margins."""

import dataclasses
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from epsilon.core.tracklets import ActorKind
from epsilon.evaluation.metrics.collisions import collisions, impact_speed
from epsilon.evaluation.metrics.criteria import TASKS
from epsilon.evaluation.metrics.outcome import RULES, Failure, judge
from epsilon.evaluation.metrics.surroundings import Surroundings, actor_name
from epsilon.evaluation.recording import Recording
from epsilon.experiments.search.avoidability import was_avoidable
from epsilon.experiments.search.margins import margins
from epsilon.simulation.ground_truth import EGO_ID
from epsilon.simulation.scenario import Scenario

STUCK = (*TASKS, "keeps_up")
JUDGED_AT_THE_END = (*STUCK, "stops_behind", "lets_by")
STANDING_STILL = ("stuck", "blocked", "max_standstill")  # whoever the planner blames for these is no party
FOLLOWING = (10.0, 3.0)  # m, and s at its speed, within which the ego keeps up with a leader
CAUSED_BY_CRASH = 1.0  # s before an unfair collision, from which a near miss or a swerve is excused


@dataclass(frozen=True)
class Finding:
    kind: str  # `collision`, `stuck`, an infraction or a criterion of the scenario
    who: str  # the other party: its name in the searched scenario, else its kind; empty if there is none
    actor: str | None  # its name in the scenario that was run
    criterion: str  # as `failed_criterion` names it
    time: float  # s
    text: str

    @property
    def group(self) -> str:
        """Findings of one group are the same failure."""
        return f"{self.kind} {self.who}".strip()

    @property
    def needs_whole_episode(self) -> bool:
        return self.criterion in JUDGED_AT_THE_END


@dataclass(frozen=True)
class Assessment:
    failure: Finding | None = None
    unfair: Finding | None = None  # one that was not the ego's fault, or could not be avoided
    margins: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Assessor:
    names: Collection[str]  # of the searched scenario's actors
    timed: bool = True  # False if the user's `duration` leaves too little time for the scenario's task

    def assess(self, recording: Recording, summary: Mapping[str, Any], scenario: Scenario) -> Assessment:
        if summary["status"] == "error":
            return Assessment()
        cast = _Cast(recording, scenario, self.names)
        found = margins(recording, cast.who)
        if limit := scenario.criteria.max_imposed_braking:
            found["max_imposed_braking"] = 1.0 - summary["imposed_braking"] / limit
        if not self.timed:
            found.pop("stuck", None)
        if summary["success"]:
            return Assessment(margins=found)
        crashes = list(_crashes(recording, cast))
        fair = [finding for finding, is_fair in crashes if is_fair]
        unfair = next((finding for finding, is_fair in crashes if not is_fair), None)
        crash, whole = unfair, self.timed and summary["status"] == "completed"
        for finding in _faults(recording, cast):
            if crash is not None and finding.time > crash.time - CAUSED_BY_CRASH:
                continue
            if finding.needs_whole_episode and not whole:
                continue
            if finding.kind == "stuck" and (leader := _impassable_leader(recording, scenario)):
                text = f"{finding.text}, behind {cast.called(leader)}, which it may not pass"
                unfair = dataclasses.replace(finding, text=text)
                found.pop("stuck", None)
            else:
                fair.append(finding)
        if crash is not None:  # it must not draw the search
            found.pop(crash.group, None)
        return Assessment(fair[0] if fair else None, unfair, found)


class _Cast:
    def __init__(self, recording: Recording, scenario: Scenario, names: Collection[str]) -> None:
        listed = (actor.name for actor in scenario.actors for _ in range(actor.count))
        self.actors, self._names = dict(enumerate(listed, 1)), names
        self._kinds = dict(zip(recording.trace["id"].tolist(), recording.trace["kind"].tolist(), strict=True))

    def who(self, actor: int | None) -> str:
        if actor is None:
            return ""
        if self.actors.get(actor) in self._names:
            return self.actors[actor]
        return ActorKind(self._kinds[actor]).name.lower() if actor in self._kinds else "scenery"

    def finding(self, kind: str, failure: Failure) -> Finding:
        """The judge's text knows actors by number. The first that it mentions is the other party."""
        text, mentioned = failure.text, []
        for actor, actor_kind in self._kinds.items():
            if match := re.search(rf"\b{actor_name(ActorKind(actor_kind), actor)}\b(?!\.\d)", failure.text):
                mentioned.append((match.start(), actor))
                text = text.replace(match[0], self.called(actor), 1)
        other = min(mentioned)[1] if mentioned and kind not in STANDING_STILL else None
        name = self.actors.get(other or EGO_ID)
        return Finding(kind, self.who(other), name, failure.criterion, round(failure.time, 2), text)

    def called(self, actor: int) -> str:
        return repr(self.actors[actor]) if actor in self.actors else f"the {self.who(actor)}"


def _crashes(recording: Recording, cast: _Cast) -> Iterator[tuple[Finding, bool]]:
    """Each with whether it is a fair failure."""
    for hit in collisions(recording):
        fair = hit.at_fault and was_avoidable(recording, hit)
        text = f"collided with {cast.called(hit.actor)} at {impact_speed(recording, hit):.1f} m/s"
        text += "" if fair else ", unavoidably" if hit.at_fault else ", not at fault"
        time = round(float(recording.time[hit.tick]), 2)
        yield (
            Finding("collision", cast.who(hit.actor), cast.actors.get(hit.actor), "no_collision", time, text),
            fair,
        )


def _faults(recording: Recording, cast: _Cast) -> Iterator[Finding]:
    """Infractions and unmet criteria, apart from collisions."""
    verdict = judge(recording)
    infractions = {
        (RULES[each.kind].criterion, float(recording.time[each.tick])): each for each in verdict.infractions
    }
    for failure in verdict.failures:
        infraction = infractions.get((failure.criterion, failure.time))
        kind = infraction.kind if infraction else "stuck" if failure.criterion in STUCK else failure.criterion
        if failure.criterion not in ("no_collision", "runs_to_end"):
            yield cast.finding(kind, failure)


def _impassable_leader(recording: Recording, scenario: Scenario) -> int | None:
    """Whom the ego follows at the end, if it was told to keep its lane and its only task is to go on."""
    criteria = scenario.criteria
    if scenario.ego.automatic_changes or criteria.passes or criteria.min_lane_changes:
        return None
    others, reach = Surroundings(recording), FOLLOWING[0] + FOLLOWING[1] * abs(recording.ego["speed"][-1])
    leads = (others.tick == len(recording) - 1) & (others.ahead > 0.0) & (others.gap < reach)
    return next(iter(others.id[leads & (others.off_centre < 0.0)].tolist()), None)
