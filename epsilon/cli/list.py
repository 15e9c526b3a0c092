"""`epsilon list`: the scenarios, planners and suites, a line each."""

import itertools
from pathlib import Path

from epsilon.cli.command import add_config_dirs, command_parser
from epsilon.documents.bundled import bundled_folder
from epsilon.documents.paths import typed_path
from epsilon.experiments.status import Exit


def main(arguments: list[str]) -> int:
    parser = command_parser("list", "Show the scenarios, planners and suites.", "epsilon list")
    add_config_dirs(parser)
    given = parser.parse_args(arguments)

    from epsilon.experiments.configuration.suite import find_suite, read_suite, suite_names
    from epsilon.simulation.library import load_scenario, scenario_names

    folders = [bundled_folder("configs"), *(typed_path(name) for name in given.config_dir)]
    sections = {
        "Scenarios (epsilon run scenario=NAME)": {
            name: load_scenario(name).description for name in scenario_names()
        },
        "Planners (epsilon run planner=NAME)": {
            file.stem: _first_comment(file)
            for folder in folders
            for file in sorted(folder.glob("planner/*.yaml"))
        },
        "Suites (epsilon suite NAME)": {
            name: read_suite(find_suite(name)).description for name in suite_names()
        },
    }
    width = max(map(len, itertools.chain(*sections.values())))
    blocks = [
        "\n".join(
            [title, *(f"  {name:<{width}}  {' '.join(text.split())}" for name, text in entries.items())]
        )
        for title, entries in sections.items()
    ]
    print("\n\n".join(blocks))
    return Exit.OK


def _first_comment(file: Path) -> str:
    line = file.read_text(encoding="utf-8-sig", errors="replace").partition("\n")[0]
    return line.lstrip("# ") if line.startswith("#") else ""
