"""All that the player holds: its cases, and their clips within a limit of size."""

from dataclasses import dataclass, field

from epsilon.core.errors import InputError
from epsilon.evaluation.recording import Recording, files
from epsilon.evaluation.results import Summary
from epsilon.reporting.groups import conditions_of, describe, is_of_planner
from epsilon.reporting.player.clip import clip_start, make_clip, moment_of
from epsilon.reporting.player.packing import packed
from epsilon.reporting.player.selection import rival_of, worth_watching
from epsilon.reporting.report import Report

ROOM = 3_000_000  # bytes of clips, after which no case is added


@dataclass(frozen=True)
class View:
    episode: Summary
    planner: str  # with those of its settings that vary
    clip: int  # its place in `Programme.clips`


@dataclass(frozen=True)
class Case:
    moment: float  # s, at which the player opens
    views: list[View]  # the episode, and perhaps another planner's in the same traffic


@dataclass
class Programme:
    cases: list[Case] = field(default_factory=list)
    clips: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)  # why an episode cannot be shown


def make_programme(report: Report) -> Programme:
    cutter = _Cutter(report)
    for episode in worth_watching(report.groups):
        if sum(map(len, cutter.programme.clips)) < ROOM:
            try:
                cutter.add_case(episode)
            except InputError as error:
                cutter.programme.problems.append(str(error))
    return cutter.programme


class _Cutter:
    """Reads one recording at a time, and cuts each clip once."""

    def __init__(self, report: Report) -> None:
        self.programme = Programme()
        self._report = report
        self._views: dict[tuple[str, float], View] = {}  # by episode and start

    def add_case(self, episode: Summary) -> None:
        recording = Recording.read(self._report.path(episode))
        with files.reading(recording.folder):
            moment = moment_of(episode, recording)
            start = clip_start(recording, moment)
        if (own := self._view(episode, start, recording)) is None:
            return
        del recording
        self.programme.cases.append(case := Case(moment, [own]))
        if (rival := rival_of(episode, self._report.episodes)) and (beside := self._view(rival, start)):
            case.views.append(beside)

    def _view(self, episode: Summary, start: float, recording: Recording | None = None) -> View | None:
        key, folder = (episode["episode"], start), self._report.path(episode)
        if key not in self._views:
            with files.reading(folder):
                if (clip := make_clip(episode, recording or Recording.read(folder), start)) is None:
                    return None
                self.programme.clips.append(packed(clip))
            conditions = conditions_of(episode)
            planner = describe({key: conditions.get(key) for key in self._report.keys if is_of_planner(key)})
            self._views[key] = View(episode, planner, len(self.programme.clips) - 1)
        return self._views[key]
