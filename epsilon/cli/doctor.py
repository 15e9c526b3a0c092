"""`epsilon doctor`: is the installation whole, and can the CARLA server be driven?"""

import contextlib
import importlib
import importlib.metadata
import importlib.util
import os
import platform
import textwrap
from collections.abc import Generator, Iterator
from shutil import get_terminal_size
from typing import TYPE_CHECKING

from carla_bridge.finding import Finding
from carla_bridge.versions import require_client
from epsilon.cli.command import command_parser
from epsilon.core.errors import InputError
from epsilon.core.extras import how_to_install
from epsilon.evaluation.interruption import Interruption
from epsilon.experiments.status import Exit

if TYPE_CHECKING:
    from epsilon.experiments.configuration.config import EpisodeConfig

DESCRIPTION = """
Check the installation. With backend=carla, also check the server: versions, map, spawning, steering
and pedals. That replaces the server's world. It takes the overrides of `epsilon run`.
"""
# pygame is only looked for: importing it is for the HUD alone.
IMPORTED = ("numpy", "scipy", "numba", "osqp", "hydra", "yaml", "pandas", "pyarrow", "matplotlib", "rich")
LOOKED_FOR = ("jinja2", "filelock", "platformdirs", "msgpack", "pygame", "imageio_ffmpeg")
EXTRAS = {"learn": ("torch", "the intention network"), "cluster": ("ray", "sweeps on many machines")}
INDENT = 16


def main(arguments: list[str]) -> int:
    parser = command_parser(
        "doctor",
        DESCRIPTION,
        "epsilon doctor",
        "epsilon doctor backend=carla backend.host=gpu-box map=Town04",
    )
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE")
    overrides = parser.parse_args(arguments).overrides
    failures = 0
    with Interruption() as interruption, contextlib.closing(_findings(overrides)) as findings:
        for finding in findings:
            with interruption.allowed():  # between checks, so that the server is left clean
                _show(finding)
            failures += finding.verdict == "fail"
    print(f"\n{failures} of the checks failed." if failures else "\nAll is well.")
    return Exit.COULD_NOT_RUN if failures else Exit.OK


def _show(finding: Finding) -> None:
    head = f"{finding.verdict.replace('fail', 'FAIL'):<6}{finding.subject}".ljust(INDENT)
    width = max(get_terminal_size((110, 24)).columns, 60)
    lines = textwrap.wrap(finding.text, width - INDENT, break_long_words=False, break_on_hyphens=False)
    print(head + ("\n" + " " * INDENT).join(lines), flush=True)


def _findings(overrides: list[str]) -> Generator[Finding, None, None]:
    packages = _packages()
    if packages.verdict == "fail":  # nothing else can be tried
        yield packages
        return
    from carla_bridge.settings import CarlaSettings
    from epsilon.experiments.configuration.compose import compose_episode

    config = compose_episode(overrides)
    on_carla = isinstance(config.backend.settings, CarlaSettings)
    version = importlib.metadata.version("epsilon-carla")
    yield Finding(
        "ok", "epsilon", f"{version} on Python {platform.python_version()}, {platform.platform(terse=True)}"
    )
    yield from (packages, _cache(), _numerics(), *_extras())
    client = _client(needed=on_carla)
    yield client
    if not on_carla:
        yield _scenario(config)
    elif client.verdict == "ok":
        from carla_bridge.diagnosis import diagnose

        yield from diagnose(config.backend.settings, config.scenario, config.map, config.traffic, config.seed)


def _packages() -> Finding:
    broken = [f"{name} (not installed)" for name in LOOKED_FOR if importlib.util.find_spec(name) is None]
    for name in IMPORTED:
        try:
            importlib.import_module(name)
        except Exception as error:  # a binary built for another numpy raises all sorts
            broken.append(f"{name} ({error})")
    if broken:
        return Finding("fail", "packages", f"{', '.join(broken)}: install epsilon-carla in a new environment")
    versions = (f"{name} {importlib.metadata.version(name)}" for name in IMPORTED[:4])
    return Finding("ok", "packages", ", ".join(versions))


def _cache() -> Finding:
    from epsilon.cache import cache_folder

    folder = cache_folder("compiled")
    if folder.name != "compiled":  # it is a temporary one
        remedy = "set EPSILON_CACHE to a folder that you can write to"
        return Finding("note", "cache", f"cannot be written, so every run compiles anew: {remedy}")
    return Finding("ok", "cache", str(folder.parent))


def _numerics() -> Finding:
    """A compiled formula and a small program, each with a known answer."""
    import numpy as np
    from scipy import sparse

    from epsilon.core.bicycle import travel
    from epsilon.core.qp import QuadraticProgram

    try:
        distance, _ = travel(10.0, -5.0, 3.0)
        unit = sparse.csc_matrix(np.eye(1))
        (least,) = QuadraticProgram(unit, unit).solve(np.array([-3.0]), np.zeros(1), np.full(1, 2.0)).x
        problem = "" if abs(distance - 10.0) + abs(least - 2.0) < 0.05 else "a wrong answer"
    except Exception as error:
        problem = f"{type(error).__name__}: {error}"
    if problem:
        return Finding("fail", "numerics", f"{problem}: delete the cache, and reinstall numba and osqp")
    if os.environ.get("NUMBA_DISABLE_JIT", "0") != "0":
        return Finding(
            "note", "numerics", "NUMBA_DISABLE_JIT is set, which makes planning very slow: unset it"
        )
    return Finding("ok", "numerics", "numba compiles and OSQP solves")


def _extras() -> Iterator[Finding]:
    for extra, (module, purpose) in EXTRAS.items():
        if importlib.util.find_spec(module):
            yield Finding("ok", extra, f"{module} {importlib.metadata.version(module)}")
        else:
            yield Finding("note", extra, f"only for {purpose}: {how_to_install(extra)}")


def _client(*, needed: bool) -> Finding:
    try:
        require_client()
    except InputError as error:
        return Finding("fail" if needed else "note", "carla", str(error))
    return Finding("ok", "carla", "the client loads, for backend=carla and the agent")


def _scenario(config: "EpisodeConfig") -> Finding:
    from epsilon.simulation.director import Director
    from epsilon.simulation.library import load_road

    try:
        road = load_road(config.scenario, config.map)
        cast = Director(config.scenario, road, config.traffic, config.seed).cast
    except InputError as error:
        return Finding("fail", "scenario", str(error))
    return Finding("ok", "scenario", f"{config.scenario.name} fits {road.name}, with {len(cast)} road users")
