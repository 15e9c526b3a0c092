"""The trials of a search, round by round."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from epsilon.core.errors import InputError
from epsilon.documents import Range
from epsilon.documents.paths import typed_path
from epsilon.evaluation.recording import Recording
from epsilon.evaluation.results import Summary
from epsilon.experiments.configuration.compose import Composer
from epsilon.experiments.configuration.overrides import command_line
from epsilon.experiments.expand import check_placement, make_jobs
from epsilon.experiments.job import Job
from epsilon.experiments.search.assessment import Assessment, Assessor
from epsilon.experiments.search.guide import Guide, Proposal
from epsilon.experiments.search.parameters import Parameters
from epsilon.experiments.search.runner import Runner, renamed
from epsilon.experiments.search.settings import SearchSettings
from epsilon.experiments.search.space import DeclaredRanges, SingleCase, Space
from epsilon.experiments.store import Store
from epsilon.formats import lookup
from epsilon.simulation.generated import Generated
from epsilon.simulation.imported import ImportedScenario

PATIENCE = 200  # points in a row that may be impossible, such as those at which two actors overlap
OF_THE_SCENARIO = ("scenario", "seed", "duration", *lookup.SECTIONS)  # keys that a failure's file holds


@dataclass(frozen=True)
class Hunt:
    """The search of one scenario."""

    template: Job  # its seed is the search's
    space: Space
    is_whole: bool  # `duration=` has not cut the scenario short
    words: tuple[str, ...]  # what `epsilon run` needs to find the user's parts
    conditions: Mapping[str, Any]  # the overrides, besides the scenario, under which its failures show

    def assess(self, job: Job, summary: Summary, store: Store) -> Assessment:
        scenario = job.config.scenario
        searched = self.template.variant.config.scenario
        named = scenario if isinstance(searched, Generated) else searched
        assessor = Assessor([actor.name for actor in named.actors], self.is_whole)
        return assessor.assess(Recording.read(store.path(job.name)), summary, scenario)


@dataclass(frozen=True)
class Trial:
    hunt: Hunt
    number: int  # from 1, in its hunt
    job: Job
    assessment: Assessment


def plan_hunt(composer: Composer, values: Mapping[str, Any], intervals: Mapping[str, Range]) -> Hunt:
    """`values` are the overrides of `epsilon run`. Raises `InputError` if they leave nothing to search."""
    file = typed_path(str(values.get("scenario", "")))
    space: Space | None = None
    is_open_scenario = lookup.section_of(file) == "parameters"
    for key in intervals:
        if not (is_open_scenario and key.startswith("parameters.")):
            advice = "a scenario's ranges are in its file, and settings are tuned with maximize= or minimize="
            raise InputError(f"{key}: an interval is for parameters.NAME of an OpenSCENARIO file; {advice}")
    if is_open_scenario:
        space = parameters = _parameters(composer, values, intervals)
        values = {**values, "scenario": str(parameters.file)}
    template = _job(composer, values)
    scenario = template.variant.config.scenario
    if scenario.seed is not None and not isinstance(scenario, ImportedScenario):
        space = SingleCase(scenario)
    if space is None and isinstance(scenario, ImportedScenario):
        raise InputError(f"{scenario.name} has no ranges to search; `epsilon suite` drives a recording")
    whole = composer.episode({key: value for key, value in values.items() if key != "duration"}).scenario
    return Hunt(
        template,
        space or DeclaredRanges(scenario),
        scenario.duration >= whole.duration,
        tuple(word for folder in composer.config_dirs for word in ("--config-dir", folder)),
        {key: value for key, value in values.items() if key.partition(".")[0] not in OF_THE_SCENARIO},
    )


def run_trials(
    hunts: Sequence[Hunt], settings: SearchSettings, runner: Runner, store: Store
) -> Iterator[Trial]:
    """Those that `store` already holds are read, so that each guide comes back to where it was."""
    guides = [Guide(hunt.space.dimensions, settings.sampler, hunt.template.seed) for hunt in hunts]
    for first in range(1, settings.budget + 1, settings.round):
        chosen = [
            (hunt, guide, number, *found)
            for hunt, guide in zip(hunts, guides, strict=True)
            for number in range(first, min(first + settings.round, settings.budget + 1))
            if (found := _choose(hunt, guide, number, store))
        ]
        if not chosen:
            return
        summaries = runner.run([job for *_, job in chosen], store)
        for (hunt, guide, number, proposal, job), summary in zip(chosen, summaries, strict=True):
            assessment = hunt.assess(job, summary, store)
            guide.learn(proposal, assessment)
            yield Trial(hunt, number, job, assessment)


def _choose(hunt: Hunt, guide: Guide, number: int, store: Store) -> tuple[Proposal, Job] | None:
    """None once the space has nothing new."""
    name, refusal = f"{hunt.template.variant.name}-trial{number:04d}", None
    for _ in range(PATIENCE):
        proposal = guide.propose()
        try:
            if (taken := hunt.space.take(proposal.point)) is None:
                return None
            if taken[1].seed is not None:
                proposal = dataclasses.replace(proposal, seed=taken[1].seed)
            folder = store.path(f"{name}-seed{proposal.seed}")
            command = command_line(["epsilon", "run", *hunt.words, "--repeat", str(folder)], {})
            job = renamed(hunt.template, name, proposal.seed, command, taken[1])
            check_placement(job)
            return dataclasses.replace(proposal, point=taken[0]), job
        except InputError as error:
            refusal = error
            guide.rule_out(proposal)
    raise InputError(f"{PATIENCE} trials in a row could not start: {refusal}")


def _job(composer: Composer, values: Mapping[str, Any]) -> Job:
    return make_jobs(composer, {key: [value] for key, value in values.items()})[0]


def _parameters(composer: Composer, values: Mapping[str, Any], intervals: Mapping[str, Range]) -> Parameters:
    fixed = {key: value for key, value in values.items() if lookup.is_format_key(key)}
    checked = _job(composer, {key: values[key] for key in ("seed", "duration") if key in values})
    duration = checked.config.scenario.duration if "duration" in values else None
    return Parameters(typed_path(str(values["scenario"])).resolve(), fixed, intervals, duration, checked.seed)
