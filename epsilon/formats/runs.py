"""What every format's package offers."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from epsilon.core.errors import InputError
from epsilon.simulation.imported import ImportedScenario

# The overrides of the format's section, without its prefix: `recording.ego=7` is {"ego": 7}. A name may come
# in any case, so match it through `fold`.
Settings = Mapping[str, Any]


class ForeignFileError(InputError):
    """A file has the ending of a kind that we read, and is of another."""


@dataclass(frozen=True)
class Run:
    """The arguments of `Format.load` for one episode."""

    file: Path
    settings: Settings


@dataclass(frozen=True)
class Selection:
    """Which runs of a file a suite asks for."""

    sample: int | None = None  # so many of a distribution's runs; by default all
    seed: int = 0  # of that draw
    in_folder: bool = False  # the file was found in a folder, not named by the user


class Format(Protocol):
    """Both functions raise `InputError`, with the file and the cause."""

    def load(self, file: Path, settings: Settings) -> ImportedScenario: ...

    def expand(self, file: Path, settings: Settings, selection: Selection) -> Iterator[Run]:
        """The runs that a file stands for, one at a time, each with `settings`. A catalog has none."""
