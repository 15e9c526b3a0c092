"""A suite file: scenarios x planners x settings x seeds."""

from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

from epsilon.core.errors import InputError
from epsilon.documents import Quantity, fold, read_document, suggest
from epsilon.documents.bundled import bundled_folder
from epsilon.documents.paths import typed_path

MAX_EPISODES = 1_000_000
MAX_SEED = 2**32 - 1

Seed = Annotated[int, Quantity("", 0, MAX_SEED)]
SeedCount = Annotated[int, Quantity("", 1, MAX_EPISODES)]
Grid = dict[str, list[Any]]  # the values of each key; every combination is an episode


@dataclass(frozen=True)
class Suite:
    scenarios: tuple[str, ...]  # names, or files relative to the suite's
    planners: tuple[str, ...] = ("epsilon",)
    settings: dict[str, Any] = field(default_factory=dict)  # keys as on the command line; a list is swept
    own_road: tuple[str, ...] = ()  # scenarios to which `map` does not apply
    seeds: SeedCount = 5  # how many; every combination is driven with each
    first_seed: Seed = 0
    description: str = ""
    format_version: int = 1

    def __post_init__(self) -> None:
        for key, values in self.grid.items():
            if not values:
                raise InputError(f"the list for {key} is empty")
        if strangers := [name for name in self.own_road if name not in self.scenarios]:
            raise InputError(f"own_road names {strangers[0]!r}, which is not among the scenarios")
        if taken := {"scenario", "planner", "seed"} & flatten(self.settings).keys():
            raise InputError(f"{min(taken)} does not belong in settings; use `{min(taken)}s`")

    @property
    def grid(self) -> Grid:
        """Every key but the seed."""
        settings = flatten(self.settings)
        swept = {key: value if isinstance(value, list) else [value] for key, value in settings.items()}
        return {"scenario": list(self.scenarios), "planner": list(self.planners), **swept}


def split_by_road(grid: Grid, own_road: Collection[str]) -> list[Grid]:
    """The scenarios in `own_road` get a grid of their own, which has no map."""
    own = [scenario for scenario in grid["scenario"] if scenario in own_road]
    if not own or "map" not in grid:
        return [grid]
    if not (others := [scenario for scenario in grid["scenario"] if scenario not in own]):
        raise InputError("map applies to none of the scenarios, since each keeps its own road")
    mapless = {key: values for key, values in grid.items() if key != "map"}
    return [grid | {"scenario": others}, mapless | {"scenario": own}]


def suite_names() -> list[str]:
    """The suites that come with the package."""
    return sorted(path.stem for path in _folder().glob("*.yaml"))


def find_suite(name_or_file: str) -> Path:
    path = typed_path(name_or_file)
    if fold(name_or_file) in suite_names():
        return _folder() / f"{fold(name_or_file)}.yaml"
    if not path.suffix and len(path.parts) < 2 and not path.is_file():
        raise InputError(f"unknown suite {name_or_file!r}; {suggest(name_or_file, suite_names())}")
    return path


def read_suite(path: Path) -> Suite:
    return read_document(path, Suite)


def flatten(tree: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested mappings as one, with dotted keys in one spelling."""
    flat: dict[str, Any] = {}
    for key, value in tree.items():
        name = prefix + fold(key)
        entries = flatten(value, f"{name}.") if isinstance(value, dict) else {name: value}
        if repeated := flat.keys() & entries.keys():
            raise InputError(f"the key {min(repeated)!r} is given twice")
        flat |= entries
    return flat


def _folder() -> Path:
    return bundled_folder("configs") / "suites"
