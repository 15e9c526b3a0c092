"""The episodes of folders and distributions, made one at a time, since there may be hundreds of thousands."""

import dataclasses
import itertools
import os
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from epsilon.core.errors import InputError
from epsilon.documents import fold, no_such_file
from epsilon.documents.paths import typed_path
from epsilon.experiments.configuration.compose import Composer
from epsilon.experiments.configuration.config import ADDRESS
from epsilon.experiments.configuration.contents import digest
from epsilon.experiments.configuration.suite import Grid
from epsilon.experiments.expand import distinct, make_jobs, make_variant
from epsilon.experiments.job import Job, Variant
from epsilon.formats import lookup
from epsilon.formats.runs import Selection
from epsilon.simulation.library import scenario_names

PATIENCE = 20  # runs of one file that may be refused in a row before the file is given up


@dataclass(frozen=True)
class Unusable:
    cause: str  # it names the file


def is_data_set(scenario: Any) -> bool:
    """Whether a value of `scenario` is a folder or a file of another format, which may hold many runs."""
    return _is_folder(scenario) or lookup.kind_of(typed_path(str(scenario))) is not None


class DataSet:
    """Every run of the grid's scenarios, with every combination of its other keys."""

    def __init__(self, composer: Composer, grid: Grid, selection: Selection) -> None:
        self._composer, self._selection = composer, selection
        grid = {key: distinct(values) for key, values in grid.items()}
        self._scenarios = [str(scenario) for scenario in grid.pop("scenario")]
        self._of_formats = {key: grid.pop(key) for key in list(grid) if lookup.is_format_key(key)}
        # The same jobs on the default scenario. Making them checks all that does not depend on a file.
        self.templates = make_jobs(composer, grid)
        self._seeds = list(dict.fromkeys(job.seed for job in self.templates))
        self._common = {key: values for key, values in grid.items() if key != "seed"}
        self._swept = [key for key, values in (self._common | self._of_formats).items() if len(values) > 1]
        for overrides in _combinations(self._of_formats):
            lookup.check_overrides(overrides)
        self._check_paths()
        self._stems = Counter(file.stem.casefold() for file, _ in self._files())
        self._owners: dict[str, Path] = {}  # of the scenarios' labels
        self.file_count = self._stems.total()
        self.files_begun = 0

    @property
    def fingerprint(self) -> dict[str, str]:
        """What was asked for. Each episode has a fingerprint of its own too."""
        grid = self._common | self._of_formats
        asked: dict[str, Any] = {
            key: grid[key] for key in grid if key.removeprefix("backend.") not in ADDRESS
        }
        asked["scenario"] = [typed_path(scenario).resolve().name for scenario in self._scenarios]
        asked["sample"] = self._selection.sample and (self._selection.sample, self._selection.seed)
        return {key: digest(repr(value).encode(errors="replace")) for key, value in asked.items()}

    def __iter__(self) -> Iterator[Job | Unusable]:
        names: set[int] = set()
        for file, in_folder in self._files():
            self.files_begun += 1
            causes: set[str] = set()
            for found in self._variants(file, dataclasses.replace(self._selection, in_folder=in_folder)):
                if isinstance(found, Unusable):
                    if found.cause not in causes:
                        causes.add(found.cause)
                        yield found
                    continue
                if hash(found.name.casefold()) not in names:
                    names.add(hash(found.name.casefold()))
                    yield from found.jobs(self._seeds)

    def _check_paths(self) -> None:
        for scenario in self._scenarios:
            path = typed_path(scenario)
            if is_data_set(scenario) and not path.exists():
                raise InputError(f"{path}: {no_such_file(path)}")
            if _is_folder(scenario) and next(lookup.scenario_files(path), None) is None:
                raise InputError(f"{path} holds no scenario: no {lookup.KINDS_OF_SCENARIO}")
        for key in self._of_formats:
            if not any(key.startswith(f"{lookup.section_of(file)}.") for file, _ in self._files()):
                raise InputError(f"{key} applies to none of the scenarios")

    def _files(self) -> Iterator[tuple[Path, bool]]:
        """Each with whether it was found in a folder."""
        for scenario in self._scenarios:
            if _is_folder(scenario):
                yield from ((file, True) for file in lookup.scenario_files(typed_path(scenario)))
            else:
                yield typed_path(scenario), False

    def _variants(self, file: Path, selection: Selection) -> Iterator[Variant | Unusable]:
        refused = 0
        try:
            for run, chosen in self._runs(file, selection):
                for values in _combinations(self._common):
                    try:
                        swept = [key for key in (*self._swept, *chosen) if key in run or key in values]
                        yield self._labelled(
                            make_variant(self._composer, run | values, swept), run["scenario"]
                        )
                        refused = 0
                    except InputError as error:
                        yield _unusable(file, error)
                        refused += 1
                if refused >= PATIENCE:
                    raise InputError(f"{file}: given up, since {refused} runs in a row were refused")
        except InputError as error:
            yield _unusable(file, error)

    def _labelled(self, variant: Variant, scenario: str) -> Variant:
        """Scenarios of one name are told apart by the ends of their paths, such as dry/test and wet/test."""
        file, name = Path(scenario).resolve(), variant.config.scenario.name
        tails = ["/".join(file.parts[-depth:]) for depth in range(2, len(file.parts) + 1)]
        labels = [name] * (self._stems[file.stem.casefold()] < 2)
        labels += [each for tail in tails for each in (tail.removesuffix(file.suffix), tail)]
        label = next(each for each in labels if self._owners.setdefault(each.casefold(), file) == file)
        if label == name:
            return variant
        mark = digest(os.fsencode(label))[:6]
        return dataclasses.replace(variant, name=f"{variant.name}-{mark}", label=label)

    def _runs(self, file: Path, selection: Selection) -> Iterator[tuple[dict[str, Any], list[str]]]:
        """The overrides of each run, and the keys among them whose values the file chose."""
        maps = self._common.get("map", [None])
        reader, prefix = lookup.format_of(file, maps[0]), f"{lookup.section_of(file)}."
        if reader is None:
            yield {"scenario": str(file)}, []
            return
        own = {key: values for key, values in self._of_formats.items() if key.startswith(prefix)}
        for overrides in _combinations(own):
            for run in reader.expand(file, lookup.settings_for(file, overrides), selection):
                values = {prefix + fold(name): value for name, value in run.settings.items()}
                chosen = [key for key, value in values.items() if overrides.get(key) != value]
                yield {"scenario": str(run.file), **values}, chosen


def _is_folder(scenario: Any) -> bool:
    return scenario not in scenario_names() and os.path.isdir(typed_path(str(scenario)))  # noqa: PTH112


def _combinations(grid: Mapping[str, Sequence[Any]]) -> Iterator[dict[str, Any]]:
    return (dict(zip(grid, values, strict=True)) for values in itertools.product(*grid.values()))


def _unusable(file: Path, error: InputError) -> Unusable:
    return Unusable(str(error) if file.name in str(error) else f"{file}: {error}")
