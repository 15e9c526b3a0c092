"""Finding a scenario by name or file, and the road that it plays on."""

import dataclasses
from pathlib import Path

from epsilon.core.errors import InputError
from epsilon.documents import fold, read_document, suggest
from epsilon.documents.bundled import bundled_scenarios
from epsilon.documents.paths import typed_path
from epsilon.road.files import read_map
from epsilon.road.roadmap import RoadMap
from epsilon.simulation.generated import GENERATED, Generated
from epsilon.simulation.imported import ImportedScenario
from epsilon.simulation.scenario import Scenario


def scenario_names() -> list[str]:
    """The scenarios that come with the package."""
    return sorted(bundled_scenarios())


def load_scenario(name_or_file: str | Path) -> Scenario:
    path = typed_path(name_or_file)
    if fold(str(name_or_file)) == GENERATED:
        return Generated()
    names = {fold(name): name for name in scenario_names()}
    if fold(str(name_or_file)) in names:
        path = bundled_scenarios()[names[fold(str(name_or_file))]]
    elif not path.suffix and len(path.parts) < 2 and not path.is_file():
        raise InputError(
            f"unknown scenario {str(name_or_file)!r}; {suggest(path.name, [*names.values(), GENERATED])}"
        )
    elif fold(path.stem) in names and len(path.parts) < 2 and not path.exists():
        raise InputError(f"{path}: no such file; the package's scenario is called {names[fold(path.stem)]!r}")
    scenario = read_document(path, Scenario)
    stem = path.stem.encode(errors="replace").decode()  # a file's name may be in another encoding
    return dataclasses.replace(scenario, name=scenario.name or stem)


def load_road(scenario: Scenario, map: str | None) -> RoadMap:
    """The map in the file `map`, else the scenario's own road."""
    from epsilon.road.builtin import build_road

    if isinstance(scenario, ImportedScenario):
        return scenario.load_road(map)
    if map is None:
        return build_road(scenario.road)
    path = typed_path(map)
    if not path.suffix and not path.exists():
        raise InputError(f"map {map}: no such file; a town's name needs backend=carla")
    return read_map(path)
