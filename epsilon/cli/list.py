"""`epsilon list`: the scenarios, planners and suites, a line each."""

import itertools
from pathlib import Path

import yaml

from epsilon.cli.command import add_config_dirs, command_parser
from epsilon.documents.bundled import bundled_folder, bundled_scenarios
from epsilon.documents.paths import typed_path
from epsilon.experiments.configuration.suite import find_suite, suite_names
from epsilon.experiments.status import Exit


def main(arguments: list[str]) -> int:
    parser = command_parser("list", "Show the scenarios, planners and suites.", "epsilon list")
    add_config_dirs(parser)
    given = parser.parse_args(arguments)

    folders = [bundled_folder("configs"), *(typed_path(name) for name in given.config_dir)]
    sections = {
        "Scenarios (epsilon run scenario=NAME)": {
            name: _description(file) for name, file in sorted(bundled_scenarios().items())
        },
        **{
            f"{title} (epsilon run {group}=NAME)": {
                file.stem: _first_comment(file)
                for folder in folders
                for file in sorted(folder.glob(f"{group}/*.yaml"))
            }
            for title, group in (("Planners", "planner"), ("Drivers", "drivers"))
        },
        "Suites (epsilon suite NAME)": {name: _description(find_suite(name)) for name in suite_names()},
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


def _description(file: Path) -> str:
    """Of one of the package's own files. To check the rest of it would load the whole simulator."""
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    return str(yaml.load(file.read_bytes(), loader).get("description", ""))


def _first_comment(file: Path) -> str:
    line = file.read_text(encoding="utf-8-sig", errors="replace").partition("\n")[0]
    return line.lstrip("# ") if line.startswith("#") else ""
